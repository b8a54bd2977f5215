// Chooses arguments by the type and name of each parameter: mostly plausible, sometimes wild.
//
// Pointers are always valid for whatever the other arguments make a call read or write, and the
// amount of work that a call may rightly ask for is kept small.

#include <float.h>
#include <limits.h>

enum { MOST_ELEMENTS = 300, POOL = 8192, MOST_CHOICES = 2500 };

static _Thread_local uint64_t random_state;

// SplitMix64.
static uint64_t random_bits(void) {
    uint64_t z = random_state += 0x9E3779B97F4A7C15;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
    z = (z ^ z >> 27) * 0x94D049BB133111EB;
    return z ^ z >> 31;
}

static int below(int limit) { return random_bits() % limit; }
static bool one_in(int odds) { return !below(odds); }

#define PICK(type, ...) ((const type[]){__VA_ARGS__}[below(COUNT(((const type[]){__VA_ARGS__})))])

static int64_t small(void) { return one_in(4) ? below(70) : one_in(2) ? below(9) : below(3); }
static int64_t any_count(void) { return one_in(30) ? PICK(int, -1, INT_MIN) : one_in(8) ? below(MOST_ELEMENTS) : small(); }

static int64_t any_integer(void) {
    if (!one_in(8)) return small();
    return PICK(int, -1, -2, -70, 255, 256, 65535, 65536, 1 << 24, INT_MAX, INT_MAX - 3, INT_MIN, (int)random_bits());
}

static int64_t any_offset(void) {
    return one_in(12) ? PICK(int64_t, INT64_MAX, INT64_MAX - 15, INT64_MIN, 1LL << 32, 3996, 4000) : any_integer() * PICK(int, 1, 4, 16);
}

// A buffer of two gigabytes could rightly be allocated and filled.
static int64_t any_size(void) {
    int64_t size = any_offset();
    return size > 1 << 20 && size <= INT_MAX ? size % 100000 : size;
}

static bool favours_denormals;

static double any_real(void) {
    if (favours_denormals && one_in(2)) return PICK(double, 1e-42, -1e-41, 1e-310);
    if (!one_in(10)) return one_in(3) ? small() : below(2400) / 1000.0 - 1.2;
    return PICK(double, NAN, INFINITY, -INFINITY, FLT_MAX, -FLT_MAX, DBL_MAX, 1e-42, -0.0, 1e-7, 1e9, -1e9, 65536, -1);
}

