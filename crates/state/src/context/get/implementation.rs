//! Queries of what kind of context this is.

use vertigl_caps::{Api, Caps, Feature, MAX_COMPUTE_WORK_GROUP_COUNT, MAX_COMPUTE_WORK_GROUP_SIZE, limits};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline as pipeline;

use crate::context::ContextSettings;
use crate::{Result, Value, invalid_value};

// The renderer sizes its own state, and must have room for what is advertised.
const _: () = {
    assert!(limits::MAX_TEXTURE_SIZE == pipeline::MAX_IMAGE_SIZE);
    assert!(limits::MAX_DRAW_BUFFERS == pipeline::MAX_DRAW_BUFFERS);
    assert!(limits::MAX_CLIP_DISTANCES == pipeline::MAX_CLIP_PLANES);
    assert!(limits::ALIASED_POINT_SIZE_RANGE[1] == pipeline::MAX_POINT_SIZE);
    assert!(limits::ALIASED_LINE_WIDTH_RANGE[1] == pipeline::MAX_LINE_WIDTH);
    assert!(limits::MIN_MAP_BUFFER_ALIGNMENT == pipeline::Memory::ALIGNMENT);
    let [x, y, z] = MAX_COMPUTE_WORK_GROUP_COUNT;
    assert!(x == pipeline::MAX_GROUP_COUNT && y == x && z == x);
};

pub(super) fn implementation_state(settings: &ContextSettings, pname: GLenum) -> Option<Value> {
    let caps = &settings.caps;
    let bit = |is_set: bool, bit: u32| if is_set { bit } else { 0 };
    Some(match pname {
        gl::MAJOR_VERSION => caps.reported_version().0.into(),
        gl::MINOR_VERSION => caps.reported_version().1.into(),
        gl::NUM_EXTENSIONS => caps.extensions().len().into(),
        gl::CONTEXT_FLAGS if caps.api() == Api::Es1 => return None,
        gl::CONTEXT_FLAGS if !caps.has(Feature::ContextFlags) => return None,
        gl::CONTEXT_FLAGS => (bit(settings.forward_compatible, gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT)
            | bit(settings.no_error, gl::CONTEXT_FLAG_NO_ERROR_BIT)
            | bit(settings.debug, gl::CONTEXT_FLAG_DEBUG_BIT)
            | bit(settings.robust_access, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT))
        .into(),
        gl::CONTEXT_ROBUST_ACCESS => settings.robust_access.into(),
        gl::CONTEXT_RELEASE_BEHAVIOR if caps.has(Feature::ReleaseBehavior) => {
            gl::CONTEXT_RELEASE_BEHAVIOR_FLUSH.into()
        }
        gl::RESET_NOTIFICATION_STRATEGY if settings.lose_context_on_reset => gl::LOSE_CONTEXT_ON_RESET.into(),
        gl::RESET_NOTIFICATION_STRATEGY => gl::NO_RESET_NOTIFICATION.into(),

        gl::CONTEXT_PROFILE_MASK if caps.api() == Api::Es => return None,
        gl::CONTEXT_PROFILE_MASK if caps.api() == Api::Core => gl::CONTEXT_CORE_PROFILE_BIT.into(),
        gl::CONTEXT_PROFILE_MASK => gl::CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
        gl::NUM_SHADING_LANGUAGE_VERSIONS if caps.has(Feature::ShadingLanguageList) => {
            caps.shading_language_versions().count().into()
        }
        gl::QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION if caps.has(Feature::Quads) => true.into(),
        _ => return None,
    })
}

/// The limits that have a value for each axis.
pub(super) fn indexed_limit(caps: &Caps, pname: GLenum, index: GLuint) -> Option<Result<Value>> {
    let axes = match pname {
        gl::MAX_COMPUTE_WORK_GROUP_COUNT if caps.has(Feature::ComputeShader) => MAX_COMPUTE_WORK_GROUP_COUNT,
        gl::MAX_COMPUTE_WORK_GROUP_SIZE if caps.has(Feature::ComputeShader) => MAX_COMPUTE_WORK_GROUP_SIZE,
        _ => return None,
    };
    Some(
        axes.get(index as usize)
            .map(|&most| most.into())
            .ok_or_else(|| invalid_value!("there is no axis {index}")),
    )
}
