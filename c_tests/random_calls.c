// Seeded random sequences of calls over the whole API, which must not crash, hang or panic.
//
// Each sequence runs twice, and must leave the same pictures: once plainly, and once on the portable back
// end with more threads, while every floating-point exception traps. Others run on contexts that share
// their objects, all at once.
//
// RANDOM_SEEDS=FIRST,COUNT runs other seeds than the usual ones. Each run is a process of its own, and
// a failure prints the calls that led to it; RANDOM_TRACE=1 prints them all.

#define _GNU_SOURCE
#include <pthread.h>

#include "check.h"
#include "host.h"
#include "random/catalog.h"
#include "random/guarded_heap.h"
#include "random/scene.h"
// These need those above.
#include "random/pipeline_scene.h"
#include "random/arguments.h"

enum { CALLS_PER_SEED = 4000, CALLS_PER_CONTEXT = 1000, USUAL_SEEDS = 2, SECONDS_PER_CALL = 120 };
enum { REMEMBERED = 16, HISTORY = 8, MOST_TICKETS = 100000, SHARERS = 3, LARGEST_SIDE = 150 };

enum Manner { PLAIN, HOSTILE, SHARING };

struct Call {
    int function;
    uint64_t arguments[MOST_PARAMETERS];
};

// What one thread has done. It is shared with the parent process, which reports a child's death.
struct Record {
    struct Call history[HISTORY];
    long calls, accepted, accepted_draws;
    uint64_t pictures;
    // Calls that raised no error. Varying one argument of such a call gets past validation far more
    // often than choosing them all afresh.
    struct Call good[MOST_FUNCTIONS][REMEMBERED];
    int good_count[MOST_FUNCTIONS];
};

static struct Record *records;
static _Thread_local struct Record *record;
static enum Manner manner;

static struct Chooser choosers[MOST_FUNCTIONS][MOST_PARAMETERS];
static bool is_draw[MOST_FUNCTIONS], is_vertex[MOST_FUNCTIONS];
// Each function's number, as many times as it is to be likely.
static int tickets[MOST_TICKETS], ticket_count, end_function;

static int family_length(const char *name) { return strcspn(name, "1234"); }

static void prepare(void) {
    if (records) return;
    records = mmap(NULL, SHARERS * sizeof *records, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    load_catalog();
    prepare_arguments();
    for (int index = 0; index < catalog.function_count; index++) {
        const struct Function *function = &catalog.functions[index];
        for (int i = 0; i < function->parameter_count; i++)
            choosers[index][i] = make_chooser(function, &function->parameters[i]);
        is_draw[index] = matches(function->name, "Draw(Arrays|Elements|Range|Transform)");
        if (!strcmp(function->name, "glEnd")) end_function = index;
        is_vertex[index] = matches(function->name, "^gl(Vertex[234]|EvalCoord|ArrayElement)");
        // The members of a family such as glColor3ub share their chances.
        int family = 0, length = family_length(function->name);
        for (int other = 0; other < catalog.function_count; other++) {
            const char *name = catalog.functions[other].name;
            family += family_length(name) == length && !strncmp(name, function->name, length);
        }
        int chances = is_draw[index] ? 240 : family > 4 ? 1 + 40 / family : 20;
        if (matches(function->name, "^gl(Enable|Begin)$")) chances = 600;
        if (matches(function->name, "^glDispatch")) chances = 120;
        if (matches(function->name, "^gl(Get|Is|Delete)")) chances = 5;
        while (chances--) tickets[ticket_count++] = index;
    }
}

static void print_call(const struct Call *call) {
    const struct Function *function = &catalog.functions[call->function];
    printf("    %s(", function->name);
    for (int i = 0; i < function->parameter_count; i++) {
        enum Kind kind = choosers[call->function][i].kind;
        union { uint64_t bits; float f; double d; } value = {call->arguments[i]};
        if (i) printf(", ");
        if (kind == FLOAT || kind == DOUBLE) printf("%g", kind == FLOAT ? value.f : value.d);
        else printf(kind == ENUMERANT || kind >= ARRAY ? "0x%llX" : "%lld", (unsigned long long)value.bits);
    }
    printf(")\n");
    fflush(stdout);
}

// The C calling conventions of x86-64 and AArch64 pass integers and reals apart, each in their order,
// and let a function ignore those that it does not take. So one prototype can call every function.
static uint64_t invoke(const struct Call *call) {
    typedef uint64_t N;
    typedef N Any(N, N, N, N, N, N, N, N, N, N, N, N, N, N, N, double, double, double, double, double, double);
    const struct Function *function = &catalog.functions[call->function];
    N n[MOST_PARAMETERS] = {0}, *next_integer = n;
    double r[MOST_PARAMETERS] = {0}, *next_real = r;
    for (int i = 0; i < function->parameter_count; i++) {
        const struct Parameter *parameter = &function->parameters[i];
        const char *type = parameter->stars ? "" : parameter->type;
        N value = call->arguments[i];
        if (!strcmp(type, "GLbyte")) value = (GLbyte)value;
        if (!strcmp(type, "GLubyte")) value = (GLubyte)value;
        if (!strcmp(type, "GLshort")) value = (GLshort)value;
        if (!strcmp(type, "GLushort")) value = (GLushort)value;
        bool is_real = strstr(type, "float") || strstr(type, "double") || strstr(type, "clamp");
        memcpy(is_real ? (void *)next_real++ : next_integer++, &value, sizeof value);
    }
    FloatMode wanted = manner == HOSTILE ? hostile_float_mode(record->calls) : float_mode();
    FloatMode own = swap_float_mode(wanted);
    N result = ((Any *)function->address)(n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8], n[9], n[10], n[11],
                                          n[12], n[13], n[14], r[0], r[1], r[2], r[3], r[4], r[5]);
    CHECK_EQ(swap_float_mode(own), wanted);
    return result;
}

