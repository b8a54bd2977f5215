// A core context has no fixed-function pipeline to fall back on.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    if (!fixed) glUseProgram(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[no-program]: no program with a vertex shader is in use, so nothing is drawn
  drawn by glDrawArrays in draw (no-program.c:11), VAO 1
  help: call glUseProgram, and check GL_LINK_STATUS
*/
