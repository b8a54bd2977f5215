// OpenGL ES 1.1, reached through EGL.

#define _GNU_SOURCE
#include <EGL/egl.h>

#include "check.h"
#include "host.h"

// From <GLES/gl.h>, which cannot be included beside desktop OpenGL's header.
enum { POINT_SIZE_ARRAY = 0x8B9C, POINT_SIZE_ARRAY_TYPE = 0x898A, MODELVIEW_BITS = 0x898D };
void glPointSizePointerOES(GLenum type, GLsizei stride, const void *pointer);
void glOrthof(GLfloat left, GLfloat right, GLfloat bottom, GLfloat top, GLfloat near, GLfloat far);
void glFrustumf(GLfloat left, GLfloat right, GLfloat bottom, GLfloat top, GLfloat near, GLfloat far);
void glClipPlanef(GLenum plane, const GLfloat *equation);
void glBindFramebufferOES(GLenum target, GLuint framebuffer);

#define ONE 0x10000

static void use_es1_in(EGLint color_space) {
    EGLDisplay display = eglGetPlatformDisplay(0x31DD /* surfaceless */, NULL, NULL);
    EGLConfig config;
    EGLint count, version;
    eglInitialize(display, NULL, NULL);
    eglChooseConfig(display, (EGLint[]){EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_ALPHA_SIZE, 8, EGL_NONE}, &config, 1, &count);
    const EGLint attributes[] = {EGL_WIDTH, SIZE, EGL_HEIGHT, SIZE, EGL_GL_COLORSPACE, color_space, EGL_NONE};
    EGLSurface surface = eglCreatePbufferSurface(display, config, attributes);
    EGLContext context = eglCreateContext(display, config, NULL, NULL);
    CHECK(eglMakeCurrent(display, surface, surface, context));
    CHECK(eglQueryContext(display, context, EGL_CONTEXT_CLIENT_VERSION, &version) && version == 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnableClientState(GL_VERTEX_ARRAY);
}

static void use_es1(void) { use_es1_in(EGL_GL_COLORSPACE_LINEAR); }

TEST(an_srgb_surface_encodes_without_being_told_to) {
    use_es1_in(EGL_GL_COLORSPACE_SRGB);
    glClearColor(0.5, 0, 1, 0.5);
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK_PIXEL(0, 0, 188, 0, 255, 128);
}

TEST(it_is_what_egl_gives_by_default) {
    use_es1();
    CHECK(!strncmp((const char *)glGetString(GL_VERSION), "OpenGL ES-CM 1.1", 16));
    const char *extensions = (const char *)glGetString(GL_EXTENSIONS);
    CHECK(strstr(extensions, "GL_OES_point_size_array ") && !strstr(extensions, "GL_ARB"));
    glBindFramebufferOES(GL_FRAMEBUFFER, 3);
    CHECK_INTEGER(GL_FRAMEBUFFER_BINDING, 3);
}

TEST(fixed_point_and_byte_vertices_are_drawn) {
    CHECK_ERROR(glVertexPointer(2, GL_FIXED, 0, NULL), GL_INVALID_ENUM);
    use_es1();
    glOrthoxOES(0, 4 * ONE, 0, 4 * ONE, -ONE, ONE);
    glColor4xOES(ONE, ONE / 4, 0, ONE);
    glVertexPointer(2, GL_FIXED, 0, (GLfixed[]){0, 0, ONE / 2, 0, 0, ONE, ONE / 2, ONE});
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glTranslatexOES(2 * ONE, 0, 0);
    glVertexPointer(2, GL_BYTE, 0, (GLbyte[]){-1, 0, 0, 0, -1, 1, 0, 1});
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    CHECK_RECT(0, 0, 8, 16, 255, 64, 0, 255);
    CHECK_RECT(8, 0, 8, 16, 0, 0, 0, 0);
    CHECK_RECT(16, 0, 16, 16, 255, 64, 0, 255);
    CHECK_NO_ERROR();
}

TEST(numbers_are_scaled_and_enumerants_are_not) {
    use_es1();
    GLfixed fixed[16];
    GLfloat real[4];
    glFogxOES(GL_FOG_MODE, GL_LINEAR);
    glFogxOES(GL_FOG_END, 5 * ONE / 2);
    CHECK_INTEGER(GL_FOG_MODE, GL_LINEAR);
    glGetFixedvOES(GL_FOG_END, fixed);
    CHECK_EQ(fixed[0], 5 * ONE / 2);
    glLightxvOES(GL_LIGHT1, GL_DIFFUSE, (GLfixed[]){ONE / 2, 0, 2 * ONE, ONE});
    glGetLightfv(GL_LIGHT1, GL_DIFFUSE, real);
    CHECK(real[0] == 0.5f && real[2] == 2);
    glTexEnvxOES(GL_TEXTURE_ENV, GL_OPERAND1_RGB, GL_SRC_ALPHA);
    glTexEnvxOES(GL_TEXTURE_ENV, GL_RGB_SCALE, 2 * ONE);
    glGetTexEnvxvOES(GL_TEXTURE_ENV, GL_OPERAND1_RGB, fixed);
    glGetTexEnvxvOES(GL_TEXTURE_ENV, GL_RGB_SCALE, fixed + 1);
    glTexParameterxOES(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
    glGetTexParameterxvOES(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, fixed + 2);
    CHECK(fixed[0] == GL_SRC_ALPHA && fixed[1] == 2 * ONE && fixed[2] == GL_CLAMP_TO_EDGE);
    glClipPlanexOES(GL_CLIP_PLANE0, (GLfixed[]){0, -ONE, 0, 3});
    glGetClipPlanexOES(GL_CLIP_PLANE0, fixed);
    CHECK(fixed[1] == -ONE && fixed[3] == 3);
    glScalexOES(2 * ONE, ONE, ONE);
    CHECK_INTEGER(MODELVIEW_BITS, 0x40000000);
    CHECK_NO_ERROR();
}

TEST(an_array_can_give_the_sizes_of_points) {
    CHECK_ERROR(glEnableClientState(POINT_SIZE_ARRAY), GL_INVALID_ENUM);
    use_es1();
    glOrthof(0, SIZE, 0, SIZE, -1, 1);
    glVertexPointer(2, GL_FLOAT, 0, (GLfloat[]){10, 10, 30, 10, 50, 10});
    glPointSizePointerOES(GL_FIXED, 0, (GLfixed[]){0, 4 * ONE, 8 * ONE});
    glPointSize(2);
    glDrawArrays(GL_POINTS, 0, 1);
    glEnableClientState(POINT_SIZE_ARRAY);
    glDrawArrays(GL_POINTS, 1, 2);
    CHECK(glIsEnabled(POINT_SIZE_ARRAY));
    CHECK_INTEGER(POINT_SIZE_ARRAY_TYPE, GL_FIXED);
    for (int i = 0, half = 1; i < 3; i++, half *= 2) {
        CHECK_RECT(10 + 20 * i - half, 10 - half, 2 * half, 2 * half, 255, 255, 255, 255);
        CHECK_PIXEL(10 + 20 * i + half, 10, 0, 0, 0, 0);
    }
    CHECK_ERROR(glPointSizePointerOES(GL_BYTE, 0, NULL), GL_INVALID_ENUM);
}

TEST(a_palette_colours_several_levels) {
    use_es1();
    // Sixteen entries, a level of 3x1 and one of 1x1.
    GLubyte data[16 * 3 + 2 + 1] = {[3] = 10, 11, 12, 20, 21, 22, [45] = 90, 91, 92, [48] = 0x1f, 0x20, 0xf0};
    GLubyte texels[3][4];
    glCompressedTexImage2D(GL_TEXTURE_2D, -1, GL_PALETTE4_RGB8_OES, 3, 1, 0, sizeof data, data);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK(!memcmp(texels, (GLubyte[]){10, 11, 12, 255, 90, 91, 92, 255, 20, 21, 22, 255}, 12));
    glGetTexImage(GL_TEXTURE_2D, 1, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK_EQ(texels[0][0], 90);
    CHECK_INTEGER(GL_UNPACK_ALIGNMENT, 4);
    CHECK_INTEGER(GL_NUM_COMPRESSED_TEXTURE_FORMATS, 10);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_PALETTE4_RGB8_OES, 3, 1, 0, sizeof data, data), GL_INVALID_VALUE);
    CHECK_ERROR(glCompressedTexImage2D(GL_TEXTURE_2D, -2, GL_PALETTE4_RGB8_OES, 3, 1, 0, 52, data), GL_INVALID_VALUE);
}

TEST(arguments_are_converted_alike_in_any_float_mode) {
    // It has more bits than a float.
    enum { LONG = (1 << 25) + 5 };
    static const GLfloat tiny = 1e-40f, plane[4] = {1e-40f, 1, 0, 0};
    const GLfloat nearest = ((1 << 25) + 4) / 65536.0f;
    use_es1();
    for (int variant = 0; variant < 3; variant++) IN_CHILD {
        GLfloat matrix[16], end, equation[4];
        FloatMode usual = swap_float_mode(hostile_float_mode(variant));
        glOrthof(0, 1, 0, 1, 0, tiny);
        glFrustumf(0, 1, 0, 1, tiny, 1);
        glLoadIdentity();
        glClipPlanef(GL_CLIP_PLANE0, plane);
        glTranslatexOES(LONG, -LONG, 0);
        glFogxOES(GL_FOG_END, LONG);
        set_float_mode(usual);
        glGetFloatv(GL_MODELVIEW_MATRIX, matrix);
        glGetFloatv(GL_FOG_END, &end);
        glGetClipPlanefOES(GL_CLIP_PLANE0, equation);
        CHECK(matrix[12] == nearest && matrix[13] == -nearest && end == nearest && equation[0] == tiny);
        CHECK_NO_ERROR();
    }
}
