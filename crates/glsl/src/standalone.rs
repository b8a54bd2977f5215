//! A linked shader as a kernel of its own, with no pipeline around it.
//!
//! What is left of it after optimization tells which inputs and samplers the shader really needs.
//! Tests run it.

use rustc_hash::FxHashMap;
use vertigl_ir::shader::{
    Address, Atomic, Environment, ImageOp, Inlining, InterpolateAt, Lod, Output, Shader, SystemValue,
    TextureOp, Varying,
};
use vertigl_ir::{Builder, Class, Float, Function, Int, LANES, Mask, Op, Ptr, Scalar};

/// A row is one word in each lane.
const ROW_BYTES: usize = 4 * LANES;
const LOOP_ALLOWANCE: u32 = 1 << 16;

/// What a row of the kernel's input stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Attribute {
        slot: usize,
        word: usize,
    },
    Input {
        vertex: usize,
        varying: Varying,
    },
    System(SystemValue),
    /// A word read from a block is this row plus its offset.
    Block(usize),
    /// Each channel of a texel is this row plus the operands.
    Sampler(usize),
    /// A word read from a buffer, an image or shared memory is this row plus the operands.
    Memory,
}

/// What a row of the kernel's output stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sink {
    Output(Output),
    /// The kernel sets the lanes that run `discard`, `EmitVertex` or `EndPrimitive`.
    Event,
    /// The kernel adds the operands of every store.
    Memory,
}

pub struct Standalone {
    /// Parameter 0 is the rows of `sources`, 1 those of `sinks`, and 2 the uniform words.
    pub function: Function,
    pub sources: Vec<Source>,
    pub sinks: Vec<Sink>,
}

impl Standalone {
    /// The form that best tells what is [`Self::needed`].
    pub fn new(shader: &dyn Shader) -> Self {
        Self::with_inlining(shader, Inlining::Most)
    }

    pub fn with_inlining(shader: &dyn Shader, inlining: Inlining) -> Self {
        let b = Builder::new();
        let mut rows = Rows::new(&b, inlining);
        shader.emit(&b, &mut rows);
        let (sources, sinks) = (rows.sources.listed, rows.sinks.listed);
        Self { function: b.finish(), sources, sinks }
    }

    /// The sources that some result depends on.
    pub fn needed(&self) -> impl Iterator<Item = Source> {
        let loads = self.function.insts.iter().filter(|inst| inst.op.class() == Class::Load);
        loads.filter_map(|load| {
            let base = self.function.inst(load.args[0]);
            (base.op == Op::Parameter && base.immediate == 0)
                .then(|| self.sources[load.immediate as usize / ROW_BYTES])
        })
    }
}

struct Numbering<T> {
    listed: Vec<T>,
    numbers: FxHashMap<T, usize>,
}

impl<T> Default for Numbering<T> {
    fn default() -> Self {
        Self { listed: Vec::new(), numbers: FxHashMap::default() }
    }
}

impl<T: Copy + Eq + std::hash::Hash> Numbering<T> {
    fn offset(&mut self, item: T) -> usize {
        let number = self.numbers.entry(item).or_insert_with(|| {
            self.listed.push(item);
            self.listed.len() - 1
        });
        *number * ROW_BYTES
    }
}

/// The environment of a [`Standalone`].
pub(crate) struct Rows<'b> {
    b: &'b Builder,
    inlining: Inlining,
    sources: Numbering<Source>,
    sinks: Numbering<Sink>,
}

impl<'b> Rows<'b> {
    pub(crate) fn new(b: &'b Builder, inlining: Inlining) -> Self {
        Self { b, inlining, sources: Numbering::default(), sinks: Numbering::default() }
    }

    fn load(&mut self, source: Source) -> Int<'b> {
        self.b.parameter(0).constant().load(self.sources.offset(source))
    }

    fn note_store(&mut self, operands: impl IntoIterator<Item = Int<'b>>, lanes: Mask<'b>) {
        let row = self.b.parameter(1) + self.sinks.offset(Sink::Memory);
        row.store(0, operands.into_iter().fold(row.load(0), |sum, word| sum + (word & lanes.bits())));
    }

    fn note_event(&mut self, lanes: Mask<'b>) {
        let row = self.b.parameter(1) + self.sinks.offset(Sink::Event);
        row.store(0, row.load(0) | lanes.bits());
    }
}

