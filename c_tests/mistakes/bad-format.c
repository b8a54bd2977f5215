// The size is in bytes. The draw that follows needs no finding of its own.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 28, NULL);
    glVertexAttribPointer(1, fixed ? 4 : 16, GL_FLOAT, GL_FALSE, 28, (void *)12);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[bad-format]: glVertexAttribPointer failed: size 16 is not 1 to 4
  raised by glVertexAttribPointer in load (bad-format.c:10)
  help: the size counts components, not bytes; a matrix takes one attribute for each column
*/
