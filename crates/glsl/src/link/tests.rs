use vertigl_caps::{Api, Caps};
use vertigl_ir::shader::Stage::{Fragment, Geometry, Vertex};
use vertigl_ir::shader::Varying;

use super::*;
use crate::compile;

fn link_with(bindings: &Bindings, shaders: &[(Stage, &str)]) -> Result<Program> {
    let caps = Caps::complete(Api::Compat);
    let module = |&(stage, source): &(Stage, &str)| {
        let header = "#version 330 compatibility\n#extension GL_ARB_explicit_uniform_location : enable\n\
            #extension GL_ARB_gpu_shader_fp64 : enable\n#extension GL_ARB_vertex_attrib_64bit : enable\n";
        let compiled = compile(stage, format!("{header}{source}").as_bytes(), &caps);
        compiled.module.unwrap_or_else(|| panic!("{source}\n{}", compiled.log))
    };
    let modules: Vec<_> = shaders.iter().map(module).collect();
    link(&modules, &LinkOptions { caps: &caps, bindings })
}

fn linked(shaders: &[(Stage, &str)]) -> Program {
    link_with(&Bindings::default(), shaders).unwrap()
}

#[track_caller]
fn assert_fails(reason: &str, shaders: &[(Stage, &str)]) {
    let log = link_with(&Bindings::default(), shaders).err().expect("the link should fail");
    assert!(log.contains(reason), "{log}");
}

fn stage(program: &Program, stage: Stage) -> &StageProgram {
    program.stages[stage].as_ref().unwrap()
}

fn uniform_names(program: &Program) -> Vec<String> {
    program.reflection.uniforms.iter().map(|uniform| uniform.resource.listed_name()).collect()
}

#[test]
fn each_stage_stores_only_the_uniforms_that_it_can_reach() {
    let program = linked(&[
        (
            Vertex,
            "uniform float both = 2.0, spare; uniform vec4 own; vec4 f(); void main() { gl_Position = own * f(); }",
        ),
        (
            Vertex,
            "uniform float both, spare; vec4 f() { return vec4(both); } float unreached() { return spare; }",
        ),
        (Fragment, "uniform float both; uniform vec4 own; void main() { gl_FragColor = vec4(both); }"),
    ]);
    assert_eq!(uniform_names(&program), ["both", "own"]);
    assert_eq!(stage(&program, Vertex).uniform_words, [2f32.to_bits(), 0, 0, 0, 0]);
    assert_eq!(stage(&program, Fragment).uniform_words, [2f32.to_bits()]);
    assert_eq!(
        program.reflection.uniforms[1].offsets,
        vertigl_ir::shader::PerStage::default().with(Vertex, Some(1))
    );
}

#[test]
fn structures_are_flattened_and_their_samplers_numbered_apart() {
    let source = "struct S { sampler2D t; vec2 at[2]; }; uniform S s[2]; uniform int i;
        void main() { gl_FragColor = texture(s[1].t, s[i].at[i]); }";
    let program = linked(&[(Fragment, source)]);
    assert_eq!(uniform_names(&program), ["s[0].t", "s[0].at[0]", "s[1].t", "s[1].at[0]", "i"]);
    let places =
        program.reflection.uniforms.iter().map(|u| (u.location.unwrap(), u.offsets[Fragment].unwrap()));
    assert_eq!(places.collect::<Vec<_>>(), [(0, 0), (1, 0), (3, 1), (4, 4), (6, 8)]);
}

#[test]
fn automatic_locations_avoid_explicit_ones_even_if_inactive() {
    let source = "layout(location = 1) uniform float idle; uniform float pair[2], one;
        void main() { gl_FragColor = vec4(pair[1] + one); }";
    let reflection = linked(&[(Fragment, source)]).reflection;
    assert_eq!(reflection.uniforms.iter().map(|u| u.location).collect::<Vec<_>>(), [Some(2), Some(0)]);
    assert_eq!(reflection.locations[1], Location::Inactive);
    assert_fails(
        "overlaps",
        &[
            (Vertex, "layout(location = 0) uniform float a[2]; void main() {}"),
            (Fragment, "layout(location = 1) uniform float b; void main() {}"),
        ],
    );
}

#[test]
fn blocks_follow_std140() {
    let source = "struct S { int i; bvec2 b; };
        layout(std140) uniform B { float a; vec3 v; float c; S s[2]; layout(row_major) mat2x3 m; float f[2]; dvec3 d; } b[2];
        void main() {}";
    let reflection = linked(&[(Vertex, source)]).reflection;
    let members: Vec<_> = reflection.uniforms.iter().map(|uniform| uniform.member.unwrap()).collect();
    assert_eq!(
        members.iter().map(|m| m.offset).collect::<Vec<_>>(),
        [0, 16, 28, 32, 40, 48, 56, 64, 112, 160]
    );
    assert_eq!((members[7].matrix_stride, members[7].row_major, members[8].array_stride), (16, true, 16));
    assert_eq!(reflection.uniforms[4].resource.name, "B.s[0].b");
    let blocks: Vec<_> = reflection.blocks.iter().map(|block| (block.name.as_str(), block.bytes)).collect();
    assert_eq!(blocks, [("B[0]", 192), ("B[1]", 192)]);
}

