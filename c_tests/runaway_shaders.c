// A shader that never ends spoils only its own draw.
//
// Each draw fills a stripe with the number of times that a loop ran. The draws share their program, state
// and uniforms, and an attribute makes one of them endless. The stripes are so narrow that they share
// tiles, and blocks of pixels too.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

enum { STRIPES = 23, STRIPE_WIDTH = 3, WIDTH = STRIPES * STRIPE_WIDTH, HEIGHT = 66, RUNAWAY = 9, CORNERS = 6 };

enum Stage { VERTEX, GEOMETRY, FRAGMENT, STAGES };
enum Manner { OPAQUE, BLENDED };

static struct Vertex {
    float x, y, z, end;
} vertices[STRIPES][CORNERS];

// The default limit would take the portable back end seconds for each draw.
static void stop_shaders_early(void) { setenv("VERTIGL_LOOP_LIMIT", "100000", true); }

static int iterations_in(int stripe) { return 300 + stripe; }

static GLuint assemble_counting_program(enum Stage stage) {
    const char *const bodies[STAGES] = {
        "layout(location = 0) in vec4 given; flat out float NEXT;\n"
        "void main() { gl_Position = vec4(given.xyz, 1); NEXT = COUNT(given.w); }",
        "layout(triangles) in; layout(triangle_strip, max_vertices = 3) out; flat in float early[]; flat out float late;\n"
        "void main() { float count = COUNT(early[0]);\n"
        "  for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position; late = count; EmitVertex(); } }",
        "flat in float late; out vec4 color; void main() { color = vec4(COUNT(late)); }"};
    const GLenum kinds[STAGES] = {GL_VERTEX_SHADER, GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER};
    GLuint program = glCreateProgram();
    for (enum Stage each = VERTEX; each < STAGES; each++) {
        if (each == GEOMETRY && stage != GEOMETRY) continue;
        char source[1000];
        // The counter stays even when it wraps, so it never meets an odd end.
        snprintf(source, sizeof source,
                 "#version 330\n#define COUNT %s\n#define NEXT %s\n"
                 "float count_to(float end) { float n = 0; for (int i = 0; i != int(end); i += 2) n++; return n; }\n%s",
                 each == stage ? "count_to" : "float", stage == GEOMETRY ? "early" : "late", bodies[each]);
        glAttachShader(program, compile_shader(kinds[each], source));
    }
    return program;
}

static void prepare_stripes(enum Manner manner) {
    const GLenum formats[] = {GL_R32F, GL_DEPTH_COMPONENT24}, points[] = {GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT};
    bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    for (int i = 0; i < COUNT(formats); i++) {
        GLuint renderbuffer = bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
        glRenderbufferStorage(GL_RENDERBUFFER, formats[i], WIDTH, HEIGHT);
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, points[i], GL_RENDERBUFFER, renderbuffer);
    }
    glViewport(0, 0, WIDTH, HEIGHT);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(manner == OPAQUE ? GL_DEPTH_TEST : GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);

    for (int stripe = 0; stripe < STRIPES; stripe++)
        for (int corner = 0; corner < CORNERS; corner++) {
            int right = 0x16 >> corner & 1, top = 0x34 >> corner & 1;
            float end = stripe == RUNAWAY ? 1 : 2 * iterations_in(stripe);
            vertices[stripe][corner] = (struct Vertex){2.0f * (stripe + right) / STRIPES - 1, 2 * top - 1, 0, end};
        }
    new_buffer(GL_ARRAY_BUFFER, sizeof vertices, vertices);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
}

static void draw_one_by_one(void) {
    for (int stripe = 0; stripe < STRIPES; stripe++) glDrawArrays(GL_TRIANGLES, stripe * CORNERS, CORNERS);
}

static void multi_draw_arrays(void) {
    GLint firsts[STRIPES], counts[STRIPES];
    for (int stripe = 0; stripe < STRIPES; stripe++) firsts[stripe] = stripe * CORNERS, counts[stripe] = CORNERS;
    glMultiDrawArrays(GL_TRIANGLES, firsts, counts, STRIPES);
}

static void multi_draw_elements(void) {
    GLint bases[STRIPES], counts[STRIPES];
    for (int stripe = 0; stripe < STRIPES; stripe++) bases[stripe] = stripe * CORNERS, counts[stripe] = CORNERS;
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, CORNERS, (GLubyte[]){0, 1, 2, 3, 4, 5});
    glMultiDrawElementsBaseVertex(GL_TRIANGLES, counts, GL_UNSIGNED_BYTE, (const void *[STRIPES]){0}, STRIPES, bases);
}

static void multi_draw_indirect(void) {
    GLuint commands[STRIPES][4];
    for (int stripe = 0; stripe < STRIPES; stripe++)
        memcpy(commands[stripe], (GLuint[]){CORNERS, 1, stripe * CORNERS, 0}, sizeof *commands);
    new_buffer(GL_DRAW_INDIRECT_BUFFER, sizeof commands, commands);
    glMultiDrawArraysIndirect(GL_TRIANGLES, NULL, STRIPES, 0);
}

static void begin_and_end(void) {
    for (int stripe = 0; stripe < STRIPES; stripe++) {
        glBegin(GL_TRIANGLES);
        for (int corner = 0; corner < CORNERS; corner++) glVertexAttrib4fv(0, &vertices[stripe][corner].x);
        glEnd();
    }
}

static void call_a_list(void) {
    glNewList(1, GL_COMPILE);
    begin_and_end();
    glEndList();
    glCallList(1);
}

