/* The least that a headless job does: make a context, compile a program, draw, and read back.
 * Exits with 0 if the pixel is right. */
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glx.h>

static void attach(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

int main(void) {
    Display *display = XOpenDisplay(NULL);
    if (!display) return 1;
    int count = 0;
    GLXFBConfig *configs = glXChooseFBConfig(display, DefaultScreen(display),
        (int[]){GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_RED_SIZE, 8, None}, &count);
    if (!count) return 1;
    GLXContext context = glXCreateNewContext(display, configs[0], GLX_RGBA_TYPE, NULL, True);
    GLXPbuffer pbuffer =
        glXCreatePbuffer(display, configs[0], (int[]){GLX_PBUFFER_WIDTH, 256, GLX_PBUFFER_HEIGHT, 256, None});
    if (!context || !glXMakeContextCurrent(display, pbuffer, pbuffer, context)) return 1;

    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, "attribute vec2 p; void main() { gl_Position = vec4(p, 0, 1); }");
    attach(program, GL_FRAGMENT_SHADER, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    glBindAttribLocation(program, 0, "p");
    glLinkProgram(program);
    glUseProgram(program);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, (float[]){-1, -1, 1, -1, 0, 1});
    glEnableVertexAttribArray(0);
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_TRIANGLES, 0, 3);

    GLubyte pixel[4] = {0};
    glReadPixels(128, 128, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    return pixel[0] != 0 || pixel[1] != 255;
}
