//! Image functions.

use vertigl_ir::Int;
use vertigl_ir::shader::{ImageOp, Texel, TextureTarget};

use super::Lowering;
use super::memory::atomic;
use crate::hir::{ExpressionId, ImageCall};
use crate::operations::Words;
use crate::types::Type;

impl<'b> Lowering<'_, 'b> {
    #[inline(never)]
    pub(super) fn image(&mut self, call: ImageCall, arguments: &[ExpressionId], result: &Type) -> Words<'b> {
        let ty = self.ty(arguments[0]);
        let Type::Image(image) = ty else { return Words::new() };
        let values: Vec<_> = arguments.iter().map(|&id| self.value(id)).collect();
        let zero = self.b.int(0);
        let word = |argument: usize, at: usize| -> Int<'b> {
            values.get(argument).and_then(|words| words.get(at)).copied().unwrap_or(zero)
        };
        let has_samples =
            matches!(image.target, TextureTarget::D2Multisample | TextureTarget::D2MultisampleArray);
        let texel = Texel {
            coordinates: std::array::from_fn(|at| word(1, at)),
            sample: if has_samples { word(2, 0) } else { zero },
        };
        let first_operand = 2 + usize::from(has_samples);
        let op = match call {
            ImageCall::Load => ImageOp::Load(texel),
            ImageCall::Store => ImageOp::Store(texel, std::array::from_fn(|at| word(first_operand, at))),
            ImageCall::Atomic(op) => {
                ImageOp::Atomic(texel, atomic(op, &[word(first_operand, 0), word(values.len() - 1, 0)]))
            }
            ImageCall::Size => ImageOp::Size,
            ImageCall::Samples => ImageOp::Samples,
        };
        let words = self
            .with_handle(ty, word(0, 0), |environment, number, lanes| environment.image(number, op, lanes));
        words.into_iter().take(result.words()).collect()
    }
}
