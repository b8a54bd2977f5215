//! Names and declares the variables outside functions.
//!
//! The linker matches uniforms by name, and SPIR-V by location or binding. So a uniform is named for its
//! location, or for its binding and its type, and those of different stages are one if those agree.

use spirv::{Decoration, ImageFormat, StorageClass};

use super::pointer::{Form, Pointer};
use super::{Shader, layout, layout_qualifier, setting};
use crate::Result;
use crate::read::{Decorated, Id, Shape, Variable, digest};

impl<'m> Shader<'m> {
    /// A pointer to the variable, which will now be declared.
    pub(super) fn global(&mut self, variable: &'m Variable) -> Result<Pointer> {
        if let Some(pointer) = self.globals.get(&variable.id) {
            return Ok(pointer.clone());
        }
        let pointer = match variable.class {
            StorageClass::Input | StorageClass::Output if self.is_built_in(variable) => {
                self.built_in_pointer(variable)?
            }
            StorageClass::Input | StorageClass::Output => self.varying_pointer(variable)?,
            class => {
                let Variable { id, ref ty, .. } = *variable;
                let (name, form) = self.name(variable)?;
                Pointer { variable: id, class, path: self.unique_name(&name, id), pointee: ty.clone(), form }
            }
        };
        self.globals.insert(variable.id, pointer.clone());
        Ok(pointer)
    }

    pub(super) fn unique_name(&mut self, wanted: &str, id: Id) -> String {
        if self.global_names.insert(wanted.into()) { wanted.into() } else { format!("{wanted}_v{id}") }
    }

    fn name(&mut self, variable: &Variable) -> Result<(String, Form)> {
        let Variable { id, class, ref ty, .. } = *variable;
        let decorated = self.module.decorations.of(id);
        if let Some(set @ 1..) = decorated.get(Decoration::DescriptorSet) {
            invalid!("the variable %{id} is in the descriptor set {set}, and OpenGL has only set 0");
        }
        let binding = decorated.get(Decoration::Binding);
        let name = match (class, decorated.get(Decoration::Location), binding) {
            (StorageClass::Private | StorageClass::Workgroup, ..) => format!("v{id}"),
            (StorageClass::AtomicCounter, ..) => {
                format!("counter{}_{}", binding.unwrap_or(0), decorated.get(Decoration::Offset).unwrap_or(0))
            }
            (StorageClass::UniformConstant, Some(location), _) => format!("uniform{location}"),
            (StorageClass::UniformConstant, _, Some(binding)) if ty.is_opaque => {
                format!("unit{binding}_{}", digest(&self.declare_uniform(variable, "")?))
            }
            (StorageClass::UniformConstant, ..) => format!("v{id}_{:?}", self.module.entry_point.stage),
            (StorageClass::Uniform | StorageClass::StorageBuffer, ..) => {
                let (layout, _) = layout::of_block(self.module, ty.innermost())?;
                let shape = format!("{}{layout:?}", self.declare_block(variable, ""));
                self.budget.spend(shape.len())?;
                let steps = ty.dimensions().matches('[').count() + 1;
                return Ok((format!("block{}_{}", binding.unwrap_or(0), digest(&shape)), Form::Parts(steps)));
            }
            _ => invalid!("OpenGL has no variables of the storage class {class:?}, as %{id} is"),
        };
        Ok((name, Form::Value))
    }

