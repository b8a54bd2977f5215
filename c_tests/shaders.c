// Shaders at work in the pipeline: what they need of the state, and those that never end.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"

#define VERTEX "#version 130\nvoid main() { gl_Position = gl_Vertex; }"
#define GREEN "#version 130\nvoid main() { gl_FragColor = vec4(0, 1, 0, 1); }"

static void fill(void) {
    glVertexPointer(2, GL_FLOAT, 0, (const float[]){-1, -1, 3, -1, -1, 3});
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

// Draws and reads a pixel, and tells whether stderr then says that a shader was stopped.
// A process says so only once, so the tests run in children.
static bool is_stopped(void) {
    int saved = listen_to_stderr();
    fill();
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[4]){0});
    return strstr(stop_listening(saved), "vertigl: a shader was stopped");
}

#define COUNTS_TO_N "uniform int n; float count() { float x = 0; for (int i = 0; i != n; i += 2) x++; return x; }\n"

TEST(an_endless_shader_is_stopped_and_reported) {
    const char *geometry = "#version 150\nlayout(triangles) in; layout(triangle_strip, max_vertices = 3) out;\n" COUNTS_TO_N
                           "void main() { for (int i = 0; i < 3; i++) {"
                           " gl_Position = gl_in[i].gl_Position * count(); EmitVertex(); } }";
    GLuint programs[] = {
        assemble_program("#version 130\n" COUNTS_TO_N "void main() { gl_Position = gl_Vertex * count(); }", GREEN),
        assemble_program(VERTEX, GREEN),
        assemble_program(VERTEX, "#version 130\n" COUNTS_TO_N "void main() { gl_FragColor = vec4(0, count() / 100, 0, 1); }"),
    };
    glAttachShader(programs[1], compile_shader(GL_GEOMETRY_SHADER, geometry));
    for (int stage = 0; stage < COUNT(programs); stage++) IN_CHILD {
        GLint n = glGetUniformLocation(link_and_use(programs[stage]), "n");
        glUniform1i(n, 1);
        CHECK_MESSAGE(is_stopped(), "stage %d is not reported", stage);
        // The next draw has its whole allowance again.
        glClear(GL_COLOR_BUFFER_BIT);
        glUniform1i(n, 200);
        fill();
        CHECK_RECT(0, 0, SIZE, SIZE, 0, 255, 0, 255);
    }
}

TEST(endless_loops_inside_each_other_share_one_allowance) {
    use_program(VERTEX, "#version 130\nvoid main() { float x = 0;"
                        " while (true) { do { for (;;) x++; } while (x > 0); } gl_FragColor = vec4(x); }");
    IN_CHILD CHECK(is_stopped());
}

// A shader in which `tree(PARAMETERS)` calls `leaf` 2^levels times: far too many to inline.
static const char *call_tree(const char *head, const char *parameters, const char *arguments, int levels, const char *tail) {
    static char source[8000];
    char *end = source + sprintf(source, "%s\n#define level0 leaf\n#define tree level%d\n", head, levels);
    for (int n = 1; n <= levels; n++)
        end += sprintf(end, "void level%d(%s) { level%d(%s); level%d(%s); }\n", n, parameters, n - 1, arguments, n - 1, arguments);
    strcpy(end, tail);
    return source;
}

TEST(called_functions_sample_discard_and_take_derivatives) {
    GLuint program = use_program(
        VERTEX, call_tree("#version 130\nuniform sampler2D first, second; int calls = 0;"
                          "void leaf(sampler2D s, inout vec4 sum) { if (++calls != 1000) return;"
                          " sum += texture(s, vec2(0.5)) * dFdx(gl_FragCoord.x); if (gl_FragCoord.x < 3) discard; }",
                          "sampler2D s, inout vec4 sum", "s, sum", 10,
                          "void main() { vec4 sum = vec4(0); if (gl_FragCoord.y < 5) tree(first, sum); else tree(second, sum);"
                          " gl_FragColor = calls == 1024 ? sum : vec4(1); }"));
    const GLubyte texels[2][4] = {{255, 0, 0, 255}, {0, 255, 0, 255}};
    for (int unit = 0; unit < 2; unit++) {
        glActiveTexture(GL_TEXTURE0 + unit);
        glBindTexture(GL_TEXTURE_2D, 100 + unit);
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels[unit]);
    }
    glUniform1i(glGetUniformLocation(program, "second"), 1);
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    fill();
    CHECK_RECT(0, 0, 3, SIZE, 0, 0, 255, 255);
    CHECK_RECT(3, 0, SIZE - 3, 5, 255, 0, 0, 255);
    CHECK_RECT(3, 5, SIZE - 3, SIZE - 5, 0, 255, 0, 255);
}

TEST(called_functions_emit_vertices) {
    GLuint program = assemble_program(VERTEX, "#version 150\nin vec4 tint; out vec4 color; void main() { color = tint; }");
    const char *geometry = call_tree(
        "#version 150\nlayout(triangles) in; layout(triangle_strip, max_vertices = 4) out; out vec4 tint; int calls = 0;"
        "void leaf() { if (calls == 1) EndPrimitive();"
        " if (calls++ % 300 == 0) { gl_Position = gl_in[calls / 300 % 3].gl_Position; EmitVertex(); } }",
        "", "", 10, "void main() { tint = vec4(0, 1, 0, 1); tree(); }");
    glAttachShader(program, compile_shader(GL_GEOMETRY_SHADER, geometry));
    link_and_use(program);
    fill();
    CHECK_RECT(0, 0, SIZE, SIZE, 0, 255, 0, 255);
}

