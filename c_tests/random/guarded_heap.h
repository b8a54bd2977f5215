// Ends each zeroed allocation at a page that cannot be touched, and makes it untouchable once freed.
// Buffers and images are such allocations, and no sanitizer can see what generated code does to them.

#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
void __libc_free(void *memory);

static struct {
    char *start;
    size_t size, page;
    atomic_size_t used;
} guarded;

static void *reserve(size_t size, int protection) {
    void *memory = mmap(NULL, size, protection, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (!CHECK_MESSAGE(memory != MAP_FAILED, "cannot reserve %zu bytes of address space", size)) exit(1);
    return memory;
}

static void guard_the_heap(void) {
    if (is_under_valgrind()) return;
    guarded.page = sysconf(_SC_PAGESIZE);
    guarded.start = reserve((size_t)1 << 42, PROT_NONE);
    guarded.size = (size_t)1 << 42;
}

static bool is_guarded(const void *memory) {
    return (uintptr_t)memory - (uintptr_t)guarded.start < guarded.size;
}

// The pages that hold an allocation, and its size in the 16 bytes before it.
static size_t guarded_span(size_t size) {
    return (size + 16 + guarded.page - 1) / guarded.page * guarded.page;
}

void *calloc(size_t count, size_t size) {
    size_t bytes;
    if (!guarded.size || __builtin_mul_overflow(count, size, &bytes) || bytes > UINT32_MAX)
        return __libc_calloc(count, size);
    bytes = (bytes + 15) & ~(size_t)15;
    size_t span = guarded_span(bytes), offset = atomic_fetch_add(&guarded.used, span + guarded.page);
    if (offset + span >= guarded.size || mprotect(guarded.start + offset, span, PROT_READ | PROT_WRITE))
        return __libc_calloc(count, size);
    size_t *memory = (size_t *)(guarded.start + offset + span - bytes);
    memory[-1] = bytes;
    return memory;
}

void free(void *memory) {
    if (!is_guarded(memory)) return __libc_free(memory);
    size_t bytes = ((size_t *)memory)[-1], span = guarded_span(bytes);
    mmap((char *)memory + bytes - span, span, PROT_NONE, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

void *realloc(void *memory, size_t size) {
    if (!is_guarded(memory)) return __libc_realloc(memory, size);
    size_t bytes = ((size_t *)memory)[-1];
    void *moved = malloc(size);
    if (!moved) return NULL;
    memcpy(moved, memory, bytes < size ? bytes : size);
    free(memory);
    return moved;
}
