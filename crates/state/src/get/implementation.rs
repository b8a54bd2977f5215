//! Queries of the implementation's limits, and of what kind of context this is.

use vertigl_gl::{self as gl, GLenum};
use vertigl_pipeline::{MAX_CLIP_PLANES, MAX_IMAGE_SIZE, MAX_LINE_WIDTH, MAX_POINT_SIZE, Memory};

use super::strings::shading_language_versions;
use crate::limits::*;
use crate::{Context, Value};

/// Window coordinates are fixed-point numbers with this many bits of fraction.
const SUBPIXEL_BITS: i32 = 8;

pub(super) fn query(context: &Context, pname: GLenum) -> Option<Value> {
    let settings = &context.settings;
    let bit = |is_set: bool, bit: u32| if is_set { bit } else { 0 };
    Some(match pname {
        gl::MAJOR_VERSION => context.version.0.into(),
        gl::MINOR_VERSION => context.version.1.into(),
        gl::NUM_EXTENSIONS => context.extensions().count().into(),
        gl::CONTEXT_FLAGS if context.is_es() || context.is_es1() => return None,
        gl::CONTEXT_FLAGS => (bit(settings.forward_compatible, gl::CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT)
            | bit(settings.no_error, gl::CONTEXT_FLAG_NO_ERROR_BIT)
            | bit(settings.debug, gl::CONTEXT_FLAG_DEBUG_BIT)
            | bit(settings.robust_access, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT))
        .into(),
        gl::CONTEXT_ROBUST_ACCESS => settings.robust_access.into(),
        gl::RESET_NOTIFICATION_STRATEGY if settings.lose_context_on_reset => gl::LOSE_CONTEXT_ON_RESET.into(),
        gl::RESET_NOTIFICATION_STRATEGY => gl::NO_RESET_NOTIFICATION.into(),

        gl::DEBUG_LOGGED_MESSAGES => context.debug.log.len().into(),
        gl::DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => {
            context.debug.log.front().map_or(0, |message| message.text.len() + 1).into()
        }
        gl::DEBUG_GROUP_STACK_DEPTH => context.debug.group_depth().into(),
        gl::MAX_DEBUG_MESSAGE_LENGTH => MAX_DEBUG_MESSAGE_LENGTH.into(),
        gl::MAX_DEBUG_LOGGED_MESSAGES => MAX_DEBUG_LOGGED_MESSAGES.into(),
        gl::MAX_DEBUG_GROUP_STACK_DEPTH => MAX_DEBUG_GROUP_STACK_DEPTH.into(),
        gl::MAX_LABEL_LENGTH => MAX_LABEL_LENGTH.into(),

        gl::MAX_VERTEX_ATTRIBS => MAX_VERTEX_ATTRIBS.into(),
        gl::MAX_ELEMENT_INDEX => i64::from(u32::MAX).into(),
        gl::MAX_ELEMENTS_VERTICES | gl::MAX_ELEMENTS_INDICES => (1 << 20).into(),
        gl::MAX_UNIFORM_BUFFER_BINDINGS => MAX_UNIFORM_BUFFER_BINDINGS.into(),
        gl::UNIFORM_BUFFER_OFFSET_ALIGNMENT => UNIFORM_BUFFER_OFFSET_ALIGNMENT.into(),
        gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => MAX_TRANSFORM_FEEDBACK_BUFFERS.into(),
        gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS => MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS.into(),
        gl::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS => {
            MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS.into()
        }
        gl::MAX_SERVER_WAIT_TIMEOUT => i64::MAX.into(),

        gl::SUBPIXEL_BITS => SUBPIXEL_BITS.into(),
        gl::MAX_VIEWPORT_DIMS => [MAX_IMAGE_SIZE; 2].into(),
        gl::ALIASED_POINT_SIZE_RANGE => [1.0, MAX_POINT_SIZE].into(),
        gl::ALIASED_LINE_WIDTH_RANGE => [1.0, MAX_LINE_WIDTH].into(),
        gl::MAX_CLIP_DISTANCES => MAX_CLIP_PLANES.into(),
        gl::MAX_DUAL_SOURCE_DRAW_BUFFERS => MAX_DUAL_SOURCE_DRAW_BUFFERS.into(),

        _ if context.is_es() => return None,
        gl::CONTEXT_PROFILE_MASK if context.is_core() => gl::CONTEXT_CORE_PROFILE_BIT.into(),
        gl::CONTEXT_PROFILE_MASK => gl::CONTEXT_COMPATIBILITY_PROFILE_BIT.into(),
        gl::NUM_SHADING_LANGUAGE_VERSIONS => shading_language_versions(context).count().into(),
        gl::MAX_VERTEX_ATTRIB_BINDINGS => MAX_VERTEX_ATTRIB_BINDINGS.into(),
        gl::MAX_VERTEX_ATTRIB_STRIDE => MAX_VERTEX_ATTRIB_STRIDE.into(),
        gl::MAX_VERTEX_ATTRIB_RELATIVE_OFFSET => MAX_VERTEX_ATTRIB_RELATIVE_OFFSET.into(),
        gl::MAX_TRANSFORM_FEEDBACK_BUFFERS => MAX_TRANSFORM_FEEDBACK_BUFFERS.into(),
        gl::MIN_MAP_BUFFER_ALIGNMENT => Memory::ALIGNMENT.into(),
        gl::MAX_SAMPLE_MASK_WORDS => 1.into(),
        gl::POINT_SIZE_RANGE => [1.0, MAX_POINT_SIZE].into(),
        gl::LINE_WIDTH_RANGE => [1.0, MAX_LINE_WIDTH].into(),
        gl::POINT_SIZE_GRANULARITY | gl::LINE_WIDTH_GRANULARITY => 0.125.into(),
        gl::QUADS_FOLLOW_PROVOKING_VERTEX_CONVENTION if context.is_compat() => true.into(),
        _ => return None,
    })
}
