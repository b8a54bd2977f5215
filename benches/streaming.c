/* Scenes of small draws with a change between each two: to part of a buffer, to the blend state, to the
 * program or to the target. They draw little, so the change is what they time. scene.h says how to run them. */
#include "scene.h"

enum { KIB = 1 << 10, MIB = 1 << 20 };

typedef float Triangle[3][2];

/* Somewhere of its own for each draw, a little further in each frame. */
static void place_triangle(Triangle corners, int draw, int frame) {
    float x = draw % 64 / 33.f - .98f + frame % 16 * .001f, y = draw / 64 % 48 / 25.f - .98f;
    memcpy(corners, (Triangle){{x, y}, {x + .025f, y}, {x, y + .035f}}, sizeof(Triangle));
}

/* ---- Part of a buffer is written before each draw ---- */

enum Place { SAME, APPENDED, ANYWHERE };

static struct Stream {
    GLenum target;
    int buffer_bytes, part_bytes;
    enum Place place;
    int maps;
} stream;
static GLuint stream_buffer;

static void setup_stream(struct Stream chosen) {
    stream = chosen;
    /* With data, so that all the bytes around a part have to be kept. */
    void *zeros = calloc(stream.buffer_bytes, 1);
    stream_buffer = make_buffer(stream.target, stream.buffer_bytes, NULL);
    glBufferData(stream.target, stream.buffer_bytes, zeros, GL_DYNAMIC_DRAW);
    free(zeros);
    if (stream.target == GL_ARRAY_BUFFER) {
        use_program("layout(location=0) in vec2 p; void main() { gl_Position = vec4(p, 0, 1); }",
                    "out vec4 o; void main() { o = vec4(1, .6, .2, 1); }");
        attribute(0, 2, GL_FLOAT, GL_FALSE, 0, 0);
    } else {
#define BLOCK "layout(std140) uniform Corners { vec2 a, b, c; };"
        use_program(BLOCK "void main() { gl_Position = vec4(gl_VertexID == 0 ? a : gl_VertexID == 1 ? b : c, 0, 1); }",
                    BLOCK "out vec4 o; void main() { o = vec4(.6 + .4*a, 1, 1); }");
    }
}

static void draw_stream(int frame) {
    /* Every implementation can bind a uniform buffer at a multiple of this. */
    enum { ALIGNMENT = 256, BLOCK_BYTES = 32 };
    static Triangle part[64 * KIB / sizeof(Triangle) + 1];
    int draws = (stream.part_bytes > KIB ? 200 : 2000) * scale;
    int stride = stream.place == APPENDED ? stream.part_bytes : ALIGNMENT;
    int places = (stream.buffer_bytes - stream.part_bytes) / stride;
    for (int i = 0; i < draws; i++) {
        int offset = stride * (stream.place == SAME ? 0 : stream.place == APPENDED ? i % places : (int)(chance() * places));
        place_triangle(part[0], i, frame);
        if (stream.maps) {
            GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_RANGE_BIT;
            memcpy(glMapBufferRange(stream.target, offset, stream.part_bytes, access), part, stream.part_bytes);
            glUnmapBuffer(stream.target);
        } else {
            glBufferSubData(stream.target, offset, stream.part_bytes, part);
        }
        if (stream.target == GL_UNIFORM_BUFFER) glBindBufferRange(GL_UNIFORM_BUFFER, 0, stream_buffer, offset, BLOCK_BYTES);
        glDrawArrays(GL_TRIANGLES, stream.target == GL_ARRAY_BUFFER ? offset / sizeof part[0][0] : 0, 3);
    }
}

#define STREAM(name, ...) \
    static void setup_##name(void) { setup_stream((struct Stream){__VA_ARGS__}); }
