//! Textures that get their memory without any pixels: immutable, multisample and buffer textures.

use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum, GLsizei, GLuint};
use vertigl_ir::shader::TextureTarget;

use super::formats::check_target_takes;
use super::specify::Place;
use super::target::{Selected, Target};
use super::texture::{Shape, TextureState};
use super::{MAX_SAMPLES, Ref, no_memory};
use crate::{Context, GlError, Result, ensure};

impl TextureState {
    /// Replaces every level by `levels` new ones. `None`, with no levels left, if memory ran out.
    fn allocate(&mut self, levels: usize, shape: Shape) -> Option<()> {
        self.start_chain(0..levels, &shape)?;
        self.forget_levels();
        for level in 0..levels {
            let shape = Shape { size: self.target.reduced(shape.size, level), ..shape };
            if (0..self.target.faces()).any(|face| self.define(level, face, shape).is_none()) {
                self.forget_levels();
                return None;
            }
        }
        self.immutable_levels = levels;
        Some(())
    }
}

fn positive_size(size: [GLsizei; 3]) -> Result<[u32; 3]> {
    ensure!(size.iter().all(|&length| length > 0), INVALID_VALUE, "the size {size:?} is not positive");
    Ok(size.map(|length| length as u32))
}

impl Context {
    /// `glTexStorage`.
    pub fn tex_storage(
        &mut self,
        which: Ref,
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
        let (target, object) = self.texture_or_proxy(which, accepts)?;
        let format = self.texture_format(internal_format).filter(|format| format.is_sized());
        let format = format.ok_or_else(|| GlError::bad_enum("sized internal format", internal_format))?;
        let shape = Shape::new(format, positive_size(size)?);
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
                    exists.then(|| Shape { size: target.reduced(shape.size, level), ..shape }),
                );
            }
            return Ok(());
        };
        let mut state = object.edit();
        ensure!(object.name != 0, INVALID_OPERATION, "the default texture cannot have immutable storage");
        ensure!(state.immutable_levels == 0, INVALID_OPERATION, "the texture's storage is immutable");
        ensure!(is_legal, INVALID_VALUE, "a {} cannot have the size {size:?}", gl::name(target.name));
        let allocated = state.allocate(levels, shape);
        self.shared.images.note_new_storage();
        allocated.ok_or_else(no_memory)
    }

    /// `glTexImage*Multisample`, or `glTexStorage*Multisample` if `is_immutable`.
    #[allow(clippy::too_many_arguments, reason = "they are the command's own")]
    pub fn tex_multisample(
        &mut self,
        which: Ref,
        dimensions: usize,
        samples: GLsizei,
        internal_format: GLenum,
        size: [GLsizei; 3],
        fixed_sample_locations: bool,
        is_immutable: bool,
    ) -> Result {
        let accepts = |target: &Target| target.is_multisample() && target.dimensions() == dimensions;
        let (target, object) = self.texture_or_proxy(which, accepts)?;
        ensure!(samples > 0, INVALID_VALUE, "there cannot be {samples} samples");
        let format = self.renderable_format(internal_format)?;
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
        let place = Place {
            target,
            level: 0,
            selected: object.clone().map(|object| Selected { object, face: Some(0) }),
        };
        let Some(shape) = self.shape_for(&place, format, size, 0)? else {
            let noted = self.images.proxies.get(&(target.kind, 0)).filter(|_| has_samples);
            self.set_proxy(target, 0, noted.map(|&shape| Shape { fixed_sample_locations, ..shape }));
            return Ok(());
        };
        self.specify(&place, Shape { fixed_sample_locations, ..shape }, None)?;
        object.inspect(|object| object.edit().immutable_levels = is_immutable.into());
        Ok(())
    }

    /// `glTexBuffer`.
    pub fn tex_buffer(&mut self, which: Ref, internal_format: GLenum, buffer: GLuint) -> Result {
        let object = self.texture(which, |target| target.kind == TextureTarget::Buffer)?;
        let is_valid = self.internal_format(internal_format).is_some_and(Format::suits_buffers);
        ensure!(is_valid, INVALID_ENUM, "{} is not a format for a buffer texture", gl::name(internal_format));
        let buffer = self.buffer_or_none(buffer)?;
        let mut state = object.edit();
        (state.buffer, state.buffer_format) = (buffer, internal_format);
        Ok(())
    }
}
