// Running out of memory, the cap on what is queued, and leaks.
//
// FULL_SIZE=1 makes a million draws and ten thousand cycles, which takes long in an unoptimized build.

#define _GNU_SOURCE
#include <malloc.h>

#include "check.h"
#include "host.h"

// docs/reliability.md states the cap.
enum { THREADS = 2, QUEUE_CAP_MIB = 96 + 32 * THREADS, MIB = 1 << 20 };

static const char *const COLORED = "#version 330\n uniform vec4 colors[200]; uniform int pick; out vec4 color;\n"
                                   "void main() { color = colors[pick]; }";
// Each instance is a triangle over the middle pixel.
static const char *const SPECKS =
    "#version 330\n uniform float size = 0.1;\n"
    "void main() { gl_Position = vec4((vec2(gl_VertexID % 3 & 1, gl_VertexID % 3 >> 1) - 0.25) * size, 0, 1); }";

static int scaled(int usual, int full) { return getenv("FULL_SIZE") ? full : usual; }

static GLuint use_specks(void) {
    GLuint program = use_program(SPECKS, COLORED);
    glUniform4f(glGetUniformLocation(program, "colors[0]"), 0, 1, 0, 1);
    return program;
}

static void check_the_context_carries_on(void) {
    CHECK_NO_ERROR();
    glClear(GL_COLOR_BUFFER_BIT);
    use_specks();
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 100000);
    CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
}

static void bind_new(void (*generate)(GLsizei, GLuint *), void (*bind)(GLenum, GLuint), GLenum target) {
    GLuint name;
    generate(1, &name);
    bind(target, name);
}

TEST(what_is_too_large_is_refused_and_the_old_storage_stays) {
    IN_CHILD {
        bind_new(glGenBuffers, glBindBuffer, GL_ARRAY_BUFFER);
        bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
        bind_new(glGenTextures, glBindTexture, GL_TEXTURE_3D);
        bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
        glBufferData(GL_ARRAY_BUFFER, 4, "old", GL_STATIC_DRAW);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "old");
        CHECK_ERROR(glBufferData(GL_ARRAY_BUFFER, PTRDIFF_MAX, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA32F, 2048, 2048, 2048), GL_OUT_OF_MEMORY);
        limit_memory(400);
        CHECK_ERROR(glBufferData(GL_ARRAY_BUFFER, 1 << 30, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glBufferStorage(GL_ARRAY_BUFFER, 1 << 30, NULL, 0), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16384, 16384, 0, GL_RGBA, GL_FLOAT, NULL), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 16384, 16384), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 16384, 16384), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glCopyPixels(0, 0, 16384, 16384, GL_COLOR), GL_OUT_OF_MEMORY);
        int saved = listen_to_stderr();
        CHECK(!vertiglCreateContext(16384, 16384, 0, NULL));
        CHECK(strstr(stop_listening(saved), "not enough memory"));

        char buffer[4] = "", texture[4] = "";
        glGetBufferSubData(GL_ARRAY_BUFFER, 0, 4, buffer);
        glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, texture);
        CHECK_STRING(buffer, "old");
        CHECK_STRING(texture, "old");
        check_the_context_carries_on();
    }
}

TEST(a_context_carries_on_when_its_objects_have_taken_all_they_can) {
    IN_CHILD {
        limit_memory(400);
        int count = 0;
        for (int size = 64 * MIB; size >= 4096; size /= 4) {
            do {
                bind_new(glGenBuffers, glBindBuffer, GL_ARRAY_BUFFER);
                glBufferData(GL_ARRAY_BUFFER, size, NULL, GL_STATIC_DRAW);
            } while (count++ < 100000 && glGetError() != GL_OUT_OF_MEMORY);
        }
        CHECK(count < 100000);
        check_the_context_carries_on();
    }
}

