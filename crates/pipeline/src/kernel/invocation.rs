//! Runs a shader inside a kernel, and gives it what is the same in every stage.

use rustc_hash::FxHashMap;
use vertigl_ir::shader::{
    Address, Atomic, Environment, ImageOp, Interface, InterpolateAt, Output, Shader, Space, SystemValue,
    TextureOp, Varying,
};
use vertigl_ir::{Builder, Int, Mask, Ptr, Scalar};

use super::storage::{Kind, Storage};
use super::{field, follow};
use crate::kernel::{UnitKey, image, sample};
use crate::layout::{Bindings, STOPPED_LOOP_ALLOWANCE, StorageBuffer, UniformBlock};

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

    /// The work group's, with padding as a buffer has.
    fn shared_memory(&mut self) -> Option<Ptr<'b>> {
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
    units: &[UnitKey],
    io: &mut impl StageIo<'b>,
) -> Outputs<'b> {
    let mut invocation = Invocation {
        b,
        interface: shader.interface(),
        bindings: b.parameter(0).constant(),
        units,
        io,
        outputs: Outputs::default(),
        zeros: None,
    };
    shader.emit(b, &mut invocation);
    invocation.outputs
}

struct Invocation<'a, 'b, Io> {
    b: &'b Builder,
    interface: &'a Interface,
    bindings: Ptr<'b>,
    units: &'a [UnitKey],
    io: &'a mut Io,
    outputs: Outputs<'b>,
    /// What lies outside every buffer.
    zeros: Option<Ptr<'b>>,
}

impl<'b, Io: StageIo<'b>> Invocation<'_, 'b, Io> {
    /// Those of `lanes` that may write memory.
    fn live(&mut self, lanes: Mask<'b>) -> Mask<'b> {
        self.io.live_lanes().map_or(lanes, |live| lanes & live)
    }

    fn storage(&mut self, space: Space) -> Storage<'b> {
        let b = self.b;
        let Space::Buffer(index) = space else {
            let (start, compute) = self
                .io
                .shared_memory()
                .zip(self.interface.compute)
                .expect("only compute shaders share memory");
            return Storage { start, bytes: b.scalar(compute.shared_bytes), kind: Kind::Shared };
        };
        let buffer = follow(field!(self.bindings, Bindings, buffers)) + index * size_of::<StorageBuffer>();
        let zeros = *self.zeros.get_or_insert_with(|| b.table(&[0; 4]));
        Storage {
            start: field!(buffer, StorageBuffer, start).load_ptr(0),
            bytes: field!(buffer, StorageBuffer, bytes).load_u32(0),
            // Any buffer or image that it writes may be this one too.
            kind: Kind::Buffer { zeros, is_constant: !self.interface.effects.writes_memory },
        }
    }
}

impl<'b, Io: StageIo<'b>> Environment<'b> for Invocation<'_, 'b, Io> {
    /// Spare lanes repeat a vertex or help with derivatives, so every lane runs, and needs no mask. But their
    /// stores and atomics do nothing, so a loop that counts on those would never end in them.
    fn active(&mut self) -> Mask<'b> {
        let (all, Interface { effects, samplers, .. }) = (self.b.mask(true), self.interface);
        let needs_helpers = Io::HAS_DERIVATIVES && (effects.uses_derivatives || !samplers.is_empty());
        if effects.loops && effects.writes_memory && !needs_helpers { self.live(all) } else { all }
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
        let UnitKey::Sampler(key) = &self.units[sampler] else { unreachable!("samplers come first") };
        sample::emit(self.b, key, descriptor, op, Io::HAS_DERIVATIVES)
    }

    fn load(&mut self, address: Address<'b>, words: usize) -> [Int<'b>; 4] {
        self.storage(address.space).load(address.start + address.offset, words)
    }

    fn store(&mut self, address: Address<'b>, words: &[Int<'b>], lanes: Mask<'b>) {
        let lanes = self.live(lanes);
        self.storage(address.space).store(address.start + address.offset, words, lanes);
    }

    fn atomic(&mut self, address: Address<'b>, atomic: Atomic<'b>, lanes: Mask<'b>) -> Int<'b> {
        let lanes = self.live(lanes);
        self.storage(address.space).atomic(address.start + address.offset, atomic, lanes)
    }

    fn buffer_bytes(&mut self, buffer: usize) -> Int<'b> {
        self.storage(Space::Buffer(buffer)).bytes.splat()
    }

    fn image(&mut self, index: usize, op: ImageOp<'b>, lanes: Mask<'b>) -> [Int<'b>; 4] {
        let descriptor =
            follow(field!(self.bindings, Bindings, images)) + index * size_of::<image::Descriptor>();
        let UnitKey::Image(key) = &self.units[self.interface.samplers.len() + index] else {
            unreachable!("images come last")
        };
        let lanes = self.live(lanes);
        image::emit(self.b, key, descriptor, op, lanes)
    }

    fn barrier(&mut self) {
        self.io.barrier();
    }

    fn memory_barrier(&mut self) {
        if self.interface.effects.writes_memory {
            self.b.fence();
        }
    }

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
