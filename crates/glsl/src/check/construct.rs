//! Making array and structure types, and values by constructors and initializer lists.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Checker;
use super::scope::Symbol;
use crate::budget;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Arguments, ExpressionId, Node};
use crate::types::{Basic, Field, Kind, Struct, Type};

impl<'s> Checker<'s> {
    fn within_budget(&mut self, ty: Type) -> Result<Type> {
        let (depth, parts) = ty.complexity();
        ensure!(
            depth <= budget::TYPE_DEPTH && parts <= budget::TYPE_PARTS,
            self.position,
            "the type is too complex"
        );
        self.spend(parts)?;
        Ok(ty)
    }

    pub fn array_length(&self, id: ExpressionId) -> Result<u32> {
        match self.constant_integer(id) {
            Some(length @ 1..) => Ok(length as u32),
            Some(length) => fail!(self.position, "an array's size must be above 0, not {length}"),
            None => fail!(self.position, "an array's size must be a constant integer"),
        }
    }

    pub fn array_type(&mut self, element: Type, length: u32) -> Result<Type> {
        ensure!(element != Type::Void, self.position, "there are no arrays of void");
        if element.is_array() {
            self.require(Feature::ARRAYS_OF_ARRAYS, "an array of arrays")?;
        }
        self.within_budget(element.array(length))
    }

    /// The type of a structure or a block.
    pub(super) fn record_type(&mut self, name: &str, fields: Vec<Field>) -> Result<Type> {
        ensure!(!fields.is_empty(), self.position, "a structure or block needs a member");
        let mut names = FxHashSet::default();
        for Field { name, ty, .. } in &fields {
            ensure!(names.insert(name), self.position, "two members are named `{name}`");
            ensure!(*ty != Type::Void, self.position, "the member `{name}` cannot be void");
        }
        self.within_budget(Type::Struct(Arc::new(Struct { name: name.to_owned(), fields })))
    }

    pub fn define_struct(&mut self, name: Option<&'s str>, fields: Vec<Field>) -> Result<Type> {
        for Field { name, ty, .. } in &fields {
            self.check_new_name(name)?;
            ensure!(!ty.contains(&Type::is_unsized), self.position, "the member `{name}` needs a size");
            let is_counter = *ty.innermost() == Type::Counter;
            ensure!(!is_counter, self.position, "a structure cannot hold the atomic counter `{name}`");
        }
        let ty = self.record_type(name.unwrap_or(""), fields)?;
        if let Some(name) = name {
            let is_free = !self.is_global_scope() || !self.overloads.contains_key(name);
            ensure!(is_free, self.position, "`{name}` is already a function");
            self.bind(name, Symbol::Struct(ty.clone()))?;
        }
        Ok(ty)
    }

    pub fn construct(&mut self, ty: Type, arguments: Arguments) -> Result<ExpressionId> {
        ensure!(!arguments.is_empty(), self.position, "the constructor of {ty} needs arguments");
        match ty {
            Type::Basic(basic) => {
                self.check_components(basic, &arguments)?;
                self.charge_conversions(basic, &arguments);
                self.operation(ty, Node::Construct(arguments), 1)
            }
            Type::Array(..) => {
                self.require(Feature::V120, "an array constructor")?;
                self.aggregate(ty, arguments)
            }
            Type::Struct(_) => self.aggregate(ty, arguments),
            Type::Void | Type::Sampler(_) | Type::Image(_) | Type::Counter => {
                fail!(self.position, "{ty} has no constructor")
            }
        }
    }

    /// Converting to or from `uint` or `double` takes several operations for each component.
    fn charge_conversions(&mut self, ty: Basic, arguments: &[ExpressionId]) {
        for &id in arguments {
            let Some(given) = self.ty(id).basic() else { continue };
            let is_slow = [given.kind, ty.kind].iter().any(|kind| matches!(kind, Kind::Uint | Kind::Double));
            if is_slow && given.kind != ty.kind && self.module.constant(id).is_none() {
                self.body.surcharge += 2 * given.components().min(ty.components());
            }
        }
    }

    fn check_components(&self, ty: Basic, arguments: &[ExpressionId]) -> Result {
        let mut components = 0;
        for &argument in arguments {
            let Some(given) = self.ty(argument).basic() else {
                fail!(self.position, "{ty} cannot be made from {}", self.ty(argument));
            };
            ensure!(
                components < ty.components(),
                self.position,
                "the constructor of {ty} has too many arguments"
            );
            if given.is_matrix() && ty.is_matrix() {
                ensure!(
                    arguments.len() == 1,
                    self.position,
                    "a matrix made from a matrix takes no other argument"
                );
                return self.require(Feature::since(120, 100), "making a matrix from a matrix");
            }
            components += given.components();
        }
        let enough = components >= ty.components() || components == 1;
        ensure!(enough, self.position, "{ty} needs {} components, not {components}", ty.components());
        Ok(())
    }

    /// A value from one argument for each element, field, column or component.
    pub fn aggregate(&mut self, mut ty: Type, mut parts: Arguments) -> Result<ExpressionId> {
        ensure!(!ty.contains_opaque(), self.position, "{ty} is opaque, and so has no constructor");
        if let (Type::Array(element, length), Some(&first)) = (&ty, parts.first()) {
            let length = if *length == 0 { parts.len() as u32 } else { *length };
            let element = element.sized_like(self.ty(first));
            ty = self.array_type(element, length)?;
        }
        let count = match &ty {
            Type::Struct(structure) => structure.fields.len(),
            _ => ty.element().map_or(0, |(_, length)| length as usize),
        };
        ensure!(parts.len() == count, self.position, "{ty} is made from {count} values, not {}", parts.len());
        for (index, part) in parts.iter_mut().enumerate() {
            self.check_sized(*part)?;
            *part = self.convert(*part, &ty.part(index).unwrap_or(Type::Void), "each value")?;
        }
        let cost = ty.words();
        self.operation(ty, Node::Construct(parts), cost)
    }

    pub(super) fn check_sized(&self, id: ExpressionId) -> Result {
        ensure!(!self.ty(id).contains(&Type::is_unsized), self.position, "this array's size is not declared");
        Ok(())
    }
}
