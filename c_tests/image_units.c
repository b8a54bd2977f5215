// Image loads, stores and atomics, and the units that they go through.

#include "check.h"

// Runs `body` once for each `ivec3 at` of a box.
static void compute(const char *declarations, const char *body, int width, int height, int depth) {
    char source[2000];
    snprintf(source, sizeof source,
             "#version 450\n layout(local_size_x = %d) in; %s\n"
             "void main() { ivec3 at = ivec3(gl_GlobalInvocationID); %s }", width, declarations, body);
    GLuint program = glCreateProgram();
    glAttachShader(program, compile_shader(GL_COMPUTE_SHADER, source));
    link_and_use(program);
    glDispatchCompute(1, height, depth);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
}

// Runs `body` for each pixel.
static void cover_the_screen(const char *declarations, const char *body) {
    char source[2000];
    snprintf(source, sizeof source, "#version 450\n out vec4 color; %s\n void main() { ivec2 at = ivec2(gl_FragCoord); %s }",
             declarations, body);
    use_program("#version 450\n void main() { gl_Position = vec4(gl_VertexID % 2 * 4 - 1, gl_VertexID / 2 * 4 - 1, 0, 1); }", source);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
}

// Zeroed, and bound whole to a unit. A depth of 0 means none.
static GLuint new_image(GLuint unit, GLenum target, GLenum format, int width, int height, int depth) {
    GLuint texture;
    glCreateTextures(target, 1, &texture);
    if (depth) glTextureStorage3D(texture, 1, format, width, height, depth);
    else glTextureStorage2D(texture, 1, format, width, height);
    glBindImageTextures(unit, 1, &texture);
    return texture;
}

static const GLuint *words_of(GLuint texture) {
    static GLuint words[SIZE * SIZE];
    glGetTextureImage(texture, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, sizeof words, words);
    return words;
}

static GLint unit_state(GLenum pname, GLuint unit) {
    GLint value = -1;
    glGetIntegeri_v(pname, unit, &value);
    return value;
}

TEST(a_store_converts_and_touches_only_its_texel) {
    const struct {
        GLenum format;
        float red;
    } cases[] = {{GL_R8, 0}, {GL_RG8_SNORM, -1}, {GL_R16F, -2}, {GL_RGB10_A2, 0}, {GL_R11F_G11F_B10F, 0},
                 {GL_RGBA16_SNORM, -1}, {GL_RG32F, -2}, {GL_RGBA32F, -2}};
    for (int i = 0; i < COUNT(cases); i++) {
        GLuint texture = new_image(0, GL_TEXTURE_2D, cases[i].format, 13, 2, 0);
        glClearTexImage(texture, 0, GL_RED, GL_FLOAT, &(float){1});
        compute("writeonly uniform image2D image;",
                "if (at.y == 0 || at.x % 3 == 0) imageStore(image, at.xy, vec4(-2, 1, 1, 1));", 16, 3, 1);
        float reds[2][13];
        glGetTextureImage(texture, 0, GL_RED, GL_FLOAT, sizeof reds, reds);
        for (int x = 0; x < 13; x++) {
            CHECK_NEAR(reds[0][x], cases[i].red, 0);
            CHECK_NEAR(reds[1][x], x % 3 ? 1 : cases[i].red, 0);
        }
    }
}

TEST(a_unit_reads_the_bits_in_its_own_format) {
    GLuint texture = new_image(0, GL_TEXTURE_2D, GL_R32UI, SIZE, SIZE, 0);
    glClearTexImage(texture, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, &(GLuint){0xFF804020});
    glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_ONLY, GL_RGBA8);
    cover_the_screen("layout(rgba8) uniform image2D image;", "color = imageLoad(image, at - 8);");
    CHECK_RECT(8, 8, SIZE - 8, SIZE - 8, 0x20, 0x40, 0x80, 0xFF);
    CHECK_RECT(0, 0, SIZE, 8, 0, 0, 0, 0);
}

