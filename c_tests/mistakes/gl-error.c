// GL_TRIANGLES is a primitive, and GL_LINE is a polygon mode.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
}

static void draw(void) {
    glDrawArrays(fixed ? GL_TRIANGLES : GL_LINE, 0, 3);
}

/*
vertigl: error[gl-error]: GL_INVALID_ENUM in glDrawArrays: GL_LINE is not a valid primitive mode
  drawn by glDrawArrays in draw (gl-error.c:10), VAO 1
*/
