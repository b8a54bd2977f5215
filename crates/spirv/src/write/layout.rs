//! The explicit layout of a uniform or storage block.
//!
//! It need follow neither std140 nor std430. Parts must only lie on whole words and apart from each other.

use spirv::Decoration;
use vertigl_glsl::lower::BlockLayout;

use crate::Result;
use crate::read::{Decorated, Module, Shape, TypeInfo};

/// Far above any block that links, and low enough for offsets to add up in 32 bits.
const MOST_BYTES: u64 = 1 << 31;

/// With the least size of its buffer, where an array of unknown length has one element.
pub fn of_block(module: &Module, block: &TypeInfo) -> Result<(BlockLayout, u32)> {
    let (layout, bytes) = lay_out(module, block, &Decorated::default())?;
    Ok((layout, bytes.next_multiple_of(16) as u32))
}

/// The layout, and where its last byte ends. `member` decorates the member that it is or lies in.
fn lay_out(module: &Module, ty: &TypeInfo, member: &Decorated) -> Result<(BlockLayout, u64)> {
    let (layout, bytes) = match &ty.shape {
        Shape::Scalar(_) | Shape::Vector(..) => (BlockLayout::Vector, 4 * ty.numeric()?.words() as u64),
        Shape::Matrix(..) => {
            let (basic, row_major) = (ty.numeric()?, member.has(Decoration::RowMajor));
            let vectors = if row_major { basic.rows } else { basic.columns };
            let vector_bytes = 4 * basic.words() as u64 / u64::from(vectors);
            let stride = distance(ty, member, Decoration::MatrixStride, vector_bytes)?;
            (
                BlockLayout::Matrix { stride, row_major },
                u64::from(stride) * u64::from(vectors - 1) + vector_bytes,
            )
        }
        Shape::Array(element, length) => {
            let (element, element_bytes) = lay_out(module, element, member)?;
            let stride = distance(ty, module.decorations.of(ty.id), Decoration::ArrayStride, element_bytes)?;
            let bytes = u64::from(stride) * u64::from(length.saturating_sub(1)) + element_bytes;
            (BlockLayout::Array { stride, element: Box::new(element) }, bytes)
        }
        Shape::Struct(_) => lay_out_members(module, ty)?,
        _ => invalid!("a block holds the type %{}, which has no layout", ty.id),
    };
    if bytes > MOST_BYTES {
        invalid!("the type %{} takes over {MOST_BYTES} bytes", ty.id);
    }
    Ok((layout, bytes))
}

fn lay_out_members(module: &Module, ty: &TypeInfo) -> Result<(BlockLayout, u64)> {
    let (mut fields, mut ranges) = (Vec::new(), Vec::new());
    for (index, member) in ty.members().iter().enumerate() {
        let decorated = module.decorations.of_member(ty.id, index);
        let offset = distance(ty, decorated, Decoration::Offset, 0)?;
        let (layout, bytes) = lay_out(module, member, decorated)?;
        fields.push((offset, layout));
        ranges.push((u64::from(offset), u64::from(offset) + bytes));
    }
    ranges.sort_unstable();
    if ranges.windows(2).any(|pair| pair[0].1 > pair[1].0) {
        invalid!("members of the structure %{} overlap", ty.id);
    }
    Ok((BlockLayout::Struct(fields), ranges.last().map_or(0, |last| last.1)))
}

fn distance(ty: &TypeInfo, decorated: &Decorated, decoration: Decoration, least: u64) -> Result<u32> {
    match decorated.get(decoration) {
        Some(bytes) if bytes.is_multiple_of(4) && u64::from(bytes) >= least => Ok(bytes),
        Some(bytes) => {
            invalid!("the {decoration:?} {bytes} of %{} is no multiple of 4 from {least} on", ty.id)
        }
        None => invalid!("the type %{} is in a block, and lacks its {decoration:?}", ty.id),
    }
}
