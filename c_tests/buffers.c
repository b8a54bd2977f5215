// Buffer objects, and the order of writes and the queued draws that read them.
#include "capture.h"

// Draws element `first` of a buffer of colours, as a point on pixel (x, 0).
static void paint(int x, int first) {
    glViewport(x, 0, 1, 1);
    glDrawArrays(GL_POINTS, first, 1);
}

static void paint_from(GLuint buffer) {
    use_program("#version 330\nlayout(location = 0) in vec4 a; out vec4 c; void main() { c = a; gl_Position = vec4(0, 0, 0, 1); }",
                "#version 330\nin vec4 c; out vec4 color; void main() { color = c; }");
    new_bound_array();
    glVertexAttribFormat(0, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0);
    glBindVertexBuffer(0, buffer, 0, 4);
    glEnableVertexAttribArray(0);
}

static GLint parameter(GLuint buffer, GLenum pname) {
    GLint value = -1;
    glGetNamedBufferParameteriv(buffer, pname, &value);
    return value;
}

enum { SUB_DATA, NEW_DATA, COPY, CLEAR, MAP, MAP_INVALIDATING_RANGE, MAP_INVALIDATING_BUFFER, WAYS_TO_WRITE };

static void write_red(GLuint buffer, size_t size, int way, GLubyte red) {
    GLubyte color[4] = {red, 0, 0, 255};
    GLbitfield invalidate[] = {0, GL_MAP_INVALIDATE_RANGE_BIT, GL_MAP_INVALIDATE_BUFFER_BIT};
    if (way == NEW_DATA) glNamedBufferData(buffer, size, NULL, GL_STREAM_DRAW);
    if (way == NEW_DATA || way == SUB_DATA) glNamedBufferSubData(buffer, 4, 4, color);
    if (way == COPY) glCopyNamedBufferSubData(buffer_with(color, 4), buffer, 0, 4, 4);
    if (way == CLEAR) glClearNamedBufferSubData(buffer, GL_RGBA8, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, color);
    if (way >= MAP) {
        memcpy(glMapNamedBufferRange(buffer, 4, 4, GL_MAP_WRITE_BIT | invalidate[way - MAP]), color, 4);
        CHECK(glUnmapNamedBuffer(buffer));
    }
}

CORE_TEST(a_write_is_seen_by_later_draws_and_not_by_earlier_ones) {
    static GLubyte bytes[1 << 20] = {0, 200, 0, 255};
    for (size_t size = 8; size <= sizeof bytes; size <<= 17) {
        for (int way = 0; way < WAYS_TO_WRITE; way++) {
            GLuint buffer = buffer_with(bytes, size);
            bool keeps_the_rest = way != NEW_DATA && way != MAP_INVALIDATING_BUFFER;
            paint_from(buffer);
            for (int x = 0; x < 3; x++) {
                write_red(buffer, size, way, 10 * way + 50 * x);
                paint(x, 1);
            }
            paint(3, 0);
            for (int x = 0; x < 3; x++) CHECK_PIXEL(x, 0, 10 * way + 50 * x, 0, 0, 255);
            if (keeps_the_rest) CHECK_PIXEL(3, 0, 0, 200, 0, 255);
            glDeleteBuffers(1, &buffer);
        }
    }
}

CORE_TEST(a_write_to_a_uniform_buffer_reaches_the_next_draw) {
    GLuint buffer = BUFFER_OF(float, 1, 0, 0, 1);
    use_program("#version 330\nvoid main() { gl_Position = vec4(0, 0, 0, 1); }",
                "#version 330\nlayout(std140) uniform Block { vec4 c; }; out vec4 color; void main() { color = c; }");
    new_bound_array();
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    paint(0, 0);
    glNamedBufferSubData(buffer, 0, 8, (float[]){0, 1});
    glDrawArrays(GL_POINTS, 0, 1);
    CHECK_PIXEL(0, 0, 255, 255, 0, 255);
}

