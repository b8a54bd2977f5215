//! Names and default precisions, by scope.

use rustc_hash::FxHashMap;
use vertigl_ir::shader::{SampleKind, SamplerType, Stage, TextureTarget};

use super::Checker;
use crate::builtin::variables;
use crate::diagnostic::{Result, ensure, fail};
use crate::hir::{ExpressionId, SubroutineUniform, Variable};
use crate::types::{Kind, Precision, Type};

#[derive(Clone, Debug)]
pub enum Symbol {
    Variable(Variable),
    Constant(ExpressionId),
    /// A member of a block that has no instance name.
    Member {
        global: usize,
        field: usize,
    },
    Struct(Type),
    Function,
    /// With its dispatcher.
    SubroutineType(usize),
    SubroutineUniform(SubroutineUniform),
    /// A block's name, which means nothing in code but is taken.
    Block,
}

pub struct Scopes<'s> {
    /// Each visible name, with the depth of the scope that declares it.
    visible: FxHashMap<&'s str, (Symbol, usize)>,
    /// What to put back as local scopes close.
    hidden: Vec<(&'s str, Option<(Symbol, usize)>)>,
    precisions: Vec<(Type, Precision)>,
    /// The lengths of `hidden` and `precisions` when each local scope opened.
    open: Vec<(usize, usize)>,
}

impl<'s> Scopes<'s> {
    pub fn new(stage: Stage) -> Self {
        let sampler =
            |target| (Type::Sampler(SamplerType { target, kind: SampleKind::Float }), Precision::Low);
        let mut precisions =
            vec![sampler(TextureTarget::D2), sampler(TextureTarget::Cube), (Type::Counter, Precision::High)];
        if stage == Stage::Fragment {
            precisions.push((Type::INT, Precision::Medium));
        } else {
            precisions.extend([(Type::INT, Precision::High), (Type::FLOAT, Precision::High)]);
        }
        let visible = FxHashMap::with_capacity_and_hasher(32, Default::default());
        Self { visible, hidden: Vec::new(), precisions, open: Vec::new() }
    }

    pub fn get(&self, name: &str) -> Option<&Symbol> {
        self.visible.get(name).map(|(symbol, _)| symbol)
    }

    pub fn in_innermost(&self, name: &str) -> Option<&Symbol> {
        self.visible.get(name).filter(|(_, depth)| *depth == self.open.len()).map(|(symbol, _)| symbol)
    }

    /// How many local scopes are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// No local may hide the name.
    pub fn insert_global(&mut self, name: &'s str, symbol: Symbol) {
        self.visible.insert(name, (symbol, 0));
    }
}

/// The type whose default precision applies to this one.
fn precision_class(ty: &Type) -> Option<Type> {
    match ty.innermost() {
        Type::Basic(basic) if basic.kind.is_integer() => Some(Type::INT),
        Type::Basic(basic) if basic.kind == Kind::Float => Some(Type::FLOAT),
        opaque if opaque.is_opaque() => Some(opaque.clone()),
        _ => None,
    }
}

impl<'s> Checker<'s> {
    pub fn is_global_scope(&self) -> bool {
        self.scopes.open.is_empty()
    }

    pub fn open_scope(&mut self) {
        let scopes = &mut self.scopes;
        scopes.open.push((scopes.hidden.len(), scopes.precisions.len()));
    }

    pub fn close_scope(&mut self) {
        let Scopes { visible, hidden, precisions, open } = &mut self.scopes;
        let Some((names, defaults)) = open.pop() else { return };
        precisions.truncate(defaults);
        for (name, earlier) in hidden.drain(names..).rev() {
            match earlier {
                Some(earlier) => visible.insert(name, earlier),
                None => visible.remove(name),
            };
        }
    }

    pub(super) fn check_new_name(&self, name: &str) -> Result {
        ensure!(!name.starts_with("gl_"), self.position, "`{name}` begins with gl_, which is reserved");
        let fits = name.len() <= 1024 || !self.dialect.version.reaches(crate::Version::NEVER, 300);
        ensure!(fits, self.position, "a name cannot have over 1024 characters");
        Ok(())
    }

    pub(super) fn bind(&mut self, name: &'s str, symbol: Symbol) -> Result {
        self.check_new_name(name)?;
        let scopes = &mut self.scopes;
        ensure!(
            scopes.in_innermost(name).is_none(),
            self.position,
            "`{name}` is already declared in this scope"
        );
        let earlier = scopes.visible.insert(name, (symbol, scopes.open.len()));
        if !scopes.open.is_empty() {
            scopes.hidden.push((name, earlier));
        }
        Ok(())
    }

    pub fn struct_named(&self, name: &str) -> Option<Type> {
        match self.scopes.get(name) {
            Some(Symbol::Struct(ty)) => Some(ty.clone()),
            Some(_) => None,
            None => variables::structure(name, &self.dialect),
        }
    }

    pub fn set_default_precision(&mut self, ty: Type, precision: Precision) -> Result {
        let is_class = precision_class(&ty).as_ref() == Some(&ty);
        ensure!(
            is_class,
            self.position,
            "only int, float and opaque types take a default precision, not {ty}"
        );
        self.precision(&ty, Some(precision))?;
        let Scopes { precisions, open, .. } = &mut self.scopes;
        let own = open.last().map_or(0, |scope| scope.1);
        match precisions[own..].iter_mut().find(|entry| entry.0 == ty) {
            Some(entry) => entry.1 = precision,
            None => precisions.push((ty, precision)),
        }
        Ok(())
    }

    /// Checks a declaration's precision, and gives it in GLSL ES, where it has a meaning.
    pub fn precision(&self, ty: &Type, written: Option<Precision>) -> Result<Option<Precision>> {
        let Some(class) = precision_class(ty) else {
            let allowed =
                written.is_none() || ty.innermost().basic().is_some_and(|basic| basic.kind == Kind::Double);
            ensure!(allowed, self.position, "{ty} takes no precision qualifier");
            return Ok(None);
        };
        if !self.dialect.version.es {
            return Ok(None);
        }
        let allowed = class != Type::Counter || written.is_none_or(|own| own == Precision::High);
        ensure!(allowed, self.position, "an atomic counter is highp");
        let default = || self.scopes.precisions.iter().rfind(|entry| entry.0 == class).map(|entry| entry.1);
        match written.or_else(default) {
            None if self.dialect.version.number == 100 && class != Type::FLOAT => Ok(Some(Precision::Low)),
            None => fail!(self.position, "{ty} has no precision; add `precision mediump {class};`"),
            precision => Ok(precision),
        }
    }
}
