// A red triangle on blue, in any context with GLSL 3.30 or ES 3.00. The includer declares OpenGL.

#include <stdio.h>
#include <string.h>

enum { SIZE = 200 };

static inline void draw_triangle(void) {
    const char *version = strstr((const char *)glGetString(GL_VERSION), "ES") ? "#version 300 es\n" : "#version 330\n";
    const char *bodies[] = {"layout(location = 0) in vec4 position; void main() { gl_Position = position; }",
                            "out lowp vec4 color; void main() { color = vec4(1, 0, 0, 1); }"};
    GLuint program = glCreateProgram(), vao, buffer;
    for (int i = 0; i < 2; i++) {
        GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 2, (const char *[]){version, bodies[i]}, NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);

    const float corners[] = {-.9f, -.9f, .9f, -.9f, 0, .9f};
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof corners, corners, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
