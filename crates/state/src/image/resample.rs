//! Moving texels between planes: conversion, stretching and resolving samples. Blits, copies and
//! mipmaps are all made of these. An image's storage says whether sRGB is converted.

use std::ops::Range;

use vertigl_format::{
    BaseFormat, ClientFormat, DEFAULT_PIXEL, Encoding, Pixel, Storage, download_row, upload_row,
};
use vertigl_gl as gl;
use vertigl_pipeline::{Extent, Filter, Rect};

use super::picture::{Plane, Rows, with_pair};

/// How many pixels the general paths hold at a time.
const BATCH: usize = 64;

fn is_plain_bytes(storage: Storage) -> bool {
    storage.encoding == Encoding::Unorm && storage.bits.iter().all(|&bits| bits == 8 || bits == 0)
}

/// Turns rows of one plane into rows of another.
struct Converter<'a> {
    from: &'a Plane,
    to: &'a Plane,
    method: Method,
}

enum Method {
    Copy,
    /// One side is laid out like this client format, so a pixel transfer's fast paths serve.
    Upload(ClientFormat),
    Download(ClientFormat),
    General,
}

impl<'a> Converter<'a> {
    fn new(from: &'a Plane, to: &'a Plane) -> Self {
        use BaseFormat::*;
        let (source, target) = (from.format.base, to.format.base);
        let same_channels = source == target || (source, target) == (Rgba, Rgb) || !source.is_color();
        let bytes = ClientFormat::new(gl::RGBA, gl::UNSIGNED_BYTE).ok();
        let method = match bytes.filter(|_| is_plain_bytes(from.storage()) && is_plain_bytes(to.storage())) {
            _ if same_channels && from.storage() == to.storage() => Method::Copy,
            Some(bytes) if source == Rgba || source == Rgb && !target.has_alpha() => Method::Upload(bytes),
            Some(bytes) if matches!(target, Rgb | Rgba) && !source.is_legacy() => Method::Download(bytes),
            _ => Method::General,
        };
        Self { from, to, method }
    }

    fn convert(&self, texels: &[u8], result: &mut [u8]) {
        match &self.method {
            Method::Copy => result.copy_from_slice(texels),
            Method::Upload(client) => upload_row(client, texels, self.to.format, result),
            Method::Download(client) => download_row(self.from.format, texels, client, result),
            Method::General => {
                let (from, to) = (self.from.storage(), self.to.storage());
                let mut batch = [DEFAULT_PIXEL; BATCH];
                for (texels, result) in
                    texels.chunks(BATCH * from.bytes()).zip(result.chunks_mut(BATCH * to.bytes()))
                {
                    let batch = &mut batch[..texels.len() / from.bytes()];
                    from.decode_row(texels, batch);
                    self.encode(batch, result);
                }
            }
        }
    }

    /// Stores channels decoded from the source.
    fn encode(&self, channels: &mut [Pixel], result: &mut [u8]) {
        let swizzle = self.from.format.base.swizzle();
        for pixel in channels.iter_mut() {
            *pixel = self.to.format.channels_of(swizzle.map(|source| source.pick(*pixel)));
        }
        self.to.storage().encode_row(channels, result);
    }
}

/// The mean of four rows. Integers, depths and stencil indices have none, and take the first row.
fn average(plane: &Plane, rows: [&[u8]; 4], result: &mut [u8]) {
    let storage = plane.storage();
    if storage.is_integer() || !plane.format.base.is_color() {
        result.copy_from_slice(rows[0]);
    } else if is_plain_bytes(storage) {
        let [a, b, c, d] = rows.map(|row| &row[..result.len()]);
        for (i, mean) in result.iter_mut().enumerate() {
            *mean = ((u16::from(a[i]) + u16::from(b[i]) + u16::from(c[i]) + u16::from(d[i]) + 2) >> 2) as u8;
        }
    } else {
        let size = storage.bytes();
        for (i, mean) in result.chunks_exact_mut(size).enumerate() {
            let texels = rows.map(|row| &row[i * size..][..size]);
            if texels[1..].iter().all(|texel| *texel == texels[0]) {
                mean.copy_from_slice(texels[0]);
                continue;
            }
            let (mut sum, mut channels) = ([0.0; 4], [DEFAULT_PIXEL]);
            for texel in texels {
                storage.decode_row(texel, &mut channels);
                sum = std::array::from_fn(|c| sum[c] + channels[0][c] / 4.0);
            }
            storage.encode_row(&[sum], mean);
        }
    }
}

/// Where one destination column or row falls in the source.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Tap {
    nearest: u32,
    /// The two texels that a linear filter mixes, and the share of the second.
    pair: [u32; 2],
    weight: f32,
}

