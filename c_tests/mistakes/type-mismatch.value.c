// A float input gets an integer current value.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    use_color_shader();
}

static void draw(void) {
    if (fixed) glVertexAttrib4f(1, 1, 1, 0, 1);
    else glVertexAttribI4i(1, 1, 1, 0, 1);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[type-mismatch]: attribute 1 `color` is a float input, but its current value holds integers
  drawn by glDrawArrays in draw (type-mismatch.value.c:13), VAO 1
  help: use glVertexAttrib4f or another of its family
*/
