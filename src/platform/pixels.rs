//! Moving colour buffers (RGBA bytes, bottom row first) to and from the layouts of the outside world.

use std::fs::File;
use std::io::BufWriter;
use std::path::Path;

use vertigl_pipeline::{Image, Queue, Rows};

/// The pixels of a colour buffer that has been drawn.
pub type Frame<'a> = Rows<'a, &'a [u8]>;

/// Calls `visit` with the number and the pixels of each row, from the top one down.
pub fn read_rows(frame: &Frame, mut visit: impl FnMut(usize, &[u32])) {
    let extent = frame.image().extent();
    for (from_top, y) in (0..extent.height).rev().enumerate() {
        visit(from_top, bytemuck::cast_slice(frame.row(0..extent.width, y, 0, 0)));
    }
}

/// Like [`read_rows`], to change them.
pub fn write_rows(queue: &Queue, image: &Image, mut visit: impl FnMut(usize, &mut [u32])) {
    let extent = image.extent();
    let mut rows = queue.rows_mut(image);
    for (from_top, y) in (0..extent.height).rev().enumerate() {
        visit(from_top, bytemuck::cast_slice_mut(rows.row_mut(0..extent.width, y, 0, 0)));
    }
}

/// Turns RGBA bytes into a window's 0xAARRGGBB, and back.
#[inline(always)]
pub fn swap_red_and_blue(pixel: u32) -> u32 {
    pixel.swap_bytes().rotate_right(8)
}

/// Fills a window's buffer of the same size in one pass.
pub fn to_window(frame: &Frame, window: &mut [u32]) {
    read_rows(frame, |y, row| swizzle(row, &mut window[y * row.len()..][..row.len()]));
}

pub fn swizzle(from: &[u32], to: &mut [u32]) {
    #[inline(always)]
    fn each(from: &[u32], to: &mut [u32]) {
        to.iter_mut().zip(from).for_each(|(to, &from)| *to = swap_red_and_blue(from));
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        /// The loop becomes one byte shuffle for eight pixels.
        #[target_feature(enable = "avx2")]
        fn wide(from: &[u32], to: &mut [u32]) {
            each(from, to);
        }
        // SAFETY: the CPU has AVX2.
        return unsafe { wide(from, to) };
    }
    each(from, to);
}

/// Saves the picture that a window would show, which has no alpha.
pub fn save_png(frame: &Frame, path: &Path) -> Result<(), png::EncodingError> {
    let extent = frame.image().extent();
    let bytes = extent.width as usize * extent.height as usize * 3;
    // The encoder holds a compressed copy.
    if !vertigl_guest::headroom::STORAGE.grants(2 * bytes) {
        return Err(std::io::Error::from(std::io::ErrorKind::OutOfMemory).into());
    }
    let mut rgb = Vec::with_capacity(bytes);
    read_rows(frame, |_, row| row.iter().for_each(|pixel| rgb.extend_from_slice(&pixel.to_le_bytes()[..3])));

    let mut encoder = png::Encoder::new(BufWriter::new(File::create(path)?), extent.width, extent.height);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&rgb)?;
    writer.finish()
}

#[cfg(test)]
mod tests {
    use vertigl_format::Storage;
    use vertigl_pipeline::Extent;

    use super::*;

    #[test]
    fn a_window_gets_the_top_row_first_with_red_and_blue_swapped() {
        let image = Image::new(Storage::RGBA8, Extent::flat(9, 2)).unwrap();
        let queue = Queue::default();
        queue.rows_mut(&image).row_mut(8..9, 1, 0, 0).copy_from_slice(&[1, 2, 3, 4]);
        let mut window = [u32::MAX; 18];
        to_window(&queue.rows(&image).borrowed(), &mut window);
        let mut expected = [0; 18];
        expected[8] = 0x0401_0203;
        assert_eq!(window, expected);
    }
}
