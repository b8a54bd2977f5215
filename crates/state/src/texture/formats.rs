//! Which formats each API takes, and which go together.

use std::ops::RangeInclusive;

use vertigl_caps::{Api, Caps, Feature};
use vertigl_format::{
    BaseFormat, ClientError, ClientFormat, Compression, Encoding, Format, PixelKind, Storage, es_accepts,
};
use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::TextureTarget;

use super::target::Target;
use crate::{GlError, Result, ensure, invalid_enum, invalid_operation, invalid_value};

/// Those with 4-bit indices, then those with 8-bit ones, each with the same five kinds of entry.
pub const PALETTED_FORMATS: RangeInclusive<GLenum> = gl::PALETTE4_RGB8_OES..=gl::PALETTE8_RGB5_A1_OES;

/// The formats that OES_texture_float and OES_texture_half_float make of one that has no size.
const ES_FLOAT_FORMATS: [(GLenum, GLenum, GLenum); 7] = [
    (gl::RGBA, gl::RGBA32F, gl::RGBA16F),
    (gl::RGB, gl::RGB32F, gl::RGB16F),
    (gl::RG, gl::RG32F, gl::RG16F),
    (gl::RED, gl::R32F, gl::R16F),
    (gl::ALPHA, gl::ALPHA32F_ARB, gl::ALPHA16F_ARB),
    (gl::LUMINANCE, gl::LUMINANCE32F_ARB, gl::LUMINANCE16F_ARB),
    (gl::LUMINANCE_ALPHA, gl::LUMINANCE_ALPHA32F_ARB, gl::LUMINANCE_ALPHA16F_ARB),
];

/// Whether an internal format is one of the numbers 1 to 4, which only `glTexImage` takes.
pub fn is_component_count(name: GLenum) -> bool {
    (1..=4).contains(&name)
}

/// Whether a framebuffer can have it as an attachment.
pub fn is_renderable(format: &Format, caps: &Caps) -> bool {
    match caps.api() {
        Api::Compat | Api::Es1 => format.is_renderable(),
        Api::Core => format.is_renderable() && !format.base.is_legacy(),
        // Beyond OpenGL ES 3.0, EXT_color_buffer_float and EXT_color_buffer_half_float.
        Api::Es => {
            let is_float = format.storage.encoding == Encoding::Float && format.is_in_es();
            format.is_renderable_in_es() || is_float && format.name != gl::RGB32F
        }
    }
}

/// Refuses formats that a texture of this target cannot have.
pub fn check_target_takes(target: &Target, format: &Format) -> Result {
    use TextureTarget::*;
    let (target_name, format_name) = (gl::name(target.name), gl::name(format.name));
    let is_allowed = |kind: Compression| {
        matches!(target.kind, D2 | Cube | D2Array | CubeArray) || target.kind == D3 && kind.is_bptc()
    };
    if !format.compression.is_none_or(is_allowed) {
        let code = if target.kind == D3 { gl::INVALID_OPERATION } else { gl::INVALID_ENUM };
        return Err(GlError::new(
            code,
            format_args!("a {target_name} cannot be compressed as {format_name}"),
        ));
    }
    ensure!(
        format.base.is_color() || target.kind != D3,
        INVALID_OPERATION,
        "a {target_name} cannot hold {format_name}"
    );
    Ok(())
}

/// Refuses pixels of another kind than the texture's.
pub fn check_same_kind(internal: &Format, client: &ClientFormat) -> Result {
    let agrees = match client.kind {
        PixelKind::Color | PixelKind::ColorIndex => internal.base.is_color() && !internal.is_integer(),
        PixelKind::Integer => internal.is_integer(),
        PixelKind::Depth | PixelKind::DepthStencil => internal.base.has_depth(),
        PixelKind::Stencil => internal.base == BaseFormat::Stencil,
    };
    ensure!(
        agrees,
        INVALID_OPERATION,
        "{} pixels do not suit a {} texture",
        gl::name(client.format),
        gl::name(internal.name)
    );
    Ok(())
}

