//! Every internal format.

use vertigl_gl::{self as gl, GLenum};

use crate::BaseFormat::{self, *};
use crate::Compression::{self, *};
use crate::Encoding::{self, *};
use crate::{Format, Storage};

pub(crate) const UNSIZED: u8 = 1;
pub(crate) const GENERIC: u8 = 2;
pub(crate) const BUFFER: u8 = 4;
pub(crate) const ES: u8 = 8;
pub(crate) const ES_RENDERS: u8 = 16;
/// Its texels have other bits than its name says.
pub(crate) const WIDENED: u8 = 32;
const ES_ALL: u8 = ES | ES_RENDERS;

const fn stored(name: GLenum, base: BaseFormat, storage: Storage, flags: u8) -> Format {
    Format { name, base, storage, compression: None, flags }
}

/// A format whose channels are all `bits` wide.
const fn row(name: GLenum, base: BaseFormat, bits: u8, encoding: Encoding, flags: u8) -> Format {
    let channels = match base {
        Rgb | Rgba => [bits; 4],
        Rg | LuminanceAlpha => [bits, bits, 0, 0],
        _ => [bits, 0, 0, 0],
    };
    stored(name, base, Storage::new(channels, encoding), flags)
}

const fn compressed(name: GLenum, base: BaseFormat, encoding: Encoding, compression: Compression) -> Format {
    let bits = if matches!(compression, Eac1 | Eac2 | BptcFloat { .. }) { 16 } else { 8 };
    let flags = if matches!(compression, Rgtc1 | Rgtc2) { 0 } else { ES };
    Format { compression: Some(compression), ..row(name, base, bits, encoding, flags) }
}

pub(crate) const STENCIL_INDEX8: Format = stored(gl::STENCIL_INDEX8, Stencil, Storage::STENCIL, ES_ALL);

