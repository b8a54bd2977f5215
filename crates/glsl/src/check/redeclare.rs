//! Built-in variables entering a module, and the ways that a variable may be declared again.

use std::sync::Arc;

use vertigl_ir::shader::{Interpolation, Stage, SystemValue, Varying};

use super::scope::Symbol;
use super::variable::new_global;
use super::{Checker, Declared};
use crate::Extension;
use crate::builtin::variables::{self, PER_FRAGMENT, PER_VERTEX};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Block, BuiltIn, DepthLayout, Global, Member, Packing, Qualifiers, Storage, Variable};
use crate::types::{Field, Struct, Type};

impl<'s> Checker<'s> {
    /// What a name means. A built-in variable joins the module when it is first named.
    pub(super) fn symbol(&mut self, name: &'s str) -> Option<Symbol> {
        if let Some(symbol) = self.scopes.get(name) {
            return Some(symbol.clone());
        }
        if self.is_in_redeclared_block(name) {
            return None;
        }
        let global = match name {
            "gl_in" if self.module.stage.reads_primitives() => self.default_per_vertex(name, Storage::In),
            "gl_out" if self.module.stage == Stage::TessControl => {
                self.default_per_vertex(name, Storage::Out)
            }
            _ => self.built_in_global(name)?,
        };
        Some(self.add_built_in(name, global))
    }

    /// Whether the name belongs to a built-in block without an instance name, and that was redeclared.
    fn is_in_redeclared_block(&self, name: &str) -> bool {
        self.module.per_vertex_outputs.is_some() && PER_VERTEX.contains(&name)
            || PER_FRAGMENT.contains(&name) && self.block_names.contains(&(Storage::In, "gl_PerFragment"))
    }

    fn built_in_global(&self, name: &str) -> Option<Global> {
        let (ty, storage, built_in) = variables::variable(name, self.module.stage, &self.dialect)?;
        let mut qualifiers = Qualifiers::default();
        match built_in {
            BuiltIn::Varying(Varying::LAYER | Varying::VIEWPORT_INDEX) if storage == Storage::In => {
                qualifiers.interpolation = Some(Interpolation::Flat);
            }
            BuiltIn::Varying(varying) => qualifiers.patch = varying.is_per_patch(),
            _ => qualifiers.patch = built_in == BuiltIn::BoundingBox,
        }
        Some(Global { built_in: Some(built_in), ..new_global(name, ty, storage, qualifiers) })
    }

    fn add_built_in(&mut self, name: &'s str, global: Global) -> Symbol {
        let symbol = Symbol::Variable(Variable::Global(self.module.globals.len()));
        self.module.globals.push(global);
        self.scopes.insert_global(name, symbol.clone());
        symbol
    }

