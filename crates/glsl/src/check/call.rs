//! Finding which function a call means.

use smallvec::SmallVec;
use vertigl_caps::limits;
use vertigl_ir::shader::Stage;

use super::Checker;
use super::scope::Symbol;
use crate::budget::TEXTURE_COST;
use crate::builtin::{functions, special, textures};
use crate::diagnostic::{Error, Result, ensure};
use crate::dialect::Feature;
use crate::hir::{
    Arguments, Call, Direction, Effect, ExpressionId, Intrinsic, Node, Operator, Span, TextureAccess,
    TextureCall,
};
use crate::link::stage_name;
use crate::types::{Kind, Type};

/// The most arguments whose types an error spells out.
const LISTED_ARGUMENTS: usize = 16;

/// For each argument, how far it is from its parameter: 0 when it needs no conversion.
type Distances = SmallVec<[u8; 8]>;

/// The one candidate that no other betters in any argument.
fn best<T>(candidates: &[(T, Distances)]) -> Option<&(T, Distances)> {
    let nearest = candidates
        .iter()
        .min_by_key(|(_, distances)| distances.iter().map(|&d| u32::from(d)).sum::<u32>())?;
    let beaten = |other: &Distances| {
        *other != nearest.1 && nearest.1.iter().zip(other).all(|(own, other)| own <= other)
    };
    (candidates.iter().filter(|other| !beaten(&other.1)).count() == 1).then_some(nearest)
}

fn direction(intrinsic: Intrinsic, index: usize, count: usize) -> Direction {
    if index + intrinsic.outputs() < count { Direction::In } else { Direction::Out }
}

impl<'s> Checker<'s> {
    fn distances<'t>(
        &self,
        arguments: &[ExpressionId],
        parameters: impl ExactSizeIterator<Item = (&'t Type, Direction)>,
    ) -> Option<Distances> {
        let distance = |(&argument, (parameter, direction))| {
            let argument = self.ty(argument);
            let (from, to) =
                if direction == Direction::Out { (parameter, argument) } else { (argument, parameter) };
            if from == to {
                return Some(0);
            }
            let kinds = (from.basic()?.kind, to.basic()?.kind);
            (direction != Direction::InOut && self.converts(from, to)).then_some(match kinds {
                (Kind::Float, Kind::Double) => 1,
                (_, Kind::Double) => 3,
                _ => 2,
            })
        };
        (parameters.len() == arguments.len())
            .then(|| arguments.iter().zip(parameters).map(distance).collect())?
    }

    pub(super) fn fit(&self, function: usize, arguments: &[ExpressionId]) -> Option<Distances> {
        let parameters = self.module.functions[function].parameters.iter();
        self.distances(arguments, parameters.map(|own| (&own.ty, own.direction)))
    }

    pub fn call(&mut self, name: &'s str, arguments: Arguments) -> Result<ExpressionId> {
        let hidden = self.scopes.get(name).is_some_and(|symbol| !matches!(symbol, Symbol::Function));
        ensure!(
            !hidden || self.has_separate_function_names(),
            self.position,
            "`{name}` is not a function here"
        );
        let overloads = self.overloads.get(name).map_or(&[][..], |overloads| overloads);
        let candidates: SmallVec<[_; 2]> =
            overloads.iter().filter_map(|&index| Some((index, self.fit(index, &arguments)?))).collect();
        if let Some(&(index, _)) = candidates.iter().find(|(_, distances)| distances.iter().all(|&d| d == 0))
        {
            return self.call_function(index, arguments);
        }
        // Before GLSL 1.30, declaring a function hides all the built-in ones of its name.
        let sees_built_ins = overloads.is_empty() || self.dialect.has(Feature::since(130, 100));
        if sees_built_ins && let Some(id) = self.call_built_in(name, &arguments, !candidates.is_empty())? {
            return Ok(id);
        }
        let ranks_conversions = self.dialect.has(Feature::DOUBLES) || self.dialect.has(Feature::INT_TO_UINT);
        match best(&candidates) {
            Some(&(index, _)) if candidates.len() == 1 || ranks_conversions => {
                self.call_function(index, arguments)
            }
            _ => Err(self.call_error(name, &arguments, candidates.len())),
        }
    }

