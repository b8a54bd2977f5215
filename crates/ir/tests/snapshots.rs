//! What the optimizer makes of small kernels, and what the verifier refuses.

use vertigl_ir::{Builder, Double, Float, Function, Inst, Op, Ptr, Value, transpose4, verify};

/// `expected` begins on its second line, behind a margin of eight spaces.
fn check(expected: &str, body: impl for<'b> Fn(&'b Builder, Ptr<'b>, Ptr<'b>)) {
    let b = Builder::new();
    body(&b, b.parameter(0).constant(), b.parameter(1));
    let actual = b.finish().to_string();
    let expected: String = expected.lines().skip(1).flat_map(|line| [&line[8..], "\n"]).collect();
    assert!(actual == expected, "got:\n{actual}");
}

#[test]
fn folds_shares_and_drops() {
    let expected = "
        v0 = Parameter +0
        v1 = Parameter +1
        v5 = Load v0 +0 constant
        v6 = FMul v5 0x3e800000
        v7 = Fma.4 v6 v5 v6
        v8 = FMax v7 0x0
        v9 = FMin v8 0x3f800000
        Store v1 v9 +96";
    check(expected, |b, input, output| {
        let x = input.load(0).as_float();
        let _unused = x.sqrt();
        let scaled = x * 1.0 / (b.float(3.0) + 1.0);
        let sum: Float = b.mask(true).select(scaled, x).mul_add(-x, x * 0.25);
        (output + 64).store(32, sum.clamp(0.0, 1.0).clamp(0.0, 1.0).bits());
    });
}

#[test]
fn hoists_invariants_even_through_variables() {
    let expected = "
        v0 = Parameter +0
        v1 = Parameter +1
        v4 = LoadScalar.4 v0 +4 constant
        v5 = Broadcast.4 v0 +0 constant
        v6 = Mul v5 v5
        SetScalar x0 0
        Loop
          v9 = GetScalar x0
          v10 = Load v1 +0
          v11 = Add v10 v6
          v12 = SAdd v9 v1
          Store v12 v11 +0
          v14 = SAdd v9 32
          v15 = SCompare.13 v14 v4
          BreakIf v15
          SetScalar x0 v14
        EndLoop";
    check(expected, |b, input, output| {
        let (scale, count) = (b.var(input.broadcast(0)), b.var(b.scalar(0)));
        b.repeat(|| {
            (output + count.get()).store(0, output.load(0) + scale.get() * scale.get());
            count.set(count.get() + 32);
            b.break_if(count.get().ge(input.load_u32(4)));
        });
    });
}

#[test]
fn drops_dead_loops_and_decided_branches() {
    let expected = "
        v0 = Parameter +1
        Store v0 0x2 +0";
    check(expected, |b, input, output| {
        let (dead, kept) = (b.var(b.int(0)), b.var(b.int(1)));
        b.repeat(|| {
            dead.set(dead.get() + 1);
            b.break_if(dead.get().gt(input.load(0)).any());
        });
        b.when_else(b.scalar(0), || output.store(0, dead.get()), || kept.set(2));
        b.when(input.load_u32(0), || dead.set(5));
        output.store(0, kept.get());
    });
}

#[test]
fn a_uniform_loop_counter_turns_gathers_into_broadcasts() {
    let expected = "
        v0 = Parameter +0
        v1 = Parameter +1
        Set x0 0x0
        Loop
          v8 = Get x0
          v9 = Lane v8
          v10 = SAdd v9 v0
          v11 = Broadcast.4 v10 +16 constant
          v12 = Add v8 0x4
          v13 = Eq v12 0x40
          Store v1 v11 +0
          v15 = SignBits v13
          v16 = SCompare.5 v15 0
          BreakIf v16
          Set x0 v12
        EndLoop";
    check(expected, |b, input, output| {
        let offset = b.var(b.int(0));
        b.repeat(|| {
            output.store(0, (input + 16).gather(offset.get()));
            offset.set(offset.get() + 4);
            b.break_if(offset.get().eq(64).any());
        });
    });
}

#[test]
fn a_uniform_mask_is_all_true_inside_its_branch_and_values_sink_there() {
    let expected = "
        v0 = Parameter +0
        v1 = Parameter +1
        v5 = Broadcast.4 v0 +0 constant
        v6 = Gt v5 0x0
        v7 = Load v0 +32 constant
        v8 = Gt v7 0x7
        v9 = And v8 v6
        v10 = SignBits v9
        v11 = SCompare.5 v10 0
        If v11
          v13 = Mul v7 v7
          Set x0 v13
        Else
          Set x0 v7
        EndIf
        v18 = Get x0
        Store v1 v18 +0";
    check(expected, |b, input, output| {
        let (enabled, x) = (input.broadcast(0).gt(0), input.load(32));
        let (mask, product, result) = (x.gt(7) & enabled, x * x, b.var(x));
        b.when(mask.any(), || result.set(enabled.select(product, result.get())));
        output.store(0, result.get());
    });
}

#[test]
fn round_trips_cancel() {
    let expected = "
        v0 = Parameter +0
        v1 = Parameter +1
        v2 = Load v0 +32 constant
        v3 = Load v0 +0 constant
        v4 = High32 v3 v2
        v5 = DMul v4 v4
        v6 = DSqrt v5
        v7 = Low32 v3 v2
        v8 = DMul v7 v7
        v9 = DSqrt v8
        v10 = Shuffle.221 v9 v6
        Store v1 v10 +0";
    check(expected, |_, input, output| {
        let rows = [0, 32, 64, 96].map(|offset| input.load(offset));
        let [low, high, ..] = transpose4(transpose4(rows));
        let x = Double::from_words(low, high);
        output.store(0, (x * x).sqrt().high);
    });
}

#[test]
fn the_verifier_names_what_is_broken() {
    let fault =
        |insts: &[Inst]| verify(&Function { insts: insts.to_vec(), ..Function::default() }).unwrap_err();
    let [parameter, otherwise, end] = [Op::Parameter, Op::Else, Op::EndIf].map(|op| Inst::new(op, &[]));
    let [branch, load, root, leave] =
        [Op::If, Op::Load, Op::FSqrt, Op::BreakIf].map(|op| Inst::new(op, &[Value(0)]));
    let escape = Inst::new(Op::FSqrt, &[Value(2)]);
    assert_eq!(fault(&[parameter, root]), "v1 has an operand of the wrong type");
    assert_eq!(
        fault(&[parameter, branch, load, otherwise, end, escape]),
        "v5 uses a value that is not in scope"
    );
    assert_eq!(fault(&[parameter, leave]), "v1 breaks out of no loop");
    assert_eq!(fault(&[parameter, branch, end]), "v2 ends a region that is not open");
    assert_eq!(fault(&[parameter, branch]), "a region begun by If does not end");
}
