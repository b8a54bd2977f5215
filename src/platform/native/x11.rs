//! Windows and pixmaps on an X server, reached through the program's own connection so that our
//! requests keep their order with its own.

use std::ffi::{c_int, c_void};
use std::mem::ManuallyDrop;
use std::num::NonZeroU32;
use std::os::fd::AsRawFd;
use std::ptr::NonNull;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Weak};

use parking_lot::Mutex;
use raw_window_handle::{XcbDisplayHandle, XcbWindowHandle};
use vertigl_guest::Global;
use vertigl_pipeline::{Image, Queue, thread_count};
use x11rb::connection::{Connection as _, SequenceNumber};
use x11rb::cookie::Cookie;
use x11rb::protocol::xproto::{ConnectionExt, GetGeometryReply, ImageFormat, VisualClass};
use x11rb::xcb_ffi::XCBConnection;

use super::presenter::{Presenter, Server};
use super::x11_overlap::{Cadence, SharedFrames};
use super::xlib::{self, RawDisplay, Xid};
use crate::platform::drawable::{Drawable, Output, Size};
use crate::platform::pixels::{self, Frame};
use crate::platform::{Config, context, guard};

/// A visual with eight bits a channel, which frames can be shown on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Visual {
    pub id: u32,
    /// 24, or 32 with alpha.
    pub depth: u8,
}

/// The two kinds of X drawable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Window,
    Pixmap,
}

/// Why an X drawable cannot be drawn on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AttachError {
    NoSuchDrawable,
    UnsupportedDepth,
    OutOfMemory,
}

type SocketAddress = [u8; size_of::<libc::sockaddr_storage>()];

pub struct Connection {
    pub xcb: XCBConnection,
    /// The socket address of the server.
    peer: Option<SocketAddress>,
    /// The program has closed the Xlib display, so `xcb` dangles.
    is_closed: AtomicBool,
    /// They may outlive the connection, and must stop using it when it closes.
    drawables: Mutex<Vec<Weak<Drawable>>>,
}

/// The connection of each open Xlib display, by its address.
static XLIB_CONNECTIONS: Global<Vec<(usize, Arc<Connection>)>> = Global::new(Vec::new());

extern "C" fn display_closing(display: RawDisplay, _codes: *mut c_void) -> c_int {
    guard(0, || {
        let closing: Vec<_> =
            XLIB_CONNECTIONS.lock().extract_if(.., |entry| entry.0 == display as usize).collect();
        closing.iter().for_each(|(_, connection)| connection.close());
        0
    })
}

impl Connection {
    pub fn of_display(display: xlib::Display) -> Option<Arc<Self>> {
        let address = display.raw() as usize;
        let find = |connections: &[(usize, Arc<Self>)]| {
            connections.iter().find(|entry| entry.0 == address).map(|entry| entry.1.clone())
        };
        if let Some(connection) = find(&XLIB_CONNECTIONS.lock()) {
            return Some(connection);
        }
        // Xlib may wait for a thread that has locked the display and is about to call us, so hold no lock.
        // SAFETY: the display owns this connection, and `display_closing` ends our use of it.
        let connection = unsafe { Self::of_xcb(display.xcb_connection()) }?;
        display.on_close(display_closing);
        let mut connections = XLIB_CONNECTIONS.lock();
        find(&connections).or_else(|| {
            connections.push((address, connection.clone()));
            Some(connection)
        })
    }

    /// # Safety
    /// `raw` is an XCB connection that stays open while this is used, and until its drawables are detached.
    pub unsafe fn of_xcb(raw: *mut c_void) -> Option<Arc<Self>> {
        // SAFETY: the caller's promise.
        let xcb =
            unsafe { XCBConnection::from_raw_xcb_connection(NonNull::new(raw)?.as_ptr(), false) }.ok()?;
        let (peer, is_closed) = (peer_of(&xcb), AtomicBool::new(false));
        Some(Arc::new(Self { xcb, peer, is_closed, drawables: Mutex::default() }))
    }

    fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
        let drawables = std::mem::take(&mut *self.drawables.lock());
        drawables.iter().filter_map(Weak::upgrade).for_each(|drawable| drawable.detach());
    }

    pub fn is_closed(&self) -> bool {
        self.is_closed.load(Ordering::Relaxed)
    }

    /// Whether both lead to one server, as far as the address that each was made to tells.
    pub fn is_same_server(&self, other: &Self) -> bool {
        self.peer.is_some() && self.peer == other.peer
    }

    pub fn is_local(&self) -> bool {
        self.peer
            .is_some_and(|address| address.starts_with(&(libc::AF_UNIX as libc::sa_family_t).to_ne_bytes()))
    }

    pub fn screen_count(&self) -> usize {
        self.xcb.setup().roots.len()
    }

    /// The usable visuals of a screen, its default one first.
    pub fn visuals(&self, screen: usize) -> Vec<Visual> {
        let Some(screen) = self.xcb.setup().roots.get(screen) else { return Vec::new() };
        let mut visuals = Vec::new();
        for depth in screen.allowed_depths.iter().filter(|depth| matches!(depth.depth, 24 | 32)) {
            let usable = depth.visuals.iter().filter(|visual| {
                visual.class == VisualClass::TRUE_COLOR
                    && (visual.red_mask, visual.green_mask, visual.blue_mask) == (0xff_0000, 0xff00, 0xff)
            });
            visuals.extend(usable.map(|visual| Visual { id: visual.visual_id, depth: depth.depth }));
        }
        visuals.sort_by_key(|visual| visual.id != screen.root_visual);
        visuals
    }

    /// `None` if there is no such window or pixmap.
    pub fn geometry(&self, drawable: Xid) -> Option<GetGeometryReply> {
        self.xcb.get_geometry(drawable.try_into().ok()?).ok()?.reply().ok()
    }

    pub fn size(&self, drawable: Xid) -> Option<Size> {
        self.geometry(drawable).as_ref().map(extent_of)
    }

    /// `None` if there is no such window.
    pub fn window_visual(&self, window: Xid) -> Option<u32> {
        Some(self.xcb.get_window_attributes(window.try_into().ok()?).ok()?.reply().ok()?.visual)
    }

    /// Waits until the server has carried out every request so far.
    pub fn sync(&self) {
        let _ = self.xcb.get_input_focus().map(|cookie| cookie.reply());
    }

    /// Makes buffers that are shown on an X drawable. A pixmap's start with its contents.
    pub fn attach(
        self: &Arc<Self>,
        id: Xid,
        kind: Kind,
        config: Config,
    ) -> Result<Arc<Drawable>, AttachError> {
        let (output, size) = self.output(id, kind)?;
        let drawable = Drawable::new(config, size, Some(Box::new(output))).ok_or(AttachError::OutOfMemory)?;
        if kind == Kind::Pixmap {
            context::with_queue(|queue| drawable.load_front(queue));
        }
        let mut drawables = self.drawables.lock();
        drawables.retain(|drawable| drawable.strong_count() > 0);
        drawables.push(Arc::downgrade(&drawable));
        Ok(drawable)
    }

    pub fn output(self: &Arc<Self>, id: Xid, kind: Kind) -> Result<(XOutput, Size), AttachError> {
        // An EGL display stays initialized until it is told otherwise.
        if self.is_closed() {
            return Err(AttachError::NoSuchDrawable);
        }
        let geometry = self.geometry(id).ok_or(AttachError::NoSuchDrawable)?;
        let window_visual = self.window_visual(id);
        if window_visual.is_some() != (kind == Kind::Window) {
            return Err(AttachError::NoSuchDrawable);
        }
        // A pixmap has no visual; any of its depth tells softbuffer the pixel layout.
        let same_depth = || {
            let mut visuals = (0..self.screen_count()).flat_map(|screen| self.visuals(screen));
            visuals.find(|visual| visual.depth == geometry.depth).map(|visual| visual.id)
        };
        let visual = window_visual.or_else(same_depth).ok_or(AttachError::UnsupportedDepth)?;
        let mut window = XcbWindowHandle::new(NonZeroU32::new(id as u32).ok_or(AttachError::NoSuchDrawable)?);
        window.visual_id = NonZeroU32::new(visual);

        let mut output = XOutput {
            presenter: None,
            frames: 0,
            connection: self.clone(),
            window,
            kind,
            depth: geometry.depth,
            size_request: None,
            shared: None,
            may_share: kind == Kind::Window,
            cadence: Cadence::default(),
        };
        output.renew_presenter().ok_or(AttachError::UnsupportedDepth)?;
        Ok((output, extent_of(&geometry)))
    }
}

fn peer_of(xcb: &XCBConnection) -> Option<SocketAddress> {
    let mut address: SocketAddress = [0; _];
    let mut len = address.len() as libc::socklen_t;
    // SAFETY: the buffer has `len` bytes.
    let status = unsafe { libc::getpeername(xcb.as_raw_fd(), address.as_mut_ptr().cast(), &mut len) };
    (status == 0).then_some(address)
}

