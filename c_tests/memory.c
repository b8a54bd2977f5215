// The cap on the memory of what is queued.
//
// FULL_SIZE=1 makes a million draws.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

// docs/reliability.md states the cap.
enum { THREADS = 2, QUEUE_CAP_MIB = 96 + 32 * THREADS, MIB = 1 << 20 };

static const char *const COLORED = "#version 330\n uniform vec4 colors[200]; uniform int pick; out vec4 color;\n"
                                   "void main() { color = colors[pick]; }";
// Each instance is a triangle over the middle pixel.
static const char *const SPECKS =
    "#version 330\n uniform float size = 0.1;\n"
    "void main() { gl_Position = vec4((vec2(gl_VertexID % 3 & 1, gl_VertexID % 3 >> 1) - 0.25) * size, 0, 1); }";

static GLuint use_specks(void) {
    GLuint program = use_program(SPECKS, COLORED);
    glUniform4f(glGetUniformLocation(program, "colors[0]"), 0, 1, 0, 1);
    return program;
}

// Runs the next statement in a child, whose memory must at no time grow by more than the cap.
#define WITHIN_THE_CAP WITHIN_MIB(QUEUE_CAP_MIB)
#define WITHIN_MIB(most)               \
    if (!is_skipped_under_valgrind()) \
    IN_CHILD for (long before_ = start_measuring(); before_; check_growth(before_, most), before_ = 0)

static long start_measuring(void) {
    ask_for_threads(THREADS);
    limit_memory(2000);
    return process_status("VmRSS");
}

static void check_growth(long before, int most) {
    glFinish();
    CHECK_NO_ERROR();
    long grown = (process_status("VmHWM") - before) / 1024;
    if (getenv("FULL_SIZE")) printf("%s: %ld MiB\n", harness.current->name, grown);
    CHECK_MESSAGE(grown <= most, "memory grew by %ld MiB", grown);
}

TEST(draws_without_a_flush_stay_within_the_cap) {
    WITHIN_THE_CAP {
        GLint unused_color = glGetUniformLocation(use_specks(), "colors[1]");
        for (int i = 0; i < scaled(80000, 1000000); i++) {
            glUniform4f(unused_color, i, 0, 0, 0);
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
        CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
    }
}

TEST(queued_draws_keep_only_what_they_show) {
    WITHIN_MIB(22) {
        use_program("#version 330\n void main() { gl_Position = vec4(0, 0, 0, 1); }", NULL);
        for (int i = 0; i < 150000; i++) glDrawArrays(GL_POINTS, 0, 1);
    }
}

TEST(changes_of_state_under_many_samplers_stay_within_the_cap) {
    WITHIN_THE_CAP {
        char sum[1500] = "vec4(0)", vertex[2000], fragment[2000];
        for (int i = 0; i < 32; i++) sprintf(strchr(sum, 0), " + texelFetch(images[%d], ivec2(0), 0)", i);
        sprintf(vertex, "#version 130\n uniform sampler2D images[32]; void main() { gl_Position = %s; }", sum);
        sprintf(fragment, "#version 130\n uniform sampler2D images[32]; void main() { gl_FragColor = %s; }", sum);
        use_program(vertex, fragment);
        glEnable(GL_SCISSOR_TEST);
        for (int i = 0; i < 10000; i++) {
            glScissor(i % 2, 0, SIZE, SIZE);
            glDrawArrays(GL_POINTS, 0, 1);
        }
    }
}

TEST(programs_deleted_without_a_flush_stay_within_the_cap) {
    WITHIN_THE_CAP {
        char source[8000] = "#version 330\n uniform vec4 gain; out vec4 color; void main() { color = gain;";
        for (int i = 0; i < 200; i++) strcat(source, " color = color * gain + gain;");
        strcat(source, " }");
        GLuint vertex = compile_shader(GL_VERTEX_SHADER, "void main() { gl_Position = vec4(2, 2, 2, 1); }");
        for (int i = 0; i < 2500; i++) {
            GLuint program = glCreateProgram(), fragment = compile_shader(GL_FRAGMENT_SHADER, source);
            glAttachShader(program, vertex);
            glAttachShader(program, fragment);
            link_and_use(program);
            glDrawArrays(GL_POINTS, 0, 1);
            glDeleteShader(fragment);
            glDeleteProgram(program);
        }
    }
}

TEST(replaced_buffers_and_textures_stay_within_the_cap) {
    static float data[MIB] = {-1, -1, 1, -1, 0, 1};
    WITHIN_THE_CAP {
        bind_new(glGenBuffers, glBindBuffer, GL_ARRAY_BUFFER);
        glVertexPointer(2, GL_FLOAT, 0, NULL);
        glEnableClientState(GL_VERTEX_ARRAY);
        for (int i = 0; i < 100; i++) {
            glBufferData(GL_ARRAY_BUFFER, sizeof data, data, GL_STREAM_DRAW);
            glDrawArrays(GL_TRIANGLES, 0, 3);
        }
        glEnable(GL_TEXTURE_2D);
        for (GLuint name = 1; name < 100; name++) {
            glBindTexture(GL_TEXTURE_2D, name);
            glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
            glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, 512, 512, 0, GL_RGBA, GL_FLOAT, data);
            glDrawArrays(GL_TRIANGLES, 0, 3);
            glDeleteTextures(1, &name);
        }
    }
}

