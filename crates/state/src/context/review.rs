//! Lends the parts to the vertex checker after each command.

use super::Context;
use super::views::drawer;
use crate::checking::{Program, keep_offscreen_frame, wants_frames};

impl Context {
    #[inline]
    pub fn is_checked(&self) -> bool {
        self.vertex.observer.is_on()
    }

    /// Whether the command has left anything to review.
    #[inline]
    pub fn awaits_review(&self) -> bool {
        !self.vertex.observer.events().is_empty() || self.debug.has_unreviewed_errors()
    }

    /// Looks at what the command `function` did, or at why it failed.
    pub fn review(&mut self, function: &'static str, program: &dyn Program) {
        if wants_frames()
            && let Some(checker) = &mut self.checker
            && checker.follow_frames(drawer!(self), function)
        {
            self.end_frame();
        }
        // A panic leaves the context without a checker.
        match self.checker.take() {
            Some(mut checker) => {
                if self.awaits_review() {
                    checker.review(drawer!(self), &mut self.debug, function, program);
                }
                self.checker = Some(checker);
            }
            None => self.stop_checking(),
        }
    }

    fn stop_checking(&mut self) {
        self.vertex.observer.stop();
        self.debug.stop_keeping_errors();
    }

    /// Keeps for the report what a program that never presents has drawn, if that is new.
    pub fn end_frame(&mut self) {
        if let Some(frame) = self.checker.as_mut().and_then(|checker| checker.take_frame()) {
            self.flush_vertices();
            keep_offscreen_frame(&self.queue.rows(&frame).borrowed());
        }
    }
}
