// Matrices, lighting, fog, texturing and the other fixed-function stages.

#include "check.h"

static void fill(void) { glRectf(-1, -1, 1, 1); }

static void fill_at_depth(float z) {
    glPushMatrix();
    glTranslatef(0, 0, z);
    fill();
    glPopMatrix();
}

// Enables a 2D texture of one texel on the active unit.
static void use_texel(GLenum format, float r, float g, float b, float a) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, format, 1, 1, 0, GL_RGBA, GL_FLOAT, (float[]){r, g, b, a});
    glEnable(GL_TEXTURE_2D);
}

// Enables a texture that is red on the left and green on the right.
static void use_red_and_green(void) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 2, 1, 0, GL_RGB, GL_FLOAT, (float[]){1, 0, 0, 0, 1, 0});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glEnable(GL_TEXTURE_2D);
}

static void light_up(void) {
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
    glLightModelfv(GL_LIGHT_MODEL_AMBIENT, (float[]){0, 0, 0, 1});
}

TEST(matrices_multiply_on_the_right) {
    glTranslatef(1, 2, 3);
    glRotatef(90, 0, 0, 1);
    glScalef(2, 1, 1);
    float matrix[16];
    const float expected[16] = {0, 2, 0, 0, -1, 0, 0, 0, 0, 0, 1, 0, 1, 2, 3, 1};
    glGetFloatv(GL_MODELVIEW_MATRIX, matrix);
    for (int i = 0; i < 16; i++) CHECK_NEAR(matrix[i], expected[i], 0);
}

TEST(matrix_errors_change_nothing) {
    CHECK_ERROR(glPopMatrix(), GL_STACK_UNDERFLOW);
    CHECK_ERROR(glFrustum(-1, 1, -1, 1, 0, 1), GL_INVALID_VALUE);
    CHECK_ERROR(glOrtho(1, 1, -1, 1, 0, 1), GL_INVALID_VALUE);
    int most = get_integer(GL_MAX_MODELVIEW_STACK_DEPTH);
    for (int i = 1; i < most; i++) glPushMatrix();
    CHECK_ERROR(glPushMatrix(), GL_STACK_OVERFLOW);
    CHECK_INTEGER(GL_MODELVIEW_STACK_DEPTH, most);
    CHECK_INTEGER(GL_MODELVIEW_MATRIX, 1);
}

TEST_IN(the_core_profile_has_no_fixed_function, VERTIGL_CORE) {
    CHECK_ERROR(glLoadIdentity(), GL_INVALID_OPERATION);
    CHECK_ERROR(glBegin(GL_POINTS), GL_INVALID_OPERATION);
    CHECK_ERROR(glEnable(GL_LIGHTING), GL_INVALID_ENUM);
}

TEST(diffuse_light_follows_the_cosine) {
    light_up();
    glMaterialfv(GL_FRONT, GL_DIFFUSE, (float[]){1, 0.5, 0, 0.2});
    glNormal3f(0.8, 0, 0.6);
    fill();
    CHECK_PIXEL(32, 32, 153, 77, 0, 51);
    glNormal3f(0, 0, 5);
    glEnable(GL_NORMALIZE);
    fill();
    CHECK_PIXEL(32, 32, 255, 128, 0, 51);
}

TEST(a_highlight_appears_when_the_material_turns_glossy) {
    light_up();
    glMaterialfv(GL_FRONT, GL_DIFFUSE, (float[]){0, 0, 0, 1});
    glNormal3f(0.6, 0, 0.8);
    fill();
    CHECK_PIXEL(32, 32, 0, 0, 0, 255);
    glMaterialfv(GL_FRONT, GL_SPECULAR, (float[]){1, 0, 0, 1});
    glMaterialf(GL_FRONT, GL_SHININESS, 2);
    fill();
    CHECK_PIXEL(32, 32, 163, 0, 0, 255);
}

