// The size of the indices is taken after their array has decayed to a pointer.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    const GLuint *indices = INDICES;
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, indices, fixed ? sizeof INDICES : sizeof indices);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL);
}

/*
vertigl: error[index-overrun]: 3 indices of GL_UNSIGNED_INT from offset 0 take 12 bytes, but the element buffer has 8
  drawn by glDrawElements in draw (index-overrun.sizeof.c:12), VAO 1, buffer 2
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  help: 8 bytes is the size of a pointer; did glBufferData get `sizeof` of one, not of the array?
*/