// Sixty-four words for each vertex make few instances enormous.
static GLuint assemble_wide_points(void) {
    return assemble_program("#version 330\n out vec4 wide[16];\n"
                            "void main() { gl_Position = vec4(0.01, 0.01, 0, 1); for (int i = 0; i < 16; i++) wide[i] = vec4(0, 1, 0, 1); }",
                            "#version 330\n in vec4 wide[16]; uniform int pick; out vec4 color; void main() { color = wide[pick]; }");
}

TEST(an_enormous_draw_stays_within_the_cap) {
    WITHIN_THE_CAP {
        link_and_use(assemble_wide_points());
        glEnable(GL_DEPTH_TEST);
        glClear(GL_DEPTH_BUFFER_BIT);
        glDrawArraysInstanced(GL_POINTS, 0, 8, scaled(100000, 1000000));
        CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
    }
}

// Each point becomes four more vertices.
// One patch alone makes 250 MiB of vertices, and all that come before it make almost none.
TEST(patches_that_suddenly_grow_stay_within_the_cap) {
    WITHIN_THE_CAP {
        GLuint program = assemble_program("#version 400\n void main() {}", NULL);
        glAttachShader(program, compile_shader(GL_TESS_CONTROL_SHADER,
            "#version 400\n layout(vertices = 1) out; void main() { float level = gl_PrimitiveID < 1500 ? 1 : 64;\n"
            "  gl_TessLevelOuter = float[](level, level, level, level); gl_TessLevelInner = float[](level, level); }"));
        glAttachShader(program, compile_shader(GL_TESS_EVALUATION_SHADER, "#version 400\n layout(quads) in; void main() {}"));
        glAttachShader(program, compile_shader(GL_GEOMETRY_SHADER,
            "#version 400\n layout(triangles, invocations = 4) in; layout(points, max_vertices = 160) out;\n"
            "void main() { for (int i = 0; i < 160; i++) { gl_Position = vec4(9, 0, 0, 1); EmitVertex(); } }"));
        link_and_use(program);
        glDrawArrays(GL_PATCHES, 0, 3 * 1501);
    }
}

TEST(an_enormous_draw_of_large_points_stays_within_the_cap) {
    WITHIN_THE_CAP {
        link_and_use(assemble_wide_points());
        glPointSize(2);
        glEnable(GL_DEPTH_TEST);
        glDrawArraysInstanced(GL_POINTS, 0, 8, scaled(20000, 1000000));
    }
}

TEST(an_enormous_draw_that_overflows_transform_feedback_stays_within_the_cap) {
    WITHIN_THE_CAP {
        GLuint program = assemble_wide_points();
        glTransformFeedbackVaryings(program, 1, (const char *[]){"wide"}, GL_INTERLEAVED_ATTRIBS);
        link_and_use(program);
        bind_new(glGenBuffers, glBindBuffer, GL_TRANSFORM_FEEDBACK_BUFFER);
        glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 1024, NULL, GL_STREAM_READ);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 1);
        glEnable(GL_RASTERIZER_DISCARD);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArraysInstanced(GL_POINTS, 0, 8, scaled(100000, 1000000));
        float last[4];
        glEndTransformFeedback();
        glGetBufferSubData(GL_TRANSFORM_FEEDBACK_BUFFER, 1008, sizeof last, last);
        CHECK_NEAR(last[1], 1, 0);
    }
}

TEST(draws_that_are_captured_and_rasterized_stay_within_the_cap) {
    WITHIN_THE_CAP {
        GLuint program = assemble_program("#version 330\n out vec4 wide[16];\n"
                                          "void main() { gl_Position = vec4(0, 0, 0, 1); wide[0] = vec4(1); }", NULL);
        glTransformFeedbackVaryings(program, 1, (const char *[]){"wide"}, GL_INTERLEAVED_ATTRIBS);
        link_and_use(program);
        bind_new(glGenBuffers, glBindBuffer, GL_TRANSFORM_FEEDBACK_BUFFER);
        glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 1024, NULL, GL_STREAM_READ);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 1);
        glBeginTransformFeedback(GL_POINTS);
        glDrawArrays(GL_POINTS, 0, 800000);
        glEndTransformFeedback();
    }
}

