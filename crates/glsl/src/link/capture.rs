//! Finds the varyings that transform feedback is to record, and their places in its buffers.
//!
//! The last stage before rasterization may say so itself, with `xfb_` qualifiers. Otherwise the API's list does.

use vertigl_caps::{Feature, limits};
use vertigl_ir::shader::{Stage, Varying};

use super::declarations::{fields, instances, label};
use super::leaves::{field_path, resource, resource_named, root_name};
use super::unit::Unit;
use super::{
    CaptureBuffer, CapturedVariable, LinkOptions, Reflection, Resource, Result, built_ins, stage_name,
    varyings,
};
use crate::hir::{BuiltIn, Global, Qualifiers, Storage};
use crate::types::{Kind, Type};

const BUFFERS: usize = limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;

/// Some consecutive words of an output, and where they are recorded.
struct Record {
    listed: CapturedVariable,
    variable: usize,
    first_word: usize,
    stream: u8,
    binding: usize,
    /// In words.
    offset: usize,
}

impl Record {
    fn words(&self) -> usize {
        self.listed.elements * self.listed.ty.map_or(1, |ty| ty.words())
    }

    fn has_doubles(&self) -> bool {
        self.listed.ty.is_some_and(|ty| ty.component_words() == 2)
    }
}

/// Checks the `xfb_` qualifiers of a stage, whether or not it is the one that is recorded.
pub fn check(unit: &Unit) -> Result<()> {
    if unit.declares_capture() { declared(unit).map(drop) } else { Ok(()) }
}

/// `unit` is the last stage before rasterization.
pub fn link(unit: Option<&mut Unit>, options: &LinkOptions, reflection: &mut Reflection) -> Result<()> {
    // Desktop OpenGL links such a control shader, though no draw can record its patches.
    let unit = unit.filter(|unit| unit.stage != Stage::TessControl || !unit.version.es);
    let ((records, strides), unit) = match unit {
        Some(unit) if unit.declares_capture() => (declared(unit)?, unit),
        _ if options.bindings.captured.is_empty() => return Ok(()),
        Some(unit) => (named(unit, options)?, unit),
        None => fail!("transform feedback needs a vertex, tessellation evaluation or geometry shader"),
    };
    let buffers = &mut reflection.capture.buffers;
    let is_used =
        |&binding: &usize| records.iter().any(|record| record.binding == binding && record.words() > 0);
    for binding in (0..BUFFERS).filter(is_used) {
        let mut streams =
            records.iter().filter(|r| r.binding == binding && r.listed.ty.is_some()).map(|r| r.stream);
        let stream = streams.next().unwrap_or(0);
        if streams.any(|other| other != stream) {
            fail!("transform feedback buffer {binding} would record outputs of several streams");
        }
        buffers.push(CaptureBuffer { binding, stream: stream.into(), words: vec![None; strides[binding]] });
    }
    for mut record in records {
        let index = buffers.iter().position(|buffer| buffer.binding == record.binding);
        if let Some(index) = index.filter(|_| record.listed.ty.is_some()) {
            for word in 0..record.words() {
                let varying = Some(keep(unit, record.variable, record.first_word + word)?);
                if buffers.iter().any(|buffer| buffer.words.contains(&varying)) {
                    fail!("transform feedback names `{}` more than once", record.listed.name);
                }
                buffers[index].words[record.offset + word] = varying;
            }
            record.listed.place = Some((index, 4 * record.offset as u32));
        }
        reflection.captured.push(record.listed);
    }
    Ok(())
}

/// The records of `glTransformFeedbackVaryings`, and each buffer's stride in words.
fn named(unit: &Unit, options: &LinkOptions) -> Result<(Vec<Record>, [usize; BUFFERS])> {
    let separate = options.bindings.separate_buffers;
    let limit = match separate {
        true => limits::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS,
        false => limits::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS,
    };
    let has_gaps = !separate && options.caps.has(Feature::TransformFeedbackStreams);
    let (mut records, mut strides, mut binding) = (Vec::new(), [0; BUFFERS], 0);
    for name in &options.bindings.captured {
        if binding == BUFFERS {
            fail!("with `{name}`, transform feedback would need more than {BUFFERS} buffers");
        }
        let gap = gap_named(name)
            .filter(|_| has_gaps)
            .map(|elements| (0, 0, CapturedVariable { name: name.clone(), ty: None, elements, place: None }));
        let Some((variable, first_word, listed)) = gap.or_else(|| find(unit, name)) else {
            fail!(
                "transform feedback names `{name}`, which is no output of the {} shader",
                stage_name(unit.stage)
            );
        };
        let stream = listed.ty.map_or(0, |_| stream_of(&unit.variables[variable].global));
        let record = Record { listed, variable, first_word, stream, binding, offset: strides[binding] };
        strides[binding] += record.words();
        if strides[binding] > limit {
            fail!(
                "with `{name}`, transform feedback would record more than {limit} components in one buffer"
            );
        }
        binding += usize::from(separate || record.words() == 0);
        records.push(record);
    }
    Ok((records, strides))
}

/// How many words one of the special names skips: none for `gl_NextBuffer`.
pub fn gap_named(name: &str) -> Option<usize> {
    let skips = [
        "gl_NextBuffer",
        "gl_SkipComponents1",
        "gl_SkipComponents2",
        "gl_SkipComponents3",
        "gl_SkipComponents4",
    ];
    skips.iter().position(|&special| special == name)
}

/// The members of a block all belong to its stream.
fn stream_of(global: &Global) -> u8 {
    let member = global.block.as_ref().and_then(|block| block.members.first());
    member.map_or(global.qualifiers.stream, |member| member.qualifiers.stream)
}

