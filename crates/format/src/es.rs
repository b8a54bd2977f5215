//! Which pixels OpenGL ES lets a program give to which internal format.

use vertigl_gl::{self as gl, GLenum};

use crate::{BaseFormat, Encoding, Format};

impl Format {
    /// The client format that holds exactly this format's components.
    pub fn natural_format(&self) -> GLenum {
        match (self.base, self.is_integer()) {
            (BaseFormat::Red | BaseFormat::Intensity, true) => gl::RED_INTEGER,
            (BaseFormat::Rg, true) => gl::RG_INTEGER,
            (BaseFormat::Rgb, true) => gl::RGB_INTEGER,
            (_, true) => gl::RGBA_INTEGER,
            (BaseFormat::Intensity, false) => gl::RED,
            (base, false) => base.to_gl(),
        }
    }

    /// The client type that holds this format's values without loss.
    pub fn natural_type(&self) -> GLenum {
        use Encoding::*;
        match (self.storage.encoding, self.storage.bits[0]) {
            (Float, _) if self.base == BaseFormat::DepthStencil => gl::FLOAT_32_UNSIGNED_INT_24_8_REV,
            _ if self.base == BaseFormat::DepthStencil => gl::UNSIGNED_INT_24_8,
            (SharedExponent, _) => gl::UNSIGNED_INT_5_9_9_9_REV,
            (Float, 11) => gl::UNSIGNED_INT_10F_11F_11F_REV,
            (Float, 16) => gl::HALF_FLOAT,
            (Float, _) => gl::FLOAT,
            (Snorm | Sint, 8) => gl::BYTE,
            (Snorm | Sint, 16) => gl::SHORT,
            (Snorm | Sint, _) => gl::INT,
            (_, 8) => gl::UNSIGNED_BYTE,
            (_, 10) if self.base == BaseFormat::Rgba => gl::UNSIGNED_INT_2_10_10_10_REV,
            (_, 10 | 16) => gl::UNSIGNED_SHORT,
            _ => gl::UNSIGNED_INT,
        }
    }
}

/// Whether `glTexImage` takes this combination: OpenGL ES 3.0, tables 3.2 and 3.3, with depth textures.
pub fn es_accepts(internal: &Format, format: GLenum, data_type: GLenum) -> bool {
    let other_types: &[GLenum] = match internal.name {
        gl::RGB | gl::RGB565 => &[gl::UNSIGNED_SHORT_5_6_5],
        gl::RGBA => &[gl::UNSIGNED_SHORT_4_4_4_4, gl::UNSIGNED_SHORT_5_5_5_1],
        gl::RGBA4 => &[gl::UNSIGNED_SHORT_4_4_4_4],
        gl::RGB5_A1 => &[gl::UNSIGNED_SHORT_5_5_5_1, gl::UNSIGNED_INT_2_10_10_10_REV],
        gl::R16F | gl::RG16F | gl::RGB16F | gl::RGBA16F => &[gl::FLOAT],
        gl::R11F_G11F_B10F | gl::RGB9_E5 => &[gl::HALF_FLOAT, gl::FLOAT],
        gl::DEPTH_COMPONENT16 => &[gl::UNSIGNED_INT],
        gl::DEPTH_COMPONENT => &[gl::UNSIGNED_SHORT],
        _ => &[],
    };
    internal.is_in_es()
        && internal.compression.is_none()
        && format == internal.natural_format()
        && (data_type == internal.natural_type() || other_types.contains(&data_type))
}
