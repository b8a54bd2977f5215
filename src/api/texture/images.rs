//! Specifying, copying and reading texture images (OpenGL 4.6, sections 8.5 to 8.9, 8.11 and 8.19).

use vertigl_gl::*;
use vertigl_state::Selector::{self, Bound, Named};
use vertigl_state::texture::{NewImage, NewView, SubImage, is_proxy};
use vertigl_state::transfer::{PixelRect, TexelQuery};

use crate::api::transfer::{Destination, Kept, record_data};
use crate::api::{call, call_hot, record};

families! {
    /// Gives a level of a bound texture its 1D size, format and texels.
    "glTexImage1D" =>
        tex_image($name, new(1, target, level, internalformat as GLenum, border),
            [width, 1, 1], format, kind, pixels);
    /// Gives a level of a bound texture its 2D size, format and texels.
    "glTexImage2D" =>
        tex_image($name, new(2, target, level, internalformat as GLenum, border),
            [width, height, 1], format, kind, pixels);
    /// Gives a level of a bound texture its 3D size, format and texels.
    "glTexImage3D" =>
        tex_image($name, new(3, target, level, internalformat as GLenum, border),
            [width, height, depth], format, kind, pixels);
    /// Replaces a 1D part of a level of a bound texture.
    "glTexSubImage1D" =>
        tex_sub_image($name, sub(1, Bound(target), level, [xoffset, 0, 0]),
            [width, 1, 1], format, kind, pixels);
    /// Replaces a 2D part of a level of a bound texture.
    "glTexSubImage2D" =>
        tex_sub_image($name, sub(2, Bound(target), level, [xoffset, yoffset, 0]),
            [width, height, 1], format, kind, pixels);
    /// Replaces a 3D part of a level of a bound texture.
    "glTexSubImage3D" =>
        tex_sub_image($name, sub(3, Bound(target), level, [xoffset, yoffset, zoffset]),
            [width, height, depth], format, kind, pixels);
    /// Replaces a 1D part of a level of a texture.
    "glTextureSubImage1D" =>
        tex_sub_image($name, sub(1, Named(texture), level, [xoffset, 0, 0]),
            [width, 1, 1], format, kind, pixels);
    /// Replaces a 2D part of a level of a texture.
    "glTextureSubImage2D" =>
        tex_sub_image($name, sub(2, Named(texture), level, [xoffset, yoffset, 0]),
            [width, height, 1], format, kind, pixels);
    /// Replaces a 3D part of a level of a texture.
    "glTextureSubImage3D" =>
        tex_sub_image($name, sub(3, Named(texture), level, [xoffset, yoffset, zoffset]),
            [width, height, depth], format, kind, pixels);

    /// Gives a level of a bound texture its 1D size, format and compressed blocks.
    "glCompressedTexImage1D" =>
        compressed_image($name, new(1, target, level, internalformat, border),
            [width, 1, 1], imageSize, data);
    /// Gives a level of a bound texture its 2D size, format and compressed blocks.
    "glCompressedTexImage2D" =>
        compressed_image($name, new(2, target, level, internalformat, border),
            [width, height, 1], imageSize, data);
    /// Gives a level of a bound texture its 3D size, format and compressed blocks.
    "glCompressedTexImage3D" =>
        compressed_image($name, new(3, target, level, internalformat, border),
            [width, height, depth], imageSize, data);
    /// Replaces a 1D box of compressed blocks in a bound texture.
    "glCompressedTexSubImage1D" =>
        compressed_sub_image($name, sub(1, Bound(target), level, [xoffset, 0, 0]),
            [width, 1, 1], format, imageSize, data);
    /// Replaces a 2D box of compressed blocks in a bound texture.
    "glCompressedTexSubImage2D" =>
        compressed_sub_image($name, sub(2, Bound(target), level, [xoffset, yoffset, 0]),
            [width, height, 1], format, imageSize, data);
    /// Replaces a 3D box of compressed blocks in a bound texture.
    "glCompressedTexSubImage3D" =>
        compressed_sub_image($name, sub(3, Bound(target), level, [xoffset, yoffset, zoffset]),
            [width, height, depth], format, imageSize, data);
    /// Replaces a 1D box of compressed blocks in a texture.
    "glCompressedTextureSubImage1D" =>
        compressed_sub_image($name, sub(1, Named(texture), level, [xoffset, 0, 0]),
            [width, 1, 1], format, imageSize, data);
    /// Replaces a 2D box of compressed blocks in a texture.
    "glCompressedTextureSubImage2D" =>
        compressed_sub_image($name, sub(2, Named(texture), level, [xoffset, yoffset, 0]),
            [width, height, 1], format, imageSize, data);
    /// Replaces a 3D box of compressed blocks in a texture.
    "glCompressedTextureSubImage3D" =>
        compressed_sub_image($name, sub(3, Named(texture), level, [xoffset, yoffset, zoffset]),
            [width, height, depth], format, imageSize, data);

    /// Makes a 1D level of a bound texture from pixels of the read framebuffer.
    "glCopyTexImage1D" =>
        copy_image($name, new(1, target, level, internalformat, border), [x, y], [width, 1, 1]);
    /// Makes a 2D level of a bound texture from pixels of the read framebuffer.
    "glCopyTexImage2D" =>
        copy_image($name, new(2, target, level, internalformat, border), [x, y], [width, height, 1]);
    /// Copies pixels of the read framebuffer into a bound texture, at a 1D offset.
    "glCopyTexSubImage1D" =>
        copy_sub_image($name, sub(1, Bound(target), level, [xoffset, 0, 0]),
            [x, y], [width, 1, 1]);
    /// Copies pixels of the read framebuffer into a bound texture, at a 2D offset.
    "glCopyTexSubImage2D" =>
        copy_sub_image($name, sub(2, Bound(target), level, [xoffset, yoffset, 0]),
            [x, y], [width, height, 1]);
    /// Copies pixels of the read framebuffer into a bound texture, at a 3D offset.
    "glCopyTexSubImage3D" =>
        copy_sub_image($name, sub(3, Bound(target), level, [xoffset, yoffset, zoffset]),
            [x, y], [width, height, 1]);
    /// Copies pixels of the read framebuffer into a texture, at a 1D offset.
    "glCopyTextureSubImage1D" =>
        copy_sub_image($name, sub(1, Named(texture), level, [xoffset, 0, 0]),
            [x, y], [width, 1, 1]);
    /// Copies pixels of the read framebuffer into a texture, at a 2D offset.
    "glCopyTextureSubImage2D" =>
        copy_sub_image($name, sub(2, Named(texture), level, [xoffset, yoffset, 0]),
            [x, y], [width, height, 1]);
    /// Copies pixels of the read framebuffer into a texture, at a 3D offset.
    "glCopyTextureSubImage3D" =>
        copy_sub_image($name, sub(3, Named(texture), level, [xoffset, yoffset, zoffset]),
            [x, y], [width, height, 1]);

    /// Gives a bound texture all its levels, of a 1D size that can never change.
    "glTexStorage1D" =>
        call($name, |gl| gl.textures.tex_storage(Bound(target), 1, levels, internalformat, [width, 1, 1]));
    /// Gives a bound texture all its levels, of a 2D size that can never change.
    "glTexStorage2D" =>
        call($name, |gl| gl.textures.tex_storage(Bound(target), 2, levels, internalformat, [width, height, 1]));
    /// Gives a bound texture all its levels, of a 3D size that can never change.
    "glTexStorage3D" =>
        call($name, |gl| gl.textures.tex_storage(Bound(target), 3, levels, internalformat, [width, height, depth]));
    /// Gives a texture all its levels, of a 1D size that can never change.
    "glTextureStorage1D" =>
        call($name, |gl| gl.textures.tex_storage(Named(texture), 1, levels, internalformat, [width, 1, 1]));
    /// Gives a texture all its levels, of a 2D size that can never change.
    "glTextureStorage2D" =>
        call($name, |gl| gl.textures.tex_storage(Named(texture), 2, levels, internalformat, [width, height, 1]));
    /// Gives a texture all its levels, of a 3D size that can never change.
    "glTextureStorage3D" =>
        call($name, |gl| gl.textures.tex_storage(Named(texture), 3, levels, internalformat, [width, height, depth]));
    /// Gives a bound multisample texture its 2D size and format.
    "glTexImage2DMultisample" =>
        call($name, |gl| gl.textures.tex_multisample(&gl.queue, Bound(target), 2, samples, internalformat,
            [width, height, 1], fixedsamplelocations != 0, false));
    /// Gives a bound multisample texture its 3D size and format.
    "glTexImage3DMultisample" =>
        call($name, |gl| gl.textures.tex_multisample(&gl.queue, Bound(target), 3, samples, internalformat,
            [width, height, depth], fixedsamplelocations != 0, false));
    /// Gives a bound multisample texture a 2D size and format that can never change.
    "glTexStorage2DMultisample" =>
        call($name, |gl| gl.textures.tex_multisample(&gl.queue, Bound(target), 2, samples, internalformat,
            [width, height, 1], fixedsamplelocations != 0, true));
    /// Gives a bound multisample texture a 3D size and format that can never change.
    "glTexStorage3DMultisample" =>
        call($name, |gl| gl.textures.tex_multisample(&gl.queue, Bound(target), 3, samples, internalformat,
            [width, height, depth], fixedsamplelocations != 0, true));
    /// Gives a multisample texture a 2D size and format that can never change.
    "glTextureStorage2DMultisample" =>
        call($name, |gl| gl.textures.tex_multisample(&gl.queue, Named(texture), 2, samples, internalformat,
            [width, height, 1], fixedsamplelocations != 0, true));
    /// Gives a multisample texture a 3D size and format that can never change.
    "glTextureStorage3DMultisample" =>
        call($name, |gl| gl.textures.tex_multisample(&gl.queue, Named(texture), 3, samples, internalformat,
            [width, height, depth], fixedsamplelocations != 0, true));
    /// Makes a bound buffer texture read its texels from a buffer.
    "glTexBuffer" => call($name, |gl| gl.textures.tex_buffer(&gl.buffers, Bound(target), internalformat, buffer, None));
    /// Makes a buffer texture read its texels from a buffer.
    "glTextureBuffer" => call($name, |gl| gl.textures.tex_buffer(&gl.buffers, Named(texture), internalformat, buffer, None));
    /// Makes a bound buffer texture read its texels from part of a buffer.
    "glTexBufferRange" =>
        call($name, |gl| gl.textures.tex_buffer(&gl.buffers, Bound(target), internalformat, buffer, Some((offset, size))));
    /// Makes a buffer texture read its texels from part of a buffer.
    "glTextureBufferRange" =>
        call($name, |gl| gl.textures.tex_buffer(&gl.buffers, Named(texture), internalformat, buffer, Some((offset, size))));
    /// Makes a new texture that shares levels and layers of an immutable one, perhaps in another format.
    "glTextureView" => call($name, |gl| gl.textures.texture_view(&gl.queue, texture, origtexture,
        &NewView { target, internal_format: internalformat, levels: [minlevel, numlevels], layers: [minlayer, numlayers] }));

    /// Derives the smaller levels of a bound texture from its base level.
    "glGenerateMipmap" => call($name, |gl| gl.textures.generate_mipmap(&gl.queue, Bound(target)));
    /// Derives the smaller levels of a texture from its base level.
    "glGenerateTextureMipmap" => call($name, |gl| gl.textures.generate_mipmap(&gl.queue, Named(texture)));
    /// Says that a level's texels are no longer needed.
    "glInvalidateTexImage" => call_hot($name, |gl| gl.textures.invalidate_texture(texture, level, None));
    /// Says that some of a level's texels are no longer needed.
    "glInvalidateTexSubImage" => call_hot($name, |gl| {
        gl.textures.invalidate_texture(texture, level, Some([[xoffset, yoffset, zoffset], [width, height, depth]])) });

    /// Returns a level of a bound texture.
    "glGetTexImage" => get_image($name, whole(Bound(target), level), format, kind, Destination::new(pixels, None));
    /// Returns a level of a bound texture, if it fits in the room given.
    "glGetnTexImage{,ARB}" =>
        get_image($name, whole(Bound(target), level), format, kind, Destination::new($6, Some(bufSize)));
    /// Returns a level of a texture, if it fits in the room given.
    "glGetTextureImage" =>
        get_image($name, whole(Named(texture), level), format, kind, Destination::new(pixels, Some(bufSize)));
    /// Returns the blocks of a compressed level of a bound texture.
    "glGetCompressedTexImage" => get_blocks($name, whole(Bound(target), level), Destination::new(img, None));
    /// Returns the blocks of a compressed level of a bound texture, if they fit in the room given.
    "glGetnCompressedTexImage{,ARB}" => get_blocks($name, whole(Bound(target), $2), Destination::new($4, Some(bufSize)));
    /// Returns the blocks of a compressed level of a texture, if they fit in the room given.
    "glGetCompressedTextureImage" =>
        get_blocks($name, whole(Named(texture), level), Destination::new(pixels, Some(bufSize)));
    /// Returns a box of a texture's level, if it fits in the room given.
    "glGetTextureSubImage" => get_image($name, boxed($1, $2, [$3, $4, $5], [$6, $7, $8]),
        format, kind, Destination::new(pixels, Some(bufSize)));
    /// Returns a box of blocks of a texture's compressed level, if they fit in the room given.
    "glGetCompressedTextureSubImage" =>
        get_blocks($name, boxed($1, $2, [$3, $4, $5], [$6, $7, $8]), Destination::new(pixels, Some(bufSize)));
}

