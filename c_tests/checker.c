// The vertex checker in a debug context: how findings arrive, and the odd but sound set-ups that must
// get none. The mistakes themselves are in mistakes/.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

#define CORE (VERTIGL_CORE | VERTIGL_DEBUG)
#define COMPATIBILITY (VERTIGL_COMPATIBILITY | VERTIGL_DEBUG)

static struct {
    GLenum source, type, severity;
    char text[4096];
} message;

// Takes the oldest message from the log.
static bool next_message(void) {
    GLuint id;
    message.text[0] = 0;
    return glGetDebugMessageLog(1, sizeof message.text, &message.source, &message.type, &id, &message.severity, NULL,
                                message.text);
}

#define CHECK_QUIET() CHECK_MESSAGE(!next_message(), "a false alarm: %s", message.text)
#define CHECK_FOUND(words) \
    CHECK_MESSAGE(next_message() && strstr(message.text, words), "no %s in \"%s\"", words, message.text)

// A shader with these inputs, a VAO, and a buffer of `size` zeros.
static void set_up(const char *inputs, const char *position, size_t size) {
    static const char zeros[1024];
    char source[500];
    snprintf(source, sizeof source, "#version 330\n%s void main() { gl_Position = %s; }", inputs, position);
    use_program(source, "#version 330\nout vec4 color; void main() { color = vec4(1); }");
    GLuint vao;
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
    new_buffer(GL_ARRAY_BUFFER, size, zeros);
}

static void set_up_two(size_t size) {
    set_up("layout(location = 0) in vec3 a; layout(location = 1) in vec3 b;", "vec4(a + b, 1)", size);
}

static void feed(GLuint location, GLint size, GLsizei stride, size_t offset) {
    glVertexAttribPointer(location, size, GL_FLOAT, GL_FALSE, stride, (void *)offset);
    glEnableVertexAttribArray(location);
}

TEST_IN(a_finding_is_one_message_however_often_it_is_drawn, CORE) {
    set_up_two(100);
    feed(0, 3, 7, 0);
    for (int count = 3; count < 7; count++) glDrawArrays(GL_TRIANGLES, 0, count);
    CHECK_FOUND("warning[stride-too-small]: attribute 0 `a`");
    CHECK(strstr(message.text, "set by glVertexAttribPointer in feed (checker.c:"));
    CHECK_EQ(message.source, GL_DEBUG_SOURCE_API);
    CHECK_EQ(message.type, GL_DEBUG_TYPE_OTHER);
    CHECK_EQ(message.severity, GL_DEBUG_SEVERITY_MEDIUM);
    CHECK_QUIET();
}

TEST_IN(a_growing_overrun_is_one_finding_and_no_gl_error, CORE) {
    set_up_two(36);
    feed(0, 3, 0, 0);
    for (int count = 3; count < 200; count++) glDrawArrays(GL_POINTS, 0, count);
    CHECK_FOUND("error[vertex-overrun]");
    CHECK_EQ(message.type, GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR);
    CHECK_EQ(message.severity, GL_DEBUG_SEVERITY_HIGH);
    CHECK_QUIET();
}

TEST_IN(one_helper_that_serves_two_shaders_gets_two_findings, CORE) {
    for (int i = 0; i < 2; i++) {
        set_up(i ? "in vec3 second;" : "in vec3 first;", i ? "second.xyzz" : "first.xyzz", 100);
        feed(0, 3, 3, 0);
        glDrawArrays(GL_TRIANGLES, 0, 3);
    }
    CHECK_FOUND("`first`");
    CHECK_FOUND("`second`");
}

TEST_IN(a_gl_error_and_its_finding_share_a_message, CORE) {
    set_up_two(100);
    CHECK_ERROR(glEnableVertexAttribArray(-1), GL_INVALID_VALUE);
    CHECK_FOUND("\nerror[bad-location]");
    CHECK(strstr(message.text, "GL_INVALID_VALUE in glEnableVertexAttribArray") == message.text);
    CHECK_EQ(message.type, GL_DEBUG_TYPE_ERROR);
    CHECK_QUIET();
}

static void collect(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text,
                    const void *into) {
    (void)source, (void)type, (void)id, (void)severity;
    strncat((char *)into, text, length);
}