TEST(an_accumulation_buffer_that_does_not_fit_is_refused) {
    IN_CHILD {
        vertiglMakeCurrent(vertiglCreateContext(5000, 5000, VERTIGL_COMPATIBILITY, NULL));
        limit_memory(200);
        CHECK_ERROR(glClear(GL_ACCUM_BUFFER_BIT), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glAccum(GL_ADD, 1), GL_OUT_OF_MEMORY);
    }
}

// Runs the next statement in a child, whose memory must at no time grow by more than the cap.
#define WITHIN_THE_CAP WITHIN_MIB(QUEUE_CAP_MIB)
#define WITHIN_MIB(most) IN_CHILD for (long before_ = start_measuring(); before_; check_growth(before_, most), before_ = 0)

static long start_measuring(void) {
    setenv("VERTIGL_THREADS", (char[]){'0' + THREADS, 0}, true);
    limit_memory(2000);
    return process_status("VmRSS");
}

static void check_growth(long before, int most) {
    glFinish();
    CHECK_NO_ERROR();
    long grown = (process_status("VmHWM") - before) / 1024;
    if (getenv("FULL_SIZE")) printf("%s: %ld MiB\n", harness.current->name, grown);
    CHECK_MESSAGE(grown <= most, "memory grew by %ld MiB", grown);
}

