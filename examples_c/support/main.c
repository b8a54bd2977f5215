// Usage: EXAMPLE [FILE.png | SECONDS]
// Shows the scene in a window, until a key is pressed or the seconds are over. Given a file, or with no
// display, it saves one frame instead.

#define _POSIX_C_SOURCE 200809L

#include "example.h"

#include <GL/glx.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { WIDTH = 960, HEIGHT = 540 };

static const float START = 0.9f;  // seconds into the animation

static int save_frame(const char *path) {
    VertiglContext *context = vertiglCreateContext(WIDTH, HEIGHT, VERTIGL_CORE | VERTIGL_MULTISAMPLE, NULL);
    if (!context || !vertiglMakeCurrent(context)) return 1;
    scene_set_up();
    scene_draw(WIDTH, HEIGHT, START);
    if (glGetError() != GL_NO_ERROR || !vertiglSavePng(path)) return 1;
    vertiglDestroyContext(context);
    printf("saved %s\n", path);
    return 0;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static int show_window(Display *display, const char *title, double duration) {
    const int wanted[] = {GLX_DOUBLEBUFFER, True, GLX_DEPTH_SIZE, 24, GLX_SAMPLES, 4, None};
    int count;
    GLXFBConfig *configs = glXChooseFBConfig(display, DefaultScreen(display), wanted, &count);
    if (!configs) {
        fputs("the display has no 24-bit visual\n", stderr);
        return 1;
    }
    XVisualInfo *visual = glXGetVisualFromFBConfig(display, configs[0]);
    XSetWindowAttributes attributes = {
        .colormap = XCreateColormap(display, DefaultRootWindow(display), visual->visual, AllocNone),
        .event_mask = KeyPressMask | StructureNotifyMask,
    };
    int width = WIDTH, height = HEIGHT;
    Window window = XCreateWindow(display, DefaultRootWindow(display), 0, 0, width, height, 0, visual->depth,
                                  InputOutput, visual->visual, CWBorderPixel | CWColormap | CWEventMask, &attributes);
    XStoreName(display, window, title);
    XSetWMProtocols(display, window, &(Atom){XInternAtom(display, "WM_DELETE_WINDOW", False)}, 1);
    XMapWindow(display, window);
    GLXContext context = glXCreateNewContext(display, configs[0], GLX_RGBA_TYPE, NULL, True);
    glXMakeCurrent(display, window, context);
    XFree(visual);
    XFree(configs);

    scene_set_up();
    Bool is_closed = False;
    for (double start = now(); !is_closed && (duration == 0 || now() - start < duration);) {
        for (XEvent event; XPending(display);) {
            XNextEvent(display, &event);
            is_closed |= event.type == KeyPress || event.type == ClientMessage;
            if (event.type == ConfigureNotify) width = event.xconfigure.width, height = event.xconfigure.height;
        }
        scene_draw(width, height, START + now() - start);
        glXSwapBuffers(display, window);
    }
    int status = glGetError() != GL_NO_ERROR;
    glXDestroyContext(display, context);
    XCloseDisplay(display);
    return status;
}

int main(int argc, char **argv) {
    const char *slash = strrchr(argv[0], '/'), *name = slash ? slash + 1 : argv[0];
    if (argc == 2 && strstr(argv[1], ".png")) return save_frame(argv[1]);
    if (argc > 2 || (argc == 2 && !(atof(argv[1]) > 0))) {
        fprintf(stderr, "usage: %s [FILE.png | SECONDS]\n", name);
        return 2;
    }
    Display *display = XOpenDisplay(NULL);
    if (display) return show_window(display, name, argc == 2 ? atof(argv[1]) : 0);
    char path[4096];
    snprintf(path, sizeof path, "%s.png", argv[0]);
    return save_frame(path);
}
