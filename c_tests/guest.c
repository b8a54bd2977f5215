// The library as a guest in a process: forks, signals, threads, exits and sandboxes.

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/sendfile.h>
#include <sys/syscall.h>

#include "check.h"
#include "host.h"

static const char *const SLOW_VERTICES =
    "#version 330\n uniform int steps = 300;\n"
    "void main() { float x = float(gl_VertexID); for (int i = 0; i < steps; i++) x = sin(x);\n"
    "  gl_Position = vec4(x * 1e-9 + 0.01, 0.01, 0, 1); }";
static const char *const GREEN = "#version 330\n out vec4 color; void main() { color = vec4(0, 1, 0, 1); }";

// A context of this child's own, with workers whatever the machine.
static void start_context(void) {
    setenv("VERTIGL_THREADS", "3", true);
    CHECK(vertiglMakeCurrent(vertiglCreateContext(SIZE, SIZE, VERTIGL_COMPATIBILITY, NULL)));
}

// Returns while workers are shading a green point in the middle.
static void keep_workers_busy(void) {
    use_program(SLOW_VERTICES, GREEN);
    glDrawArrays(GL_POINTS, 0, 20000);
    usleep(2000);
}

static void check_rendering(void) {
    glClearColor(0, 0, 1, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glColor3f(1, 0, 0);
    glRectf(-1, -1, 0, 1);
    CHECK_RECT(0, 0, SIZE / 2, SIZE, 255, 0, 0, 255);
    CHECK_RECT(SIZE / 2, 0, SIZE / 2, SIZE, 0, 0, 255, 255);
}

TEST(a_child_renders_after_a_fork_in_mid_frame) {
    IN_CHILD {
        start_context();
        keep_workers_busy();
        IN_CHILD {
            alarm(30);
            CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
            start_context();
            check_rendering();
            keep_workers_busy();
            CHECK(process_status("Threads") > 1);
            CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
        }
        CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
    }
}

static atomic_bool is_over;

static void *take_global_locks(void *context) {
    vertiglMakeCurrent(context);
    while (!is_over) glGetString(GL_VENDOR), vertiglMakeCurrent(context);
    return NULL;
}

TEST(a_child_inherits_no_lock_that_another_thread_held) {
    VertiglContext *other = vertiglCreateContext(1, 1, VERTIGL_COMPATIBILITY, NULL);
    // The more strings there are to search, the longer a lock is held.
    for (int i = 0; i < get_integer(GL_NUM_EXTENSIONS); i++) glGetStringi(GL_EXTENSIONS, i);
    pthread_t thread;
    pthread_create(&thread, NULL, take_global_locks, other);
    for (int i = 0; i < 100 && !harness.failed_checks; i++) {
        IN_CHILD {
            alarm(30);
            start_context();
            CHECK_STRING(glGetString(GL_VENDOR), "vertigl");
        }
    }
    is_over = true;
    pthread_join(thread, NULL);
    vertiglDestroyContext(other);
}

TEST(the_thread_count_follows_affinity) {
    CHECK(vertiglThreadCount() >= 1);
    IN_CHILD {
        unsetenv("VERTIGL_THREADS");
        cpu_set_t one = {0};
        CPU_SET(sched_getcpu(), &one);
        CHECK_EQ(sched_setaffinity(0, sizeof one, &one), 0);
        keep_workers_busy();
        CHECK_EQ(vertiglThreadCount(), 1);
        CHECK_EQ(process_status("Threads"), 1);
    }
}

// While `mock_quota` is set, the process seems to have 16 CPUs, and to be in a cgroup with that quota.
static const char *mock_quota;

int sched_getaffinity(pid_t process, size_t size, cpu_set_t *set) {
    memset(set, 0, size);
    if (mock_quota) memset(set, 0xFF, 2);
    return mock_quota || syscall(SYS_sched_getaffinity, process, size, set) > 0 ? 0 : -1;
}

int open64(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    const char *text = !strcmp(path, "/proc/self/cgroup") ? "0::/\n" : strstr(path, "/cpu.max") ? mock_quota : NULL;
    if (!mock_quota || !text) return openat(AT_FDCWD, path, flags, mode);
    int file = memfd_create("mock", 0);
    return pwrite(file, text, strlen(text), 0) > 0 ? file : -1;
}

int statx(int folder, const char *path, int flags, unsigned mask, void *status) {
    bool is_mocked = mock_quota && strstr(path, "/cgroup.controllers");
    return syscall(SYS_statx, folder, is_mocked ? "/" : path, flags, mask, status);
}

TEST(the_thread_count_follows_the_cgroup_quota) {
    const struct {
        const char *quota;
        int threads;
    } cases[] = {{"max 100000\n", 16}, {"300000 100000\n", 3}, {"50000 100000\n", 1}};
    for (int i = 0; i < COUNT(cases); i++) {
        IN_CHILD {
            unsetenv("VERTIGL_THREADS");
            mock_quota = cases[i].quota;
            CHECK_EQ(vertiglThreadCount(), cases[i].threads);
        }
    }
}

TEST(workers_take_none_of_the_programs_signals) {
    IN_CHILD {
        start_context();
        keep_workers_busy();
        CHECK(process_status("Threads") > 1);
        // Each of these would end the process if some thread had it unblocked.
        const int signals[] = {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGPIPE, SIGPROF, SIGIO, SIGRTMIN + 1};
        for (int i = 0; i < COUNT(signals); i++) {
            sigset_t one, before;
            sigemptyset(&one);
            sigaddset(&one, signals[i]);
            pthread_sigmask(SIG_BLOCK, &one, &before);
            CHECK(!sigismember(&before, signals[i]));
            kill(getpid(), signals[i]);
            usleep(1000);
            CHECK_EQ(sigwaitinfo(&one, NULL), signals[i]);
        }
    }
}

static void draw_at_exit(void) {
    glUseProgram(0);
    check_rendering();
    if (harness.failed_checks) _exit(1);
    keep_workers_busy();
}

TEST(exit_with_work_in_flight_is_clean_and_exit_handlers_can_draw) {
    IN_CHILD {
        atexit(draw_at_exit);
        start_context();
        keep_workers_busy();
    }
}

TEST(workers_do_not_keep_alive_a_process_whose_threads_have_ended) {
    pid_t child = start_child();
    if (!child) {
        start_context();
        keep_workers_busy();
        pthread_exit(NULL);
    }
    // No thread is left there to take an alarm.
    siginfo_t ended = {0};
    for (int tenths = 0; tenths < 1000 && !ended.si_pid; tenths++, usleep(100000))
        waitid(P_PID, child, &ended, WEXITED | WNOHANG | WNOWAIT);
    if (!ended.si_pid) kill(child, SIGKILL);
    await_child(HERE, child);
}

// A second copy of the library, which nothing else keeps loaded.
static const char *copy_library(void) {
    Dl_info library;
    dladdr(vertiglGetProcAddress("glClear"), &library);
    int original = open(library.dli_fname, O_RDONLY), copy = memfd_create("libGL", 0);
    while (sendfile(copy, original, NULL, 1 << 30) > 0) continue;
    static char path[40];
    snprintf(path, sizeof path, "/proc/self/fd/%d", copy);
    return path;
}

static void *copy;
#define COPIED(function) ((__typeof__(function) *)dlsym(copy, #function))

// glibc keeps a library loaded for the sake of a living thread's destructors, so this thread ends first.
static void *draw_with_the_copy(void *unused) {
    static const float vertices[2 * 30000];
    COPIED(vertiglMakeCurrent)(COPIED(vertiglCreateContext)(SIZE, SIZE, VERTIGL_COMPATIBILITY, NULL));
    COPIED(glVertexPointer)(2, GL_FLOAT, 0, vertices);
    COPIED(glEnableClientState)(GL_VERTEX_ARRAY);
    COPIED(glDrawArrays)(GL_POINTS, 0, 30000);
    return unused;
}

TEST(dlclose_is_clean_with_work_in_flight_and_leaves_the_code_mapped) {
    for (int is_in_flight = 0; is_in_flight < 2; is_in_flight++) {
        IN_CHILD {
            setenv("VERTIGL_THREADS", "3", true);
            const char *path = copy_library();
            if (!CHECK(copy = dlopen(path, RTLD_NOW | RTLD_LOCAL))) continue;
            // Such pointers outlive a dlclose: in GL loaders, and in Xlib's hook for closing a display.
            __typeof__(vertiglThreadCount) *kept = COPIED(vertiglThreadCount);
            if (is_in_flight) draw_with_the_copy(NULL);
            else run_on_a_small_stack(draw_with_the_copy, NULL);
            CHECK(process_status("Threads") > 1);
            CHECK_EQ(dlclose(copy), 0);
            // Workers run the library's code until they end. The next dlclose would then unload it.
            while (process_status("Threads") > 1) usleep(50000);
            CHECK_EQ(dlclose(dlopen(path, RTLD_NOW)), 0);
            CHECK_EQ(kept(), 3);
        }
    }
}

// From now on, a system call fails when an argument has one of these bits, as in a sandbox.
static void deny(int call, int argument, unsigned bits, int error) {
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, call, 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, args) + 8 * argument),
        BPF_JUMP(BPF_JMP | BPF_JSET | BPF_K, bits, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | error),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    CHECK_EQ(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
    CHECK_EQ(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){COUNT(rules), rules}), 0);
}

