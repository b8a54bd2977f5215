// Random layouts, each set up in every style and drawn in every way, against the formulas of the
// specification. A failure prints its seed; pass that as VERTEX_SEED to run it alone.
#include "capture.h"

enum { LAYOUTS = 150, MOST_ATTRIBUTES = 6, BYTES = 8192, INDICES = 24, MOST_VERTICES = 256 };

typedef enum { FLOATS, SIGNED, UNSIGNED, DOUBLES } Family;
typedef enum { POINTERS, SEPARATE, MULTI_BIND, DIRECT, CLIENT_MEMORY, STYLES } Style;

typedef struct {
    GLuint index, buffer, divisor;
    GLintptr offset;
    GLsizei stride;
    unsigned char bytes[BYTES];
} Binding;

typedef struct {
    GLuint location, relative_offset;
    Family family;
    GLenum type;
    int size, normalized, bgra;
    Binding *binding;
} Attribute;

static Binding bindings[MOST_ATTRIBUTES];
static Attribute attributes[MOST_ATTRIBUTES];
static int attribute_count, binding_count;

// The vertices that the last draw should have fetched.
static struct { int element, instance, base_instance; } expected[MOST_VERTICES];
static int expected_count;

static uint64_t random_state;

static uint32_t below(uint32_t limit) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (random_state >> 33) % limit;
}

static GLuint unused_of_32(uint32_t *used) {
    GLuint choice;
    do choice = below(32); while (*used >> choice & 1);
    *used |= 1u << choice;
    return choice;
}

static void choose_format(Attribute *a) {
    static const GLenum types[] = {GL_BYTE, GL_SHORT, GL_INT, GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT,
                                   GL_DOUBLE, GL_HALF_FLOAT, GL_FLOAT, GL_FIXED, GL_INT_2_10_10_10_REV,
                                   GL_UNSIGNED_INT_2_10_10_10_REV, GL_UNSIGNED_INT_10F_11F_11F_REV};
    int kind = below(13), is_packed = kind == 10 || kind == 11;
    a->type = types[kind];
    a->family = kind > 6 || below(2) ? FLOATS : kind < 3 ? SIGNED : kind < 6 ? UNSIGNED : DOUBLES;
    a->size = is_packed ? 4 : kind == 12 ? 3 : 1 + (int)below(4);
    a->normalized = a->family == FLOATS && below(2);
    a->bgra = a->normalized && (is_packed || a->type == GL_UNSIGNED_BYTE) && below(2);
    if (a->bgra) a->size = 4;
}

static void choose_layout(void) {
    uint32_t locations = 0, indices = 0;
    attribute_count = 1 + below(MOST_ATTRIBUTES);
    binding_count = 1 + below(attribute_count);
    for (Binding *b = bindings; b < bindings + binding_count; b++) {
        for (int i = 0; i < BYTES; i++) b->bytes[i] = below(256);
        b->index = unused_of_32(&indices);
        b->buffer = buffer_with(b->bytes, BYTES);
        b->divisor = below(3) ? 0 : 1 + below(3);
        b->offset = below(100);
        b->stride = 1 + below(70);
    }
    for (Attribute *a = attributes; a < attributes + attribute_count; a++) {
        choose_format(a);
        a->location = unused_of_32(&locations);
        a->relative_offset = below(4) ? below(40) : below(2048);
        a->binding = &bindings[below(binding_count)];
    }
}

// Every attribute comes out as eight words.
static void use_matching_shader(void) {
    static const char *types[] = {"vec4", "ivec4", "uvec4", "dvec4"};
    char text[4096], *end = text;
    for (int i = 0; i < attribute_count; i++)
        end += sprintf(end, "layout(location = %u) in %s a%d;\n", attributes[i].location, types[attributes[i].family], i);
    end += sprintf(end, "flat out uvec4 seen[%d];\n"
                        "uvec4 words(dvec2 d) { return uvec4(unpackDouble2x32(d.x), unpackDouble2x32(d.y)); }\n"
                        "void main() {\n", 2 * attribute_count);
    for (int i = 0; i < attribute_count; i++) {
        if (attributes[i].family == DOUBLES)
            end += sprintf(end, "seen[%d] = words(a%d.xy); seen[%d] = words(a%d.zw);\n", 2 * i, i, 2 * i + 1, i);
        else
            end += sprintf(end, "seen[%d] = %s(a%d); seen[%d] = uvec4(0);\n", 2 * i,
                           attributes[i].family == FLOATS ? "floatBitsToUint" : "uvec4", i, 2 * i + 1);
    }
    sprintf(end, "}\n");
    use_shader(text);
}

