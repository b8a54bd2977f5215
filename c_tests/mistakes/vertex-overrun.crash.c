// A wild index leads out of the program's memory. Unchecked, this crashes.

#define PROFILE VERTIGL_COMPATIBILITY
#include "mistake.h"

static void load(void) {
    glVertexPointer(3, GL_FLOAT, 0, TRIANGLE);
    glEnableClientState(GL_VERTEX_ARRAY);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, (GLuint[]){0, 1, fixed ? 2 : 100000000});
}

/*
vertigl: error[vertex-overrun]: the draw reads 1200000012 bytes at 0x..., where the program has no memory
  drawn by glDrawElements in draw (vertex-overrun.crash.c:12)
  help: check the count, the stride, and the indices and their type
*/
