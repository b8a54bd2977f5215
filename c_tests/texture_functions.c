// Gathers and queries of textures, as shaders see them.

#define _GNU_SOURCE
#include "check.h"

// The condition must hold in every pixel, where `s` is the sampler on unit 0 and `one` is a uniform.
#define HOLDS(sampler, condition) holds(HERE, sampler, condition)

static void holds(const char *file, int line, const char *sampler, const char *condition) {
    char source[1000];
    sprintf(source, "#version 450\nuniform %s s; uniform int one = 1; out vec4 color; void main() { color = vec4(%s); }",
            sampler, condition);
    use_program("#version 130\nvoid main() { gl_Position = gl_Vertex; }", source);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glRectf(-1, -1, 1, 1);
    check_rect(file, line, 0, 0, SIZE, SIZE, (const int[]){255, 255, 255, 255});
}

static void bind_unfiltered(GLenum target) {
    bind_new(glGenTextures, glBindTexture, target);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
}

TEST(a_gather_takes_a_swizzled_component_of_four_texels) {
    GLint texels[4][4][2];
    for (int y = 0; y < 4; y++)
        for (int x = 0; x < 4; x++) texels[y][x][0] = 10 * y + x, texels[y][x][1] = -(10 * y + x);
    bind_unfiltered(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RG32I, 4, 4, 0, GL_RG_INTEGER, GL_INT, texels);
    HOLDS("isampler2D", "textureGather(s, vec2(0.5)) == ivec4(21, 22, 12, 11)");
    HOLDS("isampler2D", "textureGather(s, vec2(0), 1) == -ivec4(3, 0, 30, 33) && textureGather(s, vec2(0), 3) == ivec4(1)");
    HOLDS("isampler2D", "textureGatherOffset(s, vec2(0.5), ivec2(gl_FragCoord.x, -one)).w == (int(gl_FragCoord.x) + 1) % 4");
    HOLDS("isampler2D", "textureGatherOffsets(s, vec2(0.5), ivec2[](ivec2(0), ivec2(2, 0), ivec2(0, -1), ivec2(31, -32)), 1)"
                        " == -ivec4(11, 13, 1, 10)");
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_R, GL_GREEN);
    HOLDS("isampler2D", "textureGather(s, vec2(0.5)) == -ivec4(21, 22, 12, 11)");
    bind_unfiltered(GL_TEXTURE_RECTANGLE);
    glTexImage2D(GL_TEXTURE_RECTANGLE, 0, GL_RG32I, 4, 4, 0, GL_RG_INTEGER, GL_INT, texels);
    HOLDS("isampler2DRect", "textureGatherOffset(s, vec2(3, 1), ivec2(1)) == ivec4(23, 23, 13, 13)");
}

TEST(a_gather_compares_four_depths) {
    bind_unfiltered(GL_TEXTURE_2D_ARRAY);
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glTexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_DEPTH_COMPONENT24, 2, 2, 2, 0, GL_DEPTH_COMPONENT, GL_FLOAT,
                 (const float[]){0, 0, 0, 0, 0.2, 0.4, 0.6, 0.8});
    HOLDS("sampler2DArrayShadow", "textureGather(s, vec3(0.5, 0.5, 1), 0.7) == vec4(0, 1, 0, 0)");
    HOLDS("sampler2DArrayShadow", "textureGatherOffset(s, vec3(0.5, 0.5, 1), 0.3, ivec2(one, 0)) == vec4(1, 1, 0, 1)");
}

TEST(an_incomplete_texture_has_no_levels_and_gathers_opaque_black) {
    HOLDS("sampler2D", "textureQueryLevels(s) == 0");
    HOLDS("sampler2D", "textureGather(s, vec2(0)) == vec4(0) && textureGather(s, vec2(0), 3) == vec4(1)");
}

TEST(levels_count_from_the_base_level) {
    bind_unfiltered(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 6, GL_RGBA8, 64, 64);
    HOLDS("sampler2D", "textureQueryLevels(s) == 6");
    // Deferred shading must keep quads whole for the query, though this filter needs no derivatives.
    glEnable(GL_DEPTH_TEST);
    HOLDS("sampler2D", "textureQueryLod(s, gl_FragCoord.xy / 8) == vec2(0, 3)");
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 3);
    HOLDS("sampler2D", "textureQueryLevels(s) == 3 && textureQueryLod(s, gl_FragCoord.xy) == vec2(2, 5)");
}

TEST(a_multisample_texture_tells_its_samples) {
    GLint samples;
    char condition[100];
    bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D_MULTISAMPLE);
    glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 2, GL_RGBA8, 4, 4, GL_TRUE);
    glGetTexLevelParameteriv(GL_TEXTURE_2D_MULTISAMPLE, 0, GL_TEXTURE_SAMPLES, &samples);
    CHECK(samples >= 2);
    sprintf(condition, "textureSamples(s) == %d", samples);
    HOLDS("sampler2DMS", condition);
}
