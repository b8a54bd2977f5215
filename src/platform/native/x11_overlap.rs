//! Swapping on an X server without waiting for the frame to be drawn.
//!
//! Programs rely on a swap keeping its place among their own requests: they read the window back, draw over
//! it or destroy it on the next line. So a worker cannot simply present the frame when it is done. A second
//! connection would lose that order too, and would hang under the program's own server grab.
//!
//! XCB lets one party own the writing end of a connection, and calls it back when anybody else wants to
//! send. The swap takes the socket, the thread that completes the frame writes one `ShmPutImage`, and the
//! callback waits for that. A program that only polls for events goes on with its next frame, one that
//! sends a request first helps to finish this one, and one that sleeps has its frame shown all the same.
//!
//! softbuffer sends through XCB, which an owner of the socket must not do. So these frames have a shared
//! segment of their own, and softbuffer shows all the others.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::io::ErrorKind;
use std::os::fd::{AsFd, AsRawFd, FromRawFd, OwnedFd};
use std::sync::Arc;
use std::time::{Duration, Instant};

use libloading::Library;
use memmap2::MmapRaw;
use once_cell::sync::Lazy;
use parking_lot::Mutex;
use vertigl_guest::headroom;
use vertigl_pipeline::{Fence, Image, Queue};
use x11rb::connection::{Connection as _, RequestConnection};
use x11rb::protocol::shm::{self, ConnectionExt as _, PutImageRequest};
use x11rb::protocol::xproto::{ConnectionExt as _, CreateGCAux, ImageFormat};

use super::x11::Connection;
use crate::platform::{guard, pixels};

/// `XCB_REQUEST_CHECKED | XCB_REQUEST_DISCARD_REPLY`: if the window is gone, the program hears of no error.
const DISCARD_ERRORS: c_int = 1 | 4;

type ReturnSocket = unsafe extern "C" fn(*mut c_void);

struct Xcb {
    take_socket: unsafe extern "C" fn(*mut c_void, ReturnSocket, *mut c_void, c_int, *mut u64) -> c_int,
    write: unsafe extern "C" fn(*mut c_void, *mut libc::iovec, c_int, u64) -> c_int,
    _library: Library,
}

static XCB: Lazy<Option<Xcb>> = Lazy::new(|| {
    // SAFETY: this is the system's library, and each field has the signature of its function.
    unsafe {
        let xcb = Library::new("libxcb.so.1").ok()?;
        Some(Xcb {
            take_socket: *xcb.get(b"xcb_take_socket").ok()?,
            write: *xcb.get(b"xcb_writev").ok()?,
            _library: xcb,
        })
    }
});

/// How quickly a window's frames follow each other.
#[derive(Default)]
pub struct Cadence {
    last_swap: Option<Instant>,
    quick_frames: u32,
}

impl Cadence {
    /// Call it at each swap. Handing a frame over and back takes tens of microseconds, which is more than
    /// overlapping gains in a long run of very quick frames.
    pub fn is_worth_overlapping(&mut self) -> bool {
        const QUICK: Duration = Duration::from_millis(1);
        const LONG_RUN: u32 = 16;
        let now = Instant::now();
        let is_quick = self.last_swap.replace(now).is_some_and(|last| now - last < QUICK);
        self.quick_frames = if is_quick { self.quick_frames.saturating_add(1) } else { 0 };
        self.quick_frames < LONG_RUN
    }
}

/// Signalled when the frame's request has been written. It is locked until the frame has been queued.
type Sent = Mutex<Option<Fence>>;

unsafe extern "C" fn return_socket(sent: *mut c_void) {
    // SAFETY: XCB calls this once, with the reference that `SharedFrames::send_when_drawn` gave it.
    let sent = unsafe { Arc::from_raw(sent.cast_const().cast::<Sent>()) };
    guard((), || sent.lock().iter().for_each(Fence::wait));
}

/// Memory that the server reads a window's frames from, with the request that makes it do so. It holds two
/// frames, so that nobody waits for the server to have read the last one.
pub struct SharedFrames {
    connection: Arc<Connection>,
    request: PutImageRequest,
    opcode: u8,
    pixels: Arc<MmapRaw>,
    /// Workers write to this copy and never enter XCB. There they could read events that the program is
    /// about to sleep for, or find that it has just freed the connection.
    socket: Arc<OwnedFd>,
}

