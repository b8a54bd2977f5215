// Textures and framebuffers, and the steps that clear, upload, copy and read them.

enum { LEVELS = 3, LAYERS = 3 };
enum { FLAT_TEXTURES = 3, ARRAY_TEXTURE = FLAT_TEXTURES, DEPTH_TEXTURE, DEPTH_STENCIL_TEXTURE, TEXTURES };
// Images that are not of a texture.
enum { WINDOW = TEXTURES, MULTISAMPLED, NO_IMAGE };
// Binding there disturbs no draw.
enum { SPARE_UNIT = 7 };

static struct Texture {
    GLuint name;
    GLenum target, internal_format;
    // Of transfers, which all take four bytes for a pixel.
    GLenum format, type;
    bool is_immutable;
} textures[TEXTURES];

static GLuint multisampled_color, multisampled_depth;

struct Image {
    int texture, level, layer;
};

struct Box {
    int x, y, width, height;
};

static struct Target {
    struct Image color;
    // A texture, of which the colour's level is attached. WINDOW and MULTISAMPLED bring their own.
    int depth;
} target, previous_target;

static struct {
    GLuint drawn, read, blitted;
} framebuffers[2];

static bool is_depth(struct Image image) { return image.texture == DEPTH_TEXTURE || image.texture == DEPTH_STENCIL_TEXTURE; }
static bool same_image(struct Image a, struct Image b) { return !memcmp(&a, &b, sizeof a); }
static struct Box all_of(struct Image image) { return (struct Box){0, 0, WIDTH >> image.level, HEIGHT >> image.level}; }
static int bytes_in(struct Box box) { return 4 * box.width * box.height; }

static struct Box box_of_size(struct Image image, int width, int height) {
    struct Box all = all_of(image);
    width = lesser(width, all.width), height = lesser(height, all.height);
    return (struct Box){below(all.width - width + 1), below(all.height - height + 1), width, height};
}

static struct Box box_in(struct Image image) {
    return one_in(4) ? all_of(image) : box_of_size(image, between(1, WIDTH * 2 / 3), between(1, HEIGHT * 2 / 3));
}

static struct Image image_of(int texture) {
    return (struct Image){texture, one_in(3) ? below(LEVELS) : 0, texture == ARRAY_TEXTURE ? below(LAYERS) : 0};
}

// Often one that draws have lately written.
static struct Image color_texture_image(void) {
    struct Image recent = one_in(2) ? target.color : previous_target.color;
    return recent.texture < TEXTURES && one_in(2) ? recent : image_of(below(ARRAY_TEXTURE + 1));
}

static struct Image color_image(void) { return one_in(5) ? (struct Image){WINDOW, 0, 0} : color_texture_image(); }
static struct Image depth_image(void) { return image_of(ONE_OF(DEPTH_TEXTURE, DEPTH_STENCIL_TEXTURE)); }
static struct Image texture_image(void) { return one_in(4) ? depth_image() : color_texture_image(); }

static void write_box(struct Image image, struct Box box, const void *pixels) {
    const struct Texture *texture = &textures[image.texture];
    if (image.texture == ARRAY_TEXTURE)
        glTextureSubImage3D(texture->name, image.level, box.x, box.y, image.layer, box.width, box.height, 1,
                            texture->format, texture->type, pixels);
    else
        glTextureSubImage2D(texture->name, image.level, box.x, box.y, box.width, box.height, texture->format,
                            texture->type, pixels);
}

static void specify_level(int index, int level) {
    const struct Texture *texture = &textures[index];
    struct Box all = all_of((struct Image){index, level, 0});
    glActiveTexture(GL_TEXTURE0 + SPARE_UNIT);
    glBindTexture(texture->target, texture->name);
    if (index == ARRAY_TEXTURE)
        glTexImage3D(texture->target, level, texture->internal_format, all.width, all.height, LAYERS, 0,
                     texture->format, texture->type, noise(LAYERS * bytes_in(all)));
    else
        glTexImage2D(texture->target, level, texture->internal_format, all.width, all.height, 0, texture->format,
                     texture->type, noise(bytes_in(all)));
    glActiveTexture(GL_TEXTURE0);
}

