// Buffers, and the steps that write, map, copy and read them. Any bytes are valid as vertices, indices,
// uniforms or texels, so every buffer serves every purpose.

static struct Buffer {
    GLuint name;
    int size;
    // Where the last range ended, for appending.
    int cursor;
    GLubyte *persistent;
    bool is_coherent;
} buffers[8];

struct Range {
    struct Buffer *buffer;
    int start, size;
};

// A buffer that `some_range` passes over.
static const struct Buffer *reserved_buffer;

static struct Range used(struct Range range) {
    note_use(range.buffer->name, range.start, range.size);
    return range;
}

static const void *offset_of(struct Range range) { return (const void *)(intptr_t)range.start; }

// The last two are large enough for any range.
static int size_for(const struct Buffer *buffer) {
    const int least[COUNT(buffers)] = {64, 256, 4 * KIB, 20 * KIB, 100 * KIB, 200 * KIB, MIB, MIB};
    return least[buffer - buffers] * between(1, 3);
}

static void create_buffer(struct Buffer *buffer) {
    *buffer = (struct Buffer){.size = size_for(buffer), .is_coherent = !one_in(3)};
    glCreateBuffers(1, &buffer->name);
    if (one_in(4)) {
        GLbitfield access = GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT;
        if (buffer->is_coherent) access |= GL_MAP_COHERENT_BIT;
        glNamedBufferStorage(buffer->name, buffer->size, noise(buffer->size), access | GL_DYNAMIC_STORAGE_BIT);
        if (!buffer->is_coherent) access |= GL_MAP_FLUSH_EXPLICIT_BIT;
        buffer->persistent = glMapNamedBufferRange(buffer->name, 0, buffer->size, access);
    } else {
        GLenum usage = ONE_OF(GL_STATIC_DRAW, GL_DYNAMIC_DRAW, GL_STREAM_DRAW);
        glNamedBufferData(buffer->name, buffer->size, noise(buffer->size), usage);
    }
    used((struct Range){buffer, 0, buffer->size});
}

// At the buffer's start, after its last range, or anywhere.
static struct Range some_range(int size, int alignment) {
    struct Buffer *buffer;
    do buffer = &buffers[below(COUNT(buffers))];
    while (buffer->size < size || buffer == reserved_buffer);
    int start = ONE_OF(0, buffer->cursor + alignment - 1, below(buffer->size - size + 1)) / alignment * alignment;
    if (start + size > buffer->size) start = 0;
    buffer->cursor = start + size;
    return (struct Range){buffer, start, size};
}

static struct Range part_of(struct Range whole) {
    int size = lesser(whole.size, ONE_OF(between(1, 32), between(1, whole.size), whole.size));
    return (struct Range){whole.buffer, whole.start + below(whole.size - size + 1), size};
}

// Ranges that draws have lately read, and that commands have lately written.
static struct Range recent_ranges[8];

static struct Range remembered(struct Range range) { return recent_ranges[below(COUNT(recent_ranges))] = range; }

// A range that is likely to meet work in flight. Its buffer may have been replaced since it was remembered.
static struct Range contested_range(int size, int alignment) {
    struct Range recent = recent_ranges[below(COUNT(recent_ranges))];
    int start = (recent.start + (recent.size > size ? below(recent.size - size) : 0)) / alignment * alignment;
    bool fits = recent.buffer && recent.buffer != reserved_buffer && start + size <= recent.buffer->size;
    return remembered(fits && !one_in(3) ? (struct Range){recent.buffer, start, size} : some_range(size, alignment));
}

static struct Range any_range(void) {
    return contested_range(ONE_OF(between(1, 64), between(1, 64), between(1, 4 * KIB), between(1, MIB)), 1);
}

static void upload(struct Range range) {
    used(range);
    if (range.size) glNamedBufferSubData(range.buffer->name, range.start, range.size, noise(range.size));
}

// Defines the rest of a buffer whose contents were given up.
static void upload_around(struct Range range) {
    upload((struct Range){range.buffer, 0, range.start});
    upload((struct Range){range.buffer, range.start + range.size, range.buffer->size - range.start - range.size});
}

static void write_persistently(struct Range range) {
    fill_with_noise(range.buffer->persistent + range.start, range.size);
    if (!range.buffer->is_coherent) glFlushMappedNamedBufferRange(used(range).buffer->name, range.start, range.size);
}

