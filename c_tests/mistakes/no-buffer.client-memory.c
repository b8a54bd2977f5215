// A VAO cannot read client memory. The draw that follows needs no finding of its own.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    if (fixed) bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, fixed ? NULL : TRIANGLE);
    glEnableVertexAttribArray(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[no-buffer]: glVertexAttribPointer failed: no buffer is bound to GL_ARRAY_BUFFER, and vertex array 1 cannot read client memory
  raised by glVertexAttribPointer in load (no-buffer.client-memory.c:9)
  help: put the vertices in a buffer, bind it to GL_ARRAY_BUFFER, and give an offset into it
*/
