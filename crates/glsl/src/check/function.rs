//! Declaring and defining functions.

use super::scope::Symbol;
use super::variable::clearing_cost;
use super::{Checker, LocalFacts, StorageWord, Written};
use crate::builtin::functions;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{
    Body, Direction, Effect, ExpressionId, Function, MemoryQualifiers, Parameter, Sequence, Statement,
};
use crate::types::Type;
use crate::{Extension, Version, budget};

/// A parameter as the source has it.
pub struct Formal<'s> {
    name: Option<&'s str>,
    pub(super) parameter: Parameter,
    memory: MemoryQualifiers,
}

impl<'s> Checker<'s> {
    /// In GLSL 1.10 a variable and a function may share a name.
    pub(super) fn has_separate_function_names(&self) -> bool {
        self.dialect.version == Version { number: 110, es: false }
    }

    pub fn parameter(
        &mut self,
        written: &Written<'_>,
        name: Option<&'s str>,
        ty: Type,
    ) -> Result<Formal<'s>> {
        self.spend(ty.complexity().1)?;
        let direction = match written.storage {
            None | Some(StorageWord::In) => Direction::In,
            Some(StorageWord::Out) => Direction::Out,
            Some(StorageWord::InOut) => Direction::InOut,
            Some(_) => fail!(self.position, "a parameter is in, out or inout"),
        };
        let is_plain = written.layouts.is_empty() && !written.has_varying_qualifiers();
        ensure!(is_plain, self.position, "a parameter cannot have this qualifier");
        self.check_memory_qualifiers(written, &ty)?;
        ensure!(ty != Type::Void, self.position, "a parameter cannot be void");
        ensure!(!ty.contains(&Type::is_unsized), self.position, "an array parameter needs a size");
        if direction != Direction::In {
            ensure!(!written.qualifiers.constant, self.position, "a const parameter cannot be out or inout");
            ensure!(!ty.contains_opaque(), self.position, "{ty} cannot be out or inout");
            if ty.is_array() {
                self.require(Feature::since(120, 100), "an out or inout array")?;
            }
        }
        let precision = self.precision(&ty, written.qualifiers.precision)?;
        let parameter = Parameter { ty, direction, constant: written.qualifiers.constant, precision };
        Ok(Formal { name, parameter, memory: written.qualifiers.memory })
    }

    pub(super) fn check_signature(
        &self,
        name: &str,
        written: &Written<'_>,
        result: &Type,
        parameters: &[Parameter],
    ) -> Result {
        self.check_new_name(name)?;
        let is_placed = self.is_global_scope() || self.has_separate_function_names();
        ensure!(is_placed, self.position, "a function cannot be declared inside another");
        ensure!(
            written.has_only_precision(),
            self.position,
            "a function's result takes no qualifier but a precision"
        );
        ensure!(!result.contains(&Type::is_unsized), self.position, "an array result needs a size");
        ensure!(!result.contains_opaque(), self.position, "a function cannot return {result}");
        if result.is_array() || self.dialect.version.es && result.contains(&Type::is_array) {
            self.require(Feature::V120, "returning an array")?;
        }
        let is_valid_main = *result == Type::Void && parameters.is_empty();
        ensure!(name != "main" || is_valid_main, self.position, "main must be declared as `void main()`");
        if self.dialect.version.es && self.is_built_in_function(name) {
            let types: Vec<_> = parameters.iter().map(|parameter| &parameter.ty).collect();
            let signatures = functions::signatures(name, &types, &self.dialect);
            let overloads = self.dialect.version.number == 100
                && !signatures.iter().any(|signature| signature.parameters.iter().eq(types.iter().copied()));
            ensure!(overloads, self.position, "the built-in function `{name}` cannot be declared again");
        }
        Ok(())
    }

    pub fn declare_function(
        &mut self,
        name: &'s str,
        written: &Written<'_>,
        result: Type,
        formals: &[Formal<'s>],
        is_definition: bool,
    ) -> Result<usize> {
        let parameters = formals.iter().map(|formal| formal.parameter.clone()).collect();
        let index = self.declare_signature(name, written, result, parameters, is_definition)?;
        self.record_image_parameters(index, 0, formals).map(|()| index)
    }

    /// `first` is the number of the first of these parameters.
    pub(super) fn record_image_parameters(
        &mut self,
        index: usize,
        first: usize,
        formals: &[Formal<'s>],
    ) -> Result {
        let name = &self.module.functions[index].name;
        for (at, Formal { parameter, memory, .. }) in (first..).zip(formals) {
            if matches!(parameter.ty.innermost(), Type::Image(_)) {
                let earlier = self.image_parameters.entry((index, at)).or_insert(*memory);
                ensure!(
                    earlier == memory,
                    self.position,
                    "`{name}` was declared with other memory qualifiers"
                );
            }
        }
        Ok(())
    }

    fn declare_signature(
        &mut self,
        name: &'s str,
        written: &Written<'_>,
        result: Type,
        parameters: Vec<Parameter>,
        is_definition: bool,
    ) -> Result<usize> {
        self.spend(result.complexity().1)?;
        self.check_signature(name, written, &result, &parameters)?;
        let precision = self.precision(&result, written.qualifiers.precision)?;
        let shares_name = self.has_separate_function_names() && self.struct_named(name).is_none();
        if !shares_name && !matches!(self.scopes.get(name), Some(Symbol::Function)) {
            self.bind(name, Symbol::Function)?;
        }
        let (overloads, functions) = (self.overloads.entry(name).or_default(), &mut self.module.functions);
        let same_types =
            |other: &Function| other.parameters.iter().map(|p| &p.ty).eq(parameters.iter().map(|p| &p.ty));
        let Some(&index) = overloads.iter().find(|&&index| same_types(&functions[index])) else {
            ensure!(
                overloads.len() < budget::OVERLOADS,
                self.position,
                "too many functions are named `{name}`"
            );
            overloads.push(functions.len());
            functions.push(Function { name: name.to_owned(), parameters, result, precision, body: None });
            return Ok(functions.len() - 1);
        };
        let earlier = &functions[index];
        ensure!(
            earlier.result == result,
            self.position,
            "`{name}` was declared to return {}",
            earlier.result
        );
        ensure!(
            earlier.precision == precision,
            self.position,
            "`{name}` was declared with another precision"
        );
        let agree = earlier
            .parameters
            .iter()
            .zip(&parameters)
            .all(|(a, b)| (a.direction, a.constant) == (b.direction, b.constant));
        ensure!(agree, self.position, "`{name}` was declared with other parameter qualifiers");
        ensure!(!is_definition || earlier.body.is_none(), self.position, "`{name}` is already defined");
        let repeats = !is_definition
            && earlier.body.is_none()
            && self.dialect.version == Version { number: 100, es: true };
        ensure!(!repeats, self.position, "`{name}` is already declared");
        Ok(index)
    }

    pub fn begin_function(&mut self, index: usize, formals: &[Formal<'s>]) -> Result {
        self.module.start = std::mem::take(&mut self.body);
        (self.function, self.has_returned) = (Some(index), false);
        self.open_scope();
        for (at, Formal { name, parameter, memory }) in formals.iter().enumerate() {
            let Some(name) = name else { fail!(self.position, "parameter {} needs a name", at + 1) };
            let local = self.add_local(name, parameter.ty.clone(), parameter.constant, true)?;
            self.local_facts[local].memory = *memory;
        }
        Ok(())
    }

    pub fn end_function(&mut self, code: Sequence) -> Result {
        let Some(index) = self.function.take() else { return Ok(()) };
        let Function { name, result, .. } = &self.module.functions[index];
        let returns =
            *result == Type::Void || self.module.effects[code.span.effects()].contains(&Effect::Return);
        ensure!(returns, self.position, "`{name}` should return {result}, but has no return statement");
        self.check_reads()?;
        self.close_scope();
        self.body.code = vec![code];
        self.module.functions[index].body = Some(self.take_body());
        self.body = std::mem::take(&mut self.module.start);
        Ok(())
    }

    pub(super) fn take_body(&mut self) -> Body {
        let mut body = std::mem::take(&mut self.body);
        body.globals.sort_unstable();
        body.globals.dedup();
        for (local, LocalFacts { usage, mentions, .. }) in
            body.locals.iter_mut().zip(self.local_facts.drain(..))
        {
            local.is_live |= mentions > 0;
            local.dynamic_index = usage.dynamic_index;
            if let Type::Array(_, length @ 0) = &mut local.ty {
                *length = usage.highest_index.unwrap_or(0) + 1;
                body.surcharge += clearing_cost(&local.ty);
            }
        }
        body
    }

    pub fn return_statement(&mut self, value: Option<ExpressionId>) -> Result<Statement> {
        let result = self.function.map_or(Type::Void, |index| self.module.functions[index].result.clone());
        let value = match value {
            None if result == Type::Void => None,
            None => fail!(self.position, "this function must return {result}"),
            Some(_) if result == Type::Void => fail!(self.position, "a void function cannot return a value"),
            Some(value) => {
                let allowed = *self.ty(value) == result
                    || self.dialect.has(Feature::PACK_420.or(Extension::EsImplicitConversions));
                ensure!(
                    allowed,
                    self.position,
                    "the returned value must be {result}, not {}",
                    self.ty(value)
                );
                Some(self.convert(value, &result, "the returned value")?)
            }
        };
        self.charge(result.words());
        self.effect(Effect::Return);
        self.has_returned = true;
        Ok(Statement::Return(value))
    }
}
