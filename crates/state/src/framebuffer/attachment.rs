//! Attaching images to framebuffer objects, and asking what is attached.

use std::ops::RangeInclusive;
use std::sync::Arc;

use vertigl_caps::Feature;
use vertigl_caps::limits::{MAX_3D_TEXTURE_SIZE, MAX_ARRAY_TEXTURE_LAYERS, MAX_COLOR_ATTACHMENTS};
use vertigl_format::{Component, Format};
use vertigl_gl::{self as gl, GLenum, GLint, GLuint};
use vertigl_ir::shader::TextureTarget::*;
use vertigl_pipeline::Queue;

use super::renderbuffer::{Renderbuffer, check_renderbuffer_target};
use super::surface::ColorBuffer;
use super::{DEPTH, Framebuffers, STENCIL};
use crate::texture::{CUBE_FACES, Picture, Target, TextureObject, Textures, cube_face};
use crate::{GlError, Result, Selector, Value, ensure, invalid_enum, invalid_operation};

#[derive(Clone)]
pub enum Attachment {
    Renderbuffer(Arc<Renderbuffer>),
    Texture {
        object: Arc<TextureObject>,
        level: usize,
        /// A layer or a cube face; `None` for all of them.
        layer: Option<u32>,
    },
}

impl PartialEq for Attachment {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Renderbuffer(renderbuffer), _) => other.is_renderbuffer(renderbuffer),
            (
                Self::Texture { object, level, layer },
                Self::Texture { level: other_level, layer: other_layer, .. },
            ) => other.is_texture(object) && (level, layer) == (other_level, other_layer),
            _ => false,
        }
    }
}

impl Attachment {
    pub fn is_texture(&self, texture: &Arc<TextureObject>) -> bool {
        matches!(self, Self::Texture { object, .. } if Arc::ptr_eq(object, texture))
    }

    pub fn is_renderbuffer(&self, renderbuffer: &Arc<Renderbuffer>) -> bool {
        matches!(self, Self::Renderbuffer(attached) if Arc::ptr_eq(attached, renderbuffer))
    }

    /// The texture's target, if all its layers are attached.
    pub fn layered_target(&self) -> Option<GLenum> {
        if let Self::Texture { object, layer: None, .. } = self { Some(object.target.name) } else { None }
    }

    pub fn has_fixed_sample_locations(&self) -> bool {
        let Self::Texture { object, level, .. } = self else { return true };
        object.lock().level(*level, 0).is_none_or(|level| level.shape.fixed_sample_locations)
    }

    /// Whether it is a smaller level of a mutable texture that is not mipmap complete.
    pub fn lacks_mipmaps(&self) -> bool {
        let Self::Texture { object, level, .. } = self else { return false };
        let state = object.lock();
        *level > state.base_level()
            && state.immutable_levels == 0
            && !state.consistent_levels().is_some_and(|(_, has_all)| has_all)
    }

    /// The attached image, if it exists. Without a queue to gather them, a layered cube map
    /// gives only its first face.
    pub fn picture(&self, queue: Option<&Queue>) -> Option<Picture> {
        match self {
            Self::Renderbuffer(renderbuffer) => renderbuffer.picture(),
            Self::Texture { object, level, layer: None } => object.lock().layered_picture(*level, queue),
            Self::Texture { object, level, layer: Some(layer) } => {
                let (face, layer) =
                    if object.target.kind == Cube { (*layer as usize, 0) } else { (0, *layer) };
                object.lock().level(*level, face)?.picture.layer(layer)
            }
        }
    }
}

/// Which images of a texture's level a command attaches.
#[derive(Clone, Copy, Debug)]
pub enum TexturePart {
    /// `glFramebufferTexture`.
    Whole,
    /// `glFramebufferTextureLayer`.
    Layer(GLint),
    /// `glFramebufferTexture1D`, `2D` or `3D`.
    Image { dimensions: usize, target: GLenum, layer: GLint },
}