// Which enumerants tend to suit a parameter, by the name of its function and its own.
static struct Hint {
    const char *function, *parameter, *enumerants;
    int count;
    GLenum values[MOST_CHOICES];
} hints[] = {
#define HINT(a, b, c) {.function = a, .parameter = b, .enumerants = c}
    HINT("Draw(Arr|Ele|Ran|Tra)|Begin", "mode|Mode", "^(POINTS|LINES?|TRIANGLES?|QUADS?|POLYGON|PATCHES)(_(LOOP|STRIP|FAN|ADJACENCY))*$"),
    HINT("Elements", "type", "^UNSIGNED_(BYTE|SHORT|INT)$"),
    HINT("P[1-4]ui", "type", "INT_(2_10_10_10|10F_11F_11F)_REV"),
    HINT("", "type", "^((UNSIGNED_)?(BYTE|SHORT|INT)(_[0-9].*)?|(HALF_)?FLOAT(_32.*)?|DOUBLE|FIXED|BITMAP|[234]_BYTES|COLOR|DEPTH|STENCIL|[234]D.*|(VERTEX|TESS_CONTROL|TESS_EVALUATION|GEOMETRY|FRAGMENT|COMPUTE)_SHADER)$"),
    HINT("Compressed", "[fF]ormat", "^COMPRESSED_.*(RGTC|BPTC|ETC2|EAC|ASTC_(5x4|8x5|12x12))"),
    HINT("", "internal[fF]ormat", "^(S?R(G|GB|GBA)?[0-9].*|RGBA?|DEPTH(_COMPONENT|[0-9]).*|STENCIL_INDEX8|(S?LUMINANCE|ALPHA|INTENSITY)[0-9].*|COMPRESSED_.*(RGTC|BPTC|ETC2|ASTC_8x5).*)$"),
    HINT("BindImage", "format", "^(R|RG|RGBA)(8|16|32)(F|I|UI)?$"),
    HINT("", "format", "^((RED|RG|RGBA?|BGRA?)(_INTEGER)?|ALPHA|LUMINANCE(_ALPHA)?|DEPTH_(COMPONENT|STENCIL)|(STENCIL|COLOR)_INDEX|.*V[234]F)$"),
    HINT("", "attachment|^buf|^src$", "^(COLOR_ATTACHMENT[0-2]|(DEPTH|STENCIL|DEPTH_STENCIL)(_ATTACHMENT)?|COLOR|BACK(_LEFT)?|FRONT)$"),
    HINT("CopyImage", "Target", "^(RENDERBUFFER|TEXTURE_([123]D|RECTANGLE|CUBE_MAP|2D_MULTISAMPLE)(_ARRAY)?)$"),
    HINT("", "programInterface", "^(UNIFORM|(UNIFORM|SHADER_STORAGE)_BLOCK|PROGRAM_(IN|OUT)PUT|TRANSFORM_FEEDBACK_(VARYING|BUFFER)|BUFFER_VARIABLE|ATOMIC_COUNTER_BUFFER|VERTEX_SUBROUTINE.*)$"),
    HINT("", "props", "^(NAME_LENGTH|TYPE|ARRAY_SIZE|OFFSET|LOCATION|ACTIVE_VARIABLES|REFERENCED_BY_.*|TOP_LEVEL_.*|.*COMPATIBLE_SUBROUTINES)$"),
    HINT("ProgramStage|Subroutine", "pname", "SUBROUTINE"),
    HINT("ProgramPipeline", "pname", "^(ACTIVE_PROGRAM|VALIDATE_STATUS|INFO_LOG_LENGTH|.*_SHADER)$"),
    HINT("ablei$|Enabledi$|i_v$", "target", "^(BLEND|SCISSOR_(TEST|BOX)|VIEWPORT|DEPTH_RANGE|.*_BUFFER_(BINDING|START))$"),
    HINT("Patch", "pname", "^PATCH_"),
    HINT("ProgramInterface", "pname", "^(ACTIVE_RESOURCES|MAX_NAME_LENGTH|MAX_NUM_ACTIVE_VARIABLES)$"),
    HINT("FramebufferParameter", "pname", "^FRAMEBUFFER_DEFAULT_"),
    HINT("QueryObject|QueryBuffer", "pname", "^QUERY_(RESULT|TARGET)"),
    HINT("Internalformat", "target", "^(RENDERBUFFER|TEXTURE_([123]D|BUFFER|CUBE_MAP|2D_MULTISAMPLE)(_ARRAY)?)$"),
    HINT("Internalformat", "pname", "^(INTERNALFORMAT_|IMAGE_|MAX_(WIDTH|LAYERS|COMBINED_DIM)|TEXTURE_COMPRESSED|VIEW_COMPAT|SAMPLES$)"),
    HINT("Conditional", "mode", "^QUERY_.*WAIT"),
    HINT("BlendEquation", "mode", "^(FUNC_.*|MIN|MAX|(MULTIPLY|SOFTLIGHT|HSL_HUE)_KHR)$"),
    HINT("TexEnv", "target", "^(TEXTURE_ENV|TEXTURE_FILTER_CONTROL|POINT_SPRITE)$"),
    HINT("MultiTexCoord|ActiveTexture", "", "^TEXTURE[0-9]$"),
    HINT("", "textarget", "^TEXTURE_([123]D|RECTANGLE|CUBE_MAP_POSITIVE_X|2D_MULTISAMPLE)$"),
    HINT("Framebuffer|Renderbuffer", "target", "^((READ_|DRAW_)?FRAME|RENDER)BUFFER$"),
    HINT("Tex|Mipmap", "target", "^(PROXY_TEXTURE_2D|TEXTURE_([123]D|RECTANGLE|CUBE_MAP(_POS.*|_NEG.*)?|BUFFER|2D_MULTISAMPLE)(_ARRAY)?)$"),
    HINT("Buffer", "[tT]arget", "^(ARRAY|ELEMENT_ARRAY|PIXEL_.*PACK|UNIFORM|TEXTURE|COPY_.*|TRANSFORM_FEEDBACK|DRAW_INDIRECT|PARAMETER|QUERY|SHADER_STORAGE|ATOMIC_COUNTER)_BUFFER$"),
    HINT("Quer", "target", "SAMPLES_PASSED|PRIMITIVES_(GENERATED|WRITTEN)$|TIME_ELAPSED|TIMESTAMP|_SUBMITTED$|^(VERTEX|TESS_.*|GEOMETRY)_SHADER_(INVOCATIONS|PATCHES)$|^CLIPPING_|FEEDBACK_(STREAM_)?OVERFLOW$"),
    HINT("Map", "target", "^MAP[12]_"),
    HINT("", "usage|access", "_(DRAW|COPY)$|^(READ|WRITE)_(ONLY|WRITE)$"),
    HINT("", "face", "^(FRONT|BACK|FRONT_AND_BACK)$"),
    HINT("", "light|plane|coord", "^(LIGHT[0-7]|CLIP_PLANE[0-5]|[STRQ])$"),
    HINT("", "[fF]actor|^(src|dst)", "^(ONE_MINUS_)?(SRC1?|DST|CONSTANT)_(COLOR|ALPHA)"),
    HINT("", "func|fail|pass|filter", "^(NEVER|LESS|[LG]?EQUAL|GREATER|ALWAYS|KEEP|REPLACE|(IN|DE)CR(_WRAP)?|INVERT|NEAREST|LINEAR)$"),
    HINT("Light|Material|Fog", "pname", "^(AMBIENT|DIFFUSE|SPECULAR|EMISSION|SHININESS|POSITION|SPOT_|LIGHT_MODEL_|FOG_)|_ATTENUATION"),
    HINT("PixelStore", "pname", "PACK_"),
    HINT("Tex|Sampler", "pname", "^(TEXTURE_|GENERATE_MIPMAP|DEPTH(_STENCIL)?_TEXTURE_MODE|COMBINE_|SRC[0-2]_|OPERAND|COORD_REPLACE)"),
    HINT("", "^params?$", "NEAREST|LINEAR|CLAMP|REPEAT|^(RED|ALPHA|STENCIL_INDEX|COMPARE_REF.*|MODULATE|DECAL|BLEND|COMBINE|DOT3.*|EXP2?|.*_MAP)$"),
    HINT("", "", ""),
};

