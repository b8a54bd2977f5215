//! The limits of shaders, and the answers to `glGet*` about programs.

use vertigl_gl::{self as gl, GLenum};
use vertigl_glsl::Limits;
use vertigl_glsl::link::{self, MAX_UNIFORM_BLOCK_BYTES, MAX_UNIFORM_BLOCKS};

use crate::{Context, Value, limits};

pub(super) const LIMITS: Limits = Limits {
    vertex_attribs: limits::MAX_VERTEX_ATTRIBS as u32,
    texture_coords: limits::MAX_TEXTURE_COORDS as u32,
    uniform_buffer_bindings: limits::MAX_UNIFORM_BUFFER_BINDINGS as u32,
    dual_source_draw_buffers: limits::MAX_DUAL_SOURCE_DRAW_BUFFERS as u32,
    // Enough for three stages full of scalars and samplers.
    uniform_locations: 1 << 16,
    ..Limits::DEFAULT
};

const _: () = {
    assert!(link::MAX_SEPARATE_VARYINGS == limits::MAX_TRANSFORM_FEEDBACK_BUFFERS);
    assert!(link::MAX_SEPARATE_COMPONENTS == limits::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS);
    assert!(link::MAX_INTERLEAVED_COMPONENTS == limits::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS);
};

/// The state or limit that `glGet*` calls `pname`, if it is this module's.
pub fn query(context: &Context, pname: GLenum) -> Option<Value> {
    const BLOCKS: u32 = MAX_UNIFORM_BLOCKS as u32;
    const COMBINED_COMPONENTS: u32 = LIMITS.uniform_components + BLOCKS * MAX_UNIFORM_BLOCK_BYTES as u32 / 4;
    let desktop = !context.is_es();
    let number = match pname {
        gl::CURRENT_PROGRAM => context.programs.current_name(),
        gl::SHADER_COMPILER => 1,
        gl::NUM_SHADER_BINARY_FORMATS | gl::NUM_PROGRAM_BINARY_FORMATS => 0,
        gl::SHADER_BINARY_FORMATS | gl::PROGRAM_BINARY_FORMATS => return Some([0_u32; 0].into()),
        gl::MIN_PROGRAM_TEXEL_OFFSET => return Some(LIMITS.min_texel_offset.into()),
        gl::MAX_PROGRAM_TEXEL_OFFSET => return Some(LIMITS.max_texel_offset.into()),

        gl::MAX_VERTEX_UNIFORM_COMPONENTS | gl::MAX_FRAGMENT_UNIFORM_COMPONENTS => LIMITS.uniform_components,
        gl::MAX_VERTEX_UNIFORM_VECTORS | gl::MAX_FRAGMENT_UNIFORM_VECTORS => LIMITS.uniform_components / 4,
        gl::MAX_VERTEX_UNIFORM_BLOCKS | gl::MAX_FRAGMENT_UNIFORM_BLOCKS => BLOCKS,
        gl::MAX_COMBINED_UNIFORM_BLOCKS => BLOCKS * 3,
        gl::MAX_UNIFORM_BLOCK_SIZE => MAX_UNIFORM_BLOCK_BYTES as u32,
        gl::MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS | gl::MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS => {
            COMBINED_COMPONENTS
        }
        gl::MAX_UNIFORM_LOCATIONS if desktop => LIMITS.uniform_locations,
        gl::MAX_TEXTURE_IMAGE_UNITS | gl::MAX_VERTEX_TEXTURE_IMAGE_UNITS => LIMITS.texture_image_units,
        gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS => LIMITS.combined_texture_image_units,
        gl::MAX_VARYING_COMPONENTS => LIMITS.varying_components,
        gl::MAX_VARYING_VECTORS => LIMITS.varying_components / 4,
        gl::MAX_VERTEX_OUTPUT_COMPONENTS | gl::MAX_FRAGMENT_INPUT_COMPONENTS => LIMITS.stage_components,

        gl::MAX_GEOMETRY_UNIFORM_COMPONENTS if desktop => LIMITS.uniform_components,
        gl::MAX_GEOMETRY_UNIFORM_BLOCKS if desktop => BLOCKS,
        gl::MAX_COMBINED_GEOMETRY_UNIFORM_COMPONENTS if desktop => COMBINED_COMPONENTS,
        gl::MAX_GEOMETRY_INPUT_COMPONENTS | gl::MAX_GEOMETRY_OUTPUT_COMPONENTS if desktop => {
            LIMITS.stage_components
        }
        gl::MAX_GEOMETRY_TEXTURE_IMAGE_UNITS if desktop => LIMITS.texture_image_units,
        gl::MAX_GEOMETRY_OUTPUT_VERTICES if desktop => LIMITS.geometry_output_vertices,
        gl::MAX_GEOMETRY_TOTAL_OUTPUT_COMPONENTS if desktop => LIMITS.geometry_total_output_components,
        _ => return None,
    };
    Some(number.into())
}
