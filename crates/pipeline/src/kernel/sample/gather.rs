//! `textureGather`: the texels that a linear filter would weigh, each on its own.
//!
//! A filter may fold its coordinate before it finds texels, since mirroring swaps two texels and their
//! weights alike, and a texel of weight 0 can be any. A gather shows which texel is which. So it wraps
//! each whole index, as the specification does (OpenGL 4.6, table 8.20).

use vertigl_ir::shader::TextureTarget;
use vertigl_ir::{Float, Int};

use super::Unit;
use super::address::Index;
use super::descriptor::Level;
use super::key::Modes;
use crate::{Filter, Wrap};

/// GPUs round a position to 1/256 of a texel. Shaders such as FXAA gather at a texel's centre, and
/// count on a rounding error not to move them to the one before.
const SNAP: f32 = 1.0 / 512.0;
/// No offset brings an index back from this far outside the texture.
const FAR: f32 = 1024.0;

impl<'b> Unit<'b> {
    /// The stored channels of each texel, after any depth comparison.
    pub(super) fn gather_texels(
        &self,
        operands: [Float<'b>; 4],
        reference: Option<Float<'b>>,
        offsets: [[Int<'b>; 2]; 4],
    ) -> [[Int<'b>; 4]; 4] {
        let linear = Self { modes: Modes { magnify: Filter::Linear, ..self.modes }, ..*self };
        let (point, level) = (self.project(operands, reference, [0; 3]), self.fields.base_level());
        offsets.map(|offset| {
            let [x, y] =
                [0, 1].map(|axis| self.gathered_index(point.coordinates[axis], offset[axis], &level, axis));
            linear.read(&point, &level, [x, y, Index::exactly(point.layer)]).map(Float::bits)
        })
    }

    fn gathered_index(&self, s: Float<'b>, offset: Int<'b>, level: &Level<'b>, axis: usize) -> Index<'b> {
        let (wrap, size, last) = (self.modes.wrap[axis], level.size[axis], level.last[axis]);
        let scale = if self.target == TextureTarget::Rectangle { self.b.float(1.0) } else { size };
        let texels = match wrap {
            Wrap::Repeat => (s - s.floor()) * scale,
            Wrap::MirroredRepeat => (s * 0.5).floor().mul_add(-2.0, s) * scale,
            Wrap::Clamp => (s * scale).clamp(0.0, size),
            Wrap::ClampToEdge | Wrap::ClampToBorder => (s * scale).clamp(-FAR, size + FAR),
            Wrap::MirrorClampToEdge => (s * scale).clamp(-FAR - size, size + FAR),
        };
        let index = (texels + (SNAP - 0.5)).floor() + offset.to_float();
        // The half keeps the quotient away from whole numbers, so its rounding cannot change the floor.
        let modulo = |period: Float<'b>| ((index + 0.5) * (1.0 / period)).floor().mul_add(-period, index);
        let inside = match wrap {
            Wrap::Repeat => modulo(size),
            Wrap::MirroredRepeat => modulo(size + size).min(size + size - 1.0 - modulo(size + size)),
            Wrap::ClampToEdge => index.max(0.0),
            Wrap::MirrorClampToEdge => index.max(-1.0 - index),
            Wrap::Clamp | Wrap::ClampToBorder => return Index::or_border(index.to_int(), last),
        };
        Index::exactly(inside.to_int().min_unsigned(last))
    }
}
