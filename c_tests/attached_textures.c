// A draw may sample a texture that is attached to its framebuffer, if it does not write what it samples.
//
// OpenGL leaves most of this undefined without a texture barrier, but ambient occlusion and soft particles
// rely on it. Every pixel samples the opposite corner, in another tile, and nothing is read back until the end.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

enum { SIDE = 200, ROUNDS = 4 };

static const char *const CORNERS =
    "#version 330\n void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1); }";

static float pixels[SIDE * SIDE][4];

static void fill(void) { glDrawArrays(GL_TRIANGLES, 0, 3); }

// Leaves it bound.
static GLuint new_texture(GLenum target, GLenum format, int levels, int layers) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, target);
    if (target == GL_TEXTURE_2D) glTexStorage2D(target, levels, format, SIDE, SIDE);
    else glTexStorage3D(target, levels, format, SIDE, SIDE, layers);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    return texture;
}

// What a round gives the left and right halves of the texture.
static float value_of(int round, int half) { return (1 + 2 * round + half) / 11.0f; }

// In each round the attached texture is written, and then sampled into one channel of the result.
struct Rounds {
    GLenum format, attachment;
    void (*allow_writes)(void), (*prevent_writes)(void);
};

static void write_halves(int round, bool clears, GLuint writer, bool is_depth) {
    glEnable(GL_SCISSOR_TEST);
    glColorMaski(0, false, false, false, false);
    glUseProgram(writer);
    for (int half = 0; half < 2; half++) {
        float value = value_of(round, half);
        glScissor(half * SIDE / 2, 0, SIDE / 2, SIDE);
        glUniform1f(glGetUniformLocation(writer, "value"), value);
        if (clears) glClearBufferfv(is_depth ? GL_DEPTH : GL_COLOR, !is_depth, (float[4]){value});
        else fill();
    }
    glDisable(GL_SCISSOR_TEST);
}

static void play_rounds(struct Rounds rounds, bool starts_with_a_clear, bool samples_in_vertices) {
    GLuint writer = use_program(CORNERS, "#version 330\n uniform float value; layout(location = 1) out vec4 color;\n"
                                         "void main() { color = vec4(value); gl_FragDepth = value; }");
    GLuint reader = samples_in_vertices
        ? use_program("#version 330\n uniform sampler2D image; flat out vec2 halves;\n"
                      "void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1);\n"
                      "  halves = vec2(texelFetch(image, ivec2(0), 0).x, texelFetch(image, textureSize(image, 0) - 1, 0).x); }",
                      "#version 330\n flat in vec2 halves; uniform int side; out vec4 color;\n"
                      "void main() { color = vec4(halves[int(gl_FragCoord.x < side / 2)]); }")
        : use_program(CORNERS, "#version 330\n uniform sampler2D image; uniform int side; out vec4 color;\n"
                               "void main() { color = texelFetch(image, side - 1 - ivec2(gl_FragCoord.xy), 0).xxxx; }");
    glUniform1i(glGetUniformLocation(reader, "side"), SIDE);
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, new_texture(GL_TEXTURE_2D, GL_RGBA32F, 1, 1), 0);
    glFramebufferTexture(GL_FRAMEBUFFER, rounds.attachment, new_texture(GL_TEXTURE_2D, rounds.format, 1, 1), 0);
    glViewport(0, 0, SIDE, SIDE);
    glClear(GL_STENCIL_BUFFER_BIT);

    // The last writing must not reach the last sampling either.
    for (int round = 0; round <= ROUNDS; round++) {
        rounds.allow_writes();
        write_halves(round, round % 2 != starts_with_a_clear, writer, rounds.attachment != GL_COLOR_ATTACHMENT1);
        if (round == ROUNDS) break;
        rounds.prevent_writes();
        glColorMaski(0, round == 0, round == 1, round == 2, round == 3);
        glUseProgram(reader);
        fill();
    }

    int wrong = 0;
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_FLOAT, pixels);
    for (int i = 0; i < SIDE * SIDE; i++)
        for (int round = 0; round < ROUNDS; round++)
            wrong += !(fabsf(pixels[i][round] - value_of(round, i % SIDE < SIDE / 2)) < 0.01f);
    CHECK_MESSAGE(!wrong, "format 0x%X, sampled by %s on %d threads: %d values are wrong", rounds.format,
                  samples_in_vertices ? "vertices" : "fragments", vertiglThreadCount(), wrong);
    CHECK_NO_ERROR();
}

static void check_rounds(struct Rounds rounds) {
    for (int threads = 1; threads <= 3; threads += 2) IN_CHILD {
        ask_for_threads(threads);
        for (int variant = 0; variant < 4; variant++) play_rounds(rounds, variant & 1, variant & 2);
    }
}

static void write_depth(void) {
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glDepthMask(true);
    glDisable(GL_STENCIL_TEST);
}

static void mask_depth(void) { glDepthMask(false); }
static void stop_testing_depth(void) { glDisable(GL_DEPTH_TEST); }

// The sampling draw lies at 0.5, and no depth is that.
static void test_depth_without_writing(void) {
    glDepthMask(false);
    glDepthFunc(GL_NOTEQUAL);
}

// As the lights of a deferred renderer do.
static void write_only_stencil(void) {
    glDepthMask(false);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_INCR, GL_INCR, GL_INCR);
}

