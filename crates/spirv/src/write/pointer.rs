//! Pointers, as the text that names what they point to.
//!
//! GLSL has no pointers, but logical addressing lets none be stored or chosen, so each is known to be a
//! variable and a path into it. A loaded sampler or image is kept in the same way.

use spirv::{Decoration, StorageClass};
use vertigl_glsl::types::Kind;

use super::Shader;
use crate::read::{Id, Shape, Type};
use crate::{Result, budget};

/// Stands in a path for an index that is not constant.
pub const INDEX: char = '#';

#[derive(Clone)]
pub struct Pointer {
    pub variable: Id,
    pub class: StorageClass,
    pub path: String,
    pub pointee: Type,
    pub form: Form,
}

/// How GLSL's object differs from the pointee.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Value,
    /// A block, an array of blocks or an array of vertices. Only what lies this many steps inside is a value.
    Parts(usize),
    /// A built-in, whose scalars are of this kind whatever the module says, and whose length may differ.
    BuiltIn(Kind),
    /// A block of built-ins, or an array of such.
    BuiltInBlock,
    /// An array of one built-in, which GLSL has as this member of each vertex.
    VertexMember(&'static str),
}

impl Pointer {
    /// Whether it must be loaded and stored a part at a time.
    pub fn is_split(&self) -> Result<bool> {
        let is_split = match self.form {
            Form::Value => false,
            Form::BuiltIn(_) => self.pointee.basic().is_none(),
            _ => true,
        };
        if is_split && self.pointee.scalars > budget::SPLIT_SCALARS {
            invalid!("the variable %{} is too large to be loaded or stored whole", self.variable);
        }
        Ok(is_split)
    }
}

impl Shader<'_> {
    /// Steps to a part, which is `None` if it is chosen at run time.
    pub(super) fn step(&mut self, from: &Pointer, index: Option<u32>) -> Result<Pointer> {
        let ty = &from.pointee;
        let is_struct = matches!(ty.shape, Shape::Struct(_));
        let index = match index {
            None if is_struct => invalid!("a member of the structure %{} is chosen by no constant", ty.id),
            // Such an index is undefined only if it is reached, so it must not fail to compile.
            Some(index) if !is_struct => Some(index.min(ty.length().wrapping_sub(1)).min(i32::MAX as u32)),
            index => index,
        };
        let pointee = ty.part(index.unwrap_or(0))?.clone();
        let mut path = from.path.clone() + &index.map_or(format!("[{INDEX}]"), |index| ty.selector(index));
        let form = match (from.form, index) {
            (Form::Parts(1), _) => Form::Value,
            (Form::Parts(steps), _) => Form::Parts(steps - 1),
            (Form::VertexMember(name), _) => {
                path += &format!(".{name}");
                Form::BuiltIn(Kind::Float)
            }
            (Form::BuiltInBlock, Some(member)) if is_struct => {
                let decorations = &self.module.decorations;
                let decorated = decorations.of_member(ty.id, member as usize);
                if !decorated.has(Decoration::BuiltIn) {
                    invalid!("the block %{} mixes built-ins with other members", ty.id);
                }
                let decorated = decorated.within(decorations.of(from.variable));
                let (name, kind) = self.use_built_in(from.class, decorated, &pointee)?;
                path = if from.path.is_empty() { name.into() } else { format!("{}.{name}", from.path) };
                Form::BuiltIn(kind)
            }
            (form, _) => form,
        };
        Ok(Pointer { path, pointee, form, ..*from })
    }
}
