//! Naming variables and their parts, and recording how they are used.

use vertigl_ir::shader::{Stage, SystemValue};

use super::Checker;
use super::scope::Symbol;
use crate::Version;
use crate::builtin::{constants, variables};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{BuiltIn, Effect, ExpressionId, Global, MemoryQualifiers, Node, Storage, Usage, Variable};
use crate::link::stage_name;
use crate::types::{Basic, Kind, Type};

impl<'s> Checker<'s> {
    pub fn identifier(&mut self, name: &'s str) -> Result<ExpressionId> {
        if name.starts_with("gl_")
            && let Some(constant) = self.built_in_constant(name)?
        {
            return Ok(constant);
        }
        match self.symbol(name) {
            Some(Symbol::Constant(id)) => self.spend(self.ty(id).complexity().1).map(|()| id),
            Some(Symbol::Variable(variable)) => Ok(self.variable(variable)),
            Some(Symbol::Member { global, field }) => {
                let block = self.variable(Variable::Global(global));
                Ok(self.field_at(block, field))
            }
            Some(_) => {
                fail!(self.position, "`{name}` is not a variable")
            }
            None if name.starts_with("gl_") => {
                let (version, stage) = (self.dialect.version, stage_name(self.module.stage));
                fail!(self.position, "`{name}` is not declared in this {version} {stage} shader")
            }
            None => fail!(self.position, "`{name}` is not declared"),
        }
    }

    fn built_in_constant(&mut self, name: &str) -> Result<Option<ExpressionId>> {
        if let Some(value) = constants::scalar(name, &self.dialect) {
            return self.constant(Type::INT, &[value]).map(Some);
        }
        if let Some(value) = constants::vector(name, &self.dialect) {
            return self.constant(Type::vector(Kind::Int, 3), &value).map(Some);
        }
        if name != "gl_WorkGroupSize" || self.module.stage != Stage::Compute {
            return Ok(None);
        }
        let Some(size) = self.module.layout.group_size else {
            fail!(self.position, "`{name}` must follow the layout that declares it")
        };
        self.constant(Type::vector(Kind::Uint, 3), &size).map(Some)
    }

    pub(super) fn variable(&mut self, variable: Variable) -> ExpressionId {
        match variable {
            // Dead code keeps inputs, outputs and uniforms active, since programs ask for them by name.
            Variable::Global(index)
                if self.is_dead && self.module.globals[index].storage == Storage::Private => {}
            Variable::Global(index) => self.body.globals.push(index),
            Variable::Local(index) => self.body.locals[index].is_live |= !self.is_dead,
        }
        let ty = self.variable_type(variable).clone();
        let id = self.push(ty, Node::Variable(variable));
        self.note(id, |usage| usage.used = true);
        id
    }

    pub(super) fn variable_type(&mut self, variable: Variable) -> &mut Type {
        match variable {
            Variable::Global(index) => &mut self.module.globals[index].ty,
            Variable::Local(index) => &mut self.body.locals[index].ty,
        }
    }

    /// The global that an expression is, or is an element of.
    fn global_of(&self, id: ExpressionId) -> Option<usize> {
        match self.module[id].node {
            Node::Variable(Variable::Global(index)) => Some(index),
            Node::Index(array, _) => self.global_of(array),
            _ => None,
        }
    }

    /// What an expression selects a part of, through any number of steps.
    pub(super) fn root(&self, mut id: ExpressionId) -> ExpressionId {
        while let Some(base) = self.module[id].node.base() {
            id = base;
        }
        id
    }

    pub(super) fn root_global(&self, id: ExpressionId) -> Option<&Global> {
        self.global_of(self.root(id)).map(|index| &self.module.globals[index])
    }

    /// Whether it lies where other invocations see it, so that an index costs only an address.
    pub(super) fn is_in_memory(&self, id: ExpressionId) -> bool {
        self.root_global(id).is_some_and(|global| match global.storage {
            Storage::Buffer | Storage::Shared => true,
            Storage::In => matches!(self.module.stage, Stage::TessControl | Stage::TessEvaluation),
            Storage::Out => self.module.stage == Stage::TessControl,
            Storage::Private | Storage::Uniform => false,
        })
    }

    /// The block and field numbers of an expression that is a whole member of a block.
    pub(super) fn member_of(&self, id: ExpressionId) -> Option<(usize, usize)> {
        let Node::Field(base, field) = self.module[id].node else { return None };
        self.global_of(base)
            .filter(|&global| self.module.globals[global].block.is_some())
            .map(|global| (global, field))
    }

