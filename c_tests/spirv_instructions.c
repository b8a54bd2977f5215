// What SPIR-V's instructions compute, above all where GLSL has no such thing.
#include "spirv.h"

// One text, as C and as GLSL.
#define TWICE(...) static __VA_ARGS__ static const char WANDER[] = #__VA_ARGS__;
#pragma GCC diagnostic ignored "-Wimplicit-fallthrough"
TWICE(int wander(int seed) {
    int a = seed % 7, b = seed / 7, sum = 0;
    for (int i = 0; i < 6; i++, sum += a > 2 && b++ > 1 ? 3 : 1) {
        switch ((a + i) % 6) {
        case 0: sum += 5;
        default: if (b == 3) break; sum *= 2;
        case 4: if (sum % 3 == 0) continue; sum -= 1; break;
        case 5: for (int j = 0; j < a; j++) { if (j == b) return sum + 1000; if (j > 3) break; sum += j; }
        case 2: sum ^= 9;
        }
        do { int t = a; a = b; b = t; sum++; } while (sum % 4 == 1);
        if (sum > 150) break;
    }
    return sum * 100 + a * 10 + b;
})

TEST(control_flow_gives_what_c_does_however_it_is_optimized) {
    const char *passes[] = {"", "--ssa-rewrite", "--merge-return --inline-entry-points-exhaustive", "-O", "-Os"};
    char text[2000];
    snprintf(text, sizeof text, GLSL(layout(local_size_x = 64) in; layout(binding = 0) buffer Out { int words[]; }; %s
        void main() { words[gl_LocalInvocationIndex] = wander(int(gl_LocalInvocationIndex)); }), WANDER);
    for (int pass = 0; pass < COUNT(passes); pass++) {
        GLint words[64] = {0};
        compute(from_glsl("comp", passes[pass], text), words, sizeof words);
        for (int i = 0; i < 64; i++) CHECK_MESSAGE(words[i] == wander(i), "%s: %d gives %d", passes[pass], i, words[i]);
    }
}

// A compute shader of one invocation. `%p0` to `%p7` point to signed words, which it loads into `%w0` to `%w2`.
static Module kernel(const char *decorations, const char *globals, const char *body) {
    char text[8000];
    int end = sprintf(text, "%s %s %s", TEXT(
        OpCapability Shader %std = OpExtInstImport "GLSL.std.450" OpMemoryModel Logical GLSL450
        OpEntryPoint GLCompute %main "main" OpExecutionMode %main LocalSize 1 1 1
        OpDecorate %words ArrayStride 4 OpMemberDecorate %Out 0 Offset 0 OpDecorate %Out BufferBlock
        OpDecorate %out Binding 0), decorations, TEXT(
        %void = OpTypeVoid %action = OpTypeFunction %void %bool = OpTypeBool %int = OpTypeInt 32 1
        %uint = OpTypeInt 32 0 %float = OpTypeFloat 32 %words = OpTypeRuntimeArray %int %Out = OpTypeStruct %words
        %to_Out = OpTypePointer Uniform %Out %to_int = OpTypePointer Uniform %int %out = OpVariable %to_Out Uniform));
    for (int i = 0; i < 8; i++) end += sprintf(text + end, " %%i%d = OpConstant %%int %d", i, i);
    end += sprintf(text + end, " %s %%main = OpFunction %%void None %%action %%entry = OpLabel", globals);
    for (int i = 0; i < 8; i++) end += sprintf(text + end, " %%p%d = OpAccessChain %%to_int %%out %%i0 %%i%d", i, i);
    for (int i = 0; i < 3; i++) end += sprintf(text + end, " %%w%d = OpLoad %%int %%p%d", i, i);
    sprintf(text + end, " %s OpReturn OpFunctionEnd", body);
    return assemble(text);
}

