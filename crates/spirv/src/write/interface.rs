//! The inputs and outputs of a stage, which are named for their locations.

use std::collections::BTreeSet;

use spirv::{Decoration, StorageClass};
use vertigl_ir::shader::Stage;

use super::pointer::{Form, Pointer};
use super::{Shader, layout_qualifier, setting};
use crate::Result;
use crate::read::{Decorated, Shape, TypeInfo, Variable};

/// An input or output that is not built in.
struct Varying<'m> {
    decorated: &'m Decorated,
    /// The type for one vertex.
    ty: &'m TypeInfo,
    /// Those of the members of its innermost type.
    members: Vec<&'m Decorated>,
    is_patch: bool,
    has_vertices: bool,
    /// A lone structure is declared as one too, since only a block's members can have qualifiers.
    is_block: bool,
}

impl Varying<'_> {
    fn or_any_member(&self, decoration: Decoration) -> Option<u32> {
        self.decorated
            .get(decoration)
            .or_else(|| self.members.iter().find_map(|member| member.get(decoration)))
    }

    /// Where it starts, as a part of a name.
    fn place(&self) -> Option<String> {
        let first = self.members.iter().filter_map(|member| member.get(Decoration::Location)).min();
        let location = self.decorated.get(Decoration::Location).or(first)?;
        let within = self.members.first().unwrap_or(&self.decorated).get(Decoration::Component).unwrap_or(0);
        let suffix = match self.decorated.get(Decoration::Index) {
            Some(1..) => "_second",
            _ if self.is_patch => "_patch",
            _ => "",
        };
        Some(format!("{location}_{within}{suffix}"))
    }
}

impl<'m> Shader<'m> {
    /// Whether the stage has arrays of vertices in this class.
    pub(super) fn has_vertices(&self, class: StorageClass) -> bool {
        match self.module.entry_point.stage {
            Stage::TessControl => matches!(class, StorageClass::Input | StorageClass::Output),
            Stage::TessEvaluation | Stage::Geometry => class == StorageClass::Input,
            _ => false,
        }
    }

    /// The buffer and the offset at which transform feedback records an output.
    pub(super) fn capture(&self, decorated: &Decorated) -> Option<(u32, u32)> {
        let place = decorated.get(Decoration::XfbBuffer).zip(decorated.get(Decoration::Offset));
        place.filter(|_| self.captures)
    }

    pub(super) fn stream(&self, decorated: &Decorated) -> Option<u32> {
        decorated.get(Decoration::Stream).filter(|_| self.module.entry_point.stage == Stage::Geometry)
    }

    /// Has the variables declared that matter even if no code uses them.
    pub(super) fn name_interface(&mut self) -> Result<()> {
        let module = self.module;
        for variable in module.entry_point.interface.iter().filter_map(|id| module.variables.get(id)) {
            let decorated = module.decorations.of(variable.id);
            if !self.is_built_in(variable) || self.capture(decorated).is_some() {
                self.global(variable)?;
                continue;
            }
            self.budget.spend(variable.ty.members().len())?;
            for (index, ty) in variable.ty.members().iter().enumerate() {
                let member = module.decorations.of_member(variable.ty.id, index).within(decorated);
                if self.capture(&member).is_some() {
                    self.use_built_in(variable.class, member, ty)?;
                }
            }
        }
        // A uniform that is not used keeps its location, where setting it is no error.
        let is_located = |variable: &&Variable| {
            variable.class == StorageClass::UniformConstant
                && module.decorations.of(variable.id).has(Decoration::Location)
        };
        for uniform in module.variables.values().filter(is_located).filter(|_| module.entry_point.is_alone) {
            self.global(uniform)?;
        }
        Ok(())
    }

