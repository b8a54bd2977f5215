//! The table of built-in functions, but for those that take a sampler.
//!
//! A form spells a family of signatures with a letter for the result and then for each parameter.
//! The family ranges over component kinds, and takes its size from the arguments.
//!
//! | letter | type |
//! | --- | --- |
//! | `g`, `v`, `s` | a scalar or vector, a vector, a scalar |
//! | `b`, `i`, `u` | `g` with `bool`, `int` or `uint` components |
//! | `B`, `I`, `U`, `D` | one `bool`, `int`, `uint` or `double` |
//! | `2`, `3`, `4` | a vector of that size |
//! | `m`, `t`, `q` | a matrix, its transpose, a square matrix |
//! | `c`, `r` | a column and a row of `m` |
//! | `-` | `void` |

use smallvec::SmallVec;

use crate::Extension;
use crate::dialect::{Dialect, Feature};
use crate::hir::{Intrinsic, Operator};
use crate::types::{Basic, Kind, Type};

pub struct Signature {
    pub intrinsic: Intrinsic,
    pub result: Type,
    pub parameters: SmallVec<[Type; 4]>,
}

/// Forms, separated by spaces, with their kinds and the feature that has them.
type Row = (&'static str, &'static [Kind], Feature);

const F: &[Kind] = &[Kind::Float];
const FD: &[Kind] = &[Kind::Float, Kind::Double];
const D: &[Kind] = &[Kind::Double];
const I: &[Kind] = &[Kind::Int];
const U: &[Kind] = &[Kind::Uint];
const IU: &[Kind] = &[Kind::Int, Kind::Uint];
const B: &[Kind] = &[Kind::Bool];
const SIGNED: &[Kind] = &[Kind::Int, Kind::Float, Kind::Double];
const NUMBERS: &[Kind] = &[Kind::Int, Kind::Uint, Kind::Float, Kind::Double];

const ALL: Feature = Feature::ALWAYS;
const V120: Feature = Feature::V120;
const V130: Feature = Feature::V130;
const INTEGERS: Feature = Feature::INTEGER_FUNCTIONS;
const INTEGER_MIX: Feature =
    Feature::since(450, 310).or(Extension::IntegerMix).or(Extension::Es31Compatibility);
const DERIVATIVE_CONTROL: Feature = Feature::desktop(450).or(Extension::DerivativeControl);
const VOTE: Feature = Feature::desktop(460);
const VOTE_ARB: Feature = Feature::only(Extension::GroupVote);
const DOUBLES: Feature = Feature::DOUBLES;
const BITS: Feature = Feature::since(330, 300).or(Extension::BitEncoding).or(Extension::GpuShader5);
const PACK_4: Feature = Feature::since(400, 310).or(Extension::Packing).or(Extension::GpuShader5);
const PACK_UNORM: Feature = Feature::since(400, 300).or(Extension::Packing).or(Extension::GpuShader5);
const PACK_2: Feature = Feature::since(420, 300).or(Extension::Packing);
const DERIVATIVES: Feature = Feature::since(0, 300).or(Extension::EsStandardDerivatives);

macro_rules! table {
    ($name:expr; $($pattern:pat => $intrinsic:expr, $($row:expr),+;)*) => {
        match $name {
            $($pattern => Some(($intrinsic, const { &[$($row),+] })),)*
            _ => None,
        }
    };
}

