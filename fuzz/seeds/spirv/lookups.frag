#version 460
layout(binding = 0) uniform sampler2D plain[2];
layout(binding = 2) uniform sampler2DArrayShadow shadow;
layout(location = 3) uniform isampler2DMS samples;
layout(origin_upper_left) in vec4 gl_FragCoord;
layout(location = 1) in Data { centroid vec4 at; flat int unit; };
layout(location = 0, index = 1) out vec4 color;
vec4 project(sampler2D image) { return textureProjOffset(image, at, ivec2(1), 0.5); }
void main() {
    color = project(plain[unit]) + textureGrad(plain[0], at.xy, dFdx(at.xy), at.zw) + texture(shadow, at);
    color += textureGatherOffsets(plain[1], at.xy, ivec2[](ivec2(0), ivec2(1), ivec2(2), ivec2(3)), 2);
    color += texelFetch(samples, textureSize(plain[0], 1), gl_SampleID) + interpolateAtOffset(at, vec2(0.25));
    gl_SampleMask[0] = gl_SampleMaskIn[0];
    gl_FragDepth = textureQueryLod(plain[0], at.xy).y;
}
