//! Operators, constructors and built-in functions as IR, one component at a time. Lowering calls
//! them, and so does the checker, on constants.

mod bits;
mod common;
mod geometry;
mod number;

use smallvec::{SmallVec, smallvec};
use vertigl_ir::{Builder, Int};

use self::number::Number;
use crate::hir::{Node, Operator};
use crate::types::{Basic, Kind, Type};

/// A value of any type, in the order that [`crate::types`] describes. True is all ones.
pub type Words<'b> = SmallVec<[Int<'b>; 4]>;

type Numbers<'b> = SmallVec<[Number<'b>; 4]>;

/// A scalar, vector or matrix.
struct Operand<'b> {
    ty: Basic,
    numbers: Numbers<'b>,
}

impl<'b> Operand<'b> {
    fn new(ty: Basic, words: &[Int<'b>]) -> Self {
        let number =
            |words: &[Int<'b>]| Number { kind: ty.kind, word: words[0], high: words[words.len() - 1] };
        Self { ty, numbers: words[..ty.words()].chunks(ty.kind.words()).map(number).collect() }
    }

    /// A scalar stands for every component.
    fn at(&self, index: usize) -> Number<'b> {
        self.numbers[if self.ty.is_scalar() { 0 } else { index }]
    }

    fn entry(&self, column: u8, row: u8) -> Number<'b> {
        self.numbers[usize::from(column * self.ty.rows + row)]
    }
}

fn words_of<'b>(numbers: impl IntoIterator<Item = Number<'b>>) -> Words<'b> {
    let mut words = Words::new();
    numbers.into_iter().for_each(|number| number.append_to(&mut words));
    words
}

/// The value of a constructor, binary operator or intrinsic, and after it any `out` values.
pub fn apply<'b>(b: &'b Builder, node: &Node, result: &Type, operands: &[(&Type, Words<'b>)]) -> Words<'b> {
    if let (Node::Binary(operator, ..), [left, right]) = (node, operands) {
        return binary(*operator, (left.0, &left.1), (right.0, &right.1));
    }
    let basics = || {
        operands.iter().filter_map(|(ty, words)| Some(Operand::new(ty.basic()?, words))).collect::<Vec<_>>()
    };
    match (node, result.basic()) {
        (Node::Intrinsic(intrinsic, _), result) => common::intrinsic(b, *intrinsic, result, &basics()),
        (_, Some(result)) => construct(b, result, &basics()),
        _ => operands.iter().flat_map(|(_, words)| words.iter().copied()).collect(),
    }
}

fn construct<'b>(b: &'b Builder, ty: Basic, operands: &[Operand<'b>]) -> Words<'b> {
    let first = &operands[0];
    let is_alone = operands.len() == 1;
    if ty.is_matrix() && is_alone && (first.ty.is_scalar() || first.ty.is_matrix()) {
        let entry = |column: u8, row: u8| match () {
            () if first.ty.is_scalar() && column == row => first.at(0).convert(ty.kind),
            () if column < first.ty.columns && row < first.ty.rows => {
                first.entry(column, row).convert(ty.kind)
            }
            () => Number::literal(b, ty.kind, f64::from(column == row)),
        };
        return words_of(geometry::entries(ty).map(|(column, row)| entry(column, row)));
    }
    let numbers = operands.iter().flat_map(|operand| &operand.numbers);
    words_of(numbers.cycle().take(ty.components()).map(|number| number.convert(ty.kind)))
}

/// Whether `*` on these types is a product of linear algebra, and not one of each component.
pub fn is_linear_product(left: Basic, right: Basic) -> bool {
    (left.is_matrix() || right.is_matrix()) && !left.is_scalar() && !right.is_scalar()
}

pub fn binary<'b>(operator: Operator, left: (&Type, &[Int<'b>]), right: (&Type, &[Int<'b>])) -> Words<'b> {
    let (Some(left_type), Some(right_type), false) =
        (left.0.basic(), right.0.basic(), matches!(operator, Operator::Equal | Operator::NotEqual))
    else {
        return compare(operator, left.0, left.1, right.1);
    };
    let (left, right) = (Operand::new(left_type, left.1), Operand::new(right_type, right.1));
    if operator == Operator::Multiply && is_linear_product(left_type, right_type) {
        return words_of(geometry::product(&left, &right));
    }
    let count = left.numbers.len().max(right.numbers.len());
    words_of((0..count).map(|index| left.at(index).apply(operator, right.at(index))))
}

fn compare<'b>(operator: Operator, ty: &Type, left: &[Int<'b>], right: &[Int<'b>]) -> Words<'b> {
    let (mut equal, mut at) = (left[0].builder().mask(true), 0);
    ty.for_each_leaf(&mut |leaf| {
        let Some(leaf) = leaf.basic() else { return };
        let (left, right) = (Operand::new(leaf, &left[at..]), Operand::new(leaf, &right[at..]));
        equal =
            left.numbers.iter().zip(right.numbers).fold(equal, |equal, (left, right)| equal & left.eq(right));
        at += leaf.words();
    });
    smallvec![if operator == Operator::Equal { equal } else { !equal }.bits()]
}

/// Whether `+` and `-` fuse with a product of this type. Doubles keep each rounding.
pub fn fuses(ty: &Type) -> bool {
    ty.basic().is_some_and(|basic| basic.kind == Kind::Float)
}
