// A deleted object gives back its address space by the next glFinish, with no further draw.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

// Far more than threads and caches take. Hardly any of it is touched.
enum { OBJECT_MIB = 512, OBJECT_BYTES = OBJECT_MIB << 20, WIDTH = 16384, HEIGHT = OBJECT_BYTES / 4 / WIDTH };

static GLuint texture, renderbuffer, buffer, framebuffer;

// Both stages read the same `input`, which the declaration provides.
static GLuint assemble_reading(const char *declaration, const char *input) {
    char vertex[400], fragment[400];
    snprintf(vertex, sizeof vertex,
             "#version 330\n %s layout(location = 0) in vec4 given; out vec4 early;\n"
             "void main() { gl_Position = vec4(0, 0, 0, 1); early = given + %s; }", declaration, input);
    snprintf(fragment, sizeof fragment,
             "#version 330\n %s in vec4 early; out vec4 color; void main() { color = early + %s; }", declaration, input);
    return assemble_program(vertex, fragment);
}

static void draw(void) { glDrawArrays(GL_POINTS, 0, 1); }

static void create_texture(GLenum format) {
    texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, format, WIDTH, HEIGHT);
}

static void create_buffer(GLenum target) { buffer = new_buffer(target, OBJECT_BYTES, NULL); }

static void delete_everything(void) {
    glDeleteFramebuffers(1, &framebuffer);
    glDeleteRenderbuffers(1, &renderbuffer);
    glDeleteTextures(1, &texture);
    glDeleteBuffers(1, &buffer);
}

static long address_space_mib(void) { return process_status("VmSize") / 1024; }

// The object goes once while its work may be in flight, and once when that is complete.
static void check_release(void (*create_and_use)(void), void (*release)(void)) {
    if (is_skipped_under_valgrind()) return;
    for (int variant = 0; variant < 4; variant++) IN_CHILD {
        int threads = 1 + variant / 2, is_complete = variant % 2;
        ask_for_threads(threads);
        link_and_use(assemble_reading("", "vec4(1)"));
        long before = address_space_mib();
        create_and_use();
        if (is_complete) glFinish();
        CHECK(address_space_mib() - before > OBJECT_MIB * 9 / 10);
        release();
        glFinish();
        long held = address_space_mib() - before;
        CHECK_MESSAGE(held < OBJECT_MIB / 2, "%ld MiB are held on %d threads, after work that was %s", held, threads,
                      is_complete ? "complete" : "in flight");
        CHECK_NO_ERROR();
    }
}

static void draw_to_a_texture(GLenum format, GLenum attachment) {
    create_texture(format);
    framebuffer = bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferTexture(GL_FRAMEBUFFER, attachment, texture, 0);
    glEnable(GL_DEPTH_TEST);
    draw();
}

static void draw_to_a_color_texture(void) { draw_to_a_texture(GL_RGBA8, GL_COLOR_ATTACHMENT0); }
static void draw_to_a_depth_texture(void) { draw_to_a_texture(GL_DEPTH_COMPONENT32F, GL_DEPTH_ATTACHMENT); }

static void attach_a_renderbuffer(int samples) {
    renderbuffer = bind_new(glGenRenderbuffers, glBindRenderbuffer, GL_RENDERBUFFER);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, GL_RGBA8, WIDTH, samples ? HEIGHT / samples : HEIGHT);
    framebuffer = bind_new(glGenFramebuffers, glBindFramebuffer, GL_FRAMEBUFFER);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, renderbuffer);
}

static void draw_to_a_renderbuffer(void) { attach_a_renderbuffer(0), draw(); }
static void draw_to_samples(void) { attach_a_renderbuffer(4), draw(); }

static void clear_a_corner(void) {
    attach_a_renderbuffer(0);
    glEnable(GL_SCISSOR_TEST);
    glClear(GL_COLOR_BUFFER_BIT);
}

static void blit_from_a_renderbuffer(void) {
    attach_a_renderbuffer(0);
    glBlitNamedFramebuffer(framebuffer, 0, 0, 0, 9, 9, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_LINEAR);
}

static void sample_a_texture(void) {
    create_texture(GL_RGBA8);
    link_and_use(assemble_reading("uniform sampler2D image;", "texture(image, vec2(0))"));
    draw();
}

