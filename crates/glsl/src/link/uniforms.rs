//! Matches uniforms across stages, and lays out and locates those of the default block.
//!
//! Each stage stores only the uniforms that it uses, so changing one leaves the other stages alone.

use vertigl_ir::shader::{Access, ImageType, PerStage};

use rustc_hash::{FxHashMap, FxHashSet};
use vertigl_caps::limits;

use super::declarations::{absorb, fields, identity, is_resource, label, same_precision, size_arrays};
use super::leaves::{leaves, name_bytes, root_name};
use super::unit::Unit;
use super::{Component, Location, Reflection, Resource, Result, Uniform, blocks, counters, stage_name};
use crate::budget;
use crate::hir::{Global, Packing};
use crate::lower::{Handle, Home};
use crate::types::Type;

/// A uniform, uniform block or storage block of the whole program.
pub struct Shared {
    pub global: Global,
    /// The units in which it is active, and its variable in each.
    pub users: Vec<(usize, usize)>,
}

impl Shared {
    /// Whether the API lists it. Of the blocks, only a packed one may be dropped: programs rely on
    /// querying the layout of the others.
    fn is_active(&self) -> bool {
        !self.users.is_empty()
            || self.global.block.as_ref().is_some_and(|block| block.packing != Packing::Packed)
    }
}

pub fn link(units: &mut [Unit], reflection: &mut Reflection) -> Result<()> {
    let shared = gather(units)?;
    let (block_uniforms, plain): (Vec<_>, Vec<_>) =
        shared.iter().partition(|shared| shared.global.block.is_some());
    let (counters, plain): (Vec<_>, Vec<_>) =
        plain.into_iter().partition(|shared| *shared.global.ty.innermost() == Type::Counter);
    check_member_names(&shared)?;
    check_name_bytes(&shared)?;
    units.iter().try_for_each(blocks::check_declared)?;
    let mut locations = Locations { table: Vec::new(), limit: limits::MAX_UNIFORM_LOCATIONS, first_gap: 0 };
    for global in plain.iter().map(|shared| &shared.global) {
        if let Some(first) = global.qualifiers.location {
            locations.reserve(first as usize, global.ty.total(&|_| 1), &global.name)?;
        }
    }
    for shared in plain.into_iter().filter(|shared| shared.is_active()) {
        place(shared, units, &mut locations, &mut reflection.uniforms)?;
    }
    reflection.locations = locations.table;
    block_uniforms
        .into_iter()
        .filter(|shared| shared.is_active())
        .try_for_each(|shared| blocks::link(shared, units, reflection))?;
    counters::link(&counters, units, reflection)
}

/// Reconciles the stages' declarations, and gives every stage the final types.
fn gather(units: &mut [Unit]) -> Result<Vec<Shared>> {
    let mut all: Vec<Shared> = Vec::new();
    let mut declarations = Vec::new();
    let mut indices = FxHashMap::default();
    for (unit_index, unit) in units.iter().enumerate() {
        for (index, variable) in unit.variables.iter().enumerate() {
            let global = &variable.global;
            if !is_resource(global) {
                continue;
            }
            let shared = *indices.entry(identity(global)).or_insert(all.len());
            if let Some(Shared { global: known, .. }) = all.get_mut(shared) {
                let precision_counts = unit.version.number >= 300 || known.usage.used && global.usage.used;
                if precision_counts && global.block.is_none() && !same_precision(known, global) {
                    fail!("uniform `{}` is declared with different precisions", global.name);
                }
                absorb(known, global)?;
                // Desktop OpenGL minds only where there is a matrix.
                if unit.version.es && !row_majors(known).eq(row_majors(global)) {
                    fail!("block `{}` is declared both row_major and column_major", label(global));
                }
            } else {
                all.push(Shared { global: global.clone(), users: Vec::new() });
            }
            all[shared].users.extend(variable.active.then_some((unit_index, index)));
            declarations.push((shared, unit_index, index));
        }
    }
    for Shared { global, .. } in &mut all {
        size_arrays(global)?;
        drop_unused_elements(global);
    }
    for (shared, unit, variable) in declarations {
        units[unit].variables[variable].global.ty = all[shared].global.ty.clone();
    }
    Ok(all)
}

fn row_majors(global: &Global) -> impl Iterator<Item = bool> {
    global.block.iter().flat_map(|block| &block.members).map(|member| member.qualifiers.row_major)
}

/// An array is active only as far as its last element used.
fn drop_unused_elements(global: &mut Global) {
    let pinned = global.block.is_some()
        || global.initialized
        || global.qualifiers.location.or(global.qualifiers.offset).is_some();
    if let (Type::Array(_, length), Some(highest)) = (&mut global.ty, global.usage.highest_index)
        && !pinned
        && !global.usage.whole
    {
        *length = highest + 1;
    }
}

/// The members of blocks without an instance name share one namespace with the other uniforms.
fn check_member_names(all: &[Shared]) -> Result<()> {
    let globals = all.iter().map(|shared| &shared.global);
    let mut names: FxHashSet<_> = globals.clone().filter(|g| g.block.is_none()).map(|g| &g.name).collect();
    for field in globals.filter(|global| global.name.is_empty()).flat_map(|global| fields(&global.ty)) {
        if !names.insert(&field.name) {
            fail!("uniform `{}` is not in the same block in every shader", field.name);
        }
    }
    Ok(())
}

