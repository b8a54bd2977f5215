//! The memory of a texture's levels.
//!
//! A sampler needs all levels in one allocation, but programs give them one by one, in any order and
//! of any size. So a texture keeps a chain with a slot for each level that its base level implies. A
//! level that fits its slot lives there from the start; any other lives apart until a draw needs it.

use std::ops::Range;

use smallvec::SmallVec;
use vertigl_format::{BaseFormat, Format, Storage};
use vertigl_pipeline::{Extent, Image, Queue};

use super::compressed::Blocks;
use super::object::{Level, TextureState};
use super::picture::{Picture, copy_common};
use super::shape::LevelShape;
use super::target::Target;

/// An image for each plane of a level, with all faces as layers.
pub type Images = SmallVec<[Image; 2]>;

impl Target {
    fn chain_extent(&self, size: [u32; 3]) -> Extent {
        let extent = self.extent(size);
        Extent { layers: extent.layers * self.faces() as u32, ..extent }
    }

    /// The extents of `count` levels, the first of which has this size.
    pub(super) fn chain_extents(&self, size: [u32; 3], count: usize) -> Vec<Extent> {
        (0..count).map(|step| self.chain_extent(self.reduced(size, step))).collect()
    }
}

fn plane_storages(format: &Format) -> impl Iterator<Item = Storage> {
    std::iter::once(format.storage)
        .chain((format.base == BaseFormat::DepthStencil).then_some(Storage::STENCIL))
}

/// Zeroed levels, in one allocation for each plane.
pub(super) fn allocate_chain(format: &Format, extents: &[Extent]) -> Option<Vec<Images>> {
    let mut levels = vec![Images::new(); extents.len()];
    for storage in plane_storages(format) {
        levels.iter_mut().zip(Image::chain(storage, extents)?).for_each(|(planes, image)| planes.push(image));
    }
    Some(levels)
}

impl TextureState {
    /// The chain's images for a level, if they suit this shape.
    fn slot(&self, level: usize, shape: &LevelShape) -> Option<&Images> {
        let images = self.chain.get(level)?.as_ref()?;
        (images.iter().map(Image::storage).eq(plane_storages(shape.format))
            && images[0].extent() == self.target.chain_extent(shape.size))
        .then_some(images)
    }

    pub(super) fn face_slot(&self, level: usize, face: usize, shape: &LevelShape) -> Option<Images> {
        let images = self.slot(level, shape)?;
        if self.target.faces() > 1 {
            images.iter().map(|image| image.layer(face as u32)).collect()
        } else {
            Some(images.clone())
        }
    }

    /// Replaces the chain by one for `levels`, the first of which has this shape.
    fn start_chain(&mut self, levels: Range<usize>, shape: &LevelShape) -> Option<()> {
        let images = allocate_chain(shape.format, &self.target.chain_extents(shape.size, levels.len()))?;
        self.lends_chain = false;
        self.chain = std::iter::repeat_n(None, levels.start).chain(images.into_iter().map(Some)).collect();
        Some(())
    }

    /// Gives a level a shape, with undefined texels. `None`, and no change, if memory ran out.
    pub fn define(&mut self, level: usize, face: usize, shape: LevelShape) -> Option<&mut Level> {
        if std::mem::take(&mut self.lends_chain) {
            self.chain.clear();
        }
        if level == self.base_level() && self.slot(level, &shape).is_none() {
            let expects_mipmaps = self.parameters.sampler.uses_mipmaps() || self.parameters.generate_mipmap;
            let count = if expects_mipmaps { self.target.levels_from(shape.size) } else { 1 };
            // If this fails, the level alone may still fit.
            self.start_chain(level..level + count, &shape);
        }
        let extent = self.target.extent(shape.size);
        let apart = || allocate_chain(shape.format, &[extent])?.pop();
        let images = self.face_slot(level, face, &shape).or_else(apart)?;
        let blocks = match shape.format.compression {
            Some(compression) => Some(Blocks::new(Blocks::allocate(compression, &[extent])?.pop()?, None)),
            None => None,
        };
        let picture = Picture::of_level(self.target, shape.format, images);
        let index = level * self.target.faces() + face;
        self.levels.resize_with(self.levels.len().max(index + 1), || None);
        Some(self.levels[index].insert(Level { shape, picture, blocks }))
    }

    /// Whether [`Self::define`] would leave a level with texels that it has had before.
    pub fn would_reuse_texels(&self, level: usize, face: usize, shape: &LevelShape) -> bool {
        self.level(level, face).is_some() && self.slot(level, shape).is_some()
    }

