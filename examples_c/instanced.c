// Instancing: a binding point with a divisor advances for each instance, not for each vertex, so one
// draw places and paints many copies of a mesh.

#include <math.h>

#include "support/example.h"

enum { VERTEX_BINDING, TEX_BINDING, INSTANCE_BINDING };
enum { COPIES = 12 };  // of each mesh but the floor

static void add_attribute(GLuint location, GLint size, GLuint binding, GLuint offset) {
    glEnableVertexAttribArray(location);
    glVertexAttribFormat(location, size, GL_FLOAT, GL_FALSE, offset);
    glVertexAttribBinding(location, binding);
}

// The nth place on a sunflower's spiral, with a hue that follows it.
static Look spiral(int n) {
    float angle = 2.4f * n, radius = 0.5f * sqrtf(n + 0.3f), hue = 0.13f * n;
    Look look = {{radius * cosf(angle), 2.6f - 0.5f * radius, radius * sinf(angle), 0.29f}, {0, 0, 0, 0.5f + n % 5 * 0.3f}};
    for (int i = 0; i < 3; i++) look.paint[i] = powf(0.58f + 0.42f * cosf(hue - 2.1f * i), 2);
    return look;
}

void example_set_up(const Mesh meshes[MESH_COUNT]) {
    Look looks[MESH_COUNT][COPIES] = {[FLOOR] = {meshes[FLOOR].look}};
    for (int mesh = FLOOR + 1; mesh < MESH_COUNT; mesh++)
        for (int copy = 0; copy < COPIES; copy++) looks[mesh][copy] = spiral(copy * (MESH_COUNT - 1) + mesh - 1);
    GLuint instance_buffer, vao;
    glCreateBuffers(1, &instance_buffer);
    glNamedBufferData(instance_buffer, sizeof looks, looks, GL_STATIC_DRAW);

    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    add_attribute(POSITION, 3, VERTEX_BINDING, offsetof(Vertex, position));
    add_attribute(NORMAL, 3, VERTEX_BINDING, offsetof(Vertex, normal));
    add_attribute(TEX_COORD, 2, TEX_BINDING, offsetof(TexCoord, uv));
    add_attribute(PLACE, 4, INSTANCE_BINDING, offsetof(Look, place));
    add_attribute(PAINT, 4, INSTANCE_BINDING, offsetof(Look, paint));
    glBindVertexBuffer(INSTANCE_BINDING, instance_buffer, 0, sizeof(Look));
    glVertexBindingDivisor(INSTANCE_BINDING, 1);
}

void example_draw(const Mesh meshes[MESH_COUNT]) {
    for (int i = 0; i < MESH_COUNT; i++) {
        const Mesh *mesh = &meshes[i];
        glBindVertexBuffer(VERTEX_BINDING, mesh->vertex_buffer, mesh->vertex_offset, sizeof(Vertex));
        glBindVertexBuffer(TEX_BINDING, mesh->tex_buffer, mesh->tex_offset, sizeof(TexCoord));
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh->element_buffer);
        // The base instance picks this mesh's row of the looks.
        glDrawElementsInstancedBaseInstance(GL_TRIANGLES, mesh->index_count, GL_UNSIGNED_INT,
                                            (void *)mesh->index_offset, i == FLOOR ? 1 : COPIES, i * COPIES);
    }
}
