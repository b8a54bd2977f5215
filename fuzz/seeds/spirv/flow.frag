#version 460
layout(constant_id = 0) const int steps = 3;
layout(constant_id = 1) const bool mirrored = false;
layout(location = 0) uniform int mode = 2;
layout(location = 0) flat in ivec2 cell;
layout(location = 0) out vec4 color;
float weights[steps * 2 - (mirrored ? 1 : 0)];
int walk(inout int a, int b) {
    for (int i = 0; i < steps; i++) {
        switch (a + i) {
        case 0: a++;
        default: if (b > 2) break; b += 2;
        case 4: if (a == b) continue; return a;
        case 5: discard;
        }
        do { int t = a; a = b; b = t; } while (a < b && mode != 1);
    }
    return b;
}
void main() {
    int a = cell.x;
    weights[a] = gl_FragCoord.x;
    color = vec4(walk(a, cell.y), a, weights[1], gl_FrontFacing);
}
