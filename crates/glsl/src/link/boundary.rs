//! Lists what enters and leaves a program other than attributes and the fragment outputs that it declares:
//! built-in results, and the varyings of a program that lacks a vertex or a fragment shader.

use vertigl_ir::shader::Stage;

use super::declarations::{fields, vertex_type};
use super::leaves::{field_path, leaves_of, name_bytes, root_name};
use super::ports::Ports;
use super::unit::Unit;
use super::{Component, Reflection, Result, StageVariable};
use crate::budget;
use crate::hir::{BuiltIn, Global, Storage};

/// `ports` are the inputs and outputs of each unit.
pub fn list(units: &[Unit], ports: &[[Ports; 2]], reflection: &mut Reflection) -> Result<()> {
    let mut stages = units.iter().zip(ports);
    if let Some((first, [inputs, _])) = stages.clone().next().filter(|(unit, _)| unit.stage != Stage::Vertex)
    {
        reflection.other_inputs = variables(first, inputs, |global| global.storage == Storage::In)?;
    }
    if let Some((last, [_, outputs])) = stages.next_back() {
        let is_unlisted = |global: &Global| last.stage != Stage::Fragment || global.built_in.is_some();
        reflection.other_outputs =
            variables(last, outputs, |global| global.storage == Storage::Out && is_unlisted(global))?;
    }
    Ok(())
}

fn variables(unit: &Unit, ports: &Ports, is_wanted: impl Fn(&Global) -> bool) -> Result<Vec<StageVariable>> {
    let (mut found, mut bytes) = (Vec::new(), 0usize);
    for (index, variable) in
        unit.variables.iter().enumerate().filter(|(_, v)| v.active && is_wanted(&v.global))
    {
        let global = &variable.global;
        // The blocks of an array share one list of members.
        let ty = if global.block.is_some() { global.ty.innermost() } else { &global.ty };
        bytes = bytes.saturating_add(name_bytes(root_name(global).len(), ty));
        if bytes > budget::UNIFORM_NAME_BYTES {
            fail!("the names of the program's varyings have over {} bytes", budget::UNIFORM_NAME_BYTES);
        }
        let slots = ports
            .list
            .binary_search_by_key(&index, |port| port.variable)
            .map_or(&[][..], |at| &ports.list[at].slots);
        let vertex_words = vertex_type(global, unit.stage).words().max(1);
        let patch = global.qualifiers.patch
            || matches!(global.built_in, Some(BuiltIn::Varying(first)) if first.is_per_patch());
        for leaf in leaves_of(root_name(global), ty)
            .into_iter()
            .filter(|leaf| !is_unused_built_in(global, &leaf.resource.name))
        {
            let (slot, ty) = (slots.get(leaf.word % vertex_words), leaf.resource.ty);
            let column_locations = if ty.component == Component::Double && ty.rows > 2 { 2 } else { 1 };
            found.push(StageVariable {
                resource: leaf.resource,
                location: slot.map(|slot| slot.location),
                component: slot.map_or(0, |slot| slot.component),
                element_locations: u32::from(ty.columns) * column_locations,
                patch,
            });
        }
    }
    Ok(found)
}

/// Of `gl_in` and `gl_out`, only the members that code names are active.
fn is_unused_built_in(global: &Global, name: &str) -> bool {
    let mut members = global.block.iter().flat_map(|block| fields(&global.ty).iter().zip(&block.members));
    global.built_in.is_some()
        && members
            .any(|(field, member)| !member.usage.used && field_path(root_name(global), &field.name) == name)
}
