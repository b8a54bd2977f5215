// Compute shaders: the numbering of invocations, shared memory, barriers, atomics, limits and errors.

#define _GNU_SOURCE
#include "check.h"
#include "host.h"
#include "storage.h"

#define CORE_TEST(name) TEST_IN(name, VERTIGL_CORE)

// These two come first, since a process reads the limit once.
CORE_TEST(an_endless_shader_is_stopped_and_spoils_only_its_dispatch) {
    IN_CHILD {
        setenv("VERTIGL_LOOP_LIMIT", "100000", true);
        GLuint buffer = bind_words(0, 1, NULL);
        use_compute("layout(local_size_x = 32) in; layout(location = 0) uniform uint end;\n"
                    "void main() { uint n = 0; for (uint i = 0; i != end; i += 2) { n++; barrier(); } a[0] = n; }");
        int saved = listen_to_stderr();
        glUniform1ui(0, 1);
        glDispatchCompute(300, 1, 1);
        glUniform1ui(0, 2000);
        glDispatchCompute(1, 1, 1);
        CHECK_WORDS(buffer, 1, 1000);
        glFinish();
        CHECK(strstr(stop_listening(saved), "stopped"));
    }
}

CORE_TEST(a_group_may_wait_for_an_earlier_one) {
    IN_CHILD {
        // A busy machine may keep the earlier group's thread from running for long.
        setenv("VERTIGL_LOOP_LIMIT", "2000000000", true);
        GLuint buffer = bind_words(0, 501, (GLuint[501]){1});
        use_compute("layout(local_size_x = 8) in;\n"
                    "void main() { uint g = gl_WorkGroupID.x; while (a[g] == 0) {} memoryBarrier(); a[g + 1] = a[g] + 1; }");
        glDispatchCompute(500, 1, 1);
        CHECK_WORDS(buffer, 501, i + 1);
    }
}

// Between them they fill vectors in every way: from several groups, exactly, and with lanes to spare.
static const GLuint SHAPES[][3] = {{1, 1, 1}, {3, 1, 1}, {2, 3, 1}, {1, 1, 7}, {8, 1, 1}, {4, 4, 2}, {16, 3, 1}, {5, 3, 3}, {6, 4, 1}};

static void check_numbering(const GLuint size[3], const GLuint groups[3], const char *extra) {
    use_compute("layout(local_size_x = %u, local_size_y = %u, local_size_z = %u) in; shared uint s;\n"
                "uint pack(uvec3 v) { return v.x + 1000 * v.y + 1000000 * v.z; }\n"
                "void main() { %s uvec3 all = gl_NumWorkGroups * gl_WorkGroupSize, id = gl_GlobalInvocationID;\n"
                "  uint at = 3 * (id.x + all.x * (id.y + all.y * id.z));\n"
                "  a[at] += pack(gl_WorkGroupID); a[at + 1] += pack(gl_LocalInvocationID); a[at + 2] += gl_LocalInvocationIndex + 1; }",
                size[0], size[1], size[2], extra);
    GLuint width = size[0] * groups[0], height = size[1] * groups[1], count = width * height * size[2] * groups[2];
    GLuint buffer = bind_words(0, 3 * count + 300, NULL), *expected = calloc(3 * count + 300, sizeof *expected);
    for (GLuint i = 0; i < count; i++) {
        GLuint x = i % width, y = i / width % height, z = i / width / height;
        expected[3 * i] = x / size[0] + y / size[1] * 1000 + z / size[2] * 1000000;
        x %= size[0], y %= size[1], z %= size[2];
        expected[3 * i + 1] = x + y * 1000 + z * 1000000;
        expected[3 * i + 2] = x + size[0] * (y + size[1] * z) + 1;
    }
    glDispatchCompute(groups[0], groups[1], groups[2]);
    CHECK_WORDS(buffer, 3 * count + 300, expected[i]);
    free(expected);
}

CORE_TEST(every_invocation_runs_once_with_its_own_numbers) {
    for (int i = 0; i < COUNT(SHAPES); i++) {
        check_numbering(SHAPES[i], (GLuint[]){1, 1, 1}, "");
        check_numbering(SHAPES[i], (GLuint[]){13, 9, 7}, "");
        check_numbering(SHAPES[i], (GLuint[]){1, 3, 5}, "s = 1; barrier(); if (s != 1) return;");
    }
}

