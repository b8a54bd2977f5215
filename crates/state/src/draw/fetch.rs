//! Where each of a draw's attributes comes from: an array, or the slot's current value.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;
use vertigl_format::{ComponentType, Conversion, VertexFormat};
use vertigl_pipeline::{
    AttributeSource, Draw, MemoryRange, Rate, Topology, VertexBuffer, VertexLayout, Vertices,
};

use super::Drawer;
use super::profile::Profile;
use crate::vertex::{FetchPlan, Inputs, PlannedBinding, ValueKind, VertexArray, slot};
use crate::{Result, bits};

const KNOWN_LAYOUTS: usize = 1024;
const GIVEN_LAYOUTS: usize = 16;

pub(super) type VertexBuffers = SmallVec<[VertexBuffer; 3]>;

#[derive(Default)]
pub(super) struct FetchCache {
    /// Equal layouts share an `Arc`, so that the renderer can tell by address that nothing changed.
    layouts: FxHashSet<Arc<VertexLayout>>,
    /// Layouts given to [`Drawer::make_draw`], and what they became with the current values added.
    given: Vec<(Arc<VertexLayout>, Inputs, Arc<VertexLayout>)>,
    /// The current values as they were last copied for a draw.
    values: Option<(SmallVec<[u32; 16]>, MemoryRange)>,
}

impl FetchCache {
    /// Completes a layout with the current values, packed in the order of their slots.
    fn layout(
        &mut self,
        mut attributes: Vec<AttributeSource>,
        inputs: Inputs,
        buffer: usize,
    ) -> Arc<VertexLayout> {
        let mut offset = 0;
        for slot in bits(inputs.values) {
            // Values are already converted, so they are fetched as plain words.
            let (component, conversion) = match inputs.doubles >> slot & 1 {
                0 => (ComponentType::U32, Conversion::Integer),
                _ => (ComponentType::F64, Conversion::Double),
            };
            let format = VertexFormat { component, size: 4, bgra: false, conversion };
            attributes.push(AttributeSource {
                slot: slot as u8,
                buffer: buffer as u8,
                format,
                offset,
                rate: Rate::Constant,
            });
            offset += format.bytes() as u32;
        }
        let layout = VertexLayout { attributes };
        if let Some(known) = self.layouts.get(&layout) {
            return known.clone();
        }
        if self.layouts.len() == KNOWN_LAYOUTS {
            self.layouts.clear();
        }
        let layout = Arc::new(layout);
        self.layouts.insert(layout.clone());
        layout
    }

    fn plan(&mut self, array: &VertexArray, inputs: Inputs) -> FetchPlan {
        let mut bindings = SmallVec::<[PlannedBinding; 4]>::new();
        let mut attributes = Vec::new();
        let mut unread = array.enabled();
        for (input, source) in bits(inputs.arrays).filter_map(|input| Some((input, array.source_of(input)?)))
        {
            unread &= !(1 << source);
            let attribute = array.attribute(source);
            let buffer =
                bindings.iter().position(|known| known.index == attribute.binding).unwrap_or_else(|| {
                    bindings.push(PlannedBinding { index: attribute.binding, reach: 0 });
                    bindings.len() - 1
                });
            let (format, offset) = (attribute.format.vertex, attribute.relative_offset);
            bindings[buffer].reach = bindings[buffer].reach.max(offset + format.bytes() as u32);
            let rate = match array.binding_of(source).divisor {
                0 => Rate::Vertex,
                divisor => Rate::Instance { divisor },
            };
            attributes.push(AttributeSource {
                slot: input as u8,
                buffer: buffer as u8,
                format,
                offset,
                rate,
            });
        }
        let unread = bits(unread).map(|slot| array.attribute(slot).binding).collect();
        FetchPlan { inputs, layout: self.layout(attributes, inputs, bindings.len()), bindings, unread }
    }
}

