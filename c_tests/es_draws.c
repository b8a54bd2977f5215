// The rules for draws and vertex arrays that only OpenGL ES has.
#include "capture.h"

TEST_IN(the_default_array_of_es_has_no_separate_formats, VERTIGL_ES) {
    CHECK_ERROR(glVertexAttribFormat(0, 1, GL_FLOAT, GL_FALSE, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttribBinding(0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindVertexBuffer(0, 0, 0, 4), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexBindingDivisor(0, 1), GL_INVALID_OPERATION);
    glVertexAttribDivisor(0, 2);
    CHECK_EQ(attribute(0, GL_VERTEX_ATTRIB_ARRAY_DIVISOR), 2);
}

TEST_IN(an_indirect_draw_of_es_reads_only_buffers, VERTIGL_ES) {
    use_program("#version 310 es\nvoid main() {}", "#version 310 es\nvoid main() {}");
    new_buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){3, 1, 0, 0});
    CHECK_ERROR(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
    new_bound_array();
    CHECK_ERROR(glDrawArraysIndirect(GL_POINTS, NULL), GL_NO_ERROR);
    glEnableVertexAttribArray(4);
    CHECK_ERROR(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
}