fn rows(name: &str) -> Option<(Intrinsic, &'static [Row])> {
    use Intrinsic::*;
    table! { name;
        "radians" => Radians, ("gg", F, ALL);
        "degrees" => Degrees, ("gg", F, ALL);
        "sin" => Sin, ("gg", F, ALL);
        "cos" => Cos, ("gg", F, ALL);
        "tan" => Tan, ("gg", F, ALL);
        "asin" => Asin, ("gg", F, ALL);
        "acos" => Acos, ("gg", F, ALL);
        "atan" => Atan, ("gg ggg", F, ALL);
        "sinh" => Sinh, ("gg", F, V130);
        "cosh" => Cosh, ("gg", F, V130);
        "tanh" => Tanh, ("gg", F, V130);
        "asinh" => Asinh, ("gg", F, V130);
        "acosh" => Acosh, ("gg", F, V130);
        "atanh" => Atanh, ("gg", F, V130);
        "pow" => Pow, ("ggg", F, ALL);
        "exp" => Exp, ("gg", F, ALL);
        "log" => Log, ("gg", F, ALL);
        "exp2" => Exp2, ("gg", F, ALL);
        "log2" => Log2, ("gg", F, ALL);
        "sqrt" => Sqrt, ("gg", FD, ALL);
        "inversesqrt" => InverseSqrt, ("gg", FD, ALL);
        // The integer forms came with GLSL 1.30, but older shaders use them, since drivers let them.
        "abs" => Abs, ("gg", SIGNED, ALL);
        "sign" => Sign, ("gg", SIGNED, ALL);
        "floor" => Floor, ("gg", FD, ALL);
        "trunc" => Trunc, ("gg", FD, V130);
        "round" | "roundEven" => RoundEven, ("gg", FD, V130);
        "ceil" => Ceil, ("gg", FD, ALL);
        "fract" => Fract, ("gg", FD, ALL);
        "mod" => Mod, ("ggg vvs", FD, ALL);
        "modf" => Modf, ("ggg", FD, V130);
        "min" => Min, ("ggg vvs", NUMBERS, ALL);
        "max" => Max, ("ggg vvs", NUMBERS, ALL);
        "clamp" => Clamp, ("gggg vvss", NUMBERS, ALL);
        "mix" => Mix, ("gggg vvvs", FD, ALL), ("gggb", FD, V130),
            ("gggb", &[Kind::Int, Kind::Uint, Kind::Bool], INTEGER_MIX);
        "step" => Step, ("ggg vsv", FD, ALL);
        "smoothstep" => SmoothStep, ("gggg vssv", FD, ALL);
        "isnan" => IsNan, ("bg", FD, V130);
        "isinf" => IsInf, ("bg", FD, V130);
        "fma" => Fma, ("gggg", F, Feature::SHADER_5), ("gggg", D, DOUBLES);
        "frexp" => Frexp, ("ggi", F, INTEGERS), ("ggi", D, DOUBLES);
        "ldexp" => Ldexp, ("ggi", F, INTEGERS), ("ggi", D, DOUBLES);
        "floatBitsToInt" => Reinterpret, ("ig", F, BITS);
        "floatBitsToUint" => Reinterpret, ("ug", F, BITS);
        "intBitsToFloat" => Reinterpret, ("gi", F, BITS);
        "uintBitsToFloat" => Reinterpret, ("gu", F, BITS);
        "packDouble2x32" => Reinterpret, ("D2", U, DOUBLES);
        "unpackDouble2x32" => Reinterpret, ("2D", U, DOUBLES);
        "packUnorm2x16" => PackUnorm, ("U2", F, PACK_UNORM);
        "packSnorm2x16" => PackSnorm, ("U2", F, PACK_2);
        "packHalf2x16" => PackHalf, ("U2", F, PACK_2);
        "packUnorm4x8" => PackUnorm, ("U4", F, PACK_4);
        "packSnorm4x8" => PackSnorm, ("U4", F, PACK_4);
        "unpackUnorm2x16" => UnpackUnorm, ("2U", F, PACK_UNORM);
        "unpackSnorm2x16" => UnpackSnorm, ("2U", F, PACK_2);
        "unpackHalf2x16" => UnpackHalf, ("2U", F, PACK_2);
        "unpackUnorm4x8" => UnpackUnorm, ("4U", F, PACK_4);
        "unpackSnorm4x8" => UnpackSnorm, ("4U", F, PACK_4);
        "length" => Length, ("sg", FD, ALL);
        "distance" => Distance, ("sgg", FD, ALL);
        "dot" => Dot, ("sgg", FD, ALL);
        "cross" => Cross, ("333", FD, ALL);
        "normalize" => Normalize, ("gg", FD, ALL);
        "faceforward" => FaceForward, ("gggg", FD, ALL);
        "reflect" => Reflect, ("ggg", FD, ALL);
        "refract" => Refract, ("gggs", FD, ALL);
        "matrixCompMult" => Each(Operator::Multiply), ("mmm", FD, ALL);
        "outerProduct" => OuterProduct, ("mcr", FD, V120);
        "transpose" => Transpose, ("tm", FD, V120);
        "determinant" => Determinant, ("sq", FD, Feature::since(150, 300));
        "inverse" => Inverse, ("qq", FD, Feature::since(140, 300));
        "lessThan" => Each(Operator::Less), ("bvv", NUMBERS, ALL);
        "lessThanEqual" => Each(Operator::LessEqual), ("bvv", NUMBERS, ALL);
        "greaterThan" => Each(Operator::Greater), ("bvv", NUMBERS, ALL);
        "greaterThanEqual" => Each(Operator::GreaterEqual), ("bvv", NUMBERS, ALL);
        "equal" => Each(Operator::Equal), ("bvv", NUMBERS, ALL), ("bvv", B, ALL);
        "notEqual" => Each(Operator::NotEqual), ("bvv", NUMBERS, ALL), ("bvv", B, ALL);
        "any" => Any, ("Bv", B, ALL);
        "all" => All, ("Bv", B, ALL);
        "not" => Not, ("vv", B, ALL);
        "uaddCarry" => AddCarry, ("gggg", U, INTEGERS);
        "usubBorrow" => SubBorrow, ("gggg", U, INTEGERS);
        "umulExtended" => MulExtended, ("-gggg", U, INTEGERS);
        "imulExtended" => MulExtended, ("-gggg", I, INTEGERS);
        "bitfieldExtract" => BitfieldExtract, ("ggII", IU, INTEGERS);
        "bitfieldInsert" => BitfieldInsert, ("gggII", IU, INTEGERS);
        "bitfieldReverse" => BitfieldReverse, ("gg", IU, INTEGERS);
        "bitCount" => BitCount, ("ig", IU, INTEGERS);
        "findLSB" => FindLsb, ("ig", IU, INTEGERS);
        "findMSB" => FindMsb, ("ig", IU, INTEGERS);
        "dFdx" => Dfdx, ("gg", F, DERIVATIVES);
        "dFdy" => Dfdy, ("gg", F, DERIVATIVES);
        "fwidth" => Fwidth, ("gg", F, DERIVATIVES);
        "dFdxFine" | "dFdxCoarse" => Dfdx, ("gg", F, DERIVATIVE_CONTROL);
        "dFdyFine" | "dFdyCoarse" => Dfdy, ("gg", F, DERIVATIVE_CONTROL);
        "fwidthFine" | "fwidthCoarse" => Fwidth, ("gg", F, DERIVATIVE_CONTROL);
        // Each invocation is a group of its own, as the specification allows. Which ones share a
        // vector depends on how they were scheduled, and no result may depend on that.
        "anyInvocation" | "allInvocations" => Identity, ("BB", B, VOTE);
        "anyInvocationARB" | "allInvocationsARB" => Identity, ("BB", B, VOTE_ARB);
        "allInvocationsEqual" => InvocationsEqual, ("BB", B, VOTE);
        "allInvocationsEqualARB" => InvocationsEqual, ("BB", B, VOTE_ARB);
        "noise1" => Noise, ("sg", F, Feature::DESKTOP);
        "noise2" => Noise, ("2g", F, Feature::DESKTOP);
        "noise3" => Noise, ("3g", F, Feature::DESKTOP);
        "noise4" => Noise, ("4g", F, Feature::DESKTOP);
    }
}

