// GLX, judged by what reaches the X server.

#define _GNU_SOURCE
#define GLX_GLXEXT_PROTOTYPES
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>

#include "window.h"
#include "host.h"

#include <GL/glx.h>

#define CHECK_X_ERROR(call, code) (last_error = 0, (void)(call), CHECK_EQ(last_error, code))

static int last_error;

static int note_error(Display *on, XErrorEvent *event) {
    (void)on;
    last_error = event->error_code;
    return 0;
}

static GLXFBConfig choose(Display *on, Bool double_buffered) {
    int count;
    GLXFBConfig *configs = glXChooseFBConfig(on, 0, (int[]){GLX_DOUBLEBUFFER, double_buffered, None}, &count);
    GLXFBConfig best = configs[0];
    XFree(configs);
    return best;
}

static GLXContext create_context(Display *on, GLXFBConfig config) {
    return glXCreateNewContext(on, config, GLX_RGBA_TYPE, NULL, True);
}

static Window current_window(Display *on, Bool double_buffered, int x) {
    GLXFBConfig config = choose(on, double_buffered);
    Window window = open_window(on, glXGetVisualFromFBConfig(on, config), x);
    GLXContext context = create_context(on, config);
    CHECK(glXMakeCurrent(on, window, context));
    glXDestroyContext(on, context);  // It lives on while it is current.
    return window;
}

TEST(a_frame_is_shown_upright_at_the_swap) {
    Window window = current_window(display, True, 0);
    fill_with_x(window, 0x101010);
    clear_to(0x2040ff);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, SIZE - 1, 1, 1);
    clear_to(0xff8000);
    glFinish();
    CHECK_SHOWN(window, 0, 0, 0x101010);
    glXSwapBuffers(display, window);
    CHECK_SHOWN(window, 0, 0, 0xff8000);
    CHECK_SHOWN(window, 0, SIZE - 1, 0x2040ff);
}

// Queues a frame that takes a while, and tells whether the swap returned before it was drawn.
static bool swap_slow_frame(Window window, long rgb) {
    static const char *const slow =
        "#version 130\nuniform vec3 color; uniform int n; void main() { float x = 0;"
        " for (int i = 0; i < n; i++) x = sin(x + gl_FragCoord.x); gl_FragColor = vec4(color + x * 1e-9, 1); }";
    if (!get_integer(GL_CURRENT_PROGRAM)) use_program(NULL, slow);
    GLuint program = get_integer(GL_CURRENT_PROGRAM), query, is_drawn;
    glUniform1i(glGetUniformLocation(program, "n"), 300);
    glUniform3f(glGetUniformLocation(program, "color"), (rgb >> 16) / 255.0f, (rgb >> 8 & 255) / 255.0f, (rgb & 255) / 255.0f);
    glGenQueries(1, &query);
    glBeginQuery(GL_SAMPLES_PASSED, query);
    glRectf(-1, -1, 1, 1);
    glEndQuery(GL_SAMPLES_PASSED);
    glXSwapBuffers(display, window);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT_AVAILABLE, &is_drawn);
    glDeleteQueries(1, &query);
    return !is_drawn;
}

TEST(a_swap_returns_early_and_its_frame_is_shown_with_no_further_call) {
    Display *observer = XOpenDisplay(NULL);
    Window window = current_window(display, True, 0);
    int unused;
    bool overlaps = vertiglThreadCount() > 1 && XQueryExtension(display, "MIT-SHM", &unused, &unused, &unused);
    // The workers may win the race now and then, but not every time.
    long rgb = 0x102030;
    while (!swap_slow_frame(window, rgb) && overlaps && CHECK(rgb < 0x102030 + 100)) rgb++;
    long pixel = -1;
    for (int tries = 0; pixel != rgb && tries < 60000; tries++, usleep(1000)) {
        XImage *image = XGetImage(observer, window, 9, 9, 1, 1, AllPlanes, ZPixmap);
        pixel = XGetPixel(image, 0, 0) & 0xffffff;
        XDestroyImage(image);
    }
    CHECK_EQ(pixel, rgb);
    XCloseDisplay(observer);
}

