// The element buffer is bound before the VAO.

#define PROFILE VERTIGL_COMPATIBILITY
#include "mistake.h"

static void load(void) {
    GLuint vao = set_up_triangle();
    glBindVertexArray(fixed ? vao : 0);
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES, GL_STATIC_DRAW);
    glBindVertexArray(vao);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL);
}

/*
vertigl: error[no-element-buffer]: this VAO has no element buffer: buffer 2 was bound before the VAO, while no VAO was bound
  drawn by glDrawElements in draw (no-element-buffer.c:17), VAO 1
  bound by glBindBuffer in load (no-element-buffer.c:11)
  help: GL_ELEMENT_ARRAY_BUFFER is part of the VAO; bind the VAO first, then the buffer
*/
