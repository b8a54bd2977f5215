// There are more instances than colours.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    use_color_shader();
    bind_new_buffer(GL_ARRAY_BUFFER, (float[]){1, 0, 0, 1, 0, 1, 0, 1}, 32);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, NULL);
    glVertexAttribDivisor(1, 1);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, fixed ? 2 : 5);
}

/*
vertigl: error[vertex-overrun]: attribute 1 `color` is read at instance element 4, but its buffer of 32 bytes holds 2 (offset 0, stride 16)
  drawn by glDrawArraysInstanced in draw (vertex-overrun.instances.c:15), VAO 1, buffer 2
  set by glVertexAttribPointer in load (vertex-overrun.instances.c:9)
  help: 5 instances need 5 elements
*/
