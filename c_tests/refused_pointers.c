// A call that is refused for a count, a name or an enumerant does not follow its pointers.
#include <sys/mman.h>
#include <unistd.h>

#include "check.h"
#include "random/catalog.h"

// The first byte of a page that cannot be read. The page before it can.
static void *forbidden(void) {
    size_t page = sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages + page, page, PROT_NONE);
    return pages + page;
}

TEST(arrays_of_names) {
    void *wild = forbidden();
    GLuint program = glCreateProgram(), out[1];
    GLint too_many = get_integer(GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS) + 1;
    CHECK_ERROR(glTransformFeedbackVaryings(program, too_many, wild, GL_SEPARATE_ATTRIBS), GL_INVALID_VALUE);
    CHECK_ERROR(glTransformFeedbackVaryings(program, 1, wild, GL_RGBA), GL_INVALID_ENUM);
    CHECK_ERROR(glTransformFeedbackVaryings(program + 1, 1, wild, GL_SEPARATE_ATTRIBS), GL_INVALID_VALUE);
    CHECK_ERROR(glGetUniformIndices(program + 1, 1, wild, out), GL_INVALID_VALUE);
    CHECK_ERROR(glGetActiveUniformsiv(program, 1, wild, GL_RGBA, (GLint *)out), GL_INVALID_ENUM);
    CHECK_ERROR(glShaderSource(program, 1, wild, wild), GL_INVALID_OPERATION);
}

