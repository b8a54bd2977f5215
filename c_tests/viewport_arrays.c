// Primitives that choose their viewport and their layer, and those that cull distances remove.

#include "check.h"
#include "screen.h"

enum { VIEWPORTS = 16, CELL = SIZE / 4 };

// `body` ends a vertex shader whose first three vertices cover the viewport.
static void use_shaders(const char *body, const char *color) {
    char vertex[1000], fragment[1000];
    snprintf(vertex, sizeof vertex, "#version 460\n#extension GL_ARB_shader_viewport_layer_array : require\n"
             "out float gl_CullDistance[2]; void main() { int id = gl_VertexID;\n"
             "  gl_Position = vec4(vec2(id & 1, id >> 1) * 4 - 1, 0, 1); %s }", body);
    snprintf(fragment, sizeof fragment, "#version 460\n in float gl_CullDistance[2]; out vec4 color; void main() { color = %s; }", color);
    use_program(vertex, fragment);
}

static void make_grid(void) {
    float areas[VIEWPORTS][4];
    for (int i = 0; i < VIEWPORTS; i++) memcpy(areas[i], (float[]){i % 4 * CELL, i / 4 * CELL, CELL, CELL}, sizeof *areas);
    glViewportArrayv(0, VIEWPORTS, *areas);
}

#define CHECK_CELL(i, ...) CHECK_RECT((i) % 4 * CELL, (i) / 4 * CELL, CELL, CELL, __VA_ARGS__)
#define SHOW_VIEWPORT "vec4(gl_ViewportIndex / 15.0, 0, 1, 1)"

TEST(each_viewport_has_its_state_and_the_plain_calls_set_all) {
    float area[4];
    double range[2];
    GLint box[4];
    glViewportIndexedf(3, 0.25, -1e9, 1e9, 7.5);
    glDepthRangeArrayv(2, 2, (double[]){0, 1, -3, 0.75});
    glScissorIndexedv(3, (GLint[]){1, 2, 3, 4});
    glEnablei(GL_SCISSOR_TEST, 3);
    glPushAttrib(GL_VIEWPORT_BIT | GL_SCISSOR_BIT);
    glViewport(1, 1, 9, 9);
    glDisable(GL_SCISSOR_TEST);
    glGetFloati_v(GL_VIEWPORT, 3, area);
    CHECK(area[2] == 9 && !glIsEnabledi(GL_SCISSOR_TEST, 3));
    glPopAttrib();
    glGetFloati_v(GL_VIEWPORT, 3, area);
    CHECK(area[0] == 0.25 && area[1] == -32768 && area[2] == get_integer(GL_MAX_VIEWPORT_DIMS) && area[3] == 7.5);
    glGetDoublei_v(GL_DEPTH_RANGE, 3, range);
    CHECK(range[0] == 0 && range[1] == 0.75);
    glGetIntegeri_v(GL_SCISSOR_BOX, 3, box);
    CHECK(box[0] == 1 && box[3] == 4);
    glGetIntegeri_v(GL_SCISSOR_BOX, 4, box);
    CHECK_EQ(box[3], SIZE);
    CHECK(glIsEnabledi(GL_SCISSOR_TEST, 3) && !glIsEnabledi(GL_SCISSOR_TEST, 4) && !glIsEnabled(GL_SCISSOR_TEST));
}

TEST(a_refused_array_is_not_read_and_changes_nothing) {
    const void *unreadable = (void *)8;
    CHECK_ERROR(glViewportArrayv(15, 2, unreadable), GL_INVALID_VALUE);
    CHECK_ERROR(glScissorArrayv(0, -1, unreadable), GL_INVALID_VALUE);
    CHECK_ERROR(glDepthRangeArrayv(-1, 2, unreadable), GL_INVALID_VALUE);
    CHECK_ERROR(glViewportIndexedfv(VIEWPORTS, unreadable), GL_INVALID_VALUE);
    CHECK_ERROR(glViewportArrayv(0, 1, NULL), GL_INVALID_VALUE);
    CHECK_ERROR(glEnablei(GL_SCISSOR_TEST, VIEWPORTS), GL_INVALID_VALUE);
    CHECK_ERROR(glGetIntegeri_v(GL_VIEWPORT, VIEWPORTS, (GLint[4]){0}), GL_INVALID_VALUE);
    CHECK_ERROR(glViewportArrayv(0, 2, ((float[]){5, 5, 5, 5, 0, 0, -1, 1})), GL_INVALID_VALUE);
    CHECK_INTEGER(GL_VIEWPORT, 0);
    glNewList(1, GL_COMPILE);
    glScissorArrayv(1, VIEWPORTS, unreadable);
    glEndList();
    CHECK_ERROR(glCallList(1), GL_INVALID_VALUE);
}

TEST(a_primitive_takes_the_area_depths_and_scissor_of_its_viewport) {
    make_grid();
    for (int i = 0; i < VIEWPORTS; i++) glDepthRangeIndexed(i, i / 32.0, i / 16.0);
    glScissorIndexed(5, 0, 0, 0, 0);
    glEnablei(GL_SCISSOR_TEST, 5);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_DEPTH_CLAMP);
    use_shaders("gl_ViewportIndex = gl_InstanceID; gl_Position.z = 3;", SHOW_VIEWPORT);
    for (int blends = 0; blends < 2; blends++) {
        (blends ? glEnable : glDisable)(GL_BLEND);
        glBlendFunc(GL_ONE, GL_ONE);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glDrawArraysInstanced(GL_TRIANGLES, 0, 3, VIEWPORTS);
        for (int i = 0; i < VIEWPORTS; i++) {
            if (i == 5) CHECK_CELL(i, 0, 0, 0, 0);
            else CHECK_CELL(i, 17 * i, 0, 255, 255);
            CHECK_NEAR(depth_at(i % 4 * CELL, i / 4 * CELL), i == 5 ? 1 : i / 16.0, 1e-6);
        }
    }
}

