// Queries, conditional rendering, and reading state back.
#define _GNU_SOURCE
#include "check.h"
#include "host.h"

static GLuint count_samples(GLenum target, float right) {
    GLuint query;
    glGenQueries(1, &query);
    glBeginQuery(target, query);
    glRectf(-1, -1, right, 1);
    glEndQuery(target);
    return query;
}

static GLuint64 result(GLuint query) {
    GLuint64 value = -1;
    glGetQueryObjectui64v(query, GL_QUERY_RESULT, &value);
    return value;
}

TEST(an_occlusion_query_counts_only_its_own_draws) {
    glRectf(-1, -1, 1, 1);
    GLuint half = count_samples(GL_SAMPLES_PASSED, 0), any = count_samples(GL_ANY_SAMPLES_PASSED, 1);
    glRectf(-1, -1, 1, 1);
    CHECK_EQ(result(half), SIZE * SIZE / 2);
    CHECK_EQ(result(any), 1);
    CHECK_ERROR(glBeginQuery(GL_PRIMITIVES_GENERATED, half), GL_INVALID_OPERATION);
    glBeginQuery(GL_SAMPLES_PASSED, half);
    CHECK_ERROR(glBeginQuery(GL_ANY_SAMPLES_PASSED, any), GL_INVALID_OPERATION);
    CHECK_ERROR(result(half), GL_INVALID_OPERATION);
    glEndQuery(GL_SAMPLES_PASSED);
    CHECK_EQ(result(half), 0);
}

TEST(conditional_rendering_discards_draws_and_clears) {
    GLuint none = count_samples(GL_SAMPLES_PASSED, -1), some = count_samples(GL_SAMPLES_PASSED, 1);
    glColor3f(0, 1, 0);
    glBeginConditionalRender(none, GL_QUERY_WAIT);
    glClear(GL_COLOR_BUFFER_BIT);
    glRectf(-1, -1, 1, 1);
    glEndConditionalRender();
    CHECK_PIXEL(0, 0, 255, 255, 255, 255);
    glBeginConditionalRender(some, GL_QUERY_NO_WAIT);
    glRectf(-1, -1, 1, 1);
    glEndConditionalRender();
    CHECK_PIXEL(0, 0, 0, 255, 0, 255);
    CHECK_ERROR(glEndConditionalRender(), GL_INVALID_OPERATION);
}

TEST(an_elapsed_time_lies_between_the_timestamps_around_it) {
    GLuint stamps[2];
    glGenQueries(2, stamps);
    glQueryCounter(stamps[0], GL_TIMESTAMP);
    GLuint elapsed = count_samples(GL_TIME_ELAPSED, 1);
    glQueryCounter(stamps[1], GL_TIMESTAMP);
    CHECK(result(elapsed) > 0 && result(stamps[0]) + result(elapsed) <= result(stamps[1]));
}

TEST(state_converts_to_the_type_asked_for) {
    GLint color[4];
    GLboolean is_wide;
    GLdouble function;
    glClearColor(1, 0, 0, 0);
    glLineWidth(2.6f);
    glGetIntegerv(GL_COLOR_CLEAR_VALUE, color);
    glGetBooleanv(GL_LINE_WIDTH, &is_wide);
    glGetDoublev(GL_DEPTH_FUNC, &function);
    CHECK(color[0] == 0x7FFFFFFF && color[1] == 0 && is_wide == GL_TRUE && function == GL_LESS);
    CHECK_INTEGER(GL_LINE_WIDTH, 3);
    CHECK_INTEGER(GL_DITHER, 1);
    CHECK_ERROR(get_integer(GL_TRIANGLES), GL_INVALID_ENUM);
}

TEST_IN(the_core_profile_lists_extensions_one_by_one_and_has_no_legacy_state, VERTIGL_CORE) {
    GLint count = get_integer(GL_NUM_EXTENSIONS);
    CHECK_ERROR(glGetString(GL_EXTENSIONS), GL_INVALID_ENUM);
    for (int i = 0; i < count; i++) CHECK(strcmp((const char *)glGetStringi(GL_EXTENSIONS, i), "GL_ARB_compatibility"));
    CHECK_ERROR(glGetStringi(GL_EXTENSIONS, count), GL_INVALID_VALUE);
    CHECK_ERROR(glEnable(GL_LIGHTING), GL_INVALID_ENUM);
    CHECK_ERROR(get_integer(GL_MATRIX_MODE), GL_INVALID_ENUM);
    CHECK_INTEGER(GL_CONTEXT_PROFILE_MASK, GL_CONTEXT_CORE_PROFILE_BIT);
}

TEST(a_denormal_is_kept_whatever_the_floating_point_mode) {
    const float tiny = 1e-42f;
    float depth = 0, lod = 0;
    IN_CHILD {
        FloatMode usual = swap_float_mode(hostile_float_mode(0));
        glClearDepthf(tiny);
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MIN_LOD, tiny);
        set_float_mode(usual);
        glGetFloatv(GL_DEPTH_CLEAR_VALUE, &depth);
        glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_MIN_LOD, &lod);
        CHECK_NEAR(depth, tiny, 0);
        CHECK_NEAR(lod, tiny, 0);
    }
}

