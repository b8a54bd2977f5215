//! The structures through which Rust passes work to kernels. Each kernel's first parameter is its
//! [`Bindings`], and its second is its work.

use crate::MAX_DRAW_BUFFERS;
use crate::simd::LANES;

/// A pointer that only generated code follows.
pub type Address = usize;

#[inline(always)]
pub fn address<T>(items: &[T]) -> Address {
    items.as_ptr().expose_provenance()
}

/// What a shader reads and writes, besides its inputs and outputs.
#[repr(C)]
pub struct Bindings {
    pub uniforms: Address,
    pub textures: Address,
    pub blocks: Address,
    pub buffers: Address,
    pub images: Address,
    /// A `u32`: how long the shader's loops may run. Stopping a shader lowers it.
    pub loop_allowance: Address,
}

/// Once one invocation has been stopped, the rest of its draw should not take as long.
pub const STOPPED_LOOP_ALLOWANCE: u32 = 1 << 6;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct UniformBlock {
    pub start: Address,
    /// A word can be read at any byte offset below this.
    pub limit: u32,
}

#[repr(C)]
#[derive(Clone, Copy)]
pub struct StorageBuffer {
    /// Aligned to a word.
    pub start: Address,
    pub bytes: u32,
}

/// One attribute's elements.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct AttributeArray {
    pub start: Address,
    pub stride: u32,
    /// The vertex or divided instance number whose element lies at `start`.
    pub first: u32,
    pub count: u32,
}

/// The third parameter is a `Projection` for each viewport that the shaders can choose.
#[repr(C)]
pub struct VertexWork {
    pub vertex_ids: Address,
    pub instance_ids: Address,
    /// A [`AttributeArray`] for each attribute of the layout.
    pub sources: Address,
    pub kept: Address,
    pub side: Address,
    /// Of each list of ids, without the padding that makes it whole vectors.
    pub id_bytes: u32,
    pub base_vertex: i32,
    pub base_instance: u32,
    pub draw_id: u32,
}

/// Eight invocations. The third parameter is as for [`VertexWork`].
#[repr(C)]
pub struct GeometryWork {
    /// For each corner and lane, the byte offset of its record in `inputs`.
    pub input_offsets: [[u32; LANES]; 6],
    pub primitive_ids: [u32; LANES],
    pub invocation_ids: [u32; LANES],
    pub inputs: Address,
    pub kept: Address,
    pub side: Address,
    /// Receives the number of vertices that each lane emitted.
    pub counts: Address,
    /// The other lanes repeat the last.
    pub invocation_count: u32,
}

/// A primitive that has been set up for a tile.
#[repr(C)]
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub struct Face {
    /// The kept records.
    pub vertices: [Address; 3],
    /// The last four fields are loaded as one row.
    pub depth_slopes: [f32; 2],
    /// One over twice the signed area in subpixels, or 0 for a dot.
    pub inverse_area: f32,
    /// Bit 0 is set for a back face. The rest is the tile's own.
    pub tag: u32,
}

/// Consecutive blocks that are shaded with the same faces.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Run {
    /// Each lane's byte offset among the faces.
    pub faces: [u32; LANES],
    /// 0 if all lanes have the first lane's face.
    pub is_mixed: u32,
    /// The byte offset past the run's last block.
    pub blocks_end: u32,
}

/// Four by two pixels, aligned to that size.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct Block {
    pub x: u16,
    pub y: u16,
    /// A byte for each sample, with a bit for each lane.
    pub coverage: u32,
}

/// The third parameter is the [`FragmentValues`], and the fourth is the [`Planes`].
#[repr(C)]
pub struct FragmentWork {
    pub faces: Address,
    pub runs: Address,
    pub blocks: Address,
    pub blocks_end: Address,
    /// A `u64` that receives the number of samples that passed, if the kernel counts them.
    pub samples_passed: Address,
    /// Those of the blocks' viewport.
    pub depth_limits: [f32; 2],
    /// The one to handle, if the kernel shades samples.
    pub sample: u32,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct FragmentValues {
    pub alpha_reference: f32,
    pub blend_color: [f32; 4],
    /// The reference, read mask and write mask of front faces, then of back faces.
    pub stencil: [[u32; 3]; 2],
    /// Like [`Block::coverage`].
    pub sample_mask: u32,
    pub target_height: f32,
    /// 32 rows of polygon stipple.
    pub stipple: Address,
}

/// One layer of a target.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Plane {
    pub start: Address,
    pub row_stride: usize,
    pub sample_stride: usize,
}

#[repr(C)]
#[derive(Default)]
pub struct Planes {
    pub depth: Plane,
    pub stencil: Plane,
    pub colors: [Plane; MAX_DRAW_BUFFERS],
}
