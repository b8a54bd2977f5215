//! Statements.

use rustc_hash::FxHashSet;
use vertigl_ir::shader::Stage;

use super::Parser;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{Arm, Case, Effect, ExpressionId, Loop, Mark, Sequence, Span, Statement, Variable};
use crate::types::Type;

type Statements = Vec<(Statement, Mark)>;

impl Parser<'_> {
    pub(super) fn sequence(&self, start: Mark, statements: Statements) -> Sequence {
        Sequence { statements, span: self.check.span_from(start) }
    }

    /// Statements in braces, in the scope that is open.
    pub(super) fn braces(&mut self) -> Result<Sequence> {
        self.expect("{")?;
        let (start, mut statements) = (self.check.mark(), Vec::new());
        while !self.eat("}") {
            self.statement(&mut statements)?;
        }
        Ok(self.sequence(start, statements))
    }

    /// What an `if` or a loop governs, in the scope that is open.
    fn body(&mut self) -> Result<Sequence> {
        if self.syntax() == "{" {
            return self.braces();
        }
        let (start, mut statements) = (self.check.mark(), Vec::new());
        self.statement(&mut statements)?;
        Ok(self.sequence(start, statements))
    }

    fn scoped_body(&mut self) -> Result<Sequence> {
        self.check.open_scope();
        let body = self.body();
        self.check.close_scope();
        body
    }

    fn statement(&mut self, statements: &mut Statements) -> Result {
        if self.eat(";") {
            return Ok(());
        } else if self.at_declaration() {
            return self.declaration(statements);
        }
        self.descend()?;
        self.check.count_part();
        let (start, keyword) = (self.check.mark(), self.syntax());
        let statement = match keyword {
            "{" => self.scoped_body().map(Statement::Sequence),
            "if" => self.if_chain(),
            "for" | "while" => self.loop_testing_first(),
            "do" => self.do_loop(),
            "switch" => self.switch(),
            _ => self.simple_statement(),
        }?;
        if matches!(keyword, "if" | "for" | "while" | "do" | "switch") {
            self.check.check_conditional_code(start)?;
        }
        self.depth -= 1;
        statements.push((statement, self.check.mark()));
        Ok(())
    }

    #[inline(never)]
    fn simple_statement(&mut self) -> Result<Statement> {
        let position = self.next.position;
        let statement = if self.eat("return") {
            let value = if self.syntax() == ";" { None } else { Some(self.expression()?) };
            self.check.at(position).return_statement(value)?
        } else if self.eat("break") {
            let Some(breaks) = self.breaks.last_mut() else {
                fail!(position, "`break` belongs in a loop or a switch")
            };
            *breaks = true;
            self.check.effect(Effect::Jump);
            Statement::Break
        } else if self.eat("continue") {
            ensure!(self.loops > 0, position, "`continue` belongs in a loop");
            self.check.effect(Effect::Jump);
            Statement::Continue
        } else if self.eat("discard") {
            ensure!(
                self.check.module.stage == Stage::Fragment,
                position,
                "only fragment shaders can discard"
            );
            self.check.effect(Effect::Discard);
            self.check.body.discards = true;
            Statement::Discard
        } else {
            let id = self.expression()?;
            self.check.charge_unused(id);
            Statement::Evaluate(id)
        };
        self.expect(";").map(|()| statement)
    }

    fn parenthesized(&mut self) -> Result<ExpressionId> {
        self.expect("(")?;
        let position = self.next.position;
        let id = self.expression()?;
        self.check.position = position;
        self.expect(")").map(|()| id)
    }

    #[inline(never)]
    fn if_chain(&mut self) -> Result<Statement> {
        let (mut arms, mut is_settled) = (Vec::new(), false);
        while self.eat("if") {
            let start = self.check.mark();
            let condition = self.parenthesized()?;
            let condition = self.check.condition(condition)?;
            let holds = self.check.module.constant(condition).map(|words| words[0] != 0);
            arms.push(Arm { start, condition, body: self.arm(is_settled || holds == Some(false))? });
            is_settled |= holds == Some(true);
            self.check.charge(1);
            // The arm is a branch, and so is all that follows its `else`.
            self.check.body.spreads += 2;
            if !self.eat("else") {
                return Ok(Statement::If(arms, Box::new(self.sequence(self.check.mark(), Vec::new()))));
            }
        }
        Ok(Statement::If(arms, Box::new(self.arm(is_settled)?)))
    }

    fn arm(&mut self, is_dead: bool) -> Result<Sequence> {
        let outer = self.check.is_dead;
        self.check.is_dead |= is_dead;
        let body = self.scoped_body();
        self.check.is_dead = outer;
        body
    }

    /// A loop's condition, which may declare a variable. That joins the loop's setup.
    #[inline(never)]
    fn loop_condition(&mut self, setup: &mut Statements) -> Result<ExpressionId> {
        if !self.at_declaration() {
            let condition = self.expression()?;
            return self.check.condition(condition);
        }
        let (mark, written, ty, name) =
            (self.check.mark(), self.qualifiers()?, self.type_specifier()?, self.name()?);
        self.expect("=")?;
        let value = self.initializer(&ty)?;
        let condition = match self.check.declare_variable(&written, name, ty, Some(value))? {
            Some(Statement::Declare(local, Some(value))) => {
                setup.push((Statement::Declare(local, None), mark));
                self.check.initialization(Variable::Local(local), value)
            }
            _ => value,
        };
        self.check.condition(condition)
    }

    #[inline(never)]
    fn loop_testing_first(&mut self) -> Result<Statement> {
        let is_for = self.advance().text == "for";
        self.expect("(")?;
        self.check.open_scope();
        let mut parts = Box::<Loop>::default();
        let start = self.check.mark();
        if is_for && self.at_declaration() {
            self.declaration(&mut parts.setup.statements)?;
        } else if is_for && !self.eat(";") {
            let id = self.expression()?;
            self.check.charge_unused(id);
            parts.setup.statements.push((Statement::Evaluate(id), self.check.mark()));
            self.expect(";")?;
        }
        parts.setup.span = self.check.span_from(start);
        if !is_for || self.syntax() != ";" {
            parts.condition = Some(self.loop_condition(&mut parts.setup.statements)?);
        }
        if is_for {
            self.expect(";")?;
            parts.step = if self.syntax() == ")" { None } else { Some(self.expression()?) };
            parts.step.inspect(|&step| self.check.charge_unused(step));
        }
        self.expect(")")?;
        parts.control = self.check.span_from(parts.setup.span.end);
        // Before GLSL 1.30, a body in braces may declare the loop's variable again.
        self.loop_body(&mut parts, self.syntax() == "{" && !self.check.dialect.has(Feature::PRECISION))?;
        self.check.close_scope();
        self.check.effect(Effect::Loop);
        self.check.body.loops = true;
        Ok(Statement::Loop(parts))
    }

    fn loop_body(&mut self, parts: &mut Loop, has_own_scope: bool) -> Result {
        self.loops += 1;
        self.breaks.push(false);
        parts.body = if has_own_scope { self.scoped_body() } else { self.body() }?;
        parts.breaks = self.breaks.pop() == Some(true);
        self.loops -= 1;
        Ok(())
    }

    #[inline(never)]
    fn do_loop(&mut self) -> Result<Statement> {
        self.advance();
        let mut parts = Box::new(Loop { tests_last: true, ..Loop::default() });
        self.loop_body(&mut parts, true)?;
        self.expect("while")?;
        let condition = self.parenthesized()?;
        parts.condition = Some(self.check.condition(condition)?);
        parts.control = self.check.span_from(parts.body.span.end);
        self.check.effect(Effect::Loop);
        self.check.body.loops = true;
        self.expect(";").map(|()| Statement::Loop(parts))
    }

    /// A variable declared under one label lives on under the next, so all are declared first.
    #[inline(never)]
    fn switch(&mut self) -> Result<Statement> {
        self.advance();
        let start = self.check.mark();
        let selector = self.parenthesized()?;
        let ty = self.check.ty(selector).clone();
        let is_integer = ty == Type::INT || ty == Type::UINT;
        ensure!(is_integer, self.check.position, "a switch takes an integer, not {ty}");
        self.expect("{")?;
        self.check.open_scope();
        self.breaks.push(false);
        let (mut outer, mut cases, mut labels) = (Vec::new(), Vec::new(), FxHashSet::default());
        while !self.eat("}") {
            let mut case = self.labels(&ty, &mut labels)?;
            loop {
                let mut statements = Vec::new();
                self.statement(&mut statements)?;
                self.hoist_declarations(statements, &mut outer, &mut case.body.statements);
                if matches!(self.syntax(), "case" | "default" | "}") {
                    break;
                }
            }
            case.body.span.end = self.check.mark();
            cases.push(case);
            self.check.body.spreads += 1;
        }
        self.breaks.pop();
        self.check.close_scope();
        outer.iter_mut().for_each(|(_, end)| *end = start);
        outer.push((Statement::Switch(selector, cases), self.check.mark()));
        Ok(Statement::Sequence(self.sequence(start, outer)))
    }

    fn hoist_declarations(&mut self, statements: Statements, outer: &mut Statements, case: &mut Statements) {
        for (statement, end) in statements {
            let Statement::Declare(local, value) = statement else {
                case.push((statement, end));
                continue;
            };
            outer.push((Statement::Declare(local, None), end));
            if let Some(value) = value {
                case.push((
                    Statement::Evaluate(self.check.initialization(Variable::Local(local), value)),
                    end,
                ));
            }
        }
    }

    /// One or more labels. `seen` has `None` for `default`.
    #[inline(never)]
    fn labels(&mut self, selector: &Type, seen: &mut FxHashSet<Option<u32>>) -> Result<Case> {
        let (mut values, mut is_default) = (Vec::new(), false);
        while let keyword @ ("case" | "default") = self.syntax() {
            let position = self.advance().position;
            let mut label = None;
            if keyword == "case" {
                let id = self.expression()?;
                let Some(value) = self.check.constant_integer(id) else {
                    fail!(position, "a label must be a constant integer")
                };
                let fits = self.check.ty(id) == selector || self.check.dialect.has(Feature::INT_TO_UINT);
                ensure!(fits, position, "this switch takes labels of type {selector}");
                label = Some(value as u32);
            }
            ensure!(seen.insert(label), position, "this switch already has this label");
            values.extend(label);
            is_default |= label.is_none();
            self.check.charge(2);
            self.expect(":")?;
        }
        if values.is_empty() && !is_default {
            return Err(self.unexpected("`case` or `default`"));
        }
        let mark = self.check.mark();
        Ok(Case {
            values,
            is_default,
            body: Sequence { statements: Vec::new(), span: Span { start: mark, end: mark } },
        })
    }
}
