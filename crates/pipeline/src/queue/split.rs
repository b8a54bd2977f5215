//! Cuts a draw into spans small enough to be shaded in cache, and independently of each other.

use std::ops::Range;

use smallvec::SmallVec;

use crate::geometry::IndexList;
use crate::work::{Span, Strip};
use crate::{Draw, Statistic, Statistics, Vertices};

/// Calls `emit` with spans of about `most` primitives at most, in drawing order.
pub fn split(draw: &Draw, most: u32, mut emit: impl FnMut(Span)) {
    // The strips of a large draw are never all listed: they could take more memory than its indices.
    let (mut few, mut total) = (SmallVec::new(), 0u32);
    let is_small = strips(draw).all(|strip| {
        total = total.saturating_add(strip.primitives.end);
        few.push(strip);
        total <= most
    });
    if total == 0 {
        return;
    }
    if is_small {
        for instances in pieces(0..draw.instances, most / total) {
            emit(Span { strips: few.clone(), instances });
        }
        return;
    }
    for instance in 0..draw.instances {
        let empty = || Span { strips: SmallVec::new(), instances: instance..instance + 1 };
        let (mut span, mut size) = (empty(), 0);
        for strip in strips(draw) {
            for primitives in pieces(strip.primitives.clone(), most) {
                if size + primitives.len() > most as usize {
                    emit(std::mem::replace(&mut span, empty()));
                    size = 0;
                }
                size += primitives.len();
                span.strips.push(Strip { primitives, ..strip.clone() });
            }
        }
        // A program that races us through a mapping may have turned every index into a restart.
        if size > 0 {
            emit(span);
        }
    }
}

/// Counts a draw's whole primitives and their vertices. A quad or a polygon is one primitive.
pub fn count_submitted(draw: &Draw, statistics: &Statistics) {
    let (mut vertices, mut primitives) = (0, 0);
    for Strip { len, primitives: Range { end, .. }, .. } in strips(draw) {
        vertices += u64::from(draw.list_size().map_or(len, |size| end * size));
        primitives += u64::from(draw.topology.primitive_id(end, len));
    }
    statistics.add(Statistic::VerticesSubmitted, vertices * u64::from(draw.instances));
    statistics.add(Statistic::PrimitivesSubmitted, primitives * u64::from(draw.instances));
}

fn pieces(range: Range<u32>, most: u32) -> impl Iterator<Item = Range<u32>> {
    range.clone().step_by(most as usize).map(move |start| start..range.end.min(start.saturating_add(most)))
}

/// The stretches between restarts that make primitives, or else the whole draw.
#[inline]
fn strips(draw: &Draw) -> impl Iterator<Item = Strip> {
    let (count, restarts) = match &draw.vertices {
        Vertices::Arrays { count, .. } => (*count, None),
        Vertices::Indexed(indices) => {
            let list = IndexList::new(indices);
            (list.len(), indices.restart.map(|restart| (list, restart)))
        }
    };
    let (mut next, mut next_id) = (0, 0u32);
    let all = std::iter::from_fn(move || {
        let (start, first_id) = (Some(next).filter(|&start| start < count)?, next_id);
        let len = restarts.map_or(count, |(list, restart)| list.find(restart, start)) - start;
        let primitives = draw.primitive_count(len);
        (next, next_id) =
            (start + len + 1, first_id.wrapping_add(draw.topology.primitive_id(primitives, len)));
        Some(Strip { start, len, primitives: 0..primitives, first_id })
    });
    all.filter(|strip| !strip.primitives.is_empty())
}
