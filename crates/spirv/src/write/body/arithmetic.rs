//! Arithmetic, comparisons, conversions and derivatives.
//!
//! SPIR-V's integer instructions say how they treat the sign, and take operands of either. GLSL's take it
//! from the types, so operands are converted first, and the result after.

use spirv::Op;
use vertigl_glsl::types::{Basic, Kind};

use super::{Body, Target, Value, cast, components};
use crate::Result;
use crate::read::Instruction;

/// The kind that an instruction's integer operands are converted to.
#[derive(Clone, Copy)]
pub enum Sign {
    /// That of the first, where the bits come out the same either way.
    Any,
    Signed,
    Unsigned,
}

/// Spells an instruction: `$0` to `$3` stand for its operands, and `$T` for the type of its result.
fn template(op: Op, is_vector: bool) -> Option<(Sign, &'static str)> {
    use Op::*;
    use Sign::{Signed, Unsigned};
    let either = |scalar, vector| if is_vector { vector } else { scalar };
    let sign = match op {
        SDiv | SRem | SMod | ConvertSToF | ShiftRightArithmetic | BitFieldSExtract | SLessThan
        | SLessThanEqual | SGreaterThan | SGreaterThanEqual => Signed,
        UDiv | UMod | ConvertUToF | ShiftRightLogical | BitFieldUExtract | ULessThan | ULessThanEqual
        | UGreaterThan | UGreaterThanEqual => Unsigned,
        _ => Sign::Any,
    };
    let template = match op {
        SNegate | FNegate => "(-$0)",
        IAdd | FAdd => "($0 + $1)",
        ISub | FSub => "($0 - $1)",
        IMul | FMul | VectorTimesScalar | MatrixTimesScalar | VectorTimesMatrix | MatrixTimesVector
        | MatrixTimesMatrix => "($0 * $1)",
        UDiv | SDiv | FDiv => "($0 / $1)",
        // Negative operands give undefined results (OpenGL 4.6, section C.5), as they do in GLSL.
        UMod | SRem | SMod => "($0 % $1)",
        FRem => "($0 - $1 * trunc($0 / $1))",
        FMod => "mod($0, $1)",
        OuterProduct => "outerProduct($0, $1)",
        Dot => "dot($0, $1)",
        Transpose => "transpose($0)",

        ShiftRightLogical | ShiftRightArithmetic => "($0 >> $1)",
        ShiftLeftLogical => "($0 << $1)",
        BitwiseOr => "($0 | $1)",
        BitwiseXor => "($0 ^ $1)",
        BitwiseAnd => "($0 & $1)",
        Not => "(~$0)",
        BitFieldInsert => "bitfieldInsert($0, $1, int($2), int($3))",
        BitFieldSExtract | BitFieldUExtract => "bitfieldExtract($0, int($1), int($2))",
        BitReverse => "bitfieldReverse($0)",
        BitCount => "bitCount($0)",

        Any => "any($0)",
        All => "all($0)",
        IsNan => "isnan($0)",
        IsInf => "isinf($0)",
        LogicalOr => either("($0 || $1)", "mix($1, $T(true), $0)"),
        LogicalAnd => either("($0 && $1)", "mix($T(false), $1, $0)"),
        LogicalNot => either("(!$0)", "not($0)"),
        Select => either("($0 ? $1 : $2)", "mix($2, $1, $0)"),
        LogicalEqual | IEqual | FOrdEqual => either("($0 == $1)", "equal($0, $1)"),
        LogicalNotEqual | INotEqual | FUnordNotEqual => either("($0 != $1)", "notEqual($0, $1)"),
        ULessThan | SLessThan | FOrdLessThan => either("($0 < $1)", "lessThan($0, $1)"),
        UGreaterThan | SGreaterThan | FOrdGreaterThan => either("($0 > $1)", "greaterThan($0, $1)"),
        ULessThanEqual | SLessThanEqual | FOrdLessThanEqual => either("($0 <= $1)", "lessThanEqual($0, $1)"),
        UGreaterThanEqual | SGreaterThanEqual | FOrdGreaterThanEqual => {
            either("($0 >= $1)", "greaterThanEqual($0, $1)")
        }
        // At most one of the two holds, and neither with a NaN.
        FOrdNotEqual => either("(($0 < $1) != ($0 > $1))", "notEqual(lessThan($0, $1), greaterThan($0, $1))"),
        FUnordEqual => either("(($0 < $1) == ($0 > $1))", "equal(lessThan($0, $1), greaterThan($0, $1))"),
        FUnordLessThan => either("(!($0 >= $1))", "not(greaterThanEqual($0, $1))"),
        FUnordGreaterThan => either("(!($0 <= $1))", "not(lessThanEqual($0, $1))"),
        FUnordLessThanEqual => either("(!($0 > $1))", "not(greaterThan($0, $1))"),
        FUnordGreaterThanEqual => either("(!($0 < $1))", "not(lessThan($0, $1))"),

        ConvertSToF | ConvertUToF | FConvert => "$T($0)",

        DPdx => "dFdx($0)",
        DPdy => "dFdy($0)",
        Fwidth => "fwidth($0)",
        DPdxFine => "dFdxFine($0)",
        DPdyFine => "dFdyFine($0)",
        FwidthFine => "fwidthFine($0)",
        DPdxCoarse => "dFdxCoarse($0)",
        DPdyCoarse => "dFdyCoarse($0)",
        FwidthCoarse => "fwidthCoarse($0)",
        SubgroupAllKHR => "allInvocations($0)",
        SubgroupAnyKHR => "anyInvocation($0)",
        SubgroupAllEqualKHR => "allInvocationsEqual($0)",
        _ => return None,
    };
    Some((sign, template))
}

