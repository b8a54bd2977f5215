// One VAO for a vertex format (ARB_vertex_attrib_binding): the format is given once, and each mesh only
// plugs its buffers into two binding points.

#include "support/example.h"

enum { VERTEX_BINDING, TEX_BINDING };

void example_set_up(const Mesh meshes[MESH_COUNT]) {
    (void)meshes;
    GLuint vao;
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);

    glEnableVertexAttribArray(POSITION);
    glVertexAttribFormat(POSITION, 3, GL_FLOAT, GL_FALSE, offsetof(Vertex, position));
    glVertexAttribBinding(POSITION, VERTEX_BINDING);

    glEnableVertexAttribArray(NORMAL);
    glVertexAttribFormat(NORMAL, 3, GL_FLOAT, GL_FALSE, offsetof(Vertex, normal));
    glVertexAttribBinding(NORMAL, VERTEX_BINDING);

    glEnableVertexAttribArray(TEX_COORD);
    glVertexAttribFormat(TEX_COORD, 2, GL_FLOAT, GL_FALSE, offsetof(TexCoord, uv));
    glVertexAttribBinding(TEX_COORD, TEX_BINDING);
}

void example_draw(const Mesh meshes[MESH_COUNT]) {
    for (const Mesh *mesh = meshes; mesh < meshes + MESH_COUNT; mesh++) {
        // Here a stride of 0 would not mean "tightly packed": every vertex would read the same element.
        glBindVertexBuffer(VERTEX_BINDING, mesh->vertex_buffer, mesh->vertex_offset, sizeof(Vertex));
        glBindVertexBuffer(TEX_BINDING, mesh->tex_buffer, mesh->tex_offset, sizeof(TexCoord));
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh->element_buffer);
        set_look(&mesh->look);
        glDrawElements(GL_TRIANGLES, mesh->index_count, GL_UNSIGNED_INT, (void *)mesh->index_offset);
    }
}