static void set_up_attribute(const Attribute *a, Style style, GLuint array) {
    const Binding *b = a->binding;
    GLint size = a->bgra ? GL_BGRA : a->size;
    GLuint at = a->location, relative = a->relative_offset;
    if (style == DIRECT) {
        if (a->family == FLOATS) glVertexArrayAttribFormat(array, at, size, a->type, a->normalized, relative);
        else if (a->family == DOUBLES) glVertexArrayAttribLFormat(array, at, size, a->type, relative);
        else glVertexArrayAttribIFormat(array, at, size, a->type, relative);
        glVertexArrayAttribBinding(array, at, b->index);
        glVertexArrayVertexBuffer(array, b->index, b->buffer, b->offset, b->stride);
        glVertexArrayBindingDivisor(array, b->index, b->divisor);
        glEnableVertexArrayAttrib(array, at);
        return;
    }
    if (style == POINTERS || style == CLIENT_MEMORY) {
        const void *pointer = style == POINTERS ? OFFSET(b->offset + relative) : b->bytes + b->offset + relative;
        glBindBuffer(GL_ARRAY_BUFFER, style == POINTERS ? b->buffer : 0);
        if (a->family == FLOATS) glVertexAttribPointer(at, size, a->type, a->normalized, b->stride, pointer);
        else if (a->family == DOUBLES) glVertexAttribLPointer(at, size, a->type, b->stride, pointer);
        else glVertexAttribIPointer(at, size, a->type, b->stride, pointer);
        glVertexAttribDivisor(at, b->divisor);
    } else {
        if (a->family == FLOATS) glVertexAttribFormat(at, size, a->type, a->normalized, relative);
        else if (a->family == DOUBLES) glVertexAttribLFormat(at, size, a->type, relative);
        else glVertexAttribIFormat(at, size, a->type, relative);
        glVertexAttribBinding(at, b->index);
        glVertexBindingDivisor(b->index, b->divisor);
        if (style == SEPARATE) glBindVertexBuffer(b->index, b->buffer, b->offset, b->stride);
    }
    glEnableVertexAttribArray(at);
}

static GLuint set_up(Style style) {
    GLuint array = 0, buffers[32] = {0};
    GLintptr offsets[32] = {0};
    GLsizei strides[32] = {0};
    if (style != CLIENT_MEMORY) glCreateVertexArrays(1, &array);
    glBindVertexArray(style == DIRECT ? 0 : array);
    for (int i = 0; i < 32 && style == CLIENT_MEMORY; i++) glDisableVertexAttribArray(i);
    for (int i = 0; i < attribute_count; i++) set_up_attribute(&attributes[i], style, array);
    for (const Binding *b = bindings; b < bindings + binding_count; b++)
        buffers[b->index] = b->buffer, offsets[b->index] = b->offset, strides[b->index] = b->stride;
    if (style == MULTI_BIND) glBindVertexBuffers(0, 32, buffers, offsets, strides);
    glBindVertexArray(array);
    return array;
}

static uint64_t bits_at(const unsigned char *bytes, int first, int count) {
    uint64_t value = 0;
    for (int i = 0; i < count; i++) value |= (uint64_t)(bytes[(first + i) / 8] >> (first + i) % 8 & 1) << i;
    return value;
}

// OpenGL 4.6, section 2.3.4: a float with five bits of exponent and no sign.
static double small_float(uint64_t bits, int mantissa_bits) {
    int exponent = bits >> mantissa_bits & 31;
    double fraction = ldexp(bits & ((1 << mantissa_bits) - 1), -mantissa_bits);
    if (exponent == 31) return fraction ? NAN : INFINITY;
    return exponent ? ldexp(1 + fraction, exponent - 15) : ldexp(fraction, -14);
}

// OpenGL 4.6, sections 2.3.5 and 10.3.
static double component(const Attribute *a, const unsigned char *element, int index) {
    int is_signed = 0, width = 32, first;
    float single;
    double wide;
    if (index >= a->size) return index == 3;
    if (a->bgra && index % 2 == 0) index = 2 - index;
    switch (a->type) {
    case GL_FLOAT: return memcpy(&single, element + 4 * index, 4), single;
    case GL_DOUBLE: return memcpy(&wide, element + 8 * index, 8), wide;
    case GL_HALF_FLOAT:
        return (bits_at(element, 16 * index + 15, 1) ? -1 : 1) * small_float(bits_at(element, 16 * index, 15), 10);
    case GL_UNSIGNED_INT_10F_11F_11F_REV:
        return small_float(bits_at(element, 11 * index, index == 2 ? 10 : 11), index == 2 ? 5 : 6);
    case GL_FIXED: return (int32_t)bits_at(element, 32 * index, 32) / 65536.0;
    case GL_BYTE: is_signed = 1; /* fall through */
    case GL_UNSIGNED_BYTE: width = 8, first = 8 * index; break;
    case GL_SHORT: is_signed = 1; /* fall through */
    case GL_UNSIGNED_SHORT: width = 16, first = 16 * index; break;
    case GL_INT: is_signed = 1; /* fall through */
    case GL_UNSIGNED_INT: first = 32 * index; break;
    case GL_INT_2_10_10_10_REV: is_signed = 1; /* fall through */
    default: width = index == 3 ? 2 : 10, first = 10 * index;
    }
    double value = bits_at(element, first, width);
    if (is_signed && value >= ldexp(1, width - 1)) value -= ldexp(1, width);
    return a->normalized ? fmax(value / (ldexp(1, width - is_signed) - 1), -1) : value;
}