TEST(the_instruction_decides_the_sign_and_not_the_type) {
    GLint words[8] = {-8, 2, 0, 0, 0, 0, -1, 0};
    compute(kernel("", "", TEXT(
        %u = OpBitcast %uint %w0
        %a = OpUDiv %int %w0 %w1 OpStore %p0 %a
        %b = OpSDiv %int %u %w1 OpStore %p1 %b
        %c = OpShiftRightLogical %int %w0 %i4 OpStore %p2 %c
        %d = OpShiftRightArithmetic %int %u %i1 OpStore %p3 %d
        %less = OpULessThan %bool %w1 %w0 %e = OpSelect %int %less %i1 %i0 OpStore %p4 %e
        %f = OpExtInst %int %std UMax %w0 %w1 OpStore %p5 %f
        %g = OpAtomicUMin %int %p6 %i1 %i0 %i5 OpStore %p7 %g)), words, sizeof words);
    CHECK_WORDS(words, 0x7ffffffc, -4, 0x0fffffff, -4, 1, -8, 5, -1);
}

TEST(comparisons_are_ordered_or_not_and_floats_keep_their_bits) {
    GLint words[8] = {0x7fc00000, 0x3f801001, 0x33800000};
    compute(kernel("", "%zero = OpConstant %float -0.0 %minus = OpConstant %float -7.5 %two = OpConstant %float 2", TEXT(
        %nan = OpBitcast %float %w0 %x = OpBitcast %float %w1 %tiny = OpBitcast %float %w2
        %a = OpFOrdNotEqual %bool %nan %x %a1 = OpSelect %int %a %i1 %i0 OpStore %p0 %a1
        %b = OpFUnordEqual %bool %nan %x %b1 = OpSelect %int %b %i1 %i0 OpStore %p1 %b1
        %c = OpFUnordLessThan %bool %nan %x %c1 = OpSelect %int %c %i1 %i0 OpStore %p2 %c1
        %d = OpFOrdLessThan %bool %nan %x %d1 = OpSelect %int %d %i1 %i0 OpStore %p3 %d1
        %e = OpQuantizeToF16 %float %x %e1 = OpBitcast %int %e OpStore %p4 %e1
        %f = OpQuantizeToF16 %float %tiny %f1 = OpBitcast %int %f OpStore %p5 %f1
        %g = OpBitcast %int %zero OpStore %p6 %g
        %h = OpFRem %float %minus %two %h1 = OpConvertFToS %int %h OpStore %p7 %h1)), words, sizeof words);
    CHECK_WORDS(words, 0, 1, 1, 0, 0x3f802000, 0, INT32_MIN, -1);
}

TEST(phis_swap_at_once_and_a_switch_leaves_its_loop) {
    GLint words[8] = {10, 20, 3};
    compute(kernel("", "", TEXT(
        OpBranch %head
        %head = OpLabel
        %a = OpPhi %int %w0 %entry %b %latch %b = OpPhi %int %w1 %entry %a %latch %n = OpPhi %int %i0 %entry %next %latch
        OpLoopMerge %after %latch None OpBranch %body
        %body = OpLabel %left = OpISub %int %w2 %n OpSelectionMerge %join None OpSwitch %left %join 0 %leave 2 %skip
        %leave = OpLabel %inner = OpIMul %int %n %i7 OpBranch %after
        %skip = OpLabel OpBranch %latch
        %join = OpLabel %ignored = OpAtomicIIncrement %int %p3 %i1 %i0 OpBranch %latch
        %latch = OpLabel %next = OpIAdd %int %n %i1 OpBranch %head
        %after = OpLabel OpStore %p0 %a OpStore %p1 %b OpStore %p2 %inner)), words, sizeof words);
    CHECK_WORDS(words, 20, 10, 21, 2);
}

TEST(a_pointer_argument_is_the_variable_and_no_copy) {
    GLint words[8] = {1};
    compute(kernel("", TEXT(
        %pair = OpTypeArray %int %i2 %to_pair = OpTypePointer Private %pair %to_own = OpTypePointer Private %int
        %own = OpVariable %to_pair Private %taker = OpTypeFunction %int %to_own
        %set = OpFunction %int None %taker %given = OpFunctionParameter %to_own %start = OpLabel
        OpStore %given %i5 %second = OpAccessChain %to_own %own %i1 %seen = OpLoad %int %second
        OpReturnValue %seen OpFunctionEnd), TEXT(
        %first = OpAccessChain %to_own %own %i0 %a = OpFunctionCall %int %set %first OpStore %p0 %a
        %chosen = OpAccessChain %to_own %own %w0 %b = OpFunctionCall %int %set %chosen OpStore %p1 %b)),
        words, sizeof words);
    CHECK_WORDS(words, 0, 5);
}

