// The size of the buffer is given in floats.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, fixed ? sizeof TRIANGLE : 9);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[vertex-overrun]: attribute 0 `position` is read at vertex 2, but its buffer of 9 bytes holds 0 (offset 0, stride 12)
  drawn by glDrawArrays in draw (vertex-overrun.size.c:14), VAO 1, buffer 1
  set by glVertexAttribPointer in load (vertex-overrun.size.c:9)
  help: glBufferData takes a size in bytes, not a number of elements; 36 here
*/
