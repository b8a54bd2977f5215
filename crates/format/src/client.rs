//! Pixels in a program's own memory: the `format` and `type` of `glTexImage` and `glReadPixels`.

use std::borrow::Cow;

use vertigl_gl::{self as gl, GLenum};

use crate::channel::{self, low_bits};
use crate::field::Field;
use crate::{DEFAULT_PIXEL, DEPTH_COMPONENT, Encoding, Pixel, STENCIL_COMPONENT};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PixelKind {
    Color,
    Integer,
    /// Unpacks as an index in component 0.
    ColorIndex,
    Depth,
    Stencil,
    DepthStencil,
}

impl PixelKind {
    pub fn of(format: GLenum) -> Option<Self> {
        describe_format(format).map(|(kind, _)| kind)
    }
}

/// Why a format and a type were refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClientError {
    /// `GL_INVALID_ENUM`.
    UnknownFormat,
    /// `GL_INVALID_ENUM`. Also `GL_BITMAP` for other than indices.
    UnknownType,
    /// Integers in a float type, or `GL_DEPTH_STENCIL` in any but its own: `GL_INVALID_ENUM`, but a
    /// mismatch in OpenGL ES.
    ExcludedType,
    /// `GL_INVALID_OPERATION`.
    Mismatch,
}

/// A valid pair of format and type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientFormat {
    pub format: GLenum,
    pub data_type: GLenum,
    pub kind: PixelKind,
    /// `GL_PACK_SWAP_BYTES` or `GL_UNPACK_SWAP_BYTES`; false at first.
    pub swap_bytes: bool,
    bytes: u8,
    element_bytes: u8,
    fields: [Field; 4],
    field_count: u8,
}

/// The kind of a format, and the components that it lists.
fn describe_format(format: GLenum) -> Option<(PixelKind, &'static [u8])> {
    use PixelKind::*;
    const DEPTH: u8 = DEPTH_COMPONENT as u8;
    const STENCIL: u8 = STENCIL_COMPONENT as u8;
    Some(match format {
        gl::RED | gl::LUMINANCE => (Color, &[0]),
        gl::GREEN => (Color, &[1]),
        gl::BLUE => (Color, &[2]),
        gl::ALPHA => (Color, &[3]),
        gl::LUMINANCE_ALPHA => (Color, &[0, 3]),
        gl::RG => (Color, &[0, 1]),
        gl::RGB => (Color, &[0, 1, 2]),
        gl::BGR => (Color, &[2, 1, 0]),
        gl::RGBA => (Color, &[0, 1, 2, 3]),
        gl::BGRA => (Color, &[2, 1, 0, 3]),
        gl::ABGR_EXT => (Color, &[3, 2, 1, 0]),
        gl::RED_INTEGER | gl::LUMINANCE_INTEGER_EXT => (Integer, &[0]),
        gl::GREEN_INTEGER => (Integer, &[1]),
        gl::BLUE_INTEGER => (Integer, &[2]),
        gl::ALPHA_INTEGER => (Integer, &[3]),
        gl::LUMINANCE_ALPHA_INTEGER_EXT => (Integer, &[0, 3]),
        gl::RG_INTEGER => (Integer, &[0, 1]),
        gl::RGB_INTEGER => (Integer, &[0, 1, 2]),
        gl::BGR_INTEGER => (Integer, &[2, 1, 0]),
        gl::RGBA_INTEGER => (Integer, &[0, 1, 2, 3]),
        gl::BGRA_INTEGER => (Integer, &[2, 1, 0, 3]),
        gl::COLOR_INDEX => (ColorIndex, &[0]),
        gl::DEPTH_COMPONENT => (Depth, &[DEPTH]),
        gl::STENCIL_INDEX => (Stencil, &[STENCIL]),
        gl::DEPTH_STENCIL => (DepthStencil, &[DEPTH, STENCIL]),
        _ => return None,
    })
}

