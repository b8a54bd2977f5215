//! Statements and expressions.

use crate::types::Type;

/// An index into [`super::Module::expressions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ExpressionId(pub u32);

#[derive(Clone, Debug)]
pub struct Expression {
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Evaluate(ExpressionId),
}
