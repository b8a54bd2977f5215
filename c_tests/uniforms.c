// Uniforms and uniform blocks: setting, reading, and what draws see of them.

#include "check.h"

static GLuint program;

// A fragment shader with these declarations that paints this colour.
static void paint(const char *declarations, const char *color) {
    char source[1000];
    snprintf(source, sizeof source,
             "#version 330 compatibility\n#extension GL_ARB_gpu_shader_fp64 : require\n"
             "#extension GL_ARB_explicit_uniform_location : require\n%s\nvoid main() { gl_FragColor = vec4(%s); }",
             declarations, color);
    program = use_program(NULL, source);
}

static GLint at(const char *name) { return glGetUniformLocation(program, name); }

static float read_float(const char *name, int component) {
    float values[16] = {-99};
    glGetUniformfv(program, at(name), values);
    return values[component];
}

TEST(each_draw_sees_the_value_of_its_time) {
    paint("uniform vec4 color = vec4(1, 0, 0, 1);", "color");
    glRectf(-1, -1, 0, 1);
    glUniform4f(at("color"), 0, 1, 0, 1);
    glRectf(0, -1, 1, 1);
    glUniform4f(at("color"), 0, 0, 1, 1);
    CHECK_PIXEL(1, 1, 255, 0, 0, 255);
    CHECK_PIXEL(SIZE - 1, 1, 0, 255, 0, 255);
    glLinkProgram(program);
    CHECK_EQ(read_float("color", 0), 1);
}

TEST(a_uniform_reaches_every_stage_that_uses_it) {
    program = use_program("uniform float pad, u; void main() { gl_Position = gl_Vertex; gl_FrontColor = vec4(pad, u, 0, 0); }",
                          "uniform float u; void main() { gl_FragColor = gl_Color + vec4(0, 0, u, 1); }");
    glUseProgram(0);
    CHECK_ERROR(glUniform1f(at("u"), 1), GL_INVALID_OPERATION);
    glProgramUniform1f(program, at("u"), 1);
    glUseProgram(program);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(1, 1, 0, 255, 255, 255);
}

TEST(a_negative_value_reads_as_the_nearest_unsigned_one) {
    paint("uniform vec2 v = vec2(-4, 2.75);", "v, v");
    GLuint values[2];
    glGetUniformuiv(program, at("v"), values);
    CHECK_EQ(values[0], 0);
    CHECK_EQ(values[1], 3);
}

