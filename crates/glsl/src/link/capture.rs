//! Finds the varyings that transform feedback is to record.

use vertigl_caps::limits;
use vertigl_ir::shader::Varying;

use super::leaves::resource_named;
use super::unit::Unit;
use super::{CapturedVariable, LinkOptions, Reflection, Result, built_ins, stage_name, varyings};
use crate::hir::{BuiltIn, Storage};

/// `unit` is the last stage before rasterization.
pub fn link(unit: Option<&mut Unit>, options: &LinkOptions, reflection: &mut Reflection) -> Result<()> {
    let (names, separate) = (&options.bindings.captured, options.bindings.separate_buffers);
    if names.is_empty() {
        return Ok(());
    }
    let Some(unit) = unit else { fail!("transform feedback needs a vertex or geometry shader") };
    let most = limits::MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS;
    if separate && names.len() > most {
        fail!("transform feedback can record at most {most} varyings separately");
    }
    let limit = if separate {
        limits::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS
    } else {
        limits::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS
    };
    let layout = &mut reflection.capture;
    for name in names {
        let Some((variable, first_word, captured)) = find(unit, name) else {
            fail!(
                "transform feedback names `{name}`, which is no output of the {} shader",
                stage_name(unit.stage)
            );
        };
        let words = captured.elements * captured.ty.map_or(1, |ty| ty.words());
        if separate || layout.buffers.is_empty() {
            layout.buffers.push(super::CaptureBuffer { binding: layout.buffers.len(), ..Default::default() });
        }
        let buffer = layout.buffers.len() - 1;
        let earlier = layout.buffers[buffer].words.len();
        if earlier + words > limit {
            fail!(
                "with `{name}`, transform feedback would record more than {limit} components in one buffer"
            );
        }
        for word in first_word..first_word + words {
            let varying = keep(unit, variable, word)?;
            if layout.buffers.iter().any(|buffer| buffer.words.contains(&Some(varying))) {
                fail!("transform feedback names `{name}` more than once");
            }
            layout.buffers[buffer].words.push(Some(varying));
        }
        reflection.captured.push(captured);
    }
    Ok(())
}

/// The variable that `name` is a part of, and that part's first word.
fn find(unit: &Unit, name: &str) -> Option<(usize, usize, CapturedVariable)> {
    let globals = unit.variables.iter().map(|variable| &variable.global).enumerate();
    globals.filter(|(_, global)| global.storage == Storage::Out).find_map(|(index, global)| {
        let (resource, word) = resource_named(global, name)?;
        let (ty, element) = (resource.ty, resource.element_named(name)?);
        let elements = if name == resource.name { resource.elements() } else { 1 };
        Some((
            index,
            word + element * ty.words(),
            CapturedVariable { name: name.into(), ty: Some(ty), elements, place: None },
        ))
    })
}

fn keep(unit: &mut Unit, variable: usize, word: usize) -> Result<Varying> {
    let output = &mut unit.variables[variable];
    let Some(BuiltIn::Varying(first)) = output.global.built_in else {
        return varyings::keep(unit, variable, word);
    };
    output.home = built_ins::output_home(first, output.global.ty.words());
    Ok(first.plus(word))
}