    fn varying(&mut self, variable: &'m Variable) -> Result<Varying<'m>> {
        let decorations = &self.module.decorations;
        let (decorated, innermost) = (decorations.of(variable.id), variable.ty.innermost());
        self.budget.spend(innermost.members().len())?;
        let members =
            Vec::from_iter((0..innermost.members().len()).map(|i| decorations.of_member(innermost.id, i)));
        let is_patch = decorated.has(Decoration::Patch) || members.iter().any(|m| m.has(Decoration::Patch));
        let has_vertices = self.has_vertices(variable.class) && !is_patch;
        let ty = match &variable.ty.shape {
            Shape::Array(vertex, _) if has_vertices => vertex,
            _ if has_vertices => invalid!("the variable %{} is not an array of vertices", variable.id),
            _ => &variable.ty,
        };
        let is_block = !ty.members().is_empty() || decorations.of(innermost.id).has(Decoration::Block);
        Ok(Varying { decorated, ty, members, is_patch, has_vertices, is_block })
    }

    pub(super) fn varying_pointer(&mut self, variable: &'m Variable) -> Result<Pointer> {
        let Variable { id, class, ref ty, .. } = *variable;
        let varying = self.varying(variable)?;
        let Some(place) = varying.place() else { invalid!("the {class:?} variable %{id} has no Location") };
        let wanted = format!("{}{place}", if class == StorageClass::Input { "in" } else { "out" });
        let path = self.unique_name(&wanted, id);
        if path != wanted {
            self.aliases.insert(id);
        }
        let form = match varying {
            Varying { is_block: true, .. } => Form::Parts(ty.dimensions().matches('[').count() + 1),
            Varying { has_vertices: true, .. } => Form::Parts(1),
            _ => Form::Value,
        };
        Ok(Pointer { variable: id, class, path, pointee: ty.clone(), form })
    }

    pub(super) fn declare_varying(&mut self, variable: &'m Variable, name: &str) -> Result<String> {
        let varying = self.varying(variable)?;
        let Varying { decorated, ty, .. } = varying;
        let is_output = variable.class == StorageClass::Output;
        // Compilers have given the location 0 to outputs that are only captured. The first keeps it.
        let feeds_stage = is_output && self.module.entry_point.stage != Stage::Fragment;
        let is_located = !(feeds_stage && self.aliases.contains(&variable.id));
        let place = |decorated: &Decorated| {
            [
                ("location", Decoration::Location),
                ("component", Decoration::Component),
                ("index", Decoration::Index),
            ]
            .map(|(name, decoration)| setting(name, decorated.get(decoration).filter(|_| is_located)))
        };
        let buffer = varying.or_any_member(Decoration::XfbBuffer).filter(|_| self.captures && is_output);
        let offset = |decorated: &Decorated| buffer.and(decorated.get(Decoration::Offset));
        let stream =
            std::iter::once(decorated).chain(varying.members.iter().copied()).find_map(|d| self.stream(d));
        let layout = layout_qualifier(place(decorated).into_iter().chain([
            setting("xfb_buffer", buffer),
            setting("xfb_offset", offset(decorated)),
            setting("stream", stream.filter(|_| is_output)),
        ]));
        let patch = if varying.is_patch { "patch " } else { "" };
        let storage = if is_output { "out" } else { "in" };
        let instance = format!("{name}{}{}", if varying.has_vertices { "[]" } else { "" }, ty.dimensions());
        if !varying.is_block {
            let all = varying.members.iter().fold(decorated.clone(), |all, member| all.within(member));
            let qualifiers = self.interpolation(&all, is_output);
            return Ok(format!("{layout}{qualifiers}{patch}{storage} {} {instance};\n", ty.innermost().name));
        }

        let mut members = String::new();
        for (index, (ty, member)) in ty.innermost().members().iter().zip(&varying.members).enumerate() {
            let own_offset = offset(member).filter(|_| offset(decorated).is_none());
            members +=
                &layout_qualifier(place(member).into_iter().chain([setting("xfb_offset", own_offset)]));
            members += &format!(
                "{}{} f{index}; ",
                self.interpolation(&member.within(decorated), is_output),
                ty.name
            );
        }
        let block = name.trim_start_matches(char::is_alphabetic);
        Ok(format!("{layout}{patch}{storage} Block{block} {{ {members}}} {instance};\n"))
    }

    /// Stages need not agree on these, so each is said only where it has an effect.
    fn interpolation(&self, decorated: &Decorated, is_output: bool) -> String {
        use Decoration::*;
        let qualifiers: &[_] = match (self.module.entry_point.stage, is_output) {
            (Stage::Fragment, false) => &[
                (Flat, "flat "),
                (NoPerspective, "noperspective "),
                (Centroid, "centroid "),
                (Sample, "sample "),
            ],
            (_, true) => &[(Invariant, "invariant ")],
            _ => &[],
        };
        qualifiers.iter().filter(|entry| decorated.has(entry.0)).map(|entry| entry.1).collect()
    }

    pub(super) fn declare_strides(&mut self) -> Result<String> {
        let module = self.module;
        let mut strides = BTreeSet::new();
        let variables = module.entry_point.interface.iter().filter_map(|id| module.variables.get(id));
        for variable in variables.filter(|variable| self.captures && variable.class == StorageClass::Output) {
            let (own, innermost) = (module.decorations.of(variable.id), variable.ty.innermost());
            self.budget.spend(innermost.members().len())?;
            for member in 0..innermost.members().len().max(1) {
                let decorated = module.decorations.of_member(innermost.id, member).within(own);
                strides
                    .extend(decorated.get(Decoration::XfbBuffer).zip(decorated.get(Decoration::XfbStride)));
            }
        }
        let declare =
            |(buffer, stride)| format!("layout(xfb_buffer = {buffer}, xfb_stride = {stride}) out;\n");
        Ok(strides.into_iter().map(declare).collect())
    }
}
