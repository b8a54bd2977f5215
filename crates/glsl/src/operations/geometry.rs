//! Functions of whole vectors and matrices. Sums of products are fused, always in the same order.

use smallvec::smallvec;

use super::common::sign;
use super::number::Number;
use super::{Numbers, Operand};
use crate::hir::Intrinsic;
use crate::types::Basic;

/// Each column and row of a type, in the order of its components.
pub(super) fn entries(ty: Basic) -> impl Iterator<Item = (u8, u8)> {
    (0..ty.columns).flat_map(move |column| (0..ty.rows).map(move |row| (column, row)))
}

fn sum_of_products<'b>(count: u8, factors: impl Fn(u8) -> (Number<'b>, Number<'b>)) -> Number<'b> {
    let (a, b) = factors(0);
    (1..count).map(factors).fold(a * b, |sum, (a, b)| a.mul_add(b, sum))
}

fn dot<'b>(a: &[Number<'b>], b: &[Number<'b>]) -> Number<'b> {
    sum_of_products(a.len() as u8, |index| (a[usize::from(index)], b[usize::from(index)]))
}

fn length<'b>(v: &[Number<'b>]) -> Number<'b> {
    if let [x] = v { x.abs() } else { dot(v, v).sqrt() }
}

/// A matrix times a matrix or a column, or a row times a matrix.
pub(super) fn product<'b>(left: &Operand<'b>, right: &Operand<'b>) -> Numbers<'b> {
    if !left.ty.is_matrix() {
        return right.numbers.chunks(right.ty.rows.into()).map(|column| dot(&left.numbers, column)).collect();
    }
    let entry =
        |(column, row)| sum_of_products(left.ty.columns, |k| (left.entry(k, row), right.entry(column, k)));
    entries(Basic { columns: right.ty.columns, ..left.ty }).map(entry).collect()
}

/// The determinant of the columns and rows whose bits are set. The builder shares repeated minors.
fn minor<'b>(matrix: &Operand<'b>, columns: u8, rows: u8) -> Number<'b> {
    let column = columns.trailing_zeros() as u8;
    let mut terms = (0..4).filter(|row| rows >> row & 1 != 0).map(|row| match columns & (columns - 1) {
        0 => matrix.entry(column, row),
        rest => matrix.entry(column, row) * minor(matrix, rest, rows & !(1 << row)),
    });
    let first = terms.next().unwrap_or(matrix.at(0));
    terms.enumerate().fold(first, |sum, (index, term)| if index % 2 == 0 { sum - term } else { sum + term })
}

pub(super) fn intrinsic<'b>(intrinsic: Intrinsic, result: Basic, operands: &[Operand<'b>]) -> Numbers<'b> {
    let [first, second, third] = std::array::from_fn(|n| &operands[n.min(operands.len() - 1)]);
    let (x, y, z) = (&first.numbers[..], &second.numbers[..], &third.numbers[..]);
    let (zero, one) = (x[0].like(0.0), x[0].like(1.0));
    let pairs = || x.iter().copied().zip(y.iter().copied());
    let all = (1 << first.ty.rows) - 1;
    match intrinsic {
        Intrinsic::Length => smallvec![length(x)],
        Intrinsic::Distance => smallvec![length(&pairs().map(|(x, y)| x - y).collect::<Numbers>())],
        Intrinsic::Dot => smallvec![dot(x, y)],
        // Not fused, so that parallel vectors give exactly zero.
        Intrinsic::Cross => {
            [(1, 2), (2, 0), (0, 1)].into_iter().map(|(i, j)| x[i] * y[j] - x[j] * y[i]).collect()
        }
        Intrinsic::Normalize if x.len() == 1 => smallvec![sign(x[0])],
        Intrinsic::Normalize => {
            let scale = one / length(x);
            x.iter().map(|&x| x * scale).collect()
        }
        Intrinsic::FaceForward => {
            let faces = dot(z, y).lt(zero);
            x.iter().map(|&x| Number::select(faces, x, -x)).collect()
        }
        Intrinsic::Reflect => {
            let scale = dot(y, x) * one.like(-2.0);
            pairs().map(|(incident, normal)| normal.mul_add(scale, incident)).collect()
        }
        Intrinsic::Refract => {
            let (eta, cosine) = (z[0], dot(y, x));
            let k = (eta * eta).mul_add(cosine.mul_add(cosine, one.like(-1.0)), one);
            let scale = -eta.mul_add(cosine, k.sqrt());
            pairs()
                .map(|(incident, normal)| {
                    Number::select(k.lt(zero), zero, normal.mul_add(scale, eta * incident))
                })
                .collect()
        }
        Intrinsic::OuterProduct => y.iter().flat_map(|&y| x.iter().map(move |&x| x * y)).collect(),
        Intrinsic::Transpose => entries(result).map(|(column, row)| first.entry(row, column)).collect(),
        Intrinsic::Determinant => smallvec![minor(first, all, all)],
        _ => {
            let scale = one / minor(first, all, all);
            let entry = |(column, row): (u8, u8)| {
                minor(first, all & !(1 << row), all & !(1 << column))
                    * if (column + row) % 2 == 0 { scale } else { -scale }
            };
            entries(result).map(entry).collect()
        }
    }
}
