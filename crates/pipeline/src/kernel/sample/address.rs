//! Which texels of a level lie around a point: wrapping, borders and addresses.

use vertigl_ir::shader::TextureTarget;
use vertigl_ir::{Float, Int, Mask};

use super::descriptor::Level;
use super::{Unit, axes, cube};
use crate::Wrap;

/// Where a sample is taken, in any level.
#[derive(Clone, Copy)]
pub(super) struct Point<'b> {
    pub coordinates: [Float<'b>; 3],
    /// An array layer or a cube face, which exists. The faces of an array of cubes are numbered through.
    pub layer: Int<'b>,
    /// In texels.
    pub offset: [i32; 3],
    pub reference: Option<Float<'b>>,
}

/// A texel's position along one axis.
#[derive(Clone, Copy)]
pub(super) struct Index<'b> {
    /// Always within the level.
    pub inside: Int<'b>,
    /// Differs from `inside` where the border is meant.
    pub wanted: Int<'b>,
}

impl<'b> Index<'b> {
    pub fn exactly(index: Int<'b>) -> Self {
        Self { inside: index, wanted: index }
    }

    pub fn or_border(wanted: Int<'b>, last: Int<'b>) -> Self {
        Self { inside: wanted.min_unsigned(last), wanted }
    }

    pub fn is_outside(self) -> Mask<'b> {
        if self.inside.is(self.wanted) {
            self.inside.builder().mask(false)
        } else {
            self.inside.ne(self.wanted)
        }
    }
}

/// The two texels that a linear filter weighs along one axis.
#[derive(Clone, Copy)]
pub(super) struct Span<'b, Weight> {
    pub ends: [Index<'b>; 2],
    /// That of the second.
    pub weight: Weight,
}

/// One texel to read.
pub(super) struct Tap<'b> {
    pub offset: Int<'b>,
    pub is_border: Mask<'b>,
}

