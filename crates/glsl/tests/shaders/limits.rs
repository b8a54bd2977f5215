//! Huge and deeply nested shaders, on a small stack.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use vertigl_glsl::standalone::Standalone;
use vertigl_ir::Builder;
use vertigl_ir::shader::{Environment, Interface, Shader, Stage};

use crate::{Runner, build, fragment, red};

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
    let doubled_types = numbered(15, |n| format!("struct S{n} {{ S{} a, b; }};", n - 1));
    let wide = numbered(4000, |n| format!("float m{n};"));
    let long_names = format!("struct S {{ float {}; }};", "n".repeat(60_000));
    let cases = [
        (shader(&format!("#define M0\n{doubled_macros}"), "M60"), "macros expand to over"),
        (shader("#define P(a) a##a\n#define Q(a) P(a)", &nested(30, "Q(", "x", ")")), "a token of over"),
        (shader(&format!("struct S0 {{ int i; }}; {doubled_types}"), ""), "too complex"),
        (shader("mat4 a[2000000000];", "x = a[0][0].x;"), "components"),
        (shader("", &numbered(100, |n| format!("float a{n}[100000]; a{n}[0] = x;"))), "components"),
        (
            shader(
                &format!(
                    "const int a[] = int[](0{}); const int b[][] = {{ a{} }};",
                    ",0".repeat(9999),
                    ",a".repeat(99_999)
                ),
                "",
            ),
            "too many constants",
        ),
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
        (shader("in B { float a[]; } b[];", "x = b[131071].a[131071];"), "with `B`, the shader's inputs"),
        (shader(&format!("{long_names} uniform S s[1000];"), "s;"), "names of the active uniforms"),
        (shader(&format!("{long_names} uniform B {{ S s[1000]; }};"), ""), "names of the active uniforms"),
        (" ".repeat(17 << 20), "bytes"),
    ];
    for (source, words) in cases {
        let log = on_small_stack(|| fragment(&source).err()).unwrap_or_default();
        assert!(log.contains(words) && log.len() < 1000, "{words}: {log}");
    }
}

/// From a quarter of a million words to more than 64 bits can count.
const HUGE_TYPES: &[&str] = &[
    "struct Vertex { vec4 v; }; struct Huge { float f; Vertex all[65535]; };",
    "struct Huge { float f; dmat4 all[2147483647]; };",
    "struct Part { mat4 a[4294967295u][4294967295u], b[1 << 30][1 << 30][1 << 30]; };
     struct Huge { float f; Part all[4294967295u], more[4294967295u]; };",
];

#[test]
fn a_huge_type_costs_nothing_until_it_is_used() {
    let idle = [
        ("", ""),
        ("Huge a, b[1000];", ""),
        ("uniform Huge u; flat in Huge v; layout(packed) uniform B { Huge member; };", ""),
        ("", "Huge a, b[1000];"),
        ("Huge g; Huge copy(inout Huge a, Huge b) { Huge c = b; a = c; return a == g ? a : g; }", ""),
        (
            "Huge g; Huge copy(Huge a) { return a; }",
            "Huge a; if (false) { Huge b = copy(a); g = b; x = g.f; }",
        ),
        ("Huge g;", "if (true) x = x; else g = g;"),
    ];
    for (types, (globals, body)) in HUGE_TYPES.iter().flat_map(|types| idle.map(|case| (types, case))) {
        assert_eq!(red(shader(&format!("{types} {globals}"), body))[5], 5.0, "{types} {globals} {body}");
    }
    assert_eq!(red(shader("uniform float u[1 << 30];", "x += u[3];"))[5], 5.0);
    assert_eq!(red(shader("", "float a[300000]; a[299999] = x; x = a[int(x) + 299994];"))[5], 5.0);
}

#[test]
fn using_a_huge_type_is_a_link_error() {
    let used = [
        ("Huge g;", "g.f = x;"),
        ("", "Huge a; x = a.f;"),
        ("uniform Huge u;", "x = u.f;"),
        ("flat in Huge v;", "x = v.f;"),
        ("uniform B { Huge member; } blocks[4294967295u];", ""),
        ("Huge make() { Huge a; return a; }", "make();"),
        ("Huge a, b;", "x = float(a == b);"),
    ];
    for (types, (globals, body)) in HUGE_TYPES[1..].iter().flat_map(|types| used.map(|case| (types, case))) {
        let log = fragment(shader(&format!("{types} {globals}"), body)).err().unwrap_or_default();
        assert!(
            log.starts_with("error: ") && [" over ", " than "].iter().any(|word| log.contains(word)),
            "{types} {globals} {body}: {log}"
        );
    }
}

