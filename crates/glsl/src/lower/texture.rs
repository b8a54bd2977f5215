//! Texture functions.

use vertigl_ir::shader::{Lod, SampleKind, SamplerType, TextureOp, TextureTarget};
use vertigl_ir::{Builder, Int};

use super::{Home, Lowering};
use crate::builtin::textures::axes;
use crate::hir::{ExpressionId, TextureAccess, TextureCall};
use crate::operations::Words;
use crate::types::Type;

/// Where a gather's four texels lie from the lower left one around its point. `given` is the words of
/// an offset that moves them all, or of an offset for each.
fn gathered_texels<'b>(given: Option<&[Int<'b>]>, zero: Int<'b>) -> [[Int<'b>; 2]; 4] {
    const FOOTPRINT: [[i32; 2]; 4] = [[0, 1], [1, 1], [1, 0], [0, 0]];
    match given.unwrap_or(&[zero; 2]) {
        &[x, y] => FOOTPRINT.map(|[right, up]| [x + right, y + up]),
        each => std::array::from_fn(|texel| [each[2 * texel], each[2 * texel + 1]]),
    }
}

/// Sorts the arguments after the sampler into an instruction.
fn instruction<'b>(
    b: &'b Builder,
    call: TextureCall,
    sampler: SamplerType,
    arguments: &[Words<'b>],
    result: &Type,
) -> TextureOp<'b> {
    let zero = b.int(0);
    let mut arguments = arguments.iter().map(|words| &words[..]);
    let padded = |words: Option<&[Int<'b>]>| -> [Int<'b>; 3] {
        std::array::from_fn(|at| words.and_then(|words| words.get(at).copied()).unwrap_or(zero))
    };
    let point = |words: Option<&[Int<'b>]>| {
        std::array::from_fn(|at| words.and_then(|words| words.get(at).copied()).unwrap_or(zero).as_float())
    };
    match call.access {
        TextureAccess::Size => return TextureOp::Size { level: padded(arguments.next())[0] },
        TextureAccess::QueryLevels => return TextureOp::Levels,
        TextureAccess::QuerySamples => return TextureOp::Samples,
        TextureAccess::QueryLod => {
            return TextureOp::QueryLod { coordinates: point(arguments.next()) };
        }
        TextureAccess::Gather | TextureAccess::GatherEach => {
            let coordinates = point(arguments.next());
            let reference =
                (sampler.kind == SampleKind::Shadow).then(|| padded(arguments.next())[0].as_float());
            let offsets = gathered_texels(if call.has_offset { arguments.next() } else { None }, zero);
            let component = padded(arguments.next())[0].constant().unwrap_or(0) as usize;
            return TextureOp::Gather { coordinates, reference, offsets, component };
        }
        _ => {}
    }
    let given = arguments.next().unwrap_or_default();
    if call.access == TextureAccess::Fetch {
        let offset = padded(if call.has_offset { arguments.next_back() } else { None });
        let coordinates = std::array::from_fn(|at| padded(Some(given))[at] + offset[at]);
        return TextureOp::Fetch { coordinates, level: padded(arguments.next())[0] };
    }
    // With four coordinates, the reference is an argument of its own.
    let own_reference = (sampler.kind == SampleKind::Shadow && sampler.target == TextureTarget::CubeArray)
        .then(|| padded(arguments.next())[0].as_float());
    let mut floats = || padded(arguments.next()).map(Int::as_float);
    let explicit = match call.access {
        TextureAccess::Lod => Some(Lod::Explicit(floats()[0])),
        TextureAccess::Gradients => Some(Lod::Gradients { dx: floats(), dy: floats() }),
        _ => None,
    };
    let offset = padded(if call.has_offset { arguments.next() } else { None })
        .map(|word| word.constant().unwrap_or(0));
    let lod =
        explicit.or(arguments.next().map(|bias| Lod::Bias(bias[0].as_float()))).unwrap_or(Lod::Implicit);
    let scale = call.projects.then(|| 1.0 / given[given.len() - 1].as_float());
    let projected = |at: usize| scale.map_or(given[at].as_float(), |scale| given[at].as_float() * scale);
    let (axes, has_layer) = axes(sampler.target);
    let count = usize::from(axes) + usize::from(has_layer);
    let coordinates = std::array::from_fn(|at| if at < count { projected(at) } else { zero.as_float() });
    let reference =
        own_reference.or_else(|| (sampler.kind == SampleKind::Shadow).then(|| projected(count.max(2))));
    TextureOp::Sample { coordinates, lod, reference, offset, is_scalar: *result == Type::FLOAT }
}

impl<'b> Lowering<'_, 'b> {
    #[inline(never)]
    pub(super) fn texture(
        &mut self,
        call: TextureCall,
        arguments: &[ExpressionId],
        result: &Type,
    ) -> Words<'b> {
        let mut values = Vec::with_capacity(arguments.len());
        for &id in arguments {
            values.push(self.value(id));
        }
        let &Type::Sampler(sampler) = self.ty(arguments[0]) else { return Words::new() };
        self.sample(call, sampler, &values, result).into_iter().take(result.words()).collect()
    }

    #[inline(never)]
    fn sample(
        &mut self,
        call: TextureCall,
        sampler: SamplerType,
        values: &[Words<'b>],
        result: &Type,
    ) -> [Int<'b>; 4] {
        let (b, number) = (self.b, values[0][0] - 1);
        let op = instruction(b, call, sampler, &values[1..], result);
        match number.constant() {
            Some(..0) => return [b.int(0); 4],
            Some(number) => return self.environment.texture(number as usize, op),
            None => {}
        }
        // An array of samplers with an index from a loop or a uniform: try each that it could be.
        let texel = [0; 4].map(|word| b.var(b.int(word)));
        for candidate in self.samplers_of_type(sampler) {
            let lanes = number.eq(candidate as u32);
            b.when((lanes & self.live()).any(), || {
                let words = self.environment.texture(candidate, op);
                texel
                    .iter()
                    .zip(words)
                    .for_each(|(variable, word)| variable.set(lanes.select(word, variable.get())));
            });
        }
        texel.map(|variable| variable.get())
    }

    fn samplers_of_type(&self, wanted: SamplerType) -> Vec<usize> {
        let mut numbers = Vec::new();
        if !self.afford(self.code.globals.len()) {
            return numbers;
        }
        for global in &self.code.globals {
            let Home::Uniform { sampler: mut number, .. } = global.home else { continue };
            if !global.ty.contains_opaque() {
                continue;
            }
            global.ty.for_each_leaf(&mut |leaf| {
                numbers.extend((*leaf == Type::Sampler(wanted)).then_some(number));
                number += leaf.handles();
            });
        }
        numbers
    }
}
