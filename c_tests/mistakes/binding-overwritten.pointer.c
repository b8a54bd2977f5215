// So does a pointer call.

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
    if (fixed) glVertexAttribFormat(1, 3, GL_FLOAT, GL_FALSE, 12);
    else glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, 28, (void *)12);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[binding-overwritten]: attribute 1 `color` was tied to binding 0, but glVertexAttribPointer moved it to binding 1
  drawn by glDrawArrays in draw (binding-overwritten.pointer.c:21), VAO 1, buffer 1
  tied by glVertexAttribBinding in load (binding-overwritten.pointer.c:12)
  undone by glVertexAttribPointer in load (binding-overwritten.pointer.c:17)
  help: use glVertexAttribFormat and glBindVertexBuffer, which leave bindings alone
*/
