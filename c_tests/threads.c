// Contexts on many threads: sharing objects, handing work over, and moving between threads.

#define _GNU_SOURCE
#include <pthread.h>

#include "check.h"
#include "host.h"

enum { THREADS = 8, FRAMES = 20 };

static const char *const CORNERS = "#version 330\n layout(location = 0) in vec2 corner; layout(location = 1) in vec4 given;\n"
                                   "out vec4 own; void main() { gl_Position = vec4(corner, 0, 1); own = given; }";
static const char *const SUM = "#version 330\n uniform sampler2D image; uniform Block { vec4 tint; }; in vec4 own;\n"
                               "out vec4 color; void main() { color = texture(image, vec2(0)) + tint + own; }";

static struct {
    GLuint program, texture, corners, tint;
} shared;

static pthread_barrier_t barrier;

// The texture gives red, and the tint green.
static void create_shared_objects(void) {
    shared.program = use_program(CORNERS, SUM);
    shared.corners = new_buffer(GL_COPY_WRITE_BUFFER, 24, (float[]){-1, -1, 3, -1, -1, 3});
    shared.tint = new_buffer(GL_COPY_WRITE_BUFFER, 16, (float[]){0, 1, 0, 0});
    glGenTextures(1, &shared.texture);
    glBindTexture(GL_TEXTURE_2D, shared.texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "\xff\0\0");
    glFinish();
}

static void bind_shared_objects(void) {
    glUseProgram(shared.program);
    glBindTexture(GL_TEXTURE_2D, shared.texture);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, shared.tint);
    glBindBuffer(GL_ARRAY_BUFFER, shared.corners);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

static void run_on_threads(int count, void *(*body)(void *)) {
    pthread_t threads[THREADS];
    pthread_barrier_init(&barrier, NULL, count);
    for (intptr_t i = 0; i < count; i++) pthread_create(&threads[i], NULL, body, (void *)i);
    for (int i = 0; i < count; i++) pthread_join(threads[i], NULL);
    pthread_barrier_destroy(&barrier);
}

static VertiglContext *join_the_share_group(int side) {
    VertiglContext *context = vertiglCreateContext(side, side, VERTIGL_COMPATIBILITY, harness.context);
    CHECK(vertiglMakeCurrent(context));
    return context;
}

static void *draw_frames(void *number) {
    enum { SIDE = 130 };
    VertiglContext *context = join_the_share_group(SIDE);
    bind_shared_objects();
    pthread_barrier_wait(&barrier);
    for (int frame = 0; frame < FRAMES; frame++) {
        // A buffer of its own, whose name the threads compete for.
        GLubyte own[4] = {0, 0, (intptr_t)number * 30, frame * 10};
        GLuint buffer = new_buffer(GL_COPY_WRITE_BUFFER, sizeof own, own);
        glBindVertexBuffer(1, buffer, 0, 0);
        glVertexAttribFormat(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0);
        glEnableVertexAttribArray(1);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        glDeleteBuffers(1, &buffer);
        CHECK_RECT(0, 0, SIDE, SIDE, 255, 255, own[2], own[3]);
    }
    CHECK_NO_ERROR();
    vertiglDestroyContext(context);
    return NULL;
}

TEST(threads_draw_with_shared_objects) {
    create_shared_objects();
    run_on_threads(THREADS, draw_frames);
}

// The uniform words belong to the shared program, but each context has its own matrices.
static void *draw_with_own_matrices(void *number) {
    VertiglContext *context = join_the_share_group(4);
    glUseProgram(shared.program);
    glTranslatef((intptr_t)number * 30 / 255.0f, 0, 0);
    pthread_barrier_wait(&barrier);
    for (int frame = 0; frame < 10 * FRAMES; frame++) {
        glRectf(-1, -1, 1, 1);
        CHECK_PIXEL(0, 0, (intptr_t)number * 30, 0, 0, 255);
    }
    vertiglDestroyContext(context);
    return NULL;
}

TEST(a_shared_program_shows_each_thread_its_own_state) {
    shared.program = use_program("void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_ModelViewMatrix[3]; }", NULL);
    run_on_threads(THREADS, draw_with_own_matrices);
}

static _Atomic GLsync fence;

// Thread 0 renders to the texture and rewrites the tint; thread 1 waits, and draws without binding again.
static void *hand_over(void *is_consumer) {
    VertiglContext *context = join_the_share_group(4);
    GLuint framebuffer;
    bind_shared_objects();
    if (!is_consumer) {
        glGenFramebuffers(1, &framebuffer);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, shared.texture, 0);
    }
    for (int frame = 0; frame < FRAMES; frame++) {
        if (!is_consumer) {
            glClearColor(frame * 10 / 255.0f, 0, 0, 0);
            glClear(GL_COLOR_BUFFER_BIT);
            glBufferSubData(GL_UNIFORM_BUFFER, 4, 4, (float[]){frame * 5 / 255.0f});
            fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
        }
        pthread_barrier_wait(&barrier);
        if (is_consumer) {
            if (frame % 2) glWaitSync(fence, 0, GL_TIMEOUT_IGNORED);
            else CHECK(glClientWaitSync(fence, 0, GL_TIMEOUT_IGNORED) != GL_WAIT_FAILED);
            glDeleteSync(fence);
            glDrawArrays(GL_TRIANGLES, 0, 3);
            CHECK_PIXEL(0, 0, frame * 10, frame * 5, 0, 255);
        }
        pthread_barrier_wait(&barrier);
    }
    CHECK_NO_ERROR();
    vertiglDestroyContext(context);
    return NULL;
}

