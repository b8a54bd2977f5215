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
