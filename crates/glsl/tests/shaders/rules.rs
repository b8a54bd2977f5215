//! The rules of GLSL 4 and GLSL ES 3.1, each as a shader that keeps it and one that breaks it.

use vertigl_caps::{Api, Caps, Version};
use vertigl_glsl::compile;
use vertigl_glsl::hir::{Module, Packing, Qualifiers};
use vertigl_ir::shader::Stage::{self, *};

fn module(stage: Stage, version: &str, source: &str) -> Result<Module, String> {
    let source = format!("#version {version}\n{source}");
    let compiled = compile(stage, source.as_bytes(), &Caps::new(Api::Compat, Version(4, 6)));
    compiled.module.map(|module| Module::clone(&module)).ok_or(compiled.log)
}

/// Each case is a source that holds `«valid|invalid»`, and words from the error of the second form.
#[track_caller]
fn assert_rules(stage: Stage, version: &str, cases: &[(&str, &str)]) {
    for (source, words) in cases {
        let [before, valid, invalid, after] = source.split(['«', '|', '»']).collect::<Vec<_>>()[..] else {
            panic!("{source}")
        };
        let log = |middle| module(stage, version, &[before, middle, after].concat()).err();
        assert_eq!(log(valid), None, "{source}");
        let log = log(invalid).unwrap_or_default();
        assert!(log.contains(words), "{source}\n{log}");
    }
}

#[test]
fn storage_blocks_and_shared_variables() {
    assert_rules(
        Compute,
        "430",
        &[
            ("layout(std430) «buffer|uniform» B { int i; };", "std430 is for storage blocks"),
            ("«shared|buffer» int i;", "belongs in a block"),
            ("shared int i«| = 1»;", "initializer"),
            ("«shared|in» int i;", "no inputs or outputs"),
            ("«|readonly» buffer B { int i; }; void main() { i++; }", "readonly"),
            ("buffer B { writeonly int i[]; }; void main() { i[i.length() - 1] «=|+=» 1; }", "writeonly"),
            ("writeonly buffer B { int i; }; void f(«out|inout» int j); void main() { f(i); }", "writeonly"),
            ("«shared|» uint u; void main() { atomicAdd(u, 1); }", "buffer and shared variables"),
            ("buffer B { int a[«2|»]; int b; }; void main() { a[b] = 1; }", "constant indices"),
            ("layout(binding = «94|95») buffer B { int i; } b[2];", "bindings must be below"),
            ("«layout(local_size_y = 2) in;|» shared int i[gl_WorkGroupSize.y];", "must follow the layout"),
            ("layout(local_size_x = 32, local_size_y = «32|33») in;", "invocations"),
            ("layout(local_size_x = 2) in; layout(local_size_«x|y» = 2) in;", "contradicts"),
        ],
    );
}

#[test]
fn images_and_counters() {
    assert_rules(
        Fragment,
        "430",
        &[
            ("«writeonly|» uniform image2D i;", "needs a format"),
            ("layout(«r32i|r32ui») uniform iimage2D i;", "does not suit"),
            ("readonly uniform «layout(r8) image2D|sampler2D» i;", "memory qualifiers"),
            ("layout(«r32i|r16i») uniform iimage1D i; int j = imageAtomicOr(i, 0, 1);", "format r32i"),
            ("layout(r8) «readonly|writeonly» uniform image1D i; vec4 v = imageLoad(i, 0);", "writeonly"),
            ("layout(r8) coherent uniform image1D i; int f(«coherent|» image1D); int j = f(i);", "coherent"),
            ("«layout(binding = 0)|» uniform atomic_uint c;", "needs a binding"),
            ("layout(binding = 0, offset = «8|6») uniform atomic_uint c;", "multiple of 4"),
            (
                "layout(binding = 1) uniform atomic_uint a[2]; layout(binding = 1, offset = «8|4») uniform atomic_uint b;",
                "overlaps",
            ),
            ("struct S { «sampler2D|atomic_uint» c; };", "cannot hold"),
        ],
    );
    assert_rules(
        Compute,
        "310 es",
        &[
            ("layout(r32f) uniform «highp|» image2D i;", "no precision"),
            ("layout(«r32f|rgba8») uniform highp image2D i;", "readonly or writeonly"),
            ("layout(«rgba8|rg8») readonly uniform highp image2D i;", "not part of GLSL ES 3.10"),
            ("layout(binding = 0) uniform «highp|mediump» atomic_uint c;", "is highp"),
            ("buffer B { int i; } b[2]; void main() { b[«1|b[0].i»].i = 0; }", "constant indices"),
            (
                "«#extension GL_EXT_gpu_shader5 : require|»\nuniform U { int i; } u[2]; void main() { u[u[0].i].i; }",
                "constant indices",
            ),
        ],
    );
}

