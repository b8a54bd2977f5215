// The count is in bytes.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, INDICES, sizeof INDICES);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, fixed ? 3 : sizeof INDICES, GL_UNSIGNED_INT, NULL);
}

/*
vertigl: error[index-overrun]: 12 indices of GL_UNSIGNED_INT from offset 0 take 48 bytes, but the element buffer has 12
  drawn by glDrawElements in draw (index-overrun.c:11), VAO 1, buffer 2
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  help: a count is in indices, not bytes (3 here); or glBufferData was given a count, not bytes
*/
