//! Framebuffers and renderbuffers, and commands on whole buffers (OpenGL 4.6, chapters 9, 17.4 and 18.3).

use vertigl_gl::*;
use vertigl_pipeline::Rect;
use vertigl_state::Selector::{self, Bound, Named};
use vertigl_state::draw::ClearValue::{self, DepthStencil, Floats, Ints, Uints};
use vertigl_state::framebuffer::TexturePart::{self, Image, Layer, Whole};
use vertigl_state::{Effect, non_negative};

use crate::api::names::{delete_names, is_object, make_names};
use crate::api::pointers::{counted, slice};
use crate::api::{answer, call, call_hot, record, record_hot, record_slice};

const DRAWN: Selector = Bound(DRAW_FRAMEBUFFER);
const READ: Selector = Bound(READ_FRAMEBUFFER);

families! {
    /// Reserves names for renderbuffers.
    "glGenRenderbuffers" => make_names($name, n, renderbuffers, |gl, names| gl.framebuffers.gen_renderbuffers(names));
    /// Creates renderbuffers.
    "glCreateRenderbuffers" => make_names($name, n, renderbuffers, |gl, names| gl.framebuffers.create_renderbuffers(names));
    /// Deletes renderbuffers, and detaches them from the bound framebuffers.
    "glDeleteRenderbuffers" => delete_names($name, n, renderbuffers, |gl, names| gl.framebuffers.delete_renderbuffers(names));
    /// Says whether a name is that of a renderbuffer.
    "glIsRenderbuffer" => is_object($name, renderbuffer, |gl, name| gl.framebuffers.is_renderbuffer(name));
    /// Binds a renderbuffer, creating it if need be.
    "glBindRenderbuffer{,EXT}" => call_hot($name, |gl| gl.framebuffers.bind_renderbuffer(target, renderbuffer));
    /// Gives the bound renderbuffer a size and format.
    "glRenderbufferStorage" =>
        call($name, |gl| gl.framebuffers.renderbuffer_storage(Bound(target), 0, internalformat, width, height));
    /// Gives a renderbuffer a size and format.
    "glNamedRenderbufferStorage" =>
        call($name, |gl| gl.framebuffers.renderbuffer_storage(Named(renderbuffer), 0, internalformat, width, height));
    /// Gives the bound renderbuffer a size and format, and four samples if any are asked for.
    "glRenderbufferStorageMultisample" =>
        call($name, |gl| gl.framebuffers.renderbuffer_storage(Bound(target), samples, internalformat, width, height));
    /// Gives a renderbuffer a size and format, and four samples if any are asked for.
    "glNamedRenderbufferStorageMultisample" =>
        call($name, |gl| gl.framebuffers.renderbuffer_storage(Named(renderbuffer), samples, internalformat, width, height));
    /// Returns the size or format of the bound renderbuffer.
    "glGetRenderbufferParameteriv" =>
        answer($name, params, |gl| gl.framebuffers.get_renderbuffer_parameter(Bound(target), pname));
    /// Returns the size or format of a renderbuffer.
    "glGetNamedRenderbufferParameteriv" =>
        answer($name, params, |gl| gl.framebuffers.get_renderbuffer_parameter(Named(renderbuffer), pname));

    /// Reserves names for framebuffers.
    "glGenFramebuffers" => make_names($name, n, framebuffers, |gl, names| gl.framebuffers.gen_framebuffers(names));
    /// Creates framebuffers.
    "glCreateFramebuffers" => make_names($name, n, framebuffers, |gl, names| gl.framebuffers.create_framebuffers(names));
    /// Deletes framebuffers. The default framebuffer takes the place of a bound one.
    "glDeleteFramebuffers" => delete_names($name, n, framebuffers, |gl, names| gl.framebuffers.delete_framebuffers(names));
    /// Says whether a name is that of a framebuffer.
    "glIsFramebuffer" => is_object($name, framebuffer, |gl, name| gl.framebuffers.is_framebuffer(name));
    /// Binds a framebuffer for drawing, reading or both, creating it if need be.
    "glBindFramebuffer{,EXT}" => call($name, |gl| gl.framebuffers.bind_framebuffer(target, framebuffer));
    /// Says whether a bound framebuffer is complete, or why not.
    "glCheckFramebufferStatus" => call_hot($name, |gl| gl.framebuffers.framebuffer_status(Bound(target), target));
    /// Says whether a framebuffer is complete, or why not.
    "glCheckNamedFramebufferStatus" => call_hot($name, |gl| gl.framebuffers.framebuffer_status(Named(framebuffer), target));
    /// Returns a property of a bound framebuffer, such as its number of samples.
    "glGetFramebufferParameteriv" => answer($name, params, |gl| gl.framebuffers.get_framebuffer_parameter(Bound(target), pname));
    /// Returns a property of a framebuffer, such as its number of samples.
    "glGetNamedFramebufferParameteriv" =>
        answer($name, param, |gl| gl.framebuffers.get_framebuffer_parameter(Named(framebuffer), pname));
    /// Sets the size or the samples that a bound framebuffer has while nothing is attached.
    "glFramebufferParameteri" => call($name, |gl| gl.framebuffers.framebuffer_parameter(Bound(target), pname, param));
    /// Sets the size or the samples that a framebuffer has while nothing is attached.
    "glNamedFramebufferParameteri" => call($name, |gl| gl.framebuffers.framebuffer_parameter(Named(framebuffer), pname, param));
    /// Lets later draws sample what earlier ones wrote to the attached textures.
    "glTextureBarrier{,NV}" => record_hot($name, |gl| gl.texture_barrier());

    /// Attaches a renderbuffer to a bound framebuffer.
    "glFramebufferRenderbuffer" =>
        call($name, |gl| gl.framebuffers.framebuffer_renderbuffer(Bound(target), attachment, renderbuffertarget, renderbuffer));
    /// Attaches a renderbuffer to a framebuffer.
    "glNamedFramebufferRenderbuffer" => call($name, |gl| {
        gl.framebuffers.framebuffer_renderbuffer(Named(framebuffer), attachment, renderbuffertarget, renderbuffer) });
    /// Attaches a level of a $nD texture, or of a cube map's face, to a bound framebuffer.
    "glFramebufferTexture{n:1,2}D" =>
        attach($name, Bound(target), attachment, texture, level, Image { dimensions: $n, target: textarget, layer: 0 });
    /// Attaches a slice of a 3D texture to a bound framebuffer.
    "glFramebufferTexture3D" =>
        attach($name, Bound(target), attachment, texture, level, Image { dimensions: 3, target: textarget, layer: $6 });
    /// Attaches one layer of a texture to a bound framebuffer.
    "glFramebufferTextureLayer" => attach($name, Bound(target), attachment, texture, level, Layer(layer));
    /// Attaches one layer of a texture to a framebuffer.
    "glNamedFramebufferTextureLayer" => attach($name, Named(framebuffer), attachment, texture, level, Layer(layer));
    /// Attaches a level of a texture, with all its layers, to a bound framebuffer.
    "glFramebufferTexture" => attach($name, Bound(target), attachment, texture, level, Whole);
    /// Attaches a level of a texture, with all its layers, to a framebuffer.
    "glNamedFramebufferTexture" => attach($name, Named(framebuffer), attachment, texture, level, Whole);
    /// Describes what is attached to a bound framebuffer.
    "glGetFramebufferAttachmentParameteriv" =>
        answer($name, params, |gl| gl.framebuffers.get_attachment_parameter(Bound(target), attachment, pname));
    /// Describes what is attached to a framebuffer.
    "glGetNamedFramebufferAttachmentParameteriv" =>
        answer($name, params, |gl| gl.framebuffers.get_attachment_parameter(Named(framebuffer), attachment, pname));
    /// Returns where a sample of the draw framebuffer lies within its pixel.
    "glGetMultisamplefv" => answer($name, val, |gl| gl.framebuffers.get_sample_position(pname, index));

    /// Chooses the colour buffers that the first fragment output goes to.
    "glDrawBuffer" => record($name, move |gl| gl.framebuffers.draw_buffer(DRAWN, buf));
    /// Chooses the colour buffers of a framebuffer that the first fragment output goes to.
    "glNamedFramebufferDrawBuffer" => call($name, |gl| gl.framebuffers.draw_buffer(Named(framebuffer), buf));
    /// Chooses a colour buffer for each fragment output.
    "glDrawBuffers" => draw_buffers($name, DRAWN, n, bufs);
    /// Chooses a colour buffer of a framebuffer for each fragment output.
    "glNamedFramebufferDrawBuffers" => draw_buffers($name, Named(framebuffer), n, bufs);
    /// Chooses the colour buffer that pixels are read from.
    "glReadBuffer" => record_hot($name, move |gl| gl.framebuffers.read_buffer(READ, src));
    /// Chooses the colour buffer of a framebuffer that pixels are read from.
    "glNamedFramebufferReadBuffer" => call_hot($name, |gl| gl.framebuffers.read_buffer(Named(framebuffer), src));

    /// Fills buffers with their clear values, as far as the scissor and the write masks allow.
    "glClear" => record_hot($name, move |gl| gl.clear(mask));
    /// Sets the clear colour for integer colour buffers.
    "glClearColorI{i,ui}EXT" => clear_color($name, [red, green, blue, alpha].map(f64::from));
    /// Fills a colour buffer or the depth buffer with floats.
    "glClearBufferfv" => clear($name, DRAWN, buffer, drawbuffer, Floats(components(buffer, value)));
    /// Fills a colour buffer or the stencil buffer with signed integers.
    "glClearBufferiv" => clear($name, DRAWN, buffer, drawbuffer, Ints(components(buffer, value)));
    /// Fills a colour buffer with unsigned integers.
    "glClearBufferuiv" => clear($name, DRAWN, buffer, drawbuffer, Uints(components(buffer, value)));
    /// Fills the depth and stencil buffers.
    "glClearBufferfi" => clear($name, DRAWN, buffer, drawbuffer, DepthStencil(depth, stencil));
    /// Fills a colour buffer or the depth buffer of a framebuffer with floats.
    "glClearNamedFramebufferfv" => clear($name, Named($1), buffer, drawbuffer, Floats(components(buffer, value)));
    /// Fills a colour buffer or the stencil buffer of a framebuffer with signed integers.
    "glClearNamedFramebufferiv" => clear($name, Named($1), buffer, drawbuffer, Ints(components(buffer, value)));
    /// Fills a colour buffer of a framebuffer with unsigned integers.
    "glClearNamedFramebufferuiv" => clear($name, Named($1), buffer, drawbuffer, Uints(components(buffer, value)));
    /// Fills the depth and stencil buffers of a framebuffer.
    "glClearNamedFramebufferfi" => clear($name, Named($1), buffer, drawbuffer, DepthStencil(depth, stencil));

    /// Copies a rectangle from the read to the draw framebuffer, scaling it or resolving its samples.
    "glBlitFramebuffer" => blit($name, [READ, DRAWN],
        [[srcX0, srcY0, srcX1, srcY1], [dstX0, dstY0, dstX1, dstY1]], mask, filter);
    /// Copies a rectangle from one framebuffer to another, scaling it or resolving its samples.
    "glBlitNamedFramebuffer" => blit($name, [Named(readFramebuffer), Named(drawFramebuffer)],
        [[srcX0, srcY0, srcX1, srcY1], [dstX0, dstY0, dstX1, dstY1]], mask, filter);

    /// Says that the pixels of some of a bound framebuffer's buffers are no longer needed.
    "gl{InvalidateFramebuffer,DiscardFramebufferEXT}" => invalidate($name, Bound(target), $2, attachments, [0; 4]);
    /// Says that some pixels of a bound framebuffer's buffers are no longer needed.
    "glInvalidateSubFramebuffer" => invalidate($name, Bound(target), $2, attachments, [x, y, width, height]);
    /// Says that the pixels of some of a framebuffer's buffers are no longer needed.
    "glInvalidateNamedFramebufferData" => invalidate($name, Named(framebuffer), $2, attachments, [0; 4]);
    /// Says that some pixels of a framebuffer's buffers are no longer needed.
    "glInvalidateNamedFramebufferSubData" =>
        invalidate($name, Named(framebuffer), $2, attachments, [x, y, width, height]);
}

