//! Constants. Specialization constants are worked out here, since they size arrays and work groups.

use std::ops::Range;

use half::f16;
use spirv::{Decoration, Op};
use vertigl_glsl::types::Kind;

use super::{Id, Instruction, Module, Shape, Type, known};
use crate::Result;

pub struct Constant {
    pub ty: Type,
    /// The bits of each of the type's scalars, in order. True is 1.
    pub scalars: Vec<u64>,
}

impl Module<'_> {
    pub(super) fn read_constant(&mut self, instruction: Instruction) -> Result<()> {
        let ([ty, id], operands) = instruction.split()?;
        let ty = self.ty(ty)?;
        if !ty.is_complete || ty.is_opaque {
            invalid!("the constant %{id} has a type that no constant can have");
        }
        self.constant_budget.spend(ty.scalars)?;
        let spec_id = self.decorations.of(id).get(Decoration::SpecId);
        let given = spec_id.and_then(|spec_id| self.specialized.get(&spec_id)).copied();
        let mut scalars = match (instruction.op, operands, given) {
            (Op::SpecConstantTrue | Op::SpecConstantFalse, _, Some(bits)) => vec![u64::from(bits != 0)],
            (Op::SpecConstant, _, Some(bits)) => vec![bits.into()],
            (Op::ConstantTrue | Op::SpecConstantTrue, ..) => vec![1],
            (Op::ConstantFalse | Op::SpecConstantFalse, ..) => vec![0],
            (Op::Constant | Op::SpecConstant, &[bits], _) => vec![bits.into()],
            (Op::Constant | Op::SpecConstant, &[low, high], _) => {
                vec![u64::from(high) << 32 | u64::from(low)]
            }
            (Op::ConstantNull | Op::Undef, ..) => vec![0; ty.scalars],
            (Op::ConstantComposite | Op::SpecConstantComposite, parts, _) => {
                self.concatenate(parts, ty.scalars)?
            }
            (Op::SpecConstantOp, [op, operands @ ..], _) => {
                self.evaluate(known(Op::from_u32, *op, "opcode")?, &ty, operands)?
            }
            (op, ..) => invalid!("the Op{op:?} %{id} has the wrong operands"),
        };
        if scalars.len() != ty.scalars {
            invalid!("the value of the constant %{id} does not fit its type");
        }
        scalars.shrink_to_fit();
        self.constants.insert(id, Constant { ty, scalars });
        Ok(())
    }

    /// Stops as soon as it has more than `most`.
    fn concatenate(&self, parts: &[Id], most: usize) -> Result<Vec<u64>> {
        let mut scalars = Vec::new();
        for &part in parts {
            scalars.extend(self.constant(part)?.scalars.iter().take(most + 1 - scalars.len()));
        }
        Ok(scalars)
    }

    fn evaluate(&self, op: Op, ty: &Type, operands: &[u32]) -> Result<Vec<u64>> {
        let scalars = |id| self.constant(id).map(|constant| &constant.scalars[..]);
        Ok(match (op, operands) {
            (Op::CompositeExtract, &[composite, ref path @ ..]) => {
                let range = locate(&self.constant(composite)?.ty, path)?;
                scalars(composite)?[range].iter().copied().take(ty.scalars + 1).collect()
            }
            (Op::CompositeInsert, &[part, composite, ref path @ ..])
                if scalars(composite)?.len() == ty.scalars =>
            {
                let (whole, range) = (scalars(composite)?, locate(ty, path)?);
                [&whole[..range.start], scalars(part)?, &whole[range.end..]].concat()
            }
            (Op::VectorShuffle, &[first, second, ref picks @ ..]) => {
                let both = self.concatenate(&[first, second], 8)?;
                picks.iter().map(|&pick| both.get(pick as usize).copied().unwrap_or(0)).collect()
            }
            (Op::Select, &[condition, yes, no]) => {
                let choices = scalars(yes)?.iter().zip(scalars(no)?).zip(scalars(condition)?.iter().cycle());
                choices.map(|((&yes, &no), &condition)| if condition != 0 { yes } else { no }).collect()
            }
            (Op::FConvert, &[value]) if ty.numeric()?.kind == Kind::Double => {
                scalars(value)?.iter().map(|&bits| f64::from(f32::from_bits(bits as u32)).to_bits()).collect()
            }
            (Op::FConvert, &[value]) => {
                scalars(value)?.iter().map(|&bits| (f64::from_bits(bits) as f32).to_bits().into()).collect()
            }
            (_, &[first, .., second]) | (_, &[first @ second]) => {
                let pairs = scalars(first)?.iter().zip(scalars(second)?);
                pairs.map(|(&a, &b)| operate(op, a as u32, b as u32).map(u64::from)).collect::<Result<_>>()?
            }
            _ => invalid!("an OpSpecConstantOp has no operands"),
        })
    }
}

