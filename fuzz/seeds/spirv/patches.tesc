#version 460
layout(vertices = 2) out;
layout(location = 0) in vec2 given[];
layout(location = 0) out Corner { vec2 at; float weight; } corners[];
layout(location = 4) patch out vec2 centre;
void main() {
    corners[gl_InvocationID].at = given[gl_InvocationID];
    gl_out[gl_InvocationID].gl_Position = gl_in[gl_PatchVerticesIn - 1].gl_Position;
    barrier();
    centre = corners[0].at + corners[1].at;
    gl_TessLevelOuter = float[](1, 2, 3, 4);
}
