//! Texture sampling.
//!
//! Code is specialized on a [`Key`], and reads sizes and addresses from a [`Descriptor`]. Every index
//! is forced into its level before it becomes an address, so any operands are safe in any lane.
//!
//! A sample chooses a level of detail (`lod`), finds the texels around its point in one or two levels
//! (`address`, `cube`), and weighs them: 8-bit texels as integers (`bytes`), all others as floats
//! (`filter`). A `gather` finds four texels and weighs none.

mod address;
mod bytes;
mod cube;
mod descriptor;
mod filter;
mod gather;
mod key;
mod lod;
#[cfg(test)]
mod tests;

use std::array::from_fn;

use vertigl_format::Swizzle;
use vertigl_ir::shader::{SampleKind, TextureOp, TextureTarget};
use vertigl_ir::{Builder, Float, Int, Ptr};

use super::texel::{self, Precision};
use address::Point;
pub(super) use cube::whole_cubes;
pub use descriptor::Descriptor;
use descriptor::Fields;
pub use key::Key;
use key::Modes;

/// One texture, as the kernel being built sees it.
#[derive(Clone, Copy)]
struct Unit<'b> {
    b: &'b Builder,
    target: TextureTarget,
    modes: Modes,
    fields: Fields<'b>,
    /// The lanes are a block of pixels.
    has_quads: bool,
}

/// Emits a texture instruction. `descriptor` points to the [`Descriptor`] of the texture that `key`
/// was made from.
pub fn emit<'b>(
    b: &'b Builder,
    key: &Key,
    descriptor: Ptr<'b>,
    op: TextureOp<'b>,
    in_fragment_shader: bool,
) -> [Int<'b>; 4] {
    let is_integer = matches!(key.sampler.kind, SampleKind::Int | SampleKind::Uint);
    let constants: [Int; 4] = from_fn(|channel| texel::default_channel(b, is_integer, channel));
    let Some(modes) = key.modes else {
        return match op {
            TextureOp::Sample { .. } | TextureOp::Fetch { .. } => constants,
            TextureOp::Gather { component, .. } => [constants[component]; 4],
            _ => [b.int(0); 4],
        };
    };
    let unit = Unit {
        b,
        target: key.sampler.target,
        modes,
        fields: Fields::new(descriptor),
        has_quads: in_fragment_shader,
    };
    let swizzled = |channels: [Int<'b>; 4], source| match source {
        Swizzle::Channel(channel) => channels[usize::from(channel)],
        Swizzle::Zero => constants[0],
        Swizzle::One => constants[3],
    };
    let channels = match op {
        TextureOp::Size { level } => return unit.size(level),
        TextureOp::Levels => return [unit.fields.last_level() + 1; 4],
        TextureOp::Samples => return [unit.fields.last_sample() + 1; 4],
        TextureOp::QueryLod { coordinates } => {
            let lods = unit.query_lod(coordinates);
            return from_fn(|i| lods[i % 2].bits());
        }
        TextureOp::Gather { coordinates, reference, offsets, component } => {
            let source = if reference.is_some() { Swizzle::Channel(0) } else { modes.swizzle[component] };
            return unit.gather_texels(coordinates, reference, offsets).map(|texel| swizzled(texel, source));
        }
        TextureOp::Fetch { coordinates, level } => unit.fetch(coordinates, level),
        TextureOp::Sample { coordinates, lod, reference, offset, .. } => {
            let point = unit.project(coordinates, reference, offset);
            unit.sample(point, unit.footprint(coordinates, lod)).map(Float::bits)
        }
    };
    let swizzle = match (op, modes.swizzle) {
        (TextureOp::Sample { is_scalar: true, .. }, [Swizzle::Zero, .., alpha @ Swizzle::Channel(0)]) => {
            [alpha; 4]
        }
        (_, swizzle) => swizzle,
    };
    swizzle.map(|source| swizzled(channels, source))
}

/// How many coordinates of a target are filtered. A layer is not.
fn axes(target: TextureTarget) -> usize {
    match target {
        TextureTarget::D1 | TextureTarget::D1Array | TextureTarget::Buffer => 1,
        TextureTarget::D3 => 3,
        _ => 2,
    }
}

fn is_array(target: TextureTarget) -> bool {
    use TextureTarget::*;
    matches!(target, D1Array | D2Array | CubeArray | D2MultisampleArray)
}

fn is_cubic(target: TextureTarget) -> bool {
    matches!(target, TextureTarget::Cube | TextureTarget::CubeArray)
}