TEST_IN(a_callback_gets_findings_with_labels, CORE) {
    static char heard[10000];
    glDebugMessageCallback(collect, heard);
    set_up_two(8);
    glObjectLabel(GL_BUFFER, get_integer(GL_ARRAY_BUFFER_BINDING), -1, "terrain");
    feed(0, 3, 0, 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_ERROR(glVertexAttribPointer(0, 16, GL_FLOAT, GL_FALSE, 0, NULL), GL_INVALID_VALUE);
    CHECK(strstr(heard, "error[vertex-overrun]") && strstr(heard, "buffer 1 \"terrain\""));
    CHECK(strstr(heard, "error[bad-format]"));
}

TEST_IN(arrays_that_the_shader_does_not_read_may_be_anything, CORE) {
    set_up("layout(location = 0) in vec3 a; layout(location = 1) in ivec3 unused;", "vec4(a, 1)", 36);
    feed(0, 3, 0, 0);
    feed(1, 4, 3, 1000);
    glVertexAttribDivisor(1, 1);
    glEnableVertexAttribArray(2);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_QUIET();
}

TEST_IN(attributes_may_be_planar_aliased_or_neighbours, CORE) {
    const struct {
        size_t size, stride, second;
    } layouts[] = {{72, 0, 36}, {72, 24, 12}, {36, 0, 0}, {72, 24, 0}, {48, 0, 12}, {100, 12, 24}};
    for (int i = 0; i < COUNT(layouts); i++) {
        set_up_two(layouts[i].size);
        feed(0, 3, layouts[i].stride, 0);
        feed(1, 3, layouts[i].stride, layouts[i].second);
        glDrawArrays(GL_TRIANGLES, 0, 3);
        CHECK_QUIET();
    }
}

TEST_IN(the_last_vertex_needs_no_padding, CORE) {
    set_up_two(2 * 32 + 12);
    feed(0, 3, 32, 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_QUIET();
    glBufferData(GL_ARRAY_BUFFER, 2 * 32 + 11, NULL, GL_STATIC_DRAW);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_FOUND("vertex-overrun");
}

TEST_IN(an_array_may_be_off_on_purpose, CORE) {
    set_up_two(72);
    feed(0, 3, 0, 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    feed(1, 3, 0, 36);
    glDisableVertexAttribArray(1);
    glDrawArrays(GL_TRIANGLES, 0, 3);

    set_up_two(72);
    feed(0, 3, 0, 0);
    glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, 0, (void *)36);
    glVertexAttrib3f(1, 1, 2, 3);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_QUIET();
}

TEST_IN(a_popped_array_is_off_on_purpose, COMPATIBILITY) {
    static const float data[12];
    glVertexPointer(2, GL_FLOAT, 0, data);
    glEnableClientState(GL_VERTEX_ARRAY);
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glColorPointer(3, GL_FLOAT, 0, data);
    glEnableClientState(GL_COLOR_ARRAY);
    glPopClientAttrib();
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_QUIET();
}

TEST_IN(one_set_of_texture_coordinates_may_be_off_while_another_is_on, COMPATIBILITY) {
    static const float data[12];
    use_program("void main() { gl_Position = gl_Vertex + gl_MultiTexCoord0 + gl_MultiTexCoord1; }", NULL);
    glVertexPointer(2, GL_FLOAT, 0, data);
    glEnableClientState(GL_VERTEX_ARRAY);
    glTexCoordPointer(2, GL_FLOAT, 0, data);
    glClientActiveTexture(GL_TEXTURE1);
    glTexCoordPointer(2, GL_FLOAT, 0, data);
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_QUIET();
    glDisableClientState(GL_TEXTURE_COORD_ARRAY);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_FOUND("`gl_MultiTexCoord0` has an array that is not enabled");
}

TEST_IN(a_shader_may_make_its_own_vertices, CORE) {
    set_up("in vec3 offset;", "vec4(offset + gl_VertexID, 1)", 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    set_up("", "vec4(0, 0, 0, 1)", 0);
    glDrawArrays(GL_POINTS, 0, 3);
    CHECK_QUIET();
}

TEST_IN(restarts_and_base_vertices_are_no_overrun, CORE) {
    set_up_two(36);
    feed(0, 3, 0, 0);
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, 14, (GLushort[]){100, 101, 102, 0xFFFF, 102, 101, 100});
    glEnable(GL_PRIMITIVE_RESTART);
    glPrimitiveRestartIndex(0xFFFF);
    glDrawElementsBaseVertex(GL_TRIANGLE_STRIP, 7, GL_UNSIGNED_SHORT, NULL, -100);
    glDrawElements(GL_TRIANGLES, 0, GL_UNSIGNED_SHORT, (void *)1000);
    CHECK_QUIET();
    glDrawElementsBaseVertex(GL_TRIANGLE_STRIP, 7, GL_UNSIGNED_SHORT, NULL, -101);
    CHECK_FOUND("below zero");
}

TEST_IN(indices_may_keep_returning_to_vertex_0, CORE) {
    set_up_two(120);
    feed(0, 3, 0, 0);
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, 64, (GLushort[32]){2, 0, 1, 0, 3, 0, 4, 0});
    glDrawElements(GL_LINES, 8, GL_UNSIGNED_SHORT, NULL);
    glDrawElements(GL_TRIANGLE_STRIP, 8, GL_UNSIGNED_SHORT, NULL);
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, 64, (GLushort[32]){2, 0, 1});
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, NULL);
    CHECK_QUIET();
}

