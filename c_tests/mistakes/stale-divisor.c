// One VAO serves an instanced draw and then a plain one.

#include "mistake.h"

static void load(void) {
    use_color_shader();
    bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, VERTICES, sizeof VERTICES);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 28, NULL);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 28, (void *)12);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glVertexAttribDivisor(1, 1);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 3);
    if (fixed) glVertexAttribDivisor(1, 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: warning[stale-divisor]: attribute 1 `color` has divisor 1 in a draw that is not instanced, so every vertex gets its first element
  drawn by glDrawArrays in draw (stale-divisor.c:19), VAO 1, buffer 1
  set by glVertexAttribDivisor in draw (stale-divisor.c:16)
  help: a divisor stays with the VAO: set it back to 0, or use an instanced draw
*/
