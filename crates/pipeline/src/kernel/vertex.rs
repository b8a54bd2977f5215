//! The vertex kernel: fetches attributes, runs the shader, projects, and writes records.

use vertigl_format::Conversion;
use vertigl_ir::shader::{Output, Shader, SystemValue, Varying, attribute};
use vertigl_ir::{Builder, Float, Function, Int, Mask, Ptr, Scalar, transpose4};

use super::invocation::{Outputs, StageIo, invoke};
use super::{count_up, field, follow};
use crate::kernel::{UnitKeys, fetch};
use crate::layout::{
    AttributeArray, Head, Projection, Records, Row, SAFE_W, VertexWork, default_word, finite_depth, plane,
    plane_sides, to_window,
};
use crate::simd::{LANES, set_bits};
use crate::{MAX_VIEWPORTS, Rate, VertexLayout};

/// What a kernel before rasterization depends on, besides its linkage.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct StageKey {
    pub units: UnitKeys,
    pub clip_planes: u8,
    pub depth_clamp: bool,
    pub clamp_color: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct VertexKey {
    pub stage: StageKey,
    pub layout: std::sync::Arc<VertexLayout>,
}

/// Where a stage's vertices go.
#[derive(Clone, Copy)]
pub enum Destination<'a> {
    Rasterizer(&'a Records),
    /// These words take the place of the side record, and nothing is kept.
    NextShader(&'a [Varying]),
}

impl VertexKey {
    /// With `in_bounds`, the caller has made sure that every element exists.
    pub fn build(&self, shader: &dyn Shader, destination: Destination, in_bounds: bool) -> Function {
        let builder = Builder::named("vertex");
        let b = &builder;
        let work = b.parameter(1).constant();
        let end = field!(work, VertexWork, id_bytes).load_u32(0);
        count_up(b, b.scalar(0), end, LANES * 4, |id_offset| {
            let ids = |list| (follow(list) + id_offset).load(0);
            let mut io = VertexIo {
                b,
                work,
                layout: &self.layout,
                in_bounds,
                vertex_id: ids(field!(work, VertexWork, vertex_ids)),
                instance_id: ids(field!(work, VertexWork, instance_ids)),
                live: lanes_below(id_offset, end),
                fetched: vec![None; self.layout.attributes.len()],
            };
            let mut outputs = invoke(b, shader, &self.stage.units, &mut io);
            if let Some(flag) = io.attribute(attribute::EDGE_FLAG, 0) {
                outputs.insert(Output::Varying(Varying::EDGE_FLAG), flag);
            }
            let lists = [field!(work, VertexWork, kept), field!(work, VertexWork, side)];
            self.stage.store_vertices(&outputs, destination, lists, id_offset);
        });
        builder.finish()
    }
}

/// Of the words from one byte offset on, those that lie before another.
pub(super) fn lanes_below<'b>(offset: Scalar<'b>, end: Scalar<'b>) -> Mask<'b> {
    (offset.builder().lane_numbers() * 4).lt((end - offset).splat())
}

/// Turns a vector for each word into a record for each lane.
pub(super) fn store_records<'b>(b: &'b Builder, words: &[Int<'b>], record: impl Fn(usize) -> Ptr<'b>) {
    for (row, words) in words.chunks(4).enumerate() {
        let padded = std::array::from_fn(|word| words[word.min(words.len() - 1)]);
        for (lane, pair) in transpose4(padded).into_iter().enumerate() {
            let at = |lane: usize| record(lane) + row * size_of::<Row>();
            b.store_rows(at(lane), at(lane + 4), 4, pair);
        }
    }
}

fn written<'b>(b: &'b Builder, outputs: &Outputs<'b>, varying: Varying) -> Int<'b> {
    outputs.get(&Output::Varying(varying)).copied().unwrap_or_else(|| b.uint(default_word(varying)))
}

impl StageKey {
    /// Writes eight vertices, from number `offset / 4` on. `lists` hold the addresses of the kept and side records.
    pub(super) fn store_vertices<'b>(
        &self,
        outputs: &Outputs<'b>,
        destination: Destination,
        lists: [Ptr<'b>; 2],
        offset: Scalar<'b>,
    ) {
        let b = offset.builder();
        let records = match destination {
            Destination::Rasterizer(records) => self.records(b, outputs, records),
            Destination::NextShader(varyings) => {
                [Vec::new(), varyings.iter().map(|&varying| written(b, outputs, varying)).collect()]
            }
        };
        for (list, words) in lists.into_iter().zip(records) {
            let stride = words.len().div_ceil(4) * size_of::<Row>();
            let first = list.load_ptr(0) + offset * (stride / 4);
            store_records(b, &words, |lane| first + lane * stride);
        }
    }

    /// The words of the kept and the side record of a finished vertex.
    pub(super) fn records<'b>(
        &self,
        b: &'b Builder,
        outputs: &Outputs<'b>,
        records: &Records,
    ) -> [Vec<Int<'b>>; 2] {
        let projection = b.parameter(2).constant();
        let writes =
            |first: Varying, words| (0..words).any(|i| outputs.contains_key(&Output::Varying(first.plus(i))));
        let vector = |first: Varying| [0, 1, 2, 3].map(|i| written(b, outputs, first.plus(i)).as_float());
        let clip_vertex =
            vector(if writes(Varying::CLIP_VERTEX, 4) { Varying::CLIP_VERTEX } else { Varying::POSITION });
        let writes_distances = writes(Varying::CLIP_DISTANCE, crate::MAX_CLIP_PLANES);
        let word = |varying: Varying| match varying.within(Varying::CLIP_DISTANCE, crate::MAX_CLIP_PLANES) {
            Some(user) if !writes_distances => {
                let plane = field!(projection, Projection, user_planes) + user * size_of::<[f32; 4]>();
                let term = |sum, i: usize| clip_vertex[i].mul_add(plane.broadcast(4 * i).as_float(), sum);
                (0..4).fold(b.float(0.0), term).bits()
            }
            _ if self.clamp_color && varying.is_color() => {
                written(b, outputs, varying).as_float().clamp(0.0, 1.0).bits()
            }
            _ => written(b, outputs, varying),
        };
        let user_planes = set_bits(self.clip_planes.into()).map(|user| {
            (plane::FIRST_USER + user, word(Varying::CLIP_DISTANCE.plus(user)).as_float().ge(0.0))
        });
        let culling = (0..crate::MAX_CLIP_PLANES).filter_map(|i| {
            let distance = outputs.get(&Output::Varying(Varying::CULL_DISTANCE.plus(i)))?;
            Some((plane::FIRST_CULLING + i, !distance.as_float().lt(0.0)))
        });
        let viewport = records.viewport_index.map(|_| word(Varying::VIEWPORT_INDEX));
        let head = self.head(projection, viewport, vector(Varying::POSITION), user_planes.chain(culling));
        [
            head.into_iter().chain(records.kept.iter().map(|input| word(input.varying))).collect(),
            records.side.iter().map(|&varying| word(varying)).collect(),
        ]
    }

    /// The words of a [`Head`]: the window position, or else the planes that the vertex is outside of.
    fn head<'b>(
        &self,
        projection: Ptr<'b>,
        viewport: Option<Int<'b>>,
        position: [Float<'b>; 4],
        user_planes: impl Iterator<Item = (usize, Mask<'b>)>,
    ) -> [Int<'b>; 4] {
        let (b, w) = (projection.builder(), position[3]);
        let chosen = viewport.map(|index| {
            (index & index.lt_unsigned(MAX_VIEWPORTS as u32).bits()) * size_of::<Projection>() as u32
        });
        let element = |array: Ptr<'b>, i: usize| match chosen {
            Some(offsets) => (array + 4 * i).gather(offsets).as_float(),
            None => array.broadcast(4 * i).as_float(),
        };
        let sides = (0..if self.depth_clamp { plane::NEAR } else { plane::FAR + 1 }).map(|plane| {
            let (greater, lesser) =
                plane_sides(plane, position, element(field!(projection, Projection, limits), plane));
            (plane, greater.ge(lesser))
        });
        let planes =
            Vec::from_iter(sides.chain([(plane::EYE, w.ge(SAFE_W[0]) & w.le(SAFE_W[1]))]).chain(user_planes));

        let [scale, offset] = [field!(projection, Projection, scale), field!(projection, Projection, offset)]
            .map(|array| [0, 1, 2].map(|axis| element(array, axis)));
        let [x, y, z, inverse_w] = to_window(position, scale, offset);
        let z = if self.depth_clamp { finite_depth(z) } else { z };
        let (x, y) = (b.var(x.round_to_int()), b.var(y.round_to_int()));
        let inside = planes.iter().fold(b.mask(true), |all, &(_, inside)| all & inside);
        b.when(inside.all().eq(0), || {
            let outcode =
                planes.iter().fold(b.int(0), |code, &(plane, inside)| code | (!inside).bits() & 1 << plane);
            x.set(inside.select::<Int>(x.get(), Head::OUTSIDE));
            y.set(inside.select::<Int>(y.get(), outcode));
        });
        [x.get(), y.get(), z.bits(), inverse_w.bits()]
    }
}

