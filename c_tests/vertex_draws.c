// Draw calls: the order of vertices, primitives, instances, restarts and errors.
#include "capture.h"

// Attribute 0 is the number of the element that it was read from.
static GLuint count_elements(void) {
    float numbers[300];
    for (int i = 0; i < 300; i++) numbers[i] = i;
    GLuint buffer = buffer_with(numbers, sizeof numbers);
    new_bound_array();
    show_one("float");
    feed(0, buffer);
    return buffer;
}

CORE_TEST(one_index_orders_all_attributes_and_may_repeat) {
    GLuint indices[] = {BUFFER_OF(GLubyte, 9, 2, 1, 0, 2), BUFFER_OF(GLushort, 9, 2, 1, 0, 2), BUFFER_OF(GLuint, 9, 2, 1, 0, 2)};
    GLenum types[] = {GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT};
    count_elements();
    show_two();
    feed(1, BUFFER_OF(float, 10, 11, 12));
    for (int i = 0; i < 3; i++) {
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices[i]);
        CHECK_EQ(CAPTURE(glDrawElements(GL_POINTS, 4, types[i], OFFSET(1 << i))), 4);
        SAW(2, 12, 1, 11, 0, 10, 2, 12);
    }
}

TEST(the_mode_decides_how_twelve_vertices_are_grouped) {
    struct { GLenum mode, captured_as; int primitives; } cases[] = {
        {GL_POINTS, GL_POINTS, 12},
        {GL_LINES, GL_LINES, 6},
        {GL_LINE_STRIP, GL_LINES, 11},
        {GL_LINE_LOOP, GL_LINES, 12},
        {GL_LINES_ADJACENCY, GL_LINES, 3},
        {GL_LINE_STRIP_ADJACENCY, GL_LINES, 9},
        {GL_TRIANGLES, GL_TRIANGLES, 4},
        {GL_TRIANGLE_STRIP, GL_TRIANGLES, 10},
        {GL_TRIANGLE_FAN, GL_TRIANGLES, 10},
        {GL_TRIANGLES_ADJACENCY, GL_TRIANGLES, 2},
        {GL_TRIANGLE_STRIP_ADJACENCY, GL_TRIANGLES, 4},
        {GL_QUADS, GL_TRIANGLES, 6},
        {GL_QUAD_STRIP, GL_TRIANGLES, 10},
        {GL_POLYGON, GL_TRIANGLES, 10},
    };
    count_elements();
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        begin_capture(cases[i].captured_as);
        glDrawArrays(cases[i].mode, 0, 12);
        CHECK_EQ(end_capture(), cases[i].primitives);
    }
}

CORE_TEST(a_divisor_serves_every_attribute_of_its_binding) {
    GLuint numbers = count_elements();
    show_two();
    feed(1, numbers);
    glVertexBindingDivisor(1, 2);
    CHECK_EQ(CAPTURE(glDrawArraysInstanced(GL_POINTS, 5, 2, 3)), 6);
    SAW(5, 0, 6, 0, 5, 0, 6, 0, 5, 1, 6, 1);
    glVertexAttribBinding(0, 1);
    CHECK_EQ(CAPTURE(glDrawArraysInstanced(GL_POINTS, 5, 1, 3)), 3);
    SAW(0, 0, 0, 0, 1, 1);
    CHECK_EQ(CAPTURE(glDrawArrays(GL_POINTS, 5, 2)), 2);
    SAW(0, 0, 0, 0);
}

CORE_TEST(built_in_inputs_describe_the_draw) {
    new_bound_array();
    use_shader("flat out int seen[5]; void main() {"
               "seen = int[](gl_VertexID, gl_InstanceID, gl_BaseVertexARB, gl_BaseInstanceARB, gl_DrawIDARB); }");
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, BUFFER_OF(GLubyte, 3, 4));
    CHECK_EQ(CAPTURE(glDrawElementsInstancedBaseVertexBaseInstance(GL_POINTS, 1, GL_UNSIGNED_BYTE, NULL, 2, 10, 7)), 2);
    SAW_EXACTLY(int32_t, 13, 0, 10, 7, 0, 13, 1, 10, 7, 0);
    CHECK_EQ(CAPTURE(glMultiDrawArrays(GL_POINTS, (GLint[]){8, 0, 9}, (GLsizei[]){1, 0, 1}, 3)), 2);
    SAW_EXACTLY(int32_t, 8, 0, 0, 0, 0, 9, 0, 0, 0, 2);
}

CORE_TEST(restart_compares_the_index_before_the_base_vertex) {
    count_elements();
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, BUFFER_OF(GLubyte, 0, 4, 5, 255, 1, 2));
    glEnable(GL_PRIMITIVE_RESTART);
    glPrimitiveRestartIndex(5);
    begin_capture(GL_LINES);
    glDrawElementsBaseVertex(GL_LINE_STRIP, 6, GL_UNSIGNED_BYTE, NULL, 1);
    CHECK_EQ(end_capture(), 3);
    SAW(1, 5, 256, 2, 2, 3);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    begin_capture(GL_LINES);
    glDrawElements(GL_LINE_STRIP, 6, GL_UNSIGNED_BYTE, NULL);
    CHECK_EQ(end_capture(), 3);
    SAW(0, 4, 4, 5, 1, 2);
    glDisable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    glPrimitiveRestartIndex(0x1FF);
    CHECK_EQ(CAPTURE(glDrawElements(GL_POINTS, 6, GL_UNSIGNED_BYTE, NULL)), 6);
    glPrimitiveRestartIndex(1);
    CAPTURE_POINTS(3);
}

