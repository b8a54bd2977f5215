// Code from before the core profile, which had a default VAO.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    if (fixed) bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[no-vao]: glVertexAttribPointer was called with no VAO bound
  raised by glVertexAttribPointer in load (no-vao.c:9)
  help: a core context has no default VAO; call glGenVertexArrays and glBindVertexArray first
vertigl: error[no-vao]: glEnableVertexAttribArray was called with no VAO bound
  raised by glEnableVertexAttribArray in load (no-vao.c:10)
  help: a core context has no default VAO; call glGenVertexArrays and glBindVertexArray first
vertigl: error[no-vao]: glDrawArrays was called with no VAO bound
  drawn by glDrawArrays in draw (no-vao.c:14)
  help: a core context has no default VAO; call glGenVertexArrays and glBindVertexArray first
*/
