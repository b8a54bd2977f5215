// Which fragments a shader that writes memory runs for, and what early fragment tests change.

#include "check.h"
#include "screen.h"

static GLuint bind_zeros(void) {
    static const GLuint zeros[PIXELS];
    return bind_words(0, PIXELS, zeros);
}

// The screen's triangle then passes the depth test in the right half only.
static void hide_left_half(void) {
    glEnable(GL_DEPTH_TEST);
    glClear(GL_DEPTH_BUFFER_BIT);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, SIZE / 2, SIZE);
    glClearBufferfv(GL_DEPTH, 0, &(float){0.25f});
    glDisable(GL_SCISSOR_TEST);
}

TEST(hidden_fragments_store_too) {
    GLuint counts = bind_zeros();
    hide_left_half();
    use_on_screen("", "void main() { atomicAdd(a[PIXEL], 1); color = vec4(1); }");
    CHECK_EQ(count_on_screen(GL_SAMPLES_PASSED), PIXELS / 2);
    glColorMask(0, 0, 0, 0);
    glDepthFunc(GL_NEVER);
    cover_screen();
    CHECK_WORDS(counts, PIXELS, 2);
}

TEST(early_tests_keep_hidden_fragments_from_storing_but_not_those_that_are_covered_later) {
    GLuint counts = bind_zeros();
    hide_left_half();
    glDepthFunc(GL_LEQUAL);
    use_on_screen("", "layout(early_fragment_tests) in; void main() { atomicAdd(a[PIXEL], 1); color = vec4(1); }");
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 3);
    CHECK_WORDS(counts, PIXELS, i % SIZE < SIZE / 2 ? 0 : 3);
}

TEST(early_tests_write_and_count_whatever_the_shader_does) {
    glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    use_on_screen("", "layout(early_fragment_tests) in;\n"
                      "void main() { if (at.y < 32) discard; gl_FragDepth = 0.125; color = vec4(1); }");
    for (int has_stencil = 0; has_stencil < 2; has_stencil++) {
        hide_left_half();
        (has_stencil ? glEnable : glDisable)(GL_STENCIL_TEST);
        glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
        CHECK_EQ(count_on_screen(GL_SAMPLES_PASSED), PIXELS / 2);
        CHECK_NEAR(depth_at(40, 10), 0.5, 1e-6);
        CHECK_NEAR(depth_at(40, 40), 0.5, 1e-6);
        CHECK_NEAR(depth_at(10, 40), 0.25, 1e-6);
        CHECK_RECT(0, 0, SIZE, 32, 0, 0, 0, 0);
        CHECK_RECT(32, 32, 32, 32, 255, 255, 255, 255);
    }
    GLubyte stencil = 0;
    glReadPixels(40, 10, 1, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, &stencil);
    CHECK_EQ(stencil, 1);
}

TEST(helpers_know_what_they_are_and_store_nothing) {
    GLuint helpers = bind_zeros();
    glEnable(GL_SCISSOR_TEST);
    glScissor(1, 0, 3, 1);
    use_on_screen("", "void main() { a[PIXEL] = 10 + uint(gl_HelperInvocation) + uint(abs(dFdxFine(float(gl_HelperInvocation)))); }");
    cover_screen();
    CHECK_WORDS(helpers, PIXELS, i == 1 ? 11 : i == 2 || i == 3 ? 10 : 0);
}

// Each is made of several triangles, whose shared edges pass through pixel centres.
TEST(wide_points_and_lines_and_clipped_triangles_shade_each_pixel_once) {
    GLuint program = glCreateProgram();
    glAttachShader(program, compile_with_words(GL_FRAGMENT_SHADER,
        "out vec4 color; void main() { atomicAdd(a[int(gl_FragCoord.y) * 64 + int(gl_FragCoord.x)], 1); color = vec4(1); }"));
    link_and_use(program);
    glPointSize(21);
    glLineWidth(16);
    const float corners[][3] = {{-0.25, 0, 0}, {0.25, 0, -2}, {0, 1, 2}, {-0.25, 0, 0}, {0.25, 0, 0}};
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(3, GL_FLOAT, 0, corners);
    const struct { GLenum mode; int first, count; } draws[] = {{GL_POINTS, 0, 1}, {GL_LINES, 3, 2}, {GL_TRIANGLES, 0, 3}};
    for (int draw = 0; draw < COUNT(draws); draw++) {
        GLubyte red[PIXELS];
        GLuint counts = bind_zeros();
        glClear(GL_COLOR_BUFFER_BIT);
        glDrawArrays(draws[draw].mode, draws[draw].first, draws[draw].count);
        glReadPixels(0, 0, SIZE, SIZE, GL_RED, GL_UNSIGNED_BYTE, red);
        CHECK(memchr(red, 255, sizeof red));
        CHECK_WORDS(counts, PIXELS, red[i] / 255);
    }
}