TEST(an_enormous_selection_stays_within_the_cap) {
    WITHIN_THE_CAP {
        GLuint hits[4];
        use_specks();
        glSelectBuffer(COUNT(hits), hits);
        glRenderMode(GL_SELECT);
        glDrawArraysInstanced(GL_TRIANGLES, 0, 3, scaled(1100000, 8000000));
        CHECK_EQ(glRenderMode(GL_RENDER), 1);
    }
}

TEST(a_draw_of_many_short_strips_never_lists_them_all) {
    enum { INDICES = 5 * MIB / 2 };
    WITHIN_MIB(22) {
        bind_new(glGenBuffers, glBindBuffer, GL_ELEMENT_ARRAY_BUFFER);
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, INDICES, NULL, GL_STATIC_DRAW);
        glClearBufferData(GL_ELEMENT_ARRAY_BUFFER, GL_RG8UI, GL_RG_INTEGER, GL_UNSIGNED_BYTE, "\1\0");
        glEnable(GL_PRIMITIVE_RESTART);
        use_program("void main() { gl_Position = vec4(2, 2, 2, 1); }", NULL);
        glDrawElements(GL_POINTS, INDICES, GL_UNSIGNED_BYTE, NULL);
    }
}

TEST(many_long_stippled_lines_stay_within_the_cap) {
    WITHIN_THE_CAP {
        vertiglMakeCurrent(vertiglCreateContext(2000, 2, VERTIGL_COMPATIBILITY, NULL));
        use_program("#version 330\n void main() { gl_Position = vec4(gl_VertexID * 2 - 1, -0.5, 0, 1); }", NULL);
        glLineStipple(1, 0x5555);
        glEnable(GL_LINE_STIPPLE);
        glDrawArraysInstanced(GL_LINES, 0, 2, 1500);
    }
}

TEST(a_long_stippled_strip_stays_within_the_cap) {
    WITHIN_THE_CAP {
        vertiglMakeCurrent(vertiglCreateContext(2000, 2, VERTIGL_COMPATIBILITY, NULL));
        use_program("#version 330\n void main() { gl_Position = vec4(gl_VertexID % 2 * 2 - 1, -0.5, 0, 1); }", NULL);
        glLineStipple(1, 0x5555);
        glEnable(GL_LINE_STIPPLE);
        glDrawArrays(GL_LINE_STRIP, 0, 1500);
    }
}

// Each triangle covers half the viewport, and each clip distance cuts a sliver off it.
static void use_wide_triangles(void) {
    use_program("#version 330\n flat out vec4 wide[6]; out float gl_ClipDistance[8];\n"
                "void main() { gl_Position = vec4(gl_VertexID % 3 & 1, gl_VertexID % 3 >> 1, 0.5, 1) * 2 - 1;\n"
                "  for (int i = 0; i < 8; i++) gl_ClipDistance[i] = gl_Position.x + 0.99 - 0.01 * i;\n"
                "  for (int i = 0; i < 6; i++) wide[i] = vec4(1); }",
                "#version 330\n flat in vec4 wide[6]; uniform int pick; out vec4 color; void main() { color = wide[pick]; }");
}

// Each dash of each edge becomes four more vertices.
TEST(stippled_outlines_stay_within_the_cap) {
    WITHIN_THE_CAP {
        vertiglMakeCurrent(vertiglCreateContext(2000, 2, VERTIGL_COMPATIBILITY, NULL));
        glViewport(0, 0, 2000, 2000);
        use_wide_triangles();
        glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
        glLineStipple(1, 0x5555);
        glEnable(GL_LINE_STIPPLE);
        glDrawArrays(GL_TRIANGLES, 0, 3 * 200);
    }
}

// What these take grows with the threads, so the cap's fixed part must not hide it.
TEST(outlined_and_clipped_triangles_go_in_smaller_chunks) {
    for (int clips = 0; clips < 2; clips++) WITHIN_MIB(90) {
        use_wide_triangles();
        glViewport(0, 0, 2, 2);
        glPolygonMode(GL_FRONT_AND_BACK, clips ? GL_FILL : GL_LINE);
        for (int plane = 0; plane < 8 * clips; plane++) glEnable(GL_CLIP_DISTANCE0 + plane);
        glDrawArrays(GL_TRIANGLES, 0, 3 * 100000);
    }
}
