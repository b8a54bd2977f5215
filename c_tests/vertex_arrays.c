// Vertex array objects: what they hold, and each way of setting it.
#include <stddef.h>

#include "capture.h"

CORE_TEST(names_become_objects_when_bound_or_created) {
    GLuint generated, created;
    glGenVertexArrays(1, &generated);
    glCreateVertexArrays(1, &created);
    CHECK(!glIsVertexArray(0) && !glIsVertexArray(generated) && glIsVertexArray(created));
    CHECK_ERROR(glEnableVertexArrayAttrib(generated, 0), GL_INVALID_OPERATION);
    glBindVertexArray(generated);
    CHECK(glIsVertexArray(generated) && get_integer(GL_VERTEX_ARRAY_BINDING) == (GLint)generated);
    CHECK_ERROR(glBindVertexArray(9999), GL_INVALID_OPERATION);
    CHECK(get_integer(GL_VERTEX_ARRAY_BINDING) == (GLint)generated);
    glDeleteVertexArrays(3, (GLuint[]){0, generated, 9999});
    CHECK(!glIsVertexArray(generated) && get_integer(GL_VERTEX_ARRAY_BINDING) == 0);
    CHECK_ERROR(glBindVertexArray(generated), GL_INVALID_OPERATION);
    CHECK_ERROR(glGenVertexArrays(-1, &generated), GL_INVALID_VALUE);
}

CORE_TEST(a_new_array_has_the_default_state) {
    new_bound_array();
    CHECK(get_integer(GL_MAX_VERTEX_ATTRIBS) == 32 && get_integer(GL_MAX_VERTEX_ATTRIB_BINDINGS) == 32);
    CHECK(get_integer(GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET) >= 2047 && get_integer(GL_MAX_VERTEX_ATTRIB_STRIDE) >= 2048);
    CHECK(get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) == 0);
    for (int i = 0; i < 32; i++) {
        CHECK(!attribute(i, GL_VERTEX_ATTRIB_ARRAY_ENABLED) && attribute(i, GL_VERTEX_ATTRIB_BINDING) == i);
        CHECK(attribute(i, GL_VERTEX_ATTRIB_ARRAY_SIZE) == 4 && attribute(i, GL_VERTEX_ATTRIB_ARRAY_TYPE) == GL_FLOAT);
        CHECK(!attribute(i, GL_VERTEX_ATTRIB_ARRAY_STRIDE) && !attribute(i, GL_VERTEX_ATTRIB_RELATIVE_OFFSET));
        CHECK(indexed(GL_VERTEX_BINDING_STRIDE, i) == 16 && !indexed(GL_VERTEX_BINDING_OFFSET, i));
        CHECK(!indexed(GL_VERTEX_BINDING_DIVISOR, i) && !indexed(GL_VERTEX_BINDING_BUFFER, i));
    }
}