TEST(client_memory_may_change_once_the_draw_returns) {
    GLubyte color[4] = {255, 0, 0, 255};
    paint_from(0);
    glBindVertexArray(0);
    glVertexAttribPointer(0, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, color);
    glEnableVertexAttribArray(0);
    paint(0, 0);
    color[0] = 100;
    paint(1, 0);
    color[0] = 0;
    CHECK_PIXEL(0, 0, 255, 0, 0, 255);
    CHECK_PIXEL(1, 0, 100, 0, 0, 255);
}

CORE_TEST(a_persistent_mapping_stays_in_place_while_it_is_drawn_from) {
    GLbitfield access = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    GLuint buffer;
    glCreateBuffers(1, &buffer);
    glNamedBufferStorage(buffer, 4, NULL, access | GL_DYNAMIC_STORAGE_BIT);
    GLubyte *mapped = glMapNamedBufferRange(buffer, 0, 4, access);
    CHECK_EQ((uintptr_t)mapped % get_integer(GL_MIN_MAP_BUFFER_ALIGNMENT), 0);
    paint_from(buffer);
    mapped[0] = 10;
    paint(0, 0);
    glNamedBufferSubData(buffer, 0, 1, (GLubyte[]){20});
    CHECK_EQ(mapped[0], 20);
    paint(1, 0);
    CHECK(glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), 0, -1) != GL_WAIT_FAILED);
    mapped[0] = 30;
    paint(2, 0);
    for (int x = 0; x < 3; x++) CHECK_PIXEL(x, 0, 10 + 10 * x, 0, 0, 0);
}