/// Refuses to compress texels to a format that programs must compress themselves.
pub fn check_can_encode(format: &Format) -> Result {
    let can_encode = format.compression.is_none_or(|compression| compression.has_encoder());
    ensure!(
        can_encode,
        INVALID_OPERATION,
        "{} takes only data that is already compressed",
        gl::name(format.name)
    );
    Ok(())
}

/// The internal format of this name, if the API has it.
pub(crate) fn internal_format(caps: &Caps, name: GLenum) -> Option<&'static Format> {
    let name = match name {
        gl::RED if caps.has(Feature::UnsizedRgTextures) => gl::R8,
        gl::RG if caps.has(Feature::UnsizedRgTextures) => gl::RG8,
        gl::BGRA | gl::BGRA8_EXT if caps.has(Feature::BgraTextures) => gl::RGBA8,
        _ => name,
    };
    Format::find(name).filter(|format| match caps.api() {
        _ if format.compression.is_some_and(Compression::is_astc) => caps.has(Feature::Astc),
        Api::Compat | Api::Es1 => true,
        Api::Core => !format.is_legacy(),
        Api::Es => format.is_in_es(),
    })
}

/// As [`internal_format`], for a texture that is not multisampled.
pub(crate) fn texture_format(caps: &Caps, name: GLenum) -> Option<&'static Format> {
    internal_format(caps, name)
        .filter(|format| format.base != BaseFormat::Stencil || caps.has(Feature::StencilTextures))
}

/// The format of a renderbuffer or a multisample texture.
pub(crate) fn renderable_format(caps: &Caps, name: GLenum) -> Result<&'static Format> {
    let is_named_properly = |format: &Format| {
        !is_component_count(name)
            && !format.is_generic_compressed()
            && (format.is_sized() && !matches!(name, gl::RED | gl::RG)
                || caps.has(Feature::UnsizedRenderbuffers))
    };
    // EXT_texture_shared_exponent lets a renderbuffer have its format, though no framebuffer takes it.
    let is_allowed = |format: &Format| {
        is_renderable(format, caps) || name == gl::RGB9_E5 && caps.has(Feature::SharedExponentRenderbuffers)
    };
    let format = internal_format(caps, name).filter(|format| is_allowed(format) && is_named_properly(format));
    format.ok_or_else(|| GlError::bad_enum("format to render to", name))
}

/// The format of an image unit (OpenGL 4.6, table 8.26, and OpenGL ES 3.2, table 8.27).
pub(super) fn image_format(caps: &Caps, name: GLenum) -> Option<&'static Format> {
    let is_in_es = |format: &Format| {
        format.is_in_es() && matches!(format.storage.bits, [32, 0, 0, 0] | [_, _, _, 8 | 16 | 32])
    };
    Format::find(name).filter(|format| {
        format.is_sized() && format.image_class().is_some() && (caps.api() != Api::Es || is_in_es(format))
    })
}

/// How a format's texels lie in a buffer texture, if it can have that format.
pub(super) fn buffer_storage(caps: &Caps, name: GLenum) -> Option<Storage> {
    internal_format(caps, name).filter(|format| format.name == name)?.buffer_storage()
}

/// Whether `glGenerateMipmap` can take the means of its texels.
pub(super) fn can_make_mipmaps(caps: &Caps, format: &Format) -> bool {
    let suits_es = format.base.is_color() && (format.base.is_legacy() || is_renderable(format, caps));
    !format.is_integer()
        && !format.base.has_stencil()
        && !format.compression.is_some_and(Compression::is_astc)
        && (suits_es || caps.has(Feature::FormatConversion))
}

