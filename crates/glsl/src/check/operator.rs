//! The types of operators, and implicit conversions.

use smallvec::smallvec;

use super::Checker;
use crate::Extension;
use crate::diagnostic::{Result, ensure, fail};
use crate::dialect::Feature;
use crate::hir::{ExpressionId, Intrinsic, Node, Operator, Span};
use crate::types::{Basic, Kind, Type};

impl Checker<'_> {
    fn kind_converts(&self, from: Kind, to: Kind) -> bool {
        match (from, to) {
            (Kind::Int, Kind::Uint) => self.dialect.has(Feature::INT_TO_UINT),
            (Kind::Int | Kind::Uint, Kind::Float) => {
                self.dialect.has(Feature::desktop(120).or(Extension::EsImplicitConversions))
            }
            (Kind::Int | Kind::Uint | Kind::Float, Kind::Double) => true,
            _ => from == to,
        }
    }

    pub(super) fn converts(&self, from: &Type, to: &Type) -> bool {
        match (from, to) {
            (Type::Basic(from), Type::Basic(to)) => {
                from.with_kind(to.kind) == *to && self.kind_converts(from.kind, to.kind)
            }
            _ => from == to,
        }
    }

    /// The value as another type, to which it must convert implicitly.
    pub fn convert(&mut self, id: ExpressionId, to: &Type, role: &str) -> Result<ExpressionId> {
        if self.ty(id) == to {
            return Ok(id);
        }
        ensure!(self.converts(self.ty(id), to), self.position, "{role} must be {to}, not {}", self.ty(id));
        self.operation(to.clone(), Node::Construct(smallvec![id]), to.words())
    }

    /// Gives `id` the component kind of `other`, where that is an implicit conversion.
    fn promote(&mut self, id: ExpressionId, other: ExpressionId) -> Result<ExpressionId> {
        match (self.ty(id).basic(), self.ty(other).basic()) {
            (Some(own), Some(other)) if self.kind_converts(own.kind, other.kind) => {
                self.convert(id, &Type::Basic(own.with_kind(other.kind)), "an operand")
            }
            _ => Ok(id),
        }
    }

    pub fn condition(&mut self, id: ExpressionId) -> Result<ExpressionId> {
        self.convert(id, &Type::BOOL, "a condition")
    }

    pub fn unary(&mut self, symbol: &str, operand: ExpressionId) -> Result<ExpressionId> {
        let ty = self.ty(operand).clone();
        let intrinsic = match (symbol, ty.basic().map(|basic| basic.kind)) {
            ("+", Some(kind)) if kind != Kind::Bool => Intrinsic::Identity,
            ("-", Some(kind)) if kind != Kind::Bool => Intrinsic::Negate,
            ("!", _) if ty == Type::BOOL => Intrinsic::Not,
            ("~", Some(kind)) if kind.is_integer() => {
                self.require(Feature::V130, "`~`").map(|()| Intrinsic::Not)?
            }
            _ => fail!(self.position, "`{symbol}` does not take {ty}"),
        };
        let cost = ty.words();
        self.operation(ty, Node::Intrinsic(intrinsic, smallvec![operand]), cost)
    }

    /// The result of an operator whose operands are already converted.
    fn result_type(&self, operator: Operator, left: ExpressionId, right: ExpressionId) -> Result<Type> {
        use Operator::*;
        let (left_type, right_type) = (self.ty(left), self.ty(right));
        if matches!(operator, Remainder | ShiftLeft | ShiftRight | BitAnd | BitXor | BitOr)
            && !self.dialect.has(Feature::V130)
        {
            self.require(Feature::V130, &format!("`{}`", operator.symbol()))?;
        }
        let result = match (operator, left_type.basic().zip(right_type.basic())) {
            (Equal | NotEqual, _) => {
                self.check_whole_value(left, "comparing an array")?;
                let comparable =
                    left_type == right_type && *left_type != Type::Void && !left_type.contains_opaque();
                comparable.then_some(Type::BOOL)
            }
            (_, Some((left, right))) => basic_result(operator, left, right).map(Type::Basic),
            _ => None,
        };
        result.ok_or_else(|| {
            self.position
                .error(format_args!("`{}` does not take {left_type} and {right_type}", operator.symbol()))
        })
    }

    fn operator_cost(&self, operator: Operator, left: ExpressionId, right: ExpressionId) -> usize {
        let words = self.ty(left).words().max(self.ty(right).words());
        match (operator, self.ty(left).basic(), self.ty(right).basic()) {
            (Operator::Divide | Operator::Remainder, Some(left), _) => {
                words * if left.kind.is_integer() { 12 } else { 4 }
            }
            (Operator::Multiply, Some(left), Some(right)) if left.is_matrix() => {
                words * usize::from(right.columns)
            }
            _ => words,
        }
    }

    /// `span` covers the right operand.
    pub fn binary(
        &mut self,
        operator: Operator,
        left: ExpressionId,
        right: ExpressionId,
        span: Span,
    ) -> Result<ExpressionId> {
        let (left, right) = match operator {
            Operator::Comma => return Ok(self.comma(left, right, span)),
            Operator::ShiftLeft | Operator::ShiftRight => (left, right),
            _ => (self.promote(left, right)?, self.promote(right, left)?),
        };
        let ty = self.result_type(operator, left, right)?;
        self.operation(
            ty,
            Node::Binary(operator, left, right, span),
            self.operator_cost(operator, left, right),
        )
    }

    fn comma(&mut self, left: ExpressionId, right: ExpressionId, span: Span) -> ExpressionId {
        let is_constant = [left, right].iter().all(|&id| self.module.constant(id).is_some());
        if is_constant && !self.dialect.version.reaches(120, 300) {
            return right;
        }
        self.charge_unused(left);
        self.charge(self.ty(right).words());
        self.push(self.ty(right).clone(), Node::Binary(Operator::Comma, left, right, span))
    }

    pub fn choose(
        &mut self,
        condition: ExpressionId,
        arms: [(ExpressionId, Span); 2],
    ) -> Result<ExpressionId> {
        let condition = self.condition(condition)?;
        let [(yes, yes_span), (no, no_span)] = arms;
        let (yes, no) = (self.promote(yes, no)?, self.promote(no, yes)?);
        let ty = self.ty(yes).clone();
        ensure!(ty == *self.ty(no), self.position, "`?:` cannot choose between {ty} and {}", self.ty(no));
        ensure!(!ty.contains_opaque(), self.position, "`?:` cannot choose between opaque values");
        self.check_whole_value(yes, "choosing an array")?;
        if let [Some(&[word]), Some(_), Some(_)] = [condition, yes, no].map(|id| self.module.constant(id)) {
            return Ok(if word != 0 { yes } else { no });
        }
        self.charge(ty.words());
        Ok(self.push(ty, Node::Choose(condition, Box::new([(yes, yes_span), (no, no_span)]))))
    }

    pub fn assign(
        &mut self,
        target: ExpressionId,
        operator: Option<Operator>,
        value: ExpressionId,
    ) -> Result<ExpressionId> {
        self.assignment(target, operator, value, false)
    }

    /// `++` or `--`.
    pub fn step(&mut self, target: ExpressionId, symbol: &str, yields_old: bool) -> Result<ExpressionId> {
        let kind = self.ty(target).basic().map(|basic| basic.kind);
        let (kind, one): (_, &[u32]) = match kind {
            Some(kind @ (Kind::Int | Kind::Uint)) => (kind, &[1]),
            Some(Kind::Float) => (Kind::Float, &[1f32.to_bits()]),
            Some(Kind::Double) => (Kind::Double, &[0, (1f64.to_bits() >> 32) as u32]),
            _ => fail!(self.position, "`{symbol}` does not take {}", self.ty(target)),
        };
        let one = self.constant(Type::vector(kind, 1), one)?;
        let operator = if symbol == "++" { Operator::Add } else { Operator::Subtract };
        self.assignment(target, Some(operator), one, yields_old)
    }

    fn assignment(
        &mut self,
        target: ExpressionId,
        operator: Option<Operator>,
        mut value: ExpressionId,
        yields_old: bool,
    ) -> Result<ExpressionId> {
        self.write(target)?;
        self.check_whole_value(target, "assigning an array")?;
        let ty = self.ty(target).clone();
        if let Some(operator) = operator {
            if !matches!(operator, Operator::ShiftLeft | Operator::ShiftRight) {
                value = self.promote(value, target)?;
            }
            let result = self.result_type(operator, target, value)?;
            ensure!(
                result == ty,
                self.position,
                "`{}=` gives {result}, which does not fit {ty}",
                operator.symbol()
            );
            self.charge(self.operator_cost(operator, target, value));
        } else {
            self.note_not_read(target);
            value = self.convert(value, &ty, "the assigned value")?;
            self.charge(ty.words());
        }
        Ok(self.push(ty, Node::Assign { target, operator, value, yields_old }))
    }
}

