// Only the first column gets the divisor.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    use_shader("layout(location = 1) in mat4 model;", "model * vec4(position, 1)", "vec4(1)");
    bind_new_buffer(GL_ARRAY_BUFFER, (float[16]){[0] = 1, [5] = 1, [10] = 1, [15] = 1}, 64);
    for (size_t column = 0; column < 4; column++) {
        glVertexAttribPointer(1 + column, 4, GL_FLOAT, GL_FALSE, 64, (void *)(16 * column));
        glVertexAttribDivisor(fixed ? 1 + column : 1, 1);
        glEnableVertexAttribArray(1 + column);
    }
}

static void draw(void) {
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 1);
}

/*
vertigl: warning[matrix-columns]: the columns of matrix `model` are not set up alike: column 0 has divisor 1, and column 1 has divisor 0
  drawn by glDrawArraysInstanced in draw (matrix-columns.divisor.c:17), VAO 1, buffer 2
  set by glVertexAttribPointer in load (matrix-columns.divisor.c:10)
  help: it takes locations 1 to 4: enable, describe and set the divisor of each, 16 bytes apart
vertigl: error[vertex-overrun]: attribute 2 `model[1]` is read at vertex 2, but its buffer of 64 bytes holds 1 (offset 16, stride 64)
  drawn by glDrawArraysInstanced in draw (matrix-columns.divisor.c:17), VAO 1, buffer 2
  set by glVertexAttribPointer in load (matrix-columns.divisor.c:10)
  help: this may follow from `matrix-columns`; fix that first
*/
