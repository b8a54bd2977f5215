/* What the programs of scenes share. Each runs on any libGL: PROGRAM SCENE SECONDS [IMAGE.ppm]
 *
 * Prints frames per second. Every frame differs from the one before and ends in
 * glFinish. The image is always frame 0, so two libraries can be compared.
 * SCENE_SCALE multiplies the amount of geometry; SCENE_SIZE is WIDTHxHEIGHT. */
#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glx.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static int width = 1280, height = 720;
static float scale = 1;
static GLint time_uniform;

static double now(void) {
    struct timespec t;
    clock_gettime(CLOCK_MONOTONIC, &t);
    return t.tv_sec + t.tv_nsec * 1e-9;
}

static void die(const char *why) {
    fprintf(stderr, "scenes: %s\n", why);
    exit(1);
}

/* Uniform in [0, 1), the same sequence on every run. */
static float chance(void) {
    static uint32_t state = 1;
    state = state * 1664525u + 1013904223u;
    return (state >> 8) / 16777216.f;
}

static GLuint make_buffer(GLenum target, size_t size, const void *data) {
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(target, buffer);
    glBufferData(target, size, data, GL_STATIC_DRAW);
    return buffer;
}

static void bind_new_vao(void) {
    GLuint vao;
    glGenVertexArrays(1, &vao);
    glBindVertexArray(vao);
}

static void attribute(GLuint index, GLint size, GLenum type, GLboolean normalized, int stride, size_t offset) {
    glVertexAttribPointer(index, size, type, normalized, stride, (void *)offset);
    glEnableVertexAttribArray(index);
}

static void attach_shader(GLuint program, GLenum stage, const char *version, const char *source) {
    static const char *prelude =
        "uniform float time;\n"
        "vec3 spin(vec3 p) { float c = cos(time), s = sin(time);\n"
        "  p = vec3(c*p.x + s*p.z, p.y, c*p.z - s*p.x);\n"
        "  return vec3(p.x, .8*p.y - .6*p.z, .6*p.y + .8*p.z); }\n"
        "vec4 project(vec3 p) { float w = 3. - p.z; return vec4(1.2*p.x, 2.1*p.y, 1.1*w - 1.05, w); }\n";
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 3, (const char *[]){version, prelude, source}, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
    glDeleteShader(shader);
}

static GLuint link_and_use(GLuint program) {
    GLint linked = 0;
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) die("a program did not link");
    glUseProgram(program);
    time_uniform = glGetUniformLocation(program, "time");
    return program;
}

static GLuint use_program(const char *vertex, const char *fragment) {
    GLuint program = glCreateProgram();
    attach_shader(program, GL_VERTEX_SHADER, "#version 330 core\n", vertex);
    attach_shader(program, GL_FRAGMENT_SHADER, "#version 330 core\n", fragment);
    return link_and_use(program);
}

struct Scene {
    const char *name;
    void (*setup)(void), (*draw)(int frame);
    /* If so, none is in use when a frame starts. */
    int makes_programs;
};

static void make_context(void) {
    Display *display = XOpenDisplay(NULL);
    if (!display) die("no X display");
    int count = 0;
    GLXFBConfig *configs = glXChooseFBConfig(display, DefaultScreen(display),
        (int[]){GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_RED_SIZE, 8, GLX_DEPTH_SIZE, 24, None}, &count);
    if (!count) die("no framebuffer configuration");
    PFNGLXCREATECONTEXTATTRIBSARBPROC create =
        (PFNGLXCREATECONTEXTATTRIBSARBPROC)glXGetProcAddress((const GLubyte *)"glXCreateContextAttribsARB");
    GLXContext context = create(display, configs[0], NULL, True,
        (int[]){GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_MINOR_VERSION_ARB, 3, None});
    GLXPbuffer pbuffer = glXCreatePbuffer(display, configs[0],
        (int[]){GLX_PBUFFER_WIDTH, width, GLX_PBUFFER_HEIGHT, height, None});
    if (!context || !glXMakeContextCurrent(display, pbuffer, pbuffer, context)) die("no context");
}

static void render(const struct Scene *scene, int frame) {
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    if (!scene->makes_programs) glUniform1f(time_uniform, .3f + frame % 16 * .02f);
    scene->draw(frame);
    /* Reading a pixel keeps a lazy renderer from dropping the frame. */
    uint8_t pixel[4];
    glFinish();
    glReadPixels(width / 2, height / 2, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
}

static void save_image(const char *path) {
    uint8_t *pixels = malloc(3 * width * height);
    glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glReadPixels(0, 0, width, height, GL_RGB, GL_UNSIGNED_BYTE, pixels);
    FILE *file = fopen(path, "wb");
    if (!file) die("cannot write the image");
    fprintf(file, "P6\n%d %d\n255\n", width, height);
    for (int y = height - 1; y >= 0; y--) fwrite(pixels + 3 * width * y, 3, width, file);
    fclose(file);
    free(pixels);
}

static int run_scene(const struct Scene *scenes, size_t count, int argc, char **argv) {
    const struct Scene *scene = NULL;
    for (size_t i = 0; i < count && argc > 2; i++)
        if (!strcmp(argv[1], scenes[i].name)) scene = &scenes[i];
    if (!scene) die("usage: PROGRAM SCENE SECONDS [IMAGE.ppm]");
    if (getenv("SCENE_SCALE")) scale = atof(getenv("SCENE_SCALE"));
    if (getenv("SCENE_SIZE")) sscanf(getenv("SCENE_SIZE"), "%dx%d", &width, &height);

    make_context();
    bind_new_vao();
    scene->setup();
    render(scene, 0);
    if (argc > 3) save_image(argv[3]);

    int frames = 0;
    double start = now(), seconds = atof(argv[2]);
    while (now() - start < seconds) render(scene, ++frames);
    if (glGetError()) die("a GL call failed");
    printf("%.3f\n", frames / (now() - start));
    return 0;
}
