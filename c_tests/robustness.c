// Wild but well-addressed calls have the results that docs/reliability.md states. Buffers and images end
// at guard pages here, so a stray access faults. random_calls.c looks for crashes more widely.

#define _GNU_SOURCE
#include <float.h>
#include <limits.h>
#include <malloc.h>

#include "check.h"
#include "host.h"
#include "random/guarded_heap.h"

__attribute__((constructor)) static void start(void) { guard_the_heap(); }

static const char *const COVER = "#version 330\n flat out vec4 value; layout(location = 1) in vec4 given;\n"
                                 "void main() { gl_Position = vec4(0.01, 0.01, 0, 1); value = given; }";
static const char *const SHOW = "#version 330\n flat in vec4 value; out vec4 color; void main() { color = value; }";
static const int WILD[] = {-1, 4, 5, 1000, 1 << 20, 1 << 28, INT_MAX, INT_MIN};

// Whether the point that `draw` shows has this red, which starts out otherwise.
#define CHECK_RED(draw, red)                  \
    do {                                      \
        GLubyte pixel[4];                     \
        glClearColor(0.5, 0, 0, 0);           \
        glClear(GL_COLOR_BUFFER_BIT);         \
        draw;                                 \
        glReadPixels(SIZE / 2, SIZE / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel); \
        CHECK_EQ(pixel[0], red);              \
    } while (0)

TEST(vertices_outside_their_buffer_read_as_zeros) {
    use_program(COVER, SHOW);
    GLuint buffer = new_buffer(GL_ARRAY_BUFFER, 16, (float[]){1, 1, 1, 1});
    glVertexAttribPointer(1, 1, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
    CHECK_RED(glDrawArrays(GL_POINTS, 3, 1), 255);
    for (int i = 0; i < COUNT(WILD); i++) {
        if (WILD[i] > 0) CHECK_RED(glDrawArrays(GL_POINTS, WILD[i], 1), 0);
        CHECK_RED(glDrawElements(GL_POINTS, 1, GL_UNSIGNED_INT, &WILD[i]), 0);
        CHECK_RED(glDrawElementsBaseVertex(GL_POINTS, 1, GL_UNSIGNED_BYTE, "", WILD[i]), 0);
    }
    glVertexAttribDivisor(1, 1);
    for (int i = 0; i < COUNT(WILD); i++) CHECK_RED(glDrawArraysInstancedBaseInstance(GL_POINTS, 0, 1, 1, WILD[i]), 0);
    const GLintptr offsets[] = {13, 16, 1LL << 32, INT64_MAX};
    for (int i = 0; i < COUNT(offsets); i++) {
        glBindVertexBuffer(1, buffer, offsets[i], 4);
        CHECK_RED(glDrawArrays(GL_POINTS, 0, 1), 0);
    }
}

TEST(indices_outside_their_buffer_are_not_drawn) {
    use_program(COVER, SHOW);
    glVertexAttrib1f(1, 1);
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, 6, "\0\0\0\0\0");
    CHECK_RED(glDrawElements(GL_POINTS, INT_MAX, GL_UNSIGNED_INT, NULL), 255);
    CHECK_RED(glDrawElements(GL_POINTS, INT_MAX, GL_UNSIGNED_INT, (void *)4), 128);
    CHECK_RED(glDrawElements(GL_POINTS, 1, GL_UNSIGNED_INT, (void *)-4), 128);
}

