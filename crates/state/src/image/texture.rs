//! Texture objects and the memory of their levels.
//!
//! A sampler needs all levels in one allocation, but programs give them one by one, in any order and
//! of any size. So a texture keeps a chain with a slot for each level that its base level implies. A
//! level that fits its slot lives there from the start; any other lives apart until a draw needs it.

use std::ops::Range;
use std::sync::Arc;

use parking_lot::{Mutex, MutexGuard};
use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_ir::shader::TextureTarget;
use vertigl_pipeline::{Extent, Image, Memory, Renderer};

use super::picture::{Picture, Plane, copy_common, zeroed};
use super::sampler::SamplerParameters;
use super::sampling::Resolved;
use super::target::Target;
use crate::{Api, Buffer};

pub struct TextureObject {
    pub name: GLuint,
    pub target: &'static Target,
    state: Mutex<TextureState>,
}

impl TextureObject {
    pub fn new(name: GLuint, target: &'static Target, api: Api) -> Arc<Self> {
        let state = TextureState {
            target,
            parameters: TextureParameters::new(target, api),
            levels: Vec::new(),
            chain: Vec::new(),
            lends_chain: false,
            immutable_levels: 0,
            buffer: None,
            buffer_format: if api == Api::Compat { gl::LUMINANCE8 } else { gl::R8 },
            resolved: None,
        };
        Arc::new(Self { name, target, state: Mutex::new(state) })
    }

    /// For reading, or for changing nothing but texels.
    pub fn lock(&self) -> MutexGuard<'_, TextureState> {
        self.state.lock()
    }

    pub fn edit(&self) -> MutexGuard<'_, TextureState> {
        let mut state = self.state.lock();
        state.resolved = None;
        state
    }
}

/// What `glTexParameter` sets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextureParameters {
    pub sampler: SamplerParameters,
    pub base_level: u32,
    pub max_level: u32,
    pub swizzle: [GLenum; 4],
    pub depth_mode: GLenum,
    pub generate_mipmap: bool,
    pub priority: f32,
}

impl TextureParameters {
    fn new(target: &Target, api: Api) -> Self {
        let mut sampler = SamplerParameters::default();
        if target.kind == TextureTarget::Rectangle {
            (sampler.min_filter, sampler.wrap) = (gl::LINEAR, [gl::CLAMP_TO_EDGE; 3]);
        } else if target.is_multisample() {
            (sampler.min_filter, sampler.mag_filter) = (gl::NEAREST, gl::NEAREST);
            sampler.wrap = [gl::CLAMP_TO_EDGE; 3];
        }
        Self {
            sampler,
            base_level: 0,
            max_level: 1000,
            swizzle: [gl::RED, gl::GREEN, gl::BLUE, gl::ALPHA],
            depth_mode: if api == Api::Compat { gl::LUMINANCE } else { gl::RED },
            generate_mipmap: false,
            priority: 1.0,
        }
    }
}

/// All that a level is but its texels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shape {
    pub format: &'static Format,
    /// Without the border, whose texels are not kept.
    pub size: [u32; 3],
    pub border: u32,
    pub fixed_sample_locations: bool,
}

impl Shape {
    pub fn new(format: &'static Format, size: [u32; 3]) -> Self {
        Self { format, size, border: 0, fixed_sample_locations: true }
    }

    pub fn is_empty(&self) -> bool {
        self.size.contains(&0)
    }

    /// The border along each axis.
    pub fn borders(&self, target: &Target) -> [u32; 3] {
        std::array::from_fn(|axis| if axis < target.axes { self.border } else { 0 })
    }

    pub fn size_with_border(&self, target: &Target) -> [u32; 3] {
        let borders = self.borders(target);
        std::array::from_fn(|axis| self.size[axis] + 2 * borders[axis])
    }

    /// 0 unless it is compressed.
    pub fn compressed_bytes(&self) -> usize {
        let [width, height, depth] = self.size.map(|length| length as usize);
        self.format.compression.map_or(0, |compression| compression.image_bytes(width, height) * depth)
    }

    /// Whether one allocation can hold it, with room for smaller levels.
    pub fn fits_memory(&self, target: &Target) -> bool {
        let copies = target.faces() * target.extent(self.size).samples as usize;
        let texels = self.size.iter().fold(copies, |texels, &length| texels.saturating_mul(length as usize));
        texels.saturating_mul(self.format.storage.bytes()) <= Memory::MAX_LEN / 3 * 2
    }

    /// Whether the two can be levels or faces of one complete texture. Two names for one layout can.
    fn matches(&self, other: &Self) -> bool {
        let layout = |format: &Format| (format.base, format.storage, format.compression);
        (layout(self.format), self.size, self.border) == (layout(other.format), other.size, other.border)
    }
}

