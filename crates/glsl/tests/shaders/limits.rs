//! Huge and deeply nested shaders, on a small stack.

use crate::{Runner, fragment, red};

fn on_small_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        std::thread::Builder::new().stack_size(256 << 10).spawn_scoped(scope, work).unwrap().join().unwrap()
    })
}

fn shader(globals: &str, body: &str) -> String {
    format!(
        "#version 450\nout vec4 color;\n{globals}\nvoid main() {{ float x = gl_FragCoord.x; {body} color = vec4(x); }}"
    )
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (1..=count).map(item).collect()
}

fn nested(depth: usize, open: &str, inner: &str, close: &str) -> String {
    format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
}

/// Every way to nest code, as a shader of the given depth.
const NESTINGS: &[fn(usize) -> String] = &[
    |depth| shader("", &format!("x = {};", nested(depth, "(", "x", ")"))),
    |depth| shader("", &format!("x = {};", nested(depth, "abs(", "x", ")"))),
    |depth| shader("", &format!("x = {};", nested(depth, "float(", "x", ")"))),
    |depth| shader("", &format!("x = {};", nested(depth, "- ", "x", ""))),
    |depth| shader("", &format!("x = {};", nested(depth, "x + (", "x", ")"))),
    |depth| shader("", &format!("x = {};", nested(depth, "x > 1 ? x : ", "x", ""))),
    |depth| shader("", &format!("x = float({});", nested(depth, "x++ > 1 && (", "true", ")"))),
    |depth| shader("", &nested(depth, "x += ", "1;", "")),
    |depth| shader("", &format!("x = x{};", ".x".repeat(depth))),
    |depth| {
        let selections = |count: usize| format!("){}", ".x".repeat(count.min(200)));
        shader("", &format!("x = {}x{};", "(".repeat(depth), numbered(depth, selections)))
    },
    |depth| shader("uniform int a[2];", &format!("x = {};", nested(depth, "a[", "0", "]"))),
    |depth| shader("uniform sampler1D s;", &format!("x = {};", nested(depth, "texture(s, ", "x", ").x"))),
    |depth| shader("float f(float x) { return x + 1; }", &format!("x = {};", nested(depth, "f(", "x", ")"))),
    |depth| shader("", &nested(depth, "{", "x++;", "}")),
    |depth| shader("", &nested(depth, "if (x > 1) ", "x = sin(x) * cos(x);", "")),
    |depth| shader("", &nested(depth, "while (x < 3) ", "x++;", "")),
    |depth| shader("", &nested(depth, "for (int i = 0; i < 1; i++) ", "x++;", "")),
    |depth| shader("", &nested(depth, "do ", "x++;", "while (x < 3);")),
    |depth| shader("", &nested(depth, "switch (int(x)) { default: ", "x++;", "}")),
    |depth| shader("#define F(a) a", &format!("x = {};", nested(depth, "F(", "x", ")"))),
    |depth| shader(&format!("#if {}\n#endif", nested(depth, "(", "1", ")")), ""),
    |depth| shader(&format!("float a{} = {};", "[1]".repeat(depth), nested(depth, "{", "1", "}")), ""),
    |depth| {
        shader(
            &format!(
                "struct S0 {{ int i; }}; {} S{depth} s;",
                numbered(depth, |n| format!("struct S{n} {{ S{} s; }};", n - 1))
            ),
            "x = float(s == s);",
        )
    },
    |depth| format!("{} void main() {{}}", nested(depth, "struct { ", "float f;", "} s;")),
    |depth| {
        shader(
            &format!("void f0() {{}} {}", numbered(depth, |n| format!("void f{n}() {{ f{}(); }}", n - 1))),
            &format!("f{depth}();"),
        )
    },
    |depth| {
        let functions = numbered(depth, |n| {
            format!("float f{n}(float x) {{ while (x < 1) x += abs(f{}(x)); return x; }}", n - 1)
        });
        shader(&format!("float f0(float x) {{ return 1; }} {functions}"), &format!("x = f{depth}(x);"))
    },
];

#[test]
fn the_deepest_nesting_that_is_allowed_fits_a_small_stack() {
    for source in NESTINGS {
        let depths: Vec<usize> = (1..400).collect();
        let deepest = on_small_stack(|| depths.partition_point(|&depth| fragment(source(depth)).is_ok()));
        assert!((14..399).contains(&deepest), "{deepest} levels of {}", source(2));
        on_small_stack(|| {
            Runner::new(&fragment(source(deepest)).unwrap()).run(|_, lane| (lane as f32).to_bits())
        });
        assert!(on_small_stack(|| fragment(source(5000)).is_err()));
    }
}

