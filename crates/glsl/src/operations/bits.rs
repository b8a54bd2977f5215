//! Functions of the bits of a number: packing, exponents and bit fields.

use vertigl_ir::{Float, Int};

use super::number::Number;
use crate::hir::Intrinsic;
use crate::types::Kind;

/// The integer that stands for 1.0 in a field of this many bits.
fn full_scale(bits: i32, is_signed: bool) -> f32 {
    ((1 << (bits - i32::from(is_signed))) - 1) as f32
}

pub(super) fn pack<'b>(intrinsic: Intrinsic, numbers: &[Number<'b>]) -> Number<'b> {
    let bits = 32 / numbers.len() as i32;
    let field = |x: Float<'b>| match intrinsic {
        Intrinsic::PackHalf => x.to_half(),
        Intrinsic::PackUnorm => (x.clamp(0.0, 1.0) * full_scale(bits, false)).round_to_int(),
        _ => (x.clamp(-1.0, 1.0) * full_scale(bits, true)).round_to_int() & ((1 << bits) - 1),
    };
    let zero = numbers[0].word.builder().int(0);
    Number::new(
        Kind::Uint,
        numbers.iter().zip(0..).fold(zero, |word, (x, at)| word | field(x.float()) << (at * bits)),
    )
}

pub(super) fn unpack(intrinsic: Intrinsic, word: Int<'_>, index: u8, count: u8) -> Float<'_> {
    let bits = 32 / i32::from(count);
    let at_top = word << (32 - bits * (i32::from(index) + 1));
    match intrinsic {
        Intrinsic::UnpackHalf => at_top.shr_logical(16).half_to_float(),
        Intrinsic::UnpackUnorm => at_top.shr_logical(32 - bits).to_float() / full_scale(bits, false),
        _ => ((at_top >> (32 - bits)).to_float() / full_scale(bits, true)).max(-1.0),
    }
}

/// Where the exponent lies in the word with the sign, and its bias.
fn exponent_field(x: Number<'_>) -> (i32, i32) {
    if x.kind == Kind::Double { (20, 1023) } else { (23, 127) }
}

fn with_high<'b>(x: Number<'b>, high: Int<'b>) -> Number<'b> {
    if x.kind == Kind::Double { Number { high, ..x } } else { x.with(high) }
}

/// A denormal counts as zero.
pub(super) fn frexp(x: Number<'_>) -> [Number<'_>; 2] {
    let (shift, bias) = exponent_field(x);
    let field = (2 * bias + 1) << shift;
    let is_zero = (x.high & field).eq(0);
    let significand = with_high(x, x.high & !field | (bias - 1) << shift);
    let exponent = ((x.high & field) >> shift) - (bias - 1);
    let zero = with_high(x.like(0.0), x.high & i32::MIN);
    [Number::select(is_zero, zero, significand), Number::new(Kind::Int, is_zero.select(0, exponent))]
}

/// It takes three powers of two to carry any number across the whole range. A float that underflows
/// becomes zero, as on GPUs.
pub(super) fn ldexp<'b>(x: Number<'b>, exponent: Int<'b>) -> Number<'b> {
    let (shift, bias) = exponent_field(x);
    let power = |exponent: Int<'b>| with_high(x.like(0.0), (exponent + bias) << shift);
    let first = exponent.clamp(1 - bias, bias);
    let second = (exponent - first).clamp(1 - bias, bias);
    let scaled = x * power(first) * power(second) * power((exponent - first - second).clamp(1 - bias, bias));
    if x.kind == Kind::Double {
        return scaled;
    }
    x.with((scaled.word & (2 * bias + 1) << shift).eq(0).select(scaled.word & i32::MIN, scaled.word))
}

pub(super) fn extract<'b>(x: Number<'b>, offset: Int<'b>, bits: Int<'b>) -> Number<'b> {
    let at_top = x.word << (32 - offset - bits);
    x.with(if x.kind == Kind::Int {
        bits.eq(0).select(0, at_top >> (32 - bits))
    } else {
        at_top.shr_logical(32 - bits)
    })
}

pub(super) fn insert<'b>(base: Int<'b>, field: Int<'b>, offset: Int<'b>, bits: Int<'b>) -> Int<'b> {
    let mask = !(-1 << bits) << offset;
    base & !mask | field << offset & mask
}

pub(super) fn reverse(word: Int<'_>) -> Int<'_> {
    let swaps = [(1, 0x5555_5555), (2, 0x3333_3333), (4, 0x0f0f_0f0f), (8, 0x00ff_00ff), (16, 0xffff)];
    swaps
        .into_iter()
        .fold(word, |word, (shift, mask)| word.shr_logical(shift) & mask | (word & mask) << shift)
}

pub(super) fn count(word: Int<'_>) -> Int<'_> {
    let pairs = word - (word.shr_logical(1) & 0x5555_5555);
    let nibbles = (pairs & 0x3333_3333) + (pairs.shr_logical(2) & 0x3333_3333);
    (((nibbles + nibbles.shr_logical(4)) & 0x0f0f_0f0f) * 0x0101_0101).shr_logical(24)
}

/// The number of the highest set bit, or -1.
pub(super) fn highest_set(word: Int<'_>) -> Int<'_> {
    // With the bit below it cleared, conversion cannot round up to the next power of two.
    let exponent = (word & !word.shr_logical(1)).to_float().bits() >> 23;
    word.is_negative().select(31, (exponent - 127).max(-1))
}
