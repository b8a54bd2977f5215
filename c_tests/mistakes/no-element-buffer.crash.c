// Without its buffer, a large offset is taken for an address. Unchecked, this crashes.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    static const GLuint indices[3000] = {[2048] = 0, 1, 2};
    if (fixed) bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, indices, sizeof indices);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, (void *)8192);
}

/*
vertigl: error[no-element-buffer]: this VAO has no element buffer
  drawn by glDrawElements in draw (no-element-buffer.crash.c:12), VAO 1
  help: bind the indices to GL_ELEMENT_ARRAY_BUFFER while the VAO is bound
*/