TEST(strings) {
    void *wild = forbidden();
    GLuint program = glCreateProgram();
    CHECK_ERROR(glBindAttribLocation(program, 1000, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glBindFragDataLocation(program, 1000, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glBindFragDataLocationIndexed(program, 0, 2, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glGetAttribLocation(program, wild), GL_INVALID_OPERATION);
    CHECK_ERROR(glGetUniformLocation(program, wild), GL_INVALID_OPERATION);
    CHECK_ERROR(glGetFragDataLocation(program, wild), GL_INVALID_OPERATION);
    CHECK_ERROR(glGetUniformBlockIndex(program + 1, wild), GL_INVALID_VALUE);
    for (int length = -1; length <= 1; length += 2) {
        CHECK_ERROR(glDebugMessageInsert(GL_RGBA, GL_DEBUG_TYPE_OTHER, 0, GL_DEBUG_SEVERITY_LOW, length, wild), GL_INVALID_ENUM);
        CHECK_ERROR(glPushDebugGroup(GL_RGBA, 0, length, wild), GL_INVALID_ENUM);
        CHECK_ERROR(glObjectLabel(GL_RGBA, program, length, wild), GL_INVALID_ENUM);
    }
    CHECK_ERROR(glObjectLabel(GL_PROGRAM, program, 1 << 20, wild), GL_INVALID_VALUE);
}

TEST(arrays_of_draws_and_bindings) {
    void *wild = forbidden();
    CHECK_ERROR(glMultiDrawArrays(GL_RGBA, wild, wild, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glMultiDrawElements(GL_POINTS, wild, GL_FLOAT, wild, 1), GL_INVALID_ENUM);
    CHECK_ERROR(glMultiDrawElementsBaseVertex(GL_RGBA, wild, GL_UNSIGNED_INT, wild, 1, wild), GL_INVALID_ENUM);
    CHECK_ERROR(glDrawBuffers(1000, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glBindTextures(0, 1000, wild), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindBuffersRange(GL_UNIFORM_BUFFER, 0, 1000, wild, wild, wild), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindVertexBuffers(0, 1000, wild, wild, wild), GL_INVALID_OPERATION);
    CHECK_ERROR(glInvalidateFramebuffer(GL_RGBA, 1, wild), GL_INVALID_ENUM);
    CHECK_ERROR(glDebugMessageControl(GL_RGBA, GL_DONT_CARE, GL_DONT_CARE, 1, wild, GL_TRUE), GL_INVALID_ENUM);
    CHECK_ERROR(glCallLists(1, GL_RGBA, wild), GL_INVALID_ENUM);
}

TEST(bytes_and_pixels) {
    void *wild = forbidden();
    new_buffer(GL_ARRAY_BUFFER, 4, NULL);
    CHECK_ERROR(glBufferData(GL_ARRAY_BUFFER, 4, wild, GL_RGBA), GL_INVALID_ENUM);
    CHECK_ERROR(glBufferSubData(GL_ARRAY_BUFFER, 0, 5, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glClearBufferSubData(GL_ARRAY_BUFFER, GL_R8, 0, 5, GL_RED, GL_UNSIGNED_BYTE, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, -1, GL_RGBA, 1, 1, 0, GL_RGBA, GL_FLOAT, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glPixelMapfv(GL_PIXEL_MAP_R_TO_R, 1000, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glMap1f(GL_MAP1_VERTEX_3, 0, 1, 3, 1000, wild), GL_INVALID_VALUE);
    CHECK_ERROR(glClearBufferfv(GL_RGBA, 0, wild), GL_INVALID_ENUM);
}

TEST(the_vector_of_another_command_is_not_read_whole) {
    GLfloat *one = (GLfloat *)forbidden() - 1;
    GLuint sampler;
    glGenSamplers(1, &sampler);
    CHECK_ERROR(glFogfv(GL_POSITION, one), GL_INVALID_ENUM);
    CHECK_ERROR(glLightfv(GL_LIGHT0, GL_EMISSION, one), GL_INVALID_ENUM);
    CHECK_ERROR(glLightModelfv(GL_AMBIENT, one), GL_INVALID_ENUM);
    CHECK_ERROR(glMaterialfv(GL_FRONT, GL_SPOT_DIRECTION, one), GL_INVALID_ENUM);
    CHECK_ERROR(glTexEnvfv(GL_TEXTURE_ENV, GL_FOG_COLOR, one), GL_INVALID_ENUM);
    CHECK_ERROR(glTexGenfv(GL_S, GL_TEXTURE_ENV_COLOR, one), GL_INVALID_ENUM);
    CHECK_ERROR(glSamplerParameterfv(sampler, GL_TEXTURE_SWIZZLE_RGBA, one), GL_INVALID_ENUM);
}

// These take one value by its address, which is read as if it had been passed itself.
static const char TAKES_A_VALUE[] = "^gl(ClipPlane|.*P[1-4]uiv|(MultiTexCoord|VertexAttrib[IL]?)[1-4]|"
                                    "(Fog|Light|LightModel|Material|Tex(Env|Gen)|(Point|Sampler|Tex|Texture)Parameter)I?u?[dfix]v)";

TEST(any_function_that_is_given_unknown_enumerants_and_names) {
    typedef uintptr_t N;
    typedef void Any(N, N, N, N, N, N, N, N, N, N, N, N, N, N, N);
    enum { UNKNOWN = 0x7654 };
    N wild = (N)forbidden();
    int refused = 0;
    load_catalog();
    for (const struct Function *function = catalog.functions; function < catalog.functions + catalog.function_count; function++) {
        N n[MOST_PARAMETERS] = {0}, *next = n;
        bool has_pointer = false, has_unknown = false;
        for (const struct Parameter *own = function->parameters; own < function->parameters + function->parameter_count; own++) {
            bool is_unknown = !own->stars && (matches(own->type, "^GL(enum|uint|handleARB)$") || !strcmp(own->name, "location"));
            has_pointer |= own->stars, has_unknown |= is_unknown;
            // Reals travel in other registers, and any will do.
            if (own->stars || !matches(own->type, "float|double|clamp")) *next++ = own->stars ? wild : is_unknown ? UNKNOWN : 1;
        }
        if (!has_pointer || !has_unknown || matches(function->name, TAKES_A_VALUE)) continue;
        ((Any *)function->address)(n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8], n[9], n[10], n[11], n[12], n[13], n[14]);
        refused += glGetError() != GL_NO_ERROR;
    }
    CHECK(refused > 300);
}
