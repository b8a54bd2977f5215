// Work takes effect in the order of its calls, however long it stays in flight.
//
// A seed gives a random program that does only what OpenGL defines, except that it may sample an attached
// depth texture that it does not write, and omits most memory barriers. All that it reads back, and every
// object at its end, must be as in a reference run that has glFinish after each call. Its objects are few,
// and it returns to the bytes that it used last, so that most steps conflict with work in flight. Most seeds
// leave out some kinds of step and favour others, so that some programs seldom wait.
//
// ORDERING_SEEDS=FIRST,COUNT chooses the seeds.

#define _GNU_SOURCE
#include <sched.h>
#include <semaphore.h>

#include "check.h"
#include "host.h"

// Each of these builds on those before it.
#include "ordering/program.h"
#include "ordering/fences.h"
#include "ordering/buffers.h"
#include "ordering/images.h"
#include "ordering/shaders.h"
#include "ordering/draws.h"
#include "ordering/stores.h"
#include "ordering/queries.h"

enum { USUAL_SEEDS = 3 };

enum Sharing { ONE_CONTEXT, TWO_CONTEXTS, TWO_THREADS };

static enum Sharing sharing;
static VertiglContext *contexts[2];
static sem_t turns[2];
static int step_count;
// What the next context to make calls has to wait for, if anything.
static GLsync baton;

// Every step binds all that it uses, but for the target.
static void take_over(void) {
    if (baton && one_in(2)) glWaitSync(baton, 0, GL_TIMEOUT_IGNORED);
    else if (baton) await_fence(baton);
    bind_target();
}

static void hand_over(void) {
    baton = one_in(3) ? NULL : add_mark(true)->fence;
    glFlush();
    run.side = !run.side;
}

#define STEP(function, weight) {#function, function, weight}
static struct Step {
    const char *name;
    void (*take)(void);
    int weight;
} steps[] = {
    // Every program has the first three.
    STEP(hand_over, 8),
    STEP(draw_once, 20),
    STEP(change_target, 10),
    STEP(rewrite_between_draws, 6),
    STEP(append_between_draws, 2),
    STEP(draw_packed_pixels, 2),
    STEP(draw_indirectly, 2),
    STEP(capture_and_draw, 3),
    STEP(draw_with_fixed_function, 3),
    STEP(draw_on_a_condition, 2),
    STEP(store_from_a_shader, 8),
    STEP(clear, 4),
    STEP(upload_to_a_buffer, 6),
    STEP(map_a_buffer, 4),
    STEP(map_unsynchronized, 3),
    STEP(copy_between_buffers, 3),
    STEP(clear_a_buffer, 1),
    STEP(read_a_buffer, 2),
    STEP(upload_to_a_texture, 3),
    STEP(copy_to_a_texture, 3),
    STEP(blit, 3),
    STEP(resolve, 2),
    STEP(generate_mipmaps, 2),
    STEP(pack_pixels, 2),
    STEP(read_pixels, 3),
    STEP(begin_or_end_a_query, 4),
    STEP(read_a_query, 1),
    STEP(set_a_mark, 3),
    STEP(wait_in_the_server, 1),
    STEP(flush, 3),
    STEP(replace_a_buffer, 1),
    STEP(replace_an_image, 1),
    STEP(replace_a_program, 1),
    STEP(rewrite_after_a_query, 2),
};

static void weigh_steps(int seed) {
    enum { ALWAYS_TAKEN = 3 };
    if (sharing == ONE_CONTEXT) steps[0].weight = 0;
    // One seed in three has every kind.
    for (int i = ALWAYS_TAKEN; i < COUNT(steps) && seed % 3; i++) steps[i].weight *= ONE_OF(0, 0, 1, 3);
}

static const struct Step *some_step(void) {
    int total = 0;
    for (int i = 0; i < COUNT(steps); i++) total += steps[i].weight;
    const struct Step *step = steps;
    for (int left = below(total); left >= step->weight; step++) left -= step->weight;
    return step;
}

