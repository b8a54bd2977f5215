// The size of the vertices is taken after their array has decayed to a pointer.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    const float *vertices = TRIANGLE;
    bind_new_buffer(GL_ARRAY_BUFFER, vertices, fixed ? sizeof TRIANGLE : sizeof vertices);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[vertex-overrun]: attribute 0 `position` is read at vertex 2, but its buffer of 8 bytes holds 0 (offset 0, stride 12)
  drawn by glDrawArrays in draw (vertex-overrun.c:15), VAO 1, buffer 1
  set by glVertexAttribPointer in load (vertex-overrun.c:10)
  help: 8 bytes is the size of a pointer; did glBufferData get `sizeof` of one, not of the array?
*/
