//! What a linked program tells the API about itself.

use std::sync::Arc;

use vertigl_gl::{self as gl, GLenum};
use vertigl_ir::shader::{PerStage, SampleKind, SamplerType, Shader, TextureTarget, Varying};

use super::Boundary;
pub use super::leaves::subscript;

/// The result of a successful link.
pub struct Program {
    pub stages: PerStage<Option<StageProgram>>,
    pub reflection: Reflection,
}

/// One stage's code, and how its resources map to the program's.
pub struct StageProgram {
    pub shader: Arc<dyn Shader>,
    /// The stage's uniform words as the initializers leave them.
    pub uniform_words: Vec<u32>,
    /// The texture unit that each of the stage's samplers starts with.
    pub sampler_units: Vec<u32>,
    /// And the image unit of each of its images.
    pub image_units: Vec<u32>,
    /// For each of the stage's uniform blocks, its index in [`Reflection::blocks`].
    pub blocks: Vec<usize>,
    /// What each of the shader's buffers is.
    pub buffers: Vec<StageBuffer>,
    /// How it meets the stages of other programs.
    pub boundary: Arc<Boundary>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StageBuffer {
    /// An index into [`Reflection::storage_blocks`].
    Block(usize),
    Counters {
        binding: u32,
    },
}

/// A program's active resources. Their positions in these lists are the API's indices.
#[derive(Clone, Debug, Default)]
pub struct Reflection {
    pub attributes: Vec<Attribute>,
    pub outputs: Vec<FragmentOutput>,
    /// The inputs of the first stage and the outputs of the last, as far as those two lists lack them.
    pub other_inputs: Vec<StageVariable>,
    pub other_outputs: Vec<StageVariable>,
    pub uniforms: Vec<Uniform>,
    /// Indexed by uniform location.
    pub locations: Vec<Location>,
    pub blocks: Vec<Block>,
    pub buffer_variables: Vec<BufferVariable>,
    pub storage_blocks: Vec<Block>,
    pub counter_buffers: Vec<CounterBuffer>,
    pub captured: Vec<CapturedVariable>,
    pub capture: CaptureLayout,
    pub subroutines: PerStage<Subroutines>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Component {
    Float,
    Double,
    Int,
    Uint,
    Bool,
    Sampler(SamplerType),
    Image(SamplerType),
    Counter,
}

/// A scalar, vector, matrix or opaque type: all that is left once aggregates are flattened.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DataType {
    pub component: Component,
    /// 1 unless it is a matrix.
    pub columns: u8,
    pub rows: u8,
}

impl DataType {
    pub fn is_opaque(self) -> bool {
        matches!(self.component, Component::Sampler(_) | Component::Image(_) | Component::Counter)
    }

    pub fn components(self) -> usize {
        usize::from(self.columns) * usize::from(self.rows)
    }

    pub fn component_words(self) -> usize {
        if self.component == Component::Double { 2 } else { 1 }
    }

    pub fn words(self) -> usize {
        self.components() * self.component_words()
    }

