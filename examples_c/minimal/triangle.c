// The shortest useful program: no display, no loader, and a triangle in triangle.png.
//
//     cc triangle.c $(pkg-config --cflags --libs vertigl)

#include <vertigl.h>

int main(void) {
    VertiglContext *context = vertiglCreateContext(256, 256, VERTIGL_COMPATIBILITY, NULL);
    if (!context || !vertiglMakeCurrent(context)) return 1;

    static const GLfloat corners[3][2] = {{-0.9f, -0.9f}, {0.9f, -0.9f}, {0, 0.9f}};
    static const GLubyte colors[3][3] = {{255, 0, 0}, {0, 255, 0}, {0, 0, 255}};
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, corners);
    glEnableClientState(GL_COLOR_ARRAY);
    glColorPointer(3, GL_UNSIGNED_BYTE, 0, colors);
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_TRIANGLES, 0, 3);

    GLboolean saved = vertiglSavePng("triangle.png");
    vertiglDestroyContext(context);
    return !saved;
}
