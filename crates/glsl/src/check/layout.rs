//! What `layout(...)` may say of a variable, and the defaults that it sets for a whole shader.

use vertigl_caps::limits;
use vertigl_ir::shader::Stage;

use super::{Checker, StorageWord, Written};
use crate::Extension;
use crate::diagnostic::{Position, Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Qualifiers, Storage};
use crate::types::Type;

/// Each primitive with its number of vertices.
const INPUT_PRIMITIVES: &[(&str, u32)] =
    &[("points", 1), ("lines", 2), ("triangles", 3), ("lines_adjacency", 4), ("triangles_adjacency", 6)];
const OUTPUT_PRIMITIVES: &[(&str, u32)] = &[("points", 1), ("line_strip", 2), ("triangle_strip", 3)];

/// Records a part of the geometry layout, which may be repeated but not changed.
fn record_once(known: &mut Option<u32>, given: Option<u32>, position: Position) -> Result {
    ensure!(known.zip(given).is_none_or(|(a, b)| a == b), position, "this layout contradicts an earlier one");
    *known = known.or(given);
    Ok(())
}

impl Checker<'_> {
    pub(super) fn check_layout(&self, written: &Written<'_>, storage: Storage, ty: &Type) -> Result {
        let Qualifiers { location, index, binding, offset, align, .. } = written.qualifiers;
        let is_block_layout =
            written.packing.is_some() || written.row_major.is_some() || offset.or(align).is_some();
        ensure!(!is_block_layout, self.position, "this layout is for uniform blocks");
        ensure!(
            written.primitive.is_none() && written.max_vertices.is_none(),
            self.position,
            "this layout is not for variables"
        );
        if let Some(location) = location {
            match storage {
                Storage::Private => fail!(self.position, "only inputs, outputs and uniforms have locations"),
                Storage::Uniform => {
                    self.require(
                        Feature::desktop(430).or(Extension::ExplicitUniformLocation),
                        "a uniform's location",
                    )?;
                    let limit = limits::MAX_UNIFORM_LOCATIONS;
                    let fits = location as usize + ty.total(&|_| 1) <= limit;
                    ensure!(fits, self.position, "a uniform's locations must be below {limit}");
                }
                _ if self.is_varying(storage) => {
                    self.require(Feature::desktop(410), "a location between stages")?
                }
                _ => {}
            }
            self.require(Feature::LOCATIONS, "a location")?;
            let is_legacy = matches!(written.storage, Some(StorageWord::Attribute | StorageWord::Varying));
            ensure!(!is_legacy, self.position, "a location goes with `in` or `out`");
        }
        if let Some(index) = index {
            let is_color = storage == Storage::Out && !self.is_varying(storage);
            ensure!(
                is_color && location.is_some(),
                self.position,
                "an index goes with a fragment output's location"
            );
            ensure!(index <= 1, self.position, "an index is 0 or 1, not {index}");
        }
        if let Some(binding) = binding {
            ensure!(
                matches!(ty.innermost(), Type::Sampler(_)),
                self.position,
                "only samplers and uniform blocks have bindings"
            );
            self.check_binding(binding, ty, limits::MAX_COMBINED_TEXTURE_IMAGE_UNITS as u32)?;
        }
        Ok(())
    }

    pub(super) fn check_binding(&self, binding: u32, mut ty: &Type, limit: u32) -> Result {
        let mut count = 1u64;
        while let Type::Array(element, length) = ty {
            (ty, count) = (element, count.saturating_mul(u64::from(*length).max(1)));
        }
        ensure!(
            count.saturating_add(binding.into()) <= limit.into(),
            self.position,
            "bindings must be below {limit}"
        );
        Ok(())
    }

    /// A declaration like `layout(std140) uniform;` or `layout(points) in;`.
    pub fn set_default_layout(&mut self, written: &Written<'_>) -> Result {
        let Written { packing, row_major, primitive, max_vertices, .. } = *written;
        let (storage, position) = (self.storage(written)?, self.position);
        let is_bare = written.has_layout && written.qualifiers == Qualifiers::default();
        ensure!(is_bare, position, "this declares nothing");
        let is_geometry = self.module.stage == Stage::Geometry && packing.is_none() && row_major.is_none();
        let vertices = |primitives: &[(&str, u32)], direction| {
            let Some(name) = primitive else { return Ok(None) };
            match primitives.iter().find(|entry| entry.0.eq_ignore_ascii_case(name)) {
                Some(entry) => Ok(Some(entry.1)),
                None => fail!(position, "`{name}` is not an {direction} primitive"),
            }
        };
        let layout = &mut self.module.layout;
        match storage {
            Storage::Uniform if primitive.is_none() && max_vertices.is_none() => {
                self.default_packing = packing.unwrap_or(self.default_packing);
                self.default_row_major = row_major.unwrap_or(self.default_row_major);
            }
            Storage::In if is_geometry && max_vertices.is_none() => {
                let earlier = layout.input_vertices;
                record_once(&mut layout.input_vertices, vertices(INPUT_PRIMITIVES, "input")?, position)?;
                if layout.input_vertices != earlier {
                    self.size_earlier_inputs()?;
                }
            }
            Storage::Out if is_geometry => {
                record_once(&mut layout.output_vertices, vertices(OUTPUT_PRIMITIVES, "output")?, position)?;
                record_once(&mut layout.max_vertices, max_vertices, position)?;
                let limit = limits::MAX_GEOMETRY_OUTPUT_VERTICES as u32;
                ensure!(max_vertices.unwrap_or(0) <= limit, position, "max_vertices cannot be over {limit}");
            }
            _ => fail!(position, "this layout does not apply here"),
        }
        Ok(())
    }

    /// Applies the input primitive to the inputs that were declared before it was.
    fn size_earlier_inputs(&mut self) -> Result {
        for index in 0..self.module.globals.len() {
            let global = &self.module.globals[index];
            if global.storage == Storage::In && global.ty.is_array() {
                let fits = global.usage.highest_index < self.module.layout.input_vertices;
                ensure!(fits, self.position, "an input was indexed past this primitive's vertices");
                let mut ty = global.ty.clone();
                self.size_geometry_input(Storage::In, &mut ty)?;
                self.module.globals[index].ty = ty;
            }
        }
        Ok(())
    }

    /// A geometry shader's inputs have an element for each vertex of its primitive.
    pub(super) fn size_geometry_input(&mut self, storage: Storage, ty: &mut Type) -> Result {
        if self.module.stage != Stage::Geometry || storage != Storage::In {
            return Ok(());
        }
        let Type::Array(_, length) = ty else {
            fail!(self.position, "a geometry shader's input must be an array")
        };
        if *length == 0 {
            *length = self.module.layout.input_vertices.unwrap_or(0);
        } else {
            let expected =
                self.module.layout.input_vertices.unwrap_or(*self.input_length.get_or_insert(*length));
            ensure!(
                *length == expected,
                self.position,
                "an input has {length} elements, for a primitive of {expected} vertices"
            );
        }
        Ok(())
    }
}
