// Texture objects: specifying, copying and reading their levels, completeness and mipmaps.

#include "check.h"

static GLuint bind_new_texture(GLenum target) { return bind_new(glGenTextures, glBindTexture, target); }

static void solid_level(GLenum target, int level, int size, GLuint abgr) {
    GLuint texels[16 * 16];
    for (int i = 0; i < size * size; i++) texels[i] = abgr;
    glTexImage2D(target, level, GL_RGBA8, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
}

static GLint level_parameter(GLenum target, int level, GLenum pname) {
    GLint value = -1;
    glGetTexLevelParameteriv(target, level, pname, &value);
    return value;
}

// Fills the viewport with the middle of one level of the bound 2D texture.
static void draw_level(float lod) {
    GLuint program = use_program("#version 130\nvoid main() { gl_Position = gl_Vertex; }",
                                 "#version 130\nuniform sampler2D t; uniform float lod;"
                                 "void main() { gl_FragColor = textureLod(t, vec2(0.5), lod); }");
    glUniform1f(glGetUniformLocation(program, "lod"), lod);
    glRectf(-1, -1, 1, 1);
}

TEST(levels_given_in_any_order_make_one_texture) {
    bind_new_texture(GL_TEXTURE_2D);
    solid_level(GL_TEXTURE_2D, 2, 1, 0xffff0000);
    solid_level(GL_TEXTURE_2D, 0, 4, 0xff0000ff);
    draw_level(0);
    CHECK_PIXEL(5, 5, 0, 0, 0, 255);
    solid_level(GL_TEXTURE_2D, 1, 2, 0xff00ff00);
    for (int level = 0; level < 3; level++) {
        draw_level(level);
        CHECK_PIXEL(5, 5, 255 * (level == 0), 255 * (level == 1), 255 * (level == 2), 255);
    }
}

TEST(a_queued_draw_keeps_the_texels_that_it_was_given) {
    const GLuint green = 0xff00ff00;
    bind_new_texture(GL_TEXTURE_2D);
    solid_level(GL_TEXTURE_2D, 0, 1, 0xff0000ff);
    glViewport(0, 0, 8, 8);
    draw_level(0);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &green);
    glViewport(8, 0, 8, 8);
    draw_level(0);
    solid_level(GL_TEXTURE_2D, 0, 1, 0xffff0000);
    CHECK_RECT(0, 0, 8, 8, 255, 0, 0, 255);
    CHECK_RECT(8, 0, 8, 8, 0, 255, 0, 255);
}

TEST(a_sampler_object_decides_completeness) {
    GLuint sampler;
    bind_new_texture(GL_TEXTURE_2D);
    solid_level(GL_TEXTURE_2D, 0, 4, 0xff00ff00);
    glGenSamplers(1, &sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glBindSampler(0, sampler);
    draw_level(0);
    CHECK_PIXEL(0, 0, 0, 255, 0, 255);
    glDeleteSamplers(1, &sampler);
    draw_level(0);
    CHECK_PIXEL(0, 0, 0, 0, 0, 255);
}

TEST(generated_mipmaps_are_means) {
    const GLubyte volume[8] = {0, 8, 16, 24, 32, 40, 48, 56};
    GLubyte mean = 0;
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    bind_new_texture(GL_TEXTURE_3D);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_R8, 2, 2, 2, 0, GL_RED, GL_UNSIGNED_BYTE, volume);
    glGenerateMipmap(GL_TEXTURE_3D);
    glGetTexImage(GL_TEXTURE_3D, 1, GL_RED, GL_UNSIGNED_BYTE, &mean);
    CHECK_EQ(mean, 28);

    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 2, 2, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, volume);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_LUMINANCE, GL_UNSIGNED_BYTE, &volume[5]);
    glGetTexImage(GL_TEXTURE_2D, 1, GL_RED, GL_UNSIGNED_BYTE, &mean);
    CHECK_EQ(mean, 22);
}

