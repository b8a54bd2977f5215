// Curved patches whose levels range from none to the largest, blended so that the order of their triangles shows.
static void draw_patches(void) {
    GLuint program = assemble_program(
        "#version 400\n layout(location = 0) in vec3 given; out vec3 point; void main() { point = given; }",
        "#version 400\n in vec4 tint; out vec4 color; void main() { color = tint; }");
    glAttachShader(program, compile_shader(GL_TESS_CONTROL_SHADER,
        "#version 400\n layout(vertices = 3) out; in vec3 point[]; out vec3 corner[]; patch out vec3 bulge;\n"
        "void main() { int i = gl_InvocationID; corner[gl_InvocationID] = mix(point[3], point[i], 0.3); barrier();\n"
        "  gl_TessLevelOuter[i] = 99 * pow(distance(corner[(i + 1) % 3], corner[(i + 2) % 3]), 4) - 0.01;\n"
        "  if (i == 0) { bulge = cross(corner[1] - corner[0], corner[2] - corner[0]);\n"
        "    gl_TessLevelInner[0] = gl_PrimitiveID < 200 ? 2.5 + bulge.x : 300 * length(bulge); } }"));
    glAttachShader(program, compile_shader(GL_TESS_EVALUATION_SHADER,
        "#version 400\n layout(triangles, fractional_odd_spacing) in; in vec3 corner[]; patch in vec3 bulge; out vec4 tint;\n"
        "void main() { vec3 t = gl_TessCoord, p = mat3(corner[0], corner[1], corner[2]) * t + bulge * sin(40 * t.x * t.y);\n"
        "  gl_Position = vec4(p, 1); tint = vec4(floatBitsToUint(p + t) % 251u, 160) / 255.0; }"));
    link_and_use(program);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, floats);
    glEnableVertexAttribArray(0);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glPatchParameteri(GL_PATCH_VERTICES, 4);
    glDrawArrays(GL_PATCHES, 0, 4 * 150);
    glDrawArrays(GL_PATCHES, 600, 4 * 260);
}