// An EXTENT measures the program's pixels, and a SIDE the library's.
enum Kind { ENUMERANT, PARAMETER, INTEGER, AMOUNT, INSTANCES, EXTENT, SIDE, OFFSET, BYTES, BITS, BOOLEAN, FLOAT, DOUBLE, SYNC, NOTHING, GROUP_COUNTS, ARRAY, TEXT, TEXTS, ADDRESS, ADDRESSES, OUTPUT };

struct Chooser {
    enum Kind kind, element;
    const struct Hint *hint;
    // For an ADDRESS, the buffer binding that makes it an offset, and whether it is written to.
    GLenum binding;
    bool written;
    int element_size;
};

static struct {
    char *output, *input;
    // Indexed by the kind of the elements.
    char *arrays[NOTHING];
    float *vertices;
    GLushort *indices;
    const char *texts[POOL];
    const void *addresses[POOL], *offsets[POOL];
    _Atomic GLsync sync;
} memory;

static enum Kind scalar_kind(const struct Function *function, const struct Parameter *parameter) {
    const char *type = parameter->type, *name = parameter->name;
    bool has_pixels = matches(function->name, "Pixels|Bitmap$|Image[123]D$|SubImage$");
    if (!strcmp(type, "GLenum") || matches(name, "^internal[fF]ormat$")) return ENUMERANT;
    if (matches(type, "^GL(float|clampf)$")) return matches(function->name, "PixelStore") ? NOTHING : FLOAT;
    if (matches(type, "^GL(double|clampd)$")) return DOUBLE;
    if (matches(type, "PROC")) return NOTHING;
    if (!strcmp(type, "GLsync")) return SYNC;
    if (!strcmp(type, "GLboolean")) return BOOLEAN;
    if (!strcmp(type, "GLbitfield")) return BITS;
    if (matches(function->name, "DispatchComputeIndirect")) return GROUP_COUNTS;
    if (matches(name, "^num_groups")) return INSTANCES;
    if (!strcmp(type, "GLintptr")) return OFFSET;
    if (!strcmp(type, "GLsizeiptr")) return BYTES;
    if (matches(function->name, "Instanced") && matches(name, "(instance|prim)count")) return INSTANCES;
    if (matches(name, "^(n|.*[cC]ount|range|length|bufSize|mapsize|[uv]?order|[ij][12]|imageSize)$")) return AMOUNT;
    if (matches(function->name, "PixelStore|(Select|Feedback)Buffer")) return AMOUNT;
    if (matches(name, "^(width|height|depth)$") && matches(function->name, "Storage|Multisample|Copy")) return SIDE;
    if (matches(name, "^(width|height|depth)$") && has_pixels) return EXTENT;
    if (matches(name, "stride") && matches(function->name, "Map[12]|Pointer$|Interleaved")) return AMOUNT;
    return matches(name, "^params?$") ? PARAMETER : INTEGER;
}