/// How the destination pixels `span` along one axis map to the source.
struct Axis {
    span: Range<u32>,
    taps: Vec<Tap>,
}

impl Axis {
    /// Leaves out pixels outside `visible`, and those whose centres map outside the source.
    fn new(from: [i32; 2], to: [i32; 2], visible: Range<i32>, source_size: u32) -> Self {
        let ([from_0, from_1], [to_0, to_1]) = (from.map(f64::from), to.map(f64::from));
        let last = f64::from(source_size) - 1.0;
        let mut axis = Self { span: 0..0, taps: Vec::new() };
        for pixel in to[0].min(to[1]).max(visible.start)..to[0].max(to[1]).min(visible.end) {
            let at = from_0 + (f64::from(pixel) + 0.5 - to_0) * (from_1 - from_0) / (to_1 - to_0);
            if from[0] != from[1] && (0.0..last + 1.0).contains(&at) {
                let between = (at - 0.5).clamp(0.0, last);
                let low = between as u32;
                let pair = [low, (low + 1).min(source_size - 1)];
                axis.taps.push(Tap { nearest: at as u32, pair, weight: (between - f64::from(low)) as f32 });
                axis.span = pixel as u32 + 1 - axis.taps.len() as u32..pixel as u32 + 1;
            }
        }
        axis
    }

    /// The source texels that the taps touch.
    fn reach(&self) -> Range<u32> {
        let (first, last) = (self.taps[0], self.taps[self.taps.len() - 1]);
        first.pair[0].min(last.pair[0])..first.pair[1].max(last.pair[1]) + 1
    }

    /// The source texels, if each pixel simply takes the next one.
    fn straight_run(&self) -> Option<Range<u32>> {
        let first = self.taps[0].nearest;
        let is_straight = self.taps.iter().zip(first..).all(|(tap, next)| tap.nearest == next);
        is_straight.then(|| first..first + self.taps.len() as u32)
    }

    /// Whether each pixel is the mean of the next two texels.
    fn halves(&self) -> bool {
        let expected = (self.taps[0].pair[0]..).step_by(2);
        self.taps.iter().zip(expected).all(|(tap, low)| tap.pair[0] == low && tap.weight == 0.5)
    }
}

/// A rectangle carried onto another. Either is mirrored where its corners are out of order.
#[derive(Clone, Copy, Debug)]
pub struct Stretch {
    pub from: Rect,
    pub to: Rect,
    pub clip: Rect,
    pub filter: Filter,
}

impl Stretch {
    pub fn moving(from: Rect, x: i32, y: i32) -> Self {
        let to = Rect::sized(x, y, from.x1.saturating_sub(from.x0), from.y1.saturating_sub(from.y0));
        Self { from, to, clip: Rect::EVERYTHING, filter: Filter::Nearest }
    }

    /// Works on the first layer of each plane. Samples are resolved or repeated as the destination
    /// needs. `None` if memory ran out.
    pub fn apply(&self, source: &Plane, target: &Plane) -> Option<()> {
        let (from, to, visible) = (self.from, self.to, self.clip.intersection(target.bounds()));
        let Extent { width, height, samples, .. } = source.image.extent();
        let columns = Axis::new([from.x0, from.x1], [to.x0, to.x1], visible.x0..visible.x1, width);
        let rows = Axis::new([from.y0, from.y1], [to.y0, to.y1], visible.y0..visible.y1, height);
        if columns.taps.is_empty() || rows.taps.is_empty() {
            return Some(());
        }
        let blends = columns.taps.iter().chain(&rows.taps).any(|tap| tap.weight != 0.0);
        let job = Job { converter: Converter::new(source, target), columns, rows };
        with_pair(&source.image, &target.image, |read, mut written| {
            if self.filter == Filter::Nearest || !blends || samples > 1 {
                return job.nearest(&read, &mut written);
            }
            match source.storage().bytes() {
                _ if !is_plain_bytes(source.storage()) || !is_plain_bytes(target.storage()) => {
                    job.linear(&read, &mut written)
                }
                1 => job.linear_bytes::<1>(&read, &mut written),
                2 => job.linear_bytes::<2>(&read, &mut written),
                _ => job.linear_bytes::<4>(&read, &mut written),
            }
        })
    }
}

struct Job<'a> {
    converter: Converter<'a>,
    columns: Axis,
    rows: Axis,
}

