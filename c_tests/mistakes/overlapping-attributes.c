// The offset is in floats.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 28, NULL);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 28, (void *)(size_t)(fixed ? 12 : 3));
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[overlapping-attributes]: attribute 1 `color` (bytes 3 to 18, stride 28) overlaps attribute 0 `position` (bytes 0 to 11, stride 28)
  drawn by glDrawArrays in draw (overlapping-attributes.c:16), VAO 1, buffer 1
  set by glVertexAttribPointer in load (overlapping-attributes.c:10)
  set by glVertexAttribPointer in load (overlapping-attributes.c:9)
  help: an offset is in bytes; 3 components are 12
*/