TEST(depth_may_be_sampled_while_it_is_masked) {
    const GLenum formats[] = {GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT32F};
    for (int i = 0; i < COUNT(formats); i++) check_rounds((struct Rounds){formats[i], GL_DEPTH_ATTACHMENT, write_depth, mask_depth});
}

TEST(depth_may_be_sampled_while_it_is_not_tested) {
    check_rounds((struct Rounds){GL_DEPTH_COMPONENT24, GL_DEPTH_ATTACHMENT, write_depth, stop_testing_depth});
}

TEST(depth_may_be_sampled_while_it_is_only_tested) {
    check_rounds((struct Rounds){GL_DEPTH_COMPONENT24, GL_DEPTH_ATTACHMENT, write_depth, test_depth_without_writing});
}

TEST(the_depth_of_a_depth_and_stencil_texture_may_be_sampled) {
    check_rounds((struct Rounds){GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL_ATTACHMENT, write_depth, mask_depth});
    check_rounds((struct Rounds){GL_DEPTH32F_STENCIL8, GL_DEPTH_STENCIL_ATTACHMENT, write_depth, stop_testing_depth});
}

TEST(depth_may_be_sampled_while_stencil_is_written) {
    check_rounds((struct Rounds){GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL_ATTACHMENT, write_depth, write_only_stencil});
}

static void write_color(void) {
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    glColorMaski(1, true, true, true, true);
}

static void mask_color(void) { glColorMaski(1, false, false, false, false); }
static void draw_to_the_other_buffer(void) { glDrawBuffer(GL_COLOR_ATTACHMENT0); }

TEST(colour_may_be_sampled_while_it_is_masked) {
    check_rounds((struct Rounds){GL_RGBA8, GL_COLOR_ATTACHMENT1, write_color, mask_color});
}

TEST(colour_may_be_sampled_while_it_is_no_draw_buffer) {
    check_rounds((struct Rounds){GL_RGBA8, GL_COLOR_ATTACHMENT1, write_color, draw_to_the_other_buffer});
}

// Gives each pixel of the attached image its own number.
static void number_the_pixels(void) {
    glViewport(0, 0, SIDE, SIDE);
    use_program(CORNERS, "#version 330\n out vec4 color; void main() { color = vec4(dot(floor(gl_FragCoord.xy), vec2(1, 1000))); }");
    fill();
}

static void check_numbers(int side, int scale, int first, int added) {
    int wrong = 0;
    glReadPixels(0, 0, side, side, GL_RGBA, GL_FLOAT, pixels);
    for (int i = 0; i < side * side; i++)
        wrong += pixels[i][0] != first + scale * (i % side) + 1000 * (first + scale * (i / side)) + added;
    CHECK_MESSAGE(!wrong, "%d pixels are wrong on %d threads", wrong, vertiglThreadCount());
    CHECK_NO_ERROR();
}

// Each draw turns the other layer round and adds one.
static void check_layers(GLenum target, const char *sampler) {
    enum { DRAWS = 6 };
    for (int threads = 1; threads <= 3; threads += 2) IN_CHILD {
        ask_for_threads(threads);
        GLuint texture = new_texture(target, GL_R32F, 1, 2), framebuffers[2];
        for (int layer = 1; layer >= 0; layer--) {
            framebuffers[layer] = bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
            glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, layer);
        }
        number_the_pixels();
        char source[400];
        snprintf(source, sizeof source,
                 "#version 330\n uniform %s image; uniform int layer; out vec4 color; void main() {\n"
                 "  color = texelFetch(image, ivec3(%d - ivec2(gl_FragCoord.xy), layer), 0) + 1; }", sampler, SIDE - 1);
        GLint layer = glGetUniformLocation(use_program(CORNERS, source), "layer");
        for (int i = 0; i < DRAWS; i++) {
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffers[!(i % 2)]);
            glUniform1i(layer, i % 2);
            fill();
        }
        check_numbers(SIDE, 1, 0, DRAWS);
    }
}

TEST(another_layer_of_the_target_may_be_sampled) { check_layers(GL_TEXTURE_2D_ARRAY, "sampler2DArray"); }
TEST(another_slice_of_the_target_may_be_sampled) { check_layers(GL_TEXTURE_3D, "sampler3D"); }

// As a pyramid of depths is built. Each level takes every other texel of the one before, turned round, and adds one.
TEST(another_level_of_the_target_may_be_sampled) {
    for (int threads = 1; threads <= 3; threads += 2) IN_CHILD {
        ask_for_threads(threads);
        GLuint texture = new_texture(GL_TEXTURE_2D, GL_R32F, 3, 1);
        bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
        glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
        number_the_pixels();
        use_program(CORNERS, "#version 330\n uniform sampler2D image; out vec4 color; void main() {\n"
                             "  color = texelFetch(image, textureSize(image, 0) - 1 - 2 * ivec2(gl_FragCoord.xy), 0) + 1; }");
        for (int level = 1; level < 3; level++) {
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, level - 1);
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, level - 1);
            glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, level);
            fill();
        }
        // Texel x of level 2 is texel 99 - 2x of level 1, which is texel 1 + 4x of level 0.
        check_numbers(SIDE / 4, 4, 1, 2);
    }
}