    /// Makes a picture that others share the only level of a 2D texture.
    pub fn adopt(&mut self, picture: Picture) {
        let shape = LevelShape::new(picture.first().format, picture.size());
        (self.chain, self.lends_chain) =
            (vec![Some(picture.planes.iter().map(|plane| plane.image.clone()).collect())], true);
        self.levels = vec![Some(Level { shape, picture, blocks: None })];
    }

    /// Brings consistent levels into the chain. Returns their images and whether any had to move, or
    /// `None` if memory ran out. Whoever holds an image that has moved must ask for it again.
    pub fn consolidate(&mut self, levels: Range<usize>, queue: &Queue) -> Option<(Vec<Images>, bool)> {
        let slots = |state: &Self| -> Option<Vec<_>> {
            levels.clone().map(|level| state.slot(level, &state.level(level, 0)?.shape).cloned()).collect()
        };
        let images = slots(self).or_else(|| {
            let shape = self.level(levels.start, 0)?.shape;
            self.start_chain(levels.clone(), &shape)?;
            slots(self)
        })?;
        let (faces, mut moved) = (self.target.faces(), false);
        for (level, face) in levels.flat_map(|level| (0..faces).map(move |face| (level, face))) {
            let slots = self.face_slot(level, face, &self.level(level, face)?.shape)?;
            for (plane, slot) in self.level_mut(level, face)?.picture.planes.iter_mut().zip(slots) {
                if plane.image != slot {
                    copy_common(queue, &plane.image, &slot)?;
                    (plane.image, moved) = (slot, true);
                }
            }
        }
        Some((images, moved))
    }

    /// A level with all its layers or faces, to render to. A cube map's faces must agree.
    pub fn layered_picture(&mut self, level: usize, queue: Option<&Queue>) -> Option<Picture> {
        self.shape(level)?;
        match queue.filter(|_| self.target.faces() > 1) {
            Some(queue) => self.settled_picture(level, queue).map(|(picture, _)| picture),
            None => Some(self.level(level, 0)?.picture.clone()),
        }
    }

    /// A level with all its layers or faces, where sampling the texture will leave it, and whether any level
    /// had to move.
    pub(super) fn settled_picture(&mut self, level: usize, queue: &Queue) -> Option<(Picture, bool)> {
        let mut picture = self.level(level, 0)?.picture.clone();
        // Gather the other levels now too, or gathering one of them later would move this one again.
        let levels = match self.consistent_levels() {
            Some((levels, _)) if levels.contains(&level) => levels,
            _ if self.target.faces() > 1 => level..level + 1,
            _ => return Some((picture, false)),
        };
        let (images, moved) = self.consolidate(levels.clone(), queue)?;
        for (plane, image) in picture.planes.iter_mut().zip(&images[level - levels.start]) {
            plane.image = image.clone();
        }
        if moved {
            self.resolved = None;
        }
        Some((picture, moved))
    }
}

#[cfg(test)]
mod tests {
    use vertigl_gl as gl;
    use vertigl_ir::shader::TextureTarget;

    use super::*;
    use crate::texture::object::TextureObject;
    use crate::texture::target::TARGETS;
    use vertigl_caps::{Api, Caps};

    #[test]
    fn levels_given_smallest_first_end_in_one_allocation() {
        let object = TextureObject::new(1, &TARGETS[TextureTarget::D2 as usize], &Caps::complete(Api::Core));
        let mut state = object.edit();
        for level in (0..3).rev() {
            let shape = LevelShape::new(Format::find(gl::R8).unwrap(), [4 >> level, 1, 1]);
            let image = state.define(level, 0, shape).unwrap().picture.first().image.clone();
            Queue::default().rows_mut(&image).row_mut(0..1, 0, 0, 0)[0] = 10 + level as u8;
        }
        assert_eq!(state.consistent_levels(), Some((0..3, true)));
        let (planes, moved) = state.consolidate(0..3, &Queue::default()).unwrap();
        let images = Vec::from_iter(planes.into_iter().flatten());
        assert!(images.iter().all(|image| std::sync::Arc::ptr_eq(image.memory(), images[0].memory())));
        assert!(moved);
        assert_eq!(
            images.iter().map(|image| Queue::default().rows(image).row(0..1, 0, 0, 0)[0]).collect::<Vec<_>>(),
            [10, 11, 12]
        );
    }
}