fn attach(
    name: &'static str,
    framebuffer: Selector,
    point: GLenum,
    texture: GLuint,
    level: GLint,
    part: TexturePart,
) {
    call(name, |gl| {
        gl.framebuffers.framebuffer_texture(&gl.textures, framebuffer, point, texture, level, part)
    });
}

unsafe fn draw_buffers(name: &'static str, framebuffer: Selector, count: GLsizei, buffers: *const GLenum) {
    let read = if count as usize <= vertigl_pipeline::MAX_DRAW_BUFFERS { count } else { 0 };
    // SAFETY: the caller vouches for `count` buffers.
    record_slice(name, Effect::State, unsafe { slice(buffers, read) }, move |gl, buffers| {
        gl.framebuffers.draw_buffers(framebuffer, non_negative("the count", count)?, buffers)
    });
}

/// A colour's four values, or the one of depth or stencil.
unsafe fn components<T: Copy + Default>(buffer: GLenum, values: *const T) -> [T; 4] {
    let count = match buffer {
        COLOR => 4,
        DEPTH | STENCIL => 1,
        _ => 0,
    };
    // SAFETY: the caller vouches for as many values as the buffer has.
    let values = unsafe { slice(values, count) };
    std::array::from_fn(|index| values.get(index).copied().unwrap_or_default())
}

fn clear(name: &'static str, framebuffer: Selector, buffer: GLenum, draw_buffer: GLint, value: ClearValue) {
    record_hot(name, move |gl| gl.clear_buffer(framebuffer, buffer, draw_buffer, value));
}

fn clear_color(name: &'static str, color: [f64; 4]) {
    record_hot(name, move |gl| {
        gl.raster.clear_color_integers(color);
        Ok(())
    });
}

fn blit(
    name: &'static str,
    framebuffers: [Selector; 2],
    corners: [[GLint; 4]; 2],
    buffers: GLbitfield,
    filter: GLenum,
) {
    let areas = corners.map(|[x0, y0, x1, y1]| Rect { x0, y0, x1, y1 });
    record(name, move |gl| gl.transfers().blit_framebuffer(framebuffers, areas, buffers, filter));
}

unsafe fn invalidate(
    name: &'static str,
    framebuffer: Selector,
    count: GLsizei,
    attachments: *const GLenum,
    area: [GLint; 4],
) {
    // SAFETY: the caller vouches for `count` attachments.
    let attachments = unsafe { counted(attachments, count) };
    call_hot(name, |gl| {
        gl.framebuffers.invalidate_framebuffer(framebuffer, attachments?, [area[2], area[3]])
    });
}
