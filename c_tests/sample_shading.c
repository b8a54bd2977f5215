// Shading each sample, the variables that tell of samples, and interpolation elsewhere in a pixel.

#include "check.h"
#include "screen.h"

#define SAMPLES_TEST(name) TEST_IN(name, VERTIGL_MULTISAMPLE)

enum { SAMPLES = 4, WORDS = PIXELS * SAMPLES };

// A position in 256ths of a pixel from the corner of the fragment's own, as one word.
#define PACK "uint pack(vec2 p) { uvec2 q = uvec2(round((p - floor(gl_FragCoord.xy)) * 256)); return q.x + 1000 * q.y; }\n"
enum { CENTRE = 128128 };

static GLuint packed_position(int sample) {
    float position[2];
    glGetMultisamplefv(GL_SAMPLE_POSITION, sample, position);
    return position[0] * 256 + position[1] * 256000;
}

static GLuint run(const char *qualifiers, const char *body) {
    static const GLuint zeros[WORDS];
    GLuint words = bind_words(0, WORDS, zeros);
    use_on_screen(qualifiers, body);
    cover_screen();
    return words;
}

TEST(the_least_share_of_shaded_samples_is_state) {
    float share = -1;
    glGetFloatv(GL_MIN_SAMPLE_SHADING_VALUE, &share);
    CHECK(share == 0 && !glIsEnabled(GL_SAMPLE_SHADING));
    glPushAttrib(GL_MULTISAMPLE_BIT);
    glEnable(GL_SAMPLE_SHADING);
    glMinSampleShading(7);
    glGetFloatv(GL_MIN_SAMPLE_SHADING_VALUE, &share);
    CHECK(share == 1 && glIsEnabled(GL_SAMPLE_SHADING));
    glPopAttrib();
    CHECK(!glIsEnabled(GL_SAMPLE_SHADING));
}

SAMPLES_TEST(the_state_decides_how_often_a_plain_shader_runs) {
    const char *counting = "void main() { atomicAdd(a[PIXEL], 1); }";
    glMinSampleShading(1);
    CHECK_WORDS(run("", counting), PIXELS, 1);
    glEnable(GL_SAMPLE_SHADING);
    CHECK_WORDS(run("", counting), PIXELS, SAMPLES);
    CHECK_EQ(count_on_screen(GL_SAMPLES_PASSED), WORDS);
    CHECK_EQ(count_on_screen(GL_FRAGMENT_SHADER_INVOCATIONS), WORDS);
    glMinSampleShading(0.25);
    CHECK_WORDS(run("", counting), PIXELS, 1);
    glMinSampleShading(1);
    glDisable(GL_MULTISAMPLE);
    CHECK_WORDS(run("", counting), PIXELS, 1);
}

SAMPLES_TEST(a_shaded_sample_has_its_own_position_and_inputs) {
#define STORING(value) PACK "void main() { a[PIXEL * 4 + gl_SampleID] = " value "; }"
    CHECK_WORDS(run("", STORING("pack(floor(at) + gl_SamplePosition)")), WORDS, packed_position(i % SAMPLES));
    CHECK_WORDS(run("", STORING("pack(gl_FragCoord.xy)")), WORDS, packed_position(i % SAMPLES));
    CHECK_WORDS(run("sample", STORING("pack(at)")), WORDS, packed_position(i % SAMPLES));
    CHECK_WORDS(run("sample", STORING("uint(round(dFdx(at.x) * 100 + dFdy(at.x) * 10))")), WORDS, 100);
    CHECK_WORDS(run("", STORING("gl_SampleMaskIn[0] * 10 + gl_NumSamples")), WORDS, (10 << i % SAMPLES) + SAMPLES);
    glEnable(GL_SAMPLE_SHADING);
    glMinSampleShading(1);
    CHECK_WORDS(run("centroid", STORING("pack(at)")), WORDS, packed_position(i % SAMPLES));
}

TEST(a_pixel_without_samples_is_one_at_its_centre) {
    CHECK_WORDS(run("sample", STORING("pack(at)")), WORDS, i % SAMPLES ? 0 : CENTRE);
    CHECK_WORDS(run("", STORING("pack(interpolateAtSample(at, 3))")), WORDS, i % SAMPLES ? 0 : CENTRE);
    CHECK_WORDS(run("", STORING("gl_SampleMaskIn[0] * 10 + gl_NumSamples")), WORDS, i % SAMPLES ? 0 : 11);
    run("", "void main() { gl_SampleMask[0] = 0; color = vec4(1); }");
    CHECK_RECT(0, 0, SIZE, SIZE, 255, 255, 255, 255);
}

SAMPLES_TEST(each_sample_keeps_its_own_colour_whether_or_not_shading_is_deferred) {
    for (int is_opaque = 0; is_opaque < 2; is_opaque++) {
        (is_opaque ? glEnable : glDisable)(GL_DEPTH_TEST);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        run("", "void main() { color = vec4(gl_SampleID == 0, gl_SampleID < 2, gl_SampleID < 3, 1); }");
        CHECK_RECT(0, 0, SIZE, SIZE, 64, 128, 191, 255);
    }
}

SAMPLES_TEST(the_masks_of_the_state_and_of_the_shader_both_remove_samples) {
    glEnable(GL_DEPTH_TEST);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glEnable(GL_SAMPLE_MASK);
    glSampleMaski(0, 0xB);
    CHECK_WORDS(run("", "void main() { a[PIXEL] = gl_SampleMaskIn[0]; gl_SampleMask[0] = ~1; color = vec4(1); }"), PIXELS, 0xB);
    CHECK_RECT(0, 0, SIZE, SIZE, 128, 128, 128, 128);
    // The two samples that were removed have kept their depths.
    glDisable(GL_SAMPLE_MASK);
    use_on_screen("", "void main() { color = vec4(1); }");
    CHECK_EQ(count_on_screen(GL_SAMPLES_PASSED), 2 * PIXELS);
}

SAMPLES_TEST(inputs_are_interpolated_anywhere_even_in_loops_and_branches) {
    CHECK_WORDS(run("", PACK "void main() { for (int i = 0; i <= PIXEL % 4; i++) a[PIXEL * 4 + i] = pack(interpolateAtSample(at, i)); }"),
                WORDS, i % SAMPLES <= i / SAMPLES % 4 ? packed_position(i % SAMPLES) : 0);
    CHECK_WORDS(run("", PACK "void main() { if (PIXEL % 3 > 0) a[PIXEL] = pack(interpolateAtOffset(at, vec2(PIXEL % 8 / 16.0, -0.25))); }"),
                PIXELS, i % 3 ? 64128 + i % 8 * 16 : 0);
    CHECK_WORDS(run("sample", PACK "void main() { a[PIXEL] = pack(interpolateAtCentroid(at)); }"), PIXELS, CENTRE);
    CHECK_WORDS(run("", "void main() { a[PIXEL] = uint(distance(interpolateAtSample(at, PIXEL * -77777), at) < 1); }"), PIXELS, 1);
}

SAMPLES_TEST(the_centroid_of_a_partly_covered_pixel_is_a_covered_sample) {
    // The viewport's side passes through the centres of the first column, and leaves samples 1 and 3.
    glViewportIndexedf(0, 0.5, 0, SIZE, SIZE);
    GLuint words = run("", PACK "void main() { if (at.x < 0.25) { a[0] = gl_SampleMaskIn[0]; a[1] = pack(interpolateAtCentroid(at) + vec2(0.5, 0)); } }");
    CHECK_WORDS(words, 2, i ? packed_position(1) : 0xA);
}
