// A test for each row of "Where common references differ" in docs/vertex-specification.md.
#include "capture.h"

CORE_TEST(strides_and_offsets_are_signed) {
    void (*single)(GLuint, GLuint, GLintptr, GLsizei) = glBindVertexBuffer;
    void (*multiple)(GLuint, GLsizei, const GLuint *, const GLintptr *, const GLsizei *) = glBindVertexBuffers;
    GLuint buffer = BUFFER_OF(float, 0);
    new_bound_array();
    CHECK_ERROR(single(0, buffer, 0, -4), GL_INVALID_VALUE);
    CHECK_ERROR(single(0, buffer, -4, 4), GL_INVALID_VALUE);
    CHECK_ERROR(multiple(0, 1, &buffer, (GLintptr[]){-4}, (GLsizei[]){4}), GL_INVALID_VALUE);
    CHECK(indexed(GL_VERTEX_BINDING_BUFFER, 0) == 0);
}

CORE_TEST(stride_zero_repeats_one_element) {
    GLuint buffer = BUFFER_OF(float, 1, 2, 3);
    new_bound_array();
    show_one("float");
    feed(0, buffer);
    glBindVertexBuffer(0, buffer, 4, 0);
    CAPTURE_POINTS(3);
    SAW(2, 2, 2);
}

CORE_TEST(the_base_instance_is_added_after_the_division) {
    new_bound_array();
    show_one("float");
    feed(0, BUFFER_OF(float, 0, 1, 2, 3, 4, 5));
    glVertexBindingDivisor(0, 2);
    CHECK_EQ(CAPTURE(glDrawArraysInstancedBaseInstance(GL_POINTS, 0, 1, 4, 3)), 4);
    SAW(3, 3, 4, 4);
}

TEST(a_pointer_without_a_buffer_is_an_error_only_in_a_named_array) {
    float values[] = {4, 5};
    show_one("float");
    glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, values);
    glEnableVertexAttribArray(0);
    CAPTURE_POINTS(2);
    SAW(4, 5);
    new_bound_array();
    CHECK_ERROR(glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, NULL), GL_NO_ERROR);
    CHECK_ERROR(glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, values), GL_INVALID_OPERATION);
}

CORE_TEST(normalized_is_ignored_for_floats_and_fixed_point) {
    struct { GLenum type; GLuint buffer; } cases[] = {
        {GL_FLOAT, BUFFER_OF(float, 2)},
        {GL_HALF_FLOAT, BUFFER_OF(GLushort, 0x4000)},
        {GL_DOUBLE, BUFFER_OF(double, 2)},
        {GL_FIXED, BUFFER_OF(GLint, 2 << 16)},
    };
    new_bound_array();
    show_one("float");
    for (int i = 0; i < 4; i++) {
        feed(0, cases[i].buffer);
        glVertexAttribFormat(0, 1, cases[i].type, GL_TRUE, 0);
        CAPTURE_POINTS(1);
        SAW(2);
    }
}

CORE_TEST(the_format_call_takes_bgra) {
    new_bound_array();
    show_one("vec4");
    feed(0, BUFFER_OF(GLubyte, 255, 0, 0, 0));
    glVertexAttribFormat(0, GL_BGRA, GL_UNSIGNED_BYTE, GL_TRUE, 0);
    CAPTURE_POINTS(1);
    SAW(0, 0, 1, 0);
}

CORE_TEST(a_dmat3_takes_three_locations) {
    new_bound_array();
    use_shader("layout(location = 0) in dmat3 m; layout(location = 3) in double next; flat out dvec4 seen;"
               "void main() { seen = dvec4(m[0].x, m[1].y, m[2].z, next); }");
    for (int i = 0; i < 4; i++) glVertexAttribL3d(i, 10 * i + 1, 10 * i + 2, 10 * i + 3);
    CAPTURE_POINTS(1);
    SAW_EXACTLY(double, 1, 12, 23, 31);
}

CORE_TEST(an_element_buffer_can_be_bound_and_filled_with_no_array) {
    GLuint buffer;
    GLint size;
    glGenBuffers(1, &buffer);
    CHECK_ERROR(glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer), GL_NO_ERROR);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, 6, NULL, GL_STATIC_DRAW);
    glGetNamedBufferParameteriv(buffer, GL_BUFFER_SIZE, &size);
    CHECK(size == 6);
    new_bound_array();
    CHECK(get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) == 0);
}

CORE_TEST(a_generic_value_survives_a_draw_from_its_array) {
    new_bound_array();
    show_one("float");
    glVertexAttrib1f(0, 7);
    feed(0, BUFFER_OF(float, 1));
    CAPTURE_POINTS(1);
    SAW(1);
    glDisableVertexAttribArray(0);
    CAPTURE_POINTS(1);
    SAW(7);
}

CORE_TEST(null_buffers_reset_offsets_and_strides_too) {
    new_bound_array();
    glBindVertexBuffer(2, BUFFER_OF(float, 0), 8, 4);
    glVertexBindingDivisor(2, 3);
    glBindVertexBuffers(1, 2, NULL, OFFSET(1), OFFSET(1)); // The other arrays are not read.
    CHECK(indexed(GL_VERTEX_BINDING_BUFFER, 2) == 0 && indexed(GL_VERTEX_BINDING_OFFSET, 2) == 0);
    CHECK(indexed(GL_VERTEX_BINDING_STRIDE, 2) == 16 && indexed(GL_VERTEX_BINDING_DIVISOR, 2) == 3);
}

TEST(the_extension_is_vertex_attrib_binding) {
    const char *extensions = (const char *)glGetString(GL_EXTENSIONS);
    CHECK(strstr(extensions, "GL_ARB_vertex_attrib_binding ") && !strstr(extensions, "separate_attrib_format"));
}

CORE_TEST(an_enabled_attribute_without_a_buffer_reads_zeros) {
    new_bound_array();
    show_one("vec4");
    glVertexAttrib4f(0, 5, 6, 7, 8);
    feed(0, 0);
    CAPTURE_POINTS(1);
    SAW(0, 0, 0, 1);
}
