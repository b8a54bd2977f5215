// glBegin and glEnd, display lists, evaluators, selection and feedback.

#include "check.h"
#include "halves.h"

TEST(merged_primitives_keep_their_own_colours) {
    const GLenum modes[] = {GL_QUADS, GL_POLYGON, GL_TRIANGLE_FAN};
    for (int i = 0; i < COUNT(modes); i++) {
        glClear(GL_COLOR_BUFFER_BIT);
        glColor3f(1, 0, 0);
        draw_half(modes[i], 0);
        glColor3ub(0, 255, 0);
        draw_half(modes[i], 1);
        glColor3f(0, 0, 1);
        CHECK_HALVES(RED, GREEN);
    }
}

TEST(a_state_change_does_not_reach_earlier_primitives) {
    glColor3f(1, 0, 0);
    draw_half(GL_QUADS, 0);
    glColorMask(0, 0, 0, 0);
    draw_half(GL_QUADS, 1);
    CHECK_HALVES(RED, NOTHING);
}

TEST(primitive_ids_restart_at_each_begin) {
    use_program(NULL, "#version 150 compatibility\n"
                      "void main() { gl_FragColor = vec4(gl_PrimitiveID, gl_PrimitiveID == 0, 0, 1); }");
    draw_half(GL_QUADS, 0);
    draw_half(GL_QUADS, 1);
    CHECK_HALVES(GREEN, GREEN);
}

static void draw_two_materials(void) {
    glBegin(GL_QUADS);
    for (int half = 0; half < 2; half++) {
        glMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, (float[]){!half, half, 0, 1});
        half_corners(half);
    }
    glEnd();
}

TEST(materials_change_between_vertices) {
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    draw_two_materials();
    CHECK_HALVES(RED, GREEN);
    glNewList(1, GL_COMPILE);
    draw_two_materials();
    glEndList();
    glClear(GL_COLOR_BUFFER_BIT);
    glCallList(1);
    CHECK_HALVES(RED, GREEN);
}

TEST(other_commands_are_refused_within_a_primitive) {
    CHECK_ERROR(glEnd(), GL_INVALID_OPERATION);
    CHECK_ERROR(glBegin(99), GL_INVALID_ENUM);
    CHECK_ERROR((glBegin(GL_POINTS), glEnable(GL_FOG), glEnd()), GL_INVALID_OPERATION);
    CHECK(!glIsEnabled(GL_FOG));
}

TEST(a_list_uses_the_callers_colour_until_it_sets_its_own) {
    glNewList(1, GL_COMPILE);
    draw_half(GL_QUADS, 0);
    glColor3f(0, 1, 0);
    draw_half(GL_QUADS, 1);
    glEndList();
    CHECK_HALVES(NOTHING, NOTHING);
    glColor3f(1, 0, 0);
    glCallList(1);
    CHECK_HALVES(RED, GREEN);
    CHECK_INTEGER(GL_CURRENT_COLOR, 0);
}

TEST(a_list_may_hold_part_of_a_primitive) {
    glNewList(1, GL_COMPILE);
    glColor3f(1, 0, 0);
    half_corners(0);
    glEndList();
    glBegin(GL_QUADS);
    glCallList(1);
    glEnd();
    CHECK_HALVES(RED, NOTHING);
}

TEST(a_list_copies_arrays_when_it_is_compiled) {
    float vertices[4][5] = {{1, 0, 0, -1, -1}, {1, 0, 0, 0, -1}, {1, 0, 0, 0, 1}, {1, 0, 0, -1, 1}};
    glColorPointer(3, GL_FLOAT, sizeof *vertices, vertices);
    glVertexPointer(2, GL_FLOAT, sizeof *vertices, &vertices[0][3]);
    glEnableClientState(GL_COLOR_ARRAY);
    glEnableClientState(GL_VERTEX_ARRAY);
    glNewList(1, GL_COMPILE);
    glDrawArrays(GL_QUADS, 0, 4);
    glEndList();
    memset(vertices, 0, sizeof vertices);
    glColor3f(0, 1, 0);
    glCallList(1);
    draw_half(GL_QUADS, 1);
    CHECK_HALVES(RED, GREEN);
}

TEST(a_lists_errors_are_raised_when_it_runs) {
    CHECK_ERROR((glNewList(1, GL_COMPILE), glBegin(99), glEndList()), GL_NO_ERROR);
    CHECK_ERROR(glCallList(1), GL_INVALID_ENUM);
    CHECK_ERROR(glEndList(), GL_INVALID_OPERATION);
    CHECK_ERROR(glNewList(0, GL_COMPILE), GL_INVALID_VALUE);
}

TEST(a_list_that_calls_itself_stops_at_the_limit) {
    glNewList(7, GL_COMPILE);
    glTranslatef(1, 0, 0);
    glCallList(7);
    glEndList();
    glListBase(5);
    glCallLists(1, GL_2_BYTES, (GLubyte[]){0, 2});
    float matrix[16];
    glGetFloatv(GL_MODELVIEW_MATRIX, matrix);
    CHECK_EQ(matrix[12], get_integer(GL_MAX_LIST_NESTING));
}

TEST(lists_are_made_and_deleted_in_ranges) {
    GLuint first = glGenLists(3);
    glDeleteLists(first + 1, 0x7fffffff);
    CHECK(glIsList(first) && !glIsList(first + 1) && !glIsList(first + 2));
}

