// Random compute shaders that write memory under divergent control flow, beside an interpreter.
//
// Nothing races: an invocation stores only to its own words, reads a neighbour's only across a barrier, and
// shares only counters whose operations commute. VERTIGL_TEST_SEEDS sets how many shaders are run.
#include "check.h"
#include "storage.h"

enum { VARIABLES = 4, OWN_WORDS = 8, COUNTERS = 3, GROUPS = 3, LARGEST_GROUP = 40, PHASES = 3, MOST_NODES = 4000 };
enum { MOST_INVOCATIONS = GROUPS * LARGEST_GROUP };

enum Kind {
    // Expressions.
    CONSTANT, VARIABLE, ADD, MULTIPLY, XOR, SHIFT, LOAD, LOAD_TEXEL, LOAD_SHARED,
    // Statements. The first ones hold no others.
    ASSIGN, STORE, STORE_PAIR, STORE_TEXEL, STORE_SHARED, EXCHANGE, COUNT_SUM, COUNT_GREATEST, COUNT_BITS, CALL,
    IF, LOOP, BREAK, CONTINUE, RETURN,
};

struct Node {
    enum Kind kind;
    GLuint number;
    struct Node *a, *b, *body, *otherwise, *next;
};

static struct Node nodes[MOST_NODES];
static int node_count;
static unsigned long long seed;

static GLuint below(GLuint limit) {
    seed = seed * 6364136223846793005ull + 1442695040888963407ull;
    return (GLuint)(seed >> 33) % limit;
}

static struct Node *new_node(enum Kind kind, GLuint number) {
    if (node_count == MOST_NODES) abort();
    nodes[node_count] = (struct Node){.kind = kind, .number = number};
    return &nodes[node_count++];
}

static struct Node *expression(int depth) {
    enum Kind kind = below(depth ? LOAD_SHARED + 1 : VARIABLE + 1);
    struct Node *node = new_node(kind, below(1000));
    if (kind >= ADD && kind <= LOAD_TEXEL) node->a = expression(depth - 1);
    if (kind >= ADD && kind <= XOR) node->b = expression(depth - 1);
    return node;
}

static struct Node *statements(int depth, bool in_loop, bool may_call) {
    struct Node *first = NULL;
    for (int count = 1 + below(3); count--;) {
        enum Kind kind = depth && below(2) ? IF + below(RETURN - IF + 1) : ASSIGN + below(CALL - ASSIGN + 1);
        if (!in_loop && (kind == BREAK || kind == CONTINUE)) kind = LOOP;
        if (!may_call && kind == CALL) kind = ASSIGN;
        struct Node *node = new_node(kind, below(VARIABLES));
        node->a = expression(2);
        node->b = expression(1);
        if (kind == IF || kind == LOOP) node->body = statements(depth - 1, in_loop || kind == LOOP, may_call);
        if (kind == IF && below(2)) node->otherwise = statements(depth - 1, in_loop, may_call);
        node->next = first;
        first = node;
    }
    return first;
}

static char text[200000];
static size_t text_length;

// In `format`, a backquote makes A and B stand for the node's operands, N for its number, and T and E for its two bodies.
static void print(const char *format, const struct Node *node);

