// Only the first of a matrix's four locations is set up.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    use_shader("layout(location = 1) in mat4 model;", "model * vec4(position, 1)", "vec4(1)");
    bind_new_buffer(GL_ARRAY_BUFFER, (float[16]){[0] = 1, [5] = 1, [10] = 1, [15] = 1}, 64);
    for (size_t column = 0; column < (fixed ? 4 : 1); column++) {
        glVertexAttribPointer(1 + column, 4, GL_FLOAT, GL_FALSE, 64, (void *)(16 * column));
        glVertexAttribDivisor(1 + column, 1);
        glEnableVertexAttribArray(1 + column);
    }
}

static void draw(void) {
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 1);
}

/*
vertigl: warning[matrix-columns]: the columns of matrix `model` are not set up alike: column 0 is enabled, and column 1 is disabled
  drawn by glDrawArraysInstanced in draw (matrix-columns.c:17), VAO 1, buffer 2
  set by glVertexAttribPointer in load (matrix-columns.c:10)
  help: it takes locations 1 to 4: enable, describe and set the divisor of each, 16 bytes apart
*/