fn basic_result(operator: Operator, left: Basic, right: Basic) -> Option<Basic> {
    use Operator::*;
    let kind = left.kind;
    let componentwise = match () {
        () if left.is_scalar() => Some(right),
        () => (right.is_scalar() || left == right).then_some(left),
    };
    match operator {
        ShiftLeft | ShiftRight => {
            let fits = right.is_scalar() || right.rows == left.rows;
            (kind.is_integer() && right.kind.is_integer() && fits).then_some(left)
        }
        _ if kind != right.kind => None,
        And | Xor | Or => (kind == Kind::Bool && left.is_scalar() && right.is_scalar()).then_some(left),
        _ if kind == Kind::Bool => None,
        Less | Greater | LessEqual | GreaterEqual => {
            (left.is_scalar() && right.is_scalar()).then_some(left.with_kind(Kind::Bool))
        }
        Multiply if left.is_matrix() && !right.is_scalar() => {
            (left.columns == right.rows).then_some(Basic { kind, columns: right.columns, rows: left.rows })
        }
        Multiply if right.is_matrix() && !left.is_scalar() => {
            (left.rows == right.rows).then_some(Basic::vector(kind, right.columns))
        }
        Remainder | BitAnd | BitXor | BitOr => componentwise.filter(|_| kind.is_integer()),
        _ => componentwise,
    }
}