    fn default_per_vertex(&self, instance: &str, storage: Storage) -> Global {
        let member = |name: &str| {
            let (ty, varying) = variables::per_vertex(name, self.module.stage, &self.dialect)?;
            let member = Member { built_in: Some(BuiltIn::Varying(varying)), ..Member::default() };
            Some((Field { name: name.to_owned(), ty, precision: None }, member))
        };
        let (fields, members) = PER_VERTEX.into_iter().filter_map(member).unzip();
        let name = "gl_PerVertex".to_owned();
        let ty = Type::Struct(Arc::new(Struct { name: name.clone(), fields }));
        let ty = ty.array(self.vertex_count(storage).unwrap_or(0));
        Global {
            block: Some(Block { name, packing: Packing::Shared, explicit: None, members }),
            built_in: Some(BuiltIn::PerVertex),
            ..new_global(instance, ty, storage, Qualifiers::default())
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
        self.size_per_vertex(storage, &qualifiers, &mut ty)?;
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
        ensure!(
            !self.is_in_redeclared_block(name),
            self.position,
            "`{name}` was already redeclared in a block"
        );
        let is_mask =
            matches!(global.built_in, Some(BuiltIn::SampleMask | BuiltIn::System(SystemValue::SampleMaskIn)));
        let ty = if is_mask { ty.sized_like(&global.ty) } else { ty.clone() };
        self.check_amended_type(name, &global.ty, &ty, global.usage.highest_index, global.built_in)?;
        match global.built_in {
            Some(BuiltIn::Varying(_)) if global.ty.is_unsized() => {}
            Some(BuiltIn::Varying(varying)) if varying.is_color() => {
                self.require(Feature::V130, "redeclaring a built-in colour")?;
            }
            // Before there were blocks, this declared the interface of a separate program.
            Some(BuiltIn::Varying(_))
                if self.dialect.has(Feature::only(Extension::SeparatePrograms))
                    && !self.dialect.has(Feature::IO_BLOCKS) =>
            {
                self.check_sole_layout(global, qualifiers)?;
            }
            _ if is_mask => {}
            Some(BuiltIn::FragDepth) => {
                self.require(Feature::CONSERVATIVE_DEPTH, "redeclaring gl_FragDepth")?;
                qualifiers.depth_layout.get_or_insert(DepthLayout::Any);
                self.check_sole_layout(global, qualifiers)?;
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
            (ty, Qualifiers { invariant, ..qualifiers }, true);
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

    /// `gl_PerVertex` or `gl_PerFragment`.
    pub(super) fn redeclare_block(
        &mut self,
        block: &str,
        mut global: Global,
        declared: &[Declared<'s>],
    ) -> Result {
        let (stage, storage, position) = (self.module.stage, global.storage, self.position);
        let is_in_stage = (block == "gl_PerFragment") == (stage == Stage::Fragment);
        ensure!(is_in_stage, position, "this stage has no {block}");
        let (instance, names): (_, &[&str]) = match (self.is_per_vertex(storage, &global.qualifiers), storage)
        {
            (true, Storage::In) => ("gl_in", &["gl_in"]),
            (true, _) => ("gl_out", &["gl_out"]),
            (false, Storage::Out) if stage != Stage::TessControl => ("", &PER_VERTEX),
            (false, Storage::In) if stage == Stage::Fragment => ("", &PER_FRAGMENT),
            _ => fail!(position, "{block} cannot have this storage"),
        };
        let is_plain = global.ty.part(0).is_none_or(|part| instance.is_empty() || !part.is_array());
        ensure!(
            global.name == instance && is_plain,
            position,
            "{block} must keep its instance name and its shape"
        );
        ensure!(global.qualifiers.location.is_none(), position, "{block} cannot have a location");
        if let Some(name) = names.iter().find(|name| self.scopes.get(name).is_some()) {
            fail!(position, "{block} must be redeclared before `{name}` is used");
        }
        for (Declared { name, ty, position, .. }, member) in
            declared.iter().zip(global.block.iter_mut().flat_map(|block| &mut block.members))
        {
            let Some((standard, varying)) = variables::block_member(name, stage, &self.dialect) else {
                fail!(position, "{block} has no member `{name}`");
            };
            ensure!(member.qualifiers.location.is_none(), position, "`{name}` cannot have a location");
            member.built_in = Some(BuiltIn::Varying(varying));
            self.at(*position).check_amended_type(name, &standard, ty, None, member.built_in)?;
            if storage == Storage::Out {
                self.module.per_vertex_outputs.get_or_insert_default().push(varying);
            }
            if instance.is_empty() {
                let variable = new_global(name, ty.clone(), storage, member.qualifiers);
                self.add_built_in(name, Global { built_in: member.built_in, redeclared: true, ..variable });
            }
        }
        if !instance.is_empty() {
            self.add_built_in(
                instance,
                Global { built_in: Some(BuiltIn::PerVertex), redeclared: true, ..global },
            );
        }
        Ok(())
    }

    /// `precise name;`
    pub fn make_precise(&mut self, name: &'s str) -> Result {
        self.symbol(name);
        let usage = match self.scopes.in_innermost(name) {
            Some(&Symbol::Variable(Variable::Local(index))) => self.local_facts[index].usage,
            Some(&Symbol::Variable(Variable::Global(index))) => self.module.globals[index].usage,
            Some(&Symbol::Member { global, field }) => {
                let block = self.module.globals[global].block.as_ref();
                block.map(|block| block.members[field].usage).unwrap_or_default()
            }
            Some(Symbol::Constant(_)) => return Ok(()),
            _ => fail!(self.position, "`{name}` is not a variable of this scope"),
        };
        ensure!(!usage.used, self.position, "`{name}` must be made precise before it is used");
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
