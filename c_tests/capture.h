// Shows tests exactly what a vertex shader received, by capturing it with transform feedback.
#ifndef CAPTURE_H
#define CAPTURE_H

#include <stdint.h>

#include "check.h"

#define CORE_TEST(name) TEST_IN(name, VERTIGL_CORE)
#define OFFSET(bytes) ((const void *)(uintptr_t)(bytes))

enum { CAPTURE_WORDS = 1 << 16 };

static union {
    float floats[CAPTURE_WORDS];
    int32_t ints[CAPTURE_WORDS];
    uint32_t words[CAPTURE_WORDS];
} captured;

static inline GLuint buffer_with(const void *data, size_t size) {
    GLuint buffer;
    glCreateBuffers(1, &buffer);
    glNamedBufferData(buffer, size, data, GL_STATIC_DRAW);
    return buffer;
}
#define BUFFER_OF(type, ...) buffer_with((const type[]){__VA_ARGS__}, sizeof (const type[]){__VA_ARGS__})

static inline GLuint new_bound_array(void) {
    GLuint array;
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    return array;
}

static inline GLint indexed(GLenum pname, GLuint index) {
    GLint value = -12345;
    glGetIntegeri_v(pname, index, &value);
    return value;
}

static inline GLint attribute(GLuint index, GLenum pname) {
    GLint value = -12345;
    glGetVertexAttribiv(index, pname, &value);
    return value;
}

// Uses a vertex shader whose output called `seen` is captured.
static inline void use_shader(const char *text) {
    const char *output = "seen";
    char source[8192];
    snprintf(source, sizeof source,
             "#version 330\n"
             "#extension GL_ARB_gpu_shader_fp64 : require\n"
             "#extension GL_ARB_vertex_attrib_64bit : require\n"
             "#extension GL_ARB_shader_draw_parameters : require\n%s",
             text);
    GLuint program = assemble_program(source, NULL);
    glTransformFeedbackVaryings(program, 1, &output, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
}

// Captures attribute 0, declared as `type`.
static inline void show_one(const char *type) {
    char text[200];
    snprintf(text, sizeof text, "layout(location = 0) in %s a; flat out %s seen; void main() { seen = a; }", type, type);
    use_shader(text);
}

// Captures attributes 0 and 1, one float of each.
static inline void show_two(void) {
    use_shader("layout(location = 0) in float a; layout(location = 1) in float b;"
               "out vec2 seen; void main() { seen = vec2(a, b); }");
}

static GLuint capture_buffer, capture_query;

static inline void begin_capture(GLenum primitive) {
    capture_buffer = buffer_with(NULL, sizeof captured);
    glGenQueries(1, &capture_query);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, capture_buffer);
    glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, capture_query);
    glEnable(GL_RASTERIZER_DISCARD);
    glBeginTransformFeedback(primitive);
}

// Fills `captured`, and returns the number of primitives.
static inline int end_capture(void) {
    GLint primitives = -1;
    glEndTransformFeedback();
    glDisable(GL_RASTERIZER_DISCARD);
    glEndQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
    glGetQueryObjectiv(capture_query, GL_QUERY_RESULT, &primitives);
    glGetNamedBufferSubData(capture_buffer, 0, sizeof captured, &captured);
    glDeleteQueries(1, &capture_query);
    glDeleteBuffers(1, &capture_buffer);
    return primitives;
}

// Runs a draw of points, and gives how many it drew.
#define CAPTURE(draw) (begin_capture(GL_POINTS), (draw), end_capture())
#define CAPTURE_POINTS(count) CHECK_EQ(CAPTURE(glDrawArrays(GL_POINTS, 0, count)), count)

static inline int saw_floats(const float *expected, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!(fabsf(captured.floats[i] - expected[i]) <= 2e-7f * fabsf(expected[i]))) {
            fprintf(stderr, "float %zu is %.9g, not %.9g\n", i, captured.floats[i], expected[i]);
            return 0;
        }
    }
    return 1;
}

// The capture starts with these values.
#define SAW(...) CHECK(saw_floats((const float[]){__VA_ARGS__}, sizeof (const float[]){__VA_ARGS__} / sizeof(float)))
#define SAW_EXACTLY(type, ...) \
    CHECK(!memcmp(&captured, (const type[]){__VA_ARGS__}, sizeof (const type[]){__VA_ARGS__}))

// Feeds an attribute tightly packed floats, one for each vertex, through the binding of its number.
static inline void feed(GLuint index, GLuint buffer) {
    glVertexAttribFormat(index, 1, GL_FLOAT, GL_FALSE, 0);
    glVertexAttribBinding(index, index);
    glBindVertexBuffer(index, buffer, 0, sizeof(float));
    glEnableVertexAttribArray(index);
}

#endif
