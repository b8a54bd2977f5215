// The buffer is bound after the pointer call, which is when it is latched.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    if (fixed) bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[no-buffer]: attribute 0 `position` is enabled, but has no buffer
  drawn by glDrawArrays in draw (no-buffer.c:15), VAO 1
  set by glVertexAttribPointer in load (no-buffer.c:9)
  enabled by glEnableVertexAttribArray in load (no-buffer.c:10)
  help: bind a buffer to GL_ARRAY_BUFFER before glVertexAttribPointer, and do not delete it before the draw
*/
