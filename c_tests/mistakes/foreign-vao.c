// A loader context makes the VAO. The draw that follows needs no finding of its own.

#include "mistake.h"

static GLuint vao;

static void load(void) {
    if (!fixed) vertiglMakeCurrent(vertiglCreateContext(1, 1, PROFILE, context));
    vao = set_up_triangle();
    vertiglMakeCurrent(context);
    use_plain_shader();
}

static void draw(void) {
    glBindVertexArray(vao);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[foreign-vao]: VAO 1 belongs to another context
  raised by glBindVertexArray in draw (foreign-vao.c:15)
  help: contexts share buffers but not VAOs; make one in each context
*/
