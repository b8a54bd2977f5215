//! The contract between a shader and the pipeline stage that runs it.
//!
//! A [`Shader`] writes itself into a kernel that the pipeline is building, and reaches everything
//! outside itself through an [`Environment`]. Data crosses as 32-bit words: a float as its bits, a
//! boolean as 0 or 1 in memory, a double as its low word and then its high word.

mod interface;
mod io;
mod memory;
mod stage;
mod texture;

pub use self::interface::*;
pub use self::io::*;
pub use self::memory::*;
pub use self::stage::{PerStage, Stage};
pub use self::texture::*;
use crate::{Builder, Int, Mask, Ptr, Scalar};

/// One linked shader stage.
pub trait Shader: Send + Sync {
    fn interface(&self) -> &Interface;

    /// Emits one invocation for each lane. Unused results cost nothing: dead code is removed later.
    fn emit<'b>(&self, b: &'b Builder, environment: &mut dyn Environment<'b>);
}

/// Which of a shader's functions are copied to where they are called. The others become routines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    /// All, unless the code would grow far beyond its source.
    #[default]
    Balanced,
    /// All, if the compiler's limits allow. Dead code is then found across functions too.
    Most,
    /// None, to test calls on small shaders.
    Least,
}

/// The world outside a shader. A stage is only asked for what its shaders can name.
///
/// Call `attribute`, `input` and `system_value` outside control flow. The same holds for `output`,
/// except in a geometry shader, which sets every output just before each `emit_vertex`. The other
/// methods may also be called while a routine is recorded, so what they change must be a `Var` or in memory.
///
/// Memory is safe for any operands: an access that is not all inside its buffer or image reads 0, and writes
/// nothing. Of the `lanes` that ask to write, the stage leaves out those that are spare, helpers or discarded.
pub trait Environment<'b> {
    fn inlining(&self) -> Inlining {
        Inlining::default()
    }

    /// The lanes that hold an invocation, helper fragments included.
    fn active(&mut self) -> Mask<'b>;

    /// Word 0 to 3 of an attribute, or 0 to 7 if the shader declares it as doubles.
    fn attribute(&mut self, slot: usize, word: usize, double: bool) -> Int<'b>;

    /// `vertex` is 0 in a fragment shader.
    fn input(&mut self, vertex: usize, varying: Varying) -> Int<'b>;

    /// An input of a tessellation shader. `vertex` may be any number, and is ignored for a varying of the patch.
    fn patch_input(&mut self, vertex: Int<'b>, varying: Varying) -> Int<'b>;

    /// An output of a tessellation control shader, as any invocation of the patch has left it.
    fn patch_output(&mut self, vertex: Int<'b>, varying: Varying) -> Int<'b>;

    /// A tessellation control shader writes its outputs this way alone.
    fn set_patch_output(&mut self, vertex: Int<'b>, varying: Varying, value: Int<'b>, lanes: Mask<'b>);

    /// One of a fragment shader's [`Interface::inputs`], somewhere else in the pixel.
    fn interpolate(&mut self, varying: Varying, at: InterpolateAt<'b>) -> Int<'b>;

    fn system_value(&mut self, value: SystemValue) -> Int<'b>;

    /// The stage's [`Interface::uniform_words`] words, constant while the kernel runs.
    fn uniforms(&mut self) -> Ptr<'b>;

    /// The word `offset` bytes past `start` in one of the stage's uniform blocks; 0 outside the bound range.
    fn block_word(&mut self, block: usize, start: Int<'b>, offset: u32) -> Int<'b>;

    /// Safe for any operands in any lane. A shadow comparison's result is swizzled like a depth.
    fn texture(&mut self, sampler: usize, op: TextureOp<'b>) -> [Int<'b>; 4];

    /// One to four consecutive words. The rest of the result means nothing.
    fn load(&mut self, address: Address<'b>, words: usize) -> [Int<'b>; 4];

    /// One to four consecutive words.
    fn store(&mut self, address: Address<'b>, words: &[Int<'b>], lanes: Mask<'b>);

    fn atomic(&mut self, address: Address<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b>;

    /// The size of the range that is bound to one of [`Interface::buffers`].
    fn buffer_bytes(&mut self, buffer: usize) -> Int<'b>;

    fn image(&mut self, image: usize, op: ImageOp<'b>, lanes: Mask<'b>) -> [Int<'b>; 4];

    /// Waits for the rest of the work group or patch. Never called in a routine.
    fn barrier(&mut self);

    /// Other threads see the accesses before it ahead of those after it.
    fn memory_barrier(&mut self);

    fn output(&mut self, output: Output, value: Int<'b>);

    fn discard(&mut self, lanes: Mask<'b>);

    fn emit_vertex(&mut self, stream: usize, lanes: Mask<'b>);

    fn end_primitive(&mut self, stream: usize, lanes: Mask<'b>);

    /// How many iterations of loops and calls of routines one invocation may take together.
    fn loop_allowance(&mut self) -> Scalar<'b>;

    /// Reports, from inside a branch, that the allowance ran out.
    fn stop(&mut self);
}