TEST(a_swap_keeps_its_place_among_the_programs_requests) {
    Window window = current_window(display, True, 0);
    for (long rgb = 0x405060; rgb < 0x405064; rgb++) {
        fill_with_x(window, 0x111111);
        swap_slow_frame(window, rgb);
        CHECK_SHOWN(window, 9, 9, rgb);
        swap_slow_frame(window, rgb);
        fill_with_x(window, 0x222222);
        glFinish();
        CHECK_SHOWN(window, 9, 9, 0x222222);
    }
    XGrabServer(display);
    swap_slow_frame(window, 0x708090);
    XUngrabServer(display);
    CHECK_SHOWN(window, 9, 9, 0x708090);
}

TEST(a_window_that_another_client_destroys_under_a_swap_raises_no_error) {
    Display *manager = XOpenDisplay(NULL);
    Window window = current_window(display, True, 0);
    swap_slow_frame(window, 0x123456);
    XDestroyWindow(manager, window);
    XCloseDisplay(manager);
    XErrorHandler handler = XSetErrorHandler(note_error);
    CHECK_X_ERROR(XSync(display, False), 0);
    XSetErrorHandler(handler);
}

TEST(a_frame_that_begins_without_a_clear_builds_on_the_last_one) {
    Window window = current_window(display, True, 0);
    clear_to(0x000040);
    glXSwapBuffers(display, window);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor3ub(0x10, 0, 0);
    for (int frame = 1; frame <= 3; frame++) {
        glRectf(-1, -1, 1, 1);
        glXSwapBuffers(display, window);
        CHECK_SHOWN(window, 9, 9, 0x100000 * frame + 0x40);
    }
    glDisable(GL_BLEND);
    glRectf(0.9f, 0.9f, 1, 1);
    glXSwapBuffers(display, window);
    CHECK_SHOWN(window, 9, 9, 0x300040);
}

TEST(a_single_buffer_is_shown_at_a_flush) {
    Window window = current_window(display, False, 0);
    clear_to(0x123456);
    glFlush();
    CHECK_SHOWN(window, 9, 9, 0x123456);
}

TEST(a_new_viewport_takes_a_resize_at_once) {
    Window window = current_window(display, True, 0);
    glXSwapBuffers(display, window);
    for (int side = 100; side < 400; side += 100) {
        XResizeWindow(display, window, side, side);
        glViewport(0, 0, side, side);
        for (int frame = 0; frame < 3; frame++) {
            clear_to(side + frame);
            glXSwapBuffers(display, window);
            CHECK_SHOWN(window, side - 1, side - 1, side + frame);
        }
    }
}

TEST(without_a_viewport_the_buffers_follow_in_two_frames) {
    Window window = current_window(display, True, 0);
    XResizeWindow(display, window, 200, 150);
    for (int frame = 0; frame < 3; frame++) {
        clear_to(0x00ff00 + frame);
        glXSwapBuffers(display, window);
    }
    CHECK_SHOWN(window, 199, 149, 0x00ff02);
}

TEST(swapping_a_destroyed_window_is_harmless) {
    Window window = current_window(display, True, 0);
    glXSwapBuffers(display, window);
    XDestroyWindow(display, window);
    for (int frame = 0; frame < 3; frame++) {
        clear_to(0xff0000);
        CHECK_PIXEL(0, 0, 255, 0, 0, 255);
        glXSwapBuffers(display, window);
        XSync(display, False);  // The default handler would exit.
    }
}

TEST(a_pixmap_holds_the_drawing_of_both_sides) {
    GLXFBConfig config = choose(display, False);
    Pixmap pixmap = XCreatePixmap(display, DefaultRootWindow(display), SIZE, SIZE, 24);
    GLXPixmap drawable = glXCreatePixmap(display, config, pixmap, NULL);
    CHECK(glXMakeCurrent(display, drawable, create_context(display, config)));
    fill_with_x(pixmap, 0x0000ff);
    glXWaitX();
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 1, 1);
    clear_to(0xff0000);
    glXWaitGL();
    CHECK_SHOWN(pixmap, 0, SIZE - 1, 0xff0000);
    CHECK_SHOWN(pixmap, 1, SIZE - 1, 0x0000ff);
}

