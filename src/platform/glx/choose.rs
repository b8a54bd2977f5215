//! The entry points that list, choose and describe configs and visuals.

use std::cmp::Reverse;
use std::ffi::c_int;
use std::ptr;

use vertigl_winsys::glx;

use super::config::{FbConfig, Screen};
use super::{Opcode, request};
use crate::platform::attributes::Rule::{AtLeast, Exact, HasBits, Ignored};
use crate::platform::attributes::{Criteria, DONT_CARE, Pairs, Rule};
use crate::platform::handles::Handle;
use crate::platform::native::xlib::{RawDisplay, VisualInfo};
use crate::platform::store;

const COLOR: [i32; 4] = [glx::RED_SIZE, glx::GREEN_SIZE, glx::BLUE_SIZE, glx::ALPHA_SIZE];
const ACCUM: [i32; 4] =
    [glx::ACCUM_RED_SIZE, glx::ACCUM_GREEN_SIZE, glx::ACCUM_BLUE_SIZE, glx::ACCUM_ALPHA_SIZE];

/// Table 3.4 of the specification, and our extensions.
const CRITERIA: &[(i32, Rule, i32)] = &[
    (glx::FBCONFIG_ID, Exact, DONT_CARE),
    (glx::BUFFER_SIZE, AtLeast, 0),
    (glx::LEVEL, Exact, 0),
    (glx::DOUBLEBUFFER, Exact, DONT_CARE),
    (glx::STEREO, Exact, 0),
    (glx::AUX_BUFFERS, AtLeast, 0),
    (glx::RED_SIZE, AtLeast, 0),
    (glx::GREEN_SIZE, AtLeast, 0),
    (glx::BLUE_SIZE, AtLeast, 0),
    (glx::ALPHA_SIZE, AtLeast, 0),
    (glx::DEPTH_SIZE, AtLeast, 0),
    (glx::STENCIL_SIZE, AtLeast, 0),
    (glx::ACCUM_RED_SIZE, AtLeast, 0),
    (glx::ACCUM_GREEN_SIZE, AtLeast, 0),
    (glx::ACCUM_BLUE_SIZE, AtLeast, 0),
    (glx::ACCUM_ALPHA_SIZE, AtLeast, 0),
    (glx::SAMPLE_BUFFERS, AtLeast, 0),
    (glx::SAMPLES, AtLeast, 0),
    (glx::RENDER_TYPE, HasBits, glx::RGBA_BIT),
    (glx::DRAWABLE_TYPE, HasBits, glx::WINDOW_BIT),
    (glx::X_RENDERABLE, Exact, DONT_CARE),
    (glx::X_VISUAL_TYPE, Exact, DONT_CARE),
    (glx::CONFIG_CAVEAT, Exact, DONT_CARE),
    (glx::TRANSPARENT_TYPE, Exact, glx::NONE),
    (glx::FRAMEBUFFER_SRGB_CAPABLE_ARB, Exact, DONT_CARE),
    (glx::BIND_TO_TEXTURE_RGB_EXT, Exact, DONT_CARE),
    (glx::BIND_TO_TEXTURE_RGBA_EXT, Exact, DONT_CARE),
    (glx::BIND_TO_MIPMAP_TEXTURE_EXT, Exact, DONT_CARE),
    (glx::BIND_TO_TEXTURE_TARGETS_EXT, HasBits, DONT_CARE),
    (glx::Y_INVERTED_EXT, Ignored, DONT_CARE),
];

/// The configs that meet `criteria`, the best first.
fn choose(screen: &Screen, criteria: &Criteria) -> Vec<FbConfig> {
    let mut configs = screen.configs.clone();
    configs.retain(|config| criteria.accepts(glx::FBCONFIG_ID, |name| config.attribute(name)));
    configs.sort_by_key(|config| {
        let buffers = &config.buffers;
        let wanted_bits = |channels| Reverse(criteria.wanted_bits(channels, |name| config.attribute(name)));
        // The deepest depth buffer is preferred only if one was asked for.
        let depth = buffers.depth_bits as i32 * if criteria.wanted(glx::DEPTH_SIZE) > 0 { -1 } else { 1 };
        // A compositor would show a 32-bit window as translucent, which few programs expect.
        let visual_depth = config.visual.map(|visual| visual.depth);
        let sizes = (buffers.alpha, buffers.double_buffered, buffers.samples, depth, buffers.stencil_bits);
        (wanted_bits(COLOR), sizes, wanted_bits(ACCUM), buffers.accum_bits, visual_depth, config.id())
    });
    configs
}

