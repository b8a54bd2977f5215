// Which fragments points, lines and polygons make, against the rules of OpenGL 4.6, chapter 14.
#include <stdint.h>

#include "check.h"

typedef struct {
    double x, y;
} Point;

// How much red each pixel has, from 0 to 255.
static GLubyte red[SIZE][SIZE];

static uint64_t random_state;

static int below(int limit) {
    random_state = random_state * 6364136223846793005u + 1442695040888963407u;
    return (random_state >> 33) % limit;
}

// On a grid of `steps` to the pixel, and `margin` pixels inside the window. A coarse grid makes ties.
static Point random_point(int steps, int margin) {
    int count = (SIZE - 2 * margin) * steps;
    double x = below(count), y = below(count);
    return (Point){margin + x / steps, margin + y / steps};
}

// Coordinates become pixels, and each fragment adds 1 to its pixel.
static void count_fragments(void) {
    random_state = 1;
    glOrtho(0, SIZE, 0, SIZE, 0, -1);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glColor3ub(1, 0, 0);
}

static void read_red(void) {
    glReadPixels(0, 0, SIZE, SIZE, GL_RED, GL_UNSIGNED_BYTE, red);
}

static void draw(GLenum mode, const Point *points, int count) {
    glClear(GL_COLOR_BUFFER_BIT);
    glBegin(mode);
    for (int i = 0; i < count; i++) glVertex2d(points[i].x, points[i].y);
    glEnd();
}

static int total_red(void) {
    int total = 0;
    read_red();
    for (int i = 0; i < SIZE * SIZE; i++) total += red[i / SIZE][i % SIZE];
    return total;
}

// Section 14.5.1: the segment, nudged by (-e, -e^2), passes through the pixel's diamond and ends outside it.
static bool leaves_diamond(Point a, Point b, int x, int y) {
    const double e = 1e-4, u = a.x - e - (x + 0.5), v = a.y - e * e - (y + 0.5), du = b.x - a.x, dv = b.y - a.y;
    double enters = 0, leaves = INFINITY;
    for (int sign = -1; sign <= 1; sign += 2) {
        double start = u + sign * v, step = du + sign * dv;
        if (step == 0 && fabs(start) >= 0.5) return false;
        if (step == 0) continue;
        enters = fmax(enters, (-copysign(0.5, step) - start) / step);
        leaves = fmin(leaves, (copysign(0.5, step) - start) / step);
    }
    return enters < leaves && leaves <= 1;
}

// The specification lets a line differ from its rule by one fragment in count, and one pixel in place.
// Where no tie arises, only the rounding of its ends to subpixels may move a fragment.
TEST(a_line_takes_the_pixels_whose_diamonds_it_leaves) {
    count_fragments();
    for (int line = 0; line < 400; line++) {
        bool has_ties = line % 2;
        Point ends[] = {random_point(has_ties ? 2 : 256, 2), random_point(has_ties ? 2 : 256, 2)};
        draw(GL_LINES, ends, 2);
        int drawn = total_red(), wanted = 0, misplaced = 0, far_off = 0;
        for (int y = 1; y < SIZE - 1; y++) {
            for (int x = 1; x < SIZE - 1; x++) {
                if (!leaves_diamond(ends[0], ends[1], x, y)) continue;
                wanted++;
                misplaced += red[y][x] != 1;
                bool is_near = false;
                for (int i = 0; i < 9; i++) is_near |= red[y - 1 + i / 3][x - 1 + i % 3];
                far_off += !is_near;
            }
        }
        CHECK_MESSAGE(abs(drawn - wanted) <= has_ties && !far_off && (has_ties || misplaced <= 1),
                      "(%g, %g) to (%g, %g): %d fragments for %d, %d misplaced", ends[0].x, ends[0].y, ends[1].x,
                      ends[1].y, drawn, wanted, misplaced);
    }
}

