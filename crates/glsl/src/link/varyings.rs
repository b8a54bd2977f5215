//! Matches a stage's own inputs with the outputs of the stage before it.
//!
//! Varyings are numbered word by word, so there is nothing to pack, and an output that nothing reads
//! gets no number.

use rustc_hash::FxHashMap;
use vertigl_caps::limits;
use vertigl_ir::shader::{Input, Output, Stage, Varying};

use super::declarations::{fields, identity, label, same_shape};
use super::unit::Unit;
use super::{Result, stage_name};
use crate::hir::{Global, Qualifiers, Storage};
use crate::lower::Home;
use crate::standalone::{Source, Standalone};
use crate::types::Type;
use crate::{Version, budget};

pub fn connect(producer: &mut Unit, consumer: &mut Unit) -> Result<()> {
    let (from, to) = (stage_name(producer.stage), stage_name(consumer.stage));
    let version =
        if producer.version.number > consumer.version.number { producer.version } else { consumer.version };
    let all_invariant = producer.is_all_invariant();
    let matches = match_by_location_or_name(producer, consumer);
    let mut unwritten = Vec::new();
    let pairs = consumer.variables.iter_mut().zip(matches).enumerate();
    for (index, (input, output)) in pairs.filter(|(_, (input, _))| input.is_user(Storage::In)) {
        let name = label(&input.global);
        let Some(output) = output else {
            if input.active && input.global.qualifiers.location.is_none() {
                fail!(
                    "the {to} shader reads `{name}`, which the {from} shader does not declare as an output"
                );
            }
            continue;
        };
        let ty = match &input.global.ty {
            Type::Array(vertex, _) if consumer.stage == Stage::Geometry => vertex,
            ty => ty,
        };
        check_match(&producer.variables[output].global, &input.global, ty, version, all_invariant)
            .map_err(|reason| format!("{from} shader output and {to} shader input `{name}` {reason}"))?;
        if !input.active {
            continue;
        }
        if !producer.variables[output].is_written() {
            if !version.reaches(130, 100) && !producer.variables[output].global.usage.written {
                unwritten.push(index);
            }
            continue;
        }
        let mut sources = Vec::new();
        for (words, qualifiers) in parts(&input.global, ty) {
            let Some(Qualifiers { interpolation, sampling, .. }) = qualifiers else {
                sources.resize(sources.len() + words, None);
                continue;
            };
            for _ in 0..words {
                let varying = keep(producer, output, sources.len())?;
                let interpolation = interpolation.unwrap_or_default();
                consumer.interface.inputs.push(Input { varying, interpolation, sampling });
                sources.push(Some(varying));
            }
        }
        input.home = Home::Input(sources);
    }
    if let Some(needed) = first_needed(consumer, &unwritten)? {
        let name = label(&consumer.variables[needed].global);
        fail!("the {to} shader reads `{name}`, which the {from} shader does not write");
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

/// For each of the consumer's variables, the producer's output that would feed it.
fn match_by_location_or_name(producer: &Unit, consumer: &Unit) -> Vec<Option<usize>> {
    fn key(global: &Global) -> (bool, &str) {
        (identity(global).0.is_some(), label(global))
    }
    let (mut by_name, mut by_location) = (FxHashMap::default(), FxHashMap::default());
    for (index, output) in producer.variables.iter().enumerate().filter(|(_, v)| v.is_user(Storage::Out)) {
        by_name.insert(key(&output.global), index);
        by_location.extend(output.global.qualifiers.location.map(|location| (location, index)));
    }
    let find = |input: &Global| {
        let located = input.qualifiers.location.and_then(|location| by_location.get(&location));
        located.or(by_name.get(&key(input))).copied()
    };
    consumer.variables.iter().map(|input| find(&input.global)).collect()
}

/// `ty` is the input's type for one vertex. An error completes a sentence about the pair.
fn check_match(
    output: &Global,
    input: &Global,
    ty: &Type,
    version: Version,
    all_invariant: bool,
) -> Result<()> {
    if !same_shape(&output.ty, ty, false) {
        if output.block.is_some() {
            fail!("differ in their members or array size");
        }
        fail!("have the types {} and {ty}", output.ty);
    }
    let qualifiers = |global: &Global| match &global.block {
        Some(block) => block.members.iter().map(|member| member.qualifiers).collect(),
        None => vec![global.qualifiers],
    };
    for (written, read) in qualifiers(output).iter().zip(qualifiers(input)) {
        let same_interpolation =
            written.interpolation.unwrap_or_default() == read.interpolation.unwrap_or_default();
        if !same_interpolation && !version.reaches(440, Version::NEVER) {
            fail!("differ in their interpolation qualifiers");
        }
        if written.invariant != read.invariant && !all_invariant && !version.reaches(420, 300) {
            fail!("must both be invariant, or neither");
        }
    }
    Ok(())
}

/// Divides an input into runs of words, each with its qualifiers if the shader reads it.
fn parts(input: &Global, ty: &Type) -> Vec<(usize, Option<Qualifiers>)> {
    let Some(block) = &input.block else { return vec![(ty.words(), Some(input.qualifiers))] };
    let members = fields(ty).iter().zip(&block.members);
    let members =
        members.map(|(field, member)| (field.ty.words(), member.usage.used.then_some(member.qualifiers)));
    let instances = ty.words() / ty.innermost().words().max(1);
    members.cycle().take(instances * block.members.len()).collect()
}

/// Makes the stage pass on one word of an output, and tells its number.
pub fn keep(unit: &mut Unit, variable: usize, word: usize) -> Result<Varying> {
    let variable = &mut unit.variables[variable];
    let mut words = match std::mem::replace(&mut variable.home, Home::Private) {
        Home::Output(words) => words,
        _ if variable.global.ty.words() > budget::OUTPUT_WORDS => {
            fail!("the output `{}` has over {} components", label(&variable.global), budget::OUTPUT_WORDS)
        }
        _ => vec![None; variable.global.ty.words()],
    };
    let varying = match words[word] {
        Some(Output::Varying(varying)) => varying,
        _ if unit.generic_outputs == limits::MAX_VERTEX_OUTPUT_COMPONENTS => {
            fail!(
                "the {} shader passes on more than {} components",
                stage_name(unit.stage),
                unit.generic_outputs
            )
        }
        _ => {
            unit.generic_outputs += 1;
            Varying::GENERIC.plus(unit.generic_outputs - 1)
        }
    };
    words[word] = Some(Output::Varying(varying));
    variable.home = Home::Output(words);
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
