// Every function that vertigl.h declares, and every enumerant, as Khronos's headers describe them.

#include <ctype.h>
#include <regex.h>
#include <stdint.h>

enum { MOST_FUNCTIONS = 2000, MOST_PARAMETERS = 16, MOST_ENUMERANTS = 8000 };

struct Parameter {
    // Without `const` and stars.
    char type[32], name[40];
    int stars;
    bool constant;
};

struct Function {
    char name[64];
    void *address;
    int parameter_count;
    struct Parameter parameters[MOST_PARAMETERS];
};

static struct {
    struct Function functions[MOST_FUNCTIONS];
    struct {
        char name[80];
        GLenum value;
    } enumerants[MOST_ENUMERANTS];
    int function_count, enumerant_count;
} catalog;

static bool matches(const char *text, const char *pattern) {
    static struct {
        const char *pattern;
        regex_t compiled;
    } cache[256];
    int slot = 0;
    while (cache[slot].pattern && cache[slot].pattern != pattern) slot++;
    if (!cache[slot].pattern && regcomp(&cache[slot].compiled, pattern, REG_EXTENDED | REG_NOSUB)) abort();
    cache[slot].pattern = pattern;
    return !regexec(&cache[slot].compiled, text, 0, NULL, 0);
}

static char *read_text(const char *path) {
    FILE *file = fopen(path, "r");
    char *text = NULL;
    size_t size = 0;
    if (!CHECK_MESSAGE(file && getdelim(&text, &size, 0, file) > 0, "cannot read %s", path)) exit(1);
    fclose(file);
    return text;
}

static void parse_parameter(char *text, struct Parameter *parameter) {
    for (const char *c = text; *c; c++) parameter->stars += *c == '*' || *c == '[';
    char *rest;
    for (char *word = strtok_r(text, " \t\n*[]", &rest); word; word = strtok_r(NULL, " \t\n*[]", &rest)) {
        if (!strcmp(word, "const")) {
            parameter->constant = true;
        } else if (!*parameter->type) {
            snprintf(parameter->type, sizeof parameter->type, "%s", strcmp(word, "GLvoid") ? word : "void");
        } else if (!*parameter->name) {
            snprintf(parameter->name, sizeof parameter->name, "%s", word);
        }
    }
}

// `text` starts at a function's name.
static void add_function(const char *text, const char *own_header) {
    char name[60], list[1000], declared[64];
    if (sscanf(text, "%59[A-Za-z0-9_] (%999[^)]", name, list) != 2) return;
    snprintf(declared, sizeof declared, "%s(", name);
    if (!strstr(own_header, declared)) return;
    for (int i = 0; i < catalog.function_count; i++)
        if (!strcmp(catalog.functions[i].name, name)) return;

    struct Function *function = &catalog.functions[catalog.function_count++];
    strcpy(function->name, name);
    function->address = vertiglGetProcAddress(name);
    char *rest;
    for (char *part = strtok_r(list, ",", &rest); part; part = strtok_r(NULL, ",", &rest)) {
        struct Parameter parameter = {0};
        parse_parameter(part, &parameter);
        if (*parameter.name) function->parameters[function->parameter_count++] = parameter;
    }
}

static void add_enumerant(const char *text) {
    char name[80];
    unsigned value;
    if (sscanf(text, "#define GL_%79s 0x%x", name, &value) != 2) return;
    if (matches(name, "_(ARB|EXT|NV|NVX|ATI|AMD|SGI|SGIS|SGIX|APPLE|IBM|INTEL|MESA|OES|SUN|PGI|HP|BIT)$")) return;
    strcpy(catalog.enumerants[catalog.enumerant_count].name, name);
    catalog.enumerants[catalog.enumerant_count++].value = value;
}

static void load_catalog(void) {
    if (catalog.function_count) return;
    char path[4096];
    snprintf(path, sizeof path, "%.*s../../include/vertigl.h", (int)(sizeof __FILE__ - sizeof "catalog.h"), __FILE__);
    char *own_header = read_text(path);
    const char *headers[] = {"/usr/include/GL/gl.h", "/usr/include/GL/glext.h"};
    for (int i = 0; i < COUNT(headers); i++) {
        char *text = read_text(headers[i]), line[1200];
        for (const char *start = text; (start = strchr(start, '\n')); ) {
            // A copy, since sscanf measures all of its input.
            snprintf(line, sizeof line, "%.1199s", ++start);
            if (!strncmp(line, "GLAPI ", 6)) add_function(strstr(line, "APIENTRY ") + 9, own_header);
            if (!strncmp(line, "#define GL_", 11)) add_enumerant(line);
        }
        free(text);
    }
    free(own_header);
}
