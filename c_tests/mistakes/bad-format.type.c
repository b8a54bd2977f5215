// The type is that of the whole vector.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribPointer(0, 3, fixed ? GL_FLOAT : GL_FLOAT_VEC3, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[bad-format]: glVertexAttribPointer failed: GL_FLOAT_VEC3 is not a valid attribute type for this call
  raised by glVertexAttribPointer in load (bad-format.type.c:9)
  help: the type is that of one component, such as GL_FLOAT
*/