/// Each element of an array of structures repeats the names of its fields, however long.
fn check_name_bytes(all: &[Shared]) -> Result<()> {
    let mut bytes = 0usize;
    for Shared { global, .. } in all.iter().filter(|shared| shared.is_active()) {
        // The blocks of an array share one list of members.
        let ty = if global.block.is_some() { &blocks::listed_type(global) } else { &global.ty };
        bytes = bytes.saturating_add(name_bytes(root_name(global).len(), ty));
        if bytes > budget::UNIFORM_NAME_BYTES {
            fail!("the names of the active uniforms have over {} bytes", budget::UNIFORM_NAME_BYTES);
        }
    }
    Ok(())
}

/// Stores an active uniform in each stage that uses it, and lists its leaves.
fn place(
    shared: &Shared,
    units: &mut [Unit],
    locations: &mut Locations,
    uniforms: &mut Vec<Uniform>,
) -> Result<()> {
    let global = &shared.global;
    let mut first_words = PerStage::default();
    for &(unit, variable) in &shared.users {
        let unit = &mut units[unit];
        let (word, words) = (unit.uniform_words.len(), global.ty.words());
        let count = |is_kind: fn(&Type) -> bool| global.ty.total(&|ty| usize::from(is_kind(ty)));
        let samplers = unit.sampler_units.len() + count(|ty| matches!(ty, Type::Sampler(_)));
        let images = unit.image_units.len() + count(|ty| matches!(ty, Type::Image(_)));
        for (needed, limit, what) in [
            (word + words, limits::MAX_VERTEX_UNIFORM_COMPONENTS, "uniform components"),
            (samplers, limits::MAX_TEXTURE_IMAGE_UNITS, "samplers"),
            (images, limits::MAX_VERTEX_IMAGE_UNIFORMS, "images"),
        ] {
            if needed > limit {
                fail!(
                    "with `{}`, the {} shader uses more than {limit} {what}",
                    global.name,
                    stage_name(unit.stage)
                );
            }
        }
        unit.uniform_words.extend(global.constant.iter().flatten());
        unit.uniform_words.resize(word + words, 0);
        unit.variables[variable].home = Home::Uniform { word, handle: unit.handles.len() };
        first_words[unit.stage] = Some(word);
    }

    let (mut explicit, mut binding) = (global.qualifiers.location, global.qualifiers.binding);
    for leaf in leaves(global) {
        let elements = leaf.resource.elements();
        let mut offsets = first_words.map(|word| word.map(|word| (word + leaf.word) as u32));
        if leaf.resource.ty.is_opaque() {
            for &(unit, variable) in &shared.users {
                let unit = &mut units[unit];
                offsets[unit.stage] = Some(add_handles(unit, variable, &leaf.resource, binding)?);
            }
            binding = binding.map(|first| first.saturating_add(elements as u32));
        }
        let location = match explicit {
            _ if global.built_in.is_some() => None,
            Some(first) => explicit.replace(first + elements as u32),
            None => Some(locations.allocate(elements, &global.name)?),
        };
        if let Some(first) = location {
            for (element, entry) in (0..).zip(&mut locations.table[first as usize..][..elements]) {
                *entry = Location::Element { uniform: uniforms.len() as u32, element };
            }
        }
        uniforms.push(Uniform { resource: leaf.resource, location, offsets, member: None });
    }
    Ok(())
}

/// Gives a stage the samplers or images of one leaf of a variable, and tells the first one's number.
fn add_handles(unit: &mut Unit, variable: usize, resource: &Resource, binding: Option<u32>) -> Result<u32> {
    let elements = resource.elements();
    let (ty, units, limit) = match resource.ty.component {
        Component::Image(image) => {
            let access = Access { writes: unit.may_store_to_image(variable) };
            let described = ImageType { target: image.target, kind: image.kind, access };
            unit.interface.images.extend(std::iter::repeat_n(described, elements));
            (Type::Image(image), &mut unit.image_units, limits::MAX_IMAGE_UNITS)
        }
        Component::Sampler(sampler) => {
            unit.interface.samplers.extend(std::iter::repeat_n(sampler, elements));
            (Type::Sampler(sampler), &mut unit.sampler_units, limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS)
        }
        _ => fail!("the counter `{}` is part of a structure", resource.name),
    };
    if binding.is_some_and(|first| first as usize + elements > limit) {
        fail!("the binding of `{}` goes beyond the {limit} units", resource.name);
    }
    let first = units.len();
    units.extend((0..elements as u32).map(|element| binding.map_or(0, |first| first + element)));
    unit.handles.extend((first..first + elements).map(|number| Handle { ty: ty.clone(), number }));
    Ok(first as u32)
}

struct Locations {
    table: Vec<Location>,
    limit: usize,
    /// No location below this one is free.
    first_gap: usize,
}

impl Locations {
    fn reserve(&mut self, first: usize, count: usize, name: &str) -> Result<()> {
        let end = first.saturating_add(count);
        if end > self.limit {
            fail!("uniform `{name}` does not fit in the {} uniform locations", self.limit);
        }
        self.table.resize(end.max(self.table.len()), Location::Unused);
        if self.table[first..end].iter().any(|&entry| entry != Location::Unused) {
            fail!("uniform `{name}` at location {first} overlaps another");
        }
        self.table[first..end].fill(Location::Inactive);
        Ok(())
    }

    fn allocate(&mut self, count: usize, name: &str) -> Result<u32> {
        let is_taken = |entry: &Location| *entry != Location::Unused;
        self.first_gap += self.table[self.first_gap..].iter().take_while(|entry| is_taken(entry)).count();
        let mut first = self.first_gap;
        while let Some(taken) = self.table[first..].iter().take(count).position(is_taken) {
            first += taken + 1;
        }
        self.reserve(first, count, name)?;
        Ok(first as u32)
    }
}
