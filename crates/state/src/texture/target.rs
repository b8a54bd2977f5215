//! The table of texture targets, and how a command picks a texture by one.

use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_caps::limits::{MAX_3D_TEXTURE_SIZE, MAX_ARRAY_TEXTURE_LAYERS, MAX_SAMPLES};
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_ir::shader::TextureTarget::{self, *};
use vertigl_pipeline::{Extent, MAX_IMAGE_SIZE};

use super::Textures;
use super::object::TextureObject;
use crate::{GlError, Result, Selector, ensure, invalid_operation, invalid_value};

pub const CUBE_FACES: usize = 6;

#[derive(Debug)]
pub struct Target {
    pub kind: TextureTarget,
    pub name: GLenum,
    pub proxy: Option<GLenum>,
    /// The query for what is bound to it.
    pub binding: GLenum,
    /// How many axes shrink from level to level and may have a border. Layers come after them.
    pub axes: usize,
}

const fn target(kind: TextureTarget, name: GLenum, proxy: GLenum, binding: GLenum, axes: usize) -> Target {
    Target { kind, name, proxy: if proxy == gl::NONE { None } else { Some(proxy) }, binding, axes }
}

/// In the order of [`TextureTarget`].
#[rustfmt::skip]
pub static TARGETS: [Target; 11] = [
    target(D1, gl::TEXTURE_1D, gl::PROXY_TEXTURE_1D, gl::TEXTURE_BINDING_1D, 1),
    target(D2, gl::TEXTURE_2D, gl::PROXY_TEXTURE_2D, gl::TEXTURE_BINDING_2D, 2),
    target(D3, gl::TEXTURE_3D, gl::PROXY_TEXTURE_3D, gl::TEXTURE_BINDING_3D, 3),
    target(Cube, gl::TEXTURE_CUBE_MAP, gl::PROXY_TEXTURE_CUBE_MAP, gl::TEXTURE_BINDING_CUBE_MAP, 2),
    target(Rectangle, gl::TEXTURE_RECTANGLE, gl::PROXY_TEXTURE_RECTANGLE, gl::TEXTURE_BINDING_RECTANGLE, 2),
    target(D1Array, gl::TEXTURE_1D_ARRAY, gl::PROXY_TEXTURE_1D_ARRAY, gl::TEXTURE_BINDING_1D_ARRAY, 1),
    target(D2Array, gl::TEXTURE_2D_ARRAY, gl::PROXY_TEXTURE_2D_ARRAY, gl::TEXTURE_BINDING_2D_ARRAY, 2),
    target(CubeArray, gl::TEXTURE_CUBE_MAP_ARRAY, gl::PROXY_TEXTURE_CUBE_MAP_ARRAY,
        gl::TEXTURE_BINDING_CUBE_MAP_ARRAY, 2),
    target(Buffer, gl::TEXTURE_BUFFER, gl::NONE, gl::TEXTURE_BINDING_BUFFER, 1),
    target(D2Multisample, gl::TEXTURE_2D_MULTISAMPLE, gl::PROXY_TEXTURE_2D_MULTISAMPLE,
        gl::TEXTURE_BINDING_2D_MULTISAMPLE, 2),
    target(D2MultisampleArray, gl::TEXTURE_2D_MULTISAMPLE_ARRAY, gl::PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY,
        gl::TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY, 2),
];

/// Commands on a proxy run at once, even while a display list is open.
pub fn is_proxy(name: GLenum) -> bool {
    TARGETS.iter().any(|target| target.proxy == Some(name))
}

/// The face that a target such as `GL_TEXTURE_CUBE_MAP_POSITIVE_X` stands for.
pub fn cube_face(name: GLenum) -> Option<usize> {
    Some(name.wrapping_sub(gl::TEXTURE_CUBE_MAP_POSITIVE_X) as usize).filter(|&face| face < CUBE_FACES)
}

impl Target {
    pub fn index(&self) -> usize {
        self.kind as usize
    }

