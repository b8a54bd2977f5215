//! What differs in a program whose shaders were translated from SPIR-V.

use std::sync::Arc;

use super::ports::{Port, numeric_kind};
use super::{Reflection, Result, stage_name};
use crate::hir::Module;

/// Tells whether the program is of SPIR-V (OpenGL 4.6, section 7.3).
pub fn check_composition(modules: &[Arc<Module>]) -> Result<bool> {
    if !modules.iter().any(|module| module.from_spirv) {
        return Ok(false);
    }
    for (index, module) in modules.iter().enumerate() {
        if !module.from_spirv {
            fail!("a SPIR-V shader cannot be linked with a GLSL shader");
        }
        if modules[..index].iter().any(|earlier| earlier.stage == module.stage) {
            fail!("the program has more than one SPIR-V {} shader", stage_name(module.stage));
        }
    }
    Ok(true)
}

/// Locations alone decide which words meet. An output may be wider than its input (OpenGL 4.6, section
/// 7.4.2), and compilers of other languages group the same words differently in each stage.
pub fn check_match(output: &Port, input: &Port) -> Result<()> {
    let kind = |port: &Port| port.ty.innermost().basic().map(|basic| numeric_kind(basic.kind));
    if kind(output).zip(kind(input)).is_some_and(|(written, read)| written != read) {
        fail!("have the types {} and {}", output.ty, input.ty);
    }
    Ok(())
}

/// The names were made up to match the stages, and the API shows none (OpenGL 4.6, section 7.3.1.1).
pub fn remove_names(reflection: &mut Reflection) {
    let Reflection { attributes, outputs, other_inputs, other_outputs, uniforms, buffer_variables, .. } =
        reflection;
    let resources = (attributes.iter_mut().map(|attribute| &mut attribute.resource))
        .chain(outputs.iter_mut().map(|output| &mut output.resource))
        .chain(other_inputs.iter_mut().chain(other_outputs).map(|variable| &mut variable.resource))
        .chain(uniforms.iter_mut().map(|uniform| &mut uniform.resource))
        .chain(buffer_variables.iter_mut().map(|variable| &mut variable.resource));
    resources.for_each(|resource| resource.name.clear());
    reflection.blocks.iter_mut().chain(&mut reflection.storage_blocks).for_each(|block| block.name.clear());
    reflection.captured.iter_mut().for_each(|variable| variable.name.clear());
}