impl TexturePart {
    /// The layer or face of a texture of this target; `None` for all of them.
    fn layer(self, target: &Target) -> Result<Option<u32>> {
        let layers = match target.kind {
            D3 => MAX_3D_TEXTURE_SIZE,
            Cube => CUBE_FACES as u32,
            _ if target.is_array() => MAX_ARRAY_TEXTURE_LAYERS,
            _ => 1,
        };
        let target_name = gl::name(target.name);
        ensure!(target.kind != Buffer, INVALID_OPERATION, "a buffer texture cannot be attached");
        let layer = match self {
            Self::Whole => return Ok((layers == 1).then_some(0)),
            Self::Layer(_) if layers == 1 => return Err(invalid_operation!("a {target_name} has no layers")),
            Self::Layer(layer) => layer,
            Self::Image { dimensions, target: given, layer } => {
                let is_own =
                    if target.kind == Cube { cube_face(given).is_some() } else { given == target.name };
                let suits = is_own && !target.is_array() && target.axes == dimensions;
                ensure!(
                    suits,
                    INVALID_OPERATION,
                    "this command cannot attach a {target_name} as {}",
                    gl::name(given)
                );
                cube_face(given).map_or(layer, |face| face as GLint)
            }
        };
        ensure!(
            (layer as u32) < layers,
            INVALID_VALUE,
            "layer {layer} of a {target_name} is not below {layers}"
        );
        Ok(Some(layer as u32))
    }
}

/// The number of a `GL_COLOR_ATTACHMENTi`, which may be more than there are.
pub fn color_attachment(name: GLenum) -> Option<usize> {
    matches!(name, gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31)
        .then(|| (name - gl::COLOR_ATTACHMENT0) as usize)
}

/// The attachment points of a framebuffer object that a name stands for.
pub fn attachment_points(name: GLenum) -> Result<RangeInclusive<usize>> {
    match (name, color_attachment(name)) {
        (gl::DEPTH_ATTACHMENT, _) => Ok(DEPTH..=DEPTH),
        (gl::STENCIL_ATTACHMENT, _) => Ok(STENCIL..=STENCIL),
        (gl::DEPTH_STENCIL_ATTACHMENT, _) => Ok(DEPTH..=STENCIL),
        (_, Some(index)) if index < MAX_COLOR_ATTACHMENTS => Ok(index..=index),
        (_, Some(index)) => {
            Err(invalid_operation!("colour attachment {index} is not below {MAX_COLOR_ATTACHMENTS}"))
        }
        _ => Err(GlError::bad_enum("attachment", name)),
    }
}

impl Framebuffers {
    fn attach(&mut self, framebuffer: GLuint, point: GLenum, attachment: Option<Attachment>) -> Result {
        ensure!(framebuffer != 0, INVALID_OPERATION, "nothing can be attached to the default framebuffer");
        let points = attachment_points(point)?;
        self.edit(framebuffer).attachments[points].fill(attachment);
        Ok(())
    }

    pub fn framebuffer_renderbuffer(
        &mut self,
        selector: Selector,
        point: GLenum,
        target: GLenum,
        name: GLuint,
    ) -> Result {
        let framebuffer = self.framebuffer_name(selector)?;
        check_renderbuffer_target(target)?;
        let renderbuffer = (name != 0).then(|| self.renderbuffer(Selector::Named(name))).transpose()?;
        self.attach(framebuffer, point, renderbuffer.map(Attachment::Renderbuffer))
    }

    pub fn framebuffer_texture(
        &mut self,
        textures: &Textures,
        selector: Selector,
        point: GLenum,
        name: GLuint,
        level: GLint,
        part: TexturePart,
    ) -> Result {
        let framebuffer = self.framebuffer_name(selector)?;
        if name == 0 {
            return self.attach(framebuffer, point, None);
        }
        let is_known = textures.is_texture(name) || !matches!(part, TexturePart::Whole);
        ensure!(is_known, INVALID_VALUE, "{name} is not the name of a texture");
        let object = textures.named_texture(name)?;
        if let TexturePart::Image { target, .. } = part
            && cube_face(target).is_none()
        {
            textures.texture_target(target)?;
        }
        let (layer, level) = (part.layer(object.target)?, object.target.level(level)?);
        ensure!(
            !object.lock().will_never_have(level),
            INVALID_VALUE,
            "immutable texture {name} has no level {level}"
        );
        self.attach(framebuffer, point, Some(Attachment::Texture { object, level, layer }))
    }