TEST(an_invalid_unit_reads_zeros_and_writes_nothing) {
    GLuint texture = new_image(0, GL_TEXTURE_2D_ARRAY, GL_R32UI, 4, 1, 2), seen = new_image(1, GL_TEXTURE_2D, GL_R32UI, 4, 1, 0);
    glClearTexImage(texture, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, &(GLuint){7});
    const struct {
        GLuint texture;
        GLint level, layer;
        GLenum format;
    } cases[] = {{0, 0, 0, GL_R32UI}, {texture, 1, 0, GL_R32UI}, {texture, 0, 2, GL_R32UI}, {texture, 0, 0, GL_RG32UI}};
    for (int i = 0; i < COUNT(cases); i++) {
        glBindImageTexture(0, cases[i].texture, cases[i].level, GL_FALSE, cases[i].layer, GL_READ_WRITE, cases[i].format);
        compute("layout(r32ui) uniform uimage2D image; layout(r32ui, binding = 1) uniform uimage2D seen;",
                "imageStore(image, at.xy, uvec4(1));"
                "imageStore(seen, at.xy, 9 + imageLoad(image, at.xy) + imageAtomicAdd(image, at.xy, 1u) + imageSize(image).x);", 4, 1, 1);
        CHECK_EQ(words_of(seen)[3], 9);
        for (int texel = 0; texel < 8; texel++) CHECK_EQ(words_of(texture)[texel], 7);
    }
}

TEST(layers_faces_and_slices_are_bound_together_or_alone) {
    const struct {
        GLenum target;
        int depth;
        const char *type, *last;
        GLuint size;
    } cases[] = {{GL_TEXTURE_3D, 6, "3D", "z", 6}, {GL_TEXTURE_2D_ARRAY, 6, "2DArray", "z", 6},
                 {GL_TEXTURE_CUBE_MAP, 0, "Cube", "y", 2}, {GL_TEXTURE_CUBE_MAP_ARRAY, 6, "CubeArray", "z", 1}};
    for (int i = 0; i < COUNT(cases); i++) {
        GLuint texture = new_image(0, cases[i].target, GL_R32UI, 2, 2, cases[i].depth);
        char declaration[100], body[200];
        sprintf(declaration, "writeonly uniform uimage%s image;", cases[i].type);
        sprintf(body, "imageStore(image, at, uvec4(100 * imageSize(image).%s + 4 * at.z + 2 * at.y + at.x));", cases[i].last);
        compute(declaration, body, 3, 3, 7);
        glBindImageTexture(0, texture, 0, GL_FALSE, 4, GL_WRITE_ONLY, GL_R32UI);
        compute("writeonly uniform uimage2D image;", "imageStore(image, at.xy, uvec4(5));", 3, 3, 1);
        for (GLuint texel = 0; texel < 24; texel++)
            CHECK_EQ(words_of(texture)[texel], texel / 4 == 4 ? 5 : 100 * cases[i].size + texel);
    }
}

TEST(a_buffer_image_stays_within_its_range) {
    GLuint buffer = new_buffer(GL_TEXTURE_BUFFER, 48, (GLushort[24]){0}), texture;
    glCreateTextures(GL_TEXTURE_BUFFER, 1, &texture);
    glTextureBufferRange(texture, GL_R16UI, buffer, 16, 11);
    glBindImageTextures(0, 1, &texture);
    compute("writeonly uniform uimageBuffer image;", "imageStore(image, at.x - 4, uvec4(imageSize(image)));", 16, 1, 1);
    GLushort found[24];
    glGetBufferSubData(GL_TEXTURE_BUFFER, 0, sizeof found, found);
    for (int i = 0; i < COUNT(found); i++) CHECK_EQ(found[i], i >= 8 && i < 13 ? 5 : 0);
}

TEST(each_sample_is_a_texel) {
    GLuint texture;
    glCreateTextures(GL_TEXTURE_2D_MULTISAMPLE_ARRAY, 1, &texture);
    glTextureStorage3DMultisample(texture, 4, GL_RGBA8, SIZE, SIZE, 2, GL_TRUE);
    glBindImageTextures(0, 1, &texture);
    compute("writeonly uniform image2DMSArray image;",
            "for (int i = 0; i < 5; i++) imageStore(image, at, i, vec4(i, at.z, imageSamples(image), 5) / 5);", SIZE, SIZE, 2);
    glBindTextureUnit(0, texture);
    cover_the_screen("uniform sampler2DMSArray samples;", "color = texelFetch(samples, ivec3(at, 1), at.y / 16);");
    for (int sample = 0; sample < 4; sample++) CHECK_RECT(0, 16 * sample, SIZE, 16, 51 * sample, 51, 204, 255);
}

