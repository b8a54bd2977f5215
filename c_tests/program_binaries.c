// Program binaries through the API. crates/binary/tests/ has the format itself.
#include "spirv.h"

typedef struct {
    char bytes[2000];
    GLsizei length;
    GLenum format;
} Binary;

static const char VERTEX[] = "#version 300 es\n" TEXT(in vec4 at; out float x; void main() { gl_Position = at; x = at.x; });
static const char FRAGMENT[] = "#version 300 es\n" TEXT(
    precision highp float; uniform float red; out vec4 color; void main() { color = vec4(red, 1, 0, 1); });

static Binary binary_of(GLuint program) {
    Binary binary = {0};
    glGetProgramBinary(program, sizeof binary.bytes, &binary.length, &binary.format, binary.bytes);
    CHECK_EQ(binary.length, program_parameter(program, GL_PROGRAM_BINARY_LENGTH));
    CHECK_INTEGER(GL_NUM_PROGRAM_BINARY_FORMATS, 1);
    CHECK_INTEGER(GL_PROGRAM_BINARY_FORMATS, binary.format);
    return binary;
}

static bool load(GLuint program, const Binary *binary) {
    glProgramBinary(program, binary->format, binary->bytes, binary->length);
    return program_parameter(program, GL_LINK_STATUS);
}

static void draw_with_attribute(GLuint index) {
    static const float corners[] = {-1, -1, 3, -1, -1, 3};
    glVertexAttribPointer(index, 2, GL_FLOAT, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(index);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

TEST_IN(a_binary_holds_the_program_as_it_was_linked, VERTIGL_ES) {
    GLuint fragment = compile_shader(GL_FRAGMENT_SHADER, FRAGMENT);
    GLuint program = program_of(compile_shader(GL_VERTEX_SHADER, VERTEX), fragment);
    glShaderSource(fragment, 1, (const char *[]){"never compiled"}, NULL);
    glBindAttribLocation(program, 5, "at");
    glTransformFeedbackVaryings(program, 1, (const char *[]){"x"}, GL_SEPARATE_ATTRIBS);
    link_and_use(program);
    glBindAttribLocation(program, 6, "at");
    Binary binary = binary_of(program);

    GLuint loaded = glCreateProgram();
    CHECK(load(loaded, &binary));
    CHECK_EQ(glGetAttribLocation(loaded, "at"), 5);
    CHECK_EQ(program_parameter(loaded, GL_TRANSFORM_FEEDBACK_VARYINGS), 1);
    CHECK_EQ(program_parameter(loaded, GL_TRANSFORM_FEEDBACK_BUFFER_MODE), GL_SEPARATE_ATTRIBS);
    CHECK_EQ(program_parameter(loaded, GL_ATTACHED_SHADERS), 0);
    Binary again = binary_of(loaded);
    CHECK(!memcmp(&again, &binary, sizeof binary));
    glUseProgram(loaded);
    draw_with_attribute(5);
    CHECK_PIXEL(1, 1, 0, 255, 0, 255);
}

TEST(loading_takes_effect_at_once_and_resets_uniforms) {
    GLuint program = use_program(VERTEX, FRAGMENT);
    glUniform1f(glGetUniformLocation(program, "red"), 1);
    Binary binary = binary_of(program);
    draw_with_attribute(glGetAttribLocation(program, "at"));
    CHECK_PIXEL(1, 1, 255, 255, 0, 255);
    CHECK(load(program, &binary));
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_PIXEL(1, 1, 0, 255, 0, 255);
}

TEST(a_separable_program_stays_separable) {
    Binary binary = binary_of(glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, (const char *[]){FRAGMENT}));
    GLuint loaded = glCreateProgram();
    CHECK(load(loaded, &binary));
    CHECK(program_parameter(loaded, GL_PROGRAM_SEPARABLE));
}

TEST(a_bad_binary_fails_to_link_and_says_why) {
    GLuint program = use_program(VERTEX, FRAGMENT);
    const Binary good = binary_of(program);
    const struct { int byte; const char *reason; } cases[] = {
        {0, "not a program binary"}, {8, "version 3"}, {12, "should have"}, {100, "checksum"}};
    for (int i = 0; i < COUNT(cases); i++) {
        Binary bad = good;
        bad.bytes[cases[i].byte] ^= 2;
        CHECK(load(program, &good) && !load(program, &bad));
        CHECK_LOG(program, cases[i].reason);
        CHECK_EQ(program_parameter(program, GL_PROGRAM_BINARY_LENGTH), 0);
    }
}

TEST(calls_are_checked_before_their_pointers_are_followed) {
    GLuint program = use_program(VERTEX, FRAGMENT), shader = glCreateShader(GL_VERTEX_SHADER);
    Binary binary = binary_of(program);
    void *nowhere = (void *)1;
    GLsizei length = -1;
    CHECK_ERROR(glGetProgramBinary(program, binary.length - 1, &length, nowhere, nowhere), GL_INVALID_OPERATION);
    CHECK_EQ(length, 0);
    CHECK_ERROR(glGetProgramBinary(program, -1, NULL, nowhere, nowhere), GL_INVALID_VALUE);
    CHECK_ERROR(glGetProgramBinary(glCreateProgram(), 9999, NULL, nowhere, nowhere), GL_INVALID_OPERATION);
    CHECK_ERROR(glProgramBinary(shader, binary.format, nowhere, 99), GL_INVALID_OPERATION);
    CHECK_ERROR(glProgramBinary(program, binary.format, nowhere, -1), GL_INVALID_VALUE);
    CHECK(program_parameter(program, GL_LINK_STATUS));
    CHECK_ERROR(glProgramBinary(program, binary.format + 1, nowhere, 99), GL_INVALID_ENUM);
    CHECK(!program_parameter(program, GL_LINK_STATUS));
}
