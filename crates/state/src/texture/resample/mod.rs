//! Moving texels between planes: conversion, stretching and resolving samples. Blits, copies and
//! mipmaps are all made of these. An image's storage says whether sRGB is converted.

mod axis;
mod convert;
mod job;

use vertigl_format::Encoding;
use vertigl_pipeline::{Extent, Filter, Queue, Rect, Resampling};

use super::picture::Plane;
use axis::Axis;
use convert::{Converter, average};
use job::StretchJob;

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

    /// Like [`Self::copy`], but whatever is more than moving bytes becomes a draw, on all threads.
    pub fn blit(&self, queue: &Queue, source: &Plane, target: &Plane) -> Option<()> {
        let Some(job) = self.job(source, target) else { return Some(()) };
        if !is_better_drawn(&job) {
            return job.submit(queue);
        }
        let StretchJob { columns, rows, blends, .. } = job;
        queue.resample(Resampling {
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

    /// Works on the first layer of each plane. Samples are resolved or repeated as the destination
    /// needs. `None` if memory ran out.
    pub fn copy(&self, queue: &Queue, source: &Plane, target: &Plane) -> Option<()> {
        self.job(source, target).map_or(Some(()), |job| job.submit(queue))
    }

    /// `None` if no pixel of the target changes.
    fn job(&self, source: &Plane, target: &Plane) -> Option<StretchJob> {
        let (from, to, visible) = (self.from, self.to, self.clip.intersection(target.bounds()));
        let Extent { width, height, .. } = source.image.extent();
        let columns = Axis::new([from.x0, from.x1], [to.x0, to.x1], visible.x0..visible.x1, width)?;
        let rows = Axis::new([from.y0, from.y1], [to.y0, to.y1], visible.y0..visible.y1, height)?;
        let blends = self.filter == Filter::Linear
            && columns.taps.iter().chain(&rows.taps).any(|tap| tap.weight != 0.0);
        Some(StretchJob { converter: Converter::new(source, target), columns, rows, blends })
    }
}

/// Whether a draw can do the job, and does it faster than one thread would.
fn is_better_drawn(job: &StretchJob) -> bool {
    let (source, target) = (&job.converter.from, &job.converter.to);
    let [from_samples, to_samples] = [source, target].map(|plane| plane.image.extent().samples);
    let is_quick = match job.converter.is_between_plain_bytes() {
        true => !job.blends || job.columns.halves(),
        false => !job.blends && source.storage() == target.storage() && from_samples <= to_samples,
    };
    let is_drawable = |plane: &Plane| {
        plane.format.base.is_color()
            && !plane.storage().is_integer()
            && plane.storage().bytes().is_power_of_two()
            && plane.storage().encoding != Encoding::SharedExponent
    };
    !is_quick
        && is_drawable(source)
        && is_drawable(target)
        && from_samples.min(to_samples) == 1
        && source.image != target.image
}

/// The part `area` of a plane's first layer, as a new plane with one sample for each pixel.
pub fn resolved(queue: &Queue, plane: &Plane, area: Rect) -> Option<Plane> {
    let extent = Extent::flat(area.x1.abs_diff(area.x0), area.y1.abs_diff(area.y0));
    let result = Plane::new(plane.format, extent)?.with_srgb(plane.storage().encoding == Encoding::Srgb);
    Stretch::moving(area, 0, 0).copy(queue, plane, &result)?;
    Some(result)
}

/// Fills a mipmap level from the one above it. A volume has fewer layers than that one.
pub fn reduce(queue: &Queue, source: &Plane, target: &Plane) -> Option<()> {
    let (from, to) = (source.image.extent(), target.image.extent());
    if from.layers == to.layers {
        let stretch = Stretch {
            from: source.bounds(),
            to: target.bounds(),
            clip: Rect::EVERYTHING,
            filter: Filter::Linear,
        };
        return (0..to.layers)
            .try_for_each(|layer| stretch.blit(queue, &source.layer(layer)?, &target.layer(layer)?));
    }
    let is_srgb = target.storage().encoding == Encoding::Srgb;
    let slices = Plane::new(target.format, Extent { layers: from.layers, ..to })?.with_srgb(is_srgb);
    reduce(queue, source, &slices)?;
    let level = target.clone();
    queue.copy(&slices.image, &target.image, move |read, mut written| {
        for (layer, y) in (0..to.layers).flat_map(|layer| (0..to.height).map(move |y| (layer, y))) {
            let [near, far] = [2 * layer, 2 * layer + 1].map(|layer| read.row(0..to.width, y, layer, 0));
            average(&level, [near, near, far, far], written.row_mut(0..to.width, y, layer, 0));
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
        Queue::default().rows_mut(&plane.image).row_mut(0..width, 0, 0, 0)[..bytes.len()]
            .copy_from_slice(bytes);
        plane
    }

    fn bytes(plane: &Plane) -> Vec<u8> {
        Queue::default().rows(&plane.image).row(0..plane.image.extent().width, 0, 0, 0).to_vec()
    }

    #[test]
    fn a_mirrored_copy_within_one_plane_reads_the_old_texels() {
        let row = plane(gl::R8, 4, &[1, 2, 3, 4]);
        let mirror =
            Stretch { to: Rect { x0: 4, y0: 0, x1: 0, y1: 1 }, ..Stretch::moving(row.bounds(), 0, 0) };
        mirror.copy(&Queue::default(), &row, &row).unwrap();
        assert_eq!(bytes(&row), [4, 3, 2, 1]);
    }

    #[test]
    fn pixels_with_no_source_are_left_alone() {
        let (source, target) = (plane(gl::R8, 2, &[1, 2]), plane(gl::R8, 4, &[9; 4]));
        Stretch::moving(Rect::sized(-1, 0, 4, 1), 0, 0).copy(&Queue::default(), &source, &target).unwrap();
        assert_eq!(bytes(&target), [9, 1, 2, 9]);
    }

    #[test]
    fn srgb_is_averaged_as_light() {
        let texels = [0, 0, 0, 0, 255, 255, 255, 255];
        for (name, mean) in [(gl::RGBA8, [128; 4]), (gl::SRGB8_ALPHA8, [188, 188, 188, 128])] {
            let target = plane(name, 1, &[]);
            reduce(&Queue::default(), &plane(name, 2, &texels), &target).unwrap();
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
            stretch.blit(&Queue::default(), &source, &drawn).unwrap();
            stretch.copy(&Queue::default(), &source, &computed).unwrap();
            let differences = bytes(&drawn).into_iter().zip(bytes(&computed)).map(|(a, b)| a.abs_diff(b));
            assert!(differences.max() <= Some(1), "{stretch:?}");
        }
    }
}
