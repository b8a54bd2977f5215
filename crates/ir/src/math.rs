//! Elementary functions as minimax polynomials, so that every CPU gives the same bits.
//!
//! Errors are a few units in the last place unless a function says otherwise. Denormal numbers count
//! as zero, as GLSL allows.

use std::f32::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, LN_2, LOG2_E, PI};

use crate::{Float, Int};

/// Adding this rounds a small number to an integer, and leaves that integer in the low bits.
const ROUNDER: f32 = 12582912.0;

/// Horner's rule, with the constant term first.
fn polynomial<'b>(x: Float<'b>, coefficients: &[f32]) -> Float<'b> {
    let mut terms = coefficients.iter().rev().map(|&coefficient| x.builder().float(coefficient));
    let leading = terms.next().unwrap_or(x);
    terms.fold(leading, |sum, term| x.mul_add(sum, term))
}

/// `x + x^3 * polynomial(x^2)`.
fn odd_series<'b>(x: Float<'b>, square: Float<'b>, coefficients: &[f32]) -> Float<'b> {
    (x * square).mul_add(polynomial(square, coefficients), x)
}

/// Negates `value` where `sign` has its top bit set.
fn flip<'b>(value: Float<'b>, sign: Int<'b>) -> Float<'b> {
    (value.bits() ^ sign).as_float()
}

fn sign_of(x: Float) -> Int {
    x.bits() & i32::MIN
}

/// Exact for integers. A NaN gives zero.
pub fn exp2(x: Float) -> Float {
    let x = x.clamp(-127.0, 128.0);
    let whole = x.floor();
    let scale = ((whole + (ROUNDER + 127.0)).bits() << 23).as_float();
    polynomial(x - whole, &[1.0, 0.6931513, 0.24016444, 0.055799913, 0.00901703, 0.0018671302]) * scale
}

/// The error grows with the argument: about `|x|` units in the last place.
pub fn exp(x: Float) -> Float {
    exp2(x * LOG2_E)
}

/// `log2` of a positive normal number.
fn log2_normal(x: Float) -> Float {
    // Centring the mantissa on 1 keeps the relative error small there.
    let least = FRAC_1_SQRT_2.to_bits();
    let shifted = x.bits() - least;
    let mantissa = ((shifted & 0x7f_ffff) + least).as_float();
    let ratio = (mantissa - 1.0) / (mantissa + 1.0);
    ratio.mul_add(polynomial(ratio * ratio, &[2.8853905, 0.96158785, 0.59579813]), (shifted >> 23).to_float())
}

/// Exact for powers of two.
pub fn log2(x: Float) -> Float {
    let finite = x.ge(f32::MIN_POSITIVE).select(log2_normal(x), f32::NEG_INFINITY);
    let result: Float = x.eq(f32::INFINITY).select(x, finite);
    (result.bits() | (!x.ge(0.0)).bits()).as_float()
}

pub fn log(x: Float) -> Float {
    log2(x) * LN_2
}

/// The error grows with the result's exponent. `pow(0, 0)` is 1. A negative base counts as zero,
/// except under a constant exponent of 1 to 4, which programs expect to multiply out.
pub fn pow<'b>(x: Float<'b>, y: Float<'b>) -> Float<'b> {
    match y.constant() {
        Some(0.5) => x.max(0.0).sqrt(),
        Some(n @ 1.0..=4.0) if n.fract() == 0.0 => integer_power(x, n as u32),
        Some(n @ 5.0..=256.0) if n.fract() == 0.0 => {
            // Cutting off early avoids denormal products, which are slow on some CPUs.
            let least = exp2(y.builder().float(-126.0 / n));
            integer_power(x.ge(least).select(x, 0.0), n as u32)
        }
        // Unlike infinity, the lowest finite logarithm still gives zero when multiplied by zero.
        _ => exp2(x.ge(f32::MIN_POSITIVE).select::<Float>(log2_normal(x), f32::MIN) * y),
    }
}

fn integer_power(x: Float, exponent: u32) -> Float {
    (0..exponent.ilog2()).rev().fold(x, |power, bit| {
        let square = power * power;
        if exponent >> bit & 1 == 1 { square * x } else { square }
    })
}

/// What `PI` lacks.
const PI_REST: f32 = -8.742278e-8;

/// The angle less the nearest multiple of pi, and a sign bit that is set if the multiple is odd.
fn half_turns(x: Float) -> (Float, Int) {
    let rounded = x.mul_add(FRAC_1_PI, ROUNDER);
    let turns = rounded - ROUNDER;
    (turns.mul_add(-PI_REST, turns.mul_add(-PI, x)), rounded.bits() << 31)
}

fn sin_near_zero(x: Float) -> Float {
    odd_series(x, x * x, &[-0.1666666, 0.0083330795, -0.00019810413, 2.6072523e-6])
}

