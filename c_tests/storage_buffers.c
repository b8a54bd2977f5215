// Buffers that shaders write: their binding points, stores from each stage of a draw, and the order between those
// stores and everything else that uses a buffer.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"
#include "storage.h"

#define CORE_TEST(name) TEST_IN(name, VERTIGL_CORE)

enum { PIXELS = SIZE * SIZE };

#define COVER "gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1);"
#define PIXEL "uint pixel = uint(gl_FragCoord.x) + 64 * uint(gl_FragCoord.y);"

// Long enough that the program runs on while it is still being computed. It is never 0.
#define SLOWLY "uint slow = 1; for (int i = 0; i < 3000; i++) slow = slow * 3 | 1;"

static GLuint use_stages(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram(), array;
    glAttachShader(program, compile_with_words(GL_VERTEX_SHADER, vertex));
    if (fragment) glAttachShader(program, compile_with_words(GL_FRAGMENT_SHADER, fragment));
    if (!get_integer(GL_VERTEX_ARRAY_BINDING)) glGenVertexArrays(1, &array), glBindVertexArray(array);
    return link_and_use(program);
}

static GLint indexed(GLenum pname, GLuint index) {
    GLint value = -1;
    glGetIntegeri_v(pname, index, &value);
    return value;
}

CORE_TEST(binding_points_keep_their_ranges) {
    const struct {
        GLenum target, binding, start, size, limit;
    } kinds[] = {
        {GL_SHADER_STORAGE_BUFFER, GL_SHADER_STORAGE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER_START,
         GL_SHADER_STORAGE_BUFFER_SIZE, GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS},
        {GL_ATOMIC_COUNTER_BUFFER, GL_ATOMIC_COUNTER_BUFFER_BINDING, GL_ATOMIC_COUNTER_BUFFER_START,
         GL_ATOMIC_COUNTER_BUFFER_SIZE, GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS},
    };
    for (int i = 0; i < COUNT(kinds); i++) {
        GLuint buffer = new_buffer(GL_ARRAY_BUFFER, 1000, NULL), last = get_integer(kinds[i].limit) - 1;
        glBindBuffersBase(kinds[i].target, 1, 2, (GLuint[]){0, buffer});
        CHECK_INTEGER(kinds[i].binding, 0);
        CHECK_EQ(indexed(kinds[i].binding, 2), buffer);
        glBindBufferRange(kinds[i].target, last, buffer, 256, 7);
        CHECK_INTEGER(kinds[i].binding, buffer);
        CHECK_EQ(indexed(kinds[i].start, last), 256);
        CHECK_EQ(indexed(kinds[i].size, last), 7);
        CHECK_ERROR(glBindBufferRange(kinds[i].target, 0, buffer, 2, 8), GL_INVALID_VALUE);
        CHECK_ERROR(glBindBufferBase(kinds[i].target, last + 1, buffer), GL_INVALID_VALUE);
        CHECK_ERROR(indexed(kinds[i].size, last + 1), GL_INVALID_VALUE);
        glDeleteBuffers(1, &buffer);
        CHECK_INTEGER(kinds[i].binding, 0);
        CHECK_EQ(indexed(kinds[i].binding, last), 0);
    }
    CHECK_ERROR(glMemoryBarrier(1 << 20), GL_INVALID_VALUE);
    CHECK_ERROR(glMemoryBarrierByRegion(GL_COMMAND_BARRIER_BIT), GL_INVALID_VALUE);
    glMemoryBarrierByRegion(GL_ALL_BARRIER_BITS);
}

CORE_TEST(vertices_store_although_nothing_is_rasterized) {
    GLuint buffer = bind_words(0, 20, NULL);
    use_stages("void main() { atomicAdd(a[gl_VertexID], 1); gl_Position = vec4(0, 0, 0, 1); }", NULL);
    glEnable(GL_RASTERIZER_DISCARD);
    glDrawArrays(GL_POINTS, 0, 11);
    glDisable(GL_RASTERIZER_DISCARD);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 0, 0);
    glDrawArrays(GL_POINTS, 0, 11);
    CHECK_WORDS(buffer, 20, i < 11 ? 2 : 0);
}

CORE_TEST(fragments_store_unless_they_are_helpers_or_have_discarded) {
    GLuint buffer = bind_words(0, PIXELS, NULL);
    use_stages("void main() { " COVER " }",
               "void main() { " PIXEL " a[pixel] += uint(dFdx(gl_FragCoord.x)); if (pixel % 3 == 0) discard; a[pixel] += 10; }");
    glEnable(GL_SCISSOR_TEST);
    glScissor(1, 1, 62, 62);
    glColorMask(0, 0, 0, 0);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_NEVER);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_WORDS(buffer, PIXELS, (i + 1) % 64 < 2 || (i / 64 + 1) % 64 < 2 ? 0 : i % 3 ? 11 : 1);
}

enum Stage { VERTEX, FRAGMENT, COMPUTE, STAGES };
enum { SIDE = 192, ITEMS = SIDE * SIDE };

