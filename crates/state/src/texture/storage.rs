//! Textures that get their memory without any pixels: immutable, multisample and buffer textures.

use vertigl_caps::Feature;
use vertigl_caps::limits::MAX_SAMPLES;
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};
use vertigl_ir::shader::TextureTarget;
use vertigl_pipeline::Queue;

use super::formats::{buffer_storage, check_target_takes, renderable_format, texture_format};
use super::shape::LevelShape;
use super::specify::LevelSlot;
use super::target::{SelectedImage, Target};
use super::{Textures, no_memory};
use crate::buffer::{BufferRange, Buffers};
use crate::{GlError, Result, Selector, ensure};

fn positive_size(size: [GLsizei; 3]) -> Result<[u32; 3]> {
    ensure!(size.iter().all(|&length| length > 0), INVALID_VALUE, "the size {size:?} is not positive");
    Ok(size.map(|length| length as u32))
}

impl Textures {
    /// `glTexStorage`.
    pub fn tex_storage(
        &mut self,
        selector: Selector,
        dimensions: usize,
        levels: GLsizei,
        internal_format: GLenum,
        size: [GLsizei; 3],
    ) -> Result {
        let accepts = |target: &Target| {
            target.dimensions() == dimensions
                && !target.is_multisample()
                && target.kind != TextureTarget::Buffer
        };
        let (target, object) = self.texture_or_proxy(selector, accepts)?;
        let format = texture_format(&self.caps, internal_format).filter(|format| format.is_sized());
        let format = format.ok_or_else(|| GlError::bad_enum("sized internal format", internal_format))?;
        let shape = LevelShape::new(format, positive_size(size)?);
        check_target_takes(target, format)?;
        ensure!(levels > 0, INVALID_VALUE, "there cannot be {levels} levels");
        let (levels, most) = (levels as usize, target.levels_from(shape.size));
        ensure!(
            levels <= most,
            INVALID_OPERATION,
            "the size {size:?} has at most {most} levels, not {levels}"
        );
        let is_legal = target.holds(shape.size, 0);
        let Some(object) = object else {
            for level in 0..target.max_levels() {
                let exists = is_legal && shape.fits_memory(target) && level < levels;
                self.set_proxy(
                    target,
                    level,
                    exists.then(|| LevelShape { size: target.reduced(shape.size, level), ..shape }),
                );
            }
            return Ok(());
        };
        let mut state = object.edit();
        ensure!(object.name != 0, INVALID_OPERATION, "the default texture cannot have immutable storage");
        ensure!(state.immutable_levels == 0, INVALID_OPERATION, "the texture's storage is immutable");
        ensure!(is_legal, INVALID_VALUE, "a {} cannot have the size {size:?}", gl::name(target.name));
        let allocated = state.allocate(levels, shape);
        self.generation.advance();
        allocated.ok_or_else(no_memory)
    }

    /// `glTexImage*Multisample`, or `glTexStorage*Multisample` if `is_immutable`.
    #[allow(clippy::too_many_arguments, reason = "they are the command's own")]
    pub fn tex_multisample(
        &mut self,
        queue: &Queue,
        selector: Selector,
        dimensions: usize,
        samples: GLsizei,
        internal_format: GLenum,
        size: [GLsizei; 3],
        fixed_sample_locations: bool,
        is_immutable: bool,
    ) -> Result {
        let accepts = |target: &Target| target.is_multisample() && target.dimensions() == dimensions;
        let (target, object) = self.texture_or_proxy(selector, accepts)?;
        ensure!(samples > 0, INVALID_VALUE, "there cannot be {samples} samples");
        let format = renderable_format(&self.caps, internal_format)?;
        let has_samples = samples as u32 <= MAX_SAMPLES;
        ensure!(
            has_samples || object.is_none(),
            INVALID_OPERATION,
            "{samples} samples are more than {MAX_SAMPLES}"
        );
        if is_immutable {
            ensure!(format.is_sized(), INVALID_ENUM, "{} has no size", gl::name(internal_format));
            ensure!(
                object.as_ref().is_none_or(|object| object.name != 0),
                INVALID_OPERATION,
                "texture 0 is bound"
            );
            positive_size(size)?;
        }
        let slot = LevelSlot {
            target,
            level: 0,
            selected: object.clone().map(|object| SelectedImage { object, face: Some(0) }),
        };
        let Some(shape) = self.shape_for(&slot, format, size, 0)? else {
            let noted = self.proxies.get(&(target.kind, 0)).filter(|_| has_samples);
            self.set_proxy(target, 0, noted.map(|&shape| LevelShape { fixed_sample_locations, ..shape }));
            return Ok(());
        };
        let shape = LevelShape { fixed_sample_locations, ..shape };
        let Some(object) = object.filter(|_| is_immutable) else {
            return self.specify(queue, &slot, shape, None);
        };
        object.edit().allocate(1, shape).ok_or_else(no_memory)?;
        self.generation.advance();
        Ok(())
    }

    /// `glTexBufferRange`, or `glTexBuffer` if there is no offset and size.
    pub fn tex_buffer(
        &mut self,
        buffers: &Buffers,
        selector: Selector,
        name: GLenum,
        buffer: GLuint,
        part: Option<(isize, isize)>,
    ) -> Result {
        if part.is_some() {
            self.caps.require(Feature::TextureBufferRange)?;
        }
        let object = self.texture(selector, |target| target.kind == TextureTarget::Buffer)?;
        let is_valid = buffer_storage(&self.caps, name).is_some();
        ensure!(is_valid, INVALID_ENUM, "{} is not a format for a buffer texture", gl::name(name));
        let buffer = BufferRange::new(gl::TEXTURE_BUFFER, buffers.buffer_or_none(buffer)?, part)?;
        let is_inside = buffer.size.is_none_or(|size| size.get() == buffer.available());
        ensure!(is_inside, INVALID_VALUE, "the range passes the end of the buffer");
        let mut state = object.edit();
        (state.buffer, state.buffer_format) = (buffer, name);
        Ok(())
    }
}
