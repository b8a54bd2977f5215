// A query is available, and a fence is signalled, only when the work before it is complete.
//
// Persistent mappings show whether it is: what the work wrote must be there, and overwriting what it
// read must change nothing. Polling must end without a flush, with or without workers.

#define _GNU_SOURCE
#include <sched.h>

#include "check.h"
#include "host.h"

enum { SIDE = 200, POINTS = 12000 };

static const GLenum KINDS[] = {GL_SAMPLES_PASSED,       GL_ANY_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED_CONSERVATIVE,
                               GL_PRIMITIVES_GENERATED, GL_TIME_ELAPSED,       GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN};

// The picture is white while each of these is 1.
static volatile float *attribute, *vertex_uniform, *fragment_uniform;
static VertiglContext *drawing_context;

static void *map_new_buffer(GLenum target, size_t size) {
    const GLbitfield access = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    bind_new(glGenBuffers, glBindBuffer, target);
    glBufferStorage(target, size, NULL, access);
    return memset(glMapBufferRange(target, 0, size, access), 0, size);
}

static float *map_new_block(GLuint program, const char *name, int binding) {
    float *words = map_new_buffer(GL_UNIFORM_BUFFER, 16);
    glUniformBlockBinding(program, glGetUniformBlockIndex(program, name), binding);
    glBindBufferBase(GL_UNIFORM_BUFFER, binding, get_integer(GL_UNIFORM_BUFFER_BINDING));
    return words;
}

#define SLOWLY "float slowly(float x) { for (int i = 0; i < steps; i++) x = sqrt(x * x); return x; }\n"

static void set_inputs(float value) { *attribute = *vertex_uniform = *fragment_uniform = value; }

