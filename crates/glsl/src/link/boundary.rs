//! Lists what enters and leaves a program other than attributes and the fragment outputs that it declares:
//! built-in results, and the varyings of a program that lacks a vertex or a fragment shader.

use vertigl_ir::shader::Stage;

use super::leaves::{leaves, name_bytes, root_name};
use super::unit::{Unit, Variable};
use super::{Reflection, Result, StageVariable};
use crate::budget;
use crate::hir::{Global, Storage};

pub fn list(units: &[Unit], reflection: &mut Reflection) -> Result<()> {
    if let Some(first) = units.first().filter(|unit| unit.stage != Stage::Vertex) {
        reflection.other_inputs = resources(first, |global| global.storage == Storage::In)?;
    }
    if let Some(last) = units.last() {
        let is_unlisted = |global: &Global| last.stage != Stage::Fragment || global.built_in.is_some();
        reflection.other_outputs =
            resources(last, |global| global.storage == Storage::Out && is_unlisted(global))?;
    }
    Ok(())
}

fn resources(unit: &Unit, is_wanted: impl Fn(&Global) -> bool) -> Result<Vec<StageVariable>> {
    let (mut found, mut bytes) = (Vec::new(), 0usize);
    for Variable { global, .. } in
        unit.variables.iter().filter(|variable| variable.active && is_wanted(&variable.global))
    {
        // The blocks of an array share one list of members.
        let ty = if global.block.is_some() { global.ty.innermost() } else { &global.ty };
        bytes = bytes.saturating_add(name_bytes(root_name(global).len(), ty));
        if bytes > budget::UNIFORM_NAME_BYTES {
            fail!("the names of the program's varyings have over {} bytes", budget::UNIFORM_NAME_BYTES);
        }
        found.extend(leaves(&Global { ty: ty.clone(), ..global.clone() }).into_iter().map(|leaf| {
            StageVariable {
                resource: leaf.resource,
                location: None,
                component: 0,
                element_locations: 1,
                patch: false,
            }
        }));
    }
    Ok(found)
}