CORE_TEST(the_most_groups_along_each_axis_all_run) {
    use_compute("layout(local_size_x = 1) in; void main() { uvec3 id = gl_WorkGroupID; atomicAdd(a[0], id.x + id.y + id.z); }");
    for (int axis = 0; axis < 3; axis++) {
        GLint most = 0;
        glGetIntegeri_v(GL_MAX_COMPUTE_WORK_GROUP_COUNT, axis, &most);
        CHECK(most >= 65535);
        GLuint buffer = bind_words(0, 1, NULL), counts[3] = {1, 1, 1};
        counts[axis] = most;
        glDispatchCompute(counts[0], counts[1], counts[2]);
        CHECK_WORDS(buffer, 1, (uint64_t)most * (most - 1) / 2);
        counts[axis]++;
        CHECK_ERROR(glDispatchCompute(counts[0], counts[1], counts[2]), GL_INVALID_VALUE);
    }
}

CORE_TEST(barriers_in_a_loop_make_prefix_sums) {
    const GLuint sizes[] = {5, 8, 9, 100, 1024};
    for (int shape = 0; shape < COUNT(sizes); shape++) {
        GLuint size = sizes[shape], buffer = bind_words(0, 5 * size, NULL);
        use_compute("layout(local_size_x = %u) in; shared uint sums[gl_WorkGroupSize.x];\n"
                    "void main() { uint i = gl_LocalInvocationIndex; sums[i] = i + gl_WorkGroupID.x;\n"
                    "  for (uint step = 1; step < gl_WorkGroupSize.x; step *= 2) {\n"
                    "    barrier(); uint before = i >= step ? sums[i - step] : 0; barrier(); sums[i] += before; }\n"
                    "  a[gl_GlobalInvocationID.x] = sums[i]; }", size);
        glDispatchCompute(5, 1, 1);
        CHECK_WORDS(buffer, 5 * size, i % size * (i % size + 1) / 2 + (i % size + 1) * (i / size));
    }
}

CORE_TEST(a_barrier_that_only_some_reach_holds_up_nothing) {
    GLuint buffer = bind_words(0, 64, NULL);
    use_compute("layout(local_size_x = 64) in;\n"
                "void main() { uint i = gl_LocalInvocationIndex; if (i >= 21) return; b[0] = 1; barrier(); a[i] = i; }");
    glDispatchCompute(1, 1, 1);
    CHECK_WORDS(buffer, 64, i < 21 ? i : 0);
}

CORE_TEST(shared_memory_starts_as_zeros_and_keeps_wild_indices_inside) {
    GLuint buffer = bind_words(0, 600, NULL);
    use_compute("layout(local_size_x = 20) in; shared uint counts[4], spare[2]; shared uvec4 rows[3];\n"
                "void main() { uint i = gl_LocalInvocationIndex, wild = (i + 4) * 100003;\n"
                "  atomicAdd(counts[i %% 4], i); rows[wild] = uvec4(7); atomicAdd(spare[wild], 1); b[0] = rows[wild].y;\n"
                "  barrier(); a[gl_GlobalInvocationID.x] = counts[i %% 4]; }");
    glDispatchCompute(30, 1, 1);
    CHECK_WORDS(buffer, 600, 40 + i % 4 * 5);
}

CORE_TEST(atomics_hand_out_each_number_once) {
    enum { TOTAL = 700 * 37 };
    GLuint seen = bind_words(0, 2 * TOTAL, NULL), extremes = bind_words(1, 5, (GLuint[]){0, -1, 0, 0, 0});
    GLuint counters = new_buffer(GL_ATOMIC_COUNTER_BUFFER, 12, (GLuint[]){0, 0, TOTAL});
    glBindBufferRange(GL_ATOMIC_COUNTER_BUFFER, 2, counters, 4, 8);
    use_compute("layout(local_size_x = 37) in; layout(binding = 2) uniform atomic_uint up, down;\n"
                "void main() { uint i = gl_GlobalInvocationID.x;\n"
                "  atomicAdd(a[2 * atomicCounterIncrement(up)], 1); atomicAdd(a[2 * atomicCounterDecrement(down) + 1], 1);\n"
                "  atomicMax(b[0], i); atomicMin(b[1], i + 5); atomicOr(b[2], 1u << i %% 30);\n"
                "  uint old; do old = b[3]; while (atomicCompSwap(b[3], old, old + 2) != old); }");
    glDispatchCompute(700, 1, 1);
    CHECK_WORDS(seen, 2 * TOTAL, 1);
    CHECK_WORDS(counters, 3, i == 1 ? TOTAL : 0);
    CHECK_WORDS(extremes, 5, ((GLuint[]){TOTAL - 1, 5, (1 << 30) - 1, 2 * TOTAL, 0})[i]);
}

