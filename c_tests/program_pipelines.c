// Separable programs, and the pipelines that join them.
#include "capture.h"

#define DESKTOP "#version 450\n"
#define ES "#version 310 es\nprecision highp float;\n"
#define COVER "gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);"
#define PER_VERTEX "out gl_PerVertex { vec4 gl_Position; };"
#define PLAIN_VERTEX DESKTOP PER_VERTEX "void main() {" COVER "}"
#define PAINT(rgb) DESKTOP "out vec4 color; void main() { color = vec4(" rgb ", 1); }"
#define PASS_TRIANGLES                                                                                 \
    DESKTOP "layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;" PER_VERTEX           \
            "in gl_PerVertex { vec4 gl_Position; } gl_in[];"                                           \
            "void main() { for (int i = 0; i < 3; i++) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } }"

static GLint program_value(GLuint program, GLenum pname) {
    GLint value = -12345;
    glGetProgramiv(program, pname, &value);
    return value;
}

static GLint pipeline_value(GLuint pipeline, GLenum pname) {
    GLint value = -12345;
    glGetProgramPipelineiv(pipeline, pname, &value);
    return value;
}

static GLuint separate(GLenum stage, const char *source) {
    GLuint program = glCreateShaderProgramv(stage, 1, &source);
    char log[1000] = "";
    glGetProgramInfoLog(program, sizeof log, NULL, log);
    CHECK_MESSAGE(program_value(program, GL_LINK_STATUS) == GL_TRUE, "%s\n%s", log, source);
    return program;
}

static GLuint link_separable(GLuint program) {
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
    link_and_use(program);
    glUseProgram(0);
    return program;
}

static GLuint bind_pipeline(GLuint vertex, GLuint fragment) {
    GLuint pipeline;
    glGenProgramPipelines(1, &pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, vertex);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
    glBindProgramPipeline(pipeline);
    new_bound_array();
    return pipeline;
}

static void draw(void) { glDrawArrays(GL_TRIANGLES, 0, 3); }

#define DRAWS(...) (draw(), CHECK_PIXEL(5, 5, __VA_ARGS__, 255))

// The bound pipeline neither validates nor draws, and its log has these words.
static void check_refused(GLuint pipeline, const char *words) {
    char log[500] = "";
    glValidateProgramPipeline(pipeline);
    glGetProgramPipelineInfoLog(pipeline, sizeof log, NULL, log);
    CHECK_EQ(pipeline_value(pipeline, GL_VALIDATE_STATUS), GL_FALSE);
    CHECK_EQ(pipeline_value(pipeline, GL_INFO_LOG_LENGTH), strlen(log) + 1);
    CHECK_MESSAGE(strstr(log, words), "the log is \"%s\"", log);
    CHECK_ERROR(draw(), GL_INVALID_OPERATION);
}

CORE_TEST(one_fragment_stage_meets_each_vertex_stage_by_name_or_location) {
    GLuint first = separate(GL_VERTEX_SHADER, DESKTOP PER_VERTEX "out float a, b; layout(location = 7) out float x;"
                                                                 "void main() { a = 1; b = 0.2; x = 0.4;" COVER "}");
    GLuint second = separate(GL_VERTEX_SHADER, DESKTOP PER_VERTEX "layout(location = 7) out float y; out vec3 spare; out float b, a;"
                                                                  "void main() { spare = vec3(1); a = 0; b = 0.8; y = 0.6;" COVER "}");
    GLuint fragment = separate(GL_FRAGMENT_SHADER, DESKTOP "in float b, a; layout(location = 7) in float z; out vec4 color;"
                                                           "void main() { color = vec4(a, b, z, 1); }");
    GLuint pipeline = bind_pipeline(first, fragment);
    for (int round = 0; round < 2; round++) {
        glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, first);
        DRAWS(255, 51, 102);
        glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, second);
        DRAWS(0, 204, 153);
    }
}