/// Where a part lies among a constant's scalars.
fn locate(mut ty: &Type, path: &[u32]) -> Result<Range<usize>> {
    let mut start = 0;
    for &index in path {
        let part = ty.part(index)?;
        start += match &ty.shape {
            Shape::Struct(members) => members[..index as usize].iter().map(|member| member.scalars).sum(),
            _ => index as usize * part.scalars,
        };
        ty = part;
    }
    Ok(start..start + ty.scalars)
}

/// An operation on scalars of 32 bits. A unary one ignores `b`, and dividing by 0 gives 0.
fn operate(op: Op, a: u32, b: u32) -> Result<u32> {
    let (signed_a, signed_b) = (a as i32, b as i32);
    let remainder = signed_a.checked_rem(signed_b).unwrap_or(0);
    Ok(match op {
        Op::SConvert | Op::UConvert => a,
        Op::SNegate => a.wrapping_neg(),
        Op::Not => !a,
        Op::IAdd => a.wrapping_add(b),
        Op::ISub => a.wrapping_sub(b),
        Op::IMul => a.wrapping_mul(b),
        Op::UDiv => a.checked_div(b).unwrap_or(0),
        Op::SDiv => signed_a.checked_div(signed_b).unwrap_or(0) as u32,
        Op::UMod => a.checked_rem(b).unwrap_or(0),
        Op::SMod if remainder != 0 && (remainder ^ signed_b) < 0 => (remainder + signed_b) as u32,
        Op::SRem | Op::SMod => remainder as u32,
        Op::ShiftRightLogical => a.wrapping_shr(b),
        Op::ShiftRightArithmetic => signed_a.wrapping_shr(b) as u32,
        Op::ShiftLeftLogical => a.wrapping_shl(b),
        Op::BitwiseOr | Op::LogicalOr => a | b,
        Op::BitwiseXor => a ^ b,
        Op::BitwiseAnd | Op::LogicalAnd => a & b,
        Op::LogicalNot => (a == 0).into(),
        Op::IEqual | Op::LogicalEqual => (a == b).into(),
        Op::INotEqual | Op::LogicalNotEqual => (a != b).into(),
        Op::ULessThan => (a < b).into(),
        Op::UGreaterThan => (a > b).into(),
        Op::ULessThanEqual => (a <= b).into(),
        Op::UGreaterThanEqual => (a >= b).into(),
        Op::SLessThan => (signed_a < signed_b).into(),
        Op::SGreaterThan => (signed_a > signed_b).into(),
        Op::SLessThanEqual => (signed_a <= signed_b).into(),
        Op::SGreaterThanEqual => (signed_a >= signed_b).into(),
        Op::QuantizeToF16 if f32::from_bits(a).abs() < f16::MIN_POSITIVE.to_f32() => 0,
        Op::QuantizeToF16 => f16::from_f32(f32::from_bits(a)).to_f32().to_bits(),
        _ => invalid!("a shader's OpSpecConstantOp cannot be Op{op:?}"),
    })
}
