// Programs that hash all that they read, so that one wrong bit moves a primitive or changes its colour.

enum Feature {
    VERTEX_BLOCK = 1 << 0,
    VERTEX_TEXELS = 1 << 1,
    VERTEX_IMAGE = 1 << 2,
    SLOW_VERTICES = 1 << 3,
    POINTS_TO_TRIANGLES = 1 << 4,
    FRAGMENT_BLOCK = 1 << 5,
    FRAGMENT_TEXELS = 1 << 6,
    FRAGMENT_IMAGE = 1 << 7,
    FRAGMENT_LAYERS = 1 << 8,
    FRAGMENT_DEPTHS = 1 << 9,
    SLOW_FRAGMENTS = 1 << 10,
    DISCARDS = 1 << 11,
    ALL_FEATURES = (1 << 12) - 1,
};

// A block has this many bytes, and a stage reads this many of a buffer texture.
enum { BLOCK_BYTES = 64 };
// Each is the binding of a block, or a texture unit.
enum { VERTEX_BINDING, FRAGMENT_BINDING };
enum { FRAGMENT_IMAGE_UNIT = 2, VERTEX_IMAGE_UNIT, LAYERS_UNIT, DEPTHS_UNIT };
enum { SALT_LOCATION, SIZE_LOCATION, CLUSTER_LOCATION, FIRST_TEXELS_LOCATION };

#define GLSL(...) #__VA_ARGS__ "\n"

static const char *const PRELUDE = GLSL(
    layout(location = 0) uniform uint salt;
    layout(location = 1) uniform float size;
    layout(location = 2) uniform int cluster;
    layout(location = 3) uniform ivec2 first_texels;
    uint stir(uint a, uint b) { a = (a ^ b) * 0x9E3779B1u; return a ^ a >> 15; }
    uint stir(uint a, uvec4 b) { return stir(a, b.x + b.y * 257u + b.z * 65539u + b.w * 16777259u); }
    uint stir(uint a, vec4 b) { return stir(a, uvec4(b * 4095.0)); }
    uint stir_slowly(uint a) { for (uint i = 0u; i < 24u + (salt & 7u); i++) a = stir(a, i); return a; }
    vec4 spread(uint a) { return vec4(uvec4(a, a >> 8, a >> 16, a >> 24) & 255u) / 255.0; });

// `cluster` vertices in a row lie around one centre, within `size`.
static const char *const VERTEX = GLSL(
    layout(location = 0) in vec4 own;
    layout(location = 1) in vec4 of_instance;
    layout(std140, binding = 0) uniform VertexBlock { uvec4 vertex_words[4]; };
    layout(binding = 0) uniform samplerBuffer vertex_texels;
    layout(binding = 3) uniform sampler2D vertex_image;
    flat out uint VERTEX_HASH;
    void main() {
        uint hash = stir(stir(salt + uint(gl_VertexID), own), of_instance);
        if (VERTEX_BLOCK) for (int i = 0; i < 4; i++) hash = stir(hash, vertex_words[i]);
        if (VERTEX_TEXELS) hash = stir(hash, texelFetch(vertex_texels, first_texels.x + int(hash & 15u)));
        if (VERTEX_IMAGE) hash = stir(hash, textureLod(vertex_image, spread(hash).xy, float(hash % 3u)));
        if (SLOW_VERTICES) hash = stir_slowly(hash);
        vec2 centre = spread(stir(stir(salt, uint(gl_VertexID / cluster)), uint(gl_InstanceID))).xy * 1.8 - 0.9;
        vec2 corner = vec2(gl_VertexID % 3 & 1, gl_VertexID % 3 >> 1) + spread(hash).xy - 0.8;
        gl_Position = vec4(centre + corner * size, spread(hash).z * 1.8 - 0.9, 1);
        VERTEX_HASH = hash;
    });

static const char *const GEOMETRY = GLSL(
    layout(points) in;
    layout(triangle_strip, max_vertices = 3) out;
    flat in uint point_hash[];
    flat out uint primitive_hash;
    void main() {
        for (int i = 0; i < 3; i++) {
            gl_Position = gl_in[0].gl_Position + vec4(i & 1, i >> 1, 0, 0) * size;
            primitive_hash = point_hash[0];
            EmitVertex();
        }
    });