static void start_context(int side) {
    run.side = side;
    CHECK(vertiglMakeCurrent(contexts[side] = vertiglCreateContext(WIDTH, HEIGHT, VERTIGL_COMPATIBILITY, contexts[!side])));
    glCreateFramebuffers(1, &framebuffers[side].drawn);
    glCreateFramebuffers(1, &framebuffers[side].read);
    glCreateFramebuffers(1, &framebuffers[side].blitted);
    clear_everything();
}

static void create_objects(void) {
    for (int i = 0; i < COUNT(buffers); i++) create_buffer(&buffers[i]);
    for (int i = 0; i < COUNT(textures); i++) create_texture(i);
    for (int i = 0; i < COUNT(programs); i++) create_program(&programs[i]);
    create_storing_programs();
    glCreateTextures(GL_TEXTURE_BUFFER, COUNT(buffer_textures), buffer_textures);
    create_renderbuffers();
    target = previous_target = (struct Target){{WINDOW, 0, 0}, WINDOW};
    bind_target();
}

static void record_picture(int size) {
    int edges = 0;
    for (int at = 4; at < size; at += 4) edges += memcmp(client_bytes + at, client_bytes + at - 4, 4) != 0;
    run.log->pictures++;
    run.log->plain_pictures += edges < size / 4 / 20;
    record(client_bytes, size);
}

static void record_shared_objects(void) {
    for (int i = 0; i < COUNT(buffers); i++) record_range((struct Range){&buffers[i], 0, buffers[i].size});
    for (int i = 0; i < COUNT(textures) * LEVELS; i++) {
        struct Image image = {i / LEVELS, i % LEVELS, 0};
        read_level(image, client_bytes);
        record_picture(bytes_in_level(image));
    }
    const struct Image samples = {MULTISAMPLED, 0, 0}, resolved[] = {{0, 0, 0}, {DEPTH_STENCIL_TEXTURE, 0, 0}};
    for (int i = 0; i < COUNT(resolved); i++) {
        blit_boxes(samples, all_of(samples), resolved[i], all_of(samples), GL_NEAREST);
        read_level(resolved[i], client_bytes);
        record_picture(bytes_in_level(resolved[i]));
    }
}

static void record_own_objects(void) {
    for (int counter = 0; counter < COUNT(COUNTERS); counter++) stop_counter(counter);
    while (queries[run.side].ended_count) read_a_query();
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_RGBA, GL_UNSIGNED_BYTE, client_bytes);
    record_picture(WIDTH * HEIGHT * 4);
    glReadPixels(0, 0, WIDTH, HEIGHT, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, client_bytes);
    record(client_bytes, WIDTH * HEIGHT * 4);
    CHECK_NO_ERROR();
}

// Takes steps until the other context has its turn, or none is left.
static void take_a_turn(void) {
    take_over();
    for (int side = run.side; run.side == side && run.step < step_count; run.step++) {
        const struct Step *step = some_step();
        run.log->steps[run.step].name = step->name;
        step->take();
        finish_in_the_reference();
        GLenum error = glGetError();
        CHECK_MESSAGE(!error, "step %d, %s, raises the error 0x%X", run.step, step->name, error);
    }
}

// Returns whether the other context has yet to see the end.
static bool play_a_part(void) {
    static int finished;
    int side = run.side;
    take_a_turn();
    if (run.side != side) return true;
    run.log->steps[run.step].name = "reading every object";
    if (!finished) record_shared_objects();
    record_own_objects();
    if (++finished == 2 || sharing == ONE_CONTEXT) return false;
    hand_over();
    return true;
}

// Each thread keeps its context current, so nothing but `hand_over` flushes.
static void *play_on_a_thread(void *number) {
    static bool is_over;
    int side = (intptr_t)number;
    vertiglMakeCurrent(contexts[side]);
    for (bool goes_on = true; goes_on; sem_post(&turns[!side])) {
        while (sem_wait(&turns[side])) continue;
        is_over = is_over || !play_a_part();
        goes_on = !is_over;
    }
    return NULL;
}