    pub fn get_attachment_parameter(&self, selector: Selector, point: GLenum, name: GLenum) -> Result<Value> {
        let framebuffer = self.get(self.framebuffer_name(selector)?);
        if framebuffer.is_default() {
            let format = self.default_buffer_format(selector, point)?;
            return match (name, format) {
                (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Some(_)) => Ok(gl::FRAMEBUFFER_DEFAULT.into()),
                (gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING, None)
                    if matches!(point, gl::DEPTH | gl::STENCIL) =>
                {
                    Ok(gl::LINEAR.into())
                }
                (_, Some(_)) => describe_format(format, point == gl::STENCIL, name),
                (_, None) => describe_nothing(name),
            };
        }
        let attachments = &framebuffer.attachments[attachment_points(point)?];
        if let [depth, stencil] = attachments {
            ensure!(depth == stencil, INVALID_OPERATION, "the depth and stencil attachments differ");
            ensure!(
                name != gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE,
                INVALID_OPERATION,
                "depth and stencil have two types"
            );
        }
        let Some(attachment) = &attachments[0] else { return describe_nothing(name) };
        let answer = match (name, attachment) {
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Renderbuffer(_)) => gl::RENDERBUFFER,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE, Attachment::Texture { .. }) => gl::TEXTURE,
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Renderbuffer(renderbuffer)) => {
                renderbuffer.name
            }
            (gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME, Attachment::Texture { object, .. }) => object.name,
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL, Attachment::Texture { level, .. }) => *level as u32,
            (gl::FRAMEBUFFER_ATTACHMENT_LAYERED, Attachment::Texture { layer, .. }) => layer.is_none().into(),
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER, Attachment::Texture { object, layer, .. }) => {
                layer.filter(|_| object.target.kind != Cube).unwrap_or(0)
            }
            (gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE, Attachment::Texture { object, layer, .. }) => {
                if object.target.kind == Cube {
                    gl::TEXTURE_CUBE_MAP_POSITIVE_X + layer.unwrap_or(0)
                } else {
                    0
                }
            }
            _ => {
                let format = attachment.picture(None).map(|picture| picture.first().format);
                return describe_format(format, point == gl::STENCIL_ATTACHMENT, name);
            }
        };
        Ok(answer.into())
    }

    /// The format of one of the default framebuffer's buffers, if it has that one.
    fn default_buffer_format(&self, selector: Selector, buffer: GLenum) -> Result<Option<&'static Format>> {
        let surface = self.surface_of(selector);
        let color = |exists: bool| {
            surface
                .filter(|_| exists)
                .map(|surface| surface.seen_by(&self.caps, surface.color(ColorBuffer::Front)))
        };
        let plane = match buffer {
            gl::DEPTH => surface.and_then(|surface| surface.depth()),
            gl::STENCIL => surface.and_then(|surface| surface.stencil()),
            gl::BACK => color(true),
            _ if !self.caps.has(Feature::FrontBuffer) => {
                return Err(GlError::bad_enum("buffer of the default framebuffer", buffer));
            }
            gl::FRONT_LEFT | gl::FRONT => color(true),
            gl::BACK_LEFT => color(surface.is_some_and(|surface| surface.config().double_buffered)),
            gl::FRONT_RIGHT | gl::BACK_RIGHT => None,
            _ => return Err(GlError::bad_enum("buffer of the default framebuffer", buffer)),
        };
        Ok(plane.map(|plane| plane.format))
    }
}

fn describe_nothing(name: GLenum) -> Result<Value> {
    match name {
        gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE | gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME => {
            Ok(gl::NONE.into())
        }
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING..=gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE
        | gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL..=gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER
        | gl::FRAMEBUFFER_ATTACHMENT_LAYERED => Err(invalid_operation!("nothing is attached there")),
        _ => Err(GlError::bad_enum("attachment parameter", name)),
    }
}

fn describe_format(format: Option<&Format>, is_stencil: bool, name: GLenum) -> Result<Value> {
    use Component::*;
    let bits = |component| format.map_or(0, |format| format.bits(component));
    let answer = match name {
        gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE..=gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE => bits(
            [Red, Green, Blue, Alpha, Depth, Stencil][(name - gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE) as usize],
        ),
        gl::FRAMEBUFFER_ATTACHMENT_COLOR_ENCODING => {
            if format.is_some_and(Format::is_srgb) {
                gl::SRGB
            } else {
                gl::LINEAR
            }
        }
        gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE => {
            let components: &[_] =
                if is_stencil { &[Stencil] } else { &[Red, Alpha, Luminance, Intensity, Depth] };
            let present = components.iter().find(|&&component| bits(component) > 0);
            format.zip(present).map_or(gl::NONE, |(format, &component)| format.component_type(component))
        }
        _ => return Err(invalid_enum!("this kind of attachment has no {}", gl::name(name))),
    };
    Ok(answer.into())
}