fn extent_of(geometry: &GetGeometryReply) -> Size {
    Size { width: geometry.width.into(), height: geometry.height.into() }
}

pub struct XOutput {
    /// `None` once the window has been found gone.
    presenter: Option<Presenter>,
    /// Counts up to [`FRAMES_A_PRESENTER`].
    frames: u32,
    connection: Arc<Connection>,
    window: XcbWindowHandle,
    kind: Kind,
    depth: u8,
    /// The GetGeometry that went out with the last frame.
    size_request: Option<SequenceNumber>,
    /// For frames that are shown after the swap has returned.
    shared: Option<SharedFrames>,
    /// False once sharing has failed.
    may_share: bool,
    cadence: Cadence,
}

/// softbuffer 0.4 keeps eight bytes for each frame until its context is dropped, so that is made anew.
const FRAMES_A_PRESENTER: u32 = 4096;

impl XOutput {
    fn id(&self) -> u32 {
        self.window.window.get()
    }

    fn renew_presenter(&mut self) -> Option<()> {
        let display = XcbDisplayHandle::new(NonNull::new(self.connection.xcb.get_raw_xcb_connection()), 0);
        // SAFETY: outputs are dropped before the connection closes, and the window is only a number.
        self.presenter = Some(unsafe { Server::new(display.into())?.presenter(self.window.into()) }?);
        Some(())
    }

    fn ask_for_size(&mut self) -> Option<()> {
        if self.kind == Kind::Window {
            // A cookie that is dropped discards its reply.
            self.size_request =
                Some(ManuallyDrop::new(self.connection.xcb.get_geometry(self.id()).ok()?).sequence_number());
        }
        Some(())
    }

    fn size_at_last_frame(&mut self) -> Option<Size> {
        Cookie::new(&self.connection.xcb, self.size_request.take()?).reply().ok().as_ref().map(extent_of)
    }
}

impl Drop for XOutput {
    fn drop(&mut self) {
        self.size_at_last_frame();
    }
}

impl Output for XOutput {
    fn size(&mut self) -> Option<Size> {
        // The older answer must not come after this one.
        self.size_at_last_frame();
        (self.kind == Kind::Window).then(|| self.connection.size(self.id().into()))?
    }

    /// A frame is one write to the server, which draws it and answers while we render the next.
    fn present(&mut self, frame: &Frame) -> Option<Size> {
        let size = self.size_at_last_frame();
        self.frames = (self.frames + 1) % FRAMES_A_PRESENTER;
        if self.frames == 0 {
            match self.connection.geometry(self.id().into()) {
                Some(_) => _ = self.renew_presenter(),
                None => self.presenter = None,
            }
        }
        self.presenter.as_mut()?.present(frame).ok()?;
        self.ask_for_size()?;
        self.connection.xcb.flush().ok()?;
        size
    }

    fn swap(&mut self, queue: &Queue, image: &Image) -> Option<Size> {
        if self.cadence.is_worth_overlapping()
            && self.may_share
            && thread_count() > 1
            && !queue.fence().is_signaled()
        {
            if !self.shared.as_ref().is_some_and(|shared| shared.fits(image)) {
                self.shared = None;
                self.shared = SharedFrames::new(&self.connection, self.id(), self.depth, image);
                self.may_share = self.shared.is_some();
            }
            if self.may_share {
                let size = self.size_at_last_frame();
                self.shared.as_mut()?.fill_when_drawn(queue, image);
                // Any request waits for the last frame to be sent, so start on this one first.
                queue.flush();
                self.ask_for_size()?;
                self.shared.as_ref()?.send_when_drawn(queue)?;
                return size;
            }
        }
        self.present(&queue.rows(image).borrowed())
    }

    fn finish(&mut self) {
        self.connection.sync();
    }

    fn load(&mut self, queue: &Queue, image: &Image) {
        let (width, height) = (image.extent().width as u16, image.extent().height as u16);
        let request =
            self.connection.xcb.get_image(ImageFormat::Z_PIXMAP, self.id(), 0, 0, width, height, !0);
        // A window that is partly off the screen cannot be read.
        let Some(reply) = request.ok().and_then(|cookie| cookie.reply().ok()) else { return };
        let opaque = if self.depth == 32 { 0 } else { 0xff00_0000 };
        let mut words = reply.data.as_chunks::<4>().0.iter();
        pixels::write_rows(queue, image, |_, row| {
            for (pixel, word) in row.iter_mut().zip(&mut words) {
                *pixel = pixels::swap_red_and_blue(u32::from_le_bytes(*word)) | opaque;
            }
        });
    }
}
