// What does not fit in memory gives GL_OUT_OF_MEMORY, and the context carries on.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

enum { MIB = 1 << 20 };

static void check_the_context_carries_on(void) {
    CHECK_NO_ERROR();
    glClear(GL_COLOR_BUFFER_BIT);
    use_program("#version 330\n void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) - 0.25, 0, 10); }",
                "#version 330\n out vec4 color; void main() { color = vec4(0, 1, 0, 1); }");
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 100000);
    CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
}

TEST(what_is_too_large_is_refused_and_the_old_storage_stays) {
    WITH_MIB(400) {
        bind_new(glGenBuffers, glBindBuffer, GL_ARRAY_BUFFER);
        bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
        bind_new(glGenTextures, glBindTexture, GL_TEXTURE_3D);
        bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
        glBufferData(GL_ARRAY_BUFFER, 4, "old", GL_STATIC_DRAW);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, "old");
        CHECK_ERROR(glBufferData(GL_ARRAY_BUFFER, PTRDIFF_MAX, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glTexStorage3D(GL_TEXTURE_3D, 1, GL_RGBA32F, 2048, 2048, 2048), GL_OUT_OF_MEMORY);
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
    WITH_MIB(400) {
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
    WITH_MIB(2000) {
        vertiglMakeCurrent(vertiglCreateContext(5000, 5000, VERTIGL_COMPATIBILITY, NULL));
        limit_memory(200);
        CHECK_ERROR(glClear(GL_ACCUM_BUFFER_BIT), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glAccum(GL_ADD, 1), GL_OUT_OF_MEMORY);
    }
}

static void create_textures(GLsizei count, GLuint *names) { glCreateTextures(GL_TEXTURE_2D, count, names); }
static void create_queries(GLsizei count, GLuint *names) { glCreateQueries(GL_SAMPLES_PASSED, count, names); }

TEST(too_many_names_are_refused_and_none_is_taken) {
    void (*const makers[])(GLsizei, GLuint *) = {
        glGenBuffers,       glCreateBuffers,       glGenTextures,           create_textures,
        glGenRenderbuffers, glCreateRenderbuffers, glGenFramebuffers,       glCreateFramebuffers,
        glGenVertexArrays,  glCreateVertexArrays,  glGenTransformFeedbacks, glCreateTransformFeedbacks,
        glGenQueries,       create_queries,        glGenSamplers};
    static GLuint names[32 * MIB];
    WITH_MIB(200) {
        for (int i = 0; i < COUNT(makers); i++) {
            CHECK_ERROR(makers[i](COUNT(names), names), GL_OUT_OF_MEMORY);
            makers[i](1, names);
            CHECK(names[0] == 1 || names[0] == 2);
        }
        CHECK_ERROR(glCreateVertexArrays(200000, names), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glGenVertexArrays(200000, names), GL_NO_ERROR);
    }
}

TEST(one_text_given_many_times_is_refused) {
    static char text[MIB];
    static const char *texts[1000];
    memset(text, 'a', sizeof text - 1);
    for (int i = 0; i < COUNT(texts); i++) texts[i] = text;
    GLuint shader = glCreateShader(GL_VERTEX_SHADER), program = glCreateProgram(), indices[COUNT(texts)];
    WITH_MIB(200) {
        CHECK_ERROR(glShaderSource(shader, COUNT(texts), texts, NULL), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glTransformFeedbackVaryings(program, COUNT(texts), texts, GL_INTERLEAVED_ATTRIBS), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glGetUniformIndices(program, COUNT(texts), texts, indices), GL_OUT_OF_MEMORY);
    }
}

TEST(arrays_too_long_to_copy_are_refused) {
    enum { LENGTH = 32 * MIB };
    void *zeros = calloc(LENGTH, sizeof(void *));
    GLuint program = use_program(NULL, "uniform vec4 u; void main() { gl_FragColor = u; }");
    WITH_MIB(200) {
        CHECK_ERROR(glMultiDrawArrays(GL_POINTS, zeros, zeros, LENGTH), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glMultiDrawElements(GL_POINTS, zeros, GL_UNSIGNED_BYTE, zeros, LENGTH), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glPrioritizeTextures(LENGTH, zeros, zeros), GL_OUT_OF_MEMORY);
        CHECK_ERROR(glGetActiveUniformsiv(program, LENGTH, zeros, GL_UNIFORM_TYPE, zeros), GL_OUT_OF_MEMORY);
    }
    free(zeros);
}

TEST(a_message_that_is_too_long_is_not_copied) {
    enum { LENGTH = 256 * MIB };
    char *text = calloc(LENGTH, 1);
    WITH_MIB(200) {
        CHECK_ERROR(glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, LENGTH, text), GL_INVALID_VALUE);
        CHECK_ERROR(glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 0, GL_DEBUG_SEVERITY_HIGH,
                                         LENGTH, text), GL_INVALID_VALUE);
    }
    free(text);
}

TEST(a_very_long_row_is_converted_in_pieces) {
    enum { WIDTH = 8 * MIB, ONLY_BIT = 20003 };
    static GLubyte bits[WIDTH / 8] = {[ONLY_BIT / 8] = 0x80 >> ONLY_BIT % 8};
    WITH_MIB(200) {
        GLubyte stencil[3];
        glWindowPos2i(1 - ONLY_BIT, 0);
        glDrawPixels(WIDTH, 1, GL_STENCIL_INDEX, GL_BITMAP, bits);
        glReadPixels(0, 0, 3, 1, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, stencil);
        CHECK_NO_ERROR();
        CHECK(!memcmp(stencil, "\0\1\0", 3));
    }
}

TEST(a_draw_says_when_its_texture_cannot_be_gathered) {
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    for (int level = 0; level < 2; level++)
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, 8192 >> level, 8192 >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    use_program("void main() { gl_Position = vec4(0, 0, 0, 1); }",
                "uniform sampler2D image; void main() { gl_FragColor = 1.0 - texture2D(image, vec2(0)).aaaa; }");
    WITH_MIB(200) {
        CHECK_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_OUT_OF_MEMORY);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
        glViewport(0, 0, 1, 1);
        glDrawArrays(GL_POINTS, 0, 1);
        CHECK_PIXEL(0, 0, 255, 255, 255, 255);
    }
}

TEST(transform_feedback_takes_no_second_copy_of_its_buffer) {
    enum { BYTES = 256 * MIB, VERTEX_BYTES = 256 };
    GLuint program = assemble_program("#version 330\n out vec4 wide[16]; void main() { wide[15] = vec4(gl_VertexID); }", NULL);
    glTransformFeedbackVaryings(program, 1, (const char *[]){"wide"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, BYTES, NULL));
    glEnable(GL_RASTERIZER_DISCARD);
    WITH_MIB(200) {
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, BYTES / VERTEX_BYTES);
        glEndTransformFeedback();
        float last;
        glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, BYTES - sizeof last, sizeof last, &last);
        CHECK_EQ(last, BYTES / VERTEX_BYTES - 1);
    }
}
