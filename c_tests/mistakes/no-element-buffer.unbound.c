// Tidying up in the wrong order takes the element buffer out of the VAO.

#include "mistake.h"

static void load(void) {
    GLuint vao = set_up_triangle();
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, INDICES, sizeof INDICES);
    if (fixed) glBindVertexArray(0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 0);
    glBindVertexArray(vao);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL);
}

/*
vertigl: error[no-element-buffer]: this VAO has no element buffer: buffer 2 was unbound while the VAO was bound
  drawn by glDrawElements in draw (no-element-buffer.unbound.c:14), VAO 1
  bound by glBindBuffer in bind_new_buffer (mistake.h)
  unbound by glBindBuffer in load (no-element-buffer.unbound.c:9)
  help: GL_ELEMENT_ARRAY_BUFFER is part of the VAO; unbind the VAO first, or leave the buffer bound
*/
