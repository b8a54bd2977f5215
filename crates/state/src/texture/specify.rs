//! What the commands that fill a level have in common: finding the level, and giving it a shape.

use std::ops::Range;

use vertigl_caps::Feature;
use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum, GLint, GLsizei};
use vertigl_ir::shader::TextureTarget;
use vertigl_pipeline::Queue;

use super::formats::check_target_takes;
use super::object::{Level, TextureState};
use super::picture::Region;
use super::shape::LevelShape;
use super::shape::checked_size;
use super::target::{CUBE_FACES, SelectedImage, Target};
use super::{Textures, no_memory};
use crate::{Result, Selector, ensure, invalid_operation};

/// The arguments of a command that gives a level a new shape, but for its size.
#[derive(Clone, Copy, Debug)]
pub struct NewImage {
    /// The number in the command's name.
    pub dimensions: usize,
    pub target: GLenum,
    pub level: GLint,
    pub internal_format: GLenum,
    pub border: GLint,
}

/// The arguments of a command that changes part of a level, but for the part's size.
#[derive(Clone, Copy, Debug)]
pub struct SubImage {
    /// The number in the command's name.
    pub dimensions: usize,
    pub texture: Selector,
    pub level: GLint,
    pub offset: [GLint; 3],
}

/// Where a new level goes.
pub struct LevelSlot {
    pub target: &'static Target,
    pub level: usize,
    /// `None` for a proxy.
    pub selected: Option<SelectedImage>,
}

/// Texels of a level that are known to exist.
pub struct LevelPart {
    pub level: usize,
    pub format: &'static Format,
    pub region: Region,
    level_size: [u32; 3],
    faces: Range<usize>,
    /// The region's third axis runs through the faces of a cube map.
    spans_faces: bool,
}

impl LevelPart {
    pub fn whole(level: usize, face: Option<usize>, shape: &LevelShape, target: &Target) -> Self {
        let mut size = shape.size_with_border(target);
        size[2] *= if face.is_none() { CUBE_FACES as u32 } else { 1 };
        let region = Region { offset: shape.borders(target).map(|border| -(border as i32)), size };
        let faces = face.map_or(0..CUBE_FACES, |face| face..face + 1);
        Self { level, format: shape.format, region, level_size: size, faces, spans_faces: face.is_none() }
    }

    /// All of a level that a command names; an error if it was never given.
    pub fn of_level(state: &TextureState, face: Option<usize>, level: usize) -> Result<Self> {
        let shape = match face {
            Some(face) => state.level(level, face).map(|level| level.shape).ok_or("has not been specified"),
            None => state.shape(level).ok_or("does not have six faces of one size and format"),
        };
        let shape = shape.map_err(|fault| invalid_operation!("level {level} {fault}"))?;
        Ok(Self::whole(level, face, &shape, state.target))
    }

    /// A box within this part.
    pub fn narrowed(self, offset: [GLint; 3], size: [GLsizei; 3]) -> Result<Self> {
        let (whole, region) = (self.region, Region { offset, size: checked_size(size)? });
        let end = |region: Region, axis: usize| i64::from(region.offset[axis]) + i64::from(region.size[axis]);
        ensure!(
            (0..3).all(|axis| offset[axis] >= whole.offset[axis] && end(region, axis) <= end(whole, axis)),
            INVALID_VALUE,
            "{size:?} texels at {offset:?} do not lie within the level's {:?}",
            whole.size
        );

        let faces = if self.spans_faces { offset[2] as usize..end(region, 2) as usize } else { self.faces };
        Ok(Self { region, faces, ..self })
    }

    /// Refuses a part of a compressed level that cuts through blocks anywhere but at the far edges.
    pub fn of_whole_blocks(self) -> Result<Self> {
        let (Region { offset, size }, footprint @ [across, up]) = (self.region, self.format.footprint());
        let is_whole = |axis: usize| {
            let (start, length, side) = (offset[axis] as u32, size[axis], footprint[axis]);
            start.is_multiple_of(side)
                && (length.is_multiple_of(side) || start + length == self.level_size[axis])
        };
        ensure!(
            self.format.compression.is_none() || is_whole(0) && is_whole(1),
            INVALID_OPERATION,
            "{size:?} texels at {offset:?} are not whole {across}x{up} blocks"
        );
        Ok(self)
    }

    /// Each face, with the region as that face's picture sees it.
    pub fn faces(&self) -> impl Iterator<Item = (usize, Region)> + use<> {
        let (region, spans_faces) = (self.region, self.spans_faces);
        self.faces.clone().map(move |face| {
            let [x, y, z] = region.offset;
            (face, Region { offset: [x, y, if spans_faces { z - face as i32 } else { z }], ..region })
        })
    }
}

