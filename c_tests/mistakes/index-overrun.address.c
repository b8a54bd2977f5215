// The indices are given by address, although a buffer is bound.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, INDICES, sizeof INDICES);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, fixed ? NULL : INDICES);
}

/*
vertigl: error[index-overrun]: 3 indices of GL_UNSIGNED_INT from offset 0x... take 12 bytes, but the element buffer has 12
  drawn by glDrawElements in draw (index-overrun.address.c:11), VAO 1, buffer 2
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  help: the offset looks like an address; with a buffer bound, give an offset into that buffer
*/