TEST(endless_calls_with_no_loop_are_stopped) {
    use_program(VERTEX, call_tree("#version 130\nvoid leaf(inout float x) { x = -x; }", "inout float x", "x", 45,
                                  "void main() { float x = gl_FragCoord.x; tree(x); gl_FragColor = vec4(x); }"));
    IN_CHILD CHECK(is_stopped());
}

static void *draw_nested_shader(void *context) {
    enum { DEPTH = 90 };
    char source[4000] = "#version 130\nuniform sampler2D image; void main() { vec4 v = gl_FragCoord; ";
    for (int i = 0; i < DEPTH; i++) strcat(source, "if (v.x > 0) ");
    strcat(source, "v = texture(image, v.xy); gl_FragColor = v.xwxw; }");
    vertiglMakeCurrent(context);
    use_program(VERTEX, source);
    fill();
    CHECK_RECT(0, 0, SIZE, SIZE, 0, 255, 0, 255);
    vertiglMakeCurrent(NULL);
    return NULL;
}

TEST(a_deeply_nested_shader_draws_from_a_thread_with_a_small_stack) {
    vertiglMakeCurrent(NULL);
    run_on_a_small_stack(draw_nested_shader, harness.context);
}

TEST(a_sampler_in_dead_code_clashes_with_no_other) {
    use_program(VERTEX, "#version 130\nuniform sampler2D image; uniform samplerCube sky; const bool REFLECTS = false;"
                        "void main() { gl_FragColor = texture(image, vec2(0)).xwxw;"
                        " if (REFLECTS) gl_FragColor += texture(sky, vec3(1)); }");
    CHECK_ERROR(fill(), GL_NO_ERROR);
    CHECK_PIXEL(0, 0, 0, 255, 0, 255);
}

TEST(a_comparison_gives_its_one_number_under_any_depth_mode) {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, 1, 1, 0, GL_DEPTH_COMPONENT, GL_FLOAT, (float[]){0.5});
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    glTexParameteri(GL_TEXTURE_2D, GL_DEPTH_TEXTURE_MODE, GL_ALPHA);
    use_program(VERTEX, "#version 130\nuniform sampler2DShadow s; const vec3 near = vec3(0.25), far = vec3(0.75);"
                        "void main() { gl_FragColor = vec4(texture(s, near), texture(s, far), shadow2D(s, near).xw); }");
    fill();
    CHECK_PIXEL(0, 0, 255, 0, 0, 255);
}

TEST(from_glsl_1_30_clip_planes_apply_to_the_position_as_they_are) {
    glMatrixMode(GL_PROJECTION);
    glScalef(-1, 1, 1);
    glClipPlane(GL_CLIP_PLANE0, (double[]){1, 0, 0, 0});
    glEnable(GL_CLIP_PLANE0);
    use_program(VERTEX, GREEN);
    fill();
    CHECK_PIXEL(16, 32, 0, 0, 0, 0);
    CHECK_PIXEL(48, 32, 0, 255, 0, 255);
}

TEST(derived_state_is_what_drivers_give) {
    glLightfv(GL_LIGHT2, GL_DIFFUSE, (float[]){0.5, 0, 0, 0});
    glMaterialfv(GL_FRONT, GL_DIFFUSE, (float[]){0.8, 0, 0, 0.2});
    glFogf(GL_FOG_END, 0);
    // The first element of the inverse is 0.6, and that of the upper 3x3 alone would be 1.
    glLoadMatrixf((float[]){1, 0, 0, 2, 0, 1, 0, 0, 0, 0, 1, 0, -1, 0, 0, 3});
    use_program(VERTEX, "#version 130\nvoid main() { gl_FragColor ="
                        " vec4(gl_FrontLightProduct[2].diffuse.ra, isinf(gl_Fog.scale), gl_NormalMatrix[0].x); }");
    fill();
    CHECK_PIXEL(0, 0, 102, 51, 255, 153);
}

TEST(an_array_of_attributes_is_listed_by_its_bare_name) {
    GLuint program = use_program("#version 150\nin vec4 many[3]; void main() { gl_Position = many[2]; }", NULL);
    char name[16];
    GLint size;
    glGetActiveAttrib(program, 0, sizeof name, NULL, &size, &(GLenum){0}, name);
    CHECK_STRING(name, "many");
    CHECK_EQ(size, 3);
}

TEST(a_source_may_be_a_whole_buffer_read_from_a_windows_file) {
    static const char buffer[200] = "\xef\xbb\xbf#version 130\r\n// \x95\x5c\r\nvoid main() { gl_FragColor = vec4(1); }\0junk";
    GLuint program = assemble_program(VERTEX, NULL), shader = glCreateShader(GL_FRAGMENT_SHADER);
    glShaderSource(shader, 2, (const char *[]){buffer, buffer + 2}, (GLint[]){2, sizeof buffer - 2});
    glCompileShader(shader);
    glAttachShader(program, shader);
    link_and_use(program);
    fill();
    CHECK_PIXEL(0, 0, 255, 255, 255, 255);
}