STREAM(vertex_same, GL_ARRAY_BUFFER, 128 * KIB, sizeof(Triangle), SAME)
STREAM(vertex_append, GL_ARRAY_BUFFER, 128 * KIB, sizeof(Triangle), APPENDED)
STREAM(vertex_128k, GL_ARRAY_BUFFER, 128 * KIB, sizeof(Triangle), ANYWHERE)
STREAM(vertex_4m, GL_ARRAY_BUFFER, 4 * MIB, sizeof(Triangle), ANYWHERE)
STREAM(vertex_large, GL_ARRAY_BUFFER, 4 * MIB, 64 * KIB, ANYWHERE)
STREAM(vertex_map_128k, GL_ARRAY_BUFFER, 128 * KIB, sizeof(Triangle), ANYWHERE, .maps = 1)
STREAM(vertex_map_4m, GL_ARRAY_BUFFER, 4 * MIB, sizeof(Triangle), ANYWHERE, .maps = 1)
STREAM(uniform_same, GL_UNIFORM_BUFFER, 128 * KIB, sizeof(Triangle), SAME)
STREAM(uniform_64k, GL_UNIFORM_BUFFER, 64 * KIB, sizeof(Triangle), ANYWHERE)
STREAM(uniform_4m, GL_UNIFORM_BUFFER, 4 * MIB, sizeof(Triangle), ANYWHERE)
STREAM(uniform_map_64k, GL_UNIFORM_BUFFER, 64 * KIB, sizeof(Triangle), ANYWHERE, .maps = 1)
STREAM(uniform_map_4m, GL_UNIFORM_BUFFER, 4 * MIB, sizeof(Triangle), ANYWHERE, .maps = 1)

/* ---- Draws cycle through states or programs, which is the worst order for a cache that is too small ---- */

enum { CYCLING_DRAWS = 3000 };

static int cycle_length;
static GLuint programs[CYCLING_DRAWS];

static void bind_triangles(void) {
    static Triangle triangles[CYCLING_DRAWS];
    for (int i = 0; i < CYCLING_DRAWS; i++) place_triangle(triangles[i], i, 0);
    make_buffer(GL_ARRAY_BUFFER, sizeof triangles, triangles);
    attribute(0, 2, GL_FLOAT, GL_FALSE, 0, 0);
}

static GLuint use_shade(float shade) {
    char fragment[100];
    snprintf(fragment, sizeof fragment, "out vec4 o; void main() { o = vec4(%.6f, .8, .4, .7); }", shade);
    return use_program("layout(location=0) in vec2 p; layout(location=1) in float shift;"
                       "void main() { gl_Position = vec4(p.x + shift, p.y, 0, 1); }", fragment);
}

static void setup_blends(int count) {
    cycle_length = count;
    bind_triangles();
    use_shade(.6f);
    glClearColor(.2f, .3f, .1f, 1);
    glBlendColor(.3f, .5f, .7f, .4f);
    glEnable(GL_BLEND);
}

static void draw_blends(int frame) {
    static const GLenum FACTORS[] = {GL_ONE, GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA, GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR,
                                     GL_DST_COLOR, GL_ONE_MINUS_DST_COLOR, GL_CONSTANT_COLOR, GL_CONSTANT_ALPHA, GL_ZERO};
    static const GLenum EQUATIONS[] = {GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT};
    glVertexAttrib1f(1, frame % 16 * .001f);
    for (int i = 0; i < CYCLING_DRAWS; i++) {
        int state = i % cycle_length;
        glBlendFunc(FACTORS[state % 10], FACTORS[state / 10 % 10]);
        glBlendEquationSeparate(EQUATIONS[state / 100 % 3], EQUATIONS[state / 300]);
        glDrawArrays(GL_TRIANGLES, 3 * i, 3);
    }
}

/* Each has a text of its own, so that no two can share their code. */
static void setup_programs(int count) {
    cycle_length = count;
    bind_triangles();
    for (int i = 0; i < count; i++) programs[i] = use_shade((i + 1.f) / (count + 1));
}

static void draw_programs(int frame) {
    glVertexAttrib1f(1, frame % 16 * .001f);
    for (int i = 0; i < CYCLING_DRAWS; i++) {
        glUseProgram(programs[i % cycle_length]);
        glDrawArrays(GL_TRIANGLES, 3 * i, 3);
    }
}