// A process says only once that it stopped a shader, so this runs in a child.
static void check_stripes(enum Stage stage, enum Manner manner, void (*draw)(void), int threads) {
    IN_CHILD {
        stop_shaders_early();
        static float counts[HEIGHT][WIDTH];
        ask_for_threads(threads);
        link_and_use(assemble_counting_program(stage));
        prepare_stripes(manner);
        int saved = listen_to_stderr();
        draw();
        glReadPixels(0, 0, WIDTH, HEIGHT, GL_RED, GL_FLOAT, counts);
        CHECK(strstr(stop_listening(saved), "a shader was stopped"));
        int wrong[2] = {0};
        for (int i = 0; i < WIDTH * HEIGHT; i++) {
            int stripe = i % WIDTH / STRIPE_WIDTH;
            wrong[stripe > RUNAWAY] += stripe != RUNAWAY && counts[i / WIDTH][i % WIDTH] != iterations_in(stripe);
        }
        CHECK_MESSAGE(!wrong[0] && !wrong[1], "stage %d, %s, %d threads: %d pixels of earlier draws are wrong, and %d of later ones",
                      stage, manner == OPAQUE ? "opaque" : "blended", threads, wrong[0], wrong[1]);
        CHECK_NO_ERROR();
    }
}

static void check_stage(enum Stage stage) {
    for (enum Manner manner = OPAQUE; manner <= BLENDED; manner++)
        for (int threads = 1; threads <= 3; threads += 2) check_stripes(stage, manner, draw_one_by_one, threads);
}

static void check_call(void (*draw)(void)) {
    for (enum Stage stage = VERTEX; stage < STAGES; stage++) check_stripes(stage, OPAQUE, draw, 2);
    check_stripes(FRAGMENT, BLENDED, draw, 2);
}

TEST(an_endless_vertex_shader_spoils_no_other_draw) { check_stage(VERTEX); }
TEST(an_endless_geometry_shader_spoils_no_other_draw) { check_stage(GEOMETRY); }
TEST(an_endless_fragment_shader_spoils_no_other_draw) { check_stage(FRAGMENT); }

// OpenGL defines each of these as a sequence of draws.
TEST(the_other_parts_of_a_multi_draw_of_arrays_are_exact) { check_call(multi_draw_arrays); }
TEST(the_other_parts_of_a_multi_draw_of_elements_are_exact) { check_call(multi_draw_elements); }
TEST(the_other_parts_of_an_indirect_multi_draw_are_exact) { check_call(multi_draw_indirect); }
TEST(the_other_pairs_of_begin_and_end_are_exact) { check_call(begin_and_end); }
TEST(the_other_draws_of_a_display_list_are_exact) { check_call(call_a_list); }

TEST(transform_feedback_of_the_other_draws_is_exact) {
    for (enum Stage stage = VERTEX; stage <= GEOMETRY; stage++) IN_CHILD {
        stop_shaders_early();
        float counts[STRIPES][CORNERS] = {{0}};
        GLuint program = assemble_counting_program(stage);
        glTransformFeedbackVaryings(program, 1, (const char *[]){"late"}, GL_INTERLEAVED_ATTRIBS);
        link_and_use(program);
        prepare_stripes(OPAQUE);
        GLuint buffer = new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, sizeof counts, counts);
        int saved = listen_to_stderr();
        // A geometry shader that was stopped may emit anything, so each draw has a range of its own.
        for (int stripe = 0; stripe < STRIPES; stripe++) {
            glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer, stripe * sizeof *counts, sizeof *counts);
            glBeginTransformFeedback(GL_TRIANGLES);
            glDrawArrays(GL_TRIANGLES, stripe * CORNERS, CORNERS);
            glEndTransformFeedback();
        }
        glGetNamedBufferSubData(buffer, 0, sizeof counts, counts);
        glFinish();
        CHECK(strstr(stop_listening(saved), "a shader was stopped"));
        for (int i = 0; i < STRIPES * CORNERS; i++)
            if (i / CORNERS != RUNAWAY) CHECK_EQ(counts[i / CORNERS][i % CORNERS], iterations_in(i / CORNERS));
    }
}

// Counts to `n` in the red channel, as far as the loop gets.
static float count_to(int n) {
    prepare_stripes(BLENDED);
    GLuint program = use_program("#version 330\nlayout(location = 0) in vec4 given; void main() { gl_Position = vec4(given.xy, 0, 1); }",
                                 "#version 330\nuniform int n; out vec4 color;"
                                 " void main() { float x = 0; for (int i = 0; i < n; i++) x++; color = vec4(x); }");
    glUniform1i(glGetUniformLocation(program, "n"), n);
    glEnable(GL_SCISSOR_TEST);
    glScissor(0, 0, 1, 1);
    glRectf(-1, -1, 1, 1);
    float count;
    glReadPixels(0, 0, 1, 1, GL_RED, GL_FLOAT, &count);
    return count;
}

TEST(millions_of_iterations_are_not_taken_for_an_endless_loop) { IN_CHILD CHECK_EQ(count_to(5000000), 5000000); }

TEST(an_option_sets_the_limit_and_the_warning_names_it) {
    IN_CHILD {
        setenv("VERTIGL_LOOP_LIMIT", "1000", true);
        CHECK_EQ(count_to(1000), 1000);
        int saved = listen_to_stderr();
        CHECK_EQ(count_to(1001), 1000);
        CHECK(strstr(stop_listening(saved), "VERTIGL_LOOP_LIMIT"));
    }
}