static void create_texture(int index) {
    struct Texture *texture = &textures[index];
    GLenum color_format = ONE_OF(GL_RGBA8, GL_RGBA8, GL_RGBA8, GL_RGBA16F, GL_RGB10_A2);
    // The first can always take a resolve.
    *texture = (struct Texture){0, GL_TEXTURE_2D, index ? color_format : GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE, one_in(2)};
    if (index == ARRAY_TEXTURE) texture->target = GL_TEXTURE_2D_ARRAY;
    if (index == DEPTH_TEXTURE)
        texture->internal_format = GL_DEPTH_COMPONENT32F, texture->format = GL_DEPTH_COMPONENT, texture->type = GL_UNSIGNED_INT;
    if (index == DEPTH_STENCIL_TEXTURE)
        texture->internal_format = GL_DEPTH24_STENCIL8, texture->format = GL_DEPTH_STENCIL, texture->type = GL_UNSIGNED_INT_24_8;
    glCreateTextures(texture->target, 1, &texture->name);
    glTextureParameteri(texture->name, GL_TEXTURE_MAX_LEVEL, LEVELS - 1);
    if (!texture->is_immutable) {
        for (int level = 0; level < LEVELS; level++) specify_level(index, level);
        return;
    }
    if (index == ARRAY_TEXTURE) glTextureStorage3D(texture->name, LEVELS, texture->internal_format, WIDTH, HEIGHT, LAYERS);
    else glTextureStorage2D(texture->name, LEVELS, texture->internal_format, WIDTH, HEIGHT);
    for (int i = 0; i < LEVELS * (index == ARRAY_TEXTURE ? LAYERS : 1); i++) {
        struct Image image = {index, i % LEVELS, i / LEVELS};
        write_box(image, all_of(image), noise(bytes_in(all_of(image))));
    }
}

// Returns the framebuffer that now has these attachments: this one, or the window's.
static GLuint attach(GLuint framebuffer, struct Target images) {
    struct Image color = images.color;
    if (color.texture == WINDOW) return 0;
    glNamedFramebufferTexture(framebuffer, GL_DEPTH_STENCIL_ATTACHMENT, 0, 0);
    GLenum color_buffer = color.texture == NO_IMAGE ? GL_NONE : GL_COLOR_ATTACHMENT0;
    glNamedFramebufferDrawBuffer(framebuffer, color_buffer);
    glNamedFramebufferReadBuffer(framebuffer, color_buffer);
    if (color.texture == MULTISAMPLED) {
        glNamedFramebufferRenderbuffer(framebuffer, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, multisampled_color);
        glNamedFramebufferRenderbuffer(framebuffer, GL_DEPTH_STENCIL_ATTACHMENT, GL_RENDERBUFFER, multisampled_depth);
        return framebuffer;
    }
    GLuint name = color.texture == NO_IMAGE ? 0 : textures[color.texture].name;
    if (color.texture == ARRAY_TEXTURE)
        glNamedFramebufferTextureLayer(framebuffer, GL_COLOR_ATTACHMENT0, name, color.level, color.layer);
    else glNamedFramebufferTexture(framebuffer, GL_COLOR_ATTACHMENT0, name, color.level);
    if (images.depth != NO_IMAGE)
        glNamedFramebufferTexture(framebuffer, images.depth == DEPTH_TEXTURE ? GL_DEPTH_ATTACHMENT : GL_DEPTH_STENCIL_ATTACHMENT,
                                  textures[images.depth].name, color.level);
    return framebuffer;
}

static GLuint attach_alone(GLuint framebuffer, struct Image image) {
    return attach(framebuffer, is_depth(image) ? (struct Target){{NO_IMAGE, image.level, 0}, image.texture}
                                               : (struct Target){image, NO_IMAGE});
}

static void read_from(struct Image image) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, attach_alone(framebuffers[run.side].read, image));
}

static void bind_target(void) {
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, attach(framebuffers[run.side].drawn, target));
    glViewport(0, 0, all_of(target.color).width, all_of(target.color).height);
}

static void change_target(void) {
    struct Target next = {color_image(), ONE_OF(NO_IMAGE, DEPTH_TEXTURE, DEPTH_STENCIL_TEXTURE)};
    if (one_in(6)) next.color = (struct Image){MULTISAMPLED, 0, 0};
    if (next.color.texture >= TEXTURES) next.depth = next.color.texture;
    if (one_in(4)) next = previous_target;
    previous_target = target;
    target = next;
    bind_target();
}

static void allow_all_writes(void) {
    glDisable(GL_SCISSOR_TEST);
    glColorMask(true, true, true, true);
    glDepthMask(true);
    glStencilMask(0xFF);
}

static void scissor_to_a_box(void) {
    struct Box box = box_in(target.color);
    glEnable(GL_SCISSOR_TEST);
    glScissor(box.x, box.y, box.width, box.height);
}

static void clear_everything(void) {
    allow_all_writes();
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
}

static void clear(void) {
    allow_all_writes();
    // A whole clear hides what went wrong before it, so most are partial.
    if (!one_in(3)) scissor_to_a_box();
    if (one_in(3)) glColorMask(one_in(2), one_in(2), one_in(2), one_in(2));
    glClearColor(fraction(), fraction(), fraction(), fraction());
    glClearDepth(fraction());
    glClearStencil(below(256));
    glClear(ONE_OF(GL_COLOR_BUFFER_BIT, GL_DEPTH_BUFFER_BIT, GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT,
                   GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT));
}

