// The classic style: one VAO that is bound once, and pointers that are set again for each mesh.

#include "support/example.h"

void example_set_up(const Mesh meshes[MESH_COUNT]) {
    (void)meshes;
    GLuint vao;
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    glEnableVertexAttribArray(POSITION);
    glEnableVertexAttribArray(NORMAL);
    glEnableVertexAttribArray(TEX_COORD);
}

// Each pointer call captures the buffer that is bound to GL_ARRAY_BUFFER at that moment. Its last
// argument is an offset into that buffer, though its type is a pointer.
static void point_at(const Mesh *mesh) {
    glBindBuffer(GL_ARRAY_BUFFER, mesh->vertex_buffer);
    glVertexAttribPointer(POSITION, 3, GL_FLOAT, GL_FALSE, sizeof(Vertex),
                          (void *)(mesh->vertex_offset + offsetof(Vertex, position)));
    glVertexAttribPointer(NORMAL, 3, GL_FLOAT, GL_FALSE, sizeof(Vertex),
                          (void *)(mesh->vertex_offset + offsetof(Vertex, normal)));

    glBindBuffer(GL_ARRAY_BUFFER, mesh->tex_buffer);
    glVertexAttribPointer(TEX_COORD, 2, GL_FLOAT, GL_FALSE, sizeof(TexCoord), (void *)mesh->tex_offset);

    // Unlike GL_ARRAY_BUFFER, this binding is itself part of the VAO.
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh->element_buffer);
}

void example_draw(const Mesh meshes[MESH_COUNT]) {
    for (const Mesh *mesh = meshes; mesh < meshes + MESH_COUNT; mesh++) {
        point_at(mesh);
        set_look(&mesh->look);
        glDrawElements(GL_TRIANGLES, mesh->index_count, GL_UNSIGNED_INT, (void *)mesh->index_offset);
    }
}
