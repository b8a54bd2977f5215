// The indices are 32-bit, and the draw says 16.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, INDICES, sizeof INDICES);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, fixed ? GL_UNSIGNED_INT : GL_UNSIGNED_SHORT, NULL);
}

/*
vertigl: warning[index-type]: the indices seem to be 32-bit, but are read as GL_UNSIGNED_SHORT: every other one is 0
  drawn by glDrawElements in draw (index-type.c:11), VAO 1, buffer 2
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  help: draw with GL_UNSIGNED_INT
*/