TEST(the_rows_of_a_1d_array_are_its_layers) {
    const GLubyte given[3][4] = {{1, 2, 3, 4}, {5, 6, 7, 8}, {9, 10, 11, 12}};
    GLubyte got[3][4];
    glTexImage2D(GL_TEXTURE_1D_ARRAY, 0, GL_R8, 4, 3, 0, GL_RED, GL_UNSIGNED_BYTE, given);
    glClearColor(1, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glCopyTexSubImage2D(GL_TEXTURE_1D_ARRAY, 0, 3, 1, 0, 0, 1, 2);
    glGetTexImage(GL_TEXTURE_1D_ARRAY, 0, GL_RED, GL_UNSIGNED_BYTE, got);
    CHECK(!memcmp(got, (GLubyte[]){1, 2, 3, 4, 5, 6, 7, 255, 9, 10, 11, 255}, sizeof got));
}

TEST_IN(a_named_cube_map_is_six_images, VERTIGL_CORE) {
    const GLubyte zeros[24] = {0}, given[8] = {7, 0, 0, 0, 9};
    GLubyte got[24] = {0};
    GLuint cube;
    glCreateTextures(GL_TEXTURE_CUBE_MAP, 1, &cube);
    glTextureStorage2D(cube, 1, GL_R8, 1, 1);
    glTextureSubImage3D(cube, 0, 0, 0, 0, 1, 1, 6, GL_RED, GL_UNSIGNED_BYTE, zeros);
    glTextureSubImage3D(cube, 0, 0, 0, 3, 1, 1, 2, GL_RED, GL_UNSIGNED_BYTE, given);
    CHECK_ERROR(glGetTextureImage(cube, 0, GL_RED, GL_UNSIGNED_BYTE, 20, got), GL_INVALID_OPERATION);
    glGetTextureImage(cube, 0, GL_RED, GL_UNSIGNED_BYTE, 21, got);
    CHECK(got[8] == 0 && got[12] == 7 && got[16] == 9 && got[20] == 0);
    CHECK_ERROR(glTextureSubImage3D(cube, 0, 0, 0, 5, 1, 1, 2, GL_RED, GL_UNSIGNED_BYTE, given), GL_INVALID_VALUE);
}

TEST(compressed_blocks_come_back_unchanged) {
    const GLenum dxt1 = GL_COMPRESSED_RGB_S3TC_DXT1_EXT;
    const GLushort blocks[2][4] = {{0xf800, 0, 0, 0}, {0x07e0, 0, 0, 0}}, blue[4] = {0x001f, 0, 0, 0};
    GLushort got[2][4];
    GLuint texels[6];
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, dxt1, 6, 1, 0, sizeof blocks, blocks);
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 0, 2, 1, dxt1, sizeof blue, blue);
    CHECK_ERROR(glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 2, 0, 4, 1, dxt1, 8, blue), GL_INVALID_OPERATION);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, dxt1, 6, 1, 0, 8, blocks), GL_INVALID_VALUE);
    glGetCompressedTexImage(GL_TEXTURE_2D, 0, got);
    CHECK(!memcmp(got[0], blocks[0], 8) && !memcmp(got[1], blue, 8));
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK(texels[3] == 0xff0000ff && texels[4] == 0xffff0000);
}

TEST(a_border_counts_in_sizes_and_offsets) {
    const GLubyte given[4] = {1, 2, 3, 4};
    GLubyte got[4] = {0};
    glTexImage1D(GL_TEXTURE_1D, 0, GL_R8, 4, 1, GL_RED, GL_UNSIGNED_BYTE, given);
    glTexSubImage1D(GL_TEXTURE_1D, 0, -1, 2, GL_RED, GL_UNSIGNED_BYTE, &given[2]);
    CHECK_EQ(level_parameter(GL_TEXTURE_1D, 0, GL_TEXTURE_WIDTH), 4);
    glGetTexImage(GL_TEXTURE_1D, 0, GL_RED, GL_UNSIGNED_BYTE, got);
    CHECK(got[1] == 4 && got[2] == 3);
}

TEST(too_large_an_image_fails_and_changes_nothing) {
    glTexImage3D(GL_PROXY_TEXTURE_3D, 0, GL_RGBA32F, 2048, 2048, 2048, 0, GL_RGBA, GL_FLOAT, NULL);
    CHECK_EQ(level_parameter(GL_PROXY_TEXTURE_3D, 0, GL_TEXTURE_WIDTH), 0);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA32F, 3, 3, 3, 0, GL_RGBA, GL_FLOAT, NULL);
    CHECK_ERROR(glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA32F, 2048, 2048, 2048, 0, GL_RGBA, GL_FLOAT, NULL),
                GL_OUT_OF_MEMORY);
    CHECK_ERROR(glTexImage3D(GL_TEXTURE_3D, 0, GL_R8, 2049, 1, 1, 0, GL_RED, GL_FLOAT, NULL), GL_INVALID_VALUE);
    CHECK_EQ(level_parameter(GL_TEXTURE_3D, 0, GL_TEXTURE_WIDTH), 3);
}

TEST_IN(misuse_gets_the_specified_error, VERTIGL_CORE) {
    GLuint texture = bind_new_texture(GL_TEXTURE_2D);
    CHECK_ERROR(glBindTexture(GL_TEXTURE_3D, texture), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindTexture(GL_TEXTURE_2D, 999), GL_INVALID_OPERATION);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 1, 1, 0, GL_RED, GL_FLOAT, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_R8UI, 1, 1, 0, GL_RED, GL_BYTE, NULL), GL_INVALID_OPERATION);
    CHECK_ERROR(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP), GL_INVALID_ENUM);
    CHECK_ERROR(glTexStorage2D(GL_TEXTURE_2D, 4, GL_R8, 4, 4), GL_INVALID_OPERATION);
    glTexStorage2D(GL_TEXTURE_2D, 3, GL_R8, 4, 4);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, 1, 1, 0, GL_RED, GL_FLOAT, NULL), GL_INVALID_OPERATION);
}

TEST(one_bad_name_spoils_only_its_own_unit) {
    GLuint textures[3] = {0, 999, 0};
    glCreateTextures(GL_TEXTURE_2D, 1, &textures[0]);
    glCreateTextures(GL_TEXTURE_3D, 1, &textures[2]);
    CHECK_ERROR(glBindTextures(0, 3, textures), GL_INVALID_OPERATION);
    CHECK_INTEGER(GL_TEXTURE_BINDING_2D, textures[0]);
    glActiveTexture(GL_TEXTURE2);
    CHECK_INTEGER(GL_TEXTURE_BINDING_3D, textures[2]);
}