TEST(calls_must_suit_the_type) {
    paint("uniform vec2 v; uniform bool b; uniform sampler2D s; uniform double d;", "texture(s, v).xy, b, d");
    glUniform2f(at("v"), 1, 2);
    CHECK_ERROR(glUniform2i(at("v"), 3, 4), GL_INVALID_OPERATION);
    CHECK_ERROR(glUniform3f(at("v"), 3, 4, 5), GL_INVALID_OPERATION);
    CHECK_ERROR(glUniform2fv(at("v"), 2, (float[4]){0}), GL_INVALID_OPERATION);
    CHECK_ERROR(glUniform2fv(at("v"), -1, (float[4]){0}), GL_INVALID_VALUE);
    CHECK_EQ(read_float("v", 1), 2);
    CHECK_ERROR(glUniform1f(at("s"), 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glUniform1i(at("s"), get_integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS)), GL_INVALID_VALUE);
    CHECK_ERROR(glUniform1f(at("d"), 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glUniform1f(-1, 0), GL_NO_ERROR);
    CHECK_ERROR(glUniform1f(-2, 0), GL_INVALID_OPERATION);
    glUniform1f(at("b"), -0.25f);
    CHECK_EQ(read_float("b", 0), 1);
    double third;
    glUniform1d(at("d"), 1.0 / 3);
    glGetUniformdv(program, at("d"), &third);
    CHECK_NEAR(third, 1.0 / 3, 0);
    CHECK_ERROR(glGetnUniformdvARB(program, at("d"), 7, &third), GL_INVALID_OPERATION);
}

TEST(arrays_stop_at_their_end_and_matrices_transpose) {
    paint("uniform float a[3], next; uniform mat2x3 m;", "a[2], next, m[1].xy");
    glUniform1fv(at("a[1]"), 4, (float[]){1, 2, 3, 4});
    CHECK(read_float("a", 0) == 0 && read_float("a[2]", 0) == 2 && read_float("next", 0) == 0);
    CHECK_EQ(at("a[3]"), -1);
    glUniformMatrix2x3fv(at("m"), 1, GL_TRUE, (float[]){1, 2, 3, 4, 5, 6});
    CHECK(read_float("m", 1) == 3 && read_float("m", 3) == 2);
}

TEST(the_explicit_location_of_an_inactive_uniform_is_ignored) {
    paint("layout(location = 7) uniform float idle; layout(location = 3) uniform float a[2];", "a[0]");
    CHECK(at("a[1]") == 4 && at("idle") == -1);
    CHECK_ERROR(glUniform1f(7, 1), GL_NO_ERROR);
    CHECK_ERROR(glUniform1f(6, 1), GL_INVALID_OPERATION);
}

TEST(display_lists_copy_the_values) {
    paint("uniform vec2 v;", "v, v");
    float values[] = {5, 6};
    glNewList(1, GL_COMPILE);
    glUniform2fv(at("v"), 1, values);
    glEndList();
    values[1] = 7;
    CHECK_EQ(read_float("v", 1), 0);
    glCallList(1);
    CHECK_EQ(read_float("v", 1), 6);
}

TEST(built_in_state_follows_the_context_that_draws) {
    paint("", "gl_Fog.color.rg, gl_DepthRange.near, 1");
    glFogfv(GL_FOG_COLOR, (float[]){1, 0, 0, 0});
    VertiglContext *other = vertiglCreateContext(SIZE, SIZE, 0, harness.context);
    vertiglMakeCurrent(other);
    glFogfv(GL_FOG_COLOR, (float[]){0, 1, 0, 0});
    glUseProgram(program);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(1, 1, 0, 255, 0, 255);
    vertiglMakeCurrent(harness.context);
    vertiglDestroyContext(other);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(1, 1, 255, 0, 0, 255);
    glDepthRange(1, 1);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(1, 1, 255, 0, 255, 255);
}

TEST(blocks_report_their_layout_and_follow_their_binding) {
    paint("uniform Colors { float pad; vec3 rgb; } colors[2];", "colors[1].rgb, 1");
    GLuint block = glGetUniformBlockIndex(program, "Colors[1]"), index, buffer;
    GLint offset, size;
    glGetUniformIndices(program, 1, (const char *[]){"Colors.rgb"}, &index);
    glGetActiveUniformsiv(program, 1, &index, GL_UNIFORM_OFFSET, &offset);
    glGetActiveUniformBlockiv(program, block, GL_UNIFORM_BLOCK_DATA_SIZE, &size);
    CHECK(offset == 16 && size == 32 && at("Colors.rgb") == -1);

    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_UNIFORM_BUFFER, 5, buffer);
    glBufferData(GL_UNIFORM_BUFFER, size, (float[8]){[5] = 1}, GL_STATIC_DRAW);
    glRectf(-1, -1, 0, 1);
    glUniformBlockBinding(program, block, 5);
    glRectf(0, -1, 1, 1);
    CHECK_PIXEL(1, 1, 0, 0, 0, 255);
    CHECK_PIXEL(SIZE - 1, 1, 0, 255, 0, 255);
    CHECK_ERROR(glUniformBlockBinding(program, 2, 0), GL_INVALID_VALUE);
    CHECK_ERROR(glUniformBlockBinding(program, block, get_integer(GL_MAX_UNIFORM_BUFFER_BINDINGS)), GL_INVALID_VALUE);
}
