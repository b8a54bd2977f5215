// Shader and program objects: lifetimes, linking, reflection and validation.

#include "check.h"

#define VERTEX "#version 120\nvoid main() { gl_Position = gl_Vertex; }"
#define PAINTS(color) "#version 120\nvoid main() { gl_FragColor = vec4(" color "); }"

static GLint program_parameter(GLuint program, GLenum pname) {
    GLint value = -1;
    glGetProgramiv(program, pname, &value);
    return value;
}

static void replace_source(GLuint shader, const char *source) {
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
}

TEST(deleted_objects_live_while_they_are_held) {
    GLuint shader = compile_shader(GL_FRAGMENT_SHADER, PAINTS("0, 1, 0, 1")), program = glCreateProgram();
    glAttachShader(program, shader);
    link_and_use(program);
    glDeleteShader(shader);
    glDeleteProgram(program);
    CHECK(glIsShader(shader) && glIsProgram(program) && program_parameter(program, GL_DELETE_STATUS));
    glRectf(-1, -1, 1, 1);
    glUseProgram(0);
    CHECK(!glIsShader(shader) && !glIsProgram(program));
    CHECK_PIXEL(5, 5, 0, 255, 0, 255);
}

TEST(a_program_lives_until_the_last_context_lets_go) {
    GLuint program = use_program(VERTEX, NULL);
    VertiglContext *other = vertiglCreateContext(1, 1, 0, harness.context);
    vertiglMakeCurrent(other);
    glUseProgram(program);
    vertiglMakeCurrent(harness.context);
    glDeleteProgram(program);
    glUseProgram(0);
    CHECK(glIsProgram(program));
    vertiglDestroyContext(other);
    CHECK(!glIsProgram(program));
}

TEST(names_of_the_wrong_kind_are_told_from_unknown_ones) {
    GLuint shader = glCreateShader(GL_VERTEX_SHADER), program = glCreateProgram();
    CHECK_ERROR(glLinkProgram(shader), GL_INVALID_OPERATION);
    CHECK_ERROR(glCompileShader(program), GL_INVALID_OPERATION);
    CHECK_ERROR(glLinkProgram(99), GL_INVALID_VALUE);
    CHECK_ERROR(glCreateShader(GL_FLOAT), GL_INVALID_ENUM);
    CHECK_ERROR(glUseProgram(program), GL_INVALID_OPERATION);
    CHECK_ERROR(glDetachShader(program, shader), GL_INVALID_OPERATION);
    glAttachShader(program, shader);
    CHECK_ERROR(glAttachShader(program, shader), GL_INVALID_OPERATION);
    CHECK_ERROR(glDeleteProgram(0), GL_NO_ERROR);
}

TEST(a_relink_takes_effect_at_once_unless_it_fails) {
    GLuint program = use_program(NULL, PAINTS("1, 0, 0, 1")), shader;
    glGetAttachedShaders(program, 1, NULL, &shader);
    replace_source(shader, PAINTS("0, 0, 1, 1"));
    glRectf(-1, -1, 0, 1);
    glLinkProgram(program);
    replace_source(shader, "void missing(); void main() { missing(); }");
    glLinkProgram(program);
    glRectf(0, -1, 1, 1);
    CHECK_PIXEL(1, 1, 255, 0, 0, 255);
    CHECK_PIXEL(SIZE - 1, 1, 0, 0, 255, 255);

    char log[200];
    GLsizei length;
    glGetProgramInfoLog(program, sizeof log, &length, log);
    CHECK(strstr(log, "missing") && !program_parameter(program, GL_LINK_STATUS));
    CHECK_EQ(program_parameter(program, GL_INFO_LOG_LENGTH), length + 1);
    CHECK_ERROR(glUseProgram(program), GL_INVALID_OPERATION);
}

TEST(source_is_joined_from_pieces) {
    GLuint shader = glCreateShader(GL_VERTEX_SHADER);
    glShaderSource(shader, 3, (const char *[]){"void ma??", "in()", " {}"}, (GLint[]){7, 5, -1});
    char source[32];
    glGetShaderSource(shader, sizeof source, NULL, source);
    CHECK_STRING(source, "void main() {}");
    glGetShaderSource(shader, 5, NULL, source);
    CHECK_STRING(source, "void");
}

