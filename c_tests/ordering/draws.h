// The steps that draw.

struct Draw {
    unsigned features;
    GLenum mode;
    int count, instances;
    // Zero for a draw without indices.
    GLenum index_type;
    struct Range indices;
    // All the bytes that it may read, the vertices first, unless those are the program's own.
    struct Range inputs[7];
    int input_count;
    int sampled[4], sampled_count;
    bool has_client_arrays;
};

enum { LARGE_DRAW = 10000 };

static GLuint buffer_textures[2];
static GLubyte client_vertices[256 * KIB];

static struct Range add_input(struct Draw *draw, struct Range range) { return draw->inputs[draw->input_count++] = range; }

static void choose_raster_state(bool keeps_depth) {
    allow_all_writes();
    if (one_in(8)) scissor_to_a_box();
    if (one_in(8)) glColorMask(true, one_in(2), one_in(2), one_in(2));
    // Blending and XOR keep a trace of what was drawn before, and opaque draws may be shaded late.
    int manner = below(3);
    set_enabled(GL_BLEND, manner == 0);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    set_enabled(GL_COLOR_LOGIC_OP, manner == 1);
    glLogicOp(GL_XOR);
    set_enabled(GL_DEPTH_TEST, manner == 2 || one_in(3));
    glDepthFunc(ONE_OF(GL_LESS, GL_LEQUAL, GL_GREATER));
    glDepthMask(!one_in(4) && !keeps_depth);
    set_enabled(GL_STENCIL_TEST, one_in(6) && !keeps_depth);
    glStencilFunc(GL_NOTEQUAL, below(4), 3);
    glStencilOp(GL_INCR_WRAP, GL_INVERT, GL_DECR_WRAP);
}

// No draw samples a colour level that it writes: without mipmapping it samples only level 0, and if
// that is the target it gets no texture.
static int bind_sampled(int unit, int texture) {
    bool is_drawn_to = texture == target.color.texture;
    GLuint name = textures[texture].name;
    if (is_drawn_to && !target.color.level) name = 0;
    else if (is_drawn_to) glTextureParameteri(name, GL_TEXTURE_MIN_FILTER, ONE_OF(GL_NEAREST, GL_LINEAR));
    else glTextureParameteri(name, GL_TEXTURE_MIN_FILTER, ONE_OF(GL_NEAREST_MIPMAP_NEAREST, GL_LINEAR_MIPMAP_LINEAR));
    glBindTextureUnit(unit, name);
    return texture;
}

static int flat_texture(void) {
    int texture = one_in(2) ? previous_target.color.texture : below(FLAT_TEXTURES);
    if (texture >= FLAT_TEXTURES) texture = below(FLAT_TEXTURES);
    return texture == target.color.texture && !target.color.level ? (texture + 1) % FLAT_TEXTURES : texture;
}

// Returns whether the attached depth texture is sampled.
static bool bind_textures(struct Draw *draw) {
    int depths = ONE_OF(DEPTH_TEXTURE, DEPTH_STENCIL_TEXTURE);
    const int choices[][3] = {{VERTEX_IMAGE, VERTEX_IMAGE_UNIT, flat_texture()},
                              {FRAGMENT_IMAGE, FRAGMENT_IMAGE_UNIT, flat_texture()},
                              {FRAGMENT_LAYERS, LAYERS_UNIT, ARRAY_TEXTURE},
                              {FRAGMENT_DEPTHS, DEPTHS_UNIT, depths}};
    for (int i = 0; i < COUNT(choices); i++) {
        if (draw->features & choices[i][0]) draw->sampled[draw->sampled_count++] = bind_sampled(choices[i][1], choices[i][2]);
        else glBindTextureUnit(choices[i][1], 0);
    }
    return draw->features & FRAGMENT_DEPTHS && depths == target.depth;
}

static void bind_shader_buffers(struct Draw *draw) {
    GLint first_texels[2] = {0};
    for (int stage = VERTEX_BINDING; stage <= FRAGMENT_BINDING; stage++) {
        // An inactive block needs a buffer too, if the compiler keeps it.
        struct Range block = contested_range(BLOCK_BYTES, get_integer(GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT));
        glBindBufferRange(GL_UNIFORM_BUFFER, stage, block.buffer->name, block.start, block.size);
        if (draw->features & (stage ? FRAGMENT_BLOCK : VERTEX_BLOCK)) add_input(draw, block);
        if (!(draw->features & (stage ? FRAGMENT_TEXELS : VERTEX_TEXELS))) continue;
        struct Range texels = add_input(draw, contested_range(BLOCK_BYTES, 4));
        glTextureBuffer(buffer_textures[stage], GL_RGBA8, texels.buffer->name);
        glBindTextureUnit(stage, buffer_textures[stage]);
        first_texels[stage] = texels.start / 4;
    }
    if (draw->features & (VERTEX_TEXELS | FRAGMENT_TEXELS)) glUniform2iv(FIRST_TEXELS_LOCATION, 1, first_texels);
}

