// A particle system: a compute shader moves the sparks of a fountain, and the buffer that it writes is the
// vertex buffer from which one instanced draw places them. The program itself never touches a particle.

#include "support/example.h"

enum { VERTEX_BINDING, TEX_BINDING, PARTICLE_BINDING };
enum { GROUP_SIZE = 64, PARTICLES = 32 * GROUP_SIZE, STEPS_PER_SECOND = 120 };

// As std430 lays out the shader's structure.
typedef struct {
    Look look;
    GLfloat velocity[3], life;
} Particle;

static const char COMPUTE_SHADER[] = "#version 430 core\n" GLSL(
    layout(local_size_x = 64) in;
    struct Particle { vec4 place, paint; vec3 velocity; float life; };
    layout(std430, binding = 0) buffer Particles { Particle particles[]; };
    layout(location = 0) uniform uint step_number;
    const float STEP = 1.0 / 120.0, LIFETIME = 2.5, SIZE = 0.045;

    float chance(inout uint seed) {
        seed = (seed ^ seed >> 15) * 2246822519u + 374761393u;
        return float(seed >> 8) / 16777216.0;
    }

    Particle launch(uint seed) {
        chance(seed);
        float angle = 6.283 * chance(seed), spread = 0.5 + 1.1 * chance(seed);
        vec3 velocity = vec3(spread * cos(angle), 5.6 + 1.4 * chance(seed), spread * sin(angle));
        vec3 color = 0.55 + 0.45 * cos(angle + vec3(0, 2.1, 4.2));
        return Particle(vec4(0, SIZE, 0, 0), vec4(color * color, 9 * chance(seed)), velocity, LIFETIME);
    }

    void main() {
        uint index = gl_GlobalInvocationID.x;
        Particle p = particles[index];
        // The buffer starts as zeros. Each particle first waits for its turn, so the fountain is steady.
        if (step_number == 0) p.life = LIFETIME * index / particles.length();
        p.life -= STEP;
        if (p.life < 0) p = launch(index + 4099 * step_number);
        p.velocity.y -= 8 * STEP;
        p.place.xyz += p.velocity * STEP;
        if (p.place.y < SIZE && p.velocity.y < 0) p.velocity.y *= -0.45;
        p.place.w = p.paint.rgb == vec3(0) ? 0 : SIZE * min(3 * p.life, 1);
        particles[index] = p;
    }
);

static GLuint simulation, steps_taken;
static Mesh spark;

// An octahedron, whose corners are its normals too.
static void create_spark(void) {
    const GLuint indices[] = {0, 2, 4, 2, 1, 4, 1, 3, 4, 3, 0, 4, 2, 0, 5, 1, 2, 5, 3, 1, 5, 0, 3, 5};
    Vertex corners[6] = {0};
    for (int i = 0; i < 6; i++) corners[i].position[i / 2] = corners[i].normal[i / 2] = i % 2 ? -1 : 1;
    glCreateBuffers(1, &spark.vertex_buffer);
    glCreateBuffers(1, &spark.element_buffer);
    glNamedBufferStorage(spark.vertex_buffer, sizeof corners, corners, 0);
    glNamedBufferStorage(spark.element_buffer, sizeof indices, indices, 0);
    spark.index_count = sizeof indices / sizeof *indices;
}

static void add_attribute(GLuint location, GLint size, GLuint binding, GLuint offset) {
    glEnableVertexAttribArray(location);
    glVertexAttribFormat(location, size, GL_FLOAT, GL_FALSE, offset);
    glVertexAttribBinding(location, binding);
}

static void simulate(float seconds) {
    enum { HEAD_START = 3 };
    glUseProgram(simulation);
    for (; steps_taken < (seconds + HEAD_START) * STEPS_PER_SECOND; steps_taken++) {
        glUniform1ui(0, steps_taken);
        glDispatchCompute(PARTICLES / GROUP_SIZE, 1, 1);
        // What it wrote is read by the next step, or as vertices.
        glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT | GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    }
}

void example_set_up(const Mesh meshes[MESH_COUNT]) {
    spark.tex_buffer = meshes[FLOOR].tex_buffer;
    create_spark();
    simulation = glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, (const char *[]){COMPUTE_SHADER});
    scene_before_each_frame(simulate);

    GLuint particles, vao;
    glCreateBuffers(1, &particles);
    glNamedBufferStorage(particles, PARTICLES * sizeof(Particle), NULL, 0);
    glClearNamedBufferData(particles, GL_R32F, GL_RED, GL_FLOAT, NULL);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, particles);

    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    add_attribute(POSITION, 3, VERTEX_BINDING, offsetof(Vertex, position));
    add_attribute(NORMAL, 3, VERTEX_BINDING, offsetof(Vertex, normal));
    add_attribute(TEX_COORD, 2, TEX_BINDING, offsetof(TexCoord, uv));
    add_attribute(PLACE, 4, PARTICLE_BINDING, offsetof(Particle, look.place));
    add_attribute(PAINT, 4, PARTICLE_BINDING, offsetof(Particle, look.paint));
    glBindVertexBuffer(PARTICLE_BINDING, particles, 0, sizeof(Particle));
    glVertexBindingDivisor(PARTICLE_BINDING, 1);
}

static void draw_copies(const Mesh *mesh, GLsizei copies) {
    glBindVertexBuffer(VERTEX_BINDING, mesh->vertex_buffer, mesh->vertex_offset, sizeof(Vertex));
    glBindVertexBuffer(TEX_BINDING, mesh->tex_buffer, mesh->tex_offset, sizeof(TexCoord));
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, mesh->element_buffer);
    glDrawElementsInstanced(GL_TRIANGLES, mesh->index_count, GL_UNSIGNED_INT, (void *)mesh->index_offset, copies);
}

void example_draw(const Mesh meshes[MESH_COUNT]) {
    glDisableVertexAttribArray(PLACE);
    glDisableVertexAttribArray(PAINT);
    set_look(&meshes[FLOOR].look);
    draw_copies(&meshes[FLOOR], 1);
    glEnableVertexAttribArray(PLACE);
    glEnableVertexAttribArray(PAINT);
    draw_copies(&spark, PARTICLES);
}
