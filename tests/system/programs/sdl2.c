// SDL2, with a core context, an ES context or SDL's own renderer, as the argument says. The window stays
// until stdin ends.

#define GL_GLEXT_PROTOTYPES
#include <GL/glcorearb.h>
#include <SDL2/SDL.h>

#include "triangle.h"

static int complain(void) {
    fprintf(stderr, "SDL: %s\n", SDL_GetError());
    return 1;
}

static int use_context(SDL_Window *window) {
    SDL_GLContext context = SDL_GL_CreateContext(window);
    if (!context) return complain();
    draw_triangle();
    SDL_GL_SwapWindow(window);
    getchar();
    SDL_GL_DeleteContext(context);
    return 0;
}

// The triangle goes through a texture, so that the renderer uses a framebuffer object.
static int use_renderer(SDL_Window *window) {
    SDL_Renderer *renderer = SDL_CreateRenderer(window, -1, SDL_RENDERER_ACCELERATED);
    SDL_Texture *texture = SDL_CreateTexture(renderer, SDL_PIXELFORMAT_ARGB8888, SDL_TEXTUREACCESS_TARGET, SIZE, SIZE);
    if (!texture) return complain();
    const SDL_Color red = {255, 0, 0, 255};
    const SDL_Vertex corners[] = {{{10, 190}, red, {0, 0}}, {{190, 190}, red, {0, 0}}, {{100, 10}, red, {0, 0}}};
    SDL_SetRenderTarget(renderer, texture);
    SDL_SetRenderDrawColor(renderer, 0, 0, 255, 255);
    SDL_RenderClear(renderer);
    SDL_RenderGeometry(renderer, NULL, corners, 3, NULL, 0);
    SDL_SetRenderTarget(renderer, NULL);
    SDL_RenderCopy(renderer, texture, NULL, NULL);
    SDL_RenderPresent(renderer);
    getchar();
    SDL_DestroyRenderer(renderer);
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 2 || SDL_Init(SDL_INIT_VIDEO)) return complain();
    int is_es = !strcmp(argv[1], "es"), has_context = is_es || !strcmp(argv[1], "core");
    if (has_context) {
        SDL_GL_SetAttribute(SDL_GL_CONTEXT_PROFILE_MASK, is_es ? SDL_GL_CONTEXT_PROFILE_ES : SDL_GL_CONTEXT_PROFILE_CORE);
        SDL_GL_SetAttribute(SDL_GL_CONTEXT_MAJOR_VERSION, 3);
        SDL_GL_SetAttribute(SDL_GL_CONTEXT_MINOR_VERSION, is_es ? 0 : 3);
    } else {
        SDL_SetHint(SDL_HINT_RENDER_DRIVER, argv[1]);
    }
    SDL_Window *window = SDL_CreateWindow("SDL2", 0, 0, SIZE, SIZE, SDL_WINDOW_OPENGL);
    if (!window) return complain();
    int status = has_context ? use_context(window) : use_renderer(window);
    SDL_Quit();
    return status;
}
