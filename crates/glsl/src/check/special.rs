//! Calls of the built-in functions that reach memory, other invocations or the pipeline.

use smallvec::SmallVec;
use vertigl_caps::limits;
use vertigl_ir::shader::{AtomicOp, SampleKind, Stage};

use super::Checker;
use crate::Extension;
use crate::builtin::images;
use crate::builtin::special::{self, Special};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{
    Arguments, AtomicCall, BuiltIn, Effect, ExpressionId, ImageCall, InterpolateCall, Mark, Node, Storage,
};
use crate::types::{Kind, Type};

// Roughly the operations of each.
const EMIT_COST: usize = 40;
const ATOMIC_COST: usize = 30;
const IMAGE_COST: usize = 40;
const INTERPOLATED_WORD_COST: usize = 10;

const FLOAT_EXCHANGE: Feature =
    Feature::since(450, 320).or(Extension::Es31Compatibility).or(Extension::OesImageAtomic);

/// The result and the parameters of the one signature that a function has for its first argument.
fn signature(function: Special, first: Option<&Type>) -> Option<(Type, SmallVec<[Type; 4]>)> {
    let repeat = |ty: &Type, count| SmallVec::from_elem(ty.clone(), count);
    Some(match function {
        Special::Barrier | Special::MemoryBarrier { .. } => (Type::Void, SmallVec::new()),
        Special::Emit { takes_stream, .. } => (Type::Void, repeat(&Type::INT, takes_stream.into())),
        Special::Atomic(op) => {
            let word = first.filter(|&ty| *ty == Type::INT || *ty == Type::UINT)?;
            (word.clone(), repeat(word, 1 + special::operands(op)))
        }
        Special::Counter(call) => {
            let operands = match call {
                AtomicCall::Op(op) => special::operands(op),
                AtomicCall::Subtract => 1,
                AtomicCall::Read | AtomicCall::Increment | AtomicCall::Decrement => 0,
            };
            (Type::UINT, [Type::Counter].into_iter().chain(repeat(&Type::UINT, operands)).collect())
        }
        Special::Image(call) => {
            let &Type::Image(image) = first? else { return None };
            images::signature(call, image)?
        }
        Special::Interpolate(call) => {
            let value = Type::Basic(first?.basic().filter(|ty| ty.kind == Kind::Float && !ty.is_matrix())?);
            let place = match call {
                InterpolateCall::Centroid => None,
                InterpolateCall::Sample => Some(Type::INT),
                InterpolateCall::Offset => Some(Type::vector(Kind::Float, 2)),
            };
            (value.clone(), [value].into_iter().chain(place).collect())
        }
    })
}