fn new(dimensions: usize, target: GLenum, level: GLint, internal_format: GLenum, border: GLint) -> NewImage {
    NewImage { dimensions, target, level, internal_format, border }
}

fn sub(dimensions: usize, texture: Selector, level: GLint, offset: [GLint; 3]) -> SubImage {
    SubImage { dimensions, texture, level, offset }
}

unsafe fn tex_image(
    name: &'static str,
    image: NewImage,
    size: [GLsizei; 3],
    format: GLenum,
    data_type: GLenum,
    pixels: *const GLvoid,
) {
    let rect = PixelRect { size, is_volume: image.dimensions == 3, format, data_type };
    let kept = if is_proxy(image.target) { Kept::Nothing } else { Kept::Image(rect) };
    // SAFETY: the caller vouches for the pixels.
    unsafe {
        record_data(name, kept, pixels, move |gl, pixels| gl.transfers().tex_image(&image, rect, pixels))
    }
}

unsafe fn tex_sub_image(
    name: &'static str,
    image: SubImage,
    size: [GLsizei; 3],
    format: GLenum,
    data_type: GLenum,
    pixels: *const GLvoid,
) {
    let rect = PixelRect { size, is_volume: image.dimensions == 3, format, data_type };
    // SAFETY: the caller vouches for the pixels.
    unsafe {
        record_data(name, Kept::Image(rect), pixels, move |gl, pixels| {
            gl.transfers().tex_sub_image(&image, rect, pixels)
        })
    }
}

