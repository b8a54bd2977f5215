//! Computing a stretch without a kernel, row by row.

use vertigl_format::{DEFAULT_PIXEL, Pixel};
use vertigl_pipeline::{Queue, Rows};

use super::axis::{Axis, Tap};
use super::convert::{Converter, average};

/// A stretch between two planes, mapped to their texels.
pub struct StretchJob {
    pub converter: Converter,
    pub columns: Axis,
    pub rows: Axis,
    /// The filter is linear, and some pixel falls between texels.
    pub blends: bool,
}

impl StretchJob {
    /// `None` if memory ran out.
    pub fn submit(self, queue: &Queue) -> Option<()> {
        let (source, target) = (self.converter.from.image.clone(), self.converter.to.image.clone());
        queue.copy(&source, &target, move |read, mut written| match read.image().storage().bytes() {
            _ if !self.blends || read.image().extent().samples > 1 => self.nearest(&read, &mut written),
            _ if !self.converter.is_between_plain_bytes() => self.linear(&read, &mut written),
            1 => self.linear_bytes::<1>(&read, &mut written),
            2 => self.linear_bytes::<2>(&read, &mut written),
            _ => self.linear_bytes::<4>(&read, &mut written),
        })
    }

    fn nearest(&self, read: &Rows<&[u8]>, written: &mut Rows<&mut [u8]>) {
        let Self { converter, columns, rows, .. } = self;
        let size = converter.from.storage().bytes();
        let [from_samples, to_samples] =
            [&converter.from, &converter.to].map(|plane| plane.image.extent().samples);
        let straight = columns.straight_run();
        let reach = straight.clone().unwrap_or_else(|| columns.reach());
        let (mut resolved, mut picked) = (vec![0; reach.len() * size], vec![0; columns.taps.len() * size]);
        for (y, tap) in rows.span.clone().zip(&rows.taps) {
            let source_row = |sample| read.row(reach.clone(), tap.nearest, 0, sample);
            for sample in 0..to_samples {
                let mut texels = source_row(sample.min(from_samples - 1));
                if from_samples > to_samples {
                    average(&converter.from, [0, 1, 2, 3].map(source_row), &mut resolved);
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
        let Self { converter, columns, rows, .. } = self;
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
        let Self { converter, columns, rows, .. } = self;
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
