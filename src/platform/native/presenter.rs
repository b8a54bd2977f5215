//! Showing an image through softbuffer.

use std::num::NonZeroU32;

use raw_window_handle::{
    DisplayHandle, HandleError, HasDisplayHandle, HasWindowHandle, RawDisplayHandle, RawWindowHandle,
    WindowHandle,
};
use softbuffer::SoftBufferError;

use crate::platform::pixels::{self, Frame};
use crate::platform::warn;

/// A handle that the program promised to keep valid.
struct Borrowed<T>(T);

// SAFETY: XCB and libwayland may be used from any thread.
unsafe impl<T> Send for Borrowed<T> {}
// SAFETY: as above.
unsafe impl<T> Sync for Borrowed<T> {}

impl HasDisplayHandle for Borrowed<RawDisplayHandle> {
    fn display_handle(&self) -> Result<DisplayHandle<'_>, HandleError> {
        // SAFETY: the promise given to `Server::new`.
        Ok(unsafe { DisplayHandle::borrow_raw(self.0) })
    }
}

impl HasWindowHandle for Borrowed<RawWindowHandle> {
    fn window_handle(&self) -> Result<WindowHandle<'_>, HandleError> {
        // SAFETY: the promise given to `Server::presenter`.
        Ok(unsafe { WindowHandle::borrow_raw(self.0) })
    }
}

pub struct Server(softbuffer::Context<Borrowed<RawDisplayHandle>>);

impl Server {
    /// # Safety
    /// The display stays open while this and its presenters are used.
    pub unsafe fn new(display: RawDisplayHandle) -> Option<Self> {
        softbuffer::Context::new(Borrowed(display)).map(Self).map_err(explain).ok()
    }

    /// The result may outlive `self`.
    ///
    /// # Safety
    /// Pointers in `window` stay valid while the result is used.
    pub unsafe fn presenter(&self, window: RawWindowHandle) -> Option<Presenter> {
        softbuffer::Surface::new(&self.0, Borrowed(window)).map(Presenter).map_err(explain).ok()
    }
}

fn explain(error: SoftBufferError) {
    warn(format_args!("cannot show frames in a window: {error}"));
}

pub struct Presenter(softbuffer::Surface<Borrowed<RawDisplayHandle>, Borrowed<RawWindowHandle>>);

impl Presenter {
    /// Fails when the window or the server is gone.
    pub fn present(&mut self, frame: &Frame) -> Result<(), SoftBufferError> {
        let extent = frame.image().extent();
        let (Some(width), Some(height)) = (NonZeroU32::new(extent.width), NonZeroU32::new(extent.height))
        else {
            return Ok(());
        };
        self.0.resize(width, height)?;
        let mut buffer = self.0.buffer_mut()?;
        pixels::to_window(frame, &mut buffer);
        buffer.present()
    }
}
