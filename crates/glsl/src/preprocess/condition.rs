//! The integer expressions of `#if` and `#line`.

use super::Preprocessor;
use super::scan::{Token, TokenKind, integer_value};
use crate::budget;
use crate::diagnostic::{Position, Result, ensure, fail};
use crate::hir::Operator;

impl Preprocessor<'_> {
    /// The values of the expressions that follow each other on a directive's line.
    pub(super) fn evaluate(&mut self, position: Position, operands: &[Token]) -> Result<Vec<i64>> {
        let mut resolved = Vec::with_capacity(operands.len());
        let mut rest = operands;
        while let [token, after @ ..] = rest {
            rest = after;
            if self.spelling(token) == "defined" {
                let defined = self.defined_operand(position, &mut rest)?;
                resolved.push(self.make_token(token, if defined { "1" } else { "0" })?);
            } else {
                resolved.push(*token);
            }
        }
        let mut expanded = Vec::new();
        self.expand(&resolved, &mut expanded, 0)?;
        let mut evaluator = Evaluator { preprocessor: self, position, rest: &expanded };
        let mut values = Vec::new();
        while !evaluator.rest.is_empty() {
            values.push(evaluator.binary(0, true, 0)?);
        }
        Ok(values)
    }

    fn defined_operand(&self, position: Position, tokens: &mut &[Token]) -> Result<bool> {
        let (name, rest) = match *tokens {
            [open, name, close, rest @ ..] if self.spelling(open) == "(" && self.spelling(close) == ")" => {
                (name, rest)
            }
            [name, rest @ ..] if name.kind == TokenKind::Word => (name, rest),
            _ => fail!(position, "`defined` takes a macro name"),
        };
        *tokens = rest;
        Ok(self.is_defined(name))
    }
}

struct Evaluator<'a> {
    preprocessor: &'a Preprocessor<'a>,
    position: Position,
    rest: &'a [Token],
}

impl Evaluator<'_> {
    /// An operand that `&&` or `||` skips is not `live`, and may divide by zero.
    fn binary(&mut self, precedence: u8, live: bool, depth: usize) -> Result<i64> {
        let mut left = self.unary(live, depth)?;
        while let [token, rest @ ..] = self.rest
            && let Some((operator, level)) = Operator::from_symbol(self.preprocessor.spelling(token))
            && level > precedence
        {
            self.rest = rest;
            let skipped = operator == Operator::And && left == 0 || operator == Operator::Or && left != 0;
            let right = self.binary(level, live && !skipped, depth + 1)?;
            left = match operator {
                Operator::Divide | Operator::Remainder if right == 0 => {
                    ensure!(!live, token.position, "division by zero");
                    0
                }
                Operator::Divide => left.wrapping_div(right),
                Operator::Remainder => left.wrapping_rem(right),
                Operator::Multiply => left.wrapping_mul(right),
                Operator::Add => left.wrapping_add(right),
                Operator::Subtract => left.wrapping_sub(right),
                Operator::ShiftLeft => left.wrapping_shl(right as u32),
                Operator::ShiftRight => left.wrapping_shr(right as u32),
                Operator::Less => (left < right).into(),
                Operator::Greater => (left > right).into(),
                Operator::LessEqual => (left <= right).into(),
                Operator::GreaterEqual => (left >= right).into(),
                Operator::Equal => (left == right).into(),
                Operator::NotEqual => (left != right).into(),
                Operator::BitAnd => left & right,
                Operator::BitXor => left ^ right,
                Operator::BitOr => left | right,
                Operator::And => (left != 0 && right != 0).into(),
                Operator::Or => (left != 0 || right != 0).into(),
                Operator::Xor | Operator::Comma => {
                    fail!(token.position, "the preprocessor lacks this operator")
                }
            };
        }
        Ok(left)
    }

    fn unary(&mut self, live: bool, depth: usize) -> Result<i64> {
        ensure!(depth < budget::PREPROCESSOR_DEPTH, self.position, "the expression nests too deeply");
        let [token, rest @ ..] = self.rest else { fail!(self.position, "the expression ends too early") };
        self.rest = rest;
        let spelling = self.preprocessor.spelling(token);
        Ok(match spelling {
            "+" => self.unary(live, depth + 1)?,
            "-" => self.unary(live, depth + 1)?.wrapping_neg(),
            "~" => !self.unary(live, depth + 1)?,
            "!" => (self.unary(live, depth + 1)? == 0).into(),
            "(" => {
                let value = self.binary(0, live, depth + 1)?;
                match self.rest {
                    [close, rest @ ..] if self.preprocessor.spelling(close) == ")" => self.rest = rest,
                    _ => fail!(token.position, "this parenthesis is never closed"),
                }
                value
            }
            "defined" => self.preprocessor.defined_operand(token.position, &mut self.rest)?.into(),
            _ if token.kind == TokenKind::Word => {
                let is_error = live && self.preprocessor.dialect.version.es;
                ensure!(!is_error, token.position, "the macro `{spelling}` is not defined");
                0
            }
            _ => match integer_value(spelling.trim_end_matches(['u', 'U'])) {
                Some(value) => value as i64,
                None => fail!(token.position, "expected an integer, not `{spelling}`"),
            },
        })
    }
}
