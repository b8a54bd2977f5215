//! `glCopyImageSubData` (OpenGL 4.6, section 18.3.2), which copies bits and converts nothing.
//!
//! It counts in elements: the texels of an image, or the blocks of a compressed one. The layers of a 1D array
//! and the faces of a cube map lie along z.

use vertigl_caps::Feature;
use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum, GLint, GLsizei, GLuint};
use vertigl_pipeline::{Extent, Image, Queue};

use super::Transfers;
use crate::texture::{Level, LevelShape, Region, checked_size, no_memory};
use crate::{Result, Selector, ensure, invalid_operation, invalid_value};

/// Where one side of a copy starts.
#[derive(Clone, Copy, Debug)]
pub struct ImageCorner {
    pub name: GLuint,
    pub target: GLenum,
    pub level: GLint,
    pub offset: [GLint; 3],
}

/// A renderbuffer or a level, with a corner that lies on an element.
struct Operand {
    faces: Vec<Level>,
    offset: [u32; 3],
}

impl Operand {
    fn format(&self) -> &'static Format {
        self.faces[0].shape.format
    }

    /// In texels.
    fn extent(&self) -> Extent {
        let extent = self.faces[0].picture.first().image.extent();
        Extent { layers: extent.layers * self.faces.len() as u32, ..extent }
    }

    /// The size of an element, in texels.
    fn element(&self) -> [u32; 3] {
        let [across, up] = self.format().footprint();
        [across, up, 1]
    }

    fn size(&self) -> [u32; 3] {
        let Extent { width, height, layers, .. } = self.extent();
        [width, height, layers]
    }

    /// The corner, in elements.
    fn start(&self) -> [u32; 3] {
        std::array::from_fn(|axis| self.offset[axis] / self.element()[axis])
    }

    /// The face and the layer of it that lie `step` after the corner.
    fn layer(&self, step: u32) -> (&Level, u32) {
        let z = self.offset[2] + step;
        if self.faces.len() > 1 { (&self.faces[z as usize], 0) } else { (&self.faces[0], z) }
    }
}

/// The images that hold the elements of one layer.
fn elements((level, layer): (&Level, u32)) -> Vec<Image> {
    match &level.blocks {
        Some(blocks) => Vec::from_iter(blocks.image.layer(layer)),
        None => level.picture.planes.iter().filter_map(|plane| plane.image.layer(layer)).collect(),
    }
}

/// `count` is in elements, which both sides have.
fn copy(queue: &Queue, source: &Operand, target: &Operand, count: [u32; 3]) -> Option<()> {
    let ([from_x, from_y, _], [to_x, to_y, _], [width, height, depth]) =
        (source.start(), target.start(), count);
    let (samples, [across, up, _]) = (source.extent().samples, target.element());
    for step in (0..depth).filter(|_| width > 0 && height > 0) {
        for (from, to) in elements(source.layer(step)).iter().zip(&elements(target.layer(step))) {
            queue.copy(from, to, move |source, mut target| {
                for (sample, y) in (0..samples).flat_map(|sample| (0..height).map(move |y| (sample, y))) {
                    let row = source.row(from_x..from_x + width, from_y + y, 0, sample);
                    target.row_mut(to_x..to_x + width, to_y + y, 0, sample).copy_from_slice(row);
                }
            })?;
        }
        let (level, layer) = target.layer(step);
        let offset = [to_x * across, to_y * up, layer].map(|at| at as i32);
        level.decode(queue, Region { offset, size: [width * across, height * up, 1] })?;
    }
    Some(())
}

impl Transfers<'_> {
    pub fn copy_image(&mut self, source: &ImageCorner, target: &ImageCorner, size: [GLsizei; 3]) -> Result {
        self.caps.require(Feature::CopyImage)?;
        let (source, target, size) = (self.operand(source)?, self.operand(target)?, checked_size(size)?);
        let count: [u32; 3] = std::array::from_fn(|axis| size[axis].div_ceil(source.element()[axis]));
        for (axis, length) in size.into_iter().enumerate() {
            let (end, edge) = (source.offset[axis] + length, source.size()[axis]);
            ensure!(end <= edge, INVALID_VALUE, "{size:?} texels do not lie within the source");
            let is_whole = length.is_multiple_of(source.element()[axis]) || end == edge;
            ensure!(is_whole, INVALID_VALUE, "{size:?} texels are not whole blocks");
            let room = target.size()[axis].div_ceil(target.element()[axis]);
            ensure!(
                target.start()[axis] + count[axis] <= room,
                INVALID_VALUE,
                "{size:?} texels do not fit the destination"
            );
        }
        let (from, to) = (source.format(), target.format());
        ensure!(
            from.can_be_copied_to(to),
            INVALID_OPERATION,
            "{} cannot be copied to {}",
            gl::name(from.name),
            gl::name(to.name)
        );
        ensure!(
            source.extent().samples == target.extent().samples,
            INVALID_OPERATION,
            "the images differ in their samples"
        );
        copy(self.queue, &source, &target, count).ok_or_else(no_memory)
    }

    fn operand(&self, corner: &ImageCorner) -> Result<Operand> {
        let faces = if corner.target == gl::RENDERBUFFER {
            vec![self.renderbuffer_level(corner)?]
        } else {
            self.texture_faces(corner)?
        };
        let operand = Operand { faces, offset: corner.offset.map(|at| at as u32) };
        let is_valid = |axis: usize| {
            corner.offset[axis] >= 0 && operand.offset[axis].is_multiple_of(operand.element()[axis])
        };
        ensure!(
            (0..3).all(is_valid),
            INVALID_VALUE,
            "the offset {:?} is negative, or within a block",
            corner.offset
        );
        Ok(operand)
    }

    fn renderbuffer_level(&self, &ImageCorner { name, level, .. }: &ImageCorner) -> Result<Level> {
        ensure!(
            self.framebuffers.has_renderbuffer_name(name),
            INVALID_VALUE,
            "there is no renderbuffer {name}"
        );
        let renderbuffer = self.framebuffers.renderbuffer(Selector::Named(name))?;
        ensure!(level == 0, INVALID_VALUE, "a renderbuffer has no level {level}");
        let picture =
            renderbuffer.picture().ok_or_else(|| invalid_operation!("renderbuffer {name} has no storage"))?;
        Ok(Level { shape: LevelShape::new(picture.first().format, picture.size()), picture, blocks: None })
    }

    fn texture_faces(&self, &ImageCorner { name, target, level, .. }: &ImageCorner) -> Result<Vec<Level>> {
        let kind = self.textures.texture_target(target)?.kind;
        ensure!(target != gl::TEXTURE_BUFFER, INVALID_ENUM, "a buffer texture has no images to copy");
        // A name that was generated and never bound counts as an incomplete texture, as in other implementations.
        ensure!(self.textures.has_texture_name(name), INVALID_VALUE, "there is no texture {name}");
        let object = self.textures.named_texture(name)?;
        ensure!(object.target.kind == kind, INVALID_ENUM, "texture {name} is not a {}", gl::name(target));
        let (level, state) = (object.target.level(level)?, object.lock());
        ensure!(
            state.has_levels_for(&state.parameters.sampler),
            INVALID_OPERATION,
            "texture {name} is not complete"
        );
        let faces = (0..object.target.faces()).map(|face| state.level(level, face).cloned());
        state
            .shape(level)
            .and(faces.collect())
            .ok_or_else(|| invalid_value!("texture {name} has no level {level}"))
    }
}