// Calls that suit the scene, to start from where chance alone would hardly find one.
static const struct {
    const char *name;
    uint64_t arguments[MOST_PARAMETERS];
} EXAMPLES[] = {
    {"glCopyImageSubData", {1, GL_TEXTURE_2D, 0, 1, 1, 0, 4, GL_TEXTURE_2D_ARRAY, 0, 0, 0, 1, 4, 4, 1}},
    {"glClearTexImage", {1, 0, GL_RGBA, GL_FLOAT}},
    {"glClearTexSubImage", {2, 0, 1, 1, 1, 4, 4, 2, GL_RGB, GL_UNSIGNED_BYTE}},
    {"glTextureView", {9, GL_TEXTURE_2D, 4, GL_R32F, 0, 2, 1, 1}},
    {"glTexBufferRange", {GL_TEXTURE_BUFFER, GL_RGB32F, 1, 16, 100}},
    {"glTextureBufferRange", {6, GL_RG8, 1, 32, 50}},
    {"glBlendFunci", {0, GL_SRC_ALPHA, GL_ONE}},
    {"glGetProgramInterfaceiv", {1, GL_UNIFORM, GL_MAX_NAME_LENGTH}},
    {"glGetProgramResourceiv", {1, GL_UNIFORM, 0, 1, 0, 4}},
    {"glGetProgramResourceLocationIndex", {1, GL_PROGRAM_OUTPUT}},
    {"glUseProgramStages", {1, GL_FRAGMENT_SHADER_BIT, SEPARATE_FRAGMENT}},
    {"glActiveShaderProgram", {1, SEPARATE_COMPUTE}},
    {"glProgramUniform1i", {SEPARATE_VERTEX, 0, 1}},
    {"glProgramParameteri", {1, GL_PROGRAM_SEPARABLE, GL_TRUE}},
    {"glShaderStorageBlockBinding", {SEPARATE_COMPUTE, 0, 1}},
    {"glUniformSubroutinesuiv", {GL_VERTEX_SHADER, 2}},
    {"glGetActiveSubroutineUniformiv", {SEPARATE_VERTEX, GL_VERTEX_SHADER, 0, GL_COMPATIBLE_SUBROUTINES}},
    {"glBindImageTexture", {0, 4, 1, GL_FALSE, 1, GL_READ_WRITE, GL_R32I}},
    {"glBindImageTextures", {0, 2}},
    {"glGetInternalformati64v", {GL_TEXTURE_CUBE_MAP_ARRAY, GL_RG16F, GL_MAX_COMBINED_DIMENSIONS, 1}},
    {"glTexImage3D", {GL_TEXTURE_CUBE_MAP_ARRAY, 0, GL_RGBA8, 1, 1, 12, 0, GL_RGBA, GL_UNSIGNED_BYTE}},
    {"glCompressedTexImage3D", {GL_TEXTURE_CUBE_MAP_ARRAY, 0, GL_COMPRESSED_RGBA_ASTC_8x5_KHR, 7, 7, 6, 0, 192}},
    {"glEnable", {GL_SAMPLE_SHADING}},
    {"glEnablei", {GL_SCISSOR_TEST, 1}},
    {"glPatchParameteri", {GL_PATCH_VERTICES, 4}},
    {"glGetQueryBufferObjectiv", {1, 1, GL_QUERY_RESULT, 4}},
    {"glGetQueryBufferObjectui64v", {1, 3, GL_QUERY_RESULT_NO_WAIT, 8}},
    {"glMultiDrawArraysIndirectCount", {GL_TRIANGLES, 0, 4, 3, 0}},
    {"glMultiDrawElementsIndirectCount", {GL_LINES, GL_UNSIGNED_SHORT, 0, 4, 3, 0}},
};

