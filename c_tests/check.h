// The harness of the C tests. A file includes this, and defines tests:
//
//     TEST(clearing_fills_the_image) {
//         glClearColor(1, 0, 0, 1);
//         glClear(GL_COLOR_BUFFER_BIT);
//         CHECK_PIXEL(0, 0, 255, 0, 0, 255);
//         CHECK_ERROR(glClear(1), GL_INVALID_VALUE);
//     }
//
// Each test gets a fresh headless context of SIZE x SIZE pixels, and fails if it leaves a GL error.
// tests/c_tests.rs finds it by a macro whose name ends in TEST or TEST_IN, at the start of a line.
// GL is declared by the system's headers, so the tests also check our signatures against Khronos's.

#ifndef CHECK_H
#define CHECK_H

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <vertigl.h>

enum { SIZE = 64 };

#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

// A test in a compatibility context, or in one with the given flags of vertiglCreateContext.
#define TEST(name) TEST_IN(name, VERTIGL_COMPATIBILITY)
#define TEST_IN(name, flags)                                          \
    static void test_##name(void);                                    \
    __attribute__((constructor)) static void register_##name(void) {  \
        static struct Test test = {#name, test_##name, flags, NULL};  \
        *harness.last = &test;                                        \
        harness.last = &test.next;                                    \
    }                                                                 \
    static void test_##name(void)

