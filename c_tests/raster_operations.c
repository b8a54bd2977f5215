// The raster position, glBitmap, glDrawPixels, glCopyPixels and stipples.

#include "check.h"

#define RED 255, 0, 0, 255
#define GREEN 0, 255, 0, 255
#define NOTHING 0, 0, 0, 0

static const GLubyte RED_THEN_GREEN[] = {RED, GREEN};

TEST(the_raster_position_is_transformed_lit_and_clipped) {
    glEnable(GL_LIGHTING);
    glMaterialfv(GL_FRONT, GL_EMISSION, (float[]){0.5, 0, 0, 1});
    glTranslatef(0.5, 0, 0);
    glRasterPos2f(0, 0);
    float color[4];
    glGetFloatv(GL_CURRENT_RASTER_COLOR, color);
    CHECK_NEAR(color[0], 0.54, 1e-6);
    CHECK_INTEGER(GL_CURRENT_RASTER_POSITION, 48);
    glRasterPos2f(0.6, 0);
    CHECK_INTEGER(GL_CURRENT_RASTER_POSITION_VALID, GL_FALSE);
    glDrawPixels(2, 1, GL_RGBA, GL_UNSIGNED_BYTE, RED_THEN_GREEN);
    CHECK_RECT(0, 0, SIZE, SIZE, NOTHING);
}

TEST(a_bitmap_draws_its_bits_in_the_raster_colour_and_advances) {
    glColor3f(1, 0, 0);
    glWindowPos2i(10, 10);
    glColor3f(0, 1, 0);
    glBitmap(3, 1, 2, 1, 5, 0, (GLubyte[4]){0xa0});
    CHECK_PIXEL(8, 9, RED);
    CHECK_PIXEL(9, 9, NOTHING);
    CHECK_PIXEL(10, 9, RED);
    CHECK_INTEGER(GL_CURRENT_RASTER_POSITION, 15);
}

TEST(a_list_unpacks_a_bitmap_when_it_is_compiled) {
    glPixelStorei(GL_UNPACK_LSB_FIRST, GL_TRUE);
    glNewList(1, GL_COMPILE);
    glBitmap(8, 1, 0, 0, 0, 0, (GLubyte[4]){1});
    glEndList();
    glPixelStorei(GL_UNPACK_LSB_FIRST, GL_FALSE);
    glCallList(1);
    CHECK_PIXEL(0, 0, 255, 255, 255, 255);
    CHECK_RECT(1, 0, 7, 1, NOTHING);
}

TEST(pixels_are_zoomed_and_mirrored) {
    glWindowPos2i(20, 20);
    glPixelZoom(-3, 2);
    glDrawPixels(2, 1, GL_RGBA, GL_UNSIGNED_BYTE, RED_THEN_GREEN);
    CHECK_RECT(17, 20, 3, 2, RED);
    CHECK_RECT(14, 20, 3, 2, GREEN);
    CHECK_RECT(14, 22, 7, 1, NOTHING);
}

TEST(pixels_pass_through_the_fragment_shader) {
    use_program(NULL, "void main() { gl_FragColor = gl_Color.grba; }");
    glDrawPixels(2, 1, GL_RGBA, GL_UNSIGNED_BYTE, RED_THEN_GREEN);
    CHECK_PIXEL(0, 0, GREEN);
    CHECK_PIXEL(1, 0, RED);
}

TEST(depths_are_tested_and_stencil_values_are_masked) {
    glEnable(GL_DEPTH_TEST);
    glClearDepth(0.5);
    glClear(GL_DEPTH_BUFFER_BIT);
    glDrawPixels(2, 1, GL_DEPTH_COMPONENT, GL_FLOAT, (float[]){0.25, 0.75});
    CHECK_PIXEL(0, 0, 255, 255, 255, 255);
    CHECK_PIXEL(1, 0, NOTHING);
    glStencilMask(0x0f);
    glDrawPixels(1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, (GLubyte[4]){0x5a});
    GLubyte stencil[4];
    glReadPixels(0, 0, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, stencil);
    CHECK_EQ(stencil[0], 0x0a);
}