/// Runs `body` 2^`doublings` times, through calls.
fn doubled(globals: &str, body: &str, doublings: usize) -> String {
    let calls = numbered(doublings, |n| format!("void f{n}() {{ f{0}(); f{0}(); }}", n - 1));
    shader(&format!("{globals} void f0() {{ {body} }} {calls}"), &format!("f{doublings}();"))
}

#[test]
fn code_that_seems_cheap_counts_too() {
    let conversions = nested(40, "mat4(dmat4(", "m", "))");
    let lookups = "x = texture(t[int(x)], vec2(x)).x;".repeat(300);
    let chooser = format!("uniform sampler2D s[32]; void f(sampler2D t[32], float x) {{ {lookups} }}");
    for source in [
        doubled("", &"{}".repeat(10_000), 12),
        doubled("float y;", &format!("y = {};", nested(20, "(", "y", &format!("){}", ".x".repeat(60)))), 15),
        doubled("", &numbered(100, |n| format!("float a{n}[]; a{n}[255];")), 8),
        doubled("mat4 m;", &format!("m = {conversions};"), 10),
    ] {
        let stage = fragment(&source).unwrap().stages[Stage::Fragment].take().unwrap();
        assert!(stage.shader.interface().effects.loops, "all is inlined in {source:.300}");
    }
    let log = fragment(shader(&chooser, "f(s, x);")).err().unwrap_or_default();
    assert!(log.contains("operations"), "{log}");
}

#[test]
fn work_that_grows_with_the_variables_is_stopped() {
    let arrays = numbered(100, |n| format!("float a{n}[256];"));
    let writes = numbered(100, |n| format!("a{n}[0] = x;"));
    let chain = format!("{} {{", "if (x-- == 0); else ".repeat(15));
    let copies = numbered(100, |n| format!("a{n} = u;"));
    let scatters = "s[int(x)] = s[0];".repeat(3);
    for source in [
        shader(&format!("uniform float u[256]; {arrays}"), &nested(10, &chain, &copies, "}")),
        shader(&arrays, &nested(50, "while (x < 3) {", &writes, "}")),
        shader("struct S { float a[50000]; } s[2];", &scatters),
    ] {
        let log = on_small_stack(|| fragment(&source).err()).unwrap_or_default();
        assert!(log.contains("operations on its variables"), "{log}{source:.300}");
    }

    let block = "#version 150\n@ B { float read, idle[100000]; };";
    let reader = format!("{} void main() {{ gl_FragDepth = read; }}", block.replace('@', "in"));
    let block = block.replace('@', "out");
    let link = |code: &str| {
        let writer = format!("{block} void main() {{ read = 1; {code} }}");
        build(&[(Stage::Vertex, writer.as_bytes()), (Stage::Fragment, reader.as_bytes())]).err()
    };
    assert_eq!(link("idle[gl_VertexID] = 1;"), None);
    assert!(link(&"idle[gl_VertexID] = 1;".repeat(50)).unwrap().contains("operations on its variables"));
}

/// Notes how many instructions a shader records, dead ones included.
struct Counted<'a>(&'a dyn Shader, AtomicUsize);

impl Shader for Counted<'_> {
    fn interface(&self) -> &Interface {
        self.0.interface()
    }

    fn emit<'b>(&self, b: &'b Builder, environment: &mut dyn Environment<'b>) {
        self.0.emit(b, environment);
        self.1.store(b.size(), Relaxed);
    }
}

#[test]
fn counting_iterations_leaves_a_bounded_amount_of_dead_code() {
    let source = doubled("float y = gl_FragCoord.x;", "for (int i = 0; i < 1000; i++, y = sin(y));", 11);
    let stage = fragment(source).unwrap().stages[Stage::Fragment].take().unwrap();
    let counted = Counted(&*stage.shader, AtomicUsize::new(0));
    Standalone::new(&counted);
    assert!(counted.1.into_inner() < 1 << 19);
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
