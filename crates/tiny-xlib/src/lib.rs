//! Stands in for the crate through which softbuffer accepts Xlib displays.
//!
//! The real one has a constructor that loads libX11, calls `XInitThreads` and swaps the error handler,
//! in every process that loads vertigl, headless or not. We give softbuffer only XCB connections.

use std::ffi::c_void;

use as_raw_xcb_connection::{AsRawXcbConnection, xcb_connection_t};

pub enum Display {}

impl Display {
    /// # Safety
    /// Nothing is required: it is unsafe only because the real one is.
    pub unsafe fn from_ptr(_display: *mut c_void) -> Self {
        unreachable!("softbuffer was given an Xlib display")
    }
}

// SAFETY: there is no value of this type.
unsafe impl AsRawXcbConnection for Display {
    fn as_raw_xcb_connection(&self) -> *mut xcb_connection_t {
        match *self {}
    }
}