TEST(a_copy_may_overlap_its_source) {
    glDrawPixels(2, 1, GL_RGBA, GL_UNSIGNED_BYTE, RED_THEN_GREEN);
    glWindowPos2i(1, 0);
    glCopyPixels(0, 0, 2, 1, GL_COLOR);
    CHECK_RECT(0, 0, 2, 1, RED);
    CHECK_PIXEL(2, 0, GREEN);
}

TEST(a_polygon_stipple_is_fixed_to_the_window) {
    GLubyte pattern[128] = {0x80}, returned[128];
    glPolygonStipple(pattern);
    glGetPolygonStipple(returned);
    CHECK(!memcmp(pattern, returned, sizeof pattern));
    glEnable(GL_POLYGON_STIPPLE);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(32, 32, RED);
    CHECK_RECT(33, 32, 31, 32, NOTHING);
}

TEST(each_draw_buffer_blends_in_its_own_way) {
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    for (int i = 0; i < 2; i++) {
        GLuint renderbuffer = bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
        glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, SIZE, SIZE);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0 + i, GL_RENDERBUFFER, renderbuffer);
    }
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    glClearColor(0.4f, 0.4f, 0.4f, 0.4f);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glBlendEquationi(1, GL_FUNC_REVERSE_SUBTRACT);
    glBlendFuncSeparatei(1, GL_ONE, GL_ONE, GL_ZERO, GL_ONE);
    glPushAttrib(GL_COLOR_BUFFER_BIT);
    glBlendEquation(GL_MAX);
    glPopAttrib();
    glColor4ub(2, 12, 22, 32);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(0, 0, 104, 114, 124, 134);
    glReadBuffer(GL_COLOR_ATTACHMENT1);
    CHECK_PIXEL(0, 0, 100, 90, 80, 102);
    GLint equation;
    glGetIntegeri_v(GL_BLEND_EQUATION_ALPHA, 1, &equation);
    CHECK_EQ(equation, GL_FUNC_REVERSE_SUBTRACT);
    CHECK_INTEGER(GL_BLEND_EQUATION_ALPHA, GL_FUNC_ADD);
    CHECK_ERROR(glBlendFunci(get_integer(GL_MAX_DRAW_BUFFERS), GL_ONE, GL_ONE), GL_INVALID_VALUE);
}

TEST(a_polygon_offset_is_clamped_only_on_the_side_of_its_clamp) {
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glEnable(GL_POLYGON_OFFSET_FILL);
    // Units, the clamp, and the depth that 0.5 becomes.
    const float cases[][3] = {{1e9f, 0.1f, 0.6f}, {-1e9f, -0.1f, 0.4f}, {1e9f, -0.1f, 1}, {-1e9f, 0.1f, 0}, {1e9f, 0, 1}};
    for (int i = 0; i < COUNT(cases); i++) {
        float depth;
        glPolygonOffsetClamp(0, cases[i][0], cases[i][1]);
        glRectf(-1, -1, 1, 1);
        glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
        CHECK_NEAR(depth, cases[i][2], 1e-5);
    }
    glPolygonOffsetClamp(0, 0, 3);
    glPushAttrib(GL_POLYGON_BIT);
    glPolygonOffset(0, 0);
    CHECK_INTEGER(GL_POLYGON_OFFSET_CLAMP, 0);
    glPopAttrib();
    CHECK_INTEGER(GL_POLYGON_OFFSET_CLAMP, 3);
}

TEST(a_full_stencil_mask_is_all_bits_as_an_integer_and_positive_as_a_float) {
    float mask = 0;
    glGetFloatv(GL_STENCIL_BACK_VALUE_MASK, &mask);
    CHECK(mask == 0x1p32f);
    CHECK_INTEGER(GL_STENCIL_BACK_VALUE_MASK, -1);
}

TEST(one_unit_of_polygon_offset_moves_a_16_bit_depth_that_lies_between_two_steps) {
    GLuint depths = bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT16, SIZE, SIZE);
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depths);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glEnable(GL_POLYGON_OFFSET_FILL);
    GLushort stored[3];
    for (int i = 0; i < 3; i++) {
        glPolygonOffset(0, i - 1);
        glRecti(-1, -1, 1, 1);
        glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, &stored[i]);
    }
    CHECK(stored[0] < stored[1] && stored[1] < stored[2]);
}