static int matches(const Attribute *a, const uint32_t *words, int index, double wanted) {
    float single, rounded = wanted;
    double wide;
    if (a->family == SIGNED) return (int32_t)words[index] == wanted;
    if (a->family == UNSIGNED) return words[index] == wanted;
    if (a->family == DOUBLES) {
        memcpy(&wide, words + 2 * index, 8);
        return index >= a->size || wide == wanted || (isnan(wide) && isnan(wanted));
    }
    memcpy(&single, words + index, 4);
    // The specification allows denormals to be flushed, and a division to be a little off.
    return single == rounded || (isnan(single) && isnan(rounded)) || (single == 0 && fabs(wanted) < 0x1p-126) ||
           (a->normalized && fabs(single - wanted) <= 0x1p-23 * fabs(wanted));
}

static int capture_is_as_expected(void) {
    const uint32_t *words = captured.words;
    for (int v = 0; v < expected_count; v++) {
        for (const Attribute *a = attributes; a < attributes + attribute_count; a++, words += 8) {
            const Binding *b = a->binding;
            int element = b->divisor ? expected[v].instance / (int)b->divisor + expected[v].base_instance : expected[v].element;
            const unsigned char *bytes = b->bytes + b->offset + element * b->stride + a->relative_offset;
            for (int i = 0; i < 4; i++) {
                if (matches(a, words, i, component(a, bytes, i))) continue;
                fprintf(stderr, "vertex %d, location %u (type %#x, size %d), component %d: got %#x, wanted %.9g\n", v,
                        a->location, a->type, a->size, i, words[i], component(a, bytes, i));
                return 0;
            }
        }
    }
    return 1;
}

// The parameters of one draw, laid out as an indirect command for elements.
typedef struct {
    GLuint count, instances, first;
    GLint base_vertex;
    GLuint base_instance;
} Run;

// Which parameters each way of drawing can pass.
enum { INDEXED = 1, INSTANCES = 2, BASE_VERTEX = 4, BASE_INSTANCE = 8, TWO_RUNS = 16, INDIRECT = 32, RANGE = 64 };
static const int WAYS[] = {
    0, INSTANCES, INSTANCES | BASE_INSTANCE, TWO_RUNS,
    INDIRECT | INSTANCES | BASE_INSTANCE, INDIRECT | INSTANCES | BASE_INSTANCE | TWO_RUNS,
    INDEXED, INDEXED | RANGE, INDEXED | BASE_VERTEX, INDEXED | RANGE | BASE_VERTEX,
    INDEXED | INSTANCES, INDEXED | INSTANCES | BASE_VERTEX, INDEXED | INSTANCES | BASE_INSTANCE,
    INDEXED | INSTANCES | BASE_VERTEX | BASE_INSTANCE, INDEXED | TWO_RUNS, INDEXED | TWO_RUNS | BASE_VERTEX,
    INDEXED | INDIRECT | INSTANCES | BASE_VERTEX | BASE_INSTANCE,
    INDEXED | INDIRECT | INSTANCES | BASE_VERTEX | BASE_INSTANCE | TWO_RUNS,
};

static void draw_indirect(int way, Run runs[2], GLenum type) {
    for (int i = 0; i < 2 && !(way & INDEXED); i++) runs[i].base_vertex = runs[i].base_instance;
    GLuint commands = buffer_with(runs, 2 * sizeof *runs);
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, commands);
    switch (way & (INDEXED | TWO_RUNS)) {
    case 0: glDrawArraysIndirect(GL_POINTS, NULL); break;
    case TWO_RUNS: glMultiDrawArraysIndirect(GL_POINTS, NULL, 2, sizeof *runs); break;
    case INDEXED: glDrawElementsIndirect(GL_POINTS, type, NULL); break;
    default: glMultiDrawElementsIndirect(GL_POINTS, type, NULL, 2, 0);
    }
    glDeleteBuffers(1, &commands);
}

