//! Subroutine types, functions and uniforms, and the code of dispatchers. See [`crate::hir::Subroutines`].

use vertigl_ir::shader::Stage;

use super::scope::Symbol;
use super::variable::new_global;
use super::{Checker, Formal, Layout, Layouts, Written};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::{Dialect, Extensions, Feature, Version};
use crate::hir::{
    Arguments, Arm, Direction, ExpressionId, Function, Module, Operator, Parameter, Qualifiers, Sequence,
    Span, Statement, Storage, SubroutineFunction, SubroutineUniform, Variable,
};
use crate::types::Type;

const SELECTOR: Parameter =
    Parameter { ty: Type::UINT, direction: Direction::In, constant: false, precision: None };

/// A dispatcher's prototype, and the name and index of each function that it chooses among.
pub type Dispatch<'a> = (&'a Function, Vec<(&'a str, u32)>);

/// A module that defines dispatchers. Each has a function to choose.
pub fn dispatchers(stage: Stage, version: Version, dispatches: &[Dispatch<'_>]) -> Result<Module> {
    let mut check =
        Checker::new(stage, Dialect { version, compatibility: false, extensions: Extensions::NONE }, false);
    for (prototype, choices) in dispatches {
        check.define_dispatcher(prototype, choices)?;
    }
    check.finish()
}

impl<'s> Checker<'s> {
    /// Gives the type's dispatcher.
    pub fn subroutine_type(&self, name: &str) -> Result<usize> {
        match self.scopes.get(name) {
            Some(&Symbol::SubroutineType(dispatcher)) => Ok(dispatcher),
            _ => fail!(self.position, "`{name}` is not a subroutine type"),
        }
    }

    pub fn subroutine_uniform(&self, name: &str) -> Option<SubroutineUniform> {
        if self.module.subroutines.uniforms.is_empty() {
            return None;
        }
        let &Symbol::SubroutineUniform(uniform) = self.scopes.get(name)? else { return None };
        Some(uniform)
    }

    pub fn declare_subroutine_type(
        &mut self,
        name: &'s str,
        written: &Written<'_>,
        result: Type,
        formals: &[Formal<'s>],
    ) -> Result {
        let own = formals.iter().map(|formal| formal.parameter.clone());
        let parameters: Vec<_> = [SELECTOR].into_iter().chain(own).collect();
        self.check_signature(name, written, &result, &parameters[1..])?;
        let dispatcher = self.module.functions.len();
        self.bind(name, Symbol::SubroutineType(dispatcher))?;
        // The space keeps it apart from every function of the source.
        let name = format!("subroutine {name}");
        self.module.functions.push(Function { name, parameters, result, precision: None, body: None });
        self.record_image_parameters(dispatcher, 1, formals)
    }

    /// Declares a function that is about to be defined.
    pub fn declare_subroutine(
        &mut self,
        name: &'s str,
        written: &Written<'_>,
        result: Type,
        formals: &[Formal<'s>],
        dispatchers: Vec<usize>,
    ) -> Result<usize> {
        self.allow_layouts(written, Layouts::NONE.with(&[Layout::Index]), "a subroutine")?;
        let mut rest = Written { layouts: Layouts::NONE, ..*written };
        let index = rest.qualifiers.index.take();
        if index.is_some() {
            self.require(Feature::UNIFORM_LOCATIONS, "a subroutine's index")?;
        }
        for Function { name: ty, parameters, result: expected, .. } in
            dispatchers.iter().map(|&dispatcher| &self.module.functions[dispatcher])
        {
            let given = formals.iter().map(|formal| (&formal.parameter.ty, formal.parameter.direction));
            let fits =
                result == *expected && given.eq(parameters[1..].iter().map(|own| (&own.ty, own.direction)));
            ensure!(fits, self.position, "`{name}` does not have the signature of {ty}");
        }
        let function = self.declare_function(name, &rest, result, formals, true)?;
        self.module.subroutines.functions.push(SubroutineFunction { function, dispatchers, index });
        Ok(function)
    }

    pub fn declare_subroutine_uniform(
        &mut self,
        name: &'s str,
        written: &Written<'_>,
        ty: Type,
        dispatcher: usize,
    ) -> Result {
        self.allow_layouts(written, Layouts::NONE.with(&[Layout::Location]), "a subroutine uniform")?;
        self.check_memory_qualifiers(written, &ty)?;
        self.check_varying_qualifiers(written, self.storage(written)?)?;
        ensure!(!ty.contains(&Type::is_unsized), self.position, "the array `{name}` needs a size");
        if written.qualifiers.location.is_some() {
            self.require(Feature::UNIFORM_LOCATIONS, "a subroutine uniform's location")?;
        }
        let qualifiers = Qualifiers { subroutine: true, ..written.qualifiers };
        let global = self.add_global(new_global(name, ty, Storage::Uniform, qualifiers));
        let uniform = SubroutineUniform { global, dispatcher };
        self.module.subroutines.uniforms.push(uniform);
        self.bind(name, Symbol::SubroutineUniform(uniform))
    }

    pub fn subroutine_selector(&mut self, uniform: SubroutineUniform) -> ExpressionId {
        self.variable(Variable::Global(uniform.global))
    }

    pub fn call_subroutine(
        &mut self,
        uniform: SubroutineUniform,
        selector: ExpressionId,
        mut arguments: Arguments,
    ) -> Result<ExpressionId> {
        arguments.insert(0, selector);
        let fits = self.fit(uniform.dispatcher, &arguments).is_some();
        let name = &self.module.globals[uniform.global].name;
        ensure!(fits, self.position, "the subroutine `{name}` does not take these arguments");
        self.call_function(uniform.dispatcher, arguments)
    }

    /// A chain of `else if`, in which the last function also stands for any index that none has.
    fn define_dispatcher(&mut self, prototype: &Function, choices: &[(&str, u32)]) -> Result {
        let dispatcher = self.module.functions.len();
        self.module.functions.push(prototype.clone());
        self.begin_global_declaration();
        self.begin_function(dispatcher, &[])?;
        for parameter in &prototype.parameters {
            self.push_local(parameter.ty.clone(), false, true);
        }
        let (begin, mut arms) = (self.mark(), Vec::new());
        let Some((&(last, _), others)) = choices.split_last() else { return Ok(()) };
        for &(name, index) in others {
            let start = self.mark();
            let (selector, index) = (self.variable(Variable::Local(0)), self.constant(Type::UINT, &[index])?);
            let condition = self.binary(Operator::Equal, selector, index, Span::default())?;
            arms.push(Arm { start, condition, body: self.forward(prototype, name)? });
            self.body.spreads += 2;
        }
        let otherwise = self.forward(prototype, last)?;
        let chain = if arms.is_empty() {
            Statement::Sequence(otherwise)
        } else {
            Statement::If(arms, otherwise.into())
        };
        self.end_function(Sequence { statements: vec![(chain, self.mark())], span: self.span_from(begin) })
    }

    /// Code that hands a dispatcher's other parameters to a function, and returns its result.
    fn forward(&mut self, dispatcher: &Function, name: &str) -> Result<Sequence> {
        let (start, callee) = (self.mark(), self.module.functions.len());
        let parameters = dispatcher.parameters[1..].to_vec();
        self.module.functions.push(Function { name: name.to_owned(), parameters, ..dispatcher.clone() });
        let arguments =
            (1..dispatcher.parameters.len()).map(|at| self.variable(Variable::Local(at))).collect();
        let call = self.call_function(callee, arguments)?;
        let statement = if dispatcher.result == Type::Void {
            Statement::Evaluate(call)
        } else {
            self.return_statement(Some(call))?
        };
        Ok(Sequence { statements: vec![(statement, self.mark())], span: self.span_from(start) })
    }
}
