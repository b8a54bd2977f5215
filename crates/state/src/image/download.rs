//! `glGetTexImage`.

use vertigl_format::PixelKind;
use vertigl_gl::{self as gl, GLenum, GLint};
use vertigl_ir::shader::TextureTarget;

use super::Ref;
use super::client::ClientDestination;
use super::pixels::{Finishing, download};
use super::specify::Part;
use super::store::Layout;
use super::target::{Selected, Target};
use crate::{Context, Result, ensure};

pub fn has_readable_levels(target: &Target) -> bool {
    !target.is_multisample() && target.kind != TextureTarget::Buffer
}

impl Context {
    pub fn get_tex_image(
        &mut self,
        which: Ref,
        level: GLint,
        format: GLenum,
        data_type: GLenum,
        destination: &mut dyn ClientDestination,
    ) -> Result {
        let Selected { object, face } = self.texture_face(which, has_readable_levels)?;
        let (level, state) = (object.target.level(level)?, object.lock());
        let client = self.client_format(format, data_type)?;
        let is_index = matches!(client.kind, PixelKind::ColorIndex | PixelKind::Stencil);
        ensure!(!is_index, INVALID_ENUM, "a texture cannot be read as {}", gl::name(format));
        if face.is_some_and(|face| state.level(level, face).is_none()) {
            return Ok(());
        }
        let part = Part::of_level(&state, face, level)?;
        let agrees = match client.kind {
            PixelKind::Depth => part.format.base.has_depth(),
            PixelKind::DepthStencil => part.format.base.has_stencil(),
            kind => part.format.base.is_color() && part.format.is_integer() == (kind == PixelKind::Integer),
        };
        ensure!(
            agrees,
            INVALID_OPERATION,
            "a {} texture cannot be read as {}",
            gl::name(part.format.name),
            gl::name(format)
        );
        let is_volume = object.target.dimensions() == 3 || face.is_none();
        let layout = Layout::new(&self.images.pack, client, part.region.size, is_volume);
        let Some(mut sink) = self.sink(destination, layout.len, client.element_bytes())? else {
            return Ok(());
        };
        for (face, region) in part.faces() {
            let Some(mut picture) = state.level(level, face).map(|level| level.picture.clone()) else {
                continue;
            };
            picture.planes.truncate(if client.kind == PixelKind::DepthStencil { 2 } else { 1 });
            picture.settle(&mut self.renderer);
            download(&picture, region, Finishing::default(), &layout, &mut sink);
        }
        Ok(())
    }
}
