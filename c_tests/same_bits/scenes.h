// Pictures that between them use every kind of arithmetic in the library. They are drawn while any inexact
// result may trap, so they take their numbers from tables and compute none themselves.

enum { WIDTH = 160, HEIGHT = 100, NUMBERS = 1 << 17 };

// From -1.1 to 1.1, and from 0 to 1.
static double doubles[NUMBERS];
static float floats[NUMBERS], fractions[NUMBERS];
static GLushort shorts[NUMBERS];

static void prepare_numbers(void) {
    uint64_t state = 1;
    for (int i = 0; i < NUMBERS; i++) {
        uint32_t bits = (state = state * 6364136223846793005 + 1442695040888963407) >> 32;
        floats[i] = doubles[i] = (int32_t)bits / 1.95e9;
        fractions[i] = (bits & 0xFFFFFF) / 16777215.0;
        shorts[i] = bits;
    }
}

static void look_from_aside(void) {
    glMatrixMode(GL_PROJECTION);
    glFrustum(-0.31, 0.31, -0.2, 0.2, 0.7, 9.1);
    glMatrixMode(GL_MODELVIEW);
    glTranslated(0.1, 0, -1.9);
    glRotated(-51.3, 1, 0.3, 0.1);
}

static void fill_texture(GLenum target, GLenum format, int side) {
    if (target == GL_TEXTURE_3D) glTexImage3D(target, 0, format, side, side, side, 0, GL_RGBA, GL_UNSIGNED_SHORT, shorts);
    if (target == GL_TEXTURE_2D) glTexImage2D(target, 0, format, side, side, 0, GL_RGBA, GL_FLOAT, fractions);
    for (int face = 0; face < 6 && target == GL_TEXTURE_CUBE_MAP; face++)
        glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, format, side, side, 0, GL_RGB, GL_FLOAT, fractions + face * 999);
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glGenerateMipmap(target);
}

static void draw_scattered(GLenum mode, int first, int count) {
    glBegin(mode);
    for (int i = 4 * first; i < 4 * (first + count); i += 4) {
        if (i % 8) glColor4usv(shorts + i);
        else glColor4ubv((GLubyte *)(shorts + i));
        glNormal3sv((GLshort *)shorts + i + 1);
        glTexCoord2dv(doubles + i + 1);
        glVertex3dv(doubles + i);
    }
    glEnd();
}

static void draw_lit_surfaces(void) {
    look_from_aside();
    const GLenum enabled[] = {GL_DEPTH_TEST, GL_LIGHTING, GL_LIGHT0, GL_LIGHT1, GL_NORMALIZE, GL_COLOR_MATERIAL, GL_FOG,
                              GL_MAP2_VERTEX_3, GL_AUTO_NORMAL, GL_CLIP_PLANE0, GL_POLYGON_OFFSET_FILL};
    for (int i = 0; i < COUNT(enabled); i++) glEnable(enabled[i]);
    glClear(GL_DEPTH_BUFFER_BIT);
    glLightfv(GL_LIGHT1, GL_POSITION, (float[]){0.3, 0.2, 1.7, 1});
    glLightfv(GL_LIGHT1, GL_DIFFUSE, fractions);
    glLightfv(GL_LIGHT1, GL_SPECULAR, fractions + 4);
    glLightf(GL_LIGHT1, GL_SPOT_CUTOFF, 61.7);
    glLightf(GL_LIGHT1, GL_SPOT_EXPONENT, 1.3);
    glLightModeli(GL_LIGHT_MODEL_TWO_SIDE, 1);
    glMaterialfv(GL_FRONT_AND_BACK, GL_SPECULAR, fractions + 8);
    glMaterialf(GL_FRONT_AND_BACK, GL_SHININESS, 7.7);
    glFogf(GL_FOG_DENSITY, 0.13);
    glClipPlane(GL_CLIP_PLANE0, (double[]){0.7, 0.1, 0.2, 0.6});
    glPolygonOffset(1.3, 2.1);
    glMap2d(GL_MAP2_VERTEX_3, 0, 1, 3, 4, 0, 1, 12, 4, doubles);
    glMapGrid2d(13, 0, 1, 11, 0, 1);
    glEvalMesh2(GL_FILL, 0, 13, 0, 11);
    glNewList(1, GL_COMPILE);
    glTranslated(0.6, 0.2, -0.3);
    glScaled(0.9, 0.7, 0.3);
    draw_scattered(GL_TRIANGLES, 0, 90);
    glEndList();
    glCallList(1);
}