static void remember_examples(void) {
    for (int function = 0; function < catalog.function_count; function++) {
        for (int i = 0; i < COUNT(EXAMPLES); i++) {
            if (record->good_count[function] || strcmp(catalog.functions[function].name, EXAMPLES[i].name)) continue;
            struct Call *call = &record->good[function][record->good_count[function]++];
            call->function = function;
            memcpy(call->arguments, EXAMPLES[i].arguments, sizeof call->arguments);
        }
    }
}

// A time that went to a buffer could become a vertex, and the two runs would differ.
static bool may_store_a_time(const struct Call *call) {
    if (!strstr(catalog.functions[call->function].name, "GetQueryBufferObject")) return false;
    GLint buffer = get_integer(GL_QUERY_BUFFER_BINDING), target = 0;
    glBindBuffer(GL_QUERY_BUFFER, 0);
    glGetQueryObjectiv(call->arguments[0], GL_QUERY_TARGET, &target);
    glBindBuffer(GL_QUERY_BUFFER, buffer);
    return target == GL_TIMESTAMP || target == GL_TIME_ELAPSED;
}

static struct Call invent(int function) {
    int known = record->good_count[function], count = catalog.functions[function].parameter_count;
    bool afresh = !known || one_in(5);
    struct Call call = afresh ? (struct Call){.function = function} : record->good[function][below(known)];
    for (int i = 0; i < count; i++) {
        const struct Chooser *chooser = &choosers[function][i];
        // Whether an address is valid depends on the bindings of the moment.
        if (afresh || one_in(count + 1) || chooser->kind >= SYNC) call.arguments[i] = choose(chooser);
    }
    return call;
}

static bool has_panicked(void) {
    static _Thread_local off_t seen;
    char text[4096];
    for (ssize_t length; (length = pread(STDERR_FILENO, text, sizeof text, seen)) > 0; seen += length)
        if (memmem(text, length, "panicked", 8)) return true;
    return false;
}

static void make(const struct Call *call) {
    record->history[record->calls++ % HISTORY] = *call;
    if (getenv("RANDOM_TRACE")) print_call(call);
    alarm(SECONDS_PER_CALL);
    uint64_t result = invoke(call);
    if (!strcmp(catalog.functions[call->function].name, "glFenceSync") && result) memory.sync = (GLsync)result;
    if (harness.failed_checks || has_panicked()) _exit(1);
}

static void random_call(void) {
    int function = tickets[below(ticket_count)];
    const char *name = catalog.functions[function].name;
    // Another thread could fill the buffer of commands with billions of instances.
    if (manner == SHARING && strstr(name, "Indirect")) return;
    // Enumerants are hard to hit, so try several.
    for (int attempt = 0; attempt < 4; attempt++) {
        struct Call call = invent(function);
        if (may_store_a_time(&call)) return;
        while (glGetError()) continue;
        make(&call);
        if (!strcmp(name, "glBegin")) {
            for (int inside = below(16); inside > 0; inside--) {
                int other = tickets[below(ticket_count)];
                while (inside % 3 && !is_vertex[other]) other = below(catalog.function_count);
                struct Call vertex = invent(other);
                make(&vertex);
            }
            make(&(struct Call){.function = end_function});
        }
        GLenum error = glGetError();
        if (error == GL_INVALID_ENUM) continue;
        if (error) return;
        record->accepted++;
        record->accepted_draws += is_draw[function];
        // A display list keeps a call without checking it.
        if (get_integer(GL_LIST_INDEX) > 0) return;
        int *known = &record->good_count[function];
        record->good[function][*known < REMEMBERED ? (*known)++ : below(REMEMBERED)] = call;
        return;
    }
}

struct Player {
    VertiglContext *context;
    struct Record *record;
    uint64_t seed;
    pthread_t thread;
};

static void *play(void *argument) {
    struct Player *player = argument;
    record = player->record;
    random_state = player->seed;
    remember_examples();
    vertiglMakeCurrent(player->context);
    for (long last = record->calls + CALLS_PER_CONTEXT; record->calls < last;) {
        random_call();
        if (one_in(15) && get_integer(GL_LIST_INDEX) > 0) glEndList();
        if (record->calls % 50 == 0) {
            GLubyte picture[LARGEST_SIDE * LARGEST_SIDE * 4] = {0};
            CHECK(vertiglReadImage(picture, sizeof picture));
            record->pictures = hash_bytes(record->pictures, picture, sizeof picture);
            if (getenv("RANDOM_TRACE")) printf("pictures so far: %016llx\n", (unsigned long long)record->pictures);
        }
    }
    vertiglDestroyContext(player->context);
    return NULL;
}