static void sample_with_fixed_function(void) {
    create_texture(GL_RGBA8);
    glUseProgram(0);
    glEnable(GL_TEXTURE_2D);
    glRectf(0, 0, 1, 1);
}

static void sample_a_buffer(void) {
    create_buffer(GL_TEXTURE_BUFFER);
    texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_BUFFER);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_RGBA32F, buffer);
    link_and_use(assemble_reading("uniform samplerBuffer texels;", "texelFetch(texels, 0)"));
    draw();
}

static void read_vertices(void) {
    create_buffer(GL_ARRAY_BUFFER);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    draw();
}

static void read_indices(void) {
    create_buffer(GL_ELEMENT_ARRAY_BUFFER);
    glDrawElements(GL_POINTS, 1, GL_UNSIGNED_INT, NULL);
}

static void read_uniforms(void) {
    create_buffer(GL_UNIFORM_BUFFER);
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, 0, 16);
    link_and_use(assemble_reading("layout(std140) uniform Block { vec4 tint; };", "tint"));
    draw();
}

static void capture_vertices(void) {
    GLuint program = assemble_reading("", "vec4(1)");
    glTransformFeedbackVaryings(program, 1, (const char *[]){"early"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
    create_buffer(GL_TRANSFORM_FEEDBACK_BUFFER);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    glBeginTransformFeedback(GL_POINTS);
    draw();
    glEndTransformFeedback();
}

static void pack_pixels(void) {
    create_buffer(GL_PIXEL_PACK_BUFFER);
    draw();
    glReadPixels(0, 0, SIZE, SIZE, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
}

TEST(a_colour_target_is_given_back) { check_release(draw_to_a_color_texture, delete_everything); }
TEST(a_depth_target_is_given_back) { check_release(draw_to_a_depth_texture, delete_everything); }
TEST(a_renderbuffer_is_given_back) { check_release(draw_to_a_renderbuffer, delete_everything); }
TEST(a_multisampled_renderbuffer_is_given_back) { check_release(draw_to_samples, delete_everything); }
TEST(a_target_that_was_only_cleared_is_given_back) { check_release(clear_a_corner, delete_everything); }
TEST(the_source_of_a_blit_is_given_back) { check_release(blit_from_a_renderbuffer, delete_everything); }
TEST(a_sampled_texture_is_given_back) { check_release(sample_a_texture, delete_everything); }
TEST(a_fixed_function_texture_is_given_back) { check_release(sample_with_fixed_function, delete_everything); }
TEST(a_buffer_texture_is_given_back) { check_release(sample_a_buffer, delete_everything); }
TEST(a_vertex_buffer_is_given_back) { check_release(read_vertices, delete_everything); }
TEST(an_index_buffer_is_given_back) { check_release(read_indices, delete_everything); }
TEST(a_uniform_buffer_is_given_back) { check_release(read_uniforms, delete_everything); }
TEST(a_transform_feedback_buffer_is_given_back) { check_release(capture_vertices, delete_everything); }
TEST(a_pack_buffer_is_given_back) { check_release(pack_pixels, delete_everything); }

static void delete_the_texture(void) { glDeleteTextures(1, &texture); }
static void shrink_the_renderbuffer(void) { glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 1); }
static void shrink_the_buffer(void) { glNamedBufferData(buffer, 16, NULL, GL_STATIC_DRAW); }

TEST(a_target_is_given_back_though_its_framebuffer_stays_bound) { check_release(draw_to_a_color_texture, delete_the_texture); }

TEST(storage_that_is_specified_again_is_given_back) {
    check_release(draw_to_a_renderbuffer, shrink_the_renderbuffer);
    check_release(read_vertices, shrink_the_buffer);
}

// The context that drew lets go and finishes, and makes no further call.
static void delete_in_another_context(void) {
    glBindTexture(GL_TEXTURE_2D, 0);
    glFinish();
    CHECK(vertiglMakeCurrent(vertiglCreateContext(1, 1, VERTIGL_COMPATIBILITY, harness.context)));
    delete_the_texture();
}

TEST(a_texture_that_another_context_sampled_is_given_back) { check_release(sample_a_texture, delete_in_another_context); }