static void draw_textured_floors(void) {
    const GLenum formats[] = {GL_RGBA8, GL_SRGB8_ALPHA8, GL_RGB565, GL_RGBA16F, GL_R11F_G11F_B10F, GL_COMPRESSED_RG_RGTC2};
    const GLenum wraps[] = {GL_REPEAT, GL_MIRRORED_REPEAT, GL_CLAMP_TO_BORDER};
    look_from_aside();
    glEnable(GL_TEXTURE_2D);
    glEnable(GL_TEXTURE_GEN_S);
    glEnable(GL_TEXTURE_GEN_T);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, fractions);
    for (int i = 0; i < COUNT(formats); i++) {
        glViewport(i % 3 * WIDTH / 3, i / 3 * HEIGHT / 2, WIDTH / 3, HEIGHT / 2);
        fill_texture(GL_TEXTURE_2D, formats[i], 20 + 4 * i);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, wraps[i % 3]);
        glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY, 1 + i % 2 * 7);
        glRectd(-3.1, -1.3, 3.1, 5.3);
    }
}

static void draw_mathematics(void) {
    fill_texture(GL_TEXTURE_3D, GL_RGBA16, 6);
    glActiveTexture(GL_TEXTURE1);
    fill_texture(GL_TEXTURE_CUBE_MAP, GL_RGB10_A2, 8);
    glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
    // The lowest bits of each result are shown, so that no difference hides in the rounding to bytes.
    GLuint program = use_program(
        "#version 330 compatibility\n out vec3 p;\n"
        "void main() { gl_Position = gl_Vertex * (1.3 + 0.2 * gl_Vertex.x); p = gl_NormalMatrix * gl_Vertex.xyw; }",
        "#version 330\n in vec3 p; uniform sampler3D volume; uniform samplerCube cube; uniform float tiny; out vec4 color;\n"
        "const float folded = sin(0.7) * pow(1.1, 3.3) / 3.0;\n"
        "uvec3 sum = uvec3(0);\n void add(vec3 v) { sum = sum * 31u + floatBitsToUint(v); }\n"
        "void main() { add(sin(p * 9.1) + cos(p * 1e3) * tan(p)); add(asin(p * 0.4) + acos(p * 0.3) + atan(p, p.yzx));\n"
        "  add(exp(p) + log(abs(p)) + pow(abs(p), p.zxy)); add(sinh(p) * tanh(p) + asinh(p)); add(p * folded);\n"
        "  add(inversesqrt(abs(p)) + 1.0 / p + mod(p, 0.37)); add(refract(normalize(p), vec3(0, 0.6, 0.8), 0.7));\n"
        "  add(inverse(mat3(p, p.yzx * 1.7, p.zxy + 0.3)) * p); add(p * tiny); add(fwidth(p) + smoothstep(-1.0, 0.9, p));\n"
        "  add(texture(volume, p).rgb + texture(cube, p).rgb); add(vec3(ivec3(round(p * 4.5e8)) / (ivec3(p * 9.0) | 1)));\n"
        "  for (vec3 q = p; length(q) < 3.0; q = q * 1.7 + 0.1) add(q);\n"
        "  color = vec4(vec3(sum % 251u) / 255.0, 1); }");
    glUniform1i(glGetUniformLocation(program, "cube"), 1);
    glUniform1f(glGetUniformLocation(program, "tiny"), 1e-39);
    glRotatef(33.3, 0.2, 1, 0.7);
    glRecti(-1, -1, 1, 1);
}

// Enough primitives for several chunks, blended so that their order shows.
static void draw_a_crowd(void) {
    GLuint program = assemble_program(
        "#version 330\n layout(location = 0) in vec2 corner; layout(location = 1) in vec2 place;\n"
        "layout(location = 2) in vec4 given; out vec4 tint;\n"
        "void main() { gl_Position = vec4(place + corner * 0.2, 0, 1); tint = given; }",
        "#version 330\n in vec4 shade; out vec4 color; void main() { color = shade; }");
    glAttachShader(program, compile_shader(GL_GEOMETRY_SHADER,
        "#version 330\n layout(triangles) in; layout(triangle_strip, max_vertices = 3) out; in vec4 tint[]; out vec4 shade;\n"
        "void main() { for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position; shade = sqrt(tint[i]); EmitVertex(); } }"));
    link_and_use(program);
    glVertexAttribPointer(0, 2, GL_SHORT, GL_TRUE, 0, shorts);
    glVertexAttribPointer(1, 2, GL_DOUBLE, GL_FALSE, 0, doubles);
    glVertexAttribPointer(2, 4, GL_UNSIGNED_INT_2_10_10_10_REV, GL_TRUE, 0, shorts);
    for (int i = 0; i < 3; i++) glEnableVertexAttribArray(i), glVertexAttribDivisor(i, i);
    glEnable(GL_FRAMEBUFFER_SRGB);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 6, 6000);
}

