// Attribute formats, generic values, and the shader inputs that they feed.
#include "capture.h"

// Captures one vertex of attribute 0 from a buffer.
static void fetch(GLint size, GLenum type, GLboolean normalized, GLuint buffer) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(0, size, type, normalized, 0, NULL);
    glEnableVertexAttribArray(0);
    CAPTURE_POINTS(1);
}

static void fetch_integers(GLint size, GLenum type, GLuint buffer) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribIPointer(0, size, type, 0, NULL);
    glEnableVertexAttribArray(0);
    CAPTURE_POINTS(1);
}

static GLuint packed(GLuint x, GLuint y, GLuint z, GLuint w) {
    return (x & 1023) | (y & 1023) << 10 | (z & 1023) << 20 | w << 30;
}

CORE_TEST(missing_components_are_filled_and_extra_ones_ignored) {
    GLuint buffer = BUFFER_OF(float, 5, 6, 7, 8);
    new_bound_array();
    show_one("vec4");
    for (int size = 1; size <= 4; size++) {
        fetch(size, GL_FLOAT, GL_FALSE, buffer);
        SAW(5, size > 1 ? 6 : 0, size > 2 ? 7 : 0, size > 3 ? 8 : 1);
    }
    show_one("vec2");
    fetch(4, GL_FLOAT, GL_FALSE, buffer);
    SAW(5, 6);
}

CORE_TEST(floating_point_types) {
    new_bound_array();
    show_one("vec3");
    fetch(3, GL_HALF_FLOAT, GL_FALSE, BUFFER_OF(GLushort, 0x3C00, 0xFBFF, 0x0001));
    SAW(1, -65504, 0x1p-24f);
    fetch(3, GL_DOUBLE, GL_FALSE, BUFFER_OF(double, .1, -2, 1e30));
    SAW(.1f, -2, 1e30f);
    fetch(3, GL_FIXED, GL_FALSE, BUFFER_OF(GLint, 65536, -32768, 1));
    SAW_EXACTLY(float, 1, -.5f, 0x1p-16f);
    fetch(3, GL_UNSIGNED_INT_10F_11F_11F_REV, GL_FALSE, BUFFER_OF(GLuint, 15u << 6 | (16u << 6 | 32) << 11 | 14u << 5 << 22));
    SAW(1, 3, .5f);
}

CORE_TEST(integers_convert_as_by_a_cast) {
    new_bound_array();
    show_one("vec2");
    fetch(2, GL_BYTE, GL_FALSE, BUFFER_OF(GLbyte, -128, 127));
    SAW(-128, 127);
    fetch(2, GL_UNSIGNED_BYTE, GL_FALSE, BUFFER_OF(GLubyte, 255, 1));
    SAW(255, 1);
    fetch(2, GL_SHORT, GL_FALSE, BUFFER_OF(GLshort, -32768, 255));
    SAW(-32768, 255);
    fetch(2, GL_UNSIGNED_SHORT, GL_FALSE, BUFFER_OF(GLushort, 65535, 255));
    SAW(65535, 255);
    fetch(2, GL_INT, GL_FALSE, BUFFER_OF(GLint, INT32_MIN, 255));
    SAW(-0x1p31f, 255);
    fetch(2, GL_UNSIGNED_INT, GL_FALSE, BUFFER_OF(GLuint, 0x80000000, 0xFFFFFFFF));
    SAW(0x1p31f, 0x1p32f);
}

CORE_TEST(normalized_integers_reach_both_ends_exactly) {
    new_bound_array();
    show_one("vec4");
    fetch(4, GL_BYTE, GL_TRUE, BUFFER_OF(GLbyte, -128, -127, 0, 127));
    SAW_EXACTLY(float, -1, -1, 0, 1);
    fetch(4, GL_SHORT, GL_TRUE, BUFFER_OF(GLshort, -32768, -32767, 0, 32767));
    SAW_EXACTLY(float, -1, -1, 0, 1);
    fetch(4, GL_INT, GL_TRUE, BUFFER_OF(GLint, INT32_MIN, -INT32_MAX, 0, INT32_MAX));
    SAW_EXACTLY(float, -1, -1, 0, 1);
    fetch(2, GL_UNSIGNED_BYTE, GL_TRUE, BUFFER_OF(GLubyte, 255, 0));
    SAW_EXACTLY(float, 1, 0);
    fetch(2, GL_UNSIGNED_SHORT, GL_TRUE, BUFFER_OF(GLushort, 65535, 0));
    SAW_EXACTLY(float, 1, 0);
    fetch(2, GL_UNSIGNED_INT, GL_TRUE, BUFFER_OF(GLuint, UINT32_MAX, 0));
    SAW_EXACTLY(float, 1, 0);
}

