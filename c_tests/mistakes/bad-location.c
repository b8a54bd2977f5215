// The shader never uses `normal`, so it has no location.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    GLuint program = use_shader("in vec3 normal;", "vec4(position, 1)", "vec4(1)");
    GLint normal = glGetAttribLocation(program, "normal");
    if (fixed && normal < 0) return;
    glEnableVertexAttribArray(normal);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[bad-location]: glEnableVertexAttribArray was given location -1
  raised by glEnableVertexAttribArray in load (bad-location.c:10)
  help: glGetAttribLocation returns -1 for an input that is misspelt or that the shader never uses
*/
