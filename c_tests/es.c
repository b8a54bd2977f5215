// What OpenGL ES has of its own.

#include "check.h"

#define ES_TEST(name) TEST_IN(name, VERTIGL_ES)
#define VERTEX_100 "attribute vec4 p; varying vec2 uv; void main() { gl_Position = p; uv = p.xy * 0.5 + 0.5; }"
#define SAMPLES_100 "uniform sampler2D s; varying mediump vec2 uv; void main() { gl_FragColor = texture2D(s, uv); }"
#define VERTEX_300 "#version 300 es\nin vec4 p; out float seen; void main() { gl_Position = p; seen = p.x; }"

// From client memory, with no vertex array object.
static void fill(void) {
    static const float corners[] = {-1, -1, 1, -1, -1, 1, 1, 1};
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, corners);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

ES_TEST(etc2_textures_are_decoded) {
    // Individual mode: both halves are 0x88, 0x44, 0x00, and every texel adds 2.
    static const GLubyte block[8] = {0x88, 0x44, 0x00};
    glCompressedTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, sizeof block, block);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    use_program(VERTEX_100, SAMPLES_100);
    fill();
    CHECK_RECT(0, 0, SIZE, SIZE, 0x8a, 0x46, 2, 255);
}

ES_TEST(only_s3tc_is_compressed_on_upload) {
    static const GLubyte red[] = {255, 0, 0};
    CHECK_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, red),
                GL_INVALID_VALUE);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB_S3TC_DXT1_EXT, 1, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, red);
    use_program(VERTEX_100, SAMPLES_100);
    fill();
    CHECK_PIXEL(0, 0, 255, 0, 0, 255);
}

ES_TEST(clip_distances_come_from_an_extension) {
    CHECK_INTEGER(GL_MAX_CLIP_DISTANCES, 8);
    glEnable(GL_CLIP_DISTANCE1);
    use_program("#extension GL_APPLE_clip_distance : require\n"
                "attribute vec4 p; void main() { gl_Position = p; gl_ClipDistance[0] = -1.0; gl_ClipDistance[1] = p.x; }",
                "void main() { gl_FragColor = vec4(gl_MaxDrawBuffers); }");
    fill();
    CHECK_PIXEL(16, 32, 0, 0, 0, 0);
    CHECK_PIXEL(48, 32, 255, 255, 255, 255);
}

ES_TEST(glsl_es_1_00_has_levels_shadows_and_depth_by_extensions) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, 1, 1, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, (GLushort[]){0x8000});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glActiveTexture(GL_TEXTURE1);
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE, 2, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, (GLubyte[]){0, 0});
    glTexImage2D(GL_TEXTURE_2D, 1, GL_LUMINANCE, 1, 1, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, (GLubyte[]){100});
    GLuint program = use_program(VERTEX_100,
        "#extension GL_EXT_shader_texture_lod : require\n#extension GL_EXT_shadow_samplers : require\n"
        "#extension GL_EXT_frag_depth : require\n"
        "uniform sampler2DShadow shadow; uniform sampler2D image; varying mediump vec2 uv;"
        "void main() { gl_FragDepthEXT = uv.x; gl_FragColor = vec4(texture2DLodEXT(image, uv, 1.0).x,"
        " shadow2DEXT(shadow, vec3(0.25)), shadow2DEXT(shadow, vec3(0.75)), 1); }");
    glUniform1i(glGetUniformLocation(program, "image"), 1);
    glEnable(GL_DEPTH_TEST);
    glClearDepthf(0.5);
    glClear(GL_DEPTH_BUFFER_BIT);
    fill();
    CHECK_PIXEL(16, 32, 100, 255, 0, 255);
    CHECK_PIXEL(48, 32, 0, 0, 0, 0);
}

ES_TEST(feedback_takes_strips_and_drops_what_overflows) {
    GLuint buffer, program = assemble_program(VERTEX_300, "#version 300 es\nvoid main() {}");
    glTransformFeedbackVaryings(program, 1, (const char *[]){"seen"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
    glGenBuffers(1, &buffer);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer);
    glBufferData(GL_TRANSFORM_FEEDBACK_BUFFER, 6 * sizeof(float), NULL, GL_STREAM_READ);
    glBeginTransformFeedback(GL_TRIANGLES);
    CHECK_ERROR(fill(), GL_NO_ERROR);
    CHECK_ERROR(glDrawArrays(GL_TRIANGLES, 0, 3), GL_NO_ERROR);
    glEndTransformFeedback();
    const float *seen = glMapBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 6 * sizeof(float), GL_MAP_READ_BIT);
    CHECK(!memcmp(seen, (float[]){-1, 1, -1, -1, 1, 1}, 6 * sizeof(float)));
}

ES_TEST(outputs_need_no_locations_and_floats_blend) {
    GLuint program = use_program(VERTEX_300, "#version 300 es\nout highp vec4 a, b; void main() { a = b = vec4(1.5); }");
    CHECK_EQ(glGetFragDataLocation(program, "b"), 1);
    GLuint framebuffer;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glBindTexture(GL_TEXTURE_2D, 1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, 1, 1, 0, GL_RGBA, GL_FLOAT, (float[4]){100});
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    fill();
    float sum[4];
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, sum);
    CHECK_NEAR(sum[0], 101.5, 0);
}

TEST_IN(a_desktop_context_takes_glsl_es_with_its_extensions, VERTIGL_COMPATIBILITY) {
    use_program("#version 100\n" VERTEX_100, "#version 100\n#extension GL_OES_standard_derivatives : require\n"
                                             "varying mediump vec2 uv; void main() { gl_FragColor = dFdx(uv).xyyx * 64.0; }");
    fill();
    CHECK_PIXEL(5, 5, 255, 0, 0, 255);
}

ES_TEST(a_renderbuffer_may_be_bgra) {
    glBindRenderbuffer(GL_RENDERBUFFER, 1);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_BGRA, 1, 1);
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, 1);
    glClearColor(1, 0, 0, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    CHECK_PIXEL(0, 0, 255, 0, 0, 255);
}