CORE_TEST(captured_vertices_can_be_drawn) {
    GLuint feedback, output = buffer_with(NULL, 64);
    count_elements();
    glCreateTransformFeedbacks(1, &feedback);
    CHECK_ERROR(glDrawTransformFeedback(GL_POINTS, feedback), GL_INVALID_OPERATION);
    glTransformFeedbackBufferRange(feedback, 0, output, 4, 12);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 20, 1);
    glPauseTransformFeedback();
    glDrawArrays(GL_POINTS, 30, 1);
    glResumeTransformFeedback();
    CHECK_ERROR(glDrawArrays(GL_LINES, 0, 2), GL_INVALID_OPERATION);
    glDrawArrays(GL_POINTS, 40, 5);
    glEndTransformFeedback();
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 0);
    glBindVertexBuffer(0, output, 4, 4);
    CHECK_EQ(CAPTURE(glDrawTransformFeedback(GL_POINTS, feedback)), 3);
    SAW(20, 40, 41);
}

TEST(an_indexed_draw_without_indices_is_an_error) {
    count_elements();
    CHECK_ERROR(glDrawElements(GL_POINTS, 3, GL_UNSIGNED_INT, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glDrawElements(GL_POINTS, 3, GL_UNSIGNED_INT, OFFSET(12)), GL_INVALID_OPERATION);
    glBindVertexArray(0);
    CHECK_ERROR(glDrawElementsInstanced(GL_POINTS, 3, GL_UNSIGNED_INT, NULL, 2), GL_INVALID_OPERATION);
}

TEST(an_offset_without_its_buffer_is_never_taken_for_an_address) {
    GLuint buffer = BUFFER_OF(float, 1);
    show_two();
    glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, OFFSET(12));
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, 0, OFFSET(1 << 20));
    glDeleteBuffers(1, &buffer);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    CAPTURE_POINTS(1);
    SAW(0, 0);
}

CORE_TEST(indices_past_the_end_are_not_drawn) {
    count_elements();
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, BUFFER_OF(GLubyte, 1, 0, 2, 0, 3));
    CHECK_EQ(CAPTURE(glDrawElements(GL_POINTS, 1000, GL_UNSIGNED_SHORT, NULL)), 2);
    CHECK_EQ(CAPTURE(glDrawElements(GL_POINTS, 1, GL_UNSIGNED_SHORT, OFFSET(-2))), 0);
}

CORE_TEST(a_draw_that_fails_draws_nothing) {
    GLuint numbers = count_elements(), commands = BUFFER_OF(GLuint, 1, 1, 0, 0, 0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, BUFFER_OF(GLubyte, 0));
    begin_capture(GL_POINTS);
    CHECK_ERROR(glDrawArrays(GL_QUADS, 0, 4), GL_INVALID_ENUM);
    CHECK_ERROR(glDrawArrays(GL_POINTS, -1, 1), GL_INVALID_VALUE);
    CHECK_ERROR(glDrawArraysInstanced(GL_POINTS, 0, 1, -1), GL_INVALID_VALUE);
    CHECK_ERROR(glMultiDrawArrays(GL_POINTS, (GLint[]){0, 0}, (GLsizei[]){1, -1}, 2), GL_INVALID_VALUE);
    CHECK_ERROR(glDrawElements(GL_POINTS, 1, GL_BYTE, NULL), GL_INVALID_ENUM);
    CHECK_ERROR(glDrawRangeElements(GL_POINTS, 1, 0, 1, GL_UNSIGNED_BYTE, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, commands);
    CHECK_ERROR(glDrawArraysIndirect(GL_POINTS, OFFSET(2)), GL_INVALID_VALUE);
    CHECK_ERROR(glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_BYTE, OFFSET(4)), GL_INVALID_OPERATION);
    CHECK_ERROR(glMultiDrawArraysIndirect(GL_POINTS, NULL, 2, 0), GL_INVALID_OPERATION);
    glMapNamedBuffer(numbers, GL_READ_ONLY);
    CHECK_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_INVALID_OPERATION);
    CHECK_EQ(end_capture(), 0);
}

CORE_TEST(vertices_part_ways_at_a_branch_long_enough_to_skip) {
    count_elements();
    use_shader("layout(location = 0) in float a; out float seen; void main() {"
               "if (a < 2) { seen = a; for (int i = 0; i <= int(a); i++) seen += 10; } else seen = -a; }");
    CAPTURE_POINTS(4);
    SAW(10, 21, -2, -3);
}

TEST(an_offset_of_commands_without_their_buffer_is_an_error) {
    count_elements();
    CHECK_ERROR(glDrawArraysIndirect(GL_POINTS, OFFSET(16)), GL_INVALID_OPERATION);
    CHECK_EQ(CAPTURE(glDrawArraysIndirect(GL_POINTS, (GLuint[]){2, 1, 5, 0})), 2);
    SAW(5, 6);
}

CORE_TEST(a_command_may_start_at_the_last_vertex_number) {
    count_elements();
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, BUFFER_OF(GLuint, 20, 2, UINT32_MAX, UINT32_MAX));
    CHECK_EQ(CAPTURE(glDrawArraysIndirect(GL_POINTS, NULL)), 40);
}

CORE_TEST(feedback_resumes_only_with_the_link_that_began_it) {
    count_elements();
    GLint first = get_integer(GL_CURRENT_PROGRAM);
    begin_capture(GL_POINTS);
    glPauseTransformFeedback();
    VertiglContext *other = vertiglCreateContext(1, 1, VERTIGL_CORE, harness.context);
    vertiglMakeCurrent(other);
    glLinkProgram(first);
    vertiglMakeCurrent(harness.context);
    vertiglDestroyContext(other);
    glUseProgram(first);
    CHECK_ERROR(glResumeTransformFeedback(), GL_INVALID_OPERATION);
}
