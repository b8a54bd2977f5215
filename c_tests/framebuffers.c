// Framebuffer objects: completeness, clears, blits and resolves.

#include "check.h"

static GLuint bind_new_framebuffer(void) { return bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER); }

static GLuint attach_renderbuffer(GLenum point, GLenum format, int samples) {
    GLuint renderbuffer;
    glCreateRenderbuffers(1, &renderbuffer);
    glNamedRenderbufferStorageMultisample(renderbuffer, samples, format, SIZE, SIZE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, renderbuffer);
    return renderbuffer;
}

static void clear_area(int x, int y, int width, int height, float red, float green, float blue) {
    glEnable(GL_SCISSOR_TEST);
    glScissor(x, y, width, height);
    glClearColor(red, green, blue, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDisable(GL_SCISSOR_TEST);
}

#define CHECK_STATUS(status) CHECK_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), status)

TEST(status_follows_the_attachments) {
    bind_new_framebuffer();
    CHECK_STATUS(GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
    CHECK_ERROR(glClear(GL_COLOR_BUFFER_BIT), GL_INVALID_FRAMEBUFFER_OPERATION);
    GLuint color = attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_DEPTH_COMPONENT16, 0);
    CHECK_STATUS(GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
    glNamedRenderbufferStorage(color, GL_RGBA8, 8, 8);
    CHECK_STATUS(GL_FRAMEBUFFER_COMPLETE);
    GLuint depth = attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 2);
    CHECK_STATUS(GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
    glDeleteRenderbuffers(1, &depth);
    CHECK_STATUS(GL_FRAMEBUFFER_COMPLETE);
}

TEST(an_attachment_follows_its_level_to_new_memory) {
    GLuint texture, texel = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 2, 0, GL_RGBA, GL_FLOAT, NULL);
    GLuint framebuffer = bind_new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    clear_area(0, 0, 2, 2, 1, 0, 0);
    glGenerateMipmap(GL_TEXTURE_2D);
    // Sampling gathers the two levels into one allocation.
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glEnable(GL_TEXTURE_2D);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(0, 0, 255, 0, 0, 255);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    clear_area(0, 0, 2, 2, 0, 1, 0);
    glGenerateMipmap(GL_TEXTURE_2D);
    glGetTexImage(GL_TEXTURE_2D, 1, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
    CHECK_EQ(texel, 0xff00ff00);
}

TEST(a_layered_clear_reaches_every_face) {
    GLuint cube;
    glGenTextures(1, &cube);
    glBindTexture(GL_TEXTURE_CUBE_MAP, cube);
    for (int i = 0; i < 12; i++) {
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + i % 6, i / 6, GL_DEPTH24_STENCIL8, 2 - i / 6, 2 - i / 6, 0,
                     GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, NULL);
    }
    bind_new_framebuffer();
    glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, cube, 1);
    glClearBufferfi(GL_DEPTH_STENCIL, 0, 1, 0x5a);
    for (int face = 0; face < 6; face++) {
        GLuint texel = 0;
        glGetTexImage(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &texel);
        CHECK_EQ(texel, 0xffffff5a);
    }
}

TEST(clears_heed_each_buffers_mask_and_type) {
    GLint integers[4];
    bind_new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA32I, 0);
    attach_renderbuffer(GL_COLOR_ATTACHMENT3, GL_RGBA8, 0);
    glDrawBuffers(3, (GLenum[]){GL_COLOR_ATTACHMENT3, GL_NONE, GL_COLOR_ATTACHMENT0});
    glClearBufferfv(GL_COLOR, 0, (float[]){1, 1, 1, 1});
    glColorMaski(0, 0, 1, 0, 0);
    glClearBufferfv(GL_COLOR, 0, (float[]){0, 0, 0, 0});
    glClearBufferiv(GL_COLOR, 2, (GLint[]){-2147483647, 1, 2, 3});
    glReadPixels(9, 9, 1, 1, GL_RGBA_INTEGER, GL_INT, integers);
    CHECK(integers[0] == -2147483647 && integers[3] == 3);
    glReadBuffer(GL_COLOR_ATTACHMENT3);
    CHECK_PIXEL(9, 9, 255, 0, 255, 255);
}

TEST(srgb_is_encoded_only_when_enabled) {
    bind_new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_SRGB8_ALPHA8, 0);
    clear_area(0, 0, 1, 1, 0.5f, 0, 1);
    glEnable(GL_FRAMEBUFFER_SRGB);
    clear_area(1, 0, 1, 1, 0.5f, 0, 1);
    CHECK_PIXEL(0, 0, 128, 0, 255, 255);
    CHECK_PIXEL(1, 0, 188, 0, 255, 255);
}