#[test]
fn what_multiplies_is_stopped() {
    let doubled_macros = numbered(60, |n| format!("#define M{n} M{0} M{0}\n", n - 1));
    let doubled_calls = numbered(60, |n| format!("void f{n}() {{ f{0}(); f{0}(); }}", n - 1));
    let doubled_types = numbered(15, |n| format!("struct S{n} {{ S{} a, b; }};", n - 1));
    let wide = numbered(4000, |n| format!("float m{n};"));
    let long_names = format!("struct S {{ float {}; }};", "n".repeat(60_000));
    let cases = [
        (shader(&format!("#define M0\n{doubled_macros}"), "M60"), "macros expand to over"),
        (shader("#define P(a) a##a\n#define Q(a) P(a)", &nested(30, "Q(", "x", ")")), "a token of over"),
        (shader(&format!("void f0() {{}} {doubled_calls}"), "f60();"), "operations"),
        (shader(&format!("struct S0 {{ int i; }}; {doubled_types}"), ""), "too complex"),
        (shader("mat4 a[2000000000];", ""), "components"),
        (shader(&numbered(100, |n| format!("float a{n}[100000];")), ""), "too large"),
        (shader("float a[100000];", &"a;".repeat(1000)), "operations"),
        (shader("float a[100000];", &"a = a;".repeat(1000)), "operations"),
        (shader(&format!("float a[100000]; bool b = true{};", " && a == a".repeat(1000)), ""), "operations"),
        (
            shader(
                &format!("float a[131072]; void idle() {{ {} }}", "a;".repeat(33000)),
                &"a = a;".repeat(1000),
            ),
            "operations",
        ),
        (shader(&format!("struct S {{ {wide} }} s;"), &"s.m1;".repeat(5000)), "too long"),
        (shader(&format!("struct S {{ {wide} }}; S f();"), &"f();".repeat(5000)), "too long"),
        (
            shader(
                &format!("struct S {{ {wide} }}; const S s = S(0{});", ", 0".repeat(3999)),
                &"s.m1;".repeat(5000),
            ),
            "too long",
        ),
        (shader("void f() {}", &format!("f(x{});", ", x".repeat(5000))), "float, ...)"),
        (shader("uniform sampler2D s[32];", &"x = texture(s[int(x)], vec2(x)).x;".repeat(300)), "operations"),
        (
            shader(
                &wide,
                &format!(
                    "{} {}",
                    numbered(4000, |n| format!("m{n} = x;")),
                    "while (x < 0) x++;".repeat(1100)
                ),
            ),
            "too many loops",
        ),
        (shader("in B { float a[]; } b[];", "x = b[131071].a[131071];"), "block `B` has over"),
        (shader(&format!("{long_names} uniform S s[1000];"), "s;"), "names of the active uniforms"),
        (shader(&format!("{long_names} uniform B {{ S s[1000]; }};"), ""), "names of the active uniforms"),
        (" ".repeat(17 << 20), "bytes"),
    ];
    for (source, words) in cases {
        let log = on_small_stack(|| fragment(&source).err()).unwrap_or_default();
        assert!(log.contains(words) && log.len() < 1000, "{words}: {log}");
    }
}

/// Shaders that are long rather than deep. Each adds `count` to every lane that gets through.
const LENGTHS: &[fn(usize) -> String] = &[
    |count| shader("", &format!("x = x{};", " + 1".repeat(count))),
    |count| shader(&format!("#define STEP + {}+", "## ".repeat(count)), &"x STEP;".repeat(count)),
    |count| shader("", &"if (x >= 0) x++;".repeat(count)),
    |count| shader("", &"for (int i = 0; i < x - x + 1; i++) x++;".repeat(count)),
    |count| {
        shader(
            "",
            &format!("switch (int(x) - 9) {{ default: {} }}", numbered(count, |n| format!("case {n}: x++;"))),
        )
    },
    |count| {
        let arms = numbered(count, |n| format!("if (x == -{n}) v{n} = 2; else "));
        shader(
            &numbered(count, |n| format!("float v{n} = 1;")),
            &format!("{arms}; {}", numbered(count, |n| format!("x += v{n};"))),
        )
    },
    |count| {
        let exits = numbered(count, |n| format!("if (x == -{n}) return; v{n} = 1;"));
        let globals =
            format!("{} void f(float x) {{ {exits} }}", numbered(count, |n| format!("float v{n};")));
        shader(&globals, &format!("f(x); {}", numbered(count, |n| format!("x += v{n};"))))
    },
];

#[test]
fn code_grows_in_step_with_its_source() {
    for source in LENGTHS {
        let size = |count| Runner::new(&fragment(source(count)).unwrap()).standalone.function.insts.len();
        let (short, long) = on_small_stack(|| (size(100), size(1000)));
        assert!(long < 13 * short, "{short} instructions grow to {long} in {}", source(2));
        assert_eq!(on_small_stack(|| red(source(1000)))[7], 1007.0, "{}", source(2));
    }
}
