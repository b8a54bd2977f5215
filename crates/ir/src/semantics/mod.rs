//! What each pure operation computes, to the bit, on any CPU.
//!
//! Everything here is inlined into its caller, so that the evaluator can compile it for the widest
//! instructions that the CPU has.

mod float;

use std::array::from_fn;

use bytemuck::{Pod, cast};
use half::f16;

use crate::{Bits, Op, mode};
use float::{arithmetic, compare, fused, narrow, round, to_int, widen};

#[inline(always)]
pub fn to_scalar(bits: &Bits) -> u64 {
    u64::from(bits[0]) | u64::from(bits[1]) << 32
}

#[inline(always)]
pub fn from_scalar(value: u64) -> Bits {
    [value as u32, (value >> 32) as u32, 0, 0, 0, 0, 0, 0]
}

/// Combines the `N` elements of type `T` in two vectors.
#[inline(always)]
fn zip<T: Pod, const N: usize>(a: &Bits, b: &Bits, combine: impl Fn(T, T) -> T) -> Bits
where
    [T; N]: Pod,
{
    let (mut a, b): ([T; N], [T; N]) = (cast(*a), cast(*b));
    for i in 0..N {
        a[i] = combine(a[i], b[i]);
    }
    cast(a)
}

/// Alternates elements from the low or the high part of each half.
#[inline(always)]
fn interleave<T: Pod, const N: usize>(a: &Bits, b: &Bits, high: bool) -> Bits
where
    [T; N]: Pod,
{
    let (a, b): ([T; N], [T; N]) = (cast(*a), cast(*b));
    let mut result = a;
    for i in 0..N / 2 {
        let source = i + (i / (N / 4) + usize::from(high)) * (N / 4);
        result[2 * i] = a[source];
        result[2 * i + 1] = b[source];
    }
    cast(result)
}

/// Narrows each half of `a`, and then that of `b`, into the same half of the result.
#[inline(always)]
fn pack<T: Pod, U: Pod, const N: usize>(a: &Bits, b: &Bits, saturate: impl Fn(T) -> U) -> Bits
where
    [T; N]: Pod,
    [U; N]: Pod,
{
    let halves = |x: &Bits| cast::<[U; N], [u64; 2]>(cast::<Bits, [T; N]>(*x).map(&saturate));
    let (a, b) = (halves(a), halves(b));
    cast([a[0], b[0], a[1], b[1]])
}

#[inline(always)]
fn compare_scalars(predicate: u8, a: u64, b: u64) -> bool {
    let holds = match predicate & !mode::scalar::NOT {
        mode::scalar::BELOW => a < b,
        mode::scalar::BELOW_OR_EQ => a <= b,
        mode::scalar::LT => (a as i64) < b as i64,
        mode::scalar::LE => a as i64 <= b as i64,
        _ => a == b,
    };
    holds != (predicate & mode::scalar::NOT != 0)
}

