//! Types, and declarations of variables, blocks and functions.

use smallvec::SmallVec;

use super::{Class, Parser};
use crate::builtin::words;
use crate::check::{Declared, Formal, Written};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Mark, Statement};
use crate::types::{Field, Type};

impl<'s> Parser<'s> {
    /// Whether a declaration comes next, as opposed to an expression that starts with a constructor.
    pub(super) fn at_declaration(&self) -> bool {
        if self.named_type().is_none() {
            return self.at_qualifier() || matches!(self.syntax(), "struct" | "precision" | "subroutine");
        }
        let mut brackets = 0;
        let after_type = self.rest.iter().map(|token| token.spelling(self.text)).find(|&text| {
            brackets += i32::from(text == "[") - i32::from(text == "]");
            brackets <= 0 && text != "]"
        });
        after_type != Some("(")
    }

    #[inline(never)]
    pub(super) fn declaration(&mut self, statements: &mut Vec<(Statement, Mark)>) -> Result {
        if self.eat("precision") {
            return self.default_precision();
        }
        let written = self.qualifiers()?;
        let is_name = self.next.class == Class::Identifier;
        if self.eat("subroutine") {
            return self.subroutine_declaration(written);
        } else if self.eat(";") {
            return self.check.set_default_layout(&written);
        } else if is_name && self.ahead(0) == "{" {
            return self.block(&written);
        } else if is_name
            && (written.precise || written.qualifiers.invariant)
            && matches!(self.ahead(0), "," | ";")
        {
            return self.qualified_names(written);
        }
        let defines_struct = self.syntax() == "struct";
        let base = self.type_specifier()?;
        if self.eat(";") {
            return self.check.declare_nothing(&written, &base);
        }
        // By the grammar, a list of names may begin with the type alone.
        let follows_comma = self.eat(",");
        let mut name = self.name()?;
        if self.syntax() == "(" && !follows_comma {
            let allowed = !defines_struct || !self.check.dialect.version.es;
            ensure!(allowed, self.check.position, "a function's result cannot define a structure");
            return self.function(&written, base, name);
        }
        loop {
            let position = self.check.position;
            let ty = self.dimensions(base.clone())?;
            let value = if self.eat("=") { Some(self.initializer(&ty)?) } else { None };
            let statement = self.check.at(position).declare_variable(&written, name, ty, value)?;
            statements.extend(statement.map(|statement| (statement, self.check.mark())));
            if !self.eat(",") {
                return self.expect(";");
            }
            name = self.name()?;
        }
    }

    fn default_precision(&mut self) -> Result {
        let written = self.qualifiers()?;
        let Some(precision) = written.qualifiers.precision.filter(|_| written.has_only_precision()) else {
            return Err(self.unexpected("lowp, mediump or highp alone"));
        };
        let ty = self.type_specifier()?;
        self.check.set_default_precision(ty, precision)?;
        self.expect(";")
    }

    /// `invariant` or `precise`, given to variables that are already declared.
    fn qualified_names(&mut self, mut written: Written<'s>) -> Result {
        let is_invariant = std::mem::take(&mut written.qualifiers.invariant);
        let is_precise = std::mem::take(&mut written.precise);
        ensure!(written == Written::default(), self.next.position, "expected a type");
        loop {
            let name = self.name()?;
            if is_invariant {
                self.check.make_invariant(name)?;
            }
            if is_precise {
                self.check.make_precise(name)?;
            }
            if !self.eat(",") {
                return self.expect(";");
            }
        }
    }

    pub(super) fn type_specifier(&mut self) -> Result<Type> {
        self.check.position = self.next.position;
        let ty = if self.eat("struct") {
            self.structure()?
        } else if let Some(ty) = self.named_type() {
            self.advance();
            ty
        } else if self.next.class == Class::Identifier {
            let (text, version) = (self.next.text, self.check.dialect.version);
            let known = text == "layout" || words::type_named(text).is_some();
            ensure!(!known, self.next.position, "`{text}` is not part of {version}");
            fail!(self.next.position, "`{text}` is not a type");
        } else {
            return Err(self.unexpected("a type"));
        };
        if self.syntax() == "[" {
            self.check.require(Feature::since(120, 100), "a size after a type")?;
        }
        self.dimensions(ty)
    }

