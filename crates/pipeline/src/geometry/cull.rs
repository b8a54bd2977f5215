//! Sorts triangles eight at a time into those that cannot show, those that can be binned as they
//! are, and those that need the general path.

use fearless_simd::prelude::*;
use fearless_simd::{f32x8, i32x4, i32x8, mask32x8};

use super::assemble::Details;
use super::binner::{Binner, Vertex};
use super::bins::{Primitive, Reach};
use super::details_of;
use crate::plan::TrianglePath;
use crate::projection::plane;
use crate::record::{Head, LANES, PIXEL, SUBPIXEL_BITS};
use crate::simd::{set_bits, with_simd};
use crate::tile::TILE_BITS;

/// A bit or a lane for each of eight triangles.
struct Verdicts {
    visible: u32,
    /// They cross a plane, or are too thin for single precision to tell which way they face.
    doubtful: u32,
    back_faces: u32,
    /// [`Reach::tiles`].
    tiles: [i32; LANES],
}

impl Binner<'_> {
    pub fn triangles(&mut self, triangles: &[[Vertex; 3]], details: &[Details]) {
        if self.plan.triangle_path == TrianglePath::General {
            return triangles.iter().enumerate().for_each(|(i, &t)| self.polygon(t, details_of(details, i)));
        }
        with_simd!(simd => {
            for (first, group) in (0..).step_by(LANES).zip(triangles.chunks(LANES)) {
                // Degenerate triangles pad the last group.
                let padded = group.try_into().unwrap_or_else(|_| {
                    std::array::from_fn(|lane| group.get(lane).copied().unwrap_or([0; 3]))
                });
                let verdicts = self.judge(simd, &padded);
                self.bin_group(&verdicts, group, details.get(first..).unwrap_or_default());
            }
        });
    }

    #[inline(always)]
    fn bin_group(&mut self, verdicts: &Verdicts, group: &[[Vertex; 3]], details: &[Details]) {
        let general = if self.plan.triangle_path == TrianglePath::Direct { verdicts.doubtful } else { !0 };
        for lane in set_bits((verdicts.visible | verdicts.doubtful) & ((1 << group.len()) - 1)) {
            if general >> lane & 1 == 1 {
                self.polygon(group[lane], details_of(details, lane));
            } else {
                let [a, b, c] = group[lane];
                let vertices = [self.row_of(a), self.row_of(b), self.row_of(c)];
                self.bins
                    .primitives
                    .push(Primitive { vertices, tag: self.tag | (verdicts.back_faces >> lane & 1) });
                self.reaches.push(Reach { tiles: verdicts.tiles[lane].to_le_bytes(), layer: 0 });
            }
        }
    }

    /// The window x and y of one corner of each triangle.
    #[inline(always)]
    fn positions<S: Simd>(&self, simd: S, group: &[[Vertex; 3]; LANES], corner: usize) -> [i32x8<S>; 2] {
        let (rows, stride) = (&self.bins.rows[self.first_row as usize..], self.records.kept_rows());
        let mut heads = [i32x4::splat(simd, 0); LANES];
        for (head, triangle) in heads.iter_mut().zip(group) {
            *head = i32x4::load_array(simd, bytemuck::cast(rows[triangle[corner] as usize * stride]));
        }
        let [a, b, c, d, e, f, g, h] = heads;
        let (ac, bd, eg, fh) = (a.zip_low(c), b.zip_low(d), e.zip_low(g), f.zip_low(h));
        [ac.zip_low(bd).combine(eg.zip_low(fh)), ac.zip_high(bd).combine(eg.zip_high(fh))]
    }

    #[inline(always)]
    fn judge<S: Simd>(&self, simd: S, group: &[[Vertex; 3]; LANES]) -> Verdicts {
        let plan = self.plan;
        let [x0, y0] = self.positions(simd, group, 0);
        let [x1, y1] = self.positions(simd, group, 1);
        let [x2, y2] = self.positions(simd, group, 2);
        let (x_least, x_greatest) = (x0.min(x1).min(x2), x0.max(x1).max(x2));
        let (y_least, y_greatest) = (y0.min(y1).min(y2), y0.max(y1).max(y2));
        let outside = x_least.simd_eq(Head::OUTSIDE);
        let rejected =
            x_greatest.simd_eq(Head::OUTSIDE) & (y0 & y1 & y2 & plane::REJECTING as i32).simd_ne(0);

        // The first and the last pixel with a sample in the bounding box.
        let (up, down) = (PIXEL / 2 - 1 - plan.sample_spread, PIXEL / 2 - plan.sample_spread);
        let left = ((x_least + up) >> SUBPIXEL_BITS).max(plan.bounds.x0);
        let bottom = ((y_least + up) >> SUBPIXEL_BITS).max(plan.bounds.y0);
        let right = ((x_greatest - down) >> SUBPIXEL_BITS).min(plan.bounds.x1 - 1);
        let top = ((y_greatest - down) >> SUBPIXEL_BITS).min(plan.bounds.y1 - 1);
        let has_samples = left.simd_le(right) & bottom.simd_le(top);

        // Rounding keeps the products' order, but can make large ones equal.
        let rising = (x1 - x0).to_float::<f32x8<S>>() * (y2 - y0).to_float::<f32x8<S>>();
        let falling = (x2 - x0).to_float::<f32x8<S>>() * (y1 - y0).to_float::<f32x8<S>>();
        let (counterclockwise, clockwise) = (rising.simd_gt(falling), rising.simd_lt(falling));
        let too_thin = rising.simd_eq(falling) & rising.abs().simd_ge((1 << f32::MANTISSA_DIGITS) as f32);

        let (front, back) = match plan.front_is_clockwise {
            true => (bits(clockwise), bits(counterclockwise)),
            false => (bits(counterclockwise), bits(clockwise)),
        };
        let [cull_front, cull_back] = plan.raster.modes.cull;
        let facing = if cull_front { 0 } else { front } | if cull_back { 0 } else { back };
        let tiles =
            left >> TILE_BITS | bottom >> TILE_BITS << 8 | right >> TILE_BITS << 16 | top >> TILE_BITS << 24;
        Verdicts {
            visible: facing & bits(has_samples & !outside),
            doubtful: bits((outside | too_thin & has_samples) & !rejected),
            back_faces: back,
            tiles: tiles.to_array(),
        }
    }
}

#[inline(always)]
fn bits<S: Simd>(mask: mask32x8<S>) -> u32 {
    mask.to_bitmask() as u32
}