    #[cold]
    fn call_error(&self, name: &str, arguments: &[ExpressionId], candidates: usize) -> Error {
        let listed = arguments.iter().take(LISTED_ARGUMENTS).map(|&id| self.ty(id).to_string());
        let rest = (arguments.len() > LISTED_ARGUMENTS).then(|| "...".to_owned());
        let types = listed.chain(rest).collect::<Vec<_>>().join(", ");
        let special = special::lookup(name).map(|(_, feature)| feature);
        let problem = match functions::feature(name).or(textures::feature(name)).or(special) {
            _ if candidates > 0 => format!("the call `{name}({types})` fits several functions"),
            _ if self.overloads.contains_key(name) || self.is_built_in_function(name) => {
                format!("no function `{name}` takes ({types})")
            }
            Some(feature) if self.dialect.has(feature) => {
                format!("a {} shader has no `{name}`", stage_name(self.module.stage))
            }
            Some(feature) => format!("`{name}` {}", self.dialect.advice(feature)),
            None => format!("the function `{name}` is not declared in this {} shader", self.dialect.version),
        };
        self.position.error(format_args!("{problem}"))
    }

    pub(super) fn is_built_in_function(&self, name: &str) -> bool {
        functions::feature(name).is_some_and(|feature| self.dialect.has(feature))
            || textures::lookup(name, self.module.stage, &self.dialect).is_some()
            || self.special_function(name).is_some()
    }

    /// Converts an argument that goes in, or records the write to one that comes out.
    fn pass(&mut self, argument: &mut ExpressionId, parameter: &Type, direction: Direction) -> Result {
        if direction == Direction::In {
            *argument = self.convert(*argument, parameter, "the argument")?;
        } else {
            self.write(*argument)?;
        }
        if direction == Direction::Out {
            self.note_not_read(*argument);
        }
        Ok(())
    }

    /// Converts the arguments of a function whose parameters are all `in`, and tells whether they fit.
    pub(super) fn pass_all(&mut self, arguments: &mut Arguments, parameters: &[Type]) -> Result<bool> {
        if self.distances(arguments, parameters.iter().map(|ty| (ty, Direction::In))).is_none() {
            return Ok(false);
        }
        for (argument, parameter) in arguments.iter_mut().zip(parameters) {
            self.pass(argument, parameter, Direction::In)?;
        }
        Ok(true)
    }

    pub(super) fn call_function(&mut self, index: usize, mut arguments: Arguments) -> Result<ExpressionId> {
        for (at, argument) in arguments.iter_mut().enumerate() {
            let parameter = self.module.functions[index].parameters[at].clone();
            self.pass(argument, &parameter.ty, parameter.direction)?;
            if let Some(&memory) = self.image_parameters.get(&(index, at)) {
                self.check_image_argument(*argument, memory)?;
            }
            self.charge(parameter.ty.words());
        }
        self.body.calls.push(Call { function: index, is_dead: self.is_dead });
        self.effect(Effect::Call(index));
        Ok(self.push(self.module.functions[index].result.clone(), Node::Call(index, arguments)))
    }

    fn call_built_in(
        &mut self,
        name: &str,
        arguments: &Arguments,
        only_exact: bool,
    ) -> Result<Option<ExpressionId>> {
        let stage = self.module.stage;
        if name == "ftransform"
            && stage == Stage::Vertex
            && self.dialect.compatibility
            && arguments.is_empty()
        {
            let (matrix, vertex) =
                (self.identifier("gl_ModelViewProjectionMatrix")?, self.identifier("gl_Vertex")?);
            return self.binary(Operator::Multiply, matrix, vertex, Span::default()).map(Some);
        }
        if let Some(function) = self.special_function(name) {
            return self.call_special(name, function, arguments.clone());
        }
        if let Some(function) = textures::lookup(name, stage, &self.dialect) {
            return self.call_texture(&function, arguments.clone());
        }
        let types: SmallVec<[_; 4]> = arguments.iter().map(|&id| self.ty(id)).collect();
        let signatures = functions::signatures(name, &types, &self.dialect);
        drop(types);
        let fit = |signature: functions::Signature| {
            let functions::Signature { intrinsic, parameters, .. } = &signature;
            let parameters = parameters
                .iter()
                .enumerate()
                .map(|(at, ty)| (ty, direction(*intrinsic, at, arguments.len())));
            let distances = self.distances(arguments, parameters)?;
            (!only_exact || distances.iter().all(|&d| d == 0)).then_some((signature, distances))
        };
        let candidates: Vec<_> = signatures.into_iter().filter_map(fit).collect();
        best(&candidates)
            .map(|(signature, _)| self.call_intrinsic(name, signature, arguments.clone()))
            .transpose()
    }

