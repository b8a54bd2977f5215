//! Turns a stream of `glBegin`, attribute and `glVertex` calls into vertex memory and a few draws.
//!
//! The calls do not say in advance which attributes will vary, and a vertex with all of them would take most
//! of a kilobyte. So a vertex starts as a position alone. When an attribute first changes, every vertex so
//! far is widened in place with the value that they all had, and it has that entry from then on.
//!
//! All vertices of a batch have the same [`Contents`]. Whatever that lacks has not changed since the first
//! vertex, and so is the current value when the batch is drawn.

use std::hash::Hash;

use smallvec::SmallVec;
use vertigl_ir::shader::attribute;
use vertigl_pipeline::{Indices, MemoryRange, Topology, Vertices};

use crate::compatibility::fixed_function::PROPERTIES;
use crate::compatibility::growth::reserve_or_fail;
use crate::{GlError, Result, bits, ensure_room, out_of_memory};

/// An immediate-mode call.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ImmediateCall {
    Begin(Topology),
    End,
    Vertex(Words),
    Attribute(u8, Words),
}

/// The bits of an attribute's four components.
pub type Words = [u32; 4];

/// A vertex of four attributes, and its copy for the draw.
pub const USUAL_VERTEX_BYTES: usize = 2 * 4 * size_of::<Words>();

/// Material properties follow the attribute slots: they too may change at each vertex.
pub const MATERIAL_SLOT: usize = attribute::COUNT;
pub const SLOTS: usize = MATERIAL_SLOT + PROPERTIES;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive {
    pub topology: Topology,
    pub first: u32,
    pub count: u32,
}

/// Room for every slot, and for the second half of each generic attribute. A power of two.
const MOST_ENTRIES: usize = 128;

/// A batch may take this much of the memory that is kept free for drawing.
const ALWAYS_GRANTED_BYTES: usize = 1 << 20;
/// An allocation up to this size serves the next batch too.
const MOST_RECYCLED_BYTES: usize = 64 << 20;

/// What a vertex holds: an entry of [`Words`] for each slot, and one more if the slot has doubles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Contents {
    /// A bit for each slot.
    pub slots: u64,
    /// Those of `slots` that have doubles.
    pub doubles: u64,
}

impl Contents {
    const POSITION: Self = Self { slots: 1, doubles: 0 };

    /// How many entries come before a slot's.
    pub fn place(self, slot: usize) -> usize {
        let below = (1 << slot) - 1;
        ((self.slots & below).count_ones() + (self.doubles & below).count_ones()) as usize
    }

    pub fn bytes(self) -> usize {
        self.place(SLOTS) * size_of::<Words>()
    }
}

/// Vertices under construction. A vertex holds its position and then, in the order of their slots,
/// just the attributes that have changed since the first vertex. The rest are current values.
#[derive(Clone, Debug)]
pub struct Batch {
    contents: Contents,
    /// Where each slot lies in a vertex; 0 if nowhere.
    places: [u8; 64],
    /// The next vertex, whose first `width` entries count.
    template: [Words; MOST_ENTRIES],
    width: usize,
    vertices: Vec<Words>,
    primitives: Vec<Primitive>,
    /// Why the unfinished primitive has been dropped.
    failure: Option<GlError>,
}

impl Default for Batch {
    fn default() -> Self {
        Self {
            contents: Contents::POSITION,
            places: [0; 64],
            template: [[0; 4]; MOST_ENTRIES],
            width: 1,
            vertices: Vec::new(),
            primitives: Vec::new(),
            failure: None,
        }
    }
}

/// Finished primitives, ready to be drawn any number of times.
#[derive(Debug)]
pub struct Geometry {
    pub range: MemoryRange,
    pub contents: Contents,
    /// As few draws as give the same pixels.
    pub merged: SmallVec<[(Topology, Vertices); 1]>,
    /// For shaders that number primitives or vertices.
    pub primitives: SmallVec<[Primitive; 2]>,
}

/// The vertices in each primitive, if primitives share none.
fn independent_size(topology: Topology) -> Option<u32> {
    match topology {
        Topology::Points => Some(1),
        Topology::Lines => Some(2),
        Topology::Triangles => Some(3),
        Topology::Quads | Topology::LinesAdjacency => Some(4),
        Topology::TrianglesAdjacency => Some(6),
        _ => None,
    }
}

impl Batch {
    /// Whether there are finished primitives.
    #[inline]
    pub fn has_primitives(&self) -> bool {
        !self.primitives.is_empty()
    }

