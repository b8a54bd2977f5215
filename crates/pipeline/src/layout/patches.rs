//! How patches lie in memory, and the work of the two tessellation kernels.
//!
//! A patch's *record* is whole rows: first its own words, and then those of each vertex. The control kernel
//! writes eight records at once, with a vector for each word, and the evaluation kernel gathers rows from them.

use vertigl_ir::shader::{Interface, Varying};

use super::Address;
use crate::simd::LANES;

#[derive(Debug)]
pub struct PatchLayout {
    /// The words that the vertex shader passes on.
    pub inputs: Vec<Varying>,
    /// Begins with the levels and the patch's number.
    per_patch: Vec<Varying>,
    per_vertex: Vec<Varying>,
}

impl PatchLayout {
    /// The first words: four outer levels and two inner ones.
    pub const LEVELS: usize = 6;
    /// The word that holds `gl_PrimitiveID`.
    pub const ID_WORD: usize = Self::LEVELS;

    /// Without a control shader, a vertex of a record is just what the vertex shader passed on.
    pub fn new(control: Option<&Interface>, evaluation: &Interface) -> Self {
        let read = control.unwrap_or(evaluation).inputs.iter().map(|input| input.varying);
        let inputs = Vec::from_iter(read.filter(|varying| !varying.is_per_patch()));
        let mut per_patch = Vec::from_iter((0..Self::LEVELS).map(|i| Varying::TESS_LEVEL_OUTER.plus(i)));
        per_patch.push(Varying::PRIMITIVE_ID);
        let mut per_vertex = Vec::new();
        for &varying in control.map_or(&inputs, |control| &control.outputs) {
            let list = if varying.is_per_patch() { &mut per_patch } else { &mut per_vertex };
            if !list.contains(&varying) {
                list.push(varying);
            }
        }
        Self { inputs, per_patch, per_vertex }
    }

    pub fn input_rows(&self) -> usize {
        self.inputs.len().div_ceil(4)
    }

    pub fn vertex_rows(&self) -> usize {
        self.per_vertex.len().div_ceil(4)
    }

    /// Of a record with this many vertices.
    pub fn rows(&self, vertices: usize) -> usize {
        self.per_patch.len().div_ceil(4) + vertices * self.vertex_rows()
    }

    /// Where a varying of the first vertex lies in a record, and how far on that of the next does, in words.
    pub fn place(&self, varying: Varying) -> Option<(usize, usize)> {
        let find = |list: &[Varying]| list.iter().position(|&listed| listed == varying);
        Some(match varying.is_per_patch() {
            true => (find(&self.per_patch)?, 0),
            false => (4 * self.rows(0) + find(&self.per_vertex)?, 4 * self.vertex_rows()),
        })
    }
}

/// One invocation of each of eight patches.
#[repr(C)]
pub struct ControlWork {
    pub primitive_ids: [u32; LANES],
    /// For each vertex of a patch and each lane, the byte offset of its words in `inputs`.
    pub input_offsets: Address,
    pub inputs: Address,
    /// A vector for each word of a record.
    pub outputs: Address,
    pub input_vertices: u32,
    pub invocation: u32,
    /// The other lanes repeat the last patch.
    pub patch_count: u32,
}

/// Any number of vertices. The third parameter is the `Projection`.
#[repr(C)]
pub struct EvaluationWork {
    /// Each vertex's u, and each vertex's v.
    pub coordinates: [Address; 2],
    /// For each vertex, the byte offset of its patch's record in `patches`.
    pub patch_offsets: Address,
    pub patches: Address,
    pub kept: Address,
    pub side: Address,
    /// Of each of the three lists, without the padding that makes it whole vectors.
    pub list_bytes: u32,
    pub patch_vertices: u32,
}
