// Copying, clearing and viewing images, stencil textures, BPTC, and parts of buffers as textures.
#include "check.h"

static const GLubyte RED[4] = {255, 0, 0, 255}, GREEN[4] = {0, 255, 0, 255};

// Leaves it bound.
static GLuint new_storage(GLenum target, int levels, GLenum format, int side, int layers) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, target);
    if (layers) glTexStorage3D(target, levels, format, side, side, layers);
    else glTexStorage2D(target, levels, format, side, side);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

static GLuint new_view(GLenum target, GLuint original, GLenum format, int level, int layer, int layers) {
    GLuint view;
    glGenTextures(1, &view);
    glTextureView(view, target, original, format, level, 100, layer, layers);
    return view;
}

static GLuint texel(GLuint texture, int level, int x, int y, int z, GLenum format, GLenum type) {
    GLuint words[4] = {0};
    glGetTextureSubImage(texture, level, x, y, z, 1, 1, 1, format, type, sizeof words, words);
    return words[0];
}

static GLuint rgba(GLuint texture, int level, int x, int y, int z) {
    return texel(texture, level, x, y, z, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8);
}

static float red(GLuint texture, int x, int y) {
    float value = -100;
    glGetTextureSubImage(texture, 0, x, y, 0, 1, 1, 1, GL_RED, GL_FLOAT, sizeof value, &value);
    return value;
}

static void copy(GLuint from, GLuint to, int x, int y, int width, int height) {
    glCopyImageSubData(from, GL_TEXTURE_2D, 0, 0, 0, 0, to, GL_TEXTURE_2D, 0, x, y, 0, width, height, 1);
}

static void attach(GLenum point, GLuint texture) {
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferTexture(GL_FRAMEBUFFER, point, texture, 0);
}

static void draw_color_of(const char *sampler, const char *expression) {
    char source[400];
    snprintf(source, sizeof source, "#version 150\nuniform %s s; out vec4 color; void main() { color = %s; }", sampler, expression);
    use_program(NULL, source);
    glRectf(-1, -1, 1, 1);
}

TEST(a_clear_fills_its_box_and_ignores_the_unpack_state) {
    GLuint cube = new_storage(GL_TEXTURE_CUBE_MAP, 2, GL_RGBA8, 8, 0);
    new_buffer(GL_PIXEL_UNPACK_BUFFER, 4, NULL);
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 9);
    glClearTexImage(cube, 1, GL_RGBA, GL_UNSIGNED_BYTE, RED);
    glClearTexSubImage(cube, 1, 1, 2, 3, 2, 1, 2, GL_RGBA, GL_FLOAT, (float[]){0, 1, 0, 1});
    glClearTexSubImage(cube, 1, 0, 0, 0, 1, 1, 1, GL_RGBA, GL_FLOAT, NULL);
    CHECK_EQ(rgba(cube, 1, 2, 2, 4), 0x00FF00FF);
    CHECK_EQ(rgba(cube, 1, 3, 2, 4), 0xFF0000FF);
    CHECK_EQ(rgba(cube, 1, 2, 2, 5), 0xFF0000FF);
    CHECK_EQ(rgba(cube, 1, 0, 0, 0), 0);
    CHECK_ERROR(glClearTexSubImage(cube, 1, 1, 0, 0, 4, 1, 1, GL_RGBA, GL_FLOAT, (void *)1), GL_INVALID_OPERATION);
    CHECK_ERROR(glClearTexImage(cube, 0, GL_RGBA_INTEGER, GL_INT, (void *)1), GL_INVALID_OPERATION);
    CHECK_ERROR(glClearTexImage(cube, 2, GL_RGBA, GL_FLOAT, (void *)1), GL_INVALID_OPERATION);
}