TEST(draws_without_a_flush_stay_within_the_cap) {
    WITHIN_THE_CAP {
        GLint unused_color = glGetUniformLocation(use_specks(), "colors[1]");
        for (int i = 0; i < scaled(80000, 1000000); i++) {
            glUniform4f(unused_color, i, 0, 0, 0);
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
        CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
    }
}

TEST(queued_draws_keep_only_what_they_show) {
    WITHIN_MIB(22) {
        use_program("#version 330\n void main() { gl_Position = vec4(0, 0, 0, 1); }", NULL);
        for (int i = 0; i < 150000; i++) glDrawArrays(GL_POINTS, 0, 1);
    }
}

TEST(changes_of_state_under_many_samplers_stay_within_the_cap) {
    WITHIN_THE_CAP {
        char sum[1500] = "vec4(0)", vertex[2000], fragment[2000];
        for (int i = 0; i < 32; i++) sprintf(strchr(sum, 0), " + texelFetch(images[%d], ivec2(0), 0)", i);
        sprintf(vertex, "#version 130\n uniform sampler2D images[32]; void main() { gl_Position = %s; }", sum);
        sprintf(fragment, "#version 130\n uniform sampler2D images[32]; void main() { gl_FragColor = %s; }", sum);
        use_program(vertex, fragment);
        glEnable(GL_SCISSOR_TEST);
        for (int i = 0; i < 10000; i++) {
            glScissor(i % 2, 0, SIZE, SIZE);
            glDrawArrays(GL_POINTS, 0, 1);
        }
    }
}

TEST(programs_deleted_without_a_flush_stay_within_the_cap) {
    WITHIN_THE_CAP {
        char source[8000] = "#version 330\n uniform vec4 gain; out vec4 color; void main() { color = gain;";
        for (int i = 0; i < 200; i++) strcat(source, " color = color * gain + gain;");
        strcat(source, " }");
        GLuint vertex = compile_shader(GL_VERTEX_SHADER, "void main() { gl_Position = vec4(2, 2, 2, 1); }");
        for (int i = 0; i < 2500; i++) {
            GLuint program = glCreateProgram(), fragment = compile_shader(GL_FRAGMENT_SHADER, source);
            glAttachShader(program, vertex);
            glAttachShader(program, fragment);
            link_and_use(program);
            glDrawArrays(GL_POINTS, 0, 1);
            glDeleteShader(fragment);
            glDeleteProgram(program);
        }
    }
}

TEST(replaced_buffers_and_textures_stay_within_the_cap) {
    static float data[MIB] = {-1, -1, 1, -1, 0, 1};
    WITHIN_THE_CAP {
        bind_new(glGenBuffers, glBindBuffer, GL_ARRAY_BUFFER);
        glVertexPointer(2, GL_FLOAT, 0, NULL);
        glEnableClientState(GL_VERTEX_ARRAY);
        for (int i = 0; i < 100; i++) {
            glBufferData(GL_ARRAY_BUFFER, sizeof data, data, GL_STREAM_DRAW);
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
        glEnable(GL_TEXTURE_2D);
        for (GLuint name = 1; name < 100; name++) {
            glBindTexture(GL_TEXTURE_2D, name);
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, 512, 512, 0, GL_RGBA, GL_FLOAT, data);
            glDrawArrays(GL_TRIANGLES, 0, 3);
            glDeleteTextures(1, &name);
        }
    }
}

// Sixty-four words for each vertex make few instances enormous.
static GLuint assemble_wide_points(void) {
    return assemble_program("#version 330\n out vec4 wide[16];\n"
                            "void main() { gl_Position = vec4(0.01, 0.01, 0, 1); for (int i = 0; i < 16; i++) wide[i] = vec4(0, 1, 0, 1); }",
                            "#version 330\n in vec4 wide[16]; uniform int pick; out vec4 color; void main() { color = wide[pick]; }");
}

TEST(an_enormous_draw_stays_within_the_cap) {
    WITHIN_THE_CAP {
        link_and_use(assemble_wide_points());
        glEnable(GL_DEPTH_TEST);
        glClear(GL_DEPTH_BUFFER_BIT);
        glDrawArraysInstanced(GL_POINTS, 0, 8, scaled(100000, 1000000));
        CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
    }
}

// Each point becomes four more vertices.
TEST(an_enormous_draw_of_large_points_stays_within_the_cap) {
    WITHIN_THE_CAP {
        link_and_use(assemble_wide_points());
        glPointSize(2);
        glEnable(GL_DEPTH_TEST);
        glDrawArraysInstanced(GL_POINTS, 0, 8, scaled(20000, 1000000));
    }
}

TEST(an_enormous_draw_that_overflows_transform_feedback_stays_within_the_cap) {
    WITHIN_THE_CAP {
        GLuint program = assemble_wide_points();
        glTransformFeedbackVaryings(program, 1, (const char *[]){"wide"}, GL_INTERLEAVED_ATTRIBS);
        link_and_use(program);
        bind_new(glGenBuffers, glBindBuffer, GL_TRANSFORM_FEEDBACK_BUFFER);
        glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 1024, NULL, GL_STREAM_READ);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 1);
        glEnable(GL_RASTERIZER_DISCARD);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArraysInstanced(GL_POINTS, 0, 8, scaled(100000, 1000000));
        float last[4];
        glEndTransformFeedback();
        glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 1008, sizeof last, last);
        CHECK_NEAR(last[1], 1, 0);
    }
}

TEST(draws_that_are_captured_and_rasterized_stay_within_the_cap) {
    WITHIN_THE_CAP {
        GLuint program = assemble_program("#version 330\n out vec4 wide[16];\n"
                                          "void main() { gl_Position = vec4(0, 0, 0, 1); wide[0] = vec4(1); }", NULL);
        glTransformFeedbackVaryings(program, 1, (const char *[]){"wide"}, GL_INTERLEAVED_ATTRIBS);
        link_and_use(program);
        bind_new(glGenBuffers, glBindBuffer, GL_TRANSFORM_FEEDBACK_BUFFER);
        glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 1024, NULL, GL_STREAM_READ);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 1);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, 800000);
        glEndTransformFeedback();
    }
}

TEST(an_enormous_selection_stays_within_the_cap) {
    WITHIN_THE_CAP {
        GLuint hits[4];
        use_specks();
        glSelectBuffer(COUNT(hits), hits);
        glRenderMode(GL_SELECT);
        glDrawArraysInstanced(GL_TRIANGLES, 0, 3, scaled(1100000, 8000000));
        CHECK_EQ(glRenderMode(GL_RENDER), 1);
    }
}

