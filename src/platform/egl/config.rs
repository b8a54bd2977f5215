//! Listing, choosing and describing configs.

use std::cmp::Reverse;

use vertigl_pipeline::MAX_IMAGE_SIZE;
use vertigl_winsys::egl;

use super::display::{Native, Session};
use super::{AttributeList, Boolean, Int, Result, answer, ensure, int_pairs, succeeds};
use crate::platform::attributes::Rule::{AtLeast, Exact, HasBits, Ignored};
use crate::platform::attributes::{Criteria, DONT_CARE, Rule};
use crate::platform::handles::Handle;
use crate::platform::{Config, DEPTH_STENCIL, SAMPLES};

const COLOR: [Int; 4] = [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE, egl::ALPHA_SIZE];
/// The value of EGL_NATIVE_VISUAL_TYPE on X11.
const TRUE_COLOR: Int = 4;

/// Table 3.4 of the specification.
const CRITERIA: &[(Int, Rule, Int)] = &[
    (egl::CONFIG_ID, Exact, DONT_CARE),
    (egl::BUFFER_SIZE, AtLeast, 0),
    (egl::RED_SIZE, AtLeast, 0),
    (egl::GREEN_SIZE, AtLeast, 0),
    (egl::BLUE_SIZE, AtLeast, 0),
    (egl::LUMINANCE_SIZE, AtLeast, 0),
    (egl::ALPHA_SIZE, AtLeast, 0),
    (egl::ALPHA_MASK_SIZE, AtLeast, 0),
    (egl::BIND_TO_TEXTURE_RGB, Exact, DONT_CARE),
    (egl::BIND_TO_TEXTURE_RGBA, Exact, DONT_CARE),
    (egl::COLOR_BUFFER_TYPE, Exact, egl::RGB_BUFFER),
    (egl::CONFIG_CAVEAT, Exact, DONT_CARE),
    (egl::CONFORMANT, HasBits, 0),
    (egl::DEPTH_SIZE, AtLeast, 0),
    (egl::LEVEL, Exact, 0),
    (egl::MATCH_NATIVE_PIXMAP, Ignored, egl::NONE),
    (egl::MAX_SWAP_INTERVAL, Exact, DONT_CARE),
    (egl::MIN_SWAP_INTERVAL, Exact, DONT_CARE),
    (egl::NATIVE_RENDERABLE, Exact, DONT_CARE),
    (egl::NATIVE_VISUAL_TYPE, Exact, DONT_CARE),
    (egl::RENDERABLE_TYPE, HasBits, egl::OPENGL_ES_BIT),
    (egl::SAMPLE_BUFFERS, AtLeast, 0),
    (egl::SAMPLES, AtLeast, 0),
    (egl::STENCIL_SIZE, AtLeast, 0),
    (egl::SURFACE_TYPE, HasBits, egl::WINDOW_BIT),
    (egl::TRANSPARENT_TYPE, Exact, egl::NONE),
    (egl::TRANSPARENT_RED_VALUE, Ignored, DONT_CARE),
    (egl::TRANSPARENT_GREEN_VALUE, Ignored, DONT_CARE),
    (egl::TRANSPARENT_BLUE_VALUE, Ignored, DONT_CARE),
    (egl::MAX_PBUFFER_WIDTH, Ignored, DONT_CARE),
    (egl::MAX_PBUFFER_HEIGHT, Ignored, DONT_CARE),
    (egl::MAX_PBUFFER_PIXELS, Ignored, DONT_CARE),
    (egl::NATIVE_VISUAL_ID, Ignored, DONT_CARE),
];

#[derive(Clone, Copy, Debug)]
pub struct EglConfig {
    /// From 1, and also its handle.
    pub id: Int,
    pub surface_types: Int,
    visual: Option<u32>,
    /// The surface decides on double buffering and sRGB.
    pub buffers: Config,
}

impl EglConfig {
    pub fn all(native: &Native) -> Vec<Self> {
        const WINDOW: Int = egl::WINDOW_BIT | egl::SWAP_BEHAVIOR_PRESERVED_BIT;
        // Each kind of window: its surface types, its visual, and whether it needs alpha.
        let mut kinds = match native {
            Native::None => Vec::new(),
            Native::Wayland(_) => vec![(WINDOW, None, false)],
            Native::X11 { connection, screen, .. } => {
                let visuals = connection.visuals(*screen);
                let first = [24, 32]
                    .into_iter()
                    .filter_map(|depth| visuals.iter().find(|visual| visual.depth == depth));
                first.map(|visual| (WINDOW | egl::PIXMAP_BIT, Some(visual.id), visual.depth == 32)).collect()
            }
        };
        if kinds.is_empty() {
            kinds.push((0, None, false));
        }
        let mut configs = Vec::new();
        for (surface_types, visual, needs_alpha) in kinds {
            for samples in [0, SAMPLES] {
                for (depth_bits, stencil_bits) in DEPTH_STENCIL {
                    for alpha in [true, false].into_iter().filter(|&alpha| alpha || !needs_alpha) {
                        configs.push(Self {
                            id: configs.len() as Int + 1,
                            surface_types: surface_types | egl::PBUFFER_BIT,
                            visual,
                            buffers: Config { alpha, depth_bits, stencil_bits, samples, ..Config::default() },
                        });
                    }
                }
            }
        }
        configs
    }