    #[inline]
    pub fn has_vertices(&self) -> bool {
        !self.vertices.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.vertices[..])
    }

    fn finished_vertices(&self) -> u32 {
        self.primitives.last().map_or(0, |last| last.first + last.count)
    }

    /// The error that [`Self::end`] will give.
    pub fn status(&self) -> Result {
        self.failure.clone().map_or(Ok(()), Err)
    }

    /// Makes room for `more` entries, or else drops the unfinished primitive and returns false.
    #[cold]
    #[inline(never)]
    fn make_room(&mut self, more: usize) -> bool {
        if self.failure.is_some() {
            return false;
        }
        if self.bytes() + more * size_of::<Words>() <= ALWAYS_GRANTED_BYTES {
            self.vertices.reserve(more);
        } else if let Err(error) = reserve_or_fail(&mut self.vertices, more) {
            self.failure = Some(error);
            self.drop_unfinished();
        }
        self.failure.is_none()
    }

    #[cold]
    fn drop_unfinished(&mut self) {
        self.vertices.truncate(self.finished_vertices() as usize * self.width);
        self.vertices.shrink_to_fit();
    }

    /// Notes that an attribute other than the position goes from `old` to `new`.
    #[inline]
    pub fn change(&mut self, slot: usize, old: Words, new: Words) {
        match self.places[slot & 63] {
            0 if self.vertices.is_empty() || old == new => {}
            0 => {
                self.contents.slots |= 1 << slot;
                self.widen(self.contents.place(slot), old, new);
            }
            place => self.template[usize::from(place) % MOST_ENTRIES] = new,
        }
    }

    /// The same for doubles, in halves. A position is given here first, and then to [`Self::vertex`].
    pub fn change_doubles(&mut self, slot: usize, old: [Words; 2], new: [Words; 2]) {
        let place = self.contents.place(slot);
        if self.contents.slots >> slot & 1 == 0 {
            if self.vertices.is_empty() || old == new {
                return;
            }
            self.contents.slots |= 1 << slot;
            self.widen(place, old[0], new[0]);
        }
        if self.contents.doubles >> slot & 1 == 0 {
            self.contents.doubles |= 1 << slot;
            self.widen(place + 1, old[1], new[1]);
        }
        self.template[place..][..2].copy_from_slice(&new);
    }

    /// Gives every vertex the entry that `contents` has gained, with the value that they have had in common.
    #[cold]
    fn widen(&mut self, place: usize, old: Words, new: Words) {
        let width = self.width;
        if !self.make_room(self.vertices.len() / width) {
            // The finished primitives, which are few, must still match `contents`.
            self.vertices.reserve_exact(self.vertices.len() / width);
        }
        let count = self.vertices.len() / width;
        self.vertices.resize(count * (width + 1), old);
        for vertex in (0..count).rev() {
            let (from, to) = (vertex * width, vertex * (width + 1));
            self.vertices.copy_within(from + place..from + width, to + place + 1);
            self.vertices.copy_within(from..from + place, to);
            self.vertices[to + place] = old;
        }
        self.template.copy_within(place..width, place + 1);
        self.template[place] = new;
        self.width += 1;
        for slot in bits(self.contents.slots) {
            self.places[slot] = self.contents.place(slot) as u8;
        }
    }

    /// Whether `more` entries fit. Being a loop, it lets the compiler drop the vector's own check.
    #[inline(always)]
    fn has_room(&mut self, more: usize) -> bool {
        while self.vertices.capacity() - self.vertices.len() < more {
            if !self.make_room(more) {
                return false;
            }
        }
        true
    }

    #[inline]
    pub fn vertex(&mut self, position: Words) {
        // A copy of fixed size is a few moves; one of the true size would be a call.
        if self.width <= 4 {
            if self.has_room(4) {
                let end = self.vertices.len() + self.width;
                self.vertices.extend_from_slice(&[
                    position,
                    self.template[1],
                    self.template[2],
                    self.template[3],
                ]);
                self.vertices.truncate(end);
            }
        } else if self.has_room(self.width) {
            self.template[0] = position;
            self.vertices.extend_from_slice(&self.template[..self.width]);
        }
    }

    /// Makes a primitive of the vertices since the last one, unless they did not fit in memory.
    #[inline]
    pub fn end(&mut self, topology: Topology) -> Result {
        if let Some(error) = self.failure.take() {
            self.drop_unfinished();
            return Err(error);
        }
        let first = self.finished_vertices();
        let mut count = (self.vertices.len() / self.width) as u32 - first;
        if let Some(size) = independent_size(topology) {
            count -= count % size;
            self.vertices.truncate((first + count) as usize * self.width);
        }
        if count > 0 {
            self.primitives.push(Primitive { topology, first, count });
        }
        Ok(())
    }

    /// Takes out the primitives, which must all be finished, and leaves the batch empty.
    pub fn take(&mut self) -> Finished {
        let finished = Finished {
            contents: self.contents,
            vertices: std::mem::take(&mut self.vertices),
            primitives: std::mem::take(&mut self.primitives),
        };
        self.forget_attributes();
        finished
    }

    /// Goes back to vertices that hold only a position. The batch must have none.
    pub fn forget_attributes(&mut self) {
        (self.contents, self.places, self.width) = (Contents::POSITION, [0; 64], 1);
    }

    /// Gives back the allocations that [`Self::take`] took.
    pub fn recycle(&mut self, finished: Finished) {
        if finished.vertices.capacity() * size_of::<Words>() <= MOST_RECYCLED_BYTES {
            (self.vertices, self.primitives) = (finished.vertices, finished.primitives);
            self.vertices.clear();
            self.primitives.clear();
        }
    }
}

