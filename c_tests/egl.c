// EGL with no window system.

#define EGL_EGLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>

#include "check.h"

#define LIST(...) ((const EGLint[]){__VA_ARGS__, EGL_NONE})
#define CHECK_REFUSED(call, error) (CHECK(!(call)), CHECK_EQ(eglGetError(), error))

static EGLDisplay display;
static EGLConfig config;

static void initialize(EGLDisplay which) {
    EGLint major, minor, count;
    display = which;
    CHECK(eglInitialize(display, &major, &minor) && major == 1 && minor == 5);
    const EGLint *wanted = LIST(EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_ALPHA_SIZE, 8);
    CHECK(eglChooseConfig(display, wanted, &config, 1, &count) && count == 1);
    eglBindAPI(EGL_OPENGL_API);
}

static void set_up(void) { initialize(eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL)); }

static EGLSurface draw_on_pbuffer(const EGLint *attributes) {
    EGLSurface surface = eglCreatePbufferSurface(display, config, attributes);
    CHECK(eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL)));
    glClearColor(0, 1, 0, 0.2f);
    glClear(GL_COLOR_BUFFER_BIT);
    return surface;
}

TEST(every_display_without_a_server_renders) {
    EGLDeviceEXT device;
    EGLint count;
    CHECK(eglQueryDevicesEXT(1, &device, &count) && count == 1);
    unsetenv("DISPLAY");
    EGLDisplay displays[] = {eglGetDisplay(EGL_DEFAULT_DISPLAY), eglGetPlatformDisplay(EGL_PLATFORM_DEVICE_EXT, device, NULL),
                             eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL)};
    for (int i = 0; i < COUNT(displays); i++) {
        initialize(displays[i]);
        draw_on_pbuffer(LIST(EGL_WIDTH, 5, EGL_HEIGHT, 3));
        CHECK_RECT(0, 0, 5, 3, 0, 255, 0, 51);
    }
}

TEST(a_window_system_that_is_not_there_does_not_initialize) {
    unsetenv("DISPLAY");
    setenv("WAYLAND_DISPLAY", "/dev/null", 1);
    CHECK_REFUSED(eglInitialize(eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, NULL, NULL), NULL, NULL), EGL_NOT_INITIALIZED);
    CHECK_REFUSED(eglInitialize(eglGetPlatformDisplay(EGL_PLATFORM_WAYLAND_KHR, NULL, NULL), NULL, NULL), EGL_NOT_INITIALIZED);
}

TEST(a_context_needs_neither_config_nor_surface) {
    set_up();
    CHECK(eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, EGL_NO_CONFIG_KHR, NULL, NULL)));
    CHECK_ERROR(glClear(GL_COLOR_BUFFER_BIT), GL_INVALID_FRAMEBUFFER_OPERATION);
    GLuint framebuffer, renderbuffer;
    glCreateRenderbuffers(1, &renderbuffer);
    glNamedRenderbufferStorage(renderbuffer, GL_RGBA8, 4, 4);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK_RECT(0, 0, 4, 4, 0, 0, 255, 255);
}

TEST(configs_are_filtered_and_sorted) {
    set_up();
    EGLConfig configs[100];
    EGLint count, depth, before = 0;
    CHECK(eglChooseConfig(display, LIST(EGL_SURFACE_TYPE, 0, EGL_DEPTH_SIZE, 1, EGL_ALPHA_SIZE, 8, EGL_SAMPLES, 4), configs, 100, &count));
    CHECK_EQ(count, 3);
    for (int i = 0; i < count; i++, before = depth)
        CHECK(eglGetConfigAttrib(display, configs[i], EGL_DEPTH_SIZE, &depth) && depth > 0 && depth >= before);
    CHECK(eglChooseConfig(display, LIST(EGL_SURFACE_TYPE, EGL_WINDOW_BIT), configs, 100, &count) && count == 0);
    CHECK_REFUSED(eglChooseConfig(display, LIST(EGL_WIDTH, 1), configs, 100, &count), EGL_BAD_ATTRIBUTE);
    CHECK_REFUSED(eglChooseConfig(display, LIST(EGL_NATIVE_RENDERABLE, 2), configs, 100, &count), EGL_BAD_ATTRIBUTE);
    CHECK_REFUSED(eglChooseConfig(display, LIST(EGL_COLOR_BUFFER_TYPE, 0), configs, 100, &count), EGL_BAD_ATTRIBUTE);
}

