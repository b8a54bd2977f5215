//! A default framebuffer, and where its frames go.

use std::sync::Arc;

use parking_lot::Mutex;
use vertigl_pipeline::{Extent, Image, MAX_IMAGE_SIZE, Queue};
use vertigl_state::framebuffer::{ColorBuffer, Surface};

use super::pixels::{self, Frame};
use super::{Config, frames, warn_once};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

impl Size {
    /// `None` for a negative side, or one larger than we render.
    pub fn checked(width: i32, height: i32) -> Option<Self> {
        let side = |side: i32| u32::try_from(side).ok().filter(|&side| side <= MAX_IMAGE_SIZE);
        Some(Self { width: side(width)?, height: side(height)? })
    }

    fn clamped(self) -> Self {
        Self { width: self.width.min(MAX_IMAGE_SIZE), height: self.height.min(MAX_IMAGE_SIZE) }
    }
}

/// A window, a pixmap or the program's memory.
pub trait Output: Send {
    /// The size now; `None` if it cannot change, or the window is gone.
    fn size(&mut self) -> Option<Size> {
        None
    }

    /// Shows a frame. Returns the size if that is known without waiting; it may be a frame old.
    fn present(&mut self, frame: &Frame) -> Option<Size>;

    /// Like [`Self::present`], but it may return before the image is drawn, if no program could tell.
    fn swap(&mut self, queue: &Queue, image: &Image) -> Option<Size> {
        self.present(&queue.rows(image).borrowed())
    }

    /// Whether to wait for the screen between frames, where the window system has a way to.
    fn set_paced(&mut self, _is_paced: bool) {}

    /// Waits until others can see what was presented.
    fn finish(&mut self) {}

    /// Whether a context that is released should show what it has drawn since its last flush.
    fn is_shown_at_release(&self) -> bool {
        true
    }

    /// Copies what others have drawn into `image`.
    fn load(&mut self, _queue: &Queue, _image: &Image) {}
}

/// The methods that touch pixels take the queue of the calling thread's context.
pub struct Drawable {
    pub surface: Arc<Surface>,
    link: Mutex<Link>,
}

struct Link {
    output: Option<Box<dyn Output>>,
    /// Viewport corners for which the window turned out to have kept its size.
    checked_viewports: Vec<Size>,
}

impl Drawable {
    /// `None` if there is not enough memory.
    pub fn new(config: Config, size: Size, output: Option<Box<dyn Output>>) -> Option<Arc<Self>> {
        let size = size.clamped();
        let surface = Surface::new(config, size.width, size.height)?;
        Some(Arc::new(Self { surface, link: Mutex::new(Link { output, checked_viewports: Vec::new() }) }))
    }

    /// With `or_largest`, a size that cannot be had is reduced until it can.
    pub fn pbuffer(config: Config, sides: [i32; 2], or_largest: bool) -> Option<Arc<Self>> {
        let within =
            |most: i32| Self::new(config, Size::checked(sides[0].min(most), sides[1].min(most))?, None);
        match or_largest {
            true => {
                (0..MAX_IMAGE_SIZE.ilog2()).find_map(|halvings| within(MAX_IMAGE_SIZE as i32 >> halvings))
            }
            false => within(i32::MAX),
        }
    }

    pub fn size(&self) -> Size {
        let (width, height) = self.surface.size();
        Size { width, height }
    }

    /// The size of the window, which the buffers follow at the next frame.
    pub fn window_size(&self) -> Size {
        self.link.lock().output.as_mut().and_then(|output| output.size()).unwrap_or_else(|| self.size())
    }

    /// Rendering goes on, but is no longer shown.
    pub fn detach(&self) {
        self.link.lock().output = None;
    }

    pub fn set_paced(&self, is_paced: bool) {
        self.link.lock().output.iter_mut().for_each(|output| output.set_paced(is_paced));
    }

    /// The picture being drawn: the back buffer, if there is one.
    pub fn picture(&self, queue: &Queue) -> Option<Image> {
        self.surface.resolved(queue, ColorBuffer::Back)
    }

