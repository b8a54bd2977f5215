// Patches, the two tessellation shaders, and the tessellator between them.
#include "stages.h"

static const char *const NUMBERED = "out float number; void main() { number = gl_VertexID + 100 * gl_InstanceID; }";
// One isoline of one segment has two vertices, and the second has u = 1.
#define TWO_POINTS "gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = 1;"
#define AS_POINTS "layout(isolines, point_mode) in;"

static int primitives_of(const char *layout, float outer, float inner) {
    char text[200];
    snprintf(text, sizeof text, "layout(%s) in; void main() {}", layout);
    USE_STAGES(.evaluation = text);
    set_levels(outer, inner);
    return COUNTED(GL_PRIMITIVES_GENERATED, glDrawArrays(GL_PATCHES, 0, 3));
}

CORE_TEST(levels_are_clamped_and_rounded_by_the_spacing) {
    CHECK_EQ(primitives_of("triangles", 1, 1), 1);
    CHECK_EQ(primitives_of("triangles", 2, 1), 6);
    CHECK_EQ(primitives_of("triangles", 2.1, 3), 13);
    CHECK_EQ(primitives_of("triangles, point_mode", 4, 4), 19);
    CHECK_EQ(primitives_of("quads", 0.1, -1), 2);
    CHECK_EQ(primitives_of("quads, fractional_even_spacing", 1, 1), 8);
    CHECK_EQ(primitives_of("quads, fractional_odd_spacing", 3.5, 3.5), 50);
    CHECK_EQ(primitives_of("quads", INFINITY, 1e9), 2 * 64 * 64);
    CHECK_EQ(primitives_of("quads, fractional_odd_spacing", 64, 64), 2 * 63 * 63);
    CHECK_EQ(primitives_of("isolines, fractional_even_spacing", 3, 0), 3 * 4);
    CHECK_EQ(primitives_of("quads", 0, 5), 0);
    CHECK_EQ(primitives_of("quads", NAN, 5), 0);
}

CORE_TEST(without_a_control_shader_patches_keep_their_vertices_and_restart) {
    USE_STAGES(.vertex = NUMBERED, .captured = {"seen"},
               .evaluation = AS_POINTS "in float number[]; out vec2 seen;"
               "void main() { seen = vec2(number[int(gl_TessCoord.x) * (gl_PatchVerticesIn - 1)], gl_PrimitiveID); }");
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, 10, (GLubyte[]){7, 8, 9, 1, 255, 4, 5, 6, 2, 3});
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    CHECK_EQ(CAPTURE(glDrawElementsInstanced(GL_PATCHES, 10, GL_UNSIGNED_BYTE, NULL, 2)), 8);
    SAW(7, 0, 9, 0, 4, 1, 6, 1, 107, 0, 109, 0, 104, 1, 106, 1);
}

CORE_TEST(invocations_see_each_other_after_a_barrier) {
    USE_STAGES(.vertex = NUMBERED, .captured = {"seen"},
               .control = "layout(vertices = 32) out; in float number[]; out float turned[]; patch out float sum;"
               "void main() { turned[gl_InvocationID] = number[gl_InvocationID % gl_PatchVerticesIn]; barrier();"
               "  float other = turned[(gl_InvocationID + gl_PrimitiveID) % 32]; barrier();"
               "  turned[gl_InvocationID] = other; barrier();"
               "  if (gl_InvocationID == 0) { sum = 0; for (int i = 0; i < 32; i++) sum += turned[i]; " TWO_POINTS "} }",
               .evaluation = AS_POINTS "in float turned[]; patch in float sum; out float seen;"
               "void main() { seen = gl_TessCoord.x == 0 ? turned[1] : sum + gl_PatchVerticesIn; }");
    enum { PATCHES = 1203 };
    glPatchParameteri(GL_PATCH_VERTICES, 4);
    CHECK_EQ(CAPTURE(glDrawArrays(GL_PATCHES, 0, 4 * PATCHES + 3)), 2 * PATCHES);
    for (int patch = 0; patch < PATCHES; patch++) {
        CHECK_EQ(captured.floats[2 * patch], 4 * patch + (patch + 1) % 4);
        CHECK_EQ(captured.floats[2 * patch + 1], 8 * (16 * patch + 6) + 32);
    }
}

