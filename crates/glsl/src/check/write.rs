//! What may be assigned to, and what may not be read.

use vertigl_ir::shader::SystemValue;

use super::Checker;
use crate::diagnostic::{Result, ensure, fail};
use crate::hir::{BuiltIn, Effect, ExpressionId, Node, Storage, Variable};

impl Checker<'_> {
    /// Records that the value of an expression is not needed, as that of a plain assignment's target is not.
    pub(super) fn note_not_read(&mut self, id: ExpressionId) {
        let mut part = Some(id).filter(|_| !self.forbidden_reads.is_empty());
        while let Some(id) = part {
            if let Ok(at) = self.forbidden_reads.binary_search_by_key(&id.0, |read| read.0.0) {
                self.forbidden_reads.remove(at);
            }
            part = self.module[id].node.base();
        }
    }

    pub(super) fn check_reads(&self) -> Result {
        match self.forbidden_reads.first() {
            Some((_, position)) => fail!(position, "a writeonly variable cannot be read"),
            None => Ok(()),
        }
    }

    /// An invocation of a tessellation control shader writes no vertex but its own.
    fn check_written_vertex(&self, array: ExpressionId, selection: Option<ExpressionId>) -> Result {
        if !self.is_per_vertex_array(array) {
            return Ok(());
        }
        let is_own = selection.is_some_and(|selection| match self.module[selection].node {
            Node::Index(_, index) => {
                self.built_in_of(index) == Some(BuiltIn::System(SystemValue::InvocationId))
            }
            _ => false,
        });
        ensure!(is_own, self.position, "a vertex's output is written only at the index gl_InvocationID");
        Ok(())
    }

    /// Checks that an expression can be assigned to, and records that it is.
    pub(super) fn write(&mut self, target: ExpressionId) -> Result {
        let (mut part, mut selection) = (target, None);
        while let Some(base) = self.module[part].node.base() {
            if let (Node::Swizzle(_, components), Some(basic)) =
                (&self.module[part].node, self.ty(part).basic())
            {
                let components = &components[..basic.rows.into()];
                let repeats = (1..components.len()).any(|at| components[..at].contains(&components[at]));
                ensure!(!repeats, self.position, "a swizzle that repeats a component cannot be assigned to");
            }
            let is_readonly = self.memory_qualifiers(part).readonly;
            ensure!(!is_readonly, self.position, "a readonly variable cannot be assigned to");
            (part, selection) = (base, Some(part));
        }
        let variable = match self.module[part].node {
            Node::Variable(variable) => variable,
            Node::Constant(_) => fail!(self.position, "a constant cannot be assigned to"),
            _ => fail!(self.position, "this expression cannot be assigned to"),
        };
        match variable {
            Variable::Local(index) => {
                ensure!(!self.local_facts[index].is_const, self.position, "a const cannot be assigned to")
            }
            Variable::Global(index) => {
                let global = &self.module.globals[index];
                let name = global.block.as_ref().map_or(&global.name, |block| &block.name);
                ensure!(
                    global.storage != Storage::Uniform,
                    self.position,
                    "the uniform `{name}` is read-only"
                );
                ensure!(global.storage != Storage::In, self.position, "the input `{name}` is read-only");
                self.check_written_vertex(part, selection)?;
            }
        }
        ensure!(!self.ty(target).contains_opaque(), self.position, "an opaque value cannot be assigned to");
        self.check_sized(target)?;
        self.note_path(target, |usage| usage.written = true);
        self.effect(Effect::Write(variable));
        Ok(())
    }
}
