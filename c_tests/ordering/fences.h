// What makes unsynchronized and persistent mappings legal.
//
// The program may touch mapped bytes only when every command that used them is known to be complete. So
// it lists the bytes that each command uses, and the marks (fences and timestamps) between commands. It
// waits for the earliest mark that will do, and so leaves later work in flight. What it knows comes from
// its own waits alone, so its calls do not depend on timing.

enum { MOST_USES = 100 * MOST_STEPS };

static struct Timeline {
    struct Use {
        GLuint buffer;
        int start, end;
    } uses[MOST_USES];
    struct Mark {
        GLsync fence;
        GLuint timestamp;
        int uses_before;
    } marks[MOST_USES];
    int use_count, mark_count, complete_uses;
} timelines[2];

static void note_use(GLuint buffer, int start, int size) {
    struct Timeline *own = &timelines[run.side];
    if (CHECK(own->use_count < MOST_USES)) own->uses[own->use_count++] = (struct Use){buffer, start, start + size};
}

static struct Mark *add_mark(bool is_fence) {
    struct Timeline *own = &timelines[run.side];
    struct Mark *mark = &own->marks[own->mark_count++];
    mark->uses_before = own->use_count;
    if (is_fence) {
        FINISHED(mark->fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0));
    } else {
        glGenQueries(1, &mark->timestamp);
        glQueryCounter(mark->timestamp, GL_TIMESTAMP);
    }
    return mark;
}

static void await_query(GLuint query) {
    for (GLuint is_available = false; !is_available; sched_yield())
        glGetQueryObjectuiv(query, GL_QUERY_RESULT_AVAILABLE, &is_available);
}

static void await_fence(GLsync fence) {
    GLint status = GL_UNSIGNALED;
    switch (below(3)) {
    case 0:
        CHECK(glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED) != GL_TIMEOUT_EXPIRED);
        break;
    case 1:
        while (glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, 0) == GL_TIMEOUT_EXPIRED) sched_yield();
        break;
    default:
        for (glFlush(); status == GL_UNSIGNALED; sched_yield()) glGetSynciv(fence, GL_SYNC_STATUS, 1, NULL, &status);
    }
}

// False if the other context used the bytes, and has set no fence since.
static bool await_bytes(GLuint buffer, int start, int size) {
    for (int side = 0; side < 2; side++) {
        struct Timeline *line = &timelines[side];
        int needed = line->use_count;
        for (; needed > line->complete_uses; needed--) {
            const struct Use *use = &line->uses[needed - 1];
            if (use->buffer == buffer && use->start < start + size && start < use->end) break;
        }
        if (needed == line->complete_uses) continue;

        struct Mark *mark = line->marks, *end = mark + line->mark_count;
        while (mark < end && (mark->uses_before < needed || (side != run.side && !mark->fence))) mark++;
        if (mark == end && side != run.side) return false;
        if (mark == end) add_mark(!one_in(3));
        if (mark->fence) await_fence(mark->fence);
        else await_query(mark->timestamp);
        line->complete_uses = mark->uses_before;
    }
    return true;
}

static void set_a_mark(void) { add_mark(!one_in(3)); }
static void flush(void) { glFlush(); }

static void wait_in_the_server(void) { glWaitSync(add_mark(true)->fence, 0, GL_TIMEOUT_IGNORED); }