static void write_mapped(struct Range range, GLbitfield access) {
    GLuint name = range.buffer->name;
    GLubyte *bytes = glMapNamedBufferRange(name, range.start, range.size, GL_MAP_WRITE_BIT | access);
    if (!CHECK(bytes)) return;
    if (access & GL_MAP_READ_BIT) record(bytes, range.size);
    // What is not invalidated keeps its bytes where it is not written.
    bool is_invalidated = access & (GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT);
    for (int parts = is_invalidated ? 1 : between(1, 3); parts--;) {
        struct Range part = is_invalidated ? range : part_of(range);
        fill_with_noise(bytes + part.start - range.start, part.size);
        if (access & GL_MAP_FLUSH_EXPLICIT_BIT) glFlushMappedNamedBufferRange(name, part.start - range.start, part.size);
    }
    glUnmapNamedBuffer(name);
    used(range);
    if (access & GL_MAP_INVALIDATE_BUFFER_BIT) upload_around(range);
}

// Every command that used these bytes must be complete.
static void write_without_waiting(struct Range range) {
    if (range.buffer->persistent) write_persistently(range);
    else write_mapped(range, GL_MAP_UNSYNCHRONIZED_BIT | ONE_OF(0, GL_MAP_INVALIDATE_RANGE_BIT, GL_MAP_FLUSH_EXPLICIT_BIT));
}

static void write_after_a_mark(struct Range range) {
    if (await_bytes(range.buffer->name, range.start, range.size)) write_without_waiting(range);
}

static void map_and_write(struct Range range) {
    if (range.buffer->persistent) return write_after_a_mark(range);
    GLbitfield access = ONE_OF(0, GL_MAP_READ_BIT, GL_MAP_INVALIDATE_RANGE_BIT, GL_MAP_INVALIDATE_RANGE_BIT,
                               GL_MAP_INVALIDATE_BUFFER_BIT);
    write_mapped(range, access | (one_in(3) ? GL_MAP_FLUSH_EXPLICIT_BIT : 0));
}

static bool overlap(struct Range a, struct Range b) {
    return a.buffer == b.buffer && a.start < b.start + b.size && b.start < a.start + a.size;
}

static void copy(struct Range from, struct Range to) {
    glCopyNamedBufferSubData(used(from).buffer->name, used(to).buffer->name, from.start, to.start, to.size);
}

static void copy_into(struct Range to) {
    struct Range from = contested_range(to.size, 1);
    if (!overlap(from, to)) copy(from, to);
}

static void clear_range(struct Range range) {
    glClearNamedBufferSubData(used(range).buffer->name, GL_R8UI, range.start, range.size, GL_RED_INTEGER,
                              GL_UNSIGNED_BYTE, noise(1));
}

static void orphan(struct Range range) {
    if (range.buffer->persistent) return upload(range);
    glNamedBufferData(range.buffer->name, range.buffer->size, NULL, GL_STREAM_DRAW);
    upload(range);
    upload_around(range);
}

typedef void Writer(struct Range);

static Writer *some_writer(void) {
    static Writer *const writers[] = {upload,    upload,      upload, map_and_write,     map_and_write,
                                      copy_into, clear_range, orphan, write_after_a_mark};
    return writers[below(COUNT(writers))];
}

static void record_range(struct Range range) {
    glGetNamedBufferSubData(range.buffer->name, range.start, range.size, client_bytes);
    record(client_bytes, range.size);
}

static void upload_to_a_buffer(void) { upload(any_range()); }
static void map_a_buffer(void) { map_and_write(any_range()); }
static void map_unsynchronized(void) { write_after_a_mark(any_range()); }
static void copy_between_buffers(void) { copy_into(any_range()); }
static void clear_a_buffer(void) { clear_range(any_range()); }

static void read_a_buffer(void) {
    struct Range range = any_range();
    struct Buffer *buffer = range.buffer;
    if (buffer->persistent && buffer->is_coherent && await_bytes(buffer->name, range.start, range.size)) {
        record(buffer->persistent + range.start, range.size);
    } else if (!buffer->persistent && one_in(2)) {
        record(glMapNamedBufferRange(buffer->name, range.start, range.size, GL_MAP_READ_BIT), range.size);
        glUnmapNamedBuffer(buffer->name);
    } else {
        record_range(range);
    }
}

static void replace_a_buffer(void) {
    struct Buffer *buffer = any_range().buffer;
    if (buffer->persistent || one_in(2)) {
        glDeleteBuffers(1, &buffer->name);
        create_buffer(buffer);
    } else {
        buffer->size = size_for(buffer);
        glNamedBufferData(buffer->name, buffer->size, noise(buffer->size), GL_DYNAMIC_DRAW);
        used((struct Range){buffer, 0, buffer->size});
    }
}