struct VertexIo<'a, 'b> {
    b: &'b Builder,
    work: Ptr<'b>,
    layout: &'a VertexLayout,
    in_bounds: bool,
    vertex_id: Int<'b>,
    instance_id: Int<'b>,
    live: Mask<'b>,
    fetched: Vec<Option<[Int<'b>; 8]>>,
}

impl<'b> VertexIo<'_, 'b> {
    fn fetch(&self, index: usize) -> [Int<'b>; 8] {
        let (b, attributes) = (self.b, &self.layout.attributes);
        let attribute = attributes[index];
        let source = |index: usize| {
            follow(field!(self.work, VertexWork, sources)) + index * size_of::<AttributeArray>()
        };
        // Interleaved attributes then share their offsets.
        let sibling =
            attributes.iter().position(|a| (a.buffer, a.rate) == (attribute.buffer, attribute.rate));
        let shared = source(sibling.filter(|_| self.in_bounds).unwrap_or(index));
        let first = field!(shared, AttributeArray, first).broadcast(0);
        let element = match attribute.rate {
            Rate::Vertex => self.vertex_id - first,
            Rate::Instance { divisor } => self.instance_id.div_unsigned(divisor.max(1)) - first,
            Rate::Constant => b.int(0),
        };
        let valid = match self.in_bounds {
            true => b.mask(true),
            false => element.lt_unsigned(field!(shared, AttributeArray, count).broadcast(0)),
        };
        let offsets = match attribute.rate {
            Rate::Constant => element,
            _ => (element * field!(shared, AttributeArray, stride).broadcast(0)) & valid.bits(),
        };
        fetch::attribute(
            b,
            attribute.format,
            follow(field!(source(index), AttributeArray, start)),
            offsets,
            valid,
        )
    }
}

impl<'b> StageIo<'b> for VertexIo<'_, 'b> {
    fn attribute(&mut self, slot: usize, word: usize) -> Option<Int<'b>> {
        let index =
            self.layout.attributes.iter().position(|attribute| usize::from(attribute.slot) == slot)?;
        let words = self.fetched[index].unwrap_or_else(|| self.fetch(index));
        self.fetched[index] = Some(words);
        (word < 4 || self.layout.attributes[index].format.conversion == Conversion::Double)
            .then(|| words[word])
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        Some(match value {
            SystemValue::VertexId => self.vertex_id,
            SystemValue::InstanceId => self.instance_id,
            SystemValue::BaseVertex => field!(self.work, VertexWork, base_vertex).broadcast(0),
            SystemValue::BaseInstance => field!(self.work, VertexWork, base_instance).broadcast(0),
            SystemValue::DrawId => field!(self.work, VertexWork, draw_id).broadcast(0),
            _ => return None,
        })
    }

    fn live_lanes(&mut self) -> Option<Mask<'b>> {
        Some(self.live)
    }
}