TEST(only_fragments_that_exist_count) {
    GLuint texture = new_image(0, GL_TEXTURE_2D, GL_R32UI, 2, 1, 0);
    glEnable(GL_SCISSOR_TEST);
    glScissor(1, 1, 61, 33);
    cover_the_screen("layout(r32ui) uniform uimage2D counts;",
                     "imageAtomicAdd(counts, ivec2(0), uint(dFdx(gl_FragCoord.x))); if (at.x > 10) discard;"
                     "imageAtomicMax(counts, ivec2(1, 0), at.x); color = vec4(1);");
    CHECK_EQ(words_of(texture)[0], 61 * 33);
    CHECK_EQ(words_of(texture)[1], 10);
}

TEST(a_level_given_apart_is_written_where_it_is_sampled) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    for (int level = 1; level >= 0; level--)
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, 2 - level, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glBindImageTexture(0, texture, 1, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    compute("writeonly uniform image2D image;", "imageStore(image, at.xy, vec4(0, 1, 0, 1));", 1, 1, 1);
    cover_the_screen("uniform sampler2D levels;", "color = texelFetch(levels, ivec2(0), 1);");
    CHECK_RECT(0, 0, SIZE, SIZE, 0, 255, 0, 255);
}

TEST(only_the_base_level_is_valid_without_the_mipmaps_that_the_filter_wants) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    for (int level = 0; level < 2; level++)
        glTexImage2D(GL_TEXTURE_2D, level, GL_R8, 4 >> level, 1, 0, GL_RED, GL_UNSIGNED_BYTE, (GLubyte[]){9, 9, 9, 9});
    for (int level = 0; level < 2; level++) {
        glBindImageTexture(0, texture, level, GL_FALSE, 0, GL_READ_ONLY, GL_R8);
        cover_the_screen("layout(r8) uniform image2D image;", "color = imageLoad(image, ivec2(0));");
        CHECK_PIXEL(0, 0, level ? 0 : 9, 0, 0, 255);
    }
}

TEST(a_unit_keeps_its_binding_through_errors_until_its_texture_goes) {
    GLuint texture = new_image(3, GL_TEXTURE_2D_ARRAY, GL_RG16F, 1, 1, 3), units = get_integer(GL_MAX_IMAGE_UNITS);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_LAYERED, 3), GL_TRUE);
    glBindImageTexture(3, texture, 0, GL_FALSE, 2, GL_WRITE_ONLY, GL_R32I);
    CHECK_ERROR(glBindImageTexture(units, texture, 0, 0, 0, GL_READ_ONLY, GL_R8), GL_INVALID_VALUE);
    CHECK_ERROR(glBindImageTexture(3, 99, 0, 0, 0, GL_READ_ONLY, GL_R8), GL_INVALID_VALUE);
    CHECK_ERROR(glBindImageTexture(3, texture, -1, 0, 0, GL_READ_ONLY, GL_R8), GL_INVALID_VALUE);
    CHECK_ERROR(glBindImageTexture(3, texture, 0, 0, 0, GL_READ_ONLY, GL_RGB8), GL_INVALID_VALUE);
    CHECK_ERROR(glBindImageTexture(3, texture, 0, 0, 0, GL_RGBA, GL_R8), GL_INVALID_ENUM);
    CHECK_ERROR(glBindImageTextures(units, 1, &texture), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindImageTextures(3, 2, (GLuint[]){99, texture}), GL_INVALID_OPERATION);
    CHECK_ERROR(unit_state(GL_IMAGE_BINDING_NAME, units), GL_INVALID_VALUE);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_FORMAT, 4), GL_RG16F);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_FORMAT, 3), GL_R32I);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_LAYER, 3), 2);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_ACCESS, 3), GL_WRITE_ONLY);
    glDeleteTextures(1, &texture);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_NAME, 3), 0);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_FORMAT, 3), GL_R8);
}

TEST_IN(opengl_es_takes_immutable_textures_and_fewer_formats, VERTIGL_ES) {
    GLuint texture = bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D);
    CHECK_EQ(unit_state(GL_IMAGE_BINDING_FORMAT, 0), GL_R32UI);
    CHECK_ERROR(glBindImageTexture(0, texture, 0, 0, 0, GL_READ_ONLY, GL_RGBA8), GL_INVALID_OPERATION);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 1);
    CHECK_ERROR(glBindImageTexture(0, texture, 0, 0, 0, GL_READ_ONLY, GL_RG16F), GL_INVALID_VALUE);
    glBindImageTexture(0, texture, 0, 0, 0, GL_READ_ONLY, GL_RGBA8_SNORM);
}