impl<P: Profile> Drawer<'_, P> {
    #[inline]
    fn inputs(&self, wanted: u64, supplied: u64) -> Inputs {
        let values = wanted & !supplied;
        let doubles = bits(values).filter(|&slot| self.vertex.current.get(slot).kind == ValueKind::Double);
        Inputs { arrays: wanted & supplied, values, doubles: doubles.fold(0, |mask, slot| mask | 1 << slot) }
    }

    /// The layout and buffers that feed the `wanted` slots from the bound array object. Client
    /// arrays are left empty, and the flag says whether there are any.
    #[inline]
    pub(super) fn fetch_from_arrays(
        &mut self,
        wanted: u64,
        buffers: &mut VertexBuffers,
    ) -> Result<(Arc<VertexLayout>, bool)> {
        let enabled = self.vertex.array.enabled();
        // The array of `glVertexPointer` has the last slot, and feeds the first.
        let inputs = self.inputs(wanted, enabled | enabled >> slot::POSITION);
        let array = &mut *self.vertex.array;
        if array.plan.as_ref().is_none_or(|plan| plan.inputs != inputs) {
            array.plan = Some(self.cache.fetch.plan(array, inputs));
        }
        let plan = array.plan.as_ref().expect("the plan was just made");

        let mut has_client_arrays = false;
        for binding in plan.bindings.iter().map(|planned| array.binding(planned.index.into())) {
            let range = match &binding.buffer {
                Some(buffer) => buffer.range_for_draw(binding.offset)?,
                None => None,
            };
            has_client_arrays |= binding.is_client;
            buffers.push(VertexBuffer { range, stride: binding.stride, first_element: 0 });
        }
        for buffer in plan.unread.iter().filter_map(|&index| array.binding(index.into()).buffer.as_ref()) {
            buffer.range_for_draw(0)?;
        }
        let layout = plan.layout.clone();
        if inputs.values != 0 {
            buffers.push(self.current_values(inputs)?);
        }
        Ok((layout, has_client_arrays))
    }

    fn current_values(&mut self, inputs: Inputs) -> Result<VertexBuffer> {
        let mut words = SmallVec::<[u32; 16]>::new();
        for slot in bits(inputs.values) {
            words
                .extend_from_slice(&self.vertex.current.get(slot).words[..4 << (inputs.doubles >> slot & 1)]);
        }
        let range = match &self.cache.fetch.values {
            Some((copied, range)) if *copied == words => range.clone(),
            _ => {
                let range = self.stream(bytemuck::cast_slice(&words))?;
                self.cache.fetch.values = Some((words, range.clone()));
                range
            }
        };
        Ok(VertexBuffer { range: Some(range), stride: 0, first_element: 0 })
    }

    /// A draw with the current state from vertices that are all in one buffer, as `glBegin` and
    /// display lists have them. Inputs that `given` lacks take their current values.
    pub(crate) fn make_draw(
        &mut self,
        given: &Arc<VertexLayout>,
        buffer: VertexBuffer,
        topology: Topology,
        vertices: Vertices,
    ) -> Result<Draw> {
        let state = self.draw_state()?;
        let wanted = self.cache.resolved.as_ref().map_or(0, |resolved| resolved.inputs);
        let inputs =
            self.inputs(wanted, given.attributes.iter().fold(0, |mask, source| mask | 1 << source.slot));
        let cache = &mut self.cache.fetch;
        let known = cache.given.iter().rfind(|(layout, used, _)| *used == inputs && layout == given);
        let layout = known.map(|(_, _, completed)| completed.clone()).unwrap_or_else(|| {
            let read = given.attributes.iter().filter(|source| wanted >> source.slot & 1 != 0);
            let completed = cache.layout(read.copied().collect(), inputs, 1);
            if cache.given.len() == GIVEN_LAYOUTS {
                cache.given.remove(0);
            }
            cache.given.push((given.clone(), inputs, completed.clone()));
            completed
        });
        let mut buffers = smallvec::smallvec![buffer];
        if inputs.values != 0 {
            VertexBuffers::push(&mut buffers, self.current_values(inputs)?);
        }
        let uniforms = self.uniforms();
        Ok(Draw {
            state,
            layout,
            buffers,
            uniforms,
            topology,
            vertices,
            instances: 1,
            base_instance: 0,
            draw_id: 0,
        })
    }
}