    /// How many images a level is given as. The faces of a cube map array are its layers, and come at once.
    pub fn faces(&self) -> usize {
        if self.kind == Cube { CUBE_FACES } else { 1 }
    }

    pub fn is_array(&self) -> bool {
        matches!(self.kind, D1Array | D2Array | CubeArray | D2MultisampleArray)
    }

    pub fn is_cubic(&self) -> bool {
        matches!(self.kind, Cube | CubeArray)
    }

    /// Whether a level has several layers, faces or slices.
    pub fn is_layered(&self) -> bool {
        self.is_array() || matches!(self.kind, D3 | Cube)
    }

    pub fn is_multisample(&self) -> bool {
        matches!(self.kind, D2Multisample | D2MultisampleArray)
    }

    pub fn has_mipmaps(&self) -> bool {
        !self.is_multisample() && !matches!(self.kind, Rectangle | Buffer)
    }

    /// The number in the name of the `glTexImage` command that takes it.
    pub fn dimensions(&self) -> usize {
        self.axes + usize::from(self.is_array())
    }

    pub fn max_size(&self) -> u32 {
        if self.kind == D3 { MAX_3D_TEXTURE_SIZE } else { MAX_IMAGE_SIZE }
    }

    pub fn max_levels(&self) -> usize {
        if self.has_mipmaps() { self.max_size().ilog2() as usize + 1 } else { 1 }
    }

    pub fn level(&self, level: GLint) -> Result<usize> {
        let last = self.max_levels() - 1;
        let valid = usize::try_from(level).ok().filter(|&level| level <= last);
        valid.ok_or_else(|| invalid_value!("level {level} of {} is not 0 to {last}", gl::name(self.name)))
    }

    /// Whether an image of this size is within the limits for a level, and makes whole cubes if it must.
    pub fn holds(&self, size: [u32; 3], level: usize) -> bool {
        let limit = |axis| if axis < self.axes { self.max_size() >> level } else { MAX_ARRAY_TEXTURE_LAYERS };
        (0..3).all(|axis| size[axis] <= limit(axis))
            && (!self.is_cubic() || size[0] == size[1])
            && (self.kind != CubeArray || size[2].is_multiple_of(CUBE_FACES as u32))
    }

    /// The size of the level that lies `steps` below one of this size.
    pub fn reduced(&self, size: [u32; 3], steps: usize) -> [u32; 3] {
        std::array::from_fn(|axis| match size[axis] {
            length if axis < self.axes && length > 0 => (length >> steps).max(1),
            length => length,
        })
    }

    /// How many levels lead from this size down to one texel.
    pub fn levels_from(&self, size: [u32; 3]) -> usize {
        let longest = size[..self.axes].iter().fold(1, |longest, &length| length.max(longest));
        if self.has_mipmaps() { longest.ilog2() as usize + 1 } else { 1 }
    }

    /// The extent of one face.
    pub fn extent(&self, [width, height, depth]: [u32; 3]) -> Extent {
        let (height, layers) = if self.kind == D1Array { (1, height) } else { (height, depth) };
        Extent { width, height, layers, samples: if self.is_multisample() { MAX_SAMPLES } else { 1 } }
    }
}

/// A texture, and the face of it that a command named. Naming a cube map itself names no face.
pub struct SelectedImage {
    pub object: Arc<TextureObject>,
    pub face: Option<usize>,
}

impl Textures {
    fn has_target(&self, target: &Target) -> bool {
        self.caps.has(match target.kind {
            D1 | D1Array => Feature::Texture1D,
            D2 => Feature::Textures,
            D3 => Feature::Texture3D,
            Cube => Feature::TextureCubeMap,
            CubeArray => Feature::TextureCubeArray,
            Rectangle => Feature::TextureRectangle,
            D2Array => Feature::TextureArray,
            Buffer => Feature::TextureBuffer,
            D2Multisample => Feature::TextureMultisample,
            D2MultisampleArray => Feature::TextureMultisampleArray,
        })
    }

