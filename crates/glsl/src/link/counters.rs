//! Gathers atomic counters into their buffers. To a stage, each buffer is one more storage buffer.

use std::collections::BTreeMap;
use std::ops::Range;

use vertigl_caps::limits;
use vertigl_ir::shader::{Access, PerStage};

use super::leaves::leaves;
use super::uniforms::Shared;
use super::unit::Unit;
use super::{BlockMember, CounterBuffer, Reflection, Result, StageBuffer, Uniform, stage_name};
use crate::lower::{Handle, Home};

const COUNTER_BYTES: usize = 4;

fn bytes_of(counter: &Shared) -> Range<usize> {
    let start = counter.global.qualifiers.offset.unwrap_or(0) as usize;
    start..start + COUNTER_BYTES * counter.global.ty.handles()
}

/// The stages must have their storage blocks already.
pub fn link(counters: &[&Shared], units: &mut [Unit], reflection: &mut Reflection) -> Result<()> {
    let mut by_binding = BTreeMap::<u32, Vec<&Shared>>::new();
    for counter in counters {
        by_binding.entry(counter.global.qualifiers.binding.unwrap_or(0)).or_default().push(counter);
    }
    for (binding, mut counters) in by_binding {
        counters.sort_by_key(|counter| bytes_of(counter).start);
        check_places(binding, &counters)?;
        counters.retain(|counter| !counter.users.is_empty());
        let Some(last) = counters.last() else { continue };
        let (bytes, referenced_by) = (bytes_of(last).end as u32, PerStage::default());
        let mut buffer = CounterBuffer { binding, bytes, uniforms: Vec::new(), referenced_by };
        for counter in counters {
            place(counter, &mut buffer, units, reflection);
        }
        reflection.counter_buffers.push(buffer);
    }
    units.iter().try_for_each(check_limits)
}

fn check_places(binding: u32, sorted: &[&Shared]) -> Result<()> {
    let mut end = 0;
    for counter in sorted {
        let (name, bytes) = (&counter.global.name, bytes_of(counter));
        if binding as usize >= limits::MAX_ATOMIC_COUNTER_BUFFER_BINDINGS
            || bytes.end > limits::MAX_ATOMIC_COUNTER_BUFFER_SIZE
        {
            fail!("the binding or the offset of the counter `{name}` is beyond the limit");
        }
        if bytes.start < end {
            fail!("the counter `{name}` overlaps another at binding {binding}");
        }
        end = bytes.end;
    }
    Ok(())
}

fn place(counter: &Shared, buffer: &mut CounterBuffer, units: &mut [Unit], reflection: &mut Reflection) {
    let (mut offset, mut offsets) = (bytes_of(counter).start, PerStage::default());
    for &(unit, variable) in &counter.users {
        let unit = &mut units[unit];
        if !std::mem::replace(&mut buffer.referenced_by[unit.stage], true) {
            unit.buffers.push(StageBuffer::Counters { binding: buffer.binding });
            unit.interface.buffers.push(Access { writes: unit.stores.counters });
        }
        let number = unit.buffers.len() - 1;
        let handle = Handle::of_counter(number, offset / COUNTER_BYTES);
        unit.variables[variable].home = Home::Uniform { word: 0, handle };
        offsets[unit.stage] = Some(number as u32);
    }
    for resource in leaves(&counter.global).into_iter().map(|leaf| leaf.resource) {
        let member = BlockMember {
            block: reflection.counter_buffers.len(),
            offset: offset as u32,
            array_stride: resource.length.map_or(0, |_| COUNTER_BYTES as u32),
            matrix_stride: 0,
            row_major: false,
        };
        offset += COUNTER_BYTES * resource.elements();
        buffer.uniforms.push(reflection.uniforms.len());
        reflection.uniforms.push(Uniform { resource, location: None, offsets, member: Some(member) });
    }
}

fn check_limits(unit: &Unit) -> Result<()> {
    let counters =
        unit.variables.iter().filter(|v| v.active && *v.global.ty.innermost() == crate::types::Type::Counter);
    for (needed, limit, what) in [
        (unit.counter_buffers().len(), limits::MAX_VERTEX_ATOMIC_COUNTER_BUFFERS, "buffers of counters"),
        (counters.map(|v| v.global.ty.handles()).sum(), limits::MAX_VERTEX_ATOMIC_COUNTERS, "counters"),
    ] {
        if needed > limit {
            fail!("the {} shader uses more than {limit} {what}", stage_name(unit.stage));
        }
    }
    Ok(())
}
