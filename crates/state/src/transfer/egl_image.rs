//! EGL images: one picture behind several textures or renderbuffers, in any contexts.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};

use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_guest::Global;

use super::Transfers;
use crate::texture::{Picture, cube_face, no_memory};
use crate::{Result, Selector, ensure, invalid_operation, invalid_value};

#[derive(Clone, Debug)]
pub struct SharedImage(Picture);

static PUBLISHED: Global<BTreeMap<usize, Picture>> = Global::new(BTreeMap::new());

impl SharedImage {
    /// Gives the image the handle by which programs name it. None is used twice, so a stale one is
    /// always refused.
    pub fn publish(self) -> usize {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        let handle = NEXT.fetch_add(1, Ordering::Relaxed);
        PUBLISHED.lock().insert(handle, self.0);
        handle
    }

    /// Ends a handle, and says whether it was one. Objects that have the image keep it.
    pub fn withdraw(handle: usize) -> bool {
        PUBLISHED.lock().remove(&handle).is_some()
    }

    fn find(handle: usize) -> Result<Picture> {
        PUBLISHED
            .lock()
            .get(&handle)
            .cloned()
            .ok_or_else(|| invalid_value!("{handle:#x} is not an EGL image"))
    }
}

impl Transfers<'_> {
    /// One layer of a level. `target` is `GL_TEXTURE_2D`, `GL_TEXTURE_3D` or a cube face.
    /// The error is `GL_INVALID_VALUE` if the texture is right but lacks that level or layer.
    pub fn export_texture(
        &mut self,
        name: GLuint,
        target: GLenum,
        level: GLint,
        layer: GLint,
    ) -> Result<SharedImage> {
        let face = cube_face(target);
        let own_target = face.map_or(target, |_| gl::TEXTURE_CUBE_MAP);
        let object = self.textures.texture(Selector::Named(name), |found| found.name == own_target)?;
        let (level, mut state) = (object.target.level(level)?, object.edit());
        let (levels, _) =
            state.consistent_levels().ok_or_else(|| invalid_operation!("texture {name} is incomplete"))?;
        // The level must not move afterwards.
        state.consolidate(levels, self.queue).ok_or_else(no_memory)?;
        self.textures.generation.advance();
        self.framebuffers.is_stale = true;
        let picture =
            state.level(level, face.unwrap_or(0)).and_then(|level| level.picture.layer(layer as u32));
        let picture =
            picture.ok_or_else(|| invalid_value!("texture {name} has no layer {layer} in level {level}"))?;
        state.lends_chain = true;
        Ok(SharedImage(picture))
    }

    pub fn export_renderbuffer(&mut self, name: GLuint) -> Result<SharedImage> {
        let picture = self.framebuffers.renderbuffer(Selector::Named(name))?.picture();
        let picture = picture.filter(|picture| picture.first().image.extent().samples == 1);
        let picture =
            picture.ok_or_else(|| invalid_operation!("renderbuffer {name} is empty or multisampled"))?;
        Ok(SharedImage(picture))
    }

    /// `glEGLImageTargetTexture2DOES`.
    pub fn import_texture(&mut self, target: GLenum, handle: usize) -> Result {
        let object = self.textures.texture(Selector::Bound(target), |found| found.name == gl::TEXTURE_2D)?;
        let (picture, mut state) = (SharedImage::find(handle)?, object.edit());
        ensure!(state.immutable_levels == 0, INVALID_OPERATION, "the texture's storage is immutable");
        let first = picture.first();
        ensure!(
            !first.is_stencil() && first.format.compression.is_none(),
            INVALID_OPERATION,
            "no texture can share this format"
        );
        state.adopt(picture);
        self.textures.generation.advance();
        Ok(())
    }

    /// `glEGLImageTargetRenderbufferStorageOES`.
    pub fn import_renderbuffer(&mut self, target: GLenum, handle: usize) -> Result {
        let (renderbuffer, picture) =
            (self.framebuffers.renderbuffer(Selector::Bound(target))?, SharedImage::find(handle)?);
        ensure!(
            picture.first().format.is_renderable(),
            INVALID_OPERATION,
            "the image's format cannot be rendered to"
        );
        renderbuffer.set_picture(picture);
        self.textures.generation.advance();
        Ok(())
    }
}
