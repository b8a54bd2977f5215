//! Variables, access chains, loads and stores.

use spirv::StorageClass;
use vertigl_glsl::types::Kind;
use vertigl_ir::shader::Stage;

use super::{Body, Operand, Place, Target, Value};
use crate::Result;
use crate::read::{Id, Instruction, Type};
use crate::write::pointer::{Form, INDEX, Pointer};

impl Body<'_, '_> {
    pub(super) fn variable(&mut self, target: &Target, initializer: Option<Id>) -> Result<()> {
        let (_, pointee) = self.module.pointer_type(target.ty.id)?;
        self.shader.budget.spend(pointee.name.len())?;
        self.text.hoist(&format!("{} v{};", pointee.name, target.id));
        self.local_pointer(target.id, pointee);
        initializer.map_or(Ok(()), |value| self.store_value([target.id, value]))
    }

    pub(super) fn local_pointer(&mut self, id: Id, pointee: Type) {
        let (class, path) = (StorageClass::Function, format!("v{id}"));
        let pointer = Pointer { variable: id, class, path, pointee, form: Form::Value };
        self.operands.insert(id, Operand::Place(Place { pointer, indices: Vec::new() }));
    }

    /// GLSL gives outputs no initializers.
    pub(super) fn initialize_outputs(&mut self) -> Result<()> {
        let module = self.module;
        for variable in module.entry_point.interface.iter().filter_map(|id| module.variables.get(id)) {
            if let (StorageClass::Output, Some(value)) = (variable.class, variable.initializer) {
                self.store_value([variable.id, value])?;
            }
        }
        Ok(())
    }

    pub(super) fn access_chain(&mut self, target: &Target, instruction: Instruction) -> Result<()> {
        let ([base], indices) = instruction.split()?;
        let mut place = self.place(base)?;
        for &index in indices {
            let constant = self.module.constants.contains_key(&index).then(|| self.module.integer(index));
            place = self.step(&place, constant.transpose()?)?;
            if !self.module.constants.contains_key(&index) {
                place.indices.push(self.value(index)?);
            }
        }
        self.operands.insert(target.id, Operand::Place(place));
        Ok(())
    }

    pub(super) fn step(&mut self, from: &Place, index: Option<u32>) -> Result<Place> {
        Ok(Place { pointer: self.shader.step(&from.pointer, index)?, indices: from.indices.clone() })
    }

    /// The expression that names a place.
    pub(super) fn name(&mut self, place: &Place) -> Result<String> {
        let mut pieces = place.pointer.path.split(INDEX);
        let mut name = String::from(pieces.next().unwrap_or_default());
        for (index, piece) in place.indices.iter().zip(pieces) {
            name.extend([self.mention(index), piece]);
        }
        self.shader.budget.spend(name.len())?;
        Ok(name)
    }

    pub(super) fn mention<'v>(&mut self, value: &'v Value) -> &'v str {
        self.text.mention(value.definition, &value.text);
        &value.text
    }

    /// The same, for writing. A control shader writes only its own vertex, and GLSL wants that spelled out.
    fn written_name(&mut self, place: &Place) -> Result<String> {
        let name = self.name(place)?;
        let is_vertex = self.module.entry_point.stage == Stage::TessControl
            && place.pointer.class == StorageClass::Output
            && !name.starts_with("gl_Tess");
        Ok(match name.split_once('[').zip(name.split_once(']')) {
            Some(((variable, _), (_, rest))) if is_vertex && !variable.contains("_patch") => {
                format!("{variable}[gl_InvocationID]{rest}")
            }
            _ => name,
        })
    }

    pub(super) fn load_value(&mut self, target: &Target, [pointer]: [Id; 1]) -> Result<()> {
        let place = self.place(pointer)?;
        self.load_result(target, place)
    }

    pub(super) fn load_result(&mut self, target: &Target, place: Place) -> Result<()> {
        if place.pointer.pointee.is_opaque {
            self.operands.insert(target.id, Operand::Place(place));
            return Ok(());
        }
        let expression = self.load(&place)?;
        self.compute(target, expression)
    }

    fn load(&mut self, place: &Place) -> Result<String> {
        let Pointer { pointee: ty, form, .. } = &place.pointer;
        if !place.pointer.is_split()? {
            let name = self.name(place)?;
            return Ok(match (*form, ty.basic()) {
                (Form::BuiltIn(kind), Some(basic)) if basic.kind != kind => format!("{basic}({name})"),
                _ => name,
            });
        }
        self.shader.budget.spend(ty.name.len())?;
        let mut parts = Vec::new();
        for index in 0..ty.length() {
            let part = self.step(place, Some(index))?;
            parts.push(self.load(&part)?);
        }
        Ok(format!("{}({})", ty.name, parts.join(", ")))
    }

    pub(super) fn store_value(&mut self, [pointer, value]: [Id; 2]) -> Result<()> {
        let (place, value) = (self.place(pointer)?, self.value(value)?);
        self.store(&place, &value.text)
    }

    pub(super) fn copy_memory(&mut self, [to, from]: [Id; 2]) -> Result<()> {
        let (to, from) = (self.place(to)?, self.place(from)?);
        let value = self.load(&from)?;
        self.store(&to, &value)
    }

    pub(super) fn store(&mut self, place: &Place, value: &str) -> Result<()> {
        if !place.pointer.is_split()? {
            return self.store_parts(place, value);
        }
        // The value may read what the first parts overwrite.
        self.line(&format!("{{ {} whole = {value};", place.pointer.pointee.name))?;
        self.store_parts(place, "whole")?;
        self.line("}")
    }

    fn store_parts(&mut self, place: &Place, value: &str) -> Result<()> {
        let Pointer { pointee: ty, form, .. } = &place.pointer;
        if !place.pointer.is_split()? {
            let name = self.written_name(place)?;
            return self.line(&match form {
                Form::BuiltIn(Kind::Int) => format!("{name} = int({value});"),
                _ => format!("{name} = {value};"),
            });
        }
        self.shader.budget.spend(1)?;
        for index in 0..ty.length() {
            let part = self.step(place, Some(index))?;
            self.store_parts(&part, &format!("{value}{}", ty.selector(index)))?;
        }
        Ok(())
    }

    pub(super) fn array_length(&mut self, target: &Target, [block, member]: [Id; 2]) -> Result<()> {
        let block = self.place(block)?;
        let array = self.step(&block, Some(member))?;
        let length = format!("{}({}.length())", target.ty.name, self.name(&array)?);
        self.compute(target, length)
    }
}