#[test]
fn tessellation() {
    assert_rules(
        TessControl,
        "400",
        &[
            ("«patch|» out float f;", "must be an array"),
            ("patch «out|in» float f;", "`patch` is for"),
            ("in float f[«gl_MaxPatchVertices|3»];", "3 elements, for 32 vertices"),
            ("out float f[3]; layout(vertices = «3|4») out;", "3 elements, for 4 vertices"),
            ("«layout(vertices = 3) out;|» int i = gl_out.length();", "no length()"),
            ("void main() { gl_out[«gl_InvocationID|0»].gl_PointSize = 1; }", "gl_InvocationID"),
            ("void main() { «|if (true)» barrier(); }", "control flow"),
            ("void main() { «|return;» barrier(); }", "return"),
            ("void «main|f»() { barrier(); }", "only in main"),
            ("out gl_PerVertex { vec4 gl_Position; } «gl_out|other»[];", "instance name"),
        ],
    );
    assert_rules(
        TessEvaluation,
        "320 es",
        &[
            ("layout(«quads|points») in;", "does not apply"),
            ("struct S { «highp|precise» float f; };", "no qualifier but a precision"),
            ("layout(cw) in; layout(«cw|ccw») in;", "contradicts"),
            (
                "«#extension GL_OES_tessellation_point_size : enable|»\nvoid main() { gl_PointSize = 1.0; }",
                "not declared",
            ),
            ("struct S { int i; }; «|patch» in S s[2 * 16];", "nests too much"),
        ],
    );
}

#[test]
fn layouts_between_stages() {
    assert_rules(
        Geometry,
        "440",
        &[
            ("layout(location = 1, component = «2|3») out vec2 v;", "does not fit"),
            ("layout(location = 1, component = «2|1») out double d;", "component 0 or 2"),
            ("layout(«location = 1,|» component = 1) out float f;", "goes with a location"),
            (
                "«layout(location = 0)|» out B { float a; layout(location = 4) float b; };",
                "all of its members",
            ),
            ("out B { layout(location = 4) float b; } b«|[2]»;", "array of blocks"),
            ("layout(stream = 1) out B { layout(stream = «1|2») float f; };", "its block's"),
            ("void main() { EmitStreamVertex(«3|gl_InvocationID»); }", "must be a constant"),
            ("layout(xfb_offset = «8|4») out dvec2 d;", "multiple of 8"),
            ("layout(xfb_stride = 8) out; layout(xfb_buffer = «1|0», xfb_stride = 4) out;", "contradicts"),
            ("layout(xfb_offset = 0) «out|in» float f[3];", "does not apply"),
            ("layout(invocations = «32|33») in;", "from 1 to 32"),
        ],
    );
    assert_rules(
        Vertex,
        "320 es",
        &[("layout(location = 2) out B { mat2 a; layout(location = «4|3») float b; };", "overlaps")],
    );
}

#[test]
fn fragment_shaders() {
    assert_rules(
        Fragment,
        "420",
        &[
            ("«in|uniform» vec2 v; vec2 w = interpolateAtSample(v, 1);", "takes an input"),
            ("void main() { float f; «|f = 1;» precise f; }", "before it is used"),
            ("void main() { float f; { «float f;|» precise f; } }", "this scope"),
            ("«|float f = gl_FragDepth;» layout(depth_less) out float gl_FragDepth;", "before it is used"),
            (
                "layout(depth_any) out float gl_FragDepth; «|layout(depth_less)» out float gl_FragDepth;",
                "another",
            ),
            ("layout(early_fragment_tests) in«| float f»;", "does not apply"),
        ],
    );
}

