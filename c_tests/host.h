// For tests that act on the process as a host program may: its floating-point mode, children and limits.
// Define _GNU_SOURCE before any header, and include check.h before this one.

#ifndef HOST_H
#define HOST_H

#include <dirent.h>
#include <pthread.h>
#include <signal.h>
#include <stdint.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

// valgrind brings its own heap and guards, gives little address space, and ignores most floating-point modes.
static inline bool is_under_valgrind(void) { return getenv("LD_PRELOAD") && strstr(getenv("LD_PRELOAD"), "vgpreload"); }

// For a test that limits or measures its own process, which would be valgrind's.
static inline bool is_skipped_under_valgrind(void) { return harness.is_skipped = is_under_valgrind(); }

// The control bits alone. Hostile modes round in each wrong direction and trap all they can.
// Half flush denormals, and on x86 the others trap them.
typedef uint64_t FloatMode;

#if defined(__x86_64__)
static inline FloatMode float_mode(void) { return __builtin_ia32_stmxcsr() & ~0x3F; }
static inline void set_float_mode(FloatMode mode) { __builtin_ia32_ldmxcsr(mode); }
static inline FloatMode hostile_float_mode(unsigned variant) {
    return (1 + variant % 3) << 13 | (is_under_valgrind() ? 0x1F80 : variant % 2 ? 0 : 0x8040);
}
#else
static inline FloatMode float_mode(void) { return __builtin_aarch64_get_fpcr(); }
static inline void set_float_mode(FloatMode mode) { __builtin_aarch64_set_fpcr(mode); }
static inline FloatMode hostile_float_mode(unsigned variant) { return (1 + variant % 3) << 22 | 1 << 24; }
#endif

static inline FloatMode swap_float_mode(FloatMode mode) {
    FloatMode old = float_mode();
    set_float_mode(mode);
    return old;
}

// FNV-1a, which goes on from an earlier hash or from 0.
static inline uint64_t hash_bytes(uint64_t hash, const void *bytes, size_t size) {
    hash ^= 0xCBF29CE484222325;
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001B3;
    return hash;
}

// Runs the next statement in a child process, whose checks must hold and which must end by itself.
#define IN_CHILD for (pid_t child_ = start_child(); !child_ || (await_child(HERE, child_), false); end_child())

static inline pid_t start_child(void) {
    enum { SECONDS = 200 };
    fflush(NULL);
    pid_t child = fork();
    if (!child) {
        harness.failed_checks = 0;
        alarm(SECONDS);
    }
    return child;
}

static inline void end_child(void) { exit(harness.failed_checks > 0); }

static inline void await_child(const char *file, int line, pid_t child) {
    int status = -1;
    waitpid(child, &status, 0);
    check_that(file, line, !status, "the child %s", WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "failed");
}

// The least that docs/reliability.md asks of a calling thread. Returns when the thread has ended.
static inline void run_on_a_small_stack(void *(*body)(void *), void *argument) {
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 256 << 10);
    if (CHECK(!pthread_create(&thread, &attributes, body, argument))) pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
}

// A number from /proc/self/status, such as "Threads" or "VmHWM". Sizes are in KiB.
static inline long process_status(const char *key) {
    FILE *file = fopen("/proc/self/status", "r");
    char line[256];
    long value = -1;
    while (fgets(line, sizeof line, file))
        if (!strncmp(line, key, strlen(key)) && line[strlen(key)] == ':') value = atol(line + strlen(key) + 1);
    fclose(file);
    return value;
}

// A process counts its threads once, so this is for a child that has not drawn yet.
static inline void ask_for_threads(int count) {
    char text[12];
    snprintf(text, sizeof text, "%d", count);
    setenv("VERTIGL_THREADS", text, true);
}

// FULL_SIZE=1 asks for sizes that take long in an unoptimized build.
static inline int scaled(int usual, int full) { return getenv("FULL_SIZE") ? full : usual; }

// As `ulimit -v` does.
static inline void limit_memory(long more_mib) {
    rlim_t bytes = process_status("VmSize") * 1024 + (more_mib << 20);
    CHECK_EQ(setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}), 0);
}

// Runs the next statement in a child that may take only so much more memory.
#define WITH_MIB(more) \
    if (!is_skipped_under_valgrind()) IN_CHILD for (bool once_ = (limit_memory(more), true); once_; once_ = false)

// Sends stderr to a file in memory, until `stop_listening` returns what was written.
static inline int listen_to_stderr(void) {
    int saved = dup(STDERR_FILENO), file = memfd_create("stderr", 0);
    dup2(file, STDERR_FILENO);
    close(file);
    return saved;
}

static inline const char *stop_listening(int saved) {
    static char text[4096];
    ssize_t length = pread(STDERR_FILENO, text, sizeof text - 1, 0);
    text[length > 0 ? length : 0] = 0;
    dup2(saved, STDERR_FILENO);
    close(saved);
    return text;
}

#endif
