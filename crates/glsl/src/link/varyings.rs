//! Matches a stage's own inputs with the outputs of the stage before it.
//!
//! Varyings are numbered word by word, so there is nothing to pack, and an output that nothing reads
//! gets no number.

use vertigl_caps::limits;
use vertigl_ir::shader::{Input, Output, Stage, Varying};

use super::declarations::{label, same_shape, vertex_type};
use super::ports::{Port, Ports};
use super::unit::Unit;
use super::{Result, spirv, stage_name};
use crate::hir::{Global, Qualifiers};
use crate::lower::Home;
use crate::standalone::{Source, Standalone};
use crate::{Version, budget};

pub fn connect(
    (producer, outputs): (&mut Unit, &Ports),
    (consumer, inputs): (&mut Unit, &Ports),
) -> Result<()> {
    let (from, to) = (stage_name(producer.stage), stage_name(consumer.stage));
    let version =
        if producer.version.number > consumer.version.number { producer.version } else { consumer.version };
    let all_invariant = producer.is_all_invariant();
    let from_spirv = producer.modules[0].module.from_spirv;
    let mut unwritten = Vec::new();
    for input in &inputs.list {
        let name = input.name();
        let Some(output) = outputs.counterpart(input) else {
            if input.active && (input.slots.is_empty() || version.es) {
                fail!(
                    "the {to} shader reads `{name}`, which the {from} shader does not declare as an output"
                );
            }
            continue;
        };
        let matches = match from_spirv {
            true => spirv::check_match(output, input),
            false => check_match(output, input, version, all_invariant),
        };
        matches.map_err(|reason| format!("{from} shader output and {to} shader input `{name}` {reason}"))?;
        if !input.active {
            continue;
        }
        if !version.reaches(130, 100) && !output.global.usage.written {
            unwritten.push(input.variable);
            continue;
        }
        let mut sources = outputs.sources(input).collect::<Vec<_>>();
        sources.iter_mut().for_each(|source| {
            *source = source.filter(|(port, _)| producer.variables[port.variable].is_written())
        });
        feed(consumer, input, |word| {
            sources[word].map(|(port, word)| keep(producer, port.variable, word)).transpose()
        })?;
    }
    if let Some(needed) = first_needed(consumer, &unwritten)? {
        let name = label(&consumer.variables[needed].global);
        fail!("the {to} shader reads `{name}`, which the {from} shader does not write");
    }
    Ok(())
}

/// Gives an input its home. `source` is asked about each word that code names.
fn feed(
    unit: &mut Unit,
    input: &Port,
    mut source: impl FnMut(usize) -> Result<Option<Varying>>,
) -> Result<()> {
    let mut sources = Vec::new();
    for (ty, &Qualifiers { interpolation, sampling, .. }, is_used) in input.parts() {
        for _ in 0..ty.words() {
            let varying = if is_used { source(sources.len())? } else { None };
            let interpolation = interpolation.unwrap_or_default();
            unit.interface.inputs.extend(varying.map(|varying| Input { varying, interpolation, sampling }));
            sources.push(varying);
        }
    }
    unit.variables[input.variable].home = Home::Input(sources);
    Ok(())
}

/// Numbers the inputs of a separable program's first stage. A pipeline numbers them again.
pub fn number_inputs(unit: &mut Unit, inputs: &Ports) -> Result<()> {
    let (stage, mut counts) = (unit.stage, [0, 0]);
    for input in inputs.list.iter().filter(|input| input.active) {
        let patch = input.global.qualifiers.patch;
        feed(unit, input, |_| next_number(&mut counts[usize::from(patch)], patch, stage).map(Some))?;
    }
    Ok(())
}

/// Passes on every output that is written: to another program, or to a patch's other invocations.
pub fn keep_all(unit: &mut Unit, outputs: &Ports) -> Result<()> {
    for output in outputs.list.iter().filter(|output| output.active && output.global.usage.written) {
        let mut word = 0;
        for (ty, _, is_used) in output.parts() {
            let words = word..word + ty.words();
            word = words.end;
            words.filter(|_| is_used).try_for_each(|word| keep(unit, output.variable, word).map(drop))?;
        }
    }
    Ok(())
}

