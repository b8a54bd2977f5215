//! What the linker decides, and lowering follows: which modules make a stage, and where each global
//! lives. Words are in the order that [`crate::types`] describes.

use std::ops::Range;
use std::sync::Arc;

use vertigl_ir::shader::{Output, Stage, SystemValue, Varying};

use rustc_hash::FxHashSet;

use crate::hir::{Body, Function, Module};
use crate::types::Type;

/// A module's index in its stage, and the index in that module of a function that it defines.
pub type Definition = (usize, usize);

/// The code of one stage.
#[derive(Clone, Debug)]
pub struct StageCode {
    pub modules: Vec<LinkedModule>,
    /// Globals that several modules declare are here once.
    pub globals: Vec<LinkedGlobal>,
    pub main: Definition,
    /// Its samplers and images, in the order of their uniforms.
    pub handles: Vec<Handle>,
    /// Which of its buffers hold counters.
    pub counter_buffers: Range<usize>,
}

/// A sampler or an image.
#[derive(Clone, Debug)]
pub struct Handle {
    pub ty: Type,
    /// Its place among the stage's samplers, or among its images.
    pub number: usize,
}

impl Handle {
    /// A counter's handle is not listed: it tells the buffer and the word.
    pub const fn of_counter(buffer: usize, word: usize) -> usize {
        buffer << 16 | word
    }
}

impl StageCode {
    pub(super) fn stage(&self) -> Stage {
        self.modules[self.main.0].module.stage
    }

    pub(super) fn function(&self, (module, function): Definition) -> &Function {
        &self.modules[module].module.functions[function]
    }

    /// A function's code, with the index of its module.
    pub(super) fn body(&self, definition: Definition) -> Option<(usize, &Body)> {
        Some((definition.0, self.function(definition).body.as_ref()?))
    }

    /// The code that runs before `main`, in each module.
    pub(super) fn initializers(&self) -> impl Iterator<Item = (usize, &Body)> {
        self.modules.iter().map(|linked| &linked.module.start).enumerate()
    }

    /// The function that each of a body's calls runs, leaving out dead code.
    pub(super) fn callees(&self, (module, body): (usize, &Body)) -> impl Iterator<Item = Definition> {
        let live = body.calls.iter().filter(|call| !call.is_dead);
        live.filter_map(move |call| self.modules[module].functions[call.function])
    }

    /// Some bodies, and then once each, all that they can call.
    pub(super) fn reachable<'a>(&'a self, mut bodies: Vec<(usize, &'a Body)>) -> Vec<(usize, &'a Body)> {
        let (mut reached, mut next) = (FxHashSet::default(), 0);
        while let Some(&caller) = bodies.get(next) {
            let unseen = self.callees(caller).filter(|&callee| reached.insert(callee));
            bodies.extend(unseen.filter_map(|callee| self.body(callee)));
            next += 1;
        }
        bodies
    }
}

#[derive(Clone, Debug)]
pub struct LinkedModule {
    pub module: Arc<Module>,
    /// For each of the module's globals, its index in [`StageCode::globals`].
    pub globals: Vec<usize>,
    /// For each of the module's functions, where it is defined, if anywhere.
    pub functions: Vec<Option<Definition>>,
}

#[derive(Clone, Debug)]
pub struct LinkedGlobal {
    /// With every array sized. The outer dimension of a uniform may be cut down to the elements
    /// used, unless [`crate::hir::Usage::whole`] is set.
    pub ty: Type,
    pub home: Home,
    /// Code that `main` can reach names it.
    pub active: bool,
    /// Its outer dimension counts vertices.
    pub per_vertex: bool,
}

#[derive(Clone, Debug)]
pub enum Home {
    /// A variable of the invocation that starts as zeros. This also suits any global that is
    /// inactive: lowering takes its samplers for black.
    Private,
    /// Each column of each array element takes one slot, from this one on, doubles too. In each it
    /// begins at the word `component`.
    Attribute { slot: usize, component: usize },
    /// The source of each word; `None` reads 0. Here and below, the words of one vertex.
    Input(Vec<Option<Varying>>),
    /// Where each word goes; `None` drops it.
    Output(Vec<Option<Output>>),
    /// The same in a tessellation control shader, whose invocations share their outputs.
    PatchOutput(Vec<Option<Varying>>),
    /// Of a vector, component 0.
    System(SystemValue),
    /// Its words lie without padding from `word` on, and its handles are numbered from `handle`.
    Uniform { word: usize, handle: usize },
    /// `blocks` has the stage's number for it, or for each element of an array of blocks. `layout`
    /// describes one, and so is a [`BlockLayout::Struct`].
    Block { kind: BlockKind, blocks: Range<usize>, layout: BlockLayout },
    /// At this many bytes into the work group's memory.
    Shared { offset: usize, layout: BlockLayout },
}

impl Home {
    /// That of an output whose words go to these varyings.
    pub fn of_outputs(stage: Stage, varyings: Vec<Option<Varying>>) -> Self {
        match stage {
            Stage::TessControl => Self::PatchOutput(varyings),
            _ => Self::Output(varyings.into_iter().map(|varying| varying.map(Output::Varying)).collect()),
        }
    }

    /// The varying that a word of an output goes to.
    pub fn output(&self, word: usize) -> Option<Varying> {
        match self {
            Self::Output(words) => match (*words.get(word)?)? {
                Output::Varying(varying) => Some(varying),
                _ => None,
            },
            Self::PatchOutput(words) => *words.get(word)?,
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockKind {
    Uniform,
    Storage,
    Shared,
}

/// Where the parts of a value lie in a buffer, in bytes from the value's start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BlockLayout {
    /// A scalar or vector: components are adjacent.
    Vector,
    /// `stride` separates columns, or rows if `row_major`.
    Matrix {
        stride: u32,
        row_major: bool,
    },
    Array {
        stride: u32,
        element: Box<BlockLayout>,
    },
    /// Each field's offset and layout.
    Struct(Vec<(u32, BlockLayout)>),
}
