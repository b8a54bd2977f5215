//! The rules of std140 and std430 (OpenGL 4.6, section 7.6.2.2). std140 also serves for `shared` and `packed`.

use super::Result;
use super::declarations::fields;
use crate::hir::{Member, Packing};
use crate::lower::BlockLayout;
use crate::types::{Field, Kind, Type};

/// The least alignment of arrays, matrices and structures.
fn aggregate_alignment(packing: Packing) -> u64 {
    if packing == Packing::Std430 { 4 } else { 16 }
}

/// A value laid out in a buffer.
pub struct Laid {
    pub layout: BlockLayout,
    /// Stops growing at `u32::MAX`, far beyond any block that links. An unsized array counts one element.
    pub bytes: u64,
    pub alignment: u64,
}

impl Laid {
    pub fn new(ty: &Type, row_major: bool, packing: Packing) -> Self {
        match ty {
            Type::Basic(basic) if basic.is_matrix() => {
                let (vectors, length) =
                    if row_major { (basic.rows, basic.columns) } else { (basic.columns, basic.rows) };
                let stride = Self::vector(basic.kind, length).alignment.max(aggregate_alignment(packing));
                let layout = BlockLayout::Matrix { stride: stride as u32, row_major };
                Self { layout, bytes: stride * u64::from(vectors), alignment: stride }
            }
            Type::Basic(basic) => Self::vector(basic.kind, basic.rows),
            Type::Array(element, length) => {
                let element = Self::new(element, row_major, packing);
                let alignment = element.alignment.max(aggregate_alignment(packing));
                let stride = element.bytes.next_multiple_of(alignment);
                let layout = BlockLayout::Array { stride: stride as u32, element: Box::new(element.layout) };
                Self {
                    layout,
                    bytes: stride.saturating_mul((*length).max(1).into()).min(u32::MAX.into()),
                    alignment,
                }
            }
            _ => {
                let mut record = Record::default();
                for field in fields(ty) {
                    record.push(Self::new(&field.ty, row_major, packing), 1);
                }
                record.finish(packing)
            }
        }
    }

    /// A block's members may ask for later places than the rules give them (GLSL 4.60, section 4.4.5).
    pub fn block(fields: &[Field], members: &[Member], packing: Packing) -> Result<Self> {
        let mut record = Record::default();
        for (field, Member { qualifiers, .. }) in fields.iter().zip(members) {
            let member = Self::new(&field.ty, qualifiers.row_major, packing);
            if let Some(offset) = qualifiers.offset.map(u64::from) {
                if offset < record.end || !offset.is_multiple_of(member.alignment) {
                    fail!(
                        "the offset of `{}` must be a multiple of {} from {} on",
                        field.name,
                        member.alignment,
                        record.end
                    );
                }
                record.end = offset;
            }
            record.push(member, qualifiers.align.map_or(1, u64::from));
        }
        Ok(record.finish(packing))
    }

    fn vector(kind: Kind, length: u8) -> Self {
        let component = 4 * kind.words() as u64;
        let alignment = component * u64::from(length.next_power_of_two());
        Self { layout: BlockLayout::Vector, bytes: component * u64::from(length), alignment }
    }
}

/// A structure or block that is being laid out.
#[derive(Default)]
struct Record {
    fields: Vec<(u32, BlockLayout)>,
    end: u64,
    alignment: u64,
}

impl Record {
    fn push(&mut self, member: Laid, least_alignment: u64) {
        let offset = self.end.next_multiple_of(member.alignment.max(least_alignment));
        self.fields.push((offset as u32, member.layout));
        self.end = offset + member.bytes;
        self.alignment = self.alignment.max(member.alignment);
    }

    fn finish(self, packing: Packing) -> Laid {
        let alignment = self.alignment.max(aggregate_alignment(packing));
        Laid {
            layout: BlockLayout::Struct(self.fields),
            bytes: self.end.next_multiple_of(alignment),
            alignment,
        }
    }
}