TEST(in_a_sandbox_without_executable_memory_the_portable_back_end_renders) {
    if (is_skipped_under_valgrind()) return;
    bool would_generate_code = false;
    for (int is_denied_late = 0; is_denied_late < 2; is_denied_late++) {
        IN_CHILD {
            // The choice of a back end has not been made yet in this process.
            const char *asked = getenv("VERTIGL_BACKEND");
#ifdef __x86_64__
            would_generate_code = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
#endif
            if (asked && !strcmp(asked, "portable")) would_generate_code = false;
            if (is_denied_late) vertiglBackend();
            deny(SYS_mmap, 2, PROT_EXEC, EACCES);
            deny(SYS_mprotect, 2, PROT_EXEC, EACCES);
            int saved = listen_to_stderr();
            start_context();
            check_rendering();
            const char *said = stop_listening(saved);
            CHECK_MESSAGE(!!strstr(said, "portable back end") == would_generate_code, "stderr has: %s", said);
            if (!is_denied_late) CHECK_STRING(vertiglBackend(), "portable");
        }
    }
}

TEST(in_a_sandbox_without_threads_the_caller_renders) {
    if (is_skipped_under_valgrind()) return;
    IN_CHILD {
        deny(SYS_clone3, 1, ~0u, ENOSYS);
        deny(SYS_clone, 0, CLONE_THREAD, EAGAIN);
        int saved = listen_to_stderr();
        start_context();
        keep_workers_busy();
        CHECK(strstr(stop_listening(saved), "fewer threads"));
        CHECK_PIXEL(SIZE / 2, SIZE / 2, 0, 255, 0, 255);
    }
}

