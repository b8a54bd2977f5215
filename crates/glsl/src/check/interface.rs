//! Which qualifiers and types suit inputs, outputs and uniforms.

use vertigl_ir::shader::{Interpolation, Sampling, Stage};

use super::{Checker, StorageWord, Written};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{BuiltIn, Qualifiers, Storage};
use crate::types::{Kind, Type};
use crate::{Extension, Version};

impl Checker<'_> {
    pub(super) fn storage(&self, written: &Written<'_>) -> Result<Storage> {
        let Some(word) = written.storage else { return Ok(Storage::Private) };
        ensure!(self.is_global_scope(), self.position, "only a global can have this storage qualifier");
        ensure!(!written.qualifiers.constant, self.position, "`const` excludes other storage qualifiers");
        if matches!(word, StorageWord::In | StorageWord::Out) {
            let feature = Feature::V130
                .or(Extension::ExplicitAttribLocation)
                .or(Extension::FragmentCoordConventions)
                .or(Extension::SeparatePrograms)
                .or(Extension::Tessellation)
                .or(Extension::ComputeShader);
            self.require(feature, "a global `in` or `out`")?;
        }
        Ok(match (word, self.module.stage) {
            (StorageWord::Uniform, _) => Storage::Uniform,
            (StorageWord::Buffer, _) => Storage::Buffer,
            (StorageWord::Shared, Stage::Compute) => Storage::Shared,
            (StorageWord::Shared, _) => fail!(self.position, "only compute shaders have shared variables"),
            (StorageWord::In, _)
            | (StorageWord::Attribute, Stage::Vertex)
            | (StorageWord::Varying, Stage::Fragment) => Storage::In,
            (StorageWord::Out, _) | (StorageWord::Varying, Stage::Vertex) => Storage::Out,
            (StorageWord::Varying, _) if self.dialect.compatibility => Storage::Out,
            (StorageWord::Attribute, _) => fail!(self.position, "only vertex shaders have attributes"),
            (StorageWord::Varying, _) => {
                fail!(self.position, "this stage says `in` or `out`, not `varying`")
            }
            (StorageWord::InOut, _) => fail!(self.position, "only parameters can be inout"),
        })
    }

    /// Whether this storage passes between two shader stages.
    pub(super) fn is_varying(&self, storage: Storage) -> bool {
        match storage {
            Storage::In => !matches!(self.module.stage, Stage::Vertex | Stage::Compute),
            Storage::Out => !matches!(self.module.stage, Stage::Fragment | Stage::Compute),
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

    pub(super) fn check_patch(&self, qualifiers: &Qualifiers, storage: Storage) -> Result {
        let has_patches = matches!(
            (self.module.stage, storage),
            (Stage::TessControl, Storage::Out) | (Stage::TessEvaluation, Storage::In)
        );
        ensure!(
            has_patches || !qualifiers.patch,
            self.position,
            "`patch` is for what passes between the tessellation shaders"
        );
        Ok(())
    }

    /// Checks a variable, or a member of a block.
    pub(super) fn check_varying_qualifiers(&self, written: &Written<'_>, storage: Storage) -> Result {
        let Qualifiers { interpolation, sampling, invariant, .. } = written.qualifiers;
        if interpolation.is_some() || sampling != Sampling::Center {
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
        self.check_patch(&written.qualifiers, storage)
    }

    /// Checks the type of a variable outside any block.
    pub(super) fn check_interface_type(&self, written: &Written<'_>, storage: Storage, ty: &Type) -> Result {
        match storage {
            Storage::Private | Storage::Uniform | Storage::Shared => Ok(()),
            Storage::Buffer => fail!(self.position, "a buffer variable belongs in a block"),
            _ if self.module.stage == Stage::Compute => {
                fail!(self.position, "a compute shader declares no inputs or outputs")
            }
            _ if self.is_varying(storage) => {
                let of_vertex = ty.part(0).filter(|_| self.is_per_vertex(storage, &written.qualifiers));
                self.check_nesting(of_vertex.as_ref().unwrap_or(ty))?;
                self.check_varying(written, storage, ty)
            }
            Storage::In => self.check_attribute(ty),
            Storage::Out => {
                let is_color = ty.innermost().basic().is_some_and(|basic| {
                    !basic.is_matrix() && !matches!(basic.kind, Kind::Bool | Kind::Double)
                });
                ensure!(is_color, self.position, "a fragment output cannot be {ty}");
                self.check_nesting(ty)
            }
        }
    }

    /// GLSL ES takes one level of array or structure in an input or output.
    fn check_nesting(&self, ty: &Type) -> Result {
        let allowed = !self.dialect.version.es || ty.complexity().0 <= 1;
        ensure!(allowed, self.position, "{ty} nests too much for an input or output");
        Ok(())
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

    pub(super) fn check_varying(&self, written: &Written<'_>, storage: Storage, ty: &Type) -> Result {
        ensure!(!ty.contains_kind(Kind::Bool), self.position, "a bool cannot pass between shader stages");
        if matches!(ty.innermost(), Type::Struct(_)) {
            self.require(Feature::since(150, 300), "passing a structure between stages")?;
        }
        let has_integers = ty.contains_kind(Kind::Int) || ty.contains_kind(Kind::Uint);
        if has_integers {
            self.require(Feature::V130, "passing an integer between stages")?;
        }
        let is_interpolated = self.module.stage == Stage::Fragment
            || storage == Storage::Out && self.dialect.version == Version { number: 300, es: true };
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
        let written = outputs().filter(|global| global.usage.written);
        if self.module.layout.early_fragment_tests && self.dialect.version.es {
            let writes_depth = written.clone().any(|global| global.built_in == Some(BuiltIn::FragDepth));
            ensure!(!writes_depth, self.position, "a shader with early tests cannot write gl_FragDepth");
        }
        let mut written = written
            .filter(|global| !matches!(global.built_in, Some(BuiltIn::FragDepth | BuiltIn::SampleMask)));
        let family = |built_in: Option<BuiltIn>| built_in.as_ref().map(std::mem::discriminant);
        if let Some(first) = written.next()
            && let Some(other) = written.find(|other| family(other.built_in) != family(first.built_in))
        {
            fail!(self.position, "a shader cannot write both `{}` and `{}`", first.name, other.name);
        }
        Ok(())
    }
}
