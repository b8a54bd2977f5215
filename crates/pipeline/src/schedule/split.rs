//! Cuts a draw into spans small enough to be shaded in cache, and independently of each other.

use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use crate::geometry::{IndexList, Span, Strip};
use crate::{Draw, Vertices};

/// Calls `emit` with spans of about `most` primitives at most, in drawing order.
pub fn split(draw: &Draw, most: u32, mut emit: impl FnMut(Span)) {
    let strips = strips(draw);
    let total: u64 = strips.iter().map(|strip| strip.primitives.len() as u64).sum();
    if total == 0 {
        return;
    }
    if total <= u64::from(most) {
        for instances in pieces(0..draw.instances, most / total as u32) {
            emit(Span { strips: strips.clone(), instances });
        }
        return;
    }
    for instance in 0..draw.instances {
        let empty = || Span { strips: SmallVec::new(), instances: instance..instance + 1 };
        let (mut span, mut size) = (empty(), 0);
        for strip in &strips {
            for primitives in pieces(strip.primitives.clone(), most) {
                if size + primitives.len() > most as usize {
                    emit(std::mem::replace(&mut span, empty()));
                    size = 0;
                }
                size += primitives.len();
                span.strips.push(Strip { primitives, ..strip.clone() });
            }
        }
        emit(span);
    }
}

fn pieces(range: Range<u32>, most: u32) -> impl Iterator<Item = Range<u32>> {
    range.clone().step_by(most as usize).map(move |start| start..range.end.min(start.saturating_add(most)))
}

/// The stretches between restarts, or else the whole draw.
fn strips(draw: &Draw) -> SmallVec<[Strip; 1]> {
    let mut next_id = 0u32;
    let mut strip = |start: u32, len: u32| {
        let (count, first_id) = (draw.topology.primitive_count(len), next_id);
        next_id = next_id.wrapping_add(draw.topology.primitive_id(count, len));
        Strip { start, len, primitives: 0..count, first_id }
    };
    match &draw.vertices {
        Vertices::Arrays { count, .. } => smallvec![strip(0, *count)],
        Vertices::Indexed(indices) => {
            let list = IndexList::new(indices);
            let Some(restart) = indices.restart else { return smallvec![strip(0, list.len())] };
            let (mut strips, mut start) = (SmallVec::new(), 0);
            while start < list.len() {
                let end = list.find(restart, start);
                strips.extend(Some(strip(start, end - start)).filter(|strip| !strip.primitives.is_empty()));
                start = end + 1;
            }
            strips
        }
    }
}