// A failed check is reported, and the test goes on. Each check is true if it held.
#define HERE __FILE__, __LINE__
#define CHECK(condition) check_that(HERE, (condition), "%s", #condition)
#define CHECK_MESSAGE(condition, ...) check_that(HERE, (condition), __VA_ARGS__)
#define CHECK_EQ(actual, expected) check_equal(HERE, #actual, (long long)(actual), (long long)(expected))
#define CHECK_NEAR(actual, expected, tolerance) check_near(HERE, #actual, actual, expected, tolerance)
#define CHECK_STRING(actual, expected) check_string(HERE, #actual, (const char *)(actual), expected)
#define CHECK_INTEGER(pname, expected) check_equal(HERE, #pname, get_integer(pname), (GLint)(expected))
#define CHECK_NO_ERROR() check_equal(HERE, "the pending error", glGetError(), GL_NO_ERROR)
#define CHECK_ERROR(call, error) \
    (CHECK_NO_ERROR(), (void)(call), check_equal(HERE, "the error of " #call, glGetError(), error))
// Colours are read from the read framebuffer as bytes, and may be off by one.
#define CHECK_PIXEL(x, y, ...) CHECK_RECT(x, y, 1, 1, __VA_ARGS__)
#define CHECK_RECT(x, y, width, height, ...) check_rect(HERE, x, y, width, height, (const int[4]){__VA_ARGS__})

struct Test {
    const char *name;
    void (*run)(void);
    unsigned flags;
    struct Test *next;
};

static struct {
    struct Test *first, **last, *current;
    // The running test's context, to share with or to make current again.
    VertiglContext *context;
    int failed_checks;
    bool is_skipped;
} harness = {.last = &harness.first};

__attribute__((format(printf, 4, 5))) static inline bool check_that(const char *file, int line, bool holds,
                                                                    const char *format, ...) {
    enum { MOST_REPORTS = 20 };
    if (holds || harness.failed_checks++ >= MOST_REPORTS) return holds;
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s:%d: %s: ", file, line, harness.current->name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    return false;
}

static inline bool check_equal(const char *file, int line, const char *what, long long actual, long long expected) {
    return check_that(file, line, actual == expected, "%s is %lld (0x%llX), not %lld (0x%llX)", what, actual,
                      actual, expected, expected);
}

static inline bool check_near(const char *file, int line, const char *what, double actual, double expected,
                              double tolerance) {
    bool holds = actual == expected || fabs(actual - expected) <= tolerance;
    return check_that(file, line, holds, "%s is %.9g, not %.9g", what, actual, expected);
}

static inline bool check_string(const char *file, int line, const char *what, const char *actual,
                                const char *expected) {
    return check_that(file, line, actual && !strcmp(actual, expected), "%s is \"%s\", not \"%s\"", what,
                      actual ? actual : "(null)", expected);
}

static inline bool check_rect(const char *file, int line, int x, int y, int width, int height, const int rgba[4]) {
    GLubyte(*pixels)[4] = calloc((size_t)width * height, 4);
    glReadPixels(x, y, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    bool holds = true;
    for (int i = 0; i < width * height && holds; i++) {
        const GLubyte *pixel = pixels[i];
        for (int channel = 0; channel < 4; channel++) holds &= abs(pixel[channel] - rgba[channel]) <= 1;
        check_that(file, line, holds, "pixel (%d, %d) is %d %d %d %d, not %d %d %d %d", x + i % width,
                   y + i / width, pixel[0], pixel[1], pixel[2], pixel[3], rgba[0], rgba[1], rgba[2], rgba[3]);
    }
    free(pixels);
    return holds;
}

static inline GLint get_integer(GLenum pname) {
    GLint values[16] = {-12345};
    glGetIntegerv(pname, values);
    return values[0];
}

static inline GLuint bind_new(void (*generate)(GLsizei, GLuint *), void (*bind)(GLenum, GLuint), GLenum target) {
    GLuint name;
    generate(1, &name);
    bind(target, name);
    return name;
}

// Leaves it bound.
static inline GLuint new_buffer(GLenum target, size_t size, const void *data) {
    GLuint buffer = bind_new(glGenBuffers, glBindBuffer, target);
    glBufferData(target, size, data, GL_STATIC_DRAW);
    return buffer;
}

// A shader that must compile.
static inline GLuint compile_shader(GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    GLint compiled = 0;
    char log[2000] = "";
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    CHECK_MESSAGE(compiled, "a shader does not compile:\n%s\n%s", log, source);
    return shader;
}

// A program that is not yet linked. Either source may be NULL.
static inline GLuint assemble_program(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    if (vertex) glAttachShader(program, compile_shader(GL_VERTEX_SHADER, vertex));
    if (fragment) glAttachShader(program, compile_shader(GL_FRAGMENT_SHADER, fragment));
    return program;
}

// Links a program, which must succeed, and puts it to use.
static inline GLuint link_and_use(GLuint program) {
    glLinkProgram(program);
    GLint linked = 0;
    char log[2000] = "";
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    if (CHECK_MESSAGE(linked, "a program does not link:\n%s", log)) glUseProgram(program);
    return program;
}

static inline GLuint use_program(const char *vertex, const char *fragment) {
    return link_and_use(assemble_program(vertex, fragment));
}

// Usage: PROGRAM [WORD | --exact NAME | --list]
int main(int argc, char **argv) {
    enum { EXIT_SKIPPED = 77 };
    const char *word = argc > 1 ? argv[1] : "";
    if (!strcmp(word, "--list")) {
        for (struct Test *test = harness.first; test; test = test->next) puts(test->name);
        return 0;
    }
    bool is_exact = argc > 2 && !strcmp(word, "--exact");
    int passed = 0, failed = 0, skipped = 0;
    for (struct Test *test = harness.first; test; test = test->next) {
        if (is_exact ? strcmp(test->name, argv[2]) != 0 : !strstr(test->name, word)) continue;
        harness.current = test;
        harness.failed_checks = 0;
        harness.is_skipped = false;
        harness.context = vertiglCreateContext(SIZE, SIZE, test->flags, NULL);
        if (CHECK(harness.context && vertiglMakeCurrent(harness.context))) {
            test->run();
            vertiglMakeCurrent(harness.context);
            check_equal(HERE, "the error left at the end", glGetError(), GL_NO_ERROR);
        }
        vertiglDestroyContext(harness.context);
        *(harness.failed_checks ? &failed : harness.is_skipped ? &skipped : &passed) += 1;
    }
    printf("%s: %d passed, %d failed, %d skipped\n", vertiglBackend(), passed, failed, skipped);
    return is_exact && skipped ? EXIT_SKIPPED : failed || !(passed + skipped);
}

#endif
