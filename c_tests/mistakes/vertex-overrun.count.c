// The count is in bytes. Two attributes overrun one buffer, which is one finding.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 28, NULL);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 28, (void *)12);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, fixed ? 3 : sizeof VERTICES);
}

/*
vertigl: error[vertex-overrun]: attribute 0 `position` is read at vertex 83, but its buffer of 84 bytes holds 3 (offset 0, stride 28)
  drawn by glDrawArrays in draw (vertex-overrun.count.c:16), VAO 1, buffer 1
  set by glVertexAttribPointer in load (vertex-overrun.count.c:9)
  help: the count is the buffer's size in bytes; it should count elements, 3 here
*/
