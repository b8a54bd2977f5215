// The offset of the second triangle is in indices.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, (GLushort[]){0, 0, 0, 0, 1, 2}, 12);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, (void *)(size_t)(fixed ? 6 : 3));
}

/*
vertigl: warning[misaligned-indices]: the indices start at byte 3, in the middle of a GL_UNSIGNED_SHORT
  drawn by glDrawElements in draw (misaligned-indices.c:11), VAO 1, buffer 2
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  help: the offset is in bytes; index 3 is at byte 6
vertigl: error[vertex-overrun]: attribute 0 `position` is read at vertex 256, but its buffer of 36 bytes holds 3 (offset 0, stride 12)
  drawn by glDrawElements in draw (misaligned-indices.c:11), VAO 1, buffer 1
  set by glVertexAttribPointer in set_up_triangle (mistake.h)
  help: this may follow from `misaligned-indices`; fix that first
*/
