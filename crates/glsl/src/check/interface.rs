//! Which qualifiers and types suit inputs, outputs and uniforms.

use vertigl_ir::shader::{Interpolation, Stage};

use super::Checker;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{BuiltIn, Packing, Qualifiers, Storage};
use crate::types::{Kind, Type};
use crate::{Extension, Version};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StorageWord {
    Attribute,
    Varying,
    In,
    Out,
    InOut,
    Uniform,
}

/// The qualifiers before a declaration, as the source has them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Written<'s> {
    pub storage: Option<StorageWord>,
    pub qualifiers: Qualifiers,
    pub has_layout: bool,
    pub packing: Option<Packing>,
    pub row_major: Option<bool>,
    pub primitive: Option<&'s str>,
    pub max_vertices: Option<u32>,
    /// `depth_greater` or one of its kin, which only promise something.
    pub has_depth_hint: bool,
}

impl Written<'_> {
    pub fn has_interface_qualifiers(&self) -> bool {
        let Qualifiers { interpolation, centroid, invariant, .. } = self.qualifiers;
        self.has_layout || interpolation.is_some() || centroid || invariant
    }

    pub fn has_only_precision(&self) -> bool {
        self.storage.is_none() && !self.qualifiers.constant && !self.has_interface_qualifiers()
    }
}

