//! Functions that are called and not inlined.

use vertigl_glsl::standalone::{Sink, Source};
use vertigl_ir::Op;
use vertigl_ir::shader::{Inlining, Stage};

use crate::{Results, Runner, build, color, fragment, red};

fn calls(runner: &Runner) -> usize {
    runner.standalone.function.insts.iter().filter(|inst| inst.op == Op::Call).count()
}

/// Each lane's number as a float, and a different one for each sampler.
fn input(source: Source, lane: usize) -> u32 {
    match source {
        Source::Sampler(number) => 1000 * (number as u32 + 1),
        _ => (lane as f32).to_bits(),
    }
}

/// What a shader gives with every function called, which must be what it gives with all inlined.
#[track_caller]
fn called(globals: &str, body: &str) -> Results {
    let source = format!(
        "#version 450\nout vec4 color; {globals}
        void main() {{ float x = gl_FragCoord.x; {body} color.x += x; }}"
    );
    let program = fragment(source).unwrap();
    let runners = [Inlining::Most, Inlining::Least].map(|inlining| Runner::with_inlining(&program, inlining));
    assert!(calls(&runners[0]) == 0 && calls(&runners[1]) > 0);
    let [inlined, called] = runners.map(|runner| runner.run(input));
    assert_eq!(called, inlined);
    called
}

#[track_caller]
fn lanes(globals: &str, body: &str) -> [f32; 8] {
    called(globals, body)[&color(0, 0)].map(f32::from_bits)
}

#[test]
fn parameters_go_in_and_come_out() {
    let globals = "struct S { float a[40]; bool b; };
        double f(out float o, S s, inout vec2 v, const int i) { o = s.a[i]; s.a[i] = 9; v = v.yx; return s.b ? 100 : 200; }";
    let body = "S s; s.a[3] = 7; s.b = x < 2; vec2 v = vec2(1, 2); float o = 5;
        x = float(f(o, s, v, int(x))); x += o + s.a[4] + v.x * 10;";
    assert_eq!(lanes(globals, body), [120.0, 120.0, 220.0, 227.0, 220.0, 220.0, 220.0, 220.0]);
    let nested = "float less(float a, float b) { return a - b; }";
    assert_eq!(lanes(nested, "x = less(less(9, x), less(x, 1));")[..3], [10.0, 8.0, 6.0]);
}

#[test]
fn only_the_calling_lanes_change_globals() {
    let globals = "float count = 10, scale = gl_FragCoord.x;
        bool bump(float x) { if (x == 3) return false; count += scale; color.x = 100; return true; }";
    let body =
        "if (x > 1 && x < 6 && bump(x)) count = -count; for (int i = 6; i < x; i++) bump(x); x = count;";
    assert_eq!(lanes(globals, body), [10.0, 10.0, 88.0, 10.0, 86.0, 85.0, 10.0, 117.0]);
}

#[test]
fn initializers_may_call() {
    let globals =
        "float seed = gl_FragCoord.x; float next() { return seed *= 2; } float a = next(), b = next() + a;
        float sum() { return a + b; }";
    assert_eq!(lanes(globals, "x = sum() + next();")[..3], [0.0, 16.0, 32.0]);
}

#[test]
fn a_callee_leaves_its_callers_arrays_alone() {
    let globals = "float inner(int i) { float a[50]; a[i] = 1; return a[2]; }
        float outer(int i) { float a[50]; a[i] = 10; return inner(i + 1) + a[3]; }";
    let body = "float a[50]; a[int(x)] = 100; x = outer(int(x)) + a[4];";
    assert_eq!(lanes(globals, body), [0.0, 1.0, 0.0, 10.0, 100.0, 0.0, 0.0, 0.0]);
}

#[test]
fn samplers_are_parameters() {
    let globals = "uniform sampler2D a, b[2]; struct Map { sampler2D image; }; uniform Map map;
        int read(sampler2D s) { return floatBitsToInt(texture(s, vec2(0)).x); }
        int both(sampler2D s[2], Map m) { return read(s[1]) + read(m.image) / 1000; }";
    assert_eq!(lanes(globals, "x = x < 1 ? read(a) : both(b, map);")[..2], [1000.0, 3004.0]);
}

#[test]
fn derivatives_see_neighbours_that_have_discarded() {
    let globals =
        "float g; void drop(float x) { if (x == 1) discard; g = x * x; } float slope() { return dFdx(g); }";
    let results = called(globals, "if (x < 4) drop(x); x = slope();");
    assert_eq!(results[&Sink::Event], [0, !0, 0, 0, 0, 0, 0, 0]);
    assert_eq!(results[&color(0, 0)].map(f32::from_bits)[..4], [1.0, 1.0, 5.0, 5.0]);
}

#[test]
fn a_lane_that_discards_in_a_callee_leaves_its_callers_loops() {
    let globals = "void drop(float x) { if (x < 4) discard; } void spin(float x) { while (x < 4); }";
    // Were the loop to use up the allowance, the last call would not run.
    let body = "drop(x); spin(x); x = twice(x);";
    assert_eq!(lanes(&format!("{globals} float twice(float x) {{ return 2 * x; }}"), body)[7], 14.0);
}

#[test]
fn a_function_may_be_in_another_shader_object() {
    let first = b"#version 330\nfloat g = 1; float f(float x) { return g += x; }";
    let second = b"#version 330\nout vec4 color; float g; float f(float);
        void main() { f(gl_FragCoord.x); color = vec4(f(g)); }";
    let program = build(&[(Stage::Fragment, second), (Stage::Fragment, first)]).unwrap();
    let results = Runner::with_inlining(&program, Inlining::Least).run(input);
    assert_eq!(results[&color(0, 0)][3], 8f32.to_bits());
}

/// Adds 2^`levels` to each lane.
fn doubling(levels: usize) -> String {
    let functions: String =
        (1..=levels).map(|n| format!("float f{n}(float x) {{ return f{0}(f{0}(x)); }}", n - 1)).collect();
    format!(
        "#version 330\nout vec4 color; float f0(float x) {{ return x + 1; }} {functions}
        void main() {{ color = vec4(f{levels}(gl_FragCoord.x)); }}"
    )
}

#[test]
fn code_follows_the_source_and_not_the_call_tree() {
    let runner = |levels| Runner::new(&fragment(doubling(levels)).unwrap());
    assert_eq!(calls(&runner(8)), 0);
    assert!(runner(20).standalone.function.insts.len() < 5000);
    assert_eq!(red(doubling(20))[3], 1_048_579.0);
}

#[test]
fn calls_that_would_never_end_are_stopped() {
    let program = fragment(doubling(30)).unwrap();
    assert!(program.stages[Stage::Fragment].as_ref().unwrap().shader.interface().effects.loops);
    let stopped = Runner::with_inlining(&program, Inlining::Least).run(input);
    assert_eq!(stopped[&color(0, 0)], [0; 8]);
}
