//! The compute stage: runs some work groups of a dispatch on one thread.
//!
//! A group belongs to one thread, so its shared memory needs no lock and its barriers no other thread. At a
//! barrier each lane group yields, and the thread resumes them in turn. One that has ended is passed over, so
//! a barrier that only some reach holds up nothing.

use std::ops::Range;
use std::ptr::{from_ref, null, without_provenance};

use vertigl_codegen::Scratch;

use crate::layout::{ComputeWork, Schedule};
use crate::plan::DispatchSetup;
use crate::resource::Memory;

/// A cache line, so that whole vectors of shared memory are aligned.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Line(#[expect(dead_code, reason = "only kernels read it")] [u64; 8]);

#[derive(Default)]
pub struct Workspace {
    frames: Vec<Scratch>,
    shared: Vec<Line>,
}

impl Workspace {
    /// Makes room for a dispatch's groups. False if there is no memory.
    pub fn prepare(&mut self, setup: &DispatchSetup) -> bool {
        let count = setup.shape.frames();
        self.frames.resize_with(count.max(self.frames.len()), Scratch::default);
        self.shared.resize(
            (setup.shape.shared_bytes + Memory::PADDING).div_ceil(size_of::<Line>()),
            Line::default(),
        );
        setup.has_room() && self.frames[..count].iter_mut().all(|frame| frame.try_fit(&setup.kernel))
    }

    pub fn release(&mut self, setup: &DispatchSetup) {
        if setup.is_large() {
            *self = Self::default();
        }
    }

    /// `groups` are numbered with x counting fastest.
    ///
    /// # Safety
    /// The workspace must be prepared, and no other work may conflict with the dispatch's accesses meanwhile.
    pub unsafe fn run(&mut self, setup: &DispatchSetup, group_counts: [u32; 3], groups: Range<u64>) {
        let (shape, kernel, bindings) = (&setup.shape, &*setup.kernel, setup.bindings());
        let is_one_by_one = shape.shared_bytes > 0 || shape.schedule == Schedule::Coroutines;
        let each = if is_one_by_one { 1 } else { groups.end - groups.start };
        let ([width, height, _], frames) = (group_counts.map(u64::from), &mut self.frames[..shape.frames()]);
        for first in groups.step_by(each as usize) {
            // What a shader reads before writing it must not depend on which thread ran which group.
            self.shared.fill(Line::default());
            let work = ComputeWork {
                group_counts,
                first_group: [first % width, first / width % height, first / width / height]
                    .map(|id| id as u32),
                groups: each as u32,
                shared: self.shared.as_mut_ptr().expose_provenance(),
            };
            // SAFETY: the kernel was built for these structures, which outlive its last resumption, and it checks
            // every address that the shader computes. The caller keeps other work away.
            unsafe {
                for (lane_group, frame) in frames.iter_mut().enumerate() {
                    let lane_group = without_provenance(lane_group);
                    kernel.run(
                        &[from_ref(&bindings).cast(), from_ref(&work).cast(), lane_group, null()],
                        frame,
                    );
                }
                while frames.iter().any(Scratch::is_suspended) {
                    frames.iter_mut().for_each(|frame| kernel.resume(frame));
                }
            }
        }
    }
}