static void print_node(const struct Node *node) {
    static const char *const formats[] = {
        [CONSTANT] = "`Nu", [VARIABLE] = "v[`N % 4]", [ADD] = "(`A + `B)", [MULTIPLY] = "(`A * `B)", [XOR] = "(`A ^ `B)",
        [SHIFT] = "(`A >> (`N % 5))", [LOAD] = "a[id * 8 + `A % 8]", [LOAD_TEXEL] = "imageLoad(image, ivec2(`A % 8, id)).x",
        [LOAD_SHARED] = "mine[gl_LocalInvocationIndex]", [ASSIGN] = "v[`N] += `A;\n", [STORE] = "a[id * 8 + `B % 8] = `A;\n",
        [STORE_PAIR] = "pairs[id * 4 + `N].yx = uvec2(`A, `B);\n",
        [STORE_TEXEL] = "imageStore(image, ivec2(`B % 8, id), uvec4(`A));\n",
        [STORE_SHARED] = "mine[gl_LocalInvocationIndex] = `A;\n", [EXCHANGE] = "v[`N] = atomicExchange(a[id * 8 + `B % 8], `A);\n",
        [COUNT_SUM] = "atomicAdd(b[0], `A);\n", [COUNT_GREATEST] = "atomicMax(b[1], `A);\n", [COUNT_BITS] = "atomicXor(b[2], `A);\n",
        [CALL] = "callee();\n", [IF] = "if (`A % 3 == 0) {\n`T} else {\n`E}\n",
        [LOOP] = "for (uint left = `A % 4; left > 0; left--) {\n`T}\n", [BREAK] = "if (`A % 3 == 0) break;\n",
        [CONTINUE] = "if (`A % 3 == 0) continue;\n", [RETURN] = "if (`A % 3 == 0) return;\n",
    };
    for (; node; node = node->next) print(formats[node->kind], node);
}

static void print(const char *format, const struct Node *node) {
    for (; *format; format++) {
        if (text_length + 20 > sizeof text) abort();
        switch (*format == '`' ? *++format : 0) {
        case 'A': print_node(node->a); break;
        case 'B': print_node(node->b); break;
        case 'T': print_node(node->body); break;
        case 'E': print_node(node->otherwise); break;
        case 'N': text_length += sprintf(text + text_length, "%u", node->number); break;
        default: text[text_length++] = *format;
        }
    }
    text[text_length] = 0;
}

// What the shader should leave.
static struct {
    GLuint variables[MOST_INVOCATIONS][VARIABLES], words[MOST_INVOCATIONS][OWN_WORDS], texels[MOST_INVOCATIONS][OWN_WORDS];
    GLuint shared[MOST_INVOCATIONS], counters[COUNTERS];
} model;
static struct Node *callee;

static GLuint evaluate(const struct Node *node, int id) {
    GLuint a = node->a ? evaluate(node->a, id) : 0, b = node->b ? evaluate(node->b, id) : 0;
    switch (node->kind) {
    case VARIABLE: return model.variables[id][node->number % VARIABLES];
    case ADD: return a + b;
    case MULTIPLY: return a * b;
    case XOR: return a ^ b;
    case SHIFT: return a >> node->number % 5;
    case LOAD: return model.words[id][a % OWN_WORDS];
    case LOAD_TEXEL: return model.texels[id][a % OWN_WORDS];
    case LOAD_SHARED: return model.shared[id];
    default: return node->number;
    }
}

// Gives the jump that leaves these statements, or ASSIGN if they end.
static enum Kind execute(const struct Node *node, int id) {
    GLuint *variables = model.variables[id], *words = model.words[id];
    for (; node; node = node->next) {
        GLuint a = evaluate(node->a, id), b = evaluate(node->b, id);
        enum Kind jump = ASSIGN;
        switch (node->kind) {
        case ASSIGN: variables[node->number] += a; break;
        case STORE: words[b % OWN_WORDS] = a; break;
        case STORE_PAIR: words[2 * node->number + 1] = a, words[2 * node->number] = b; break;
        case STORE_TEXEL: model.texels[id][b % OWN_WORDS] = a; break;
        case STORE_SHARED: model.shared[id] = a; break;
        case EXCHANGE: variables[node->number] = words[b % OWN_WORDS], words[b % OWN_WORDS] = a; break;
        case COUNT_SUM: model.counters[0] += a; break;
        case COUNT_GREATEST: model.counters[1] = a > model.counters[1] ? a : model.counters[1]; break;
        case COUNT_BITS: model.counters[2] ^= a; break;
        case CALL: execute(callee, id); break;
        case IF: jump = execute(a % 3 == 0 ? node->body : node->otherwise, id); break;
        case LOOP:
            for (GLuint left = a % 4; left > 0 && jump != BREAK && jump != RETURN; left--) jump = execute(node->body, id);
            if (jump != RETURN) jump = ASSIGN;
            break;
        default: jump = a % 3 == 0 ? node->kind : ASSIGN;
        }
        if (jump != ASSIGN) return jump;
    }
    return ASSIGN;
}

