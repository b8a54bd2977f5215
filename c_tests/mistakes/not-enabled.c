// The colours are described, but not enabled.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 28, NULL);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 28, (void *)12);
    glEnableVertexAttribArray(0);
    if (fixed) glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[not-enabled]: attribute 1 `color` has an array that is not enabled, so every vertex gets (0, 0, 0, 1)
  drawn by glDrawArrays in draw (not-enabled.c:16), VAO 1, buffer 1
  set by glVertexAttribPointer in load (not-enabled.c:10)
  help: call glEnableVertexAttribArray(1) while this VAO is bound
*/