static GLenum binding_behind(const struct Function *function, const struct Parameter *parameter) {
    if (matches(function->name, "Pointer$|Interleaved")) return GL_ARRAY_BUFFER_BINDING;
    if (!strcmp(parameter->name, "indirect")) return GL_DRAW_INDIRECT_BUFFER_BINDING;
    if (matches(function->name, "Elements")) return GL_ELEMENT_ARRAY_BUFFER_BINDING;
    if (!matches(function->name, "Pixels|Image") || matches(function->name, "ClearTex")) return 0;
    return parameter->constant ? GL_PIXEL_UNPACK_BUFFER_BINDING : GL_PIXEL_PACK_BUFFER_BINDING;
}

static struct Chooser make_chooser(const struct Function *function, const struct Parameter *parameter) {
    struct Chooser chooser = {.kind = scalar_kind(function, parameter), .hint = hints, .written = !parameter->constant};
    while (!matches(function->name, chooser.hint->function) || !matches(parameter->name, chooser.hint->parameter))
        chooser.hint++;
    if (!parameter->stars) return chooser;
    chooser.element = chooser.kind;
    chooser.element_size = chooser.kind == DOUBLE || chooser.kind == OFFSET || chooser.kind == BYTES ? 8 : 4;
    chooser.binding = binding_behind(function, parameter);
    if (parameter->stars == 1 && !strcmp(parameter->type, "void")) {
        chooser.kind = ADDRESS;
    } else if (!parameter->constant) {
        chooser.kind = OUTPUT;
    } else if (matches(parameter->type, "^GLchar")) {
        chooser.kind = parameter->stars == 1 ? TEXT : TEXTS;
    } else {
        chooser.kind = parameter->stars == 1 ? ARRAY : ADDRESSES;
    }
    return chooser;
}

static GLenum any_enumerant(const struct Hint *hint) {
    if (one_in(12)) hint = &hints[below(COUNT(hints))];
    return one_in(40) ? (GLenum)any_integer() : hint->values[below(hint->count)];
}

static uint64_t bits_of(const void *value, size_t size) {
    uint64_t bits = 0;
    memcpy(&bits, value, size);
    return bits;
}

static bool is_bound(GLenum binding) {
    GLint buffer = 0;
    if (binding) glGetIntegerv(binding, &buffer);
    return buffer;
}

// Whatever else a buffer holds would be read as billions of instances.
static void bind_small_commands(void) {
    GLuint buffer, words[60];
    for (int i = 0; i < COUNT(words); i++) words[i] = below(7);
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, buffer);
    glBufferData(GL_DRAW_INDIRECT_BUFFER, sizeof words, words, GL_STATIC_DRAW);
    glBindBuffer(GL_PARAMETER_BUFFER, buffer);
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, buffer);
}