TEST(a_pixmap_binds_as_a_texture) {
    Pixmap pixmap = XCreatePixmap(display, DefaultRootWindow(display), SIZE, SIZE, 24);
    fill_with_x(pixmap, 0x336699);
    int format[] = {GLX_TEXTURE_FORMAT_EXT, GLX_TEXTURE_FORMAT_RGB_EXT, None};
    glXBindTexImageEXT(display, glXCreatePixmap(display, choose(display, False), pixmap, format), GLX_FRONT_LEFT_EXT, NULL);
    static GLubyte texels[SIZE][SIZE][4];
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    CHECK(!memcmp(texels[5][7], "\x33\x66\x99\xff", 4));
}

TEST(drawing_and_reading_can_use_different_drawables) {
    GLXFBConfig config = choose(display, False);
    int size[] = {GLX_PBUFFER_WIDTH, 8, GLX_PBUFFER_HEIGHT, 8, None};
    GLXPbuffer first = glXCreatePbuffer(display, config, size), second = glXCreatePbuffer(display, config, size);
    GLXContext context = create_context(display, config);
    glXMakeCurrent(display, first, context);
    clear_to(0xff0000);
    glXMakeContextCurrent(display, second, first, context);
    clear_to(0x00ff00);
    CHECK_PIXEL(7, 7, 255, 0, 0, 255);
    CHECK(glXGetCurrentDrawable() == second && glXGetCurrentReadDrawable() == first);
}

static GLXContext create_version(int major, int minor, int profile) {
    int list[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, major, GLX_CONTEXT_MINOR_VERSION_ARB, minor,
                  GLX_CONTEXT_PROFILE_MASK_ARB, profile, None};
    return glXCreateContextAttribsARB(display, choose(display, True), NULL, True, list);
}

TEST(each_profile_can_be_asked_for) {
    CHECK(glXMakeCurrent(display, None, create_version(3, 3, GLX_CONTEXT_CORE_PROFILE_BIT_ARB)));
    CHECK_INTEGER(GL_CONTEXT_PROFILE_MASK, GL_CONTEXT_CORE_PROFILE_BIT);
    CHECK_EQ(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_UNDEFINED);
    CHECK(glXMakeCurrent(display, None, create_version(3, 3, GLX_CONTEXT_COMPATIBILITY_PROFILE_BIT_ARB)));
    CHECK_INTEGER(GL_CONTEXT_PROFILE_MASK, GL_CONTEXT_COMPATIBILITY_PROFILE_BIT);
    CHECK(glXMakeCurrent(display, None, create_version(2, 0, GLX_CONTEXT_ES_PROFILE_BIT_EXT)));
    CHECK(strstr((const char *)glGetString(GL_VERSION), "OpenGL ES 3.2"));
}

TEST(any_window_encodes_srgb_when_desktop_gl_asks_and_never_unasked) {
    Window window = current_window(display, True, 0);
    glEnable(GL_FRAMEBUFFER_SRGB);
    clear_to(0x333333);
    glXSwapBuffers(display, window);
    CHECK_SHOWN(window, 0, 0, 0x7c7c7c);
    glXMakeCurrent(display, window, create_version(2, 0, GLX_CONTEXT_ES_PROFILE_BIT_EXT));
    clear_to(0x333333);
    glXSwapBuffers(display, window);
    CHECK_SHOWN(window, 0, 0, 0x333333);
}

static void *make_current_elsewhere(void *context) {
    glXMakeCurrent(display, None, context);
    return NULL;
}

