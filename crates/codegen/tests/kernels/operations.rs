//! The handles' compound operations against Rust's own.

use vertigl_ir::{Builder, Double, Int};

use crate::{BACKENDS, Random, map, run};

fn check(body: impl for<'b> Fn(Int<'b>, Int<'b>) -> Int<'b>, expected: impl Fn(u32, u32) -> Option<u32>) {
    let mut random = Random(2);
    let pairs: Vec<[u32; 2]> = (0..4000).map(|_| [random.awkward(), random.awkward()]).collect();
    let mut checked = 0;
    for (&[x, y], actual) in pairs.iter().zip(map(&pairs, body)) {
        if let Some(expected) = expected(x, y) {
            assert_eq!(actual, expected, "for {x:#x} and {y:#x}");
            checked += 1;
        }
    }
    assert!(checked > 500);
}

fn number(x: f32) -> Option<u32> {
    (!x.is_nan()).then_some(x.to_bits())
}

#[test]
fn integer_division_is_exact_and_never_traps() {
    check(|x, y| x / y, |x, y| Some((x as i32).checked_div(y as i32).unwrap_or(i32::MIN) as u32));
    check(|x, y| x % y, |x, y| (x as i32).checked_rem(y as i32).map(|rest| rest as u32));
    check(|x, y| x.div_unsigned(y), |x, y| Some(x.checked_div(y).unwrap_or(0)));
    check(|x, y| x.rem_unsigned(y), u32::checked_rem);
    for divisor in [1, 2, 3, 7, 10, 64, 641, 1 << 30, i32::MAX, -1, -6, i32::MIN] {
        check(|x, _| x / divisor, |x, _| Some((x as i32).wrapping_div(divisor) as u32));
        check(|x, _| x.div_unsigned(divisor), |x, _| Some(x / divisor as u32));
        check(|x, _| x.rem_unsigned(divisor), |x, _| Some(x % divisor as u32));
    }
}

#[test]
fn wide_products_and_unsigned_comparisons() {
    check(|x, y| x.mul_high_unsigned(y), |x, y| Some(((u64::from(x) * u64::from(y)) >> 32) as u32));
    check(|x, y| x.mul_high(y), |x, y| Some(((i64::from(x as i32) * i64::from(y as i32)) >> 32) as u32));
    check(|x, y| x.lt_unsigned(y).select(1, 0), |x, y| Some((x < y).into()));
    check(|x, y| x.ge_unsigned(y).select(1, 0), |x, y| Some((x >= y).into()));
    check(|x, y| x.le(y).select(1, 0), |x, y| Some((x as i32 <= y as i32).into()));
}

#[test]
fn conversions_round_correctly() {
    let in_range = |x: u32| Some(f32::from_bits(x)).filter(|x| (0.0..4294967296.0).contains(x));
    check(|x, _| x.uint_to_float().bits(), |x, _| number(x as f32));
    check(|x, _| x.as_float().to_uint(), |x, _| in_range(x).map(|x| x as u32));
    check(|x, _| x.uint_to_double().to_uint(), |x, _| Some(x));
    check(|x, _| x.to_double().to_int(), |x, _| Some(x));
    check(
        |x, _| x.as_float().to_half(),
        |x, _| Some(half::f16::from_f32(f32::from_bits(x)).to_bits().into()),
    );
    check(|x, _| x.half_to_float().bits(), |x, _| number(half::f16::from_bits(x as u16).to_f32()));
}

#[test]
fn doubles_keep_their_lanes() {
    let double = |low: u32, high: u32| f64::from_bits(u64::from(high) << 32 | u64::from(low));
    check(
        |x, y| (Double::from_words(x, y).abs().sqrt() * x.as_float().to_double() + 0.1).to_float().bits(),
        |x, y| number((double(x, y).abs().sqrt() * f64::from(f32::from_bits(x)) + 0.1) as f32),
    );
    check(
        |x, y| Double::from_words(x, y).lt(Double::from_words(y, x)).select(1, 0),
        |x, y| Some((double(x, y) < double(y, x)).into()),
    );
}

#[test]
fn derivatives_are_per_quad() {
    let values = [0.0, 1.0, 10.0, 13.0, 100.0, 105.0, 210.0, 217.0].map(|x: f32| [x.to_bits(), 0]);
    let floats = |words: Vec<u32>| words.into_iter().map(f32::from_bits).collect::<Vec<_>>();
    assert_eq!(
        floats(map(&values, |x, _| x.as_float().ddx().bits())),
        [1.0, 1.0, 3.0, 3.0, 5.0, 5.0, 7.0, 7.0]
    );
    assert_eq!(
        floats(map(&values, |x, _| x.as_float().ddy().bits())),
        [100.0, 104.0, 200.0, 204.0].repeat(2)
    );
}

#[test]
fn memory_operations_move_the_right_bytes() {
    const ORDER: [i32; 8] = [9, 2, 30, 4, 0, 17, 6, 1];
    let b = Builder::new();
    let (input, output) = (b.parameter(0).constant(), b.parameter(1));
    let offsets = b.lanes(ORDER) * 4;
    output.store(0, input.gather(offsets));
    output.store(32, input.gather2(offsets)[1]);
    output.store(64, input.gather4(offsets)[3]);
    output.store(96, b.load_rows(input, input + 8, 2));
    b.store_rows(output + 128, output + 132, 1, input.load(0));
    (output + 136).scatter(offsets, b.lanes(ORDER), offsets.lt(12));
    let function = b.finish();

    let words: Vec<u32> = (100..164).collect();
    let mut expected: Vec<u32> =
        [100, 101, 103].iter().flat_map(|first| ORDER.map(|i| first + i as u32)).collect();
    expected.extend([100, 0, 101, 0, 102, 0, 103, 0]);
    expected.extend([[100, 101, 102, 103], [104, 105, 106, 107]].map(u32::from_le_bytes));
    expected.extend([0, 1, 2]);
    expected.resize(80, 0);
    for backend in BACKENDS {
        assert_eq!(run(backend, &function, &words, 80), expected);
    }
}

#[test]
fn a_routine_sees_outer_values_and_changes_outer_variables() {
    let results = map(&[[3, 0], [5, 0]], |x, _| {
        let b = x.builder();
        let (sum, count) = (b.var(x), b.var(b.scalar(0)));
        b.begin_routine();
        sum.set(sum.get() * 10 + x);
        count.set(count.get() + 1);
        let inner = b.end_routine();
        b.begin_routine();
        b.repeat(|| {
            b.call(inner);
            b.break_if(count.get().ge(3));
        });
        let outer = b.end_routine();
        let before = sum.get() * 1_000_000;
        b.call(outer);
        sum.set(sum.get() + 1);
        b.when(count.get().eq(3), || b.call(inner));
        b.when(count.get().eq(3), || b.call(outer));
        before + sum.get()
    });
    assert_eq!(results, [3_033_343, 5_055_565]);
}
