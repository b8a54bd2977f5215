//! Gives the built-in inputs and outputs their fixed homes, and checks the rules that span shaders.

use std::collections::BTreeSet;

use vertigl_caps::limits;
use vertigl_ir::shader::{Input, Interpolation, Output, Stage, SystemValue, Varying};

use super::declarations::fields;
use super::unit::{Unit, Variable};
use super::{Result, stage_name};
use crate::hir::{BuiltIn, Global, Qualifiers, Storage};
use crate::lower::Home;

const FRAG_COORD: BuiltIn = BuiltIn::System(SystemValue::FragCoord(0));

pub fn link(unit: &mut Unit) -> Result<()> {
    check_writes(unit)?;
    if unit.stage == Stage::Fragment {
        apply_frag_coord_layout(unit)?;
        check_depth_layout(unit)?;
    } else {
        per_vertex_outputs(unit)?;
    }
    check_distances(unit)?;
    let (stage, interface) = (unit.stage, &mut unit.interface);
    for variable in unit.variables.iter_mut().filter(|variable| variable.active) {
        let global = &variable.global;
        let Some(built_in) = global.built_in else { continue };
        if global.storage == Storage::Out && !global.usage.written {
            continue;
        }
        let words = global.ty.words();
        variable.home = match built_in {
            BuiltIn::State => continue,
            BuiltIn::BoundingBox => Home::PatchOutput(vec![None; words]),
            BuiltIn::SampleMask => Home::Output(vec![Some(Output::SampleMask)]),
            BuiltIn::Attribute(slot) => {
                interface.attributes |= 1 << slot;
                Home::Attribute { slot, component: 0 }
            }
            BuiltIn::System(value) => {
                if !interface.system_values.contains(&value) {
                    interface.system_values.extend((0..words as u8).map(|at| value.component(at)));
                }
                Home::System(value)
            }
            BuiltIn::Varying(first) if global.storage == Storage::Out => output_home(stage, first, words),
            BuiltIn::Varying(first) => {
                Home::Input(read(first, words, &global.qualifiers, &mut interface.inputs))
            }
            BuiltIn::PerVertex if global.storage == Storage::Out => {
                Home::PatchOutput(per_vertex(global, &mut Vec::new()))
            }
            BuiltIn::PerVertex => Home::Input(per_vertex(global, &mut interface.inputs)),
            BuiltIn::FragColor { index } => {
                interface.fragment.broadcasts_color = true;
                color_home(1, 1, index)
            }
            BuiltIn::FragData { index } => {
                let highest = global.usage.highest_index.filter(|_| !global.usage.whole);
                color_home(words / 4, highest.map_or(words / 4, |highest| highest as usize + 1), index)
            }
            BuiltIn::FragDepth => Home::Output(vec![Some(Output::Depth)]),
        };
    }
    Ok(())
}

pub fn output_home(stage: Stage, first: Varying, words: usize) -> Home {
    Home::of_outputs(stage, (0..words).map(|word| Some(first.plus(word))).collect())
}

/// An array of `length` colours, of which the first `written` count.
fn color_home(length: usize, written: usize, index: u8) -> Home {
    let output =
        |word: usize| Output::Color { location: (word / 4) as u8, index, component: (word % 4) as u8 };
    Home::Output((0..length * 4).map(|word| (word / 4 < written).then(|| output(word))).collect())
}

fn read(
    first: Varying,
    words: usize,
    qualifiers: &Qualifiers,
    inputs: &mut Vec<Input>,
) -> Vec<Option<Varying>> {
    let default = match first {
        Varying::LAYER | Varying::VIEWPORT_INDEX => Interpolation::Flat,
        _ if first.is_color() => Interpolation::ShadeModel,
        _ => Interpolation::Smooth,
    };
    let (interpolation, sampling) = (qualifiers.interpolation.unwrap_or(default), qualifiers.sampling);
    let varyings = (0..words).map(|word| first.plus(word));
    inputs.extend(varyings.clone().map(|varying| Input { varying, interpolation, sampling }));
    varyings.map(Some).collect()
}

/// The words of the members of `gl_in` or `gl_out` that code names.
fn per_vertex(global: &Global, inputs: &mut Vec<Input>) -> Vec<Option<Varying>> {
    let mut sources = Vec::new();
    for (field, member) in fields(&global.ty).iter().zip(global.block.iter().flat_map(|block| &block.members))
    {
        match member.built_in {
            Some(BuiltIn::Varying(first)) if member.usage.used => {
                sources.extend(read(first, field.ty.words(), &member.qualifiers, inputs))
            }
            _ => sources.resize(sources.len() + field.ty.words(), None),
        }
    }
    sources
}