TEST(a_fence_hands_changes_to_another_thread) {
    create_shared_objects();
    run_on_threads(2, hand_over);
}

// Thread 0 rewrites the tint and flushes; thread 1 binds it again, but not to its indexed binding point.
static void *hand_over_by_binding(void *is_consumer) {
    VertiglContext *context = join_the_share_group(4);
    bind_shared_objects();
    for (int frame = 0; frame < FRAMES; frame++) {
        if (!is_consumer) {
            glBufferSubData(GL_UNIFORM_BUFFER, 4, 4, (float[]){frame * 5 / 255.0f});
            glFlush();
        }
        pthread_barrier_wait(&barrier);
        if (is_consumer) {
            glBindBuffer(GL_UNIFORM_BUFFER, shared.tint);
            glDrawArrays(GL_TRIANGLES, 0, 3);
            CHECK_PIXEL(0, 0, 255, frame * 5, 0, 255);
        }
        pthread_barrier_wait(&barrier);
    }
    vertiglDestroyContext(context);
    return NULL;
}

TEST(binding_a_buffer_again_shows_another_threads_changes) {
    create_shared_objects();
    run_on_threads(2, hand_over_by_binding);
}

static _Atomic bool is_transferring;

// A transfer either finds room or is refused. An internal fault would show as GL_OUT_OF_MEMORY.
static void *transfer_or_resize(void *resizes) {
    VertiglContext *context = join_the_share_group(1);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, shared.tint);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, shared.tint);
    pthread_barrier_wait(&barrier);
    for (int i = 0; resizes ? is_transferring : i < (is_under_valgrind() ? 100 : 40000); i++) {
        if (resizes) glBufferData(GL_PIXEL_PACK_BUFFER, i % 2 ? 8 : 1, NULL, GL_STREAM_COPY);
        else if (i % 2) glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)4);
        else glTexImage1D(GL_TEXTURE_1D, 0, GL_RGBA8, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, (void *)4);
        if (!CHECK(glGetError() != GL_OUT_OF_MEMORY)) break;
    }
    is_transferring = false;
    vertiglDestroyContext(context);
    return NULL;
}

TEST(a_pixel_buffer_may_be_resized_during_a_transfer) {
    shared.tint = new_buffer(GL_COPY_WRITE_BUFFER, 8, NULL);
    is_transferring = true;
    run_on_threads(2, transfer_or_resize);
}

enum { LARGE = 1 << 18 };
static GLuint pair[2];

static void *copy_across(void *direction) {
    VertiglContext *context = join_the_share_group(1);
    glBindBuffer(GL_COPY_READ_BUFFER, pair[!direction]);
    glBindBuffer(GL_COPY_WRITE_BUFFER, pair[!!direction]);
    pthread_barrier_wait(&barrier);
    for (int i = 0; i < 20000; i++) glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, 4096);
    CHECK_NO_ERROR();
    vertiglDestroyContext(context);
    return NULL;
}

TEST(copies_in_opposite_directions_do_not_deadlock) {
    static char data[LARGE];
    for (int i = 0; i < 2; i++) pair[i] = new_buffer(GL_COPY_WRITE_BUFFER, LARGE, data);
    IN_CHILD {
        alarm(100);
        run_on_threads(2, copy_across);
    }
}

// Each thread takes the context in turn, and adds a column to the picture. Half end without releasing it.
static void *draw_a_column(void *column) {
    CHECK(vertiglMakeCurrent(harness.context));
    glColor3ub((intptr_t)column * 30, 0, 0);
    glRectf(-1, -1, -1 + 2.0f / THREADS, 1);
    glTranslatef(2.0f / THREADS, 0, 0);
    if ((intptr_t)column % 2) vertiglMakeCurrent(NULL);
    return NULL;
}

TEST(a_context_moves_between_threads_with_its_state) {
    vertiglMakeCurrent(NULL);
    for (intptr_t column = 0; column < THREADS; column++) {
        pthread_t thread;
        pthread_create(&thread, NULL, draw_a_column, (void *)column);
        pthread_join(thread, NULL);
    }
    CHECK(vertiglMakeCurrent(harness.context));
    for (int column = 0; column < THREADS; column++)
        CHECK_RECT(column * SIZE / THREADS, 0, SIZE / THREADS, SIZE, column * 30, 0, 0, 255);
}

static void *try_to_take(void *unused) {
    int saved = listen_to_stderr();
    bool is_taken = vertiglMakeCurrent(harness.context);
    CHECK(strstr(stop_listening(saved), "current on another thread") && !is_taken);
    return unused;
}

TEST(a_context_is_current_on_one_thread_at_a_time) { run_on_threads(1, try_to_take); }
