//! What valid shaders compute.

use vertigl_glsl::standalone::Source;
use vertigl_ir::shader::Stage::{Fragment, Geometry, Vertex};

use crate::{Runner, build, fragment, red};

/// `body` sees the lane's number as `x` and as `n`, and returns a float.
#[track_caller]
fn lanes(globals: &str, body: &str) -> [f32; 8] {
    red(format!(
        "#version 450\n{globals}\nout vec4 color;
        float f(float x, int n) {{ {body} }}
        void main() {{ color = vec4(f(gl_FragCoord.x, int(gl_FragCoord.x))); }}"
    ))
}

/// The condition must hold as a constant expression, and with a `zero` that the compiler cannot see.
#[track_caller]
fn holds(condition: &str) {
    for qualifier in ["const", "uniform"] {
        let result = lanes(&format!("{qualifier} int zero = 0;"), &format!("return float({condition});"));
        assert_eq!(result, [1.0; 8], "{qualifier}: {condition}");
    }
}

#[test]
fn operators_and_constructors() {
    holds(
        "(7 + zero) / 2 == 3 && (7 + zero) % 4 == 3 && (-8 + zero) >> 1 == -4 && uint(zero - 8) >> 29 == 7u",
    );
    holds(
        "mat2(1 + zero, 2, 3, 4) * vec2(5, 6) == vec2(23, 34) && vec2(5, 6) * mat2(1 + zero, 2, 3, 4) == vec2(17, 39)",
    );
    holds(
        "mat3(mat2(2 + zero))[2] == vec3(0, 0, 1) && ivec3(vec4(-1.9 + zero, 2.9, 3, 4)) == ivec3(-1, 2, 3)",
    );
    holds("vec4(1 + zero, 2, 3, 4).wzyx.yz[1] == 2 && int[](1, 2 + zero) != int[](1, 3)");

    holds("1.0lf + zero + 1e-12lf > 1.0lf && 1.0 + zero + 1e-12 == 1.0");
}

#[test]
fn a_product_with_a_constant_zero_drops_out_of_a_sum_unless_it_is_precise() {
    assert_eq!(lanes("", "return exp(1000.0 + x) * 0.0 + 3.0;"), [3.0; 8]);
    assert!(lanes("", "precise float sum = exp(1000.0 + x) * 0.0 + 3.0; return sum;")[0].is_nan());
}

#[test]
fn built_in_functions() {
    holds("mod(-1.0 + zero, 3) == 2 && roundEven(2.5 + zero) == 2 && smoothstep(0, 2, 1.0 + zero) == 0.5");
    holds("inverse(mat2(2 + zero, 0, 4, 1)) == mat2(0.5, 0, -2, 1) && determinant(mat3(2 + zero)) == 8");
    holds("packHalf2x16(vec2(1 + zero, -2)) == 0xc0003c00u && unpackSnorm4x8(0x80u + zero).x == -1");
    holds("bitfieldExtract(0xf0 + zero, 4, 4) == -1 && findMSB(zero - 1) == -1 && bitCount(255 + zero) == 8");
    holds("isinf(exp(1000.0 + zero)) && isnan(sqrt(-1.0 + zero))");
    holds("max(2.0 + zero, sqrt(-1.0 + zero)) == 2 && min(sqrt(-1.0 + zero), 2.0 + zero) == 2");
    // The float nearest to 1.57 has the tangent 1255.84831.
    holds("abs(tan(1.57 + zero) - 1255.84831) < 0.0005");
}

#[test]
fn precise_keeps_a_product_from_fusing() {
    let body = |qualifier| format!("{qualifier} float rest = big * big - 16785408.0; return rest;");
    assert_eq!(lanes("uniform float big = 4097;", &body("")), [1.0; 8]);
    assert_eq!(lanes("uniform float big = 4097;", &body("precise")), [0.0; 8]);
}

#[test]
fn lanes_leave_loops_and_functions_on_their_own() {
    let body = "for (int i = 0; ; i++) { if (i == 1) continue; if (i == n) break; if (i == 5) return -x; x += 10; } return x;";
    assert_eq!(lanes("", body), [0.0, -41.0, 12.0, 23.0, 34.0, 45.0, -46.0, -47.0]);
    let body = "switch (n) { case 1: x = 10; default: x += 1; break; case 2: case 3: return 7; case 4: x = 0; } return x;";
    assert_eq!(lanes("", body), [1.0, 11.0, 7.0, 7.0, 0.0, 6.0, 7.0, 8.0]);
}

#[test]
fn a_global_initializer_may_discard() {
    let globals =
        "float kept() { if (gl_FragCoord.x > 3) discard; return 1; } float a = kept(); float b = 2;";
    assert_eq!(lanes(globals, "x = sin(x) * cos(x) * tan(x); return a + b;")[..4], [3.0; 4]);
}

#[test]
fn a_long_chain_takes_only_its_first_true_arm() {
    let arms: String =
        (0..70).map(|arm| format!("if (++tests > 0 && {arm} >= n * 11) x = {arm}; else ")).collect();
    let result = lanes("", &format!("int tests = 0; {arms} x = -1; return x * 100 + tests;"));
    assert_eq!(result, [1.0, 1112.0, 2223.0, 3334.0, 4445.0, 5556.0, 6667.0, -30.0]);
}

