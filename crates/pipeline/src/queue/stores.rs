//! Ordering draws whose shaders write memory.
//!
//! Chunks run in any order, ahead of earlier passes, and the tiles of a pass run in any order too. OpenGL lets
//! shaders' accesses race until a `glMemoryBarrier`, but programs forget it. So a read and a write of the same bytes
//! are kept in order without one. Only two cases need the barrier, since ordering them would end a pass or a
//! chunk at every draw of a program that is right: draws that both write, and consecutive draws of one state.

use super::recorder::Recorder;
use crate::plan::DrawSetup;
use crate::resource::{Access, Milestone, Use};

/// Where shaders' writes stand in the work that has been recorded.
#[derive(Default)]
pub struct Stores {
    /// Some stage of the last draw's state may write.
    pub state_writes: bool,
    /// The last serial in which a fragment shader may.
    serial: u64,
    /// The last epoch in which an earlier stage may.
    epoch: u64,
}

impl Recorder {
    /// Before the first draw of a state, and the first after other work or a barrier.
    #[inline]
    pub(super) fn begin_state(&mut self, setup: &DrawSetup) {
        self.stores.state_writes = setup.plan.writes_memory;
        if self.stores.state_writes || self.stores.serial == self.serial {
            self.order_shader_accesses(setup);
        }
    }

    #[inline(never)]
    fn order_shader_accesses(&mut self, setup: &DrawSetup) {
        let state = &*setup.state;
        state.geometry_reads().for_each(|access| self.wait_for_access(&access, false));
        for access in state.geometry_writes() {
            self.wait_for_blockers(access.users(&self.timeline, &[Use::Read, Use::GeometryRead]));
            // That has waited for the open pass if this is one of its targets. No barrier lies inside it.
            if let Some(serial) = access.users(&self.timeline, &[Use::Write]).batch {
                self.wait_for(Milestone::Batch(serial.min(self.serial - 1)));
            }
        }
        let is_in_pass =
            |access: Access, kind| access.users(&self.timeline, &[kind]).batch == Some(self.serial);
        if setup.draws_pixels()
            && (state.fragment_reads().any(|access| is_in_pass(access, Use::Write))
                || state.fragment_writes().any(|access| is_in_pass(access, Use::Read)))
        {
            self.flush();
        }
    }

    /// This changes neither the epoch nor the serial.
    #[inline(never)]
    pub(super) fn declare_stores(&mut self, setup: &DrawSetup) {
        for access in setup.state.geometry_writes() {
            self.record(access, Use::GeometryWrite, false);
            self.stores.epoch = self.epoch;
        }
        for access in setup.state.fragment_writes().filter(|_| setup.draws_pixels()) {
            self.record(access, Use::Write, false);
            self.stores.serial = self.serial;
        }
    }

    /// Dispatches need nothing here, since each is a batch.
    pub fn memory_barrier(&mut self) {
        self.setup_declared_at = None;
        if self.stores.serial == self.serial {
            self.flush();
        }
        if self.stores.epoch > self.known.shaded {
            self.wait_for(Milestone::Geometry(self.stores.epoch));
        }
    }
}
