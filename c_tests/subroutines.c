// Choosing a shader's subroutines, which is state of the context.
#include "capture.h"

static const char SHADER[] =
    "#version 450\n"
    "subroutine float Step(float x); subroutine float Start();"
    "layout(index = 0) subroutine(Step) float twice(float x) { return 2 * x; }"
    "layout(index = 1) subroutine(Step) float next(float x) { return x + 1; }"
    "layout(index = 3) subroutine(Start) float three() { return 3; }"
    "layout(location = 0) subroutine uniform Start start; layout(location = 2) subroutine uniform Step steps[2];"
    "out float seen; void main() { seen = steps[1](steps[0](start())); }";

enum { TWICE, NEXT, THREE = 3, IGNORED = 1000 };

static GLuint use_steps(void) {
    GLuint program = assemble_program(SHADER, NULL);
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
    glTransformFeedbackVaryings(program, 1, (const char *[]){"seen"}, GL_INTERLEAVED_ATTRIBS);
    new_bound_array();
    return link_and_use(program);
}

static void choose(GLuint first, GLuint second) {
    glUniformSubroutinesuiv(GL_VERTEX_SHADER, 4, (const GLuint[]){THREE, IGNORED, first, second});
}

static GLuint chosen(GLint location) {
    GLuint index = 12345;
    glGetUniformSubroutineuiv(GL_VERTEX_SHADER, location, &index);
    return index;
}

static float result(void) {
    CAPTURE_POINTS(1);
    return captured.floats[0];
}

static GLint stage_value(GLuint program, GLenum stage, GLenum pname) {
    GLint value = -12345;
    glGetProgramStageiv(program, stage, pname, &value);
    return value;
}

CORE_TEST(each_draw_keeps_the_choice_that_it_was_made_with) {
    use_steps();
    begin_capture(GL_POINTS);
    for (int i = 0; i < 4; i++) {
        choose(i & 1, i >> 1);
        glDrawArrays(GL_POINTS, 0, 1);
    }
    end_capture();
    SAW(12, 8, 7, 5);
    CHECK(chosen(0) == THREE && chosen(1) == GL_INVALID_INDEX && chosen(3) == NEXT);
}

CORE_TEST(a_change_of_program_restores_the_defaults) {
    GLuint program = use_steps(), initial = chosen(2), pipeline;
    float by_default = result();
    glCreateProgramPipelines(1, &pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, program);
    for (int change = 0; change < 4; change++) {
        if (change == 2) glUseProgram(0), glBindProgramPipeline(pipeline);
        choose(!initial, !initial);
        CHECK(result() != by_default);
        if (change == 0) glUseProgram(program);
        if (change == 1) glLinkProgram(program);
        if (change == 2) glBindProgramPipeline(pipeline);
        if (change == 3) glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, program);
        CHECK_EQ(chosen(2), initial);
        CHECK_NEAR(result(), by_default, 0);
    }
}

CORE_TEST(contexts_that_share_a_program_choose_apart) {
    GLuint program = use_steps();
    choose(TWICE, NEXT);
    VertiglContext *other = vertiglCreateContext(SIZE, SIZE, VERTIGL_CORE, harness.context);
    vertiglMakeCurrent(other);
    glUseProgram(program);
    new_bound_array();
    choose(NEXT, TWICE);
    CHECK_NEAR(result(), 8, 0);
    vertiglMakeCurrent(harness.context);
    vertiglDestroyContext(other);
    CHECK_NEAR(result(), 7, 0);
}

CORE_TEST(a_refused_choice_changes_nothing) {
    CHECK_ERROR(choose(NEXT, NEXT), GL_INVALID_OPERATION);
    use_steps();
    choose(NEXT, TWICE);
    CHECK_ERROR(choose(TWICE, THREE), GL_INVALID_OPERATION);
    CHECK_ERROR(choose(TWICE, 2), GL_INVALID_VALUE);
    CHECK_ERROR(choose(TWICE, 4), GL_INVALID_VALUE);
    CHECK_ERROR(glUniformSubroutinesuiv(GL_VERTEX_SHADER, 3, OFFSET(4)), GL_INVALID_VALUE);
    CHECK_ERROR(glUniformSubroutinesuiv(GL_FRAGMENT_SHADER, 4, OFFSET(4)), GL_INVALID_OPERATION);
    CHECK_ERROR(glUniformSubroutinesuiv(GL_RGBA, 4, OFFSET(4)), GL_INVALID_ENUM);
    CHECK_ERROR(chosen(4), GL_INVALID_VALUE);
    CHECK_NEAR(result(), 8, 0);
}

CORE_TEST(both_kinds_of_query_describe_them) {
    GLuint program = use_steps();
    CHECK_EQ(stage_value(program, GL_VERTEX_SHADER, GL_ACTIVE_SUBROUTINE_UNIFORMS), 2);
    CHECK_EQ(stage_value(program, GL_VERTEX_SHADER, GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS), 4);
    CHECK_EQ(stage_value(program, GL_VERTEX_SHADER, GL_ACTIVE_SUBROUTINE_UNIFORM_MAX_LENGTH), sizeof "steps[0]");
    CHECK_EQ(stage_value(program, GL_FRAGMENT_SHADER, GL_ACTIVE_SUBROUTINES), 0);
    CHECK_EQ(glGetSubroutineIndex(program, GL_VERTEX_SHADER, "three"), THREE);
    CHECK_EQ(glGetProgramResourceIndex(program, GL_VERTEX_SUBROUTINE, ""), GL_INVALID_INDEX);
    CHECK_EQ(glGetSubroutineUniformLocation(program, GL_VERTEX_SHADER, "steps[1]"), 3);
    CHECK_EQ(glGetUniformLocation(program, "start"), -1);
    char name[20] = "";
    glGetActiveSubroutineName(program, GL_VERTEX_SHADER, THREE, sizeof name, NULL, name);
    CHECK_STRING(name, "three");
    GLint compatible[3] = {-1, -1, -1};
    GLuint steps = glGetProgramResourceIndex(program, GL_VERTEX_SUBROUTINE_UNIFORM, "steps");
    glGetActiveSubroutineUniformiv(program, GL_VERTEX_SHADER, steps, GL_COMPATIBLE_SUBROUTINES, compatible);
    CHECK(compatible[0] == TWICE && compatible[1] == NEXT && compatible[2] == -1);
}