/// The rule ended with GLSL 1.40, so it does not bind a program that has any later shader.
pub fn check_position(units: &[Unit]) -> Result<()> {
    let Some(vertex) = units.iter().find(|unit| unit.stage == Stage::Vertex) else { return Ok(()) };
    let position = vertex.built_in(BuiltIn::Varying(Varying::POSITION));
    if !position.is_some_and(|variable| variable.global.usage.written)
        && !units.iter().any(|unit| unit.version.reaches(140, 100))
    {
        fail!("the vertex shader does not write gl_Position, as {} requires", vertex.version);
    }
    Ok(())
}

fn check_writes(unit: &Unit) -> Result<()> {
    let writes = |built_in| unit.built_in(built_in).is_some_and(|variable| variable.global.usage.written);
    if unit.stage == Stage::Fragment {
        let own = unit.variables.iter().any(|v| v.is_user(Storage::Out) && v.global.usage.written);
        let ways = [own, writes(BuiltIn::FragColor { index: 0 }), writes(BuiltIn::FragData { index: 0 })];
        if ways.iter().filter(|&&way| way).count() > 1 {
            fail!("a fragment shader may write only one of gl_FragColor, gl_FragData and its own outputs");
        }
        return Ok(());
    }
    for (distances, name) in
        [(Varying::CLIP_DISTANCE, "gl_ClipDistance"), (Varying::CULL_DISTANCE, "gl_CullDistance")]
    {
        if writes(BuiltIn::Varying(Varying::CLIP_VERTEX)) && writes(BuiltIn::Varying(distances)) {
            fail!("the {} shader writes both gl_ClipVertex and {name}", stage_name(unit.stage));
        }
    }
    Ok(())
}

/// An array that is redeclared without a size and never used has one element, which does not count.
fn check_distances(unit: &Unit) -> Result<()> {
    let length = |first| {
        unit.built_in(BuiltIn::Varying(first))
            .filter(|v| v.global.usage.used || v.global.redeclared && v.global.ty.words() > 1)
            .map_or(0, |v| v.global.ty.words())
    };
    let (used, limit) = (
        length(Varying::CLIP_DISTANCE) + length(Varying::CULL_DISTANCE),
        limits::MAX_COMBINED_CLIP_AND_CULL_DISTANCES,
    );
    if used > limit {
        fail!(
            "the {} shader has {used} clip and cull distances, and the limit is {limit}",
            stage_name(unit.stage)
        );
    }
    Ok(())
}

/// Every module that names `gl_FragCoord` must declare it alike.
fn apply_frag_coord_layout(unit: &mut Unit) -> Result<()> {
    let globals = unit.modules.iter().flat_map(|linked| &linked.module.globals);
    let mut layouts = globals.filter(|global| global.built_in == Some(FRAG_COORD)).map(|global| {
        (global.redeclared, global.qualifiers.origin_upper_left, global.qualifiers.pixel_center_integer)
    });
    let Some(layout) = layouts.next() else { return Ok(()) };
    if layouts.any(|other| other != layout) {
        fail!("gl_FragCoord must be redeclared alike in every fragment shader that uses it");
    }
    (_, unit.interface.fragment.origin_upper_left, unit.interface.fragment.pixel_center_integer) = layout;
    Ok(())
}

/// The promise is not used: a shader that writes depth is tested after it has run.
fn check_depth_layout(unit: &Unit) -> Result<()> {
    let globals = unit.modules.iter().flat_map(|linked| &linked.module.globals);
    let depths = globals.filter(|global| global.built_in == Some(BuiltIn::FragDepth));
    let Some(layout) = depths.clone().find_map(|depth| depth.qualifiers.depth_layout) else { return Ok(()) };
    for Global { qualifiers, usage, redeclared, .. } in depths {
        if qualifiers.depth_layout.is_some_and(|own| own != layout) || usage.written && !redeclared {
            fail!("gl_FragDepth must be redeclared alike in every fragment shader that writes it");
        }
    }
    Ok(())
}