impl<'b> Environment<'b> for Rows<'b> {
    fn inlining(&self) -> Inlining {
        self.inlining
    }

    fn active(&mut self) -> Mask<'b> {
        self.b.mask(true)
    }

    fn attribute(&mut self, slot: usize, word: usize, _double: bool) -> Int<'b> {
        self.load(Source::Attribute { slot, word })
    }

    fn input(&mut self, vertex: usize, varying: Varying) -> Int<'b> {
        self.load(Source::Input { vertex, varying })
    }

    fn patch_input(&mut self, vertex: Int<'b>, varying: Varying) -> Int<'b> {
        self.input(0, varying) + vertex
    }

    fn patch_output(&mut self, vertex: Int<'b>, _varying: Varying) -> Int<'b> {
        self.load(Source::Memory) + vertex
    }

    fn set_patch_output(&mut self, vertex: Int<'b>, _varying: Varying, value: Int<'b>, lanes: Mask<'b>) {
        self.note_store([vertex, value], lanes);
    }

    fn interpolate(&mut self, varying: Varying, at: InterpolateAt<'b>) -> Int<'b> {
        let input = self.input(0, varying);
        match at {
            InterpolateAt::Centroid => input,
            InterpolateAt::Sample(sample) => input + sample,
            InterpolateAt::Offset([x, y]) => input + x.bits() + y.bits(),
        }
    }

    fn system_value(&mut self, value: SystemValue) -> Int<'b> {
        self.load(Source::System(value))
    }

    fn uniforms(&mut self) -> Ptr<'b> {
        self.b.parameter(2)
    }

    fn block_word(&mut self, block: usize, start: Int<'b>, offset: u32) -> Int<'b> {
        self.load(Source::Block(block)) + start + offset
    }

    fn texture(&mut self, sampler: usize, op: TextureOp<'b>) -> [Int<'b>; 4] {
        let operands: Vec<Int<'b>> = match op {
            TextureOp::Levels | TextureOp::Samples => Vec::new(),
            TextureOp::Size { level } => vec![level],
            TextureOp::QueryLod { coordinates } => coordinates.map(Float::bits).to_vec(),
            TextureOp::Gather { coordinates, reference, offsets, .. } => {
                coordinates.into_iter().chain(reference).map(Float::bits).chain(offsets.concat()).collect()
            }
            TextureOp::Fetch { coordinates, level } => coordinates.into_iter().chain([level]).collect(),
            TextureOp::Sample { coordinates, lod, reference, .. } => {
                let lod = match lod {
                    Lod::Implicit => Vec::new(),
                    Lod::Bias(level) | Lod::Explicit(level) => vec![level],
                    Lod::Gradients { dx, dy } => [dx, dy].concat(),
                };
                coordinates.into_iter().chain(lod).chain(reference).map(Float::bits).collect()
            }
        };
        let texel = operands.into_iter().fold(self.load(Source::Sampler(sampler)), |sum, word| sum + word);
        // Channels that were equal would cancel.
        [0, 1, 2, 3].map(|channel| texel + channel)
    }

    fn load(&mut self, address: Address<'b>, _words: usize) -> [Int<'b>; 4] {
        let word = self.load(Source::Memory) + address.start + address.offset;
        [0, 1, 2, 3].map(|at| word + at)
    }

    fn store(&mut self, address: Address<'b>, words: &[Int<'b>], lanes: Mask<'b>) {
        self.note_store(words.iter().copied().chain([address.start]), lanes);
    }

    fn atomic(&mut self, address: Address<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b> {
        self.note_store([address.start, atomic.value, atomic.expected], lanes);
        self.load(Source::Memory)
    }

    fn buffer_bytes(&mut self, _buffer: usize) -> Int<'b> {
        self.load(Source::Memory)
    }

    fn image(&mut self, _image: usize, op: ImageOp<'b>, lanes: Mask<'b>) -> [Int<'b>; 4] {
        let mut word = self.load(Source::Memory);
        if let ImageOp::Load(texel) | ImageOp::Store(texel, _) | ImageOp::Atomic(texel, _) = op {
            word = texel.coordinates.into_iter().fold(word + texel.sample, |sum, word| sum + word);
        }
        match op {
            ImageOp::Store(_, words) => self.note_store(words.into_iter().chain([word]), lanes),
            ImageOp::Atomic(_, atomic) => self.note_store([word, atomic.value, atomic.expected], lanes),
            _ => {}
        }
        [0, 1, 2, 3].map(|channel| word + channel)
    }

    fn barrier(&mut self) {}

    fn memory_barrier(&mut self) {}

    fn output(&mut self, output: Output, value: Int<'b>) {
        self.b.parameter(1).store(self.sinks.offset(Sink::Output(output)), value);
    }

    fn discard(&mut self, lanes: Mask<'b>) {
        self.note_event(lanes);
    }

    fn emit_vertex(&mut self, _stream: usize, lanes: Mask<'b>) {
        self.note_event(lanes);
    }

    fn end_primitive(&mut self, _stream: usize, lanes: Mask<'b>) {
        self.note_event(lanes);
    }

    fn loop_allowance(&mut self) -> Scalar<'b> {
        self.b.scalar(LOOP_ALLOWANCE)
    }

    fn stop(&mut self) {}
}