#[test]
fn an_index_outside_an_array_takes_its_last_element() {
    for length in [4, 100] {
        let body =
            format!("float a[{length}]; a[{length} - 1] = 5; a[0] = 1; return a[n * 1000000 - 3000000];");
        assert_eq!(lanes("", &body), [5.0, 5.0, 5.0, 1.0, 5.0, 5.0, 5.0, 5.0]);
    }
}

#[test]
fn version_450_is_accepted_within_our_features() {
    let shared = "#version 450 core
        layout(std140, binding = 1, align = 32) uniform Frame { float a; layout(offset = 68) float b; vec2 c; };";
    let vertex = format!(
        "{shared} layout(location = 0) in dvec3 position; layout(location = 3) uniform mat4 model;
        out gl_PerVertex {{ vec4 gl_Position; }}; layout(location = 1) out Data {{ vec2 uv; }} data;
        layout(location = 0) out float named_here; precise gl_Position;
        void main() {{ data.uv = c; named_here = a; gl_Position = model * vec4(position, b); }}"
    );
    let fragment = format!(
        "{shared} layout(location = 1) in Data {{ vec2 uv; }}; layout(location = 0) in float named_there;
        layout(binding = 2) uniform sampler2D image; layout(depth_greater) out float gl_FragDepth; out vec4 color;
        void main() {{ float grid[2][2] = {{ {{ 1, 2 }}, {{ 3, 4 }} }};
            color = texture(image, dFdxFine(uv)); gl_FragDepth = grid[1][0] * named_there; }}"
    );
    let program = build(&[(Vertex, vertex.as_bytes()), (Fragment, fragment.as_bytes())]).unwrap();
    let offsets: Vec<_> =
        program.reflection.uniforms.iter().filter_map(|uniform| Some(uniform.member?.offset)).collect();
    assert_eq!(offsets, [0, 96, 128]);
}

#[test]
fn older_liberties_are_accepted() {
    let block = "#extension GL_ARB_uniform_buffer_object : require\nuniform B { struct { float f; } s[2]; };
        void main() { gl_FragColor = vec4(s[1].f); }\n#extension all : disable";
    fragment(block).unwrap();
    let invariant = b"#version 120\n#pragma STDGL invariant(all)\nvarying float v; void main() { gl_Position = vec4(v = 1); }";
    for reader in ["invariant varying", "varying"] {
        let reader = format!("#version 120\n{reader} float v; void main() {{ gl_FragColor = vec4(v); }}");
        build(&[(Vertex, invariant), (Fragment, reader.as_bytes())]).unwrap();
    }
    let geometry = b"#version 150 compatibility\nlayout(points) in; layout(points, max_vertices = 1) out;
        varying float v; void main() { v = 1; EmitVertex(); }";
    build(&[(Vertex, b"#version 150\nvoid main() {}"), (Geometry, geometry)]).unwrap();
}

#[test]
fn older_versions_have_integer_min_and_max() {
    for version in [100, 110, 120] {
        let source = format!(
            "#version {version}\nvoid main() {{ gl_FragColor = vec4(clamp(abs(-9), min(1, 2), max(7, 3)) / 2); }}"
        );
        assert_eq!(red(source), [3.0; 8]);
    }
}

#[test]
fn a_call_that_a_constant_rules_out_needs_no_definition() {
    let body = "if (sqrt(4.0) != 2) lacking(); else if (n > 0) x = 1; else if (true) x = 2; else lacking(); return x;";
    assert_eq!(lanes("void lacking();", body)[..2], [2.0, 1.0]);
    assert!(fragment("void lacking(); void main() { if (true) lacking(); }").is_err());
}

#[test]
fn only_dead_code_may_read_a_varying_that_is_never_written() {
    let reading = |statement: &str| {
        let reader = format!(
            "varying vec3 n; void main() {{ vec3 unit = normalize(n); gl_FragColor = vec4(1); {statement} }}"
        );
        build(&[
            (Vertex, b"varying vec3 n; void main() { gl_Position = gl_Vertex; }"),
            (Fragment, reader.as_bytes()),
        ])
        .err()
    };
    assert_eq!(reading(""), None);
    assert!(
        reading("if (unit.z < 0.0) discard;")
            .unwrap()
            .contains("`n`, which the vertex shader does not write")
    );
}

#[test]
fn a_sampler_is_needed_only_if_a_result_depends_on_it() {
    let source = "uniform sampler2D dead, coordinates, image;
        void main() { vec4 unused = texture2D(dead, vec2(0)); gl_FragColor = texture2D(image, texture2D(coordinates, vec2(0)).xy); }";
    let needed: Vec<_> = Runner::new(&fragment(source).unwrap()).standalone.needed().collect();
    assert_eq!([0, 1, 2].map(|number| needed.contains(&Source::Sampler(number))), [false, true, true]);
}

#[test]
fn a_uniform_with_an_initializer_stays_active() {
    let program = fragment("#version 120\nuniform float given = 1.0, idle; void main() {}").unwrap();
    assert_eq!(
        program.reflection.uniforms.iter().map(|u| &u.resource.name[..]).collect::<Vec<_>>(),
        ["given"]
    );
}