/// An array for the program to pass to XFree, or null if it would be empty.
unsafe fn hand_over(configs: &[FbConfig], count: *mut c_int) -> *mut Handle {
    if configs.is_empty() {
        return ptr::null_mut();
    }
    // SAFETY: the array has room for every config, and `count` is null or writable.
    unsafe {
        let array = libc::calloc(configs.len(), size_of::<Handle>()).cast::<Handle>();
        if !array.is_null() {
            configs.iter().enumerate().for_each(|(index, config)| array.add(index).write(config.handle()));
            store(count, configs.len() as c_int);
        }
        array
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXGetFBConfigs(
    display: RawDisplay,
    screen: c_int,
    count: *mut c_int,
) -> *mut Handle {
    // SAFETY: the program's pointers.
    unsafe {
        store(count, 0);
        request(display, Opcode::GetFbConfigs, ptr::null_mut(), |display| {
            Ok(hand_over(display.screen(screen).map_or(&[], |screen| &screen.configs), count))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXChooseFBConfig(
    display: RawDisplay,
    screen: c_int,
    list: *const c_int,
    count: *mut c_int,
) -> *mut Handle {
    // SAFETY: the program's pointers.
    unsafe {
        store(count, 0);
        request(display, Opcode::GetFbConfigs, ptr::null_mut(), |display| {
            let mut criteria = Criteria::new(CRITERIA);
            // Programs pass attributes of extensions without asking for them first.
            for (name, value) in Pairs::new(list, 0) {
                criteria.set(name, value);
            }
            let configs = display.screen(screen).map(|screen| choose(screen, &criteria));
            Ok(hand_over(&configs.unwrap_or_default(), count))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXChooseVisual(
    display: RawDisplay,
    screen: c_int,
    list: *const c_int,
) -> *mut VisualInfo {
    // SAFETY: the program's pointers. In this list, switches have no value.
    unsafe {
        request(display, Opcode::GetVisualConfigs, ptr::null_mut(), |display| {
            let mut criteria = Criteria::new(CRITERIA);
            criteria.set(glx::RENDER_TYPE, glx::COLOR_INDEX_BIT);
            criteria.set(glx::DOUBLEBUFFER, 0);
            let mut words = (0..).map(|index| if list.is_null() { 0 } else { *list.add(index) });
            while let Some(name) = words.next().filter(|&name| name != 0) {
                match name {
                    glx::USE_GL => true,
                    glx::RGBA => criteria.set(glx::RENDER_TYPE, glx::RGBA_BIT),
                    glx::DOUBLEBUFFER | glx::STEREO => criteria.set(name, 1),
                    _ => criteria.set(name, words.next().unwrap_or(0)),
                };
            }
            let best = display.screen(screen).and_then(|screen| choose(screen, &criteria).first().copied());
            Ok(best.map_or(ptr::null_mut(), |config| display.visual_of_config(&config)))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXGetVisualFromFBConfig(display: RawDisplay, config: Handle) -> *mut VisualInfo {
    // SAFETY: the program's display.
    unsafe {
        request(display, Opcode::GetFbConfigs, ptr::null_mut(), |display| {
            Ok(display.config(config).map_or(ptr::null_mut(), |config| display.visual_of_config(&config)))
        })
    }
}

/// Stores an attribute, and returns the status that both queries give.
unsafe fn answer(attribute: Option<i32>, value: *mut c_int) -> c_int {
    let Some(attribute) = attribute else { return glx::BAD_ATTRIBUTE };
    // SAFETY: the program's pointer.
    unsafe { store(value, attribute) };
    0
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXGetFBConfigAttrib(
    display: RawDisplay,
    config: Handle,
    name: c_int,
    value: *mut c_int,
) -> c_int {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::GetFbConfigs, glx::NO_EXTENSION, |display| {
            Ok(display.config(config).map_or(glx::BAD_VISUAL, |config| answer(config.attribute(name), value)))
        })
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn glXGetConfig(
    display: RawDisplay,
    visual: *const VisualInfo,
    name: c_int,
    value: *mut c_int,
) -> c_int {
    // SAFETY: the program's pointers.
    unsafe {
        request(display, Opcode::GetVisualConfigs, glx::NO_EXTENSION, |display| {
            Ok(match display.config_of_visual(visual) {
                Some(_) if name == glx::VISUAL_ID => answer(Some((*visual).id as i32), value),
                Some(config) => answer(config.attribute(name), value),
                None if name == glx::USE_GL => answer(Some(0), value),
                None => glx::BAD_VISUAL,
            })
        })
    }
}