static void interpret(struct Node *const phases[PHASES], int size, bool has_barriers) {
    memset(&model, 0, sizeof model);
    for (int id = 0; id < GROUPS * size; id++) {
        memcpy(model.variables[id], (GLuint[]){id, id / size, id * 2654435761u, 7}, sizeof model.variables[id]);
        model.shared[id] = id;
    }
    for (int phase = 0; phase < PHASES; phase++) {
        for (int id = 0; id < GROUPS * size; id++) execute(phases[phase], id);
        for (int id = 0; id < GROUPS * size && has_barriers; id++)
            model.variables[id][phase] ^= model.shared[id / size * size + (id + 1) % size];
    }
}

static void write_shader(struct Node *const phases[PHASES], int size, bool has_barriers) {
    text_length = 0;
    print("#version 460\nlayout(local_size_x = `N) in;\n"
          "layout(std430, binding = 0) buffer A { uint a[]; };\nlayout(std430, binding = 0) buffer P { uvec2 pairs[]; };\n"
          "layout(std430, binding = 1) buffer B { uint b[]; };\nlayout(r32ui) uniform uimage2D image;\n"
          "shared uint mine[`N];\nuint id = gl_GlobalInvocationID.x;\n"
          "uint v[4] = uint[](id, gl_WorkGroupID.x, id * 2654435761u, 7u);\nvoid callee() {\n`T}\n",
          &(struct Node){.number = size, .body = callee});
    for (GLuint phase = 0; phase < PHASES; phase++)
        print("void phase`N() {\n`T}\n", &(struct Node){.number = phase, .body = phases[phase]});
    print("void main() {\nmine[gl_LocalInvocationIndex] = id;\n", NULL);
    for (GLuint phase = 0; phase < PHASES; phase++) {
        print("phase`N();\n", &(struct Node){.number = phase});
        if (has_barriers)
            print("barrier(); v[`N] ^= mine[(gl_LocalInvocationIndex + 1) % gl_WorkGroupSize.x]; barrier();\n",
                  &(struct Node){.number = phase});
    }
    print("}\n", NULL);
}

TEST_IN(random_shaders_leave_what_the_interpreter_does, VERTIGL_CORE) {
    const char *asked = getenv("VERTIGL_TEST_SEEDS");
    for (int number = 0; number < (asked ? atoi(asked) : 40); number++) {
        seed = number, node_count = 0;
        int size = 1 + below(LARGEST_GROUP), invocations = GROUPS * size;
        bool has_barriers = below(2);
        struct Node *phases[PHASES];
        callee = statements(2, false, false);
        for (int phase = 0; phase < PHASES; phase++) phases[phase] = statements(3, false, true);
        interpret(phases, size, has_barriers);
        write_shader(phases, size, has_barriers);

        GLuint program = glCreateProgram(), image, texels[MOST_INVOCATIONS][OWN_WORDS];
        glAttachShader(program, compile_shader(GL_COMPUTE_SHADER, text));
        link_and_use(program);
        // All the rows, so that a spare lane that stores is seen.
        GLuint buffers[] = {bind_words(0, MOST_INVOCATIONS * OWN_WORDS, NULL), bind_words(1, COUNTERS, NULL)};
        glCreateTextures(GL_TEXTURE_2D, 1, &image);
        glTextureStorage2D(image, 1, GL_R32UI, OWN_WORDS, MOST_INVOCATIONS);
        glBindImageTexture(0, image, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32UI);
        glDispatchCompute(GROUPS, 1, 1);
        glGetTextureImage(image, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, sizeof texels, texels);
        bool agrees = !memcmp(words_of(buffers[0]), model.words, sizeof model.words) &&
                      !memcmp(words_of(buffers[1]), model.counters, sizeof model.counters) &&
                      !memcmp(texels, model.texels, sizeof texels);
        if (!CHECK_MESSAGE(agrees, "seed %d, with %d invocations:\n%s", number, invocations, text)) return;
        glDeleteBuffers(2, buffers);
        glDeleteTextures(1, &image);
        glDeleteProgram(program);
    }
}