CORE_TEST(immutable_storage_allows_only_what_its_flags_say) {
    GLuint buffer;
    glCreateBuffers(1, &buffer);
    CHECK_ERROR(glNamedBufferStorage(buffer, 0, NULL, 0), GL_INVALID_VALUE);
    CHECK_ERROR(glNamedBufferStorage(buffer, 4, NULL, GL_MAP_PERSISTENT_BIT), GL_INVALID_VALUE);
    CHECK_ERROR(glNamedBufferStorage(buffer, 4, NULL, GL_MAP_READ_BIT | GL_MAP_COHERENT_BIT), GL_INVALID_VALUE);
    glNamedBufferStorage(buffer, 4, "abc", GL_MAP_READ_BIT);
    CHECK(parameter(buffer, GL_BUFFER_IMMUTABLE_STORAGE));
    CHECK_ERROR(glNamedBufferData(buffer, 4, NULL, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    CHECK_ERROR(glNamedBufferSubData(buffer, 0, 1, "x"), GL_INVALID_OPERATION);
    CHECK_ERROR(glMapNamedBuffer(buffer, GL_WRITE_ONLY), GL_INVALID_OPERATION);
    CHECK_STRING(glMapNamedBuffer(buffer, GL_READ_ONLY), "abc");
}

CORE_TEST(a_mapping_is_reported_and_guards_its_bytes) {
    GLuint buffer = buffer_with("abcdefg", 8);
    char *mapped = glMapNamedBufferRange(buffer, 2, 4, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT), text[8];
    void *reported;
    glGetNamedBufferPointerv(buffer, GL_BUFFER_MAP_POINTER, &reported);
    CHECK(reported == mapped && parameter(buffer, GL_BUFFER_MAP_OFFSET) == 2 && parameter(buffer, GL_BUFFER_MAP_LENGTH) == 4);
    CHECK_ERROR(glMapNamedBuffer(buffer, GL_READ_ONLY), GL_INVALID_OPERATION);
    CHECK_ERROR(glNamedBufferSubData(buffer, 1, 2, "xx"), GL_INVALID_OPERATION);
    CHECK_ERROR(glFlushMappedNamedBufferRange(buffer, 1, 4), GL_INVALID_VALUE);
    mapped[1] = 'X';
    glFlushMappedNamedBufferRange(buffer, 1, 1);
    glUnmapNamedBuffer(buffer);
    CHECK_ERROR(glUnmapNamedBuffer(buffer), GL_INVALID_OPERATION);
    glGetNamedBufferSubData(buffer, 0, 8, text);
    CHECK_STRING(text, "abcXefg");
}

CORE_TEST(bad_sizes_are_refused_and_lose_no_data) {
    GLuint buffer = buffer_with("abcdefg", 8);
    char text[8];
    CHECK_ERROR(glNamedBufferData(buffer, -1, NULL, GL_STATIC_DRAW), GL_INVALID_VALUE);
    CHECK_ERROR(glNamedBufferData(buffer, PTRDIFF_MAX, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    CHECK_ERROR(glNamedBufferData(buffer, 4, NULL, GL_STATIC_DRAW - 1), GL_INVALID_ENUM);
    CHECK_ERROR(glNamedBufferSubData(buffer, PTRDIFF_MAX, 4, "xxx"), GL_INVALID_VALUE);
    CHECK_ERROR(glCopyNamedBufferSubData(buffer, buffer, 0, 2, 3), GL_INVALID_VALUE);
    glCopyNamedBufferSubData(buffer, buffer, 0, 3, 3);
    glGetNamedBufferSubData(buffer, 0, 8, text);
    CHECK_STRING(text, "abcabcg");
}

TEST(contexts_share_buffers_but_not_vertex_arrays) {
    GLuint buffer = BUFFER_OF(float, 1), array = new_bound_array();
    VertiglContext *other = vertiglCreateContext(1, 1, VERTIGL_COMPATIBILITY, harness.context);
    vertiglMakeCurrent(other);
    CHECK(glIsBuffer(buffer) && !glIsVertexArray(array));
    CHECK_ERROR(glBindVertexArray(array), GL_INVALID_OPERATION);
    vertiglDestroyContext(other);
}

CORE_TEST(a_bind_that_fails_makes_no_buffer) {
    GLuint name;
    glGenBuffers(1, &name);
    CHECK_ERROR(glBindBufferRange(GL_UNIFORM_BUFFER, 0, name, 1, 16), GL_INVALID_VALUE);
    CHECK(!glIsBuffer(name));
}

TEST(a_buffer_is_cleared_only_with_a_colour) {
    GLuint buffer = buffer_with("abc", 4);
    CHECK_ERROR(glClearNamedBufferData(buffer, GL_R8, GL_COLOR_INDEX, GL_BITMAP, "\xff"), GL_INVALID_VALUE);
    CHECK_ERROR(glClearNamedBufferData(buffer, GL_R8, GL_DEPTH_COMPONENT, GL_UNSIGNED_BYTE, "\xff"), GL_INVALID_VALUE);
    CHECK_STRING(glMapNamedBuffer(buffer, GL_READ_ONLY), "abc");
}

// Whether queued draws make a buffer take new memory depends on timing, so it must not show.
TEST(invalidated_bytes_stay_whether_or_not_a_draw_is_queued) {
    const float corners[] = {-1, -1, 3, -1, -1, 3};
    GLuint buffer = new_buffer(GL_ARRAY_BUFFER, sizeof corners, corners);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glEnableClientState(GL_VERTEX_ARRAY);
    for (int round = 0; round < 6; round++) {
        if (round % 2) glDrawArrays(GL_TRIANGLES, 0, 3);
        GLbitfield access = round < 2 ? GL_MAP_INVALIDATE_RANGE_BIT : GL_MAP_INVALIDATE_BUFFER_BIT;
        if (round >= 4) glInvalidateBufferData(buffer);
        else if (CHECK(glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof corners, GL_MAP_WRITE_BIT | access)))
            glUnmapBuffer(GL_ARRAY_BUFFER);
        float kept[COUNT(corners)];
        glGetBufferSubData(GL_ARRAY_BUFFER, 0, sizeof kept, kept);
        CHECK_MESSAGE(!memcmp(kept, corners, sizeof kept), "round %d loses the bytes", round);
        glFinish();
    }
}
