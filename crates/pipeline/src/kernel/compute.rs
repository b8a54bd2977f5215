//! The compute kernel: numbers the invocations of some work groups, and runs the shader for eight at a time.

use vertigl_ir::shader::{Shader, SystemValue};
use vertigl_ir::{Builder, Function, Int, LANES, Mask, Ptr, Scalar};

use super::invocation::{StageIo, invoke};
use super::{UnitKeys, count_up, field};
use crate::layout::{ComputeWork, GroupShape, Schedule};

/// What a compute kernel depends on, besides its shader.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct ComputeKey {
    pub units: UnitKeys,
}

impl ComputeKey {
    pub fn build(&self, shader: &dyn Shader, shape: &GroupShape) -> Function {
        let builder = Builder::named("compute");
        let b = &builder;
        let work = b.parameter(1).constant();
        let axes = |array| [0, 4, 8].map(|offset| Ptr::load_u32(array, offset));
        let (counts, first) =
            (axes(field!(work, ComputeWork, group_counts)), axes(field!(work, ComputeWork, first_group)));
        let groups = field!(work, ComputeWork, groups).load_u32(0);
        let run = |invocations| {
            invoke(b, shader, &self.units, &mut ComputeIo { work, shape, counts, invocations });
        };
        match shape.schedule {
            Schedule::Packed => count_up(b, b.scalar(0), groups * shape.invocations, LANES, |number| {
                run(Invocations::packed(shape, counts, first, groups, number));
            }),
            Schedule::Looped => {
                let group = first.map(|coordinate| b.var(coordinate));
                count_up(b, b.scalar(0), groups, 1, |_| {
                    let id = group.map(|coordinate| coordinate.get());
                    let run_lanes = |lane_group| run(Invocations::within_group(shape, id, lane_group));
                    match shape.lane_groups() {
                        1 => run_lanes(b.scalar(0)),
                        count => count_up(b, b.scalar(0), b.scalar(count), 1, run_lanes),
                    }
                    let mut carry = b.scalar(1);
                    for (coordinate, count) in group.iter().zip(counts) {
                        let next = coordinate.get() + carry;
                        carry = next.eq(count);
                        coordinate.set(carry.select(0, next));
                    }
                });
            }
            Schedule::Coroutines => run(Invocations::within_group(shape, first, b.parameter(2).address())),
        }
        builder.finish()
    }
}

/// Which invocation each lane has.
struct Invocations<'b> {
    group: [Int<'b>; 3],
    local: [Int<'b>; 3],
    index: Int<'b>,
    /// `None` if no lane is ever spare.
    live: Option<Mask<'b>>,
}

impl<'b> Invocations<'b> {
    /// Eight from `number` on, counting through the `groups` groups that begin at `first`.
    fn packed(
        shape: &GroupShape,
        counts: [Scalar<'b>; 3],
        first: [Scalar<'b>; 3],
        groups: Scalar<'b>,
        number: Scalar<'b>,
    ) -> Self {
        let divide = |x: Int<'b>, by: Int<'b>| (x.div_unsigned(by), x.rem_unsigned(by));
        let b = number.builder();
        let (later, index) = divide(number.splat() + b.lane_numbers(), b.uint(shape.invocations));
        let (rows, x) = divide(first[0].splat() + later, counts[0].splat());
        let (layers, y) = divide(first[1].splat() + rows, counts[1].splat());
        let (local_rows, local_x) = divide(index, b.uint(shape.size[0]));
        let (local_z, local_y) = divide(local_rows, b.uint(shape.size[1]));
        Self {
            group: [x, y, first[2].splat() + layers],
            local: [local_x, local_y, local_z],
            index,
            live: Some(later.lt(groups.splat())),
        }
    }

    fn within_group(shape: &GroupShape, group: [Scalar<'b>; 3], lane_group: Scalar<'b>) -> Self {
        let index = (lane_group * LANES).splat() + lane_group.builder().lane_numbers();
        let has_spare_lanes = !(shape.invocations as usize).is_multiple_of(LANES);
        Self {
            group: group.map(Scalar::splat),
            local: [0, 1, 2].map(|axis| local_coordinate(shape, axis, lane_group)),
            index,
            live: has_spare_lanes.then(|| index.lt(shape.invocations)),
        }
    }
}

/// Looks one coordinate up in a table. It is mostly one number plus a fixed pattern, and is then built as that sum,
/// so that the addresses made from it are known to be equal or consecutive.
fn local_coordinate<'b>(shape: &GroupShape, axis: usize, lane_group: Scalar<'b>) -> Int<'b> {
    let b = lane_group.builder();
    let step: u32 = shape.size[..axis].iter().product();
    let indices = 0..(shape.lane_groups() * LANES) as u32;
    let table = Vec::from_iter(indices.map(|index| index / step % shape.size[axis]));
    let rows = table.as_chunks::<LANES>().0;
    let pattern = |row: &[u32; LANES]| row.map(|value| value as i32 - row[0] as i32);
    if rows.iter().any(|row| pattern(row) != pattern(&rows[0])) {
        return (b.table(&table) + lane_group * size_of::<[u32; LANES]>()).load(0);
    }
    let starts = Vec::from_iter(rows.iter().map(|row| row[0]));
    let start = match starts.iter().all(|&start| start == 0) {
        true => b.int(0),
        false => (b.table(&starts) + lane_group * size_of::<u32>()).broadcast(0),
    };
    start + b.lanes(pattern(&rows[0]))
}

struct ComputeIo<'a, 'b> {
    work: Ptr<'b>,
    shape: &'a GroupShape,
    counts: [Scalar<'b>; 3],
    invocations: Invocations<'b>,
}

impl<'b> StageIo<'b> for ComputeIo<'_, 'b> {
    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        let Invocations { group, local, index, .. } = self.invocations;
        Some(match value {
            SystemValue::NumWorkGroups(axis) => self.counts[usize::from(axis)].splat(),
            SystemValue::WorkGroupId(axis) => group[usize::from(axis)],
            SystemValue::LocalInvocationId(axis) => local[usize::from(axis)],
            SystemValue::GlobalInvocationId(axis) => {
                let axis = usize::from(axis);
                group[axis] * self.shape.size[axis] + local[axis]
            }
            SystemValue::LocalInvocationIndex => index,
            _ => return None,
        })
    }

    fn live_lanes(&mut self) -> Option<Mask<'b>> {
        self.invocations.live
    }

    fn shared_memory(&mut self) -> Option<Ptr<'b>> {
        Some(field!(self.work, ComputeWork, shared).load_ptr(0))
    }

    /// The lanes of one vector are in step already.
    fn barrier(&mut self) {
        if self.shape.schedule == Schedule::Coroutines {
            self.work.builder().suspend();
        }
    }
}