impl Textures {
    pub(crate) fn level_slot(&self, image: &NewImage) -> Result<LevelSlot> {
        let selector = Selector::Bound(image.target);
        let accepts = |target: &Target| target.dimensions() == image.dimensions && !target.is_multisample();
        let (target, selected) = match self.proxy_target(selector, accepts) {
            Some(target) => (target, None),
            None => self
                .texture_to_fill(selector, image.dimensions)
                .map(|selected| (selected.object.target, Some(selected)))?,
        };
        Ok(LevelSlot { target, level: target.level(image.level)?, selected })
    }

    /// Validates a new level's shape. A proxy takes note of it, and gives `None`: there is no more to do.
    pub(crate) fn shape_for(
        &mut self,
        slot: &LevelSlot,
        format: &'static Format,
        size: [GLsizei; 3],
        border: GLint,
    ) -> Result<Option<LevelShape>> {
        let LevelSlot { target, level, .. } = *slot;
        let may_have_border =
            self.caps.has(Feature::TextureBorder) && target.kind != TextureTarget::Rectangle;
        ensure!(
            border == 0 || border == 1 && may_have_border,
            INVALID_VALUE,
            "the border cannot be {border}"
        );
        let size = checked_size(size)?;
        check_target_takes(target, format)?;
        ensure!(
            border == 0 || format.compression.is_none(),
            INVALID_OPERATION,
            "a compressed image has no border"
        );
        let mut shape = LevelShape { border: border as u32, ..LevelShape::new(format, size) };
        let borders = shape.borders(target);
        // An image too small for its border wraps round to one that is too large.
        shape.size = std::array::from_fn(|axis| size[axis].wrapping_sub(2 * borders[axis]));
        let is_legal = target.holds(shape.size, level);
        let Some(selected) = &slot.selected else {
            self.set_proxy(target, level, Some(shape).filter(|shape| is_legal && shape.fits_memory(target)));
            return Ok(None);
        };
        ensure!(
            selected.object.lock().immutable_levels == 0,
            INVALID_OPERATION,
            "the texture's storage is immutable"
        );
        ensure!(
            is_legal,
            INVALID_VALUE,
            "level {level} of a {} cannot have the size {size:?}",
            gl::name(target.name)
        );
        Ok(Some(shape))
    }

    pub(super) fn set_proxy(&mut self, target: &Target, level: usize, shape: Option<LevelShape>) {
        match shape {
            Some(shape) => self.proxies.insert((target.kind, level), shape),
            None => self.proxies.remove(&(target.kind, level)),
        };
    }

    /// Gives a level its shape, and then its texels by `write`, if there is one.
    pub(crate) fn specify(
        &mut self,
        queue: &Queue,
        slot: &LevelSlot,
        shape: LevelShape,
        write: Option<TexelWriter>,
    ) -> Result {
        let Some(SelectedImage { object, face }) = &slot.selected else { return Ok(()) };
        let mut state = object.edit();
        let is_reused = state.would_reuse_texels(slot.level, face.unwrap_or(0), &shape);
        state.define(slot.level, face.unwrap_or(0), shape).ok_or_else(no_memory)?;
        self.generation.advance();
        let part = LevelPart::whole(slot.level, *face, &shape, slot.target);
        let blank: TexelWriter = &|level, _| {
            if is_reused {
                level.picture.planes.iter().for_each(|plane| queue.rows_mut(&plane.image).zero());
            }
            Some(())
        };
        self.fill(queue, &mut state, &part, write.unwrap_or(blank))
    }

    /// Lets `write` change each face's part, and then remakes the mipmaps if the texture asks for that.
    pub(crate) fn fill(
        &mut self,
        queue: &Queue,
        state: &mut TextureState,
        part: &LevelPart,
        write: TexelWriter,
    ) -> Result {
        for (face, region) in part.faces().filter(|(_, region)| !region.is_empty()) {
            let Some(level) = state.level_mut(part.level, face) else { continue };
            write(level, region).ok_or_else(no_memory)?;
            if state.parameters.generate_mipmap && part.level == state.base_level() {
                self.make_mipmaps(queue, state, face)?;
            }
        }
        Ok(())
    }

    /// `glInvalidateTexSubImage`, or without a box `glInvalidateTexImage`. The texels are kept.
    pub fn invalidate_texture(
        &self,
        name: gl::GLuint,
        level: GLint,
        area: Option<[[GLint; 3]; 2]>,
    ) -> Result {
        ensure!(self.is_texture(name), INVALID_VALUE, "{name} is not the name of a texture");
        let object = self.named_texture(name)?;
        let (level, state) = (object.target.level(level)?, object.lock());
        if let (Some([offset, size]), Some(found)) = (area, state.level(level, 0)) {
            let face = (object.target.faces() == 1).then_some(0);
            let whole = LevelPart::whole(level, face, &found.shape, object.target);
            whole.narrowed(offset, size)?;
        }
        Ok(())
    }
}

/// Changes a region of a level. `None` if memory ran out.
pub type TexelWriter<'a> = &'a dyn Fn(&mut Level, Region) -> Option<()>;
