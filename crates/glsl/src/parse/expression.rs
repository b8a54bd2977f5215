//! Expressions and literals.

use super::{Class, Parser};
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Arguments, ExpressionId, Operator, Span};
use crate::preprocess::scan::integer_value;
use crate::types::{Kind, Type};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<ExpressionId> {
        let mut left = self.assignment()?;
        while self.eat(",") {
            let right = self.assignment()?;
            left = self.check.binary(Operator::Comma, left, right, Span::default())?;
        }
        Ok(left)
    }

    /// Any expression without a comma operator.
    pub(super) fn assignment(&mut self) -> Result<ExpressionId> {
        self.descend()?;
        let left = self.binary(0)?;
        let id = match self.syntax() {
            "?" => self.choice(left)?,
            symbol if symbol.ends_with('=') => {
                let position = self.advance().position;
                let operator =
                    Operator::from_symbol(&symbol[..symbol.len() - 1]).map(|(operator, _)| operator);
                let value = self.assignment()?;
                self.check.at(position).assign(left, operator, value)?
            }
            _ => left,
        };
        self.depth -= 1;
        Ok(id)
    }

    #[inline(never)]
    fn choice(&mut self, condition: ExpressionId) -> Result<ExpressionId> {
        let position = self.advance().position;
        let start = self.check.mark();
        let yes = (self.expression()?, self.check.span_from(start));
        self.expect(":")?;
        let no = (self.assignment()?, self.check.span_from(yes.1.end));
        self.check.at(position).check_conditional_code(start)?;
        self.check.choose(condition, [yes, no])
    }

    fn binary(&mut self, precedence: u8) -> Result<ExpressionId> {
        let mut left = self.unary()?;
        while let Some((operator, level)) = Operator::from_symbol(self.syntax())
            && level > precedence
        {
            let position = self.advance().position;
            let start = self.check.mark();
            self.descend()?;
            let right = self.binary(level)?;
            self.depth -= 1;
            let span = self.check.span_from(start);
            left = self.check.at(position).binary(operator, left, right, span)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<ExpressionId> {
        let symbol @ ("+" | "-" | "!" | "~" | "++" | "--") = self.syntax() else {
            let primary = self.primary()?;
            return self.postfix(primary);
        };
        let position = self.advance().position;
        self.descend()?;
        let operand = self.unary()?;
        self.depth -= 1;
        self.check.position = position;
        if symbol.len() == 2 {
            self.check.step(operand, symbol, false)
        } else {
            self.check.unary(symbol, operand)
        }
    }

    fn postfix(&mut self, mut id: ExpressionId) -> Result<ExpressionId> {
        let depth = self.depth;
        while let symbol @ ("[" | "." | "++" | "--") = self.syntax() {
            let position = self.advance().position;
            self.descend()?;
            id = match symbol {
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    self.check.at(position).index(id, index)?
                }
                "." => self.selection(id)?,
                _ => self.check.at(position).step(id, symbol, true)?,
            };
        }
        self.depth = depth;
        Ok(id)
    }

    pub(super) fn selection(&mut self, base: ExpressionId) -> Result<ExpressionId> {
        let name = self.name()?;
        if !self.eat("(") {
            return self.check.field(base, name);
        }
        ensure!(name == "length", self.check.position, "`{name}` is not a method; only length() is");
        self.expect(")")?;
        self.check.length(base)
    }

    fn primary(&mut self) -> Result<ExpressionId> {
        let position = self.next.position;
        self.check.at(position).check_steps()?;
        if self.eat("(") {
            let id = self.expression()?;
            return self.expect(")").map(|()| id);
        }
        if let Some(ty) = self.named_type() {
            self.advance();
            let ty = self.dimensions(ty)?;
            let arguments = self.arguments()?;
            return self.check.at(position).construct(ty, arguments);
        }
        match (self.next.class, self.next.text) {
            (Class::Identifier, name) => {
                self.advance();
                if let Some(uniform) = self.check.subroutine_uniform(name) {
                    return self.subroutine_use(uniform);
                } else if self.syntax() != "(" {
                    return self.check.identifier(name);
                }
                let arguments = self.arguments()?;
                self.check.at(position).call(name, arguments)
            }
            (Class::Number, _) => self.number(),
            (Class::Syntax, word @ ("true" | "false")) => {
                self.advance();
                self.check.constant(Type::BOOL, &[if word == "true" { u32::MAX } else { 0 }])
            }
            _ => Err(self.unexpected("an expression")),
        }
    }

    pub(super) fn arguments(&mut self) -> Result<Arguments> {
        self.expect("(")?;
        let mut arguments = Arguments::new();
        if self.next.text == "void" && self.ahead(0) == ")" {
            self.advance();
        }
        while self.syntax() != ")" {
            if !arguments.is_empty() {
                self.expect(",")?;
            }
            arguments.push(self.assignment()?);
        }
        self.advance();
        Ok(arguments)
    }

    #[inline(never)]
    fn number(&mut self) -> Result<ExpressionId> {
        let (text, check) = (self.advance().text, &mut self.check);
        let is_hexadecimal = text.starts_with("0x") || text.starts_with("0X");
        if is_hexadecimal || !text.contains(['.', 'e', 'E']) {
            let (digits, kind) =
                text.strip_suffix(['u', 'U']).map_or((text, Kind::Int), |digits| (digits, Kind::Uint));
            let Some(value) = integer_value(digits) else {
                fail!(check.position, "`{text}` is not a number")
            };
            if kind == Kind::Uint {
                check.require(Feature::V130, "an unsigned literal")?;
            }
            let fits = value <= u32::MAX.into() || !check.dialect.has(Feature::V130);
            ensure!(fits, check.position, "`{text}` does not fit 32 bits");
            return check.constant(Type::vector(kind, 1), &[value as u32]);
        }
        if let Some(digits) = text.strip_suffix("lf").or(text.strip_suffix("LF")) {
            check.require(Feature::DOUBLES, "a double literal")?;
            let Ok(bits) = digits.parse().map(f64::to_bits) else {
                fail!(check.position, "`{text}` is not a number")
            };
            return check.constant(Type::vector(Kind::Double, 1), &[bits as u32, (bits >> 32) as u32]);
        }
        let digits = text.strip_suffix(['f', 'F']).unwrap_or(text);
        // GLSL 1.10 lacks the suffix too, but its drivers take it and its shaders rely on that.
        if digits != text {
            check.require(Feature::since(0, 300), "the suffix `f`")?;
        }
        let Ok(bits) = digits.parse().map(f32::to_bits) else {
            fail!(check.position, "`{text}` is not a number")
        };
        check.constant(Type::FLOAT, &[bits])
    }

    /// An expression, or a list in braces, that gives a variable its first value.
    pub(super) fn initializer(&mut self, ty: &Type) -> Result<ExpressionId> {
        let position = self.next.position;
        if !self.eat("{") {
            return self.assignment();
        }
        self.check.at(position).require(Feature::PACK_420, "an initializer list")?;
        self.descend()?;
        let mut parts = Arguments::new();
        while parts.is_empty() || self.eat(",") && self.syntax() != "}" {
            let Some(part) = ty.part(parts.len()) else { fail!(position, "this list does not fit {ty}") };
            parts.push(self.initializer(&part)?);
        }
        self.expect("}")?;
        self.depth -= 1;
        self.check.at(position).aggregate(ty.clone(), parts)
    }
}
