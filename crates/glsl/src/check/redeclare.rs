//! Built-in variables entering a module, and the ways that a variable may be declared again.

use std::sync::Arc;

use vertigl_ir::shader::{Stage, SystemValue};

use super::scope::Symbol;
use super::variable::new_global;
use super::{Checker, Declared};
use crate::Extension;
use crate::builtin::variables::{self, PER_VERTEX};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Block, BuiltIn, DepthLayout, Global, Member, Packing, Qualifiers, Storage, Variable};
use crate::types::{Field, Struct, Type};

const DEPTH_EXTENSIONS: Feature =
    Feature::only(Extension::ConservativeDepth).or(Extension::AmdConservativeDepth);

impl<'s> Checker<'s> {
    /// What a name means. A built-in variable joins the module when it is first named.
    pub(super) fn symbol(&mut self, name: &'s str) -> Option<Symbol> {
        if let Some(symbol) = self.scopes.get(name) {
            return Some(symbol.clone());
        }
        if self.module.per_vertex_outputs.is_some() && PER_VERTEX.contains(&name) {
            return None;
        }
        let global = if name == "gl_in" && self.module.stage == Stage::Geometry {
            self.default_gl_in()
        } else {
            self.built_in_global(name)?
        };
        Some(self.add_built_in(name, global))
    }

    fn built_in_global(&self, name: &str) -> Option<Global> {
        let (ty, storage, built_in) = variables::variable(name, self.module.stage, &self.dialect)?;
        Some(Global { built_in: Some(built_in), ..new_global(name, ty, storage, Qualifiers::default()) })
    }

    fn add_built_in(&mut self, name: &'s str, global: Global) -> Symbol {
        let symbol = Symbol::Variable(Variable::Global(self.module.globals.len()));
        self.module.globals.push(global);
        self.scopes.insert_global(name, symbol.clone());
        symbol
    }

    fn default_gl_in(&self) -> Global {
        let member = |name: &str| {
            let (ty, varying) = variables::per_vertex(name, &self.dialect)?;
            let member = Member { built_in: Some(BuiltIn::Varying(varying)), ..Member::default() };
            Some((Field { name: name.to_owned(), ty, precision: None }, member))
        };
        let (fields, members) = PER_VERTEX.into_iter().filter_map(member).unzip();
        let name = "gl_PerVertex".to_owned();
        let ty = Type::Struct(Arc::new(Struct { name: name.clone(), fields }));
        let ty = ty.array(self.module.layout.input_vertices.unwrap_or(0));
        Global {
            block: Some(Block { name, packing: Packing::Shared, members }),
            built_in: Some(BuiltIn::PerVertex),
            ..new_global("gl_in", ty, Storage::In, Qualifiers::default())
        }
    }

    /// Handles a declaration that amends an earlier one, and tells whether this is one.
    pub(super) fn redeclare(
        &mut self,
        name: &'s str,
        ty: &Type,
        storage: Storage,
        qualifiers: Qualifiers,
    ) -> Result<bool> {
        let has_conventions = qualifiers.origin_upper_left || qualifiers.pixel_center_integer;
        ensure!(!has_conventions || name == "gl_FragCoord", self.position, "this layout is for gl_FragCoord");
        if name.starts_with("gl_") {
            self.symbol(name);
        }
        let Some(&Symbol::Variable(variable)) = self.scopes.in_innermost(name) else { return Ok(false) };
        let highest = match variable {
            Variable::Local(index) => self.local_facts[index].usage.highest_index,
            Variable::Global(index) => {
                let global = &self.module.globals[index];
                if global.built_in.is_some() {
                    return self.redeclare_built_in(index, ty, storage, qualifiers).map(|()| true);
                }
                if global.storage != storage {
                    return Ok(false);
                }
                global.usage.highest_index
            }
        };
        let mut ty = ty.clone();
        if !ty.is_array() || !self.variable_type(variable).is_unsized() {
            return Ok(false);
        }
        self.size_geometry_input(storage, &mut ty)?;
        let earlier = self.variable_type(variable).clone();
        self.check_amended_type(name, &earlier, &ty, highest, None)?;
        *self.variable_type(variable) = ty;
        Ok(true)
    }

    /// A type may be repeated, or given the size that it lacked.
    fn check_amended_type(
        &self,
        name: &str,
        earlier: &Type,
        ty: &Type,
        highest: Option<u32>,
        built_in: Option<BuiltIn>,
    ) -> Result {
        ensure!(earlier.sized_like(ty) == *ty, self.position, "`{name}` is {earlier}, not {ty}");
        if let Type::Array(_, length @ 1..) = *ty {
            ensure!(
                highest < Some(length),
                self.position,
                "`{name}` was already indexed past {length} elements"
            );
            let limit = variables::length_limit(built_in).unwrap_or(length);
            ensure!(length <= limit, self.position, "`{name}` cannot have over {limit} elements");
        }
        Ok(())
    }

