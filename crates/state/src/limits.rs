//! The limits of vertex specification, buffers, transform feedback and the debug output.

pub const MAX_VERTEX_ATTRIBS: usize = 32;
pub const MAX_VERTEX_ATTRIB_BINDINGS: usize = 32;
pub const MAX_VERTEX_ATTRIB_STRIDE: usize = 2048;
pub const MAX_VERTEX_ATTRIB_RELATIVE_OFFSET: u32 = 2047;
pub const MAX_TEXTURE_COORDS: usize = 8;

pub const MAX_UNIFORM_BUFFER_BINDINGS: usize = 48;
pub const UNIFORM_BUFFER_OFFSET_ALIGNMENT: usize = 16;

pub const MAX_TRANSFORM_FEEDBACK_BUFFERS: usize = 4;
pub const MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS: usize = 64;
pub const MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS: usize = 128;

pub const MAX_DUAL_SOURCE_DRAW_BUFFERS: usize = 1;

pub const MAX_DEBUG_MESSAGE_LENGTH: usize = 4096;
pub const MAX_DEBUG_LOGGED_MESSAGES: usize = 64;
pub const MAX_DEBUG_GROUP_STACK_DEPTH: usize = 64;
pub const MAX_LABEL_LENGTH: usize = 256;
