//! A draw as the renderer receives it: one immutable value, with every name resolved.
//!
//! The parts sit behind `Arc`s by how often they change. The renderer compares pointers before
//! contents, so passing the same `Arc` again makes a draw cheap.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use smallvec::SmallVec;
use vertigl_format::VertexFormat;
use vertigl_ir::shader::{PerStage, Stage, Varying};

use crate::resource::Access;
use crate::{FragmentOps, MemoryRange, RasterState, StageState, Statistics, Targets, Topology};

#[derive(Clone)]
pub struct Draw {
    pub state: Arc<DrawState>,
    pub layout: Arc<VertexLayout>,
    /// Indexed by [`AttributeSource::buffer`].
    pub buffers: SmallVec<[VertexBuffer; 3]>,
    pub uniforms: PerStage<Option<Arc<[u32]>>>,
    pub topology: Topology,
    pub vertices: Vertices,
    pub instances: u32,
    pub base_instance: u32,
    pub draw_id: u32,
}

impl Draw {
    /// How many points, lines, triangles or patches `len` vertices make.
    #[inline]
    pub(crate) fn primitive_count(&self, len: u32) -> u32 {
        match self.topology {
            Topology::Patches => len.checked_div(self.state.patch_vertices()).unwrap_or(0),
            topology => topology.primitive_count(len),
        }
    }

    /// How many corners each primitive has, if its vertices are just those, in order.
    #[inline(always)]
    pub(crate) fn list_size(&self) -> Option<u32> {
        match self.topology {
            Topology::Points | Topology::Lines | Topology::Triangles => Some(self.topology.shape() as u32),
            Topology::Patches => Some(self.state.patch_vertices()),
            _ => None,
        }
    }

    /// Visits the indices and the vertices that it may read. `reaches` are those of its layout.
    #[inline]
    pub(crate) fn for_each_read(&self, reaches: &Reaches, mut visit: impl FnMut(Access)) {
        // The elements that indices name are not known without reading them all.
        let (first, count) = match &self.vertices {
            Vertices::Arrays { first, count } => (i64::from(*first), Some(*count as usize)),
            Vertices::Indexed(indices) => {
                visit(indices.access());
                (indices.base_vertex.into(), None)
            }
        };
        for (buffer, reach) in self.buffers.iter().zip(reaches) {
            let Some(mut access) = buffer.range.as_ref().map(MemoryRange::access) else { continue };
            if let (Some(reach), Ok(first)) =
                (reach, usize::try_from(first - i64::from(buffer.first_element)))
            {
                let (stride, bytes) = (buffer.stride as usize, &mut access.bytes);
                bytes.start = bytes.end.min(bytes.start + first * stride);
                if let Some(count) = count {
                    bytes.end =
                        bytes.end.min(bytes.start + count.saturating_sub(1) * stride + *reach as usize);
                }
            }
            visit(access);
        }
    }
}

/// Everything about a draw but its vertices and uniforms.
#[derive(Clone)]
pub struct DrawState {
    pub vertex: StageState,
    /// A draw has this if it has patches, and only then.
    pub tessellation: Option<Box<TessellationState>>,
    pub geometry: Option<StageState>,
    /// Without one, fragments write only depth and stencil.
    pub fragment: Option<StageState>,
    pub raster: RasterState,
    pub ops: FragmentOps,
    pub targets: Arc<Targets>,
    /// Grows by the samples that pass the depth and stencil tests.
    pub samples_passed: Option<Arc<AtomicU64>>,
    pub statistics: Option<Arc<Statistics>>,
}

#[derive(Clone)]
pub struct TessellationState {
    pub control: Option<StageState>,
    pub evaluation: StageState,
    /// In each patch of the draw: at least 1, and at most 32.
    pub patch_vertices: u32,
    /// Four outer levels and two inner ones, which serve if there is no control shader.
    pub default_levels: [f32; 6],
}

impl DrawState {
    pub fn stages(&self) -> PerStage<Option<&StageState>> {
        PerStage::from_fn(|stage| match stage {
            Stage::Vertex => Some(&self.vertex),
            Stage::TessControl => self.tessellation.as_ref()?.control.as_ref(),
            Stage::TessEvaluation => Some(&self.tessellation.as_ref()?.evaluation),
            Stage::Geometry => self.geometry.as_ref(),
            Stage::Fragment => self.fragment.as_ref(),
            Stage::Compute => None,
        })
    }

