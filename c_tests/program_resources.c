// What a program says of the resources and stages that came with OpenGL 4.
#include "check.h"

#define DESKTOP "#version 450\n"

static GLuint use_alone(GLenum stage, const char *source) {
    GLuint program = glCreateProgram();
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
    glAttachShader(program, compile_shader(stage, source));
    return link_and_use(program);
}

static GLint property_at(GLenum interface, GLuint index, GLenum which) {
    GLint value = -12345;
    glGetProgramResourceiv(get_integer(GL_CURRENT_PROGRAM), interface, index, 1, &which, 1, NULL, &value);
    return value;
}

static GLint property(GLenum interface, const char *name, GLenum which) {
    return property_at(interface, glGetProgramResourceIndex(get_integer(GL_CURRENT_PROGRAM), interface, name), which);
}

static GLint parameter(GLenum pname) {
    GLint values[3] = {-12345};
    glGetProgramiv(get_integer(GL_CURRENT_PROGRAM), pname, values);
    return values[0];
}

TEST(storage_blocks_and_their_variables) {
    GLuint program = use_alone(GL_COMPUTE_SHADER, DESKTOP "layout(local_size_x = 3) in; struct Item { vec2 place; float mass[2]; };"
                                                          "layout(std430, binding = 5) buffer Items { uint count; Item items[]; };"
                                                          "void main() { items[count].mass[1] = items[0].place.x; }");
    CHECK_EQ(parameter(GL_COMPUTE_WORK_GROUP_SIZE), 3);
    CHECK_EQ(property(GL_SHADER_STORAGE_BLOCK, "Items", GL_BUFFER_BINDING), 5);
    CHECK_EQ(property(GL_SHADER_STORAGE_BLOCK, "Items", GL_NUM_ACTIVE_VARIABLES), 3);
    CHECK_EQ(property(GL_BUFFER_VARIABLE, "items[0].mass", GL_OFFSET), 16);
    CHECK_EQ(property(GL_BUFFER_VARIABLE, "items[0].mass", GL_TOP_LEVEL_ARRAY_SIZE), 0);
    CHECK_EQ(property(GL_BUFFER_VARIABLE, "items[0].mass", GL_TOP_LEVEL_ARRAY_STRIDE), 16);
    CHECK_EQ(property(GL_BUFFER_VARIABLE, "count", GL_REFERENCED_BY_COMPUTE_SHADER), 1);
    GLint limit = get_integer(GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS);
    glShaderStorageBlockBinding(program, 0, limit - 1);
    CHECK_ERROR(glShaderStorageBlockBinding(program, 0, limit), GL_INVALID_VALUE);
    CHECK_ERROR(glShaderStorageBlockBinding(program, 1, 0), GL_INVALID_VALUE);
    CHECK_EQ(property_at(GL_SHADER_STORAGE_BLOCK, 0, GL_BUFFER_BINDING), limit - 1);
    CHECK_ERROR(property(GL_BUFFER_VARIABLE, "count", GL_LOCATION), GL_INVALID_OPERATION);
}

TEST(blocks_beyond_the_highest_index_are_not_referenced) {
    use_alone(GL_VERTEX_SHADER, DESKTOP "uniform Place { vec4 at; } places[3]; void main() { gl_Position = places[1].at; }");
    CHECK_EQ(property(GL_UNIFORM_BLOCK, "Place[1]", GL_REFERENCED_BY_VERTEX_SHADER), 1);
    CHECK_EQ(property(GL_UNIFORM_BLOCK, "Place[2]", GL_REFERENCED_BY_VERTEX_SHADER), 0);
}

TEST(counters_are_uniforms_in_buffers_without_names) {
    GLuint program = use_alone(GL_FRAGMENT_SHADER, DESKTOP "layout(binding = 2, offset = 8) uniform atomic_uint hits[2];"
                                                           "void main() { atomicCounterIncrement(hits[1]); }");
    CHECK_EQ(parameter(GL_ACTIVE_ATOMIC_COUNTER_BUFFERS), 1);
    CHECK_EQ(property(GL_UNIFORM, "hits", GL_ATOMIC_COUNTER_BUFFER_INDEX), 0);
    CHECK_EQ(property(GL_UNIFORM, "hits", GL_BLOCK_INDEX), -1);
    CHECK_EQ(property(GL_UNIFORM, "hits", GL_LOCATION), -1);
    CHECK_EQ(property(GL_UNIFORM, "hits", GL_OFFSET), 8);
    CHECK_EQ(property_at(GL_ATOMIC_COUNTER_BUFFER, 0, GL_BUFFER_DATA_SIZE), 16);
    GLint value = -1;
    glGetActiveAtomicCounterBufferiv(program, 0, GL_ATOMIC_COUNTER_BUFFER_BINDING, &value);
    CHECK_EQ(value, 2);
    CHECK_ERROR(glGetActiveAtomicCounterBufferiv(program, 1, GL_ATOMIC_COUNTER_BUFFER_BINDING, &value), GL_INVALID_VALUE);
    CHECK_ERROR(property_at(GL_ATOMIC_COUNTER_BUFFER, 0, GL_NAME_LENGTH), GL_INVALID_OPERATION);
}