impl Checker<'_> {
    pub(super) fn special_function(&self, name: &str) -> Option<Special> {
        let (function, feature) = special::lookup(name)?;
        (self.dialect.has(feature) && function.is_in(self.module.stage)).then_some(function)
    }

    /// Gives nothing if the arguments do not fit.
    pub(super) fn call_special(
        &mut self,
        name: &str,
        function: Special,
        mut arguments: Arguments,
    ) -> Result<Option<ExpressionId>> {
        let Some((result, parameters)) = signature(function, arguments.first().map(|&id| self.ty(id))) else {
            return Ok(None);
        };
        if !self.pass_all(&mut arguments, &parameters)? {
            return Ok(None);
        }
        let node = match function {
            Special::Atomic(op) => self.atomic(name, op, arguments)?,
            Special::Counter(call) => {
                self.effect(Effect::Memory);
                self.charge(ATOMIC_COST);
                Node::Atomic(call, arguments)
            }
            Special::Image(call) => self.image(name, call, arguments)?,
            Special::Interpolate(call) => {
                self.check_interpolant(name, arguments[0])?;
                self.charge(INTERPOLATED_WORD_COST * result.words());
                Node::Interpolate(call, arguments)
            }
            Special::Emit { ends_primitive, .. } => self.emit(ends_primitive, arguments.first().copied())?,
            Special::Barrier => self.barrier()?,
            Special::MemoryBarrier { is_global: true } => {
                self.effect(Effect::Memory);
                Node::MemoryBarrier
            }
            // One thread runs a whole work group, so its accesses are in order already.
            Special::MemoryBarrier { is_global: false } => return self.constant(Type::Void, &[]).map(Some),
        };
        Ok(Some(self.push(result, node)))
    }

    fn atomic(&mut self, name: &str, op: AtomicOp, arguments: Arguments) -> Result<Node> {
        let storage = self.root_global(arguments[0]).map(|global| global.storage);
        let is_memory = matches!(storage, Some(Storage::Buffer | Storage::Shared));
        ensure!(is_memory, self.position, "`{name}` works on buffer and shared variables alone");
        self.write(arguments[0])?;
        self.effect(Effect::Memory);
        self.charge(ATOMIC_COST);
        let op = if *self.ty(arguments[0]) == Type::UINT { special::unsigned(op) } else { op };
        Ok(Node::Atomic(AtomicCall::Op(op), arguments))
    }

    fn image(&mut self, name: &str, mut call: ImageCall, arguments: Arguments) -> Result<Node> {
        self.check_image_use(name, call, arguments[0])?;
        if let (ImageCall::Atomic(op), Type::Image(image)) = (&mut call, self.ty(arguments[0])) {
            match image.kind {
                SampleKind::Uint => *op = special::unsigned(*op),
                SampleKind::Float => self.require(FLOAT_EXCHANGE, "exchanging a float")?,
                _ => {}
            }
        }
        if matches!(call, ImageCall::Store | ImageCall::Atomic(_)) {
            self.effect(Effect::Memory);
        }
        self.charge(if matches!(call, ImageCall::Size | ImageCall::Samples) { 4 } else { IMAGE_COST });
        Ok(Node::Image(call, arguments))
    }

    fn check_interpolant(&self, name: &str, mut part: ExpressionId) -> Result {
        let is_input = self.root_global(part).is_some_and(|global| {
            global.storage == Storage::In && !matches!(global.built_in, Some(BuiltIn::System(_)))
        });
        ensure!(is_input, self.position, "`{name}` takes an input of the shader");
        while let Some(base) = self.module[part].node.base() {
            match self.module[part].node {
                Node::Swizzle(..) => self.require(Feature::desktop(440), "interpolating a swizzle")?,
                Node::Field(..) if self.member_of(part).is_none() => {
                    self.require(Feature::DESKTOP, "interpolating a structure's member")?;
                }
                _ => {}
            }
            part = base;
        }
        Ok(())
    }

    fn emit(&mut self, ends_primitive: bool, stream: Option<ExpressionId>) -> Result<Node> {
        const STREAMS: i64 = limits::MAX_VERTEX_STREAMS as i64;
        let Some(stream) = stream.map_or(Some(0), |stream| self.constant_integer(stream)) else {
            fail!(self.position, "a stream must be a constant")
        };
        // One that does not exist is an error of linking.
        let stream = if (0..STREAMS).contains(&stream) { stream } else { STREAMS };
        self.effect(Effect::Emit);
        self.charge(EMIT_COST);
        Ok(if ends_primitive { Node::EndPrimitive(stream as u8) } else { Node::EmitVertex(stream as u8) })
    }

    fn barrier(&mut self) -> Result<Node> {
        if self.module.stage == Stage::TessControl {
            let is_in_main = self.function.is_some_and(|index| self.module.functions[index].name == "main");
            ensure!(is_in_main, self.position, "a tessellation control shader calls `barrier` only in main");
            ensure!(!self.has_returned, self.position, "`barrier` cannot follow a return statement");
        }
        self.effect(Effect::Barrier);
        Ok(Node::Barrier)
    }

    /// Checks the code since `start`, which some invocations may skip.
    pub fn check_conditional_code(&self, start: Mark) -> Result {
        let allowed = self.module.stage != Stage::TessControl
            || !self.module.effects[start.effects as usize..].contains(&Effect::Barrier);
        ensure!(
            allowed,
            self.position,
            "a tessellation control shader cannot call `barrier` in control flow"
        );
        Ok(())
    }
}