#[test]
fn subroutines() {
    assert_rules(
        Vertex,
        "430",
        &[
            ("subroutine void T(int); subroutine(T) void f(«int|out int» i) {}", "signature"),
            ("subroutine void T(); subroutine(T) void f() «{}|;»", "expected `{`"),
            ("subroutine void T(int); subroutine uniform T t; void main() { t(«1|1.0»); }", "does not take"),
            ("subroutine int T(); subroutine uniform T t; int i = «t()|t»;", "expected `(`"),
            ("subroutine int T(); subroutine uniform T t; int i = «t|T»();", "not a function"),
            ("subroutine void T(); layout(«location|index» = 1) subroutine uniform T t;", "does not apply"),
        ],
    );
}

#[test]
fn macros_and_lists_of_names() {
    assert_rules(
        Vertex,
        "330",
        &[
            ("#define A (1 - 2)\n#define A (1«  |»- 2)\n", "defined differently"),
            ("#undef «__VERSION__|GL_core_profile»\n#ifdef __VERSION__\n#error\n#endif\n", "reserved"),
            ("int «,a|a,»;", "expected a name"),
        ],
    );
}

#[test]
fn a_storage_block_is_open_ended_in_every_stage_or_in_none() {
    let shader = |size| format!("#version 430\nbuffer B {{ int a[{size}]; }}; void main() {{ a[1] = 0; }}");
    let link = |a, b| crate::build(&[(Vertex, shader(a).as_bytes()), (Fragment, shader(b).as_bytes())]).err();
    assert_eq!(link("", ""), None);
    assert!(link("", "5").unwrap().contains("a size in one shader"));
}

#[test]
fn an_array_that_is_only_measured_takes_no_memory() {
    let source =
        "#version 430\nout vec4 c; void main() { int a[1000][2000]; c.r = a.length() + a[0].length(); }";
    assert_eq!(crate::red(source)[0], 3000.0);
}

/// One part of the qualifiers of each variable, and of each member of a block.
fn each<T>(module: &Module, part: fn(&Qualifiers) -> T) -> Vec<T> {
    let qualifiers = module.globals.iter().flat_map(|global| match &global.block {
        Some(block) => block.members.iter().map(|member| member.qualifiers).collect(),
        None => vec![global.qualifiers],
    });
    qualifiers.map(|qualifiers| part(&qualifiers)).collect()
}

#[test]
fn each_binding_counts_its_own_offsets() {
    let source = "layout(binding = 2, offset = 4) uniform atomic_uint;
        layout(binding = 2) uniform atomic_uint a, b[3];
        layout(binding = 3) uniform atomic_uint c;
        layout(binding = 2) uniform atomic_uint d;";
    assert_eq!(each(&module(Vertex, "420", source).unwrap(), |own| own.offset), [4, 8, 0, 20].map(Some));
}

#[test]
fn outputs_inherit_their_stream_and_buffer_and_members_follow_each_other() {
    let source = "layout(stream = 1, xfb_buffer = 2) out;
        layout(xfb_offset = 8) out B { float a; dvec2 b; layout(xfb_offset = 64) vec3 c[2]; int d; };
        layout(stream = 0, xfb_buffer = 3) out C { float e; layout(xfb_offset = 4) float f; float g; };";
    let module = module(Geometry, "440", source).unwrap();
    let offsets = [Some(8), Some(16), Some(64), Some(88), None, Some(4), None];
    assert_eq!(each(&module, |own| own.xfb_offset), offsets);
    assert_eq!(each(&module, |own| (own.stream, own.xfb_buffer))[3..5], [(1, 2), (0, 3)]);
}

#[test]
fn uniform_and_storage_blocks_have_their_own_defaults() {
    let source = "layout(std430, row_major) buffer; buffer B { mat2 a; }; uniform U { mat2 b; };";
    let module = module(Vertex, "430", source).unwrap();
    let packings = module.globals.iter().flat_map(|global| &global.block).map(|block| block.packing);
    assert_eq!(packings.collect::<Vec<_>>(), [Packing::Std430, Packing::Shared]);
    assert_eq!(each(&module, |own| own.row_major), [true, false]);
}
