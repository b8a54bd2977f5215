//! Moving texels between planes: conversion, stretching and resolving samples. Blits, copies and
//! mipmaps are all made of these. An image's storage says whether sRGB is converted.

mod axis;
mod convert;

use vertigl_format::{DEFAULT_PIXEL, Encoding, Pixel};
use vertigl_pipeline::{Extent, Filter, Rect, Renderer, Resampling};

use self::axis::{Axis, Tap};
use self::convert::{Converter, average, is_plain_bytes};
use super::picture::{Plane, Rows, with_pair};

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

    /// Like [`Self::apply`], for planes that queued draws may use. Whatever is more than moving
    /// bytes becomes a draw itself, so it may be incomplete until the target is settled.
    pub fn queue(&self, renderer: &mut Renderer, source: &Plane, target: &Plane) -> Option<()> {
        let [columns, rows] = self.axes(source, target);
        if columns.taps.is_empty() || rows.taps.is_empty() {
            return Some(());
        }
        let blends = self.filter == Filter::Linear
            && columns.taps.iter().chain(&rows.taps).any(|tap| tap.weight != 0.0);
        let [from_samples, to_samples] = [source, target].map(|plane| plane.image.extent().samples);
        let is_quick = match [source, target].iter().all(|plane| is_plain_bytes(plane.storage())) {
            true => !blends || columns.halves(),
            false => !blends && source.storage() == target.storage() && from_samples <= to_samples,
        };
        let is_drawable = |plane: &Plane| {
            plane.format.base.is_color()
                && !plane.storage().is_integer()
                && plane.storage().bytes().is_power_of_two()
                && plane.storage().encoding != Encoding::SharedExponent
        };
        if is_quick
            || !is_drawable(source)
            || !is_drawable(target)
            || from_samples.min(to_samples) > 1
            || source.image == target.image
        {
            renderer.settle(source.image.memory());
            renderer.settle(target.image.memory());
            return self.compute(source, target, [columns, rows]);
        }
        renderer.resample(Resampling {
            source: source.image.clone(),
            swizzle: source.format.base.swizzle(),
            filter: if blends { Filter::Linear } else { Filter::Nearest },
            target: target.layer(0)?.color_target(0),
            area: Rect {
                x0: columns.span.start as i32,
                y0: rows.span.start as i32,
                x1: columns.span.end as i32,
                y1: rows.span.end as i32,
            },
            origin: [columns.origin, rows.origin],
            step: [columns.step, rows.step],
        });
        Some(())
    }

    fn axes(&self, source: &Plane, target: &Plane) -> [Axis; 2] {
        let (from, to, visible) = (self.from, self.to, self.clip.intersection(target.bounds()));
        let Extent { width, height, .. } = source.image.extent();
        [
            Axis::new([from.x0, from.x1], [to.x0, to.x1], visible.x0..visible.x1, width),
            Axis::new([from.y0, from.y1], [to.y0, to.y1], visible.y0..visible.y1, height),
        ]
    }

    /// Works on the first layer of each plane. Samples are resolved or repeated as the destination
    /// needs. `None` if memory ran out.
    pub fn apply(&self, source: &Plane, target: &Plane) -> Option<()> {
        self.compute(source, target, self.axes(source, target))
    }

    fn compute(&self, source: &Plane, target: &Plane, [columns, rows]: [Axis; 2]) -> Option<()> {
        let samples = source.image.extent().samples;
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
pub fn reduce(renderer: &mut Renderer, source: &Plane, target: &Plane) -> Option<()> {
    let (from, to) = (source.image.extent(), target.image.extent());
    if from.layers == to.layers {
        let stretch = Stretch {
            from: source.bounds(),
            to: target.bounds(),
            clip: Rect::EVERYTHING,
            filter: Filter::Linear,
        };
        return (0..to.layers)
            .try_for_each(|layer| stretch.queue(renderer, &source.layer(layer)?, &target.layer(layer)?));
    }
    let is_srgb = target.storage().encoding == Encoding::Srgb;
    let slices = Plane::new(target.format, Extent { layers: from.layers, ..to })?.with_srgb(is_srgb);
    reduce(renderer, source, &slices)?;
    renderer.flush();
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
    use vertigl_gl as gl;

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
            reduce(&mut Renderer::default(), &plane(name, 2, &texels), &target).unwrap();
            assert_eq!(bytes(&target), mean);
        }
    }

    #[test]
    fn drawing_a_stretch_agrees_with_computing_it() {
        let texels = Vec::from_iter((0..40u8).map(|i| i.wrapping_mul(97)));
        let source = plane(gl::SRGB8_ALPHA8, 10, &texels);
        for (filter, x0, x1) in [(Filter::Nearest, 1, 11), (Filter::Nearest, 24, 1), (Filter::Linear, -3, 30)]
        {
            let stretch = Stretch {
                to: Rect { x0, y0: 0, x1, y1: 1 },
                filter,
                ..Stretch::moving(source.bounds(), 0, 0)
            };
            let [drawn, computed] = [(); 2].map(|()| plane(gl::LUMINANCE8_ALPHA8, 25, &[7; 50]));
            stretch.queue(&mut Renderer::default(), &source, &drawn).unwrap();
            stretch.apply(&source, &computed).unwrap();
            let differences = bytes(&drawn).into_iter().zip(bytes(&computed)).map(|(a, b)| a.abs_diff(b));
            assert!(differences.max() <= Some(1), "{stretch:?}");
        }
    }
}
