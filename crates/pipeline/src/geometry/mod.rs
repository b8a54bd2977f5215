//! The geometry stage: assembles, shades, clips, culls and bins one chunk of draws.
//!
//! Lines, large points and outlined polygons all leave it as triangles, so tiles know only those
//! and one-pixel dots.

mod assemble;
mod binner;
mod bins;
mod clip;
mod cull;
mod indices;
mod lines;
mod points;
mod polygons;
mod shade;
mod topology;

use std::sync::Arc;
use std::sync::atomic::Ordering;

pub use assemble::{AssemblyOptions, Span, Strip};
pub use bins::{Bins, Dot, Primitive};
pub use indices::IndexList;
pub use topology::Shape;

use self::assemble::{Assembly, Details};
use self::binner::Binner;
use self::bins::Unsorted;
use self::shade::Shading;
use crate::plan::{Plan, Purpose};
use crate::simd::with_simd;
use crate::{Draw, WindowPrimitive};

pub struct Piece {
    pub draw: Draw,
    pub span: Span,
    pub material: u32,
}

/// Consecutive pieces of draws, and then what became of them.
#[derive(Default)]
pub struct Chunk {
    /// Each piece, with its plan's position in `plans`.
    pieces: Vec<(Piece, usize)>,
    plans: Vec<Arc<Plan>>,
    /// Where a stipple pattern stands before the first piece, and afterwards where the last one left it.
    pub stipple_position: f32,
    pub bins: Bins,
    pub captured_words: Vec<u32>,
    pub captured_primitives: Vec<WindowPrimitive>,
}

#[derive(Default)]
pub struct Workspace {
    assembly: Assembly,
    shading: Shading,
    unsorted: Unsorted,
}

impl Chunk {
    #[inline]
    pub fn push(&mut self, plan: &Arc<Plan>, piece: Piece) {
        if !self.plans.last().is_some_and(|last| Arc::ptr_eq(last, plan)) {
            self.plans.push(plan.clone());
        }
        self.pieces.push((piece, self.plans.len() - 1));
    }

    pub fn release_draws(&mut self) {
        self.pieces.clear();
        self.plans.clear();
    }

    pub fn process(&mut self, workspace: &mut Workspace) {
        let Workspace { assembly, shading, unsorted } = workspace;
        self.bins.clear();
        unsorted.clear();
        for (piece, plan) in &self.pieces {
            let plan = &*self.plans[*plan];
            with_simd!(|_simd| assembly.assemble(&piece.draw, &piece.span, &plan.assembly));
            let (first_row, first_primitive) = (self.bins.rows.len(), unsorted.len());
            shading.shade(plan, &piece.draw, assembly, &mut self.bins.rows);

            let (corners, details) = (&assembly.corners[..], &assembly.details[..]);
            if let Some(counter) = &plan.state.primitives_generated {
                counter.fetch_add((corners.len() / plan.shape as usize) as u64, Ordering::Relaxed);
            }
            let mut binner = Binner::new(
                plan,
                piece.material,
                first_row,
                &mut self.bins.rows,
                &mut shading.side,
                unsorted,
            );
            binner.stipple_position = self.stipple_position;
            if !plan.records().captured.is_empty() {
                corners.iter().for_each(|&vertex| binner.capture(vertex, &mut self.captured_words));
            }
            if plan.rasterizes {
                match plan.shape {
                    Shape::Point => binner.points(corners, details),
                    Shape::Line => binner.lines(corners.as_chunks().0, details),
                    Shape::Triangle => binner.triangles(corners.as_chunks().0, details),
                }
            }
            self.stipple_position = binner.stipple_position;
            self.captured_primitives.append(&mut binner.inspected);
            if unsorted.len() == first_primitive {
                self.bins.rows.truncate(first_row);
            }
        }
        if let Some(plan) = self.plans.iter().find(|plan| plan.purpose == Purpose::Draw) {
            self.bins.sort(unsorted, plan.grid);
        }
    }
}

/// The details of primitive `i`, for a draw that may not have asked for any.
#[inline(always)]
fn details_of(details: &[Details], i: usize) -> Details {
    details.get(i).copied().unwrap_or_default()
}
