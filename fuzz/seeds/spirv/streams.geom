#version 460
layout(lines, invocations = 2) in;
layout(points, max_vertices = 4) out;
struct Pair { float a; ivec2 b; };
layout(location = 0) in Pair pairs[];
layout(location = 0, stream = 1, xfb_buffer = 1, xfb_offset = 0) out Pair copy;
void main() {
    copy = pairs[gl_InvocationID];
    EmitStreamVertex(1);
    gl_Position = gl_in[1].gl_Position;
    gl_Layer = gl_PrimitiveIDIn;
    EmitVertex();
    EndPrimitive();
}
