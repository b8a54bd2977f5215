// A habit from the pointer calls. Two attributes share the binding, which is one finding.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    GLuint buffer = bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribFormat(0, 3, GL_FLOAT, GL_FALSE, 0);
    glVertexAttribFormat(1, 4, GL_FLOAT, GL_FALSE, 12);
    glVertexAttribBinding(0, 0);
    glVertexAttribBinding(1, 0);
    glBindVertexBuffer(0, buffer, 0, fixed ? sizeof *VERTICES : 0);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[zero-stride]: attribute 0 `position` has stride 0, so every vertex reads the same element
  drawn by glDrawArrays in draw (zero-stride.c:19), VAO 1, buffer 1
  set by glBindVertexBuffer in load (zero-stride.c:13)
  help: only the pointer calls take 0 to mean tightly packed; give the size of a vertex
*/
