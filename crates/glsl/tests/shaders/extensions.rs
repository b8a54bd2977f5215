//! What later versions of GLSL bring to earlier ones through `#extension`.

use vertigl_ir::shader::Stage::{Fragment, Vertex};

use crate::{build, fragment, red};

/// With the extension, the condition must hold in every lane of a GLSL 1.50 shader, where `n` is the
/// lane's number. Without it, the shader must be refused.
#[track_caller]
fn brings(extension: &str, globals: &str, condition: &str) {
    let source = |behavior| {
        format!(
            "#version 150\n#extension GL_{extension} : {behavior}\nout vec4 color; {globals}
            void main() {{ int n = int(gl_FragCoord.x); color = vec4({condition}); }}"
        )
    };
    assert_eq!(red(source("require")), [1.0; 8], "{condition}");
    assert!(fragment(source("disable")).is_err(), "{condition}");
}

#[track_caller]
fn refuses(source: &str, words: &str) {
    let log = fragment(format!("#version {source}")).err().unwrap_or_default();
    assert!(log.contains(words), "{source}\n{log}");
}

#[test]
fn arrays_of_arrays() {
    let table = "int a[][] = int[][](int[](1, 2, 3), int[](4, 5, 6)); int[3] row(int[2][3] b, int i) { return b[i]; }";
    brings(
        "ARB_arrays_of_arrays",
        table,
        "row(a, n % 2)[n % 3] == n % 2 * 3 + n % 3 + 1 && a[1].length() == 3",
    );
}

#[test]
fn arrays_of_arrays_are_listed_by_their_innermost_arrays() {
    let head = "#version 150\n#extension GL_ARB_arrays_of_arrays : require\n";
    let vertex = format!("{head} uniform vec2 u[2][3]; out vec2 v[2][3]; void main() {{ v = u; }}");
    let reader = format!(
        "{head} in vec2 v[2][3]; layout(std140) uniform B {{ float m[2][3]; }} b[2][2];
        void main() {{ gl_FragDepth = v[1][2].y + b[1][0].m[1][1]; }}"
    );
    let reflection = build(&[(Vertex, vertex.as_bytes()), (Fragment, reader.as_bytes())]).unwrap().reflection;
    let uniforms = reflection.uniforms.iter().map(|uniform| {
        (uniform.resource.listed_name(), uniform.location.or(uniform.member.map(|member| member.offset)))
    });
    let expected = [("u[0][0]", 0), ("u[1][0]", 3), ("B.m[0][0]", 0), ("B.m[1][0]", 48)];
    assert_eq!(Vec::from_iter(uniforms), expected.map(|(name, place)| (name.to_owned(), Some(place))));
    let blocks = reflection.blocks.iter().map(|block| &block.name[..]);
    assert_eq!(Vec::from_iter(blocks), ["B[0][0]", "B[0][1]", "B[1][0]", "B[1][1]"]);
}

#[test]
fn derivative_control() {
    brings(
        "ARB_derivative_control",
        "",
        "dFdxFine(float(n % 2 * (n / 4))) == n / 4 && dFdyCoarse(float(n)) == 4",
    );
    brings("ARB_derivative_control", "", "fwidthFine(float(-n)) == 5 && fwidthCoarse(float(n)) == 5");
}

#[test]
fn integer_mix() {
    let exact = "mix(ivec2(n), ivec2(0x7fffff01), bvec2(true, false)) == ivec2(0x7fffff01, n) && mix(true, false, n > 3) == n < 4";
    brings("EXT_shader_integer_mix", "", exact);
    let es = "#version 300 es\n#extension GL_EXT_shader_integer_mix : require\nout highp vec4 color;
        void main() { color = vec4(mix(1u, 2u, gl_FragCoord.x > 6.0)); }";
    assert_eq!(red(es)[6..], [1.0, 2.0]);
}

#[test]
fn a_vote_agrees_with_the_voter() {
    brings("ARB_shader_group_vote", "", "(n != 3 || anyInvocationARB(n == 3)) && !anyInvocationARB(n > 9)");
    brings("ARB_shader_group_vote", "", "(n != 3 || !allInvocationsARB(n != 3)) && allInvocationsARB(n < 9)");
    brings("ARB_shader_group_vote", "", "allInvocationsEqualARB(n > 9) && allInvocationsEqualARB(n < 9)");
}