// Every element is 1 and everything around them is 0.5, so the result shows what was reached.
TEST(shader_indices_stay_inside_their_arrays) {
    const char *const reads[] = {"list[i]", "local[i]", "in_block[i]", "vec4(1)[i]", "mat2(1, 1, 1, 1)[i][i]",
                                 "(local[i] = 1.0) * before * 2.0", "texelFetch(image, ivec2(i), 0).r",
                                 "texelFetch(image, ivec2(0), i).r", "texelFetch(line, i).r"};
    GLuint ones = new_buffer(GL_UNIFORM_BUFFER, 64, (float[16]){[0 ... 15] = 1});
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, ones);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "\xff\xff\xff\xff");
    glActiveTexture(GL_TEXTURE1);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_RGBA32F, ones);
    for (int read = 0; read < COUNT(reads); read++) {
        char source[1000];
        snprintf(source, sizeof source,
                 "#version 330\n uniform float first = 0.5, list[4] = float[](1, 1, 1, 1), last = 0.5; uniform int i;\n"
                 "layout(std140) uniform Block { float in_block[4]; }; uniform sampler2D image; uniform samplerBuffer line;\n"
                 "out vec4 color; void main() { float before = first, local[4] = list, after = last;\n"
                 "  float value = %s; color = vec4(value, before, after, 1); }", reads[read]);
        GLuint program = use_program(COVER, source);
        glUniform1i(glGetUniformLocation(program, "line"), 1);
        for (int i = 0; i < COUNT(WILD); i++) {
            GLubyte pixel[4];
            glUniform1i(glGetUniformLocation(program, "i"), WILD[i]);
            glDrawArrays(GL_POINTS, 0, 1);
            glReadPixels(SIZE / 2, SIZE / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
            CHECK_MESSAGE((pixel[0] == 0 || pixel[0] == 255) && pixel[1] == 128 && pixel[2] == 128,
                          "%s at %d gives %d %d %d", reads[read], WILD[i], pixel[0], pixel[1], pixel[2]);
        }
    }
}

TEST(wild_coordinates_write_nothing_outside_the_scissor) {
    const float wild[] = {NAN, INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, 1e9, -1e9, 1e-42, 0, 0.5, -1};
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 3, 5, 0, GL_RGBA, GL_UNSIGNED_BYTE, (int[15]){[0 ... 14] = -1});
    glGenerateMipmap(GL_TEXTURE_2D);
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_SCISSOR_TEST);
    glScissor(SIZE / 2, 0, SIZE / 2, SIZE);
    unsigned state = 1;
    for (GLenum mode = GL_POINTS; mode <= GL_POLYGON; mode++) {
        glPointSize(1 + mode * 30);
        glLineWidth(1 + mode * 30);
        glBegin(mode);
        for (int vertex = 0; vertex < 600; vertex++) {
            float values[8];
            for (int i = 0; i < COUNT(values); i++) values[i] = wild[(state = state * 1103515245 + 12345) / 65536 % COUNT(wild)];
            glTexCoord4fv(values + 4);
            glVertex4fv(values);
        }
        glEnd();
    }
    CHECK_RECT(0, 0, SIZE / 2, SIZE, 0, 0, 0, 0);
}

TEST(a_depth_that_is_not_a_number_is_stored_as_zero) {
    GLuint texture, framebuffer;
    float depth;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT32F, 1, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT, &(float){NAN});
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
    glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    CHECK_NEAR(depth, 0, 0);

    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    glRectf(-1, -1, 1, 1);
    glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    CHECK_NEAR(depth, 0.5, 0);

    glEnable(GL_DEPTH_CLAMP);
    glDepthRange(NAN, NAN);
    glRectf(-1, -1, 1, 1);
    glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    CHECK_NEAR(depth, 0, 0);
}

TEST(a_huge_triangle_is_clipped_and_one_with_a_nan_is_dropped) {
    const float sizes[] = {1e3, 1e6, 1e9, 1e12, NAN};
    for (int i = 0; i < COUNT(sizes); i++) {
        glClear(GL_COLOR_BUFFER_BIT);
        // Its one near edge runs up the middle.
        glBegin(GL_TRIANGLES);
        glVertex2f(0, -sizes[i]);
        glVertex2f(sizes[i], 0);
        glVertex2f(0, sizes[i]);
        glEnd();
        int level = isnan(sizes[i]) ? 0 : 255;
        CHECK_RECT(0, 0, SIZE / 2, SIZE, 0, 0, 0, 0);
        CHECK_RECT(SIZE / 2, 0, SIZE / 2, SIZE, level, level, level, level);
    }
}

