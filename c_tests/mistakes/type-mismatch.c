// An integer type does not make an integer attribute: the call does.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    use_shader("layout(location = 1) in int bone;", "vec4(position, 1)", "vec4(bone == 7)");
    bind_new_buffer(GL_ARRAY_BUFFER, (int[]){7, 7, 7}, 12);
    if (fixed) glVertexAttribIPointer(1, 1, GL_INT, 0, NULL);
    else glVertexAttribPointer(1, 1, GL_INT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[type-mismatch]: attribute 1 `bone` is an integer input, but its array supplies floats
  drawn by glDrawArrays in draw (type-mismatch.c:15), VAO 1, buffer 2
  set by glVertexAttribPointer in load (type-mismatch.c:10)
  help: use glVertexAttribIPointer; the call decides this, not its type argument
*/