static void bind_attribute(int index, GLuint buffer, const void *pointer) {
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(index, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, pointer);
    glVertexAttribDivisor(index, index);
    glEnableVertexAttribArray(index);
}

// Sets all the state of a draw. With `vertices`, it draws those, in order.
static struct Draw prepare_draw(const struct Range *vertices) {
    const struct Program *program = &programs[below(COUNT(programs))];
    struct Draw draw = {.features = program->features, .mode = ONE_OF(GL_TRIANGLES, GL_TRIANGLES, GL_TRIANGLES, GL_POINTS, GL_LINES)};
    if (draw.features & POINTS_TO_TRIANGLES) draw.mode = GL_POINTS;
    int corners = draw.mode == GL_TRIANGLES ? 3 : draw.mode == GL_LINES ? 2 : 1;
    int primitives = one_in(12) ? between(LARGE_DRAW + 100, 2 * LARGE_DRAW) : ONE_OF(between(1, 5), between(5, 60), between(60, 900));
    if (vertices) primitives = lesser(vertices->size / 4 / corners, 2 * LARGE_DRAW);
    else if (one_in(3)) draw.index_type = ONE_OF(GL_UNSIGNED_BYTE, GL_UNSIGNED_SHORT);
    // Indexed primitives share a centre, so instances spread them out.
    draw.instances = vertices ? 1 : draw.index_type ? lesser(primitives, 40) : one_in(3) ? lesser(primitives, between(2, 9)) : 1;
    draw.count = primitives / draw.instances * corners;

    glUseProgram(program->name);
    glUniform1ui(SALT_LOCATION, roll());
    // All the primitives together cover about half of the target.
    glUniform1f(SIZE_LOCATION, 2 / sqrtf(primitives + 1));
    glUniform1i(CLUSTER_LOCATION, draw.index_type && corners > 1 ? 1 << 30 : corners);

    int vertex_bytes = 4 * (draw.index_type == GL_UNSIGNED_SHORT ? 1 << 16 : draw.index_type ? 1 << 8 : draw.count);
    draw.has_client_arrays = !vertices && one_in(8);
    if (draw.has_client_arrays) {
        fill_with_noise(client_vertices, vertex_bytes);
        bind_attribute(0, 0, client_vertices);
    } else {
        struct Range range = add_input(&draw, vertices ? *vertices : contested_range(vertex_bytes, 4));
        bind_attribute(0, range.buffer->name, offset_of(range));
    }
    struct Range instances = add_input(&draw, contested_range(4 * draw.instances, 4));
    bind_attribute(1, instances.buffer->name, offset_of(instances));
    if (draw.index_type) {
        draw.indices = add_input(&draw, contested_range(draw.count * (draw.index_type == GL_UNSIGNED_SHORT ? 2 : 1), 2));
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, draw.indices.buffer->name);
    }
    bind_shader_buffers(&draw);
    choose_raster_state(bind_textures(&draw));
    run.log->large_draws += primitives > LARGE_DRAW;
    return draw;
}

static void note_inputs(const struct Draw *draw) {
    for (int i = 0; i < draw->input_count; i++) used(draw->inputs[i]);
}

static void issue(const struct Draw *draw) {
    note_inputs(draw);
    if (draw->index_type) {
        glDrawElementsInstanced(draw->mode, draw->count, draw->index_type, offset_of(draw->indices), draw->instances);
    } else if (draw->instances == 1 && one_in(4)) {
        int half = draw->count / 12 * 6;
        glMultiDrawArrays(draw->mode, (GLint[]){half, 0}, (GLsizei[]){draw->count - half, half}, 2);
    } else {
        glDrawArraysInstanced(draw->mode, 0, draw->count, draw->instances);
    }
    if (draw->has_client_arrays) fill_with_noise(client_vertices, sizeof client_vertices);
}

// The reference has time to see that draws do something.
static void draw_once(void) {
    static GLubyte before[WIDTH * HEIGHT * 4], after[WIDTH * HEIGHT * 4];
    struct Draw draw = prepare_draw(NULL);
    bool is_watched = run.is_reference && target.color.texture != MULTISAMPLED;
    if (is_watched) read_box(target.color, all_of(target.color), before);
    issue(&draw);
    if (!is_watched) return;
    read_box(target.color, all_of(target.color), after);
    run.log->draws++;
    run.log->draws_that_showed += memcmp(before, after, bytes_in(all_of(target.color))) != 0;
}

static int repeats_of(const struct Draw *draw) { return draw->count * draw->instances > 3000 ? 2 : between(2, 8); }

// Between these draws, only the contents of what they read change.
static void rewrite_between_draws(void) {
    struct Draw draw = prepare_draw(NULL);
    Writer *write = some_writer();
    struct Range input = draw.inputs[below(draw.input_count)], part = part_of(input);
    bool stays_in_place = one_in(2), writes_textures = draw.sampled_count && one_in(3);
    issue(&draw);
    for (int repeats = repeats_of(&draw); --repeats; issue(&draw)) {
        if (writes_textures) upload_to(image_of(draw.sampled[below(draw.sampled_count)]));
        else write(stays_in_place ? part : part_of(draw.inputs[below(draw.input_count)]));
    }
}

