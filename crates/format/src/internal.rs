//! Internal formats: what a texture or a renderbuffer holds.

use vertigl_gl::{self as gl, GLenum};

use crate::table::{self, FORMATS};
use crate::{
    BATCH, Compression, DEFAULT_PIXEL, DEPTH_COMPONENT, Encoding, Pixel, STENCIL_COMPONENT, Storage, Swizzle,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BaseFormat {
    Red,
    Rg,
    Rgb,
    Rgba,
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Depth,
    DepthStencil,
    Stencil,
}

/// Something whose size or type can be queried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Intensity,
    Depth,
    Stencil,
    SharedExponent,
}

impl BaseFormat {
    pub const fn to_gl(self) -> GLenum {
        match self {
            Self::Red => gl::RED,
            Self::Rg => gl::RG,
            Self::Rgb => gl::RGB,
            Self::Rgba => gl::RGBA,
            Self::Alpha => gl::ALPHA,
            Self::Luminance => gl::LUMINANCE,
            Self::LuminanceAlpha => gl::LUMINANCE_ALPHA,
            Self::Intensity => gl::INTENSITY,
            Self::Depth => gl::DEPTH_COMPONENT,
            Self::DepthStencil => gl::DEPTH_STENCIL,
            Self::Stencil => gl::STENCIL_INDEX,
        }
    }

    /// From stored channels to what a shader samples. Depth reads as red; for another depth texture
    /// mode, use that mode's swizzle.
    pub const fn swizzle(self) -> [Swizzle; 4] {
        use Swizzle::{One, Zero};
        let [x, y, z, w] = Swizzle::IDENTITY;
        match self {
            Self::Red | Self::Depth | Self::DepthStencil | Self::Stencil => [x, Zero, Zero, One],
            Self::Rg => [x, y, Zero, One],
            Self::Rgb => [x, y, z, One],
            Self::Rgba => [x, y, z, w],
            Self::Alpha => [Zero, Zero, Zero, x],
            Self::Luminance => [x, x, x, One],
            Self::LuminanceAlpha => [x, x, x, y],
            Self::Intensity => [x, x, x, x],
        }
    }

    /// From stored channels to what `glGetTexImage` returns, where luminance and intensity are red alone.
    pub const fn readback_swizzle(self) -> [Swizzle; 4] {
        match self {
            Self::Luminance | Self::Intensity => Self::Red.swizzle(),
            Self::LuminanceAlpha => [Swizzle::Channel(0), Swizzle::Zero, Swizzle::Zero, Swizzle::Channel(1)],
            _ => self.swizzle(),
        }
    }

    /// The component of a [`Pixel`] or a fragment that each stored channel holds.
    pub const fn components(self) -> [u8; 4] {
        match self {
            Self::Alpha => [3; 4],
            Self::LuminanceAlpha => [0, 3, 3, 3],
            Self::Stencil => [STENCIL_COMPONENT as u8; 4],
            _ => [0, 1, 2, 3],
        }
    }

    /// Whether blending finds a destination alpha. An intensity serves as one.
    pub const fn has_alpha(self) -> bool {
        matches!(self, Self::Rgba | Self::Alpha | Self::LuminanceAlpha | Self::Intensity)
    }

    pub const fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub const fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }

    pub const fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    /// Whether the core profile lacks it.
    pub const fn is_legacy(self) -> bool {
        matches!(self, Self::Alpha | Self::Luminance | Self::LuminanceAlpha | Self::Intensity)
    }

    /// What the stored channels are called.
    const fn channel_names(self) -> &'static [Component] {
        use Component::*;
        match self {
            Self::Red => &[Red],
            Self::Rg => &[Red, Green],
            Self::Rgb => &[Red, Green, Blue],
            Self::Rgba => &[Red, Green, Blue, Alpha],
            Self::Alpha => &[Alpha],
            Self::Luminance => &[Luminance],
            Self::LuminanceAlpha => &[Luminance, Alpha],
            Self::Intensity => &[Intensity],
            Self::Depth | Self::DepthStencil => &[Depth],
            Self::Stencil => &[Stencil],
        }
    }
}

/// A depth between 0 and 1. NaN and -0 become 0, because stored depths are compared as integers.
#[inline]
pub fn clamp_depth(depth: f64) -> f64 {
    if depth > 0.0 { depth.min(1.0) } else { 0.0 }
}

