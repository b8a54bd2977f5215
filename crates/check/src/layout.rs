//! A draw's layout as the report shows it: how the bytes are carved up, and what came out of them.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use serde::{Deserialize, Serialize};

use crate::draw::describe;
use crate::{Draw, Family, Input, Problem, Step, Store};

const SAMPLED_VERTICES: u32 = 6;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    pub id: String,
    /// The first draw that had it.
    pub draw: Step,
    pub vertex_array: String,
    pub streams: Vec<Stream>,
    /// The name of each input.
    pub inputs: Vec<String>,
    pub vertices: Vec<Vertex>,
}

/// Attributes that step through one buffer together.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Stream {
    pub source: String,
    pub bindings: Vec<u8>,
    pub offset: usize,
    pub stride: u32,
    pub divisor: u32,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    /// An index into [`Layout::inputs`].
    pub input: usize,
    pub format: String,
    /// From the stream's offset.
    pub offset: usize,
    pub bytes: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Vertex {
    pub index: i64,
    /// What each input received; `None` where the draw read outside its buffer.
    pub values: Vec<Option<String>>,
}

/// The input that begins this one's stream: the lowest within reach that steps in the same way.
fn leader<'a>(draw: &Draw<'a>, input: &'a Input<'a>) -> &'a Input<'a> {
    let this = input.array;
    let leads = |other: &&Input| {
        let (other_is_on, other) = (other.is_enabled, other.array);
        let reach = (this.stride as usize).max(other.format.bytes() + 1);
        let is_near = other.binding == this.binding || this.offset.wrapping_sub(other.offset) < reach;
        other_is_on
            && is_near
            && (other.store, other.stride, other.divisor) == (this.store, this.stride, this.divisor)
    };
    draw.inputs.iter().filter(leads).min_by_key(|other| other.array.offset).unwrap_or(input)
}

impl Layout {
    /// The same for draws that differ only in their buffers and in where their data begins. One that
    /// has problems differs from one that has not, so that a finding is shown with its own vertices.
    pub fn id(draw: &Draw, problems: &[Problem]) -> u64 {
        let mut hasher = FxHasher::default();
        problems.iter().for_each(|problem| (problem.kind, problem.attribute).hash(&mut hasher));
        for input in draw.inputs {
            (input.slot, input.name, input.family, input.is_enabled).hash(&mut hasher);
            if input.is_enabled {
                let (array, leader) = (input.array, leader(draw, input));
                let offset = array.offset.wrapping_sub(leader.array.offset);
                (array.format, array.binding, array.stride, array.divisor, leader.slot, offset)
                    .hash(&mut hasher);
            }
        }
        hasher.finish()
    }

    /// `read` gives the bytes of an input's element at an offset or address, if they exist.
    /// `name_buffer` gives a buffer's name and label.
    pub fn new(
        id: u64,
        draw: &Draw,
        step: Step,
        vertex_array: String,
        read: impl Fn(&Input, usize) -> Option<Vec<u8>>,
        name_buffer: impl Fn(u32) -> String,
    ) -> Self {
        let mut streams: Vec<(usize, Stream)> = Vec::new();
        for (index, input) in draw.inputs.iter().enumerate().filter(|(_, input)| input.is_enabled) {
            let (array, leader) = (input.array, leader(draw, input));
            let known = streams.iter().position(|(slot, _)| *slot == leader.slot).unwrap_or_else(|| {
                let source = match array.store {
                    Store::Missing => "no buffer".into(),
                    Store::Client => "client memory".into(),
                    Store::Buffer(buffer) => format!("{}, {} bytes", name_buffer(buffer.name), buffer.size),
                };
                let (offset, stride, divisor) = (leader.array.offset, array.stride, array.divisor);
                streams.push((
                    leader.slot,
                    Stream { source, bindings: vec![], offset, stride, divisor, fields: vec![] },
                ));
                streams.len() - 1
            });
            let stream = &mut streams[known].1;
            if input.is_generic && !stream.bindings.contains(&array.binding) {
                stream.bindings.push(array.binding);
            }
            let (offset, bytes) = (array.offset.saturating_sub(stream.offset), array.format.bytes());
            stream.fields.push(Field { input: index, format: describe(array.format), offset, bytes });
        }

        let count = draw.count.min(SAMPLED_VERTICES);
        let indices: Vec<u32> = match &draw.indices {
            Some(indices) => indices.values(count).filter(|&index| Some(index) != indices.restart).collect(),
            None => (0..count).collect(),
        };
        let vertex = |index: i64| Vertex {
            index,
            values: draw.inputs.iter().map(|input| received(draw, input, index, &read)).collect(),
        };
        Self {
            id: format!("{id:016x}"),
            draw: step,
            vertex_array,
            streams: streams.into_iter().map(|(_, stream)| stream).collect(),
            inputs: draw
                .inputs
                .iter()
                .map(|input| input.to_string().replace("attribute ", "").replace('`', ""))
                .collect(),
            vertices: indices.into_iter().map(|index| vertex(draw.first + i64::from(index))).collect(),
        }
    }
}

/// An input's components in the first instance. A value of the wrong family arrives as raw bits.
fn received(
    draw: &Draw,
    input: &Input,
    vertex: i64,
    read: impl Fn(&Input, usize) -> Option<Vec<u8>>,
) -> Option<String> {
    let array = input.array;
    let (family, values) = if input.is_enabled {
        let element =
            usize::try_from(if array.divisor == 0 { vertex } else { draw.base_instance.into() }).ok()?;
        let bytes = read(input, array.offset.checked_add(element.checked_mul(array.stride as usize)?)?)?;
        (Family::of(array.format), array.format.decode(&bytes))
    } else {
        input.value.map(|value| (value.family, value.components))?
    };
    let show = |&value: &f64| match (family, input.family) {
        (Family::Float, Family::Integer) => ((value as f32).to_bits() as i32).to_string(),
        (Family::Integer, Family::Float) => format!("{:?}", f32::from_bits(value as i64 as u32)),
        (_, Family::Float) => format!("{:?}", value as f32),
        (_, Family::Double) => format!("{value:?}"),
        (_, Family::Integer) => value.to_string(),
    };
    Some(values.iter().take(input.components.into()).map(show).collect::<Vec<_>>().join(", "))
}
