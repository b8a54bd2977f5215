//! The linker: from compiled modules to a shader for each stage, and their reflection.
//!
//! Each stage's modules are first merged into a [`unit::Unit`]. The passes that follow check one kind
//! of interface each, and give its variables a home. A variable is active if `main` can reach code
//! that names it; the others take no storage.

/// Returns a link error.
macro_rules! fail {
    ($($message:tt)*) => {
        return Err(format!($($message)*))
    };
}

mod blocks;
mod boundary;
mod built_ins;
mod capture;
mod counters;
mod declarations;
mod layout;
mod leaves;
mod locations;
mod ports;
mod reach;
mod reflection;
mod separable;
mod spirv;
mod stage_layout;
mod subroutines;
#[cfg(test)]
mod tests;
mod uniforms;
mod unit;
mod varyings;

use std::collections::BTreeMap;
use std::sync::Arc;
use vertigl_caps::{Caps, Feature};

pub use capture::gap_named;
pub(crate) use layout::Laid;
pub use reflection::*;
pub use separable::Boundary;
use vertigl_ir::shader::{PerStage, Stage};

use crate::hir::{Module, Storage};

use ports::Ports;
use unit::Unit;

type Result<T> = std::result::Result<T, String>;

/// What the API has been told about a program before it is linked.
#[derive(Clone, Debug, Default)]
pub struct Bindings {
    pub attributes: BTreeMap<String, u32>,
    /// A location and an index for each.
    pub outputs: BTreeMap<String, (u32, u32)>,
    /// The varyings that transform feedback records.
    pub captured: Vec<String>,
    /// Each of them goes to a buffer of its own.
    pub separate_buffers: bool,
    /// `GL_PROGRAM_SEPARABLE`.
    pub separable: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct LinkOptions<'a> {
    pub caps: &'a Caps,
    pub bindings: &'a Bindings,
}

/// Links the modules of all stages. An error is a line for the program's log.
pub fn link(modules: &[Arc<Module>], options: &LinkOptions) -> Result<Program> {
    link_stages(modules, options).map_err(|reason| format!("error: {reason}\n"))
}

fn link_stages(modules: &[Arc<Module>], options: &LinkOptions) -> Result<Program> {
    let from_spirv = spirv::check_composition(modules)?;
    check_composition(modules, options)?;
    let (mut units, mut reflection) = (Vec::new(), Reflection::default());
    for stage in Stage::ALL {
        let mut modules: Vec<_> = modules.iter().filter(|module| module.stage == stage).cloned().collect();
        if !modules.is_empty() {
            let subroutines = subroutines::Functions::collect(&modules)?;
            modules.extend(subroutines.dispatchers(&modules)?);
            let mut unit = Unit::merge(stage, modules)?;
            reflection.subroutines[stage] = subroutines.link(&mut unit)?;
            units.push(unit);
        }
    }

    uniforms::link(&mut units, &mut reflection)?;
    built_ins::check_position(&units)?;
    let mut ports = Vec::new();
    for unit in &mut units {
        built_ins::link(unit)?;
        match unit.stage {
            Stage::Vertex => reflection.attributes = locations::attributes(unit, options)?,
            Stage::Fragment => reflection.outputs = locations::outputs(unit, options)?,
            Stage::Compute => blocks::link_shared(unit)?,
            _ => {}
        }
        capture::check(unit)?;
        ports.push([Ports::new(unit, Storage::In)?, Ports::new(unit, Storage::Out)?]);
    }
    connect_stages(&mut units, &ports, options.bindings.separable)?;
    let last_before_raster = units.iter_mut().rfind(|unit| unit.stage < Stage::Fragment);
    capture::link(last_before_raster, options, &mut reflection)?;
    boundary::list(&units, &ports, &mut reflection)?;
    if from_spirv {
        spirv::remove_names(&mut reflection);
    }

    let mut stages = PerStage::default();
    for (unit, ports) in units.into_iter().zip(ports) {
        varyings::check_geometry_output(&unit)?;
        let stage = unit.stage;
        stages[stage] = Some(unit.finish(ports)?);
    }
    Ok(Program { stages, reflection })
}

/// `ports` are the inputs and outputs of each unit.
fn connect_stages(units: &mut [Unit], ports: &[[Ports; 2]], separable: bool) -> Result<()> {
    for (index, [inputs, outputs]) in ports.iter().enumerate() {
        let (earlier, later) = units.split_at_mut(index);
        let unit = &mut later[0];
        if let Some(producer) = earlier.last_mut() {
            built_ins::match_stages(producer, unit)?;
            if separable {
                built_ins::require_redeclarations(producer, unit)?;
            }
            varyings::connect((producer, &ports[index - 1][1]), (unit, inputs))?;
        } else if separable {
            varyings::number_inputs(unit, inputs)?;
        }
        if unit.stage == Stage::TessControl || separable && index + 1 == ports.len() {
            varyings::keep_all(unit, outputs)?;
        }
    }
    Ok(())
}

/// Checks that these stages and language versions can make one program.
fn check_composition(modules: &[Arc<Module>], options: &LinkOptions) -> Result<()> {
    let caps = options.caps;
    let Some(first) = modules.first() else {
        // The compatibility profile takes this for a program that leaves every stage fixed.
        return if caps.has(Feature::FixedFunction) { Ok(()) } else { Err("no shader is attached".into()) };
    };
    let clash = modules
        .iter()
        .map(|module| module.version)
        .find(|&version| (version.es || first.version.es) && version != first.version);
    if let Some(version) = clash {
        fail!("{} cannot be linked with {version}", first.version);
    }
    let has = |stage| modules.iter().any(|module| module.stage == stage);
    if has(Stage::Compute) && modules.iter().any(|module| module.stage != Stage::Compute) {
        fail!("a compute shader cannot be linked with other stages");
    }
    if has(Stage::Compute) || options.bindings.separable {
        return Ok(());
    }
    let all_required = !caps.has(Feature::OptionalStages);
    let is_needed = |stage| match stage {
        Stage::Vertex => all_required || modules.iter().any(|module| module.stage.reads_primitives()),
        Stage::TessControl => all_required && has(Stage::TessEvaluation),
        Stage::TessEvaluation => has(Stage::TessControl),
        Stage::Fragment => all_required,
        Stage::Geometry | Stage::Compute => false,
    };
    match Stage::ALL.into_iter().find(|&stage| is_needed(stage) && !has(stage)) {
        Some(missing) => fail!("the program needs a {} shader", stage_name(missing)),
        None => Ok(()),
    }
}

/// A stage's name in messages.
pub const fn stage_name(stage: Stage) -> &'static str {
    match stage {
        Stage::Vertex => "vertex",
        Stage::TessControl => "tessellation control",
        Stage::TessEvaluation => "tessellation evaluation",
        Stage::Compute => "compute",
        Stage::Geometry => "geometry",
        Stage::Fragment => "fragment",
    }
}