/// The result of a pure operation. Operands that it does not take are ignored.
#[inline(always)]
pub fn apply(op: Op, mode: u8, a: &Bits, b: &Bits, c: &Bits) -> Bits {
    macro_rules! each {
        ($t:ty, $combine:expr) => {
            zip::<$t, { 32 / size_of::<$t>() }>(a, b, $combine)
        };
    }
    macro_rules! scalar {
        ($combine:expr) => {{
            let combine: fn(u64, u64) -> u64 = $combine;
            from_scalar(combine(to_scalar(a), to_scalar(b)))
        }};
    }
    let count = u32::from(mode);
    let field = |i: usize| usize::from(mode >> (2 * i) & 3);
    let lower_half = |words: [u32; 4]| cast([words, [0; 4]]);
    let doubles = || cast::<Bits, [f64; 4]>(*a);
    match op {
        Op::FAdd => arithmetic::<f32, 8>(a, b, |x, y| x + y),
        Op::FSub => arithmetic::<f32, 8>(a, b, |x, y| x - y),
        Op::FMul => arithmetic::<f32, 8>(a, b, |x, y| x * y),
        Op::FDiv => arithmetic::<f32, 8>(a, b, |x, y| x / y),
        Op::FSqrt => arithmetic::<f32, 8>(a, a, |x, _| x.sqrt()),
        Op::FMin => each!(f32, |x, y| if x < y { x } else { y }),
        Op::FMax => each!(f32, |x, y| if x > y { x } else { y }),
        Op::FRound => round::<f32, 8>(mode, a),
        Op::FCompare => compare::<f32, 8>(mode, a, b),
        Op::Fma => fused::<f32, 8>(mode, a, b, c),
        Op::DAdd => arithmetic::<f64, 4>(a, b, |x, y| x + y),
        Op::DSub => arithmetic::<f64, 4>(a, b, |x, y| x - y),
        Op::DMul => arithmetic::<f64, 4>(a, b, |x, y| x * y),
        Op::DDiv => arithmetic::<f64, 4>(a, b, |x, y| x / y),
        Op::DSqrt => arithmetic::<f64, 4>(a, a, |x, _| x.sqrt()),
        Op::DMin => each!(f64, |x, y| if x < y { x } else { y }),
        Op::DMax => each!(f64, |x, y| if x > y { x } else { y }),
        Op::DRound => round::<f64, 4>(mode, a),
        Op::DCompare => compare::<f64, 4>(mode, a, b),
        Op::DFma => fused::<f64, 4>(mode, a, b, c),

        Op::FloatToInt => each!(u32, |x, _| to_int(f32::from_bits(x))),
        Op::RoundToInt => each!(u32, |x, _| to_int(f32::from_bits(x).round_ties_even())),
        Op::IntToFloat => each!(u32, |x, _| (x as i32 as f32).to_bits()),
        Op::HalfToFloat => {
            cast(cast::<Bits, [[u16; 8]; 2]>(*a)[0].map(|x| f16::from_bits(x).to_f32_const().to_bits()))
        }
        Op::FloatToHalf => lower_half(cast(a.map(|x| f16::from_f32_const(f32::from_bits(x)).to_bits()))),
        Op::FloatToDouble => cast([a[0], a[1], a[2], a[3]].map(widen)),
        Op::DoubleToFloat => lower_half(cast::<Bits, [u64; 4]>(*a).map(narrow)),
        Op::IntToDouble => cast([a[0], a[1], a[2], a[3]].map(|x| f64::from(x as i32))),
        Op::DoubleToInt => {
            lower_half(doubles().map(|x| if x.abs() < 2147483648.0 { x as i32 as u32 } else { 1 << 31 }))
        }

        Op::Add => each!(u32, u32::wrapping_add),
        Op::Sub => each!(u32, u32::wrapping_sub),
        Op::Mul => each!(u32, u32::wrapping_mul),
        Op::MulEven => each!(u64, |x, y| (x & 0xffff_ffff) * (y & 0xffff_ffff)),
        Op::Abs => each!(i32, |x, _| x.wrapping_abs()),
        Op::And => each!(u32, |x, y| x & y),
        Op::Or => each!(u32, |x, y| x | y),
        Op::Xor => each!(u32, |x, y| x ^ y),
        Op::AndNot => each!(u32, |x, y| !x & y),
        Op::Min => each!(i32, Ord::min),
        Op::Max => each!(i32, Ord::max),
        Op::MinU => each!(u32, Ord::min),
        Op::MaxU => each!(u32, Ord::max),
        Op::Eq => each!(i32, |x, y| -i32::from(x == y)),
        Op::Gt => each!(i32, |x, y| -i32::from(x > y)),
        Op::Shl => each!(u32, |x, _| x.unbounded_shl(count)),
        Op::Shr => each!(u32, |x, _| x.unbounded_shr(count)),
        Op::Sar => each!(i32, |x, _| x >> count.min(31)),
        Op::ShlBy => each!(u32, u32::unbounded_shl),
        Op::ShrBy => each!(u32, u32::unbounded_shr),
        Op::SarBy => each!(i32, |x, y| x >> (y as u32).min(31)),
        Op::Select => from_fn(|i| if (a[i] as i32) < 0 { b[i] } else { c[i] }),

        Op::Add16 => each!(u16, u16::wrapping_add),
        Op::MulHighU16 => each!(u16, |x, y| ((u32::from(x) * u32::from(y)) >> 16) as u16),
        Op::MulRound16 => each!(i16, |x, y| ((i32::from(x) * i32::from(y) + 0x4000) >> 15) as i16),
        Op::Max16 => each!(i16, Ord::max),
        Op::Shl16 => each!(u16, |x, _| x.unbounded_shl(count)),
        Op::Shr16 => each!(u16, |x, _| x.unbounded_shr(count)),
        Op::MulAddPairs16 => {
            each!(i32, |x, y| (i32::from(x as i16) * i32::from(y as i16)).wrapping_add((x >> 16) * (y >> 16)))
        }
        Op::MulAddPairs8 => {
            each!(i16, |x, y| ((x & 255) * i16::from(y as i8)).saturating_add((x >> 8 & 255) * (y >> 8)))
        }

        Op::Pack32 => pack::<i32, i16, 8>(a, b, |x| x.clamp(-32768, 32767) as i16),
        Op::PackU16 => pack::<i16, u8, 16>(a, b, |x| x.clamp(0, 255) as u8),
        Op::Low16 => interleave::<u16, 16>(a, b, false),
        Op::High16 => interleave::<u16, 16>(a, b, true),
        Op::Low32 => interleave::<u32, 8>(a, b, false),
        Op::High32 => interleave::<u32, 8>(a, b, true),
        Op::Low64 => interleave::<u64, 4>(a, b, false),
        Op::High64 => interleave::<u64, 4>(a, b, true),
        Op::ShuffleBytes => {
            let (bytes, pattern): ([u8; 32], [u8; 32]) = (cast(*a), cast(*b));
            let pick = |i: usize| bytes[i & 16 | usize::from(pattern[i] & 15)];
            cast::<[u8; 32], Bits>(from_fn(|i| if pattern[i] < 128 { pick(i) } else { 0 }))
        }
        Op::Shuffle => from_fn(|i| (if i & 2 == 0 { a } else { b })[i & 4 | field(i & 3)]),
        Op::Blend => from_fn(|i| if mode >> i & 1 == 0 { a[i] } else { b[i] }),
        Op::Halves => {
            let halves: [[u32; 4]; 4] = cast([*a, *b]);
            cast([halves[field(0)], halves[field(2)]])
        }
        Op::Permute => a.map(|lane| b[lane as usize & 7]),
        Op::Permute64 => cast::<[u64; 4], Bits>(from_fn(|i| cast::<Bits, [u64; 4]>(*a)[field(i)])),

        Op::Splat => [a[0]; 8],
        Op::Lane => from_scalar(a[usize::from(mode & 7)].into()),
        Op::SignBits => from_scalar((0..8).fold(0, |bits, i| bits | (a[i] >> 31) << i).into()),
        Op::CountOnes => scalar!(|x, _| x.count_ones().into()),
        Op::TrailingZeros => scalar!(|x, _| x.trailing_zeros().into()),
        Op::SAdd => scalar!(u64::wrapping_add),
        Op::SSub => scalar!(u64::wrapping_sub),
        Op::SMul => scalar!(u64::wrapping_mul),
        Op::SAnd => scalar!(|x, y| x & y),
        Op::SOr => scalar!(|x, y| x | y),
        Op::SXor => scalar!(|x, y| x ^ y),
        Op::SShl => scalar!(|x, y| x << (y & 63)),
        Op::SShr => scalar!(|x, y| x >> (y & 63)),
        Op::SSar => scalar!(|x, y| (x as i64 >> (y & 63)) as u64),
        Op::SCompare => from_scalar(compare_scalars(mode, to_scalar(a), to_scalar(b)).into()),
        Op::SSelect => *if to_scalar(a) != 0 { b } else { c },
        _ => unreachable!("{op:?} is not a pure operation"),
    }
}
