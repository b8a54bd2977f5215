// The same calls give the same bits: on any back end, CPU and number of threads, in any floating-point
// mode and locale. After a deliberate change to what is drawn, run c_tests/renew-hashes.

#define _GNU_SOURCE
#include <locale.h>

#include "check.h"
#include "host.h"
#include "same_bits/scenes.h"

typedef uint64_t Hashes[COUNT(SCENES)];

// Draws every scene in a child process, after `prepare` has had its way with that.
static void draw_scenes(Hashes hashes, void (*prepare)(int), int variant) {
    uint64_t *found = mmap(NULL, sizeof(Hashes), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    IN_CHILD {
        prepare_numbers();
        if (prepare) prepare(variant);
        FloatMode mode = float_mode();
        for (int i = 0; i < COUNT(SCENES); i++) {
            static GLubyte picture[WIDTH * HEIGHT * 4];
            VertiglContext *context = vertiglCreateContext(WIDTH, HEIGHT, SCENES[i].flags, NULL);
            vertiglMakeCurrent(context);
            SCENES[i].draw();
            CHECK_MESSAGE(!glGetError(), "%s raises an error", SCENES[i].name);
            CHECK(vertiglReadImage(picture, sizeof picture));
            int edges = 0;
            for (int at = 4; at < COUNT(picture); at += 4) edges += memcmp(picture + at, picture + at - 4, 3) != 0;
            CHECK_MESSAGE(edges > WIDTH * HEIGHT / 4, "%s is too plain to prove much", SCENES[i].name);
            found[i] = hash_bytes(0, picture, sizeof picture);
            if (getenv("SAVE_SCENES")) {
                char path[4096];
                snprintf(path, sizeof path, "%s/%s.png", getenv("SAVE_SCENES"), SCENES[i].name);
                vertiglSavePng(path);
            }
            vertiglDestroyContext(context);
        }
        CHECK_EQ(float_mode(), mode);
    }
    memcpy(hashes, found, sizeof(Hashes));
    munmap(found, sizeof(Hashes));
}

static const uint64_t *usual_hashes(void) {
    static Hashes hashes;
    if (!hashes[0]) draw_scenes(hashes, NULL, 0);
    return hashes;
}

static void check_same(void (*prepare)(int), int variant) {
    Hashes hashes;
    draw_scenes(hashes, prepare, variant);
    for (int i = 0; i < COUNT(SCENES); i++)
        CHECK_MESSAGE(hashes[i] == usual_hashes()[i], "%s differs in variant %d", SCENES[i].name, variant);
}

TEST(on_any_number_of_threads) {
    check_same(ask_for_threads, 1);
    check_same(ask_for_threads, 7);
}

static void set_other_back_end(int is_portable) { setenv("VERTIGL_BACKEND", is_portable ? "" : "portable", true); }

TEST(on_both_back_ends) {
    const char *asked = getenv("VERTIGL_BACKEND");
    check_same(set_other_back_end, asked && !strcmp(asked, "portable"));
}

static void set_hostile_mode(int variant) { set_float_mode(hostile_float_mode(variant)); }

TEST(in_any_floating_point_mode) {
    for (int variant = 0; variant < 3; variant++) check_same(set_hostile_mode, variant);
}

// Turkish has a decimal comma, and its capital of i is not I.
static void set_turkish(int variant) {
    (void)variant;
    char folder[] = "/tmp/vertigl-locale-XXXXXX", command[100];
    setenv("LOCPATH", mkdtemp(folder), true);
    snprintf(command, sizeof command, "localedef -i tr_TR -f ISO-8859-9 %s/tr", folder);
    CHECK_EQ(system(command), 0);
    setenv("LC_ALL", "tr", true);
    CHECK(setlocale(LC_ALL, ""));
    CHECK_STRING(localeconv()->decimal_point, ",");
    snprintf(command, sizeof command, "rm -r %s", folder);
    CHECK_EQ(system(command), 0);
}

TEST(in_any_locale) { check_same(set_turkish, 0); }

TEST(as_committed) {
    char path[4096], wanted[1000] = "", found[1000] = "";
    snprintf(path, sizeof path, "%.*s/image_hashes.txt", (int)strlen(__FILE__) - 2, __FILE__);
    for (int i = 0; i < COUNT(SCENES); i++)
        sprintf(found + strlen(found), "%016llx %s\n", (unsigned long long)usual_hashes()[i], SCENES[i].name);
    bool renews = getenv("RENEW_HASHES") && !harness.failed_checks;
    FILE *file = fopen(path, renews ? "w" : "r");
    if (!CHECK_MESSAGE(file, "cannot open %s", path)) return;
    if (renews) fputs(found, file);
    else CHECK_MESSAGE(fread(wanted, 1, sizeof wanted - 1, file) && !strcmp(found, wanted),
                       "if this change of pictures is meant, run c_tests/renew-hashes. They were\n%sand are\n%s", wanted, found);
    fclose(file);
}
