//! Declaring images and atomic counters, and who may read and write an image.

use std::ops::Range;

use vertigl_caps::limits;
use vertigl_gl::GLenum;

use super::{Checker, Written};
use crate::builtin::images::Format;
use crate::diagnostic::{Result, ensure, fail};
use crate::hir::{ExpressionId, ImageCall, MemoryQualifiers, Node, Qualifiers, Variable};
use crate::types::Type;

const BINDINGS: usize = limits::MAX_ATOMIC_COUNTER_BUFFER_BINDINGS;

/// What the counters declared so far have taken of each binding.
#[derive(Default)]
pub struct Counters {
    next_offsets: [u32; BINDINGS],
    taken: Vec<(u32, Range<u32>)>,
}

impl Checker<'_> {
    /// Gives a counter its offset. One without a name only sets its binding's default.
    pub(super) fn place_counter(&mut self, qualifiers: &mut Qualifiers, ty: &Type, is_named: bool) -> Result {
        let Some(binding) = qualifiers.binding else {
            fail!(self.position, "an atomic counter needs a binding")
        };
        self.check_binding(binding, &Type::Counter, BINDINGS)?;
        ensure!(!ty.is_unsized(), self.position, "an array of atomic counters needs a size");
        let Counters { next_offsets, taken } = &mut self.counters;
        let offset = *qualifiers.offset.get_or_insert(next_offsets[binding as usize]);
        ensure!(offset.is_multiple_of(4), self.position, "a counter's offset must be a multiple of 4");
        let end = offset as usize + if is_named { 4 * ty.handles() } else { 0 };
        let limit = limits::MAX_ATOMIC_COUNTER_BUFFER_SIZE;
        ensure!(end <= limit, self.position, "counters must lie in the first {limit} bytes of their buffer");
        let end = end as u32;
        next_offsets[binding as usize] = end;
        if is_named {
            let overlaps = |(other, bytes): &(u32, Range<u32>)| {
                *other == binding && bytes.start < end && offset < bytes.end
            };
            ensure!(!taken.iter().any(overlaps), self.position, "this counter overlaps an earlier one");
            taken.push((binding, offset..end));
        }
        let steps = taken.len();
        self.spend(steps)
    }

    /// Checks a variable or a parameter.
    pub(super) fn check_memory_qualifiers(&self, written: &Written<'_>, ty: &Type) -> Result {
        let allowed = matches!(ty.innermost(), Type::Image(_)) || !written.has_memory_qualifiers();
        ensure!(allowed, self.position, "only images and storage blocks take memory qualifiers");
        Ok(())
    }

    pub(super) fn check_image_uniform(&self, qualifiers: &Qualifiers, ty: &Type) -> Result {
        let Type::Image(image) = ty.innermost() else { return Ok(()) };
        let (memory, is_es) = (qualifiers.memory, self.dialect.version.es);
        let Some(format) = qualifiers.format.and_then(Format::of) else {
            ensure!(!is_es, self.position, "an image needs a format");
            ensure!(memory.writeonly, self.position, "an image needs a format, unless it is writeonly");
            return Ok(());
        };
        ensure!(format.kind() == image.kind, self.position, "the format {} does not suit {ty}", format.name);
        let allowed = !is_es || format.is_one_word() || memory.readonly || memory.writeonly;
        ensure!(allowed, self.position, "an image of format {} must be readonly or writeonly", format.name);
        Ok(())
    }

    /// How an image was declared. A parameter has no format.
    fn image_qualifiers(&self, image: ExpressionId) -> (MemoryQualifiers, Option<GLenum>) {
        match self.module[self.root(image)].node {
            Node::Variable(Variable::Global(index)) => {
                let Qualifiers { memory, format, .. } = self.module.globals[index].qualifiers;
                (memory, format)
            }
            Node::Variable(Variable::Local(index)) => (self.local_facts[index].memory, None),
            _ => Default::default(),
        }
    }

    pub(super) fn check_image_use(&self, name: &str, call: ImageCall, image: ExpressionId) -> Result {
        let (memory, format) = self.image_qualifiers(image);
        let is_atomic = matches!(call, ImageCall::Atomic(_));
        let (reads, writes) = (is_atomic || call == ImageCall::Load, is_atomic || call == ImageCall::Store);
        ensure!(!(reads && memory.writeonly), self.position, "`{name}` cannot take a writeonly image");
        ensure!(!(writes && memory.readonly), self.position, "`{name}` cannot take a readonly image");
        let allowed = !is_atomic || format.and_then(Format::of).is_none_or(Format::is_one_word);
        ensure!(allowed, self.position, "`{name}` needs an image of format r32i, r32ui or r32f");
        Ok(())
    }

    /// A parameter may add memory qualifiers, but drop only `restrict`, and that only since GLSL 4.20.
    pub(super) fn check_image_argument(&self, image: ExpressionId, parameter: MemoryQualifiers) -> Result {
        let (argument, _) = self.image_qualifiers(image);
        for (name, given, kept) in [
            ("coherent", argument.coherent, parameter.coherent),
            ("volatile", argument.volatile, parameter.volatile),
            ("restrict", argument.restrict, parameter.restrict || self.dialect.version.reaches(420, 310)),
            ("readonly", argument.readonly, parameter.readonly),
            ("writeonly", argument.writeonly, parameter.writeonly),
        ] {
            ensure!(kept || !given, self.position, "the image is {name}, and so must its parameter be");
        }
        Ok(())
    }
}
