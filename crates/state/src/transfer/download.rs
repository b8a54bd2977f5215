//! `glGetTexImage` and `glGetTextureSubImage`.

use vertigl_caps::Feature;
use vertigl_format::{BaseFormat, PixelKind};
use vertigl_gl::{self as gl, GLenum, GLint};
use vertigl_ir::shader::TextureTarget;

use super::Transfers;
use super::client::ClientDestination;
use super::rows::{ReadOperations, download};
use super::store::PixelLayout;
use crate::texture::{LevelPart, SelectedImage, Target, TextureState, client_format};
use crate::{Result, Selector, ensure};

pub fn has_readable_levels(target: &Target) -> bool {
    !target.is_multisample() && target.kind != TextureTarget::Buffer
}

/// What a command reads of a texture.
#[derive(Clone, Copy, Debug)]
pub struct TexelQuery {
    pub texture: Selector,
    pub level: GLint,
    /// An offset and a size; `None` for the whole level.
    pub area: Option<[[GLint; 3]; 2]>,
}

impl TexelQuery {
    /// Its texels; `None` if the level was never specified, and so has none.
    pub(crate) fn part(&self, state: &TextureState, face: Option<usize>) -> Result<Option<LevelPart>> {
        let level = state.target.level(self.level)?;
        if face.is_some_and(|face| state.level(level, face).is_none()) {
            let is_nothing = self.area.is_none_or(|[offset, size]| offset == [0; 3] && size.contains(&0));
            ensure!(is_nothing, INVALID_VALUE, "level {level} has no texels");
            return Ok(None);
        }
        let whole = LevelPart::of_level(state, face, level)?;
        match self.area {
            Some([offset, size]) => whole.narrowed(offset, size).map(Some),
            None => Ok(Some(whole)),
        }
    }
}

impl Transfers<'_> {
    pub fn get_tex_image(
        &mut self,
        query: TexelQuery,
        format: GLenum,
        data_type: GLenum,
        destination: &mut dyn ClientDestination,
    ) -> Result {
        let SelectedImage { object, face } =
            self.textures.texture_face(query.texture, has_readable_levels)?;
        let state = object.lock();
        let part = query.part(&state, face)?;
        let client = client_format(self.caps, format, data_type)?;
        let is_index = client.kind == PixelKind::ColorIndex
            || client.kind == PixelKind::Stencil && !self.caps.has(Feature::StencilTextures);
        ensure!(!is_index, INVALID_ENUM, "a texture cannot be read as {}", gl::name(format));
        let Some(part) = part else { return Ok(()) };
        let agrees = match client.kind {
            PixelKind::Depth => part.format.base.has_depth(),
            PixelKind::Stencil => part.format.base.has_stencil(),
            PixelKind::DepthStencil => part.format.base == BaseFormat::DepthStencil,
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
        let layout = PixelLayout::new(&self.pixel_modes.pack, client, part.region.size, is_volume);
        let Some(mut sink) = self.sink(destination, layout.len, client.element_bytes())? else {
            return Ok(());
        };
        for (face, region) in part.faces() {
            let Some(mut picture) = state.level(part.level, face).map(|level| level.picture.clone()) else {
                continue;
            };
            picture.planes.retain(|plane| {
                client.kind == PixelKind::DepthStencil
                    || plane.is_stencil() == (client.kind == PixelKind::Stencil)
            });
            download(self.queue, &picture, region, ReadOperations::default(), &layout, &mut sink);
        }
        Ok(())
    }
}
