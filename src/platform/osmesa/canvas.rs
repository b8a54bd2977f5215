//! The program's own image, and copying a frame into it.

use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_gl::{self as gl, GLenum};

use crate::platform::drawable::{Output, Size};
use crate::platform::pixels::{self, Frame};

const BGRA: GLenum = 0x1;
const ARGB: GLenum = 0x2;
const BGR: GLenum = 0x4;
const RGB_565: GLenum = 0x5;

/// The program's image.
#[derive(Clone, Copy)]
pub struct Canvas {
    pub address: usize,
    pub size: Size,
    pub format: GLenum,
    pub kind: GLenum,
    /// In pixels; 0 for the width.
    pub row_length: usize,
    pub y_up: bool,
}

impl Canvas {
    /// For each component of a pixel, its place in RGBA.
    pub fn order(format: GLenum) -> Option<&'static [usize]> {
        Some(match format {
            gl::RGBA => &[0, 1, 2, 3],
            BGRA => &[2, 1, 0, 3],
            ARGB => &[3, 0, 1, 2],
            gl::RGB | RGB_565 => &[0, 1, 2],
            BGR => &[2, 1, 0],
            _ => return None,
        })
    }

    pub fn bytes_a_pixel(&self) -> Option<usize> {
        let component = match (self.format, self.kind) {
            (RGB_565, kind) => return (kind == gl::UNSIGNED_SHORT_5_6_5).then_some(2),
            (_, gl::UNSIGNED_BYTE) => 1,
            (_, gl::UNSIGNED_SHORT) => 2,
            (_, gl::FLOAT) => 4,
            _ => return None,
        };
        Some(Self::order(self.format)?.len() * component)
    }

    fn store_row(&self, from: &[u32], to: &mut [u8]) {
        if (self.format, self.kind) == (gl::RGBA, gl::UNSIGNED_BYTE) {
            return to.copy_from_slice(bytemuck::cast_slice(from));
        }
        let order = Self::order(self.format).unwrap_or_default();
        let components = from.iter().flat_map(|pixel| order.iter().map(|&place| pixel.to_le_bytes()[place]));
        match self.kind {
            gl::UNSIGNED_BYTE => to.iter_mut().zip(components).for_each(|(to, value)| *to = value),
            gl::UNSIGNED_SHORT => to.chunks_mut(2).zip(components).for_each(|(to, value)| to.fill(value)),
            gl::FLOAT => to.chunks_mut(4).zip(components).for_each(|(to, value)| {
                to.copy_from_slice(&(f32::from(value) / 255.0).to_ne_bytes());
            }),
            _ => to.chunks_mut(2).zip(from).for_each(|(to, pixel)| {
                let [red, green, blue, _] = pixel.to_le_bytes().map(u16::from);
                let narrow = |value: u16, most: u16| (value * most + 127) / 255;
                to.copy_from_slice(
                    &(narrow(red, 31) << 11 | narrow(green, 63) << 5 | narrow(blue, 31)).to_ne_bytes(),
                );
            }),
        }
    }
}

impl Output for Arc<Mutex<Canvas>> {
    fn size(&mut self) -> Option<Size> {
        Some(self.lock().size)
    }

    /// The program may have freed its image by then.
    fn is_shown_at_release(&self) -> bool {
        false
    }

    fn present(&mut self, frame: &Frame) -> Option<Size> {
        let (canvas, image) = (*self.lock(), frame.image());
        let (width, height) = (canvas.size.width as usize, canvas.size.height as usize);
        let pixel = canvas.bytes_a_pixel()?;
        let stride = pixel * if canvas.row_length == 0 { width } else { canvas.row_length };
        // OSMesaMakeCurrent keeps the two alike, and the writes below depend on it.
        if (image.extent().width, image.extent().height) == (canvas.size.width, canvas.size.height) {
            pixels::read_rows(frame, |from_top, row| {
                let y = if canvas.y_up { height - 1 - from_top } else { from_top };
                // SAFETY: the program gave us an image of this size, for as long as it is current.
                let to = unsafe {
                    std::slice::from_raw_parts_mut((canvas.address + y * stride) as *mut u8, width * pixel)
                };
                canvas.store_row(row, to);
            });
        }
        None
    }
}