/// One row of the table of internal formats.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Format {
    /// The enumerant that names it; also 1 to 4, as OpenGL 1.0 had it.
    pub name: GLenum,
    pub base: BaseFormat,
    /// For a depth-stencil format, that of its depth image. For a compressed one, what it decodes to.
    pub storage: Storage,
    pub compression: Option<Compression>,
    pub(crate) flags: u8,
}

impl Format {
    /// The stencil image of any format that has one.
    pub const STENCIL: &'static Self = &table::STENCIL_INDEX8;

    pub fn find(name: GLenum) -> Option<&'static Self> {
        FORMATS.iter().find(|format| format.name == name)
    }

    pub fn all() -> &'static [Self] {
        FORMATS
    }

    pub(crate) fn is(&self, flag: u8) -> bool {
        self.flags & flag != 0
    }

    /// Whether `glTexStorage` takes it.
    pub fn is_sized(&self) -> bool {
        !self.is(table::UNSIZED)
    }

    /// Like `GL_COMPRESSED_RGB`, which leaves the choice to us. We choose not to compress.
    pub fn is_generic_compressed(&self) -> bool {
        self.is(table::GENERIC)
    }

    /// Whether its texels have more bits than its name says.
    pub fn is_widened(&self) -> bool {
        self.is(table::WIDENED)
    }

    /// What `GL_TEXTURE_INTERNAL_FORMAT` reports.
    pub fn reported_name(&self) -> GLenum {
        if self.is_generic_compressed() { self.base.to_gl() } else { self.name }
    }

    /// Whether the core profile lacks it.
    pub fn is_legacy(&self) -> bool {
        self.base.is_legacy() || self.name <= 4
    }

    pub fn is_integer(&self) -> bool {
        self.base.is_color() && self.storage.is_integer()
    }

    pub fn is_srgb(&self) -> bool {
        self.storage.encoding == Encoding::Srgb
    }

    /// Whether desktop OpenGL can render to it, as colour, depth or stencil.
    pub fn is_renderable(&self) -> bool {
        self.compression.is_none() && self.storage.encoding != Encoding::SharedExponent
    }

    /// Whether OpenGL ES has it.
    pub fn is_in_es(&self) -> bool {
        self.is(table::ES)
    }

    pub fn is_renderable_in_es(&self) -> bool {
        self.is(table::ES_RENDERS)
    }

    /// How its texels lie in a buffer, if `glTexBuffer` takes it.
    pub fn buffer_storage(&self) -> Option<Storage> {
        let storage = if self.base == BaseFormat::Rgb { self.storage.unpadded() } else { self.storage };
        self.is(table::BUFFER).then_some(storage)
    }

    /// The size that queries report; 0 for a component that it lacks.
    pub fn bits(&self, component: Component) -> u32 {
        match component {
            Component::Stencil if self.base.has_stencil() => 8,
            Component::SharedExponent if self.storage.encoding == Encoding::SharedExponent => 5,
            _ => {
                // S3TC decodes to bytes, but has no more precision than its endpoints.
                let bits = match self.compression {
                    Some(Compression::Dxt1 | Compression::Dxt1Alpha) => [5, 6, 5, 1],
                    Some(Compression::Dxt3) => [5, 6, 5, 4],
                    Some(Compression::Dxt5) => [5, 6, 5, 8],
                    _ => self.storage.bits,
                };
                let channel = self.base.channel_names().iter().position(|&name| name == component);
                channel.map_or(0, |channel| bits[channel].into())
            }
        }
    }

    /// The type that queries report; `GL_NONE` for a component that it lacks.
    pub fn component_type(&self, component: Component) -> GLenum {
        match self.storage.encoding {
            _ if self.bits(component) == 0 => gl::NONE,
            _ if component == Component::Stencil => gl::UNSIGNED_INT,
            Encoding::Unorm | Encoding::Srgb => gl::UNSIGNED_NORMALIZED,
            Encoding::Snorm => gl::SIGNED_NORMALIZED,
            Encoding::Uint => gl::UNSIGNED_INT,
            Encoding::Sint => gl::INT,
            Encoding::Float | Encoding::SharedExponent => gl::FLOAT,
        }
    }

    /// The channels that would store `pixel`, before any rounding. The padding of RGB is 1.
    #[inline]
    pub fn channels_of(&self, pixel: Pixel) -> Pixel {
        let mut channels = self.base.components().map(|component| pixel[usize::from(component)]);
        match self.base {
            BaseFormat::Rgb => channels[3] = 1.0,
            BaseFormat::Stencil => channels[0] = f64::from(channels[0] as i64 as u8),
            BaseFormat::Depth | BaseFormat::DepthStencil => channels[0] = clamp_depth(channels[0]),
            _ => {}
        }
        channels
    }

    /// A border colour as a sampler wants it: by stored channel, clamped, as floats or integers.
    pub fn border(&self, color: Pixel) -> [u32; 4] {
        // A depth is limited only by its encoding.
        let channels = if self.base.has_depth() { color } else { self.channels_of(color) };
        if self.storage.is_integer() {
            return self.storage.decode(self.storage.encode(channels)).map(|value| value as i64 as u32);
        }
        let (least, most) = match self.storage.encoding {
            Encoding::Unorm | Encoding::Srgb => (0.0, 1.0),
            Encoding::Snorm => (-1.0, 1.0),
            _ if self.storage.bits[0] < 16 => (0.0, f64::INFINITY),
            _ => (f64::NEG_INFINITY, f64::INFINITY),
        };
        channels.map(|value| (value.clamp(least, most) as f32).to_bits())
    }

    /// Reads texels as `glGetTexImage` does, so sRGB stays encoded. A depth or a stencil image sets
    /// only its own component, so that reading both gives whole depth-stencil pixels.
    pub fn read_row(&self, texels: &[u8], pixels: &mut [Pixel]) {
        let (storage, swizzle) = (self.storage.linear(), self.base.readback_swizzle());
        let mut batch = [DEFAULT_PIXEL; BATCH];
        for (texels, pixels) in texels.chunks(BATCH * storage.bytes()).zip(pixels.chunks_mut(BATCH)) {
            storage.decode_row(texels, &mut batch);
            let pairs = pixels.iter_mut().zip(&batch[..texels.len() / storage.bytes()]);
            match self.base {
                BaseFormat::Depth | BaseFormat::DepthStencil => {
                    pairs.for_each(|(pixel, channels)| pixel[DEPTH_COMPONENT] = channels[0])
                }
                BaseFormat::Stencil => {
                    pairs.for_each(|(pixel, channels)| pixel[STENCIL_COMPONENT] = channels[0])
                }
                BaseFormat::Rgba => pairs.for_each(|(pixel, channels)| *pixel = *channels),
                _ => {
                    pairs.for_each(|(pixel, &channels)| *pixel = swizzle.map(|source| source.pick(channels)))
                }
            }
        }
    }

    /// Writes texels as `glTexImage` does, so sRGB is taken as already encoded.
    pub fn write_row(&self, pixels: &[Pixel], texels: &mut [u8]) {
        let storage = self.storage.linear();
        if self.base == BaseFormat::Rgba {
            return storage.encode_row(pixels, texels);
        }
        let mut batch = [DEFAULT_PIXEL; BATCH];
        for (texels, pixels) in texels.chunks_mut(BATCH * storage.bytes()).zip(pixels.chunks(BATCH)) {
            batch.iter_mut().zip(pixels).for_each(|(channels, &pixel)| *channels = self.channels_of(pixel));
            storage.encode_row(&batch[..pixels.len()], texels);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_has_one_row() {
        for format in Format::all() {
            assert!(std::ptr::eq(Format::find(format.name).unwrap(), format), "{format:?}");
        }
    }

    #[test]
    fn reported_sizes_leave_out_padding() {
        let bits = |name, component| Format::find(name).unwrap().bits(component);
        assert_eq!(bits(gl::RGB16F, Component::Blue), 16);
        assert_eq!(bits(gl::RGB16F, Component::Alpha), 0);
        assert_eq!(bits(gl::ALPHA16, Component::Alpha), 16);
        assert_eq!(bits(gl::SLUMINANCE8_ALPHA8, Component::Alpha), 8);
        assert_eq!(bits(gl::DEPTH24_STENCIL8, Component::Stencil), 8);
        assert_eq!(bits(gl::RGB9_E5, Component::SharedExponent), 5);
    }
}
