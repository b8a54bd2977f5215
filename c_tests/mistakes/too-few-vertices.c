// The count is in triangles.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, fixed ? 3 : 1);
}

/*
vertigl: warning[too-few-vertices]: a count of 1 makes no triangle, so nothing is drawn
  drawn by glDrawArrays in draw (too-few-vertices.c:10), VAO 1
  help: a count is in vertices, not triangles; 1 x 3 is 3
*/
