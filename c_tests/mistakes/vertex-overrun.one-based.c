// The indices come straight from an OBJ file.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, fixed ? INDICES : (GLuint[]){1, 2, 3}, sizeof INDICES);
}

static void draw(void) {
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, NULL);
}

/*
vertigl: error[vertex-overrun]: attribute 0 `position` is read at vertex 3, but its buffer of 36 bytes holds 3 (offset 0, stride 12)
  drawn by glDrawElements in draw (vertex-overrun.one-based.c:11), VAO 1, buffer 1
  set by glVertexAttribPointer in set_up_triangle (mistake.h)
  help: indices count from 0; those of an OBJ file count from 1
*/
