// The array is at a location that the shader does not read.

#include "mistake.h"

static void load(void) {
    use_plain_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribPointer(fixed ? 0 : 1, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(fixed ? 0 : 1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[no-arrays]: no array feeds attribute 0 `position`, so all 3 vertices are the same
  drawn by glDrawArrays in draw (no-arrays.c:14), VAO 1
  help: the enabled arrays (1) are not at the shader's locations; use layout(location) or glGetAttribLocation
*/
