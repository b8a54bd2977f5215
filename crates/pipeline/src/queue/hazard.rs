//! Declaring what work reads and writes, and waiting for the work that conflicts with an access.

use std::sync::Arc;

use super::recorder::Recorder;
use crate::plan::DrawSetup;
use crate::resource::{Access, Blockers, Milestone, Stamp, Use};
use crate::work::{Attachments, Draw, Targets};

/// The queued work that stands in the way of an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hazard {
    /// Only vertices must be shaded first: those of about this many primitives at most. That work has to be
    /// done anyway, so waiting loses only the chance to do it on another thread.
    Geometry { primitives: u64 },
    /// A pass must be ended and rendered first.
    Pass,
}

/// What the open pass does to its own targets.
#[derive(Clone, Copy, Default)]
pub struct TargetUses {
    written: Attachments,
    sampled: Attachments,
}

impl Recorder {
    #[inline]
    pub fn hazard(&self, blockers: &Blockers) -> Option<Hazard> {
        match blockers.geometry {
            _ if blockers.batch.is_some() || !blockers.foreign.is_empty() => Some(Hazard::Pass),
            Some((_, since)) => Some(Hazard::Geometry { primitives: self.queued - since }),
            None => None,
        }
    }

    #[inline]
    pub fn blockers(&self, access: &Access, writes: bool) -> Blockers {
        access.blockers(&self.timeline, writes)
    }

    #[inline]
    pub fn wait_for_access(&mut self, access: &Access, writes: bool) {
        let blockers = self.blockers(access, writes);
        if !blockers.is_empty() {
            self.wait_for_blockers(blockers);
        }
    }

    #[inline(never)]
    pub fn wait_for_blockers(&mut self, Blockers { geometry, batch, foreign }: Blockers) {
        let own = [batch.map(Milestone::Batch), geometry.map(|(epoch, _)| Milestone::Geometry(epoch))];
        own.into_iter().flatten().for_each(|milestone| self.wait_for(milestone));
        foreign.into_iter().for_each(|(timeline, milestone)| timeline.wait_for_submitted(milestone));
    }

    /// Notes that the work being recorded uses some bytes. Batches of one timeline need no more than their
    /// order, but other timelines do not follow it, and the geometry stage runs ahead of it.
    #[inline]
    pub fn declare(&mut self, access: Access, kind: Use) {
        self.record(access, kind, kind == Use::GeometryRead);
    }

    /// Waits for other timelines, and for this one only if `waits`.
    #[inline]
    pub(super) fn record(&mut self, access: Access, kind: Use, waits: bool) {
        if access.bytes.is_empty() {
            return;
        }
        let stamp = match kind.is_geometry() {
            true => Stamp { serial: self.epoch, complete: self.known.shaded, queued: self.queued },
            false => Stamp { serial: self.serial, complete: self.known.completed, queued: self.queued },
        };
        let mut blockers = access.record(&self.timeline, kind, stamp);
        if !waits {
            (blockers.geometry, blockers.batch) = (None, None);
        }
        if !blockers.is_empty() {
            self.wait_for_blockers(blockers);
        }
    }

    /// Declares all that a piece of a draw uses, and readies the open pass to take it.
    #[inline]
    pub fn declare_draw(&mut self, draw: &Draw, setup: &DrawSetup) {
        if self.setup_declared_at.is_none() {
            self.begin_state(setup);
        }
        loop {
            let now = (self.epoch, self.serial);
            if self.setup_declared_at != Some(now) {
                let waits = !self.stores.state_writes;
                setup.state.geometry_reads().for_each(|access| self.record(access, Use::GeometryRead, waits));
            }
            if self.setup_declared_at.is_none_or(|(_, serial)| serial != self.serial) && setup.draws_pixels()
            {
                self.declare_fragments(setup);
            }
            draw.for_each_read(&setup.plan.reaches, |access| self.declare(access, Use::GeometryRead));
            // A wait may have ended the chunk or the pass that the earlier declarations were for.
            if now == (self.epoch, self.serial) {
                if self.setup_declared_at.replace(now) != Some(now) && self.stores.state_writes {
                    self.declare_stores(setup);
                }
                return;
            }
        }
    }

    fn declare_fragments(&mut self, setup: &DrawSetup) {
        let state = &*setup.state;
        let sampled = state.fragment_reads().map(|access| state.targets.overlapping(&access));
        self.declare_targets(
            &state.targets,
            TargetUses { written: setup.plan.written, sampled: sampled.collect() },
        );
        state.fragment_reads().for_each(|access| self.declare(access, Use::Read));
    }

    pub fn declare_step(&mut self, targets: &Arc<Targets>, written: Attachments) {
        self.declare_targets(targets, TargetUses { written, ..TargetUses::default() });
    }

    /// Makes the open pass one of these targets, in which `uses` may follow what is there.
    fn declare_targets(&mut self, targets: &Arc<Targets>, uses: TargetUses) {
        let so_far = self.target_uses;
        // A texel may be sampled from any tile, and tiles run in no order.
        let is_feedback = uses.sampled.intersects(so_far.written) || uses.written.intersects(so_far.sampled);
        if is_feedback || !self.pass.renders_to(targets) {
            self.flush();
            self.pass.retarget(targets.clone());
            // Tests and blending read what they do not write.
            targets.images().for_each(|image| self.declare(image.access(), Use::Read));
        }
        let TargetUses { written, sampled } = self.target_uses;
        for image in targets.images_of(uses.written.without(written)) {
            self.declare(image.access(), Use::Write);
        }
        self.target_uses = TargetUses { written: written | uses.written, sampled: sampled | uses.sampled };
    }
}
