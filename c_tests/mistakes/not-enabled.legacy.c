// The same, with the arrays of the compatibility profile.

#define PROFILE VERTIGL_COMPATIBILITY
#include "mistake.h"

static void load(void) {
    glVertexPointer(3, GL_FLOAT, 28, VERTICES->position);
    glColorPointer(4, GL_FLOAT, 28, VERTICES->color);
    glEnableClientState(GL_VERTEX_ARRAY);
    if (fixed) glEnableClientState(GL_COLOR_ARRAY);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[not-enabled]: `gl_Color` has an array that is not enabled, so every vertex gets (1, 1, 1, 1)
  drawn by glDrawArrays in draw (not-enabled.legacy.c:14)
  set by glColorPointer in load (not-enabled.legacy.c:8)
  help: call glEnableClientState(GL_COLOR_ARRAY)
*/