TEST(errors_reach_the_programs_handler) {
    enum { BAD_CONTEXT = 0, BAD_DRAWABLE = 2, BAD_PBUFFER = 10, BAD_WINDOW = 12 };
    int first_error;
    CHECK(glXQueryExtension(display, &first_error, NULL));
    Window window = current_window(display, True, 0);
    GLXContext context = create_context(display, choose(display, True));
    XErrorHandler before = XSetErrorHandler(note_error);
    CHECK_X_ERROR(create_version(2, 7, GLX_CONTEXT_CORE_PROFILE_BIT_ARB), BadMatch);
    CHECK_X_ERROR(glXMakeCurrent(display, window, (GLXContext)&window), first_error + BAD_CONTEXT);
    CHECK_X_ERROR(glXMakeCurrent(display, window + 1000, context), first_error + BAD_DRAWABLE);
    CHECK_X_ERROR(glXDestroyPbuffer(display, window), first_error + BAD_PBUFFER);
    CHECK_X_ERROR(glXSwapIntervalEXT(display, window, -1), BadValue);
    CHECK_X_ERROR(glXCreateContextAttribsARB(display, NULL, NULL, True, NULL), BadValue);
    CHECK(glXGetCurrentDrawable() == window);

    Window doomed = open_window(display, glXGetVisualFromFBConfig(display, choose(display, True)), 0);
    GLXWindow orphan = glXCreateWindow(display, choose(display, True), doomed, NULL);
    XDestroyWindow(display, doomed);
    CHECK_X_ERROR(glXDestroyWindow(display, orphan), first_error + BAD_WINDOW);

    glXMakeCurrent(display, window, context);
    pthread_t thread;
    CHECK_X_ERROR((pthread_create(&thread, NULL, make_current_elsewhere, context), pthread_join(thread, NULL)), BadAccess);
    CHECK(XSetErrorHandler(before) == note_error);
}

struct Painter {
    Display *display;
    int x;
    Window window;
};

static void *paint_frames(void *argument) {
    struct Painter *painter = argument;
    painter->window = current_window(painter->display, True, painter->x);
    for (int frame = 0; frame <= 20; frame++) {
        clear_to(frame << 16 | painter->x);
        glXSwapBuffers(painter->display, painter->window);
    }
    XSync(painter->display, False);
    return NULL;
}

TEST(threads_draw_at_once_on_shared_and_separate_displays) {
    struct Painter painters[] = {{display, 0, 0}, {display, SIZE, 0}, {XOpenDisplay(NULL), 2 * SIZE, 0}};
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, paint_frames, &painters[i]);
    for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
    for (int i = 0; i < 3; i++) CHECK_SHOWN(painters[i].window, 1, 1, 20 << 16 | painters[i].x);
    XCloseDisplay(painters[2].display);
}

TEST(closing_a_display_releases_its_context) {
    for (int round = 0; round < 3; round++) {
        Display *other = XOpenDisplay(NULL);
        glXSwapBuffers(other, current_window(other, True, 0));
        XCloseDisplay(other);
        CHECK(!glXGetCurrentContext());
    }
}

TEST(an_x_font_becomes_lists) {
    current_window(display, True, 0);
    XFontStruct *font = XLoadQueryFont(display, "fixed");
    glXUseXFont(font->fid, 'H', 1, 100);
    clear_to(0);
    glWindowPos2i(0, 0);
    glCallList(100);
    CHECK_INTEGER(GL_CURRENT_RASTER_POSITION, XTextWidth(font, "H", 1));
    CHECK_PIXEL(0, 1, 255, 255, 255, 255);
    CHECK_PIXEL(2, 1, 0, 0, 0, 255);
}

static long heap_bytes(void) { return mallinfo2().uordblks + mallinfo2().hblkhd; }

TEST(a_glx_window_is_freed_after_its_x_window) {
    GLXFBConfig config = choose(display, True);
    long before = heap_bytes();
    for (int round = 0; round < 50; round++) {
        Window window = open_window(display, glXGetVisualFromFBConfig(display, config), 0);
        glXCreateWindow(display, config, window, NULL);
        XDestroyWindow(display, window);
    }
    CHECK(heap_bytes() - before < 10 * SIZE * SIZE * 8);
}

