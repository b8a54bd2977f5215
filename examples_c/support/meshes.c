// The meshes: parametric surfaces, sampled on a grid into three shared buffers.

#include <math.h>

#include "example.h"

#define TURN 6.2831853f

typedef struct {
    float x, y, z;
} Vector;

static Vector add_scaled(Vector a, float scale, Vector b) {
    return (Vector){a.x + scale * b.x, a.y + scale * b.y, a.z + scale * b.z};
}

static Vector unit_cross(Vector a, Vector b) {
    Vector c = {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
    float length = sqrtf(c.x * c.x + c.y * c.y + c.z * c.z);
    return (Vector){c.x / length, c.y / length, c.z / length};
}

static Vector plane(float u, float v) { return (Vector){2 * u - 1, 0, 1 - 2 * v}; }

static Vector sphere(float u, float v) {
    float latitude = (v - 0.5f) * 0.4995f * TURN;  // short of the poles, where the grid has no normal
    return (Vector){cosf(latitude) * sinf(u * TURN), sinf(latitude), cosf(latitude) * cosf(u * TURN)};
}

static Vector rounded_cube(float u, float v) {
    Vector p = sphere(u, v);
    return add_scaled((Vector){0, 0, 0}, powf(powf(p.x, 8) + powf(p.y, 8) + powf(p.z, 8), -1 / 8.0f), p);
}

static Vector torus(float u, float v) {
    float radius = 1 + 0.4f * cosf(v * TURN);
    return (Vector){radius * sinf(u * TURN), 0.4f * sinf(v * TURN), radius * cosf(u * TURN)};
}

static Vector trefoil(float u) {
    float radius = 0.8f + 0.35f * cosf(3 * u * TURN);
    return (Vector){radius * sinf(2 * u * TURN), radius * cosf(2 * u * TURN), 0.4f * sinf(3 * u * TURN)};
}

static Vector knot(float u, float v) {
    Vector centre = trefoil(u), along = add_scaled(trefoil(u + 0.004f), -1, trefoil(u - 0.004f));
    Vector side = unit_cross(along, (Vector){0, 0, 1}), up = unit_cross(side, along);
    return add_scaled(add_scaled(centre, 0.24f * cosf(v * TURN), side), 0.24f * sinf(v * TURN), up);
}

static const struct Shape {
    Vector (*surface)(float u, float v);
    int columns, rows;
    float checks[2];
    Look look;
} SHAPES[MESH_COUNT] = {
    [FLOOR] = {plane, 1, 1, {14, 14}, {{0, 0, 0, 14}, {0.36f, 0.39f, 0.46f, 0}}},
    [KNOT] = {knot, 192, 20, {24, 2}, {{0, 1.65f, 0, 1.15f}, {0.95f, 0.30f, 0.05f, 0.5f}}},
    [SPHERE] = {sphere, 48, 24, {6, 3}, {{-2.7f, 1.0f, 0.6f, 0.8f}, {0.04f, 0.36f, 0.90f, 0.7f}}},
    [TORUS] = {torus, 64, 24, {8, 3}, {{2.7f, 1.0f, 0.3f, 0.7f}, {0.05f, 0.65f, 0.35f, 0.9f}}},
    [CUBE] = {rounded_cube, 64, 32, {4, 2}, {{1.2f, 0.65f, 2.1f, 0.36f}, {0.95f, 0.70f, 0.08f, -0.8f}}},
};

enum { MOST_VERTICES = 10000 };

void create_meshes(Mesh meshes[MESH_COUNT]) {
    static Vertex vertices[MOST_VERTICES];
    static TexCoord tex_coords[MOST_VERTICES];
    static GLuint indices[6 * MOST_VERTICES];
    GLuint buffers[3];
    glCreateBuffers(3, buffers);

    size_t vertex_count = 0, index_count = 0;
    for (int i = 0; i < MESH_COUNT; i++) {
        const struct Shape *shape = &SHAPES[i];
        meshes[i] = (Mesh){
            .vertex_buffer = buffers[0], .vertex_offset = vertex_count * sizeof(Vertex),
            .tex_buffer = buffers[1], .tex_offset = vertex_count * sizeof(TexCoord),
            .element_buffer = buffers[2], .index_offset = index_count * sizeof(GLuint),
            .index_count = 6 * shape->columns * shape->rows,
            .look = shape->look,
        };
        for (int row = 0; row <= shape->rows; row++) {
            for (int column = 0; column <= shape->columns; column++) {
                float u = (float)column / shape->columns, v = (float)row / shape->rows, step = 0.002f;
                Vector p = shape->surface(u, v);
                Vector n = unit_cross(add_scaled(shape->surface(u + step, v), -1, shape->surface(u - step, v)),
                                      add_scaled(shape->surface(u, v + step), -1, shape->surface(u, v - step)));
                vertices[vertex_count] = (Vertex){{p.x, p.y, p.z}, {n.x, n.y, n.z}};
                tex_coords[vertex_count++] = (TexCoord){{u * shape->checks[0], v * shape->checks[1]}};
                if (row == shape->rows || column == shape->columns) continue;

                GLuint here = row * (shape->columns + 1) + column, above = here + shape->columns + 1;
                const GLuint quad[6] = {here, here + 1, above + 1, here, above + 1, above};
                for (int corner = 0; corner < 6; corner++) indices[index_count++] = quad[corner];
            }
        }
    }
    glNamedBufferData(buffers[0], vertex_count * sizeof(Vertex), vertices, GL_STATIC_DRAW);
    glNamedBufferData(buffers[1], vertex_count * sizeof(TexCoord), tex_coords, GL_STATIC_DRAW);
    glNamedBufferData(buffers[2], index_count * sizeof(GLuint), indices, GL_STATIC_DRAW);
}