/// The members of the stage's `out gl_PerVertex`, if it redeclares that block.
fn per_vertex_outputs(unit: &Unit) -> Result<Option<BTreeSet<Varying>>> {
    let uses_member = |global: &Global| match global.built_in {
        Some(BuiltIn::Varying(Varying::LAYER | Varying::PRIMITIVE_ID | Varying::VIEWPORT_INDEX)) => false,
        Some(BuiltIn::Varying(first)) if first.is_per_patch() => false,
        Some(BuiltIn::Varying(_) | BuiltIn::PerVertex) => global.storage == Storage::Out && global.usage.used,
        _ => false,
    };
    let mut declarations = unit.modules.iter().filter_map(|linked| {
        let members =
            linked.module.per_vertex_outputs.as_ref().map(|members| members.iter().copied().collect());
        (members.is_some() || linked.module.globals.iter().any(uses_member)).then_some(members)
    });
    let first = declarations.next().flatten();
    if declarations.any(|other| other != first) {
        fail!(
            "gl_PerVertex must be redeclared alike in every {} shader that uses it",
            stage_name(unit.stage)
        );
    }
    Ok(first)
}

fn gl_in(unit: &Unit) -> Option<&Variable> {
    unit.variables
        .iter()
        .find(|v| v.global.built_in == Some(BuiltIn::PerVertex) && v.global.storage == Storage::In)
}

/// A separable program must redeclare the built-in blocks that it uses (GLSL 4.60, section 7.1.7). Programs
/// leave that out at their ends, where drivers let it pass, so only what passes between its stages is checked.
pub fn require_redeclarations(producer: &Unit, consumer: &Unit) -> Result<()> {
    let is_exempt = consumer.version.es || consumer.modules.iter().any(|linked| linked.module.from_spirv);
    let Some(read) = gl_in(consumer).filter(|read| read.global.usage.used && !is_exempt) else {
        return Ok(());
    };
    if !read.global.redeclared || per_vertex_outputs(producer)?.is_none() {
        let (from, to) = (stage_name(producer.stage), stage_name(consumer.stage));
        fail!("in a separable program, the {from} and {to} shaders must redeclare gl_PerVertex");
    }
    Ok(())
}

/// Checks that consecutive stages agree about their built-in varyings.
pub fn match_stages(producer: &Unit, consumer: &Unit) -> Result<()> {
    if let (Some(written), Some(read)) = (per_vertex_outputs(producer)?, gl_in(consumer)) {
        let members = read.global.block.iter().flat_map(|block| &block.members);
        let read = members.filter_map(|member| match member.built_in {
            Some(BuiltIn::Varying(first)) => Some(first),
            _ => None,
        });
        if read.collect::<BTreeSet<_>>() != written {
            fail!(
                "the {} shader must redeclare gl_in as the {} shader does gl_PerVertex",
                stage_name(consumer.stage),
                stage_name(producer.stage)
            );
        }
    }
    if consumer.stage != Stage::Fragment {
        return Ok(());
    }
    for (input, output) in [
        (Varying::FRONT_COLOR, Varying::FRONT_COLOR),
        (Varying::FRONT_COLOR, Varying::BACK_COLOR),
        (Varying::FRONT_SECONDARY_COLOR, Varying::FRONT_SECONDARY_COLOR),
        (Varying::FRONT_SECONDARY_COLOR, Varying::BACK_SECONDARY_COLOR),
    ] {
        let input = consumer.built_in(BuiltIn::Varying(input)).map(|v| &v.global).filter(|g| g.usage.used);
        let output =
            producer.built_in(BuiltIn::Varying(output)).map(|v| &v.global).filter(|g| g.usage.written);
        if let (Some(input), Some(output)) = (input, output)
            && input.qualifiers.interpolation != output.qualifiers.interpolation
        {
            fail!("{} and {} differ in their interpolation qualifiers", output.name, input.name);
        }
    }
    if consumer.version.es {
        let invariant = |variable: &&Variable| variable.global.qualifiers.invariant;
        for (input, output, output_name) in [
            (FRAG_COORD, Varying::POSITION, "gl_Position"),
            (BuiltIn::System(SystemValue::PointCoord(0)), Varying::POINT_SIZE, "gl_PointSize"),
        ] {
            let kept = producer.built_in(BuiltIn::Varying(output)).filter(invariant).is_some()
                || producer.is_all_invariant();
            if let Some(input) = consumer.built_in(input).filter(invariant).filter(|_| !kept) {
                fail!("{} is invariant, but {output_name} is not", input.global.name);
            }
        }
    }
    Ok(())
}
