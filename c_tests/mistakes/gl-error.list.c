// A display list raises its errors when it is called.

#define PROFILE VERTIGL_COMPATIBILITY
#include "mistake.h"

static void load(void) {
    glNewList(1, GL_COMPILE);
    glEnable(fixed ? GL_LINE_SMOOTH : GL_SMOOTH);
    glRectf(-1, -1, 1, 1);
    glEndList();
}

static void draw(void) {
    glCallList(1);
}

/*
vertigl: error[gl-error]: GL_INVALID_ENUM in glEnable: GL_SMOOTH is not a valid capability
  raised by glCallList in draw (gl-error.list.c:14)
*/