/// One level of one face.
pub struct Level {
    pub shape: Shape,
    pub picture: Picture,
    /// A compressed level's blocks, kept for `glGetCompressedTexImage`. The picture has them decoded.
    pub blocks: Vec<u8>,
}

pub struct TextureState {
    pub target: &'static Target,
    pub parameters: TextureParameters,
    /// The faces of level 0, then those of level 1, and so on.
    levels: Vec<Option<Level>>,
    /// By level, with all faces as layers.
    chain: Vec<Option<Image>>,
    /// An EGL image shares the chain, so a level that is specified anew must not reuse it.
    pub lends_chain: bool,
    /// 0 unless `glTexStorage` made it.
    pub immutable_levels: usize,
    pub buffer: Option<Arc<Buffer>>,
    pub buffer_format: GLenum,
    /// What the last draw made of it.
    pub resolved: Option<Resolved>,
}

impl TextureState {
    pub fn level(&self, level: usize, face: usize) -> Option<&Level> {
        self.levels.get(level * self.target.faces() + face)?.as_ref()
    }

    pub fn level_mut(&mut self, level: usize, face: usize) -> Option<&mut Level> {
        self.levels.get_mut(level * self.target.faces() + face)?.as_mut()
    }

    /// The shape of a level, if all its faces have the same.
    pub fn shape(&self, level: usize) -> Option<Shape> {
        let first = self.level(level, 0)?.shape;
        let agrees = |face| self.level(level, face).is_some_and(|other| other.shape.matches(&first));
        (1..self.target.faces()).all(agrees).then_some(first)
    }

    pub fn base_level(&self) -> usize {
        let base = self.parameters.base_level as usize;
        if self.immutable_levels > 0 { base.min(self.immutable_levels - 1) } else { base }
    }

    /// The levels that mipmapping uses, given the size of the base level.
    pub fn mipmap_levels(&self, size: [u32; 3]) -> Range<usize> {
        let (base, max) = (self.base_level(), self.parameters.max_level as usize);
        let end = match self.immutable_levels {
            0 => (max + 1).min(self.target.max_levels()),
            count => (max.max(base) + 1).min(count),
        };
        base..end.min(base + self.target.levels_from(size))
    }

    /// The run of levels from the base that agree with it, and whether mipmapping needs no more.
    pub fn consistent_levels(&self) -> Option<(Range<usize>, bool)> {
        let base = self.base_level();
        let shape = self.shape(base).filter(|shape| !shape.is_empty())?;
        let wanted = self.mipmap_levels(shape.size);
        let agrees = |&level: &usize| {
            let expected = Shape { size: self.target.reduced(shape.size, level - base), ..shape };
            self.shape(level).is_some_and(|shape| shape.matches(&expected))
        };
        let end = base + 1 + (base + 1..wanted.end).take_while(agrees).count();
        Some((base..end, end == wanted.end))
    }

    fn chain_extent(&self, size: [u32; 3]) -> Extent {
        let extent = self.target.extent(size);
        Extent { layers: extent.layers * self.target.faces() as u32, ..extent }
    }

    /// The chain's image for a level, if it suits this shape.
    fn slot(&self, level: usize, shape: &Shape) -> Option<&Image> {
        let image = self.chain.get(level)?.as_ref()?;
        (image.storage() == shape.format.storage && image.extent() == self.chain_extent(shape.size))
            .then_some(image)
    }

    fn face_slot(&self, level: usize, face: usize, shape: &Shape) -> Option<Image> {
        let image = self.slot(level, shape)?;
        if self.target.faces() > 1 { image.layer(face as u32) } else { Some(image.clone()) }
    }

    /// Replaces the chain by one for `levels`, the first of which has this shape.
    pub fn start_chain(&mut self, levels: Range<usize>, shape: &Shape) -> Option<()> {
        let extents: Vec<_> =
            (0..levels.len()).map(|step| self.chain_extent(self.target.reduced(shape.size, step))).collect();
        let images = Image::chain(shape.format.storage, &extents)?;
        self.lends_chain = false;
        self.chain = std::iter::repeat_n(None, levels.start).chain(images.into_iter().map(Some)).collect();
        Some(())
    }

