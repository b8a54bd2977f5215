//! Qualifiers and their order.

use vertigl_ir::shader::{Interpolation, Sampling};

use super::Parser;
use crate::check::{StorageWord, Written};
use crate::diagnostic::{Result, ensure};
use crate::dialect::Feature;
use crate::types::Precision;

/// The order that qualifiers had to keep before GLSL 4.20 and GLSL ES 3.10.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Precise,
    Invariant,
    Interpolation,
    Auxiliary,
    Const,
    Storage,
    Precision,
}

fn rank(keyword: &str) -> Option<Rank> {
    Some(match keyword {
        "precise" => Rank::Precise,
        "invariant" => Rank::Invariant,
        "flat" | "smooth" | "noperspective" => Rank::Interpolation,
        "centroid" | "sample" | "patch" => Rank::Auxiliary,
        "const" => Rank::Const,
        "attribute" | "varying" | "in" | "out" | "inout" | "uniform" | "buffer" | "shared" => Rank::Storage,
        "lowp" | "mediump" | "highp" => Rank::Precision,
        _ => return None,
    })
}

/// These may stand anywhere among the others.
fn is_unranked(keyword: &str) -> bool {
    matches!(keyword, "layout" | "coherent" | "volatile" | "restrict" | "readonly" | "writeonly")
}

impl<'s> Parser<'s> {
    pub(super) fn at_qualifier(&self) -> bool {
        rank(self.syntax()).is_some() || is_unranked(self.syntax())
    }

    pub(super) fn qualifiers(&mut self) -> Result<Written<'s>> {
        self.more_qualifiers(Written::default())
    }

    pub(super) fn more_qualifiers(&mut self, mut written: Written<'s>) -> Result<Written<'s>> {
        let (mut seen, mut latest) = (0, None);
        while self.at_qualifier() {
            let keyword = self.advance();
            self.check.position = keyword.position;
            if let Some(rank) = rank(keyword.text) {
                ensure!(
                    seen & 1 << rank as u8 == 0,
                    keyword.position,
                    "`{}` repeats or contradicts an earlier qualifier",
                    keyword.text
                );
                if latest > Some(rank) {
                    let what = format!("`{}` in this place", keyword.text);
                    self.check.require(Feature::ANY_QUALIFIER_ORDER, &what)?;
                }
                (seen, latest) = (seen | 1 << rank as u8, Some(rank));
            }
            let qualifiers = &mut written.qualifiers;
            match keyword.text {
                "layout" => {
                    if !written.layouts.is_empty() || latest > Some(Rank::Interpolation) {
                        self.check.require(Feature::ANY_QUALIFIER_ORDER, "`layout` in this place")?;
                    }
                    self.layout(&mut written)?;
                }
                "precise" => (written.precise, self.check.module.precise) = (true, true),
                "invariant" => qualifiers.invariant = true,
                "flat" => qualifiers.interpolation = Some(Interpolation::Flat),
                "smooth" => qualifiers.interpolation = Some(Interpolation::Smooth),
                "noperspective" => qualifiers.interpolation = Some(Interpolation::NoPerspective),
                "centroid" => qualifiers.sampling = Sampling::Centroid,
                "sample" => qualifiers.sampling = Sampling::Sample,
                "patch" => qualifiers.patch = true,
                "const" => qualifiers.constant = true,
                "attribute" => written.storage = Some(StorageWord::Attribute),
                "varying" => written.storage = Some(StorageWord::Varying),
                "in" => written.storage = Some(StorageWord::In),
                "out" => written.storage = Some(StorageWord::Out),
                "inout" => written.storage = Some(StorageWord::InOut),
                "uniform" => written.storage = Some(StorageWord::Uniform),
                "buffer" => written.storage = Some(StorageWord::Buffer),
                "shared" => written.storage = Some(StorageWord::Shared),
                "coherent" => qualifiers.memory.coherent = true,
                "volatile" => qualifiers.memory.volatile = true,
                "restrict" => qualifiers.memory.restrict = true,
                "readonly" => qualifiers.memory.readonly = true,
                "writeonly" => qualifiers.memory.writeonly = true,
                "lowp" => qualifiers.precision = Some(Precision::Low),
                "mediump" => qualifiers.precision = Some(Precision::Medium),
                _ => qualifiers.precision = Some(Precision::High),
            }
        }
        Ok(written)
    }
}