TEST(a_draw_of_many_short_strips_never_lists_them_all) {
    enum { INDICES = 5 * MIB / 2 };
    WITHIN_MIB(22) {
        bind_new(glGenBuffers, glBindBuffer, GL_ELEMENT_ARRAY_BUFFER);
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, INDICES, NULL, GL_STATIC_DRAW);
        glClearBufferData(GL_ELEMENT_ARRAY_BUFFER, GL_RG8UI, GL_RG_INTEGER, GL_UNSIGNED_BYTE, "\1\0");
        glEnable(GL_PRIMITIVE_RESTART);
        use_program("void main() { gl_Position = vec4(2, 2, 2, 1); }", NULL);
        glDrawElements(GL_POINTS, INDICES, GL_UNSIGNED_BYTE, NULL);
    }
}

TEST(many_long_stippled_lines_stay_within_the_cap) {
    WITHIN_THE_CAP {
        vertiglMakeCurrent(vertiglCreateContext(2000, 2, VERTIGL_COMPATIBILITY, NULL));
        use_program("#version 330\n void main() { gl_Position = vec4(gl_VertexID * 2 - 1, -0.5, 0, 1); }", NULL);
        glLineStipple(1, 0x5555);
        glEnable(GL_LINE_STIPPLE);
        glDrawArraysInstanced(GL_LINES, 0, 2, 1500);
    }
}

TEST(a_long_stippled_strip_stays_within_the_cap) {
    WITHIN_THE_CAP {
        vertiglMakeCurrent(vertiglCreateContext(2000, 2, VERTIGL_COMPATIBILITY, NULL));
        use_program("#version 330\n void main() { gl_Position = vec4(gl_VertexID % 2 * 2 - 1, -0.5, 0, 1); }", NULL);
        glLineStipple(1, 0x5555);
        glEnable(GL_LINE_STIPPLE);
        glDrawArrays(GL_LINE_STRIP, 0, 1500);
    }
}

// Each triangle covers half the viewport, and each clip distance cuts a sliver off it.
static void use_wide_triangles(void) {
    use_program("#version 330\n flat out vec4 wide[6]; out float gl_ClipDistance[8];\n"
                "void main() { gl_Position = vec4(gl_VertexID % 3 & 1, gl_VertexID % 3 >> 1, 0.5, 1) * 2 - 1;\n"
                "  for (int i = 0; i < 8; i++) gl_ClipDistance[i] = gl_Position.x + 0.99 - 0.01 * i;\n"
                "  for (int i = 0; i < 6; i++) wide[i] = vec4(1); }",
                "#version 330\n flat in vec4 wide[6]; uniform int pick; out vec4 color; void main() { color = wide[pick]; }");
}

// Each dash of each edge becomes four more vertices.
TEST(stippled_outlines_stay_within_the_cap) {
    WITHIN_THE_CAP {
        vertiglMakeCurrent(vertiglCreateContext(2000, 2, VERTIGL_COMPATIBILITY, NULL));
        glViewport(0, 0, 2000, 2000);
        use_wide_triangles();
        glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
        glLineStipple(1, 0x5555);
        glEnable(GL_LINE_STIPPLE);
        glDrawArrays(GL_TRIANGLES, 0, 3 * 200);
    }
}

// What these take grows with the threads, so the cap's fixed part must not hide it.
TEST(outlined_and_clipped_triangles_go_in_smaller_chunks) {
    for (int clips = 0; clips < 2; clips++) WITHIN_MIB(90) {
        use_wide_triangles();
        glViewport(0, 0, 2, 2);
        glPolygonMode(GL_FRONT_AND_BACK, clips ? GL_FILL : GL_LINE);
        for (int plane = 0; plane < 8 * clips; plane++) glEnable(GL_CLIP_DISTANCE0 + plane);
        glDrawArrays(GL_TRIANGLES, 0, 3 * 100000);
    }
}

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
