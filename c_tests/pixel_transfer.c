// Pixels on their way in and out: storage modes, pixel buffers, transfer operations and display lists.

#include "check.h"

static void clear_to(float red, float green, float blue, float alpha) {
    glClearColor(red, green, blue, alpha);
    glClear(GL_COLOR_BUFFER_BIT);
}

TEST(reading_writes_only_the_pixels_that_exist) {
    GLubyte bytes[24];
    memset(bytes, 7, sizeof bytes);
    clear_to(1, 0, 0, 1);
    glPixelStorei(GL_PACK_ROW_LENGTH, 3);
    glPixelStorei(GL_PACK_SKIP_PIXELS, 1);
    glReadPixels(-1, -1, 2, 2, GL_BGR, GL_UNSIGNED_BYTE, bytes);
    for (int i = 0; i < COUNT(bytes); i++) CHECK_EQ(bytes[i], i == 20 ? 255 : i == 18 || i == 19 ? 0 : 7);
}

TEST(a_robust_read_needs_room_for_the_last_pixel) {
    GLubyte bytes[7] = {0};
    clear_to(0, 0, 1, 1);
    CHECK_ERROR(glReadnPixels(0, 0, 1, 2, GL_RGB, GL_UNSIGNED_BYTE, 6, bytes), GL_INVALID_OPERATION);
    CHECK_EQ(bytes[2], 0);
    glReadnPixels(0, 0, 1, 2, GL_RGB, GL_UNSIGNED_BYTE, 7, bytes);
    CHECK_EQ(bytes[6], 255);
}

TEST(luminance_is_read_as_a_clamped_sum) {
    float luminance = 0;
    clear_to(0.2f, 0.2f, 0.4f, 1);
    glReadPixels(0, 0, 1, 1, GL_LUMINANCE, GL_FLOAT, &luminance);
    CHECK_NEAR(luminance, 0.8, 1e-6);
    clear_to(1, 1, 0, 1);
    glReadPixels(0, 0, 1, 1, GL_LUMINANCE, GL_FLOAT, &luminance);
    CHECK_NEAR(luminance, 1, 0);
}

TEST(pixels_pass_through_a_buffer_within_its_bounds) {
    GLuint buffer, texel = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, buffer);
    glBufferData(GL_PIXEL_PACK_BUFFER, 8, NULL, GL_STREAM_COPY);
    clear_to(0, 1, 0, 1);
    CHECK_ERROR(glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)5), GL_INVALID_OPERATION);
    CHECK_ERROR(glReadPixels(0, 0, 1, 1, GL_RED, GL_FLOAT, (void *)2), GL_INVALID_OPERATION);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)4);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, buffer);
    glTexImage1D(GL_TEXTURE_1D, 0, GL_RGBA8, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (void *)4);
    glMapBuffer(GL_PIXEL_UNPACK_BUFFER, GL_READ_ONLY);
    CHECK_ERROR(glTexSubImage1D(GL_TEXTURE_1D, 0, 0, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL), GL_INVALID_OPERATION);
    glGetTexImage(GL_TEXTURE_1D, 0, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
    CHECK_EQ(texel, 0xff00ff00);
}

TEST(scale_bias_and_maps_apply_to_uploads_and_copies) {
    GLubyte texel[4];
    glPixelTransferf(GL_RED_SCALE, 0.5f);
    glPixelTransferf(GL_BLUE_BIAS, 1);
    clear_to(0.8f, 0, 0, 1);
    glCopyTexImage1D(GL_TEXTURE_1D, 0, GL_RGBA8, 0, 0, 1, 0);
    glGetTexImage(GL_TEXTURE_1D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel);
    CHECK(texel[0] == 102 && texel[2] == 255);

    glPixelMapusv(GL_PIXEL_MAP_I_TO_G, 4, (GLushort[]){0, 0, 0, 0xffff});
    glPixelTransferi(GL_INDEX_OFFSET, 2);
    glTexImage1D(GL_TEXTURE_1D, 0, GL_RGBA8, 1, 0, GL_COLOR_INDEX, GL_BITMAP, (GLubyte[]){0x80});
    glGetTexImage(GL_TEXTURE_1D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel);
    CHECK(texel[1] == 255 && texel[2] == 0);
    CHECK_ERROR(glPixelMapfv(GL_PIXEL_MAP_I_TO_G, 3, (float[3]){0}), GL_INVALID_VALUE);
}

TEST(a_list_owns_its_pixels_as_they_were_unpacked) {
    GLushort given[8] = {0, 0, 0, 0x0100, 0, 0x0200}, got[4] = {0};
    GLint proxy_width = 0;
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 2);
    glPixelStorei(GL_UNPACK_SKIP_PIXELS, 1);
    glPixelStorei(GL_UNPACK_SKIP_ROWS, 1);
    glPixelStorei(GL_UNPACK_SWAP_BYTES, GL_TRUE);
    glNewList(1, GL_COMPILE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R16, 1, 2, 0, GL_RED, GL_UNSIGNED_SHORT, given);
    glTexImage2D(GL_PROXY_TEXTURE_2D, 0, GL_R16, 8, 8, 0, GL_RED, GL_UNSIGNED_SHORT, NULL);
    glEndList();
    glGetTexLevelParameteriv(GL_PROXY_TEXTURE_2D, 0, GL_TEXTURE_WIDTH, &proxy_width);
    CHECK_EQ(proxy_width, 8);
    memset(given, 0, sizeof given);
    glPixelStorei(GL_UNPACK_SWAP_BYTES, GL_FALSE);
    glCallList(1);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RED, GL_UNSIGNED_SHORT, got);
    CHECK(got[0] == 1 && got[2] == 2);
}