impl Job<'_> {
    fn nearest(&self, read: &Rows<&[u8]>, written: &mut Rows<&mut [u8]>) {
        let Self { converter, columns, rows } = self;
        let size = converter.from.storage().bytes();
        let [from_samples, to_samples] =
            [converter.from, converter.to].map(|plane| plane.image.extent().samples);
        let straight = columns.straight_run();
        let reach = straight.clone().unwrap_or_else(|| columns.reach());
        let (mut resolved, mut picked) = (vec![0; reach.len() * size], vec![0; columns.taps.len() * size]);
        for (y, tap) in rows.span.clone().zip(&rows.taps) {
            let source_row = |sample| read.row(reach.clone(), tap.nearest, 0, sample);
            for sample in 0..to_samples {
                let mut texels = source_row(sample.min(from_samples - 1));
                if from_samples > to_samples {
                    average(converter.from, [0, 1, 2, 3].map(source_row), &mut resolved);
                    texels = &resolved;
                }
                if straight.is_none() {
                    let pick = match size {
                        1 => pick::<1>,
                        2 => pick::<2>,
                        4 => pick::<4>,
                        8 => pick::<8>,
                        _ => pick::<16>,
                    };
                    pick(texels, reach.start, &columns.taps, &mut picked);
                    texels = &picked;
                }
                converter.convert(texels, written.row_mut(columns.span.clone(), y, 0, sample));
            }
        }
    }

    /// Filters texels of `N` normalized bytes in fixed point.
    fn linear_bytes<const N: usize>(&self, read: &Rows<&[u8]>, written: &mut Rows<&mut [u8]>) {
        let Self { converter, columns, rows } = self;
        let in_256ths = |weight: f32| (weight * 256.0 + 0.5) as u16;
        let (reach, halves) = (columns.reach(), columns.halves());
        let mut mixed = vec![[0u16; N]; reach.len()];
        let mut filtered = vec![[0u8; N]; columns.taps.len()];
        for (y, tap) in rows.span.clone().zip(&rows.taps) {
            let [lower, upper] = tap.pair.map(|y| read.row(reach.clone(), y, 0, 0));
            if halves && tap.weight == 0.5 {
                halve(lower.as_chunks().0, upper.as_chunks().0, &mut filtered);
            } else {
                let share = in_256ths(tap.weight);
                for ((mix, &lower), &upper) in mixed.as_flattened_mut().iter_mut().zip(lower).zip(upper) {
                    *mix = u16::from(lower) * (256 - share) + u16::from(upper) * share;
                }
                for (texel, tap) in filtered.iter_mut().zip(&columns.taps) {
                    let [left, right] = tap.pair.map(|x| mixed[(x - reach.start) as usize].map(u32::from));
                    let share = u32::from(in_256ths(tap.weight));
                    *texel = std::array::from_fn(|c| {
                        ((left[c] * (256 - share) + right[c] * share + 0x8000) >> 16) as u8
                    });
                }
            }
            converter.convert(filtered.as_flattened(), written.row_mut(columns.span.clone(), y, 0, 0));
        }
    }

    fn linear(&self, read: &Rows<&[u8]>, written: &mut Rows<&mut [u8]>) {
        let Self { converter, columns, rows } = self;
        // Leaving out a texel of no weight keeps an infinite one from making its neighbours NaN.
        let mix = |a: Pixel, b: Pixel, weight: f32| match f64::from(weight) {
            0.0 => a,
            weight => std::array::from_fn(|c| a[c] * (1.0 - weight) + b[c] * weight),
        };
        let reach = columns.reach();
        let mut decoded = [(); 2].map(|()| vec![DEFAULT_PIXEL; reach.len()]);
        let mut filtered = vec![DEFAULT_PIXEL; columns.taps.len()];
        let mut decoded_pair = None;
        for (y, row) in rows.span.clone().zip(&rows.taps) {
            if decoded_pair.replace(row.pair) != Some(row.pair) {
                for (channels, y) in decoded.iter_mut().zip(row.pair) {
                    converter.from.storage().decode_row(read.row(reach.clone(), y, 0, 0), channels);
                }
            }
            for (channels, column) in filtered.iter_mut().zip(&columns.taps) {
                let [left, right] = column.pair.map(|x| (x - reach.start) as usize);
                let [lower, upper] = decoded.each_ref().map(|row| mix(row[left], row[right], column.weight));
                *channels = mix(lower, upper, row.weight);
            }
            converter.encode(&mut filtered, written.row_mut(columns.span.clone(), y, 0, 0));
        }
    }
}

/// Takes each tap's nearest texel from a row that begins at column `first`.
fn pick<const N: usize>(texels: &[u8], first: u32, taps: &[Tap], result: &mut [u8]) {
    let texels = texels.as_chunks::<N>().0;
    for (texel, tap) in result.as_chunks_mut().0.iter_mut().zip(taps) {
        *texel = texels[(tap.nearest - first) as usize];
    }
}