    /// Gives a level a shape, with undefined texels. `None`, and no change, if memory ran out.
    pub fn define(&mut self, level: usize, face: usize, shape: Shape) -> Option<&mut Level> {
        if std::mem::take(&mut self.lends_chain) {
            self.chain.clear();
        }
        if level == self.base_level() && self.slot(level, &shape).is_none() {
            let expects_mipmaps = self.parameters.sampler.uses_mipmaps() || self.parameters.generate_mipmap;
            let count = if expects_mipmaps { self.target.levels_from(shape.size) } else { 1 };
            // If this fails, the level alone may still fit.
            self.start_chain(level..level + count, &shape);
        }
        let apart = || Image::new(shape.format.storage, self.target.extent(shape.size));
        let image = self.face_slot(level, face, &shape).or_else(apart)?;
        let mut picture = Picture::around(Plane { format: shape.format, image })?;
        picture.rows_are_layers = self.target.kind == TextureTarget::D1Array;
        let blocks = zeroed(shape.compressed_bytes())?;
        let index = level * self.target.faces() + face;
        self.levels.resize_with(self.levels.len().max(index + 1), || None);
        Some(self.levels[index].insert(Level { shape, picture, blocks }))
    }

    /// Whether [`Self::define`] would leave a level with texels that it has had before.
    pub fn would_reuse_texels(&self, level: usize, face: usize, shape: &Shape) -> bool {
        self.level(level, face).is_some() && self.slot(level, shape).is_some()
    }

    /// Makes a picture that others share the only level of a 2D texture.
    pub fn adopt(&mut self, picture: Picture) {
        let shape = Shape::new(picture.first().format, picture.size());
        (self.chain, self.lends_chain) = (vec![Some(picture.first().image.clone())], true);
        self.levels = vec![Some(Level { shape, picture, blocks: Vec::new() })];
    }

    pub fn forget_levels(&mut self) {
        self.levels.clear();
    }

    /// Brings consistent levels into the chain. Returns their images and whether any had to move.
    pub fn consolidate(
        &mut self,
        levels: Range<usize>,
        renderer: &mut Renderer,
    ) -> Option<(Vec<Image>, bool)> {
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
            let slot = self.face_slot(level, face, &self.level(level, face)?.shape)?;
            let image = &mut self.level_mut(level, face)?.picture.planes[0].image;
            if *image != slot {
                renderer.settle(image.memory());
                renderer.settle(slot.memory());
                copy_common(image, &slot)?;
                (*image, moved) = (slot, true);
            }
        }
        Some((images, moved))
    }

    /// A level with all its layers or faces, to render to.
    pub fn layered_picture(&mut self, level: usize, renderer: Option<&mut Renderer>) -> Option<Picture> {
        self.shape(level)?;
        let mut picture = self.level(level, 0)?.picture.clone();
        let Some(renderer) = renderer.filter(|_| self.target.faces() > 1) else { return Some(picture) };
        // Gather the other levels now too, or gathering one of them later would move this one again.
        if let Some((levels, _)) = self.consistent_levels().filter(|(levels, _)| levels.contains(&level)) {
            self.consolidate(levels, renderer)?;
        }
        picture.planes[0].image = self.consolidate(level..level + 1, renderer)?.0.pop()?;
        if picture.planes.len() > 1 {
            picture.planes[1] = self.gather_stencil(level, picture.planes[0].image.extent(), renderer)?;
        }
        self.resolved = None;
        Some(picture)
    }

    /// Moves the stencil planes of a cube map's faces into the layers of one image.
    fn gather_stencil(&mut self, level: usize, extent: Extent, renderer: &mut Renderer) -> Option<Plane> {
        let whole = Plane::new(Format::STENCIL, extent)?;
        for face in 0..self.target.faces() {
            let plane = self.level_mut(level, face)?.picture.planes.last_mut()?;
            let layer = whole.layer(face as u32)?;
            renderer.settle(plane.image.memory());
            copy_common(&plane.image, &layer.image)?;
            *plane = layer;
        }
        Some(whole)
    }
}

#[cfg(test)]
mod tests {
    use super::super::target::TARGETS;
    use super::*;

    #[test]
    fn levels_given_smallest_first_end_in_one_allocation() {
        let object = TextureObject::new(1, &TARGETS[TextureTarget::D2 as usize], Api::Core);
        let mut state = object.edit();
        for level in (0..3).rev() {
            let shape = Shape::new(Format::find(gl::R8).unwrap(), [4 >> level, 1, 1]);
            let image = state.define(level, 0, shape).unwrap().picture.first().image.clone();
            image.memory().write()[image.offset_of(0, 0, 0, 0)] = 10 + level as u8;
        }
        assert_eq!(state.consistent_levels(), Some((0..3, true)));
        let (images, moved) = state.consolidate(0..3, &mut Renderer::default()).unwrap();
        let bytes = images[0].memory().read();
        assert!(moved);
        assert_eq!(
            images.iter().map(|image| bytes[image.offset_of(0, 0, 0, 0)]).collect::<Vec<_>>(),
            [10, 11, 12]
        );
    }
}
