// Immediate mode, display lists and feedback that outgrow memory.

#define _GNU_SOURCE
#include "check.h"
#include "halves.h"
#include "host.h"

// Little more than the library keeps free, with no workers to take a share.
#define IN_LITTLE_MEMORY WITH_MIB(130) if (!setenv("VERTIGL_THREADS", "1", true))

// Gives each of the vertices that follow 160 bytes.
static void change_many_attributes(void) {
    glVertex2f(2, 2);
    glNormal3f(1, 0, 0);
    for (int unit = 0; unit < 8; unit++) glMultiTexCoord2f(GL_TEXTURE0 + unit, 1, 1);
}

TEST(a_primitive_that_does_not_fit_in_memory_is_dropped) {
    for (int widens_late = 0; widens_late < 2; widens_late++) IN_LITTLE_MEMORY {
        glColor3f(1, 0, 0);
        draw_half(GL_QUADS, 0);
        glBegin(GL_POINTS);
        if (!widens_late) change_many_attributes();
        for (int i = 0; i < 1000000; i++) glVertex2f(0.5, 0);
        if (widens_late) change_many_attributes();
        glEnd();
        CHECK_EQ(glGetError(), GL_OUT_OF_MEMORY);
        CHECK_HALVES(RED, NOTHING);
        glColor3f(0, 1, 0);
        draw_half(GL_QUADS, 1);
        CHECK_HALVES(RED, GREEN);
    }
}

TEST(a_huge_primitive_gives_its_memory_back) {
    if (!is_skipped_under_valgrind()) IN_CHILD {
        setenv("VERTIGL_THREADS", "1", true);
        long before = process_status("VmRSS");
        glBegin(GL_POINTS);
        change_many_attributes();
        for (int i = 0; i < 500000; i++) glVertex2f(2, 2);
        glEnd();
        glFinish();
        CHECK((process_status("VmRSS") - before) / 1024 < 60);
    }
}

TEST(a_primitive_may_change_a_programs_material_without_end) {
    use_program("void main() { gl_Position = gl_Vertex; }", NULL);
    IN_LITTLE_MEMORY {
        glBegin(GL_POINTS);
        for (int i = 0; i <= 1500000; i++) glMaterialfv(GL_FRONT_AND_BACK, GL_AMBIENT_AND_DIFFUSE, (float[]){i, 0, 0, 1});
        glEnd();
        float color[4];
        glGetMaterialfv(GL_BACK, GL_DIFFUSE, color);
        CHECK_EQ(color[0], 1500000);
    }
}

static void add_many_vertices(void) {
    for (int i = 0; i < 4500000; i++) glVertex2f(0, 0);
}

// The calls fit, but the vertices that they make do not.
static void add_wide_vertices(void) {
    change_many_attributes();
    glBegin(GL_POINTS);
    glVertex2f(0, 0);
    for (int unit = 0; unit < 8; unit++) glMultiTexCoord2f(GL_TEXTURE0 + unit, 2, 2);
    for (int i = 0; i < 1000000; i++) glVertex2f(0, 0);
    glEnd();
}

static void add_many_commands(void) {
    for (int i = 0; i < 1300000; i++) glMultMatrixf((float[16]){0});
}

static void add_large_commands(void) {
    static const float points[30 * 30 * 4];
    for (int i = 0; i < 10000; i++) glMap2f(GL_MAP2_VERTEX_4, 0, 1, 4, 30, 0, 1, 120, 30, points);
}

TEST(a_list_that_does_not_fit_in_memory_leaves_the_old_one) {
    void (*const fillers[])(void) = {add_many_vertices, add_wide_vertices, add_many_commands, add_large_commands};
    glNewList(1, GL_COMPILE);
    draw_half(GL_QUADS, 0);
    glEndList();
    for (int i = 0; i < COUNT(fillers); i++) IN_LITTLE_MEMORY {
        glNewList(1, GL_COMPILE);
        fillers[i]();
        CHECK_ERROR(glEndList(), GL_OUT_OF_MEMORY);
        glNewList(2, GL_COMPILE);
        draw_half(GL_QUADS, 1);
        glEndList();
        glColor3f(0, 1, 0);
        CHECK_ERROR(glCallLists(2, GL_UNSIGNED_BYTE, "\1\2"), GL_NO_ERROR);
        CHECK_HALVES(GREEN, GREEN);
    }
}

TEST(lists_are_refused_when_memory_is_full_of_them) {
    IN_LITTLE_MEMORY {
        GLenum error = GL_NO_ERROR;
        for (GLuint name = 1; !error; name++, error = glGetError()) {
            glNewList(name, GL_COMPILE);
            glEndList();
        }
        CHECK_EQ(error, GL_OUT_OF_MEMORY);
    }
}

TEST(feedback_that_does_not_fit_in_memory_overflows) {
    enum { WORDS = 1 << 28 };
    if (is_skipped_under_valgrind()) return;
    float *words = mmap(NULL, 4L * WORDS, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    IN_LITTLE_MEMORY {
        glFeedbackBuffer(WORDS, GL_4D_COLOR_TEXTURE, words);
        glRenderMode(GL_FEEDBACK);
        use_program("void main() { gl_Position = vec4(0, 0, 0, 1); }", NULL);
        glDrawArraysInstanced(GL_POINTS, 0, 8, 400000);
        CHECK_EQ(glRenderMode(GL_RENDER), -1);
    }
    munmap(words, 4L * WORDS);
}
