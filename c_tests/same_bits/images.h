// A compute shader fills an array of cubes and counts into an image, and a draw samples those and ASTC.

static void draw_images(void) {
    GLuint textures[3], program = glCreateProgram();
    glCreateTextures(GL_TEXTURE_CUBE_MAP_ARRAY, 1, &textures[0]);
    glTextureStorage3D(textures[0], 3, GL_R11F_G11F_B10F, 12, 12, 18);
    glCreateTextures(GL_TEXTURE_2D, 2, &textures[1]);
    glTextureStorage2D(textures[1], 1, GL_R32UI, 8, 5);
    glTextureStorage2D(textures[2], 1, GL_COMPRESSED_SRGB8_ALPHA8_ASTC_8x5_KHR, 80, 50);
    GLushort blocks[100][8];
    memcpy(blocks, shorts, sizeof blocks);
    // Two partitions of direct RGB, and 4x4 weights.
    for (int i = 0; i < COUNT(blocks); i++) blocks[i][0] = (blocks[i][0] & 0xE000) | 0x842, blocks[i][1] = (blocks[i][1] & 0xE07F) | 0x1000;
    glCompressedTextureSubImage2D(textures[2], 0, 0, 0, 80, 50, GL_COMPRESSED_SRGB8_ALPHA8_ASTC_8x5_KHR, sizeof blocks, blocks);
    glTextureParameteri(textures[2], GL_TEXTURE_WRAP_S, GL_MIRROR_CLAMP_TO_EDGE);
    glBindImageTextures(0, 2, textures);
    glBindTextures(0, 3, textures);
    glAttachShader(program, compile_shader(GL_COMPUTE_SHADER,
        "#version 450\n layout(local_size_x = 4, local_size_y = 4) in;\n"
        "writeonly uniform imageCubeArray cubes; layout(r32ui, binding = 1) uniform uimage2D counts;\n"
        "void main() { vec3 shade = abs(sin(vec3(gl_GlobalInvocationID) * 0.7 + gl_WorkGroupID.zxy));\n"
        "  imageStore(cubes, ivec3(gl_GlobalInvocationID), vec4(shade, 1));\n"
        "  imageAtomicAdd(counts, ivec2(shade.xy * vec2(9, 5)), 40000u); }"));
    link_and_use(program);
    glDispatchCompute(3, 3, 18);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    glGenerateTextureMipmap(textures[0]);
    glEnable(GL_TEXTURE_CUBE_MAP_SEAMLESS);
    glBindImageTexture(1, textures[1], 0, GL_FALSE, 0, GL_READ_ONLY, GL_RGB10_A2);
    use_program("#version 450\n out vec2 at;\n"
                "void main() { at = vec2(gl_VertexID % 2, gl_VertexID / 2) * 4 - 1; gl_Position = vec4(at, 0, 1); }",
                "#version 450\n uniform samplerCubeArray cubes; layout(binding = 2) uniform sampler2D blocks;\n"
                "layout(rgb10_a2, binding = 1) uniform image2D counts; in vec2 at; out vec4 color;\n"
                "void main() { color = texture(cubes, vec4(sin(at * 9), cos(at.x * 9), at.y * 2 + 1)) * 0.5\n"
                "  + texture(blocks, at * 1.1) * 0.3 + imageLoad(counts, ivec2(gl_FragCoord) / 18) * 0.2; }");
    glDrawArrays(GL_TRIANGLES, 0, 3);
}