TEST(a_strip_has_no_gaps_and_draws_no_joint_twice) {
    count_fragments();
    for (int strip = 0; strip < 50; strip++) {
        Point points[8] = {{2.5, 30.5}};
        for (int i = 1; i < 8; i++) points[i] = (Point){8 * i + below(8) / 4.0, 30 + below(12) / 4.0};
        points[7] = (Point){60.5, 30.5};
        draw(GL_LINE_STRIP, points, 8);
        read_red();
        for (int x = 0; x < SIZE; x++) {
            int column = 0;
            for (int y = 0; y < SIZE; y++) column += red[y][x];
            CHECK_MESSAGE(column == (x >= 2 && x < 60), "strip %d has %d fragments in column %d", strip, column, x);
        }
    }
}

TEST(a_wide_line_repeats_its_fragments_along_the_minor_axis) {
    count_fragments();
    glLineWidth(3.4);
    draw(GL_LINES, (Point[]){{10.5, 20.5}, {30.5, 30.5}}, 2);
    CHECK_EQ(total_red(), 3 * 20);
    CHECK(red[19][10] && red[21][10] && !red[22][10] && !red[20][9]);
    glLineWidth(2);
    draw(GL_LINES, (Point[]){{10.25, 20.5}, {10.25, 40.5}}, 2);
    CHECK_EQ(total_red(), 2 * 20);
    CHECK(red[20][9] && red[39][10]);
}

TEST(a_stipple_runs_on_through_a_strip_and_starts_again_for_each_line) {
    const Point points[] = {{0.5, 0.5}, {5.5, 0.5}, {5.5, 0.5}, {40.5, 0.5}};
    const GLushort pattern = 0x3A5B;
    count_fragments();
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(2, pattern);
    for (int is_strip = 0; is_strip < 2; is_strip++) {
        draw(is_strip ? GL_LINE_STRIP : GL_LINES, points, 4);
        read_red();
        for (int x = 0; x < 40; x++) CHECK_EQ(red[0][x], pattern >> (is_strip || x < 5 ? x : x - 5) / 2 % 16 & 1);
    }
}

// The segments go to and fro along the bottom row, and the last one has a column to itself.
TEST(a_stipple_runs_on_through_a_strip_of_any_length) {
    enum { SEGMENTS = 140002, LENGTH = 3 };
    const GLushort pattern = 0x3A5B;
    count_fragments();
    char source[300];
    snprintf(source, sizeof source,
             "#version 330 compatibility\n void main() { gl_FrontColor = gl_Color; gl_Position = gl_ModelViewMatrix *\n"
             "  vec4(gl_VertexID > %d ? vec2(0.5, 60.5) : vec2(0.5 + gl_VertexID %% 2 * %d, 0.5), 0, 1); }", SEGMENTS, LENGTH);
    use_program(source, NULL);
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(7, pattern);
    glDrawArrays(GL_LINE_STRIP, 0, SEGMENTS + 2);
    read_red();
    for (int y = 1; y < 60; y++) CHECK_EQ(red[y][0], pattern >> (SEGMENTS * LENGTH + y) / 7 % 16 & 1);
}

TEST(a_stipple_starts_again_at_the_first_edge_that_each_polygon_draws) {
    count_fragments();
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(1, 0x000F);
    for (int drawn = 0; drawn < 4; drawn++) {
        glClear(GL_COLOR_BUFFER_BIT);
        glBegin(GL_QUADS);
        for (int vertex = 0; vertex < 8; vertex++) {
            glEdgeFlag(vertex % 4 == drawn);
            glVertex2f(10.5 + vertex / 4 * 20 + ((vertex + 1) & 2) * 4, 10.5 + (vertex & 2) * 4);
        }
        glEnd();
        CHECK_EQ(total_red(), 2 * 4);
    }
}