// It samples far from its own pixel, where other tiles are drawn.
static const char *const FRAGMENT = GLSL(
    layout(std140, binding = 1) uniform FragmentBlock { uvec4 fragment_words[4]; };
    layout(binding = 1) uniform samplerBuffer fragment_texels;
    layout(binding = 2) uniform sampler2D fragment_image;
    layout(binding = 4) uniform sampler2DArray layers;
    layout(binding = 5) uniform sampler2D depths;
    flat in uint primitive_hash;
    out vec4 color;
    void main() {
        uint hash = stir(primitive_hash, uint(gl_FragCoord.x) + 256u * uint(gl_FragCoord.y));
        vec4 far = spread(hash);
        if (FRAGMENT_BLOCK) for (int i = 0; i < 4; i++) hash = stir(hash, fragment_words[i]);
        if (FRAGMENT_TEXELS) hash = stir(hash, texelFetch(fragment_texels, first_texels.y + int(hash & 15u)));
        if (FRAGMENT_IMAGE) hash = stir(hash, textureLod(fragment_image, far.xy, far.w * 2.0));
        if (FRAGMENT_LAYERS) hash = stir(hash, textureLod(layers, far.xyz * vec3(1, 1, 2), far.w * 2.0));
        if (FRAGMENT_DEPTHS) hash = stir(hash, textureLod(depths, far.xy, far.w * 2.0).xxxx);
        if (SLOW_FRAGMENTS) hash = stir_slowly(hash);
        if (DISCARDS && hash % 5u == 0u) discard;
        color = spread(hash);
    });

static struct Program {
    GLuint name;
    unsigned features;
} programs[10];

static void attach_stage(const struct Program *program, GLenum stage, const char *body) {
    char source[8000] = "#version 330\n"
                        "#extension GL_ARB_explicit_uniform_location : require\n"
                        "#extension GL_ARB_shading_language_420pack : require\n";
#define SWITCH(feature) sprintf(strchr(source, 0), "#define " #feature " %s\n", program->features & feature ? "true" : "false")
    SWITCH(VERTEX_BLOCK), SWITCH(VERTEX_TEXELS), SWITCH(VERTEX_IMAGE), SWITCH(SLOW_VERTICES);
    SWITCH(FRAGMENT_BLOCK), SWITCH(FRAGMENT_TEXELS), SWITCH(FRAGMENT_IMAGE), SWITCH(FRAGMENT_LAYERS);
    SWITCH(FRAGMENT_DEPTHS), SWITCH(SLOW_FRAGMENTS), SWITCH(DISCARDS);
    sprintf(strchr(source, 0), "#define VERTEX_HASH %s\n%s%s",
            program->features & POINTS_TO_TRIANGLES ? "point_hash" : "primitive_hash", PRELUDE, body);
    GLuint shader = compile_shader(stage, source);
    glAttachShader(program->name, shader);
    glDeleteShader(shader);
}

static void create_program(struct Program *program) {
    // Each feature comes three times in eight, and a geometry shader half as often.
    unsigned features = roll() & (roll() | roll()) & ALL_FEATURES & ~(one_in(2) ? POINTS_TO_TRIANGLES : 0);
    *program = (struct Program){glCreateProgram(), features};
    attach_stage(program, GL_VERTEX_SHADER, VERTEX);
    if (features & POINTS_TO_TRIANGLES) attach_stage(program, GL_GEOMETRY_SHADER, GEOMETRY);
    attach_stage(program, GL_FRAGMENT_SHADER, FRAGMENT);
    glTransformFeedbackVaryings(program->name, 1, (const char *[]){"primitive_hash"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program->name);
}

static void replace_a_program(void) {
    struct Program *program = &programs[below(COUNT(programs))];
    if (one_in(3)) return (void)link_and_use(program->name);
    glDeleteProgram(program->name);
    create_program(program);
}