    /// The memory qualifiers of an expression that is a whole member of a block.
    fn memory_qualifiers(&self, id: ExpressionId) -> MemoryQualifiers {
        let member = self
            .member_of(id)
            .and_then(|(global, field)| self.module.globals[global].block.as_ref()?.members.get(field));
        member.map(|member| member.qualifiers.memory).unwrap_or_default()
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

    /// Whether it is a whole variable with an element for each vertex.
    fn is_per_vertex_array(&self, id: ExpressionId) -> bool {
        let Node::Variable(Variable::Global(index)) = self.module[id].node else { return false };
        let Global { storage, qualifiers, ty, .. } = &self.module.globals[index];
        self.is_per_vertex(*storage, qualifiers) && ty.is_array()
    }

    /// Changes the usage of the variable or block member that an expression is, if it is one.
    fn note(&mut self, id: ExpressionId, change: impl FnOnce(&mut Usage)) {
        match (&self.module[id].node, self.member_of(id)) {
            (&Node::Variable(Variable::Global(index)), _) => change(&mut self.module.globals[index].usage),
            (&Node::Variable(Variable::Local(index)), _) => change(&mut self.local_facts[index].usage),
            (_, Some((global, field))) => {
                if let Some(block) = &mut self.module.globals[global].block {
                    change(&mut block.members[field].usage);
                }
            }
            _ => {}
        }
    }

    /// Notes a change for an expression and all that it is part of, and gives the outermost.
    fn note_path(&mut self, mut id: ExpressionId, change: impl Fn(&mut Usage)) -> ExpressionId {
        loop {
            self.note(id, &change);
            let Some(base) = self.module[id].node.base() else { return id };
            id = base;
        }
    }

    fn built_in_of(&self, id: ExpressionId) -> Option<BuiltIn> {
        match self.member_of(id) {
            Some((global, field)) => self.module.globals[global].block.as_ref()?.members[field].built_in,
            None => self.module.globals[self.global_of(id)?].built_in,
        }
    }

    pub(super) fn note_whole_uses(&mut self) {
        let mut whole = vec![true; self.module.expressions.len()];
        for expression in &self.module.expressions {
            if let Node::Index(array, index) = expression.node {
                whole[array.0 as usize] = !matches!(self.module[index].node, Node::Constant(_));
            }
        }
        for id in (0..whole.len()).filter(|&id| whole[id]).map(|id| ExpressionId(id as u32)) {
            if !matches!(self.module[id].node, Node::Variable(Variable::Local(_))) {
                self.note(id, |usage| usage.whole = true);
            }
        }
    }

    /// The part of a constant that begins `offset` words in.
    fn constant_part(&self, base: ExpressionId, offset: impl FnOnce() -> usize) -> Option<Node> {
        let Node::Constant(start) = self.module[base].node else { return None };
        Some(Node::Constant(start + offset()))
    }

    fn field_at(&mut self, base: ExpressionId, index: usize) -> ExpressionId {
        let Type::Struct(structure) = self.ty(base) else { return base };
        let offset = || structure.fields[..index].iter().map(|field| field.ty.words()).sum();
        let node = self.constant_part(base, offset).unwrap_or(Node::Field(base, index));
        let id = self.push(structure.fields[index].ty.clone(), node);
        // Lowering finds a field by adding up those before it.
        self.charge(index / 64);
        self.note(id, |usage| usage.used = true);
        if self.memory_qualifiers(id).writeonly {
            self.forbidden_reads.push((id, self.position));
        }
        id
    }

    pub fn field(&mut self, base: ExpressionId, name: &str) -> Result<ExpressionId> {
        match self.ty(base) {
            Type::Struct(structure) => {
                if let Some(index) = structure.fields.iter().position(|field| field.name == name) {
                    return Ok(self.field_at(base, index));
                }
            }
            &Type::Basic(basic) if !basic.is_matrix() => return self.swizzle(base, basic, name),
            _ => {}
        }
        fail!(self.position, "{} has no field `{name}`", self.ty(base))
    }

    fn swizzle(&mut self, base: ExpressionId, basic: Basic, name: &str) -> Result<ExpressionId> {
        if basic.is_scalar() {
            self.require(Feature::PACK_420, "a swizzle of a scalar")?;
        }
        let in_set = |set: &[u8]| {
            let mut components = [0; 4];
            for (at, letter) in name.bytes().enumerate() {
                *components.get_mut(at)? =
                    set[..basic.rows.into()].iter().position(|&own| own == letter)? as u8;
            }
            Some(components)
        };
        let Some(components) = [b"xyzw", b"rgba", b"stpq"].iter().find_map(|set| in_set(*set)) else {
            fail!(self.position, "`{name}` is not a swizzle of {basic}");
        };
        let ty = Type::vector(basic.kind, name.len() as u8);
        let Some(words) = self.module.constant(base) else {
            return Ok(self.push(ty, Node::Swizzle(base, components)));
        };
        let size = basic.kind.words();
        let picked = components[..name.len()].iter().flat_map(|&at| &words[usize::from(at) * size..][..size]);
        self.constant(ty, &picked.copied().collect::<Vec<_>>())
    }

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
            return self.constant(Type::INT, &[length]);
        }
        // Indices size an array, but a number of vertices must be declared first.
        let is_sized_later = !self.is_per_vertex_array(base);
        let allowed = is_sized_later && self.dialect.has(Feature::STORAGE_BLOCKS);
        ensure!(allowed, self.position, "an array without a size has no length()");
        self.charge(4);
        Ok(self.push(Type::INT, Node::Length(base)))
    }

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

    /// The first versions handle arrays only by element, and all need their size.
    pub(super) fn check_whole_value(&self, id: ExpressionId, what: &str) -> Result {
        let ty = self.ty(id);
        ensure!(!ty.contains(&Type::is_unsized), self.position, "{what} needs its size to be declared");
        if ty.is_array() || self.dialect.version.es && ty.contains(&Type::is_array) {
            self.require(Feature::V120, what)?;
        }
        Ok(())
    }
}