CORE_TEST(varyings_that_share_no_name_meet_in_order) {
    bind_pipeline(separate(GL_VERTEX_SHADER, DESKTOP PER_VERTEX "out float a, b; void main() { a = 1; b = 0.2;" COVER "}"),
                  separate(GL_FRAGMENT_SHADER, DESKTOP "in float c, d; out vec4 color; void main() { color = vec4(d, c, 0, 1); }"));
    DRAWS(51, 255, 0);
}

CORE_TEST(a_program_in_use_hides_the_pipeline_and_its_active_program) {
    const char *tinted = DESKTOP "layout(location = 0) uniform vec4 tint; out vec4 color; void main() { color = tint; }";
    GLuint fragment = separate(GL_FRAGMENT_SHADER, tinted);
    GLuint pipeline = bind_pipeline(separate(GL_VERTEX_SHADER, PLAIN_VERTEX), fragment);
    CHECK_ERROR(glUniform4f(0, 1, 1, 1, 1), GL_INVALID_OPERATION);
    glActiveShaderProgram(pipeline, fragment);
    CHECK_EQ(pipeline_value(pipeline, GL_ACTIVE_PROGRAM), fragment);
    glUniform4f(0, 1, 0, 0, 1);
    DRAWS(255, 0, 0);
    use_program(PLAIN_VERTEX, tinted);
    glUniform4f(0, 0, 1, 0, 1);
    DRAWS(0, 255, 0);
    glUseProgram(0);
    DRAWS(255, 0, 0);
    glProgramUniform4f(fragment, 0, 0, 0, 1, 1);
    DRAWS(0, 0, 255);
}

CORE_TEST(relinking_reaches_every_pipeline_unless_it_fails) {
    GLuint vertex = separate(GL_VERTEX_SHADER, PLAIN_VERTEX), fragment = separate(GL_FRAGMENT_SHADER, PAINT("1, 0, 0"));
    GLuint unbound = bind_pipeline(vertex, fragment), bound = bind_pipeline(vertex, fragment);
    DRAWS(255, 0, 0);
    glAttachShader(fragment, compile_shader(GL_FRAGMENT_SHADER, PAINT("0, 1, 0")));
    glLinkProgram(fragment);
    DRAWS(0, 255, 0);
    GLuint uncompiled = glCreateShader(GL_FRAGMENT_SHADER);
    glAttachShader(fragment, uncompiled);
    glLinkProgram(fragment);
    CHECK_ERROR(glUseProgramStages(bound, GL_FRAGMENT_SHADER_BIT, fragment), GL_INVALID_OPERATION);
    glBindProgramPipeline(unbound);
    glClear(GL_COLOR_BUFFER_BIT);
    DRAWS(0, 255, 0);
}

CORE_TEST(a_pipeline_keeps_its_deleted_programs) {
    GLuint vertex = separate(GL_VERTEX_SHADER, PLAIN_VERTEX), fragment = separate(GL_FRAGMENT_SHADER, PAINT("1, 0, 0"));
    GLuint pipeline = bind_pipeline(vertex, fragment);
    glActiveShaderProgram(pipeline, fragment);
    glDeleteProgram(vertex);
    glDeleteProgram(fragment);
    DRAWS(255, 0, 0);
    glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, 0);
    CHECK(!glIsProgram(vertex) && glIsProgram(fragment));
    glDeleteProgramPipelines(1, &pipeline);
    CHECK(!glIsProgram(fragment));
    CHECK_INTEGER(GL_PROGRAM_PIPELINE_BINDING, 0);
}

CORE_TEST(contexts_share_programs_but_not_pipelines) {
    GLuint vertex = separate(GL_VERTEX_SHADER, PLAIN_VERTEX), fragment = separate(GL_FRAGMENT_SHADER, PAINT("1, 0, 0"));
    GLuint pipeline = bind_pipeline(vertex, fragment);
    VertiglContext *other = vertiglCreateContext(SIZE, SIZE, VERTIGL_CORE, harness.context);
    vertiglMakeCurrent(other);
    CHECK(!glIsProgramPipeline(pipeline));
    glAttachShader(fragment, compile_shader(GL_FRAGMENT_SHADER, PAINT("0, 0, 1")));
    glLinkProgram(fragment);
    vertiglMakeCurrent(harness.context);
    vertiglDestroyContext(other);
    glBindProgramPipeline(pipeline);
    DRAWS(0, 0, 255);
}