#define IMAGE_SHADER                                                                                   \
    "layout(local_size_x = 1) in; layout(location = 1, binding = 3, r32f) uniform highp image2D plane;" \
    "void main() { imageStore(plane, ivec2(0), vec4(1)); }"

static GLint unit_of_image(GLuint program) {
    GLint unit = -12345;
    glGetUniformiv(program, 1, &unit);
    return unit;
}

TEST(an_image_uniform_holds_a_unit) {
    GLuint program = use_alone(GL_COMPUTE_SHADER, DESKTOP IMAGE_SHADER);
    CHECK_EQ(unit_of_image(program), 3);
    glUniform1i(1, 7);
    CHECK_ERROR(glUniform1i(1, get_integer(GL_MAX_IMAGE_UNITS)), GL_INVALID_VALUE);
    CHECK_ERROR(glUniform1ui(1, 0), GL_INVALID_OPERATION);
    CHECK_EQ(unit_of_image(program), 7);
}

TEST_IN(opengl_es_fixes_the_unit_of_an_image, VERTIGL_ES) {
    GLuint program = use_alone(GL_COMPUTE_SHADER, "#version 310 es\n" IMAGE_SHADER);
    CHECK_ERROR(glUniform1i(1, 7), GL_INVALID_OPERATION);
    CHECK_EQ(unit_of_image(program), 3);
    CHECK_ERROR(property_at(GL_VERTEX_SUBROUTINE, 0, GL_NAME_LENGTH), GL_INVALID_ENUM);
}

TEST_IN(the_android_pack_switches_on_its_extensions, VERTIGL_ES) {
    use_alone(GL_GEOMETRY_SHADER, "#version 310 es\n#extension GL_ANDROID_extension_pack_es31a : require\n"
                                  "layout(points, invocations = 2) in; layout(points, max_vertices = 1) out;"
                                  "uniform highp samplerCubeArray cubes;"
                                  "void main() { gl_Position = texture(cubes, vec4(1)); EmitVertex(); }");
    CHECK_EQ(parameter(GL_GEOMETRY_SHADER_INVOCATIONS), 2);
    CHECK_EQ(property(GL_UNIFORM, "cubes", GL_TYPE), GL_SAMPLER_CUBE_MAP_ARRAY);
}

TEST(a_separable_stage_shows_its_layout_and_its_varyings) {
    GLuint program = use_alone(GL_TESS_EVALUATION_SHADER,
                               DESKTOP "layout(quads, fractional_odd_spacing, cw) in;"
                                       "layout(location = 4, component = 2) patch in vec2 shift; layout(location = 1) out mat2 turns[2];"
                                       "void main() { turns[1] = mat2(shift, shift); }");
    CHECK_EQ(parameter(GL_TESS_GEN_MODE), GL_QUADS);
    CHECK_EQ(parameter(GL_TESS_GEN_SPACING), GL_FRACTIONAL_ODD);
    CHECK_EQ(parameter(GL_TESS_GEN_VERTEX_ORDER), GL_CW);
    CHECK_EQ(parameter(GL_TESS_GEN_POINT_MODE), GL_FALSE);
    CHECK_ERROR(parameter(GL_TESS_CONTROL_OUTPUT_VERTICES), GL_INVALID_OPERATION);
    CHECK_EQ(property(GL_PROGRAM_INPUT, "shift", GL_IS_PER_PATCH), 1);
    CHECK_EQ(property(GL_PROGRAM_INPUT, "shift", GL_LOCATION_COMPONENT), 2);
    CHECK_EQ(glGetProgramResourceLocation(program, GL_PROGRAM_INPUT, "shift"), 4);
    CHECK_EQ(glGetProgramResourceLocation(program, GL_PROGRAM_OUTPUT, "turns[1]"), 3);
    CHECK_EQ(glGetAttribLocation(program, "shift"), -1);
    CHECK_EQ(glGetFragDataLocation(program, "turns"), -1);
}

TEST(recorded_varyings_name_their_buffers) {
    use_alone(GL_VERTEX_SHADER, DESKTOP "layout(xfb_buffer = 2, xfb_offset = 8, xfb_stride = 32) out vec2 seen;"
                                        "void main() { seen = vec2(1); }");
    CHECK_EQ(property(GL_TRANSFORM_FEEDBACK_VARYING, "seen", GL_OFFSET), 8);
    CHECK_EQ(property(GL_TRANSFORM_FEEDBACK_VARYING, "seen", GL_TRANSFORM_FEEDBACK_BUFFER_INDEX), 0);
    CHECK_EQ(property_at(GL_TRANSFORM_FEEDBACK_BUFFER, 0, GL_BUFFER_BINDING), 2);
    CHECK_EQ(property_at(GL_TRANSFORM_FEEDBACK_BUFFER, 0, GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE), 32);
    CHECK_EQ(property_at(GL_TRANSFORM_FEEDBACK_BUFFER, 0, GL_NUM_ACTIVE_VARIABLES), 1);
}
