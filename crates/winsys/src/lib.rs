//! The enumerants of GLX and EGL under their C names without the prefix, as attribute lists hold them.

#![forbid(unsafe_code)]
#![allow(non_upper_case_globals, reason = "the registry spells some names so")]

pub mod glx {
    include!(concat!(env!("OUT_DIR"), "/glx.rs"));
}

pub mod egl {
    include!(concat!(env!("OUT_DIR"), "/egl.rs"));

    // These are newer than our copy of the registry.
    pub const PLATFORM_XCB_EXT: i32 = 0x31DC;
    pub const PLATFORM_XCB_SCREEN_EXT: i32 = 0x31DE;
    pub const RENDERER_EXT: i32 = 0x335F;
}