enum Layout {
    /// One element of this many bits for each component.
    Plain(u8),
    /// All components in one element, the first in its highest bits.
    Packed(&'static [u8]),
    /// The first component in the lowest bits.
    Reversed(&'static [u8]),
}

fn describe_type(data_type: GLenum) -> Option<(Layout, Encoding)> {
    use {Encoding::*, Layout::*};
    Some(match data_type {
        gl::UNSIGNED_BYTE | gl::BITMAP => (Plain(8), Unorm),
        gl::BYTE => (Plain(8), Snorm),
        gl::UNSIGNED_SHORT => (Plain(16), Unorm),
        gl::SHORT => (Plain(16), Snorm),
        gl::UNSIGNED_INT => (Plain(32), Unorm),
        gl::INT => (Plain(32), Snorm),
        gl::HALF_FLOAT => (Plain(16), Float),
        gl::FLOAT => (Plain(32), Float),
        gl::UNSIGNED_BYTE_3_3_2 => (Packed(&[3, 3, 2]), Unorm),
        gl::UNSIGNED_BYTE_2_3_3_REV => (Reversed(&[3, 3, 2]), Unorm),
        gl::UNSIGNED_SHORT_5_6_5 => (Packed(&[5, 6, 5]), Unorm),
        gl::UNSIGNED_SHORT_5_6_5_REV => (Reversed(&[5, 6, 5]), Unorm),
        gl::UNSIGNED_SHORT_4_4_4_4 => (Packed(&[4; 4]), Unorm),
        gl::UNSIGNED_SHORT_4_4_4_4_REV => (Reversed(&[4; 4]), Unorm),
        gl::UNSIGNED_SHORT_5_5_5_1 => (Packed(&[5, 5, 5, 1]), Unorm),
        gl::UNSIGNED_SHORT_1_5_5_5_REV => (Reversed(&[5, 5, 5, 1]), Unorm),
        gl::UNSIGNED_INT_8_8_8_8 => (Packed(&[8; 4]), Unorm),
        gl::UNSIGNED_INT_8_8_8_8_REV => (Reversed(&[8; 4]), Unorm),
        gl::UNSIGNED_INT_10_10_10_2 => (Packed(&[10, 10, 10, 2]), Unorm),
        gl::UNSIGNED_INT_2_10_10_10_REV => (Reversed(&[10, 10, 10, 2]), Unorm),
        gl::UNSIGNED_INT_10F_11F_11F_REV => (Reversed(&[11, 11, 10]), Float),
        gl::UNSIGNED_INT_5_9_9_9_REV => (Reversed(&[9, 9, 9]), SharedExponent),
        gl::UNSIGNED_INT_24_8 => (Packed(&[24, 8]), Unorm),
        gl::FLOAT_32_UNSIGNED_INT_24_8_REV => (Reversed(&[32, 8]), Float),
        _ => return None,
    })
}

/// OpenGL 4.6, section 8.4.4 and table 8.5.
fn check_pair(
    format: GLenum,
    data_type: GLenum,
    layout: &Layout,
    encoding: Encoding,
) -> Result<(), ClientError> {
    let (kind, components) = describe_format(format).ok_or(ClientError::UnknownFormat)?;
    let is_index = matches!(kind, PixelKind::ColorIndex | PixelKind::Stencil);
    let is_float = matches!(encoding, Encoding::Float | Encoding::SharedExponent);
    let matches = match *layout {
        _ if data_type == gl::BITMAP && !is_index => return Err(ClientError::UnknownType),
        _ if kind == PixelKind::Integer && is_float && matches!(layout, Layout::Plain(_)) => {
            return Err(ClientError::ExcludedType);
        }
        _ if kind == PixelKind::Integer && is_float => false,
        Layout::Packed([_, _]) | Layout::Reversed([_, _]) => kind == PixelKind::DepthStencil,
        _ if kind == PixelKind::DepthStencil => return Err(ClientError::ExcludedType),
        Layout::Plain(_) => true,
        Layout::Packed(widths) | Layout::Reversed(widths) => match widths.len() {
            3 => matches!(format, gl::RGB | gl::RGB_INTEGER),
            _ => components.len() == 4,
        },
    };
    if matches { Ok(()) } else { Err(ClientError::Mismatch) }
}

impl ClientFormat {
    /// `GL_BITMAP` is described as one byte for each pixel: callers expand its bits.
    pub fn new(format: GLenum, data_type: GLenum) -> Result<Self, ClientError> {
        let (layout, encoding) = describe_type(data_type).ok_or(ClientError::UnknownType)?;
        let (kind, components) = describe_format(format).ok_or(ClientError::UnknownFormat)?;
        check_pair(format, data_type, &layout, encoding)?;

        let mut fields = [Field { component: 0, shift: 0, bits: 0, encoding }; 4];
        let mut used = 0;
        for (i, (field, &component)) in fields.iter_mut().zip(components).enumerate() {
            let (bits, shift) = match layout {
                Layout::Plain(bits) => (bits, used),
                Layout::Reversed(widths) => (widths[i], used),
                Layout::Packed(widths) => (widths[i], widths[i + 1..].iter().sum()),
            };
            let encoding = match (kind, encoding) {
                (PixelKind::DepthStencil, _) if i == 1 => Encoding::Uint,
                (PixelKind::Color | PixelKind::Depth | PixelKind::DepthStencil, _) => encoding,
                (_, Encoding::Unorm) => Encoding::Uint,
                (_, Encoding::Snorm) => Encoding::Sint,
                _ => encoding,
            };
            *field = Field { component, shift, bits, encoding };
            used += bits;
        }
        let (bytes, element_bytes) = match layout {
            Layout::Plain(bits) => (used / 8, bits / 8),
            _ => (used.next_power_of_two() / 8, (used.next_power_of_two() / 8).min(4)),
        };
        let field_count = components.len() as u8;
        Ok(Self { format, data_type, kind, swap_bytes: false, bytes, element_bytes, fields, field_count })
    }

    /// The size of a pixel.
    pub fn bytes(&self) -> usize {
        self.bytes.into()
    }

    /// The size of the type: the unit of byte swapping, and of a pixel buffer offset.
    pub fn element_bytes(&self) -> usize {
        self.element_bytes.into()
    }

    pub fn is_luminance(&self) -> bool {
        use gl::{LUMINANCE, LUMINANCE_ALPHA, LUMINANCE_ALPHA_INTEGER_EXT, LUMINANCE_INTEGER_EXT};
        matches!(
            self.format,
            LUMINANCE | LUMINANCE_ALPHA | LUMINANCE_INTEGER_EXT | LUMINANCE_ALPHA_INTEGER_EXT
        )
    }

    /// Whether the core profile lacks the format or the type.
    pub fn is_legacy(&self) -> bool {
        self.is_luminance()
            || self.data_type == gl::BITMAP
            || matches!(self.format, gl::COLOR_INDEX | gl::ALPHA | gl::ALPHA_INTEGER)
    }

    /// Whether the type holds values outside [-1, 1] for a colour.
    pub fn is_float(&self) -> bool {
        matches!(self.fields[0].encoding, Encoding::Float | Encoding::SharedExponent)
    }

    pub(crate) fn fields(&self) -> &[Field] {
        &self.fields[..self.field_count.into()]
    }

    pub(crate) fn swaps(&self) -> bool {
        self.swap_bytes && self.element_bytes > 1
    }

    fn swap(&self, bytes: &mut [u8]) {
        bytes.chunks_exact_mut(self.element_bytes()).for_each(<[u8]>::reverse);
    }

    /// Reads as many pixels as both rows hold, filled from (0, 0, 0, 1). Luminance sets red, green and blue.
    pub fn unpack_row(&self, bytes: &[u8], pixels: &mut [Pixel]) {
        let count = pixels.len().min(bytes.len() / self.bytes());
        let (mut bytes, pixels) = (Cow::from(&bytes[..count * self.bytes()]), &mut pixels[..count]);
        if self.swaps() {
            self.swap(bytes.to_mut());
        }
        pixels.fill(DEFAULT_PIXEL);
        if self.data_type == gl::UNSIGNED_INT_5_9_9_9_REV {
            for (&word, pixel) in bytes.as_chunks().0.iter().zip(pixels) {
                pixel[..3].copy_from_slice(&channel::decode_shared_exponent(u32::from_le_bytes(word)));
            }
            return;
        }
        self.fields().iter().for_each(|field| field.decode_row(&bytes, self.bytes(), pixels));
        if self.is_luminance() {
            pixels.iter_mut().for_each(|pixel| (pixel[1], pixel[2]) = (pixel[0], pixel[0]));
        }
    }

    /// Writes as many pixels as both rows hold. Values saturate, and indices wrap. Luminance is red.
    pub fn pack_row(&self, pixels: &[Pixel], bytes: &mut [u8]) {
        let count = pixels.len().min(bytes.len() / self.bytes());
        let bytes = &mut bytes[..count * self.bytes()];
        if self.data_type == gl::UNSIGNED_INT_5_9_9_9_REV {
            for (word, pixel) in bytes.as_chunks_mut().0.iter_mut().zip(pixels) {
                *word = channel::encode_shared_exponent([pixel[0], pixel[1], pixel[2]]).to_le_bytes();
            }
        } else {
            bytes.fill(0);
            for field in self.fields() {
                field.encode_row(&self.wrapped(field, &pixels[..count]), bytes, self.bytes());
            }
        }
        if self.swaps() {
            self.swap(bytes);
        }
    }

    /// The pixels, with an index cut down to the bits that its field has.
    fn wrapped<'a>(&self, field: &Field, pixels: &'a [Pixel]) -> Cow<'a, [Pixel]> {
        let bits = match field.encoding {
            Encoding::Uint if self.kind != PixelKind::Integer => field.bits,
            Encoding::Sint if self.kind != PixelKind::Integer => field.bits - 1,
            _ => return pixels.into(),
        };
        pixels
            .iter()
            .map(|pixel| pixel.map(|index| f64::from(index as i64 as u32 & low_bits(bits))))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unpack(client: ClientFormat, bytes: &[u8]) -> Pixel {
        let mut pixels = [DEFAULT_PIXEL];
        client.unpack_row(bytes, &mut pixels);
        let mut again = vec![0; client.bytes()];
        client.pack_row(&pixels, &mut again);
        assert_eq!(again, bytes);
        pixels[0]
    }

    #[test]
    fn packed_types_order_their_components() {
        let client = |format, data_type| ClientFormat::new(format, data_type).unwrap();
        assert_eq!(unpack(client(gl::RGB, gl::UNSIGNED_SHORT_5_6_5), &[0, 0xf8]), [1.0, 0.0, 0.0, 1.0]);
        assert_eq!(unpack(client(gl::BGRA, gl::UNSIGNED_SHORT_1_5_5_5_REV), &[31, 0]), [0.0, 0.0, 1.0, 0.0]);
        assert_eq!(
            unpack(client(gl::DEPTH_STENCIL, gl::UNSIGNED_INT_24_8), &[7, 255, 255, 255])[..2],
            [1.0, 7.0]
        );
        let swapped = ClientFormat { swap_bytes: true, ..client(gl::RG_INTEGER, gl::SHORT) };
        assert_eq!(unpack(swapped, &[1, 0, 255, 254]), [256.0, -2.0, 0.0, 1.0]);
    }

    #[test]
    fn bad_pairs_are_told_apart() {
        let error = |format, data_type| ClientFormat::new(format, data_type).unwrap_err();
        assert_eq!(error(gl::RGBA, gl::UNSIGNED_SHORT_5_6_5), ClientError::Mismatch);
        assert_eq!(error(gl::RGBA_INTEGER, gl::FLOAT), ClientError::ExcludedType);
        assert_eq!(error(gl::RGBA, gl::BITMAP), ClientError::UnknownType);
        assert_eq!(error(gl::RGBA8, gl::FLOAT), ClientError::UnknownFormat);
    }
}