#define CYCLE(kind, count) \
    static void setup_##kind##_##count(void) { setup_##kind(count); }
CYCLE(blends, 60) CYCLE(blends, 80) CYCLE(blends, 500)
CYCLE(programs, 1000) CYCLE(programs, 1100) CYCLE(programs, 3000)

/* ---- Each draw goes to another small target, and at the end all are shown ---- */

enum { TARGETS = 16, TARGET_SIDE = 128, TARGET_CHANGES = 400 };

static GLuint target_textures[TARGETS + 1], target_framebuffers[TARGETS];
static GLint tint_uniform;

static void setup_targets(void) {
    GLuint program = use_program(
        "out vec2 uv; void main() { uv = vec2(gl_VertexID & 1, gl_VertexID >> 1); gl_Position = vec4(2*uv - 1, 0, 1); }",
        "in vec2 uv; out vec4 o; uniform sampler2D t; uniform vec4 tint;"
        "void main() { o = mix(texture(t, uv.yx), vec4(uv * tint.xy, tint.z, 1), tint.w); }");
    tint_uniform = glGetUniformLocation(program, "tint");
    glGenTextures(COUNT(target_textures), target_textures);
    glGenFramebuffers(TARGETS, target_framebuffers);
    /* The last texture is never a target. */
    for (int i = 0; i <= TARGETS; i++) {
        static const uint32_t black[TARGET_SIDE * TARGET_SIDE];
        glBindTexture(GL_TEXTURE_2D, target_textures[i]);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, TARGET_SIDE, TARGET_SIDE, 0, GL_RGBA, GL_UNSIGNED_BYTE, black);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
        if (i == TARGETS) break;
        glBindFramebuffer(GL_FRAMEBUFFER, target_framebuffers[i]);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, target_textures[i], 0);
    }
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void draw_targets(int frame, int is_chained) {
    glViewport(0, 0, TARGET_SIDE, TARGET_SIDE);
    for (int i = 0; i < TARGET_CHANGES * scale; i++) {
        glBindFramebuffer(GL_FRAMEBUFFER, target_framebuffers[i % TARGETS]);
        glBindTexture(GL_TEXTURE_2D, target_textures[is_chained ? (i + TARGETS - 1) % TARGETS : TARGETS]);
        glClear(GL_COLOR_BUFFER_BIT);
        glUniform4f(tint_uniform, i % 3 / 2.f, i % 5 / 4.f, (i + frame) % 7 / 6.f, .5f);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    }
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glUniform4f(tint_uniform, 0, 0, 0, 0);
    for (int i = 0; i < TARGETS; i++) {
        glViewport(i % 4 * TARGET_SIDE, i / 4 * TARGET_SIDE, TARGET_SIDE, TARGET_SIDE);
        glBindTexture(GL_TEXTURE_2D, target_textures[i]);
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    }
}

static void draw_chained(int frame) { draw_targets(frame, 1); }
static void draw_apart(int frame) { draw_targets(frame, 0); }

#define SCENE(name, kind) {#name, setup_##name, draw_##kind}
static const struct Scene SCENES[] = {
    SCENE(vertex_same, stream),     SCENE(vertex_append, stream),   SCENE(vertex_128k, stream),
    SCENE(vertex_4m, stream),       SCENE(vertex_large, stream),    SCENE(vertex_map_128k, stream),
    SCENE(vertex_map_4m, stream),   SCENE(uniform_same, stream),    SCENE(uniform_64k, stream),
    SCENE(uniform_4m, stream),      SCENE(uniform_map_64k, stream), SCENE(uniform_map_4m, stream),
    SCENE(blends_60, blends),       SCENE(blends_80, blends),       SCENE(blends_500, blends),
    SCENE(programs_1000, programs), SCENE(programs_1100, programs), SCENE(programs_3000, programs),
    {"targets_chained", setup_targets, draw_chained},
    {"targets_apart", setup_targets, draw_apart},
};

int main(int argc, char **argv) { return run_scene(SCENES, COUNT(SCENES), argc, argv); }
