// What OpenGL 4 and OpenGL ES 3.2 add to textures: cube map arrays, ASTC, and more ways to wrap, store and ask.

#include "check.h"

// Fills the screen with an expression of the texture `t`.
static void show(const char *sampler, const char *expression) {
    char source[1000];
    snprintf(source, sizeof source, "#version 450\n uniform %s t; out vec4 color; void main() { color = vec4(%s); }", sampler, expression);
    use_program("#version 450\n void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }", source);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

#define SHOWS(sampler, expression, ...) (show(sampler, expression), CHECK_PIXEL(9, 9, __VA_ARGS__))

// Three cubes of 4x4, in which face n has the value 10 n / 255.
static GLuint new_cubes(GLenum internal_format, GLenum format) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_CUBE_MAP_ARRAY);
    glTexStorage3D(GL_TEXTURE_CUBE_MAP_ARRAY, 3, internal_format, 4, 4, 18);
    for (int face = 0; face < 18; face++)
        glClearTexSubImage(texture, 0, 0, 0, face, 4, 4, 1, format, GL_UNSIGNED_BYTE, &(GLubyte){10 * face});
    glGenerateMipmap(GL_TEXTURE_CUBE_MAP_ARRAY);
    glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
    return texture;
}

TEST(a_cube_of_an_array_is_chosen_by_rounding_and_has_its_own_neighbours) {
    const GLenum formats[] = {GL_R8, GL_R32F};
    for (int i = 0; i < COUNT(formats); i++) {
        new_cubes(formats[i], GL_RED);
        SHOWS("samplerCubeArray", "texture(t, vec4(0, -1, 0, 0.6))", 90, 0, 0, 255);
        SHOWS("samplerCubeArray", "textureLod(t, vec4(0, -1, 0, 1e9), 2)", 150, 0, 0, 255);
        SHOWS("samplerCubeArray", "texture(t, vec4(0, -1, 0, -5))", 30, 0, 0, 255);
        SHOWS("samplerCubeArray", "texture(t, vec4(1, 0, 1, 2))", 140, 0, 0, 255);
        SHOWS("samplerCubeArray", "textureGather(t, vec4(0.99, 0, 1, 1))", 100, 60, 60, 100);
        SHOWS("samplerCubeArray", "vec4(textureSize(t, 1), textureQueryLevels(t)) / 5", 102, 102, 153, 153);
    }
}

TEST(an_array_of_shadow_cubes_compares) {
    new_cubes(GL_DEPTH_COMPONENT24, GL_DEPTH_COMPONENT);
    glTexParameteri(GL_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    SHOWS("samplerCubeArrayShadow", "texture(t, vec4(1, 0, 1, 2), 0.55)", 128, 128, 128, 128);
}

TEST(the_faces_of_an_array_are_viewed_and_attached_as_layers) {
    GLuint cubes = new_cubes(GL_R8, GL_RED), views[2];
    glGenTextures(2, views);
    CHECK_ERROR(glTextureView(views[0], GL_TEXTURE_CUBE_MAP_ARRAY, cubes, GL_R8, 0, 1, 1, 18), GL_INVALID_VALUE);
    glTextureView(views[0], GL_TEXTURE_CUBE_MAP_ARRAY, cubes, GL_R8, 0, 1, 5, 12);
    glTextureView(views[1], GL_TEXTURE_CUBE_MAP, views[0], GL_R8, 0, 1, 6, 6);
    glBindTextures(0, 1, views + 1);
    SHOWS("samplerCube", "texture(t, vec3(-1, 0, 0))", 120, 0, 0, 255);
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, cubes, 1, 17);
    CHECK_ERROR(glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, cubes, 3, 0), GL_INVALID_VALUE);
    CHECK_PIXEL(1, 1, 170, 0, 0, 255);
}

TEST_IN(opengl_es_attaches_a_smaller_level_only_of_a_whole_chain, VERTIGL_ES) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 1);
    for (int level = 0; level < 3; level++) {
        CHECK_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, 4 >> level, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    }
    CHECK_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
}

TEST(an_array_holds_whole_square_cubes) {
    CHECK_ERROR(glTexImage3D(GL_TEXTURE_CUBE_MAP_ARRAY, 0, GL_R8, 4, 4, 7, 0, GL_RED, GL_FLOAT, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glTexImage3D(GL_TEXTURE_CUBE_MAP_ARRAY, 0, GL_R8, 4, 2, 6, 0, GL_RED, GL_FLOAT, NULL), GL_INVALID_VALUE);
}

TEST(mirrored_clamping_mirrors_once) {
    bind_new(glGenTextures, glBindTexture, GL_TEXTURE_1D);
    glTexImage1D(GL_TEXTURE_1D, 0, GL_R8, 4, 0, GL_RED, GL_UNSIGNED_BYTE, (GLubyte[]){10, 20, 30, 40});
    glTexParameteri(GL_TEXTURE_1D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_1D, GL_TEXTURE_WRAP_S, GL_MIRROR_CLAMP_TO_EDGE);
    SHOWS("sampler1D", "texture(t, -0.5).r, texture(t, 0.0).r, texture(t, -1.9).r, texture(t, 1.9).r", 25, 10, 40, 40);
    CHECK_ERROR(glTexParameteri(GL_TEXTURE_RECTANGLE, GL_TEXTURE_WRAP_S, GL_MIRROR_CLAMP_TO_EDGE), GL_INVALID_ENUM);
}

// An ASTC block of one opaque shade of red.
#define RED_BLOCK(red) {0xFFFFFDFC, 0xFFFFFFFF, 0x101 * (red), 0xFFFF0000}

TEST(astc_blocks_have_their_own_size) {
    const GLenum format = GL_COMPRESSED_RGBA_ASTC_10x6_KHR;
    const GLuint blocks[4][4] = {RED_BLOCK(10), RED_BLOCK(20), RED_BLOCK(30), {0}};
    bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, 13, 7, 0, sizeof blocks, blocks);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    SHOWS("sampler2D", "texelFetch(t, ivec2(9, 5), 0)", 10, 0, 0, 255);
    SHOWS("sampler2D", "texelFetch(t, ivec2(9, 6), 0)", 30, 0, 0, 255);
    SHOWS("sampler2D", "texelFetch(t, ivec2(12, 6), 0)", 255, 0, 255, 255);
    glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 10, 6, 3, 1, format, 16, blocks[1]);
    SHOWS("sampler2D", "texelFetch(t, ivec2(12, 6), 0)", 20, 0, 0, 255);
    CHECK_ERROR(glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 4, 0, 4, 4, format, 16, blocks), GL_INVALID_OPERATION);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, format, 10, 6, 0, 32, blocks), GL_INVALID_VALUE);
    CHECK_ERROR(glCompressedTexImage3D(GL_TEXTURE_3D, 0, format, 10, 6, 1, 0, 16, blocks), GL_INVALID_OPERATION);
}