TEST_IN(wide_indices_are_noticed_in_strips_as_bytes_and_in_client_memory, COMPATIBILITY) {
    static const GLuint indices[] = {0, 1, 2, 2, 1, 3};
    set_up_two(120);
    feed(0, 3, 0, 0);
    glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, indices);
    CHECK_FOUND("seem to be 32-bit");
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices);
    glDrawElements(GL_TRIANGLE_STRIP, 6, GL_UNSIGNED_SHORT, NULL);
    CHECK_FOUND("seem to be 32-bit");
    glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_BYTE, NULL);
    CHECK_FOUND("seem to be 32-bit");
}

TEST_IN(instances_round_up_to_their_divisor, CORE) {
    set_up_two(36 + 24);
    feed(0, 3, 0, 0);
    feed(1, 3, 0, 36);
    glVertexAttribDivisor(1, 3);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 1);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 6);
    glDrawArraysInstancedBaseInstance(GL_TRIANGLES, 0, 3, 3, 1);
    CHECK_QUIET();
    glDrawArraysInstancedBaseInstance(GL_TRIANGLES, 0, 3, 4, 1);
    CHECK_FOUND("instance element 2");
}

TEST_IN(each_part_of_a_multiple_or_indirect_draw_is_checked, CORE) {
    set_up_two(36);
    feed(0, 3, 0, 0);
    glMultiDrawArrays(GL_TRIANGLES, (GLint[]){0, 1}, (GLsizei[]){3, 3}, 2);
    CHECK_FOUND("drawn by glMultiDrawArrays");
    new_buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){6, 1, 0, 0});
    glDrawArraysIndirect(GL_TRIANGLES, NULL);
    CHECK_FOUND("drawn by glDrawArraysIndirect");
}

TEST_IN(a_persistent_mapping_may_stay, CORE) {
    const GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT;
    set_up_two(0);
    glBufferStorage(GL_ARRAY_BUFFER, 36, NULL, flags);
    CHECK(glMapBufferRange(GL_ARRAY_BUFFER, 0, 36, flags));
    feed(0, 3, 0, 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_QUIET();
}

TEST_IN(a_binding_may_be_chosen_again_after_a_pointer_call, CORE) {
    set_up_two(72);
    glVertexAttribBinding(0, 0);
    glVertexAttribBinding(1, 0);
    feed(0, 3, 24, 0);
    feed(1, 3, 24, 12);
    glVertexAttribFormat(1, 3, GL_FLOAT, GL_FALSE, 12);
    glVertexAttribBinding(1, 0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_QUIET();
}

TEST_IN(direct_state_access_is_followed_on_an_unbound_vao, CORE) {
    set_up_two(72);
    GLuint vao;
    glCreateVertexArrays(1, &vao);
    glVertexArrayAttribFormat(vao, 0, 3, GL_FLOAT, GL_FALSE, 0);
    glVertexArrayVertexBuffer(vao, 0, get_integer(GL_ARRAY_BUFFER_BINDING), 0, 12);
    glBindVertexArray(vao);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_FOUND("help: call glEnableVertexArrayAttrib(vao, 0)");
}

TEST_IN(any_number_of_inputs_may_share_a_location, CORE) {
    char source[9000] = "#version 330\n", sum[2000] = "";
    for (int i = 0; i < 70; i++) {
        sprintf(source + strlen(source), "layout(location = %d) in vec4 a%d;", i == 69, i);
        sprintf(sum + strlen(sum), " + a%d", i);
    }
    sprintf(source + strlen(source), "void main() { gl_Position = %s; }", sum);
    set_up_two(96);
    use_program(source, "#version 330\nout vec4 color; void main() { color = vec4(1); }");
    feed(0, 4, 0, 0);
    feed(1, 4, 7, 48);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK_FOUND("stride-too-small");
    CHECK_QUIET();
}

TEST_IN(the_errors_of_a_list_take_bounded_memory, COMPATIBILITY) {
    glDisable(GL_DEBUG_OUTPUT);
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < 1000; i++) glPopMatrix();
    glEndList();
    static GLubyte offsets[500];
    glListBase(1);
    IN_CHILD {
        long before = process_status("VmHWM");
        CHECK_ERROR(glCallLists(COUNT(offsets), GL_UNSIGNED_BYTE, offsets), GL_STACK_UNDERFLOW);
        CHECK(is_under_valgrind() || (process_status("VmHWM") - before) / 1024 < 20);
    }
}