fn cos_near_zero(x: Float) -> Float {
    polynomial(x * x, &[1.0, -0.5, 0.041666638, -0.0013888386, 2.4760964e-5, -2.6060158e-7])
}

/// The absolute error is under 3e-7 up to 100,000, and the result is always within -1 and 1.
pub fn sin(x: Float) -> Float {
    let (angle, sign) = half_turns(x);
    flip(sin_near_zero(angle), sign).clamp(-1.0, 1.0)
}

/// As accurate as [`sin`].
pub fn cos(x: Float) -> Float {
    let (angle, sign) = half_turns(x);
    flip(cos_near_zero(angle), sign).clamp(-1.0, 1.0)
}

/// The cosine is the sine of the distance to the pole, which stays precise as that nears zero.
pub fn tan(x: Float) -> Float {
    let (angle, _) = half_turns(x);
    sin_near_zero(angle) / sin_near_zero(FRAC_PI_2 - angle.abs() + PI_REST / 2.0)
}

/// The arcsine of `|x|` up to a half. Beyond that, half its arccosine.
fn reduced_asin(x: Float) -> Float {
    let square = (x * x).min(x.abs().mul_add(-0.5, 0.5));
    let sine = x.abs().gt(0.5).select(square.sqrt(), x.abs());
    odd_series(sine, square, &[0.16665563, 0.07540936, 0.040007174, 0.05001087])
}

pub fn asin(x: Float) -> Float {
    let angle = reduced_asin(x);
    flip(x.abs().gt(0.5).select(angle.mul_add(-2.0, FRAC_PI_2), angle), sign_of(x))
}

pub fn acos(x: Float) -> Float {
    let angle = flip(reduced_asin(x), sign_of(x));
    let end: Float = x.bits().is_negative().select(PI, 0.0);
    x.abs().gt(0.5).select(angle.mul_add(2.0, end), FRAC_PI_2 - angle)
}

pub fn atan(x: Float) -> Float {
    atan2(x, x.builder().float(1.0))
}

/// Zero at the origin.
pub fn atan2<'b>(y: Float<'b>, x: Float<'b>) -> Float<'b> {
    const SERIES: [f32; 7] =
        [-0.33332464, 0.19975609, -0.14050375, 0.09995453, -0.060609736, 0.025035417, -0.0049098427];
    let (rise, run) = (y.abs(), x.abs());
    // `min` turns the NaN of two infinities into the diagonal.
    let slope = (rise.min(run) / rise.max(run.max(f32::MIN_POSITIVE))).min(1.0);
    let angle = odd_series(slope, slope * slope, &SERIES);
    let angle: Float = rise.gt(run).select(FRAC_PI_2 - angle, angle);
    flip(x.lt(0.0).select(PI - angle, angle), sign_of(y))
}

/// `e^|x| / 2` and `e^-|x| / 2`.
fn half_exponentials(x: Float) -> (Float, Float) {
    let growing = exp2(x.abs().mul_add(LOG2_E, -1.0));
    (growing, 0.25 / growing)
}

pub fn sinh(x: Float) -> Float {
    let (growing, fading) = half_exponentials(x);
    let small = odd_series(x, x * x, &[1.0 / 6.0, 1.0 / 120.0, 1.0 / 5040.0]);
    x.abs().lt(0.5).select(small, flip(growing - fading, sign_of(x)))
}

pub fn cosh(x: Float) -> Float {
    let (growing, fading) = half_exponentials(x);
    growing + fading
}

pub fn tanh(x: Float) -> Float {
    let large = 1.0 - 2.0 / (exp2(x.abs() * (2.0 * LOG2_E)) + 1.0);
    let small = odd_series(x, x * x, &[-1.0 / 3.0, 2.0 / 15.0, -17.0 / 315.0]);
    x.abs().lt(0.2).select(small, flip(large, sign_of(x)))
}

/// `log(x + sqrt(x^2 + addend))`, without overflowing the square.
fn log_of_root_sum(x: Float, addend: f32) -> Float {
    let root: Float = x.gt(1e9).select(x, x.mul_add(x, addend).sqrt());
    log2(x.mul_add(0.5, root * 0.5)).mul_add(LN_2, LN_2)
}

pub fn asinh(x: Float) -> Float {
    let small = odd_series(x, x * x, &[-1.0 / 6.0, 3.0 / 40.0, -15.0 / 336.0]);
    x.abs().lt(0.2).select(small, flip(log_of_root_sum(x.abs(), 1.0), sign_of(x)))
}

pub fn acosh(x: Float) -> Float {
    log_of_root_sum(x, -1.0)
}

pub fn atanh(x: Float) -> Float {
    let small = odd_series(x, x * x, &[1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0]);
    x.abs().lt(0.15).select(small, log2((1.0 + x) / (1.0 - x)) * (0.5 * LN_2))
}