TEST(a_spotlight_is_attenuated_and_has_an_edge) {
    light_up();
    glLightfv(GL_LIGHT0, GL_POSITION, (float[]){0, 0, 2, 1});
    glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 10);
    glLightf(GL_LIGHT0, GL_LINEAR_ATTENUATION, 0.5);
    glPointSize(4);
    glBegin(GL_POINTS);
    glVertex2f(0, 0);
    glVertex2f(0.5, 0);
    glEnd();
    CHECK_PIXEL(32, 32, 102, 102, 102, 255);
    CHECK_PIXEL(48, 32, 0, 0, 0, 255);
}

TEST(back_faces_take_the_back_material) {
    light_up();
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, 1);
    glMaterialfv(GL_BACK, GL_DIFFUSE, (float[]){0, 1, 0, 1});
    glNormal3f(0, 0, -1);
    glRectf(1, -1, -1, 1);
    CHECK_PIXEL(32, 32, 0, 255, 0, 255);
}

TEST(a_tracked_material_keeps_the_last_colour) {
    light_up();
    glEnable(GL_COLOR_MATERIAL);
    glColor3f(0, 0, 1);
    glDisable(GL_COLOR_MATERIAL);
    glColor3f(1, 0, 0);
    fill();
    CHECK_PIXEL(32, 32, 0, 0, 255, 255);
}

TEST(a_program_sees_the_tracked_material) {
    use_program("void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_FrontMaterial.diffuse; }", NULL);
    glEnable(GL_COLOR_MATERIAL);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 0, 1);
    glColor3f(0, 1, 0);
    glRectf(0, -1, 1, 1);
    CHECK_PIXEL(16, 32, 255, 0, 0, 255);
    CHECK_PIXEL(48, 32, 0, 255, 0, 255);
}

TEST(light_parameters_are_checked) {
    CHECK_ERROR(glLightf(GL_LIGHT0, GL_SPOT_CUTOFF, 91), GL_INVALID_VALUE);
    CHECK_ERROR(glLightf(GL_LIGHT0, GL_EMISSION, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glLightf(GL_LIGHT0 + 8, GL_SPOT_EXPONENT, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glMaterialf(GL_FRONT, GL_SHININESS, 129), GL_INVALID_VALUE);
}

TEST(each_fog_mode_has_its_formula) {
    const GLenum modes[] = {GL_LINEAR, GL_EXP, GL_EXP2};
    const int clear[] = {128, 155, 199};
    glEnable(GL_FOG);
    for (int i = 0; i < COUNT(modes); i++) {
        glFogi(GL_FOG_MODE, modes[i]);
        fill_at_depth(-0.5);
        CHECK_PIXEL(32, 32, clear[i], clear[i], clear[i], 255);
    }
}

TEST(classic_environments_depend_on_the_format) {
    const struct {
        GLenum mode, format;
        int color[4];
    } cases[] = {
        {GL_MODULATE, GL_RGBA, {102, 0, 0, 51}},    {GL_REPLACE, GL_RGB, {102, 255, 0, 102}},
        {GL_REPLACE, GL_ALPHA, {255, 0, 0, 128}},   {GL_DECAL, GL_RGBA, {178, 128, 0, 102}},
        {GL_ADD, GL_INTENSITY, {255, 102, 102, 204}}, {GL_BLEND, GL_LUMINANCE, {153, 0, 0, 102}},
        {GL_REPLACE_EXT, GL_RGB2_EXT, {102, 255, 0, 102}},
    };
    glColor4f(1, 0, 0, 0.4);
    for (int i = 0; i < COUNT(cases); i++) {
        use_texel(cases[i].format, 0.4, 1, 0, 0.5);
        glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, cases[i].mode);
        fill();
        check_rect(HERE, 32, 32, 1, 1, cases[i].color);
    }
}

TEST(a_combiner_reads_another_units_texture) {
    use_texel(GL_RGB, 1, 0.5, 0.5, 1);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, GL_DOT3_RGB);
    glTexEnvi(GL_TEXTURE_ENV, GL_SOURCE1_RGB, GL_TEXTURE1);
    glActiveTexture(GL_TEXTURE1);
    use_texel(GL_RGB, 0.8, 1, 0, 1);
    fill();
    CHECK_PIXEL(32, 32, 122, 153, 0, 255);
}

