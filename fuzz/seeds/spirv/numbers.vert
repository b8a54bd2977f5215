#version 460
layout(location = 0) in dvec2 wide;
layout(location = 1) in mat2 turn;
layout(binding = 0) uniform Frame { mat4 view; uvec2 seed; layout(offset = 96) float scale[2]; };
layout(location = 0, xfb_buffer = 1, xfb_offset = 4) out vec2 captured;
layout(location = 1, component = 1) out uvec2 bits;
void main() {
    ivec2 exponent;
    vec2 whole;
    uvec2 carry;
    precise vec2 sum = frexp(turn[1], exponent) * modf(vec2(wide), whole) + scale[gl_DrawID];
    captured = mix(ldexp(sum, exponent), inverse(turn) * whole, lessThan(sum, whole)).yx;
    bits = uaddCarry(unpackDouble2x32(wide.x), seed, carry) >> findMSB(gl_VertexID % 3);
    bits.y ^= bitfieldExtract(floatBitsToUint(sum.x), 2, 5) / carry.x + packHalf2x16(whole);
    gl_Position = view * vec4(normalize(captured), clamp(sum.x, -1.0, 1.0), 1);
    gl_ClipDistance[1] = dot(sum, whole);
}