/// Fills in a template.
pub fn apply(target: &Target, sign: Sign, template: &str, operands: &[Value]) -> Result<String> {
    let integer_kind = |ty: Option<Basic>| ty.map(|basic| basic.kind).filter(|kind| kind.is_integer());
    let kind = match sign {
        Sign::Any => {
            operands.iter().find_map(|operand| integer_kind(operand.ty.basic())).unwrap_or(Kind::Int)
        }
        Sign::Signed => Kind::Int,
        Sign::Unsigned => Kind::Uint,
    };
    let mut pieces = template.split('$');
    let mut text = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (mark, rest) = piece.split_at(1);
        text += &match mark.parse().map(|index: usize| operands.get(index)) {
            Ok(Some(operand)) if integer_kind(operand.ty.basic()).is_some() => cast(operand, kind)?,
            Ok(Some(operand)) => operand.text.clone(),
            Ok(None) => invalid!("the instruction %{} has too few operands", target.id),
            Err(_) => target.ty.name.clone(),
        };
        text += rest;
    }
    // An operator gives the kind that it takes, and a function may not.
    Ok(match integer_kind(target.ty.basic()) {
        Some(result) if result != kind || !template.starts_with('(') => format!("{}({text})", target.ty.name),
        _ => text,
    })
}

impl Body<'_, '_> {
    pub(super) fn arithmetic(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        let op = instruction.op;
        let mut first = || self.value(instruction.first::<1>()?[0]);
        let expression = match op {
            Op::IAddCarry | Op::ISubBorrow | Op::UMulExtended | Op::SMulExtended => {
                return self.two_words(target, instruction);
            }
            Op::Bitcast => from_words(&words(&first()?)?, target.ty.numeric()?),
            Op::ConvertFToS => format!("{}({})", target.ty.name, cast(&first()?, Kind::Int)?),
            Op::ConvertFToU => format!("{}({})", target.ty.name, cast(&first()?, Kind::Uint)?),
            Op::QuantizeToF16 => {
                let quantize = |x| {
                    format!("abs({x}) < 6.103515625e-5 ? 0.0 : unpackHalf2x16(packHalf2x16(vec2({x}))).x")
                };
                let parts = Vec::from_iter(components(&first()?).iter().map(quantize));
                format!("{}({})", target.ty.name, parts.join(", "))
            }
            _ => {
                let is_vector = first().is_ok_and(|first| first.ty.length() > 1);
                let Some((sign, template)) = template(op, is_vector) else {
                    invalid!("Op{op:?} is not supported")
                };
                apply(target, sign, template, &self.values(instruction.operands)?)?
            }
        };
        // The operand of `?:` or `&&` that it might become is not evaluated by every lane.
        let spans_lanes = op >= Op::DPdx;
        if spans_lanes { self.evaluate(target, &expression) } else { self.compute(target, expression) }
    }

    /// The instructions whose result is a low word, with a high one or a carry.
    fn two_words(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        let kind = if instruction.op == Op::SMulExtended { Kind::Int } else { Kind::Uint };
        let [a, b] = instruction.first()?;
        let operands = format!("{}, {}", cast(&self.value(a)?, kind)?, cast(&self.value(b)?, kind)?);
        let call = match instruction.op {
            Op::IAddCarry => format!("low = uaddCarry({operands}, high)"),
            Op::ISubBorrow => format!("low = usubBorrow({operands}, high)"),
            Op::UMulExtended => format!("umulExtended({operands}, high, low)"),
            _ => format!("imulExtended({operands}, high, low)"),
        };
        let word = target.ty.part(0)?.numeric()?;
        let (name, both) = (self.define(target, None)?, &target.ty.name);
        let temporary = word.with_kind(kind);
        self.line(&format!(
            "{{ {temporary} low, high; {call}; {name} = {both}({word}(low), {word}(high)); }}"
        ))
    }
}

/// The bits of a value, as a `uint` or a vector of them.
fn words(value: &Value) -> Result<String> {
    let basic = value.ty.numeric()?;
    Ok(match basic.kind {
        Kind::Float => format!("floatBitsToUint({})", value.text),
        Kind::Double if basic.rows == 1 => format!("unpackDouble2x32({})", value.text),
        Kind::Double => format!("uvec4(unpackDouble2x32({0}.x), unpackDouble2x32({0}.y))", value.text),
        _ => cast(value, Kind::Uint)?,
    })
}

fn from_words(words: &str, basic: Basic) -> String {
    match basic.kind {
        Kind::Float => format!("uintBitsToFloat({words})"),
        Kind::Double if basic.rows == 1 => format!("packDouble2x32({words})"),
        Kind::Double => format!("dvec2(packDouble2x32({words}.xy), packDouble2x32({words}.zw))"),
        _ => format!("{basic}({words})"),
    }
}
