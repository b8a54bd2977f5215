// Stride 0 on interleaved data.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, fixed ? 28 : 0, NULL);
    glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, fixed ? 28 : 0, (void *)12);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[overlapping-attributes]: attribute 1 `color` (bytes 12 to 23, stride 12) overlaps attribute 0 `position` (bytes 0 to 11, stride 12)
  drawn by glDrawArrays in draw (overlapping-attributes.stride.c:16), VAO 1, buffer 1
  set by glVertexAttribPointer in load (overlapping-attributes.stride.c:10)
  set by glVertexAttribPointer in load (overlapping-attributes.stride.c:9)
  help: stride 0 means tightly packed; interleaved attributes need the size of a whole vertex
*/