CORE_TEST(the_core_profile_has_no_array_zero) {
    show_one("float");
    CHECK_ERROR(glEnableVertexAttribArray(0), GL_INVALID_OPERATION);
    CHECK_ERROR(glDisableVertexAttribArray(0), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttribFormat(0, 4, GL_FLOAT, GL_FALSE, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexAttribBinding(0, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindVertexBuffer(0, 0, 0, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindVertexBuffers(0, 1, NULL, NULL, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexBindingDivisor(0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(glVertexArrayElementBuffer(0, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_INVALID_OPERATION);
}

TEST(array_zero_is_an_object_in_compatibility) {
    show_one("float");
    feed(0, BUFFER_OF(float, 7));
    new_bound_array();
    CHECK(!attribute(0, GL_VERTEX_ATTRIB_ARRAY_ENABLED));
    glVertexArrayVertexBuffer(0, 0, BUFFER_OF(float, 8), 0, 4);
    glBindVertexArray(0);
    CAPTURE_POINTS(1);
    SAW(8);
}

CORE_TEST(the_array_buffer_is_read_at_the_pointer_call_and_is_no_array_state) {
    GLuint first = new_bound_array(), buffer = BUFFER_OF(float, 1, 2), other = BUFFER_OF(float, 8, 9);
    show_one("float");
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glBindBuffer(GL_ARRAY_BUFFER, other);
    new_bound_array();
    CHECK(get_integer(GL_ARRAY_BUFFER_BINDING) == (GLint)other);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glBindVertexArray(first);
    CHECK(get_integer(GL_ARRAY_BUFFER_BINDING) == 0);
    CAPTURE_POINTS(2);
    SAW(1, 2);
}

CORE_TEST(the_element_buffer_is_array_state) {
    GLuint first = new_bound_array(), indices = BUFFER_OF(GLubyte, 0);
    GLint queried;
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices);
    GLuint second = new_bound_array();
    CHECK(get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) == 0);
    glGetVertexArrayiv(first, GL_ELEMENT_ARRAY_BUFFER_BINDING, &queried);
    CHECK(queried == (GLint)indices);
    glVertexArrayElementBuffer(second, indices);
    CHECK_ERROR(glVertexArrayElementBuffer(second, 9999), GL_INVALID_OPERATION);
    CHECK(get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) == (GLint)indices);
}

CORE_TEST(an_array_refers_to_a_buffer_and_does_not_copy_it) {
    GLuint buffer = BUFFER_OF(float, 1);
    new_bound_array();
    show_one("float");
    feed(0, buffer);
    glNamedBufferData(buffer, 8, (float[]){5, 6}, GL_STREAM_DRAW);
    CAPTURE_POINTS(2);
    SAW(5, 6);
}

CORE_TEST(deleting_a_buffer_detaches_it_only_from_the_bound_array) {
    GLuint buffer = BUFFER_OF(float, 3), unbound = new_bound_array();
    show_one("float");
    feed(0, buffer);
    new_bound_array();
    feed(0, buffer);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, buffer);
    glDeleteBuffers(1, &buffer);
    CHECK(!indexed(GL_VERTEX_BINDING_BUFFER, 0) && !get_integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) && !glIsBuffer(buffer));
    CAPTURE_POINTS(1);
    SAW(0);
    BUFFER_OF(float, 4); // This may take the freed name.
    glBindVertexArray(unbound);
    CAPTURE_POINTS(1);
    SAW(3);
}

CORE_TEST(a_pointer_call_is_a_format_a_binding_and_a_buffer) {
    GLuint buffer = BUFFER_OF(float, 0);
    void *pointer;
    new_bound_array();
    glVertexAttribFormat(3, 2, GL_BYTE, GL_FALSE, 12);
    glVertexAttribBinding(3, 9);
    glVertexBindingDivisor(3, 5);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(3, 3, GL_SHORT, GL_TRUE, 0, OFFSET(40));
    CHECK(attribute(3, GL_VERTEX_ATTRIB_BINDING) == 3 && attribute(3, GL_VERTEX_ATTRIB_RELATIVE_OFFSET) == 0);
    CHECK(attribute(3, GL_VERTEX_ATTRIB_ARRAY_SIZE) == 3 && attribute(3, GL_VERTEX_ATTRIB_ARRAY_NORMALIZED));
    CHECK(attribute(3, GL_VERTEX_ATTRIB_ARRAY_STRIDE) == 0 && indexed(GL_VERTEX_BINDING_STRIDE, 3) == 6);
    CHECK(indexed(GL_VERTEX_BINDING_OFFSET, 3) == 40 && indexed(GL_VERTEX_BINDING_BUFFER, 3) == (GLint)buffer);
    CHECK(attribute(3, GL_VERTEX_ATTRIB_ARRAY_DIVISOR) == 5 && !attribute(3, GL_VERTEX_ATTRIB_ARRAY_ENABLED));
    glGetVertexAttribPointerv(3, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
    CHECK(pointer == OFFSET(40));
}

CORE_TEST(the_attribute_divisor_resets_the_binding) {
    new_bound_array();
    glVertexAttribBinding(2, 7);
    glVertexAttribDivisor(2, 3);
    CHECK(attribute(2, GL_VERTEX_ATTRIB_BINDING) == 2);
    CHECK(indexed(GL_VERTEX_BINDING_DIVISOR, 2) == 3 && indexed(GL_VERTEX_BINDING_DIVISOR, 7) == 0);
}

typedef struct {
    float position[3], normal[3];
    GLubyte color[4];
} Vertex;

CORE_TEST(interleaved_arrays_read_the_same_in_both_styles) {
    Vertex vertices[3] = {[1] = {{1, 2, 3}, {4, 5, 6}, {255, 0, 0, 0}}, [2] = {{7, 8, 9}, {1, 2, 3}, {51, 0, 0, 0}}};
    GLuint buffer = buffer_with(vertices, sizeof vertices);
    size_t base = sizeof(Vertex), offsets[] = {offsetof(Vertex, position), offsetof(Vertex, normal), offsetof(Vertex, color)};
    use_shader("layout(location = 0) in vec3 p; layout(location = 1) in vec3 n; layout(location = 2) in vec4 c;"
               "out vec3 seen; void main() { seen = vec3(p.z, n.y, c.r); }");
    for (int separate = 0; separate < 2; separate++) {
        new_bound_array();
        glBindBuffer(GL_ARRAY_BUFFER, separate ? 0 : buffer);
        for (int i = 0; i < 3; i++) {
            GLenum type = i == 2 ? GL_UNSIGNED_BYTE : GL_FLOAT;
            if (separate) {
                glVertexAttribFormat(i, i == 2 ? 4 : 3, type, i == 2, offsets[i]);
                glVertexAttribBinding(i, 31);
            } else {
                glVertexAttribPointer(i, i == 2 ? 4 : 3, type, i == 2, sizeof(Vertex), OFFSET(base + offsets[i]));
            }
            glEnableVertexAttribArray(i);
        }
        glBindVertexBuffer(31, buffer, base, sizeof(Vertex));
        CAPTURE_POINTS(2);
        SAW(3, 5, 1, 9, 2, .2f);
    }
}

CORE_TEST(one_bind_moves_every_attribute_of_a_binding) {
    new_bound_array();
    show_two();
    for (int i = 0; i < 2; i++) {
        glVertexAttribFormat(i, 1, GL_FLOAT, GL_FALSE, 4 * i);
        glVertexAttribBinding(i, 1);
    }
    glBindVertexBuffer(0, BUFFER_OF(float, 9, 9), 0, 8);
    glBindVertexBuffer(1, BUFFER_OF(float, 1, 2), 0, 8);
    CAPTURE_POINTS(1);
    SAW(0, 0); // A format does not enable its attribute.
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    CAPTURE_POINTS(1);
    SAW(1, 2);
    glBindVertexBuffer(1, BUFFER_OF(float, 0, 3, 4), 4, 8);
    CAPTURE_POINTS(1);
    SAW(3, 4);
}

CORE_TEST(direct_state_access_leaves_the_bound_array_alone) {
    GLuint array, bound = new_bound_array(), buffer = BUFFER_OF(GLshort, 0, 0, -5, 6);
    GLint value;
    GLint64 offset;
    glCreateVertexArrays(1, &array);
    glVertexArrayAttribIFormat(array, 0, 2, GL_SHORT, 2);
    glVertexArrayAttribBinding(array, 0, 4);
    glVertexArrayVertexBuffer(array, 4, buffer, 2, 4);
    glVertexArrayBindingDivisor(array, 4, 2);
    glEnableVertexArrayAttrib(array, 0);
    CHECK(get_integer(GL_VERTEX_ARRAY_BINDING) == (GLint)bound && !attribute(0, GL_VERTEX_ATTRIB_ARRAY_ENABLED));
    glGetVertexArrayIndexediv(array, 0, GL_VERTEX_ATTRIB_ARRAY_INTEGER, &value);
    CHECK(value == 1);
    glGetVertexArrayIndexediv(array, 0, GL_VERTEX_ATTRIB_ARRAY_DIVISOR, &value);
    CHECK(value == 2);
    glGetVertexArrayIndexed64iv(array, 4, GL_VERTEX_BINDING_OFFSET, &offset);
    CHECK(offset == 2);
    CHECK_ERROR(glGetVertexArrayIndexed64iv(array, 4, GL_VERTEX_ATTRIB_ARRAY_SIZE, &offset), GL_INVALID_ENUM);
    glBindVertexArray(array);
    show_one("ivec2");
    CAPTURE_POINTS(2);
    SAW_EXACTLY(int32_t, -5, 6, -5, 6);
    glDisableVertexArrayAttrib(array, 0);
    CHECK(!attribute(0, GL_VERTEX_ATTRIB_ARRAY_ENABLED));
}

CORE_TEST(multi_bind_sets_consecutive_bindings_and_skips_only_bad_ones) {
    GLuint good = BUFFER_OF(float, 0), only_named;
    glGenBuffers(1, &only_named);
    new_bound_array();
    CHECK_ERROR(glBindVertexBuffers(5, 3, (GLuint[]){good, only_named, good}, (GLintptr[]){4, 8, 12}, (GLsizei[]){20, 24, 28}), GL_INVALID_OPERATION);
    CHECK(indexed(GL_VERTEX_BINDING_OFFSET, 5) == 4 && indexed(GL_VERTEX_BINDING_STRIDE, 7) == 28);
    CHECK(indexed(GL_VERTEX_BINDING_OFFSET, 6) == 0 && indexed(GL_VERTEX_BINDING_BUFFER, 6) == 0);
    CHECK_ERROR(glBindVertexBuffers(31, 2, (GLuint[]){good, good}, (GLintptr[]){0, 0}, (GLsizei[]){4, 4}), GL_INVALID_OPERATION);
    CHECK(indexed(GL_VERTEX_BINDING_BUFFER, 31) == 0);
    glBindVertexBuffer(6, only_named, 0, 4);
    CHECK(glIsBuffer(only_named));
}

CORE_TEST(a_call_that_fails_changes_nothing) {
    GLuint buffer = BUFFER_OF(float, 6);
    new_bound_array();
    show_one("float");
    feed(0, buffer);
    glBindBuffer(GL_ARRAY_BUFFER, BUFFER_OF(float, 9, 9));
    CHECK_ERROR(glEnableVertexAttribArray(32), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribPointer(32, 1, GL_FLOAT, GL_FALSE, 0, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribPointer(0, 0, GL_FLOAT, GL_FALSE, 0, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribPointer(0, 5, GL_FLOAT, GL_FALSE, 0, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribPointer(0, 1, GL_SHORT, GL_FALSE, -1, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribPointer(0, 1, GL_RGBA, GL_FALSE, 0, NULL), GL_INVALID_ENUM);
    CHECK_ERROR(glVertexAttribFormat(0, 1, GL_SHORT, GL_FALSE, 2048), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribBinding(0, 32), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribBinding(32, 0), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexBindingDivisor(32, 1), GL_INVALID_VALUE);
    CHECK_ERROR(glVertexAttribDivisor(32, 1), GL_INVALID_VALUE);
    CHECK_ERROR(glBindVertexBuffer(32, buffer, 0, 4), GL_INVALID_VALUE);
    CHECK_ERROR(glBindVertexBuffer(0, 9999, 4, 4), GL_INVALID_OPERATION);
    CHECK_ERROR(indexed(GL_VERTEX_BINDING_STRIDE, 32), GL_INVALID_VALUE);
    CHECK_ERROR(attribute(0, GL_VERTEX_BINDING_STRIDE), GL_INVALID_ENUM);
    CAPTURE_POINTS(1);
    SAW(6);
}

TEST(generic_array_zero_wins_over_the_vertex_array) {
    use_shader("layout(location = 0) in vec4 a; out vec2 seen; void main() { seen = a.xy; }");
    glVertexPointer(2, GL_SHORT, 0, (GLshort[]){1, 2});
    glEnableClientState(GL_VERTEX_ARRAY);
    CAPTURE_POINTS(1);
    SAW(1, 2);
    glVertexAttribPointer(0, 2, GL_BYTE, GL_FALSE, 0, (GLbyte[]){3, 4});
    glEnableVertexAttribArray(0);
    CAPTURE_POINTS(1);
    SAW(3, 4);
    CHECK(get_integer(GL_VERTEX_ARRAY_TYPE) == GL_SHORT);
}