TEST(a_block_has_the_offsets_and_strides_that_it_declares) {
    GLint source[40], words[8] = {1, 1000};
    for (int i = 0; i < COUNT(source); i++) source[i] = i;
    glBindBufferBase(GL_UNIFORM_BUFFER, 2, new_buffer(GL_UNIFORM_BUFFER, sizeof source, source));
    compute(kernel(TEXT(
        OpDecorate %list ArrayStride 12 OpDecorate %In Block OpDecorate %in Binding 2 OpMemberDecorate %In 0 Offset 100
        OpMemberDecorate %In 1 Offset 8 OpMemberDecorate %In 1 RowMajor OpMemberDecorate %In 1 MatrixStride 40), TEXT(
        %list = OpTypeArray %int %i3 %vec2 = OpTypeVector %float 2 %mat2 = OpTypeMatrix %vec2 2
        %In = OpTypeStruct %list %mat2 %to_In = OpTypePointer Uniform %In %in = OpVariable %to_In Uniform), TEXT(
        %at = OpAccessChain %to_int %in %i0 %w0 %a = OpLoad %int %at OpStore %p0 %a
        %beyond = OpAccessChain %to_int %in %i0 %i7 %b = OpLoad %int %beyond OpStore %p1 %b
        %all = OpLoad %In %in %c = OpCompositeExtract %float %all 1 0 1 %c1 = OpBitcast %int %c OpStore %p2 %c1
        %d = OpCompositeExtract %float %all 1 1 0 %d1 = OpBitcast %int %d OpStore %p3 %d1
        %e = OpArrayLength %uint %out 0 %e1 = OpBitcast %int %e OpStore %p4 %e1)), words, sizeof words);
    CHECK_WORDS(words, 28, 31, 12, 3, 8);
    GLint bytes = 0;
    glGetActiveUniformBlockiv(get_integer(GL_CURRENT_PROGRAM), 0, GL_UNIFORM_BLOCK_DATA_SIZE, &bytes);
    CHECK_EQ(bytes, 128);
}

TEST(use_decides_whether_a_sampler_compares) {
    bind_new(glGenTextures, glBindTexture, GL_TEXTURE_2D_ARRAY);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_DEPTH_COMPONENT32F, 1, 1, 2);
    glTexSubImage3D(GL_TEXTURE_2D_ARRAY, 0, 0, 0, 0, 1, 1, 2, GL_DEPTH_COMPONENT, GL_FLOAT, (float[]){0.25, 0.75});
    glTexParameteri(GL_TEXTURE_2D_ARRAY, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    GLint words[8] = {7, 7};
    compute(kernel("OpDecorate %depths Binding 0", TEXT(
        %image = OpTypeImage %float 2D 0 1 0 1 Unknown %sampler = OpTypeSampledImage %image
        %to_sampler = OpTypePointer UniformConstant %sampler %depths = OpVariable %to_sampler UniformConstant
        %vec3 = OpTypeVector %float 3 %zero = OpConstant %float 0 %half = OpConstant %float 0.5 %one = OpConstant %float 1
        %near = OpConstantNull %vec3 %far = OpConstantComposite %vec3 %half %half %one), TEXT(
        %s = OpLoad %sampler %depths
        %a = OpImageSampleDrefExplicitLod %float %s %near %half Lod %zero %a1 = OpConvertFToS %int %a OpStore %p0 %a1
        %b = OpImageSampleDrefExplicitLod %float %s %far %half Lod %zero %b1 = OpConvertFToS %int %b OpStore %p1 %b1)),
        words, sizeof words);
    CHECK_WORDS(words, 0, 1);
}

TEST(an_ill_typed_module_fails_and_quotes_the_operation) {
    GLuint shader = unspecialized(GL_COMPUTE_SHADER, kernel("", "", "%a = OpIEqual %bool %w0 %w1 OpStore %p0 %a"));
    glSpecializeShader(shader, "main", 0, NULL, NULL);
    CHECK(!shader_parameter(shader, GL_COMPILE_STATUS));
    CHECK_LOG(shader, "must be int, not bool");
    CHECK_LOG(shader, ".f0[0] = (");
}
