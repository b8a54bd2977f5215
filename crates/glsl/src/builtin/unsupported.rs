//! Names from GLSL 4.00 and later whose features vertigl lacks, so that an error can say so.

use crate::diagnostic::{Error, Position};

const NAMES: &str = "
    buffer shared patch sample subroutine coherent restrict readonly writeonly atomic_uint image2D image3D
    samplerCubeArray samplerCubeArrayShadow isamplerCubeArray usamplerCubeArray
    interpolateAtCentroid interpolateAtSample interpolateAtOffset EmitStreamVertex EndStreamPrimitive
    gl_SampleID gl_SamplePosition gl_SampleMask gl_SampleMaskIn gl_NumSamples gl_InvocationID
    gl_ViewportIndex gl_CullDistance gl_HelperInvocation
    std430 component invocations stream early_fragment_tests xfb_buffer xfb_offset xfb_stride";

pub fn is_known(name: &str) -> bool {
    NAMES.split_ascii_whitespace().any(|known| known == name)
}

pub fn error(position: Position, name: &str) -> Error {
    position.error(format_args!("`{name}` is a feature of OpenGL 4 that vertigl does not have"))
}
