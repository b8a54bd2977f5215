// A state in which draws succeed, with objects of every kind under small names, for random calls to spoil.

#define HEADER "precision highp float; precision highp int;\n"

// They index with whatever the attributes and uniforms hold.
static const char *const SHADERS[] = {
    "#version 300 es\n" HEADER
    "layout(location = 0) in vec4 position; layout(location = 1) in ivec4 index; layout(location = 2) in mat2 turn;\n"
    "uniform int i; uniform vec4 offsets[4]; uniform Block { vec4 colors[8]; mat3 m; }; out vec4 v; flat out int k;\n"
    "void main() { float table[3] = float[](1.0, 2.0, 3.0); table[index.y] = turn[index.z][index.w];\n"
    "  gl_Position = position + offsets[i]; gl_PointSize = table[i] + position.x * 9.0;\n"
    "  v = colors[index.x] + position + m[i].xyzz; k = index.x + gl_VertexID * gl_InstanceID; }",

    "#version 300 es\n" HEADER
    "uniform sampler2D plane; uniform samplerCube cube; uniform highp sampler3D volume; uniform float f; uniform ivec2 at;\n"
    "in vec4 v; flat in int k; layout(location = 0) out vec4 color; layout(location = 1) out vec4 other;\n"
    "void main() { if (v.x > 3.0) discard; color = texture(plane, v.xy, f) + texelFetch(plane, at + k, at.x / k)\n"
    "  + textureLod(cube, v.xyz, f) + textureGrad(volume, v.xyz, v.yzw, vec3(f)); other = v * v[k]; }",

    "#version 330\n"
    "layout(location = 0) in vec4 position; uniform mat4 matrix = mat4(1); uniform samplerBuffer line; out vec4 w;\n"
    "void main() { gl_Position = matrix * position; w = position + texelFetch(line, int(position.x * 1e9)); }",

    "#version 400\n"
    "layout(triangles, invocations = 2) in; layout(triangle_strip, max_vertices = 5) out; in vec4 w[]; out vec4 v; uniform int i = 4;\n"
    "void main() { for (int n = 0; n < min(i, 9); n++) { gl_Position = gl_in[n].gl_Position; v = w[i - n];\n"
    "  gl_Layer = i - 4 + gl_InvocationID; gl_ClipDistance[1] = v.y + 1; EmitVertex(); } }",

    "#version 330\n"
    "uniform sampler2DArray layers; uniform sampler2DShadow shadow; uniform sampler2DMS samples; uniform isampler2DRect rect;\n"
    "uniform vec3 f; in vec4 v; layout(location = 0) out vec4 color; layout(location = 0, index = 1) out vec4 second;\n"
    "void main() { color = texture(layers, v.xyz + f) + texture(shadow, v.xyz / f) + texture(rect, v.xy * f.xy)\n"
    "  + texelFetch(samples, ivec2(f.xy), int(f.z)); second = v; gl_FragDepth = v.z + f.x; }",
};

// Each sampler, on the unit of its index.
static const struct {
    const char *name;
    GLenum target, format;
} SAMPLERS[] = {
    {"plane", GL_TEXTURE_2D, GL_RGBA8},
    {"cube", GL_TEXTURE_CUBE_MAP, GL_RGB565},
    {"volume", GL_TEXTURE_3D, GL_RG16F},
    {"layers", GL_TEXTURE_2D_ARRAY, GL_SRGB8_ALPHA8},
    {"shadow", GL_TEXTURE_2D, GL_DEPTH24_STENCIL8},
    {"line", GL_TEXTURE_BUFFER, GL_RGBA32F},
    {"samples", GL_TEXTURE_2D_MULTISAMPLE, GL_RGBA8},
    {"rect", GL_TEXTURE_RECTANGLE, GL_R16I},
};