TEST(a_geometry_shaders_triangles_are_stippled_like_any_others) {
    const Point strip[] = {{10.5, 10.5}, {31.5, 10.5}, {10.5, 30.5}, {31.5, 30.5}};
    GLubyte expected[SIZE][SIZE];
    count_fragments();
    glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(1, 0x00FF);
    draw(GL_TRIANGLE_STRIP, strip, 4);
    CHECK(total_red() > 0);
    memcpy(expected, red, sizeof red);

    GLuint program = assemble_program("void main() { gl_Position = ftransform(); }",
                                      "void main() { gl_FragColor = vec4(1.0 / 255.0); }");
    glAttachShader(program, compile_shader(GL_GEOMETRY_SHADER,
        "#version 150\n layout(lines_adjacency) in; layout(triangle_strip, max_vertices = 4) out;\n"
        "void main() { for (int i = 0; i < 4; i++) { gl_Position = gl_in[i].gl_Position; EmitVertex(); } }"));
    link_and_use(program);
    draw(GL_LINES_ADJACENCY, strip, 4);
    read_red();
    CHECK(!memcmp(red, expected, sizeof red));
}

TEST(a_point_is_a_square_of_whole_pixels_unless_it_is_a_sprite) {
    count_fragments();
    for (int point = 0; point < 200; point++) {
        bool is_sprite = point % 2;
        Point at = random_point(8, 8);
        at = (Point){at.x + 1 / 32.0, at.y + 1 / 32.0};
        double size = 1 + below(40) / 4.0;
        (is_sprite ? glEnable : glDisable)(GL_POINT_SPRITE);
        glPointSize(size);
        draw(GL_POINTS, &at, 1);
        read_red();
        if (!is_sprite) {
            size = floor(size + 0.5);
            bool is_odd = (int)size % 2;
            at = is_odd ? (Point){floor(at.x) + 0.5, floor(at.y) + 0.5} : (Point){floor(at.x + 0.5), floor(at.y + 0.5)};
        }
        for (int i = 0; i < SIZE * SIZE; i++) {
            int x = i % SIZE, y = i / SIZE;
            bool inside = fmax(fabs(x + 0.5 - at.x), fabs(y + 0.5 - at.y)) < size / 2;
            CHECK_MESSAGE(red[y][x] == inside, "size %g at (%g, %g): pixel (%d, %d)", size, at.x, at.y, x, y);
        }
    }
}

TEST(smooth_points_and_lines_cover_their_area) {
    count_fragments();
    glEnable(GL_POINT_SMOOTH);
    glEnable(GL_LINE_SMOOTH);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE);
    glColor3f(1, 0, 0);
    for (int shape = 0; shape < 60; shape++) {
        Point ends[] = {random_point(16, 8), random_point(16, 8)};
        double width = 1 + below(40) / 8.0, diameter = width + 1;
        double disc = M_PI / 4 * diameter * diameter, strip = width * hypot(ends[1].x - ends[0].x, ends[1].y - ends[0].y);
        glPointSize(diameter);
        draw(GL_POINTS, ends, 1);
        CHECK_NEAR(total_red() / 255.0, disc, 0.6);
        glLineWidth(width);
        draw(GL_LINES, ends, 2);
        CHECK_NEAR(total_red() / 255.0, strip, 0.5 + 0.05 * strip);
    }
}

TEST(an_outline_has_only_the_polygons_own_flagged_edges) {
    const Point square[] = {{10.5, 10.5}, {20.5, 10.5}, {20.5, 20.5}, {10.5, 20.5}};
    count_fragments();
    glPolygonMode(GL_FRONT, GL_LINE);
    draw(GL_QUADS, square, 4);
    CHECK_EQ(total_red(), 40);
    glPolygonMode(GL_FRONT, GL_POINT);
    draw(GL_POLYGON, square, 4);
    CHECK_EQ(total_red(), 4);
    glEdgeFlag(GL_FALSE);
    draw(GL_POLYGON, square, 4);
    CHECK_EQ(total_red(), 0);
}

