// The VAO is unbound after set-up, and not bound again.

#include "mistake.h"

static GLuint vao;

static void load(void) {
    vao = set_up_triangle();
    glBindVertexArray(0);
}

static void draw(void) {
    if (fixed) glBindVertexArray(vao);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[no-vao]: glDrawArrays was called with no VAO bound
  drawn by glDrawArrays in draw (no-vao.unbound.c:14)
  help: a core context has no default VAO; call glGenVertexArrays and glBindVertexArray first
*/
