//! Reading an element buffer.

use std::ops::Range;

use crate::Indices;

/// The indices of a draw that lie inside their buffer.
#[derive(Clone, Copy)]
pub enum IndexList<'a> {
    Bytes(&'a [[u8; 1]]),
    Shorts(&'a [[u8; 2]]),
    Words(&'a [[u8; 4]]),
}

/// Evaluates `$body` for whichever width the list has.
macro_rules! each_width {
    ($list:expr, |$indices:ident| $body:expr) => {
        match $list {
            IndexList::Bytes($indices) => $body,
            IndexList::Shorts($indices) => $body,
            IndexList::Words($indices) => $body,
        }
    };
}

#[inline(always)]
fn widen<const N: usize>(index: [u8; N]) -> u32 {
    let mut word = [0; 4];
    word[..N].copy_from_slice(&index);
    u32::from_le_bytes(word)
}

impl<'a> IndexList<'a> {
    #[inline]
    pub fn new(indices: &'a Indices) -> Self {
        // SAFETY: `indices` keeps the bytes alive, and the draw has declared that it reads them. A program
        // that races us through a mapping or another context gets any indices: bounds are checked on the
        // copy that assembly makes.
        let bytes = unsafe { &*indices.access().as_ptr() };
        match indices.index_bytes {
            1 => Self::Bytes(bytes.as_chunks().0),
            2 => Self::Shorts(bytes.as_chunks().0),
            _ => Self::Words(bytes.as_chunks().0),
        }
    }

    #[inline]
    pub fn len(self) -> u32 {
        each_width!(self, |indices| indices.len() as u32)
    }

    #[inline(always)]
    pub fn get(self, position: u32) -> u32 {
        each_width!(self, |indices| widen(indices[position as usize]))
    }

    #[inline(always)]
    pub fn append_to(self, list: &mut Vec<u32>, positions: Range<u32>) {
        let positions = positions.start as usize..positions.end as usize;
        each_width!(self, |indices| list.extend(indices[positions].iter().map(|&index| widen(index))));
    }

    /// The first position from `start` on that holds `wanted`, or else the length.
    pub fn find(self, wanted: u32, start: u32) -> u32 {
        /// Whole groups are tested without a branch for each index.
        const GROUP: usize = 32;
        each_width!(self, |indices| {
            let rest = &indices[start as usize..];
            let lacks = |group: &&[_; GROUP]| {
                group.iter().fold(true, |lacks, &index| lacks & (widen(index) != wanted))
            };
            let skipped = rest.as_chunks().0.iter().take_while(lacks).count() * GROUP;
            start
                + (skipped + rest[skipped..].iter().take_while(|&&index| widen(index) != wanted).count())
                    as u32
        })
    }
}