CORE_TEST(spare_lanes_take_nothing_from_a_queue_of_work) {
    GLuint done = bind_words(0, 1001, NULL), next = bind_words(1, 1, NULL);
    use_compute("layout(local_size_x = 3) in; void main() { for (uint i; (i = atomicAdd(b[0], 1)) < 1000;) a[i] += i; }");
    int saved = listen_to_stderr();
    glDispatchCompute(1, 1, 1);
    CHECK_WORDS(done, 1001, i % 1000);
    CHECK_WORDS(next, 1, 1003);
    CHECK_STRING(stop_listening(saved), "");
}

// Equal, consecutive, evenly spaced and scattered addresses each have their own code.
CORE_TEST(nothing_outside_the_bound_range_is_read_or_written) {
    const char *const types[] = {"uint", "uvec2", "uvec3", "uvec4"};
    const char *const indices[] = {"n", "gl_WorkGroupID.x", "n + b[200]", "n ^ 5", "n - 3", "n * 0x01000001"};
    for (int words = 1; words <= 4; words++) {
        for (int form = 0; form < COUNT(indices); form++) {
            enum { FIRST = 16, ELEMENTS = 13, ALL = 300 };
            GLuint stride = words == 3 ? 4 : words, given[ALL], expected[ALL], loaded[ALL] = {0};
            for (int i = 0; i < ALL; i++) given[i] = expected[i] = 1000 + i;
            GLuint source = bind_words(2, ALL, given), target = bind_words(3, ALL, given), sums = bind_words(0, ALL, NULL);
            glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 2, source, 4 * FIRST, 4 * stride * ELEMENTS);
            glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 3, target, 4 * FIRST, 4 * stride * ELEMENTS);
            use_compute("#define T %s\nlayout(local_size_x = 8) in; layout(std430, binding = 2) buffer S { T source[]; };\n"
                        "layout(std430, binding = 3) buffer D { T target[]; };\n"
                        "void main() { uint n = gl_GlobalInvocationID.x, i = %s;\n"
                        "  T value = source[i]; a[n] = value.%c; target[i] = T(source.length()); }",
                        types[words - 1], indices[form], "xyzw"[words - 1]);
            for (GLuint n = 0; n < 160; n++) {
                GLuint i = (GLuint[]){n, n / 8, n, n ^ 5, n - 3, n * 0x01000001}[form], at = i * stride * 4 / 4;
                if (at >= stride * ELEMENTS) continue;
                loaded[n] = 1000 + FIRST + at + words - 1;
                for (int word = 0; word < words; word++) expected[FIRST + at + word] = ELEMENTS;
            }
            glDispatchCompute(20, 1, 1);
            CHECK_WORDS(sums, ALL, loaded[i]);
            CHECK_WORDS(target, ALL, expected[i]);
        }
    }
}

CORE_TEST(a_range_ends_with_its_buffer_and_an_empty_binding_has_nothing) {
    GLuint buffer = bind_words(0, 64, NULL);
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, buffer, 0, 256);
    glBufferData(GL_SHADER_STORAGE_BUFFER, 22, NULL, GL_STATIC_DRAW);
    use_compute("layout(local_size_x = 64) in;\n"
                "void main() { uint i = gl_LocalInvocationIndex; b[i] = 9; a[i] = a.length() + b.length() + b[i] + atomicAdd(b[0], 1); }");
    glDispatchCompute(1, 1, 1);
    CHECK_WORDS(buffer, 5, 5);
    CHECK_EQ(((const GLushort *)words_of(buffer))[10], 0);
}

