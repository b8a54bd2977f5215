//! One stage of a linked program, as a draw or a dispatch runs it.
//!
//! The values of its uniforms belong to the program, which contexts on several threads may share. So whatever
//! can change sits in a lock or an atomic.

use std::ops::Range;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};

use parking_lot::Mutex;
use vertigl_caps::limits;
use vertigl_glsl::link::{Boundary, Reflection, StageBuffer, StageProgram, Uniform};
use vertigl_glsl::standalone::{Source, Standalone};
use vertigl_guest::FloatMode;
use vertigl_ir::shader::{PerStage, Shader, Stage};

use super::built_in::{BuiltInState, BuiltInUniform, Serials};
use super::subroutines::{Selection, SubroutineWord};

pub type Stages = PerStage<Option<Arc<LinkedStage>>>;

// Units and binding points are kept in bytes.
const _: () = assert!(
    limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS <= 256
        && limits::MAX_IMAGE_UNITS <= 256
        && limits::MAX_UNIFORM_BUFFER_BINDINGS <= 256
        && limits::MAX_SHADER_STORAGE_BUFFER_BINDINGS <= 256
);

/// The binding point of each of a program's blocks, in the order of its reflection.
#[derive(Clone)]
pub(super) struct BlockBindings {
    pub uniform: Arc<[AtomicU8]>,
    pub storage: Arc<[AtomicU8]>,
}

/// A pipeline or a choice of subroutines makes a variant of a stage, with the same resources.
pub struct LinkedStage {
    pub shader: Arc<dyn Shader>,
    pub(super) resources: Arc<Resources>,
    /// `None` leaves the subroutines at their defaults.
    selection: Option<Selection>,
}

pub(super) struct Resources {
    /// `None` if the stage has no uniform words.
    values: Option<Mutex<UniformStorage>>,
    built_ins: Vec<(BuiltInUniform, Range<usize>)>,
    pub sampler_units: Box<[AtomicU8]>,
    pub image_units: Box<[AtomicU8]>,
    /// For each of the stage's uniform blocks, its index in `bindings`.
    blocks: Vec<usize>,
    buffers: Vec<StageBuffer>,
    bindings: BlockBindings,
    needed: OnceLock<Vec<Source>>,
    subroutines: Vec<SubroutineWord>,
    boundary: Arc<Boundary>,
    /// One for each stage of another program that has fed this one, for as long as that exists.
    junctions: Mutex<Vec<Junction>>,
}

/// How a stage meets the one before it. It is kept because the renderer knows a shader by its address.
struct Junction {
    producer: Weak<Boundary>,
    /// The stage's shader, with its inputs numbered as the producer's outputs are.
    shader: Arc<dyn Shader>,
    exact_match: Result<(), String>,
}

/// Where one of a shader's buffers comes from.
#[derive(Clone, Copy)]
pub enum BufferBinding {
    Storage(usize),
    Counters(usize),
}

struct UniformStorage {
    /// Queued draws hold this too, and then a change makes a copy.
    words: Arc<[u32]>,
    /// The state that the built-in uniforms among the words show.
    serials: Serials,
}

impl UniformStorage {
    /// Leaves the `Arc` as it is unless a word changes, which lets the renderer reuse its work.
    #[inline]
    fn store(&mut self, offset: usize, words: &[u32]) {
        let range = offset..offset + words.len();
        if self.words[range.clone()] != *words {
            Arc::make_mut(&mut self.words)[range].copy_from_slice(words);
        }
    }
}

/// The built-in state that a stage reads, and the words that show it.
fn built_ins(uniforms: &[Uniform], stage: Stage) -> Vec<(BuiltInUniform, Range<usize>)> {
    let mut found = Vec::new();
    let is_state = |uniform: &&Uniform| uniform.location.is_none() && uniform.member.is_none();
    for Uniform { resource, offsets, .. } in uniforms.iter().filter(is_state) {
        let Some(offset) = offsets[stage] else { continue };
        let words = resource.ty.words();
        for element in 0..resource.elements() {
            let subscript = resource.length.map(|_| format!("[{element}]")).unwrap_or_default();
            let first = offset as usize + element * words;
            let state = BuiltInUniform::parse(&format!("{}{subscript}", resource.name));
            found.extend(state.map(|state| (state, first..first + words)));
        }
    }
    found
}

impl LinkedStage {
    pub(super) fn new(
        stage: Stage,
        program: StageProgram,
        reflection: &Reflection,
        bindings: BlockBindings,
    ) -> Self {
        let units = |units: Vec<u32>| units.into_iter().map(|unit| AtomicU8::new(unit as u8)).collect();
        let words = Some(program.uniform_words).filter(|words| !words.is_empty());
        let resources = Resources {
            values: words
                .map(|words| Mutex::new(UniformStorage { words: words.into(), serials: Serials::default() })),
            built_ins: built_ins(&reflection.uniforms, stage),
            sampler_units: units(program.sampler_units),
            image_units: units(program.image_units),
            blocks: program.blocks,
            buffers: program.buffers,
            bindings,
            needed: OnceLock::new(),
            subroutines: reflection.subroutines[stage]
                .uniforms
                .iter()
                .flat_map(SubroutineWord::all_of)
                .collect(),
            boundary: program.boundary,
            junctions: Mutex::default(),
        };
        Self { shader: program.shader, resources: Arc::new(resources), selection: None }
    }

