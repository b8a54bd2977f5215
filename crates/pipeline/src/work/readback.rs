//! Reading a colour image as a step of the pass that draws it.

use std::sync::Arc;

use smallvec::smallvec;

use super::{ColorTarget, Targets};
use crate::Image;

/// Takes the first pixel of part of a row, and its texels.
type RowVisitor = Box<dyn Fn([usize; 2], &[u8]) + Send + Sync>;

/// Each tile's rows are visited by the thread that has just drawn them, while they are in its cache.
pub struct Readback {
    /// Only its first layer and sample are read.
    pub image: Image,
    pub visit: RowVisitor,
}

impl Readback {
    /// Whether the tiles of a pass to these targets are all of the image.
    pub fn fits(&self, targets: &Targets) -> bool {
        let is_same = |other: &Image| other.reinterpreted(self.image.storage()).as_ref() == Some(&self.image);
        targets.extent() == self.image.extent() && targets.images().any(is_same)
    }

    /// For a pass of its own.
    pub fn targets(&self) -> Arc<Targets> {
        let color =
            ColorTarget { image: self.image.clone(), location: 0, components: [0, 1, 2, 3], has_alpha: true };
        Arc::new(Targets { colors: smallvec![Some(color)], ..Targets::default() })
    }
}