// A program that runs `statement` once for each `i` below ITEMS. They span several chunks, tiles or runs of groups.
static GLuint link_for_each(enum Stage stage, const char *statement) {
    char body[500];
    if (stage == COMPUTE) return use_compute("layout(local_size_x = 64) in; void main() { uint i = gl_GlobalInvocationID.x; %s }", statement);
    snprintf(body, sizeof body, "const uint SIDE = %d; void main() { %s; %s }", SIDE,
             stage == VERTEX ? "gl_Position = vec4(2); uint i = gl_VertexID" : "uint i = uint(gl_FragCoord.x) + SIDE * uint(gl_FragCoord.y)", statement);
    return stage == VERTEX ? use_stages(body, NULL) : use_stages("void main() { " COVER " }", body);
}

static void run_for_each(enum Stage stage, GLuint program) {
    glUseProgram(program);
    if (stage == COMPUTE) glDispatchCompute(ITEMS / 64, 1, 1);
    else glDrawArrays(stage == VERTEX ? GL_POINTS : GL_TRIANGLES, 0, stage == VERTEX ? ITEMS : 3);
}

static void draw_without_attachments(void) {
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, SIDE);
    glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, SIDE);
    glViewport(0, 0, SIDE, SIDE);
}

CORE_TEST(reads_and_writes_keep_their_order_in_any_stages_without_a_barrier) {
    draw_without_attachments();
    for (int pair = 0; pair < STAGES * STAGES; pair++) {
        enum Stage writer = pair / STAGES, reader = pair % STAGES;
        GLuint first = bind_words(0, ITEMS, NULL), second = bind_words(1, ITEMS, NULL);
        GLuint write = link_for_each(writer, "a[i] += i;"), read = link_for_each(reader, "b[i] = a[a.length() - 1 - i];");
        run_for_each(writer, write);
        run_for_each(reader, read);
        run_for_each(writer, write);
        CHECK_WORDS(second, ITEMS, ITEMS - 1 - i);
        CHECK_WORDS(first, ITEMS, 2 * i);
    }
}

CORE_TEST(a_barrier_orders_stages_that_both_write) {
    draw_without_attachments();
    for (int pair = 0; pair < STAGES * STAGES; pair++) {
        enum Stage earlier = pair / STAGES, later = pair % STAGES;
        GLuint buffer = bind_words(0, ITEMS, NULL);
        GLuint add = link_for_each(earlier, "a[i] += i;"), triple = link_for_each(later, "a[a.length() - 1 - i] *= 3;");
        for (int round = 0; round < 2; round++) {
            run_for_each(earlier, add);
            glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
            run_for_each(later, triple);
            glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
        }
        CHECK_WORDS(buffer, ITEMS, 12 * i);
    }
}

CORE_TEST(one_draw_may_write_its_own_vertices_and_read_them_in_its_fragments) {
    GLuint buffer = bind_words(0, 3, (GLuint[]){1, 2, 3}), sum = bind_words(1, 1, NULL);
    use_stages("layout(location = 0) in uint given; void main() { a[gl_VertexID] = 2 * given; " COVER " }",
               "void main() { atomicAdd(b[0], a[0] + a[1] + a[2]); }");
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribIPointer(0, 1, GL_UNSIGNED_INT, 0, NULL);
    glEnableVertexAttribArray(0);
    for (int draw = 0; draw < 3; draw++) glDrawArrays(GL_TRIANGLES, 0, 3), glMemoryBarrier(GL_ALL_BARRIER_BITS);
    CHECK_WORDS(sum, 1, (12 + 24 + 48) * PIXELS);
}

CORE_TEST(a_dispatch_feeds_vertices_indices_commands_uniforms_and_texels) {
    GLuint buffer = bind_words(0, 128, NULL), seen = bind_words(1, 4, NULL);
    GLuint draw = use_stages("layout(location = 0) in uint given; layout(std140, binding = 0) uniform U { uint u; };\n"
                             "uniform usamplerBuffer texels;\n"
                             "void main() { b[gl_VertexID] = given + u + texelFetch(texels, 65).x; gl_Position = vec4(2); }", NULL);
    GLuint fill = use_compute("layout(local_size_x = 1) in; void main() { " SLOWLY " if (slow == 0) return;\n"
                              "  a[0] = 3; a[1] = 1; a[2] = 8; a[8] = 3; a[9] = ~0u; a[10] = 1; a[17] = 5; a[19] = 7; a[64] = 20; a[65] = 300; }");
    const GLenum targets[] = {GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER, GL_DRAW_INDIRECT_BUFFER};
    for (int i = 0; i < COUNT(targets); i++) glBindBuffer(targets[i], buffer);
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, 256, 16);
    bind_new(glGenTextures, glBindTexture, GL_TEXTURE_BUFFER);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_R32UI, buffer);
    glVertexAttribIPointer(0, 1, GL_UNSIGNED_INT, 0, (void *)64);
    glEnableVertexAttribArray(0);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    for (int is_indirect = 0; is_indirect < 2; is_indirect++) {
        glClearNamedBufferData(buffer, GL_R8, GL_RED, GL_BYTE, NULL);
        glClearNamedBufferData(seen, GL_R8, GL_RED, GL_BYTE, NULL);
        glUseProgram(fill);
        glDispatchCompute(1, 1, 1);
        glUseProgram(draw);
        if (is_indirect) glDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_INT, NULL);
        else glDrawElements(GL_LINE_STRIP, 3, GL_UNSIGNED_INT, (void *)32), glDrawElements(GL_POINTS, 1, GL_UNSIGNED_INT, (void *)40);
        CHECK_WORDS(seen, 4, ((GLuint[]){0, 325, 0, is_indirect ? 327 : 0})[i]);
    }
}

