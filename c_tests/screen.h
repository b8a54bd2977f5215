// For tests that run a fragment shader on every pixel. Include check.h before this.

#ifndef SCREEN_H
#define SCREEN_H

#include "storage.h"

enum { PIXELS = SIZE * SIZE };

// The shader has `color`, the words of storage.h, and `at`: its position in pixels, with the given qualifiers.
static inline GLuint use_on_screen(const char *qualifiers, const char *body) {
    char fragment[4000];
    snprintf(fragment, sizeof fragment, "%s in vec2 at; out vec4 color;\n"
             "#define PIXEL (int(gl_FragCoord.y) * %d + int(gl_FragCoord.x))\n%s", qualifiers, SIZE, body);
    GLuint program = assemble_program(
        "#version 460\n out vec2 at;\n"
        "void main() { vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 2;\n"
        "  at = corner * 64; gl_Position = vec4(corner * 2 - 1, 0, 1); }", NULL);
    glAttachShader(program, compile_with_words(GL_FRAGMENT_SHADER, fragment));
    return link_and_use(program);
}

// One triangle, at a depth of one half.
static inline void cover_screen(void) { glDrawArrays(GL_TRIANGLES, 0, 3); }

static inline GLuint count_on_screen(GLenum target) {
    GLuint query, count = 0;
    glGenQueries(1, &query);
    glBeginQuery(target, query);
    cover_screen();
    glEndQuery(target);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &count);
    return count;
}

static inline float depth_at(int x, int y) {
    float depth = -1;
    glReadPixels(x, y, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    return depth;
}

#endif