TEST_IN(es_takes_only_its_own_combinations, VERTIGL_ES) {
    const float texel[4] = {2, 0, 0, 1};
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 1, 1, 0, GL_LUMINANCE, GL_FLOAT, texel);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_FLOAT, texel), GL_INVALID_OPERATION);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel),
                GL_INVALID_OPERATION);
    CHECK_ERROR(glBindTexture(GL_TEXTURE_1D, 0), GL_INVALID_ENUM);
}

TEST(a_box_of_a_level_is_read_as_texels_or_as_whole_blocks) {
    GLuint texture = bind_new_texture(GL_TEXTURE_2D);
    // Four RGTC blocks, each of one value.
    const GLubyte blocks[4][8] = {{10}, {20}, {30}, {40}};
    GLubyte read[8] = {0};
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 8, 8, 0, sizeof blocks, blocks);
    glGetTextureSubImage(texture, 0, 3, 5, 0, 2, 1, 1, GL_RED, GL_UNSIGNED_BYTE, 2, read);
    CHECK(read[0] == 30 && read[1] == 40 && read[2] == 0);
    glGetCompressedTextureSubImage(texture, 0, 4, 0, 0, 4, 4, 1, sizeof read, read);
    CHECK(!memcmp(read, blocks[1], sizeof read));
    CHECK_ERROR(glGetCompressedTextureSubImage(texture, 0, 2, 0, 0, 4, 4, 1, sizeof read, read), GL_INVALID_VALUE);
    CHECK_ERROR(glGetTextureSubImage(texture, 0, 7, 0, 0, 2, 1, 1, GL_RED, GL_BYTE, 2, read), GL_INVALID_VALUE);
}

TEST(compressed_mipmaps_do_not_inherit_the_errors_of_larger_ones) {
    // Level 1 has four colours that no block can hold together.
    const GLuint quadrants[] = {0xff0000ff, 0xff00ff00, 0xffff0000, 0xff000000};
    GLuint texels[8 * 8];
    GLubyte mean[4];
    for (int i = 0; i < 64; i++) texels[i] = quadrants[i / 32 * 2 + i % 8 / 4];
    bind_new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexImage(GL_TEXTURE_2D, 3, GL_RGBA, GL_UNSIGNED_BYTE, mean);
    for (int channel = 0; channel < 3; channel++) CHECK_NEAR(mean[channel], 64, 4);
    CHECK_EQ(level_parameter(GL_TEXTURE_2D, 0, GL_TEXTURE_GREEN_SIZE), 6);
}

TEST(parameters_are_reported_as_they_would_be_used) {
    GLint level;
    float border[4];
    bind_new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 3, GL_R8, 4, 4);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 9);
    glGetTexParameteriv(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, &level);
    CHECK_EQ(level, 2);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (float[]){7, 0, 0, 0});
    for (int clamps = 0; clamps < 2; clamps++) {
        glClampColor(GL_CLAMP_FRAGMENT_COLOR, clamps);
        glGetTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, border);
        CHECK_NEAR(border[0], clamps ? 1 : 7, 0);
    }
    CHECK_ERROR(glTexParameteri(GL_TEXTURE_RECTANGLE, GL_TEXTURE_WRAP_R, GL_REPEAT), GL_INVALID_ENUM);
}

TEST(a_copy_into_a_volumes_border_is_dropped) {
    GLubyte texels[3][3][4] = {0};
    glTexImage3D(GL_TEXTURE_3D, 0, GL_R8, 3, 3, 3, 1, GL_RED, GL_UNSIGNED_BYTE, NULL);
    glClearColor(1, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    for (int z = -1; z <= 1; z += 2) CHECK_ERROR(glCopyTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, z, 0, 0, 1, 1), GL_NO_ERROR);
    glGetTexImage(GL_TEXTURE_3D, 0, GL_RED, GL_UNSIGNED_BYTE, texels);
    CHECK_EQ(texels[1][1][1], 0);
}

TEST(texels_of_every_size_get_mipmaps) {
    const GLenum formats[] = {GL_R8,    GL_RG8,    GL_RGB8,   GL_RGB565,  GL_RGB16,  GL_RGB16F,
                              GL_RG32F, GL_RGB32F, GL_RGBA32F, GL_RGB9_E5, GL_SRGB8, GL_R11F_G11F_B10F};
    for (int i = 0; i < COUNT(formats); i++) {
        float mean = 0;
        glTexImage1D(GL_TEXTURE_1D, 0, formats[i], 3, 0, GL_RED, GL_FLOAT, (float[]){0, 1, 0});
        glGenerateMipmap(GL_TEXTURE_1D);
        glGetTexImage(GL_TEXTURE_1D, 1, GL_RED, GL_FLOAT, &mean);
        CHECK_MESSAGE(mean == 1, "format %#x has the mean %g", formats[i], mean);
    }
}
