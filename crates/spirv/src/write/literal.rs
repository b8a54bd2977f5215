//! Constants as GLSL expressions with exactly their bits.

use vertigl_glsl::types::Kind;

use super::Shader;
use crate::Result;
use crate::read::{Id, Shape, TypeInfo};

impl Shader<'_> {
    /// A constant expression. That of a matrix or an aggregate is the name of a declaration.
    pub(super) fn constant(&mut self, id: Id) -> Result<String> {
        let constant = self.module.constant(id)?;
        if matches!(constant.ty.shape, Shape::Scalar(_) | Shape::Vector(..)) {
            return self.literal(&constant.ty, &constant.scalars);
        }
        if !self.constants.contains_key(&id) {
            let value = self.literal(&constant.ty, &constant.scalars)?;
            self.constants.insert(id, format!("const {} v{id} = {value};\n", constant.ty.name));
        }
        Ok(format!("v{id}"))
    }

    fn literal(&mut self, ty: &TypeInfo, mut scalars: &[u64]) -> Result<String> {
        self.budget.spend(ty.name.len())?;
        if let Shape::Scalar(kind) = ty.shape {
            return Ok(scalar(kind, scalars[0]));
        }
        let mut parts = Vec::new();
        for index in 0..ty.length() {
            let part = ty.part(index)?;
            let (own, rest) = scalars.split_at(part.scalars);
            parts.push(self.literal(part, own)?);
            scalars = rest;
        }
        Ok(format!("{}({})", ty.name, parts.join(", ")))
    }
}

pub fn scalar(kind: Kind, bits: u64) -> String {
    let (word, float, double) = (bits as u32, f32::from_bits(bits as u32), f64::from_bits(bits));
    let text = match kind {
        Kind::Bool => (bits != 0).to_string(),
        Kind::Uint => format!("{word}u"),
        Kind::Int if word as i32 == i32::MIN => format!("int({word}u)"),
        Kind::Int => (word as i32).to_string(),
        Kind::Float if float.is_normal() || word == 0 => format!("{:e}", f64::from(float)),
        Kind::Float => format!("uintBitsToFloat({word}u)"),
        Kind::Double if double.is_normal() || bits == 0 => format!("{double:e}lf"),
        Kind::Double => format!("packDouble2x32(uvec2({word}u, {}u))", bits >> 32),
    };
    if text.starts_with('-') { format!("({text})") } else { text }
}
