// A C++ program whose labels are markup and terminal commands. It draws two layouts, one of them wrong.
// With the argument `hang` it then waits to be killed, and with `abort` it crashes.

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>
#include <unistd.h>
#include <vertigl.h>

#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <string>

namespace scene {

struct Vertex {
    float position[2];
    GLubyte color[4];
};

struct Mesh {
    GLuint vao, buffers[2];
    Mesh(const char *label, size_t color_offset, bool is_instanced);
    template <int INSTANCES> void draw() const;
};

Mesh::Mesh(const char *label, size_t color_offset, bool is_instanced) {
    static const Vertex vertices[] = {
        {{-.4f, -.8f}, {255, 0, 0, 255}}, {{.4f, -.8f}, {0, 255, 0, 255}}, {{0, .8f}, {0, 0, 255, 255}}};
    static const float shifts[][2] = {{.5f, 0}, {-.5f, 0}};
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    glObjectLabel(GL_VERTEX_ARRAY, vao, -1, label);
    glGenBuffers(2, buffers);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[0]);
    glObjectLabel(GL_BUFFER, buffers[0], -1, label);
    glBufferData(GL_ARRAY_BUFFER, sizeof vertices, vertices, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof(Vertex), nullptr);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, sizeof(Vertex), (void *)color_offset);
    glBindBuffer(GL_ARRAY_BUFFER, buffers[1]);
    glBufferData(GL_ARRAY_BUFFER, sizeof shifts, shifts, GL_STATIC_DRAW);
    if (is_instanced) glVertexAttribPointer(2, 2, GL_FLOAT, GL_FALSE, 0, nullptr);
    glVertexAttribDivisor(2, 1);
    for (GLuint location = 0; location < 2u + is_instanced; location++) glEnableVertexAttribArray(location);
}

template <int INSTANCES> void Mesh::draw() const {
    glBindVertexArray(vao);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, INSTANCES);
}

}  // namespace scene

int main(int argc, char **argv) {
    const char *sources[] = {
        "#version 330\nlayout(location = 0) in vec2 position; layout(location = 1) in vec4 color;"
        "layout(location = 2) in vec2 shift; out vec4 shade;"
        "void main() { gl_Position = vec4(position + shift, 0, 1); shade = color; }",
        "#version 330\nin vec4 shade; out vec4 result; void main() { result = shade; }"};
    vertiglMakeCurrent(vertiglCreateContext(320, 160, VERTIGL_CORE, nullptr));
    GLuint program = glCreateProgram();
    for (int i = 0; i < 2; i++) {
        GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 1, &sources[i], nullptr);
        glCompileShader(shader);
        glAttachShader(program, shader);
    }
    glLinkProgram(program);
    glUseProgram(program);

    glClearColor(0, 0, .2f, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    scene::Mesh("trees", offsetof(scene::Vertex, color), true).draw<2>();
    scene::Mesh("</ul><script>document.title='run'</script><img src=x> &amp; \"\x1b[2J\n\xff", 6, false).draw<1>();

    std::string ending = argc > 1 ? argv[1] : "";
    if (!ending.empty()) glFinish();
    if (ending == "abort") abort();
    if (ending == "hang" && puts("waiting") >= 0 && fflush(stdout) == 0) pause();
}