TEST(frames_take_no_memory) {
    if (is_skipped_under_valgrind()) return;
    Window window = current_window(display, True, 0);
    clear_to(0x000000);
    glXSwapBuffers(display, window);
    long before = heap_bytes();
    for (int frame = 0; frame < 9000; frame++) glXSwapBuffers(display, window);
    CHECK(heap_bytes() - before < 80000);
    clear_to(0x123456);
    glXSwapBuffers(display, window);
    CHECK_SHOWN(window, 0, 0, 0x123456);
}

static void *query_extension(void *on) { return glXQueryExtension(on, NULL, NULL) ? on : NULL; }

TEST(a_thread_that_waits_for_a_locked_display_holds_up_no_other) {
    IN_CHILD {
        Display *other = XOpenDisplay(NULL);
        pthread_t thread;
        alarm(20);
        XLockDisplay(other);
        pthread_create(&thread, NULL, query_extension, other);
        usleep(200000);
        CHECK(query_extension(other));
        XUnlockDisplay(other);
        pthread_join(thread, NULL);
    }
}

static void *open_and_close_displays(void *is_done) {
    for (int round = 0; round < 100; round++) {
        Display *other = XOpenDisplay(NULL);
        current_window(other, True, 0);
        XCloseDisplay(other);
    }
    *(atomic_bool *)is_done = true;
    return NULL;
}

// A window that no context has drawn to is looked for on every display.
TEST(a_display_may_close_while_another_is_in_use) {
    Window window = open_window(display, glXGetVisualFromFBConfig(display, choose(display, True)), 0);
    atomic_bool is_done = false;
    pthread_t thread;
    pthread_create(&thread, NULL, open_and_close_displays, &is_done);
    for (unsigned width = 0; !is_done; CHECK_EQ(width, SIZE)) glXQueryDrawable(display, window, GLX_WIDTH, &width);
    pthread_join(thread, NULL);
}

static struct {
    pthread_barrier_t start;
    Window window;
} race;

static void *bind_and_clear(void *context) {
    pthread_barrier_wait(&race.start);
    glXMakeCurrent(display, race.window, context);
    pthread_barrier_wait(&race.start);
    clear_to(0x00ff00);
    return NULL;
}

TEST(threads_that_first_use_a_window_at_once_share_its_buffers) {
    GLXFBConfig config = choose(display, True);
    GLXContext own = create_context(display, config), other = create_context(display, config);
    pthread_barrier_init(&race.start, NULL, 2);
    for (int round = 0; round < 20; round++) {
        race.window = open_window(display, glXGetVisualFromFBConfig(display, config), 0);
        pthread_t thread;
        pthread_create(&thread, NULL, bind_and_clear, other);
        pthread_barrier_wait(&race.start);
        glXMakeCurrent(display, race.window, own);
        pthread_barrier_wait(&race.start);
        pthread_join(thread, NULL);
        CHECK_PIXEL(0, 0, 0, 255, 0, 255);
    }
}

TEST(a_pixmap_that_cannot_be_copied_for_a_texture_is_refused) {
    enum { SIDE = 6000 };
    if (is_skipped_under_valgrind()) return;
    IN_CHILD {
        Display *other = XOpenDisplay(NULL);
        int format[] = {GLX_TEXTURE_FORMAT_EXT, GLX_TEXTURE_FORMAT_RGB_EXT, None};
        Pixmap pixmap = XCreatePixmap(other, DefaultRootWindow(other), SIDE, SIDE, 24);
        GLXPixmap drawable = glXCreatePixmap(other, choose(other, False), pixmap, format);
        XSetErrorHandler(note_error);
        limit_memory(300);
        CHECK_X_ERROR(glXBindTexImageEXT(other, drawable, GLX_FRONT_LEFT_EXT, NULL), BadAlloc);
    }
}