CORE_TEST(validation_says_why_a_pipeline_cannot_draw) {
    GLuint both = link_separable(assemble_program(PLAIN_VERTEX, PAINT("1, 0, 0")));
    GLuint geometry = separate(GL_GEOMETRY_SHADER, PASS_TRIANGLES), pipeline = bind_pipeline(0, 0);
    check_refused(pipeline, "empty");
    glUseProgramStages(pipeline, GL_GEOMETRY_SHADER_BIT, geometry);
    check_refused(pipeline, "no vertex shader");
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, both);
    check_refused(pipeline, "not its fragment shader");
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, both);
    check_refused(pipeline, "between");
    glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, both);
    CHECK_EQ(pipeline_value(pipeline, GL_GEOMETRY_SHADER), 0);
    glValidateProgramPipeline(pipeline);
    CHECK_EQ(pipeline_value(pipeline, GL_VALIDATE_STATUS), GL_TRUE);
    DRAWS(255, 0, 0);
    glProgramParameteri(both, GL_PROGRAM_SEPARABLE, GL_FALSE);
    CHECK_EQ(program_value(both, GL_PROGRAM_SEPARABLE), GL_FALSE);
    DRAWS(255, 0, 0);
    glLinkProgram(both);
    check_refused(pipeline, "GL_PROGRAM_SEPARABLE");
}

CORE_TEST(samplers_of_two_programs_must_agree_on_a_unit) {
    GLuint vertex = separate(GL_VERTEX_SHADER, DESKTOP PER_VERTEX "layout(location = 0) uniform sampler3D volume;"
                                                                  "void main() { gl_Position = texture(volume, vec3(0)); }");
    GLuint fragment = separate(GL_FRAGMENT_SHADER, DESKTOP "layout(binding = 191) uniform sampler2D plane; out vec4 color;"
                                                           "void main() { color = texture(plane, vec2(0)); }");
    GLuint pipeline = bind_pipeline(vertex, fragment);
    draw();
    glProgramUniform1i(vertex, 0, 191);
    check_refused(pipeline, "texture unit 191");
}

TEST_IN(opengl_es_wants_an_exact_match, VERTIGL_ES) {
    GLuint fragment = separate(GL_FRAGMENT_SHADER, ES "in float a; out vec4 color; void main() { color = vec4(a); }");
    GLuint exact = separate(GL_VERTEX_SHADER, ES "out float a; void main() { a = 1.0;" COVER "}");
    GLuint more = separate(GL_VERTEX_SHADER, ES "out float a, b; void main() { a = b = 1.0;" COVER "}");
    GLuint pipeline = bind_pipeline(exact, fragment);
    DRAWS(255, 255, 255);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, more);
    check_refused(pipeline, "does not match");
}

TEST(fixed_function_supplies_a_missing_stage) {
    GLuint pipeline = bind_pipeline(0, separate(GL_FRAGMENT_SHADER, "void main() { gl_FragColor = gl_Color.gbra; }"));
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 0, 0, 255, 255);
    GLuint vertex = separate(GL_VERTEX_SHADER, "void main() { gl_Position = gl_Vertex; gl_FrontColor = gl_Color.brga; }");
    glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, vertex);
    glRectf(-1, -1, 1, 1);
    CHECK_PIXEL(5, 5, 0, 255, 0, 255);
}

static GLuint capturing(GLenum stage, const char *source) {
    GLuint program = glCreateProgram();
    glAttachShader(program, compile_shader(stage, source));
    glTransformFeedbackVaryings(program, 1, (const char *[]){"seen"}, GL_INTERLEAVED_ATTRIBS);
    return link_separable(program);
}

