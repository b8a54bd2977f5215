//! From a texture instruction's operands to a point in an image and the levels to filter there.

use std::array::from_fn;

use vertigl_ir::shader::{Lod, TextureTarget};
use vertigl_ir::{Float, Int, Mask};

use super::address::Point;
use super::cube::{Face, whole_cubes};
use super::descriptor::{Fields, LOD_BITS, LOD_ONE, Level, QuadLevels};
use super::{Unit, axes, is_array, is_cubic};
use crate::Filter;

/// `GL_MAX_TEXTURE_LOD_BIAS`.
const MAX_BIAS: f32 = 16.0;
/// With any bias, still past every level; and small enough for fixed point.
const MAX_EXPLICIT_LOD: f32 = 64.0;
/// The bits of a level's weight.
pub(super) const WEIGHT_BITS: i32 = 14;
const FIRST_OF_QUAD: [u8; 8] = [0, 0, 2, 2, 0, 0, 2, 2];

/// How much of the texture a sample covers.
#[derive(Clone, Copy)]
pub(super) struct Footprint<'b> {
    /// The level of detail in fixed point. Once clamped, it is within the levels that exist.
    lod: Int<'b>,
    /// The lanes of each quad have the same `lod`.
    by_quad: bool,
    pub line: Option<Line<'b>>,
}

/// Where anisotropic filtering spreads its samples.
#[derive(Clone, Copy)]
pub(super) struct Line<'b> {
    pub extent: [Float<'b>; 2],
    /// A whole number, from 1.
    pub count: Float<'b>,
}

/// The levels that a sample reads.
#[derive(Clone, Copy)]
pub(super) struct Levels<'b> {
    fields: Fields<'b>,
    choice: Choice<'b>,
    /// The weight of the level after the first, in [`WEIGHT_BITS`] bits, if two are blended.
    pub next_weight: Option<Int<'b>>,
    /// The lanes that take the nearest texel, if only some do.
    pub nearest: Option<Mask<'b>>,
}

