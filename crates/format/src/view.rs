//! Which formats can stand for each other's bits (OpenGL 4.6, tables 8.22, 8.27 and 18.4).

use vertigl_gl::{self as gl, GLenum};

use crate::{BaseFormat, Compression, Encoding, Format};

#[derive(Clone, Copy, PartialEq, Eq)]
enum ViewClass {
    /// The size of a texel, without padding.
    Bits(usize),
    Blocks(Compression),
}

impl Format {
    fn view_class(&self) -> Option<ViewClass> {
        let [red, .., fourth] = self.storage.bits.map(usize::from);
        Some(match self.compression {
            Some(Compression::BptcFloat { .. }) => {
                ViewClass::Blocks(Compression::BptcFloat { signed: false })
            }
            Some(compression) => ViewClass::Blocks(compression),
            None if !self.base.is_color() || self.base.is_legacy() || self.is_widened() => return None,
            None if self.base == BaseFormat::Rgb && fourth == red => ViewClass::Bits(3 * red),
            None => ViewClass::Bits(8 * self.storage.bytes()),
        })
    }

    /// Whether a texture of one may be viewed as the other. Their stored texels are then of one size.
    pub fn can_be_viewed_as(&self, other: &Self) -> bool {
        self == other || self.view_class().is_some_and(|class| other.view_class() == Some(class))
    }

    /// Whether `glCopyImageSubData` takes the pair. A format with no size counts as the one that we chose.
    pub fn can_be_copied_to(&self, other: &Self) -> bool {
        let layout = |format: &Self| (format.base, format.storage, format.compression);
        match (self.view_class(), other.view_class()) {
            (Some(ViewClass::Bits(bits)), Some(ViewClass::Blocks(compression)))
            | (Some(ViewClass::Blocks(compression)), Some(ViewClass::Bits(bits))) => {
                bits == 8 * compression.block_bytes()
            }
            _ => {
                self.can_be_viewed_as(other)
                    || !(self.is_sized() && other.is_sized()) && layout(self) == layout(other)
            }
        }
    }

    /// Whether the same bits, or the same blocks, leave the same bits in the images of both.
    pub fn decodes_like(&self, other: &Self) -> bool {
        self.compression == other.compression
            && match self.compression {
                None => true,
                // It rounds sRGB in a way of its own.
                Some(Compression::Astc { .. }) => self.storage == other.storage,
                Some(_) => self.storage.linear() == other.storage.linear(),
            }
    }

    /// `GL_VIEW_COMPATIBILITY_CLASS`.
    pub fn view_class_name(&self) -> Option<GLenum> {
        // These came with a later revision of ARB_internalformat_query2, in the order of the formats.
        const VIEW_CLASS_EAC_R11: GLenum = 0x9383;
        const VIEW_CLASS_ASTC_4X4_RGBA: GLenum = 0x9388;
        let first_astc =
            if self.is_srgb() { gl::COMPRESSED_SRGB8_ALPHA8_ASTC_4x4 } else { gl::COMPRESSED_RGBA_ASTC_4x4 };
        Some(match self.view_class()? {
            ViewClass::Bits(bits) => {
                let place = [128, 96, 64, 48, 32, 24, 16, 8].iter().position(|&size| size == bits)?;
                gl::VIEW_CLASS_128_BITS + place as GLenum
            }
            ViewClass::Blocks(compression) => match compression {
                Compression::Dxt1 => gl::VIEW_CLASS_S3TC_DXT1_RGB,
                Compression::Dxt1Alpha => gl::VIEW_CLASS_S3TC_DXT1_RGBA,
                Compression::Dxt3 => gl::VIEW_CLASS_S3TC_DXT3_RGBA,
                Compression::Dxt5 => gl::VIEW_CLASS_S3TC_DXT5_RGBA,
                Compression::Rgtc1 => gl::VIEW_CLASS_RGTC1_RED,
                Compression::Rgtc2 => gl::VIEW_CLASS_RGTC2_RG,
                Compression::Bptc => gl::VIEW_CLASS_BPTC_UNORM,
                Compression::BptcFloat { .. } => gl::VIEW_CLASS_BPTC_FLOAT,
                Compression::Astc { .. } => VIEW_CLASS_ASTC_4X4_RGBA + (self.name - first_astc),
                _ => VIEW_CLASS_EAC_R11 + (self.name - gl::COMPRESSED_R11_EAC) / 2,
            },
        })
    }

    /// `GL_IMAGE_COMPATIBILITY_CLASS`, if shaders can load and store its texels. They are stored with exactly
    /// the bits that the format names. One with no size counts as the one that we chose.
    pub fn image_class(&self) -> Option<GLenum> {
        let is_plain = matches!(self.view_class()?, ViewClass::Bits(bits) if bits.is_power_of_two())
            && !matches!(self.storage.encoding, Encoding::Srgb | Encoding::SharedExponent);
        let class = match self.storage.bits {
            [11, ..] => gl::IMAGE_CLASS_11_11_10,
            [10, ..] => gl::IMAGE_CLASS_10_10_10_2,
            // The others run through 4, 2 and 1 channels of 32, 16 and 8 bits.
            [bits, ..] => {
                gl::IMAGE_CLASS_4_X_32 + 3 * (32 / bits).ilog2() + (4 / self.storage.channels()).ilog2()
            }
        };
        is_plain.then_some(class)
    }
}

#[cfg(test)]
mod tests {
    use vertigl_gl as gl;

    use super::*;

    #[test]
    fn formats_of_one_class_are_stored_in_as_many_bytes() {
        for (a, b) in Format::all().iter().flat_map(|a| Format::all().iter().map(move |b| (a, b))) {
            let unit =
                |format: &Format| format.compression.map_or(format.storage.bytes(), Compression::block_bytes);
            assert!(!a.can_be_viewed_as(b) || a.storage.bytes() == b.storage.bytes(), "{a:?}, {b:?}");
            assert!(!a.can_be_copied_to(b) || unit(a) == unit(b), "{a:?}, {b:?}");
        }
    }

    #[test]
    fn classes_have_their_names() {
        let format = |name| Format::find(name).unwrap();
        assert_eq!(
            Format::all().iter().filter(|format| format.is_sized() && format.image_class().is_some()).count(),
            39
        );
        assert_eq!(format(gl::RG16_SNORM).image_class(), Some(gl::IMAGE_CLASS_2_X_16));
        assert_eq!(format(gl::R8I).image_class(), Some(gl::IMAGE_CLASS_1_X_8));
        assert_eq!(format(gl::SRGB8).view_class_name(), Some(gl::VIEW_CLASS_24_BITS));
        assert_eq!(format(gl::COMPRESSED_SRGB8_ALPHA8_ETC2_EAC).view_class_name(), Some(0x9387));
    }

    #[test]
    fn padding_and_widening_do_not_count() {
        let copies = |from, to| Format::find(from).unwrap().can_be_copied_to(Format::find(to).unwrap());
        assert!(copies(gl::RGB8, gl::RGB8I) && copies(gl::RGB9_E5, gl::RGBA8) && copies(gl::RGB, gl::RGB8));
        assert!(!copies(gl::RGB8, gl::RGBA8) && !copies(gl::RGBA4, gl::RGBA8));
        assert!(!copies(gl::RGB16, gl::COMPRESSED_RED_RGTC1) && !copies(gl::R32F, gl::DEPTH_COMPONENT32F));
    }
}
