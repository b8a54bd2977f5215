// For tests of shaders that write memory. Include check.h before this.

#ifndef STORAGE_H
#define STORAGE_H

// Every shader has the words of binding points 0 and 1.
static inline GLuint compile_with_words(GLenum stage, const char *body) {
    static char source[8000];
    snprintf(source, sizeof source,
             "#version 460\nlayout(std430, binding = 0) coherent buffer A { uint a[]; };\n"
             "layout(std430, binding = 1) coherent buffer B { uint b[]; };\n%s", body);
    return compile_shader(stage, source);
}

__attribute__((format(printf, 1, 2))) static inline GLuint use_compute(const char *format, ...) {
    char body[4000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(body, sizeof body, format, arguments);
    va_end(arguments);
    GLuint program = glCreateProgram();
    glAttachShader(program, compile_with_words(GL_COMPUTE_SHADER, body));
    return link_and_use(program);
}

// Zeros, unless there are `words`.
static inline GLuint bind_words(GLuint binding, size_t count, const GLuint *words) {
    GLuint buffer = new_buffer(GL_SHADER_STORAGE_BUFFER, count * sizeof *words, words);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, binding, buffer);
    return buffer;
}

// They last until the next call.
static inline const GLuint *words_of(GLuint buffer) {
    static GLuint *words;
    GLint size = 0;
    glGetNamedBufferParameteriv(buffer, GL_BUFFER_SIZE, &size);
    words = realloc(words, size);
    glGetNamedBufferSubData(buffer, 0, size, words);
    return words;
}

// `expected` is an expression of the word's index `i`.
#define CHECK_WORDS(buffer, count, expected)                                                                \
    do {                                                                                                    \
        const GLuint *words_ = words_of(buffer);                                                            \
        for (GLuint i = 0; i < (GLuint)(count); i++)                                                        \
            if (!CHECK_MESSAGE(words_[i] == (GLuint)(expected), "word %u is %u, not %u", i, words_[i], (GLuint)(expected))) break; \
    } while (0)

#endif
