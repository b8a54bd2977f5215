//! Fences, and how much a thread that waits for one helps.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::recorder::Recorder;
use super::timeline::{Patience, Timeline};
use crate::resource::{Milestone, Progress};

/// A thread that helps looks at the clock only between tiles, so it does not help in a shorter wait.
const SHORTEST_HELPING_WAIT: Duration = Duration::from_millis(50);
/// A program that has polled for this long, and queued nothing, is waiting. Its thread is one of those
/// that we count on, so from then on each poll does some of the work.
const LONGEST_IDLE_POLLING: Duration = Duration::from_millis(1);

/// Signalled when the work that was queued before it is complete.
#[derive(Clone)]
pub struct Fence {
    timeline: Arc<Timeline>,
    serial: u64,
}

impl Fence {
    pub fn is_signaled(&self) -> bool {
        self.timeline.has_passed(Milestone::Batch(self.serial))
    }

    /// For a thread that has no queue at hand. The fence's own queue must have been flushed.
    pub fn wait(&self) {
        self.timeline.clone().wait_for_submitted(Milestone::Batch(self.serial));
    }
}

impl Recorder {
    pub fn fence(&self) -> Fence {
        Fence { timeline: self.timeline.clone(), serial: self.serial - u64::from(!self.is_open) }
    }

    pub fn owns(&self, fence: &Fence) -> bool {
        Arc::ptr_eq(&fence.timeline, &self.timeline)
    }

    pub fn wait_for_fence(&mut self, fence: &Fence, timeout: Duration) -> bool {
        if fence.is_signaled() {
            return true;
        }
        if self.owns(fence) && fence.serial == self.serial {
            self.submit();
        }
        let now = Instant::now();
        let polling_since = match self.polling {
            Some((since, queued)) if queued == self.queued => since,
            _ => self.polling.insert((now, self.queued)).0,
        };
        let helps = timeout >= SHORTEST_HELPING_WAIT || now - polling_since > LONGEST_IDLE_POLLING;
        let patience = Patience { deadline: now.checked_add(timeout), helps };
        fence.timeline.wait(Milestone::Batch(fence.serial), patience, &mut self.workspace);
        self.retire();
        fence.is_signaled()
    }
}
