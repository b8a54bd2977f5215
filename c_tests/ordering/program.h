// What all the steps of a random program share: its dice, its log, and glFinish after each call.

enum { WIDTH = 200, HEIGHT = 136, KIB = 1 << 10, MIB = 1 << 20, MOST_BYTES = 3 * MIB, MOST_STEPS = 400 };

struct Log {
    struct {
        const char *name;
        // Of all that the step read back.
        uint64_t hash;
    } steps[MOST_STEPS + 1];
    int draws, draws_that_showed, large_draws, plain_pictures, pictures;
};

static struct {
    // Whether glFinish follows each call.
    bool is_reference;
    uint64_t dice;
    int step;
    // Which of the two contexts is making calls.
    int side;
    struct Log *log;
} run;

// Only these calls can leave work to do. After any other, glFinish would find none.
static void finish_in_the_reference(void) {
    if (run.is_reference) glFinish();
}
#define FINISHED(call) (call, finish_in_the_reference())
#define glBlitNamedFramebuffer(...) FINISHED(glBlitNamedFramebuffer(__VA_ARGS__))
#define glClear(...) FINISHED(glClear(__VA_ARGS__))
#define glClearNamedBufferSubData(...) FINISHED(glClearNamedBufferSubData(__VA_ARGS__))
#define glCopyNamedBufferSubData(...) FINISHED(glCopyNamedBufferSubData(__VA_ARGS__))
#define glCopyTextureSubImage2D(...) FINISHED(glCopyTextureSubImage2D(__VA_ARGS__))
#define glCopyTextureSubImage3D(...) FINISHED(glCopyTextureSubImage3D(__VA_ARGS__))
#define glDrawArraysIndirect(...) FINISHED(glDrawArraysIndirect(__VA_ARGS__))
#define glDrawArraysInstanced(...) FINISHED(glDrawArraysInstanced(__VA_ARGS__))
#define glDrawElementsIndirect(...) FINISHED(glDrawElementsIndirect(__VA_ARGS__))
#define glDrawElementsInstanced(...) FINISHED(glDrawElementsInstanced(__VA_ARGS__))
#define glDrawPixels(...) FINISHED(glDrawPixels(__VA_ARGS__))
#define glDrawTransformFeedback(...) FINISHED(glDrawTransformFeedback(__VA_ARGS__))
#define glEnd() FINISHED(glEnd())
#define glEndQuery(...) FINISHED(glEndQuery(__VA_ARGS__))
#define glEndTransformFeedback() FINISHED(glEndTransformFeedback())
#define glFlushMappedNamedBufferRange(...) FINISHED(glFlushMappedNamedBufferRange(__VA_ARGS__))
#define glGenerateTextureMipmap(...) FINISHED(glGenerateTextureMipmap(__VA_ARGS__))
#define glGetTextureImage(...) FINISHED(glGetTextureImage(__VA_ARGS__))
#define glMultiDrawArrays(...) FINISHED(glMultiDrawArrays(__VA_ARGS__))
#define glNamedBufferData(...) FINISHED(glNamedBufferData(__VA_ARGS__))
#define glNamedBufferStorage(...) FINISHED(glNamedBufferStorage(__VA_ARGS__))
#define glNamedBufferSubData(...) FINISHED(glNamedBufferSubData(__VA_ARGS__))
#define glQueryCounter(...) FINISHED(glQueryCounter(__VA_ARGS__))
#define glReadPixels(...) FINISHED(glReadPixels(__VA_ARGS__))
#define glTexImage2D(...) FINISHED(glTexImage2D(__VA_ARGS__))
#define glTexImage3D(...) FINISHED(glTexImage3D(__VA_ARGS__))
#define glTextureSubImage2D(...) FINISHED(glTextureSubImage2D(__VA_ARGS__))
#define glTextureSubImage3D(...) FINISHED(glTextureSubImage3D(__VA_ARGS__))
#define glUnmapNamedBuffer(...) FINISHED(CHECK(glUnmapNamedBuffer(__VA_ARGS__)))

// SplitMix64.
static uint64_t roll(void) {
    uint64_t bits = run.dice += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return bits ^ bits >> 31;
}

static int below(int end) { return roll() % end; }
static int between(int least, int most) { return least + below(most - least + 1); }
static bool one_in(int times) { return !below(times); }
static float fraction(void) { return below(256) / 255.0f; }
static int lesser(int a, int b) { return a < b ? a : b; }
#define ONE_OF(...) ((const int[]){__VA_ARGS__}[below(COUNT(((const int[]){__VA_ARGS__})))])

static void fill_with_noise(void *bytes, size_t size) {
    static uint64_t noise[2 * MOST_BYTES / 8];
    if (!noise[0])
        for (int i = 0; i < COUNT(noise); i++) noise[i] = roll();
    memcpy(bytes, (char *)noise + below(MOST_BYTES), size);
}

// The program's own memory, which the next upload or read overwrites at once.
static GLubyte client_bytes[MOST_BYTES];

static const void *noise(size_t size) {
    fill_with_noise(client_bytes, size);
    return client_bytes;
}

static void record(const void *bytes, size_t size) {
    uint64_t *hash = &run.log->steps[run.step].hash;
    *hash = hash_bytes(*hash, bytes, size);
}

static void set_enabled(GLenum capability, bool is_enabled) { (is_enabled ? glEnable : glDisable)(capability); }
