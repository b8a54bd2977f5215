// What the examples share: a scene of lit meshes, and a window or a PNG file to show it in.
// An example supplies only the vertex set-up and the draws.

#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stddef.h>
#include <vertigl.h>

// Shader text without quotation marks.
#define GLSL(...) #__VA_ARGS__

// The locations of the vertex shader's inputs.
enum { POSITION, NORMAL, TEX_COORD, PLACE, PAINT };

typedef struct {
    GLfloat position[3], normal[3];
} Vertex;

typedef struct {
    GLfloat uv[2];
} TexCoord;

// The values of PLACE and PAINT.
typedef struct {
    GLfloat place[4];  // x, y, z and scale
    GLfloat paint[4];  // red, green, blue, and how fast it tumbles
} Look;

// Meshes share buffers, so each has its offsets in bytes.
typedef struct {
    GLuint vertex_buffer, tex_buffer, element_buffer;
    GLintptr vertex_offset, tex_offset, index_offset;
    GLsizei index_count;  // of GLuint, as triangles
    Look look;
} Mesh;

enum { FLOOR, KNOT, SPHERE, TORUS, CUBE, MESH_COUNT };

// Defined by each example. The second is called twice a frame: for the shadows, and for the picture.
void example_set_up(const Mesh meshes[MESH_COUNT]);
void example_draw(const Mesh meshes[MESH_COUNT]);

// An attribute with no array enabled reads its generic value, which suits what a whole mesh shares.
static inline void set_look(const Look *look) {
    glVertexAttrib4fv(PLACE, look->place);
    glVertexAttrib4fv(PAINT, look->paint);
}

// meshes.c
void create_meshes(Mesh meshes[MESH_COUNT]);

// scene.c
void scene_set_up(void);
void scene_draw(int width, int height, float seconds);
void scene_before_each_frame(void (*animate)(float seconds));

#endif
