// Direct state access: each call names the VAO that it changes, so one is bound only to draw.

#include "support/example.h"

enum { VERTEX_BINDING, TEX_BINDING };

static GLuint vaos[MESH_COUNT];

static void add_attribute(GLuint vao, GLuint location, GLint size, GLuint binding, GLuint offset) {
    glEnableVertexArrayAttrib(vao, location);
    glVertexArrayAttribFormat(vao, location, size, GL_FLOAT, GL_FALSE, offset);
    glVertexArrayAttribBinding(vao, location, binding);
}

void example_set_up(const Mesh meshes[MESH_COUNT]) {
    glCreateVertexArrays(MESH_COUNT, vaos);
    for (int i = 0; i < MESH_COUNT; i++) {
        const Mesh *mesh = &meshes[i];
        add_attribute(vaos[i], POSITION, 3, VERTEX_BINDING, offsetof(Vertex, position));
        add_attribute(vaos[i], NORMAL, 3, VERTEX_BINDING, offsetof(Vertex, normal));
        add_attribute(vaos[i], TEX_COORD, 2, TEX_BINDING, offsetof(TexCoord, uv));
        glVertexArrayVertexBuffer(vaos[i], VERTEX_BINDING, mesh->vertex_buffer, mesh->vertex_offset, sizeof(Vertex));
        glVertexArrayVertexBuffer(vaos[i], TEX_BINDING, mesh->tex_buffer, mesh->tex_offset, sizeof(TexCoord));
        glVertexArrayElementBuffer(vaos[i], mesh->element_buffer);
    }
}

void example_draw(const Mesh meshes[MESH_COUNT]) {
    for (int i = 0; i < MESH_COUNT; i++) {
        glBindVertexArray(vaos[i]);
        set_look(&meshes[i].look);
        glDrawElements(GL_TRIANGLES, meshes[i].index_count, GL_UNSIGNED_INT, (void *)meshes[i].index_offset);
    }
}