CORE_TEST(any_vertex_number_reads_a_vertex_of_the_same_patch) {
    USE_STAGES(.vertex = NUMBERED, .captured = {"seen"},
               .control = "layout(vertices = 2) out; in float number[]; out float passed[]; uniform int far = 1 << 29;"
               "void main() { passed[gl_InvocationID] = number[far * (gl_PrimitiveID - 1)]; barrier();"
               "  gl_TessLevelInner[0] = passed[-far];" TWO_POINTS "}",
               .evaluation = AS_POINTS "in float passed[]; out vec2 seen; uniform int far = 1 << 29;"
               "void main() { seen = vec2(passed[far + gl_PrimitiveID], gl_TessLevelInner[0]); }");
    CHECK_EQ(CAPTURE(glDrawArrays(GL_PATCHES, 0, 9)), 6);
    for (int i = 0; i < 12; i++) CHECK_EQ((int)captured.floats[i] / 3, i / 4);
}

CORE_TEST(patches_of_very_different_sizes_keep_their_order) {
    USE_STAGES(.captured = {"seen"},
               .control = "layout(vertices = 1) out; void main() {"
               "  gl_TessLevelOuter[0] = gl_TessLevelOuter[1] = gl_PrimitiveID % 500 == 7 ? 64 : gl_PrimitiveID % 3; }",
               .evaluation = AS_POINTS "flat out int seen; void main() { seen = gl_PrimitiveID; }");
    glPatchParameteri(GL_PATCH_VERTICES, 1);
    int count = CAPTURE(glDrawArrays(GL_PATCHES, 0, 3000)), next = 0;
    for (int patch = 0; patch < 3000; patch++) {
        int level = patch % 500 == 7 ? 64 : patch % 3;
        for (int i = 0; i < level * (level + 1); i++) CHECK_EQ(captured.ints[next++], patch);
    }
    CHECK_EQ(count, next);
}

CORE_TEST(a_patch_too_large_for_one_chunk_feeds_a_geometry_shader_whole) {
    USE_STAGES(.captured = {"seen"},
               .evaluation = "layout(quads, cw) in; out vec2 at; void main() { at = gl_TessCoord.xy; }",
               .geometry = "layout(triangles, invocations = 2) in; layout(points, max_vertices = 100) out;"
               "in vec2 at[]; out float seen; void main() {"
               "  seen = gl_InvocationID == 0 ? determinant(mat2(at[1] - at[0], at[2] - at[0])) : gl_PrimitiveIDIn;"
               "  EmitVertex(); }");
    set_levels(32, 32);
    CHECK_EQ(CAPTURE(glDrawArrays(GL_PATCHES, 0, 6)), 2 * 2048 * 2);
    for (int triangle = 0; triangle < 2 * 2048; triangle++) {
        CHECK_NEAR(captured.floats[2 * triangle], -1.0 / 1024, 0);
        CHECK_EQ(captured.floats[2 * triangle + 1], triangle / 2048);
    }
}

CORE_TEST(neighbours_with_other_levels_cover_each_pixel_once) {
    USE_STAGES(.control = "layout(vertices = 1) out; float level(int x, int y) { return 1 + mod(x * 5.3 + y * 2.9, 17); }"
               "void main() { int x = gl_PrimitiveID % 4 * 2, y = gl_PrimitiveID / 4 * 2;"
               "  gl_TessLevelOuter = float[](level(x, y + 1), level(x + 1, y), level(x + 2, y + 1), level(x + 1, y + 2));"
               "  gl_TessLevelInner = float[](level(x, y) + 2, level(y, x) + 2); }",
               .evaluation = "layout(quads, fractional_even_spacing) in; void main() {"
               "  vec2 p = (vec2(gl_PrimitiveID % 4, gl_PrimitiveID / 4) + gl_TessCoord.xy) * 0.6 - 1.2;"
               "  gl_Position = vec4(p + 0.01 * sin(5 * p.yx), 0, 1); }",
               .fragment = "out vec4 color; void main() { color = vec4(gl_FrontFacing ? 0.4 : -0.4); }");
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    GLuint image = bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA32F, SIZE, SIZE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, image);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glDrawArrays(GL_PATCHES, 0, 3 * 16);
    CHECK_RECT(0, 0, SIZE, SIZE, 102, 102, 102, 102);
}

