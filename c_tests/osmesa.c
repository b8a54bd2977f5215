// OSMesa. Its header comes with Mesa, so the few declarations are repeated here.

#define _GNU_SOURCE
#include <pthread.h>

#include "check.h"
#include "host.h"

enum { BGRA = 1, ARGB = 2, BGR = 4, RGB_565 = 5, ROW_LENGTH = 0x10, Y_UP, WIDTH = 0x20, PROFILE = 0x33, CORE, MAJOR = 0x36, MINOR };

void *OSMesaCreateContext(GLenum format, void *share);
void *OSMesaCreateContextAttribs(const int *attributes, void *share);
void OSMesaDestroyContext(void *context);
GLboolean OSMesaMakeCurrent(void *context, void *image, GLenum type, GLsizei width, GLsizei height);
void *OSMesaGetCurrentContext(void);
void OSMesaPixelStore(GLint name, GLint value);
void OSMesaGetIntegerv(GLint name, GLint *value);
GLboolean OSMesaGetDepthBuffer(void *context, GLint *width, GLint *height, GLint *bytes, void **depths);

static void paint(void) {
    glClearColor(1, 0.2f, 0, 0.4f);
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
}

TEST(each_format_has_its_layout) {
    const struct {
        GLenum format, type;
        int size;
        const void *expected;
    } cases[] = {
        {GL_RGBA, GL_UNSIGNED_BYTE, 4, "\xff\x33\0\x66"},
        {BGRA, GL_UNSIGNED_BYTE, 4, "\0\x33\xff\x66"},
        {ARGB, GL_UNSIGNED_BYTE, 4, "\x66\xff\x33\0"},
        {GL_RGB, GL_UNSIGNED_BYTE, 3, "\xff\x33\0"},
        {BGR, GL_UNSIGNED_BYTE, 3, "\0\x33\xff"},
        {RGB_565, GL_UNSIGNED_SHORT_5_6_5, 2, (GLushort[]){31 << 11 | 13 << 5}},
        {GL_RGBA, GL_UNSIGNED_SHORT, 8, (GLushort[]){0xffff, 0x3333, 0, 0x6666}},
        {GL_RGBA, GL_FLOAT, 16, (GLfloat[]){1, 0.2f, 0, 0.4f}},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        char image[40];
        memset(image, '?', sizeof image);
        void *context = OSMesaCreateContext(cases[i].format, NULL);
        CHECK(OSMesaMakeCurrent(context, image, cases[i].type, 2, 1));
        paint();
        int size = cases[i].size;
        CHECK_MESSAGE(!memcmp(image + size, cases[i].expected, size) && image[2 * size] == '?', "case %d", i);
        OSMesaDestroyContext(context);
        CHECK(!OSMesaGetCurrentContext());
    }
}

TEST(rows_can_be_padded_and_run_downward) {
    GLuint image[2][3] = {{1, 1, 1}, {1, 1, 1}};
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    OSMesaMakeCurrent(context, image, GL_UNSIGNED_BYTE, 2, 2);
    OSMesaPixelStore(ROW_LENGTH, 3);
    OSMesaPixelStore(Y_UP, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 1, 1);
    paint();
    CHECK(!memcmp(image, (GLuint[]){0, 0, 1, 0x660033ff, 0, 1}, sizeof image));
    CHECK_ERROR(OSMesaPixelStore(ROW_LENGTH, -1), GL_INVALID_VALUE);
    OSMesaDestroyContext(context);
}

TEST(a_context_moves_to_a_larger_image) {
    GLuint small = 0, large[9] = {0};
    GLint width, height, bytes;
    GLuint *depths;
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    OSMesaMakeCurrent(context, &small, GL_UNSIGNED_BYTE, 1, 1);
    OSMesaMakeCurrent(context, large, GL_UNSIGNED_BYTE, 3, 3);
    glClear(GL_DEPTH_BUFFER_BIT);
    paint();
    CHECK(small == 0 && large[8] == 0x660033ff);
    OSMesaGetIntegerv(WIDTH, &width);
    CHECK_EQ(width, 3);
    CHECK(OSMesaGetDepthBuffer(context, &width, &height, &bytes, (void **)&depths) && bytes == 4 && depths[8] == 0xffffff);
    OSMesaDestroyContext(context);
}

TEST(a_core_profile_is_granted_and_bad_requests_are_not) {
    GLuint pixel;
    void *context = OSMesaCreateContextAttribs((int[]){PROFILE, CORE, MAJOR, 3, MINOR, 3, 0}, NULL);
    CHECK(!OSMesaMakeCurrent(context, NULL, GL_UNSIGNED_BYTE, 1, 1));
    CHECK(!OSMesaMakeCurrent(context, &pixel, GL_INT, 1, 1));
    CHECK(!OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 0, 1));
    CHECK(OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 1, 1));
    CHECK_INTEGER(GL_CONTEXT_PROFILE_MASK, GL_CONTEXT_CORE_PROFILE_BIT);
    CHECK(!OSMesaCreateContext(GL_COLOR_INDEX, NULL));
    CHECK(!OSMesaCreateContextAttribs((int[]){MAJOR, 9, 0}, NULL));
    OSMesaDestroyContext(context);
}

TEST(a_refused_image_loses_no_drawing) {
    GLuint pixel = 0;
    void *context = OSMesaCreateContext(GL_RGBA, NULL);
    OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 1, 1);
    glClearColor(1, 1, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK(!OSMesaMakeCurrent(context, &pixel, GL_INT, 1, 1));
    glFinish();
    CHECK_EQ(pixel, 0xffffffff);
    OSMesaDestroyContext(context);
}

TEST(an_image_is_refused_if_its_buffers_do_not_fit_in_memory) {
    enum { SIDE = 8192 };
    if (!is_skipped_under_valgrind()) IN_CHILD {
        GLuint pixel = 0;
        void *context = OSMesaCreateContext(GL_RGBA, NULL), *large = malloc(4 * SIDE * SIDE);
        OSMesaMakeCurrent(context, &pixel, GL_UNSIGNED_BYTE, 1, 1);
        limit_memory(300);
        CHECK(!OSMesaMakeCurrent(context, large, GL_UNSIGNED_BYTE, SIDE, SIDE));
        paint();
        CHECK_EQ(pixel, 0x660033ff);
    }
}

static void *draw_without_a_flush(void *image) {
    OSMesaMakeCurrent(OSMesaCreateContext(GL_RGBA, NULL), image, GL_UNSIGNED_BYTE, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    return NULL;
}

TEST(an_image_that_may_have_been_freed_is_not_written_at_a_release) {
    GLuint pixels[2] = {7, 7};
    pthread_t thread;
    pthread_create(&thread, NULL, draw_without_a_flush, &pixels[0]);
    pthread_join(thread, NULL);
    draw_without_a_flush(&pixels[1]);
    vertiglMakeCurrent(harness.context);
    CHECK(pixels[0] == 7 && pixels[1] == 7);
}
