// The steps that count, and that draw on a condition. A query may stay active over any other steps.

static const GLenum COUNTERS[] = {GL_SAMPLES_PASSED, GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN};

// Contexts do not share queries.
static struct Queries {
    GLuint active[COUNT(COUNTERS)];
    // Those that have ended and have not been read.
    GLuint ended[2 * MOST_STEPS];
    int ended_count;
} queries[2];

static void toggle_counter(int counter) {
    struct Queries *own = &queries[run.side];
    if (own->active[counter]) {
        glEndQuery(COUNTERS[counter]);
        own->ended[own->ended_count++] = own->active[counter];
        own->active[counter] = 0;
    } else {
        glGenQueries(1, &own->active[counter]);
        glBeginQuery(COUNTERS[counter], own->active[counter]);
    }
}

static void stop_counter(int counter) {
    if (queries[run.side].active[counter]) toggle_counter(counter);
}

static void begin_or_end_a_query(void) { toggle_counter(one_in(2) ? 0 : below(COUNT(COUNTERS))); }

static void read_a_query(void) {
    struct Queries *own = &queries[run.side];
    if (!own->ended_count) return;
    GLuint *query = &own->ended[below(own->ended_count)];
    GLuint64 result = -1;
    if (one_in(2)) await_query(*query);
    glGetQueryObjectui64v(*query, GL_QUERY_RESULT, &result);
    record(&result, sizeof result);
    glDeleteQueries(1, query);
    *query = own->ended[--own->ended_count];
}

static GLuint issue_in_an_occlusion_query(const struct Draw *draw) {
    GLuint query;
    GLenum kind = ONE_OF(GL_SAMPLES_PASSED, GL_ANY_SAMPLES_PASSED);
    stop_counter(0);
    glGenQueries(1, &query);
    glBeginQuery(kind, query);
    issue(draw);
    glEndQuery(kind);
    return query;
}

static void draw_on_a_condition(void) {
    struct Draw draw = prepare_draw(NULL);
    if (one_in(2)) glEnable(GL_DEPTH_TEST), glDepthFunc(GL_NEVER);
    GLuint query = issue_in_an_occlusion_query(&draw);
    if (one_in(2)) change_target();
    glBeginConditionalRender(query, GL_QUERY_WAIT);
    if (one_in(3)) clear();
    draw = prepare_draw(NULL);
    issue(&draw);
    glEndConditionalRender();
    glDeleteQueries(1, &query);
}

// Once its query is available, a draw has read all that it will.
static void rewrite_after_a_query(void) {
    struct Draw draw = prepare_draw(NULL);
    struct Range input = draw.inputs[one_in(2) ? draw.input_count - 1 : below(draw.input_count)];
    if (!await_bytes(input.buffer->name, input.start, input.size)) return;
    GLuint query = issue_in_an_occlusion_query(&draw);
    await_query(query);
    write_without_waiting(input);
    glDeleteQueries(1, &query);
}
