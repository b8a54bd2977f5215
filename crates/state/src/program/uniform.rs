//! Setting and reading the values of uniforms (OpenGL 4.6, section 7.6.1).

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use smallvec::SmallVec;
use vertigl_caps::{Caps, Feature, limits};
use vertigl_gl::{self as gl, GLint, GLsizei, GLuint};
use vertigl_glsl::link::{Component, DataType, Location, Uniform};

use super::Programs;
use super::executable::Executable;
use super::reflect::indexed;
use super::stage::LinkedStage;
use crate::{GlError, Result, Selector, Value, ensure, invalid_operation, non_negative};

/// All that a `glUniform*` or `glProgramUniform*` call says, but for its values.
#[derive(Clone, Copy, Debug)]
pub struct UniformCall {
    pub program: Selector,
    pub location: GLint,
    pub count: GLsizei,
    pub ty: DataType,
    pub transpose: bool,
}

impl UniformCall {
    #[inline]
    pub fn new(program: Selector, location: GLint, component: Component, columns: u8, rows: u8) -> Self {
        Self { program, location, count: 1, ty: DataType { component, columns, rows }, transpose: false }
    }
}

impl Programs {
    /// `words` holds `count` values of the call's type. Tells whether a unit has changed.
    #[inline]
    pub(crate) fn set_uniform(&self, call: &UniformCall, words: &[u32]) -> Result<bool> {
        match (call.program.name(), self.uniform_target()) {
            (Some(name), _) => self.linked_program(name)?.set(&self.caps, call, words),
            (None, Some(executable)) => executable.set(&self.caps, call, words),
            (None, None) => Err(invalid_operation!("no program is in use")),
        }
    }

    /// The components of the uniform, or of the element of an array, at a location.
    pub fn uniform_value(&self, program: GLuint, location: GLint) -> Result<Value> {
        let executable = self.linked_program(program)?;
        let (uniform, element) = executable.find(location)?.ok_or_else(|| no_uniform_at(location))?;
        let (stage, offset) = executable.homes(uniform).next().ok_or_else(|| no_uniform_at(location))?;
        let ty = uniform.resource.ty;
        if let Some(units) = units_of(stage, ty.component) {
            return Ok(units[offset + element].load(Relaxed).into());
        }
        let all = stage.words().ok_or_else(|| no_uniform_at(location))?;
        let words = &all[offset + element * ty.words()..][..ty.words()];
        let double = |pair: &[u32]| f64::from_bits(u64::from(pair[1]) << 32 | u64::from(pair[0]));
        Ok(match ty.component {
            Component::Float => {
                Value::Floats(words.iter().map(|&word| f32::from_bits(word).into()).collect())
            }
            Component::Double => Value::Floats(words.chunks_exact(2).map(double).collect()),
            Component::Uint => Value::Integers(words.iter().map(|&word| word.into()).collect()),
            _ => Value::Integers(words.iter().map(|&word| (word as i32).into()).collect()),
        })
    }

    pub fn bind_uniform_block(&mut self, program: GLuint, block: GLuint, binding: GLuint) -> Result {
        let executable = self.executable_for_query(program)?;
        bind_block(&executable.bindings.uniform, block, binding, limits::MAX_UNIFORM_BUFFER_BINDINGS)
    }

    pub fn bind_storage_block(&mut self, program: GLuint, block: GLuint, binding: GLuint) -> Result {
        self.caps.require(Feature::StorageBuffer)?;
        let executable = self.executable_for_query(program)?;
        bind_block(&executable.bindings.storage, block, binding, limits::MAX_SHADER_STORAGE_BUFFER_BINDINGS)
    }
}

fn bind_block(bindings: &[AtomicU8], block: GLuint, binding: GLuint, limit: usize) -> Result {
    let point = indexed(bindings, block, "active blocks")?;
    ensure!((binding as usize) < limit, INVALID_VALUE, "binding {binding} is not 0 to {}", limit - 1);
    point.store(binding as u8, Relaxed);
    Ok(())
}

/// The units of a stage's samplers or of its images, if the type is one of those.
fn units_of(stage: &LinkedStage, component: Component) -> Option<&[AtomicU8]> {
    match component {
        Component::Sampler(_) => Some(&stage.resources.sampler_units),
        Component::Image(_) => Some(&stage.resources.image_units),
        _ => None,
    }
}

fn no_uniform_at(location: GLint) -> GlError {
    invalid_operation!("the program has no active uniform at location {location}")
}

impl Executable {
    /// The uniform and element at a location; `None` where setting one is to be ignored.
    #[inline]
    fn find(&self, location: GLint) -> Result<Option<(&Uniform, usize)>> {
        match self.reflection.locations.get(location as usize) {
            Some(&Location::Element { uniform, element }) => {
                Ok(Some((&self.reflection.uniforms[uniform as usize], element as usize)))
            }
            Some(Location::Inactive) => Ok(None),
            _ if location == -1 => Ok(None),
            _ => Err(no_uniform_at(location)),
        }
    }

