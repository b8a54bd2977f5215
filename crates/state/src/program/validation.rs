//! Whether a set of stages can run (OpenGL 4.6 and OpenGL ES 3.2, section 11.1.3.11).
//!
//! The combined limits need no check: each is the sum of those of the stages, which linking enforces.

use std::sync::Arc;

use vertigl_caps::{Caps, limits};
use vertigl_gl as gl;
use vertigl_glsl::link::{Component, DataType, stage_name};
use vertigl_ir::shader::{PerStage, SamplerType, Stage};

use super::objects::InUse;
use super::stage::{LinkedStage, Stages};
use crate::{Result, ensure, invalid_operation};

type StagePrograms = PerStage<Option<InUse>>;

/// What validation leaves in an info log.
pub(super) fn log_of(outcome: Result) -> String {
    outcome.err().map(|error| format!("error: {}\n", error.reason())).unwrap_or_default()
}

/// Checks the stages of one program.
pub(super) fn check_program(caps: &Caps, stages: &Stages, separable: bool) -> Result {
    // Linking any other has made sure of this.
    if separable {
        check_completeness(caps, |stage| stages[stage].is_some())?;
    }
    check_samplers(stages.iter().flatten())
}

pub(super) fn check_pipeline(caps: &Caps, programs: &StagePrograms) -> Result {
    ensure!(programs.iter().any(Option::is_some), INVALID_OPERATION, "the program pipeline is empty");
    for program in programs.iter().flatten() {
        check_separable(program)?;
        check_whole(program, programs)?;
    }
    check_completeness(caps, |stage| graphics_stages(programs).any(|(own, ..)| own == stage))?;
    if caps.api().is_embedded() {
        for [(earlier, producer), (later, consumer)] in program_boundaries(programs) {
            consumer.check_exact_match(producer).map_err(|reason| {
                let (earlier, later) = (stage_name(earlier), stage_name(later));
                invalid_operation!("the {later} shader does not match the {earlier} shader: {reason}")
            })?;
        }
    }
    check_samplers(graphics_stages(programs).map(|(.., linked)| linked))?;
    let compute = programs[Stage::Compute].iter();
    check_samplers(compute.flat_map(|program| &program.executable.stages[Stage::Compute]))
}

pub(super) fn check_separable(program: &InUse) -> Result {
    ensure!(
        program.separable,
        INVALID_OPERATION,
        "program {} has been linked again without GL_PROGRAM_SEPARABLE",
        program.name
    );
    Ok(())
}

/// Linking has joined a program's stages, so all must run, with none of another's between them.
fn check_whole(program: &InUse, programs: &StagePrograms) -> Result {
    let name = program.name;
    let own = || Stage::ALL.into_iter().filter(|&stage| program.has(stage));
    for stage in own() {
        ensure!(
            programs[stage].as_ref().is_some_and(|used| used.name == name),
            INVALID_OPERATION,
            "the pipeline uses program {name}, but not its {} shader",
            stage_name(stage)
        );
    }
    let span = own().next()..own().next_back();
    match graphics_stages(programs)
        .find(|(stage, other, _)| other.name != name && span.contains(&Some(*stage)))
    {
        Some((_, other, _)) => {
            Err(invalid_operation!("program {} runs between two stages of program {name}", other.name))
        }
        None => Ok(()),
    }
}

fn check_completeness(caps: &Caps, has: impl Fn(Stage) -> bool) -> Result {
    for stage in Stage::ALL.into_iter().filter(|stage| stage.reads_primitives()) {
        ensure!(
            has(Stage::Vertex) || !has(stage),
            INVALID_OPERATION,
            "there is a {} shader, but no vertex shader",
            stage_name(stage)
        );
    }
    ensure!(
        !caps.api().is_embedded() || has(Stage::TessControl) == has(Stage::TessEvaluation),
        INVALID_OPERATION,
        "there is only one of the two tessellation shaders"
    );
    Ok(())
}

fn graphics_stages(
    programs: &StagePrograms,
) -> impl Iterator<Item = (Stage, &InUse, &Arc<LinkedStage>)> + Clone {
    Stage::ALL.into_iter().filter(|&stage| stage != Stage::Compute).filter_map(|stage| {
        let program = programs[stage].as_ref()?;
        Some((stage, program, program.executable.stages[stage].as_ref()?))
    })
}

/// Each pair of a producer and its consumer that come from different programs.
pub(super) fn program_boundaries(
    programs: &StagePrograms,
) -> impl Iterator<Item = [(Stage, &LinkedStage); 2]> {
    let pairs = graphics_stages(programs).zip(graphics_stages(programs).skip(1));
    pairs
        .filter(|((_, producer, _), (_, consumer, _))| {
            !Arc::ptr_eq(&producer.executable, &consumer.executable)
        })
        .map(|((earlier, _, producer), (later, _, consumer))| [(earlier, &**producer), (later, &**consumer)])
}

/// Samplers of different types must not share a texture unit (OpenGL 4.6, section 7.11). Those that only
/// dead code names do not count.
pub(super) fn check_samplers<'a>(stages: impl Iterator<Item = &'a Arc<LinkedStage>> + Clone) -> Result {
    check_samplers_among(stages.clone(), |_, _| true)
        .or_else(|_| check_samplers_among(stages, LinkedStage::needs_sampler))
}

fn check_samplers_among<'a>(
    stages: impl Iterator<Item = &'a Arc<LinkedStage>>,
    counts: impl Fn(&LinkedStage, usize) -> bool,
) -> Result {
    let mut types = [None; limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS];
    for stage in stages {
        let samplers = stage.sampler_units().zip(&stage.shader.interface().samplers).enumerate();
        for (_, (unit, &sampler)) in samplers.filter(|&(number, _)| counts(stage, number)) {
            let first = *types[unit].get_or_insert(sampler);
            ensure!(
                first.target == sampler.target,
                INVALID_OPERATION,
                "texture unit {unit} is used by samplers of both type {} and type {}",
                sampler_name(first),
                sampler_name(sampler)
            );
        }
    }
    Ok(())
}

fn sampler_name(sampler: SamplerType) -> impl std::fmt::Display {
    gl::name(DataType { component: Component::Sampler(sampler), columns: 1, rows: 1 }.gl_enum())
}
