//! The contents of `layout(...)`.

use vertigl_ir::shader::{BLEND_SUPPORT, Spacing};

use super::{Class, Parser};
use crate::builtin::images::FORMATS;
use crate::check::{Layout, Written};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{DepthLayout, Packing};
use crate::{Extension, Version};

const INDEX: Feature =
    Feature::desktop(330).or(Extension::ExplicitAttribLocation).or(Extension::EsBlendFuncExtended);
const BINDING: Feature =
    Feature::PACK_420.either(Feature::COUNTERS).either(Feature::STORAGE_BLOCKS).either(Feature::IMAGES);
const BLOCKS: Feature = Feature::UNIFORM_BLOCKS.either(Feature::STORAGE_BLOCKS);
const ENHANCED: Feature = Feature::ENHANCED_LAYOUTS;
const ADVANCED_BLEND: Feature = Feature::since(Version::NEVER, 320).or(Extension::AdvancedBlend);

impl<'s> Parser<'s> {
    pub(super) fn layout(&mut self, written: &mut Written<'s>) -> Result {
        self.expect("(")?;
        loop {
            self.layout_entry(written)?;
            if !self.eat(",") {
                return self.expect(")");
            }
        }
    }

    fn layout_entry(&mut self, written: &mut Written<'s>) -> Result {
        if !matches!(self.next.class, Class::Identifier | Class::Reserved) && self.syntax() != "shared" {
            return Err(self.unexpected("a layout qualifier"));
        }
        let word = self.advance();
        let name =
            if self.check.dialect.version.es { word.text.to_owned() } else { word.text.to_ascii_lowercase() };
        let earlier = written.stage;
        let (layout, feature) = if let Some((layout, feature, field)) = with_value(&name, written) {
            if field.replace(self.layout_value()?).is_some() && !self.check.dialect.version.es {
                let what = format!("repeating `{name}`");
                let mut repeats = ENHANCED.either(Feature::PACK_420);
                // Shaders that have only ARB_shader_atomic_counters repeat its two qualifiers.
                if matches!(layout, Layout::Binding | Layout::Offset) {
                    repeats = repeats.either(Feature::COUNTERS);
                }
                self.check.at(word.position).require(repeats, &what)?;
            }
            (layout, feature)
        } else if let Some(found) = without_value(&name, written) {
            found
        } else {
            fail!(word.position, "`{}` is not a layout qualifier", word.text)
        };
        if layout == Layout::Primitive {
            let may_repeat = self.check.dialect.has(Feature::ANY_QUALIFIER_ORDER);
            let agrees =
                earlier.primitive.is_none_or(|earlier| may_repeat && earlier.eq_ignore_ascii_case(&name));
            ensure!(agrees, word.position, "a layout names one primitive");
            written.stage.primitive = Some(word.text);
        }
        let agrees = earlier.spacing.is_none_or(|_| earlier.spacing == written.stage.spacing)
            && earlier.clockwise.is_none_or(|_| earlier.clockwise == written.stage.clockwise);
        ensure!(agrees, word.position, "`{name}` contradicts an earlier qualifier");
        written.layouts = written.layouts.with(&[layout]);
        self.check.at(word.position).require(feature, &name)
    }

    fn layout_value(&mut self) -> Result<u32> {
        self.expect("=")?;
        let position = self.next.position;
        if self.next.class != Class::Number || !matches!(self.ahead(0), "," | ")") {
            self.check.at(position).require(ENHANCED, "a layout value other than a plain number")?;
        }
        let value = self.assignment()?;
        match self.check.constant_integer(value) {
            Some(value @ 0..=0x7fff_ffff) => Ok(value as u32),
            _ => fail!(position, "a layout value must be a constant integer, and not negative"),
        }
    }
}

