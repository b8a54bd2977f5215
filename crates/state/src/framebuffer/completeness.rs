//! Framebuffer completeness (OpenGL 4.6, section 9.4), and the planes that a complete one offers.

use std::sync::Arc;

use smallvec::SmallVec;
use vertigl_caps::{Api, Caps, Feature};

use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{Extent, Queue, Rect, Targets};

use super::color_buffers::{BACK, FRONT, buffers_called};
use super::renderbuffer::reported_samples;
use super::surface::{ColorBuffer, Surface};
use super::{DEPTH, Framebuffer, Framebuffers, STENCIL};
use crate::raster::{Raster, clamps};
use crate::texture::{Plane, is_renderable};
use crate::{GlError, Result, Selector, invalid_framebuffer_operation};

pub const DRAW: Selector = Selector::Bound(gl::DRAW_FRAMEBUFFER);
pub const READ: Selector = Selector::Bound(gl::READ_FRAMEBUFFER);

/// The planes of a framebuffer, by attachment point, and its extent if it has none.
#[derive(Default)]
pub struct Planes(pub [Option<Plane>; STENCIL + 1], Option<Extent>);

/// A framebuffer's status when it is not complete, and the reason.
#[derive(Clone, Copy)]
pub struct Incomplete(GLenum, &'static str);

impl From<Incomplete> for GlError {
    fn from(Incomplete(status, reason): Incomplete) -> Self {
        invalid_framebuffer_operation!("the framebuffer is not complete ({}): {reason}", gl::name(status))
    }
}

impl Planes {
    fn of_surface(surface: Option<&Arc<Surface>>, to_read: bool, caps: &Caps) -> Result<Self, Incomplete> {
        let surface = surface.ok_or(Incomplete(gl::FRAMEBUFFER_UNDEFINED, "the context has no surface"))?;
        let color = if to_read { Surface::color_to_read } else { Surface::color };
        let color = |buffer| surface.seen_by(caps, color(surface, buffer));
        let mut planes = Self::default();
        planes.0[FRONT] = Some(color(ColorBuffer::Front));
        planes.0[BACK] = (surface.config().double_buffered || caps.has(Feature::EmbeddedSurfaces))
            .then(|| color(ColorBuffer::Back));
        (planes.0[DEPTH], planes.0[STENCIL]) = (surface.depth(), surface.stencil());
        Ok(planes)
    }

    fn of_object(framebuffer: &Framebuffer, caps: &Caps, queue: Option<&Queue>) -> Result<Self, Incomplete> {
        let unusable = |reason| Incomplete(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT, reason);
        let attached = || {
            framebuffer
                .attachments
                .iter()
                .enumerate()
                .filter_map(|(point, slot)| Some((point, slot.as_ref()?)))
        };
        let mut planes = Self::default();
        for (point, attachment) in attached() {
            let picture = attachment.picture(queue).filter(|picture| !picture.size().contains(&0));
            let picture = picture.ok_or(unusable("an attached image does not exist, or is empty"))?;
            // OpenGL has come to have this rule too, but programs for it render to levels as they add them.
            if caps.api() == Api::Es && attachment.lacks_mipmaps() {
                return Err(unusable("a level is attached, but its texture does not have all the others"));
            }
            let format = picture.first().format;
            let plane = match point {
                STENCIL => picture.stencil(),
                DEPTH => Some(picture.first()).filter(|_| format.base.has_depth()),
                _ => Some(picture.first()).filter(|_| format.base.is_color() && is_renderable(format, caps)),
            };
            planes.0[point] =
                Some(plane.ok_or(unusable("an image's format does not suit its attachment point"))?.clone());
        }
        let [.., depth, stencil] = &framebuffer.attachments;
        let color_targets =
            attached().filter(|&(point, _)| point < DEPTH).map(|(_, attachment)| attachment.layered_target());
        if attached().next().is_none() {
            let missing = Incomplete(gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "nothing is attached");
            Ok(Self(planes.0, Some(framebuffer.defaults.extent().ok_or(missing)?)))
        } else if differ(planes.all().map(|plane| plane.image.extent().samples))
            || differ(attached().map(|(_, attachment)| attachment.has_fixed_sample_locations()))
        {
            Err(Incomplete(gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, "the attachments differ in their samples"))
        } else if differ(attached().map(|(_, attachment)| attachment.layered_target().is_some()))
            || differ(color_targets)
        {
            Err(Incomplete(gl::FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, "the attachments are not layered alike"))
        } else if !caps.has(Feature::SeparateDepthStencil)
            && depth.is_some()
            && stencil.is_some()
            && depth != stencil
        {
            // OpenGL ES 3.0, section 4.4.4.2.
            Err(Incomplete(gl::FRAMEBUFFER_UNSUPPORTED, "OpenGL ES needs depth and stencil in one image"))
        } else {
            Ok(planes)
        }
    }

    fn all(&self) -> impl Iterator<Item = &Plane> {
        self.0.iter().flatten()
    }

    /// The pixels that every plane has.
    fn bounds(&self) -> Rect {
        let own = self.1.map(|extent| Rect::sized(0, 0, extent.width as i32, extent.height as i32));
        self.all().map(Plane::bounds).chain(own).fold(Rect::EVERYTHING, Rect::intersection)
    }

    /// 0 or 4.
    pub fn samples(&self) -> u32 {
        self.all().next().map(|plane| plane.image.extent()).or(self.1).map_or(0, reported_samples)
    }

    /// The first colour buffer of those that a name stands for.
    pub fn color(&self, name: GLenum) -> Option<&Plane> {
        buffers_called(name).find_map(|buffer| self.0[buffer].as_ref())
    }
}

fn differ<T: PartialEq>(mut values: impl Iterator<Item = T>) -> bool {
    values.next().is_some_and(|first| values.any(|value| value != first))
}

/// A complete framebuffer, as drawing, clearing and blitting see it.
pub struct DrawView {
    /// Like `Targets::colors`: each plane with the draw buffer that it is.
    pub colors: SmallVec<[Option<(Plane, usize)>; 1]>,
    pub depth: Option<Plane>,
    pub stencil: Option<Plane>,
    pub samples: u32,
    /// The pixels that every attachment has.
    pub bounds: Rect,
    pub targets: Arc<Targets>,
    /// The default framebuffer's surface, and whether its front and its back are drawn to.
    surface: Option<(Arc<Surface>, [bool; 2])>,
    validity: Validity,
}

/// A view holds for as long as its framebuffer and these stay the same.
#[derive(Clone, Copy, PartialEq)]
struct Validity {
    /// The surface's serial, or the share group's generation.
    serial: u64,
    converts_srgb: bool,
}

impl DrawView {
    fn new(
        planes: Planes,
        framebuffer: &Framebuffer,
        surface: Option<&Arc<Surface>>,
        validity: Validity,
    ) -> Self {
        let mut colors = SmallVec::<[_; 1]>::new();
        let mut drawn = [false; STENCIL + 1];
        for (location, &name) in framebuffer.draw_buffers.0.iter().enumerate() {
            for buffer in buffers_called(name) {
                let Some(plane) = &planes.0[buffer] else { continue };
                colors.resize(colors.len().max(location), None);
                colors.push(Some((plane.with_srgb(validity.converts_srgb), location)));
                drawn[buffer] = true;
            }
        }
        let color_target = |(plane, location): &(Plane, usize)| plane.color_target(*location);
        let image = |point: usize| planes.0[point].as_ref().map(|plane| plane.image.clone());
        let mut targets = Targets {
            colors: colors.iter().map(|color| color.as_ref().map(color_target)).collect(),
            depth: image(DEPTH),
            stencil: image(STENCIL),
            empty_extent: None,
        };
        let (samples, bounds) = (planes.samples(), planes.bounds());
        if targets == Targets::default() {
            let flat = Extent::flat(bounds.x1 as u32, bounds.y1 as u32);
            targets.empty_extent = Some(Extent { samples: samples.max(1), ..flat });
        }
        let [.., depth, stencil] = planes.0;
        let surface = surface.map(|surface| (surface.clone(), [drawn[FRONT], drawn[BACK]]));
        Self { colors, depth, stencil, samples, bounds, targets: Arc::new(targets), surface, validity }
    }

    pub fn color_planes(&self) -> impl Iterator<Item = &Plane> {
        self.colors.iter().flatten().map(|(plane, _)| plane)
    }

    /// Tells the surface that its colours are about to change.
    pub fn damage(&self) {
        if let Some((surface, [front, back])) = &self.surface {
            surface.damage(*front, *back);
        }
    }
}

impl Framebuffers {
    /// The surface that the default framebuffer has in the role that `selector` gives it.
    pub(super) fn surface_of(&self, selector: Selector) -> Option<&Arc<Surface>> {
        if selector == READ { self.read_surface.as_ref() } else { self.draw_surface.as_ref() }
    }

    /// A framebuffer's planes, to read or to describe. `role` is [`DRAW`] or [`READ`].
    pub(crate) fn planes(&self, name: gl::GLuint, role: Selector) -> Result<Planes, Incomplete> {
        match self.get(name) {
            framebuffer if framebuffer.is_default() => {
                Planes::of_surface(self.surface_of(role), true, &self.caps)
            }
            framebuffer => Planes::of_object(framebuffer, &self.caps, None),
        }
    }

    /// `glCheckFramebufferStatus`. `target` chooses the default framebuffer's surface.
    pub fn framebuffer_status(&self, selector: Selector, target: GLenum) -> Result<GLenum> {
        self.framebuffer_name(Selector::Bound(target))?;
        let planes = self.planes(self.framebuffer_name(selector)?, Selector::Bound(target));
        Ok(planes.map_or_else(|Incomplete(status, _)| status, |_| gl::FRAMEBUFFER_COMPLETE))
    }

    pub(crate) fn draw_view(&mut self, queue: &Queue, selector: Selector) -> Result<Arc<DrawView>> {
        let name = self.framebuffer_name(selector)?;

        let surface = self.draw_surface.as_ref().filter(|_| name == 0);
        let serial = surface.map_or_else(|| self.generation.get(), |surface| surface.serial());
        let (validity, is_bound) = (Validity { serial, converts_srgb: self.srgb }, name == self.draw);
        if let Some(view) = self.view.as_ref().filter(|view| is_bound && view.validity == validity) {
            return Ok(view.clone());
        }
        let framebuffer = self.get(name);
        let planes = match name {
            0 => Planes::of_surface(surface, false, &self.caps),
            _ => Planes::of_object(framebuffer, &self.caps, Some(queue)),
        };
        let view = Arc::new(DrawView::new(planes?, framebuffer, surface, validity));
        // Gathering a cube map's faces may have moved them from under the bound framebuffer's view, and
        // from under the resolved draw state.
        self.view = is_bound.then(|| view.clone());
        self.is_stale = true;
        Ok(view)
    }

    /// Lets go of images that their objects have replaced.
    pub(crate) fn forget_stale_view(&mut self) {
        self.view.take_if(|view| view.surface.is_none() && view.validity.serial != self.generation.get());
    }

    /// The images that a draw writes, or why it cannot. It readies a surface for that, so it is no query.
    pub(crate) fn draw_targets(&mut self, queue: &Queue) -> Result<Arc<Targets>> {
        let view = self.draw_view(queue, DRAW)?;
        if let Some((surface, [_, true])) = &view.surface {
            surface.restore_back(queue);
        }
        view.damage();
        Ok(view.targets.clone())
    }

    /// A framebuffer that is not complete counts as one without colours.
    pub(crate) fn color_clamping(&mut self, raster: &Raster, queue: &Queue) -> ColorClamping {
        let view = self.draw_view(queue, DRAW).ok();
        let planes = || view.iter().flat_map(|view| view.color_planes());
        let is_on = |mode| clamps(mode, planes().map(|plane| &plane.image));
        let has_integers = planes().any(|plane| plane.format.is_integer());
        ColorClamping {
            clamp_vertex_color: is_on(raster.clamp_vertex_color),
            clamp_fragment_color: is_on(raster.color.clamp_fragment) && !has_integers,
        }
    }

    /// The surface that is drawn to; `None` while a framebuffer object is bound.
    pub(crate) fn surface_drawn_to(&self) -> Option<Arc<Surface>> {
        self.surface_of(DRAW).filter(|_| self.draw == 0).cloned()
    }

    /// The surface that is read from; `None` while a framebuffer object is bound.
    pub(crate) fn surface_read_from(&self) -> Option<Arc<Surface>> {
        self.surface_of(READ).filter(|_| self.read == 0).cloned()
    }
}

/// `glClampColor`'s modes, decided for the draw framebuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColorClamping {
    pub clamp_vertex_color: bool,
    pub clamp_fragment_color: bool,
}
