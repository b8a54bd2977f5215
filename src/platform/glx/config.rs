//! The framebuffer configs of a screen, and the visuals that stand for them.

use std::collections::BTreeMap;

use parking_lot::Mutex;
use vertigl_pipeline::MAX_IMAGE_SIZE;
use vertigl_winsys::glx;

use crate::platform::handles::Handle;
use crate::platform::native::x11::Visual;
use crate::platform::{Config, DEPTH_STENCIL, SAMPLES, warn_once};

#[derive(Clone, Copy, Debug)]
pub struct FbConfig {
    pub screen: usize,
    index: usize,
    /// Without one, only pbuffers can be made.
    pub visual: Option<Visual>,
    pub buffers: Config,
}

pub struct Screen {
    pub configs: Vec<FbConfig>,
    /// The config that each visual stands for in the calls that take a visual. A server without GLX has
    /// too few visuals to go round, so there it is the config that the program last chose.
    by_visual: Mutex<BTreeMap<u32, usize>>,
}

/// Every combination of buffers, the most useful first.
fn combinations() -> Vec<Config> {
    let mut all = Vec::new();
    for srgb in [false, true] {
        for (samples, accum_bits) in [(0, 0), (0, 16), (SAMPLES, 0)] {
            for (depth_bits, stencil_bits) in DEPTH_STENCIL {
                for (double_buffered, alpha) in [(true, true), (true, false), (false, true), (false, false)] {
                    all.push(Config {
                        alpha,
                        double_buffered,
                        srgb,
                        // Drivers do so, and programs enable GL_FRAMEBUFFER_SRGB without asking for it.
                        srgb_on_desktop: true,
                        depth_bits,
                        stencil_bits,
                        accum_bits,
                        samples,
                    });
                }
            }
        }
    }
    all
}

impl Screen {
    pub fn new(screen: usize, visuals: &[Visual]) -> Self {
        let (opaque, translucent): (Vec<Visual>, Vec<Visual>) =
            visuals.iter().partition(|visual| visual.depth == 24);
        if opaque.is_empty() {
            warn_once(format_args!("X screen {screen} has no 24-bit visual, so it can have no GL windows"));
        }
        let all = combinations();
        let on_opaque =
            all.iter().enumerate().map(|(index, &buffers)| (opaque.get(index).or(opaque.first()), buffers));
        let on_translucent = all
            .iter()
            .filter(|buffers| buffers.alpha && buffers.accum_bits == 0 && !translucent.is_empty())
            .enumerate()
            .map(|(index, &buffers)| (translucent.get(index).or(translucent.first()), buffers));
        let configs: Vec<_> = on_opaque
            .chain(on_translucent)
            .enumerate()
            .map(|(index, (visual, buffers))| FbConfig { screen, index, visual: visual.copied(), buffers })
            .collect();

        let first_config = |visual: &Visual| {
            let own = configs.iter().position(|config| config.visual == Some(*visual));
            own.or_else(|| {
                configs.iter().position(|config| config.visual.map(|own| own.depth) == Some(visual.depth))
            })
        };
        let by_visual =
            visuals.iter().filter_map(|visual| Some((visual.id, first_config(visual)?))).collect();
        Self { configs, by_visual: Mutex::new(by_visual) }
    }

    pub fn config_of_visual(&self, visual: u32) -> Option<FbConfig> {
        self.by_visual.lock().get(&visual).map(|&index| self.configs[index])
    }

    pub fn assign(&self, visual: u32, config: &FbConfig) {
        self.by_visual.lock().insert(visual, config.index);
    }
}

impl FbConfig {
    const CONFIGS_A_SCREEN: usize = 0x1000;

    pub fn id(&self) -> i32 {
        ((self.screen + 1) * Self::CONFIGS_A_SCREEN + self.index) as i32
    }

    /// A config's handle is its ID.
    pub fn handle(&self) -> Handle {
        self.id() as usize as Handle
    }

    /// The screen and the index that a handle claims.
    pub fn locate(handle: Handle) -> Option<(usize, usize)> {
        let id = handle as usize;
        Some(((id / Self::CONFIGS_A_SCREEN).checked_sub(1)?, id % Self::CONFIGS_A_SCREEN))
    }

    pub fn attribute(&self, name: i32) -> Option<i32> {
        let buffers = &self.buffers;
        let alpha = i32::from(buffers.alpha);
        let on_visual = |yes, no| if self.visual.is_some() { yes } else { no };
        Some(match name {
            glx::FBCONFIG_ID => self.id(),
            glx::SCREEN => self.screen as i32,
            glx::VISUAL_ID => self.visual.map_or(0, |visual| visual.id as i32),
            glx::X_RENDERABLE => on_visual(1, 0),
            glx::X_VISUAL_TYPE => on_visual(glx::TRUE_COLOR, glx::NONE),
            glx::DRAWABLE_TYPE => on_visual(glx::WINDOW_BIT | glx::PIXMAP_BIT, 0) | glx::PBUFFER_BIT,
            glx::USE_GL | glx::RGBA => 1,
            glx::RENDER_TYPE => glx::RGBA_BIT,
            glx::BUFFER_SIZE => 24 + 8 * alpha,
            glx::RED_SIZE | glx::GREEN_SIZE | glx::BLUE_SIZE => 8,
            glx::ALPHA_SIZE => 8 * alpha,
            glx::DOUBLEBUFFER => buffers.double_buffered.into(),
            glx::DEPTH_SIZE => buffers.depth_bits as i32,
            glx::STENCIL_SIZE => buffers.stencil_bits as i32,
            glx::ACCUM_RED_SIZE | glx::ACCUM_GREEN_SIZE | glx::ACCUM_BLUE_SIZE => buffers.accum_bits as i32,
            glx::ACCUM_ALPHA_SIZE => buffers.accum_bits as i32 * alpha,
            glx::SAMPLE_BUFFERS => (buffers.samples > 0).into(),
            glx::SAMPLES => buffers.samples as i32,
            glx::FRAMEBUFFER_SRGB_CAPABLE_ARB => buffers.srgb.into(),
            glx::CONFIG_CAVEAT | glx::TRANSPARENT_TYPE => glx::NONE,
            glx::MAX_PBUFFER_WIDTH | glx::MAX_PBUFFER_HEIGHT => MAX_IMAGE_SIZE as i32,
            glx::MAX_PBUFFER_PIXELS => MAX_IMAGE_SIZE.pow(2) as i32,
            glx::SWAP_METHOD_OML => glx::SWAP_UNDEFINED_OML,
            glx::BIND_TO_TEXTURE_RGB_EXT => on_visual(1, 0),
            glx::BIND_TO_TEXTURE_RGBA_EXT => on_visual(alpha, 0),
            glx::BIND_TO_TEXTURE_TARGETS_EXT => glx::TEXTURE_2D_BIT_EXT,
            glx::Y_INVERTED_EXT => 1,
            glx::LEVEL
            | glx::STEREO
            | glx::AUX_BUFFERS
            | glx::BIND_TO_MIPMAP_TEXTURE_EXT
            | glx::TRANSPARENT_INDEX_VALUE
            | glx::TRANSPARENT_RED_VALUE
            | glx::TRANSPARENT_GREEN_VALUE
            | glx::TRANSPARENT_BLUE_VALUE
            | glx::TRANSPARENT_ALPHA_VALUE => 0,
            _ => return None,
        })
    }
}
