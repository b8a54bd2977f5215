// Geometry shaders with several invocations and streams, the layouts of transform feedback, and what queries count.
#include "stages.h"

// For each point: each of three invocations emits to stream 0, and the last emits twice to stream 2 as well.
static void use_two_streams(void) {
    USE_STAGES(.captured = {"first", "gl_NextBuffer", "gl_SkipComponents1", "third"},
               .geometry = "layout(points, invocations = 3) in; layout(points, max_vertices = 3) out;"
               "layout(stream = 0) out float first; layout(stream = 2) out float third;"
               "void main() { for (int i = 0; i < 2 && gl_InvocationID == 2; i++) {"
               "    third = 10 * gl_PrimitiveIDIn + i; EmitStreamVertex(2); }"
               "  first = 10 * gl_PrimitiveIDIn + gl_InvocationID; EmitStreamVertex(0); }");
}

// Its words start as -1.
static GLuint bind_output(GLuint binding, int words) {
    for (int i = 0; i < words; i++) captured.floats[i] = -1;
    GLuint buffer = buffer_with(&captured, 4 * words);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, binding, buffer);
    return buffer;
}

static void capture_points(int count) {
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, count);
    glEndTransformFeedback();
}

CORE_TEST(each_stream_fills_its_own_buffers_in_order) {
    use_two_streams();
    GLuint first = bind_output(0, 10), third = bind_output(1, 11);
    for (int stream = 0; stream < 3; stream++) {
        begin_query(GL_PRIMITIVES_GENERATED, stream);
        begin_query(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, stream);
        begin_query(GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW, stream);
    }
    CHECK_EQ(COUNTED(GL_TRANSFORM_FEEDBACK_OVERFLOW, capture_points(3)), true);
    const int generated[] = {9, 0, 6}, written[] = {9, 0, 5};
    for (int stream = 0; stream < 3; stream++) {
        CHECK_EQ(end_query(GL_PRIMITIVES_GENERATED, stream), generated[stream]);
        CHECK_EQ(end_query(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, stream), written[stream]);
        CHECK_EQ(end_query(GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW, stream), stream == 2);
    }
    glGetNamedBufferSubData(first, 0, 40, &captured);
    SAW(0, 1, 2, 10, 11, 12, 20, 21, 22, -1);
    glGetNamedBufferSubData(third, 0, 44, &captured);
    SAW(-1, 0, -1, 1, -1, 10, -1, 11, -1, 20, -1);

    for (int stream = 0; stream < 3; stream++)
        CHECK_EQ(COUNTED(GL_VERTICES_SUBMITTED, glDrawTransformFeedbackStreamInstanced(GL_POINTS, 0, stream, 2)),
                 2 * written[stream]);
    CHECK_ERROR(glDrawTransformFeedbackStream(GL_POINTS, 0, get_integer(GL_MAX_VERTEX_STREAMS)), GL_INVALID_VALUE);
}

CORE_TEST(only_the_first_stream_is_rasterized) {
    USE_STAGES(.geometry = "layout(points) in; layout(points, max_vertices = 2) out; void main() {"
               "  gl_Position = vec4(0, 0, 0, 1); EmitStreamVertex(1); gl_Position = vec4(0, 0, 0, 1); EmitStreamVertex(0); }",
               .fragment = "out vec4 color; void main() { color = vec4(1); }");
    CHECK_EQ(COUNTED(GL_SAMPLES_PASSED, glDrawArrays(GL_POINTS, 0, 5)), 5);
}

CORE_TEST(qualifiers_place_outputs_and_leave_the_gaps) {
    USE_STAGES(.vertex = "layout(xfb_buffer = 2, xfb_stride = 20, xfb_offset = 12) out float a;"
               "layout(xfb_buffer = 2, xfb_offset = 0) out vec2 b; void main() { a = gl_VertexID; b = vec2(7, 8); }");
    CHECK_ERROR(glBeginTransformFeedback(GL_POINTS), GL_INVALID_OPERATION);
    GLuint buffer = bind_output(2, 14);
    capture_points(3);
    glGetNamedBufferSubData(buffer, 0, 56, &captured);
    SAW(7, 8, -1, 0, -1, 7, 8, -1, 1, -1, -1, -1, -1, -1);
}

