//! Declaring variables.

use super::scope::Symbol;
use super::{Checker, LocalFacts, StorageWord, Written};
use crate::budget;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{
    Effect, ExpressionId, Global, Local, Node, Qualifiers, Statement, Storage, Usage, Variable,
};
use crate::types::{Kind, Type};

pub(super) fn new_global(name: &str, ty: Type, storage: Storage, qualifiers: Qualifiers) -> Global {
    Global {
        name: name.to_owned(),
        ty,
        storage,
        qualifiers,
        usage: Usage::default(),
        constant: None,
        initialized: false,
        block: None,
        built_in: None,
        redeclared: false,
    }
}

/// What it takes to start a variable as zeros. A loop clears a large one.
pub(super) fn clearing_cost(ty: &Type) -> usize {
    ty.words().min(budget::WORDS_IN_CELLS) / 4
}

impl<'s> Checker<'s> {
    /// Gives the statement that brings the variable to life, if it needs one.
    pub fn declare_variable(
        &mut self,
        written: &Written<'_>,
        name: &'s str,
        mut ty: Type,
        mut value: Option<ExpressionId>,
    ) -> Result<Option<Statement>> {
        ensure!(ty != Type::Void, self.position, "the variable `{name}` cannot be void");
        self.spend(ty.complexity().1)?;
        let storage = self.storage(written)?;
        let mut qualifiers = written.qualifiers;
        qualifiers.precision = self.precision(&ty, qualifiers.precision)?;
        if let Some(value) = &mut value {
            ty = ty.sized_like(self.ty(*value));
            *value = self.check_initializer(name, &ty, storage, qualifiers.constant, *value)?;
        }
        ensure!(value.is_some() || !qualifiers.constant, self.position, "the const `{name}` needs a value");
        self.check_declared_sizes(
            name,
            &ty,
            self.is_per_vertex(storage, &qualifiers) || name.starts_with("gl_"),
        )?;
        self.check_variable(written, name, storage, &ty)?;
        match (storage, ty.innermost()) {
            (Storage::Out, _) => self.place_output(written, &mut qualifiers, &ty)?,
            (_, Type::Counter) => self.place_counter(&mut qualifiers, &ty, true)?,
            _ => self.check_image_uniform(&qualifiers, &ty)?,
        }
        if self.redeclare(name, &ty, storage, qualifiers)? {
            let Some(value) = value else { return Ok(None) };
            ensure!(
                storage == Storage::Private && !qualifiers.constant,
                self.position,
                "`{name}` is already declared"
            );
            let target = self.identifier(name)?;
            return self.assign(target, None, value).map(|id| Some(Statement::Evaluate(id)));
        }
        let constant = value.filter(|&id| qualifiers.constant && self.module.constant(id).is_some());
        if !self.is_global_scope() {
            return match constant {
                Some(constant) => self.bind(name, Symbol::Constant(constant)).map(|()| None),
                None => {
                    let local = self.add_local(name, ty, qualifiers.constant, value.is_some())?;
                    Ok(Some(Statement::Declare(local, value)))
                }
            };
        }
        self.size_per_vertex(storage, &qualifiers, &mut ty)?;
        let global = Global {
            constant: value.and_then(|id| self.stored_words(id)),
            initialized: value.is_some(),
            ..new_global(name, ty, storage, qualifiers)
        };
        let variable = Variable::Global(self.add_global(global));
        self.bind(name, constant.map_or(Symbol::Variable(variable), Symbol::Constant))?;
        let Some(value) = value.filter(|_| storage == Storage::Private && constant.is_none()) else {
            return Ok(None);
        };
        self.body.globals.push(self.module.globals.len() - 1);
        Ok(Some(Statement::Evaluate(self.initialization(variable, value))))
    }

    /// A declaration with a type but no name.
    pub fn declare_nothing(&mut self, written: &Written<'_>, ty: &Type) -> Result {
        ensure!(!ty.is_unsized() || !self.dialect.version.es, self.position, "an array needs a size");
        let is_buffer = written.storage == Some(StorageWord::Buffer);
        ensure!(!is_buffer, self.position, "`buffer` declares a block, which needs a name");
        if written.qualifiers.precision.is_some() {
            self.precision(ty, written.qualifiers.precision)?;
        }
        if *ty == Type::Counter && !written.layouts.is_empty() {
            self.check_variable(written, "atomic_uint", self.storage(written)?, ty)?;
            self.place_counter(&mut { written.qualifiers }, ty, false)?;
        }
        Ok(())
    }