    /// 0 without tessellation.
    pub(crate) fn patch_vertices(&self) -> u32 {
        self.tessellation.as_ref().map_or(0, |tessellation| tessellation.patch_vertices)
    }

    /// What the shaders before rasterization read.
    pub(crate) fn geometry_reads(&self) -> impl Iterator<Item = Access<'_>> {
        self.stages().with(Stage::Fragment, None).into_iter().flatten().flat_map(StageState::reads)
    }

    pub(crate) fn fragment_reads(&self) -> impl Iterator<Item = Access<'_>> {
        self.fragment.iter().flat_map(StageState::reads)
    }

    pub(crate) fn geometry_writes(&self) -> impl Iterator<Item = Access<'_>> {
        self.stages().with(Stage::Fragment, None).into_iter().flatten().flat_map(StageState::writes)
    }

    pub(crate) fn fragment_writes(&self) -> impl Iterator<Item = Access<'_>> {
        self.fragment.iter().flat_map(StageState::writes)
    }
}

/// Where each attribute that the vertex shader reads comes from. One that is not listed reads as
/// (0, 0, 0, 1); a generic value is an attribute whose buffer has stride 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    pub attributes: Vec<AttributeSource>,
}

/// For each buffer whose attributes all go by vertex, how many bytes of an element they cover.
pub type Reaches = SmallVec<[Option<u32>; 4]>;

impl VertexLayout {
    pub(crate) fn reaches(&self) -> Reaches {
        let buffers = self.attributes.iter().map(|attribute| attribute.buffer + 1).max().unwrap_or(0);
        let reach = |buffer: u8| {
            self.attributes.iter().filter(|attribute| attribute.buffer == buffer).try_fold(
                0,
                |reach, attribute| {
                    (attribute.rate == Rate::Vertex)
                        .then(|| reach.max(attribute.offset + attribute.format.bytes() as u32))
                },
            )
        };
        (0..buffers).map(reach).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AttributeSource {
    pub slot: u8,
    pub buffer: u8,
    pub format: VertexFormat,
    /// Bytes from the start of an element.
    pub offset: u32,
    pub rate: Rate,
}

/// What selects an attribute's element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rate {
    Vertex,
    /// `instance / divisor + base_instance`, with a divisor of at least 1.
    Instance {
        divisor: u32,
    },
    /// Always element 0.
    Constant,
}

/// An attribute that does not lie wholly inside `range` reads as zeros.
#[derive(Clone, Debug)]
pub struct VertexBuffer {
    pub range: Option<MemoryRange>,
    pub stride: u32,
    /// The element at the start of `range`. Not 0 when only part of a client array was copied.
    pub first_element: u32,
}

#[derive(Clone, Debug)]
pub enum Vertices {
    Arrays { first: u32, count: u32 },
    Indexed(Indices),
}

#[derive(Clone, Debug)]
pub struct Indices {
    /// Need not be aligned. Indices past its end are not drawn.
    pub range: MemoryRange,
    /// 1, 2 or 4.
    pub index_bytes: u8,
    pub count: u32,
    pub base_vertex: i32,
    pub restart: Option<u32>,
}

impl Indices {
    /// The bytes of those that lie inside their buffer.
    #[inline]
    pub(crate) fn access(&self) -> Access<'_> {
        let Access { memory, bytes } = self.range.access();
        let len = bytes.len().min(self.count as usize * self.index_bytes as usize);
        Access { memory, bytes: bytes.start..bytes.start + len }
    }
}

/// A primitive after clipping and culling, for selection, feedback and the raster position.
#[derive(Clone, Debug)]
pub struct WindowPrimitive {
    /// One for a point, two for a line, more for a polygon.
    pub vertices: Vec<WindowVertex>,
    /// This line starts the stipple pattern afresh.
    pub resets_stipple: bool,
}

#[derive(Clone, Debug)]
pub struct WindowVertex {
    /// Window x, y and z, and clip w.
    pub position: [f32; 4],
    /// The words asked for.
    pub varyings: Vec<u32>,
}

/// The varyings to return from [`Queue::draw_and_capture`](crate::Queue::draw_and_capture).
pub type Captured = [Varying];