TEST(a_blit_mirrors_scales_and_may_overlap) {
    clear_area(0, 0, SIZE, SIZE, 0, 0, 1);
    clear_area(0, 0, 1, 1, 1, 0, 0);
    clear_area(1, 0, 1, 1, 0, 1, 0);
    glBlitFramebuffer(0, 0, 2, 1, 8, 0, 0, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    CHECK_RECT(0, 0, 4, 4, 0, 255, 0, 255);
    CHECK_RECT(4, 0, 4, 4, 255, 0, 0, 255);
    CHECK_PIXEL(8, 0, 0, 0, 255, 255);
    glBlitFramebuffer(3, 0, 5, 2, 20, 20, 21, 21, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    CHECK_PIXEL(20, 20, 128, 128, 0, 255);
    glBlitFramebuffer(-2147483647 - 1, 0, 2147483647, 1, 2147483647, 40, -2147483647 - 1, 41, GL_COLOR_BUFFER_BIT,
                      GL_LINEAR);
    CHECK_ERROR(glBlitFramebuffer(0, 0, 1, 1, 0, 0, 1, 1, GL_DEPTH_BUFFER_BIT, GL_LINEAR), GL_INVALID_OPERATION);
}

TEST(a_resolve_averages_samples) {
    GLubyte pixel[4];
    bind_new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA16F, 4);
    CHECK_INTEGER(GL_SAMPLES, 4);
    clear_area(0, 0, SIZE, SIZE, 0, 0, 0);
    glEnable(GL_SAMPLE_MASK);
    glSampleMaski(0, 1);
    glRectf(-1, -1, 1, 1);
    CHECK_ERROR(glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel), GL_INVALID_OPERATION);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    CHECK_ERROR(glBlitFramebuffer(0, 0, 4, 4, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST), GL_INVALID_OPERATION);
    glBlitFramebuffer(0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    CHECK_RECT(0, 0, 8, 8, 64, 64, 64, 255);
}

TEST(fragments_are_counted_with_no_draw_buffer) {
    GLuint query, samples = 0;
    bind_new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    clear_area(0, 0, SIZE, SIZE, 0, 0, 1);
    glDrawBuffer(GL_NONE);
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glRectf(-1, -1, 1, 1);
    glEndQuery(GL_SAMPLES_PASSED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &samples);
    CHECK_EQ(samples, SIZE * SIZE);
    CHECK_PIXEL(0, 0, 0, 0, 255, 255);
}

TEST(buffers_must_belong_to_their_kind_of_framebuffer) {
    CHECK_ERROR(glDrawBuffer(GL_COLOR_ATTACHMENT0), GL_INVALID_OPERATION);
    CHECK_ERROR(glDrawBuffers(1, (GLenum[]){GL_FRONT_AND_BACK}), GL_INVALID_ENUM);
    CHECK_ERROR(glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, 0),
                GL_INVALID_OPERATION);
    bind_new_framebuffer();
    CHECK_ERROR(glReadBuffer(GL_FRONT), GL_INVALID_OPERATION);
    CHECK_ERROR(glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT1}), GL_INVALID_OPERATION);
    CHECK_INTEGER(GL_DRAW_BUFFER, GL_COLOR_ATTACHMENT0);
}

// The filter uses no mipmaps, so this is no feedback loop.
TEST(a_draw_reaches_a_level_that_its_own_sampling_moves) {
    GLuint texel = 0;
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLuint[]){0xff00ff00, 0xff00ff00});
    glTexImage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    bind_new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 1);
    glEnable(GL_TEXTURE_2D);
    glRectf(-1, -1, 1, 1);
    glGetTexImage(GL_TEXTURE_2D, 1, GL_RGBA, GL_UNSIGNED_BYTE, &texel);
    CHECK_EQ(texel, 0xff00ff00);
}

// Texture 1, with levels of 2x2 and 1x1 that lie in separate allocations.
static void scattered_cube(GLenum internal_format, GLenum format, GLenum type) {
    glBindTexture(GL_TEXTURE_CUBE_MAP, 1);
    glTexParameteri(GL_TEXTURE_CUBE_MAP, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    for (int i = 0; i < 12; i++)
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + i % 6, i / 6, internal_format, 2 - i / 6, 2 - i / 6, 0, format, type, NULL);
}

TEST(two_levels_of_one_cube_map_are_both_cleared) {
    scattered_cube(GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE);
    bind_new_framebuffer();
    for (int level = 0; level < 2; level++) glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + level, 1, level);
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    clear_area(0, 0, 1, 1, 0, 1, 0);
    for (int level = 0; level < 2; level++) {
        GLuint texels[4] = {0};
        glGetTexImage(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, level, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        CHECK_EQ(texels[0], 0xff00ff00);
    }
}

TEST(a_draw_follows_a_face_that_another_framebuffers_clear_has_moved) {
    GLuint texel = 0;
    scattered_cube(GL_DEPTH24_STENCIL8, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8);
    GLuint layered = bind_new_framebuffer();
    glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, 1, 1);
    bind_new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 1, 1);
    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_INCR, GL_INCR, GL_INCR);
    glRectf(-1, -1, 1, 1);
    glClearNamedFramebufferfi(layered, GL_DEPTH_STENCIL, 0, 0, 7);
    glRectf(-1, -1, 1, 1);
    glGetTexImage(GL_TEXTURE_CUBE_MAP_NEGATIVE_Z, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &texel);
    CHECK_EQ(texel, 8);
}
