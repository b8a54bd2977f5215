//! The last step of a fragment: blending or a logic operation, the write mask, and the store.

mod advanced;
mod equation;
#[cfg(test)]
mod tests;

use std::array::from_fn;

use vertigl_format::{Encoding, Storage};
use vertigl_ir::{Float, Int, Mask, Ptr};

use self::equation::Blender;
use super::texel;
use crate::{Blend, BlendEquation, BlendFactor, BlendTerm, ColorModes};

const ALPHA: usize = 3;
/// The truth table of `GL_COPY`.
const COPY: u8 = 0b0011;

/// How one colour target is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key {
    pub storage: Storage,
    /// As in [`ColorTarget`](crate::ColorTarget).
    pub components: [u8; 4],
    pub has_alpha: bool,
    pub modes: ColorModes,
    pub logic_op: Option<u8>,
}

impl Key {
    /// False when a write replaces the whole texel, whatever it held.
    pub fn reads_destination(&self) -> bool {
        self.blend().is_some() || self.logic_op().is_some() || self.kept_bits() != 0
    }

    pub fn uses_alpha(&self) -> bool {
        self.has_alpha || self.blend().is_some()
    }

    /// A logic operation turns blending off, even for the formats that it does not apply to.
    fn blend(&self) -> Option<Blend> {
        let one = BlendFactor { term: BlendTerm::Zero, one_minus: true };
        let zero = BlendFactor { one_minus: false, ..one };
        let replaces = |blend: &Blend| {
            [blend.rgb, blend.alpha]
                .iter()
                .all(|f| (f.equation, f.source, f.destination) == (BlendEquation::Add, one, zero))
        };
        self.modes
            .blend
            .filter(|blend| self.logic_op.is_none() && !self.storage.is_integer() && !replaces(blend))
    }

    fn logic_op(&self) -> Option<u8> {
        self.logic_op.filter(|&table| {
            table != COPY && !matches!(self.storage.encoding, Encoding::Float | Encoding::Srgb)
        })
    }

    fn component(&self, channel: usize) -> usize {
        self.components[channel].into()
    }

    /// The fourth channel of an RGB format, which always holds 1.
    fn is_padding(&self, channel: usize) -> bool {
        self.component(channel) == ALPHA && !self.has_alpha
    }

    /// The bits of a texel that the write mask protects.
    fn kept_bits(&self) -> u128 {
        (0..self.storage.channels())
            .filter(|&channel| {
                self.modes.write_mask >> self.component(channel) & 1 == 0 && !self.is_padding(channel)
            })
            .fold(0, |bits, channel| bits | self.storage.channel_mask(channel))
    }
}

/// The colours that come to a block, by component.
#[derive(Clone, Copy)]
pub struct Sources<'b> {
    /// The shader's output: floats, or integers for an integer target.
    pub first: [Int<'b>; 4],
    /// Its other output, for dual-source blending.
    pub second: [Int<'b>; 4],
    pub constant: [Float<'b>; 4],
}

/// Writes `lanes` of the 4x2 block whose rows start at `lower` and `upper`.
pub fn write_color<'b>(key: &Key, [lower, upper]: [Ptr<'b>; 2], sources: Sources<'b>, lanes: Mask<'b>) {
    let (b, storage) = (lanes.builder(), key.storage);
    let old = texel::load_block(lower, upper, storage.bytes());
    let mut new = match key.blend() {
        Some(blend) => Blender::new(key, sources, old).blend(blend),
        None => {
            let one = texel::default_channel(b, storage.is_integer(), ALPHA);
            texel::encode(
                storage,
                from_fn(|i| if key.is_padding(i) { one } else { sources.first[key.component(i)] }),
            )
        }
    };
    for (word, (new, old)) in new.iter_mut().zip(old).enumerate() {
        if let Some(table) = key.logic_op() {
            *new = logic_op(table, *new, old);
        }
        let kept = (key.kept_bits() >> (32 * word)) as u32;
        if kept != 0 {
            *new = *new & !kept | old & kept;
        }
        *new = lanes.select(*new, old);
    }
    texel::store_block(lower, upper, storage.bytes(), new);
}

/// Bits 0 to 3 of `table` are the results for source and destination bits 11, 10, 01 and 00.
fn logic_op<'b>(table: u8, source: Int<'b>, destination: Int<'b>) -> Int<'b> {
    let b = source.builder();
    let of_destination = |pair: u8| [b.int(0), destination, !destination, b.int(-1)][usize::from(pair & 3)];
    source & of_destination(table) | !source & of_destination(table >> 2)
}