impl SharedFrames {
    /// `None` if the server cannot share memory with us, or there is none to share.
    pub fn new(connection: &Arc<Connection>, window: u32, depth: u8, image: &Image) -> Option<Self> {
        let xcb = &connection.xcb;
        // Only a local socket carries descriptors, and they came with version 1.2.
        XCB.as_ref().filter(|_| connection.is_local())?;
        let opcode = xcb.extension_information(shm::X11_EXTENSION_NAME).ok()??.major_opcode;
        let version = xcb.shm_query_version().ok()?.reply().ok()?;
        ((version.major_version, version.minor_version) >= (1, 2)).then_some(())?;

        let (width, height) = (image.extent().width as u16, image.extent().height as u16);
        let (file, pixels) = shared_memory(2 * frame_bytes(width, height))?;
        let request = PutImageRequest {
            drawable: window,
            gc: xcb.generate_id().ok()?,
            shmseg: xcb.generate_id().ok()?,
            total_width: width,
            total_height: height,
            src_width: width,
            src_height: height,
            depth,
            format: ImageFormat::Z_PIXMAP.into(),
            ..PutImageRequest::default()
        };
        let socket = Arc::new(xcb.as_fd().try_clone_to_owned().ok()?);
        let frame =
            Self { connection: connection.clone(), request, opcode, pixels: Arc::new(pixels), socket };
        xcb.shm_attach_fd(request.shmseg, file, true).ok()?.check().ok()?;
        xcb.create_gc(request.gc, window, &CreateGCAux::new().graphics_exposures(0)).ok()?.check().ok()?;
        Some(frame)
    }

    pub fn fits(&self, image: &Image) -> bool {
        (image.extent().width, image.extent().height)
            == (self.request.src_width.into(), self.request.src_height.into())
    }

    /// Queues the conversion of a frame that fits. The server has answered a request that followed the frame
    /// before the last, whose place this one takes.
    pub fn fill_when_drawn(&mut self, queue: &Queue, image: &Image) {
        let PutImageRequest { src_width: width, src_height: height, offset, .. } = &mut self.request;
        *offset = frame_bytes(*width, *height) as u32 - *offset;
        let (pixels, offset, width, height) =
            (self.pixels.clone(), *offset as usize, usize::from(*width), usize::from(*height));
        queue.read_later(image, move |[x, y], texels| {
            let row: &[u32] = bytemuck::cast_slice(texels);
            // SAFETY: the image has the frame's size, and each of its pixels is visited once.
            let shared = unsafe {
                let frame = pixels.as_mut_ptr().add(offset).cast::<u32>();
                std::slice::from_raw_parts_mut(frame.add((height - 1 - y) * width + x), row.len())
            };
            pixels::swizzle(row, shared);
        });
    }

    /// Sends that frame in its place among the program's requests. `None` if the connection is lost.
    pub fn send_when_drawn(&self, queue: &Queue) -> Option<()> {
        let (xcb, sent) = (XCB.as_ref()?, Arc::new(Sent::default()));
        let mut fence = sent.lock();
        let raw = self.connection.xcb.get_raw_xcb_connection();
        let closure = Arc::into_raw(sent.clone()).cast_mut().cast();
        // SAFETY: the connection is open, and the callback takes the reference over.
        (unsafe { (xcb.take_socket)(raw, return_socket, closure, DISCARD_ERRORS, &mut 0) } != 0)
            .then_some(())?;

        // SAFETY: the socket is ours. This writes nothing, and counts the request that is to come.
        unsafe { (xcb.write)(raw, std::ptr::null_mut(), 0, 1) };
        let (socket, request) = (self.socket.clone(), self.request.serialize(self.opcode).0.concat());
        queue.when_complete(move || send_all(&socket, &request));
        *fence = Some(queue.fence());
        Some(())
    }
}

impl Drop for SharedFrames {
    fn drop(&mut self) {
        let xcb = &self.connection.xcb;
        for cookie in
            [xcb.shm_detach(self.request.shmseg), xcb.free_gc(self.request.gc)].into_iter().flatten()
        {
            cookie.ignore_error();
        }
    }
}

/// XCB has made the socket non-blocking. If the connection is lost, the program will hear of it itself.
fn send_all(socket: &OwnedFd, mut bytes: &[u8]) {
    let mut writable = libc::pollfd { fd: socket.as_raw_fd(), events: libc::POLLOUT, revents: 0 };
    while !bytes.is_empty() {
        // SAFETY: the descriptor is open, and each pointer comes with its length.
        let sent = unsafe {
            libc::poll(&mut writable, 1, -1);
            libc::send(writable.fd, bytes.as_ptr().cast(), bytes.len(), libc::MSG_NOSIGNAL)
        };
        match (usize::try_from(sent), std::io::Error::last_os_error().kind()) {
            (Ok(sent), _) => bytes = &bytes[sent..],
            (_, ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
            _ => return,
        }
    }
}

fn frame_bytes(width: u16, height: u16) -> usize {
    usize::from(width) * usize::from(height) * size_of::<u32>()
}

/// Unlike a file in `/dev/shm`, it needs no room there.
fn shared_memory(len: usize) -> Option<(File, MmapRaw)> {
    (len > 0 && headroom::STORAGE.grants(len)).then_some(())?;
    // SAFETY: the name is a C string. A valid descriptor is new, and so ours, and nobody shortens its file.
    unsafe {
        let descriptor = libc::memfd_create(c"vertigl".as_ptr(), libc::MFD_CLOEXEC);
        let file = (descriptor >= 0).then(|| File::from_raw_fd(descriptor))?;
        file.set_len(len as u64).ok()?;
        let pixels = MmapRaw::map_raw(&file).ok()?;
        Some((file, pixels))
    }
}
