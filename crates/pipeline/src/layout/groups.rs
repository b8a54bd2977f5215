//! How the invocations of compute work groups are laid over lanes, and what a compute kernel is passed.

use vertigl_ir::shader::Interface;

use super::Address;
use crate::simd::LANES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Schedule {
    /// Groups that leave lanes spare, and whose invocations never meet, share vectors with their neighbours.
    Packed,
    /// The kernel runs through each group eight invocations at a time.
    Looped,
    /// A call runs one *lane group* of eight, as far as the next barrier. Each has a frame of its own.
    Coroutines,
}

#[derive(Clone, Copy, Debug)]
pub struct GroupShape {
    pub size: [u32; 3],
    pub invocations: u32,
    pub shared_bytes: usize,
    pub schedule: Schedule,
}

impl GroupShape {
    /// `None` unless it is a compute shader's.
    pub fn of(interface: &Interface) -> Option<Self> {
        let (compute, synchronizes) = (interface.compute?, interface.effects.synchronizes);
        let invocations: u32 = compute.group_size.iter().product();
        let schedule = match invocations as usize {
            0 => return None,
            count if synchronizes && count > LANES => Schedule::Coroutines,
            count if synchronizes || compute.shared_bytes > 0 || count.is_multiple_of(LANES) => {
                Schedule::Looped
            }
            _ => Schedule::Packed,
        };
        Some(Self { size: compute.group_size, invocations, shared_bytes: compute.shared_bytes, schedule })
    }

    pub fn lane_groups(&self) -> usize {
        (self.invocations as usize).div_ceil(LANES)
    }

    /// How many frames a thread needs to run a group.
    pub fn frames(&self) -> usize {
        if self.schedule == Schedule::Coroutines { self.lane_groups() } else { 1 }
    }
}

/// Consecutive work groups, in which x counts fastest. A coroutine's third parameter is the number of its lane group.
#[repr(C)]
pub struct ComputeWork {
    pub group_counts: [u32; 3],
    pub first_group: [u32; 3],
    /// 1 for coroutines, and if there is shared memory.
    pub groups: u32,
    pub shared: Address,
}
