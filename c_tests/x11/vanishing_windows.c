// A window that is resized or destroyed in mid-frame, by another client as a window manager would.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

#include <GL/glx.h>
// The window types are Xlib's, whatever the platform's default.
#define USE_X11
#include <EGL/egl.h>

static Display *display, *manager;
static Window window;
static EGLDisplay egl_display;
static EGLSurface egl_surface;

// Xlib's default handler ends the process at any error that reaches it.
static void open_window(void) {
    display = XOpenDisplay(NULL), manager = XOpenDisplay(NULL);
    if (!CHECK(display && manager)) exit(1);
    window = XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, 100, 100, 0, 0, 0);
    XMapWindow(display, window);
    XSync(display, False);
}

static void start_glx(bool is_double) {
    XVisualInfo *visual = glXChooseVisual(display, DefaultScreen(display), (int[]){GLX_RGBA, is_double ? GLX_DOUBLEBUFFER : None, None});
    CHECK(glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True)));
    XFree(visual);
}

static void start_egl(void) {
    EGLConfig config;
    EGLint count;
    egl_display = eglGetDisplay(display);
    CHECK(eglInitialize(egl_display, NULL, NULL) && eglBindAPI(EGL_OPENGL_API));
    CHECK(eglChooseConfig(egl_display, (EGLint[]){EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE}, &config, 1, &count));
    egl_surface = eglCreateWindowSurface(egl_display, config, window, NULL);
    CHECK(eglMakeCurrent(egl_display, egl_surface, egl_surface, eglCreateContext(egl_display, config, NULL, NULL)));
}

static void show_frame(void) {
    if (egl_surface) eglSwapBuffers(egl_display, egl_surface);
    else glXSwapBuffers(display, window);
    glFinish();
    XSync(display, False);
}

static void draw(float red) {
    glColor3f(red, 1, 0);
    glRectf(-1, -1, 1, 1);
}

#define FOR_EACH_INTERFACE \
    for (int kind = 0; kind < 3; kind++) IN_CHILD if (open_window(), kind < 2 ? start_glx(kind) : start_egl(), true)

TEST(a_window_resized_in_mid_frame_gets_whole_frames_again) {
    const int sizes[][2] = {{333, 217}, {1, 1}, {700, 3}, {64, 500}};
    FOR_EACH_INTERFACE {
        for (int i = 0; i < COUNT(sizes); i++) {
            int width = sizes[i][0], height = sizes[i][1];
            draw(0);
            XResizeWindow(manager, window, width, height);
            XSync(manager, False);
            draw(0);
            show_frame();
            glViewport(0, 0, width, height);
            draw(1);
            show_frame();
            XImage *corner = XGetImage(manager, window, width - 1, height - 1, 1, 1, AllPlanes, ZPixmap);
            CHECK_EQ(XGetPixel(corner, 0, 0) & 0xFFFFFF, 0xFFFF00);
            XDestroyImage(corner);
        }
    }
}

TEST(a_window_destroyed_in_mid_frame_leaves_the_context_working) {
    FOR_EACH_INTERFACE {
        show_frame();
        draw(0);
        XDestroyWindow(manager, window);
        XSync(manager, False);
        for (int frame = 0; frame < 3; frame++) {
            glViewport(0, 0, 120 + frame, 120);
            draw(frame % 2);
            CHECK_PIXEL(0, 0, frame % 2 * 255, 255, 0, 255);
            show_frame();
        }
        CHECK_NO_ERROR();
        XCloseDisplay(display);
    }
}