/// Averages 2x2 texels, adding every other byte of a word at once.
fn halve<const N: usize>(lower: &[[u8; N]], upper: &[[u8; N]], result: &mut [[u8; N]]) {
    const EVEN: u32 = 0x00ff_00ff;
    let word = |texel: [u8; N]| u32::from_le_bytes(std::array::from_fn(|i| if i < N { texel[i] } else { 0 }));
    for ((mean, &[a, b]), &[c, d]) in result.iter_mut().zip(lower.as_chunks().0).zip(upper.as_chunks().0) {
        let words = [word(a), word(b), word(c), word(d)];
        let half = |shift: u32| {
            (words.iter().map(|word| word >> shift & EVEN).sum::<u32>() + 0x0002_0002) >> 2 & EVEN
        };
        mean.copy_from_slice(&(half(0) | half(8) << 8).to_le_bytes()[..N]);
    }
}

/// The part `area` of a plane's first layer, as a new plane with one sample for each pixel.
pub fn resolved(plane: &Plane, area: Rect) -> Option<Plane> {
    let extent = Extent::flat(area.x1.abs_diff(area.x0), area.y1.abs_diff(area.y0));
    let result = Plane::new(plane.format, extent)?.with_srgb(plane.storage().encoding == Encoding::Srgb);
    Stretch::moving(area, 0, 0).apply(plane, &result)?;
    Some(result)
}

/// Fills a mipmap level from the one above it. A volume has fewer layers than that one.
pub fn reduce(source: &Plane, target: &Plane) -> Option<()> {
    let (from, to) = (source.image.extent(), target.image.extent());
    if from.layers == to.layers {
        let stretch = Stretch {
            from: source.bounds(),
            to: target.bounds(),
            clip: Rect::EVERYTHING,
            filter: Filter::Linear,
        };
        return (0..to.layers)
            .try_for_each(|layer| stretch.apply(&source.layer(layer)?, &target.layer(layer)?));
    }
    let is_srgb = target.storage().encoding == Encoding::Srgb;
    let slices = Plane::new(target.format, Extent { layers: from.layers, ..to })?.with_srgb(is_srgb);
    reduce(source, &slices)?;
    with_pair(&slices.image, &target.image, |read, mut written| {
        for (layer, y) in (0..to.layers).flat_map(|layer| (0..to.height).map(move |y| (layer, y))) {
            let [near, far] = [2 * layer, 2 * layer + 1].map(|layer| read.row(0..to.width, y, layer, 0));
            average(target, [near, near, far, far], written.row_mut(0..to.width, y, layer, 0));
        }
    })
}

#[cfg(test)]
mod tests {
    use vertigl_format::Format;

    use super::*;

    fn plane(name: gl::GLenum, width: u32, bytes: &[u8]) -> Plane {
        let plane = Plane::new(Format::find(name).unwrap(), Extent::flat(width, 1)).unwrap();
        plane.image.memory().write()[..bytes.len()].copy_from_slice(bytes);
        plane
    }

    fn bytes(plane: &Plane) -> Vec<u8> {
        plane.image.memory().read()[plane.image.row(0..plane.image.extent().width, 0, 0, 0)].to_vec()
    }

    #[test]
    fn a_mirrored_copy_within_one_plane_reads_the_old_texels() {
        let row = plane(gl::R8, 4, &[1, 2, 3, 4]);
        let mirror =
            Stretch { to: Rect { x0: 4, y0: 0, x1: 0, y1: 1 }, ..Stretch::moving(row.bounds(), 0, 0) };
        mirror.apply(&row, &row).unwrap();
        assert_eq!(bytes(&row), [4, 3, 2, 1]);
    }

    #[test]
    fn pixels_with_no_source_are_left_alone() {
        let (source, target) = (plane(gl::R8, 2, &[1, 2]), plane(gl::R8, 4, &[9; 4]));
        Stretch::moving(Rect::sized(-1, 0, 4, 1), 0, 0).apply(&source, &target).unwrap();
        assert_eq!(bytes(&target), [9, 1, 2, 9]);
    }

    #[test]
    fn srgb_is_averaged_as_light() {
        let texels = [0, 0, 0, 0, 255, 255, 255, 255];
        for (name, mean) in [(gl::RGBA8, [128; 4]), (gl::SRGB8_ALPHA8, [188, 188, 188, 128])] {
            let target = plane(name, 1, &[]);
            reduce(&plane(name, 2, &texels), &target).unwrap();
            assert_eq!(bytes(&target), mean);
        }
    }
}