CORE_TEST(each_stage_writes_memory_once_for_each_invocation_with_nothing_drawn) {
#define COUNTS "layout(binding = 0, std430) buffer B { uint counts[4]; };"
    USE_STAGES(.vertex = COUNTS "void main() { atomicAdd(counts[0], 1u); }",
               .control = COUNTS "layout(vertices = 5) out; void main() { atomicAdd(counts[1], 1u);" TWO_POINTS "}",
               .evaluation = COUNTS AS_POINTS "void main() { atomicAdd(counts[2], 1u); }",
               .geometry = COUNTS "layout(points, invocations = 3) in; layout(points, max_vertices = 1) out;"
               "void main() { atomicAdd(counts[3], 1u); }");
    GLuint buffer = BUFFER_OF(GLuint, 0, 0, 0, 0);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    glEnable(GL_RASTERIZER_DISCARD);
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, 9, (GLubyte[]){0, 1, 2, 3, 4, 5, 7, 8, 10});
    glDrawElements(GL_PATCHES, 9, GL_UNSIGNED_BYTE, NULL);
    glGetNamedBufferSubData(buffer, 0, 16, &captured);
    const int expected[] = {9, 3 * 5, 3 * 2, 3 * 2 * 3};
    for (int stage = 0; stage < COUNT(expected); stage++) CHECK_EQ(captured.ints[stage], expected[stage]);
}

TEST(a_display_list_takes_the_patch_size_of_when_it_is_called) {
    USE_STAGES(.vertex = "layout(location = 0) in float x; out float number; void main() { number = x; }",
               .evaluation = AS_POINTS "in float number[]; out float seen; void main() { seen = number[0]; }",
               .captured = {"seen"});
    glNewList(1, GL_COMPILE);
    for (int first = 0; first < 20; first += 10) {
        glBegin(GL_PATCHES);
        for (int i = 1; i <= 5; i++) glVertex2i(first + i, 0);
        glEnd();
    }
    glEndList();
    CHECK_EQ(CAPTURE(glCallList(1)), 4);
    SAW(1, 1, 11, 11);
    glPatchParameteri(GL_PATCH_VERTICES, 2);
    CHECK_EQ(CAPTURE(glCallList(1)), 8);
    SAW(1, 1, 3, 3, 11, 11, 13, 13);
}

CORE_TEST(patches_and_tessellation_shaders_need_each_other) {
    USE_STAGES(.vertex = NUMBERED);
    CHECK_ERROR(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_OPERATION);
    USE_STAGES(.evaluation = "layout(isolines) in; void main() { gl_Position = vec4(1); }", .captured = {"gl_Position"});
    CHECK_ERROR(glDrawArrays(GL_LINES, 0, 2), GL_INVALID_OPERATION);
    begin_capture(GL_TRIANGLES);
    CHECK_ERROR(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_OPERATION);
    CHECK_EQ(end_capture(), 0);
    USE_STAGES(.evaluation = "layout(quads) in; void main() {}",
               .geometry = "layout(lines) in; layout(points, max_vertices = 1) out; void main() {}");
    CHECK_ERROR(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_OPERATION);
}

CORE_TEST(a_control_shader_alone_links_with_captured_outputs_but_cannot_draw) {
    const char *vertex = "#version 460\nvoid main() {}", *name = "Block.value";
    GLuint control = glCreateProgram(), pipeline;
    glAttachShader(control, compile_shader(GL_TESS_CONTROL_SHADER,
        "#version 460\nlayout(vertices = 2) out; out Block { vec4 value; } each[];"
        "void main() { each[gl_InvocationID].value = vec4(1); }"));
    glProgramParameteri(control, GL_PROGRAM_SEPARABLE, GL_TRUE);
    glTransformFeedbackVaryings(control, 1, &name, GL_SEPARATE_ATTRIBS);
    link_and_use(control);
    glUseProgram(0);
    glCreateProgramPipelines(1, &pipeline);
    glBindProgramPipeline(pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &vertex));
    glUseProgramStages(pipeline, GL_TESS_CONTROL_SHADER_BIT, control);
    new_bound_array();
    CHECK_ERROR(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_OPERATION);
}

CORE_TEST(bad_patch_parameters_change_nothing) {
    float levels[4];
    set_levels(5, 6);
    CHECK_ERROR(glPatchParameteri(GL_PATCH_VERTICES, 0), GL_INVALID_VALUE);
    CHECK_ERROR(glPatchParameteri(GL_PATCH_VERTICES, get_integer(GL_MAX_PATCH_VERTICES) + 1), GL_INVALID_VALUE);
    CHECK_ERROR(glPatchParameteri(GL_PATCH_DEFAULT_INNER_LEVEL, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glPatchParameterfv(GL_PATCH_VERTICES, OFFSET(4)), GL_INVALID_ENUM);
    CHECK_ERROR(glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, NULL), GL_INVALID_VALUE);
    CHECK_INTEGER(GL_PATCH_VERTICES, 3);
    glGetFloatv(GL_PATCH_DEFAULT_OUTER_LEVEL, levels);
    glGetFloatv(GL_PATCH_DEFAULT_INNER_LEVEL, levels);
    CHECK(!memcmp(levels, (float[]){6, 6, 5, 5}, sizeof levels));
}