TEST(the_provoking_vertex_chooses_for_the_whole_primitive) {
    make_grid();
    use_shaders("gl_ViewportIndex = 3 + 4 * id;", SHOW_VIEWPORT);
    CHECK_INTEGER(GL_VIEWPORT_INDEX_PROVOKING_VERTEX, GL_PROVOKING_VERTEX);
    glClear(GL_COLOR_BUFFER_BIT);
    cover_screen();
    glProvokingVertex(GL_FIRST_VERTEX_CONVENTION);
    cover_screen();
    for (int i = 0; i < VIEWPORTS; i++) {
        if (i == 3 || i == 11) CHECK_CELL(i, 17 * i, 0, 255, 255);
        else CHECK_CELL(i, 0, 0, 0, 0);
    }
}

TEST(points_and_lines_have_viewports_and_one_that_does_not_exist_is_the_first) {
    make_grid();
    glClear(GL_COLOR_BUFFER_BIT);
    use_shaders("gl_ViewportIndex = id == 0 ? 6 : id == 1 ? -9 : 9; gl_Position.xy = vec2(id < 2 ? 0 : id * 8 - 20, 0) + 1.0 / 16;", "vec4(1)");
    glDrawArrays(GL_POINTS, 0, 2);
    glDrawArrays(GL_LINES, 2, 2);
    CHECK_PIXEL(2 * CELL + 8, CELL + 8, 255, 255, 255, 255);
    CHECK_PIXEL(8, 8, 255, 255, 255, 255);
    CHECK_RECT(CELL, 2 * CELL + 8, CELL, 1, 255, 255, 255, 255);
    CHECK_CELL(8, 0, 0, 0, 0);
    CHECK_CELL(10, 0, 0, 0, 0);
}

TEST(a_viewport_may_end_within_a_pixel) {
    glViewportIndexedf(0, 2.75, 0, 4.5, SIZE);
    glClear(GL_COLOR_BUFFER_BIT);
    use_shaders("", "vec4(1)");
    CHECK_EQ(count_on_screen(GL_SAMPLES_PASSED), 4 * SIZE);
    CHECK_RECT(3, 0, 4, SIZE, 255, 255, 255, 255);
}

TEST(a_clear_goes_by_the_first_scissor) {
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_SCISSOR_TEST);
    glScissorArrayv(0, 2, (GLint[]){0, 0, CELL, CELL, CELL, 0, CELL, CELL});
    glClearBufferfv(GL_COLOR, 0, (float[]){1, 1, 1, 1});
    CHECK_CELL(0, 255, 255, 255, 255);
    CHECK_CELL(1, 0, 0, 0, 0);
}

TEST(a_vertex_shader_chooses_the_layer) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D_ARRAY);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_R8, 4, 1, 3);
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
    use_shaders("gl_Layer = 2 - gl_InstanceID;", "vec4(gl_Layer + 7) / 255");
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 3);
    GLubyte texels[12];
    glGetTexImage(GL_TEXTURE_2D_ARRAY, 0, GL_RED, GL_UNSIGNED_BYTE, texels);
    for (int i = 0; i < COUNT(texels); i++) CHECK_EQ(texels[i], 7 + i / 4);
}

TEST(a_primitive_is_culled_only_if_one_distance_is_negative_at_all_its_vertices) {
    use_shaders("gl_CullDistance[0] = 1; gl_CullDistance[1] = -1;", "vec4(1)");
    CHECK_EQ(count_on_screen(GL_SAMPLES_PASSED), 0);
    use_shaders("gl_CullDistance[0] = id == 0 ? 0 : -1; gl_CullDistance[1] = id == 1 ? 1 : -1;", "vec4(gl_CullDistance[1] < -0.5)");
    CHECK_EQ(count_on_screen(GL_SAMPLES_PASSED), PIXELS);
    CHECK_RECT(0, 0, 32, SIZE, 255, 255, 255, 255);
    CHECK_RECT(32, 0, 32, SIZE, 0, 0, 0, 0);
}

TEST(a_vertex_that_was_drawn_with_one_primitive_still_culls_the_next) {
    glClear(GL_COLOR_BUFFER_BIT);
    use_shaders("gl_Position.xy = vec2(id & 1, id >> 1) * 2 - 1; gl_CullDistance[0] = id == 0 ? 1 : -1;", "vec4(1)");
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    CHECK_RECT(0, 0, 31, 31, 255, 255, 255, 255);
    CHECK_RECT(33, 33, 31, 31, 0, 0, 0, 0);
}

TEST_IN(in_opengl_es_the_viewport_cuts_a_wide_point_whose_centre_is_outside, VERTIGL_ES) {
    use_program("#version 300 es\n void main() { gl_Position = vec4(1.125, 0, 0, 1); gl_PointSize = 8.0; }",
                "#version 300 es\n out lowp vec4 color; void main() { color = vec4(1); }");
    glClear(GL_COLOR_BUFFER_BIT);
    glViewport(0, 0, CELL, CELL);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK_RECT(CELL - 3, 4, 3, 8, 255, 255, 255, 255);
    CHECK_CELL(1, 0, 0, 0, 0);
    glViewport(-50000, 0, 1, 1);
    CHECK_INTEGER(GL_VIEWPORT, -50000);
}