static void prepare(int threads) {
    ask_for_threads(threads);
    CHECK(vertiglMakeCurrent(drawing_context = vertiglCreateContext(SIDE, SIDE, VERTIGL_COMPATIBILITY, NULL)));
    GLuint program = assemble_program(
        "#version 330\n uniform int steps = 30; uniform Early { float green; }; layout(location = 0) in float red;\n"
        "flat out vec2 given;\n" SLOWLY
        "void main() { gl_Position = vec4(4 * (gl_VertexID & 1) - 1, 2 * (gl_VertexID & 2) - 1, 0, 1);\n"
        "  given = vec2(slowly(red), green); }",
        "#version 330\n uniform int steps = 30; uniform Late { float blue; }; flat in vec2 given; out vec4 color;\n" SLOWLY
        "void main() { color = vec4(given, slowly(blue * given.x), 1); }");
    glTransformFeedbackVaryings(program, 1, (const char *[]){"given"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
    vertex_uniform = map_new_block(program, "Early", 0);
    fragment_uniform = map_new_block(program, "Late", 1);
    attribute = map_new_buffer(GL_ARRAY_BUFFER, sizeof(float));
    glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, NULL);
    glVertexAttribDivisor(0, 1);
    glEnableVertexAttribArray(0);
    set_inputs(1);
}

// Runs the next statement in a child without workers, and in one with them.
#define ON_ONE_THREAD_AND_ON_THREE                    \
    for (int threads_ = 1; threads_ <= 3; threads_ += 2) \
    IN_CHILD for (bool once_ = (prepare(threads_), true); once_; once_ = false, CHECK_NO_ERROR())

static void draw_white(void) {
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

static void check_the_draw_was_complete(const char *claim, int variant) {
    set_inputs(0);
    CHECK_MESSAGE(CHECK_RECT(0, 0, SIDE, SIDE, 255, 255, 255, 255), "%s (0x%X) came before the draw's end", claim, variant);
    set_inputs(1);
}

static GLuint new_query(void) {
    GLuint query;
    glGenQueries(1, &query);
    return query;
}

static GLuint query_around_a_draw(GLenum kind) {
    GLuint query = new_query();
    glBeginQuery(kind, query);
    draw_white();
    glEndQuery(kind);
    return query;
}

static GLuint new_timestamp(void) {
    GLuint query = new_query();
    glQueryCounter(query, GL_TIMESTAMP);
    return query;
}

static bool is_available(GLuint query) {
    GLuint answer = false;
    glGetQueryObjectuiv(query, GL_QUERY_RESULT_AVAILABLE, &answer);
    return answer;
}

static void poll_query(GLuint query) {
    while (!is_available(query)) sched_yield();
}

static GLint64 result(GLuint query) {
    GLint64 value = -1;
    glGetQueryObjecti64v(query, GL_QUERY_RESULT, &value);
    return value;
}

TEST(a_query_of_any_kind_is_available_only_after_its_draw) {
    ON_ONE_THREAD_AND_ON_THREE for (int i = 0; i < COUNT(KINDS); i++) {
        poll_query(query_around_a_draw(KINDS[i]));
        check_the_draw_was_complete("availability", KINDS[i]);
    }
}

TEST(a_query_of_any_kind_gives_its_result_only_after_its_draw) {
    ON_ONE_THREAD_AND_ON_THREE for (int i = 0; i < COUNT(KINDS); i++) {
        result(query_around_a_draw(KINDS[i]));
        check_the_draw_was_complete("a result", KINDS[i]);
    }
}

TEST(timers_come_after_the_draws_before_them) {
    ON_ONE_THREAD_AND_ON_THREE {
        draw_white();
        poll_query(new_timestamp());
        check_the_draw_was_complete("availability", GL_TIMESTAMP);

        GLuint elapsed = new_query();
        draw_white();
        glBeginQuery(GL_TIME_ELAPSED, elapsed);
        glEndQuery(GL_TIME_ELAPSED);
        poll_query(elapsed);
        check_the_draw_was_complete("availability", GL_TIME_ELAPSED);
    }
}

// OpenGL 4.6, section 4.2.3: when a query is available, so is each earlier one of its kind.
TEST(queries_become_available_in_order) {
    ON_ONE_THREAD_AND_ON_THREE for (int i = 0; i < COUNT(KINDS); i++) {
        GLuint earlier = query_around_a_draw(KINDS[i]), empty = new_query();
        glBeginQuery(KINDS[i], empty);
        glEndQuery(KINDS[i]);
        poll_query(empty);
        CHECK_MESSAGE(is_available(earlier), "a query of kind 0x%X is overtaken", KINDS[i]);
        glFinish();
    }
}

TEST(a_query_that_is_begun_again_is_not_available_for_its_earlier_draw) {
    ON_ONE_THREAD_AND_ON_THREE {
        GLuint query = new_query();
        glBeginQuery(GL_SAMPLES_PASSED, query);
        glEndQuery(GL_SAMPLES_PASSED);
        poll_query(query);
        glBeginQuery(GL_SAMPLES_PASSED, query);
        draw_white();
        glEndQuery(GL_SAMPLES_PASSED);
        poll_query(query);
        check_the_draw_was_complete("availability", GL_SAMPLES_PASSED);
        CHECK_EQ(result(query), SIDE * SIDE);
    }
}

// Returns the last word that the draw will write.
static volatile float *capture_points(void) {
    float *words = map_new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, POINTS * 2 * sizeof(float));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, get_integer(GL_TRANSFORM_FEEDBACK_BUFFER_BINDING));
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, POINTS);
    glEndTransformFeedback();
    return &words[POINTS * 2 - 1];
}

// Returns the last byte that the read will write.
static volatile GLubyte *pack_a_white_picture(void) {
    GLubyte *bytes = map_new_buffer(GL_PIXEL_PACK_BUFFER, SIDE * SIDE * 4);
    draw_white();
    glReadPixels(0, 0, SIDE, SIDE, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    return &bytes[SIDE * SIDE * 4 - 1];
}

TEST(captured_vertices_are_there_when_their_query_is_available) {
    ON_ONE_THREAD_AND_ON_THREE {
        GLuint query = new_query();
        glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
        volatile float *last = capture_points();
        glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
        poll_query(query);
        CHECK_EQ(*last, 1);
        CHECK_EQ(result(query), POINTS);
    }
}

// If a byte is still unwritten after some moment, the work that writes it ends later. How long it takes
// does not matter.
TEST(timers_read_the_clock_when_the_work_before_them_ends) {
    ON_ONE_THREAD_AND_ON_THREE {
        GLuint elapsed = new_query();
        GLint64 now, still_working;
        glBeginQuery(GL_TIME_ELAPSED, elapsed);
        GLuint start = new_timestamp();
        glGetInteger64v(GL_TIMESTAMP, &still_working);
        volatile GLubyte *last = pack_a_white_picture();
        GLuint end = new_timestamp();
        glEndQuery(GL_TIME_ELAPSED);
        do {
            glGetInteger64v(GL_TIMESTAMP, &now);
            __atomic_thread_fence(__ATOMIC_SEQ_CST);
            if (!*last) still_working = now;
        } while (!is_available(end));
        CHECK_EQ(*last, 255);
        CHECK(result(end) >= still_working);
        CHECK(result(elapsed) >= still_working - result(start));
        glGetInteger64v(GL_TIMESTAMP, &now);
        CHECK(result(start) <= result(end) && result(end) <= now);
    }
}

static GLsync new_fence(void) { return glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0); }