TEST(an_inverted_condition_draws_if_nothing_passed) {
    GLuint none = count_samples(GL_SAMPLES_PASSED, -1), some = count_samples(GL_SAMPLES_PASSED, 1);
    for (int i = 0; i < 2; i++) {
        glColor3f(i, !i, 0);
        glBeginConditionalRender(i ? some : none, GL_QUERY_BY_REGION_WAIT_INVERTED);
        glRectf(-1, -1, 1, 1);
        glEndConditionalRender();
    }
    CHECK_PIXEL(0, 0, 0, 255, 0, 255);
}

TEST(results_go_to_a_buffer_in_the_size_asked_for) {
    GLuint query = count_samples(GL_SAMPLES_PASSED, 1), words[5] = {7, 7, 7, 7, 7};
    GLuint buffer = new_buffer(GL_QUERY_BUFFER, sizeof words, words);
    CHECK_INTEGER(GL_QUERY_BUFFER_BINDING, buffer);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT_AVAILABLE, (GLuint *)0);
    glGetQueryBufferObjectui64v(query, buffer, GL_QUERY_RESULT_NO_WAIT, 8);
    glGetBufferSubData(GL_QUERY_BUFFER, 0, sizeof words, words);
    CHECK(!memcmp(words, (GLuint[]){1, 7, SIZE * SIZE, 0, 7}, sizeof words));
    CHECK_ERROR(glGetQueryBufferObjecti64v(query, buffer, GL_QUERY_RESULT, 16), GL_INVALID_OPERATION);
    CHECK_ERROR(glGetQueryBufferObjectiv(query, buffer, GL_QUERY_RESULT, -4), GL_INVALID_VALUE);
}

TEST(a_framebuffer_with_nothing_attached_counts_samples) {
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 100);
    CHECK_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 70);
    glViewport(0, 0, 200, 200);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    CHECK_EQ(result(count_samples(GL_SAMPLES_PASSED, 1)), 100 * 70);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_SAMPLES, 2);
    CHECK_INTEGER(GL_SAMPLES, 4);
    CHECK_EQ(result(count_samples(GL_SAMPLES_PASSED, 1)), 4 * 100 * 70);
    GLint samples;
    glGetFramebufferParameteriv(GL_READ_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_SAMPLES, &samples);
    CHECK_EQ(samples, 2);
    CHECK_ERROR(glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, -1), GL_INVALID_VALUE);
    CHECK_ERROR(glNamedFramebufferParameteri(0, GL_FRAMEBUFFER_DEFAULT_WIDTH, 1), GL_INVALID_OPERATION);
}

TEST(counts_come_from_the_parameter_buffer_and_from_transform_feedback) {
    GLuint program = assemble_program("void main() { gl_Position = vec4(0); }", NULL), query, object;
    glTransformFeedbackVaryings(program, 1, (const char *[]){"gl_Position"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
    new_buffer(GL_DRAW_INDIRECT_BUFFER, 48, (GLuint[]){1, 1, 0, 0, 2, 1, 0, 0, 4, 1, 0, 0});
    CHECK_ERROR(glMultiDrawArraysIndirectCount(GL_POINTS, NULL, 0, 3, 0), GL_INVALID_OPERATION);
    new_buffer(GL_PARAMETER_BUFFER, 8, (GLuint[]){2, 100});
    CHECK_ERROR(glMultiDrawArraysIndirectCount(GL_POINTS, NULL, 2, 3, 0), GL_INVALID_VALUE);
    CHECK_ERROR(glMultiDrawArraysIndirectCount(GL_POINTS, NULL, 8, 3, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glMultiDrawArraysIndirectCount(GL_POINTS, NULL, 0, 4, 0), GL_INVALID_OPERATION);
    glNewList(1, GL_COMPILE);
    CHECK_ERROR(glDrawArraysIndirect(GL_POINTS, NULL), GL_INVALID_OPERATION);
    glEndList();

    object = bind_new(glGenTransformFeedbacks, glBindTransformFeedback, GL_TRANSFORM_FEEDBACK);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, new_buffer(GL_ARRAY_BUFFER, 1000, NULL));
    glBeginTransformFeedback(GL_POINTS);
    glMultiDrawArraysIndirectCount(GL_POINTS, NULL, 0, 3, 0);
    glMultiDrawArraysIndirectCount(GL_POINTS, NULL, 4, 3, 0);
    glEndTransformFeedback();
    glGenQueries(1, &query);
    glBeginQuery(GL_PRIMITIVES_GENERATED, query);
    glDrawTransformFeedbackInstanced(GL_POINTS, object, 5);
    glEndQuery(GL_PRIMITIVES_GENERATED);
    CHECK_EQ(result(query), 5 * (3 + 7));
    CHECK_ERROR(glDrawTransformFeedbackInstanced(GL_POINTS, object, -1), GL_INVALID_VALUE);
    CHECK_ERROR(glDrawTransformFeedbackStreamInstanced(GL_POINTS, object, 4, 1), GL_INVALID_VALUE);
}