// The program never writes the buffer before the shader does, so only the binding tells that its bytes matter.
CORE_TEST(the_program_sees_stores_however_it_reaches_a_buffer) {
    enum { SUB_DATA, MAP_TO_READ, MAP_TO_WRITE, COPY, RESPECIFY, INVALIDATE, WAYS };
    for (int round = 0; round < STAGES * WAYS; round++) {
        enum Stage stage = round / WAYS;
        if (!round) draw_without_attachments();
        GLuint buffer = bind_words(0, ITEMS, NULL), program = link_for_each(stage, "a[i] += i + 1;"), *mapped;
        run_for_each(stage, program);
        switch (round % WAYS) {
        case SUB_DATA:
            glNamedBufferSubData(buffer, 0, 4, (GLuint[]){77});
            CHECK_WORDS(buffer, ITEMS, i ? i + 1 : 77);
            break;
        case MAP_TO_READ:
            CHECK_EQ(((GLuint *)glMapNamedBuffer(buffer, GL_READ_ONLY))[ITEMS - 1], ITEMS);
            break;
        case MAP_TO_WRITE:
            mapped = glMapNamedBufferRange(buffer, 4 * (ITEMS - 1), 4, GL_MAP_READ_BIT | GL_MAP_WRITE_BIT);
            *mapped *= 2;
            glUnmapNamedBuffer(buffer);
            CHECK_WORDS(buffer, ITEMS, i + 1 < ITEMS ? i + 1 : 2 * ITEMS);
            break;
        case COPY:
            glCopyNamedBufferSubData(buffer, buffer, 2 * ITEMS, 0, 2 * ITEMS);
            CHECK_WORDS(buffer, ITEMS, i % (ITEMS / 2) + ITEMS / 2 + 1);
            break;
        case RESPECIFY:
            for (int again = 0; again < 2; again++) {
                glNamedBufferData(buffer, 4 * ITEMS, NULL, GL_STREAM_COPY);
                run_for_each(stage, program);
                CHECK_WORDS(buffer, ITEMS, i + 1);
            }
            break;
        default:
            *(GLuint *)glMapNamedBufferRange(buffer, 0, 4, GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT) = 5;
            glUnmapNamedBuffer(buffer);
            run_for_each(stage, program);
            glNamedBufferSubData(buffer, 4 * (ITEMS - 1), 4, (GLuint[]){9});
            CHECK_WORDS(buffer, ITEMS, i == 0 ? 6 : i + 1 < ITEMS ? 2 * i + 2 : 9);
        }
    }
}

CORE_TEST(a_fence_tells_when_a_persistent_mapping_has_the_stores) {
    const GLbitfield flags = GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    draw_without_attachments();
    GLuint buffer = bind_new(glGenBuffers, glBindBuffer, GL_SHADER_STORAGE_BUFFER);
    glBufferStorage(GL_SHADER_STORAGE_BUFFER, 4, NULL, flags);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    const volatile GLuint *count = glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 4, flags);
    for (enum Stage stage = 0; stage < STAGES; stage++) {
        run_for_each(stage, link_for_each(stage, "atomicAdd(a[0], 1);"));
        GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
        CHECK(glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, -1) != GL_TIMEOUT_EXPIRED);
        CHECK_EQ(*count, (stage + 1) * ITEMS);
    }
}

CORE_TEST(transform_feedback_comes_between_the_stores_around_it) {
    draw_without_attachments();
    for (enum Stage stage = 0; stage < STAGES; stage++) {
        GLuint buffer = bind_words(0, ITEMS, NULL), add = link_for_each(stage, "a[i] += 1;");
        GLuint capture = use_stages("out uint id; void main() { id = 10 * gl_VertexID; gl_Position = vec4(2); }", NULL);
        glTransformFeedbackVaryings(capture, 1, (const char *[]){"id"}, GL_INTERLEAVED_ATTRIBS);
        link_and_use(capture);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
        run_for_each(stage, add);
        glUseProgram(capture);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, ITEMS / 2);
        glEndTransformFeedback();
        run_for_each(stage, add);
        CHECK_WORDS(buffer, ITEMS, i < ITEMS / 2 ? 10 * i + 1 : 2);
    }
}