static bool is_signalled(GLsync fence) {
    GLint status = 0;
    glGetSynciv(fence, GL_SYNC_STATUS, 1, NULL, &status);
    CHECK(status == GL_SIGNALED || status == GL_UNSIGNALED);
    return status == GL_SIGNALED;
}

enum Wait { ASKS_FOR_THE_STATUS, POLLS, POLLS_AND_FLUSHES, WAITS_BRIEFLY, WAITS_FOR_EVER, WAITS };

static void await_fence(GLsync fence, enum Wait wait) {
    GLuint64 nanoseconds = wait == WAITS_FOR_EVER ? GL_TIMEOUT_IGNORED : wait == WAITS_BRIEFLY ? 20000 : 0;
    while (wait == ASKS_FOR_THE_STATUS && !is_signalled(fence)) sched_yield();
    GLenum answer;
    while ((answer = glClientWaitSync(fence, wait == POLLS ? 0 : GL_SYNC_FLUSH_COMMANDS_BIT, nanoseconds)) == GL_TIMEOUT_EXPIRED) {
        CHECK(wait != WAITS_FOR_EVER && wait != ASKS_FOR_THE_STATUS);
        sched_yield();
    }
    CHECK(answer == GL_ALREADY_SIGNALED || answer == GL_CONDITION_SATISFIED);
}

TEST(a_fence_is_signalled_only_after_the_draws_before_it) {
    ON_ONE_THREAD_AND_ON_THREE for (enum Wait wait = 0; wait < WAITS; wait++) {
        draw_white();
        GLsync fence = new_fence();
        await_fence(fence, wait);
        check_the_draw_was_complete("a fence", wait);
        CHECK(is_signalled(fence));
    }
}

TEST(captured_vertices_and_packed_pixels_are_there_after_a_fence) {
    ON_ONE_THREAD_AND_ON_THREE for (enum Wait wait = 0; wait < WAITS; wait++) {
        volatile float *word = capture_points();
        await_fence(new_fence(), wait);
        CHECK_EQ(*word, 1);
        volatile GLubyte *byte = pack_a_white_picture();
        await_fence(new_fence(), wait);
        CHECK_EQ(*byte, 255);
    }
}

TEST(a_fence_covers_draws_to_earlier_targets_and_earlier_fences) {
    ON_ONE_THREAD_AND_ON_THREE for (enum Wait wait = 0; wait < WAITS; wait++) {
        GLuint query = query_around_a_draw(GL_SAMPLES_PASSED);
        GLsync earlier = new_fence();
        glDeleteSync(new_fence());
        bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
        GLuint pixel = bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
        glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 1);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, pixel);
        glClear(GL_COLOR_BUFFER_BIT);
        await_fence(new_fence(), wait);
        CHECK(is_signalled(earlier));
        CHECK(is_available(query));
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        check_the_draw_was_complete("a later fence", wait);
    }
}

TEST(after_a_finish_everything_is_complete) {
    ON_ONE_THREAD_AND_ON_THREE {
        GLuint query = query_around_a_draw(GL_SAMPLES_PASSED), timestamp = new_timestamp();
        GLsync fence = new_fence();
        glFinish();
        CHECK(is_available(query) && is_available(timestamp));
        CHECK_EQ(glClientWaitSync(fence, 0, 0), GL_ALREADY_SIGNALED);
        check_the_draw_was_complete("glFinish", 0);
    }
}

static GLsync shared_fence;

static void *await_and_overwrite(void *wait) {
    VertiglContext *context = vertiglCreateContext(1, 1, VERTIGL_COMPATIBILITY, drawing_context);
    vertiglMakeCurrent(context);
    await_fence(shared_fence, (intptr_t)wait);
    set_inputs(0);
    vertiglDestroyContext(context);
    return NULL;
}

// The drawing thread makes no call meanwhile, so the work cannot be waiting for it.
TEST(another_thread_may_wait_for_a_fence_that_was_flushed) {
    ON_ONE_THREAD_AND_ON_THREE for (intptr_t wait = 0; wait < WAITS; wait++) {
        draw_white();
        shared_fence = new_fence();
        glFlush();
        run_on_a_small_stack(await_and_overwrite, (void *)wait);
        check_the_draw_was_complete("a fence", wait);
    }
}