pub(crate) fn client_format(caps: &Caps, format: GLenum, data_type: GLenum) -> Result<ClientFormat> {
    let known_type = if data_type == gl::HALF_FLOAT_OES && caps.has(Feature::HalfFloatOes) {
        gl::HALF_FLOAT
    } else {
        data_type
    };
    let (format_name, type_name) = (gl::name(format), gl::name(data_type));
    let is_removed =
        !caps.has(Feature::LegacyFormats) && (format == gl::COLOR_INDEX || data_type == gl::BITMAP);
    ensure!(!is_removed, INVALID_ENUM, "{format_name} as {type_name} needs the compatibility profile");
    ClientFormat::new(format, known_type).map_err(|error| match error {
        ClientError::UnknownFormat => GlError::bad_enum("pixel format", format),
        ClientError::UnknownType => GlError::bad_enum("type for these pixels", data_type),
        ClientError::ExcludedType if caps.api() != Api::Es => {
            invalid_enum!("{type_name} is not a valid type for {format_name} pixels")
        }
        _ => invalid_operation!("{format_name} pixels cannot have the type {type_name}"),
    })
}

/// The format that `glTexImage` gives a level.
pub(crate) fn format_for_upload(caps: &Caps, name: GLenum, client: &ClientFormat) -> Result<&'static Format> {
    let widened = ES_FLOAT_FORMATS
        .iter()
        .find(|row| caps.has(Feature::UnsizedFloatTextures) && row.0 == name && client.format == name);
    let format = match (widened, client.data_type) {
        (Some(&(_, single, _)), gl::FLOAT) => Format::find(single),
        (Some(&(_, _, half)), gl::HALF_FLOAT) => Format::find(half),
        _ => texture_format(caps, name)
            .filter(|format| caps.api() != Api::Es || check_can_encode(format).is_ok()),
    };
    let format = format.ok_or_else(|| invalid_value!("{} is not a valid internal format", gl::name(name)))?;
    check_upload(caps, format, client)?;
    Ok(format)
}

/// Refuses pixels that cannot be stored in a level of this format.
pub(crate) fn check_upload(caps: &Caps, internal: &Format, client: &ClientFormat) -> Result {
    check_same_kind(internal, client)?;
    let (format, data_type) = (client.format, client.data_type);
    let is_exact = format == internal.natural_format() && data_type == internal.natural_type();
    let is_bgra = (internal.name, format, data_type) == (gl::RGBA8, gl::BGRA, gl::UNSIGNED_BYTE);
    // EXT_texture_compression_s3tc compresses on upload in OpenGL ES too.
    let fits = internal.compression.map_or(is_exact || is_bgra, |kind| kind.has_encoder());
    ensure!(
        caps.has(Feature::FormatConversion) || es_accepts(internal, format, data_type) || fits,
        INVALID_OPERATION,
        "OpenGL ES cannot store {} of {} as {}",
        gl::name(format),
        gl::name(data_type),
        gl::name(internal.name)
    );
    Ok(())
}

/// The compressed formats that are fit for any image, which are those that queries list.
pub(crate) fn general_compressed_formats(caps: &Caps) -> Vec<GLenum> {
    if caps.has(Feature::PalettedTextures) {
        return PALETTED_FORMATS.collect();
    }
    let is_general = |format: &&Format| match format.compression {
        None => false,
        Some(kind) if kind.is_astc() => caps.api() == Api::Es && caps.has(Feature::Astc),
        Some(kind) if kind.is_bptc() => caps.api() == Api::Es,
        Some(_) if caps.api() == Api::Es => {
            format.is_in_es()
                && !(format.is_srgb() && format.compression.is_some_and(|kind| kind.has_encoder()))
        }
        Some(kind) if kind.has_encoder() => {
            format.is_in_es() && !format.is_srgb() && format.name != gl::COMPRESSED_RGBA_S3TC_DXT1_EXT
        }
        Some(_) => true,
    };
    Format::all().iter().filter(is_general).map(|format| format.name).collect()
}
