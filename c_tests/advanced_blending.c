// The advanced blend equations, against values worked out from OpenGL ES 3.2, section 15.1.5.

#include "check.h"
#include "screen.h"

#define SHADER(support) "layout(blend_support_" support ") out; layout(location = 0) uniform vec4 source; void main() { color = source; }"

static void use_supporting(const char *body) {
    char fragment[500];
    snprintf(fragment, sizeof fragment, "#version 460\n#extension GL_KHR_blend_equation_advanced : require\n out vec4 color; %s", body);
    use_program("#version 460\n void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4 - 1, 0, 1); }", fragment);
}

static void attach_floats(void) {
    GLuint buffer = bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA32F, 4, 4);
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, buffer);
}

// Not premultiplied. Their luminosities are 0.532 and 0.327, and their saturations 0.8 and 0.7.
static const float SOURCE[3] = {0.2, 0.8, 0}, DESTINATION[3] = {0.6, 0.1, 0.8};

static const struct {
    GLenum equation;
    float overlap[3];
} CASES[] = {
    {GL_MULTIPLY_KHR, {0.12, 0.08, 0}},
    {GL_SCREEN_KHR, {0.68, 0.82, 0.8}},
    {GL_OVERLAY_KHR, {0.36, 0.16, 0.6}},
    {GL_DARKEN_KHR, {0.2, 0.1, 0}},
    {GL_LIGHTEN_KHR, {0.6, 0.8, 0.8}},
    {GL_COLORDODGE_KHR, {0.75, 0.5, 0.8}},
    {GL_COLORBURN_KHR, {0, 0, 0}},
    {GL_HARDLIGHT_KHR, {0.24, 0.64, 0}},
    {GL_SOFTLIGHT_KHR, {0.456, 0.2176, 0.64}},
    {GL_DIFFERENCE_KHR, {0.4, 0.7, 0.8}},
    {GL_EXCLUSION_KHR, {0.56, 0.74, 0.8}},
    {GL_HSL_HUE_KHR, {0.2 * 0.327 / 0.532, 0.8 * 0.327 / 0.532, 0}},
    {GL_HSL_SATURATION_KHR, {0.639, 0.0675714, 0.8675714}},
    {GL_HSL_COLOR_KHR, {0.2 * 0.327 / 0.532, 0.8 * 0.327 / 0.532, 0}},
    {GL_HSL_LUMINOSITY_KHR, {0.532 + 0.273 * 0.468 / 0.473, 0.532 - 0.227 * 0.468 / 0.473, 1}},
};

static void check_equations(float source_alpha, float destination_alpha, double tolerance) {
    float both = source_alpha * destination_alpha, source[4] = {[3] = source_alpha}, destination[4] = {[3] = destination_alpha};
    for (int i = 0; i < 3; i++) source[i] = SOURCE[i] * source_alpha, destination[i] = DESTINATION[i] * destination_alpha;
    glUniform4fv(0, 1, source);
    for (int c = 0; c < COUNT(CASES); c++) {
        float result[4];
        glClearBufferfv(GL_COLOR, 0, destination);
        glBlendEquation(CASES[c].equation);
        cover_screen();
        glBlendBarrierKHR();
        glReadPixels(1, 1, 1, 1, GL_RGBA, GL_FLOAT, result);
        for (int i = 0; i < 4; i++) {
            float alone = source[i] * (1 - destination_alpha) + destination[i] * (1 - source_alpha);
            float expected = alone + both * (i < 3 ? CASES[c].overlap[i] : 1);
            CHECK_MESSAGE(fabs(result[i] - expected) <= tolerance, "0x%X gives %g in channel %d, not %g", CASES[c].equation, result[i], i, expected);
        }
    }
}

TEST(every_equation_gives_its_colour_where_both_cover_the_pixel) {
    use_supporting(SHADER("all_equations"));
    glEnable(GL_BLEND);
    check_equations(1, 1, 0.012);
    attach_floats();
    check_equations(1, 1, 1e-5);
    check_equations(0.5, 0.75, 1e-5);
    check_equations(0, 0.5, 1e-5);
    check_equations(0.5, 0, 1e-5);
}

TEST(overlapping_primitives_blend_in_order) {
    CHECK(glIsEnabled(GL_BLEND_ADVANCED_COHERENT_KHR));
    use_supporting(SHADER("multiply"));
    glClearBufferfv(GL_COLOR, 0, (float[]){1, 1, 1, 1});
    glUniform4f(0, 0.5, 1, 0, 1);
    glEnable(GL_BLEND);
    glBlendEquationi(0, GL_MULTIPLY_KHR);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 3);
    CHECK_RECT(0, 0, SIZE, SIZE, 32, 255, 0, 255);
}

TEST(a_draw_needs_the_shaders_support_and_a_single_draw_buffer) {
    CHECK_ERROR(glBlendEquationSeparate(GL_SCREEN_KHR, GL_SCREEN_KHR), GL_INVALID_ENUM);
    attach_floats();
    use_supporting(SHADER("multiply"));
    glBlendEquation(GL_SCREEN_KHR);
    CHECK_INTEGER(GL_BLEND_EQUATION_ALPHA, GL_SCREEN_KHR);
    CHECK_ERROR(cover_screen(), GL_NO_ERROR);
    glEnable(GL_BLEND);
    CHECK_ERROR(cover_screen(), GL_INVALID_OPERATION);
    glBlendEquation(GL_MULTIPLY_KHR);
    CHECK_ERROR(cover_screen(), GL_NO_ERROR);
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1});
    CHECK_ERROR(cover_screen(), GL_INVALID_OPERATION);
    CHECK_ERROR(glClear(GL_COLOR_BUFFER_BIT), GL_NO_ERROR);
}