    /// The enumerant that the API reports, such as `GL_FLOAT_VEC3`.
    pub fn gl_enum(self) -> GLenum {
        use gl::*;
        const FLOATS: [[GLenum; 4]; 4] = [
            [FLOAT, FLOAT_VEC2, FLOAT_VEC3, FLOAT_VEC4],
            [NONE, FLOAT_MAT2, FLOAT_MAT2x3, FLOAT_MAT2x4],
            [NONE, FLOAT_MAT3x2, FLOAT_MAT3, FLOAT_MAT3x4],
            [NONE, FLOAT_MAT4x2, FLOAT_MAT4x3, FLOAT_MAT4],
        ];
        const DOUBLES: [[GLenum; 4]; 4] = [
            [DOUBLE, DOUBLE_VEC2, DOUBLE_VEC3, DOUBLE_VEC4],
            [NONE, DOUBLE_MAT2, DOUBLE_MAT2x3, DOUBLE_MAT2x4],
            [NONE, DOUBLE_MAT3x2, DOUBLE_MAT3, DOUBLE_MAT3x4],
            [NONE, DOUBLE_MAT4x2, DOUBLE_MAT4x3, DOUBLE_MAT4],
        ];
        let (column, row) = (usize::from(self.columns) - 1, usize::from(self.rows) - 1);
        match self.component {
            Component::Float => FLOATS[column][row],
            Component::Double => DOUBLES[column][row],
            Component::Int => [INT, INT_VEC2, INT_VEC3, INT_VEC4][row],
            Component::Uint => [UNSIGNED_INT, UNSIGNED_INT_VEC2, UNSIGNED_INT_VEC3, UNSIGNED_INT_VEC4][row],
            Component::Bool => [BOOL, BOOL_VEC2, BOOL_VEC3, BOOL_VEC4][row],
            Component::Sampler(sampler) => sampler_enum(sampler),
            Component::Image(image) => image_enum(image),
            Component::Counter => UNSIGNED_INT_ATOMIC_COUNTER,
        }
    }
}

fn sampler_enum(sampler: SamplerType) -> GLenum {
    use gl::*;
    let [float, int, uint, shadow] = match sampler.target {
        TextureTarget::D1 => [SAMPLER_1D, INT_SAMPLER_1D, UNSIGNED_INT_SAMPLER_1D, SAMPLER_1D_SHADOW],
        TextureTarget::D2 => [SAMPLER_2D, INT_SAMPLER_2D, UNSIGNED_INT_SAMPLER_2D, SAMPLER_2D_SHADOW],
        TextureTarget::D3 => [SAMPLER_3D, INT_SAMPLER_3D, UNSIGNED_INT_SAMPLER_3D, NONE],
        TextureTarget::Cube => {
            [SAMPLER_CUBE, INT_SAMPLER_CUBE, UNSIGNED_INT_SAMPLER_CUBE, SAMPLER_CUBE_SHADOW]
        }
        TextureTarget::Rectangle => {
            [SAMPLER_2D_RECT, INT_SAMPLER_2D_RECT, UNSIGNED_INT_SAMPLER_2D_RECT, SAMPLER_2D_RECT_SHADOW]
        }
        TextureTarget::D1Array => {
            [SAMPLER_1D_ARRAY, INT_SAMPLER_1D_ARRAY, UNSIGNED_INT_SAMPLER_1D_ARRAY, SAMPLER_1D_ARRAY_SHADOW]
        }
        TextureTarget::D2Array => {
            [SAMPLER_2D_ARRAY, INT_SAMPLER_2D_ARRAY, UNSIGNED_INT_SAMPLER_2D_ARRAY, SAMPLER_2D_ARRAY_SHADOW]
        }
        TextureTarget::CubeArray => [
            SAMPLER_CUBE_MAP_ARRAY,
            INT_SAMPLER_CUBE_MAP_ARRAY,
            UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY,
            SAMPLER_CUBE_MAP_ARRAY_SHADOW,
        ],
        TextureTarget::Buffer => [SAMPLER_BUFFER, INT_SAMPLER_BUFFER, UNSIGNED_INT_SAMPLER_BUFFER, NONE],
        TextureTarget::D2Multisample => {
            [SAMPLER_2D_MULTISAMPLE, INT_SAMPLER_2D_MULTISAMPLE, UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE, NONE]
        }
        TextureTarget::D2MultisampleArray => [
            SAMPLER_2D_MULTISAMPLE_ARRAY,
            INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
            UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY,
            NONE,
        ],
    };
    match sampler.kind {
        SampleKind::Float => float,
        SampleKind::Int => int,
        SampleKind::Uint => uint,
        SampleKind::Shadow => shadow,
    }
}

fn image_enum(image: SamplerType) -> GLenum {
    use gl::*;
    let float = match image.target {
        TextureTarget::D1 => IMAGE_1D,
        TextureTarget::D2 => IMAGE_2D,
        TextureTarget::D3 => IMAGE_3D,
        TextureTarget::Rectangle => IMAGE_2D_RECT,
        TextureTarget::Cube => IMAGE_CUBE,
        TextureTarget::Buffer => IMAGE_BUFFER,
        TextureTarget::D1Array => IMAGE_1D_ARRAY,
        TextureTarget::D2Array => IMAGE_2D_ARRAY,
        TextureTarget::CubeArray => IMAGE_CUBE_MAP_ARRAY,
        TextureTarget::D2Multisample => IMAGE_2D_MULTISAMPLE,
        TextureTarget::D2MultisampleArray => IMAGE_2D_MULTISAMPLE_ARRAY,
    };
    // Each kind has a run of enumerants, in the same order.
    match image.kind {
        SampleKind::Int => float - IMAGE_1D + INT_IMAGE_1D,
        SampleKind::Uint => float - IMAGE_1D + UNSIGNED_INT_IMAGE_1D,
        SampleKind::Float | SampleKind::Shadow => float,
    }
}

/// A value of a [`DataType`], or an array of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resource {
    /// The whole path, as in `lights[2].color`, without the last subscript of an array.
    pub name: String,
    pub ty: DataType,
    /// `Some` for an array, and 0 for one that its buffer sizes.
    pub length: Option<u32>,
}

impl Resource {
    pub fn elements(&self) -> usize {
        self.length.unwrap_or(1) as usize
    }

    /// The name that the API lists, which for an array is that of its first element.
    pub fn listed_name(&self) -> String {
        if self.length.is_some() { format!("{}[0]", self.name) } else { self.name.clone() }
    }

