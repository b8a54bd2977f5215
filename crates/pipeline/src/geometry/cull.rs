//! Sorts triangles eight at a time into those that cannot show, those that can be binned as they
//! are, and those that need the general path.

use fearless_simd::f32x8;
use fearless_simd::prelude::*;

use super::assemble::Details;
use super::binner::{Binner, Vertex};
use super::details_of;
use crate::layout::{Head, PIXEL, Primitive, Reach, TILE_BITS, pixel_range, plane};
use crate::plan::TrianglePath;
use crate::simd::{LANES, bits, load_heads, set_bits, with_simd};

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
        if self.setup.plan.triangle_path == TrianglePath::General {
            return triangles.iter().enumerate().for_each(|(i, &t)| self.polygon(t, details_of(details, i)));
        }
        let (groups, rest) = triangles.as_chunks::<LANES>();
        // Degenerate triangles pad the last group.
        let mut last = [[0; 3]; LANES];
        last[..rest.len()].copy_from_slice(rest);
        with_simd!(|simd| {
            for first in (0..triangles.len()).step_by(LANES) {
                let group = groups.get(first / LANES).unwrap_or(&last);
                let mut rows = *group;
                rows.as_flattened_mut().iter_mut().for_each(|corner| *corner = self.row_of(*corner));
                let mut verdicts = self.judge(simd, &rows);
                if self.records.viewport_index.is_some() {
                    verdicts.doubtful |= self.between_viewports(group);
                }
                let present = (1 << LANES.min(triangles.len() - first)) - 1;
                self.bin_group(&verdicts, [group, &rows], present, details.get(first..).unwrap_or_default());
            }
        });
    }

    #[inline(always)]
    fn bin_group(
        &mut self,
        verdicts: &Verdicts,
        [group, rows]: [&[[u32; 3]; LANES]; 2],
        present: u32,
        details: &[Details],
    ) {
        let path = self.setup.plan.triangle_path;
        let general = if path == TrianglePath::Culled { !0 } else { verdicts.doubtful };

        for lane in set_bits((verdicts.visible | verdicts.doubtful) & present).map(|lane| lane % LANES) {
            if general >> lane & 1 == 1 {
                self.polygon(group[lane], details_of(details, lane));
            } else if path == TrianglePath::Routed {
                self.route(self.provoking(group[lane]));
                self.back_face = verdicts.back_faces >> lane & 1 == 1;
                self.bin_triangle(group[lane]);
            } else {
                let (vertices, tag) = (rows[lane], self.tag);
                let reach = Reach { tiles: verdicts.tiles[lane].to_le_bytes(), layer: 0 };
                self.output.push(Primitive { vertices, tag: tag | (verdicts.back_faces >> lane & 1) }, reach);
            }
        }
    }

    /// The triangles whose corners were projected to different viewports, so that their heads say nothing.
    fn between_viewports(&self, group: &[[Vertex; 3]; LANES]) -> u32 {
        group.iter().rfold(0, |lanes, corners| {
            let [a, b, c] = corners.map(|corner| self.viewport_of(corner));
            lanes << 1 | u32::from(a != b || b != c)
        })
    }

    #[inline(always)]
    fn judge<S: Simd>(&self, simd: S, rows: &[[u32; 3]; LANES]) -> Verdicts {
        let (setup, bounds) = (self.setup, self.setup.bounds);

        // SAFETY: corners are vertices of this piece, each of which has been shaded. Padding names the
        // first, which exists because a group has at least one triangle.
        let [[x0, y0, _], [x1, y1, _], [x2, y2, _]] =
            unsafe { load_heads(simd, self.rows, |lane, corner| rows[lane][corner] as usize) };
        let outside = x0.min(x1).min(x2).simd_eq(Head::OUTSIDE);
        let rejected =
            x0.max(x1).max(x2).simd_eq(Head::OUTSIDE) & (y0 & y1 & y2 & plane::REJECTING as i32).simd_ne(0);
        let (left, right) = pixel_range([x0, x1, x2], setup.plan.sample_spread, [bounds.x0, bounds.x1]);
        let (bottom, top) = pixel_range([y0, y1, y2], setup.plan.sample_spread, [bounds.y0, bounds.y1]);
        let has_samples = left.simd_lt(right) & bottom.simd_lt(top);

        // Rounding keeps the products' order, but can make large ones equal.
        let sides: [[f32x8<S>; 2]; 2] =
            [[(x1 - x0).to_float(), (y1 - y0).to_float()], [(x2 - x0).to_float(), (y2 - y0).to_float()]];
        let (rising, falling) = (sides[0][0] * sides[1][1], sides[1][0] * sides[0][1]);
        let (counterclockwise, clockwise) = (rising.simd_gt(falling), rising.simd_lt(falling));
        let too_thin = rising.simd_eq(falling) & rising.abs().simd_ge((1 << f32::MANTISSA_DIGITS) as f32);

        let (front, back) = match setup.plan.front_is_clockwise {
            true => (bits(clockwise), bits(counterclockwise)),
            false => (bits(counterclockwise), bits(clockwise)),
        };
        let [cull_front, cull_back] = setup.raster.modes.cull;
        let facing = if cull_front { 0 } else { front } | if cull_back { 0 } else { back };
        let mut visible = facing & bits(has_samples & !outside);

        let tiny = visible & bits((right - left).max(top - bottom).simd_le(2));
        if tiny != 0 && !setup.plan.multisamples() {
            let centre =
                [(left * PIXEL + PIXEL / 2 - x0).to_float(), (bottom * PIXEL + PIXEL / 2 - y0).to_float()];
            visible &= !(tiny & misses_four_centres(sides, rising - falling, centre));
        }
        let (right, top) = (right - 1, top - 1);
        let tiles =
            left >> TILE_BITS | bottom >> TILE_BITS << 8 | right >> TILE_BITS << 16 | top >> TILE_BITS << 24;
        Verdicts {
            visible,
            doubtful: bits((outside | too_thin & has_samples) & !rejected),
            back_faces: back,
            tiles: tiles.to_array(),
        }
    }
}

/// The triangles that surely miss a square of four pixel centres, as half of a dense mesh's do. The
/// sides and the first centre are measured from one corner.
#[inline(always)]
fn misses_four_centres<S: Simd>(
    [[x1, y1], [x2, y2]]: [[f32x8<S>; 2]; 2],
    doubled_area: f32x8<S>,
    [x, y]: [f32x8<S>; 2],
) -> u32 {
    /// With sides up to this long in all, every sum and product below is exact.
    const LONGEST: f32 = (8 * PIXEL) as f32;
    let is_exact = (x1.abs() + y1.abs() + (x2.abs() + y2.abs())).simd_le(LONGEST);
    // The weights of the second and third corner, scaled by the area.
    let unit = f32x8::splat(x.simd, 1.0).copysign(doubled_area);
    let (second, third) = ((x * y2 - y * x2) * unit, (y * x1 - x * y1) * unit);
    let (pixel, area) = (unit * PIXEL as f32, doubled_area.abs());
    let (right, up) = ([y2 * pixel, -y1 * pixel], [-x2 * pixel, x1 * pixel]);
    let mut deepest = f32x8::splat(x.simd, -1.0);
    for [second, third] in [[second, third], [second + up[0], third + up[1]]] {
        for [second, third] in [[second, third], [second + right[0], third + right[1]]] {
            deepest = deepest.max(second.min(third).min(area - second - third));
        }
    }
    bits(is_exact & deepest.simd_lt(0.0))
}
