//! Writes the body of one function.
//!
//! Each result becomes a variable `v<id>` that is assigned once, or a part of the one expression that uses it.

mod arithmetic;
mod atomic;
mod call;
mod composite;
mod extended;
mod flow;
mod image;
mod inlining;
mod memory;
mod text;

use rustc_hash::{FxHashMap, FxHashSet};
use spirv::{Decoration, Op};
use text::{Definition, Text};
use vertigl_glsl::types::{Basic, Kind};

use super::Shader;
use super::pointer::Pointer;
use crate::read::{Function, Id, Instruction, Module, Type};
use crate::{Result, budget};

/// A function, made for the variables that one call passes it.
#[derive(Clone)]
pub struct Instance {
    pub function: Id,
    /// For each parameter, what it points to, if that is outside functions.
    pub bound: Vec<Option<Pointer>>,
}

struct Body<'s, 'm> {
    shader: &'s mut Shader<'m>,
    module: &'m Module<'m>,
    function: &'m Function<'m>,
    operands: FxHashMap<Id, Operand>,
    /// The results that need no variable.
    inlined: FxHashSet<Id>,
    text: Text,
    flow: flow::Flow,
}

#[derive(Clone)]
enum Operand {
    Value(Value),
    Place(Place),
    /// An image, and the arguments that choose a texel of it.
    Texel(Place, Vec<Value>),
}

#[derive(Clone)]
struct Value {
    /// Binds as tightly as a name does.
    text: String,
    ty: Type,
    definition: Option<Definition>,
}

/// A pointer, with the indices that its path leaves open.
#[derive(Clone)]
struct Place {
    pointer: Pointer,
    indices: Vec<Value>,
}

/// The type and the id of an instruction's result.
struct Target {
    ty: Type,
    id: Id,
}

/// Gives the signature and the body of one of the shader's instances.
pub fn write(shader: &mut Shader, instance: usize) -> Result<(String, String)> {
    let (module, Instance { function, bound }) = (shader.module, shader.instances[instance].clone());
    let function = module.function(function)?;
    shader.budget.spend(function.instructions().map(|instruction| 1 + instruction.operands.len()).sum())?;
    let mut body = Body {
        shader,
        module,
        function,
        operands: FxHashMap::default(),
        inlined: inlining::single_uses(function),
        text: Text::new(),
        flow: flow::Flow::default(),
    };
    let signature = body.signature(instance, bound)?;
    if instance == 0 {
        body.initialize_outputs()?;
    }
    body.write_blocks()?;
    let text = body.text.finish();
    shader.budget.spend(signature.len())?;
    Ok((signature, text))
}

/// The value with scalars of another kind, converted as GLSL's constructors do.
fn cast(value: &Value, kind: Kind) -> Result<String> {
    resize(value, value.ty.numeric()?.with_kind(kind))
}

/// The same, and with only as many components as `wanted` has.
fn resize(value: &Value, wanted: Basic) -> Result<String> {
    Ok(if value.ty.numeric()? == wanted { value.text.clone() } else { format!("{wanted}({})", value.text) })
}

/// The components of a scalar or a vector.
fn components(value: &Value) -> Vec<String> {
    match value.ty.length() {
        rows @ 2..=4 => (0..rows).map(|row| format!("{}{}", value.text, value.ty.selector(row))).collect(),
        _ => vec![value.text.clone()],
    }
}

impl Body<'_, '_> {
    fn line(&mut self, line: &str) -> Result<()> {
        self.shader.budget.spend(line.len())?;
        self.text.line(line);
        Ok(())
    }

    fn operand(&mut self, id: Id) -> Result<Operand> {
        let operand = if let Some(operand) = self.operands.get(&id) {
            operand.clone()
        } else if let Some(variable) = self.module.variables.get(&id) {
            Operand::Place(Place { pointer: self.shader.global(variable)?, indices: Vec::new() })
        } else if let Some(constant) = self.module.constants.get(&id) {
            Operand::Value(Value {
                text: self.shader.constant(id)?,
                ty: constant.ty.clone(),
                definition: None,
            })
        } else {
            invalid!("%{id} is used where it is not defined");
        };
        if let Operand::Value(value) = &operand {
            self.shader.budget.spend(value.text.len())?;
            self.text.mention(value.definition, &value.text);
        }
        Ok(operand)
    }