static GLuint bind_new_framebuffer(int samples, GLenum color) {
    GLuint framebuffer, buffers[2];
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glCreateRenderbuffers(2, buffers);
    glNamedRenderbufferStorageMultisample(buffers[0], samples, color, SIZE, SIZE);
    glNamedRenderbufferStorageMultisample(buffers[1], samples, GL_DEPTH_COMPONENT16, SIZE, SIZE);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, buffers[0]);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, buffers[1]);
    return framebuffer;
}

// The depth at pixel (32, 16) of a triangle that rises by 1/128 for each pixel to the right.
static float depth_of_ramp(void) {
    float depth;
    glClear(GL_DEPTH_BUFFER_BIT);
    glBegin(GL_TRIANGLES);
    glVertex3f(0.5, 16.5, 0.25);
    glVertex3f(32.5, 16.5, 0.5);
    glVertex3f(32.5, 48.5, 0.5);
    glEnd();
    glReadPixels(32, 16, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &depth);
    return depth;
}

TEST(polygon_offset_adds_the_slope_and_the_resolution_in_its_own_mode) {
    const GLenum modes[][2] = {{GL_LINE, GL_POLYGON_OFFSET_LINE}, {GL_POINT, GL_POLYGON_OFFSET_POINT}};
    // A unit is a little over a step, so that rounding cannot undo it.
    const double step = 1 / 65535.0, unit = 1.125 * step;
    count_fragments();
    bind_new_framebuffer(0, GL_RGBA8);
    glEnable(GL_DEPTH_TEST);
    glPolygonOffset(2, 100);
    glEnable(GL_POLYGON_OFFSET_FILL);
    for (int i = 0; i < COUNT(modes); i++) {
        glPolygonMode(GL_FRONT_AND_BACK, modes[i][0]);
        CHECK_NEAR(depth_of_ramp(), 0.5, step);
        glEnable(modes[i][1]);
        CHECK_NEAR(depth_of_ramp(), 0.5 + 2 / 128.0 + 100 * unit, 2 * step);
    }
    glPolygonMode(GL_FRONT_AND_BACK, GL_FILL);
    glTranslatef(8, -4, 0);
    CHECK_NEAR(depth_of_ramp(), 0.5 - 8 / 128.0 + 2 / 128.0 + 100 * unit, 2 * step);
}

