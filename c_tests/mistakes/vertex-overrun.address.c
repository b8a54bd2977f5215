// The vertices are given by address, although a buffer is bound.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, fixed ? NULL : TRIANGLE);
    glEnableVertexAttribArray(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[vertex-overrun]: attribute 0 `position` is read at vertex 2, but its buffer of 36 bytes holds 0 (offset 0x..., stride 12)
  drawn by glDrawArrays in draw (vertex-overrun.address.c:14), VAO 1, buffer 1
  set by glVertexAttribPointer in load (vertex-overrun.address.c:9)
  help: the offset looks like an address; with a buffer bound, give an offset into that buffer
*/
