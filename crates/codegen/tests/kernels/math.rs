//! The elementary functions against double precision.

use vertigl_ir::{Float, math};

use crate::map;

type Unary = for<'b> fn(Float<'b>) -> Float<'b>;
type Binary = for<'b> fn(Float<'b>, Float<'b>) -> Float<'b>;

fn sweep(low: f32, high: f32) -> impl Iterator<Item = f32> + Clone {
    (0..=4000).map(move |step| (f64::from(low) + f64::from(high - low) * f64::from(step) / 4000.0) as f32)
}

fn evaluate(function: impl for<'b> Fn(Float<'b>, Float<'b>) -> Float<'b>, pairs: &[[f32; 2]]) -> Vec<f32> {
    let words = map(bytemuck::cast_slice(pairs), |x, y| function(x.as_float(), y.as_float()).bits());
    words.into_iter().map(f32::from_bits).collect()
}

/// The error is relative, except for results smaller than `floor`.
fn assert_close(name: &str, arguments: [f32; 2], actual: f32, exact: f64, floor: f64, tolerance: f64) {
    let error = (f64::from(actual) - exact).abs() / exact.abs().max(floor);
    assert!(error <= tolerance, "{name}{arguments:?} is {actual}, not {exact}: off by {error:e}");
}

#[test]
fn unary_functions_are_accurate() {
    const TINY: f64 = 1e-37;
    type Case = (&'static str, Unary, fn(f64) -> f64, [f32; 2], f64, f64);
    let cases: [Case; 21] = [
        ("exp2", math::exp2, f64::exp2, [-126.0, 127.9], TINY, 3e-7),
        ("exp", math::exp, f64::exp, [-10.0, 10.0], TINY, 1e-6),
        ("log2", math::log2, f64::log2, [0.001, 4.0], TINY, 4e-7),
        ("log2", math::log2, f64::log2, [1.0, 3e38], TINY, 4e-7),
        ("log", math::log, f64::ln, [0.99, 1.01], TINY, 5e-7),
        ("sin", math::sin, f64::sin, [-1.5, 1.5], TINY, 3e-7),
        ("sin", math::sin, f64::sin, [-1e5, 1e5], 1.0, 3e-7),
        ("cos", math::cos, f64::cos, [-7.0, 7.0], 1.0, 3e-7),
        ("cos", math::cos, f64::cos, [-1e5, 1e5], 1.0, 3e-7),
        ("tan", math::tan, f64::tan, [-1.5, 1.5], TINY, 2e-6),
        ("asin", math::asin, f64::asin, [-1.0, 1.0], TINY, 5e-7),
        ("acos", math::acos, f64::acos, [-1.0, 1.0], TINY, 5e-7),
        ("atan", math::atan, f64::atan, [-20.0, 20.0], TINY, 5e-7),
        ("sinh", math::sinh, f64::sinh, [-5.0, 5.0], TINY, 1e-6),
        ("cosh", math::cosh, f64::cosh, [-5.0, 5.0], TINY, 1e-6),
        ("tanh", math::tanh, f64::tanh, [-2.0, 2.0], TINY, 2e-6),
        ("tanh", math::tanh, f64::tanh, [-1000.0, 1000.0], TINY, 2e-6),
        ("asinh", math::asinh, f64::asinh, [-5.0, 5.0], TINY, 2e-6),
        ("asinh", math::asinh, f64::asinh, [0.0, 3e38], TINY, 2e-6),
        ("acosh", math::acosh, f64::acosh, [1.0, 10.0], 1.0, 1e-6),
        ("atanh", math::atanh, f64::atanh, [-0.999, 0.999], TINY, 2e-6),
    ];
    for (name, function, exact, [low, high], floor, tolerance) in cases {
        let pairs: Vec<[f32; 2]> = sweep(low, high).map(|x| [x, 0.0]).collect();
        for (&pair, actual) in pairs.iter().zip(evaluate(|x, _| function(x), &pairs)) {
            assert_close(name, pair, actual, exact(pair[0].into()), floor, tolerance);
        }
    }
}

#[test]
fn binary_functions_are_accurate() {
    let grid = |low, high| {
        sweep(low, high).step_by(50).flat_map(|x| sweep(-8.0, 8.0).step_by(50).map(move |y| [x, y]))
    };
    let check = |name, function: Binary, exact: fn(f64, f64) -> f64, pairs: Vec<[f32; 2]>, tolerance| {
        for (&[x, y], actual) in pairs.iter().zip(evaluate(function, &pairs)) {
            assert_close(name, [x, y], actual, exact(x.into(), y.into()), 1e-37, tolerance);
        }
    };
    check("pow", math::pow, f64::powf, grid(0.01, 10.0).collect(), 4e-6);
    check("atan2", math::atan2, f64::atan2, grid(-8.0, 8.0).collect(), 5e-7);
    for exponent in [0.5, 1.0, 3.0, 5.0, 32.0, 200.0] {
        let pairs: Vec<[f32; 2]> = sweep(0.0, 1.2).map(|x| [x, exponent]).collect();
        for (&pair, actual) in
            pairs.iter().zip(evaluate(|x, _| math::pow(x, x.builder().float(exponent)), &pairs))
        {
            assert_close("pow", pair, actual, f64::from(pair[0]).powf(exponent.into()), 1e-30, 2e-5);
        }
    }
}

#[test]
fn edges_are_exact() {
    const INFINITY: f32 = f32::INFINITY;
    let at = |function: Unary, x| evaluate(|x, _| function(x), &[[x, 0.0]])[0];
    let powers =
        evaluate(math::pow, &[[0.0, 0.01], [0.0, 0.0], [0.0, -1.0], [1.0, 77.7], [2.0, 10.0], [-0.5, 8.0]]);
    assert_eq!(powers, [0.0, 1.0, INFINITY, 1.0, 1024.0, 0.0]);
    assert_eq!(
        [-INFINITY, -200.0, 0.0, 3.0, 128.0].map(|x| at(math::exp2, x)),
        [0.0, 0.0, 1.0, 8.0, INFINITY]
    );
    assert_eq!([0.0, 0.25, 1.0, INFINITY].map(|x| at(math::log2, x)), [-INFINITY, -2.0, 0.0, INFINITY]);
    assert!(at(math::log2, -1.0).is_nan());
    assert_eq!([at(math::sin, 0.0), at(math::cos, 0.0), at(math::acos, 1.0)], [0.0, 1.0, 0.0]);
    assert_eq!(at(math::atan, INFINITY), std::f32::consts::FRAC_PI_2);
    assert!([1e9, -1e20, 3e38].iter().all(|&x| at(math::sin, x).abs() <= 1.0));
}