impl<'b> Unit<'b> {
    /// Where a texel lies in the texture's memory. The third index counts planes.
    pub(super) fn offset(&self, level: &Level<'b>, [x, y, plane]: [Int<'b>; 3]) -> Int<'b> {
        let bytes = self.modes.storage.bytes();
        let along = if bytes.is_power_of_two() { x << bytes.ilog2() } else { x * bytes as i32 };
        let column = level.offset + plane * level.plane_stride + along;
        column + y * level.row_stride
    }

    pub(super) fn tap(&self, level: &Level<'b>, indices: [Index<'b>; 3]) -> Tap<'b> {
        if self.modes.seamless && !self.modes.is_nearest() {
            let [x, y, layer] = indices.map(|index| index.wanted);
            let first_face = match self.target {
                TextureTarget::CubeArray => cube::whole_cubes(layer) * 6,
                _ => self.b.int(0),
            };
            let [x, y, face] = cube::cross_edges([x, y, layer - first_face], level.last);
            return Tap {
                offset: self.offset(level, [x, y, first_face + face]),
                is_border: self.b.mask(false),
            };
        }
        let [x, y, z] = indices.map(Index::is_outside);
        Tap { offset: self.offset(level, indices.map(|index| index.inside)), is_border: x | y | z }
    }

    /// The index along an axis that the target does not filter.
    fn unfiltered(&self, point: &Point<'b>, axis: usize) -> Option<Index<'b>> {
        (axis >= axes(self.target))
            .then(|| Index::exactly(if axis == 2 { point.layer } else { self.b.int(0) }))
    }

    /// A coordinate folded by the repeating modes, and the factor that takes it to texels.
    fn folded(&self, point: &Point<'b>, level: &Level<'b>, axis: usize) -> (Float<'b>, Float<'b>) {
        let size = if self.target == TextureTarget::Rectangle { self.b.float(1.0) } else { level.size[axis] };
        let s = match point.offset[axis] {
            0 => point.coordinates[axis],
            texels => point.coordinates[axis] + texels as f32 / size,
        };
        let s = match self.modes.wrap[axis] {
            Wrap::Repeat => s - s.floor(),
            Wrap::MirroredRepeat => (s * 0.5).round_even().mul_add(-2.0, s).abs(),
            Wrap::MirrorClampToEdge => s.abs(),
            _ => s,
        };
        (s, size)
    }

    pub(super) fn nearest(&self, point: &Point<'b>, level: &Level<'b>, axis: usize) -> Index<'b> {
        if let Some(index) = self.unfiltered(point, axis) {
            return index;
        }
        let ((s, size), last) = (self.folded(point, level, axis), level.last[axis]);
        match self.modes.wrap[axis] {
            Wrap::Repeat | Wrap::MirroredRepeat | Wrap::MirrorClampToEdge => {
                Index::exactly((s * size).to_int().min_unsigned(last))
            }
            Wrap::ClampToEdge | Wrap::Clamp => {
                Index::exactly((s * size).max(0.0).to_int().min_unsigned(last))
            }
            Wrap::ClampToBorder => Index::or_border((s * size).floor().to_int(), last),
        }
    }

    /// The position in texels from the centre of the first one, plus `bias`. It lies between -1 and
    /// the size, unless the mode is `Repeat` and it is a NaN. `nearest` lanes land on a centre.
    fn position(
        &self,
        point: &Point<'b>,
        level: &Level<'b>,
        axis: usize,
        nearest: Option<Mask<'b>>,
        bias: f32,
    ) -> Float<'b> {
        let (wrap, extent) = (self.modes.wrap[axis], level.size[axis]);
        let (s, size) = self.folded(point, level, axis);
        let position = s.mul_add(size, bias - 0.5);
        let within =
            |position: Float<'b>, margin: f32| position.clamp(bias - margin, extent + (bias - 1.0 + margin));
        let limited = |position, clamp_margin| match wrap {
            Wrap::Repeat => position,
            Wrap::MirroredRepeat | Wrap::ClampToEdge | Wrap::MirrorClampToEdge => within(position, 0.0),
            Wrap::Clamp => within(position, clamp_margin),
            Wrap::ClampToBorder => within(position, 1.0),
        };
        match nearest {
            Some(lanes) => lanes.select(limited((s * size).floor() + bias, 0.0), limited(position, 0.5)),
            None => limited(position, 0.5),
        }
    }

    /// The texels at and after `first`, which is the floor of a [`Self::position`].
    fn ends(&self, first: Int<'b>, level: &Level<'b>, axis: usize) -> [Index<'b>; 2] {
        let last = level.last[axis];
        match self.modes.wrap[axis] {
            Wrap::Repeat => {
                let first = first.min_unsigned(last);
                [first, (first + 1) & first.ne(last).bits()].map(Index::exactly)
            }
            Wrap::MirroredRepeat | Wrap::ClampToEdge | Wrap::MirrorClampToEdge => {
                [first, (first + 1).min(last)].map(Index::exactly)
            }
            Wrap::Clamp | Wrap::ClampToBorder => {
                [first, first + 1].map(|index| Index::or_border(index, last))
            }
        }
    }

    pub(super) fn span(
        &self,
        point: &Point<'b>,
        level: &Level<'b>,
        axis: usize,
        nearest: Option<Mask<'b>>,
    ) -> Span<'b, Float<'b>> {
        if let Some(index) = self.unfiltered(point, axis) {
            return Span { ends: [index; 2], weight: self.b.float(0.0) };
        }
        let position = self.position(point, level, axis, nearest, 0.0);
        Span { ends: self.ends(position.floor().to_int(), level, axis), weight: position - position.floor() }
    }

    /// Like [`Self::span`], with the weight in the lowest `bits` bits of an integer, and junk above them.
    pub(super) fn fixed_span(
        &self,
        point: &Point<'b>,
        level: &Level<'b>,
        axis: usize,
        nearest: Option<Mask<'b>>,
        bits: i32,
    ) -> Span<'b, Int<'b>> {
        if let Some(index) = self.unfiltered(point, axis) {
            return Span { ends: [index; 2], weight: self.b.int(0) };
        }
        // Floats this large have just `bits` bits of fraction, so adding one rounds to fixed point.
        let bias = (1 << (23 - bits)) as f32 + 2.0;
        let fixed = self.position(point, level, axis, nearest, bias).bits();
        Span { ends: self.ends((fixed - bias.to_bits()) >> bits, level, axis), weight: fixed }
    }
}
