// Programs with any of the stages before rasterization, for tests that capture or count what those make.
#ifndef STAGES_H
#define STAGES_H

#include "capture.h"

struct Stages {
    // Without their #version. The vertex shader is empty unless it is given.
    const char *vertex, *control, *evaluation, *geometry, *fragment;
    const char *captured[8];
};

static inline GLuint use_stages(struct Stages stages) {
    const GLenum kinds[] = {GL_VERTEX_SHADER, GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER, GL_GEOMETRY_SHADER,
                            GL_FRAGMENT_SHADER};
    const char *texts[] = {stages.vertex ? stages.vertex : "void main() {}", stages.control, stages.evaluation,
                           stages.geometry, stages.fragment};
    GLuint program = glCreateProgram();
    for (int i = 0; i < COUNT(kinds); i++) {
        char source[4096];
        if (!texts[i]) continue;
        snprintf(source, sizeof source, "#version 460\n%s", texts[i]);
        glAttachShader(program, compile_shader(kinds[i], source));
    }
    int count = 0;
    while (stages.captured[count]) count++;
    glTransformFeedbackVaryings(program, count, stages.captured, GL_INTERLEAVED_ATTRIBS);
    if (!get_integer(GL_VERTEX_ARRAY_BINDING)) new_bound_array();
    return link_and_use(program);
}
#define USE_STAGES(...) use_stages((struct Stages){__VA_ARGS__})

static inline void set_levels(float outer, float inner) {
    glPatchParameterfv(GL_PATCH_DEFAULT_OUTER_LEVEL, (float[]){outer, outer, outer, outer});
    glPatchParameterfv(GL_PATCH_DEFAULT_INNER_LEVEL, (float[]){inner, inner});
}

static inline GLuint begin_query(GLenum target, GLuint stream) {
    GLuint query;
    glGenQueries(1, &query);
    glBeginQueryIndexed(target, stream, query);
    return query;
}

static inline GLuint end_query(GLenum target, GLuint stream) {
    GLint query = 0;
    GLuint result = 12345;
    glGetQueryIndexediv(target, stream, GL_CURRENT_QUERY, &query);
    glEndQueryIndexed(target, stream);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &result);
    return result;
}

// What a query of the first stream counts during some commands.
#define COUNTED(target, commands) (begin_query(target, 0), (commands), end_query(target, 0))

#endif
