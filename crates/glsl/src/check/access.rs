//! Naming variables and their parts, and recording how they are used.

use vertigl_ir::shader::Stage;

use super::Checker;
use super::scope::Symbol;
use crate::Version;
use crate::builtin::{unsupported, variables};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{BuiltIn, Effect, ExpressionId, Node, Storage, Usage, Variable};
use crate::types::{Basic, Type};

impl<'s> Checker<'s> {
    pub fn identifier(&mut self, name: &'s str) -> Result<ExpressionId> {
        if let Some(value) = variables::constant(name, &self.dialect) {
            return self.constant(Type::INT, &[value]);
        }
        match self.symbol(name) {
            Some(Symbol::Constant(id)) => self.spend(self.ty(id).complexity().1).map(|()| id),
            Some(Symbol::Variable(variable)) => Ok(self.variable(variable)),
            Some(Symbol::Member { global, field }) => {
                let block = self.variable(Variable::Global(global));
                Ok(self.field_at(block, field))
            }
            Some(Symbol::Struct(_) | Symbol::Function | Symbol::Block) => {
                fail!(self.position, "`{name}` is not a variable")
            }
            None if name.starts_with("gl_") && self.is_unsupported(name) => {
                Err(unsupported::error(self.position, name))
            }
            None if name.starts_with("gl_") => {
                let (version, stage) =
                    (self.dialect.version, format!("{:?}", self.module.stage).to_lowercase());
                fail!(self.position, "`{name}` is not declared in this {version} {stage} shader")
            }
            None => fail!(self.position, "`{name}` is not declared"),
        }
    }

    fn variable(&mut self, variable: Variable) -> ExpressionId {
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

    /// The block and field numbers of an expression that is a whole member of a block.
    fn member_of(&self, id: ExpressionId) -> Option<(usize, usize)> {
        let Node::Field(base, field) = self.module[id].node else { return None };
        self.global_of(base)
            .filter(|&global| self.module.globals[global].block.is_some())
            .map(|global| (global, field))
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
            self.charge(if is_block { words / 4 } else { words.min(32) } + element.words());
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
        ensure!(length > 0, self.position, "an array without a size takes only constant indices");
        if self.dialect.has(Feature::V400) {
            return Ok(());
        }
        let restricted = self.dialect.has(Feature::V130) && matches!(element.innermost(), Type::Sampler(_));
        ensure!(!restricted, self.position, "an array of samplers takes only constant indices");
        if let Some(global) = self.global_of(base).map(|index| &self.module.globals[index]) {
            let is_block = global.block.is_some() && global.storage == Storage::Uniform;
            ensure!(!is_block, self.position, "an array of uniform blocks takes only constant indices");
            let is_color = self.module.stage == Stage::Fragment && global.storage == Storage::Out;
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
            Some((_, length)) => {
                self.require(Feature::PACK_420, "length() of a vector or matrix").map(|()| length)?
            }
            None => fail!(self.position, "{} has no length()", self.ty(base)),
        };
        ensure!(length > 0, self.position, "an array without a size has no length()");
        self.constant(Type::INT, &[length])
    }

    /// Checks that an expression can be assigned to, and records that it is.
    pub(super) fn write(&mut self, target: ExpressionId) -> Result {
        let mut part = target;
        while let Some(base) = self.module[part].node.base() {
            if let (Node::Swizzle(_, components), Some(basic)) =
                (&self.module[part].node, self.ty(part).basic())
            {
                let components = &components[..basic.rows.into()];
                let repeats = (1..components.len()).any(|at| components[..at].contains(&components[at]));
                ensure!(!repeats, self.position, "a swizzle that repeats a component cannot be assigned to");
            }
            part = base;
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
            }
        }
        ensure!(!self.ty(target).contains_opaque(), self.position, "a sampler cannot be assigned to");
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
