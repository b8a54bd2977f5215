//! Which formats can stand for each other's bits (OpenGL 4.6, tables 8.22 and 18.4).

use crate::{BaseFormat, Compression, Format, table};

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
            None if !self.base.is_color() || self.base.is_legacy() || self.is(table::WIDENED) => return None,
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
            && (self.compression.is_none() || self.storage.linear() == other.storage.linear())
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
    fn padding_and_widening_do_not_count() {
        let copies = |from, to| Format::find(from).unwrap().can_be_copied_to(Format::find(to).unwrap());
        assert!(copies(gl::RGB8, gl::RGB8I) && copies(gl::RGB9_E5, gl::RGBA8) && copies(gl::RGB, gl::RGB8));
        assert!(!copies(gl::RGB8, gl::RGBA8) && !copies(gl::RGBA4, gl::RGBA8));
        assert!(!copies(gl::RGB16, gl::COMPRESSED_RED_RGTC1) && !copies(gl::R32F, gl::DEPTH_COMPONENT32F));
    }
}
