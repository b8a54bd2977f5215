// SPIR-V shaders in the API: loading, specializing, linking by location, and resources without names.
#include "spirv.h"

static const char COVERING[] = GLSL(
    layout(location = 3) out vec4 wide;
    layout(location = 5) out Block { flat int count; vec2 pair; } sent;
    layout(location = 2) uniform float both = 0.25;
    void main() {
        gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);
        wide = vec4(both, 9, 9, 9);
        sent.count = 2;
        sent.pair = vec2(0.5, 0.25);
    });

static const char SHOWING[] = GLSL(
    layout(location = 3) in vec2 narrow;
    layout(location = 5) in Other { flat int factor; vec2 values; };
    layout(location = 2) uniform float shared_by_location;
    layout(location = 7) uniform vec4 unused;
    layout(binding = 3) uniform Alpha { float alpha; };
    layout(location = 0) out vec4 color;
    void main() { color = vec4(narrow.x, values.y * factor, shared_by_location * 3, alpha); });

static GLuint use_drawing_program(void) {
    GLuint vertex = specialized(GL_VERTEX_SHADER, from_glsl("vert", "", COVERING));
    GLuint fragment = specialized(GL_FRAGMENT_SHADER, from_glsl("frag", "", SHOWING));
    glBindBufferBase(GL_UNIFORM_BUFFER, 3, new_buffer(GL_UNIFORM_BUFFER, 16, (float[4]){1}));
    return link_and_use(program_of(vertex, fragment));
}

TEST(stages_and_uniforms_meet_by_location_whatever_their_names) {
    use_drawing_program();
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_PIXEL(5, 5, 64, 128, 191, 255);
    glUniform1f(2, 0.125);
    glUniform4f(7, 1, 2, 3, 4);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_PIXEL(5, 5, 32, 128, 96, 255);
}

TEST(resources_have_no_names) {
    GLuint program = use_drawing_program();
    CHECK_EQ(program_parameter(program, GL_ACTIVE_UNIFORMS), 2);
    CHECK_EQ(program_parameter(program, GL_ACTIVE_UNIFORM_MAX_LENGTH), 1);
    CHECK_EQ(program_parameter(program, GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH), 1);
    const char *names[] = {"both", "uniform2", ""};
    for (int i = 0; i < COUNT(names); i++) CHECK_EQ(glGetUniformLocation(program, names[i]), -1);
    char name[20] = "x";
    glGetProgramResourceName(program, GL_PROGRAM_OUTPUT, 0, sizeof name, NULL, name);
    CHECK_STRING(name, "");
    GLint binding = 0;
    glGetActiveUniformBlockiv(program, 0, GL_UNIFORM_BLOCK_BINDING, &binding);
    CHECK_EQ(binding, 3);
}

static const char SIZED[] = GLSL(
    layout(local_size_x_id = 4) in;
    layout(constant_id = 1) const int length = 2;
    layout(constant_id = 2) const float scale = 1;
    layout(constant_id = 3) const bool negates = false;
    const int derived = (negates ? -length : length) * 7 / 2;
    int sized[length + 1];
    layout(binding = 0) buffer Out { int words[]; };
    void main() {
        atomicAdd(words[0], 1);
        words[1] = sized.length();
        words[2] = int(scale * 4);
        words[3] = derived;
    });

TEST(constants_size_arrays_and_work_groups_and_survive_a_binary) {
    GLint words[4] = {0};
    compute(from_glsl("comp", "", SIZED), words, sizeof words);
    CHECK_WORDS(words, 1, 3, 4, 7);

    GLuint shader = unspecialized(GL_COMPUTE_SHADER, from_glsl("comp", "", SIZED));
    glSpecializeShader(shader, "main", 4, (GLuint[]){4, 1, 2, 3}, (GLuint[]){20, 5, 0x40200000, 1});
    GLuint program = link_and_use(program_of(shader, 0)), loaded = glCreateProgram();
    char binary[4000];
    GLsizei length;
    GLenum format;
    glGetProgramBinary(program, sizeof binary, &length, &format, binary);
    glProgramBinary(loaded, format, binary, length);
    for (int copy = 0; copy < 2; copy++) {
        glUseProgram(copy ? loaded : program);
        memset(words, 0, sizeof words);
        dispatch_on(words, sizeof words);
        CHECK_WORDS(words, 20, 6, 10, -17);
    }
}

TEST(outputs_are_captured_where_their_decorations_say) {
    link_and_use(program_of(specialized(GL_VERTEX_SHADER, from_glsl("vert", "", GLSL(
        layout(xfb_buffer = 1, xfb_stride = 16) out;
        layout(location = 0, xfb_buffer = 1) out Block { int skipped; layout(xfb_offset = 8) int late; };
        layout(location = 2, xfb_buffer = 1, xfb_offset = 0) out int early;
        void main() { skipped = 9; late = 20 + gl_VertexID; early = 10 + gl_VertexID; }))), 0));
    GLint words[8] = {0};
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 1, new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, sizeof words, words));
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 2);
    glEndTransformFeedback();
    glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 0, sizeof words, words);
    CHECK_WORDS(words, 10, 0, 20, 0, 11, 0, 21, 0);
}

