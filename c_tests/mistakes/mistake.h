// Each program here makes one mistake, unless it is given the argument `fixed`. Its last comment is
// what the checker must say. Once fixed, it must cover the middle of the image and get no finding.

#ifndef MISTAKE_H
#define MISTAKE_H

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <vertigl.h>

#ifndef PROFILE
#define PROFILE VERTIGL_CORE
#endif

enum { SIZE = 64 };

static bool fixed;
static VertiglContext *context;

static const float TRIANGLE[9] = {-1, -1, 0, 1, -1, 0, 0, 1, 0};
static const struct Vertex {
    float position[3], color[4];
} VERTICES[3] = {{{-1, -1, 0}, {1, 0, 0, 1}}, {{1, -1, 0}, {0, 1, 0, 1}}, {{0, 1, 0}, {0, 0, 1, 1}}};
static const GLuint INDICES[3] = {0, 1, 2};

// A program whose vertex shader has `position` at location 0, and these other inputs.
static inline GLuint use_shader(const char *inputs, const char *position, const char *color) {
    char text[2][500];
    snprintf(text[0], sizeof *text,
             "#version 330\nlayout(location = 0) in vec3 position; %s out vec4 shade;\n"
             "void main() { gl_Position = %s; shade = %s; }",
             inputs, position, color);
    strcpy(text[1], "#version 330\nin vec4 shade; out vec4 result; void main() { result = shade; }");
    GLuint program = glCreateProgram();
    for (int i = 0; i < 2; i++) {
        GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &(const char *){text[i]}, NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);
    return program;
}

static inline GLuint use_plain_shader(void) { return use_shader("", "vec4(position, 1)", "vec4(1)"); }

static inline GLuint use_color_shader(void) {
    return use_shader("layout(location = 1) in vec4 color;", "vec4(position, 1)", "color");
}

static inline GLuint bind_new_vao(void) {
    GLuint vao;
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    return vao;
}

static inline GLuint bind_new_buffer(GLenum target, const void *data, size_t size) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, size, data, GL_STATIC_DRAW);
    return buffer;
}

// A shader, and a VAO that gives it TRIANGLE at location 0.
static inline GLuint set_up_triangle(void) {
    use_plain_shader();
    GLuint vao = bind_new_vao();
    bind_new_buffer(GL_ARRAY_BUFFER, TRIANGLE, sizeof TRIANGLE);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    return vao;
}

static void load(void);
static void draw(void);

// Draws three frames, and prints a hash of the last.
int main(int argc, char **argv) {
    static unsigned char image[SIZE][SIZE][4];
    fixed = argc > 1 && !strcmp(argv[1], "fixed");
    context = vertiglCreateContext(SIZE, SIZE, PROFILE, NULL);
    vertiglMakeCurrent(context);
    load();
    for (int frame = 0; frame < 3; frame++) {
        glClear(GL_COLOR_BUFFER_BIT);
        draw();
    }
    vertiglReadImage(image, sizeof image);
    unsigned hash = 0;
    for (size_t i = 0; i < sizeof image; i++) hash = hash * 31 + ((unsigned char *)image)[i];
    printf("%08x\n", hash);
    const unsigned char *middle = image[SIZE / 2][SIZE / 2];
    return fixed && !(middle[0] | middle[1] | middle[2]) ? 2 : 0;
}

#endif
