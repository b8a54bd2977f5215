// The stride is in floats.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, fixed ? 28 : 7, NULL);
    glEnableVertexAttribArray(0);
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, INDICES, sizeof INDICES);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL);
}

/*
vertigl: warning[stride-too-small]: attribute 0 `position` is 12 bytes, but its stride is 7
  drawn by glDrawElements in draw (stride-too-small.c:15), VAO 1, buffer 1
  set by glVertexAttribPointer in load (stride-too-small.c:9)
  help: a stride is in bytes; 7 floats are 28
*/
