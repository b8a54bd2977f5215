//! A clear, with its values already in the formats of its targets.

use smallvec::SmallVec;

use super::Attachments;
use crate::Rect;

/// Fills the parts of its targets inside `area`, in every layer and sample.
#[derive(Clone, Debug)]
pub struct Clear {
    pub area: Rect,
    /// Indexed like [`Targets::colors`](crate::Targets::colors).
    pub colors: SmallVec<[Option<Fill>; 1]>,
    pub depth: Option<Fill>,
    pub stencil: Option<Fill>,
}

impl Clear {
    pub(crate) fn written(&self) -> Attachments {
        let colors = self.colors.iter().enumerate().map(|(i, fill)| (Attachments::color(i), fill));
        let all = colors.chain([(Attachments::DEPTH, &self.depth), (Attachments::STENCIL, &self.stencil)]);
        all.filter(|(_, fill)| fill.is_some()).map(|(which, _)| which).collect()
    }
}

/// A texel in its image's storage format, and which of its bits to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fill {
    pub texel: u128,
    pub mask: u128,
}