pub(crate) static FORMATS: &[Format] = &[
    // The size is left to us.
    row(1, Luminance, 8, Unorm, UNSIZED),
    row(2, LuminanceAlpha, 8, Unorm, UNSIZED),
    row(3, Rgb, 8, Unorm, UNSIZED),
    row(4, Rgba, 8, Unorm, UNSIZED),
    row(gl::RED, Red, 8, Unorm, UNSIZED),
    row(gl::RG, Rg, 8, Unorm, UNSIZED),
    row(gl::INTENSITY, Intensity, 8, Unorm, UNSIZED),
    row(gl::ALPHA, Alpha, 8, Unorm, UNSIZED | ES),
    row(gl::LUMINANCE, Luminance, 8, Unorm, UNSIZED | ES),
    row(gl::LUMINANCE_ALPHA, LuminanceAlpha, 8, Unorm, UNSIZED | ES),
    row(gl::RGB, Rgb, 8, Unorm, UNSIZED | ES_ALL),
    row(gl::RGBA, Rgba, 8, Unorm, UNSIZED | ES_ALL),
    row(gl::SRGB, Rgb, 8, Srgb, UNSIZED),
    row(gl::SRGB_ALPHA, Rgba, 8, Srgb, UNSIZED),
    row(gl::SLUMINANCE, Luminance, 8, Srgb, UNSIZED),
    row(gl::SLUMINANCE_ALPHA, LuminanceAlpha, 8, Srgb, UNSIZED),
    row(gl::RED_SNORM, Red, 8, Snorm, UNSIZED),
    row(gl::RG_SNORM, Rg, 8, Snorm, UNSIZED),
    row(gl::RGB_SNORM, Rgb, 8, Snorm, UNSIZED),
    row(gl::RGBA_SNORM, Rgba, 8, Snorm, UNSIZED),
    row(gl::ALPHA_SNORM, Alpha, 8, Snorm, UNSIZED),
    row(gl::LUMINANCE_SNORM, Luminance, 8, Snorm, UNSIZED),
    row(gl::LUMINANCE_ALPHA_SNORM, LuminanceAlpha, 8, Snorm, UNSIZED),
    row(gl::INTENSITY_SNORM, Intensity, 8, Snorm, UNSIZED),
    row(gl::COMPRESSED_RED, Red, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_RG, Rg, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_RGB, Rgb, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_RGBA, Rgba, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_ALPHA, Alpha, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_LUMINANCE, Luminance, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_LUMINANCE_ALPHA, LuminanceAlpha, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_INTENSITY, Intensity, 8, Unorm, UNSIZED | GENERIC),
    row(gl::COMPRESSED_SRGB, Rgb, 8, Srgb, UNSIZED | GENERIC),
    row(gl::COMPRESSED_SRGB_ALPHA, Rgba, 8, Srgb, UNSIZED | GENERIC),
    row(gl::COMPRESSED_SLUMINANCE, Luminance, 8, Srgb, UNSIZED | GENERIC),
    row(gl::COMPRESSED_SLUMINANCE_ALPHA, LuminanceAlpha, 8, Srgb, UNSIZED | GENERIC),
    // Odd sizes are widened, most of them onto the fast 8-bit paths.
    row(gl::R3_G3_B2, Rgb, 8, Unorm, WIDENED),
    row(gl::RGB2_EXT, Rgb, 8, Unorm, WIDENED),
    row(gl::RGB4, Rgb, 8, Unorm, WIDENED),
    row(gl::RGB5, Rgb, 8, Unorm, WIDENED),
    row(gl::RGBA2, Rgba, 8, Unorm, WIDENED),
    row(gl::RGB12, Rgb, 16, Unorm, WIDENED),
    row(gl::RGBA12, Rgba, 16, Unorm, WIDENED),
    row(gl::ALPHA4, Alpha, 8, Unorm, WIDENED),
    row(gl::ALPHA12, Alpha, 16, Unorm, WIDENED),
    row(gl::LUMINANCE4, Luminance, 8, Unorm, WIDENED),
    row(gl::LUMINANCE12, Luminance, 16, Unorm, WIDENED),
    row(gl::INTENSITY4, Intensity, 8, Unorm, WIDENED),
    row(gl::INTENSITY12, Intensity, 16, Unorm, WIDENED),
    row(gl::LUMINANCE4_ALPHA4, LuminanceAlpha, 8, Unorm, WIDENED),
    row(gl::LUMINANCE6_ALPHA2, LuminanceAlpha, 8, Unorm, WIDENED),
    row(gl::LUMINANCE12_ALPHA4, LuminanceAlpha, 16, Unorm, WIDENED),
    row(gl::LUMINANCE12_ALPHA12, LuminanceAlpha, 16, Unorm, WIDENED),
    row(gl::RGB565, Rgb, 8, Unorm, ES_ALL | WIDENED),
    row(gl::RGBA4, Rgba, 8, Unorm, ES_ALL | WIDENED),
    row(gl::RGB5_A1, Rgba, 8, Unorm, ES_ALL | WIDENED),
    // Normalized.
    row(gl::R8, Red, 8, Unorm, ES_ALL | BUFFER),
    row(gl::RG8, Rg, 8, Unorm, ES_ALL | BUFFER),
    row(gl::RGB8, Rgb, 8, Unorm, ES_ALL),
    row(gl::RGBA8, Rgba, 8, Unorm, ES_ALL | BUFFER),
    row(gl::ALPHA8, Alpha, 8, Unorm, BUFFER),
    row(gl::LUMINANCE8, Luminance, 8, Unorm, BUFFER),
    row(gl::LUMINANCE8_ALPHA8, LuminanceAlpha, 8, Unorm, BUFFER),
    row(gl::INTENSITY8, Intensity, 8, Unorm, BUFFER),
    row(gl::R16, Red, 16, Unorm, BUFFER),
    row(gl::RG16, Rg, 16, Unorm, BUFFER),
    row(gl::RGB16, Rgb, 16, Unorm, 0),
    row(gl::RGBA16, Rgba, 16, Unorm, BUFFER),
    row(gl::ALPHA16, Alpha, 16, Unorm, BUFFER),
    row(gl::LUMINANCE16, Luminance, 16, Unorm, BUFFER),
    row(gl::LUMINANCE16_ALPHA16, LuminanceAlpha, 16, Unorm, BUFFER),
    row(gl::INTENSITY16, Intensity, 16, Unorm, BUFFER),
    // Signed normalized.
    row(gl::R8_SNORM, Red, 8, Snorm, ES),
    row(gl::RG8_SNORM, Rg, 8, Snorm, ES),
    row(gl::RGB8_SNORM, Rgb, 8, Snorm, ES),
    row(gl::RGBA8_SNORM, Rgba, 8, Snorm, ES),
    row(gl::ALPHA8_SNORM, Alpha, 8, Snorm, 0),
    row(gl::LUMINANCE8_SNORM, Luminance, 8, Snorm, 0),
    row(gl::LUMINANCE8_ALPHA8_SNORM, LuminanceAlpha, 8, Snorm, 0),
    row(gl::INTENSITY8_SNORM, Intensity, 8, Snorm, 0),
    row(gl::R16_SNORM, Red, 16, Snorm, 0),
    row(gl::RG16_SNORM, Rg, 16, Snorm, 0),
    row(gl::RGB16_SNORM, Rgb, 16, Snorm, 0),
    row(gl::RGBA16_SNORM, Rgba, 16, Snorm, 0),
    row(gl::ALPHA16_SNORM, Alpha, 16, Snorm, 0),
    row(gl::LUMINANCE16_SNORM, Luminance, 16, Snorm, 0),
    row(gl::LUMINANCE16_ALPHA16_SNORM, LuminanceAlpha, 16, Snorm, 0),
    row(gl::INTENSITY16_SNORM, Intensity, 16, Snorm, 0),
    // Floats.
    row(gl::R16F, Red, 16, Float, ES | BUFFER),
    row(gl::RG16F, Rg, 16, Float, ES | BUFFER),
    row(gl::RGB16F, Rgb, 16, Float, ES),
    row(gl::RGBA16F, Rgba, 16, Float, ES | BUFFER),
    row(gl::ALPHA16F_ARB, Alpha, 16, Float, BUFFER),
    row(gl::LUMINANCE16F_ARB, Luminance, 16, Float, BUFFER),
    row(gl::LUMINANCE_ALPHA16F_ARB, LuminanceAlpha, 16, Float, BUFFER),
    row(gl::INTENSITY16F_ARB, Intensity, 16, Float, BUFFER),
    row(gl::R32F, Red, 32, Float, ES | BUFFER),
    row(gl::RG32F, Rg, 32, Float, ES | BUFFER),
    row(gl::RGB32F, Rgb, 32, Float, ES | BUFFER),
    row(gl::RGBA32F, Rgba, 32, Float, ES | BUFFER),
    row(gl::ALPHA32F_ARB, Alpha, 32, Float, BUFFER),
    row(gl::LUMINANCE32F_ARB, Luminance, 32, Float, BUFFER),
    row(gl::LUMINANCE_ALPHA32F_ARB, LuminanceAlpha, 32, Float, BUFFER),
    row(gl::INTENSITY32F_ARB, Intensity, 32, Float, BUFFER),
    // Unsigned integers.
    row(gl::R8UI, Red, 8, Uint, ES_ALL | BUFFER),
    row(gl::RG8UI, Rg, 8, Uint, ES_ALL | BUFFER),
    row(gl::RGB8UI, Rgb, 8, Uint, ES),
    row(gl::RGBA8UI, Rgba, 8, Uint, ES_ALL | BUFFER),
    row(gl::ALPHA8UI_EXT, Alpha, 8, Uint, BUFFER),
    row(gl::LUMINANCE8UI_EXT, Luminance, 8, Uint, BUFFER),
    row(gl::LUMINANCE_ALPHA8UI_EXT, LuminanceAlpha, 8, Uint, BUFFER),
    row(gl::INTENSITY8UI_EXT, Intensity, 8, Uint, BUFFER),
    row(gl::R16UI, Red, 16, Uint, ES_ALL | BUFFER),
    row(gl::RG16UI, Rg, 16, Uint, ES_ALL | BUFFER),
    row(gl::RGB16UI, Rgb, 16, Uint, ES),
    row(gl::RGBA16UI, Rgba, 16, Uint, ES_ALL | BUFFER),
    row(gl::ALPHA16UI_EXT, Alpha, 16, Uint, BUFFER),
    row(gl::LUMINANCE16UI_EXT, Luminance, 16, Uint, BUFFER),
    row(gl::LUMINANCE_ALPHA16UI_EXT, LuminanceAlpha, 16, Uint, BUFFER),
    row(gl::INTENSITY16UI_EXT, Intensity, 16, Uint, BUFFER),
    row(gl::R32UI, Red, 32, Uint, ES_ALL | BUFFER),
    row(gl::RG32UI, Rg, 32, Uint, ES_ALL | BUFFER),
    row(gl::RGB32UI, Rgb, 32, Uint, ES | BUFFER),
    row(gl::RGBA32UI, Rgba, 32, Uint, ES_ALL | BUFFER),
    row(gl::ALPHA32UI_EXT, Alpha, 32, Uint, BUFFER),
    row(gl::LUMINANCE32UI_EXT, Luminance, 32, Uint, BUFFER),
    row(gl::LUMINANCE_ALPHA32UI_EXT, LuminanceAlpha, 32, Uint, BUFFER),
    row(gl::INTENSITY32UI_EXT, Intensity, 32, Uint, BUFFER),
    // Signed integers.
    row(gl::R8I, Red, 8, Sint, ES_ALL | BUFFER),
    row(gl::RG8I, Rg, 8, Sint, ES_ALL | BUFFER),
    row(gl::RGB8I, Rgb, 8, Sint, ES),
    row(gl::RGBA8I, Rgba, 8, Sint, ES_ALL | BUFFER),
    row(gl::ALPHA8I_EXT, Alpha, 8, Sint, BUFFER),
    row(gl::LUMINANCE8I_EXT, Luminance, 8, Sint, BUFFER),
    row(gl::LUMINANCE_ALPHA8I_EXT, LuminanceAlpha, 8, Sint, BUFFER),
    row(gl::INTENSITY8I_EXT, Intensity, 8, Sint, BUFFER),
    row(gl::R16I, Red, 16, Sint, ES_ALL | BUFFER),
    row(gl::RG16I, Rg, 16, Sint, ES_ALL | BUFFER),
    row(gl::RGB16I, Rgb, 16, Sint, ES),
    row(gl::RGBA16I, Rgba, 16, Sint, ES_ALL | BUFFER),
    row(gl::ALPHA16I_EXT, Alpha, 16, Sint, BUFFER),
    row(gl::LUMINANCE16I_EXT, Luminance, 16, Sint, BUFFER),
    row(gl::LUMINANCE_ALPHA16I_EXT, LuminanceAlpha, 16, Sint, BUFFER),
    row(gl::INTENSITY16I_EXT, Intensity, 16, Sint, BUFFER),
    row(gl::R32I, Red, 32, Sint, ES_ALL | BUFFER),
    row(gl::RG32I, Rg, 32, Sint, ES_ALL | BUFFER),
    row(gl::RGB32I, Rgb, 32, Sint, ES | BUFFER),
    row(gl::RGBA32I, Rgba, 32, Sint, ES_ALL | BUFFER),
    row(gl::ALPHA32I_EXT, Alpha, 32, Sint, BUFFER),
    row(gl::LUMINANCE32I_EXT, Luminance, 32, Sint, BUFFER),
    row(gl::LUMINANCE_ALPHA32I_EXT, LuminanceAlpha, 32, Sint, BUFFER),
    row(gl::INTENSITY32I_EXT, Intensity, 32, Sint, BUFFER),
    // sRGB.
    row(gl::SRGB8, Rgb, 8, Srgb, ES),
    row(gl::SRGB8_ALPHA8, Rgba, 8, Srgb, ES_ALL),
    row(gl::SLUMINANCE8, Luminance, 8, Srgb, 0),
    row(gl::SLUMINANCE8_ALPHA8, LuminanceAlpha, 8, Srgb, 0),
    // Channels of unequal size.
    stored(gl::RGB10, Rgb, Storage::new([10, 10, 10, 2], Unorm), WIDENED),
    stored(gl::RGB10_A2, Rgba, Storage::new([10, 10, 10, 2], Unorm), ES_ALL),
    stored(gl::RGB10_A2UI, Rgba, Storage::new([10, 10, 10, 2], Uint), ES_ALL),
    stored(gl::R11F_G11F_B10F, Rgb, Storage::new([11, 11, 10, 0], Float), ES),
    stored(gl::RGB9_E5, Rgb, Storage::new([9, 9, 9, 5], SharedExponent), ES),
    // Depth and stencil.
    stored(gl::DEPTH_COMPONENT, Depth, Storage::DEPTH24, UNSIZED | ES_ALL),
    stored(gl::DEPTH_COMPONENT16, Depth, Storage::DEPTH16, ES_ALL),
    stored(gl::DEPTH_COMPONENT24, Depth, Storage::DEPTH24, ES_ALL),
    stored(gl::DEPTH_COMPONENT32, Depth, Storage::DEPTH24, 0),
    stored(gl::DEPTH_COMPONENT32F, Depth, Storage::DEPTH32F, ES_ALL),
    stored(gl::DEPTH_STENCIL, DepthStencil, Storage::DEPTH24, UNSIZED | ES_ALL),
    stored(gl::DEPTH24_STENCIL8, DepthStencil, Storage::DEPTH24, ES_ALL),
    stored(gl::DEPTH32F_STENCIL8, DepthStencil, Storage::DEPTH32F, ES_ALL),
    stored(gl::STENCIL_INDEX, Stencil, Storage::STENCIL, UNSIZED),
    stored(gl::STENCIL_INDEX1, Stencil, Storage::STENCIL, 0),
    stored(gl::STENCIL_INDEX4, Stencil, Storage::STENCIL, 0),
    stored(gl::STENCIL_INDEX16, Stencil, Storage::STENCIL, 0),
    STENCIL_INDEX8,
    // Compressed.
    compressed(gl::COMPRESSED_RGB_S3TC_DXT1_EXT, Rgb, Unorm, Dxt1),
    compressed(gl::COMPRESSED_RGBA_S3TC_DXT1_EXT, Rgba, Unorm, Dxt1Alpha),
    compressed(gl::COMPRESSED_RGBA_S3TC_DXT3_EXT, Rgba, Unorm, Dxt3),
    compressed(gl::COMPRESSED_RGBA_S3TC_DXT5_EXT, Rgba, Unorm, Dxt5),
    compressed(gl::COMPRESSED_SRGB_S3TC_DXT1_EXT, Rgb, Srgb, Dxt1),
    compressed(gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT1_EXT, Rgba, Srgb, Dxt1Alpha),
    compressed(gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT3_EXT, Rgba, Srgb, Dxt3),
    compressed(gl::COMPRESSED_SRGB_ALPHA_S3TC_DXT5_EXT, Rgba, Srgb, Dxt5),
    compressed(gl::COMPRESSED_RED_RGTC1, Red, Unorm, Rgtc1),
    compressed(gl::COMPRESSED_SIGNED_RED_RGTC1, Red, Snorm, Rgtc1),
    compressed(gl::COMPRESSED_RG_RGTC2, Rg, Unorm, Rgtc2),
    compressed(gl::COMPRESSED_SIGNED_RG_RGTC2, Rg, Snorm, Rgtc2),
    compressed(gl::COMPRESSED_RGBA_BPTC_UNORM, Rgba, Unorm, Bptc),
    compressed(gl::COMPRESSED_SRGB_ALPHA_BPTC_UNORM, Rgba, Srgb, Bptc),
    compressed(gl::COMPRESSED_RGB_BPTC_SIGNED_FLOAT, Rgb, Float, BptcFloat { signed: true }),
    compressed(gl::COMPRESSED_RGB_BPTC_UNSIGNED_FLOAT, Rgb, Float, BptcFloat { signed: false }),
    compressed(gl::COMPRESSED_RGB8_ETC2, Rgb, Unorm, Etc2),
    compressed(gl::COMPRESSED_SRGB8_ETC2, Rgb, Srgb, Etc2),
    compressed(gl::COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2, Rgba, Unorm, Etc2Punchthrough),
    compressed(gl::COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2, Rgba, Srgb, Etc2Punchthrough),
    compressed(gl::COMPRESSED_RGBA8_ETC2_EAC, Rgba, Unorm, Etc2Eac),
    compressed(gl::COMPRESSED_SRGB8_ALPHA8_ETC2_EAC, Rgba, Srgb, Etc2Eac),
    compressed(gl::COMPRESSED_R11_EAC, Red, Unorm, Eac1),
    compressed(gl::COMPRESSED_SIGNED_R11_EAC, Red, Snorm, Eac1),
    compressed(gl::COMPRESSED_RG11_EAC, Rg, Unorm, Eac2),
    compressed(gl::COMPRESSED_SIGNED_RG11_EAC, Rg, Snorm, Eac2),
];