    /// Checks that the qualifiers and the type suit each other.
    fn check_variable(&self, written: &Written<'_>, name: &str, storage: Storage, ty: &Type) -> Result {
        let allowed = storage == Storage::Uniform || !ty.contains_opaque();
        ensure!(allowed, self.position, "`{name}` is {ty}, and so must be a uniform");
        self.check_memory_qualifiers(written, ty)?;
        self.check_varying_qualifiers(written, storage)?;
        self.check_layout(written, name, storage, ty)?;
        self.check_interface_type(written, storage, ty)
    }

    /// Only the outer size may be left out. GLSL ES allows that only where something other than the
    /// indices tells it.
    pub(super) fn check_declared_sizes(&self, name: &str, ty: &Type, is_sized_elsewhere: bool) -> Result {
        let sized = match ty {
            Type::Array(element, _) if is_sized_elsewhere || !self.dialect.version.es => element,
            _ => ty,
        };
        ensure!(!sized.contains(&Type::is_unsized), self.position, "the array `{name}` needs a size");
        Ok(())
    }

    fn check_initializer(
        &mut self,
        name: &str,
        ty: &Type,
        storage: Storage,
        is_const: bool,
        value: ExpressionId,
    ) -> Result<ExpressionId> {
        match storage {
            Storage::Buffer | Storage::Shared => {
                fail!(self.position, "the buffer or shared variable `{name}` cannot have an initializer")
            }
            Storage::In | Storage::Out => {
                fail!(self.position, "the input or output `{name}` cannot have an initializer")
            }
            Storage::Uniform => self.require(Feature::desktop(120), "a uniform's initializer")?,
            Storage::Private => {}
        }
        ensure!(!ty.contains_opaque(), self.position, "{ty} cannot have an initializer");
        self.check_whole_value(value, "initializing an array")?;
        let value = self.convert(value, ty, "the initializer")?;
        let must_be_constant = if self.is_global_scope() {
            is_const || storage == Storage::Uniform || self.dialect.version.es
        } else {
            is_const && !self.dialect.has(Feature::PACK_420)
        };
        let allowed = !must_be_constant || self.module.constant(value).is_some();
        ensure!(allowed, self.position, "the initializer of `{name}` must be a constant expression");
        Ok(value)
    }

    /// A constant's words as uniform storage holds them, with true as 1.
    fn stored_words(&self, id: ExpressionId) -> Option<Vec<u32>> {
        let mut words = self.module.constant(id)?.to_vec();
        let mut at = 0;
        self.ty(id).for_each_leaf(&mut |leaf| {
            if leaf.contains_kind(Kind::Bool) {
                words[at..][..leaf.words()].iter_mut().for_each(|word| *word &= 1);
            }
            at += leaf.words();
        });
        Some(words)
    }

    pub(super) fn add_global(&mut self, global: Global) -> usize {
        self.module.globals.push(global);
        self.module.globals.len() - 1
    }

    pub(super) fn add_local(
        &mut self,
        name: &'s str,
        ty: Type,
        is_const: bool,
        has_value: bool,
    ) -> Result<usize> {
        self.bind(name, Symbol::Variable(Variable::Local(self.body.locals.len())))?;
        Ok(self.push_local(ty, is_const, has_value))
    }

    pub(super) fn push_local(&mut self, ty: Type, is_const: bool, has_value: bool) -> usize {
        self.count_part();
        self.charge(if has_value { ty.words() / 4 } else { clearing_cost(&ty) });
        self.body.locals.push(Local { ty, dynamic_index: false, is_live: has_value && !self.is_dead });
        self.local_facts.push(LocalFacts {
            usage: Usage::default(),
            is_const,
            mentions: 0,
            memory: Default::default(),
        });
        self.body.locals.len() - 1
    }

    /// An assignment that gives a variable its first value, even if it is `const`.
    pub fn initialization(&mut self, variable: Variable, value: ExpressionId) -> ExpressionId {
        let ty = self.ty(value).clone();
        self.effect(Effect::Write(variable));
        self.charge(ty.words());
        let target = self.push(ty.clone(), Node::Variable(variable));
        self.push(ty, Node::Assign { target, operator: None, value, yields_old: false })
    }
}
