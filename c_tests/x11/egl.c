// EGL's windows and pixmaps on X11.

#include "window.h"

#include <EGL/egl.h>
#include <EGL/eglext.h>

static EGLDisplay egl;
static EGLConfig config;

static Window set_up(void) {
    egl = eglGetPlatformDisplay(EGL_PLATFORM_X11_KHR, display, NULL);
    EGLint count, id;
    CHECK(eglInitialize(egl, NULL, NULL));
    CHECK(eglChooseConfig(egl, (EGLint[]){EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT, EGL_NONE}, &config, 1, &count));
    eglGetConfigAttrib(egl, config, EGL_NATIVE_VISUAL_ID, &id);
    return open_window(display, XGetVisualInfo(display, VisualIDMask, &(XVisualInfo){.visualid = id}, &count), 0);
}

static EGLSurface use(EGLSurface surface) {
    EGLContext context = eglCreateContext(egl, config, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 2, EGL_NONE});
    CHECK(eglMakeCurrent(egl, surface, surface, context));
    return surface;
}

TEST(a_window_shows_frames_and_follows_its_size) {
    Window window = set_up();
    EGLSurface surface = use(eglCreatePlatformWindowSurface(egl, config, &window, NULL));
    clear_to(0x804020);
    CHECK(eglSwapBuffers(egl, surface));
    CHECK_SHOWN(window, 3, 3, 0x804020);

    XResizeWindow(display, window, 90, 70);
    EGLint width;
    CHECK(eglQuerySurface(egl, surface, EGL_WIDTH, &width) && width == 90);
    glViewport(0, 0, 90, 70);
    clear_to(0x010203);
    eglSwapBuffers(egl, surface);
    CHECK_SHOWN(window, 89, 69, 0x010203);
}

TEST(a_preserved_back_buffer_can_be_drawn_over) {
    Window window = set_up();
    EGLSurface surface = use(eglCreateWindowSurface(egl, config, window, NULL));
    CHECK(eglSurfaceAttrib(egl, surface, EGL_SWAP_BEHAVIOR, EGL_BUFFER_PRESERVED));
    clear_to(0x00ff00);
    eglSwapBuffers(egl, surface);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 1, SIZE);
    clear_to(0xff0000);
    eglSwapBuffers(egl, surface);
    CHECK_SHOWN(window, 0, 0, 0xff0000);
    CHECK_SHOWN(window, 1, 0, 0x00ff00);
}

TEST(a_window_has_one_surface_and_must_exist) {
    Window window = set_up();
    EGLSurface surface = eglCreateWindowSurface(egl, config, window, NULL);
    CHECK(!eglCreateWindowSurface(egl, config, window, NULL) && eglGetError() == EGL_BAD_ALLOC);
    CHECK(eglDestroySurface(egl, surface) && eglCreateWindowSurface(egl, config, window, NULL));
    CHECK(!eglCreateWindowSurface(egl, config, window + 1000, NULL) && eglGetError() == EGL_BAD_NATIVE_WINDOW);
}

TEST(pixmaps_are_drawn_on_and_copied_to) {
    Window window = set_up();
    Pixmap drawn = XCreatePixmap(display, window, SIZE, SIZE, 24), copy = XCreatePixmap(display, window, SIZE, SIZE, 24);
    EGLSurface surface = use(eglCreatePixmapSurface(egl, config, drawn, NULL));
    clear_to(0x445566);
    CHECK(eglWaitClient() && eglCopyBuffers(egl, surface, copy));
    CHECK_SHOWN(drawn, 1, 1, 0x445566);
    CHECK_SHOWN(copy, 1, 1, 0x445566);
}

// Xlib's next display often has the address of the last, and so is the same EGL display.
TEST(a_display_that_was_closed_without_eglTerminate_starts_afresh) {
    Display *usual = display;
    for (int round = 0; round < 8; round++) {
        display = XOpenDisplay(NULL);
        Window window = set_up();
        EGLSurface surface = use(eglCreateWindowSurface(egl, config, window, NULL));
        clear_to(0x102030 + round);
        CHECK(eglSwapBuffers(egl, surface));
        CHECK_SHOWN(window, 3, 3, 0x102030 + round);
        XCloseDisplay(display);
        CHECK(!eglCreateWindowSurface(egl, config, window + 1, NULL) && eglGetError() == EGL_BAD_NATIVE_WINDOW);
    }
    display = usual;
}
