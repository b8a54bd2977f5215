// The attribute reads a binding other than the one with the buffer.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    GLuint buffer = bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribFormat(0, 3, GL_FLOAT, GL_FALSE, 0);
    glVertexAttribBinding(0, 2);
    glBindVertexBuffer(fixed ? 2 : 0, buffer, 0, 12);
    glEnableVertexAttribArray(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[no-buffer]: attribute 0 `position` is enabled, but has no buffer
  drawn by glDrawArrays in draw (no-buffer.binding.c:16), VAO 1
  set by glVertexAttribFormat in load (no-buffer.binding.c:9)
  enabled by glEnableVertexAttribArray in load (no-buffer.binding.c:12)
  help: it reads binding 2; give that a buffer with glBindVertexBuffer
*/