static void *draw_through_nested_lists(void *unused) {
    start_context();
    keep_workers_busy();
    glUseProgram(0);
    glNewList(1, GL_COMPILE);
    glCallList(1);
    glRectf(-1, -1, 1, 1);
    glEndList();
    glCallList(1);
    check_rendering();
    return unused;
}

TEST(a_thread_with_a_small_stack_can_render) {
    IN_CHILD run_on_a_small_stack(draw_through_nested_lists, NULL);
}

static void cause_a_warning(void) { CHECK(!vertiglCreateContext(-1, -1, 0, NULL)); }

TEST(a_closed_stderr_is_survived) {
    IN_CHILD {
        close(STDERR_FILENO);
        cause_a_warning();
        check_rendering();
    }
}

TEST(a_stderr_with_no_reader_raises_no_signal_and_takes_none) {
    IN_CHILD {
        int ends[2];
        CHECK_EQ(pipe(ends), 0);
        dup2(ends[1], STDERR_FILENO);
        close(ends[0]);
        signal(SIGPIPE, SIG_DFL);
        cause_a_warning();

        sigset_t sigpipe, before;
        sigemptyset(&sigpipe);
        sigaddset(&sigpipe, SIGPIPE);
        pthread_sigmask(SIG_BLOCK, &sigpipe, &before);
        CHECK(!sigismember(&before, SIGPIPE));
        raise(SIGPIPE);
        cause_a_warning();
        CHECK_EQ(sigtimedwait(&sigpipe, NULL, &(struct timespec){0}), SIGPIPE);
    }
}
