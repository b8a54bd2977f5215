//! Built-in functions: those of each component here, and the way to the others.

use vertigl_ir::{Builder, Float, math};

use super::number::Number;
use super::{Operand, Words, bits, geometry, words_of};
use crate::hir::Intrinsic;
use crate::types::{Basic, Kind};

pub(super) fn intrinsic<'b>(
    b: &'b Builder,
    intrinsic: Intrinsic,
    result: Option<Basic>,
    operands: &[Operand<'b>],
) -> Words<'b> {
    use Intrinsic::*;
    let first = &operands[0];
    let result = result.unwrap_or(first.ty);
    let components = || {
        // An intrinsic with fewer operands sees its last one again.
        (0..result.components())
            .map(|index| std::array::from_fn(|n| operands[n.min(operands.len() - 1)].at(index)))
    };
    match intrinsic {
        Reinterpret => words_of(first.numbers.iter().copied()),
        Noise => words_of((0..result.rows).map(|_| b.float(0.0).into())),
        InvocationsEqual => words_of([b.mask(true).into()]),
        Any | All => {
            let masks = first.numbers.iter().map(|number| number.mask());
            words_of(masks.reduce(|a, b| if intrinsic == Any { a | b } else { a & b }).map(Number::from))
        }
        PackUnorm | PackSnorm | PackHalf => words_of([bits::pack(intrinsic, &first.numbers)]),
        UnpackUnorm | UnpackSnorm | UnpackHalf => words_of(
            (0..result.rows)
                .map(|index| bits::unpack(intrinsic, first.at(0).word, index, result.rows).into()),
        ),
        Length | Distance | Dot | Cross | Normalize | FaceForward | Reflect | Refract | OuterProduct
        | Transpose | Determinant | Inverse => words_of(geometry::intrinsic(intrinsic, result, operands)),
        Modf | Frexp | AddCarry | SubBorrow | MulExtended => {
            let pairs: Vec<_> = components().map(|[x, y, ..]: [Number; 4]| pair(intrinsic, x, y)).collect();
            words_of([0, 1].into_iter().flat_map(|half| pairs.iter().map(move |pair| pair[half])))
        }
        Atan if operands.len() == 2 => {
            words_of(components().map(|[y, x, ..]| math::atan2(y.float(), x.float()).into()))
        }
        _ => words_of(components().map(|operands| component(intrinsic, operands))),
    }
}

/// The two results of an intrinsic that has `out` parameters.
fn pair<'b>(intrinsic: Intrinsic, x: Number<'b>, y: Number<'b>) -> [Number<'b>; 2] {
    let flag = |mask| Number::from(mask).convert(Kind::Uint);
    match intrinsic {
        Intrinsic::Modf => [x - x.trunc(), x.trunc()],
        Intrinsic::Frexp => bits::frexp(x),
        Intrinsic::AddCarry => [x + y, flag((x + y).lt(x))],
        Intrinsic::SubBorrow => [x - y, flag(x.lt(y))],
        _ if x.kind == Kind::Int => [x.with(x.word.mul_high(y.word)), x * y],
        _ => [x.with(x.word.mul_high_unsigned(y.word)), x * y],
    }
}

pub(super) fn sign(x: Number<'_>) -> Number<'_> {
    let zero = x.like(0.0);
    Number::select(zero.lt(x), x.like(1.0), Number::select(x.lt(zero), x.like(-1.0), zero))
}

/// Shaders count on `min` and `max` ignoring a NaN in either operand, but the instructions ignore
/// one only in the first. So the second is made a number, which is free if it is constant or uniform.
fn extreme<'b>(
    x: Number<'b>,
    y: Number<'b>,
    pick: fn(Number<'b>, Number<'b>) -> Number<'b>,
    neutral: f64,
) -> Number<'b> {
    if !x.kind.is_floating() {
        return pick(x, y);
    }
    let (x, y) = if x.word.is_uniform() && !y.word.is_uniform() { (y, x) } else { (x, y) };
    pick(x, pick(y, y.like(neutral)))
}

fn component<'b>(intrinsic: Intrinsic, [x, y, z, w]: [Number<'b>; 4]) -> Number<'b> {
    use Intrinsic::*;
    let elementary = |function: fn(Float<'b>) -> Float<'b>| function(x.float()).into();
    match intrinsic {
        Negate => -x,
        Not => x.with(!x.word),
        Each(operator) => x.apply(operator, y),
        Radians => x * x.like(1f64.to_radians()),
        Degrees => x * x.like(1f64.to_degrees()),
        Sin => elementary(math::sin),
        Cos => elementary(math::cos),
        Tan => elementary(math::tan),
        Asin => elementary(math::asin),
        Acos => elementary(math::acos),
        Atan => elementary(math::atan),
        Sinh => elementary(math::sinh),
        Cosh => elementary(math::cosh),
        Tanh => elementary(math::tanh),
        Asinh => elementary(math::asinh),
        Acosh => elementary(math::acosh),
        Atanh => elementary(math::atanh),
        Exp => elementary(math::exp),
        Log => elementary(math::log),
        Exp2 => elementary(math::exp2),
        Log2 => elementary(math::log2),
        Pow => math::pow(x.float(), y.float()).into(),
        Sqrt => x.sqrt(),
        InverseSqrt => x.like(1.0) / x.sqrt(),
        Abs => x.abs(),
        Sign => sign(x),
        Floor => x.floor(),
        Trunc => x.trunc(),
        RoundEven => x.round_even(),
        Ceil => x.ceil(),
        Fract => x - x.floor(),
        Mod => x - y * (x / y).floor(),
        Min => extreme(x, y, Number::min, f64::INFINITY),
        Max => extreme(x, y, Number::max, f64::NEG_INFINITY),
        Clamp => x.max(y).min(z),
        Mix if z.kind == Kind::Bool => Number::select(z.mask(), y, x),
        // This form is exact at both ends.
        Mix => y.mul_add(z, (-x).mul_add(z, x)),
        Step => Number::select(y.lt(x), x.like(0.0), x.like(1.0)),
        SmoothStep => {
            let t = if (y - x).is_constant() { (z - x) * (x.like(1.0) / (y - x)) } else { (z - x) / (y - x) };
            let t = t.max(x.like(0.0)).min(x.like(1.0));
            t * t * t.mul_add(x.like(-2.0), x.like(3.0))
        }
        IsNan => x.is_nan().into(),
        IsInf => x.abs().eq(x.like(f64::INFINITY)).into(),
        Fma => x.mul_add(y, z),
        Ldexp => bits::ldexp(x, y.word),
        BitfieldExtract => bits::extract(x, y.word, z.word),
        BitfieldInsert => x.with(bits::insert(x.word, y.word, z.word, w.word)),
        BitfieldReverse => x.with(bits::reverse(x.word)),
        BitCount => x.with(bits::count(x.word)),
        FindLsb => x.with(bits::highest_set(x.word & -x.word)),
        FindMsb if x.kind == Kind::Int => x.with(bits::highest_set(x.word ^ (x.word >> 31))),
        FindMsb => x.with(bits::highest_set(x.word)),
        Dfdx => elementary(Float::ddx),
        Dfdy => elementary(Float::ddy),
        Fwidth => (x.float().ddx().abs() + x.float().ddy().abs()).into(),
        _ => x,
    }
}