#[test]
fn attributes_take_a_location_for_each_column() {
    let source =
        "in vec4 bound; layout(location = 2) in dmat3 fixed_here; in mat2 free[2]; in float small, idle;
        void main() { gl_Position = gl_Vertex + bound + float(fixed_here[2].z) + free[1][1].x + small; }";
    let attributes = [("bound".into(), 6), ("fixed_here".into(), 9)].into();
    let program = link_with(&Bindings { attributes, ..Bindings::default() }, &[(Vertex, source)]).unwrap();
    let location = |name: &str| {
        program.reflection.attributes.iter().find(|a| a.resource.name == name).map(|a| a.location)
    };
    let expected = [Some(Some(6)), Some(Some(2)), Some(Some(7)), Some(Some(1)), Some(None), None];
    assert_eq!(["bound", "fixed_here", "free", "small", "gl_Vertex", "idle"].map(location), expected);
    assert_eq!(stage(&program, Vertex).shader.interface().attributes, 0b111_1101_1111);
}

#[test]
fn only_varyings_that_are_read_or_recorded_are_passed_on() {
    let shaders = [
        (
            Vertex,
            "out vec4 idle, kept[2]; out B { float skipped; vec2 read; } b;
            void main() { idle = kept[1] = vec4(1); b.skipped = 1; b.read = vec2(1); }",
        ),
        (Fragment, "in B { float skipped; vec2 read; }; void main() { gl_FragColor = read.xyxy; }"),
    ];
    let bindings = Bindings { captured: vec!["kept[1]".into(), "B.read".into()], ..Bindings::default() };
    let program = link_with(&bindings, &shaders).unwrap();
    let generic = |word| Varying::GENERIC.plus(word);
    assert_eq!(stage(&program, Vertex).shader.interface().outputs, (0..6).map(generic).collect::<Vec<_>>());
    assert_eq!(program.reflection.capture.buffers[0].words, [2, 3, 4, 5, 0, 1].map(generic).map(Some));

    let twice = Bindings { captured: vec!["kept".into(), "kept[0]".into()], ..Bindings::default() };
    assert!(link_with(&twice, &shaders).is_err());
}

#[test]
fn a_recorded_varying_may_lie_deep_in_a_structure() {
    let source = "struct S { float a; vec2 ab[3]; }; out S s[2]; out B { float c; S t; }; void main() {}";
    let components = |name: &str| {
        let bindings = Bindings { captured: vec![name.into()], ..Bindings::default() };
        let program = link_with(&bindings, &[(Vertex, source)]).ok()?;
        Some(program.reflection.capture.buffers[0].words.len())
    };
    assert_eq!(["s[1].a", "s[1].ab", "s[0].ab[2]", "c", "t.ab"].map(components), [1, 6, 2, 1, 6].map(Some));
    for name in
        ["", "s", "s[1]", "s[2].a", "s[01].a", "s.a", "s[1]a", "s[1].a.x", "s[1].ab[3]", ".c", "B.c", "t"]
    {
        assert_eq!(components(name), None, "{name}");
    }
}

#[test]
fn an_unsized_array_takes_its_length_from_every_shader() {
    let program = linked(&[
        (Vertex, "uniform vec4 a[]; void main() { gl_Position = a[1]; }"),
        (Fragment, "uniform vec4 a[]; void main() { gl_FragColor = a[4]; }"),
    ]);
    assert_eq!(program.reflection.uniforms[0].resource.length, Some(5));
    assert_fails(
        "element 2 is used",
        &[(Vertex, "float a[2]; void main() {}"), (Vertex, "float a[]; void f() { a[2] = 1; }")],
    );
}

#[test]
fn shaders_of_a_stage_must_agree() {
    let main = (Vertex, "float g = 1; float f(int); void main() { gl_Position = vec4(f(1)); }");
    assert_fails("`f`", &[main]);
    assert_fails("more than one shader", &[main, (Vertex, "void main() {}")]);
    assert_fails("no `main`", &[(Vertex, "void f() {}")]);
    assert_fails("initializers", &[main, (Vertex, "float g = 2;")]);
    assert_fails("both as float and as int", &[main, (Vertex, "int g;")]);
    assert_fails("result type", &[main, (Vertex, "int f(int i) { return i; }")]);
    assert_fails(
        "recurs",
        &[
            (Vertex, "void f(); void g() { f(); } void main() { g(); }"),
            (Vertex, "void g(); void f() { g(); }"),
        ],
    );
}

#[test]
fn stages_must_agree() {
    let reader = (Fragment, "in vec4 v; void main() { gl_FragColor = v; }");
    assert_fails("does not declare", &[(Vertex, "void main() {}"), reader]);
    assert_fails("types vec3 and vec4", &[(Vertex, "out vec3 v; void main() {}"), reader]);
    assert_fails("interpolation", &[(Vertex, "flat out vec4 v; void main() {}"), reader]);
    assert_fails("input primitive", &[(Vertex, "void main() {}"), (Geometry, "void main() {}")]);
}

#[test]
fn limits_hold_exactly() {
    let uniforms =
        |length| format!("uniform vec4 a[{length}]; uniform int i; void main() {{ gl_Position = a[i]; }}");
    linked(&[(Vertex, &uniforms(4095))]);
    assert_fails("uniform components", &[(Vertex, &uniforms(4096))]);
    let writer = |length| format!("out float a[{length}]; void main() {{ a[0] = 1; }}");
    let reader = |length| format!("in float a[{length}]; void main() {{ gl_FragColor = vec4(a[0]); }}");
    linked(&[(Vertex, &writer(128)), (Fragment, &reader(128))]);
    assert_fails("more than 128", &[(Vertex, &writer(129)), (Fragment, &reader(129))]);
    assert_fails(
        "only 1",
        &[(
            Fragment,
            "layout(location = 1) out vec4 a; layout(location = 0, index = 1) out vec4 b; void main() { a = b = vec4(1); }",
        )],
    );
}