static void draw_direct(int way, const Run runs[2], GLenum type, const void *starts[2]) {
    const GLenum mode = GL_POINTS;
    const GLsizei counts[] = {runs[0].count, runs[1].count}, n = counts[0], instances = runs->instances;
    const GLint firsts[] = {runs[0].first, runs[1].first}, bases[] = {runs[0].base_vertex, runs[1].base_vertex};
    switch (way) {
    case 0: glDrawArrays(mode, *firsts, n); break;
    case INSTANCES: glDrawArraysInstanced(mode, *firsts, n, instances); break;
    case INSTANCES | BASE_INSTANCE: glDrawArraysInstancedBaseInstance(mode, *firsts, n, instances, runs->base_instance); break;
    case TWO_RUNS: glMultiDrawArrays(mode, firsts, counts, 2); break;
    case INDEXED: glDrawElements(mode, n, type, *starts); break;
    case INDEXED | RANGE: glDrawRangeElements(mode, 8, 47, n, type, *starts); break;
    case INDEXED | BASE_VERTEX: glDrawElementsBaseVertex(mode, n, type, *starts, *bases); break;
    case INDEXED | RANGE | BASE_VERTEX: glDrawRangeElementsBaseVertex(mode, 8, 47, n, type, *starts, *bases); break;
    case INDEXED | INSTANCES: glDrawElementsInstanced(mode, n, type, *starts, instances); break;
    case INDEXED | INSTANCES | BASE_VERTEX: glDrawElementsInstancedBaseVertex(mode, n, type, *starts, instances, *bases); break;
    case INDEXED | INSTANCES | BASE_INSTANCE:
        glDrawElementsInstancedBaseInstance(mode, n, type, *starts, instances, runs->base_instance);
        break;
    case INDEXED | TWO_RUNS: glMultiDrawElements(mode, counts, type, starts, 2); break;
    case INDEXED | TWO_RUNS | BASE_VERTEX: glMultiDrawElementsBaseVertex(mode, counts, type, starts, 2, bases); break;
    default: glDrawElementsInstancedBaseVertexBaseInstance(mode, n, type, *starts, instances, *bases, runs->base_instance);
    }
}

static int draws_as_expected(int way, Style style) {
    int size_log = below(3), size = 1 << size_log, restarts = below(2), values[INDICES];
    int from_client = style == CLIENT_MEMORY && !(way & INDIRECT);
    unsigned char indices[4 * INDICES];
    const void *starts[2];
    Run runs[2];
    for (int i = 0; i < INDICES; i++) {
        values[i] = restarts && !below(8) ? -1 : 8 + (int)below(40);
        memcpy(indices + size * i, &values[i], size);
    }
    expected_count = 0;
    for (int i = 0; i < 2; i++) {
        Run run = {below(20), way & INSTANCES ? below(6) : 1, below(5), way & BASE_VERTEX ? (int)below(17) - 8 : 0,
                   way & BASE_INSTANCE ? below(9) : 0};
        runs[i] = run;
        starts[i] = from_client ? indices + size * run.first : OFFSET(size * run.first);
        for (GLuint instance = 0; instance < run.instances && (i == 0 || way & TWO_RUNS); instance++) {
            for (int at = run.first; at < (int)(run.first + run.count); at++) {
                if (way & INDEXED && values[at] < 0) continue;
                expected[expected_count].element = way & INDEXED ? values[at] + run.base_vertex : at;
                expected[expected_count].instance = instance;
                expected[expected_count++].base_instance = run.base_instance;
            }
        }
    }
    GLenum type = (GLenum[]){GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT, GL_UNSIGNED_INT}[size_log];
    GLuint elements = from_client ? 0 : buffer_with(indices, size * INDICES);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, elements);
    (restarts ? glEnable : glDisable)(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    int drawn = CAPTURE(way & INDIRECT ? draw_indirect(way, runs, type) : draw_direct(way, runs, type, starts));
    glDeleteBuffers(1, &elements);
    return glGetError() == GL_NO_ERROR && drawn == expected_count && capture_is_as_expected();
}

TEST(every_style_and_draw_fetches_what_the_formulas_say) {
    const char *only = getenv("VERTEX_SEED");
    for (int seed = only ? atoi(only) : 1, last = only ? seed : LAYOUTS; seed <= last; seed++) {
        random_state = seed * 0x9E3779B97F4A7C15u;
        choose_layout();
        use_matching_shader();
        for (Style style = POINTERS; style < STYLES; style++) {
            GLuint array = set_up(style);
            for (size_t way = 0; way < sizeof WAYS / sizeof *WAYS; way++) {
                int is_right = draws_as_expected(WAYS[way], style);
                if (!CHECK_MESSAGE(is_right, "seed %d, style %d, way of drawing %#x", seed, style, WAYS[way])) return;
            }
            glDeleteVertexArrays(1, &array);
        }
        for (int i = 0; i < binding_count; i++) glDeleteBuffers(1, &bindings[i].buffer);
    }
}
