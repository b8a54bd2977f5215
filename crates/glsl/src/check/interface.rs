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
}

impl Written<'_> {
    pub fn has_interface_qualifiers(&self) -> bool {
        let Qualifiers { interpolation, sampling, invariant, .. } = self.qualifiers;
        let centroid = sampling != vertigl_ir::shader::Sampling::Center;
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
            _ => false,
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
        let Qualifiers { interpolation, sampling, invariant, .. } = written.qualifiers;
        let centroid = sampling != vertigl_ir::shader::Sampling::Center;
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
            Storage::Private | Storage::Uniform | Storage::Buffer | Storage::Shared => Ok(()),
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
