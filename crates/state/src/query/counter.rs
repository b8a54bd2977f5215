//! The targets of queries, and what each measures.

use vertigl_caps::limits::MAX_VERTEX_STREAMS;
use vertigl_caps::{Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_pipeline::Statistic;

use crate::{GlError, Result, ensure};

/// What a query measures. One query of each kind can be active.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Counter {
    Samples,
    Time,
    Pipeline(Statistic),
    PrimitivesWritten {
        stream: usize,
    },
    /// Whether primitives of one stream, or of any, did not fit the transform feedback buffers.
    Overflow {
        stream: Option<usize>,
    },
}

impl Counter {
    /// `index` is a vertex stream, or else 0.
    pub fn new(caps: &Caps, target: GLenum, index: GLuint) -> Result<Self> {
        use Statistic::*;
        let stream = index as usize;
        let statistic = |statistic, stage| (Self::Pipeline(statistic), [Feature::PipelineStatistics, stage]);
        let plain = |counter, feature| (counter, [feature; 2]);
        let (counter, features) = match target {
            gl::ANY_SAMPLES_PASSED | gl::ANY_SAMPLES_PASSED_CONSERVATIVE => {
                plain(Self::Samples, Feature::Shaders)
            }
            gl::SAMPLES_PASSED => plain(Self::Samples, Feature::OcclusionCount),
            gl::TIME_ELAPSED => plain(Self::Time, Feature::TimerQuery),
            gl::PRIMITIVES_GENERATED => {
                plain(Self::Pipeline(PrimitivesGenerated { stream }), Feature::GeometryShader)
            }
            gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN => {
                plain(Self::PrimitivesWritten { stream }, Feature::TransformFeedback)
            }
            gl::TRANSFORM_FEEDBACK_OVERFLOW => plain(Self::Overflow { stream: None }, Feature::OverflowQuery),
            gl::TRANSFORM_FEEDBACK_STREAM_OVERFLOW => {
                plain(Self::Overflow { stream: Some(stream) }, Feature::OverflowQuery)
            }
            gl::VERTICES_SUBMITTED => statistic(VerticesSubmitted, Feature::Shaders),
            gl::PRIMITIVES_SUBMITTED => statistic(PrimitivesSubmitted, Feature::Shaders),
            gl::VERTEX_SHADER_INVOCATIONS => statistic(VertexInvocations, Feature::Shaders),
            gl::TESS_CONTROL_SHADER_PATCHES => statistic(ControlPatches, Feature::Tessellation),
            gl::TESS_EVALUATION_SHADER_INVOCATIONS => statistic(EvaluationInvocations, Feature::Tessellation),
            gl::GEOMETRY_SHADER_INVOCATIONS => statistic(GeometryInvocations, Feature::GeometryShader),
            gl::GEOMETRY_SHADER_PRIMITIVES_EMITTED => statistic(GeometryPrimitives, Feature::GeometryShader),
            gl::CLIPPING_INPUT_PRIMITIVES => statistic(ClippingInput, Feature::Shaders),
            gl::CLIPPING_OUTPUT_PRIMITIVES => statistic(ClippingOutput, Feature::Shaders),
            gl::FRAGMENT_SHADER_INVOCATIONS => statistic(FragmentInvocations, Feature::Shaders),
            gl::COMPUTE_SHADER_INVOCATIONS => statistic(ComputeInvocations, Feature::ComputeShader),
            _ => return Err(GlError::bad_enum("query target", target)),
        };
        if !features.into_iter().all(|feature| caps.has(feature)) {
            return Err(GlError::bad_enum("query target", target));
        }
        let has_streams = matches!(
            counter,
            Self::Pipeline(PrimitivesGenerated { .. })
                | Self::PrimitivesWritten { .. }
                | Self::Overflow { stream: Some(_) }
        );
        check_index(target, index, if has_streams { MAX_VERTEX_STREAMS } else { 1 })?;
        Ok(counter)
    }
}

pub(super) fn check_index(target: GLenum, index: GLuint, count: usize) -> Result {
    ensure!((index as usize) < count, INVALID_VALUE, "{} has no index {index}", gl::name(target));
    Ok(())
}