    /// Any number of `[n]` or `[]`, outermost first.
    fn lengths(&mut self) -> Result<SmallVec<[u32; 4]>> {
        let mut lengths = SmallVec::new();
        while self.eat("[") {
            if self.syntax() == "]" {
                lengths.push(0);
            } else {
                let length = self.assignment()?;
                lengths.push(self.check.array_length(length)?);
            }
            self.expect("]")?;
        }
        Ok(lengths)
    }

    pub(super) fn dimensions(&mut self, element: Type) -> Result<Type> {
        self.lengths()?.iter().rev().try_fold(element, |ty, &length| self.check.array_type(ty, length))
    }

    fn members(&mut self) -> Result<Vec<Declared<'s>>> {
        let may_define_structs = self.check.dialect.version.number == 110;
        self.expect("{")?;
        self.descend()?;
        let mut members = Vec::new();
        while !self.eat("}") {
            let written = self.qualifiers()?;
            ensure!(
                may_define_structs || self.syntax() != "struct",
                self.next.position,
                "a structure cannot be defined here"
            );
            let base = self.type_specifier()?;
            loop {
                let (position, name) = (self.next.position, self.name()?);
                self.check.spend(base.complexity().1)?;
                members.push(Declared { written, name, ty: self.dimensions(base.clone())?, position });
                if !self.eat(",") {
                    break;
                }
            }
            self.expect(";")?;
        }
        self.depth -= 1;
        Ok(members)
    }

    fn structure(&mut self) -> Result<Type> {
        let name = self.optional_name();
        let position = self.check.position;
        let mut fields = Vec::new();
        for Declared { written, name, ty, position } in self.members()? {
            ensure!(
                written.has_only_precision() && !(written.precise && self.check.dialect.version.es),
                position,
                "a structure's member takes no qualifier but a precision"
            );
            let precision = self.check.at(position).precision(&ty, written.qualifiers.precision)?;
            fields.push(Field { name: name.to_owned(), ty, precision });
        }
        self.check.at(position).define_struct(name, fields)
    }

    fn block(&mut self, written: &Written<'s>) -> Result {
        let (position, name) = (self.next.position, self.name()?);
        let members = self.members()?;
        let instance = self.optional_name();
        let lengths = if instance.is_some() { self.lengths()? } else { SmallVec::new() };
        self.expect(";")?;
        self.check.at(position).declare_block(
            written,
            name,
            &members,
            instance.map(|name| (name, &lengths[..])),
        )
    }

    pub(super) fn parameters(&mut self) -> Result<Vec<Formal<'s>>> {
        self.expect("(")?;
        if self.next.text == "void" && self.ahead(0) == ")" {
            self.advance();
        }
        let mut parameters = Vec::new();
        while !self.eat(")") {
            if !parameters.is_empty() {
                self.expect(",")?;
            }
            let written = self.qualifiers()?;
            let ty = self.type_specifier()?;
            let name = self.optional_name();
            let ty = self.dimensions(ty)?;
            parameters.push(self.check.parameter(&written, name, ty)?);
        }
        Ok(parameters)
    }

    fn function(&mut self, written: &Written<'s>, result: Type, name: &'s str) -> Result {
        let (position, parameters) = (self.check.position, self.parameters()?);
        let is_definition = self.syntax() == "{" && self.check.is_global_scope();
        let index =
            self.check.at(position).declare_function(name, written, result, &parameters, is_definition)?;
        if is_definition { self.function_body(index, &parameters) } else { self.expect(";") }
    }

    pub(super) fn function_body(&mut self, index: usize, parameters: &[Formal<'s>]) -> Result {
        let position = self.check.position;
        self.check.begin_function(index, parameters)?;
        let code = self.braces()?;
        self.check.at(position).end_function(code)
    }
}