pub struct Finished {
    contents: Contents,
    vertices: Vec<Words>,
    primitives: Vec<Primitive>,
}

impl Finished {
    /// Copies the vertices into memory that `store` provides.
    pub fn store(&self, store: &mut dyn FnMut(&[u8]) -> Result<MemoryRange>) -> Result<Geometry> {
        let range = store(bytemuck::cast_slice(&self.vertices))?;
        let runs = self.primitives.chunk_by(|a, b| a.topology == b.topology);
        let merged = runs.map(|run| Ok((run[0].topology, merge(run, store)?))).collect::<Result<_>>()?;
        Ok(Geometry { range, contents: self.contents, merged, primitives: self.primitives[..].into() })
    }
}

/// One draw for consecutive primitives of one topology. Restart indices keep strips apart.
fn merge(run: &[Primitive], store: &mut dyn FnMut(&[u8]) -> Result<MemoryRange>) -> Result<Vertices> {
    let (first, count) = (run[0].first, run.iter().map(|primitive| primitive.count).sum());
    if run.len() == 1 || independent_size(run[0].topology).is_some() {
        return Ok(Vertices::Arrays { first, count });
    }
    let len = count as usize + run.len();
    if len * size_of::<u32>() > ALWAYS_GRANTED_BYTES {
        ensure_room(len * size_of::<u32>())?;
    }
    let mut indices = Vec::with_capacity(len);
    for primitive in run {
        indices.extend(primitive.first..primitive.first + primitive.count);
        indices.push(u32::MAX);
    }
    indices.pop();
    Ok(Vertices::Indexed(Indices {
        range: store(bytemuck::cast_slice(&indices))?,
        index_bytes: 4,
        count: indices.len() as u32,
        base_vertex: 0,
        restart: Some(u32::MAX),
    }))
}

/// Stores bytes in an allocation of their own, which suits those that are kept for long.
pub fn own_memory(bytes: &[u8]) -> Result<MemoryRange> {
    let memory = vertigl_pipeline::Memory::copy_of(bytes);
    memory.map(MemoryRange::whole).ok_or_else(|| out_of_memory!("no room for {} bytes", bytes.len()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_words(geometry: &Geometry) -> Vec<u32> {
        bytemuck::cast_slice::<u8, Words>(
            &vertigl_pipeline::Queue::default().read(&geometry.range.memory, geometry.range.clamped()),
        )
        .iter()
        .map(|words| words[0])
        .collect()
    }

    #[test]
    fn earlier_vertices_keep_the_value_they_were_given() {
        let mut batch = Batch::default();
        batch.change(attribute::COLOR, [9; 4], [10; 4]);
        batch.vertex([1; 4]);
        batch.change(attribute::COLOR, [10; 4], [11; 4]);
        batch.vertex([2; 4]);
        batch.change(attribute::NORMAL, [20; 4], [21; 4]);
        batch.vertex([3; 4]);
        batch.end(Topology::Points).unwrap();
        assert_eq!(
            first_words(&batch.take().store(&mut own_memory).unwrap()),
            [1, 20, 10, 2, 20, 11, 3, 21, 11]
        );
    }

    #[test]
    fn leftover_vertices_do_not_join_the_next_primitive() {
        let mut batch = Batch::default();
        for vertices in [1..=3, 4..=5] {
            vertices.for_each(|n| batch.vertex([n; 4]));
            batch.end(Topology::Lines).unwrap();
        }
        let geometry = batch.take().store(&mut own_memory).unwrap();
        assert_eq!(first_words(&geometry), [1, 2, 4, 5]);
        assert!(matches!(geometry.merged[..], [(Topology::Lines, Vertices::Arrays { first: 0, count: 4 })]));
    }

    #[test]
    fn strips_are_joined_by_restart_indices() {
        let strip = |first| Primitive { topology: Topology::LineStrip, first, count: 2 };
        let Ok(Vertices::Indexed(indices)) = merge(&[strip(0), strip(2)], &mut own_memory) else {
            panic!("not indexed")
        };
        assert_eq!(
            bytemuck::cast_slice::<u8, u32>(
                &vertigl_pipeline::Queue::default().read(&indices.range.memory, indices.range.clamped())
            ),
            [0, 1, u32::MAX, 2, 3]
        );
    }
}