CORE_TEST(one_dispatch_sizes_the_next) {
    GLuint commands = bind_words(0, 7, NULL), count = bind_words(1, 1, NULL);
    use_compute("layout(local_size_x = 7) in; void main() { uint i = gl_LocalInvocationIndex; a[i] = i == 6 ? 65536 : i + 1; }");
    glDispatchCompute(1, 1, 1);
    use_compute("layout(local_size_x = 5) in; void main() { atomicAdd(b[0], gl_NumWorkGroups.z); }");
    CHECK_ERROR(glDispatchComputeIndirect(0), GL_INVALID_OPERATION);
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, commands);
    CHECK_INTEGER(GL_DISPATCH_INDIRECT_BUFFER_BINDING, commands);
    glDispatchComputeIndirect(4);
    // This one asks for too many groups, and gets none.
    glDispatchComputeIndirect(16);
    glNamedBufferSubData(commands, 0, 28, (GLuint[7]){0});
    CHECK_WORDS(count, 1, 2 * 3 * 4 * 5 * 4);
    CHECK_ERROR(glDispatchComputeIndirect(-4), GL_INVALID_VALUE);
    CHECK_ERROR(glDispatchComputeIndirect(2), GL_INVALID_VALUE);
    CHECK_ERROR(glDispatchComputeIndirect(20), GL_INVALID_OPERATION);
    glMapBuffer(GL_DISPATCH_INDIRECT_BUFFER, GL_READ_ONLY);
    CHECK_ERROR(glDispatchComputeIndirect(0), GL_INVALID_OPERATION);
}

TEST(dispatches_obey_conditions_and_lists_and_are_counted) {
    CHECK_ERROR(glDispatchCompute(1, 1, 1), GL_INVALID_OPERATION);
    GLuint buffer = bind_words(0, 1, NULL), queries[2], invocations = 0;
    use_compute("layout(local_size_x = 3) in; void main() { atomicAdd(a[0], 1); }");
    glGenQueries(2, queries);
    glBeginQuery(GL_ANY_SAMPLES_PASSED, queries[0]);
    glEndQuery(GL_ANY_SAMPLES_PASSED);
    glBeginQuery(GL_COMPUTE_SHADER_INVOCATIONS, queries[1]);
    glBeginConditionalRender(queries[0], GL_QUERY_WAIT);
    glDispatchCompute(100, 1, 1);
    glEndConditionalRender();
    glDispatchCompute(100, 0, 1);
    glNewList(1, GL_COMPILE);
    glDispatchCompute(2, 1, 1);
    glEndList();
    glCallList(1);
    glCallList(1);
    glEndQuery(GL_COMPUTE_SHADER_INVOCATIONS);
    glGetQueryObjectuiv(queries[1], GL_QUERY_RESULT, &invocations);
    CHECK_EQ(invocations, 12);
    CHECK_WORDS(buffer, 1, 12);
}

CORE_TEST(a_group_whose_variables_do_not_fit_is_refused) {
    GLuint buffer = bind_words(0, 2, NULL);
    // 1,024 invocations of 400 KB each wait at the barrier.
    use_compute("layout(local_size_x = 1024) in;\n"
                "void main() { uint own[100000]; own[a[1]] = 7; barrier(); a[0] = own[b[0]]; }");
    WITH_MIB(250) {
        CHECK_ERROR(glDispatchCompute(1, 1, 1), GL_OUT_OF_MEMORY);
        use_compute("layout(local_size_x = 1) in; void main() { a[0] += 3; }");
        glDispatchCompute(1, 1, 1);
        CHECK_WORDS(buffer, 1, 3);
    }
}

TEST_IN(unused_blocks_count_against_the_limit_in_opengl_es, VERTIGL_ES) {
    for (int excess = 0; excess < 2; excess++) {
        char source[200];
        snprintf(source, sizeof source, "#version 310 es\nlayout(local_size_x = 1) in; layout(std140) buffer B { int x; } all[%d]; void main() {}",
                 get_integer(GL_MAX_COMPUTE_SHADER_STORAGE_BLOCKS) + excess);
        GLint linked = -1;
        glGetProgramiv(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, (const char *[]){source}), GL_LINK_STATUS, &linked);
        CHECK_EQ(linked, !excess);
    }
}