unsafe fn compressed_image(
    name: &'static str,
    image: NewImage,
    size: [GLsizei; 3],
    len: GLsizei,
    data: *const GLvoid,
) {
    let kept = if is_proxy(image.target) {
        Kept::Nothing
    } else {
        Kept::Blocks { format: image.internal_format, size, dimensions: image.dimensions, len }
    };
    // SAFETY: the caller vouches for the blocks.
    unsafe {
        record_data(name, kept, data, move |gl, data| {
            gl.transfers().compressed_tex_image(&image, size, len, data)
        })
    }
}

unsafe fn compressed_sub_image(
    name: &'static str,
    image: SubImage,
    size: [GLsizei; 3],
    format: GLenum,
    len: GLsizei,
    data: *const GLvoid,
) {
    let kept = Kept::Blocks { format, size, dimensions: image.dimensions, len };
    // SAFETY: the caller vouches for the blocks.
    unsafe {
        record_data(name, kept, data, move |gl, data| {
            gl.transfers().compressed_tex_sub_image(&image, size, format, len, data)
        })
    }
}

fn copy_image(name: &'static str, image: NewImage, corner: [GLint; 2], size: [GLsizei; 3]) {
    record(name, move |gl| gl.transfers().copy_tex_image(&image, corner, size));
}

fn copy_sub_image(name: &'static str, image: SubImage, corner: [GLint; 2], size: [GLsizei; 3]) {
    record(name, move |gl| gl.transfers().copy_tex_sub_image(&image, corner, size));
}

fn whole(texture: Selector, level: GLint) -> TexelQuery {
    TexelQuery { texture, level, area: None }
}

fn boxed(texture: GLuint, level: GLint, offset: [GLint; 3], size: [GLsizei; 3]) -> TexelQuery {
    TexelQuery { texture: Named(texture), level, area: Some([offset, size]) }
}

fn get_image(
    name: &'static str,
    query: TexelQuery,
    format: GLenum,
    data_type: GLenum,
    mut destination: Destination,
) {
    call_hot(name, |gl| gl.transfers().get_tex_image(query, format, data_type, &mut destination));
}

fn get_blocks(name: &'static str, query: TexelQuery, mut destination: Destination) {
    call_hot(name, |gl| gl.transfers().get_compressed_tex_image(query, &mut destination));
}
