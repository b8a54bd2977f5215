//! A linked program: its code, its reflection and the values of its uniforms.
//!
//! Contexts on several threads may share one, so whatever can change sits in a lock or an atomic.

use std::ops::Range;
use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use parking_lot::Mutex;
use vertigl_caps::{Api, Caps, limits};
use vertigl_gl::{self as gl, GLuint};
use vertigl_glsl as glsl;
use vertigl_glsl::link::{
    self, Bindings, Component, DataType, LinkOptions, Program, Reflection, StageBuffer, StageProgram, Uniform,
};
use vertigl_glsl::standalone::{Source, Standalone};
use vertigl_guest::FloatMode;
use vertigl_ir::shader::{PerStage, SamplerType, Shader, Stage};

use super::built_in::{BuiltInState, BuiltInUniform, Serials};
use crate::feedback::CaptureLayout;
use crate::{Result, ensure};

pub type Stages = PerStage<Option<Arc<LinkedStage>>>;
pub struct Executable {
    pub reflection: Reflection,
    pub(super) stages: Stages,
    /// The binding point of each of the reflection's blocks.
    pub(super) block_bindings: Arc<[AtomicU8]>,
    /// And of each of its storage blocks.
    pub storage_bindings: Arc<[AtomicU8]>,
    pub(super) feedback: Option<Arc<CaptureLayout>>,
}

pub struct LinkedStage {
    pub shader: Arc<dyn Shader>,
    /// `None` if the stage has no uniform words.
    values: Option<Mutex<UniformStorage>>,
    built_ins: Vec<(BuiltInUniform, Range<usize>)>,
    pub(super) sampler_units: Box<[AtomicU8]>,
    pub(super) image_units: Box<[AtomicU8]>,
    buffers: Vec<StageBuffer>,
    storage_bindings: Arc<[AtomicU8]>,
    needed: OnceLock<Vec<Source>>,
    /// For each of the stage's blocks, its index in `block_bindings`.
    blocks: Vec<usize>,
    block_bindings: Arc<[AtomicU8]>,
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

impl Executable {
    pub(super) fn new(name: GLuint, program: Program) -> Self {
        let Program { mut stages, mut reflection } = program;
        let block_bindings: Arc<[_]> =
            reflection.blocks.iter().map(|b| AtomicU8::new(b.binding as u8)).collect();
        let storage_bindings: Arc<[_]> =
            reflection.storage_blocks.iter().map(|b| AtomicU8::new(b.binding as u8)).collect();
        let stages = Stages::from_fn(|stage| {
            let (program, built_ins) = (stages[stage].take()?, built_ins(&reflection.uniforms, stage));
            Some(Arc::new(LinkedStage::new(
                program,
                built_ins,
                block_bindings.clone(),
                storage_bindings.clone(),
            )))
        });
        let capture = std::mem::take(&mut reflection.capture);
        let feedback = CaptureLayout {
            program: name,
            varyings: capture
                .buffers
                .iter()
                .flat_map(|buffer| buffer.words.iter().flatten().copied())
                .collect(),
            words_per_buffer: capture.buffers.iter().map(|buffer| buffer.words.len()).collect(),
        };
        let feedback = (!feedback.varyings.is_empty()).then(|| Arc::new(feedback));
        Self { reflection, stages, block_bindings, storage_bindings, feedback }
    }

    /// The stages that use a uniform, each with the uniform's offset there.
    #[inline]
    pub(super) fn homes(&self, uniform: &Uniform) -> impl Iterator<Item = (&LinkedStage, usize)> {
        let homes = self.stages.iter().zip(uniform.offsets);
        homes.filter_map(|(stage, offset)| Some((stage.as_deref()?, offset? as usize)))
    }

    /// Samplers of different types must not share a texture unit (OpenGL 4.6, section 7.11).
    /// Those that only dead code names do not count, but finding them takes a while.
    pub(super) fn check_samplers(&self) -> Result {
        self.check_samplers_among(|_, _| true)
            .or_else(|_| self.check_samplers_among(LinkedStage::needs_sampler))
    }

