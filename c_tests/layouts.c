// Where the linker puts things: varyings by location and component, blocks, counters and captured outputs.
#include "check.h"
#include "stages.h"
#include "storage.h"

// The log of a program of these two stages, which is empty if it links.
static const char *link_log(const char *vertex, GLenum next_stage, const char *next, bool separable) {
    static char log[1000];
    char source[2000];
    GLuint program = glCreateProgram();
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, separable);
    snprintf(source, sizeof source, "#version 460\n%s", vertex);
    glAttachShader(program, compile_shader(GL_VERTEX_SHADER, source));
    snprintf(source, sizeof source, "#version 460\n%s", next);
    glAttachShader(program, compile_shader(next_stage, source));
    glLinkProgram(program);
    log[0] = 0;
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    return log;
}

#define CHECK_REFUSED(reason, ...)                                         \
    do {                                                                   \
        const char *log_ = link_log(__VA_ARGS__);                          \
        CHECK_MESSAGE(strstr(log_, reason), "the log is \"%s\"", log_);    \
    } while (0)
#define ALONE GL_FRAGMENT_SHADER, "void main() {}", false

static GLint property(GLuint program, GLenum interface, const char *name, GLenum property) {
    GLint value = -2;
    GLuint index = glGetProgramResourceIndex(program, interface, name);
    glGetProgramResourceiv(program, interface, index, 1, &property, 1, NULL, &value);
    return value;
}

TEST_IN(varyings_meet_by_location_and_component_whatever_their_names, VERTIGL_CORE) {
    USE_STAGES(.vertex = "layout(location = 3, component = 3) out float p;\n"
                         "layout(location = 3) out vec2 q;\n"
                         "layout(location = 4, component = 1) out float r[2];\n"
                         "void main() { p = 1.0; q = vec2(0.2, 0.4); r = float[](0.0, 0.6);\n"
                         "  gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }",
               .fragment = "layout(location = 3) in vec2 r;\n"
                           "layout(location = 4, component = 1) in float p[2];\n"
                           "layout(location = 3, component = 3) in float q;\n"
                           "layout(location = 0, component = 2) out vec2 last;\n"
                           "layout(location = 0) out vec2 first;\n"
                           "void main() { first = r; last = vec2(p[1], q); }");
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_PIXEL(5, 5, 51, 102, 153, 255);
}

TEST_IN(locations_may_not_overlap_or_mix_kinds, VERTIGL_CORE) {
    CHECK_REFUSED("overlaps", "layout(location = 1) out mat2 a; layout(location = 2, component = 1) out float b; void main() {}", ALONE);
    CHECK_REFUSED("overlaps", "layout(location = 1) out dvec3 a; layout(location = 2) out double b; void main() {}", ALONE);
    CHECK_REFUSED("another kind", "layout(location = 1) out float a; layout(location = 1, component = 1) out int b; void main() {}", ALONE);
    CHECK_REFUSED("32 locations", "layout(location = 31) out vec4 a[2]; void main() {}", ALONE);
    CHECK_STRING(link_log("layout(location = 1) out dvec3 a; layout(location = 2, component = 2) out double b; void main() {}", ALONE), "");
}

TEST_IN(a_separable_program_redeclares_what_passes_between_its_stages, VERTIGL_CORE) {
    const char *vertex = "void main() { gl_Position = vec4(1); }";
    const char *geometry = "layout(points) in; layout(points, max_vertices = 1) out; out vec4 v;\n"
                           "void main() { v = gl_in[0].gl_Position; EmitVertex(); }";
    CHECK_REFUSED("must redeclare gl_PerVertex", vertex, GL_GEOMETRY_SHADER, geometry, true);
    CHECK_STRING(link_log(vertex, GL_GEOMETRY_SHADER, geometry, false), "");
}

TEST_IN(std430_packs_arrays_and_lists_only_the_first_of_a_members_elements, VERTIGL_CORE) {
    GLuint program = use_compute("layout(local_size_x = 1) in;\n"
                                 "struct S { vec2 v; float f[3]; };\n"
                                 "layout(std430, binding = 2) buffer C { float x; mat2 m; S s[]; };\n"
                                 "void main() { s[1].f[2] = 1.0; m[1].y = 2.0; a[0] = s.length(); }");
    CHECK_EQ(property(program, GL_BUFFER_VARIABLE, "m", GL_OFFSET), 8);
    CHECK_EQ(property(program, GL_BUFFER_VARIABLE, "m", GL_MATRIX_STRIDE), 8);
    CHECK_EQ(property(program, GL_BUFFER_VARIABLE, "s[0].f", GL_OFFSET), 32);
    CHECK_EQ(property(program, GL_BUFFER_VARIABLE, "s[0].f", GL_ARRAY_STRIDE), 4);
    CHECK_EQ(property(program, GL_BUFFER_VARIABLE, "s[0].f", GL_TOP_LEVEL_ARRAY_STRIDE), 24);
    CHECK_EQ(glGetProgramResourceIndex(program, GL_BUFFER_VARIABLE, "s[1].f"), GL_INVALID_INDEX);
    CHECK_EQ(property(program, GL_SHADER_STORAGE_BLOCK, "C", GL_BUFFER_DATA_SIZE), 48);
    GLuint length = bind_words(0, 1, NULL), block = bind_words(2, 25, NULL);
    glDispatchCompute(1, 1, 1);
    CHECK_WORDS(length, 1, 3);
    CHECK_WORDS(block, 25, i == 5 ? 0x40000000 : i == 16 ? 0x3f800000 : 0);
}

TEST_IN(counters_may_not_overlap_across_stages, VERTIGL_CORE) {
    const char *vertex = "layout(binding = 1, offset = 4) uniform atomic_uint a[2]; void main() { atomicCounterIncrement(a[0]); }";
    CHECK_REFUSED("overlaps", vertex, GL_FRAGMENT_SHADER, "layout(binding = 1, offset = 8) uniform atomic_uint b; void main() {}", false);
    CHECK_STRING(link_log(vertex, GL_FRAGMENT_SHADER, "layout(binding = 1, offset = 12) uniform atomic_uint b; void main() {}", false), "");
}

TEST_IN(captured_structures_align_their_doubles, VERTIGL_CORE) {
    GLuint program = USE_STAGES(.vertex = "struct S { float f; double d; float g; };\n"
                                          "layout(xfb_offset = 8) out S s[2];\n"
                                          "void main() { s[0] = s[1] = S(1, 2, 3); }");
    CHECK_EQ(property(program, GL_TRANSFORM_FEEDBACK_VARYING, "s[0].d", GL_OFFSET), 16);
    CHECK_EQ(property(program, GL_TRANSFORM_FEEDBACK_VARYING, "s[1].f", GL_OFFSET), 32);
    CHECK_REFUSED("overlaps", "layout(xfb_offset = 0) out vec2 a; layout(xfb_offset = 4) out float b; void main() {}", ALONE);
    CHECK_REFUSED("stride", "layout(xfb_stride = 8) out; layout(xfb_offset = 4) out vec2 a; void main() {}", ALONE);
}