impl Checker<'_> {
    pub(super) fn storage(&self, written: &Written<'_>) -> Result<Storage> {
        let Some(word) = written.storage else { return Ok(Storage::Private) };
        ensure!(self.is_global_scope(), self.position, "inputs, outputs and uniforms must be global");
        ensure!(!written.qualifiers.constant, self.position, "an input, output or uniform cannot be const");
        if matches!(word, StorageWord::In | StorageWord::Out) {
            let feature =
                Feature::V130.or(Extension::ExplicitAttribLocation).or(Extension::FragmentCoordConventions);
            self.require(feature, "a global `in` or `out`")?;
        }
        Ok(match (word, self.module.stage) {
            (StorageWord::Uniform, _) => Storage::Uniform,
            (StorageWord::In, _)
            | (StorageWord::Attribute, Stage::Vertex)
            | (StorageWord::Varying, Stage::Fragment) => Storage::In,
            (StorageWord::Out, _) | (StorageWord::Varying, Stage::Vertex) => Storage::Out,
            (StorageWord::Varying, _) if self.dialect.compatibility => Storage::Out,
            (StorageWord::Attribute, _) => fail!(self.position, "only vertex shaders have attributes"),
            (StorageWord::Varying, _) => {
                fail!(self.position, "a geometry shader says `in` or `out`, not `varying`")
            }
            (StorageWord::InOut, _) => fail!(self.position, "only parameters can be inout"),
        })
    }

    /// Whether this storage passes between two shader stages.
    pub(super) fn is_varying(&self, storage: Storage) -> bool {
        match storage {
            Storage::In => self.module.stage != Stage::Vertex,
            Storage::Out => self.module.stage != Stage::Fragment,
            Storage::Private | Storage::Uniform => false,
        }
    }

    pub(super) fn check_invariant(&self, storage: Storage) -> Result {
        ensure!(self.is_global_scope(), self.position, "`invariant` belongs outside functions");
        let allowed = match storage {
            Storage::Out => self.is_varying(storage) || self.dialect.has(Feature::PRECISION),
            _ => self.is_varying(storage) && !self.dialect.version.reaches(Version::NEVER, 300),
        };
        ensure!(allowed, self.position, "only what passes between shader stages can be invariant");
        Ok(())
    }

    /// Checks a variable, or a member of a block.
    pub(super) fn check_qualifiers(&self, written: &Written<'_>, storage: Storage, ty: &Type) -> Result {
        let Qualifiers { interpolation, centroid, invariant, .. } = written.qualifiers;
        if interpolation.is_some() || centroid {
            ensure!(
                self.is_varying(storage),
                self.position,
                "only what passes between shader stages is interpolated"
            );
            let is_mixed = interpolation.is_some() && written.storage == Some(StorageWord::Varying);
            ensure!(
                !is_mixed,
                self.position,
                "an interpolation qualifier goes with `in` or `out`, not `varying`"
            );
        }
        if invariant {
            self.check_invariant(storage)?;
        }
        if written.has_layout {
            self.check_layout(written, storage, ty)?;
        }
        match storage {
            Storage::Private | Storage::Uniform => Ok(()),
            _ if self.is_varying(storage) => self.check_varying(written, storage, ty),
            Storage::In => self.check_attribute(ty),
            Storage::Out => {
                let is_color = ty.innermost().basic().is_some_and(|basic| {
                    !basic.is_matrix() && !matches!(basic.kind, Kind::Bool | Kind::Double)
                });
                ensure!(is_color, self.position, "a fragment output cannot be {ty}");
                Ok(())
            }
        }
    }

    fn check_attribute(&self, ty: &Type) -> Result {
        if ty.is_array() {
            self.require(Feature::desktop(150), "an array as a vertex input")?;
        }
        match ty.innermost().basic().map(|basic| basic.kind) {
            Some(Kind::Float) => Ok(()),
            Some(Kind::Int | Kind::Uint) => self.require(Feature::V130, "an integer vertex input"),
            Some(Kind::Double) => {
                self.require(Feature::desktop(410).or(Extension::VertexAttrib64), "a double vertex input")
            }
            _ => fail!(self.position, "a vertex input cannot be {ty}"),
        }
    }

    fn check_varying(&self, written: &Written<'_>, storage: Storage, ty: &Type) -> Result {
        ensure!(!ty.contains_kind(Kind::Bool), self.position, "a bool cannot pass between shader stages");
        if let Type::Struct(structure) = ty.innermost() {
            self.require(Feature::since(150, 300), "passing a structure between stages")?;
            let is_plain = !ty.is_array() && structure.fields.iter().all(|field| field.ty.basic().is_some());
            ensure!(
                is_plain || !self.dialect.version.es,
                self.position,
                "{ty} nests too much to pass between stages"
            );
        }
        let has_integers = ty.contains_kind(Kind::Int) || ty.contains_kind(Kind::Uint);
        if has_integers {
            self.require(Feature::V130, "passing an integer between stages")?;
        }
        let is_interpolated =
            self.module.stage == Stage::Fragment || self.dialect.version.es && storage == Storage::Out;
        if is_interpolated && written.qualifiers.interpolation != Some(Interpolation::Flat) {
            ensure!(
                !has_integers && !ty.contains_kind(Kind::Double),
                self.position,
                "{ty} cannot be interpolated; declare it `flat`"
            );
        }
        Ok(())
    }

    fn check_layout(&self, written: &Written<'_>, storage: Storage, ty: &Type) -> Result {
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
                    let limit = self.limits.uniform_locations;
                    let fits = location as usize + ty.total(&|_| 1) <= limit as usize;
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
            self.check_binding(binding, ty, self.limits.combined_texture_image_units)?;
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
        let storage = self.storage(written)?;
        ensure!(
            written.has_layout && written.qualifiers == Qualifiers::default(),
            self.position,
            "this declares nothing"
        );
        let is_geometry = self.module.stage == Stage::Geometry && packing.is_none() && row_major.is_none();
        let (mut layout, position) = (self.module.geometry, self.position);
        let settle = |known: &mut Option<u32>, given: Option<u32>| {
            ensure!(
                known.zip(given).is_none_or(|(a, b)| a == b),
                position,
                "this layout contradicts an earlier one"
            );
            *known = known.or(given);
            Ok(())
        };
        let vertices = |names: &[(&str, u32)], direction| {
            let find =
                |primitive: &str| match names.iter().find(|entry| entry.0.eq_ignore_ascii_case(primitive)) {
                    Some(entry) => Ok(entry.1),
                    None => fail!(position, "`{primitive}` is not an {direction} primitive"),
                };
            primitive.map(find).transpose()
        };
        match storage {
            Storage::Uniform if primitive.is_none() && max_vertices.is_none() => {
                self.default_packing = packing.unwrap_or(self.default_packing);
                self.default_row_major = row_major.unwrap_or(self.default_row_major);
            }
            Storage::In if is_geometry && max_vertices.is_none() => {
                let names = [
                    ("points", 1),
                    ("lines", 2),
                    ("triangles", 3),
                    ("lines_adjacency", 4),
                    ("triangles_adjacency", 6),
                ];
                settle(&mut layout.input_vertices, vertices(&names, "input")?)?;
            }
            Storage::Out if is_geometry => {
                settle(
                    &mut layout.output_vertices,
                    vertices(&[("points", 1), ("line_strip", 2), ("triangle_strip", 3)], "output")?,
                )?;
                settle(&mut layout.max_vertices, max_vertices)?;
                let limit = self.limits.geometry_output_vertices;
                ensure!(max_vertices.unwrap_or(0) <= limit, position, "max_vertices cannot be over {limit}");
            }
            _ => fail!(position, "this layout does not apply here"),
        }
        let earlier = std::mem::replace(&mut self.module.geometry, layout);
        if earlier.input_vertices != layout.input_vertices {
            self.size_earlier_inputs()?;
        }
        Ok(())
    }

    /// Applies the input primitive to the inputs that were declared before it was.
    fn size_earlier_inputs(&mut self) -> Result {
        for index in 0..self.module.globals.len() {
            let global = &self.module.globals[index];
            if global.storage == Storage::In && global.ty.is_array() {
                let fits = global.usage.highest_index < self.module.geometry.input_vertices;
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
            *length = self.module.geometry.input_vertices.unwrap_or(0);
        } else {
            let expected =
                self.module.geometry.input_vertices.unwrap_or(*self.input_length.get_or_insert(*length));
            ensure!(
                *length == expected,
                self.position,
                "an input has {length} elements, for a primitive of {expected} vertices"
            );
        }
        Ok(())
    }

    pub(super) fn check_fragment_outputs(&self) -> Result {
        if self.module.stage != Stage::Fragment {
            return Ok(());
        }
        let outputs = || self.module.globals.iter().filter(|global| global.storage == Storage::Out);
        let mut written =
            outputs().filter(|global| global.usage.written && global.built_in != Some(BuiltIn::FragDepth));
        let family = |built_in: Option<BuiltIn>| built_in.as_ref().map(std::mem::discriminant);
        if let Some(first) = written.next()
            && let Some(other) = written.find(|other| family(other.built_in) != family(first.built_in))
        {
            fail!(self.position, "a shader cannot write both `{}` and `{}`", first.name, other.name);
        }
        Ok(())
    }
}