TEST(queued_draws_keep_the_objects_that_are_deleted) {
    GLuint program = use_program(COVER, "#version 330\n uniform sampler2D image; uniform Block { vec4 tint; };\n"
                                        "flat in vec4 value; out vec4 color;\n"
                                        "void main() { color = texture(image, vec2(0)) + tint + value; }");
    GLuint texture, buffers[] = {
        new_buffer(GL_ARRAY_BUFFER, 16, (float[]){1, 0, 0, 0}),
        new_buffer(GL_UNIFORM_BUFFER, 16, (float[]){0, 1, 0, 0}),
        new_buffer(GL_ELEMENT_ARRAY_BUFFER, 1, ""),
    };
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffers[1]);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(1);
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "\0\0\xff\xff");
    glDrawElements(GL_POINTS, 1, GL_UNSIGNED_BYTE, NULL);
    glDeleteBuffers(COUNT(buffers), buffers);
    glDeleteTextures(1, &texture);
    glUseProgram(0);
    glDeleteProgram(program);
    glDisableVertexAttribArray(1);
    // Another draw makes the context forget the state of the last.
    glRectf(-1, -1, -0.9, -0.9);
    CHECK_PIXEL(SIZE / 2, SIZE / 2, 255, 255, 255, 255);
}

TEST(a_feedback_loop_reads_only_its_texture) {
    enum { SIDE = 200 };
    GLuint texture, framebuffer;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, SIDE, SIDE);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    glViewport(0, 0, SIDE, SIDE);
    glClearColor(0, 1, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glFinish();
    use_program(NULL, "uniform sampler2D image; void main() { gl_FragColor = texture2D(image, gl_FragCoord.yx * 0.37); }");
    glRectf(-1, -1, 1, 1);
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 10, 10, 0, 0, 150, 150);
    glBlitFramebuffer(0, 0, 150, 150, 10, 10, SIDE, SIDE, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    CHECK_RECT(0, 0, SIDE, SIDE, 0, 255, 0, 255);
}

TEST(new_storage_shows_no_earlier_memory) {
    enum { SIDE = 32, BYTES = SIDE * SIDE * 4 };
    static const GLubyte zeros[BYTES];
    GLubyte earlier[BYTES], found[BYTES];
    memset(earlier, 0xA5, BYTES);
    // Whatever malloc returns is filled with a pattern.
    mallopt(M_PERTURB, 0x5A);
    new_buffer(GL_ARRAY_BUFFER, BYTES, earlier);
    glBufferData(GL_ARRAY_BUFFER, BYTES, NULL, GL_STATIC_DRAW);
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, BYTES, found);
    CHECK(!memcmp(found, zeros, BYTES));

    for (int level = 0; level < 2; level++) {
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, SIDE >> level, SIDE >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, earlier);
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, SIDE >> level, SIDE >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        glGetTexImage(GL_TEXTURE_2D, level, GL_RGBA, GL_UNSIGNED_BYTE, found);
        CHECK(!memcmp(found, zeros, BYTES));
    }

    GLuint renderbuffer, framebuffer;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
    glClearColor(1, 1, 1, 1);
    for (int round = 0; round < 2; round++) {
        glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, SIDE, SIDE);
        CHECK_RECT(0, 0, SIDE, SIDE, 0, 0, 0, 0);
        glClear(GL_COLOR_BUFFER_BIT);
    }
    mallopt(M_PERTURB, 0);
}

TEST(a_list_that_calls_itself_twice_ends) {
    IN_CHILD {
        alarm(60);
        glNewList(1, GL_COMPILE);
        glCallList(1);
        glCallList(1);
        glEndList();
        glNewList(2, GL_COMPILE);
        glPointSize(3);
        glEndList();
        glCallLists(2, GL_UNSIGNED_BYTE, "\1\2");
        CHECK_INTEGER(GL_POINT_SIZE, 3);
    }
}

TEST(counts_that_would_fill_the_memory_are_refused) {
    IN_CHILD {
        alarm(60);
        // A failure here should not take the machine with it.
        limit_memory(4000);
        CHECK_ERROR(glGenLists(INT_MAX), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glEvalMesh1(GL_LINE, INT_MIN, INT_MAX), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glEvalMesh2(GL_FILL, 0, 100000, 0, 100000), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glEvalMesh2(GL_LINE, 1, 0, INT_MIN, INT_MAX), GL_NO_ERROR);
        new_buffer(GL_ARRAY_BUFFER, 16, NULL);
        glVertexPointer(2, GL_FLOAT, 0, NULL);
        glEnableClientState(GL_VERTEX_ARRAY);
        glNewList(1, GL_COMPILE);
        CHECK_ERROR(glDrawArrays(GL_POINTS, 0, INT_MAX), GL_OUT_OF_MEMORY);
        glEndList();
    }
}
