//! Linking subroutines, and calling through their uniforms.

use vertigl_ir::shader::Stage;

use crate::{Runner, build, color, fragment};

const TYPE: &str = "#version 430\nsubroutine float Change(inout float x);\n";

#[test]
fn a_uniform_chooses_among_the_functions_of_every_shader_in_the_stage() {
    let first = format!(
        "{TYPE}subroutine uniform Change steps[2][2];
        subroutine(Change) float twice(inout float x) {{ return x *= 2; }}
        void main() {{ float x = 3, first = steps[1][0](x); steps[1][1](x); gl_FragColor.r = 100 * first + x; }}"
    )
    .replace("430", "430 compatibility");
    let second =
        format!("{TYPE}layout(index = 0) subroutine(Change) float next(inout float x) {{ return ++x; }}");
    let program = build(&[&first, &second].map(|source| (Stage::Fragment, source.as_bytes()))).unwrap();
    assert!(program.reflection.uniforms.is_empty());
    let listed = &program.reflection.subroutines[Stage::Fragment];
    let functions: Vec<_> = listed.functions.iter().map(|own| (&own.name[..], own.index)).collect();
    assert_eq!(functions, [("twice", 1), ("next", 0)]);
    let row = &listed.uniforms[1];
    assert_eq!((&row.name[..], row.length, row.location, listed.locations), ("steps[1]", Some(2), 2, 4));

    let mut runner = Runner::new(&program);
    for (indices, expected) in [([1, 0], 607.0), ([0, 1], 408.0), ([0, 0], 405.0)] {
        runner.uniforms[row.offset as usize..][..2].copy_from_slice(&indices);
        assert_eq!(f32::from_bits(runner.run(|_, _| 0)[&color(0, 0)][0]), expected);
    }
}

#[test]
fn what_the_stage_as_a_whole_gets_wrong_fails_to_link() {
    let function = |name| format!("subroutine(Change) float {name}(inout float x) {{ return x; }}");
    let (f, g) = (function("f"), function("g"));
    for (source, words) in [
        ("subroutine uniform Change c;".to_owned(), "no function has the type"),
        (format!("{f} float f() {{ return 1; }}"), "shares its name"),
        (format!("layout(index = 3) {f} layout(index = 3) {g}"), "`g` overlaps"),
        (format!("layout(index = 256) {f}"), "256 subroutine indices"),
        (format!("{f} layout(location = 1) subroutine uniform Change c, d;"), "`d` overlaps"),
        (format!("{f} subroutine uniform Change c[1025];"), "1024 subroutine uniform locations"),
        (format!("subroutine uniform Change c; {}", f.replace("return x", "return c(x)")), "recursive"),
    ] {
        let log = fragment(format!("{TYPE}{source} void main() {{}}")).err().unwrap_or_default();
        assert!(log.contains(words), "{source}\n{log}");
    }
}
