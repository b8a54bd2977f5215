// Makes SPIR-V modules for tests, with Debian's glslang-tools and spirv-tools.
#ifndef SPIRV_H
#define SPIRV_H
#include "check.h"
#include <unistd.h>

#define TEXT(...) #__VA_ARGS__
#define GLSL(...) "#version 460\n" #__VA_ARGS__

typedef struct {
    GLuint words[4096];
    GLsizei bytes;
} Module;

// The command reads the text, and writes the module to the file $out.
static inline Module run_tool(const char *command, const char *text) {
    char path[] = "/tmp/vertigl-spirv-XXXXXX", line[400];
    int file = mkstemp(path);
    snprintf(line, sizeof line, "out=%s; %s", path, command);
    FILE *tool = popen(line, "w");
    fputs(text, tool);
    CHECK_MESSAGE(pclose(tool) == 0, "`%s` fails", command);
    Module module;
    module.bytes = read(file, module.words, sizeof module.words);
    close(file);
    unlink(path);
    return module;
}

static inline Module assemble(const char *text) { return run_tool("spirv-as --target-env opengl4.5 -o $out -", text); }

// `stage` is a suffix of glslang's, and `passes` are options of spirv-opt.
static inline Module from_glsl(const char *stage, const char *passes, const char *text) {
    char command[200];
    snprintf(command, sizeof command, "glslangValidator -G --quiet --stdin -S %s -o $out && spirv-opt %s $out -o $out",
             stage, passes);
    return run_tool(command, text);
}

static inline GLint shader_parameter(GLuint shader, GLenum pname) {
    GLint value = -1;
    glGetShaderiv(shader, pname, &value);
    return value;
}

static inline GLint program_parameter(GLuint program, GLenum pname) {
    GLint value = -1;
    glGetProgramiv(program, pname, &value);
    return value;
}

static inline const char *log_of(GLuint object) {
    static char log[2000];
    (glIsShader(object) ? glGetShaderInfoLog : glGetProgramInfoLog)(object, sizeof log, NULL, log);
    return log;
}

#define CHECK_LOG(object, part) CHECK_MESSAGE(strstr(log_of(object), part), "the log is: %s", log_of(object))

static inline GLuint unspecialized(GLenum stage, Module module) {
    GLuint shader = glCreateShader(stage);
    glShaderBinary(1, &shader, GL_SHADER_BINARY_FORMAT_SPIR_V, module.words, module.bytes);
    return shader;
}

// A shader that must specialize, with its constants as they are.
static inline GLuint specialized(GLenum stage, Module module) {
    GLuint shader = unspecialized(stage, module);
    glSpecializeShader(shader, "main", 0, NULL, NULL);
    CHECK_MESSAGE(shader_parameter(shader, GL_COMPILE_STATUS), "%s", log_of(shader));
    return shader;
}

// Not yet linked. The second shader may be 0.
static inline GLuint program_of(GLuint first, GLuint second) {
    GLuint program = glCreateProgram();
    glAttachShader(program, first);
    if (second) glAttachShader(program, second);
    return program;
}

// Runs one work group of the program in use, with these words in storage buffer 0.
static inline void dispatch_on(void *words, size_t bytes) {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, new_buffer(GL_SHADER_STORAGE_BUFFER, bytes, words));
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, bytes, words);
}

static inline void compute(Module module, void *words, size_t bytes) {
    link_and_use(program_of(specialized(GL_COMPUTE_SHADER, module), 0));
    dispatch_on(words, bytes);
}

#define CHECK_WORDS(words, ...)                                                                      \
    for (int i = 0; i < COUNT(((GLint[]){__VA_ARGS__})); i++)                                        \
        CHECK_MESSAGE(words[i] == ((GLint[]){__VA_ARGS__})[i], "word %d is %d", i, words[i])

#endif
