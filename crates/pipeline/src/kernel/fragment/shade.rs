//! The second loop: the shader, from one buffer to the next.

use vertigl_ir::shader::{InterpolateAt, Output, SystemValue, Varying};
use vertigl_ir::{Builder, Int, Mask, Scalar, Var};

use super::pixels::Pixels;
use super::prepare::{Prepared, Request};
use super::strip_buffer::{Buffered, StripBuffer};
use super::{Listed, Recipe};
use crate::kernel::invocation::{StageIo, invoke};

pub struct Shaded<'b> {
    pub outputs: Vec<(Output, Buffered<'b>)>,
    pub discarded: Buffered<'b>,
}

struct FragmentIo<'a, 'b> {
    inputs: Vec<(Request, Int<'b>)>,
    /// Only for a shader that interpolates inputs itself.
    pixels: Option<Pixels<'a, 'b>>,
    /// The lanes that are not helpers.
    fragments: Mask<'b>,
    discarded: Var<'b, Mask<'b>>,
}

pub fn shade<'b>(b: &'b Builder, recipe: &Recipe, prepared: &Prepared<'b>, block: Scalar<'b>) -> Shaded<'b> {
    let inputs = prepared.inputs.iter().map(|&(request, word)| (request, word.get(block))).collect();
    // Setting the faces up again costs only what the shader then uses. Buffering them would cost all of it.
    let listed =
        prepared.listed.map(|offsets| Listed::at(b, offsets.map(|offset| offset.address(block).load_u32(0))));
    let faces = listed.map(|listed| recipe.faces(listed.run));
    let pixels = listed.zip(faces.as_ref()).map(|(listed, faces)| Pixels::new(recipe, faces, listed.block));
    let mut io =
        FragmentIo { inputs, pixels, fragments: prepared.fragments(block), discarded: b.var(b.mask(false)) };
    let outputs = recipe.shader.map(|shader| invoke(b, shader, &recipe.key.units, &mut io));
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

impl<'b> FragmentIo<'_, 'b> {
    fn answer(&self, wanted: Request) -> Option<Int<'b>> {
        self.inputs.iter().find(|(request, _)| *request == wanted).map(|&(_, word)| word)
    }
}

impl<'b> StageIo<'b> for FragmentIo<'_, 'b> {
    const HAS_DERIVATIVES: bool = true;

    fn input(&mut self, _vertex: usize, varying: Varying) -> Option<Int<'b>> {
        self.answer(Request::Varying(varying))
    }

    fn interpolate(&mut self, varying: Varying, at: InterpolateAt<'b>) -> Option<Int<'b>> {
        Some(self.pixels.as_ref()?.varying_at(varying, at)?.bits())
    }

    fn system_value(&mut self, value: SystemValue) -> Option<Int<'b>> {
        match value {
            SystemValue::HelperInvocation => Some((!self.fragments).bits()),
            _ => self.answer(Request::System(value)),
        }
    }

    fn live_lanes(&mut self) -> Option<Mask<'b>> {
        Some(self.fragments & !self.discarded.get())
    }

    fn discard(&mut self, lanes: Mask<'b>) {
        self.discarded.set(self.discarded.get() | lanes);
    }
}