static void play(int seed) {
    run.dice = seed;
    weigh_steps(seed);
    if (sharing != ONE_CONTEXT) start_context(1);
    start_context(0);
    create_objects();
    if (sharing == TWO_THREADS) {
        pthread_t other;
        sem_init(&turns[0], false, 1);
        sem_init(&turns[1], false, 0);
        pthread_create(&other, NULL, play_on_a_thread, (void *)1);
        play_on_a_thread(NULL);
        pthread_join(other, NULL);
    } else {
        while (play_a_part()) vertiglMakeCurrent(contexts[run.side]);
    }
}

// Plays a seed's first steps in a child process. No threads means the reference.
static struct Log log_of(int seed, int count, int threads) {
    run.log = mmap(NULL, sizeof *run.log, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    int failed_before = harness.failed_checks;
    IN_CHILD {
        ask_for_threads(threads ? threads : 1);
        run.is_reference = !threads;
        step_count = count;
        play(seed);
    }
    struct Log log = *run.log;
    munmap(run.log, sizeof *run.log);
    int last = count;
    while (last && !log.steps[last].name) last--;
    CHECK_MESSAGE(harness.failed_checks == failed_before, "that was seed %d on %d threads, which came to step %d, %s",
                  seed, threads, last, log.steps[last].name ? log.steps[last].name : "making objects");
    return log;
}

static int first_difference(const struct Log *a, const struct Log *b) {
    for (int step = 0; step < COUNT(a->steps); step++)
        if (a->steps[step].hash != b->steps[step].hash) return step;
    return -1;
}

// A step may go wrong long before one reads its result. Bisection finds it, unless a race hides it.
static void report_the_cause(int seed, int threads, const struct Log *whole, int differing_count) {
    enum { SHOWN = 8 };
    for (int agreeing_count = 0; agreeing_count + 1 < differing_count;) {
        int count = (agreeing_count + differing_count) / 2;
        struct Log reference = log_of(seed, count, 0), log = log_of(seed, count, threads);
        *(first_difference(&reference, &log) < 0 ? &agreeing_count : &differing_count) = count;
    }
    fprintf(stderr, "  The shortest program that was seen to differ ends with:\n");
    for (int step = differing_count > SHOWN ? differing_count - SHOWN : 0; step < differing_count; step++)
        fprintf(stderr, "    step %d, %s\n", step, whole->steps[step].name);
}

static void check_seeds(enum Sharing chosen) {
    sharing = chosen;
    bool is_slow = is_under_valgrind() || !strcmp(vertiglBackend(), "portable");
    int first = sharing * USUAL_SEEDS, count = is_slow ? 1 : USUAL_SEEDS, large_draws = 0;
    int length = is_under_valgrind() ? MOST_STEPS / 4 : MOST_STEPS;
    if (getenv("ORDERING_SEEDS")) sscanf(getenv("ORDERING_SEEDS"), "%d,%d", &first, &count);
    for (int seed = first; seed < first + count && !harness.failed_checks; seed++) {
        struct Log reference = log_of(seed, length, 0);
        CHECK_MESSAGE(reference.draws_that_showed > reference.draws / 2, "seed %d: only %d of %d draws show", seed,
                      reference.draws_that_showed, reference.draws);
        CHECK_MESSAGE(reference.plain_pictures < reference.pictures / 2, "seed %d: %d of %d pictures are plain", seed,
                      reference.plain_pictures, reference.pictures);
        large_draws += reference.large_draws;
        const int thread_counts[] = {1, 2, 7};
        for (int i = 0; i < COUNT(thread_counts) && !harness.failed_checks; i++) {
            struct Log log = log_of(seed, length, thread_counts[i]);
            int step = first_difference(&reference, &log);
            if (harness.failed_checks || step < 0) continue;
            CHECK_MESSAGE(false, "seed %d on %d threads first reads other bits in step %d, %s", seed, thread_counts[i],
                          step, log.steps[step].name);
            report_the_cause(seed, thread_counts[i], &log, lesser(step + 1, length));
        }
    }
    CHECK(large_draws > 0);
}

TEST(in_one_context) { check_seeds(ONE_CONTEXT); }
TEST(in_two_contexts_that_take_turns) { check_seeds(TWO_CONTEXTS); }
TEST(on_two_threads_that_take_turns) { check_seeds(TWO_THREADS); }