static void create_textures(bool es, bool immutable) {
    for (int unit = 0; unit < (es ? 5 : COUNT(SAMPLERS)); unit++) {
        GLenum target = SAMPLERS[unit].target, format = SAMPLERS[unit].format;
        GLuint texture;
        glGenTextures(1, &texture);
        glBindTexture(target, texture);
        if (target == GL_TEXTURE_BUFFER) {
            glTexBuffer(target, format, 1);
        } else if (target == GL_TEXTURE_2D_MULTISAMPLE) {
            glTexImage2DMultisample(target, 4, format, 9, 7, GL_TRUE);
        } else if (target == GL_TEXTURE_3D || target == GL_TEXTURE_2D_ARRAY) {
            glTexStorage3D(target, 3, format, 8, 5, 3);
        } else if (unit == 0 && !immutable) {
            glTexImage2D(target, 0, format, 13, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
            glGenerateMipmap(target);
        } else {
            glTexStorage2D(target, target == GL_TEXTURE_RECTANGLE ? 1 : 4, format, 16, 16);
        }
    }
}

static void create_program(const char *vertex, const char *geometry, const char *fragment) {
    GLuint program = assemble_program(vertex, fragment);
    if (geometry) glAttachShader(program, compile_shader(GL_GEOMETRY_SHADER, geometry));
    glTransformFeedbackVaryings(program, 2, (const char *[]){"v", "gl_Position"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(program);
    for (int unit = 0; unit < COUNT(SAMPLERS); unit++)
        glUniform1i(glGetUniformLocation(program, SAMPLERS[unit].name), unit);
}

// What contexts can share. The bits of `variant` choose among textures, programs, framebuffers and arrays.
static void create_objects(unsigned flags, unsigned variant, const float *vertices, const GLushort *indices) {
    const struct {
        int size;
        const void *data;
    } buffers[] = {{4000, vertices}, {602, indices}, {176, vertices}, {1000, NULL}, {200000, NULL}, {200000, NULL}};
    GLuint names[2];
    for (int i = 0; i < COUNT(buffers); i++) {
        glGenBuffers(1, names);
        glBindBuffer(GL_COPY_WRITE_BUFFER, names[0]);
        glBufferData(GL_COPY_WRITE_BUFFER, buffers[i].size, buffers[i].data, GL_DYNAMIC_DRAW);
    }
    create_textures(flags & VERTIGL_ES, variant & 2);
    // Names for views, which must never have been bound.
    glGenTextures(30, (GLuint[30]){0});
    glGenRenderbuffers(2, names);
    glBindRenderbuffer(GL_RENDERBUFFER, 1);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH24_STENCIL8, 21, 18);
    glGenSamplers(2, names);
    create_program(SHADERS[0], NULL, SHADERS[1]);
    if (!(flags & VERTIGL_ES)) create_program(SHADERS[2], SHADERS[3], SHADERS[4]);
}

static void bind_objects(unsigned flags, unsigned variant) {
    bool es = flags & VERTIGL_ES, compatibility = !(flags & (VERTIGL_ES | VERTIGL_CORE));
    GLuint names[3];
    glGenVertexArrays(2, names);
    glBindVertexArray(compatibility && variant & 1 ? 0 : 1);
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 2);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, 3);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 4);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, NULL);
    glVertexAttribIPointer(1, 4, GL_BYTE, 5, NULL);
    glEnableVertexAttribArray(0);
    glEnableVertexAttribArray(1);
    for (int unit = es ? 4 : COUNT(SAMPLERS) - 1; unit >= 0; unit--) {
        glActiveTexture(GL_TEXTURE0 + unit);
        glBindTexture(SAMPLERS[unit].target, unit + 1);
    }
    glGenFramebuffers(2, names);
    glBindFramebuffer(GL_FRAMEBUFFER, 1);
    // The shaders sample this texture too.
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, 1);
    if (variant & 4) glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glGenQueries(3, names);
    glGenTransformFeedbacks(1, names);
    // Programs and shaders take their names from one sequence.
    glUseProgram(1);
    // A query with a result, and vertices for glDrawTransformFeedback.
    glBeginQuery(GL_ANY_SAMPLES_PASSED, 1);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_POINTS, 0, 6);
    glEndTransformFeedback();
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glUseProgram(compatibility && variant & 32 ? 0 : es || variant & 24 ? 1 : 4);
    glDrawElements(GL_TRIANGLES, 30, GL_UNSIGNED_SHORT, NULL);
}
