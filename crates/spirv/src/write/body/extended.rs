//! The instructions of GLSL.std.450, most of which are built-in functions by another spelling.

use spirv::GlslStd450Op;
use vertigl_glsl::types::Kind;

use super::arithmetic::{Sign, apply};
use super::{Body, Target, cast};
use crate::Result;
use crate::read::{Id, Instruction, InstructionSet, known};

fn function(op: GlslStd450Op) -> (Sign, String) {
    use GlslStd450Op::*;
    let sign = match op {
        UMin | UMax | UClamp | FindUMsb => Sign::Unsigned,
        UnpackDouble2x32 | PackDouble2x32 | UnpackHalf2x16 => Sign::Unsigned,
        UnpackSnorm2x16 | UnpackUnorm2x16 | UnpackSnorm4x8 | UnpackUnorm4x8 => Sign::Unsigned,
        _ => Sign::Signed,
    };
    // Of a number and a NaN, our `min` and `max` give the number, as the forms with N must.
    let name = match op {
        FAbs | SAbs => "abs",
        FSign | SSign => "sign",
        FMin | UMin | SMin | NMin => "min",
        FMax | UMax | SMax | NMax => "max",
        FClamp | UClamp | SClamp | NClamp => "clamp",
        FMix => "mix",
        Atan2 => "atan",
        InverseSqrt => "inversesqrt",
        MatrixInverse => "inverse",
        SmoothStep => "smoothstep",
        FaceForward => "faceforward",
        FindILsb => "findLSB",
        FindSMsb | FindUMsb => "findMSB",
        _ => {
            let mut name = format!("{op:?}");
            name[..1].make_ascii_lowercase();
            return (sign, name);
        }
    };
    (sign, name.into())
}

impl Body<'_, '_> {
    pub(super) fn extended(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        use GlslStd450Op::*;
        let ([set, op], operands) = instruction.split()?;
        match self.module.instruction_sets.get(&set) {
            Some(InstructionSet::Glsl) => {}
            Some(InstructionSet::NonSemantic) => return Ok(()),
            None => invalid!("%{set} is not an instruction set"),
        }
        let op = known(GlslStd450Op::from_u32, op, "the GLSL.std.450 instruction")?;
        let (sign, name) = function(op);
        match (op, operands) {
            (Modf | Frexp, &[value, pointer]) => self.split_number(target, &name, value, Some(pointer)),
            (ModfStruct, &[value]) => self.split_number(target, "modf", value, None),
            (FrexpStruct, &[value]) => self.split_number(target, "frexp", value, None),
            (InterpolateAtCentroid | InterpolateAtSample | InterpolateAtOffset, &[input, ref at @ ..]) => {
                let input = self.place(input)?;
                let mut arguments = self.name(&input)?;
                for at in self.values(at)? {
                    let kind = if op == InterpolateAtSample { Kind::Int } else { Kind::Float };
                    arguments += &format!(", {}", cast(&at, kind)?);
                }
                self.evaluate(target, &format!("{name}({arguments})"))
            }
            (_, [_] | [_, _] | [_, _, _]) => {
                let template = format!("{name}({})", ["$0", "$1", "$2"][..operands.len()].join(", "));
                let expression = apply(target, sign, &template, &self.values(operands)?)?;
                self.compute(target, expression)
            }
            _ => invalid!("the {op:?} %{} has the wrong operands", target.id),
        }
    }

    /// `modf` or `frexp`, whose second part goes through the pointer, or else into the result.
    fn split_number(
        &mut self,
        target: &Target,
        function: &str,
        value: Id,
        pointer: Option<Id>,
    ) -> Result<()> {
        let value = self.value(value)?;
        let number = value.ty.numeric()?;
        let second = if function == "frexp" { number.with_kind(Kind::Int) } else { number };
        let name = self.define(target, None)?;
        let first = if pointer.is_some() { "" } else { ".f0" };
        self.line(&format!("{{ {second} second; {name}{first} = {function}({}, second);", value.text))?;
        match pointer.map(|pointer| self.place(pointer)).transpose()? {
            Some(place) => self.store(&place, &format!("{}(second)", place.pointer.pointee.name))?,
            None => self.line(&format!("{name}.f1 = {}(second);", target.ty.part(1)?.name))?,
        }
        self.line("}")
    }
}
