//! Where an output goes: its vertex stream, and its place in a transform feedback buffer.

use vertigl_caps::limits;
use vertigl_ir::shader::Stage;

use super::stage::record_once;
use super::{Checker, Layout, Layouts, Written};
use crate::diagnostic::{Result, ensure};
use crate::hir::{Qualifiers, Storage};
use crate::types::{Kind, Type};

const CAPTURE: [Layout; 3] = [Layout::XfbBuffer, Layout::XfbOffset, Layout::XfbStride];

fn captured_alignment(ty: &Type) -> u32 {
    if ty.contains_kind(Kind::Double) { 8 } else { 4 }
}

/// It stops growing far past any limit.
fn captured_bytes(ty: &Type) -> u32 {
    let bytes = match ty {
        Type::Array(element, length) => captured_bytes(element).saturating_mul(*length),
        Type::Struct(structure) => {
            let types = structure.fields.iter().map(|field| &field.ty);
            let end =
                types.fold(0, |end: u32, ty| captured_end(end.next_multiple_of(captured_alignment(ty)), ty));
            end.next_multiple_of(captured_alignment(ty))
        }
        _ => ty.words() as u32 * 4,
    };
    bytes.min(1 << 30)
}

fn captured_end(offset: u32, ty: &Type) -> u32 {
    offset.saturating_add(captured_bytes(ty)).min(1 << 30)
}

impl Checker<'_> {
    /// Those of this file's layouts that a variable, a block or a member may have.
    pub(super) fn output_layouts(&self, storage: Storage) -> Layouts {
        let passes_on = storage == Storage::Out && self.is_varying(storage);
        (Layouts::NONE.with_if(passes_on, &CAPTURE))
            .with_if(passes_on && self.module.stage == Stage::Geometry, &[Layout::Stream])
    }

    /// The stream and the buffer of an output or of a new default. Records any stride.
    pub(super) fn destination(&mut self, written: &Written<'_>) -> Result<(u8, u8)> {
        let stream = written.stream.unwrap_or(self.defaults.stream.into());
        let limit = limits::MAX_VERTEX_STREAMS;
        ensure!((stream as usize) < limit, self.position, "a stream must be below {limit}");
        let buffer = written.xfb_buffer.unwrap_or(self.defaults.xfb_buffer.into());
        let limit = limits::MAX_TRANSFORM_FEEDBACK_BUFFERS;
        ensure!((buffer as usize) < limit, self.position, "xfb_buffer must be below {limit}");
        let layout = &mut self.module.layout;
        layout.declares_capture |= CAPTURE.iter().any(|&capture| written.layouts.contains(capture));
        record_once(&mut layout.xfb_strides[buffer as usize], written.xfb_stride, self.position)?;
        Ok((stream as u8, buffer as u8))
    }

    /// Completes the qualifiers of an output or a block of outputs.
    pub(super) fn place_output(
        &mut self,
        written: &Written<'_>,
        qualifiers: &mut Qualifiers,
        ty: &Type,
    ) -> Result {
        (qualifiers.stream, qualifiers.xfb_buffer) = self.destination(written)?;
        self.check_captured(qualifiers.xfb_offset, ty)
    }

    /// The same for a member. If its block has an offset, `next` is where the member before it ends.
    pub(super) fn place_member(
        &mut self,
        block: &Qualifiers,
        written: &Written<'_>,
        qualifiers: &mut Qualifiers,
        ty: &Type,
        next: &mut Option<u32>,
    ) -> Result {
        let inherited = Written {
            stream: written.stream.or(Some(block.stream.into())),
            xfb_buffer: written.xfb_buffer.or(Some(block.xfb_buffer.into())),
            ..*written
        };
        qualifiers.xfb_offset =
            qualifiers.xfb_offset.or(next.map(|next| next.next_multiple_of(captured_alignment(ty))));
        self.place_output(&inherited, qualifiers, ty)?;
        ensure!(qualifiers.stream == block.stream, self.position, "a member's stream must be its block's");
        let agrees = qualifiers.xfb_buffer == block.xfb_buffer;
        ensure!(agrees, self.position, "a member's xfb_buffer must be its block's");
        *next = next.and(qualifiers.xfb_offset).map(|offset| captured_end(offset, ty));
        Ok(())
    }

    fn check_captured(&self, offset: Option<u32>, ty: &Type) -> Result {
        let Some(offset) = offset else { return Ok(()) };
        let alignment = captured_alignment(ty);
        ensure!(offset % alignment == 0, self.position, "this xfb_offset must be a multiple of {alignment}");
        let is_sized = !ty.is_unsized() || self.module.stage == Stage::TessControl;
        ensure!(is_sized, self.position, "an array needs a size to be captured");
        Ok(())
    }
}