fn is_multisample(target: TextureTarget) -> bool {
    matches!(target, TextureTarget::D2Multisample | TextureTarget::D2MultisampleArray)
}

impl<'b> Unit<'b> {
    /// For each of a target's integer coordinates, the axis of the image that it indexes.
    fn image_axes(&self) -> &'static [usize] {
        match (axes(self.target), is_array(self.target)) {
            (1, false) => &[0],
            (1, true) => &[0, 2],
            (2, false) => &[0, 1],
            _ => &[0, 1, 2],
        }
    }

    fn size(&self, level: Int<'b>) -> [Int<'b>; 4] {
        let last = self.fields.level(level.min_unsigned(self.fields.last_level())).last;
        let mut size = from_fn(|i| self.image_axes().get(i).map_or(self.b.int(0), |&axis| last[axis] + 1));
        if self.target == TextureTarget::CubeArray {
            size[2] = whole_cubes(size[2]);
        }
        size
    }

    /// Outside the texture, it reads zeros.
    fn fetch(&self, coordinates: [Int<'b>; 3], level_or_sample: Int<'b>) -> [Int<'b>; 4] {
        let (b, fields) = (self.b, self.fields);
        let (level, sample) = if is_multisample(self.target) {
            (b.int(0), level_or_sample)
        } else {
            (level_or_sample, b.int(0))
        };
        let mut inside = level.le_unsigned(fields.last_level()) & sample.le_unsigned(fields.last_sample());
        let level = fields.level(level.min_unsigned(fields.last_level()));
        let mut index = [b.int(0); 3];
        for (&axis, coordinate) in self.image_axes().iter().zip(coordinates) {
            // An empty buffer's last index is -1, so the comparison is signed.
            inside &= !(coordinate.lt(0) | coordinate.gt(level.last[axis]));
            index[axis] = coordinate;
        }
        if is_multisample(self.target) {
            index[2] = index[2] * (fields.last_sample() + 1) + sample;
        }
        let words = self.gather_block(self.offset(&level, index) & inside.bits());
        texel::decode(self.modes.storage, words.map(|word| word & inside.bits()), Precision::Fast)
    }

    fn gather(&self, offsets: Int<'b>) -> texel::Words<'b> {
        texel::gather(self.fields.texels(), offsets, self.modes.storage.bytes())
    }

    /// For texels that are likely to lie as the lanes' pixels do.
    fn gather_block(&self, offsets: Int<'b>) -> texel::Words<'b> {
        let gather = if self.has_quads { texel::gather_rows } else { texel::gather };
        gather(self.fields.texels(), offsets, self.modes.storage.bytes())
    }

    /// Blocks are shaded by rows, upwards. Going on as far as this block's upper row lies from its
    /// lower one finds the texels that the row of blocks after next will read.
    fn prefetch_above(&self, offsets: Int<'b>) {
        if self.modes.is_large && self.has_quads {
            let (lower, upper) = (offsets.lane(0), offsets.lane(4));
            let ahead = self.fields.texels() + upper + (upper - lower) * 4;
            ahead.prefetch();
            (ahead - (upper - lower)).prefetch();
        }
    }

    fn sample(&self, point: Point<'b>, footprint: lod::Footprint<'b>) -> [Float<'b>; 4] {
        let b = self.b;
        let levels = self.levels(&footprint);
        let Some(line) = footprint.line else { return self.filter_levels(&point, &levels) };

        // Anisotropic filtering: the mean of samples spread evenly along the footprint's longer axis.
        let share = 1.0 / line.count;
        let sums: [_; 4] = from_fn(|_| b.var(b.float(0.0)));
        let taken = b.var(b.float(0.0));
        b.repeat(|| {
            let along = (taken.get() + 0.5).mul_add(share, -0.5);
            let mut point = point;
            for (coordinate, extent) in point.coordinates.iter_mut().zip(line.extent) {
                *coordinate = along.mul_add(extent, *coordinate);
            }
            let is_wanted = taken.get().lt(line.count);
            for (sum, channel) in sums.iter().zip(self.filter_levels(&point, &levels)) {
                sum.set(sum.get() + (channel.bits() & is_wanted.bits()).as_float());
            }
            taken.set(taken.get() + 1.0);
            b.break_if(taken.get().lt(line.count).none());
        });
        sums.map(|sum| sum.get() * share)
    }

    fn filter_levels(&self, point: &Point<'b>, levels: &lod::Levels<'b>) -> [Float<'b>; 4] {
        if self.modes.filters_bytes() {
            self.filter_bytes(point, levels)
        } else {
            self.filter_floats(point, levels)
        }
    }
}