TEST_IN(attributes_are_located_and_listed, VERTIGL_CORE) {
    GLuint program = assemble_program(
        "#version 330\nlayout(location = 28) in mat2 m[2]; in ivec3 bound; in float idle;\n"
        "void main() { gl_Position = vec4(m[1][0], bound.x, gl_VertexID); }", NULL);
    glBindAttribLocation(program, 5, "bound");
    glBindAttribLocation(program, 1, "m");
    CHECK_ERROR(glBindAttribLocation(program, 32, "idle"), GL_INVALID_VALUE);
    CHECK_ERROR(glBindAttribLocation(program, 0, "gl_Vertex"), GL_INVALID_OPERATION);
    link_and_use(program);
    glBindAttribLocation(program, 6, "bound");
    CHECK_EQ(glGetAttribLocation(program, "bound"), 5);
    CHECK_EQ(glGetAttribLocation(program, "m[1]"), 30);
    CHECK_EQ(glGetAttribLocation(program, "idle"), -1);
    CHECK_EQ(glGetAttribLocation(program, "gl_VertexID"), -1);
    CHECK_EQ(program_parameter(program, GL_ACTIVE_ATTRIBUTES), 3);

    char name[16];
    GLint size;
    GLenum type;
    glGetActiveAttrib(program, 0, sizeof name, NULL, &size, &type, name);
    CHECK(!strcmp(name, "m") && size == 2 && type == GL_FLOAT_MAT2);
    CHECK_ERROR(glGetActiveAttrib(program, 3, sizeof name, NULL, &size, &type, name), GL_INVALID_VALUE);
}

TEST_IN(fragment_outputs_take_their_bindings, VERTIGL_CORE) {
    GLuint program = assemble_program(NULL, "#version 330\nout vec4 a, b; void main() { a = b = vec4(1); }");
    glBindFragDataLocationIndexed(program, 0, 1, "a");
    CHECK_ERROR(glBindFragDataLocationIndexed(program, 1, 1, "b"), GL_INVALID_VALUE);
    link_and_use(program);
    CHECK(glGetFragDataLocation(program, "a") == 0 && glGetFragDataIndex(program, "a") == 1);
    CHECK(glGetFragDataLocation(program, "b") == 0 && glGetFragDataIndex(program, "b") == 0);
    glBindFragDataLocationIndexed(program, 0, 1, "b");
    glLinkProgram(program);
    CHECK(!program_parameter(program, GL_LINK_STATUS));
}

TEST(samplers_of_two_types_cannot_share_a_unit) {
    GLuint program = use_program(NULL, "uniform sampler2D a; uniform samplerCube b;\n"
                                       "void main() { gl_FragColor = texture2D(a, vec2(0)) + textureCube(b, vec3(1)); }");
    glValidateProgram(program);
    CHECK(!program_parameter(program, GL_VALIDATE_STATUS) && program_parameter(program, GL_INFO_LOG_LENGTH));
    CHECK_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_INVALID_OPERATION);
    glUniform1i(glGetUniformLocation(program, "b"), 1);
    glValidateProgram(program);
    CHECK(program_parameter(program, GL_VALIDATE_STATUS));
    CHECK_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_NO_ERROR);
}

TEST(handles_name_either_kind_of_object) {
    GLhandleARB program = glCreateProgramObjectARB(), shader = glCreateShaderObjectARB(GL_VERTEX_SHADER_ARB), attached;
    replace_source(shader, VERTEX);
    glAttachObjectARB(program, shader);
    link_and_use(program);
    CHECK_EQ(glGetHandleARB(GL_PROGRAM_OBJECT_ARB), program);
    glGetAttachedObjectsARB(program, 1, NULL, &attached);
    CHECK_EQ(attached, shader);
    GLfloat type;
    glGetObjectParameterfvARB(shader, GL_OBJECT_TYPE_ARB, &type);
    CHECK_EQ(type, GL_SHADER_OBJECT_ARB);
    glDeleteObjectARB(shader);
    glDetachObjectARB(program, shader);
    CHECK_ERROR(glDeleteObjectARB(shader), GL_INVALID_VALUE);
}

TEST_IN(es_stages_agree_on_the_precision_and_layout_of_uniforms, VERTIGL_ES) {
    const char *declarations[][2] = {
        {"struct S { highp float f; }; uniform S s;", "struct S { mediump float f; }; uniform S s;"},
        {"layout(row_major) uniform B { highp vec4 v; };", "uniform B { highp vec4 v; };"},
    };
    for (int i = 0; i < COUNT(declarations); i++) {
        for (int differs = 0; differs < 2; differs++) {
            char vertex[200], fragment[200];
            sprintf(vertex, "#version 300 es\n%s void main() {}", declarations[i][0]);
            sprintf(fragment, "#version 300 es\n%s void main() {}", declarations[i][differs]);
            GLuint program = assemble_program(vertex, fragment);
            glLinkProgram(program);
            CHECK_EQ(program_parameter(program, GL_LINK_STATUS), !differs);
        }
    }
}

TEST_IN(es_needs_one_shader_of_each_stage, VERTIGL_ES) {
    GLuint program = assemble_program("void main() {}", NULL);
    CHECK_ERROR(glAttachShader(program, glCreateShader(GL_VERTEX_SHADER)), GL_INVALID_OPERATION);
    glLinkProgram(program);
    CHECK(!program_parameter(program, GL_LINK_STATUS));
    CHECK_ERROR(glProgramBinary(program, 1, "", 1), GL_INVALID_ENUM);
}
