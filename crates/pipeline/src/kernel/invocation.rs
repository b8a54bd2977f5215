//! Runs a shader inside a kernel, and gives it what is the same in every stage.

use rustc_hash::FxHashMap;
use vertigl_ir::shader::{
    Address, Atomic, Environment, ImageOp, InterpolateAt, Output, Shader, SystemValue, TextureOp, Varying,
};
use vertigl_ir::{Builder, Int, Mask, Ptr, Scalar};

use super::{field, follow};
use crate::kernel::sample;
use crate::layout::{Bindings, STOPPED_LOOP_ALLOWANCE, UniformBlock};

pub type Outputs<'b> = FxHashMap<Output, Int<'b>>;

/// What differs between stages. The compiler never lets a shader ask for what its stage lacks.
pub trait StageIo<'b> {
    const HAS_DERIVATIVES: bool = false;

    fn attribute(&mut self, _slot: usize, _word: usize) -> Option<Int<'b>> {
        None
    }

    fn input(&mut self, _vertex: usize, _varying: Varying) -> Option<Int<'b>> {
        None
    }

    fn patch_input(&mut self, _vertex: Int<'b>, _varying: Varying) -> Option<Int<'b>> {
        None
    }

    fn patch_output(&mut self, _vertex: Int<'b>, _varying: Varying) -> Option<Int<'b>> {
        None
    }

    fn set_patch_output(&mut self, _vertex: Int<'b>, _varying: Varying, _value: Int<'b>, _lanes: Mask<'b>) {}

    fn interpolate(&mut self, _varying: Varying, _at: InterpolateAt<'b>) -> Option<Int<'b>> {
        None
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>>;

    /// The lanes that may write memory: not spare ones, helpers, or those that have discarded. `None` is all.
    fn live_lanes(&mut self) -> Option<Mask<'b>> {
        None
    }

    fn barrier(&mut self) {}

    fn discard(&mut self, _lanes: Mask<'b>) {}

    fn emit_vertex(&mut self, _stream: usize, _outputs: &Outputs<'b>, _lanes: Mask<'b>) {}

    fn end_primitive(&mut self, _stream: usize, _lanes: Mask<'b>) {}
}

pub fn invoke<'b>(
    b: &'b Builder,
    shader: &dyn Shader,
    samplers: &[sample::Key],
    io: &mut impl StageIo<'b>,
) -> Outputs<'b> {
    let mut invocation =
        Invocation { b, bindings: b.parameter(0).constant(), samplers, io, outputs: Outputs::default() };
    shader.emit(b, &mut invocation);
    invocation.outputs
}

struct Invocation<'a, 'b, Io> {
    b: &'b Builder,
    bindings: Ptr<'b>,
    samplers: &'a [sample::Key],
    io: &'a mut Io,
    outputs: Outputs<'b>,
}

impl<'b, Io: StageIo<'b>> Environment<'b> for Invocation<'_, 'b, Io> {
    /// Spare lanes repeat a vertex or help with derivatives, so every lane runs, and needs no mask.
    fn active(&mut self) -> Mask<'b> {
        self.b.mask(true)
    }

    fn attribute(&mut self, slot: usize, word: usize, double: bool) -> Int<'b> {
        self.io.attribute(slot, word).unwrap_or_else(|| match (word, double) {
            (3, false) => self.b.float(1.0).bits(),
            (7, true) => self.b.uint((1f64.to_bits() >> 32) as u32),
            _ => self.b.int(0),
        })
    }

    fn input(&mut self, vertex: usize, varying: Varying) -> Int<'b> {
        self.io.input(vertex, varying).unwrap_or_else(|| self.b.uint(crate::layout::default_word(varying)))
    }

    fn patch_input(&mut self, vertex: Int<'b>, varying: Varying) -> Int<'b> {
        self.io
            .patch_input(vertex, varying)
            .unwrap_or_else(|| self.b.uint(crate::layout::default_word(varying)))
    }

    fn patch_output(&mut self, vertex: Int<'b>, varying: Varying) -> Int<'b> {
        self.io.patch_output(vertex, varying).unwrap_or_else(|| self.b.int(0))
    }

    fn set_patch_output(&mut self, vertex: Int<'b>, varying: Varying, value: Int<'b>, lanes: Mask<'b>) {
        self.io.set_patch_output(vertex, varying, value, lanes);
    }

    fn interpolate(&mut self, varying: Varying, at: InterpolateAt<'b>) -> Int<'b> {
        self.io.interpolate(varying, at).unwrap_or_else(|| self.b.uint(crate::layout::default_word(varying)))
    }

    fn system_value(&mut self, value: SystemValue) -> Int<'b> {
        self.io.system_value(value).unwrap_or_else(|| self.b.int(0))
    }

    fn uniforms(&mut self) -> Ptr<'b> {
        follow(field!(self.bindings, Bindings, uniforms))
    }

    fn block_word(&mut self, block: usize, start: Int<'b>, offset: u32) -> Int<'b> {
        let block = follow(field!(self.bindings, Bindings, blocks)) + block * size_of::<UniformBlock>();
        let inside = |at: Int<'b>| at.lt_unsigned(field!(block, UniformBlock, limit).broadcast(0)).bits();
        // The words of a vector share their loads. What a row reads past the limit is padding.
        let row = start + (offset & !15);
        let words = follow(field!(block, UniformBlock, start)).gather4(row & inside(row));
        words[offset as usize % 16 / 4] & inside(start + offset)
    }

    fn texture(&mut self, sampler: usize, op: TextureOp<'b>) -> [Int<'b>; 4] {
        let descriptor =
            follow(field!(self.bindings, Bindings, textures)) + sampler * size_of::<sample::Descriptor>();
        sample::emit(self.b, &self.samplers[sampler], descriptor, op, Io::HAS_DERIVATIVES)
    }

    fn load(&mut self, _address: Address<'b>, _words: usize) -> [Int<'b>; 4] {
        unreachable!("no stage has buffers")
    }

    fn store(&mut self, _address: Address<'b>, _words: &[Int<'b>], _lanes: Mask<'b>) {
        unreachable!("no stage has buffers")
    }

    fn atomic(&mut self, _address: Address<'b>, _atomic: Atomic<'b>, _lanes: Mask<'b>) -> Int<'b> {
        unreachable!("no stage has buffers")
    }

    fn buffer_bytes(&mut self, _buffer: usize) -> Int<'b> {
        unreachable!("no stage has buffers")
    }

    fn image(&mut self, _image: usize, _op: ImageOp<'b>, _lanes: Mask<'b>) -> [Int<'b>; 4] {
        let _ = self.io.live_lanes();
        unreachable!("no stage has images")
    }

    fn barrier(&mut self) {
        self.io.barrier();
    }

    fn memory_barrier(&mut self) {}

    fn output(&mut self, output: Output, value: Int<'b>) {
        self.outputs.insert(output, value);
    }

    fn discard(&mut self, lanes: Mask<'b>) {
        self.io.discard(lanes);
    }

    fn emit_vertex(&mut self, stream: usize, lanes: Mask<'b>) {
        self.io.emit_vertex(stream, &std::mem::take(&mut self.outputs), lanes);
    }

    fn end_primitive(&mut self, stream: usize, lanes: Mask<'b>) {
        self.io.end_primitive(stream, lanes);
    }

    fn loop_allowance(&mut self) -> Scalar<'b> {
        field!(self.bindings, Bindings, loop_allowance).load_ptr(0).load_u32(0)
    }

    fn stop(&mut self) {
        let allowance = field!(self.bindings, Bindings, loop_allowance).load_ptr(0);
        allowance.store_u32(0, self.b.scalar(STOPPED_LOOP_ALLOWANCE));
    }
}