    fn call_intrinsic(
        &mut self,
        name: &str,
        signature: &functions::Signature,
        mut arguments: Arguments,
    ) -> Result<ExpressionId> {
        let functions::Signature { intrinsic, result, parameters } = signature;
        if intrinsic.is_derivative() {
            self.take_derivatives(name)?;
        }
        for (at, argument) in arguments.iter_mut().enumerate() {
            self.pass(argument, &parameters[at], direction(*intrinsic, at, parameters.len()))?;
        }
        let cost = intrinsic.cost() * parameters[0].words().max(result.words());
        // Neither noise nor any call in GLSL 1.10 is a constant expression.
        if *intrinsic == Intrinsic::Noise || !self.dialect.has(Feature::since(120, 100)) {
            self.charge(cost);
            return Ok(self.push(result.clone(), Node::Intrinsic(*intrinsic, arguments)));
        }
        self.operation(result.clone(), Node::Intrinsic(*intrinsic, arguments), cost)
    }

    fn call_texture(
        &mut self,
        function: &textures::TextureFunction,
        mut arguments: Arguments,
    ) -> Result<Option<ExpressionId>> {
        let types: Vec<_> = arguments.iter().map(|&id| self.ty(id)).collect();
        let Some((result, parameters)) = function.signature(&types, self.module.stage) else {
            return Ok(None);
        };
        if !self.pass_all(&mut arguments, &parameters)? {
            return Ok(None);
        }
        let access = function.call.access;
        self.check_texture_constants(function, &arguments)?;
        if access == TextureAccess::QueryLod {
            self.take_derivatives("textureQueryLod")?;
        }
        self.body.texture_calls += 1;
        self.charge(if access.is_about_texture() { 8 } else { TEXTURE_COST });
        Ok(Some(self.push(result, Node::Texture(function.call, arguments))))
    }

    /// Checks a gather's component, and any offset.
    fn check_texture_constants(
        &self,
        function: &textures::TextureFunction,
        arguments: &[ExpressionId],
    ) -> Result {
        let TextureCall { access, has_offset, .. } = function.call;
        let mut integers =
            arguments.iter().rev().filter(|&&id| self.ty(id).contains_kind(Kind::Int)).peekable();
        if let Some(&component) = integers.next_if(|&&id| access.is_gather() && *self.ty(id) == Type::INT) {
            let is_valid = matches!(self.constant_integer(component), Some(0..4));
            ensure!(is_valid, self.position, "the component to gather must be a constant from 0 to 3");
        }
        let Some(&offset) = integers.next().filter(|_| has_offset) else { return Ok(()) };
        let Some(words) = self.module.constant(offset) else {
            let may_vary = access == TextureAccess::Gather && self.dialect.has(Feature::SHADER_5);
            ensure!(may_vary, self.position, "a texel offset must be constant");
            return Ok(());
        };
        let (lowest, highest) = if access.is_gather() {
            (limits::MIN_PROGRAM_TEXTURE_GATHER_OFFSET, limits::MAX_PROGRAM_TEXTURE_GATHER_OFFSET)
        } else {
            (limits::MIN_PROGRAM_TEXEL_OFFSET, limits::MAX_PROGRAM_TEXEL_OFFSET)
        };
        let in_range = words.iter().all(|&word| (lowest..=highest).contains(&(word as i32)));
        ensure!(in_range, self.position, "a texel offset must be from {lowest} to {highest}");
        Ok(())
    }

    fn take_derivatives(&mut self, name: &str) -> Result {
        ensure!(self.module.stage == Stage::Fragment, self.position, "only fragment shaders have `{name}`");
        self.body.uses_derivatives = true;
        Ok(())
    }
}
