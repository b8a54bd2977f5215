//! What a stage's code is specialized on in the texture and image units that its shader uses.

use smallvec::SmallVec;

use super::{image, sample};
use crate::StageState;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnitKey {
    Sampler(sample::Key),
    Image(image::Key),
}

/// Those of the samplers, and then those of the images. With one list, having no images costs nothing.
pub type UnitKeys = SmallVec<[UnitKey; 2]>;

impl UnitKey {
    #[inline]
    pub fn all_of(stage: &StageState) -> UnitKeys {
        let interface = stage.shader.interface();
        let sampler = |(index, &kind)| Self::Sampler(sample::Key::new(kind, stage.texture(index)));
        let mut keys = UnitKeys::from_iter(interface.samplers.iter().enumerate().map(sampler));
        for (index, declared) in interface.images.iter().enumerate() {
            keys.push(Self::Image(image::Key::new(declared.target, stage.image(index))));
        }
        keys
    }

    pub fn needs_derivatives(&self) -> bool {
        matches!(self, Self::Sampler(key) if key.needs_derivatives())
    }
}
