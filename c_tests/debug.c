// Errors, the debug output, and calls that have no context or no implementation.
#include "check.h"

static char last_message[512];
static int messages;

static void remember(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *text,
                     const void *user) {
    (void)source, (void)type, (void)id, (void)severity;
    CHECK(user == &messages && length == (GLsizei)strlen(text));
    CHECK(glIsEnabled(GL_DEBUG_OUTPUT)); // A callback may call OpenGL.
    snprintf(last_message, sizeof last_message, "%s", text);
    messages++;
}

static void note(GLuint id, const char *text) {
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, id, GL_DEBUG_SEVERITY_HIGH, -1, text);
}

TEST(the_first_error_is_kept_until_it_is_read) {
    glEnable(0x1234);
    glLineWidth(-1);
    CHECK_EQ(glGetError(), GL_INVALID_ENUM);
    CHECK_NO_ERROR();
}

TEST(an_error_message_names_the_call_and_the_values) {
    messages = 0;
    glDebugMessageCallback(remember, &messages);
    CHECK_ERROR(glLineWidth(-1), GL_INVALID_VALUE);
    CHECK_EQ(messages, 0);
    glEnable(GL_DEBUG_OUTPUT);
    CHECK_ERROR(glVertexAttribPointer(0, 3, GL_INT_2_10_10_10_REV, GL_TRUE, 0, NULL), GL_INVALID_OPERATION);
    CHECK_EQ(messages, 1);
    CHECK_STRING(last_message, "GL_INVALID_OPERATION in glVertexAttribPointer: GL_INT_2_10_10_10_REV needs size 4, not 3");
}

TEST(the_log_gives_whole_messages_in_order) {
    GLuint ids[3];
    GLsizei lengths[3];
    char texts[10];
    glEnable(GL_DEBUG_OUTPUT);
    note(1, "one");
    note(2, "two");
    note(3, "three");
    CHECK_EQ(glGetDebugMessageLog(3, sizeof texts, NULL, NULL, ids, NULL, lengths, texts), 2);
    CHECK(ids[1] == 2 && lengths[0] == 4 && !memcmp(texts, "one\0two", 8));
    CHECK_INTEGER(GL_DEBUG_LOGGED_MESSAGES, 1);
    CHECK_INTEGER(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH, 6);
}

TEST(a_group_has_its_own_filter) {
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_SEVERITY_NOTIFICATION, 0, NULL, GL_FALSE);
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "group");
    glDebugMessageControl(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, GL_DONT_CARE, 1, (GLuint[]){7}, GL_FALSE);
    note(7, "hidden");
    CHECK_INTEGER(GL_DEBUG_LOGGED_MESSAGES, 0);
    glPopDebugGroup();
    note(7, "shown");
    CHECK_INTEGER(GL_DEBUG_LOGGED_MESSAGES, 1);
    CHECK_ERROR(glPopDebugGroup(), GL_STACK_UNDERFLOW);
}

TEST(a_label_lives_as_long_as_its_object) {
    GLuint buffer;
    GLsizei length;
    char label[4];
    glCreateBuffers(1, &buffer);
    glObjectLabel(GL_BUFFER, buffer, -1, "vertices");
    glGetObjectLabel(GL_BUFFER, buffer, 0, &length, NULL);
    CHECK_EQ(length, 8);
    glGetObjectLabel(GL_BUFFER, buffer, sizeof label, &length, label);
    CHECK(length == 3 && !strcmp(label, "ver"));
    glDeleteBuffers(1, &buffer);
    CHECK_ERROR(glObjectLabel(GL_BUFFER, buffer, -1, "gone"), GL_INVALID_VALUE);
    glCreateBuffers(1, &buffer);
    glGetObjectLabel(GL_BUFFER, buffer, sizeof label, NULL, label);
    CHECK_STRING(label, "");
}

TEST(calls_without_a_context_do_nothing) {
    GLuint name = 77;
    vertiglMakeCurrent(NULL);
    glEnable(GL_BLEND);
    glGenBuffers(1, &name);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK(name == 77 && !glGetString(GL_VERSION) && !glGetError());
    vertiglMakeCurrent(harness.context);
    CHECK(!glIsEnabled(GL_BLEND));
}

TEST(a_function_that_is_not_implemented_raises_an_error) {
    CHECK_ERROR(CHECK_EQ(glGenPathsNV(1), 0), GL_INVALID_OPERATION);
}

TEST(an_extension_name_reaches_the_core_function) {
    GLuint buffer;
    glGenBuffersARB(1, &buffer);
    glBindBufferARB(GL_ARRAY_BUFFER, buffer);
    CHECK_INTEGER(GL_ARRAY_BUFFER_BINDING, buffer);
}

TEST(a_long_list_of_ids_is_filtered) {
    static GLuint even[1 << 19];
    for (int i = 0; i < COUNT(even); i++) even[i] = 2 * i;
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageControl(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, GL_DONT_CARE, COUNT(even), even, GL_FALSE);
    for (int id = 1000; id < 1010; id++) note(id, "odd");
    CHECK_INTEGER(GL_DEBUG_LOGGED_MESSAGES, 5);
}

TEST(one_call_keeps_a_bounded_number_of_messages_for_the_callback) {
    glNewList(1, GL_COMPILE);
    for (int i = 0; i < 100; i++) glLineWidth(-1);
    glEndList();
    glNewList(2, GL_COMPILE);
    for (int i = 0; i < 100; i++) glCallList(1);
    glEndList();
    messages = 0;
    glDebugMessageCallback(remember, &messages);
    glEnable(GL_DEBUG_OUTPUT);
    CHECK_ERROR(glCallList(2), GL_INVALID_VALUE);
    CHECK_EQ(messages, 4096);
}