CORE_TEST(overflow_can_be_the_condition_of_rendering) {
    use_two_streams();
    bind_output(0, 3);
    bind_output(1, 4);
    for (int points = 1; points <= 2; points++) {
        GLuint overflow = begin_query(GL_TRANSFORM_FEEDBACK_OVERFLOW, 0);
        capture_points(points);
        glEndQuery(GL_TRANSFORM_FEEDBACK_OVERFLOW);
        glBeginConditionalRender(overflow, GL_QUERY_WAIT);
        CHECK_EQ(COUNTED(GL_VERTICES_SUBMITTED, glDrawArrays(GL_POINTS, 0, 1)), points - 1);
        glEndConditionalRender();
    }
}

CORE_TEST(special_names_and_indices_have_their_errors) {
    const char *next[] = {"gl_NextBuffer", "gl_NextBuffer", "gl_NextBuffer", "gl_NextBuffer"}, *skip = "gl_SkipComponents2";
    GLuint program = glCreateProgram(), query;
    CHECK_ERROR(glTransformFeedbackVaryings(program, 1, &skip, GL_SEPARATE_ATTRIBS), GL_INVALID_OPERATION);
    CHECK_ERROR(glTransformFeedbackVaryings(program, 3, next, GL_INTERLEAVED_ATTRIBS), GL_NO_ERROR);
    CHECK_ERROR(glTransformFeedbackVaryings(program, 4, next, GL_INTERLEAVED_ATTRIBS), GL_INVALID_OPERATION);
    CHECK_ERROR(glTransformFeedbackVaryings(program, 5, OFFSET(8), GL_SEPARATE_ATTRIBS), GL_INVALID_VALUE);
    glGenQueries(1, &query);
    CHECK_ERROR(glBeginQueryIndexed(GL_PRIMITIVES_GENERATED, get_integer(GL_MAX_VERTEX_STREAMS), query), GL_INVALID_VALUE);
    CHECK_ERROR(glBeginQueryIndexed(GL_SAMPLES_PASSED, 1, query), GL_INVALID_VALUE);
    glBeginQueryIndexed(GL_PRIMITIVES_GENERATED, 1, query);
    CHECK_ERROR(glEndQuery(GL_PRIMITIVES_GENERATED), GL_INVALID_OPERATION);
    CHECK_EQ(end_query(GL_PRIMITIVES_GENERATED, 1), 0);
}

CORE_TEST(statistics_count_the_work_of_every_stage) {
    // Two patches, each of four vertices and two triangles that cover the image.
    USE_STAGES(.control = "layout(vertices = 2) out; void main() { gl_TessLevelOuter = float[](1, 1, 1, 1); }",
               .evaluation = "layout(quads) in; void main() { gl_Position = vec4(2 * gl_TessCoord.xy - 1, 0, 1); }",
               .geometry = "layout(triangles, invocations = 3) in; layout(triangle_strip, max_vertices = 3) out; void main() {"
               "  for (int i = 0; i < 3 && gl_InvocationID > 0; i++) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } }",
               .fragment = "out vec4 color; void main() { color = vec4(1); }");
    const struct {
        GLenum target;
        int count;
    } expected[] = {{GL_VERTICES_SUBMITTED, 6}, {GL_PRIMITIVES_SUBMITTED, 2}, {GL_VERTEX_SHADER_INVOCATIONS, 6},
                    {GL_TESS_CONTROL_SHADER_PATCHES, 2}, {GL_TESS_EVALUATION_SHADER_INVOCATIONS, 8},
                    {GL_GEOMETRY_SHADER_INVOCATIONS, 12}, {GL_GEOMETRY_SHADER_PRIMITIVES_EMITTED, 8},
                    {GL_CLIPPING_INPUT_PRIMITIVES, 8}, {GL_CLIPPING_OUTPUT_PRIMITIVES, 8},
                    {GL_FRAGMENT_SHADER_INVOCATIONS, 4 * SIZE * SIZE}, {GL_COMPUTE_SHADER_INVOCATIONS, 0}};
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    for (int i = 0; i < COUNT(expected); i++) begin_query(expected[i].target, 0);
    glDrawArraysInstanced(GL_PATCHES, 0, 3, 2);
    for (int i = 0; i < COUNT(expected); i++) CHECK_EQ(end_query(expected[i].target, 0), expected[i].count);
}