CORE_TEST(transform_feedback_follows_the_last_stage_before_rasterization) {
    GLuint vertex = capturing(GL_VERTEX_SHADER, DESKTOP "layout(location = 0) out float seen; void main() { seen = gl_VertexID + 1; }");
    GLuint geometry = capturing(GL_GEOMETRY_SHADER, DESKTOP "layout(points) in; layout(points, max_vertices = 1) out;"
                                                            "layout(location = 0) in float given[]; out float seen;"
                                                            "void main() { seen = 10 * given[0]; EmitVertex(); }");
    GLuint other = bind_pipeline(0, 0), pipeline = bind_pipeline(vertex, 0);
    CAPTURE_POINTS(2);
    SAW(1, 2);
    glUseProgramStages(pipeline, GL_GEOMETRY_SHADER_BIT, geometry);
    CAPTURE_POINTS(2);
    SAW(10, 20);

    begin_capture(GL_POINTS);
    glUseProgramStages(other, GL_VERTEX_SHADER_BIT, vertex);
    CHECK_ERROR(glUseProgramStages(pipeline, GL_GEOMETRY_SHADER_BIT, 0), GL_INVALID_OPERATION);
    CHECK_ERROR(glBindProgramPipeline(other), GL_INVALID_OPERATION);
    glPauseTransformFeedback();
    glBindProgramPipeline(other);
    CHECK_ERROR(glResumeTransformFeedback(), GL_INVALID_OPERATION);
    end_capture();
}

CORE_TEST(names_labels_and_errors) {
    GLuint reserved, created, whole = use_program(PLAIN_VERTEX, PAINT("1, 0, 0"));
    glGenProgramPipelines(1, &reserved);
    glCreateProgramPipelines(1, &created);
    CHECK(!glIsProgramPipeline(reserved) && glIsProgramPipeline(created));
    CHECK_EQ(pipeline_value(reserved, GL_VERTEX_SHADER), 0);
    CHECK(glIsProgramPipeline(reserved));
    char text[200] = "";
    glObjectLabel(GL_PROGRAM_PIPELINE, created, -1, "sky");
    glGetObjectLabel(GL_PROGRAM_PIPELINE, created, sizeof text, NULL, text);
    CHECK_STRING(text, "sky");
    CHECK_ERROR(glBindProgramPipeline(99), GL_INVALID_OPERATION);
    CHECK_ERROR(glGetProgramPipelineInfoLog(99, sizeof text, NULL, text), GL_INVALID_VALUE);
    CHECK_ERROR(pipeline_value(created, GL_LINK_STATUS), GL_INVALID_ENUM);
    CHECK_ERROR(glUseProgramStages(created, 1 << 10, 0), GL_INVALID_VALUE);
    CHECK_ERROR(glUseProgramStages(created, GL_VERTEX_SHADER_BIT, whole), GL_INVALID_OPERATION);
    CHECK_ERROR(glActiveShaderProgram(created, glCreateProgram()), GL_INVALID_OPERATION);
    CHECK_ERROR(glCreateShaderProgramv(GL_RGBA, 1, OFFSET(1)), GL_INVALID_ENUM);
    CHECK_ERROR(glCreateShaderProgramv(GL_VERTEX_SHADER, -1, OFFSET(1)), GL_INVALID_VALUE);

    GLuint broken = glCreateShaderProgramv(GL_VERTEX_SHADER, 1, (const char *[]){"void main() { missing; }"});
    glGetProgramInfoLog(broken, sizeof text, NULL, text);
    CHECK(strstr(text, "missing") && !program_value(broken, GL_LINK_STATUS));
    CHECK_EQ(program_value(broken, GL_ATTACHED_SHADERS), 0);
}

CORE_TEST(parameters_take_effect_at_the_next_link) {
    GLuint program = use_program(PLAIN_VERTEX, PAINT("1, 0, 0"));
    const GLenum parameters[] = {GL_PROGRAM_SEPARABLE, GL_PROGRAM_BINARY_RETRIEVABLE_HINT};
    for (int i = 0; i < COUNT(parameters); i++) {
        glProgramParameteri(program, parameters[i], GL_TRUE);
        CHECK_EQ(program_value(program, parameters[i]), GL_FALSE);
        glLinkProgram(program);
        CHECK_EQ(program_value(program, parameters[i]), GL_TRUE);
    }
}
