// glVertexAttribDivisor also moves the attribute to the binding of its own number.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    GLuint buffer = bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribFormat(0, 3, GL_FLOAT, GL_FALSE, 0);
    glVertexAttribFormat(1, 4, GL_FLOAT, GL_FALSE, 12);
    glVertexAttribBinding(0, 0);
    glVertexAttribBinding(1, 0);
    glBindVertexBuffer(0, buffer, 0, sizeof *VERTICES);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    if (fixed) glVertexBindingDivisor(0, 0);
    else glVertexAttribDivisor(1, 0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[binding-overwritten]: attribute 1 `color` was tied to binding 0, but glVertexAttribDivisor moved it to binding 1
  drawn by glDrawArrays in draw (binding-overwritten.c:21), VAO 1
  tied by glVertexAttribBinding in load (binding-overwritten.c:12)
  undone by glVertexAttribDivisor in load (binding-overwritten.c:17)
  help: use glVertexBindingDivisor(0, ...), which leaves bindings alone
vertigl: error[no-buffer]: attribute 1 `color` is enabled, but has no buffer
  drawn by glDrawArrays in draw (binding-overwritten.c:21), VAO 1
  set by glVertexAttribFormat in load (binding-overwritten.c:10)
  enabled by glEnableVertexAttribArray in load (binding-overwritten.c:15)
  help: this may follow from `binding-overwritten`; fix that first
*/