    fn check_samplers_among(&self, counts: impl Fn(&LinkedStage, usize) -> bool) -> Result {
        let mut types = [None; limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS];
        for stage in self.stages.iter().flatten() {
            let samplers = stage.sampler_units().zip(&stage.shader.interface().samplers).enumerate();
            for (_, (unit, &sampler)) in samplers.filter(|&(number, _)| counts(stage, number)) {
                let first = *types[unit].get_or_insert(sampler);
                ensure!(
                    first.target == sampler.target,
                    INVALID_OPERATION,
                    "texture unit {unit} is used by samplers of both type {} and type {}",
                    sampler_name(first),
                    sampler_name(sampler)
                );
            }
        }
        Ok(())
    }
}

fn sampler_name(sampler: SamplerType) -> impl std::fmt::Display {
    gl::name(DataType { component: Component::Sampler(sampler), columns: 1, rows: 1 }.gl_enum())
}

/// The built-in state that a stage reads, and the words that show it.
fn built_ins(uniforms: &[Uniform], stage: Stage) -> Vec<(BuiltInUniform, Range<usize>)> {
    let mut found = Vec::new();
    for Uniform { resource, offsets, .. } in uniforms.iter().filter(|uniform| uniform.location.is_none()) {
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
    /// A stage that is linked alone, and meets the others through the built-in varyings. The error is a log.
    pub(crate) fn from_source(stage: Stage, source: &str) -> Result<Arc<LinkedStage>, String> {
        let caps = Caps::complete(Api::Compat);
        let compiled = glsl::compile(stage, source.as_bytes(), &caps);
        let module = compiled.module.ok_or(compiled.log)?;
        let program = link::link(&[module], &LinkOptions { caps: &caps, bindings: &Bindings::default() })?;
        Executable::new(0, program).stages[stage].take().ok_or_else(String::new)
    }

    fn new(
        stage: StageProgram,
        built_ins: Vec<(BuiltInUniform, Range<usize>)>,
        block_bindings: Arc<[AtomicU8]>,
        storage_bindings: Arc<[AtomicU8]>,
    ) -> Self {
        let words = Some(stage.uniform_words).filter(|words| !words.is_empty());
        Self {
            shader: stage.shader,
            values: words
                .map(|words| Mutex::new(UniformStorage { words: words.into(), serials: Serials::default() })),
            built_ins,
            sampler_units: stage.sampler_units.into_iter().map(|unit| AtomicU8::new(unit as u8)).collect(),
            image_units: stage.image_units.into_iter().map(|unit| AtomicU8::new(unit as u8)).collect(),
            buffers: stage.buffers,
            storage_bindings,
            needed: OnceLock::new(),
            blocks: stage.blocks,
            block_bindings,
        }
    }

    fn needs_sampler(&self, number: usize) -> bool {
        let needed = self.needed.get_or_init(|| {
            let _mode = FloatMode::standard();
            Standalone::new(&*self.shader).needed().collect()
        });
        needed.contains(&Source::Sampler(number))
    }

    /// The texture unit of each of the shader's samplers.
    pub fn sampler_units(&self) -> impl Iterator<Item = usize> {
        self.sampler_units.iter().map(|unit| unit.load(Relaxed).into())
    }

    /// The image unit of each of the shader's images.
    pub fn image_units(&self) -> impl Iterator<Item = usize> {
        self.image_units.iter().map(|unit| unit.load(Relaxed).into())
    }

    /// The binding point of each of the shader's buffers.
    pub fn buffer_bindings(&self) -> impl Iterator<Item = BufferBinding> {
        self.buffers.iter().map(|&buffer| match buffer {
            StageBuffer::Block(block) => {
                BufferBinding::Storage(self.storage_bindings[block].load(Relaxed).into())
            }
            StageBuffer::Counters { binding } => BufferBinding::Counters(binding as usize),
        })
    }

    /// The binding point of each of the shader's uniform blocks.
    pub fn block_bindings(&self) -> impl Iterator<Item = usize> {
        self.blocks.iter().map(|&block| self.block_bindings[block].load(Relaxed).into())
    }

    #[inline]
    pub(super) fn store(&self, offset: usize, words: &[u32]) {
        if let Some(values) = &self.values {
            values.lock().store(offset, words);
        }
    }

    /// The uniform words as they were last set.
    pub(super) fn words(&self) -> Option<Arc<[u32]>> {
        Some(self.values.as_ref()?.lock().words.clone())
    }

    /// The stage's uniform words, with the built-in ones showing this context's state.
    #[inline]
    pub fn uniforms(&self, context: &impl BuiltInState) -> Option<Arc<[u32]>> {
        let mut values = self.values.as_ref()?.lock();
        if !self.built_ins.is_empty() {
            self.update_built_ins(context, &mut values);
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
        for (state, range) in &self.built_ins {
            if before.context != now.context || before.groups[state.group()] != now.groups[state.group()] {
                let words = &mut [0; 16][..range.len()];
                context.write(state, words);
                values.store(range.start, words);
            }
        }
    }
}
