// Vertex specification under VERTIGL_GL_VERSION, which caps the version.
#include "capture.h"

__attribute__((constructor)) static void ask_for_4_5(void) { setenv("VERTIGL_GL_VERSION", "4.5", 1); }

CORE_TEST(a_version_450_shader_reads_arrays_with_no_extension_named) {
    const char *output = "seen";
    CHECK_INTEGER(GL_MAJOR_VERSION, 4);
    CHECK_INTEGER(GL_MINOR_VERSION, 5);
    GLuint program = assemble_program("#version 450 core\n"
                                      "layout(location = 3) in double a; layout(location = 0) uniform float scale = 2;"
                                      "layout(location = 0) out float seen; void main() { seen = float(a) * scale; }",
                                      "#version 450 core\n"
                                      "layout(location = 0) in float seen; layout(location = 0) out vec4 color;"
                                      "void main() { color = vec4(seen); }");
    glTransformFeedbackVaryings(program, 1, &output, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
    new_bound_array();
    glVertexAttribLFormat(3, 1, GL_DOUBLE, 0);
    glBindVertexBuffer(3, BUFFER_OF(double, 3, 4), 0, sizeof(double));
    glEnableVertexAttribArray(3);
    CAPTURE_POINTS(2);
    SAW(6, 8);
}

CORE_TEST(the_stride_has_its_limit) {
    GLint limit = get_integer(GL_MAX_VERTEX_ATTRIB_STRIDE);
    new_bound_array();
    glBindVertexBuffer(0, 0, 0, limit);
    CHECK_ERROR(glBindVertexBuffer(0, 0, 0, limit + 1), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, limit + 1, NULL), GL_INVALID_VALUE);
    CHECK_EQ(indexed(GL_VERTEX_BINDING_STRIDE, 0), limit);
}