TEST(a_list_keeps_the_pixel_of_a_clear_and_repeats_a_copy) {
    GLuint from = new_storage(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 0), to = new_storage(GL_TEXTURE_2D, 1, GL_R32UI, 4, 0);
    GLubyte pixel[4] = {1, 2, 3, 4};
    glNewList(1, GL_COMPILE);
    glClearTexImage(from, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    copy(from, to, 0, 0, 4, 4);
    glEndList();
    pixel[0] = 9;
    CHECK_EQ(rgba(from, 0, 0, 0, 0), 0);
    glCallList(1);
    CHECK_EQ(texel(to, 0, 3, 3, 0, GL_RED_INTEGER, GL_UNSIGNED_INT), 0x04030201);
}

TEST(a_copy_takes_its_turn_between_draws) {
    GLuint drawn = new_storage(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, 0), kept = new_storage(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, 0);
    attach(GL_COLOR_ATTACHMENT0, drawn);
    glColor4ubv(RED);
    glRectf(-1, -1, 1, 1);
    copy(drawn, kept, 5, 6, 2, 2);
    glColor4ubv(GREEN);
    glRectf(-1, -1, 1, 1);
    CHECK_EQ(rgba(kept, 0, 6, 7, 0), 0xFF0000FF);
    CHECK_EQ(rgba(kept, 0, 7, 7, 0), 0);
    CHECK_ERROR(copy(drawn, kept, 1, 0, SIZE, 1), GL_INVALID_VALUE);
    CHECK_ERROR(copy(drawn, new_storage(GL_TEXTURE_2D, 1, GL_RGB8, 4, 0), 0, 0, 1, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(copy(drawn, new_storage(GL_TEXTURE_3D, 1, GL_RGBA8, 4, 4), 0, 0, 1, 1), GL_INVALID_ENUM);
    GLuint incomplete = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    CHECK_ERROR(copy(drawn, incomplete, 0, 0, 1, 1), GL_INVALID_OPERATION);
}

TEST(texels_are_copied_to_blocks_and_back) {
    GLuint words = new_storage(GL_TEXTURE_2D, 1, GL_RG32UI, 2, 0), blocks = new_storage(GL_TEXTURE_2D, 1, GL_COMPRESSED_RED_RGTC1, 6, 0);
    glClearTexSubImage(words, 0, 0, 0, 0, 1, 1, 1, GL_RG_INTEGER, GL_UNSIGNED_INT, (GLuint[]){51, 0});
    copy(words, blocks, 4, 4, 1, 1);
    CHECK_NEAR(red(blocks, 5, 5), 0.2, 1e-6);
    CHECK_NEAR(red(blocks, 3, 3), 0, 0);
    glClearTexImage(words, 0, GL_RG_INTEGER, GL_UNSIGNED_INT, NULL);
    copy(blocks, words, 0, 0, 6, 6);
    CHECK_EQ(texel(words, 0, 1, 1, 0, GL_RED_INTEGER, GL_UNSIGNED_INT), 51);
    CHECK_ERROR(copy(blocks, words, 0, 0, 3, 4), GL_INVALID_VALUE);
    CHECK_ERROR(copy(words, blocks, 2, 0, 1, 1), GL_INVALID_VALUE);
}

TEST_IN(opengl_es_copies_images_too, VERTIGL_ES) {
    GLuint to = new_storage(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 0), from = new_storage(GL_TEXTURE_2D, 1, GL_SRGB8_ALPHA8, 1, 0);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[]){10, 20, 30, 40});
    copy(from, to, 0, 0, 1, 1);
    attach(GL_COLOR_ATTACHMENT0, to);
    CHECK_PIXEL(0, 0, 10, 20, 30, 40);
    CHECK_ERROR(new_view(GL_TEXTURE_2D, to, GL_RGBA8, 0, 0, 1), GL_INVALID_OPERATION);
}

TEST(views_of_views_share_their_texels_and_outlive_the_original) {
    GLuint array = new_storage(GL_TEXTURE_2D_ARRAY, 3, GL_RGBA8, 8, 9);
    GLuint cube = new_view(GL_TEXTURE_CUBE_MAP, array, GL_RGBA8, 1, 2, 6), face = new_view(GL_TEXTURE_2D, cube, GL_R32UI, 1, 3, 1);
    const GLenum names[] = {GL_TEXTURE_VIEW_MIN_LEVEL, GL_TEXTURE_VIEW_NUM_LEVELS, GL_TEXTURE_VIEW_MIN_LAYER,
                            GL_TEXTURE_VIEW_NUM_LAYERS, GL_TEXTURE_IMMUTABLE_LEVELS};
    for (GLint i = 0, value; i < COUNT(names); i++) {
        glGetTextureParameteriv(face, names[i], &value);
        CHECK_EQ(value, ((const int[]){2, 1, 5, 1, 3})[i]);
    }
    attach(GL_COLOR_ATTACHMENT0, face);
    glClearBufferuiv(GL_COLOR, 0, (GLuint[4]){0xFF00FF00});
    CHECK_EQ(rgba(array, 2, 1, 1, 5), 0x00FF00FF);
    CHECK_EQ(rgba(array, 2, 1, 1, 4), 0);
    glDeleteTextures(2, (GLuint[]){array, face});
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBindTexture(GL_TEXTURE_CUBE_MAP, cube);
    draw_color_of("samplerCube", "textureLod(s, vec3(0, -1, 0), 1.0)");
    CHECK_PIXEL(0, 0, 0, 255, 0, 255);
}

TEST(a_view_must_suit_its_original) {
    GLuint array = new_storage(GL_TEXTURE_2D_ARRAY, 2, GL_RGBA8, 8, 7), mutable = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    CHECK_ERROR(new_view(GL_TEXTURE_2D, mutable, GL_RGBA8, 0, 0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(glTextureView(mutable, GL_TEXTURE_2D, array, GL_RGBA8, 0, 1, 0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(new_view(GL_TEXTURE_3D, array, GL_RGBA8, 0, 0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(new_view(GL_TEXTURE_2D, array, GL_RGB8, 0, 0, 1), GL_INVALID_OPERATION);
    CHECK_ERROR(new_view(GL_TEXTURE_2D, array, GL_RGBA8, 2, 0, 1), GL_INVALID_VALUE);
    CHECK_ERROR(new_view(GL_TEXTURE_2D, array, GL_RGBA8, 0, 0, 2), GL_INVALID_VALUE);
    CHECK_ERROR(new_view(GL_TEXTURE_CUBE_MAP, array, GL_RGBA8, 0, 2, 6), GL_INVALID_VALUE);
}

TEST(a_signed_view_decodes_the_same_blocks_in_its_own_way) {
    GLuint plain = new_storage(GL_TEXTURE_2D, 1, GL_COMPRESSED_RED_RGTC1, 4, 0);
    glCompressedTextureSubImage2D(plain, 0, 0, 0, 4, 4, GL_COMPRESSED_RED_RGTC1, 8, (GLubyte[8]){0x81});
    GLuint signed_view = new_view(GL_TEXTURE_2D, plain, GL_COMPRESSED_SIGNED_RED_RGTC1, 0, 0, 1);
    CHECK_NEAR(red(signed_view, 0, 0), -1, 0);
    glCompressedTextureSubImage2D(plain, 0, 0, 0, 4, 4, GL_COMPRESSED_RED_RGTC1, 8, (GLubyte[8]){0x7F});
    CHECK_NEAR(red(signed_view, 0, 0), 1, 0);
    glCompressedTextureSubImage2D(signed_view, 0, 0, 0, 4, 4, GL_COMPRESSED_SIGNED_RED_RGTC1, 8, (GLubyte[8]){0xCC});
    CHECK_NEAR(red(plain, 0, 0), 0.8, 1e-6);
}

TEST(bptc_compresses_volumes_and_keeps_a_high_range) {
    float pixels[2 * 16];
    for (int i = 0; i < COUNT(pixels); i++) pixels[i] = i < 16 ? 0.5f : -100;
    GLuint volume = new_storage(GL_TEXTURE_3D, 1, GL_COMPRESSED_RGB_BPTC_SIGNED_FLOAT, 4, 2);
    glTexSubImage3D(GL_TEXTURE_3D, 0, 0, 0, 0, 4, 4, 2, GL_RED, GL_FLOAT, pixels);
    glGetTextureImage(volume, 0, GL_RED, GL_FLOAT, sizeof pixels, pixels);
    CHECK_NEAR(pixels[0], 0.5, 0.02);
    CHECK_NEAR(pixels[31], -100, 3);
    CHECK_ERROR(glTexStorage3D(GL_PROXY_TEXTURE_3D, 1, GL_COMPRESSED_RED_RGTC1, 4, 4, 4), GL_INVALID_OPERATION);
}

TEST(stencil_is_sampled_from_every_level) {
    GLuint both = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 1, GL_DEPTH24_STENCIL8, 1, 1, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, (GLuint[]){0xFFFFFF00 | 20});
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH24_STENCIL8, 2, 2, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, NULL);
    attach(GL_DEPTH_STENCIL_ATTACHMENT, both);
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 0, 10);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_STENCIL_INDEX);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    const char *levels = "vec4(texelFetch(s, ivec2(0), 0).r, texelFetch(s, ivec2(0), 1).r, 0, 255) / 255.0";
    draw_color_of("usampler2D", levels);
    CHECK_PIXEL(0, 0, 10, 20, 0, 255);
    CHECK_EQ(texel(both, 1, 0, 0, 0, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE), 20);

    glPushAttrib(GL_TEXTURE_BIT);
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_STENCIL_TEXTURE_MODE, GL_DEPTH_COMPONENT);
    draw_color_of("sampler2D", "texelFetch(s, ivec2(0), 1).rrrr");
    CHECK_PIXEL(0, 0, 255, 255, 255, 255);
    glPopAttrib();
    draw_color_of("usampler2D", levels);
    CHECK_PIXEL(0, 0, 10, 20, 0, 255);

    GLuint alone = new_storage(GL_TEXTURE_2D, 2, GL_STENCIL_INDEX8, 2, 0);
    glClearTexImage(alone, 0, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, (GLubyte[]){30});
    glTexSubImage2D(GL_TEXTURE_2D, 1, 0, 0, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, (GLubyte[]){40});
    draw_color_of("usampler2D", levels);
    CHECK_PIXEL(0, 0, 30, 40, 0, 255);
    CHECK_ERROR(texel(alone, 0, 0, 0, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8), GL_INVALID_OPERATION);
}

TEST(a_buffer_texture_of_triples_reads_only_its_range) {
    float values[16];
    for (int i = 0; i < COUNT(values); i++) values[i] = i * 10 / 255.0f;
    GLuint buffer = new_buffer(GL_TEXTURE_BUFFER, sizeof values, values);
    bind_new(glGenTextures, glBindTexture, GL_TEXTURE_BUFFER);
    glTexBufferRange(GL_TEXTURE_BUFFER, GL_RGB32F, buffer, 16, 35);
    draw_color_of("samplerBuffer", "vec4(texelFetch(s, int(gl_FragCoord.x)).rgb, textureSize(s) / 255.0)");
    CHECK_PIXEL(1, 0, 70, 80, 90, 2);
    CHECK_PIXEL(2, 0, 0, 0, 0, 2);
    glClearBufferSubData(GL_TEXTURE_BUFFER, GL_RGB32F, 24, 12, GL_RGB, GL_FLOAT, (float[]){0, 1, 0});
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(1, 0, 255, 0, 90, 2);
    GLint size;
    glGetTexLevelParameteriv(GL_TEXTURE_BUFFER, 0, GL_TEXTURE_BUFFER_SIZE, &size);
    CHECK_EQ(size, 35);
    CHECK_ERROR(glTexBufferRange(GL_TEXTURE_BUFFER, GL_R8, buffer, 4, 4), GL_INVALID_VALUE);
    CHECK_ERROR(glTexBufferRange(GL_TEXTURE_BUFFER, GL_R8, buffer, 16, sizeof values), GL_INVALID_VALUE);
}

TEST(after_a_barrier_a_draw_samples_what_the_last_one_wrote) {
    attach(GL_COLOR_ATTACHMENT0, new_storage(GL_TEXTURE_2D, 1, GL_RGBA8, SIZE, 0));
    draw_color_of("sampler2D", "texelFetch(s, ivec2(gl_FragCoord), 0) + 10.0 / 255.0");
    for (int i = 0; i < 4; i++) {
        glTextureBarrier();
        glRectf(-1, -1, 1, 1);
    }
    CHECK_RECT(0, 0, SIZE, SIZE, 50, 50, 50, 50);
}