TEST(triangles_that_share_edges_cover_each_sample_once) {
    count_fragments();
    for (int samples = 0; samples <= 4; samples += 4) {
        GLuint framebuffer = bind_new_framebuffer(samples, GL_RGBA8);
        glColor3ub(40, 0, 0);
        for (int fan = 0; fan < 40; fan++) {
            // The rim lies outside the window, every other time far enough to be clipped.
            double reach = fan % 2 ? 100 : 1e6;
            Point points[14] = {random_point(fan % 4 < 2 ? 2 : 8, 1)};
            for (int i = 0; i <= 12; i++)
                points[1 + i] = (Point){points[0].x + round(reach * cos(i % 12 * M_PI / 6)),
                                        points[0].y + round(reach * sin(i % 12 * M_PI / 6))};
            glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
            draw(GL_TRIANGLE_FAN, points, 14);
            glBlitNamedFramebuffer(framebuffer, 0, 0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
            glBindFramebuffer(GL_FRAMEBUFFER, 0);
            CHECK_RECT(0, 0, SIZE, SIZE, 40, 0, 0, 255);
        }
    }
}

// How far inside a convex, counterclockwise polygon a point lies; negative if it is outside.
static double depth_inside(const Point *corners, int count, Point at) {
    double least = INFINITY;
    for (int i = 0; i < count; i++) {
        Point a = corners[i], b = corners[(i + 1) % count];
        least = fmin(least, ((b.x - a.x) * (at.y - a.y) - (b.y - a.y) * (at.x - a.x)) / hypot(b.x - a.x, b.y - a.y));
    }
    return least;
}

// Section 14.3.1: a point is a square, a line is a rectangle, and each covers the samples within it.
TEST(multisampled_primitives_cover_the_samples_at_the_reported_positions) {
    const GLenum modes[] = {GL_POINTS, GL_LINES, GL_TRIANGLES};
    float positions[4][2];
    count_fragments();
    GLuint framebuffer = bind_new_framebuffer(4, GL_RGBA8);
    for (int sample = 0; sample < 4; sample++) glGetMultisamplefv(GL_SAMPLE_POSITION, sample, positions[sample]);
    glEnable(GL_POINT_SPRITE);
    glColor3ub(4, 0, 0);
    for (int shape = 0; shape < 90; shape++) {
        int count = 1 + shape % 3;
        Point p[] = {random_point(256, 4), random_point(256, 4), random_point(256, 4)}, a = p[0], b = p[1];
        double half = 0.5 + below(20) / 8.0, scale = half / hypot(b.x - a.x, b.y - a.y);
        Point side = {(a.y - b.y) * scale, (b.x - a.x) * scale};
        bool turns_left = side.x * (p[2].x - a.x) + side.y * (p[2].y - a.y) > 0;
        const Point outlines[3][4] = {
            {{a.x - half, a.y - half}, {a.x + half, a.y - half}, {a.x + half, a.y + half}, {a.x - half, a.y + half}},
            {{a.x - side.x, a.y - side.y}, {b.x - side.x, b.y - side.y}, {b.x + side.x, b.y + side.y}, {a.x + side.x, a.y + side.y}},
            {turns_left ? a : b, turns_left ? b : a, p[2]},
        };
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        glPointSize(2 * half);
        glLineWidth(2 * half);
        draw(modes[count - 1], p, count);
        glBlitNamedFramebuffer(framebuffer, 0, 0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, 0);
        read_red();
        for (int i = 0; i < SIZE * SIZE; i++) {
            int x = i % SIZE, y = i / SIZE, surely = 0, perhaps = 0;
            for (int sample = 0; sample < 4; sample++) {
                Point at = {x + positions[sample][0], y + positions[sample][1]};
                double inside = depth_inside(outlines[count - 1], count == 3 ? 3 : 4, at);
                surely += inside > 1 / 256.0;
                perhaps += inside > -1 / 256.0;
            }
            CHECK_MESSAGE(surely <= red[y][x] && red[y][x] <= perhaps, "shape %d covers %d samples of (%d, %d), not %d",
                          shape, red[y][x], x, y, surely);
        }
    }
}

TEST(only_a_fixed_point_buffer_clamps_the_blend_colour) {
    float pixel[4];
    bind_new_framebuffer(0, GL_RGBA16F);
    glClampColor(GL_CLAMP_FRAGMENT_COLOR, GL_TRUE);
    glEnable(GL_BLEND);
    glBlendFunc(GL_CONSTANT_COLOR, GL_ZERO);
    glBlendColor(2, 2, 2, 2);
    glRectf(-1, -1, 1, 1);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_FLOAT, pixel);
    CHECK_NEAR(pixel[0], 2, 0);
}

// Appendix A.3, rule 2: a write mask has no side effects. A pass for depth alone relies on that.
TEST(the_colour_mask_does_not_change_what_passes_the_alpha_test) {
    const GLenum formats[] = {GL_RGBA8, GL_RGBA8UI};
    GLuint query, passed[2];
    glGenQueries(1, &query);
    use_program(NULL, "void main() { gl_FragColor = vec4(0.501); }");
    glEnable(GL_ALPHA_TEST);
    for (int i = 0; i < COUNT(formats); i++) {
        bind_new_framebuffer(0, formats[i]);
        glAlphaFunc(GL_GREATER, formats[i] == GL_RGBA8 ? 0.5 : 1);
        for (int writes = 0; writes < 2; writes++) {
            glColorMask(writes, writes, writes, writes);
            glBeginQuery(GL_SAMPLES_PASSED, query);
            glRectf(-1, -1, 1, 1);
            glEndQuery(GL_SAMPLES_PASSED);
            glGetQueryObjectuiv(query, GL_QUERY_RESULT, &passed[writes]);
        }
        CHECK_EQ(passed[0], passed[1]);
    }
}