static void draw_lines_and_points(void) {
    look_from_aside();
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glPointParameterfv(GL_POINT_DISTANCE_ATTENUATION, fractions);
    glLineStipple(3, 0x1C47);
    glPointSize(7.3);
    const GLenum added[] = {GL_BLEND, GL_LINE_SMOOTH, GL_POINT_SMOOTH, GL_LINE_STIPPLE};
    for (int i = 0; i < COUNT(added); i++) {
        glEnable(added[i]);
        glLineWidth(i % 2 ? 2.7 : 1);
        draw_scattered(GL_LINE_STRIP, 200 * i, 60);
        draw_scattered(GL_POINTS, 200 * i + 100, 60);
    }
}

static void draw_samples(void) {
    draw_lit_surfaces();
    glLoadIdentity();
    glMatrixMode(GL_PROJECTION);
    glLoadIdentity();
    glEnable(GL_SAMPLE_ALPHA_TO_COVERAGE);
    draw_scattered(GL_TRIANGLES, 500, 9);
    draw_scattered(GL_LINES, 600, 40);
}

static void draw_pixel_rectangles(void) {
    glPixelTransferf(GL_RED_SCALE, 0.77);
    glPixelTransferf(GL_BLUE_BIAS, 0.13);
    glRasterPos2d(-0.97, -0.93);
    glPixelZoom(1.7, 1.3);
    glDrawPixels(70, 60, GL_RGB, GL_FLOAT, fractions);
    glAccum(GL_LOAD, 0.6);
    glBlitFramebuffer(0, 0, 53, 41, 160, 100, 70, 45, GL_COLOR_BUFFER_BIT, GL_LINEAR);
    glAccum(GL_ACCUM, 0.45);
    glAccum(GL_RETURN, 0.93);
    static GLushort halves[30 * 30 * 4];
    glReadPixels(10, 10, 30, 30, GL_RGBA, GL_HALF_FLOAT, halves);
    glWindowPos2d(100.3, 3.7);
    glDrawPixels(30, 30, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8, halves);
}

// Work groups blur their own pixels through shared memory, and all add to one histogram, which then tints them.
static void draw_what_was_computed(void) {
    const char *source =
        "#version 430\n layout(local_size_x = 10, local_size_y = 5) in; shared float near[50]; shared uint most;\n"
        "layout(std430, binding = 0) buffer Picture { uint counts[64]; float values[]; };\n"
        "void main() { uint i = gl_LocalInvocationIndex, at = gl_GlobalInvocationID.x + 160 * gl_GlobalInvocationID.y;\n"
        "  float value = values[at];\n"
        "  for (uint step = 1; step < 30; step *= 3) { near[i] = value; barrier(); value += sin(near[(i + step) % 50]) / 3; barrier(); }\n"
        "  atomicMax(most, floatBitsToUint(abs(value))); barrier();\n"
        "  values[at] = value / uintBitsToFloat(most); atomicAdd(counts[floatBitsToUint(value) % 64], at); }";
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, new_buffer(GL_SHADER_STORAGE_BUFFER, sizeof floats, floats));
    glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &source));
    glDispatchCompute(WIDTH / 10, HEIGHT / 5, 1);
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
    use_program(NULL,
        "#version 430\n layout(std430, binding = 0) readonly buffer Picture { uint counts[64], bits[]; }; out vec4 color;\n"
        "void main() { uint own = bits[int(gl_FragCoord.x) + 160 * int(gl_FragCoord.y)];\n"
        "  color = vec4(uvec3(own, own >> 8, counts[own % 64]) % 251u, 255) / 255.0; }");
    glRecti(-1, -1, 1, 1);
}

#include "patches.h"
#include "viewports.h"

#include "images.h"

static const struct {
    const char *name;
    void (*draw)(void);
    unsigned flags;
} SCENES[] = {
    {"lighting", draw_lit_surfaces, 0},
    {"textures", draw_textured_floors, 0},
    {"mathematics", draw_mathematics, 0},
    {"crowd", draw_a_crowd, VERTIGL_SRGB},
    {"lines", draw_lines_and_points, 0},
    {"samples", draw_samples, VERTIGL_MULTISAMPLE},
    {"pixels", draw_pixel_rectangles, 0},
    {"patches", draw_patches, 0},
    {"viewports", draw_in_viewports, VERTIGL_MULTISAMPLE},
    {"compute", draw_what_was_computed, 0},
    {"images", draw_images, 0},
};
