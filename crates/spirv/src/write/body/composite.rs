//! Building, taking apart and copying vectors, matrices, arrays and structures.

use spirv::Op;

use super::{Body, Operand, Target, Value, components};
use crate::Result;
use crate::read::{Id, Instruction, Type};

/// What selects a part that lies along a path.
fn selectors(mut ty: &Type, path: &[u32]) -> Result<String> {
    let mut text = String::new();
    for &index in path {
        text += &ty.selector(index);
        ty = ty.part(index)?;
    }
    Ok(text)
}

impl Body<'_, '_> {
    pub(super) fn composite(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        let expression = match (instruction.op, instruction.operands) {
            (Op::CompositeConstruct, parts) => {
                let parts = Vec::from_iter(self.values(parts)?.into_iter().map(|part| part.text));
                format!("{}({})", target.ty.name, parts.join(", "))
            }
            (Op::CopyObject | Op::CompositeExtract, &[whole, ref path @ ..]) => match self.operand(whole)? {
                Operand::Value(whole) => whole.text + &selectors(&whole.ty, path)?,
                Operand::Place(whole) if !path.is_empty() => {
                    let part = path.iter().try_fold(whole, |whole, &index| self.step(&whole, Some(index)))?;
                    return self.load_result(target, part);
                }
                pointer => {
                    self.operands.insert(target.id, pointer);
                    return Ok(());
                }
            },
            (Op::CompositeInsert, &[part, whole, ref path @ ..]) => {
                return self.insert(target, whole, &selectors(&target.ty, path)?, part);
            }
            (Op::VectorExtractDynamic, &[vector, index]) => {
                let vector = self.value(vector)?;
                vector.text + &self.component(&vector.ty, index)?
            }
            (Op::VectorInsertDynamic, &[vector, part, index]) => {
                let selector = self.component(&target.ty, index)?;
                return self.insert(target, vector, &selector, part);
            }
            (Op::VectorShuffle, &[first, second, ref picks @ ..]) => {
                shuffle(&target.ty, &self.value(first)?, &self.value(second)?, picks)
            }
            (op, _) => invalid!("the Op{op:?} %{} has the wrong operands", target.id),
        };
        self.compute(target, expression)
    }

    /// Clamped, since GLSL refuses a constant index that is out of range, even in dead code.
    fn component(&mut self, vector: &Type, index: Id) -> Result<String> {
        Ok(format!("[min(uint({}), {}u)]", self.value(index)?.text, vector.length().saturating_sub(1)))
    }

    fn insert(&mut self, target: &Target, whole: Id, selectors: &str, part: Id) -> Result<()> {
        let (whole, part) = (self.value(whole)?, self.value(part)?);
        let name = self.define(target, Some(&whole.text))?;
        self.line(&format!("{name}{selectors} = {};", part.text))
    }
}

fn shuffle(ty: &Type, first: &Value, second: &Value, picks: &[u32]) -> String {
    let picks = &picks[..picks.len().min(4)];
    if picks.iter().all(|&pick| pick < first.ty.length().min(4)) {
        let letters = String::from_iter(picks.iter().map(|&pick| ['x', 'y', 'z', 'w'][pick as usize]));
        return format!("{}.{letters}", first.text);
    }
    // A pick of all ones leaves the component undefined.
    let all = [components(first), components(second)].concat();
    let picked = Vec::from_iter(picks.iter().map(|&pick| &all.get(pick as usize).unwrap_or(&all[0])[..]));
    format!("{}({})", ty.name, picked.join(", "))
}
