// The buffer is filled through a mapping, and left mapped.

#include "mistake.h"

static void load(void) {
    set_up_triangle();
    memcpy(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY), TRIANGLE, sizeof TRIANGLE);
    if (fixed) glUnmapBuffer(GL_ARRAY_BUFFER);
}

static void draw(void) {
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

/*
vertigl: error[mapped-buffer]: the draw reads buffer 1, which is still mapped
  drawn by glDrawArrays in draw (mapped-buffer.c:12), VAO 1, buffer 1
  help: call glUnmapBuffer first, or map it with GL_MAP_PERSISTENT_BIT
*/
