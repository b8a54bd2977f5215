// Without its buffer, a large offset is taken for an address. Unchecked, this crashes.

#define PROFILE VERTIGL_COMPATIBILITY
#include "mistake.h"

static void load(void) {
    static const float data[3000] = {[2048] = -1, -1, 1, -1, 0, 1};
    if (fixed) bind_new_buffer(GL_ARRAY_BUFFER, data, sizeof data);
    glVertexPointer(2, GL_FLOAT, 0, (void *)8192);
    glEnableClientState(GL_VERTEX_ARRAY);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[no-buffer]: `gl_Vertex` is enabled, but has no buffer
  drawn by glDrawArrays in draw (no-buffer.crash.c:14)
  set by glVertexPointer in load (no-buffer.crash.c:9)
  help: bind a buffer to GL_ARRAY_BUFFER before glVertexPointer, and do not delete it before the draw
*/
