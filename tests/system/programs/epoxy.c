// libepoxy, which finds every function by itself, through GLX or EGL as the argument says. The window
// stays until stdin ends.

#include <epoxy/egl.h>
#include <epoxy/gl.h>
#include <epoxy/glx.h>

#include "triangle.h"

static Window open_window(Display *display, VisualID id) {
    int count;
    XVisualInfo *visual = XGetVisualInfo(display, VisualIDMask, &(XVisualInfo){.visualid = id}, &count);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, root, visual->visual, AllocNone)};
    Window window = XCreateWindow(display, root, 0, 0, SIZE, SIZE, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, window);
    XSync(display, False);
    return window;
}

static bool use_glx(Display *display) {
    int count, visual;
    GLXFBConfig *configs = glXChooseFBConfig(display, 0, (int[]){GLX_DOUBLEBUFFER, True, None}, &count);
    if (!configs || !epoxy_has_glx_extension(display, 0, "GLX_ARB_create_context")) return false;
    glXGetFBConfigAttrib(display, *configs, GLX_VISUAL_ID, &visual);
    Window window = open_window(display, visual);
    const int version[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_MINOR_VERSION_ARB, 3, None};
    glXMakeCurrent(display, window, glXCreateContextAttribsARB(display, *configs, NULL, True, version));
    draw_triangle();
    glXSwapBuffers(display, window);
    return epoxy_is_desktop_gl() && epoxy_gl_version() >= 33 && epoxy_has_gl_extension("GL_KHR_debug");
}

static bool use_egl(Display *native) {
    EGLDisplay display = eglGetDisplay(native);
    EGLConfig config;
    EGLint count = 0, visual;
    eglInitialize(display, NULL, NULL);
    eglChooseConfig(display, (EGLint[]){EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_NONE}, &config, 1, &count);
    if (!count) return false;
    eglGetConfigAttrib(display, config, EGL_NATIVE_VISUAL_ID, &visual);
    EGLSurface surface = eglCreateWindowSurface(display, config, open_window(native, visual), NULL);
    const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, EGL_NO_CONTEXT, version));
    draw_triangle();
    eglSwapBuffers(display, surface);
    return !epoxy_is_desktop_gl() && epoxy_gl_version() >= 30;
}

int main(int argc, char **argv) {
    Display *display = XOpenDisplay(NULL);
    if (argc != 2 || !display || !(strcmp(argv[1], "egl") ? use_glx : use_egl)(display)) return 1;
    getchar();
}