TEST(only_the_core_dot_products_are_scaled) {
    const struct {
        GLenum function;
        int color[4];
    } cases[] = {{GL_DOT3_RGB, {102, 102, 102, 102}},
                 {GL_DOT3_RGBA, {102, 102, 102, 204}},
                 {GL_DOT3_RGB_EXT, {51, 51, 51, 102}},
                 {GL_DOT3_RGBA_EXT, {51, 51, 51, 51}}};
    use_texel(GL_RGB, 1, 0.5, 0.5, 1);
    glColor4f(0.6, 0.5, 0.5, 0.1);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_RGB_SCALE, 2);
    glTexEnvi(GL_TEXTURE_ENV, GL_ALPHA_SCALE, 4);
    for (int i = 0; i < COUNT(cases); i++) {
        glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, cases[i].function);
        fill();
        check_rect(HERE, 32, 32, 1, 1, cases[i].color);
        CHECK_ERROR(glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_ALPHA, cases[i].function), GL_INVALID_ENUM);
    }
}

TEST(an_incomplete_texture_disables_its_unit) {
    glEnable(GL_TEXTURE_2D);
    glColor3f(0, 1, 0);
    fill();
    CHECK_PIXEL(32, 32, 0, 255, 0, 255);
}

TEST(coordinates_are_divided_by_q_from_any_source) {
    use_red_and_green();
    glTexCoord2f(0.75, 0);
    fill();
    CHECK_PIXEL(32, 32, 0, 255, 0, 255);
    glMatrixMode(GL_TEXTURE);
    glLoadMatrixf((float[16]){[0] = 1, [15] = 3});
    fill();
    CHECK_PIXEL(32, 32, 255, 0, 0, 255);
    glLoadIdentity();
    glTexCoord4f(0.25, 0, 0, 0.3);
    fill();
    CHECK_PIXEL(32, 32, 0, 255, 0, 255);
}

TEST(an_eye_plane_is_fixed_when_it_is_given) {
    use_red_and_green();
    glPushMatrix();
    glScalef(-2, 1, 1);
    glTexGenfv(GL_S, GL_EYE_PLANE, (float[]){1, 0, 0, 0.5});
    glPopMatrix();
    glEnable(GL_TEXTURE_GEN_S);
    fill();
    CHECK_PIXEL(16, 32, 0, 255, 0, 255);
    CHECK_PIXEL(48, 32, 255, 0, 0, 255);
}

TEST(the_secondary_colour_is_added_after_texturing) {
    use_texel(GL_RGB, 1, 0, 0, 1);
    glSecondaryColor3f(0, 0, 1);
    glEnable(GL_COLOR_SUM);
    fill();
    CHECK_PIXEL(32, 32, 255, 0, 255, 255);
}

TEST(clip_planes_hold_with_and_without_a_program) {
    glMatrixMode(GL_PROJECTION);
    glScalef(-1, 1, 1);
    glClipPlane(GL_CLIP_PLANE3, (double[]){1, 0, 0, 0});
    glEnable(GL_CLIP_PLANE3);
    for (int pass = 0; pass < 2; pass++) {
        glClear(GL_COLOR_BUFFER_BIT);
        fill();
        CHECK_PIXEL(16, 32, 255, 255, 255, 255);
        CHECK_PIXEL(48, 32, 0, 0, 0, 0);
        use_program("void main() { gl_Position = ftransform(); gl_FrontColor = gl_Color; }", NULL);
    }
}

TEST(the_alpha_test_drops_fragments) {
    glEnable(GL_ALPHA_TEST);
    glAlphaFunc(GL_GREATER, 0.5);
    glColor4f(0, 1, 0, 1);
    fill();
    glColor4f(1, 0, 0, 0.25);
    fill();
    CHECK_PIXEL(32, 32, 0, 255, 0, 255);
}

TEST(popping_restores_only_the_groups_pushed) {
    glPushAttrib(GL_ENABLE_BIT | GL_CURRENT_BIT);
    glEnable(GL_FOG);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_EQUAL);
    glColor3f(1, 0, 0);
    glPopAttrib();
    CHECK(!glIsEnabled(GL_FOG) && !glIsEnabled(GL_DEPTH_TEST));
    CHECK_INTEGER(GL_DEPTH_FUNC, GL_EQUAL);
    fill();
    CHECK_PIXEL(32, 32, 255, 255, 255, 255);
    CHECK_ERROR(glPopAttrib(), GL_STACK_UNDERFLOW);
}