/// The first of these inputs that affects a result. Programs often name others in dead code.
fn first_needed(unit: &Unit, inputs: &[usize]) -> Result<Option<usize>> {
    const FIRST_MARKER: Varying = Varying(1 << 15);
    const MARKERS: usize = 1 << 15;
    if inputs.is_empty() {
        return Ok(None);
    }
    let mut shader = unit.shader()?;
    for (number, &input) in inputs.iter().take(MARKERS).enumerate() {
        let global = &mut shader.code.globals[input];
        global.home = Home::Input(vec![Some(FIRST_MARKER.plus(number)); global.ty.words()]);
    }
    Ok(Standalone::new(&shader).needed().find_map(|source| match source {
        Source::Input { varying, .. } => Some(inputs[varying.within(FIRST_MARKER, MARKERS)?]),
        _ => None,
    }))
}

/// An error completes a sentence about the pair.
pub fn check_match(output: &Port, input: &Port, version: Version, all_invariant: bool) -> Result<()> {
    let compares_names = version.reaches(Version::NEVER, 310);
    if !same_shape(&output.ty, &input.ty, compares_names) {
        if output.global.block.is_some() {
            fail!("differ in their members or array size");
        }
        fail!("have the types {} and {}", output.ty, input.ty);
    }
    if !output.slots.is_empty() && !input.slots.is_empty() && output.slots != input.slots {
        fail!("differ in their locations or components");
    }
    let qualifiers = |global: &Global| match &global.block {
        Some(block) => block.members.iter().map(|member| member.qualifiers).collect(),
        None => vec![global.qualifiers],
    };
    for (written, read) in qualifiers(&output.global).iter().zip(qualifiers(&input.global)) {
        let same_interpolation =
            written.interpolation.unwrap_or_default() == read.interpolation.unwrap_or_default();
        if !same_interpolation && !version.reaches(440, Version::NEVER) {
            fail!("differ in their interpolation qualifiers");
        }
        if written.invariant != read.invariant && !all_invariant && !version.reaches(420, 300) {
            fail!("must both be invariant, or neither");
        }
    }
    if output.global.qualifiers.patch != input.global.qualifiers.patch {
        fail!("must both be `patch`, or neither");
    }
    Ok(())
}

fn next_number(count: &mut usize, patch: bool, stage: Stage) -> Result<Varying> {
    let (first, limit) = match patch {
        true => (Varying::PATCH, limits::MAX_TESS_PATCH_COMPONENTS),
        false => (Varying::GENERIC, limits::MAX_VERTEX_OUTPUT_COMPONENTS),
    };
    if *count == limit {
        fail!("the {} shader passes more than {limit} components", stage_name(stage));
    }
    *count += 1;
    Ok(first.plus(*count - 1))
}

/// Makes the stage pass on one word of an output, and tells its number.
pub fn keep(unit: &mut Unit, variable: usize, word: usize) -> Result<Varying> {
    let variable = &mut unit.variables[variable];
    if matches!(variable.home, Home::Private) {
        let words = vertex_type(&variable.global, unit.stage).words();
        if words > budget::OUTPUT_WORDS {
            fail!("the output `{}` has over {} components", label(&variable.global), budget::OUTPUT_WORDS)
        }
        variable.home = Home::of_outputs(unit.stage, vec![None; words]);
    }
    if let Some(varying) = variable.home.output(word) {
        return Ok(varying);
    }
    let patch = variable.global.qualifiers.patch;
    let count = if patch { &mut unit.patch_outputs } else { &mut unit.generic_outputs };
    let varying = next_number(count, patch, unit.stage)?;
    match &mut variable.home {
        Home::Output(words) => words[word] = Some(Output::Varying(varying)),
        Home::PatchOutput(words) => words[word] = Some(varying),
        _ => {}
    }
    Ok(varying)
}

pub fn check_geometry_output(unit: &Unit) -> Result<()> {
    let total = unit.interface.geometry.map_or(0, |geometry| geometry.max_vertices * unit.generic_outputs);
    let limit = limits::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS;
    if total > limit {
        fail!("the geometry shader may emit {total} components, and the limit is {limit}");
    }
    Ok(())
}
