//! Describes a draw to the checker's rules.

use std::sync::LazyLock;

use smallvec::SmallVec;
use vertigl_check::{
    self as check, Array, Call, Draw, Family, History, Indices, Input, Kind, Layout, Problem, Severity,
    Store, Value,
};
use vertigl_gl as gl;
use vertigl_glsl::link::{Attribute, Component};
use vertigl_ir::shader::{Stage, SystemValue};
use vertigl_pipeline::Topology;

use super::Review;
use super::frames::wants_frames;
use super::output::{name_object, note_draw, note_layout};
use crate::buffer::Buffer;
use crate::compatibility::fixed_function::FixedFunction;
use crate::draw::Drawer;
use crate::vertex::{CurrentValues, DrawRange, ValueKind, slot};
use crate::{ClientMemory, bits};

/// More layouts than this would make a report that nobody reads.
const MOST_LAYOUTS: usize = 200;

impl Review<'_> {
    /// Returns whether it found an error.
    pub(super) fn review_draw(
        &mut self,
        topology: Topology,
        index_bytes: Option<u8>,
        range: DrawRange,
    ) -> bool {
        if range.count == 0 || range.instances == 0 {
            return false;
        }
        if !std::mem::replace(&mut self.checker.has_drawn, true) {
            note_draw();
        }
        let Ok(state) = self.draw.draw_state() else {
            let problem = Problem::new(
                Kind::NoProgram,
                "no program with a vertex shader is in use, so nothing is drawn",
            );
            self.report(problem.help("call glUseProgram, and check GL_LINK_STATUS"), None);
            return false;
        };
        let (drawer, interface) = (&self.draw, state.vertex.shader.interface());
        let (array, client) = (&drawer.vertex.array, self.program.memory());
        let mut inputs = SmallVec::<[Input; 16]>::new();
        match drawer.programs.executable_for(Stage::Vertex) {
            Some(program) => program
                .reflection
                .attributes
                .iter()
                .for_each(|own| add_declared(drawer, client, own, &mut inputs)),
            None => inputs.extend(
                bits(interface.attributes).map(|slot| input(drawer, client, slot, built_in_name(slot))),
            ),
        }

        let elements = array.element_buffer.as_ref().filter(|_| index_bytes.is_some());
        let memory = elements.and_then(|buffer| buffer.memory());
        let guard = memory.as_ref().map(|memory| drawer.queue.read(memory, 0..memory.len()));
        let (start, count) = (range.start as usize, range.count as u32);
        let indices = index_bytes.map(|size| Indices {
            size,
            buffer: elements.map(|buffer| describe(buffer)),
            offset: start,
            bytes: match elements {
                Some(_) => guard.as_ref().and_then(|bytes| bytes.get(start..)).unwrap_or_default(),
                None => client.bytes(start, count as usize * usize::from(size)),
            },
            restart: drawer.vertex.restart.index_for(size),
        });
        let is_id = |value: &SystemValue| matches!(value, SystemValue::VertexId | SystemValue::InstanceId);
        let no_history = History::default();
        let draw = Draw {
            inputs: &inputs,
            enabled: array.enabled() as u32,
            history: self.checker.histories.get(&array.name).unwrap_or(&no_history),
            first: if indices.is_some() { range.base_vertex.into() } else { range.start as i64 },
            indices,
            count,
            corners: match topology {
                Topology::Triangles => Some(3),
                Topology::Quads => Some(4),
                _ => None,
            },
            instances: range.instances as u32,
            base_instance: range.base_instance,
            // Only divisors make it matter, and searching the name takes time.
            is_instanced: inputs.iter().any(|input| input.array.divisor != 0)
                && ["Instanced", "Indirect"].iter().any(|word| self.function.contains(word)),
            reads_ids: interface.system_values.iter().any(is_id),
        };

        let problems = check::check(&draw);
        let id = wants_frames().then(|| Layout::id(&draw, &problems));
        let is_new =
            |&id: &u64| self.checker.layouts.len() < MOST_LAYOUTS && !self.checker.layouts.contains(&id);
        let layout = id.filter(is_new).map(|id| {
            let read = |input: &Input, at| read_element(drawer, input, at, client, self.error.is_none());
            let name_buffer = |name| name_object(drawer, gl::BUFFER, name);
            let array_name = name_object(drawer, gl::VERTEX_ARRAY, array.name);
            let address = self.program.return_address(&mut Default::default());
            Layout::new(
                id,
                &draw,
                self.step("drawn", Call { function: self.function, address }),
                array_name,
                read,
                name_buffer,
            )
        });
        drop((guard, inputs));
        if let Some(layout) = layout {
            self.checker.layouts.extend(id);
            note_layout(layout);
        }
        let has_error = problems.iter().any(|problem| problem.kind.severity() == Severity::Error);
        problems.into_iter().for_each(|problem| self.report(problem, id));
        has_error
    }
}

