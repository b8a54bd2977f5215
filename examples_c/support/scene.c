// Everything but the vertex set-up: shaders, a checked texture, and a shadow map.

#include <stdio.h>
#include <stdlib.h>

#include "example.h"

#define SKY 0.07, 0.08, 0.12
#define STRING(...) GLSL(__VA_ARGS__)

enum { SHADOW_SIZE = 1024, CHECK_SIZE = 128 };

static const char PRELUDE[] = "#version 330 core\n"
                              "const vec3 SKY = vec3(" STRING(SKY) ");\n"
                              "const vec3 EYE = vec3(0, 4.2, 8.4), SUN = vec3(-6, 11, 6);\n";

static const char VERTEX_SHADER[] = GLSL(
    layout(location = 0) in vec3 position;
    layout(location = 1) in vec3 normal;
    layout(location = 2) in vec2 tex_coord;
    layout(location = 3) in vec4 place;
    layout(location = 4) in vec4 paint;
    uniform float seconds, aspect;
    uniform bool from_sun;
    out vec3 world, facing, color, in_shadow_map;
    out vec2 uv;

    vec3 seen_from(vec3 eye, vec3 point) {
        vec3 back = normalize(eye - vec3(0, 0.85, 0)), right = normalize(cross(vec3(0, 1, 0), back));
        return (point - eye) * mat3(right, cross(back, right), back);
    }

    void main() {
        float c = cos(paint.w * seconds), s = sin(paint.w * seconds);
        mat3 tumble = mat3(c, 0, -s, 0, 1, 0, s, 0, c) * mat3(c, s, 0, -s, c, 0, 0, 0, 1);
        world = place.xyz + place.w * (tumble * position);
        facing = tumble * normal;
        color = paint.rgb;
        uv = tex_coord;

        vec3 sun = seen_from(SUN, world) / vec3(6, 6, -16) - vec3(0, 0, 1), eye = seen_from(EYE, world);
        in_shadow_map = (seen_from(SUN, world + 0.03 * facing) / vec3(6, 6, -16) + vec3(1, 1, 0)) / 2.0;
        gl_Position = from_sun ? vec4(sun, 1) : vec4(3.4 * eye.xy / vec2(aspect, 1), -1.05 * eye.z - 2.0, -eye.z);
    }
);

static const char LIT_SHADER[] = GLSL(
    in vec3 world, facing, color, in_shadow_map;
    in vec2 uv;
    uniform sampler2D checks;
    uniform sampler2DShadow shadows;
    out vec4 pixel;

    void main() {
        vec3 n = normalize(facing), to_sun = normalize(SUN), to_eye = normalize(EYE - world);
        float sunlit = (textureOffset(shadows, in_shadow_map, ivec2(-1, 0)) +
                        textureOffset(shadows, in_shadow_map, ivec2(1, 0)) +
                        textureOffset(shadows, in_shadow_map, ivec2(0, -1)) +
                        textureOffset(shadows, in_shadow_map, ivec2(0, 1))) / 4.0;
        vec3 ambient = mix(vec3(0.07, 0.06, 0.06), vec3(0.14, 0.17, 0.24), 0.5 + 0.5 * n.y);
        vec3 diffuse = sunlit * max(dot(n, to_sun), 0.0) * vec3(1, 0.93, 0.82);
        float gloss = sunlit * pow(max(dot(n, normalize(to_sun + to_eye)), 0.0), 70.0);
        float rim = pow(1.0 - max(dot(n, to_eye), 0.0), 4.0);
        vec3 light = color * texture(checks, uv).r * (ambient + diffuse) + 0.7 * gloss + 0.1 * rim;
        pixel = vec4(mix(sqrt(light), SKY, smoothstep(2.5, 8.5, length(world.xz))), 1);
    }
);

static Mesh meshes[MESH_COUNT];
static GLuint shadow_program, lit_program, shadow_framebuffer;
static void (*animation)(float seconds);

static void attach(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 2, (const char *[]){PRELUDE, source}, NULL);
    glCompileShader(shader);
    char log[1000] = "";
    glGetShaderInfoLog(shader, sizeof log, NULL, log);
    fputs(log, stderr);
    glAttachShader(program, shader);
}

static GLuint create_program(const char *fragment_shader) {
    GLuint program = glCreateProgram();
    attach(program, GL_VERTEX_SHADER, VERTEX_SHADER);
    attach(program, GL_FRAGMENT_SHADER, fragment_shader);
    glLinkProgram(program);
    GLint linked = 0;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        fputs("the shaders do not link\n", stderr);
        exit(1);
    }
    return program;
}

static GLuint bind_new_texture(GLenum unit) {
    GLuint texture;
    glGenTextures(1, &texture);
    glActiveTexture(unit);
    glBindTexture(GL_TEXTURE_2D, texture);
    return texture;
}

static void create_checks(void) {
    static GLubyte texels[CHECK_SIZE][CHECK_SIZE];
    for (int y = 0; y < CHECK_SIZE; y++)
        for (int x = 0; x < CHECK_SIZE; x++) texels[y][x] = (x ^ y) & (CHECK_SIZE / 2) ? 255 : 175;
    bind_new_texture(GL_TEXTURE0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, CHECK_SIZE, CHECK_SIZE, 0, GL_RED, GL_UNSIGNED_BYTE, texels);
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
}

static void create_shadow_map(void) {
    GLuint depths = bind_new_texture(GL_TEXTURE1);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT24, SHADOW_SIZE, SHADOW_SIZE, 0, GL_DEPTH_COMPONENT, GL_FLOAT, NULL);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_BORDER);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_BORDER);
    glTexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, (const GLfloat[]){1, 1, 1, 1});
    glGenFramebuffers(1, &shadow_framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, shadow_framebuffer);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, depths, 0);
    glDrawBuffer(GL_NONE);
}

void scene_set_up(void) {
    shadow_program = create_program("void main() {}");
    glUseProgram(shadow_program);
    glUniform1i(glGetUniformLocation(shadow_program, "from_sun"), GL_TRUE);
    lit_program = create_program(LIT_SHADER);
    glUseProgram(lit_program);
    glUniform1i(glGetUniformLocation(lit_program, "shadows"), 1);

    create_checks();
    create_shadow_map();
    create_meshes(meshes);
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_CULL_FACE);
    glClearColor(SKY, 1);
    example_set_up(meshes);
}

static void draw_pass(GLuint framebuffer, GLuint program, int width, int height, float seconds) {
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glViewport(0, 0, width, height);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glUseProgram(program);
    glUniform1f(glGetUniformLocation(program, "seconds"), seconds);
    glUniform1f(glGetUniformLocation(program, "aspect"), (float)width / height);
    example_draw(meshes);
}

void scene_before_each_frame(void (*animate)(float seconds)) { animation = animate; }

void scene_draw(int width, int height, float seconds) {
    if (animation) animation(seconds);
    // Only the far sides cast shadows, so a lit surface does not shade itself.
    glCullFace(GL_FRONT);
    draw_pass(shadow_framebuffer, shadow_program, SHADOW_SIZE, SHADOW_SIZE, seconds);
    glCullFace(GL_BACK);
    draw_pass(0, lit_program, width, height, seconds);
}
