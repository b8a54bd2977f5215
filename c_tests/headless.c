// The vertigl* functions: contexts with no window system.

#include <pthread.h>
#include <unistd.h>

#include "check.h"

static void clear_to(float red, float green, float blue) {
    glClearColor(red, green, blue, 1);
    glClear(GL_COLOR_BUFFER_BIT);
}

TEST(the_image_is_read_top_row_first_whatever_the_state) {
    clear_to(0, 0, 1);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, SIZE - 1, 1, 1);
    clear_to(1, 0, 0);
    glPixelStorei(GL_PACK_SKIP_ROWS, 3);
    static GLubyte image[SIZE][SIZE][4];
    CHECK(vertiglReadImage(image, sizeof image));
    CHECK(!memcmp(image[0][0], "\xff\0\0\xff", 4));
    CHECK(!memcmp(image[0][1], "\0\0\xff\xff", 4));
    CHECK(!memcmp(image[SIZE - 1][0], "\0\0\xff\xff", 4));
    CHECK(!vertiglReadImage(image, sizeof image - 1));
}

TEST(saving_writes_a_png_or_fails) {
    char path[] = "/tmp/vertigl-XXXXXX";
    int file = mkstemp(path);
    CHECK(vertiglSavePng(path));
    unsigned char start[24] = "";
    CHECK_EQ(read(file, start, sizeof start), sizeof start);
    CHECK(!memcmp(start + 1, "PNG", 3) && start[19] == SIZE && start[23] == SIZE);
    close(file);
    unlink(path);
    CHECK(!vertiglSavePng("/"));
    CHECK(!vertiglSavePng(NULL));
}

TEST(bad_requests_are_refused) {
    CHECK(!vertiglCreateContext(0, 1, 0, NULL));
    CHECK(!vertiglCreateContext(1, 1 << 20, 0, NULL));
    CHECK(!vertiglCreateContext(1, 1, VERTIGL_CORE | VERTIGL_ES, NULL));
    CHECK(!vertiglCreateContext(1, 1, 1u << 20, NULL));
    VertiglContext *destroyed = vertiglCreateContext(1, 1, 0, NULL);
    vertiglDestroyContext(destroyed);
    CHECK(!vertiglMakeCurrent(destroyed));
    CHECK(!vertiglCreateContext(1, 1, 0, destroyed));
    CHECK_INTEGER(GL_DEPTH_BITS, 24);
}

TEST_IN(flags_choose_the_context, VERTIGL_CORE | VERTIGL_DEBUG | VERTIGL_MULTISAMPLE) {
    CHECK_INTEGER(GL_CONTEXT_PROFILE_MASK, GL_CONTEXT_CORE_PROFILE_BIT);
    CHECK_INTEGER(GL_CONTEXT_FLAGS, GL_CONTEXT_FLAG_DEBUG_BIT);
    CHECK_INTEGER(GL_SAMPLES, 4);
}

TEST_IN(an_es_context_says_so, VERTIGL_ES) {
    CHECK(!strncmp((const char *)glGetString(GL_VERSION), "OpenGL ES 3.2", 13));
}

TEST(only_sharing_contexts_see_each_others_buffers) {
    GLuint buffer;
    glCreateBuffers(1, &buffer);
    for (int shares = 0; shares < 2; shares++) {
        VertiglContext *other = vertiglCreateContext(1, 1, 0, shares ? harness.context : NULL);
        vertiglMakeCurrent(other);
        CHECK_EQ(glIsBuffer(buffer), shares);
        vertiglDestroyContext(other);
    }
}

// Ends with the context still current.
static void *clear_on_another_thread(void *context) {
    if (!vertiglMakeCurrent(context)) return NULL;
    clear_to(0, 1, 0);
    return context;
}

static bool another_thread_can_clear(void) {
    pthread_t thread;
    void *result;
    pthread_create(&thread, NULL, clear_on_another_thread, harness.context);
    pthread_join(thread, &result);
    return result;
}

TEST(a_context_is_current_on_one_thread_at_a_time) {
    CHECK(!another_thread_can_clear());
    vertiglMakeCurrent(NULL);
    CHECK(another_thread_can_clear());
    CHECK(vertiglMakeCurrent(harness.context));
    CHECK_RECT(0, 0, SIZE, SIZE, 0, 255, 0, 255);
}

TEST(functions_are_found_by_name) {
    CHECK(vertiglGetProcAddress("glClear") == (void *)glClear);
    CHECK(!vertiglGetProcAddress("glNothing"));
    CHECK(!vertiglGetProcAddress(NULL));
}
