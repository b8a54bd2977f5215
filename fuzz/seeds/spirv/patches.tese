#version 460
layout(isolines, fractional_odd_spacing, point_mode) in;
layout(location = 0) in Corner { vec2 at; float weight; } corners[];
layout(location = 4) patch in vec2 centre;
void main() { gl_Position = vec4(mix(corners[1].at, centre, gl_TessCoord.x), gl_TessLevelInner[1], 1); }