    fn redeclare_built_in(
        &mut self,
        index: usize,
        ty: &Type,
        storage: Storage,
        mut qualifiers: Qualifiers,
    ) -> Result {
        let global = &self.module.globals[index];
        let name = &global.name;
        ensure!(storage == global.storage, self.position, "`{name}` cannot change its storage");
        let is_in_block = self.module.per_vertex_outputs.is_some() && PER_VERTEX.contains(&name.as_str());
        ensure!(!is_in_block, self.position, "`{name}` was already redeclared in gl_PerVertex");
        self.check_amended_type(name, &global.ty, ty, global.usage.highest_index, global.built_in)?;
        match global.built_in {
            Some(BuiltIn::Varying(_)) if global.ty.is_unsized() => {}
            Some(BuiltIn::Varying(varying)) if varying.is_color() => {
                self.require(Feature::V130, "redeclaring a built-in colour")?;
            }
            Some(BuiltIn::FragDepth) if self.dialect.has(DEPTH_EXTENSIONS) => {
                qualifiers.depth_layout.get_or_insert(DepthLayout::Any);
                self.check_sole_layout(global, qualifiers)?;
            }
            // Shaders of GLSL 4.20 have been accepted whatever they promised, and must go on compiling.
            Some(BuiltIn::FragDepth) => {
                self.require(Feature::CONSERVATIVE_DEPTH, "redeclaring gl_FragDepth")?;
                qualifiers.depth_layout = None;
            }
            Some(BuiltIn::System(SystemValue::FragCoord(_))) => {
                self.require(Feature::COORD_CONVENTIONS, "redeclaring gl_FragCoord")?;
                self.check_sole_layout(global, qualifiers)?;
            }
            _ => fail!(self.position, "`{name}` cannot be redeclared"),
        }
        let global = &mut self.module.globals[index];
        let invariant = qualifiers.invariant || global.qualifiers.invariant;
        (global.ty, global.qualifiers, global.redeclared) =
            (ty.clone(), Qualifiers { invariant, ..qualifiers }, true);
        Ok(())
    }

    /// A layout holds for every use of a built-in, so it must come before them, and never change.
    fn check_sole_layout(&self, global: &Global, qualifiers: Qualifiers) -> Result {
        let name = &global.name;
        if global.redeclared {
            ensure!(
                global.qualifiers == qualifiers,
                self.position,
                "`{name}` was redeclared with another layout"
            );
        } else {
            ensure!(!global.usage.used, self.position, "`{name}` must be redeclared before it is used");
        }
        Ok(())
    }

    pub(super) fn redeclare_per_vertex(&mut self, mut global: Global, declared: &[Declared<'s>]) -> Result {
        let (is_input, position) = (global.storage == Storage::In, self.position);
        let allowed = match (self.module.stage, global.storage) {
            (Stage::Geometry, Storage::In) => {
                global.name == "gl_in" && global.ty.part(0).is_some_and(|part| !part.is_array())
            }
            (_, Storage::Out) => global.name.is_empty(),
            _ => false,
        };
        ensure!(allowed, position, "gl_PerVertex is an output without a name, or a geometry shader's gl_in");
        let names: &[&str] = if is_input { &["gl_in"] } else { &PER_VERTEX };
        if let Some(name) = names.iter().find(|name| self.scopes.get(name).is_some()) {
            fail!(position, "gl_PerVertex must be redeclared before `{name}` is used");
        }
        for (Declared { name, ty, position, .. }, member) in
            declared.iter().zip(global.block.iter_mut().flat_map(|block| &mut block.members))
        {
            let Some((standard, varying)) = variables::per_vertex(name, &self.dialect) else {
                fail!(position, "gl_PerVertex has no member `{name}`");
            };
            member.built_in = Some(BuiltIn::Varying(varying));
            self.at(*position).check_amended_type(name, &standard, ty, None, member.built_in)?;
            if !is_input {
                self.module.per_vertex_outputs.get_or_insert_default().push(varying);
                let output = new_global(name, ty.clone(), Storage::Out, member.qualifiers);
                self.add_built_in(name, Global { built_in: member.built_in, redeclared: true, ..output });
            }
        }
        if is_input {
            self.add_built_in(
                "gl_in",
                Global { built_in: Some(BuiltIn::PerVertex), redeclared: true, ..global },
            );
        }
        Ok(())
    }

    /// `invariant name;`
    pub fn make_invariant(&mut self, name: &'s str) -> Result {
        let (index, field) = match self.symbol(name) {
            Some(Symbol::Variable(Variable::Global(index))) => (index, None),
            Some(Symbol::Member { global, field }) => (global, Some(field)),
            _ => fail!(self.position, "`{name}` is not an input or output"),
        };
        self.check_invariant(self.module.globals[index].storage)?;
        let global = &mut self.module.globals[index];
        let is_facing = global.built_in == Some(BuiltIn::System(SystemValue::FrontFacing));
        let (qualifiers, usage) = match (&mut global.block, field) {
            (Some(block), Some(field)) => {
                let member = &mut block.members[field];
                (&mut member.qualifiers, member.usage)
            }
            (None, _) if !is_facing => (&mut global.qualifiers, global.usage),
            _ => fail!(self.position, "`{name}` cannot be invariant"),
        };
        ensure!(!usage.used, self.position, "`{name}` must be made invariant before it is used");
        qualifiers.invariant = true;
        Ok(())
    }
}