TEST(the_format_and_the_extensions_are_listed) {
    CHECK_INTEGER(GL_NUM_SHADER_BINARY_FORMATS, 1);
    CHECK_INTEGER(GL_SHADER_BINARY_FORMATS, GL_SHADER_BINARY_FORMAT_SPIR_V);
    GLint count = get_integer(GL_NUM_SPIR_V_EXTENSIONS), votes = 0;
    for (int i = 0; i < count; i++) votes += !strcmp((char *)glGetStringi(GL_SPIR_V_EXTENSIONS, i), "SPV_KHR_subgroup_vote");
    CHECK_EQ(votes, 1);
    CHECK_ERROR(glGetStringi(GL_SPIR_V_EXTENSIONS, count), GL_INVALID_VALUE);
}

TEST(a_shader_holds_a_module_or_a_source) {
    Module module = from_glsl("vert", "", COVERING);
    GLuint shader = compile_shader(GL_VERTEX_SHADER, COVERING);
    CHECK_ERROR(glSpecializeShader(shader, "main", 0, NULL, NULL), GL_INVALID_OPERATION);
    GLuint names[] = {shader, glCreateProgram()};
    GLenum format = GL_SHADER_BINARY_FORMAT_SPIR_V;
    CHECK_ERROR(glShaderBinary(2, names, format, module.words, module.bytes), GL_INVALID_OPERATION);
    CHECK_ERROR(glShaderBinary(1, names, format + 1, module.words, module.bytes), GL_INVALID_ENUM);
    CHECK_ERROR(glShaderBinary(1, names, format, module.words + 1, module.bytes - 4), GL_INVALID_VALUE);
    CHECK_ERROR(glShaderBinary(1, names, format, module.words, module.bytes - 1), GL_INVALID_VALUE);
    CHECK_ERROR(glShaderBinary(1, names, format, NULL, module.bytes), GL_INVALID_VALUE);
    CHECK(shader_parameter(shader, GL_COMPILE_STATUS) && !shader_parameter(shader, GL_SPIR_V_BINARY));

    glShaderBinary(1, names, format, module.words, module.bytes);
    CHECK(!shader_parameter(shader, GL_COMPILE_STATUS) && shader_parameter(shader, GL_SPIR_V_BINARY));
    CHECK_EQ(shader_parameter(shader, GL_SHADER_SOURCE_LENGTH), 0);
    CHECK_ERROR(glCompileShader(shader), GL_INVALID_OPERATION);
    glShaderSource(shader, 1, (const char *[]){COVERING}, NULL);
    CHECK(!shader_parameter(shader, GL_SPIR_V_BINARY));
}

TEST(specializing_checks_its_arguments_and_may_be_tried_again) {
    Module module = from_glsl("comp", "", SIZED);
    GLuint shader = unspecialized(GL_COMPUTE_SHADER, module);
    CHECK_ERROR(glSpecializeShader(shader, "other", 0, NULL, NULL), GL_INVALID_VALUE);
    CHECK_LOG(shader, "no entry point `other`");
    CHECK_ERROR(glSpecializeShader(shader, NULL, 0, NULL, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glSpecializeShader(shader, "main", 1, NULL, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glSpecializeShader(shader, "main", 1, (GLuint[]){9}, (GLuint[]){1}), GL_INVALID_VALUE);
    CHECK_ERROR(glSpecializeShader(unspecialized(GL_VERTEX_SHADER, module), "main", 0, NULL, NULL), GL_INVALID_OPERATION);
    glSpecializeShader(shader, "main", 1, (GLuint[]){1}, (GLuint[]){-5});
    CHECK(!shader_parameter(shader, GL_COMPILE_STATUS));
    CHECK_LOG(shader, "has the length -4");
    glSpecializeShader(shader, "main", 0, NULL, NULL);
    CHECK(shader_parameter(shader, GL_COMPILE_STATUS));
    CHECK_ERROR(glSpecializeShader(shader, "main", 0, NULL, NULL), GL_INVALID_OPERATION);
}

static void check_no_link(GLuint first, GLuint second, const char *reason) {
    GLuint program = program_of(first, second);
    glLinkProgram(program);
    CHECK(!program_parameter(program, GL_LINK_STATUS));
    CHECK_LOG(program, reason);
}

TEST(a_program_takes_one_specialized_module_for_each_stage) {
    Module module = from_glsl("vert", "", COVERING);
    GLuint vertex = specialized(GL_VERTEX_SHADER, module);
    check_no_link(unspecialized(GL_VERTEX_SHADER, module), 0, "not successfully specialized");
    check_no_link(vertex, specialized(GL_VERTEX_SHADER, module), "more than one SPIR-V vertex shader");
    check_no_link(vertex, compile_shader(GL_FRAGMENT_SHADER, SHOWING), "with a GLSL shader");
    check_no_link(vertex, specialized(GL_FRAGMENT_SHADER, from_glsl("frag", "", GLSL(
        layout(location = 3) flat in ivec4 integers;
        layout(location = 0) out vec4 color;
        void main() { color = integers; }))), "vec4 and ivec4");
}
