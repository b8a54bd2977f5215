// The indices are 16-bit, and the draw says 32.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, (GLushort[]){0, 1, 2, 2, 1, 0}, 12);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 6, fixed ? GL_UNSIGNED_SHORT : GL_UNSIGNED_INT, NULL);
}

/*
vertigl: warning[index-type]: the indices seem to be 16-bit, but are read as GL_UNSIGNED_INT: they reach vertex 131074 of 3
  drawn by glDrawElements in draw (index-type.reverse.c:11), VAO 1, buffer 2
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  help: draw with GL_UNSIGNED_SHORT
vertigl: error[index-overrun]: 6 indices of GL_UNSIGNED_INT from offset 0 take 24 bytes, but the element buffer has 12
  drawn by glDrawElements in draw (index-type.reverse.c:11), VAO 1, buffer 2
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  help: that many indices would fit as GL_UNSIGNED_SHORT
vertigl: error[vertex-overrun]: attribute 0 `position` is read at vertex 131074, but its buffer of 36 bytes holds 3 (offset 0, stride 12)
  drawn by glDrawElements in draw (index-type.reverse.c:11), VAO 1, buffer 1
  set by glVertexAttribPointer in set_up_triangle (mistake.h)
  help: this may follow from `index-type`; fix that first
*/