    /// Tells whether a sampler or an image has moved to another unit.
    fn set(&self, caps: &Caps, call: &UniformCall, words: &[u32]) -> Result<bool> {
        let count = non_negative("the count", call.count)?;
        let Some((uniform, element)) = self.find(call.location)? else { return Ok(false) };
        let (resource, ty) = (&uniform.resource, uniform.resource.ty);
        ensure!(
            accepts(ty, call.ty),
            INVALID_OPERATION,
            "uniform `{}` has type {}, and this call sets {}",
            resource.name,
            gl::name(ty.gl_enum()),
            gl::name(call.ty.gl_enum())
        );
        ensure!(
            count <= 1 || resource.length.is_some(),
            INVALID_OPERATION,
            "uniform `{}` is no array",
            resource.name
        );
        // Elements past the end of the array are ignored (OpenGL 4.6, section 7.6.1).
        let needed = count.min(resource.elements() - element) * ty.words();
        ensure!(needed <= words.len(), INVALID_VALUE, "the values are null");
        let words = &words[..needed];

        match ty.component {
            Component::Sampler(_) => {
                return self.set_units(uniform, element, words, limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS);
            }
            Component::Image(_) => {
                // OpenGL ES 3.2, section 7.6.1.
                ensure!(
                    !caps.api().is_embedded(),
                    INVALID_OPERATION,
                    "only its shader can choose the unit of an image"
                );
                return self.set_units(uniform, element, words, limits::MAX_IMAGE_UNITS);
            }
            Component::Bool => self.store(uniform, element, &booleans(call.ty.component, words)),
            _ if call.transpose => self.store(uniform, element, &transposed(ty, words)),
            _ => self.store(uniform, element, words),
        }
        Ok(false)
    }

    fn store(&self, uniform: &Uniform, element: usize, words: &[u32]) {
        for (stage, offset) in self.homes(uniform) {
            stage.store(offset + element * uniform.resource.ty.words(), words);
        }
    }

    fn set_units(&self, uniform: &Uniform, element: usize, units: &[u32], limit: usize) -> Result<bool> {
        for &unit in units {
            ensure!((unit as usize) < limit, INVALID_VALUE, "unit {} is not 0 to {}", unit as i32, limit - 1);
        }
        let mut changed = false;
        for (stage, offset) in self.homes(uniform) {
            let own = units_of(stage, uniform.resource.ty.component).unwrap_or_default();
            for (own, &unit) in own[offset + element..].iter().zip(units) {
                changed |= own.load(Relaxed) != unit as u8;
                own.store(unit as u8, Relaxed);
            }
        }
        Ok(changed)
    }
}

#[inline]
fn accepts(uniform: DataType, given: DataType) -> bool {
    (uniform.columns, uniform.rows) == (given.columns, given.rows)
        && match uniform.component {
            Component::Bool => given.component != Component::Double,
            Component::Sampler(_) | Component::Image(_) => given.component == Component::Int,
            component => given.component == component,
        }
}

fn booleans(given: Component, words: &[u32]) -> SmallVec<[u32; 16]> {
    // The shift drops a float's sign, so that -0.0 is false.
    let is_true = |word: u32| word << u32::from(given == Component::Float) != 0;
    words.iter().map(|&word| is_true(word).into()).collect()
}

/// Turns matrices given row by row into columns.
fn transposed(ty: DataType, words: &[u32]) -> SmallVec<[u32; 16]> {
    let (columns, rows, size) = (usize::from(ty.columns), usize::from(ty.rows), ty.component_words());
    let mut result = SmallVec::new();
    for matrix in words.chunks_exact(ty.words()) {
        for (column, row) in (0..columns).flat_map(|column| (0..rows).map(move |row| (column, row))) {
            result.extend_from_slice(&matrix[(row * columns + column) * size..][..size]);
        }
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transposing_keeps_the_words_of_a_double_together() {
        let floats = DataType { component: Component::Float, columns: 2, rows: 3 };
        assert_eq!(transposed(floats, &[1, 2, 3, 4, 5, 6])[..], [1, 3, 5, 2, 4, 6]);
        let doubles = DataType { component: Component::Double, columns: 2, rows: 2 };
        assert_eq!(transposed(doubles, &[1, 2, 3, 4, 5, 6, 7, 8])[..], [1, 2, 5, 6, 3, 4, 7, 8]);
    }

    #[test]
    fn negative_zero_is_false_only_as_a_float() {
        assert_eq!(booleans(Component::Float, &[1 << 31, 1])[..], [0, 1]);
        assert_eq!(booleans(Component::Int, &[1 << 31, 0])[..], [1, 0]);
    }
}
