//! Texture functions.

use vertigl_ir::shader::{Environment, Lod, SampleKind, SamplerType, TextureOp, TextureTarget};
use vertigl_ir::{Builder, Int, Mask};

use super::Lowering;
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
        let ty = self.ty(arguments[0]);
        let &Type::Sampler(sampler) = ty else { return Words::new() };
        let op = instruction(self.b, call, sampler, &values[1..], result);
        let texel =
            self.with_handle(ty, values[0][0], |environment, number, _| environment.texture(number, op));
        texel.into_iter().take(result.words()).collect()
    }

    /// Runs `access` with the number of the sampler or image that `value` names, and the lanes that it is for.
    #[inline(never)]
    pub(super) fn with_handle(
        &mut self,
        ty: &Type,
        value: Int<'b>,
        access: impl Fn(&mut dyn Environment<'b>, usize, Mask<'b>) -> [Int<'b>; 4],
    ) -> [Int<'b>; 4] {
        let (b, handles, live, index) = (self.b, &self.code.handles, self.live(), value - 1);
        if let Some(index) = index.constant() {
            let handle = handles.get(index as usize);
            return handle.map_or([b.int(0); 4], |handle| access(self.environment, handle.number, live));
        }
        if !self.afford(handles.len()) {
            return [b.int(0); 4];
        }
        // An array with an index from a loop or a uniform: try each element that it could be.
        let result = [0; 4].map(|word| b.var(b.int(word)));
        for (handle, candidate) in handles.iter().zip(0u32..).filter(|(handle, _)| handle.ty == *ty) {
            let lanes = index.eq(candidate);
            b.when((lanes & live).any(), || {
                for (variable, word) in
                    result.iter().zip(access(self.environment, handle.number, lanes & live))
                {
                    variable.set(lanes.select(word, variable.get()));
                }
            });
        }
        result.map(|variable| variable.get())
    }
}