static uint64_t choose(const struct Chooser *chooser) {
    switch (chooser->kind) {
    case ENUMERANT: return any_enumerant(chooser->hint);
    case PARAMETER: return one_in(2) ? any_enumerant(chooser->hint) : any_integer();
    case INTEGER: return any_integer();
    case AMOUNT: return any_count();
    case INSTANCES: return below(6) - 1;
    case EXTENT: return one_in(40) ? PICK(int, -1, 16385) : one_in(40) ? below(MOST_ELEMENTS) : small();
    case SIDE: return one_in(20) ? (uint64_t)PICK(int, INT_MAX, INT_MIN) : choose(&(struct Chooser){.kind = EXTENT});
    case OFFSET: return any_offset();
    case BYTES: return any_size();
    case BITS: return one_in(20) ? (int)random_bits() : one_in(2) ? PICK(int, 0x4000, 0x4500, 0x100, 0x400, 0xFFFFF) : small();
    case BOOLEAN: return below(2);
    case FLOAT: return bits_of(&(float){any_real()}, 4);
    case DOUBLE: return bits_of(&(double){any_real()}, 8);
    case SYNC: return one_in(4) ? (uintptr_t)any_offset() : (uintptr_t)memory.sync;
    case NOTHING: return 0;
    case GROUP_COUNTS: return bind_small_commands(), any_offset();
    case ARRAY: return (uintptr_t)(memory.arrays[chooser->element] + below(POOL / 4) * chooser->element_size);
    case TEXT: return (uintptr_t)memory.texts[below(POOL)];
    case TEXTS: return (uintptr_t)&memory.texts[below(POOL / 2)];
    case ADDRESSES: return (uintptr_t)((is_bound(chooser->binding) ? memory.offsets : memory.addresses) + below(POOL / 2));
    case OUTPUT: return (uintptr_t)memory.output;
    case ADDRESS:
        if (chooser->binding == GL_DRAW_INDIRECT_BUFFER_BINDING) bind_small_commands();
        if (is_bound(chooser->binding)) return one_in(2) ? 0 : any_offset();
        if (chooser->binding == GL_ARRAY_BUFFER_BINDING && is_under_valgrind()) return 0;
        return (uintptr_t)(chooser->written ? memory.output + below(4) : memory.addresses[below(POOL)]);
    }
    abort();
}

static void prepare_arguments(void) {
    for (struct Hint *hint = hints; hint < hints + COUNT(hints); hint++)
        for (int i = 0; i < catalog.enumerant_count && hint->count < MOST_CHOICES; i++)
            if (matches(catalog.enumerants[i].name, hint->enumerants)) hint->values[hint->count++] = catalog.enumerants[i].value;

    // A client array is valid for any index, before its start as well as after.
    size_t reach = (size_t)1 << (is_under_valgrind() ? 33 : 42);
    memory.input = (char *)reserve(2 * reach, PROT_READ) + reach;
    memory.output = reserve((size_t)1 << 33, PROT_READ | PROT_WRITE);
    mprotect(memory.input, 8 * POOL, PROT_READ | PROT_WRITE);
    memory.vertices = (float *)memory.input;
    memory.indices = (GLushort *)(memory.vertices + POOL);
    for (enum Kind kind = 0; kind < NOTHING; kind++) {
        int size = kind == DOUBLE || kind == OFFSET || kind == BYTES ? 8 : 4;
        memory.arrays[kind] = reserve(1 << 24, PROT_READ | PROT_WRITE);
        for (int i = 0; i < POOL; i++) {
            uint64_t value = choose(&(struct Chooser){.kind = kind, .hint = &hints[one_in(2) ? 8 : below(COUNT(hints))]});
            memcpy(memory.arrays[kind] + i * size, &value, size);
        }
    }
    static char words[][MOST_ELEMENTS] = {"", "i", "f", "v", "plane", "offsets[3]", "offsets[99999999999]", "Block", "position",
                                          "color", "gl_Position", "[", "\xff\xfe", "void main() { gl_Position = vec4(1); }"};
    for (int i = 0; i < POOL; i++) {
        memory.vertices[i] = one_in(3) ? any_real() : below(2400) / 1000.0 - 1.2;
        memory.indices[i] = one_in(200) ? any_integer() : small();
        memory.texts[i] = one_in(3) ? SHADERS[below(COUNT(SHADERS))] : words[below(COUNT(words))];
        memory.addresses[i] = one_in(2) ? (void *)(memory.vertices + below(POOL / 2)) : memory.indices + 2 * below(POOL / 4);
        memory.offsets[i] = (void *)any_offset();
    }
}