/// A qualifier that takes a number: what it is, the feature that has it, and where the number goes.
fn with_value<'w>(
    name: &str,
    written: &'w mut Written<'_>,
) -> Option<(Layout, Feature, &'w mut Option<u32>)> {
    let Written { qualifiers, stage, .. } = written;
    Some(match name {
        "location" => (Layout::Location, Feature::ALWAYS, &mut qualifiers.location),
        "component" => (Layout::Component, ENHANCED, &mut qualifiers.component),
        "index" => (Layout::Index, INDEX.or(Extension::ExplicitUniformLocation), &mut qualifiers.index),
        "binding" => (Layout::Binding, BINDING, &mut qualifiers.binding),
        "offset" => (Layout::Offset, ENHANCED.either(Feature::COUNTERS), &mut qualifiers.offset),
        "align" => (Layout::Align, ENHANCED, &mut qualifiers.align),
        "stream" => (Layout::Stream, Feature::DESKTOP_SHADER_5, &mut written.stream),
        "xfb_buffer" => (Layout::XfbBuffer, ENHANCED, &mut written.xfb_buffer),
        "xfb_offset" => (Layout::XfbOffset, ENHANCED, &mut qualifiers.xfb_offset),
        "xfb_stride" => (Layout::XfbStride, ENHANCED, &mut written.xfb_stride),
        "max_vertices" => (Layout::MaxVertices, Feature::GEOMETRY, &mut stage.max_vertices),
        "invocations" => (Layout::Invocations, Feature::INVOCATIONS, &mut stage.invocations),
        "vertices" => (Layout::Vertices, Feature::TESSELLATION, &mut stage.vertices),
        "local_size_x" => (Layout::GroupSize, Feature::COMPUTE, &mut stage.group_size[0]),
        "local_size_y" => (Layout::GroupSize, Feature::COMPUTE, &mut stage.group_size[1]),
        "local_size_z" => (Layout::GroupSize, Feature::COMPUTE, &mut stage.group_size[2]),
        _ => return None,
    })
}

/// Records any other qualifier, but for a primitive's name. Gives what it is, and the feature that has it.
fn without_value(name: &str, written: &mut Written<'_>) -> Option<(Layout, Feature)> {
    const DEPTH: (Layout, Feature) = (Layout::Depth, Feature::CONSERVATIVE_DEPTH);
    const COORDINATES: (Layout, Feature) = (Layout::Coordinates, Feature::COORD_CONVENTIONS);
    const PACKING: (Layout, Feature) = (Layout::Packing, BLOCKS);
    const TESSELLATION: (Layout, Feature) = (Layout::Tessellation, Feature::TESSELLATION);
    let Written { qualifiers, stage, .. } = written;
    let (found, ()) = match name {
        "depth_any" => (DEPTH, qualifiers.depth_layout = Some(DepthLayout::Any)),
        "depth_greater" => (DEPTH, qualifiers.depth_layout = Some(DepthLayout::Greater)),
        "depth_less" => (DEPTH, qualifiers.depth_layout = Some(DepthLayout::Less)),
        "depth_unchanged" => (DEPTH, qualifiers.depth_layout = Some(DepthLayout::Unchanged)),
        "origin_upper_left" => (COORDINATES, qualifiers.origin_upper_left = true),
        "pixel_center_integer" => (COORDINATES, qualifiers.pixel_center_integer = true),
        "shared" => (PACKING, written.packing = Some(Packing::Shared)),
        "packed" => (PACKING, written.packing = Some(Packing::Packed)),
        "std140" => (PACKING, written.packing = Some(Packing::Std140)),
        "std430" => ((Layout::Packing, Feature::STORAGE_BLOCKS), written.packing = Some(Packing::Std430)),
        "row_major" | "column_major" => {
            ((Layout::MatrixOrder, BLOCKS), written.row_major = Some(name == "row_major"))
        }
        "equal_spacing" => (TESSELLATION, stage.spacing = Some(Spacing::Equal)),
        "fractional_even_spacing" => (TESSELLATION, stage.spacing = Some(Spacing::FractionalEven)),
        "fractional_odd_spacing" => (TESSELLATION, stage.spacing = Some(Spacing::FractionalOdd)),
        "cw" | "ccw" => (TESSELLATION, stage.clockwise = Some(name == "cw")),
        "point_mode" => (TESSELLATION, stage.point_mode = true),
        "early_fragment_tests" => return Some((Layout::EarlyTests, Feature::IMAGES)),
        "points"
        | "lines"
        | "lines_adjacency"
        | "triangles"
        | "triangles_adjacency"
        | "line_strip"
        | "triangle_strip"
        | "quads"
        | "isolines" => {
            return Some((Layout::Primitive, Feature::GEOMETRY.either(Feature::TESSELLATION)));
        }
        _ => {
            if let Some(equation) = name.strip_prefix("blend_support_") {
                stage.blend_support |= match equation {
                    "all_equations" => (1 << BLEND_SUPPORT.len()) - 1,
                    _ => 1 << BLEND_SUPPORT.iter().position(|&known| known == equation)?,
                };
                return Some((Layout::BlendSupport, ADVANCED_BLEND));
            }
            let format = FORMATS.iter().find(|format| format.name == name)?;
            let feature = if format.is_in_es { Feature::IMAGES } else { Feature::DESKTOP_IMAGES };
            ((Layout::Format, feature), qualifiers.format = Some(format.internal))
        }
    };
    Some(found)
}
