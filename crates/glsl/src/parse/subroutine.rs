//! Declaring and calling subroutines.

use super::Parser;
use crate::check::{StorageWord, Written};
use crate::diagnostic::{Result, ensure};
use crate::hir::{ExpressionId, SubroutineUniform};
use crate::types::Type;

impl<'s> Parser<'s> {
    /// What follows `subroutine`, given the qualifiers before it.
    pub(super) fn subroutine_declaration(&mut self, written: Written<'s>) -> Result {
        ensure!(self.check.is_global_scope(), self.next.position, "`subroutine` belongs outside functions");
        let mut types = Vec::new();
        if self.eat("(") {
            while types.is_empty() || self.eat(",") {
                let name = self.name()?;
                types.push(self.check.subroutine_type(name)?);
            }
            self.expect(")")?;
        }
        let written = self.more_qualifiers(written)?;
        if written.storage == Some(StorageWord::Uniform) && types.is_empty() {
            return self.subroutine_uniforms(&written);
        }
        let (result, position, name) = (self.type_specifier()?, self.next.position, self.name()?);
        let parameters = self.parameters()?;
        if types.is_empty() {
            self.check.at(position).declare_subroutine_type(name, &written, result, &parameters)?;
            return self.expect(";");
        }
        let index = self.check.at(position).declare_subroutine(name, &written, result, &parameters, types)?;
        self.function_body(index, &parameters)
    }

    fn subroutine_uniforms(&mut self, written: &Written<'s>) -> Result {
        let name = self.name()?;
        let dispatcher = self.check.subroutine_type(name)?;
        let base = self.dimensions(Type::UINT)?;
        loop {
            let (position, name, ty) = (self.next.position, self.name()?, self.dimensions(base.clone())?);
            self.check.at(position).declare_subroutine_uniform(name, written, ty, dispatcher)?;
            if !self.eat(",") {
                return self.expect(";");
            }
        }
    }

    /// What follows the name of a subroutine uniform: any indices, and then a call or `.length()`.
    #[inline(never)]
    pub(super) fn subroutine_use(&mut self, uniform: SubroutineUniform) -> Result<ExpressionId> {
        let position = self.check.position;
        let mut selector = self.check.subroutine_selector(uniform);
        while self.eat("[") {
            let index = self.expression()?;
            self.expect("]")?;
            selector = self.check.at(position).index(selector, index)?;
        }
        if self.check.ty(selector).is_array() {
            self.expect(".")?;
            return self.selection(selector);
        }
        let arguments = self.arguments()?;
        self.check.at(position).call_subroutine(uniform, selector, arguments)
    }
}