static void play_round(unsigned flags) {
    if (getenv("RANDOM_TRACE")) printf("a new context:\n");
    struct Player players[SHARERS];
    int count = manner == SHARING ? SHARERS : 1;
    for (int i = 0; i < count; i++) {
        unsigned options = (one_in(4) ? VERTIGL_MULTISAMPLE : 0) | (one_in(4) ? VERTIGL_DEBUG : 0);
        VertiglContext *context = vertiglCreateContext(1 + below(LARGEST_SIDE), 1 + below(LARGEST_SIDE), flags | options,
                                                       i ? players[0].context : NULL);
        players[i] = (struct Player){.context = context, .record = &records[i], .seed = random_bits()};
        vertiglMakeCurrent(context);
        if (!i) create_objects(flags, random_bits(), memory.vertices, memory.indices);
        if (!i) create_separate_programs(flags);
        bind_objects(flags, random_bits());
        bind_pipeline(random_bits());
        CHECK_NO_ERROR();
        vertiglMakeCurrent(NULL);
    }
    for (int i = 0; i < count; i++) pthread_create(&players[i].thread, NULL, play, &players[i]);
    for (int i = 0; i < count; i++) pthread_join(players[i].thread, NULL);
}

static void report(int seed, int status, int messages) {
    printf("%s, seed %d, %s: %s\n", harness.current->name, seed, (const char *[]){"plain", "hostile", "sharing"}[manner],
           WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "failure");
    for (const struct Record *each = records; each < records + SHARERS && each->calls; each++) {
        printf("  a thread's last calls:\n");
        for (long i = each->calls < HISTORY ? 0 : each->calls - HISTORY; i < each->calls; i++)
            print_call(&each->history[i % HISTORY]);
    }
    char text[1000] = "";
    off_t size = lseek(messages, 0, SEEK_END), shown = sizeof text - 1;
    if (pread(messages, text, shown, size > shown ? size - shown : 0) > 0) printf("%s\n", text);
}

static bool survives(unsigned flags, int seed, enum Manner chosen) {
    manner = chosen;
    madvise(records, SHARERS * sizeof *records, MADV_REMOVE);
    int messages = memfd_create("stderr", 0), status;
    fflush(stdout);
    pid_t child = fork();
    if (!child) {
        harness.failed_checks = 0;
        dup2(messages, STDERR_FILENO);
        setenv("VERTIGL_THREADS", manner == PLAIN ? "1" : "3", true);
        if (manner == HOSTILE) setenv("VERTIGL_BACKEND", "portable", true);
        random_state = (uint64_t)seed << 8 | flags;
        guard_the_heap();
        while (records->calls < CALLS_PER_SEED) play_round(flags);
        _exit(harness.failed_checks || has_panicked());
    }
    waitpid(child, &status, 0);
    if (!CHECK_EQ(status, 0)) report(seed, status, messages);
    close(messages);
    return !status;
}

static void run_seeds(unsigned flags, bool shares) {
    prepare();
    int first = 0, count = shares ? 1 : USUAL_SEEDS;
    if (getenv("RANDOM_SEEDS")) sscanf(getenv("RANDOM_SEEDS"), "%d,%d", &first, &count);
    long calls = 0, accepted = 0, draws = 0;
    for (int seed = first; seed < first + count; seed++) {
        bool has_survived = survives(flags, seed, shares ? SHARING : PLAIN);
        for (const struct Record *each = records; each < records + SHARERS; each++)
            calls += each->calls, accepted += each->accepted, draws += each->accepted_draws;
        uint64_t pictures = records->pictures;
        if (has_survived && !shares && survives(flags, seed, HOSTILE))
            CHECK_MESSAGE(records->pictures == pictures, "the two runs of seed %d leave different pictures", seed);
    }
    printf("%s: %ld calls to %d functions, %ld accepted, %ld of them draws\n", harness.current->name, calls,
           catalog.function_count, accepted, draws);
    // A sequence that validation turned away whole would prove little.
    CHECK(accepted > calls / 10 && draws > calls / 200);
}

TEST(in_the_compatibility_profile) { run_seeds(VERTIGL_COMPATIBILITY, false); }
TEST(in_the_core_profile) { run_seeds(VERTIGL_CORE, false); }
TEST(in_opengl_es) { run_seeds(VERTIGL_ES, false); }
TEST(on_threads_that_share_objects) { run_seeds(VERTIGL_COMPATIBILITY, true); }

// Even comparing one traps, so this finds all arithmetic that runs in the program's floating-point mode.
TEST(with_denormal_arguments) {
    prepare();
    favours_denormals = true;
    run_seeds(VERTIGL_COMPATIBILITY, false);
    favours_denormals = false;
}