/// The variable that `name` is a part of, and that part's first word.
fn find(unit: &Unit, name: &str) -> Option<(usize, usize, CapturedVariable)> {
    let globals = unit.variables.iter().map(|variable| &variable.global).enumerate();
    globals.filter(|(_, global)| global.storage == Storage::Out).find_map(|(index, global)| {
        let (resource, word) = resource_named(global, unit.stage, name)?;
        let (ty, element) = (resource.ty, resource.element_named(name)?);
        let elements = if name == resource.name { resource.elements() } else { 1 };
        let listed = CapturedVariable { name: name.into(), ty: Some(ty), elements, place: None };
        Some((index, word + element * ty.words(), listed))
    })
}

/// The records of the `xfb_` qualifiers (GLSL 4.60, section 4.4.2.1), and each buffer's stride in words.
fn declared(unit: &Unit) -> Result<(Vec<Record>, [usize; BUFFERS])> {
    let (mut records, limit) = (Vec::new(), limits::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS);
    for (variable, output) in
        unit.variables.iter().enumerate().filter(|(_, v)| v.global.storage == Storage::Out)
    {
        let mut first_word = 0;
        for Part { path, ty, qualifiers, instance } in parts(&output.global)? {
            let (binding, start) = (usize::from(qualifiers.xfb_buffer) + instance, first_word);
            first_word += ty.words();
            let Some(offset) = qualifiers.xfb_offset else { continue };
            if binding >= BUFFERS || ty.words() > limit {
                fail!("`{path}` does not fit the {BUFFERS} transform feedback buffers of {limit} components");
            }
            let mut word = start;
            pack(path, ty, &mut (offset as usize / 4), &mut |resource, offset| {
                let (elements, stream) = (resource.elements(), qualifiers.stream);
                let listed =
                    CapturedVariable { name: resource.name, ty: Some(resource.ty), elements, place: None };
                records.push(Record { listed, variable, first_word: word, stream, binding, offset });
                word += elements * resource.ty.words();
            });
        }
    }
    records.sort_by_key(|record| (record.binding, record.offset));
    let mut strides = [0; BUFFERS];
    for (binding, stride) in strides.iter_mut().enumerate() {
        let (mut end, mut alignment) = (0usize, 1);
        for record in records.iter().filter(|record| record.binding == binding) {
            if record.offset < end {
                fail!(
                    "`{}` overlaps another output in transform feedback buffer {binding}",
                    record.listed.name
                );
            }
            end = record.offset + record.words();
            alignment = if record.has_doubles() { 2 } else { alignment };
        }
        let given = unit.agreed("xfb_stride", |layout| layout.xfb_strides[binding])?;
        let bytes = given.map_or(4 * end.next_multiple_of(alignment), |bytes| bytes as usize);
        if !bytes.is_multiple_of(4 * alignment) || !(4 * end..=4 * limit).contains(&bytes) {
            fail!(
                "the stride of transform feedback buffer {binding} must be a multiple of {} from {} to {}",
                4 * alignment,
                4 * end,
                4 * limit
            );
        }
        *stride = bytes / 4;
    }
    Ok((records, strides))
}

/// A variable, or a member of one block of an array. Each block goes to the next buffer.
struct Part<'a> {
    path: String,
    ty: &'a Type,
    qualifiers: &'a Qualifiers,
    instance: usize,
}

fn parts(global: &Global) -> Result<Vec<Part<'_>>> {
    let Some(block) = &global.block else {
        return Ok(vec![Part {
            path: global.name.clone(),
            ty: &global.ty,
            qualifiers: &global.qualifiers,
            instance: 0,
        }]);
    };
    if block.members.iter().all(|member| member.qualifiers.xfb_offset.is_none()) {
        return Ok(Vec::new());
    }
    if instances(&global.ty) > BUFFERS {
        fail!("the blocks of `{}` need more than {BUFFERS} transform feedback buffers", label(global));
    }
    let mut parts = Vec::new();
    for (instance, name) in
        super::blocks::instance_names(root_name(global).into(), &global.ty).iter().enumerate()
    {
        for (field, member) in fields(&global.ty).iter().zip(&block.members) {
            parts.push(Part {
                path: field_path(name, &field.name),
                ty: &field.ty,
                qualifiers: &member.qualifiers,
                instance,
            });
        }
    }
    Ok(parts)
}

/// Visits a value's leaves with their offsets in words. There are no gaps, but to align what has doubles.
fn pack(path: String, ty: &Type, offset: &mut usize, found: &mut impl FnMut(Resource, usize)) {
    let alignment = if ty.contains_kind(Kind::Double) { 2 } else { 1 };
    *offset = offset.next_multiple_of(alignment);
    if let Some(resource) = resource(&path, ty) {
        found(resource, *offset);
        *offset += ty.words();
    } else if let Type::Array(element, length) = ty {
        (0..*length).for_each(|index| pack(format!("{path}[{index}]"), element, offset, found));
    } else {
        fields(ty).iter().for_each(|field| pack(field_path(&path, &field.name), &field.ty, offset, found));
    }
    *offset = offset.next_multiple_of(alignment);
}

fn keep(unit: &mut Unit, variable: usize, word: usize) -> Result<Varying> {
    let output = &mut unit.variables[variable];
    let Some(BuiltIn::Varying(first)) = output.global.built_in else {
        return varyings::keep(unit, variable, word);
    };
    output.home = built_ins::output_home(unit.stage, first, output.global.ty.words());
    Ok(first.plus(word))
}
