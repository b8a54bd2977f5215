// Adds to the scene a separable program for each stage, a pipeline of them, and memory for shaders to write.

// Both runs of a seed must leave the same pictures however the bindings overlap. So only the compute shader
// writes, and it writes nothing but zeros.
static const struct {
    GLenum stage;
    const char *source;
} SEPARATE[] = {
    {GL_VERTEX_SHADER,
     "#ifndef GL_ES\n#extension GL_ARB_shader_viewport_layer_array : require\n#endif\n"
     "layout(location = 0) in vec4 position; layout(location = 0) uniform int i; layout(location = 0) out vec4 v;\n"
     "layout(std430, binding = 1) readonly buffer Items { vec4 items[]; };\n"
     "#ifdef GL_ES\n#define STEP(x) x\n#define ROUTE(to)\n#else\n"
     "#define ROUTE(to) gl_ViewportIndex = gl_Layer = to; gl_CullDistance[1] = position.y + 0.5;\n"
     "subroutine vec4 Step(vec4 x); subroutine uniform Step steps[2];\n"
     "subroutine(Step) vec4 keep(vec4 x) { return x; } subroutine(Step) vec4 turn(vec4 x) { return x.yxzw; }\n"
     "#define STEP(x) steps[i](x)\n#endif\n"
     "void main() { ROUTE(i + int(position.z * 9.0)) gl_Position = STEP(position); v = items[i + gl_VertexID] + float(items.length()); }"},
    {GL_TESS_CONTROL_SHADER,
     "layout(vertices = 3) out; layout(location = 0) uniform int i; layout(location = 0) in vec4 v[]; layout(location = 0) out vec4 w[];\n"
     "void main() { w[gl_InvocationID] = v[i]; gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID + i].gl_Position; barrier();\n"
     "  gl_TessLevelOuter[gl_InvocationID] = 2.0 + float(i % 3); gl_TessLevelInner[0] = min(w[2].x, 4.0); }"},
    {GL_TESS_EVALUATION_SHADER,
     "layout(triangles, fractional_odd_spacing) in; layout(location = 0) uniform int i;\n"
     "layout(location = 0) in vec4 w[]; layout(location = 0) out vec4 v;\n"
     "void main() { v = w[i]; gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord; }"},
    {GL_FRAGMENT_SHADER,
     "#ifndef GL_ES\n#extension GL_KHR_blend_equation_advanced : require\n#endif\nlayout(blend_support_all_equations) out;\n"
     "layout(location = 0) uniform int i; layout(location = 0) in vec4 v; layout(location = 0) out vec4 color;\n"
     "layout(std430, binding = 1) readonly buffer Items { vec4 items[]; };\n"
     "layout(binding = 0) uniform highp samplerCubeArray cubes;\n"
     "void main() { color = interpolateAtSample(v, i) + items[int(v.x * 1e9)] + texture(cubes, v) * 0.1;\n"
     "  gl_SampleMask[0] = gl_SampleMaskIn[0] ^ i; }"},
    {GL_COMPUTE_SHADER,
     "layout(local_size_x = 5, local_size_y = 2) in; layout(location = 0) uniform int i; shared int places[10];\n"
     "layout(std430, binding = 0) buffer Words { int words[]; }; layout(binding = 0, r32i) uniform highp iimage2DArray layers;\n"
     "void main() { places[gl_LocalInvocationIndex] = i * int(gl_GlobalInvocationID.x); barrier(); int place = places[i + 1];\n"
     "  words[place] = 0; atomicAnd(words[place + 1], 0); imageStore(layers, ivec3(place, i, gl_WorkGroupID.z), ivec4(0)); }"},
};

// The names that they get in a desktop context.
enum { SEPARATE_VERTEX = 9, SEPARATE_FRAGMENT = SEPARATE_VERTEX + 3, SEPARATE_COMPUTE };

static _Atomic GLuint separate_programs[COUNT(SEPARATE)];

static void create_separate_programs(unsigned flags) {
    for (int i = 0; i < COUNT(SEPARATE); i++) {
        const char *pieces[] = {flags & VERTIGL_ES ? "#version 320 es\n" HEADER : "#version 450\n", SEPARATE[i].source};
        GLint linked = 0;
        separate_programs[i] = glCreateShaderProgramv(SEPARATE[i].stage, 2, pieces);
        glGetProgramiv(separate_programs[i], GL_LINK_STATUS, &linked);
        CHECK_MESSAGE(linked, "this does not link:\n%s", SEPARATE[i].source);
    }
}

// The bits of `variant` choose whether the pipeline draws, and whether it tessellates.
static void bind_pipeline(unsigned variant) {
    GLuint pipelines[2];
    glGenProgramPipelines(2, pipelines);
    glBindProgramPipeline(pipelines[0]);
    GLbitfield skipped = variant & 3 ? GL_TESS_CONTROL_SHADER_BIT | GL_TESS_EVALUATION_SHADER_BIT : 0;
    const GLbitfield bits[] = {GL_VERTEX_SHADER_BIT, GL_TESS_CONTROL_SHADER_BIT, GL_TESS_EVALUATION_SHADER_BIT,
                               GL_FRAGMENT_SHADER_BIT, GL_COMPUTE_SHADER_BIT};
    for (int i = 0; i < COUNT(SEPARATE); i++) glUseProgramStages(pipelines[0], bits[i] & ~skipped, separate_programs[i]);
    glActiveShaderProgram(pipelines[0], separate_programs[(variant >> 8) % COUNT(SEPARATE)]);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, 4);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, 1);
    glBindImageTexture(0, 4, 0, GL_TRUE, 0, GL_READ_WRITE, GL_R32I);
    if ((variant >> 2) % 3) return;
    glUseProgram(0);
    glDispatchCompute(2, 1, 2);
    glDrawArrays(skipped ? GL_TRIANGLES : GL_PATCHES, 0, 6);
}
