// freeglut and GLU, on the fixed-function pipeline. The window stays until stdin ends.

#include <GL/freeglut.h>
#include <stdio.h>

enum { SIZE = 200 };

static void draw_textured_triangle(void) {
    // GLU scales this to a power of two, and makes its mipmaps.
    GLubyte red[5][12][3] = {0};
    for (int i = 0; i < 5 * 12; i++) red[i / 12][i % 12][0] = 255;
    gluBuild2DMipmaps(GL_TEXTURE_2D, GL_RGB, 12, 5, GL_RGB, GL_UNSIGNED_BYTE, red);
    glEnable(GL_TEXTURE_2D);

    GLdouble corners[][3] = {{10, 10, 0}, {100, 10, 0}, {190, 10, 0}, {100, 190, 0}};
    GLUtesselator *tessellator = gluNewTess();
    gluTessCallback(tessellator, GLU_TESS_BEGIN, (_GLUfuncptr)glBegin);
    gluTessCallback(tessellator, GLU_TESS_VERTEX, (_GLUfuncptr)glVertex3dv);
    gluTessCallback(tessellator, GLU_TESS_END, glEnd);
    gluTessBeginPolygon(tessellator, NULL);
    gluTessBeginContour(tessellator);
    for (int i = 0; i < 4; i++) gluTessVertex(tessellator, corners[i], corners[i]);
    gluTessEndContour(tessellator);
    gluTessEndPolygon(tessellator);
    gluDeleteTess(tessellator);
    glDisable(GL_TEXTURE_2D);
}

// In the upper corners: a lit sphere from GLU, and a teapot from GLUT.
static void draw_solids(void) {
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glMaterialfv(GL_FRONT, GL_DIFFUSE, (GLfloat[]){0, 1, 0, 1});
    glTranslatef(30, 160, 0);
    GLUquadric *quadric = gluNewQuadric();
    gluSphere(quadric, 20, 24, 24);
    gluDeleteQuadric(quadric);
    glTranslatef(135, 0, 0);
    glutSolidTeapot(18);
}

static void display(void) {
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glMatrixMode(GL_PROJECTION);
    glOrtho(0, SIZE, 0, SIZE, -SIZE, SIZE);
    glMatrixMode(GL_MODELVIEW);
    draw_textured_triangle();
    glRasterPos2i(70, 20);
    glutBitmapString(GLUT_BITMAP_HELVETICA_18, (const unsigned char *)"vertigl");
    draw_solids();
    glutSwapBuffers();
    getchar();
    glutLeaveMainLoop();
}

int main(int argc, char **argv) {
    glutInit(&argc, argv);
    glutInitDisplayMode(GLUT_RGB | GLUT_DOUBLE | GLUT_DEPTH);
    glutInitWindowPosition(0, 0);
    glutInitWindowSize(SIZE, SIZE);
    glutCreateWindow("freeglut");
    glutDisplayFunc(display);
    glutMainLoop();
}