TEST(bad_requests_get_their_errors) {
    set_up();
    CHECK_REFUSED(eglInitialize(&display, NULL, NULL), EGL_BAD_DISPLAY);
    CHECK_REFUSED(eglCreateContext(display, &config, NULL, NULL), EGL_BAD_CONFIG);
    CHECK_REFUSED(eglCreateContext(display, config, &config, NULL), EGL_BAD_CONTEXT);
    CHECK_REFUSED(eglCreateContext(display, config, NULL, LIST(EGL_CONTEXT_MAJOR_VERSION, 9)), EGL_BAD_MATCH);
    CHECK_REFUSED(eglCreatePbufferSurface(display, config, LIST(EGL_WIDTH, -1)), EGL_BAD_PARAMETER);
    CHECK_REFUSED(eglCreatePbufferSurface(display, config, LIST(EGL_WIDTH, 1 << 30, EGL_HEIGHT, 1)), EGL_BAD_ALLOC);
    CHECK_REFUSED(eglSwapBuffers(display, &config), EGL_BAD_SURFACE);
    CHECK_REFUSED(eglBindAPI(EGL_OPENVG_API), EGL_BAD_PARAMETER);
    CHECK_EQ(eglGetError(), EGL_SUCCESS);
}

TEST(what_is_current_outlives_the_display) {
    set_up();
    EGLSurface surface = draw_on_pbuffer(LIST(EGL_WIDTH, 1, EGL_HEIGHT, 1));
    CHECK(eglTerminate(display));
    CHECK_PIXEL(0, 0, 0, 255, 0, 51);
    CHECK_REFUSED(eglSwapBuffers(display, surface), EGL_NOT_INITIALIZED);
    CHECK(eglMakeCurrent(display, NULL, NULL, NULL) && !eglGetCurrentContext());
    set_up();
    CHECK_REFUSED(eglDestroySurface(display, surface), EGL_BAD_SURFACE);
}

TEST(the_largest_pbuffer_can_be_asked_for) {
    set_up();
    EGLSurface surface = eglCreatePbufferSurface(display, config, LIST(EGL_WIDTH, 1 << 30, EGL_HEIGHT, 2, EGL_LARGEST_PBUFFER, 1));
    EGLint width, most;
    CHECK(eglQuerySurface(display, surface, EGL_WIDTH, &width));
    CHECK(eglGetConfigAttrib(display, config, EGL_MAX_PBUFFER_WIDTH, &most) && width == most);
}

TEST(a_fence_is_signalled) {
    set_up();
    CHECK_REFUSED(eglCreateSync(display, EGL_SYNC_FENCE, NULL), EGL_BAD_MATCH);
    draw_on_pbuffer(NULL);
    EGLSync fence = eglCreateSync(display, EGL_SYNC_FENCE, NULL);
    EGLAttrib status;
    CHECK_EQ(eglClientWaitSync(display, fence, 0, EGL_FOREVER), EGL_CONDITION_SATISFIED);
    CHECK(eglGetSyncAttrib(display, fence, EGL_SYNC_STATUS, &status) && status == EGL_SIGNALED);
    CHECK(eglDestroySync(display, fence));
    CHECK_REFUSED(eglWaitSync(display, fence, 0), EGL_BAD_PARAMETER);
}

static void check_texel(const char *expected) {
    GLubyte texel[4] = {0};
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texel);
    CHECK_MESSAGE(!memcmp(texel, expected, 4), "the texel is %d %d %d %d", texel[0], texel[1], texel[2], texel[3]);
}

TEST(a_pbuffer_binds_as_a_texture) {
    set_up();
    EGLSurface surface = draw_on_pbuffer(
        LIST(EGL_WIDTH, 1, EGL_HEIGHT, 1, EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA, EGL_TEXTURE_TARGET, EGL_TEXTURE_2D));
    CHECK(eglBindTexImage(display, surface, EGL_BACK_BUFFER));
    check_texel("\0\xff\0\x33");
    CHECK_REFUSED(eglBindTexImage(display, surface, EGL_BACK_BUFFER), EGL_BAD_ACCESS);
}

TEST(an_image_carries_a_texture_to_an_unrelated_context) {
    set_up();
    draw_on_pbuffer(NULL);
    glBindTexture(GL_TEXTURE_2D, 7);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "abcd");
    EGLImage image = eglCreateImage(display, eglGetCurrentContext(), EGL_GL_TEXTURE_2D, (EGLClientBuffer)7, NULL);
    draw_on_pbuffer(NULL);
    ((void (*)(GLenum, void *))eglGetProcAddress("glEGLImageTargetTexture2DOES"))(GL_TEXTURE_2D, image);
    CHECK(eglDestroyImage(display, image));
    check_texel("abcd");
}
