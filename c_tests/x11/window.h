// X windows for the tests in this folder, which tests/system runs under an X server.

#include <X11/Xlib.h>
#include <X11/Xutil.h>

#include "check.h"

#define CHECK_SHOWN(drawable, x, y, rgb) check_equal(HERE, "the pixel on the server", shown(drawable, x, y), rgb)

static Display *display;

__attribute__((constructor)) static void connect_to_server(void) {
    XInitThreads();
    display = XOpenDisplay(NULL);
    if (display) return;
    fputs("these tests need an X server\n", stderr);
    exit(1);
}

// Frees `visual`.
static inline Window open_window(Display *on, XVisualInfo *visual, int x) {
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(on, DefaultRootWindow(on), visual->visual, AllocNone)};
    Window window = XCreateWindow(on, DefaultRootWindow(on), x, 0, SIZE, SIZE, 0, visual->depth, InputOutput,
                                  visual->visual, CWColormap | CWBorderPixel, &attributes);
    XMapWindow(on, window);
    XSync(on, False);
    XFree(visual);
    return window;
}

// 0xRRGGBB, with y from the top.
static inline long shown(Drawable drawable, int x, int y) {
    XImage *image = XGetImage(display, drawable, x, y, 1, 1, AllPlanes, ZPixmap);
    long pixel = XGetPixel(image, 0, 0) & 0xffffff;
    XDestroyImage(image);
    return pixel;
}

static inline void clear_to(long rgb) {
    glClearColor((rgb >> 16) / 255.0f, (rgb >> 8 & 255) / 255.0f, (rgb & 255) / 255.0f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

static inline void fill_with_x(Drawable drawable, long rgb) {
    GC gc = XCreateGC(display, drawable, GCForeground, &(XGCValues){.foreground = rgb});
    XFillRectangle(display, drawable, gc, 0, 0, SIZE, SIZE);
    XFreeGC(display, gc);
}
