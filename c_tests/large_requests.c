// Calls whose arguments are small beside the memory that they ask for.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

enum { MIB = 1 << 20 };

// Runs the next statement in a child that may take only so much more memory. valgrind would need more itself.
#define WITH_MIB(more) \
    if (!is_under_valgrind()) IN_CHILD for (bool once_ = (limit_memory(more), true); once_; once_ = false)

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