    pub(super) fn find_target(&self, is_it: impl Fn(&Target) -> bool) -> Option<&'static Target> {
        TARGETS.iter().find(|target| is_it(target) && self.has_target(target))
    }

    pub(crate) fn texture_target(&self, name: GLenum) -> Result<&'static Target> {
        self.find_target(|target| target.name == name)
            .ok_or_else(|| GlError::bad_enum("texture target", name))
    }

    /// The target that `selector` is a proxy for, if it is one that `accepts` takes.
    pub(super) fn proxy_target(
        &self,
        selector: Selector,
        accepts: impl Fn(&Target) -> bool,
    ) -> Option<&'static Target> {
        let is_it = |target: &Target| target.proxy.map(Selector::Bound) == Some(selector) && accepts(target);
        self.find_target(is_it).filter(|_| self.caps.has(Feature::ProxyTextures))
    }

    pub(crate) fn named_texture(&self, name: GLuint) -> Result<Arc<TextureObject>> {
        let object = self.shared.names.lock().get(name).cloned();
        object.ok_or_else(|| invalid_operation!("{name} is not the name of a texture"))
    }

    /// The whole texture that a command names, if its target is one that `accepts` takes.
    pub(crate) fn texture(
        &self,
        selector: Selector,
        accepts: impl Fn(&Target) -> bool,
    ) -> Result<Arc<TextureObject>> {
        match selector {
            Selector::Bound(name) => {
                let target = self.find_target(|target| target.name == name && accepts(target));
                let target = target.ok_or_else(|| GlError::bad_enum("target for this command", name))?;
                Ok(self.bound(self.active_unit, target.kind).clone())
            }
            Selector::Named(name) => {
                let object = self.named_texture(name)?;
                let target = gl::name(object.target.name);
                ensure!(accepts(object.target), INVALID_OPERATION, "this command does not take a {target}");
                Ok(object)
            }
        }
    }

    /// As [`Self::texture`], for commands that also take a proxy, which has no object.
    pub(super) fn texture_or_proxy(
        &self,
        selector: Selector,
        accepts: impl Fn(&Target) -> bool,
    ) -> Result<(&'static Target, Option<Arc<TextureObject>>)> {
        match self.proxy_target(selector, &accepts) {
            Some(target) => Ok((target, None)),
            None => self.texture(selector, accepts).map(|object| (object.target, Some(object))),
        }
    }

    /// As [`Self::texture`], for commands on images, whose target names one face of a cube map.
    pub(crate) fn texture_face(
        &self,
        selector: Selector,
        accepts: impl Fn(&Target) -> bool,
    ) -> Result<SelectedImage> {
        let face = match selector {
            Selector::Bound(gl::TEXTURE_CUBE_MAP) => {
                return Err(GlError::bad_enum("face", gl::TEXTURE_CUBE_MAP));
            }
            Selector::Bound(name) => cube_face(name),
            Selector::Named(_) => None,
        };
        let object =
            self.texture(face.map_or(selector, |_| Selector::Bound(gl::TEXTURE_CUBE_MAP)), accepts)?;
        Ok(SelectedImage { face: face.or((object.target.kind != Cube).then_some(0)), object })
    }

    /// The texture for a command that changes texels and has `dimensions` in its name. A cube map
    /// that is named directly counts as three-dimensional.
    pub(crate) fn texture_to_fill(&self, selector: Selector, dimensions: usize) -> Result<SelectedImage> {
        self.texture_face(selector, |target| match target.kind {
            Buffer | D2Multisample | D2MultisampleArray => false,
            Cube if matches!(selector, Selector::Named(_)) => dimensions == 3,
            _ => target.dimensions() == dimensions,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_in_the_order_of_its_kinds() {
        assert!(TARGETS.iter().enumerate().all(|(index, target)| target.index() == index));
    }

    #[test]
    fn layers_do_not_shrink() {
        let array = &TARGETS[D1Array as usize];
        assert_eq!((array.reduced([9, 40, 1], 2), array.levels_from([9, 40, 1])), ([2, 40, 1], 4));
        assert_eq!(TARGETS[D3 as usize].reduced([9, 40, 2], 2), [2, 10, 1]);
    }
}
