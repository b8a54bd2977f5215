//! A draw as the renderer receives it: one immutable value, with every name resolved.
//!
//! The parts sit behind `Arc`s by how often they change. The renderer compares pointers before
//! contents, so passing the same `Arc` again makes a draw cheap.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use smallvec::SmallVec;
use vertigl_format::VertexFormat;
use vertigl_ir::shader::{Shader, Varying};

use crate::{Extent, FragmentOps, Image, MAX_IMAGE_SIZE, MemoryRange, RasterState, Rect, Texture};

#[derive(Clone)]
pub struct Draw {
    pub state: Arc<DrawState>,
    pub layout: Arc<VertexLayout>,
    /// Indexed by [`AttributeSource::buffer`].
    pub buffers: SmallVec<[VertexBuffer; 3]>,
    /// Each stage's uniform words, indexed by `Stage`.
    pub uniforms: [Option<Arc<[u32]>>; 3],
    pub topology: Topology,
    pub vertices: Vertices,
    pub instances: u32,
    pub base_instance: u32,
    pub draw_id: u32,
}

/// Everything about a draw but its vertices and uniforms.
#[derive(Clone)]
pub struct DrawState {
    pub vertex: StageState,
    pub geometry: Option<StageState>,
    /// Without one, fragments write only depth and stencil.
    pub fragment: Option<StageState>,
    pub raster: RasterState,
    pub ops: FragmentOps,
    pub targets: Arc<Targets>,
    /// Grows by the samples that pass the depth and stencil tests; complete after a flush.
    pub samples_passed: Option<Arc<AtomicU64>>,
    /// Grows by the primitives that reach clipping; complete after a flush.
    pub primitives_generated: Option<Arc<AtomicU64>>,
}

impl DrawState {
    /// Indexed by `Stage`.
    pub(crate) fn stages(&self) -> [Option<&StageState>; 3] {
        [Some(&self.vertex), self.geometry.as_ref(), self.fragment.as_ref()]
    }
}

#[derive(Clone)]
pub struct StageState {
    pub shader: Arc<dyn Shader>,
    /// One for each of the shader's samplers. `None` samples as (0, 0, 0, 1).
    pub textures: Vec<Option<Arc<Texture>>>,
    /// One for each of the shader's uniform blocks. `None` reads as zeros.
    pub blocks: Vec<Option<MemoryRange>>,
}

impl StageState {
    pub fn new(shader: Arc<dyn Shader>) -> Self {
        Self { shader, textures: Vec::new(), blocks: Vec::new() }
    }
}

/// The images that a draw or a clear writes. All have the same number of samples.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Targets {
    /// Indexed by draw buffer.
    pub colors: SmallVec<[Option<ColorTarget>; 1]>,
    /// One of `Storage`'s depth formats.
    pub depth: Option<Image>,
    /// `Storage::STENCIL`.
    pub stencil: Option<Image>,
}

impl Targets {
    pub(crate) fn images(&self) -> impl Iterator<Item = &Image> {
        self.colors.iter().flatten().map(|color| &color.image).chain(&self.depth).chain(&self.stencil)
    }

    /// What all the images have in common.
    pub(crate) fn extent(&self) -> Extent {
        let common = |a: Extent, b: Extent| Extent {
            width: a.width.min(b.width).min(MAX_IMAGE_SIZE),
            height: a.height.min(b.height).min(MAX_IMAGE_SIZE),
            layers: a.layers.min(b.layers),
            samples: a.samples.min(b.samples),
        };
        self.images().map(Image::extent).reduce(common).map_or(Extent::flat(0, 0), |all| common(all, all))
    }

    pub(crate) fn area(&self) -> Rect {
        let extent = self.extent();
        Rect::sized(0, 0, extent.width as i32, extent.height as i32)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct ColorTarget {
    /// sRGB storage is converted on blending and writing; reinterpret the image to prevent that.
    pub image: Image,
    /// The fragment output that it takes. Several share one for `GL_FRONT_AND_BACK`.
    pub location: u8,
    /// The fragment's component (0 to 3) that each stored channel holds: `[3, ..]` for `GL_ALPHA8`.
    pub components: [u8; 4],
    /// False if the format has no alpha, whatever the storage has: blending then reads it as 1.
    pub has_alpha: bool,
}

/// Where each attribute that the vertex shader reads comes from. One that is not listed reads as
/// (0, 0, 0, 1); a generic value is an attribute whose buffer has stride 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct VertexLayout {
    pub attributes: Vec<AttributeSource>,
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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Topology {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
    Quads,
    QuadStrip,
    Polygon,
    LinesAdjacency,
    LineStripAdjacency,
    TrianglesAdjacency,
    TriangleStripAdjacency,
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

/// The varyings to return from [`Renderer::draw_and_capture`](crate::Renderer::draw_and_capture).
pub type Captured = [Varying];

/// Fills the parts of [`Targets`] inside `area`, in every layer and sample.
#[derive(Clone, Debug)]
pub struct Clear {
    pub area: Rect,
    /// Indexed like [`Targets::colors`].
    pub colors: SmallVec<[Option<Fill>; 1]>,
    pub depth: Option<Fill>,
    pub stencil: Option<Fill>,
}

/// A texel in its image's storage format, and which of its bits to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fill {
    pub texel: u128,
    pub mask: u128,
}