static void create_renderbuffers(void) {
    glCreateRenderbuffers(1, &multisampled_color);
    glCreateRenderbuffers(1, &multisampled_depth);
    glNamedRenderbufferStorageMultisample(multisampled_color, 4, GL_RGBA8, WIDTH, HEIGHT);
    glNamedRenderbufferStorageMultisample(multisampled_depth, 4, GL_DEPTH24_STENCIL8, WIDTH, HEIGHT);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, attach_alone(framebuffers[run.side].blitted, (struct Image){MULTISAMPLED, 0, 0}));
    clear_everything();
}

static void upload_to(struct Image image) {
    struct Box box = box_in(image);
    if (one_in(2)) return write_box(image, box, noise(bytes_in(box)));
    struct Range source = used(contested_range(bytes_in(box), 4));
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, source.buffer->name);
    write_box(image, box, offset_of(source));
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
}

static void upload_to_a_texture(void) { upload_to(texture_image()); }

static void copy_to_a_texture(void) {
    struct Image to = texture_image(), from = is_depth(to) ? image_of(to.texture) : color_image();
    if (same_image(from, to)) return;
    struct Box wanted = box_in(from), written = box_of_size(to, wanted.width, wanted.height);
    read_from(from);
    GLuint name = textures[to.texture].name;
    if (to.texture == ARRAY_TEXTURE)
        glCopyTextureSubImage3D(name, to.level, written.x, written.y, to.layer, wanted.x, wanted.y, written.width, written.height);
    else glCopyTextureSubImage2D(name, to.level, written.x, written.y, wanted.x, wanted.y, written.width, written.height);
}

static void blit_boxes(struct Image from, struct Box read, struct Image to, struct Box written, GLenum filter) {
    GLbitfield mask = !is_depth(to)                 ? GL_COLOR_BUFFER_BIT
                      : to.texture == DEPTH_TEXTURE ? GL_DEPTH_BUFFER_BIT
                                                    : GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT;
    allow_all_writes();
    glBlitNamedFramebuffer(attach_alone(framebuffers[run.side].read, from), attach_alone(framebuffers[run.side].blitted, to),
                           read.x, read.y, read.x + read.width, read.y + read.height, written.x, written.y,
                           written.x + written.width, written.y + written.height, mask, filter);
}

static void blit(void) {
    struct Image to = one_in(4) ? depth_image() : color_image(), from = is_depth(to) ? image_of(to.texture) : color_image();
    if (same_image(from, to)) return;
    struct Box read = box_in(from), written = one_in(2) ? box_in(to) : box_of_size(to, read.width, read.height);
    blit_boxes(from, read, to, written, is_depth(to) || one_in(2) ? GL_NEAREST : GL_LINEAR);
}

static void resolve(void) {
    struct Image to = one_in(4) ? image_of(DEPTH_STENCIL_TEXTURE) : color_texture_image();
    if (!is_depth(to) && textures[to.texture].internal_format != GL_RGBA8) to = image_of(0);
    struct Box box = box_in(to);
    blit_boxes((struct Image){MULTISAMPLED, 0, 0}, box, to, box, GL_NEAREST);
}

static void generate_mipmaps(void) { glGenerateTextureMipmap(textures[color_texture_image().texture].name); }

static void read_box(struct Image image, struct Box box, void *pixels) {
    const struct Texture *like = &textures[is_depth(image) ? image.texture : 0];
    read_from(image);
    glReadPixels(box.x, box.y, box.width, box.height, like->format, like->type, pixels);
}

static int bytes_in_level(struct Image image) { return bytes_in(all_of(image)) * (image.texture == ARRAY_TEXTURE ? LAYERS : 1); }

static void read_level(struct Image image, void *pixels) {
    const struct Texture *texture = &textures[image.texture];
    glGetTextureImage(texture->name, image.level, texture->format, texture->type, bytes_in_level(image), pixels);
}

// Returns the range of a buffer that it filled, if it did not read to the program's memory.
static struct Range read_an_image(bool is_packed) {
    struct Image image = one_in(4) ? depth_image() : color_image();
    bool reads_the_level = image.texture != WINDOW && one_in(4);
    struct Box box = box_in(image);
    int size = reads_the_level ? bytes_in_level(image) : bytes_in(box);
    struct Range range = is_packed ? used(contested_range(size, 4)) : (struct Range){0};
    void *pixels = is_packed ? (void *)offset_of(range) : client_bytes;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, is_packed ? range.buffer->name : 0);
    if (reads_the_level) read_level(image, pixels);
    else read_box(image, box, pixels);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    if (!is_packed) record(client_bytes, size);
    return range;
}

static void read_pixels(void) { read_an_image(false); }
static void pack_pixels(void) { read_an_image(true); }

static void replace_an_image(void) {
    struct Image image = texture_image();
    if (one_in(6)) {
        resolve();
        glDeleteRenderbuffers(1, &multisampled_color);
        glDeleteRenderbuffers(1, &multisampled_depth);
        create_renderbuffers();
    } else if (textures[image.texture].is_immutable || one_in(3)) {
        glDeleteTextures(1, &textures[image.texture].name);
        create_texture(image.texture);
    } else {
        return specify_level(image.texture, image.level);
    }
    bind_target();
}
