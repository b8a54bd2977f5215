//! The buffers that a window system gives the default framebuffer.

use std::hash::Hash;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use parking_lot::{Mutex, MutexGuard};
use vertigl_caps::{Caps, Feature};
use vertigl_format::Format;
use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{Extent, Image, MAX_IMAGE_SIZE, Queue};

use crate::texture::{Plane, Stretch, copy_common};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SurfaceConfig {
    pub alpha: bool,
    pub double_buffered: bool,
    pub srgb: bool,
    /// Desktop OpenGL sees sRGB buffers even without `srgb`. Unlike ES, it encodes only when told to.
    pub srgb_on_desktop: bool,
    /// 0, 16 or 24.
    pub depth_bits: u32,
    /// 0 or 8.
    pub stencil_bits: u32,
    /// For each component: 0 or 16.
    pub accum_bits: u32,
    /// 0 or 4.
    pub samples: u32,
}

impl SurfaceConfig {
    fn color_format(&self) -> GLenum {
        match (self.srgb, self.alpha) {
            (false, false) => gl::RGB8,
            (false, true) => gl::RGBA8,
            (true, false) => gl::SRGB8,
            (true, true) => gl::SRGB8_ALPHA8,
        }
    }
}

/// A surface with one buffer has it under both names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColorBuffer {
    Front,
    Back,
}

#[derive(Debug)]
struct SurfaceBuffers {
    front: Plane,
    back: Option<Plane>,
    depth: Option<Plane>,
    stencil: Option<Plane>,
    /// Where samples are averaged for presenting.
    resolved: Option<Plane>,
    /// Nothing was drawn since the last swap. Programs that read the back buffer then want the
    /// frame that they have just shown.
    is_fresh_from_swap: bool,
}

impl SurfaceBuffers {
    /// Pages that are never touched cost nothing, so every buffer is allocated at once.
    fn new(config: &SurfaceConfig, width: u32, height: u32) -> Option<Self> {
        if width.max(height) > MAX_IMAGE_SIZE {
            return None;
        }
        let flat = Extent::flat(width, height);
        let extent = Extent { samples: if config.samples > 1 { 4 } else { 1 }, ..flat };
        let plane = |name, extent| Plane::new(Format::find(name)?, extent);
        let optional = |wanted, name, extent| if wanted { plane(name, extent).map(Some) } else { Some(None) };
        let depth_format =
            if config.depth_bits <= 16 { gl::DEPTH_COMPONENT16 } else { gl::DEPTH_COMPONENT24 };
        Some(Self {
            front: plane(config.color_format(), extent)?,
            back: optional(config.double_buffered, config.color_format(), extent)?,
            depth: optional(config.depth_bits > 0, depth_format, extent)?,
            stencil: optional(config.stencil_bits > 0, gl::STENCIL_INDEX8, extent)?,
            resolved: optional(extent.samples > 1, config.color_format(), flat)?,
            is_fresh_from_swap: false,
        })
    }

    fn color(&self, buffer: ColorBuffer) -> &Plane {
        self.back.as_ref().filter(|_| buffer == ColorBuffer::Back).unwrap_or(&self.front)
    }

    fn planes(&self) -> impl Iterator<Item = &Plane> {
        [&self.back, &self.depth, &self.stencil].into_iter().flatten().chain([&self.front])
    }
}

/// A context that draws to a surface must look at it again after a swap or a resize.
#[derive(Debug)]
pub struct Surface {
    config: SurfaceConfig,
    buffers: Mutex<SurfaceBuffers>,
    /// Grows whenever a buffer's name comes to mean another image.
    serial: AtomicU64,
    front_damaged: AtomicBool,
    accumulation: Mutex<Vec<[f32; 4]>>,
}

impl Surface {
    /// `None` if it is too large.
    pub fn new(config: SurfaceConfig, width: u32, height: u32) -> Option<Arc<Self>> {
        Some(Arc::new(Self {
            buffers: Mutex::new(SurfaceBuffers::new(&config, width, height)?),
            config,
            serial: AtomicU64::new(0),
            front_damaged: AtomicBool::new(false),
            accumulation: Mutex::default(),
        }))
    }

    pub fn config(&self) -> SurfaceConfig {
        self.config
    }

    pub fn size(&self) -> (u32, u32) {
        let extent = self.buffers.lock().front.image.extent();
        (extent.width, extent.height)
    }

    /// Keeps the pixels that both sizes have. False, with nothing changed, if it is too large.
    pub fn resize(&self, queue: &Queue, width: u32, height: u32) -> bool {
        if self.size() == (width, height) {
            return true;
        }
        let Some(resized) = SurfaceBuffers::new(&self.config, width, height) else { return false };
        let mut buffers = self.buffers.lock();
        for (old, new) in buffers.planes().zip(resized.planes()) {
            copy_common(queue, &old.image, &new.image);
        }
        *buffers = resized;
        self.serial.fetch_add(1, Ordering::Relaxed);
        true
    }

