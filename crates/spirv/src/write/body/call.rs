//! Calls, and the parameters of the functions that they call.
//!
//! A pointer to a function's own variable passes as `inout`. Copying would be wrong for any other variable,
//! which the callee or another invocation may also reach, and an image would lose its format. So the callee is
//! written again for each such variable, with the pointer's path in place, and takes only the path's indices.

use spirv::StorageClass;
use vertigl_glsl::types::Kind;

use super::{Body, Instance, Operand, Place, Target, Value, cast};
use crate::Result;
use crate::read::{Instruction, Shape, TypeInfo};
use crate::write::pointer::{INDEX, Pointer};

impl Body<'_, '_> {
    pub(super) fn call(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        let ([function], operands) = instruction.split()?;
        let (mut arguments, mut bound, mut key) = (Vec::new(), Vec::new(), function.to_string());
        for &id in operands {
            let mut global = None;
            match self.operand(id)? {
                Operand::Value(value) => arguments.push(value.text),
                Operand::Place(place) if place.pointer.class == StorageClass::Function => {
                    arguments.push(self.name(&place)?)
                }
                Operand::Place(Place { pointer, indices }) => {
                    for index in &indices {
                        self.mention(index);
                        arguments.push(cast(index, Kind::Int)?);
                    }
                    key += &format!(" {}:{}:{}", bound.len(), pointer.variable, pointer.path);
                    global = Some(pointer);
                }
                Operand::Texel(..) => invalid!("the texel pointer %{id} is passed to a function"),
            }
            bound.push(global);
        }
        self.shader.budget.spend(key.len())?;
        let instances = &mut self.shader.instances;
        let instance = *self.shader.instance_indices.entry(key).or_insert_with(|| {
            instances.push(Instance { function, bound });
            instances.len() - 1
        });
        let call = format!("v{function}_{instance}({})", arguments.join(", "));
        match target.ty.shape {
            Shape::Void => self.line(&format!("{call};")),
            _ => self.evaluate(target, &call),
        }
    }

    /// Also makes the parameters known to the body.
    pub(super) fn signature(&mut self, instance: usize, bound: Vec<Option<Pointer>>) -> Result<String> {
        let function = self.shader.instances[instance].function;
        if bound.len() != self.function.parameters.len() {
            invalid!("the function %{function} gets the wrong number of arguments");
        }
        let mut parameters = Vec::new();
        for (&[ty, id], bound) in self.function.parameters.iter().zip(bound) {
            let ty = self.module.ty(ty)?;
            if let Some(pointer) = bound {
                let names =
                    (0..pointer.path.matches(INDEX).count()).map(|index| format!("v{id}_index{index}"));
                let indices =
                    Vec::from_iter(names.map(|text| Value { text, ty: TypeInfo::int(), definition: None }));
                parameters.extend(indices.iter().map(|index| format!("int {}", index.text)));
                self.operands.insert(id, Operand::Place(Place { pointer, indices }));
            } else if let Shape::Pointer(_, pointee) = &ty.shape {
                parameters.push(format!("inout {} v{id}", pointee.name));
                self.local_pointer(id, pointee.clone());
            } else {
                parameters.push(format!("{} v{id}", ty.name));
                self.alias(&Target { ty, id }, format!("v{id}"));
            }
        }
        let name = if instance == 0 { "main".into() } else { format!("v{function}_{instance}") };
        Ok(format!("{} {name}({})", self.module.ty(self.function.result)?.name, parameters.join(", ")))
    }
}