    pub(super) fn declare_variables(&mut self) -> Result<String> {
        let mut text = String::new();
        for (id, Pointer { path: name, .. }) in std::mem::take(&mut self.globals) {
            let variable = &self.module.variables[&id];
            let ty = &variable.ty;
            let declaration = match variable.class {
                StorageClass::Input | StorageClass::Output if self.is_built_in(variable) => continue,
                StorageClass::Input | StorageClass::Output => self.declare_varying(variable, &name)?,
                StorageClass::Uniform | StorageClass::StorageBuffer => {
                    self.layouts.insert(block_name(&name), layout::of_block(self.module, ty.innermost())?);
                    self.declare_block(variable, &name)
                }
                StorageClass::UniformConstant => self.declare_uniform(variable, &name)?,
                StorageClass::AtomicCounter => {
                    let given = |decoration| self.module.decorations.of(id).get(decoration).unwrap_or(0);
                    let (binding, offset) = (given(Decoration::Binding), given(Decoration::Offset));
                    format!(
                        "layout(binding = {binding}, offset = {offset}) uniform atomic_uint {name}{};\n",
                        ty.dimensions()
                    )
                }
                StorageClass::Workgroup => format!("shared {} {name};\n", ty.name),
                _ => format!("{} {name}{};\n", ty.name, self.initializer(variable)?),
            };
            self.budget.spend(declaration.len())?;
            text += &declaration;
        }
        Ok(text + &self.declare_strides()?)
    }

    fn initializer(&mut self, variable: &Variable) -> Result<String> {
        variable.initializer.map_or(Ok(String::new()), |id| Ok(format!(" = {}", self.constant(id)?)))
    }

    fn declare_uniform(&mut self, variable: &Variable, name: &str) -> Result<String> {
        let (ty, decorated) = (&variable.ty, self.module.decorations.of(variable.id));
        let location = setting("location", decorated.get(Decoration::Location));
        let Shape::Image(image) = ty.innermost().shape else {
            let (layout, initializer) = (layout_qualifier([location]), self.initializer(variable)?);
            return Ok(format!("{layout}uniform {} {name}{initializer};\n", ty.name));
        };
        let format = format_name(image.format).filter(|_| image.is_storage);
        let memory = match format {
            _ if !image.is_storage => String::new(),
            Some(_) => memory_qualifiers(decorated),
            None => memory_qualifiers(decorated) + "writeonly ",
        };
        let layout =
            layout_qualifier([location, setting("binding", decorated.get(Decoration::Binding)), format]);
        // The type's own word on depth counts for nothing (OpenGL 4.6, section C.4), unless no lookup has one.
        let noun = image.name(self.compares.get(&variable.id).copied().unwrap_or(image.is_depth));
        Ok(format!("{layout}{memory}uniform {noun} {name}{};\n", ty.dimensions()))
    }

    fn declare_block(&self, variable: &Variable, name: &str) -> String {
        let (decorations, block) = (&self.module.decorations, variable.ty.innermost());
        let decorated = decorations.of(variable.id);
        let is_storage = variable.class == StorageClass::StorageBuffer
            || decorations.of(block.id).has(Decoration::BufferBlock);
        let mut members = String::new();
        for (index, ty) in block.members().iter().enumerate() {
            if is_storage {
                members += &memory_qualifiers(&decorations.of_member(block.id, index).within(decorated));
            }
            members += &format!("{} f{index}{}; ", ty.innermost().name, ty.dimensions());
        }
        format!(
            "layout(binding = {}) {} {} {{ {members}}} {name}{};\n",
            decorated.get(Decoration::Binding).unwrap_or(0),
            if is_storage { "buffer" } else { "uniform" },
            block_name(name),
            variable.ty.dimensions(),
        )
    }
}

fn block_name(instance: &str) -> String {
    instance.replacen("block", "Buffer", 1)
}

/// The others are promises, which would only give the front end more to refuse.
fn memory_qualifiers(decorated: &Decorated) -> String {
    let qualifiers = [(Decoration::Coherent, "coherent "), (Decoration::Volatile, "volatile ")];
    qualifiers.iter().filter(|entry| decorated.has(entry.0)).map(|entry| entry.1).collect()
}

fn format_name(format: ImageFormat) -> Option<String> {
    Some(match format {
        ImageFormat::Unknown => return None,
        ImageFormat::R11fG11fB10f => "r11f_g11f_b10f".into(),
        ImageFormat::Rgb10A2 => "rgb10_a2".into(),
        ImageFormat::Rgb10a2ui => "rgb10_a2ui".into(),
        _ => format!("{format:?}").replace("Snorm", "_snorm").to_lowercase(),
    })
}
