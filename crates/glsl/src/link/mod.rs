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
mod declarations;
mod leaves;
mod locations;
mod reflection;
#[cfg(test)]
mod tests;
mod uniforms;
mod unit;
mod varyings;

use std::collections::BTreeMap;
use std::sync::Arc;
use vertigl_caps::{Caps, Feature};

pub use reflection::*;
use vertigl_ir::shader::{PerStage, Stage};

use crate::hir::Module;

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
    check_composition(modules, options.caps)?;
    let mut units = Vec::new();
    for stage in Stage::ALL {
        let modules: Vec<_> = modules.iter().filter(|module| module.stage == stage).cloned().collect();
        if !modules.is_empty() {
            units.push(Unit::merge(stage, modules)?);
        }
    }

    let mut reflection = Reflection::default();
    uniforms::link(&mut units, &mut reflection)?;
    for unit in &mut units {
        built_ins::link(unit)?;
        match unit.stage {
            Stage::Vertex => reflection.attributes = locations::attributes(unit, options)?,
            Stage::Fragment => reflection.outputs = locations::outputs(unit, options)?,
            _ => {}
        }
    }
    for consumer in 1..units.len() {
        let (earlier, later) = units.split_at_mut(consumer);
        built_ins::match_stages(&earlier[consumer - 1], &later[0])?;
        varyings::connect(&mut earlier[consumer - 1], &mut later[0])?;
    }
    let last_before_raster = units.iter_mut().rfind(|unit| unit.stage != Stage::Fragment);
    capture::link(last_before_raster, options, &mut reflection)?;

    boundary::list(&units, &mut reflection)?;

    let mut stages = PerStage::default();
    for unit in units {
        varyings::check_geometry_output(&unit)?;
        let stage = unit.stage;
        stages[stage] = Some(unit.finish()?);
    }
    Ok(Program { stages, reflection })
}

/// Checks that these stages and language versions can make one program.
fn check_composition(modules: &[Arc<Module>], caps: &Caps) -> Result<()> {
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
    if !has(Stage::Vertex) && (!caps.has(Feature::OptionalStages) || has(Stage::Geometry)) {
        fail!("the program needs a vertex shader");
    }
    if !has(Stage::Fragment) && !caps.has(Feature::OptionalStages) {
        fail!("the program needs a fragment shader");
    }
    Ok(())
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