    fn value(&mut self, id: Id) -> Result<Value> {
        let Operand::Value(value) = self.operand(id)? else {
            invalid!("%{id} is a pointer or an image, not a value")
        };
        Ok(value)
    }

    fn values(&mut self, ids: &[Id]) -> Result<Vec<Value>> {
        ids.iter().map(|&id| self.value(id)).collect()
    }

    fn place(&mut self, id: Id) -> Result<Place> {
        let Operand::Place(place) = self.operand(id)? else { invalid!("%{id} is not a pointer or an image") };
        Ok(place)
    }

    /// Gives a result a variable, set here to the expression if there is one, and tells its name.
    fn define(&mut self, target: &Target, expression: Option<&str>) -> Result<String> {
        let Target { ty, id } = target;
        if ty.is_opaque || !ty.is_complete {
            invalid!("the result %{id} has a type that no value can have");
        }
        let name = format!("v{id}");
        let precise =
            if self.module.decorations.of(*id).has(Decoration::NoContraction) { "precise " } else { "" };
        self.shader.budget.spend(ty.name.len())?;
        let definition = Some(self.text.declare(format!("{precise}{} ", ty.name)));
        self.line(
            &expression.map_or_else(|| format!("{name};"), |expression| format!("{name} = {expression};")),
        )?;
        self.operands.insert(*id, Operand::Value(Value { text: name.clone(), ty: ty.clone(), definition }));
        Ok(name)
    }

    /// For an expression that must be evaluated here, as one with an effect or a derivative must.
    fn evaluate(&mut self, target: &Target, expression: &str) -> Result<()> {
        self.define(target, Some(expression)).map(drop)
    }

    /// For one that may wait until it is used.
    fn compute(&mut self, target: &Target, expression: String) -> Result<()> {
        let is_precise = self.module.decorations.of(target.id).has(Decoration::NoContraction);
        if is_precise || expression.len() > budget::INLINED_BYTES || !self.inlined.contains(&target.id) {
            return self.evaluate(target, &expression);
        }
        self.alias(target, expression);
        Ok(())
    }

    fn alias(&mut self, target: &Target, text: String) {
        self.operands
            .insert(target.id, Operand::Value(Value { text, ty: target.ty.clone(), definition: None }));
    }

    /// Writes any instruction but a terminator.
    fn instruction(&mut self, instruction: Instruction) -> Result<()> {
        use Op::*;
        let op = instruction.op;
        match op {
            Store => return self.store_value(instruction.first()?),
            CopyMemory => return self.copy_memory(instruction.first()?),
            ImageWrite => return self.write_image(instruction),
            AtomicStore => return self.store_atomically(instruction.first()?),
            ControlBarrier | MemoryBarrier => return self.barrier(instruction),
            EmitVertex | EndPrimitive => return self.line(&format!("{op:?}();")),
            EmitStreamVertex | EndStreamPrimitive => {
                let stream = self.module.integer(instruction.first::<1>()?[0])?;
                return self.line(&format!("{op:?}({stream});"));
            }
            _ => {}
        }
        let ([ty, id], operands) = instruction.split()?;
        let Ok(ty) = self.module.ty(ty) else {
            invalid!("an Op{op:?} has no result type, or is not supported")
        };
        let (target, instruction) = (&Target { ty, id }, Instruction { op, operands });
        match op {
            Undef => self.define(target, None).map(drop),
            Phi => self.evaluate(target, &format!("phi{id}")),
            Variable => self.variable(target, operands.get(1).copied()),
            Load => self.load_value(target, instruction.first()?),
            AccessChain | InBoundsAccessChain => self.access_chain(target, instruction),
            ArrayLength => self.array_length(target, instruction.first()?),
            FunctionCall => self.call(target, instruction),
            ExtInst => self.extended(target, instruction),
            ImageTexelPointer => self.texel_pointer(target, instruction.first()?),
            CopyLogical | Image => self.composite(target, Instruction { op: CopyObject, operands }),
            _ if (VectorExtractDynamic..=CopyObject).contains(&op) => self.composite(target, instruction),
            _ if (ImageSampleImplicitLod..=ImageQuerySamples).contains(&op) => {
                self.image(target, instruction)
            }
            _ if (AtomicLoad..=AtomicXor).contains(&op) => self.atomic(target, instruction),
            _ => self.arithmetic(target, instruction),
        }
    }
}
