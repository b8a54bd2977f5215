//! What only the compatibility profile has.
//!
//! None of it has a path of its own through the renderer. Fixed-function state becomes generated
//! shaders, `glBegin` and display lists fill vertex memory, and a rectangle of pixels is a textured quad.

mod accumulation;
mod arrays;
mod attribute_stack;
mod bake;
mod batch;
mod es1;
mod evaluator;
mod feedback;
mod growth;
mod immediate;
mod lighting;
mod list;
mod matrix;
mod parameter;
mod pixel_shader;
mod pixels;
mod query;
mod raster_position;
mod rectangle;
mod settings;
mod shader;
mod texturing;
mod uniform;

use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline::Draw;

pub use accumulation::clear_accumulation;
pub use arrays::coordinate_set;
pub use attribute_stack::Saved;
pub use es1::POINT_SIZE_SLOT;
pub use evaluator::{Axis, GridAxis, Map};
pub use immediate::{attribute, flush_vertices};
pub use list::{Shared, keep, list_offset_bytes, with_label};
pub use parameter::Parameter;
pub use pixels::Bitmap;
pub use query::{check_active_unit, pointer, query};
pub use settings::{amend, capability};
pub use shader::{FragmentKey, VertexKey, fragment_key, fragment_source, vertex_key, vertex_source};
pub use uniform::StateUniform;

use crate::Context;

/// The units that have coordinates, a matrix and an environment.
pub const TEXTURE_UNITS: usize = crate::limits::MAX_TEXTURE_COORDS;

/// Built-in uniforms are refreshed in groups, so that moving an object does not recompute the lights.
pub const GROUPS: usize = 2;
const MATRIX_GROUP: usize = 0;
const OTHER_GROUP: usize = 1;

/// What each context has of its own.
#[derive(Default)]
pub struct State {
    serials: [u64; GROUPS],
    enables: settings::Enables,
    matrices: matrix::Matrices,
    transform: matrix::Transform,
    lighting: lighting::Lighting,
    texture: texturing::Texturing,
    fog: settings::Fog,
    alpha_test: settings::AlphaTest,
    stipples: settings::Stipples,
    indexes: settings::Indexes,
    coord_replace: [bool; TEXTURE_UNITS],
    maps: evaluator::Maps,
    grids: evaluator::Grids,
    raster_position: raster_position::RasterPosition,
    zoom: pixels::Zoom,
    accumulation_clear: [f32; 4],
    list_base: GLuint,
    /// The first element and the count that `glLockArraysEXT` gave, which only queries read.
    locked_elements: [i32; 2],
    reporting: feedback::Reporting,
    assembly: immediate::Assembly,
    lists: list::Lists,
    stacks: attribute_stack::Stacks,
    pixel_shaders: rectangle::Shaders,
    /// A bit for each material property that the geometry being drawn has at each vertex.
    per_vertex_material: u16,
    clamps_fragments: bool,
    /// The raster position is being transformed.
    placing_raster: bool,
    /// Until a texture coordinate's q has been other than 1, fragments need not divide by it.
    has_used_q: bool,
}

impl State {
    /// Notes that a built-in uniform may change.
    fn changed(&mut self) -> &mut Self {
        self.serials[OTHER_GROUP] += 1;
        self
    }

    fn render_mode(&self) -> GLenum {
        self.reporting.mode
    }
}

/// Takes a draw from the renderer in selection and feedback mode, and otherwise hands it back.
#[inline]
pub fn intercept(context: &mut Context, draw: Draw) -> Option<Draw> {
    if context.legacy.render_mode() == gl::RENDER {
        return Some(draw);
    }
    context.report_draw(draw);
    None
}

/// The positions of the bits that are set, from the lowest.
pub(crate) fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lowest
    })
}