TEST(the_pixel_store_picks_blocks_once_it_knows_their_size) {
    GLubyte given[3][4][8], found[2][2][8] = {0};
    for (int i = 0; i < 12; i++) memset(given[i / 4][i % 4], i, 8);
    const GLint store[][2] = {{GL_UNPACK_ROW_LENGTH, 16}, {GL_UNPACK_SKIP_PIXELS, 8}, {GL_UNPACK_SKIP_ROWS, 4},
                              {GL_UNPACK_COMPRESSED_BLOCK_WIDTH, 4}, {GL_UNPACK_COMPRESSED_BLOCK_HEIGHT, 4},
                              {GL_UNPACK_COMPRESSED_BLOCK_SIZE, 8}};
    for (int i = 0; i < COUNT(store); i++) glPixelStorei(store[i][0], store[i][1]);
    glNewList(1, GL_COMPILE);
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 4, 8, 0, 16, given);
    glEndList();
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 3);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 4, 8, 0, 16, given), GL_INVALID_OPERATION);
    glCallList(1);
    glPixelStorei(GL_PACK_ROW_LENGTH, 8);
    glPixelStorei(GL_PACK_COMPRESSED_BLOCK_WIDTH, 4);
    glPixelStorei(GL_PACK_COMPRESSED_BLOCK_SIZE, 8);
    CHECK_ERROR(glGetnCompressedTexImage(GL_TEXTURE_2D, 0, 23, found), GL_INVALID_OPERATION);
    glGetnCompressedTexImage(GL_TEXTURE_2D, 0, 24, found);
    CHECK(found[0][0][7] == 6 && found[0][1][0] == 0 && found[1][0][0] == 10);
}

static GLint64 property(GLenum target, GLenum format, GLenum pname) {
    GLint64 value = -1;
    glGetInternalformati64v(target, format, pname, 1, &value);
    return value;
}

TEST(a_format_says_what_it_is_good_for) {
    CHECK_EQ(property(GL_TEXTURE_2D, GL_RGB10_A2, GL_INTERNALFORMAT_ALPHA_SIZE), 2);
    CHECK_EQ(property(GL_TEXTURE_2D, GL_RGB9_E5, GL_FRAMEBUFFER_RENDERABLE), GL_NONE);
    CHECK_EQ(property(GL_TEXTURE_2D, GL_R32UI, GL_SHADER_IMAGE_ATOMIC), GL_FULL_SUPPORT);
    CHECK_EQ(property(GL_TEXTURE_2D, GL_R32UI, GL_FILTER), GL_NONE);
    CHECK_EQ(property(GL_TEXTURE_2D, GL_RG16F, GL_IMAGE_COMPATIBILITY_CLASS), GL_IMAGE_CLASS_2_X_16);
    CHECK_EQ(property(GL_TEXTURE_2D, GL_COMPRESSED_RGBA_ASTC_10x6_KHR, GL_TEXTURE_COMPRESSED_BLOCK_HEIGHT), 6);
    CHECK_EQ(property(GL_TEXTURE_3D, GL_RGBA8, GL_MAX_COMBINED_DIMENSIONS), pow(get_integer(GL_MAX_3D_TEXTURE_SIZE), 3));
    CHECK_EQ(property(GL_TEXTURE_3D, GL_DEPTH_COMPONENT24, GL_MAX_WIDTH), 0);
    CHECK_EQ(property(GL_RENDERBUFFER, GL_RGBA8, GL_SAMPLES), 4);
    CHECK_EQ(property(GL_TEXTURE_2D, GL_RGBA8, GL_SAMPLES), -1);
    CHECK_EQ(property(GL_TEXTURE_2D, GL_LINES_ADJACENCY, GL_INTERNALFORMAT_SUPPORTED), GL_FALSE);
    CHECK_ERROR(property(GL_ARRAY_BUFFER, GL_RGBA8, GL_FILTER), GL_INVALID_ENUM);
    CHECK_ERROR(property(GL_TEXTURE_2D, GL_RGBA8, GL_RGBA8), GL_INVALID_ENUM);
}
