// The step in which a shader writes a buffer, from a dispatch or from either end of a draw.

enum Storer { DISPATCH, VERTICES, FRAGMENTS, STORERS };

static GLuint storing_programs[STORERS];

// Each word of one range takes in a far word of another.
static void create_storing_programs(void) {
    const char *common = "#version 430\n" GLSL(
        layout(std430, binding = 0) readonly buffer Source { uint source[]; };
        layout(std430, binding = 1) buffer Target { uint target[]; };
        void store(uint i) { if (i < target.length()) target[i] = target[i] * 3 + source[source.length() - 1 - i]; });
    const struct {
        enum Storer storer;
        GLenum stage;
        const char *body;
    } shaders[] = {
        {DISPATCH, GL_COMPUTE_SHADER, "layout(local_size_x = 20) in; void main() { store(gl_GlobalInvocationID.x); }"},
        {VERTICES, GL_VERTEX_SHADER, "void main() { store(gl_VertexID); gl_Position = vec4(2, 2, 2, 1); }"},
        {FRAGMENTS, GL_VERTEX_SHADER, "void main() { gl_Position = vec4(ivec2(gl_VertexID & 1, gl_VertexID >> 1) * 4 - 1, 0, 1); }"},
        {FRAGMENTS, GL_FRAGMENT_SHADER, "void main() { store(uint(gl_FragCoord.x) + 200 * uint(gl_FragCoord.y)); discard; }"},
    };
    for (int i = 0; i < STORERS; i++) storing_programs[i] = glCreateProgram();
    for (int i = 0; i < COUNT(shaders); i++) {
        char source[1000];
        snprintf(source, sizeof source, "%s%s", common, shaders[i].body);
        glAttachShader(storing_programs[shaders[i].storer], compile_shader(shaders[i].stage, source));
    }
    for (int i = 0; i < STORERS; i++) link_and_use(storing_programs[i]);
}

static void store_from_a_shader(void) {
    int words = ONE_OF(between(1, 16), between(1, 1000), between(1, 20000));
    int alignment = get_integer(GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT);
    struct Range ranges[] = {contested_range(4 * words, alignment), contested_range(4 * words, alignment)};
    if (overlap(ranges[0], ranges[1])) return;
    for (int i = 0; i < COUNT(ranges); i++)
        glBindBufferRange(GL_SHADER_STORAGE_BUFFER, i, used(ranges[i]).buffer->name, ranges[i].start, ranges[i].size);
    enum Storer storer = below(STORERS);
    glUseProgram(storing_programs[storer]);
    for (int repeats = between(1, 3); repeats--;) {
        // Only draws that write need a barrier between them.
        if (storer != DISPATCH) glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
        if (storer == DISPATCH) FINISHED(glDispatchCompute(words / 20 + 1, 1, 1));
        else glDrawArraysInstanced(storer == VERTICES ? GL_POINTS : GL_TRIANGLES, 0, storer == VERTICES ? words : 3, 1);
        for (int i = 0; i < COUNT(ranges); i++) used(ranges[i]);
        if (one_in(3)) some_writer()(part_of(ranges[below(2)]));
    }
}