#[derive(Clone, Copy)]
enum Choice<'b> {
    Base,
    ByQuad(QuadLevels<'b>),
    ByLane(Int<'b>),
}

/// Exactly halfway, the larger level wins.
fn nearest_level(lod: Int<'_>) -> Int<'_> {
    (lod + ((1 << (LOD_BITS - 1)) - 1)) >> LOD_BITS
}

impl<'b> Unit<'b> {
    fn face(&self, operands: [Float<'b>; 3]) -> Option<Face<'b>> {
        is_cubic(self.target).then(|| Face::new(operands))
    }

    pub(super) fn project(
        &self,
        [x, y, z, cube]: [Float<'b>; 4],
        reference: Option<Float<'b>>,
        offset: [i32; 3],
    ) -> Point<'b> {
        let (operands, last) = ([x, y, z], self.fields.base_level().last[2]);
        let nearest = |layer: Float<'b>, last: Int<'b>| (layer + 0.5).clamp(0.0, last.to_float()).to_int();
        let (coordinates, layer) = match self.face(operands) {
            Some(face) if is_array(self.target) => {
                (face.coordinates(), nearest(cube, whole_cubes(last + 1) - 1) * 6 + face.number())
            }
            Some(face) => (face.coordinates(), face.number()),
            None if is_array(self.target) => (operands, nearest(operands[axes(self.target)], last)),
            None => (operands, self.b.int(0)),
        };
        Point { coordinates, layer, offset, reference }
    }

    pub(super) fn footprint(&self, operands: [Float<'b>; 4], lod: Lod<'b>) -> Footprint<'b> {
        if !self.modes.needs_lod() {
            return Footprint { lod: self.b.int(0), by_quad: false, line: None };
        }
        let footprint = self.unclamped_footprint(operands, lod);
        Footprint { lod: self.clamped(footprint.lod), ..footprint }
    }

    /// The two results of `textureQueryLod`. They are what sampling uses, with its approximate logarithm.
    pub(super) fn query_lod(&self, operands: [Float<'b>; 4]) -> [Float<'b>; 2] {
        let computed = self.unclamped_footprint(operands, Lod::Implicit).lod;
        let accessed = match self.modes.mipmap {
            None => self.b.int(0),
            Some(Filter::Nearest) => nearest_level(self.clamped(computed)) << LOD_BITS,
            Some(Filter::Linear) => self.clamped(computed).min(self.fields.last_level() << LOD_BITS),
        };
        [accessed, computed].map(|lod| lod.to_float() * (1.0 / LOD_ONE))
    }

    fn clamped(&self, lod: Int<'b>) -> Int<'b> {
        let [lowest, highest] = self.fields.lod_range();
        lod.clamp(lowest, highest)
    }

    fn unclamped_footprint(&self, [x, y, z, _]: [Float<'b>; 4], lod: Lod<'b>) -> Footprint<'b> {
        let operands = [x, y, z];
        let face = self.face(operands);
        let on_face = |slopes: [[Float<'b>; 3]; 2]| {
            slopes.map(|slope| face.as_ref().map_or(slope, |face| face.slope(slope)))
        };
        let (scale, line, by_quad) = match lod {
            Lod::Gradients { dx, dy } => {
                let (scale, line) = self.scale(on_face([dx, dy]));
                (Some(scale), line, false)
            }
            Lod::Implicit | Lod::Bias(_) if self.has_quads => {
                if axes(self.target) == 2 && face.is_none() && !self.modes.anisotropic {
                    (Some(self.scale_of_quads(operands)), None, true)
                } else {
                    let (scale, line) =
                        self.scale(on_face([operands.map(Float::ddx), operands.map(Float::ddy)]));
                    (Some(scale.permute(FIRST_OF_QUAD)), line, true)
                }
            }
            _ => (None, None, false),
        };
        let fixed = |lod: Float<'b>, limit: f32| (lod.clamp(-limit, limit) * LOD_ONE).round_to_int();
        let bias = self.fields.lod_bias();
        let bias = fixed(if let Lod::Bias(more) = lod { bias + more } else { bias }, MAX_BIAS);
        let lod = match (scale, lod) {
            // The logarithm is interpolated between powers of two, which errs by under 0.05 of a level.
            (Some(scale), _) => scale.bits() + (bias - 1f32.to_bits()),
            (None, Lod::Explicit(lod)) => fixed(lod, MAX_EXPLICIT_LOD) + bias,
            (None, _) => bias,
        };
        Footprint { lod, by_quad: by_quad && bias.is_uniform(), line }
    }

    /// What takes coordinates to texels of the base level.
    fn texels_per_unit(&self) -> [Float<'b>; 3] {
        if self.target == TextureTarget::Rectangle {
            [self.b.float(1.0); 3]
        } else {
            self.fields.base_level().size
        }
    }

    /// The squared number of texels from one pixel to the next, or from one sample to the next of a line.
    fn scale(&self, slopes: [[Float<'b>; 3]; 2]) -> (Float<'b>, Option<Line<'b>>) {
        let size = self.texels_per_unit();
        let [along_x, along_y] = slopes.map(|slope| {
            let texels: [Float; 3] = from_fn(|axis| slope[axis] * size[axis]);
            texels[1..axes(self.target)]
                .iter()
                .fold(texels[0] * texels[0], |sum, &step| step.mul_add(step, sum))
        });
        let longer = along_x.max(along_y);
        if !self.modes.anisotropic {
            return (longer, None);
        }
        // Samples closer than a texel would add nothing.
        let ratio = (longer / along_x.min(along_y).max(1.0)).sqrt();
        let count = ratio.round_even().clamp(1.0, self.fields.max_anisotropy());
        let extent = from_fn(|axis| {
            let extent: Float = along_x.gt(along_y).select(slopes[0][axis], slopes[1][axis]);
            (extent.bits() & count.gt(1.0).bits()).as_float()
        });
        (longer / (count * count), Some(Line { extent, count }))
    }

    /// [`Self::scale`] in half the instructions: the four slopes of two quads fill one vector.
    fn scale_of_quads(&self, [s, t, _]: [Float<'b>; 3]) -> Float<'b> {
        let [width, height, _] = self.texels_per_unit();
        let [left, right] = [[0, 2, 0, 2], [1, 3, 1, 3]].map(|columns| s.shuffle(t, columns));
        // The lower half steps right from each quad's first pixel, and the upper half steps down to it.
        let slopes = right.bits().join_halves(left.bits(), [0, 2]).as_float() - left;
        let texels = slopes * width.shuffle(height, [0; 4]);
        let squares = texels * texels;
        let lengths = squares.shuffle(squares, [0, 0, 1, 1]) + squares.shuffle(squares, [2, 2, 3, 3]);
        // As integers, both halves pick the same one even if it is a NaN.
        lengths.bits().max(lengths.bits().permute([4, 5, 6, 7, 0, 1, 2, 3])).as_float()
    }

    pub(super) fn levels(&self, footprint: &Footprint<'b>) -> Levels<'b> {
        let lod = footprint.lod;
        let nearest = match (self.modes.magnify, self.modes.minify) {
            (Filter::Nearest, Filter::Linear) => Some(lod.eq(0)),
            (Filter::Linear, Filter::Nearest) => Some(lod.gt(0)),
            _ => None,
        };
        let number = match self.modes.mipmap {
            Some(Filter::Nearest) => nearest_level(lod),
            _ => lod >> LOD_BITS,
        };
        let choice = match self.modes.mipmap {
            None => Choice::Base,
            Some(_) if footprint.by_quad => Choice::ByQuad(self.fields.quad_levels(number)),
            Some(_) => Choice::ByLane(number),
        };
        let next_weight = (self.modes.mipmap == Some(Filter::Linear))
            .then(|| lod >> (LOD_BITS - WEIGHT_BITS) & ((1 << WEIGHT_BITS) - 1));
        Levels { fields: self.fields, choice, next_weight, nearest }
    }
}

impl<'b> Levels<'b> {
    /// The first level if `step` is 0, and the one after it if it is 1.
    pub fn level(&self, step: usize) -> Level<'b> {
        match self.choice {
            Choice::Base => self.fields.base_level(),
            Choice::ByQuad(levels) => levels.level(step),
            Choice::ByLane(number) => self.fields.level(number + step as i32),
        }
    }
}
