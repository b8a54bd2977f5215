//! Naming variables and their parts, and recording how they are used.

use vertigl_ir::shader::Stage;

use super::Checker;
use super::scope::Symbol;
use crate::builtin::constants;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{BuiltIn, ExpressionId, Global, MemoryQualifiers, Node, Storage, Usage, Variable};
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
            Variable::Local(index) => self.local_facts[index].mentions += usize::from(!self.is_dead),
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
    pub(super) fn global_of(&self, id: ExpressionId) -> Option<usize> {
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
    pub(super) fn memory_qualifiers(&self, id: ExpressionId) -> MemoryQualifiers {
        let member = self
            .member_of(id)
            .and_then(|(global, field)| self.module.globals[global].block.as_ref()?.members.get(field));
        member.map(|member| member.qualifiers.memory).unwrap_or_default()
    }

    /// Whether it is a whole variable with an element for each vertex.
    pub(super) fn is_per_vertex_array(&self, id: ExpressionId) -> bool {
        let Node::Variable(Variable::Global(index)) = self.module[id].node else { return false };
        let Global { storage, qualifiers, ty, .. } = &self.module.globals[index];
        self.is_per_vertex(*storage, qualifiers) && ty.is_array()
    }

    /// Changes the usage of the variable or block member that an expression is, if it is one.
    pub(super) fn note(&mut self, id: ExpressionId, change: impl FnOnce(&mut Usage)) {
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
    pub(super) fn note_path(&mut self, mut id: ExpressionId, change: impl Fn(&mut Usage)) -> ExpressionId {
        loop {
            self.note(id, &change);
            let Some(base) = self.module[id].node.base() else { return id };
            id = base;
        }
    }

    pub(super) fn built_in_of(&self, id: ExpressionId) -> Option<BuiltIn> {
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
    pub(super) fn constant_part(&self, base: ExpressionId, offset: impl FnOnce() -> usize) -> Option<Node> {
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
