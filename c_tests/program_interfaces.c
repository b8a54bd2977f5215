// Asking a program for its resources, by interface.
#include "check.h"

static const char VERTEX[] =
    "#version 330\n"
    "layout(location = 2) in vec4 corners[2]; uniform Shared { vec4 first; layout(row_major) mat4 turn; };"
    "uniform float scale; out Block { vec2 place; } block;"
    "void main() { gl_Position = corners[gl_VertexID] * turn * scale; block.place = first.xy; }";
static const char FRAGMENT[] =
    "#version 330\n"
    "layout(location = 1) out vec4 colors[2]; void main() { colors[0] = colors[1] = gl_FragCoord; gl_FragDepth = 0.5; }";

static GLint property(GLuint program, GLenum interface, const char *name, GLenum which) {
    GLint value = -12345;
    glGetProgramResourceiv(program, interface, glGetProgramResourceIndex(program, interface, name), 1, &which, 1, NULL, &value);
    return value;
}

static GLint parameter(GLuint program, GLenum interface, GLenum which) {
    GLint value = -12345;
    glGetProgramInterfaceiv(program, interface, which, &value);
    return value;
}

TEST(inputs_and_outputs_are_those_of_the_first_and_last_stage) {
    GLuint both = use_program(VERTEX, FRAGMENT), vertex = use_program(VERTEX, NULL), fragment = use_program(NULL, FRAGMENT);
    CHECK_EQ(parameter(both, GL_PROGRAM_INPUT, GL_ACTIVE_RESOURCES), 2);
    CHECK_EQ(property(both, GL_PROGRAM_INPUT, "gl_VertexID", GL_LOCATION), -1);
    CHECK_EQ(property(both, GL_PROGRAM_INPUT, "corners", GL_NAME_LENGTH), sizeof "corners[0]");
    CHECK_EQ(glGetProgramResourceLocation(both, GL_PROGRAM_INPUT, "corners[1]"), 3);
    CHECK_EQ(glGetProgramResourceIndex(both, GL_PROGRAM_INPUT, "corners[1]"), GL_INVALID_INDEX);
    CHECK_EQ(parameter(both, GL_PROGRAM_OUTPUT, GL_MAX_NAME_LENGTH), sizeof "gl_FragDepth");
    CHECK_EQ(property(both, GL_PROGRAM_OUTPUT, "colors[0]", GL_LOCATION), 1);
    CHECK_EQ(glGetProgramResourceLocationIndex(both, GL_PROGRAM_OUTPUT, "colors"), 0);
    CHECK_EQ(parameter(vertex, GL_PROGRAM_OUTPUT, GL_ACTIVE_RESOURCES), 2);
    CHECK_EQ(property(vertex, GL_PROGRAM_OUTPUT, "Block.place", GL_TYPE), GL_FLOAT_VEC2);
    CHECK_EQ(property(vertex, GL_PROGRAM_OUTPUT, "gl_Position", GL_REFERENCED_BY_VERTEX_SHADER), 1);
    CHECK_EQ(property(fragment, GL_PROGRAM_INPUT, "gl_FragCoord", GL_REFERENCED_BY_FRAGMENT_SHADER), 1);
}

TEST(uniforms_have_the_indices_of_the_older_queries) {
    GLuint program = use_program(VERTEX, FRAGMENT), indices[2];
    glGetUniformIndices(program, 2, (const char *[]){"first", "turn"}, indices);
    CHECK_EQ(property(program, GL_UNIFORM, "turn", GL_OFFSET), 16);
    CHECK_EQ(property(program, GL_UNIFORM, "turn", GL_IS_ROW_MAJOR), 1);
    CHECK_EQ(property(program, GL_UNIFORM, "scale", GL_LOCATION), glGetUniformLocation(program, "scale"));
    CHECK_EQ(property(program, GL_UNIFORM, "scale", GL_REFERENCED_BY_FRAGMENT_SHADER), 0);
    GLint values[4] = {-1, -1, -1, -1}, count;
    const GLenum asked[] = {GL_BUFFER_DATA_SIZE, GL_ACTIVE_VARIABLES, GL_BUFFER_BINDING};
    glGetProgramResourceiv(program, GL_UNIFORM_BLOCK, 0, COUNT(asked), asked, 3, &count, values);
    CHECK(count == 3 && values[0] == 80 && values[1] == (GLint)indices[0] && values[2] == (GLint)indices[1] && values[3] == -1);
    char name[4];
    glGetProgramResourceName(program, GL_UNIFORM_BLOCK, 0, sizeof name, NULL, name);
    CHECK_STRING(name, "Sha");
}

TEST(a_property_must_suit_its_interface) {
    GLuint program = use_program(VERTEX, FRAGMENT);
    CHECK_EQ(parameter(program, GL_SHADER_STORAGE_BLOCK, GL_ACTIVE_RESOURCES), 0);
    CHECK_ERROR(parameter(program, GL_UNIFORM, GL_MAX_NUM_ACTIVE_VARIABLES), GL_INVALID_OPERATION);
    CHECK_ERROR(parameter(program, GL_RGBA, GL_ACTIVE_RESOURCES), GL_INVALID_ENUM);
    CHECK_ERROR(property(program, GL_UNIFORM_BLOCK, "Shared", GL_TYPE), GL_INVALID_OPERATION);
    CHECK_ERROR(property(program, GL_UNIFORM, "scale", GL_RGBA), GL_INVALID_ENUM);
    CHECK_ERROR(property(program, GL_UNIFORM, "missing", GL_TYPE), GL_INVALID_VALUE);
    CHECK_ERROR(glGetProgramResourceLocation(program, GL_UNIFORM_BLOCK, "Shared"), GL_INVALID_ENUM);
    CHECK_ERROR(glGetProgramResourceLocation(glCreateProgram(), GL_UNIFORM, "scale"), GL_INVALID_OPERATION);
}