    /// The element that `name` means: `a` and `a[0]` are the first of an array `a`.
    pub fn element_named(&self, name: &str) -> Option<usize> {
        match name.strip_prefix(&self.name)? {
            "" => Some(0),
            rest => subscript(rest, self.length?).filter(|(_, rest)| rest.is_empty()).map(|(index, _)| index),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub resource: Resource,
    /// The first generic location; `None` for a built-in.
    pub location: Option<u32>,
    pub component: u32,
    /// The first attribute slot, which it and each further column take; `None` for a system value.
    pub slot: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct FragmentOutput {
    pub resource: Resource,
    pub location: u32,
    pub component: u32,
    /// 1 for the second source of dual-source blending.
    pub index: u32,
}

/// A varying or a built-in at either end of the program.
#[derive(Clone, Debug)]
pub struct StageVariable {
    pub resource: Resource,
    /// Only if the shader gives it one.
    pub location: Option<u32>,
    pub component: u32,
    /// How many locations each element takes.
    pub element_locations: u32,
    pub patch: bool,
}

#[derive(Clone, Debug)]
pub struct Uniform {
    pub resource: Resource,
    /// That of its first element; `None` for built-in state, counters and the members of blocks.
    pub location: Option<u32>,
    /// Where it starts in each stage that uses it: among the samplers, the images or the words, as it is one
    /// of those. A counter has its buffer's place among the stage's buffers.
    pub offsets: PerStage<Option<u32>>,
    /// For a counter, the block is one of [`Reflection::counter_buffers`].
    pub member: Option<BlockMember>,
}

/// A member of a storage block. Of an array that is itself a member, only the first element is listed.
#[derive(Clone, Debug)]
pub struct BufferVariable {
    pub resource: Resource,
    /// Its block is one of [`Reflection::storage_blocks`].
    pub member: BlockMember,
    pub top_level_size: u32,
    pub top_level_stride: u32,
    pub referenced_by: PerStage<bool>,
}

#[derive(Clone, Debug)]
pub struct CounterBuffer {
    pub binding: u32,
    pub bytes: u32,
    /// Indices into [`Reflection::uniforms`].
    pub uniforms: Vec<usize>,
    pub referenced_by: PerStage<bool>,
}

/// Where a uniform lies in a block, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockMember {
    /// Of an array of blocks, the first.
    pub block: usize,
    pub offset: u32,
    pub array_stride: u32,
    pub matrix_stride: u32,
    pub row_major: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location {
    Unused,
    /// Given explicitly to a uniform that is not active: setting it does nothing.
    Inactive,
    Element {
        uniform: u32,
        element: u32,
    },
}

/// A uniform or storage block. Each element of an array of blocks is one of these.
#[derive(Clone, Debug)]
pub struct Block {
    pub name: String,
    pub binding: u32,
    pub bytes: u32,
    /// Indices into [`Reflection::uniforms`] or [`Reflection::buffer_variables`].
    pub members: std::ops::Range<usize>,
    pub referenced_by: PerStage<bool>,
}

/// A stage's subroutines, and the uniforms that choose among them.
#[derive(Clone, Debug, Default)]
pub struct Subroutines {
    pub functions: Vec<Subroutine>,
    pub uniforms: Vec<SubroutineUniform>,
    /// One more than the highest location.
    pub locations: u32,
}

#[derive(Clone, Debug)]
pub struct Subroutine {
    pub name: String,
    pub index: u32,
}

#[derive(Clone, Debug)]
pub struct SubroutineUniform {
    /// Without the last subscript of an array.
    pub name: String,
    pub length: Option<u32>,
    pub location: u32,
    /// Where it starts among the stage's uniform words. Each element is a word, and holds an index.
    pub offset: u32,
    /// The indices of the functions that have its type.
    pub compatible: Vec<u32>,
}

/// One of the names given to `glTransformFeedbackVaryings`, or an output with an `xfb_offset`.
#[derive(Clone, Debug)]
pub struct CapturedVariable {
    pub name: String,
    /// `None` for `gl_NextBuffer` and `gl_SkipComponents*`, whose elements are the words skipped.
    pub ty: Option<DataType>,
    pub elements: usize,
    /// An index into [`CaptureLayout::buffers`], and the offset there in bytes. `None` with no type.
    pub place: Option<(usize, u32)>,
}

/// What transform feedback records of each vertex.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CaptureLayout {
    /// Those that have any word, in the order of their bindings.
    pub buffers: Vec<CaptureBuffer>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CaptureBuffer {
    pub binding: usize,
    pub stream: usize,
    /// One vertex's whole stride. `None` leaves a word as it is.
    pub words: Vec<Option<Varying>>,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subscripts_must_be_canonical_and_in_range() {
        let ty = DataType { component: Component::Float, columns: 1, rows: 1 };
        let array = Resource { name: "a".into(), ty, length: Some(11) };
        assert_eq!(
            ["a", "a[0]", "a[10]"].map(|name| array.element_named(name)),
            [Some(0), Some(0), Some(10)]
        );
        for name in ["a[11]", "a[01]", "a[+1]", "a[-1]", "a[ 1]", "a[]", "a[1", "ab", "a[1].x", ""] {
            assert_eq!(array.element_named(name), None, "{name}");
        }
        assert_eq!(Resource { length: None, ..array }.element_named("a[0]"), None);
    }
}
