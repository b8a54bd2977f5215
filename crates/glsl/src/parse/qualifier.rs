//! Qualifiers, their order, and the contents of `layout(...)`.

use vertigl_ir::shader::Interpolation;

use super::{Class, Parser};
use crate::Extension;
use crate::builtin::unsupported;
use crate::check::{StorageWord, Written};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{DepthLayout, Packing};
use crate::types::Precision;

/// The order that qualifiers had to keep before GLSL 4.20.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Precise,
    Invariant,
    Interpolation,
    Centroid,
    Const,
    Storage,
    Precision,
}

fn rank(keyword: &str) -> Option<Rank> {
    Some(match keyword {
        "precise" => Rank::Precise,
        "invariant" => Rank::Invariant,
        "flat" | "smooth" | "noperspective" => Rank::Interpolation,
        "centroid" => Rank::Centroid,
        "const" => Rank::Const,
        "attribute" | "varying" | "in" | "out" | "inout" | "uniform" => Rank::Storage,
        "lowp" | "mediump" | "highp" => Rank::Precision,
        _ => return None,
    })
}

impl<'s> Parser<'s> {
    pub(super) fn at_qualifier(&self) -> bool {
        self.syntax() == "layout" || rank(self.syntax()).is_some()
    }

    pub(super) fn qualifiers(&mut self) -> Result<Written<'s>> {
        let mut written = Written::default();
        let (mut seen, mut latest) = (0, None);
        while self.at_qualifier() {
            let keyword = self.advance();
            self.check.position = keyword.position;
            let Some(rank) = rank(keyword.text) else {
                if written.has_layout || latest > Some(Rank::Interpolation) {
                    self.check.require(Feature::PACK_420, "`layout` in this place")?;
                }
                self.layout(&mut written)?;
                continue;
            };
            ensure!(
                seen & 1 << rank as u8 == 0,
                keyword.position,
                "`{}` repeats or contradicts an earlier qualifier",
                keyword.text
            );
            if latest > Some(rank) {
                self.check.require(Feature::PACK_420, &format!("`{}` in this place", keyword.text))?;
            }
            (seen, latest) = (seen | 1 << rank as u8, Some(rank));
            let qualifiers = &mut written.qualifiers;
            match keyword.text {
                "precise" => self.check.module.precise = true,
                "invariant" => qualifiers.invariant = true,
                "flat" => qualifiers.interpolation = Some(Interpolation::Flat),
                "smooth" => qualifiers.interpolation = Some(Interpolation::Smooth),
                "noperspective" => qualifiers.interpolation = Some(Interpolation::NoPerspective),
                "centroid" => qualifiers.sampling = vertigl_ir::shader::Sampling::Centroid,
                "const" => qualifiers.constant = true,
                "attribute" => written.storage = Some(StorageWord::Attribute),
                "varying" => written.storage = Some(StorageWord::Varying),
                "in" => written.storage = Some(StorageWord::In),
                "out" => written.storage = Some(StorageWord::Out),
                "inout" => written.storage = Some(StorageWord::InOut),
                "uniform" => written.storage = Some(StorageWord::Uniform),
                "lowp" => qualifiers.precision = Some(Precision::Low),
                "mediump" => qualifiers.precision = Some(Precision::Medium),
                _ => qualifiers.precision = Some(Precision::High),
            }
        }
        Ok(written)
    }

    fn layout(&mut self, written: &mut Written<'s>) -> Result {
        written.has_layout = true;
        self.expect("(")?;
        loop {
            self.layout_entry(written)?;
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    fn layout_entry(&mut self, written: &mut Written<'s>) -> Result {
        const GEOMETRY: Feature = Feature::desktop(150);
        if !matches!(self.next.class, Class::Identifier | Class::Reserved) {
            return Err(self.unexpected("a layout qualifier"));
        }
        let word = self.advance();
        let name =
            if self.check.dialect.version.es { word.text.to_owned() } else { word.text.to_ascii_lowercase() };
        let qualifiers = &mut written.qualifiers;
        let (feature, ()) = match name.as_str() {
            "location" => (Feature::ALWAYS, qualifiers.location = Some(self.layout_value()?)),
            "index" => {
                let feature = Feature::desktop(330)
                    .or(Extension::ExplicitAttribLocation)
                    .or(Extension::EsBlendFuncExtended);
                (feature, qualifiers.index = Some(self.layout_value()?))
            }
            "binding" => (Feature::PACK_420, qualifiers.binding = Some(self.layout_value()?)),
            "offset" => (Feature::ENHANCED_LAYOUTS, qualifiers.offset = Some(self.layout_value()?)),
            "align" => (Feature::ENHANCED_LAYOUTS, qualifiers.align = Some(self.layout_value()?)),
            "depth_any" => (Feature::CONSERVATIVE_DEPTH, qualifiers.depth_layout = Some(DepthLayout::Any)),
            "depth_greater" => {
                (Feature::CONSERVATIVE_DEPTH, qualifiers.depth_layout = Some(DepthLayout::Greater))
            }
            "depth_less" => (Feature::CONSERVATIVE_DEPTH, qualifiers.depth_layout = Some(DepthLayout::Less)),
            "depth_unchanged" => {
                (Feature::CONSERVATIVE_DEPTH, qualifiers.depth_layout = Some(DepthLayout::Unchanged))
            }
            "origin_upper_left" => (Feature::COORD_CONVENTIONS, qualifiers.origin_upper_left = true),
            "pixel_center_integer" => (Feature::COORD_CONVENTIONS, qualifiers.pixel_center_integer = true),
            "shared" => (Feature::UNIFORM_BLOCKS, written.packing = Some(Packing::Shared)),
            "packed" => (Feature::UNIFORM_BLOCKS, written.packing = Some(Packing::Packed)),
            "std140" => (Feature::UNIFORM_BLOCKS, written.packing = Some(Packing::Std140)),
            "row_major" => (Feature::UNIFORM_BLOCKS, written.row_major = Some(true)),
            "column_major" => (Feature::UNIFORM_BLOCKS, written.row_major = Some(false)),
            "max_vertices" => (GEOMETRY, written.max_vertices = Some(self.layout_value()?)),
            "points"
            | "lines"
            | "lines_adjacency"
            | "triangles"
            | "triangles_adjacency"
            | "line_strip"
            | "triangle_strip" => {
                let may_repeat = self.check.dialect.has(Feature::PACK_420);
                let agrees =
                    written.primitive.is_none_or(|earlier| may_repeat && earlier.eq_ignore_ascii_case(&name));
                ensure!(agrees, word.position, "a layout names one primitive");
                (GEOMETRY, written.primitive = Some(word.text))
            }
            name if unsupported::is_known(name) => return Err(unsupported::error(word.position, name)),
            _ => fail!(word.position, "`{}` is not a layout qualifier", word.text),
        };
        self.check.at(word.position).require(feature, &name)
    }

    fn layout_value(&mut self) -> Result<u32> {
        self.expect("=")?;
        let position = self.next.position;
        if self.next.class != Class::Number || !matches!(self.ahead(0), "," | ")") {
            self.check
                .at(position)
                .require(Feature::ENHANCED_LAYOUTS, "a layout value other than a plain number")?;
        }
        let value = self.assignment()?;
        match self.check.constant_integer(value) {
            Some(value @ 0..=0x7fff_ffff) => Ok(value as u32),
            _ => fail!(position, "a layout value must be a constant integer, and not negative"),
        }
    }
}
