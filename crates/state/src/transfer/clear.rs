//! `glClearTexImage` and `glClearTexSubImage` (OpenGL 4.6, section 8.21).

use vertigl_caps::{Caps, Feature};
use vertigl_format::{Format, PixelKind};
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_ir::shader::TextureTarget;
use vertigl_pipeline::{Extent, Queue};

use super::Transfers;
use super::client::UnpackSource;
use super::copy::kind_of;
use super::rows::upload;
use super::store::{PixelLayout, PixelStore};
use crate::texture::{LevelPart, Picture, Region, SelectedImage, checked_size, client_format, no_memory};
use crate::{Result, Selector, ensure, invalid_operation};

/// The arguments of a command that clears texels, but for the pixel.
#[derive(Clone, Copy, Debug)]
pub struct TextureClear {
    pub texture: GLuint,
    pub level: GLint,
    /// An offset and a size; `None` for the whole level.
    pub area: Option<[[GLint; 3]; 2]>,
    pub format: GLenum,
    pub data_type: GLenum,
}

impl TextureClear {
    /// The size of the pixel; 0 if its format is not valid.
    pub fn pixel_bytes(&self, caps: &Caps) -> usize {
        client_format(caps, self.format, self.data_type).map_or(0, |client| client.bytes())
    }
}

fn check_kind(format: &Format, clear: &TextureClear) -> Result {
    let is_compressed = format.compression.is_some() || format.is_generic_compressed();
    let is_of_kind = PixelKind::of(clear.format).is_none_or(|kind| kind == kind_of(format));
    ensure!(
        !is_compressed && is_of_kind && clear.data_type != gl::BITMAP,
        INVALID_OPERATION,
        "a {} texture cannot be cleared with {}",
        gl::name(format.name),
        gl::name(clear.format)
    );
    Ok(())
}

/// Repeats a picture of one texel over every sample of a region.
fn spread(queue: &Queue, texel: &Picture, picture: &Picture, region: Region) -> Option<()> {
    texel.planes.iter().zip(&picture.planes).try_for_each(|(from, to)| {
        let (mut rows, samples) = (picture.rows(region).peekable(), to.image.extent().samples);
        queue.copy(&from.image, &to.image, move |source, mut target| {
            let filled = source.row(0..1, 0, 0, 0).repeat(rows.peek().map_or(0, |row| row.x.len()));
            for row in rows {
                for sample in 0..samples {
                    target.row_mut(row.x.clone(), row.y, row.layer, sample).copy_from_slice(&filled);
                }
            }
        })
    })
}

impl Transfers<'_> {
    /// `pixel` gives so many of the program's bytes, or none to clear to zero. Neither the pixel store nor a
    /// pixel buffer applies to them.
    pub fn clear_texture<'a>(
        &mut self,
        clear: &TextureClear,
        pixel: impl FnOnce(usize) -> &'a [u8],
    ) -> Result {
        self.caps.require(Feature::ClearTexture)?;
        let SelectedImage { object, face } = self
            .textures
            .texture_face(Selector::Named(clear.texture), |target| target.kind != TextureTarget::Buffer)?;
        let (level, mut state) = (object.target.level(clear.level)?, object.lock());
        let mut part = LevelPart::of_level(&state, face, level)?;
        check_kind(part.format, clear)?;
        let client = client_format(self.caps, clear.format, clear.data_type)?;
        if let Some([offset, size]) = clear.area {
            checked_size(size)?;
            part = part.narrowed(offset, size).map_err(|error| invalid_operation!("{}", error.reason()))?;
        }
        let texel = Picture::new(part.format, Extent::flat(1, 1)).ok_or_else(no_memory)?;
        if let pixel @ [_, ..] = pixel(client.bytes()) {
            let layout = PixelLayout::new(&PixelStore::default(), client, [1; 3], false);
            upload(self.queue, &UnpackSource::Slice(pixel), &layout, None, &texel, Region::whole([1; 3]));
        }
        self.textures.fill(self.queue, &mut state, &part, &|level, region| {
            spread(self.queue, &texel, &level.picture, region)
        })
    }
}