    /// Makes the back buffer's pixels the front's: by exchanging the two, unless `preserve_back`.
    pub fn swap(&self, queue: &Queue, preserve_back: bool) {
        let SurfaceBuffers { front, back: Some(back), is_fresh_from_swap, .. } = &mut *self.buffers.lock()
        else {
            return;
        };
        if preserve_back {
            copy_common(queue, &back.image, &front.image);
        } else if !std::mem::replace(is_fresh_from_swap, true) {
            // A second swap with no drawing between shows the same frame, not the one before it.
            std::mem::swap(front, back);
            self.serial.fetch_add(1, Ordering::Relaxed);
        }
    }

    /// Gives the back buffer the last frame again, unless it has been touched since the swap. Its contents
    /// are undefined then, but a program that draws without clearing may be leaving trails on the last one.
    pub(crate) fn restore_back(&self, queue: &Queue) {
        if let SurfaceBuffers { front, back: Some(back), is_fresh_from_swap: true, .. } =
            &*self.buffers.lock()
        {
            copy_common(queue, &front.image, &back.image);
        }
    }

    /// A colour buffer as `Storage::RGBA8`. It is the buffer itself unless that is multisampled.
    pub fn resolved(&self, queue: &Queue, buffer: ColorBuffer) -> Option<Image> {
        let color = self.color_to_read(buffer).with_srgb(false);
        let Some(resolved) = self.buffers.lock().resolved.as_ref().map(|plane| plane.with_srgb(false)) else {
            return Some(color.image);
        };
        Stretch::moving(color.bounds(), 0, 0).copy(queue, &color, &resolved)?;
        Some(resolved.image)
    }

    pub fn depth_image(&self) -> Option<Image> {
        self.depth().map(|plane| plane.image)
    }

    /// Whether the front buffer was drawn to since this was last asked.
    pub fn take_front_damage(&self) -> bool {
        self.front_damaged.swap(false, Ordering::Relaxed)
    }

    /// Room for the accumulation buffer, which its user sizes.
    pub fn accumulation(&self) -> MutexGuard<'_, Vec<[f32; 4]>> {
        self.accumulation.lock()
    }

    pub(crate) fn serial(&self) -> u64 {
        self.serial.load(Ordering::Relaxed)
    }

    /// Notes that these colour buffers are about to be written.
    pub(crate) fn damage(&self, front: bool, back: bool) {
        if front || back && !self.config.double_buffered {
            self.front_damaged.store(true, Ordering::Relaxed);
        }
        if front || back {
            self.buffers.lock().is_fresh_from_swap = false;
        }
    }

    pub(crate) fn color(&self, buffer: ColorBuffer) -> Plane {
        self.buffers.lock().color(buffer).clone()
    }

    pub(crate) fn color_to_read(&self, buffer: ColorBuffer) -> Plane {
        let buffers = self.buffers.lock();
        buffers.color(if buffers.is_fresh_from_swap { ColorBuffer::Front } else { buffer }).clone()
    }

    /// One of this surface's colour buffers, in the format that it has for an API.
    pub(crate) fn seen_by(&self, caps: &Caps, color: Plane) -> Plane {
        let name = SurfaceConfig { srgb: true, ..self.config }.color_format();
        match Format::find(name)
            .filter(|_| self.config.srgb_on_desktop && !caps.has(Feature::EmbeddedSurfaces))
        {
            Some(format) => Plane { format, ..color }.with_srgb(true),
            None => color,
        }
    }

    pub(crate) fn depth(&self) -> Option<Plane> {
        self.buffers.lock().depth.clone()
    }

    pub(crate) fn stencil(&self) -> Option<Plane> {
        self.buffers.lock().stencil.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_byte(surface: &Surface, buffer: ColorBuffer) -> u8 {
        let queue = Queue::default();
        queue.rows(&surface.resolved(&queue, buffer).unwrap()).row(0..1, 0, 0, 0)[0]
    }

    #[test]
    fn a_frame_survives_repeated_swaps_and_a_resize() {
        let config = SurfaceConfig { double_buffered: true, ..SurfaceConfig::default() };
        let surface = Surface::new(config, 2, 2).unwrap();
        let queue = &Queue::default();
        queue.rows_mut(&surface.color(ColorBuffer::Back).image).row_mut(0..1, 0, 0, 0)[0] = 9;
        surface.swap(queue, false);
        surface.swap(queue, false);
        assert_eq!(first_byte(&surface, ColorBuffer::Back), 9);
        assert!(surface.resize(queue, 5, 1));
        assert_eq!(first_byte(&surface, ColorBuffer::Front), 9);
        assert!(!surface.resize(queue, 1 << 20, 1));
        assert_eq!(surface.size(), (5, 1));
    }
}