// Each draw's vertices and uniforms follow the last one's, as in a ring.
static void append_between_draws(void) {
    enum { VERTEX_BYTES = 4 * 12, STRIDE = 256 };
    int count = between(3, 12);
    struct Range ring = some_range(count * STRIDE, STRIDE), vertices = {ring.buffer, ring.start, VERTEX_BYTES};
    struct Draw draw = prepare_draw(&vertices);
    Writer *write = one_in(2) ? upload : one_in(2) ? write_after_a_mark : map_and_write;
    for (int i = 0; i < count; i++) {
        struct Range next = draw.inputs[0] = (struct Range){ring.buffer, ring.start + i * STRIDE, BLOCK_BYTES};
        write(next);
        bind_attribute(0, next.buffer->name, offset_of(next));
        glBindBufferRange(GL_UNIFORM_BUFFER, below(2), next.buffer->name, next.start, next.size);
        // The other block may still be bound to an earlier part.
        used((struct Range){ring.buffer, ring.start, i * STRIDE});
        issue(&draw);
    }
}

static void draw_packed_pixels(void) {
    struct Range pixels = read_an_image(true);
    struct Draw draw = prepare_draw(&pixels);
    issue(&draw);
}

// The command is copied into place, and overwritten once the draw has been called.
static void draw_indirectly(void) {
    struct Draw draw = prepare_draw(NULL);
    if (draw.has_client_arrays) return issue(&draw);
    GLuint first_index = draw.indices.start / (draw.index_type == GL_UNSIGNED_SHORT ? 2 : 1);
    GLuint words[5] = {draw.count, draw.instances, first_index};
    struct Range staged = used(some_range(sizeof words, 4)), command = used(contested_range(sizeof words, 4));
    glNamedBufferSubData(staged.buffer->name, staged.start, staged.size, words);
    if (overlap(staged, command)) command = staged;
    else copy(staged, command);
    glBindBuffer(GL_DRAW_INDIRECT_BUFFER, command.buffer->name);
    note_inputs(&draw);
    if (draw.index_type) glDrawElementsIndirect(draw.mode, draw.index_type, offset_of(command));
    else glDrawArraysIndirect(draw.mode, offset_of(command));
    upload(command);
}

// The buffer may be too small, and then keeps the primitives that fit.
static void capture_and_draw(void) {
    struct Range capture = contested_range(12 * ONE_OF(between(1, 20), between(1, 2000), between(1, 20000)), 4);
    reserved_buffer = capture.buffer;
    struct Draw draw = prepare_draw(NULL);
    reserved_buffer = NULL;
    GLuint feedback = bind_new(glGenTransformFeedbacks, glBindTransformFeedback, GL_TRANSFORM_FEEDBACK);
    glBindBufferRange(GL_TRANSFORM_FEEDBACK_BUFFER, 0, used(capture).buffer->name, capture.start, capture.size);
    set_enabled(GL_RASTERIZER_DISCARD, one_in(2));
    glBeginTransformFeedback(draw.features & POINTS_TO_TRIANGLES ? GL_TRIANGLES : draw.mode);
    for (int draws = between(1, 2); draws--;) issue(&draw);
    glEndTransformFeedback();
    glDisable(GL_RASTERIZER_DISCARD);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 0);
    if (!one_in(3)) {
        draw = prepare_draw(&capture);
        note_inputs(&draw);
        if (one_in(2)) glDrawTransformFeedback(draw.mode, feedback);
        else issue(&draw);
    }
    glDeleteTransformFeedbacks(1, &feedback);
}

static void draw_with_fixed_function(void) {
    glUseProgram(0);
    choose_raster_state(false);
    if (one_in(4)) {
        struct Box box = box_of_size(target.color, between(1, 90), between(1, 90));
        struct Range pixels = used(contested_range(bytes_in(box), 4));
        glWindowPos3f(box.x, box.y, fraction());
        glBindBuffer(GL_PIXEL_UNPACK_BUFFER, pixels.buffer->name);
        glDrawPixels(box.width, box.height, GL_RGBA, GL_UNSIGNED_BYTE, offset_of(pixels));
        glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
        return;
    }
    bind_sampled(0, flat_texture());
    glEnable(GL_TEXTURE_2D);
    glBegin(GL_TRIANGLES);
    for (int vertices = 3 * between(1, 6); vertices--;) {
        glColor4f(fraction(), fraction(), fraction(), fraction());
        glTexCoord2f(fraction(), fraction());
        glVertex3f(2 * fraction() - 1, 2 * fraction() - 1, 2 * fraction() - 1);
    }
    glEnd();
    glDisable(GL_TEXTURE_2D);
}
