//! The second loop: the shader, from one buffer to the next.

use vertigl_ir::shader::{Output, SystemValue, Varying};
use vertigl_ir::{Builder, Int, Mask, Scalar, Var};

use super::Recipe;
use super::prepare::{Prepared, Request};
use super::strip_buffer::{Buffered, StripBuffer};
use crate::kernel::invocation::{StageIo, invoke};

pub struct Shaded<'b> {
    pub outputs: Vec<(Output, Buffered<'b>)>,
    pub discarded: Buffered<'b>,
}

struct FragmentIo<'b> {
    inputs: Vec<(Request, Int<'b>)>,
    discarded: Var<'b, Mask<'b>>,
}

pub fn shade<'b>(b: &'b Builder, recipe: &Recipe, prepared: &Prepared<'b>, block: Scalar<'b>) -> Shaded<'b> {
    let inputs = prepared.inputs.iter().map(|&(request, word)| (request, word.get(block))).collect();
    let mut io = FragmentIo { inputs, discarded: b.var(b.mask(false)) };
    let outputs = recipe.shader.map(|shader| invoke(b, shader, &recipe.key.samplers, &mut io));
    let mut outputs =
        Vec::from_iter(outputs.into_iter().flatten().filter(|&(output, _)| recipe.key.uses(output)));
    outputs.sort_by_key(|&(output, _)| output);

    let mut buffer = StripBuffer::new(b, block, outputs.len() + usize::from(recipe.discards));
    // An input that is passed on stays where it is, so a shader that does nothing else costs nothing.
    let mut put = |word: Int<'b>| match io.inputs.iter().position(|&(_, input)| input.is(word)) {
        Some(input) => prepared.inputs[input].1,
        None => buffer.put(word),
    };
    Shaded {
        outputs: outputs.into_iter().map(|(output, word)| (output, put(word))).collect(),
        discarded: put(io.discarded.get().bits()),
    }
}

impl<'b> FragmentIo<'b> {
    fn answer(&self, wanted: Request) -> Option<Int<'b>> {
        self.inputs.iter().find(|(request, _)| *request == wanted).map(|&(_, word)| word)
    }
}

impl<'b> StageIo<'b> for FragmentIo<'b> {
    const HAS_DERIVATIVES: bool = true;

    fn input(&mut self, _vertex: usize, varying: Varying) -> Option<Int<'b>> {
        self.answer(Request::Varying(varying))
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        self.answer(Request::System(value))
    }

    fn discard(&mut self, lanes: Mask<'b>) {
        self.discarded.set(self.discarded.get() | lanes);
    }
}