CORE_TEST(packed_types_have_x_in_the_lowest_bits) {
    GLuint buffer = BUFFER_OF(GLuint, packed(511, 512, 1023, 2));
    new_bound_array();
    show_one("vec4");
    fetch(4, GL_UNSIGNED_INT_2_10_10_10_REV, GL_FALSE, buffer);
    SAW(511, 512, 1023, 2);
    fetch(4, GL_UNSIGNED_INT_2_10_10_10_REV, GL_TRUE, buffer);
    SAW(511 / 1023.f, 512 / 1023.f, 1, 2 / 3.f);
    fetch(4, GL_INT_2_10_10_10_REV, GL_FALSE, buffer);
    SAW(511, -512, -1, -2);
    fetch(4, GL_INT_2_10_10_10_REV, GL_TRUE, buffer);
    SAW(1, -1, -1 / 511.f, -1);
    CHECK_ERROR(glVertexAttribPointer(0, 3, GL_INT_2_10_10_10_REV, GL_TRUE, 0, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttribPointer(0, 4, GL_UNSIGNED_INT_10F_11F_11F_REV, GL_FALSE, 0, NULL), GL_INVALID_OPERATION);
}

CORE_TEST(bgra_swaps_x_and_z_of_normalized_types) {
    new_bound_array();
    show_one("vec4");
    fetch(GL_BGRA, GL_UNSIGNED_BYTE, GL_TRUE, BUFFER_OF(GLubyte, 255, 51, 0, 102));
    SAW(0, .2f, 1, .4f);
    CHECK(attribute(0, GL_VERTEX_ATTRIB_ARRAY_SIZE) == GL_BGRA);
    fetch(GL_BGRA, GL_UNSIGNED_INT_2_10_10_10_REV, GL_TRUE, BUFFER_OF(GLuint, packed(1023, 0, 341, 3)));
    SAW(1 / 3.f, 0, 1, 1);
    fetch(GL_BGRA, GL_INT_2_10_10_10_REV, GL_TRUE, BUFFER_OF(GLuint, packed(511, 0, 512, 0)));
    SAW(-1, 0, 1, 0);
    CHECK_ERROR(glVertexAttribPointer(0, GL_BGRA, GL_UNSIGNED_BYTE, GL_FALSE, 0, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttribPointer(0, GL_BGRA, GL_SHORT, GL_TRUE, 0, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttribIPointer(0, GL_BGRA, GL_UNSIGNED_BYTE, 0, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribLPointer(0, GL_BGRA, GL_DOUBLE, 0, NULL), GL_INVALID_VALUE);
}

CORE_TEST(the_integer_family_keeps_every_bit) {
    new_bound_array();
    show_one("ivec4");
    fetch_integers(2, GL_BYTE, BUFFER_OF(GLbyte, -128, 127));
    SAW_EXACTLY(int32_t, -128, 127, 0, 1);
    fetch_integers(1, GL_SHORT, BUFFER_OF(GLshort, -2));
    SAW_EXACTLY(int32_t, -2, 0, 0, 1);
    fetch_integers(3, GL_INT, BUFFER_OF(GLint, INT32_MIN, 16777217, -1));
    SAW_EXACTLY(int32_t, INT32_MIN, 16777217, -1, 1);
    show_one("uvec2");
    fetch_integers(1, GL_UNSIGNED_BYTE, BUFFER_OF(GLubyte, 255));
    SAW_EXACTLY(uint32_t, 255, 0);
    fetch_integers(1, GL_UNSIGNED_SHORT, BUFFER_OF(GLushort, 65535));
    SAW_EXACTLY(uint32_t, 65535, 0);
    fetch_integers(2, GL_UNSIGNED_INT, BUFFER_OF(GLuint, UINT32_MAX, 0x7F800001));
    SAW_EXACTLY(uint32_t, UINT32_MAX, 0x7F800001);
    CHECK_ERROR(glVertexAttribIPointer(0, 4, GL_FLOAT, 0, NULL), GL_INVALID_ENUM);
    CHECK_ERROR(glVertexAttribIFormat(0, 4, GL_INT_2_10_10_10_REV, 0), GL_INVALID_ENUM);
}

CORE_TEST(the_double_family_keeps_every_bit) {
    new_bound_array();
    show_one("dvec4");
    glBindBuffer(GL_ARRAY_BUFFER, BUFFER_OF(double, .1, 1e300, -1e-300, 1 + 0x1p-52));
    glVertexAttribLPointer(0, 4, GL_DOUBLE, 0, NULL);
    glEnableVertexAttribArray(0);
    CAPTURE_POINTS(1);
    SAW_EXACTLY(double, .1, 1e300, -1e-300, 1 + 0x1p-52);
    CHECK(attribute(0, GL_VERTEX_ATTRIB_ARRAY_LONG) && !attribute(0, GL_VERTEX_ATTRIB_ARRAY_INTEGER));
    CHECK_ERROR(glVertexAttribLPointer(0, 4, GL_FLOAT, 0, NULL), GL_INVALID_ENUM);
}

CORE_TEST(offsets_and_strides_need_no_alignment) {
    unsigned char bytes[2 * 2048] = {0};
    memcpy(bytes + 1 + 2047, &(float){1.5f}, 4);
    memcpy(bytes + 1 + 2047 + 7, &(float){2.5f}, 4);
    new_bound_array();
    show_one("float");
    glVertexAttribFormat(0, 1, GL_FLOAT, GL_FALSE, 2047);
    glBindVertexBuffer(0, buffer_with(bytes, sizeof bytes), 1, 7);
    glEnableVertexAttribArray(0);
    CAPTURE_POINTS(2);
    SAW(1.5f, 2.5f);
}

CORE_TEST(reads_past_the_end_of_a_buffer_give_zeros) {
    GLuint buffer = BUFFER_OF(float, 1, 2, 3);
    new_bound_array();
    show_one("vec2");
    fetch(2, GL_FLOAT, GL_FALSE, buffer);
    CAPTURE_POINTS(3);
    SAW(1, 2, 0, 0, 0, 0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, BUFFER_OF(GLuint, 0x20000000, UINT32_MAX, 0));
    CHECK_EQ(CAPTURE(glDrawElements(GL_POINTS, 3, GL_UNSIGNED_INT, NULL)), 3);
    SAW(0, 0, 0, 0, 1, 2);
    glBindVertexBuffer(0, buffer, (GLintptr)1 << 32, 8);
    CAPTURE_POINTS(1);
    SAW(0, 0);
}

CORE_TEST(a_matrix_takes_a_location_for_each_column) {
    new_bound_array();
    use_shader("layout(location = 3) in mat4x2 m; layout(location = 7) in float after[2]; out vec4 seen;"
               "void main() { seen = vec4(m[0].x, m[3].y, after[0], after[1]); }");
    glBindVertexBuffer(0, BUFFER_OF(float, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11), 0, 48);
    for (int i = 3; i < 9; i++) {
        glVertexAttribFormat(i, 2, GL_FLOAT, GL_FALSE, 8 * (i - 3));
        glVertexAttribBinding(i, 0);
        glEnableVertexAttribArray(i);
    }
    CAPTURE_POINTS(1);
    SAW(0, 7, 8, 10);
}

CORE_TEST(all_32_attributes_work_at_once) {
    new_bound_array();
    use_shader("layout(location = 0) in float a[32]; out float seen[32]; void main() { seen = a; }");
    for (int i = 0; i < 32; i++) feed(i, BUFFER_OF(float, 100 + i));
    CAPTURE_POINTS(1);
    for (int i = 0; i < 32; i++) CHECK(captured.floats[i] == 100 + i);
}

CORE_TEST(generic_values_belong_to_the_context_and_to_one_index) {
    GLuint first = new_bound_array();
    show_one("vec4");
    CAPTURE_POINTS(2);
    SAW(0, 0, 0, 1, 0, 0, 0, 1);
    glVertexAttrib2f(0, 3, 4);
    glVertexAttrib4f(1, 9, 9, 9, 9);
    new_bound_array();
    CAPTURE_POINTS(2);
    SAW(3, 4, 0, 1, 3, 4, 0, 1);
    glVertexAttrib1d(0, 5);
    glBindVertexArray(first);
    CAPTURE_POINTS(1);
    SAW(5, 0, 0, 1);
    CHECK_ERROR(glVertexAttrib1f(32, 0), GL_INVALID_VALUE);
}

CORE_TEST(each_family_of_generic_values_converts_in_its_own_way) {
    double doubles[4];
    GLuint words[4];
    new_bound_array();
    show_one("vec4");
    glVertexAttrib4ubv(0, (GLubyte[]){255, 0, 51, 1});
    CAPTURE_POINTS(1);
    SAW(255, 0, 51, 1);
    glVertexAttrib4Nub(0, 255, 0, 51, 102);
    CAPTURE_POINTS(1);
    SAW(1, 0, .2f, .4f);
    glVertexAttrib4Nsv(0, (GLshort[]){-32768, 32767, 0, -32767});
    CAPTURE_POINTS(1);
    SAW(-1, 1, 0, -1);
    glVertexAttribP2ui(0, GL_INT_2_10_10_10_REV, GL_FALSE, packed(5, 1023, 7, 2));
    CAPTURE_POINTS(1);
    SAW(5, -1, 0, 1);
    glVertexAttribP4uiv(0, GL_UNSIGNED_INT_2_10_10_10_REV, GL_TRUE, (GLuint[]){packed(1023, 0, 341, 0)});
    CHECK_ERROR(glVertexAttribP4ui(0, GL_FLOAT, GL_FALSE, 0), GL_INVALID_ENUM);
    CAPTURE_POINTS(1);
    SAW(1, 0, 1 / 3.f, 0);

    show_one("ivec4");
    glVertexAttribI2i(0, -1, 16777217);
    CAPTURE_POINTS(1);
    SAW_EXACTLY(int32_t, -1, 16777217, 0, 1);
    glVertexAttribI1ui(0, UINT32_MAX);
    glGetVertexAttribIuiv(0, GL_CURRENT_VERTEX_ATTRIB, words);
    CHECK(words[0] == UINT32_MAX && words[3] == 1);

    show_one("dvec3");
    glVertexAttribL3d(0, .1, 1e300, -3);
    CAPTURE_POINTS(1);
    SAW_EXACTLY(double, .1, 1e300, -3);
    glGetVertexAttribLdv(0, GL_CURRENT_VERTEX_ATTRIB, doubles);
    CHECK(doubles[0] == .1 && doubles[1] == 1e300);
}

TEST(integers_and_doubles_vary_between_the_vertices_of_a_primitive) {
    const double positions[][4] = {{1, 0, 0, 2}, {3, 0, 0, 4}, {5, 0, 0, 6}};
    const double tiny = 0x1p-40, others[][3] = {{0, 0, 1 + tiny}, {0, 0, 1 + tiny}, {0, 0, 1 + 2 * tiny}};
    const GLint integers[] = {1, -2, 3};
    use_shader("layout(location = 0) in dvec4 p; layout(location = 2) in dvec3 d; layout(location = 4) in int i;"
               "out vec4 seen; void main() { seen = vec4(p.x, p.w, (d.z - 1.0lf) * exp2(40.0), i); }");
    glVertexAttribLPointer(0, 4, GL_DOUBLE, 0, positions);
    glVertexAttribLPointer(2, 3, GL_DOUBLE, 0, others);
    glVertexAttribIPointer(4, 1, GL_INT, 0, integers);
    for (int index = 0; index <= 4; index += 2) glEnableVertexAttribArray(index);
    glNewList(1, GL_COMPILE);
    glDrawArrays(GL_POINTS, 0, 3);
    glEndList();
    for (int listed = 0; listed < 2; listed++) {
        begin_capture(GL_POINTS);
        if (listed) {
            glCallList(1);
        } else {
            glBegin(GL_POINTS);
            for (int element = 0; element < 3; element++) glArrayElement(element);
            glEnd();
        }
        CHECK_EQ(end_capture(), 3);
        SAW(1, 2, 1, 1, 3, 4, 1, -2, 5, 6, 2, 3);
    }
}