    pub fn attribute(&self, name: Int) -> Option<Int> {
        let buffers = &self.buffers;
        let alpha = Int::from(buffers.alpha);
        Some(match name {
            egl::CONFIG_ID => self.id,
            egl::SURFACE_TYPE => self.surface_types,
            egl::RENDERABLE_TYPE | egl::CONFORMANT => {
                egl::OPENGL_BIT | egl::OPENGL_ES_BIT | egl::OPENGL_ES2_BIT | egl::OPENGL_ES3_BIT
            }
            egl::COLOR_BUFFER_TYPE => egl::RGB_BUFFER,
            egl::BUFFER_SIZE => 24 + 8 * alpha,
            egl::RED_SIZE | egl::GREEN_SIZE | egl::BLUE_SIZE => 8,
            egl::ALPHA_SIZE => 8 * alpha,
            egl::DEPTH_SIZE => buffers.depth_bits as Int,
            egl::STENCIL_SIZE => buffers.stencil_bits as Int,
            egl::SAMPLE_BUFFERS => (buffers.samples > 0).into(),
            egl::SAMPLES => buffers.samples as Int,
            egl::BIND_TO_TEXTURE_RGB | egl::BIND_TO_TEXTURE_RGBA | egl::MAX_SWAP_INTERVAL => 1,
            egl::NATIVE_RENDERABLE => self.visual.is_some().into(),
            egl::NATIVE_VISUAL_ID => self.visual.unwrap_or(0) as Int,
            egl::NATIVE_VISUAL_TYPE => self.visual.map_or(egl::NONE, |_| TRUE_COLOR),
            egl::CONFIG_CAVEAT | egl::TRANSPARENT_TYPE => egl::NONE,
            egl::MAX_PBUFFER_WIDTH | egl::MAX_PBUFFER_HEIGHT => MAX_IMAGE_SIZE as Int,
            egl::MAX_PBUFFER_PIXELS => MAX_IMAGE_SIZE.pow(2) as Int,
            egl::LEVEL
            | egl::LUMINANCE_SIZE
            | egl::ALPHA_MASK_SIZE
            | egl::MIN_SWAP_INTERVAL
            | egl::TRANSPARENT_RED_VALUE
            | egl::TRANSPARENT_GREEN_VALUE
            | egl::TRANSPARENT_BLUE_VALUE => 0,
            _ => return None,
        })
    }
}

fn is_valid_criterion(name: Int, value: Int) -> bool {
    match name {
        egl::LEVEL | egl::MATCH_NATIVE_PIXMAP => value >= 0,
        _ if value == egl::DONT_CARE => true,
        egl::BIND_TO_TEXTURE_RGB | egl::BIND_TO_TEXTURE_RGBA | egl::NATIVE_RENDERABLE => {
            matches!(value, 0 | 1)
        }
        egl::COLOR_BUFFER_TYPE => matches!(value, egl::RGB_BUFFER | egl::LUMINANCE_BUFFER),
        egl::TRANSPARENT_TYPE => matches!(value, egl::NONE | egl::TRANSPARENT_RGB),
        _ => true,
    }
}

impl Session {
    pub fn config(&self, handle: Handle) -> Result<EglConfig> {
        self.configs.get((handle as usize).wrapping_sub(1)).copied().ok_or(egl::BAD_CONFIG)
    }

    fn choose(&self, pairs: impl AttributeList) -> Result<Vec<EglConfig>> {
        let mut criteria = Criteria::new(CRITERIA);
        for (name, value) in pairs {
            ensure(criteria.set(name, value) && is_valid_criterion(name, value), egl::BAD_ATTRIBUTE)?;
        }
        if criteria.wanted(egl::MATCH_NATIVE_PIXMAP) != egl::NONE {
            criteria.set(egl::SURFACE_TYPE, criteria.wanted(egl::SURFACE_TYPE).max(0) | egl::PIXMAP_BIT);
        }
        let mut configs = self.configs.clone();
        configs.retain(|config| criteria.accepts(egl::CONFIG_ID, |name| config.attribute(name)));
        configs.sort_by_key(|config @ EglConfig { buffers, .. }| {
            let color_bits = Reverse(criteria.wanted_bits(COLOR, |name| config.attribute(name)));
            (color_bits, buffers.alpha, buffers.samples, buffers.depth_bits, buffers.stencil_bits, config.id)
        });
        Ok(configs)
    }
}

unsafe fn list_configs(configs: &[EglConfig], handles: *mut Handle, room: Int, count: *mut Int) -> Result {
    let len = if handles.is_null() { configs.len() } else { configs.len().min(room.max(0) as usize) };
    // SAFETY: the program's pointers, with room for `len` handles.
    unsafe {
        answer(count, len as Int)?;
        for (index, config) in configs[..len].iter().enumerate().filter(|_| !handles.is_null()) {
            handles.add(index).write(config.id as usize as Handle);
        }
    }
    Ok(())
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetConfigs(
    display: Handle,
    handles: *mut Handle,
    room: Int,
    count: *mut Int,
) -> Boolean {
    // SAFETY: the program's pointers.
    succeeds(display, |session| unsafe { list_configs(&session.configs, handles, room, count) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglChooseConfig(
    display: Handle,
    list: *const Int,
    handles: *mut Handle,
    room: Int,
    count: *mut Int,
) -> Boolean {
    // SAFETY: the program's pointers.
    succeeds(display, |session| unsafe {
        list_configs(&session.choose(int_pairs(list))?, handles, room, count)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn eglGetConfigAttrib(
    display: Handle,
    config: Handle,
    name: Int,
    value: *mut Int,
) -> Boolean {
    succeeds(display, |session| {
        let attribute = session.config(config)?.attribute(name).ok_or(egl::BAD_ATTRIBUTE)?;
        // SAFETY: the program's pointer.
        unsafe { answer(value, attribute) }
    })
}