TEST(a_patch_is_lit_by_its_own_normal) {
    glMap2f(GL_MAP2_VERTEX_3, 0, 1, 3, 2, 0, 1, 6, 2, (float[]){-1, -1, 0, 0, -1, 0, -1, 1, 0, 0, 1, 0});
    glEnable(GL_MAP2_VERTEX_3);
    glEnable(GL_AUTO_NORMAL);
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glMaterialfv(GL_FRONT, GL_AMBIENT_AND_DIFFUSE, (float[]){1, 0, 0, 1});
    glNormal3f(-1, 0, 0);
    glMapGrid2f(3, 0, 1, 3, 0, 1);
    glEvalMesh2(GL_FILL, 0, 3, 0, 3);
    CHECK_HALVES(RED, NOTHING);
    float normal[3];
    glGetFloatv(GL_CURRENT_NORMAL, normal);
    CHECK_EQ(normal[0], -1);
}

TEST(selection_reports_what_lies_in_the_view) {
    GLuint hits[8];
    glSelectBuffer(COUNT(hits), hits);
    glRenderMode(GL_SELECT);
    glPushName(1);
    glRectf(2, 2, 3, 3);
    glLoadName(2);
    glTranslatef(0, 0, -1);
    draw_half(GL_QUADS, 0);
    CHECK_EQ(glRenderMode(GL_SELECT), 1);
    CHECK(!memcmp(hits, (GLuint[]){1, 0, 0, 2}, 4 * sizeof *hits));
    for (int name = 0; name < 3; name++) {
        glPushName(name);
        draw_half(GL_QUADS, 0);
    }
    CHECK_EQ(glRenderMode(GL_RENDER), -1);
    CHECK_HALVES(NOTHING, NOTHING);
}

TEST(feedback_reports_clipped_window_coordinates) {
    float words[16];
    glFeedbackBuffer(COUNT(words), GL_2D, words);
    glRenderMode(GL_FEEDBACK);
    glPassThrough(7);
    glBegin(GL_LINES);
    glVertex2f(0, 0);
    glVertex2f(3, 0);
    glEnd();
    const float expected[] = {GL_PASS_THROUGH_TOKEN, 7, GL_LINE_RESET_TOKEN, 32, 32, 64, 32};
    CHECK_EQ(glRenderMode(GL_RENDER), COUNT(expected));
    for (int i = 0; i < COUNT(expected); i++) CHECK_NEAR(words[i], expected[i], 1e-3);
}

TEST(a_list_keeps_the_error_of_a_draw_inside_a_primitive) {
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    glBegin(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 1);
    glEnd();
    glEndList();
    CHECK_EQ(glGetError(), GL_INVALID_OPERATION);
    CHECK_ERROR(glCallList(1), GL_INVALID_OPERATION);
}

TEST(arrays_are_locked_once) {
    CHECK_ERROR(glUnlockArraysEXT(), GL_INVALID_OPERATION);
    glLockArraysEXT(2, 5);
    CHECK_ERROR(glLockArraysEXT(0, 1), GL_INVALID_OPERATION);
    CHECK_INTEGER(GL_ARRAY_ELEMENT_LOCK_COUNT_EXT, 5);
    glUnlockArraysEXT();
    CHECK_INTEGER(GL_ARRAY_ELEMENT_LOCK_FIRST_EXT, 0);
}

TEST(a_primitive_too_short_to_draw_leaves_no_colour_behind) {
    glColor3f(0, 1, 0);
    glPushAttrib(GL_CURRENT_BIT);
    glBegin(GL_TRIANGLES);
    glVertex2f(0, 0);
    glColor3f(1, 0, 0);
    glVertex2f(1, 0);
    glEnd();
    glPopAttrib();
    draw_half(GL_QUADS, 0);
    CHECK_HALVES(GREEN, NOTHING);
}

TEST(a_draw_that_fails_while_it_is_compiled_is_kept_whole) {
    glVertexPointer(2, GL_FLOAT, 0, (float[]){0, -1, 1, -1, 1, 1, 0, 1});
    glEnableClientState(GL_VERTEX_ARRAY);
    glColor3f(0, 1, 0);
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    glNewList(1, GL_COMPILE_AND_EXECUTE);
    CHECK_ERROR(glRectf(-1, -1, 0, 1), GL_INVALID_FRAMEBUFFER_OPERATION);
    CHECK_ERROR(glDrawArrays(GL_QUADS, 0, 4), GL_INVALID_FRAMEBUFFER_OPERATION);
    glEndList();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    CHECK_ERROR(glCallList(1), GL_NO_ERROR);
    CHECK_HALVES(GREEN, GREEN);
}

TEST(a_lists_primitives_must_suit_the_geometry_shader) {
    glNewList(1, GL_COMPILE);
    draw_half(GL_POINTS, 0);
    glEndList();
    GLuint program = assemble_program("#version 150 compatibility\n void main() { gl_Position = gl_Vertex; }", NULL);
    glAttachShader(program, compile_shader(GL_GEOMETRY_SHADER,
        "#version 150\n layout(triangles) in; layout(points, max_vertices = 1) out;\n"
        "void main() { gl_Position = gl_in[2].gl_Position; EmitVertex(); }"));
    link_and_use(program);
    CHECK_ERROR(glCallList(1), GL_INVALID_OPERATION);
}

TEST(a_list_of_many_megabytes_keeps_each_primitives_colour) {
    glNewList(1, GL_COMPILE);
    for (int half = 0; half < 2; half++) {
        glColor3f(!half, half, 0);
        glBegin(GL_POINTS);
        for (int i = 0; i < 300000; i++) glVertex2f(2, 2);
        glEnd();
        draw_half(GL_QUADS, half);
    }
    glEndList();
    glCallList(1);
    CHECK_HALVES(RED, GREEN);
}
