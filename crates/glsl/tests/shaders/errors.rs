//! What invalid shaders are told.

use crate::fragment;

/// Each case is a version, a source, and words from its error.
#[track_caller]
fn assert_errors(cases: &[(&str, &str, &str)]) {
    for (version, source, words) in cases {
        let log = fragment(format!("#version {version}\n{source}")).err().unwrap_or_default();
        assert!(log.contains(words), "{source}\n{log}");
    }
}

#[test]
fn an_error_has_its_place() {
    assert_errors(&[
        ("330", "void main() {\n  int i = 1.0;\n}", "0:3(7): error: the initializer must be int, not float"),
        ("330", "#line 40 2\nvoid main() { x; }", "2:40(15): error: `x` is not declared"),
        ("120", "#line 40\nvoid main() { x; }", "0:41(15)"),
        ("330", "#define A \\\n 1\n@", "0:4(1)"),
    ]);
}

#[test]
fn a_missing_feature_is_named_with_what_has_it() {
    assert_errors(&[
        ("120", "int i = 5 % 2;", "needs GLSL 1.30, and this is GLSL 1.20"),
        ("330", "double d;", "needs GLSL 4.00 or GL_ARB_gpu_shader_fp64"),
        ("100", "void main() { dFdx(1.0); }", "needs GLSL ES 3.00 or GL_OES_standard_derivatives"),
        ("300 es", "float f;", "add `precision mediump float;`"),
        (
            "330",
            "uniform sampler2D s; vec4 v = textureGather(s, vec2(0));",
            "needs GLSL 4.00 or GL_ARB_texture_gather",
        ),
        ("330", "float a[2][3];", "needs GLSL 4.30 or GL_ARB_arrays_of_arrays"),
    ]);
}

#[test]
fn the_rules_of_types_and_storage_hold() {
    assert_errors(&[
        ("110", "float f = 1;", "must be float, not int"),
        ("330", "uniform float u; void main() { u = 1; }", "read-only"),
        ("330", "void main() { vec2 v; v.xx = v; }", "repeats a component"),
        ("330", "float a[2]; float f = a[2];", "index 2 is outside"),
        ("330", "in int i;", "declare it `flat`"),
        (
            "330",
            "uniform sampler2D s[2]; uniform int i; void main() { texture(s[i], vec2(0)); }",
            "constant indices",
        ),
        ("330", "void main() { switch (1) { case 1: case 1: break; } }", "already has this label"),
        ("330", "void f(); void main() { f(); } void f() { f(); }", "recursive"),
        ("140", "uniform B { struct { float f; } s; };", "cannot be defined here"),
    ]);
}

#[test]
fn explicit_layouts_must_be_possible() {
    assert_errors(&[
        (
            "450",
            "layout(std140) uniform B { vec2 a; layout(offset = 4) float b; }; void main() {}",
            "from 8 on",
        ),
        ("450", "layout(std140) uniform B { layout(offset = 4) vec2 a; }; void main() {}", "multiple of 8"),
        ("450", "layout(std140) uniform B { layout(align = 24) float a; };", "power of two"),
        ("450", "uniform B { layout(offset = 0) float a; };", "std140"),
        ("450", "layout(binding = 1) uniform B { float a[]; } b[1 << 30][1 << 30][16];", "bindings must"),
        ("450", "layout(depth_less) out float f;", "does not apply to `f`"),
    ]);
}
