//! Indexing, and `length()`.

use vertigl_ir::shader::Stage;

use super::Checker;
use crate::Version;
use crate::builtin::variables;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{ExpressionId, Global, Node, Storage, Variable};
use crate::types::Type;

impl Checker<'_> {
    pub fn index(&mut self, base: ExpressionId, index: ExpressionId) -> Result<ExpressionId> {
        let Some((element, length)) = self.ty(base).element() else {
            fail!(self.position, "{} cannot be indexed", self.ty(base));
        };
        let is_integer =
            self.ty(index).basic().is_some_and(|basic| basic.is_scalar() && basic.kind.is_integer());
        ensure!(is_integer, self.position, "an index must be an integer, not {}", self.ty(index));
        let Some(value) = self.constant_integer(index) else {
            self.check_dynamic_index(base, &element, length)?;
            // Lowering reads from every block of an array, and then chooses.
            let is_block =
                self.global_of(base).is_some_and(|index| self.module.globals[index].block.is_some());
            let words = self.ty(base).words();
            self.charge(match () {
                () if self.is_in_memory(base) => 4,
                () if is_block => words / 4 + element.words(),
                () => words.min(32) + element.words(),
            });
            let root = self.note_path(base, |usage| usage.dynamic_index = true);
            self.module.indexes_constants |= matches!(self.module[root].node, Node::Constant(_));
            return Ok(self.push(element, Node::Index(base, index)));
        };
        let limit = match length {
            0 => variables::length_limit(self.built_in_of(base)).unwrap_or(i32::MAX as u32),
            length => length,
        };
        let in_range = (0..limit.into()).contains(&value);
        ensure!(
            in_range,
            self.position,
            "index {value} is outside {}, whose last is {}",
            self.ty(base),
            limit.max(1) - 1
        );
        if self.ty(base).is_array() {
            self.note(base, |usage| usage.highest_index = usage.highest_index.max(Some(value as u32)));
        }
        let node =
            self.constant_part(base, || value as usize * element.words()).unwrap_or(Node::Index(base, index));
        Ok(self.push(element, node))
    }

    fn check_dynamic_index(&self, base: ExpressionId, element: &Type, length: u32) -> Result {
        let is_patch_output = self.module.stage == Stage::TessControl && self.is_per_vertex_array(base);
        let has_size = length > 0 || is_patch_output || self.is_runtime_sized(base);
        ensure!(has_size, self.position, "an array without a size takes only constant indices");
        let (is_es, indexes_freely) = (self.dialect.version.es, self.dialect.has(Feature::SHADER_5));
        let restricted = match element.innermost() {
            Type::Sampler(_) => self.dialect.has(Feature::V130) && !indexes_freely,
            Type::Image(_) => is_es,
            _ => false,
        };
        ensure!(
            !restricted,
            self.position,
            "an array of {} takes only constant indices",
            element.innermost()
        );
        if let Some(global) = self.global_of(base).map(|index| &self.module.globals[index]) {
            let restricted = match global.storage {
                Storage::Uniform => global.block.is_some() && !indexes_freely,
                Storage::Buffer => is_es,
                _ => false,
            };
            ensure!(!restricted, self.position, "this array of blocks takes only constant indices");
            let is_color = self.module.stage == Stage::Fragment
                && global.storage == Storage::Out
                && global.built_in.is_none();
            let restricted =
                is_color && self.ty(base).is_array() && self.dialect.version.reaches(Version::NEVER, 300);
            ensure!(!restricted, self.position, "an array of fragment outputs takes only constant indices");
        }
        Ok(())
    }

    /// `base.length()`.
    pub fn length(&mut self, base: ExpressionId) -> Result<ExpressionId> {
        let length = match self.ty(base).element() {
            Some((_, length)) if self.ty(base).is_array() => {
                self.require(Feature::V120, "length()").map(|()| length)?
            }
            Some((_, length)) => self
                .require(Feature::since(420, 310).either(Feature::PACK_420), "length() of a vector or matrix")
                .map(|()| length)?,
            None => fail!(self.position, "{} has no length()", self.ty(base)),
        };
        self.note_not_read(base);
        if length > 0 {
            if let Node::Variable(Variable::Local(index)) = self.module[self.root(base)].node {
                self.local_facts[index].mentions -= usize::from(!self.is_dead);
            }
            return self.constant(Type::INT, &[length]);
        }
        // Indices size an array, but a number of vertices must be declared first.
        let is_sized_later = !self.is_per_vertex_array(base);
        let allowed = is_sized_later && self.dialect.has(Feature::STORAGE_BLOCKS);
        ensure!(allowed, self.position, "an array without a size has no length()");
        self.charge(4);
        Ok(self.push(Type::INT, Node::Length(base)))
    }

    /// Whether it is the last member of a storage block, and its buffer tells its length.
    fn is_runtime_sized(&self, id: ExpressionId) -> bool {
        self.ty(id).is_unsized()
            && self.member_of(id).is_some_and(|(global, field)| {
                let Global { storage, block, .. } = &self.module.globals[global];
                *storage == Storage::Buffer
                    && block.as_ref().is_some_and(|block| block.members.len() == field + 1)
            })
    }
}
