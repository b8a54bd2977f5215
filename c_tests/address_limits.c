// Under `ulimit -v`, workers neither abort the process nor take the address space that it needs.

#define _GNU_SOURCE
#include <malloc.h>

#include "check.h"
#include "host.h"

enum { MIB = 1 << 20, WIDTH = 640, HEIGHT = 480 };

// glibc reserves 64 MiB for each thread that allocates, up to eight times for each core.
static void pretend_to_have_cores(int cores) {
    ask_for_threads(cores);
    mallopt(M_ARENA_MAX, 8 * cores);
    CHECK(vertiglMakeCurrent(vertiglCreateContext(WIDTH, HEIGHT, VERTIGL_COMPATIBILITY, NULL)));
    use_program("#version 330\n uniform ivec2 size; void main() {\n"
                "  gl_Position = vec4((vec2(gl_VertexID % size.x, gl_VertexID / size.x) + 0.5) / size * 2 - 1, 0, 1); }",
                "#version 330\n out vec4 color; void main() { color = vec4(0, 1, 0, 1); }");
    glUniform2i(glGetUniformLocation(get_integer(GL_CURRENT_PROGRAM), "size"), WIDTH, HEIGHT);
}

// A point on every pixel is work for dozens of threads, in both stages.
static void check_a_large_draw(void) {
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_POINTS, 0, WIDTH * HEIGHT);
    CHECK_RECT(0, 0, WIDTH, HEIGHT, 0, 255, 0, 255);
    CHECK_NO_ERROR();
}

static void check_limits(int threads) {
    const int limits_mib[] = {300, 450, 700, 984, 1000, 2000, 4000};
    for (int i = 0; i < COUNT(limits_mib); i++) {
        int failed_before = harness.failed_checks;
        WITH_MIB(limits_mib[i]) {
            pretend_to_have_cores(threads);
            for (int frame = 0; frame < 2; frame++) check_a_large_draw();
            // Doing without workers would be too easy.
            if (limits_mib[i] >= 1000) CHECK(process_status("Threads") > 1);
            void *volatile half = malloc((size_t)limits_mib[i] / 2 * MIB);
            CHECK_MESSAGE(half, "the program cannot have half, with %ld MiB taken", process_status("VmSize") / 1024);
        }
        CHECK_MESSAGE(harness.failed_checks == failed_before, "that was with %d MiB", limits_mib[i]);
    }
}

TEST(eight_threads_leave_the_program_half_of_its_limit) { check_limits(8); }
TEST(thirty_two_threads_leave_the_program_half_of_its_limit) { check_limits(32); }
TEST(the_most_threads_leave_the_program_half_of_its_limit) { check_limits(256); }

static void allocate_until_refused(void) {
    enum { MOST_BUFFERS = 100000 };
    int count = 0;
    for (int size = 64 * MIB; size >= 4096; size /= 4) {
        do new_buffer(GL_COPY_WRITE_BUFFER, size, NULL);
        while (count++ < MOST_BUFFERS && glGetError() != GL_OUT_OF_MEMORY);
    }
    CHECK(count < MOST_BUFFERS);
}

static void check_a_draw_after_a_refusal(void (*before)(void)) {
    const int limits_mib[] = {400, 1030};
    for (int i = 0; i < COUNT(limits_mib); i++) WITH_MIB(limits_mib[i]) {
        pretend_to_have_cores(32);
        if (before) before();
        allocate_until_refused();
        for (int frame = 0; frame < 2; frame++) check_a_large_draw();
    }
}

static void draw_and_idle(void) {
    check_a_large_draw();
    while (process_status("Threads") > 1) usleep(50000);
}

TEST(a_draw_follows_out_of_memory_before_any_worker_has_started) { check_a_draw_after_a_refusal(NULL); }
TEST(a_draw_follows_out_of_memory_while_workers_live) { check_a_draw_after_a_refusal(check_a_large_draw); }
TEST(a_draw_follows_out_of_memory_after_workers_have_ended) { check_a_draw_after_a_refusal(draw_and_idle); }

// The limit is the program's to change, and workers that start later must heed it.
TEST(a_limit_that_is_set_after_the_first_draw_is_heeded) {
    if (!is_skipped_under_valgrind()) IN_CHILD {
        pretend_to_have_cores(32);
        glDrawArrays(GL_POINTS, 0, 1);
        glFinish();
        limit_memory(400);
        check_a_large_draw();
        void *volatile half = malloc(200 * MIB);
        CHECK(half);
    }
}