/// The feature that first has a function of this name.
pub fn feature(name: &str) -> Option<Feature> {
    rows(name).map(|(_, rows)| rows[0].2)
}

/// The signatures of a function that are as large as the arguments.
pub fn signatures(name: &str, arguments: &[&Type], dialect: &Dialect) -> Vec<Signature> {
    let Some((intrinsic, rows)) = rows(name) else { return Vec::new() };
    let shapes = || arguments.iter().filter_map(|ty| ty.basic());
    let size = shapes().map(|basic| basic.rows).max().unwrap_or(1);
    let (columns, matrix_rows) = match (shapes().next(), shapes().next_back()) {
        (Some(first), _) if first.is_matrix() => (first.columns, first.rows),
        (Some(first), Some(last)) => (last.rows, first.rows),
        _ => (1, 1),
    };
    let mut signatures = Vec::new();
    for (forms, kinds, _) in rows.iter().filter(|row| dialect.has(row.2)) {
        for form in forms.split(' ').filter(|form| form.len() == arguments.len() + 1) {
            for &kind in kinds.iter().filter(|&&kind| kind != Kind::Double || dialect.has(DOUBLES)) {
                let matrix = Basic { kind, columns, rows: matrix_rows };
                let mut types = form.bytes().map(|letter| spelled(letter, size, matrix));
                if let (Some(Some(result)), Some(parameters)) = (types.next(), types.collect()) {
                    signatures.push(Signature { intrinsic, result, parameters });
                }
            }
        }
    }
    signatures
}

fn spelled(letter: u8, size: u8, matrix: Basic) -> Option<Type> {
    let Basic { kind, columns, rows } = matrix;
    let is_matrix = columns > 1 && rows > 1;
    let size = if letter.is_ascii_uppercase() { 1 } else { size };
    Some(match letter.to_ascii_lowercase() {
        b'-' => Type::Void,
        b'g' => Type::vector(kind, size),
        b'v' if size > 1 => Type::vector(kind, size),
        b's' => Type::vector(kind, 1),
        b'b' => Type::vector(Kind::Bool, size),
        b'i' => Type::vector(Kind::Int, size),
        b'u' => Type::vector(Kind::Uint, size),
        b'd' => Type::vector(Kind::Double, size),
        b'2'..=b'4' => Type::vector(kind, letter - b'0'),
        b'm' if is_matrix => Type::Basic(matrix),
        b'q' if is_matrix && columns == rows => Type::Basic(matrix),
        b't' if is_matrix => Type::matrix(kind, rows, columns),
        b'c' => Type::vector(kind, rows),
        b'r' => Type::vector(kind, columns),
        _ => return None,
    })
}