    pub(super) fn selecting(&self, selection: Selection) -> Arc<Self> {
        let (shader, resources) = (self.shader.clone(), self.resources.clone());
        Arc::new(Self { shader, resources, selection: Some(selection) })
    }

    /// The variant that reads the outputs of a stage of another program.
    pub(super) fn fed_by(&self, producer: &Self) -> Arc<Self> {
        let shader = self.junction(producer, |junction| junction.shader.clone());
        Arc::new(Self { shader, resources: self.resources.clone(), selection: self.selection.clone() })
    }

    /// The error says how the inputs differ from the producer's outputs.
    pub(super) fn check_exact_match(&self, producer: &Self) -> Result<(), String> {
        self.junction(producer, |junction| junction.exact_match.clone())
    }

    fn junction<T>(&self, producer: &Self, read: impl FnOnce(&Junction) -> T) -> T {
        let (own, producer) = (&self.resources.boundary, &producer.resources.boundary);
        let mut junctions = self.resources.junctions.lock();
        if let Some(known) = junctions.iter().find(|known| known.producer.as_ptr() == Arc::as_ptr(producer)) {
            return read(known);
        }
        junctions.retain(|known| known.producer.strong_count() > 0);
        let (shader, exact_match) = (own.fed_by(producer), own.check_exact_match(producer));
        let junction = Junction { producer: Arc::downgrade(producer), shader, exact_match };
        let result = read(&junction);
        junctions.push(junction);
        result
    }

    /// Whether more than dead code names a sampler. Finding out takes a while.
    pub(super) fn needs_sampler(&self, number: usize) -> bool {
        let needed = self.resources.needed.get_or_init(|| {
            let _mode = FloatMode::standard();
            Standalone::new(&*self.shader).needed().collect()
        });
        needed.contains(&Source::Sampler(number))
    }

    /// The texture unit of each of the shader's samplers.
    pub fn sampler_units(&self) -> impl Iterator<Item = usize> {
        self.resources.sampler_units.iter().map(|unit| unit.load(Relaxed).into())
    }

    /// The image unit of each of the shader's images.
    pub fn image_units(&self) -> impl Iterator<Item = usize> {
        self.resources.image_units.iter().map(|unit| unit.load(Relaxed).into())
    }

    /// The binding point of each of the shader's buffers.
    pub fn buffer_bindings(&self) -> impl Iterator<Item = BufferBinding> {
        let Resources { buffers, bindings, .. } = &*self.resources;
        buffers.iter().map(|&buffer| match buffer {
            StageBuffer::Block(block) => BufferBinding::Storage(bindings.storage[block].load(Relaxed).into()),
            StageBuffer::Counters { binding } => BufferBinding::Counters(binding as usize),
        })
    }

    /// The binding point of each of the shader's uniform blocks.
    pub fn block_bindings(&self) -> impl Iterator<Item = usize> {
        let Resources { blocks, bindings, .. } = &*self.resources;
        blocks.iter().map(|&block| bindings.uniform[block].load(Relaxed).into())
    }

    #[inline]
    pub(super) fn store(&self, offset: usize, words: &[u32]) {
        if let Some(values) = &self.resources.values {
            values.lock().store(offset, words);
        }
    }

    /// The uniform words as they were last set.
    pub(super) fn words(&self) -> Option<Arc<[u32]>> {
        Some(self.resources.values.as_ref()?.lock().words.clone())
    }

    /// The stage's uniform words, with the built-in ones and the subroutines showing this context's state.
    #[inline]
    pub fn uniforms(&self, context: &impl BuiltInState) -> Option<Arc<[u32]>> {
        let mut values = self.resources.values.as_ref()?.lock();
        if !self.resources.built_ins.is_empty() {
            self.update_built_ins(context, &mut values);
        }
        for word in &self.resources.subroutines {
            values.store(word.offset, &[word.value(self.selection.as_ref())]);
        }
        Some(values.words.clone())
    }

    fn update_built_ins(&self, context: &impl BuiltInState, values: &mut UniformStorage) {
        let now = context.serials();
        let before = std::mem::replace(&mut values.serials, now);
        if before == now {
            return;
        }
        let _mode = FloatMode::standard();
        for (state, range) in &self.resources.built_ins {
            if before.context != now.context || before.groups[state.group()] != now.groups[state.group()] {
                let words = &mut [0; 16][..range.len()];
                context.write(state, words);
                values.store(range.start, words);
            }
        }
    }
}
