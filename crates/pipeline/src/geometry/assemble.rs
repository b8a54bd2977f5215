//! From a span of a draw to the vertices that must be shaded, and primitives that refer to them.
//!
//! A mesh names each vertex about six times, and should shade it once. Where a span's indices lie close
//! together, their whole range is shaded, with no search. Otherwise a direct-mapped cache finds most repeats.
//! A miss only shades a vertex twice, which gives the same bits, so neither way shows in the picture.

use std::ops::Range;

use super::IndexList;
use crate::layout::Shape;
use crate::plan::AssemblyOptions;
use crate::simd::LANES;
use crate::work::{Span, Strip};
use crate::{Draw, Topology, Vertices};

/// What only some draws need to know about a primitive.
#[derive(Clone, Copy, Default)]
pub struct Details {
    pub id: u32,
    pub inner_edges: u8,
    /// It continues a line strip or an outline, and so its stipple pattern.
    pub continues: bool,
}

/// Remembers the latest vertex for each value of an index's low bits.
const CACHE_SLOTS: usize = 1 << 14;

#[derive(Default)]
pub struct Assembly {
    /// `gl_VertexID` and `gl_InstanceID` of each vertex to shade, padded to whole vectors.
    pub vertex_ids: Vec<u32>,
    pub instance_ids: Vec<u32>,
    pub vertex_count: usize,
    /// The least and the greatest of `vertex_ids`.
    pub id_bounds: [u32; 2],
    /// Each primitive's corners, as positions in `vertex_ids`.
    pub corners: Vec<u32>,
    /// One for each primitive, if they were asked for.
    pub details: Vec<Details>,
    cache: Vec<u32>,
}

impl Assembly {
    #[inline(always)]
    pub fn assemble(&mut self, draw: &Draw, span: &Span, options: &AssemblyOptions) {
        self.corners.clear();
        self.details.clear();
        for strip in &span.strips {
            self.list_corners(draw, strip, options);
            if options.wants_details || draw.topology == Topology::Patches {
                self.list_details(draw, strip, options);
            }
        }
        self.choose_vertices(draw, options);
        self.repeat_for(span.instances.clone());
    }

    #[inline(always)]
    fn list_corners(&mut self, draw: &Draw, strip: &Strip, options: &AssemblyOptions) {
        let topology = draw.topology;
        let indices = match &draw.vertices {
            Vertices::Indexed(indices) => Some(IndexList::new(indices)),
            Vertices::Arrays { .. } => None,
        };
        if let Some(size) = draw.list_size() {
            let at = |primitive| strip.start + primitive * size;
            let positions = at(strip.primitives.start)..at(strip.primitives.end);
            return match indices {
                Some(indices) => indices.append_to(&mut self.corners, positions),
                None => self.corners.extend(positions),
            };
        }
        let wanted: &[usize] = match (topology.shape(), topology.has_adjacency(), options.keeps_adjacency) {
            (Shape::Triangle, true, true) => &[0, 1, 2, 3, 4, 5],
            (Shape::Triangle, true, false) => &[0, 2, 4],
            (Shape::Triangle, false, _) => &[0, 1, 2],
            (_, true, true) => &[0, 1, 2, 3],
            (_, true, false) => &[1, 2],
            (_, false, _) => &[0, 1],
        };
        for primitive in strip.primitives.clone() {
            let positions = topology.corners(primitive, strip.len, options.first_provokes).positions;
            self.corners.extend(wanted.iter().map(|&corner| {
                let position = strip.start + positions[corner];
                indices.map_or(position, |indices| indices.get(position))
            }));
        }
    }

    fn list_details(&mut self, draw: &Draw, strip: &Strip, options: &AssemblyOptions) {
        let topology = draw.topology;
        self.details.extend(strip.primitives.clone().map(|i| Details {
            id: strip.first_id.wrapping_add(topology.primitive_id(i, strip.len)),
            inner_edges: topology.corners(i, strip.len, options.first_provokes).inner_edges,
            continues: topology.continues(i),
        }));
    }

    /// Fills `vertex_ids`, and turns `corners` from indices into positions there.
    #[inline(always)]
    fn choose_vertices(&mut self, draw: &Draw, options: &AssemblyOptions) {
        let (base, expected_reuse) = match &draw.vertices {
            Vertices::Indexed(indices) => (indices.base_vertex as u32, 3),
            Vertices::Arrays { first, .. } => (*first, 1),
        };
        let (least, greatest) =
            self.corners.iter().fold((u32::MAX, 0), |(least, greatest), &i| (least.min(i), greatest.max(i)));
        self.vertex_ids.clear();
        // Shading a whole range needs no search, and pays unless much of the range is unused.
        if options.may_shade_unused
            && (greatest - least) as usize <= self.corners.len() / expected_reuse + LANES
        {
            let first = least.wrapping_add(base);
            self.vertex_ids.extend((0..greatest - least + 1).map(|i| first.wrapping_add(i)));
            self.corners.iter_mut().for_each(|corner| *corner -= least);
        } else {
            self.share_repeated_vertices(base);
        }
        let bounds = [least.wrapping_add(base), greatest.wrapping_add(base)];
        self.id_bounds = if bounds[0] <= bounds[1] { bounds } else { [0, u32::MAX] };
    }

    fn share_repeated_vertices(&mut self, base: u32) {
        self.cache.resize(CACHE_SLOTS, 0);
        self.vertex_ids.resize(self.corners.len(), 0);
        let (cache, ids) = (&mut self.cache[..CACHE_SLOTS], &mut self.vertex_ids[..]);
        let mut count = 0;
        for corner in &mut self.corners {
            let id = corner.wrapping_add(base);
            let slot = &mut cache[id as usize % CACHE_SLOTS];
            // The new vertex is written first, so a stale slot needs no clearing and a miss no branch.
            ids[count as usize] = id;
            let remembered = (*slot).min(count);
            *slot = std::hint::select_unpredictable(ids[remembered as usize] == id, remembered, count);
            *corner = *slot;
            count += u32::from(*slot == count);
        }
        self.vertex_ids.truncate(count as usize);
    }

    /// Instances follow each other without gaps, so that small ones fill the lanes.
    #[inline(always)]
    fn repeat_for(&mut self, instances: Range<u32>) {
        let (vertices, corners, details) = (self.vertex_ids.len(), self.corners.len(), self.details.len());
        self.instance_ids.clear();
        self.instance_ids.resize(vertices, instances.start);
        for instance in instances.clone().skip(1) {
            let (first_vertex, first_corner) = (self.vertex_ids.len(), self.corners.len());
            self.vertex_ids.extend_from_within(..vertices);
            self.instance_ids.resize(first_vertex + vertices, instance);
            self.details.extend_from_within(..details);
            self.corners.extend_from_within(..corners);
            self.corners[first_corner..].iter_mut().for_each(|corner| *corner += first_vertex as u32);
        }
        self.vertex_count = self.vertex_ids.len();
        let padded = self.vertex_count.next_multiple_of(LANES);
        self.vertex_ids.resize(padded, self.vertex_ids[0]);
        self.instance_ids.resize(padded, instances.start);
    }
}