fn built_in_name(slot: usize) -> &'static str {
    const TEXTURE_COORDINATES: [&str; 8] = [
        "gl_MultiTexCoord0",
        "gl_MultiTexCoord1",
        "gl_MultiTexCoord2",
        "gl_MultiTexCoord3",
        "gl_MultiTexCoord4",
        "gl_MultiTexCoord5",
        "gl_MultiTexCoord6",
        "gl_MultiTexCoord7",
    ];
    match slot {
        slot::NORMAL => "gl_Normal",
        slot::COLOR => "gl_Color",
        slot::SECONDARY_COLOR => "gl_SecondaryColor",
        slot::FOG_COORD => "gl_FogCoord",
        slot::TEX_COORD.. => TEXTURE_COORDINATES[slot - slot::TEX_COORD],
        _ => "gl_Vertex",
    }
}

/// Adds an input for each column of each element of a shader's variable.
fn add_declared<'a>(
    drawer: &Drawer<FixedFunction>,
    client: &dyn ClientMemory,
    attribute: &'a Attribute,
    inputs: &mut SmallVec<[Input<'a>; 16]>,
) {
    let (Some(first), resource) = (attribute.slot, &attribute.resource) else { return };
    let family = match resource.ty.component {
        Component::Float => Family::Float,
        Component::Double => Family::Double,
        _ => Family::Integer,
    };
    let (components, columns) = (resource.ty.rows, resource.ty.columns);
    for index in 0..resource.length.unwrap_or(1) as usize * usize::from(columns) {
        let column = (index % usize::from(columns)) as u8;
        inputs.push(Input {
            family,
            components,
            column,
            columns,
            ..input(drawer, client, first + index, &resource.name)
        });
    }
}

/// What feeds a shader's input slot, taking the input to be a `vec4`.
fn input<'a>(
    drawer: &Drawer<FixedFunction>,
    client: &dyn ClientMemory,
    input_slot: usize,
    name: &'a str,
) -> Input<'a> {
    let (array, is_generic) = (&drawer.vertex.array, !name.starts_with("gl_"));
    let source = array.source_of(input_slot);
    let slot = source.unwrap_or(if input_slot == 0 && !is_generic { slot::POSITION } else { input_slot });
    let (attribute, binding) = (array.attribute(slot), array.binding_of(slot));
    let store = match &binding.buffer {
        Some(buffer) => Store::Buffer(describe(buffer)),
        None if binding.is_client && client.may_exist(binding.offset, 1) => Store::Client,
        None => Store::Missing,
    };
    Input {
        slot,
        is_generic,
        name,
        family: Family::Float,
        components: 4,
        column: 0,
        columns: 1,
        is_enabled: source.is_some(),
        was_enabled: array.ever_enabled >> slot & 1 != 0,
        array: Array {
            format: attribute.format.vertex,
            binding: attribute.binding,
            offset: binding.offset.saturating_add(attribute.relative_offset as usize),
            stride: binding.stride,
            is_packed: attribute.given_stride == 0
                && binding.stride as usize == attribute.format.vertex.bytes(),
            divisor: binding.divisor,
            store,
        },
        value: source.is_none().then(|| current_value(drawer, input_slot)),
    }
}

fn current_value(drawer: &Drawer<FixedFunction>, slot: usize) -> Value {
    static INITIAL: LazyLock<CurrentValues> = LazyLock::new(CurrentValues::default);
    let value = drawer.vertex.current.get(slot);
    let words = [value.words[0], value.words[1], value.words[2], value.words[3]];
    let (family, components) = match value.kind {
        ValueKind::Float => (Family::Float, value.as_floats().map(f64::from)),
        ValueKind::Int => (Family::Integer, words.map(|word| (word as i32).into())),
        ValueKind::Uint => (Family::Integer, words.map(f64::from)),
        ValueKind::Double => (Family::Double, bytemuck::cast(value.words)),
    };
    Value { family, components, is_set: value != INITIAL.get(slot) }
}

fn describe(buffer: &Buffer) -> check::Buffer {
    check::Buffer { name: buffer.name, size: buffer.size() }
}

/// Client memory `is_safe` if the draw has read it too.
fn read_element(
    drawer: &Drawer<FixedFunction>,
    input: &Input,
    at: usize,
    client: &dyn ClientMemory,
    is_safe: bool,
) -> Option<Vec<u8>> {
    let len = input.array.format.bytes();
    if input.array.store == Store::Client {
        return is_safe.then(|| client.bytes(at, len).to_vec());
    }
    let memory = drawer.vertex.array.binding_of(input.slot).buffer.as_ref()?.memory()?;
    let end = at.checked_add(len).filter(|&end| end <= memory.len())?;
    Some(drawer.queue.read(&memory, at..end).to_vec())
}