TEST(the_client_stack_restores_arrays_and_pixel_storage) {
    glInterleavedArrays(GL_T2F_C4UB_V3F, 0, (float[6]){0});
    glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS);
    glInterleavedArrays(GL_V2F, 0, NULL);
    glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
    glPopClientAttrib();
    CHECK(glIsEnabled(GL_COLOR_ARRAY));
    CHECK_INTEGER(GL_VERTEX_ARRAY_STRIDE, 24);
    CHECK_INTEGER(GL_UNPACK_ALIGNMENT, 4);
}

TEST(units_past_the_coordinate_sets_have_no_coordinate_state) {
    float values[16];
    glActiveTexture(GL_TEXTURE0 + get_integer(GL_MAX_TEXTURE_COORDS));
    CHECK_ERROR(glGetFloatv(GL_TEXTURE_MATRIX, values), GL_INVALID_OPERATION);
    CHECK_ERROR(glEnable(GL_TEXTURE_GEN_S), GL_INVALID_OPERATION);
    glDisable(GL_TEXTURE_2D);
}

TEST(the_oldest_pointer_calls_keep_their_count) {
    glColorPointerEXT(3, GL_FLOAT, 0, 7, NULL);
    CHECK_ERROR(glColorPointerEXT(4, GL_FLOAT, 0, -1, NULL), GL_INVALID_VALUE);
    CHECK_INTEGER(GL_COLOR_ARRAY_COUNT_EXT, 7);
    CHECK_INTEGER(GL_COLOR_ARRAY_SIZE, 3);
}

TEST(a_light_product_has_the_materials_alpha) {
    glLightfv(GL_LIGHT0, GL_DIFFUSE, (float[]){0.5, 0, 0, 0});
    glMaterialfv(GL_FRONT, GL_DIFFUSE, (float[]){0.8, 1, 1, 0.6});
    use_program(NULL, "void main() { gl_FragColor = gl_FrontLightProduct[0].diffuse; }");
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(0, 0, 102, 0, 0, 153);
}

TEST(linear_fog_of_no_depth_is_a_wall) {
    glEnable(GL_FOG);
    glFogi(GL_FOG_MODE, GL_LINEAR);
    glFogf(GL_FOG_START, 0.5);
    glFogf(GL_FOG_END, 0.5);
    glTranslatef(0, 0, -0.4);
    glRectf(-1, -1, 0, 1);
    glTranslatef(0, 0, -0.2);
    glRectf(0, -1, 1, 1);
    CHECK_PIXEL(0, 0, 255, 255, 255, 255);
    CHECK_PIXEL(63, 0, 0, 0, 0, 255);
}

TEST(a_dot_product_in_alpha_takes_the_alpha_scale) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_FLOAT, (float[]){1, 0, 0, 0});
    glEnable(GL_TEXTURE_2D);
    glTexEnvi(GL_TEXTURE_ENV, GL_TEXTURE_ENV_MODE, GL_COMBINE);
    glTexEnvi(GL_TEXTURE_ENV, GL_COMBINE_RGB, GL_DOT3_RGBA);
    glTexEnvi(GL_TEXTURE_ENV, GL_ALPHA_SCALE, 4);
    glColor3f(0.6, 0.5, 0.5);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(0, 0, 51, 51, 51, 204);
}

TEST(interleaved_arrays_that_are_refused_change_nothing) {
    GLuint vao;
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    glEnableClientState(GL_NORMAL_ARRAY);
    // A VAO takes no client memory but a null pointer, which the colours have and the positions do not.
    CHECK_ERROR(glInterleavedArrays(GL_C3F_V3F, 0, NULL), GL_INVALID_OPERATION);
    CHECK(glIsEnabled(GL_NORMAL_ARRAY) && !glIsEnabled(GL_COLOR_ARRAY));
    CHECK_INTEGER(GL_COLOR_ARRAY_SIZE, 4);
}