    /// Shows the back buffer, whose contents become undefined unless `preserve` is set.
    pub fn swap(&self, queue: &Queue, preserve: bool) {
        if !self.surface.config().double_buffered {
            self.present_front(queue);
            return;
        }
        let mut link = self.link.lock();
        let size = self
            .observed(queue, ColorBuffer::Back)
            .and_then(|image| link.output.as_mut()?.swap(queue, &image));
        self.surface.swap(queue, preserve);
        self.surface.take_front_damage();
        self.follow(queue, &mut link, size);
    }

    /// Counts a frame of an off-screen drawable, whose buffers stay as they are.
    pub fn observe_frame(&self, queue: &Queue) {
        if frames::is_observed()
            && let Some(image) = self.picture(queue)
        {
            frames::observe(queue, &image);
        }
    }

    /// Shows the front buffer if it has been drawn to, and returns whether it had.
    pub fn present_front(&self, queue: &Queue) -> bool {
        let mut link = self.link.lock();
        let is_due = link.output.is_some() && self.surface.take_front_damage();
        if is_due {
            let size = self
                .observed(queue, ColorBuffer::Front)
                .and_then(|image| link.output.as_mut()?.present(&queue.rows(&image).borrowed()));
            self.follow(queue, &mut link, size);
            link.output.iter_mut().for_each(|output| output.finish());
        }
        is_due
    }

    /// The context that drew here is being released.
    pub fn leave(&self, queue: &Queue) {
        if self.link.lock().output.as_ref().is_some_and(|output| !output.is_shown_at_release()) {
            self.surface.take_front_damage();
        }
        self.present_front(queue);
    }

    /// Takes what others have drawn on the window or pixmap into the front buffer.
    pub fn load_front(&self, queue: &Queue) {
        if self.surface.config().samples == 0
            && let Some(output) = &mut self.link.lock().output
            && let Some(front) = self.surface.resolved(queue, ColorBuffer::Front)
        {
            output.load(queue, &front);
        }
    }

    /// A single-buffered copy of the front buffer, upside down.
    pub fn flipped_front(&self, queue: &Queue) -> Option<Arc<Surface>> {
        let front = self.surface.resolved(queue, ColorBuffer::Front)?;
        let Extent { width, height, .. } = front.extent();
        let copy = Surface::new(Config { alpha: true, ..Config::default() }, width, height)?;
        let rows = queue.rows(&front);
        pixels::write_rows(queue, &copy.resolved(queue, ColorBuffer::Front)?, |from_top, row| {
            row.copy_from_slice(bytemuck::cast_slice(rows.row(0..width, from_top as u32, 0, 0)));
        });
        Some(copy)
    }

    pub fn follow_window(&self, queue: &Queue) {
        let size = self.window_size();
        self.follow(queue, &mut self.link.lock(), Some(size));
    }

    /// Whether the window has been resized, judging by a viewport that reaches to `corner`.
    ///
    /// Programs answer a resize with a new viewport, and draw that very frame at the new size. Asking the
    /// server is a round trip, so it is not asked again about the viewports of every frame.
    pub fn resize_is_due(&self, corner: Size) -> bool {
        const REMEMBERED: usize = 64;
        let mut link = self.link.lock();
        if link.output.is_none() || corner == self.size() || link.checked_viewports.contains(&corner) {
            return false;
        }
        if link.checked_viewports.len() == REMEMBERED {
            link.checked_viewports.remove(0);
        }
        link.checked_viewports.push(corner);
        link.output
            .as_mut()
            .and_then(|output| output.size())
            .is_some_and(|size| size.clamped() != self.size())
    }

    /// A buffer that is about to be shown.
    fn observed(&self, queue: &Queue, buffer: ColorBuffer) -> Option<Image> {
        let image = self.surface.resolved(queue, buffer)?;
        frames::observe(queue, &image);
        Some(image)
    }

    fn follow(&self, queue: &Queue, link: &mut Link, size: Option<Size>) {
        let Some(size) = size.map(Size::clamped).filter(|&size| size != self.size()) else { return };
        link.checked_viewports.clear();
        if !self.surface.resize(queue, size.width, size.height) {
            warn_once(format_args!("there is not enough memory to follow the window's new size"));
        }
    }
}