#[test]
fn integer_functions() {
    let holds = |globals, condition| brings("MESA_shader_integer_functions", globals, condition);
    holds(
        "",
        "findLSB(8 << n) == n + 3 && bitfieldInsert(0, 5, n, 2) == 1 << n && bitfieldReverse(1u) == 1u << 31",
    );
    holds("int e;", "frexp(ldexp(0.75, n), e) == 0.75 && e == n");
    holds("", "(ldexp(-1.0, n - 130) == 0) == n < 4 && 1 / ldexp(-1.0, n - 130) < 0");
    holds("uint carry;", "uaddCarry(0xfffffffcu, uint(n), carry) == uint(n - 4) && carry == uint(n >= 4)");
    holds("", "n - 8 + 1u > 1000u || n == 7");
    holds("int f(float a, float b) { return 1; } int f(int a, float b) { return 2; }", "f(n, n) == 2");
    let ambiguous = "void f(uint a) {} void f(float a) {} void main() { f(1); }";
    refuses(
        &format!("150\n#extension GL_MESA_shader_integer_functions : require\n{ambiguous}"),
        "fits several",
    );
}

#[test]
fn fma_rounds_once_even_where_it_is_precise() {
    let source = "#version 400\nuniform float big = 4097; precise out vec4 color;
        void main() { color = vec4(fma(big, big, -16785408.0) + 10 * (big * big - 16785408.0)); }";
    assert_eq!(red(source), [1.0; 8]);
}

#[test]
fn a_depth_layout_comes_first_and_is_the_same_everywhere() {
    brings("ARB_conservative_depth", "layout(depth_less) out float gl_FragDepth;", "(gl_FragDepth = n) == n");
    let head = "130\n#extension GL_ARB_conservative_depth : require\n";
    let (less, write) = ("layout(depth_less) out float gl_FragDepth;", "void f() { gl_FragDepth = 0; }");
    refuses(&format!("{head} {write} {less}"), "before it is used");
    refuses(&format!("{head} {less} out float gl_FragDepth;"), "another layout");
    let links_with = |other: &str| {
        let [first, second] =
            [&format!("{less} void main() {{}}")[..], other].map(|code| format!("#version {head} {code}"));
        build(&[(Fragment, first.as_bytes()), (Fragment, second.as_bytes())]).is_ok()
    };
    assert!(links_with(&format!("{less} {write}")) && links_with("void f() {}"));
    assert!(!links_with(write) && !links_with("layout(depth_greater) out float gl_FragDepth;"));
}

#[test]
fn gathers_and_queries_take_only_their_own_forms() {
    let samplers = "uniform sampler2D s; uniform sampler2DShadow shadow; uniform samplerCube cube;
        uniform sampler2DRect rectangle; uniform ivec2 i; uniform vec2 p;";
    let call = |version: &str, call: &str| format!("{version}\n{samplers} void main() {{ {call}; }}");
    let extension = "330\n#extension GL_ARB_texture_gather : require";
    fragment(format!("#version {}", call(extension, "textureGatherOffset(s, p, ivec2(-32, 31))"))).unwrap();
    for (later, words) in [
        ("textureGather(s, p, 1)", "no function"),
        ("textureGather(shadow, p, 0.5)", "no function"),
        ("textureGather(rectangle, p)", "no function"),
        ("textureGatherOffset(s, p, i)", "must be constant"),
        ("textureGatherOffsets(s, p, ivec2[](ivec2(0), ivec2(1), ivec2(2), ivec2(3)))", "needs GLSL 4.00"),
    ] {
        refuses(&call(extension, later), words);
        fragment(format!("#version {}", call("400", later))).unwrap();
    }
    for (never, words) in [
        ("textureGather(s, p, 4)", "from 0 to 3"),
        ("textureGatherOffset(s, p, i, i.x)", "from 0 to 3"),
        ("textureGatherOffset(s, p, ivec2(32), 0)", "from -32 to 31"),
        ("textureGatherOffset(cube, p.xyx, ivec3(0))", "no function"),
        ("textureGatherOffsets(s, p, ivec2[](i, i, i, i))", "must be constant"),
        ("textureQueryLevels(rectangle)", "no function"),
        ("textureSamples(s)", "no function"),
    ] {
        refuses(&call("450", never), words);
    }
    let vertex = format!("#version {}", call("450", "textureQueryLod(s, p)"));
    assert!(build(&[(Vertex, vertex.as_bytes())]).err().unwrap().contains("only fragment shaders"));
}
