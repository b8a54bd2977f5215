// Creating and destroying leaks no memory, code pages, threads or descriptors.
//
// FULL_SIZE=1 makes ten thousand cycles.

#define _GNU_SOURCE
#include <malloc.h>

#include "check.h"
#include "host.h"

struct Holdings {
    long heap_bytes, code_bytes, threads, descriptors;
};

static struct Holdings holdings(void) {
    // The blocks in glibc's caches count as used, so fill those first.
    for (int size = 16; size < 1100; size += 16) {
        void *volatile blocks[20];
        for (int i = 0; i < COUNT(blocks); i++) blocks[i] = malloc(size);
        for (int i = 0; i < COUNT(blocks); i++) free(blocks[i]);
    }
    struct mallinfo2 heap = mallinfo2();
    struct Holdings now = {.heap_bytes = heap.uordblks + heap.hblkhd, .threads = process_status("Threads")};
    FILE *maps = fopen("/proc/self/maps", "r");
    char line[1000], access[5];
    for (unsigned long start, end; fgets(line, sizeof line, maps);)
        if (sscanf(line, "%lx-%lx %4s", &start, &end, access) == 3 && access[2] == 'x') {
            CHECK_MESSAGE(access[1] != 'w', "code is writable: %s", line);
            now.code_bytes += end - start;
        }
    fclose(maps);
    DIR *descriptors = opendir("/proc/self/fd");
    while (readdir(descriptors)) now.descriptors++;
    closedir(descriptors);
    return now;
}

// Caches may fill in the first cycles. After those, nothing may grow by more than `slack` bytes.
static void check_for_leaks(void (*cycle)(int), int warm_up, int cycles, long slack) {
    IN_CHILD {
        setenv("VERTIGL_THREADS", "1", true);
        for (int i = 0; i < warm_up; i++) cycle(i);
        // valgrind has writable code of its own, and does the counting itself.
        if (is_under_valgrind()) continue;
        struct Holdings before = holdings();
        for (int i = 0; i < cycles; i++) cycle(warm_up + i);
        struct Holdings after = holdings();
        long heap = after.heap_bytes - before.heap_bytes, code = after.code_bytes - before.code_bytes;
        if (getenv("FULL_SIZE")) printf("%s: heap %+ld bytes, code %+ld\n", harness.current->name, heap, code);
        CHECK_MESSAGE(heap <= slack && code <= slack, "the heap grew by %ld bytes, and code by %ld", heap, code);
        CHECK_EQ(after.threads, before.threads);
        CHECK_EQ(after.descriptors, before.descriptors);
        CHECK_NO_ERROR();
    }
}

static void draw_with_new_objects(GLuint *program, GLuint *texture, GLuint *buffer) {
    *program = use_program("void main() { gl_Position = gl_Vertex; }",
                           "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0)); }");
    glGenTextures(1, texture);
    glBindTexture(GL_TEXTURE_2D, *texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "\x10\x20\x30\x40");
    glGenBuffers(1, buffer);
    glBindBuffer(GL_ARRAY_BUFFER, *buffer);
    glBufferData(GL_ARRAY_BUFFER, 8, (float[]){0.01, 0.01}, GL_STATIC_DRAW);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK_PIXEL(SIZE / 2, SIZE / 2, 0x10, 0x20, 0x30, 0x40);
}

static void context_cycle(int number) {
    VertiglContext *context = vertiglCreateContext(SIZE, SIZE, number % 2 ? VERTIGL_DEBUG : 0, NULL);
    vertiglMakeCurrent(context);
    GLuint program, texture, buffer;
    draw_with_new_objects(&program, &texture, &buffer);
    glNewList(1, GL_COMPILE);
    glRectf(0, 0, 1, 1);
    glEndList();
    glCallList(1);
    vertiglDestroyContext(context);
    vertiglMakeCurrent(harness.context);
}

static void object_cycle(int number) {
    GLuint program, texture, buffer, shaders[2];
    draw_with_new_objects(&program, &texture, &buffer);
    glGetAttachedShaders(program, 2, NULL, shaders);
    if (number % 2) glUseProgram(0);
    glDeleteShader(shaders[0]);
    glDeleteShader(shaders[1]);
    glDeleteProgram(program);
    glDeleteTextures(1, &texture);
    glDeleteBuffers(1, &buffer);
}

// Each is another vertex layout, and so another kernel for the same program.
static void kernel_cycle(int number) {
    static const float zeros[1000];
    if (!number) {
        use_program("#version 330\n in vec4 position; void main() { gl_Position = position; }", NULL);
        bind_new(glGenBuffers, glBindBuffer, GL_ARRAY_BUFFER);
        glBufferData(GL_ARRAY_BUFFER, sizeof zeros, zeros, GL_STATIC_DRAW);
        glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
        glEnableVertexAttribArray(0);
    }
    glVertexAttribDivisor(0, number + 1);
    glDrawArrays(GL_POINTS, 0, 1);
    glFinish();
}

TEST(contexts_leak_nothing) { check_for_leaks(context_cycle, 20, scaled(150, 10000), 4096); }
TEST(programs_textures_and_buffers_leak_nothing) { check_for_leaks(object_cycle, 64, scaled(160, 10000), 4096); }
TEST(the_cache_of_kernels_is_bounded) { check_for_leaks(kernel_cycle, 100, scaled(400, 10000), 300000); }
