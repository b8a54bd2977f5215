//! Prints how long shaders take to become machine code, and how that grows with their size.
//!
//!     cargo run --release -p vertigl-glsl --example compile_time

use std::time::Duration;
use vertigl_caps::{Api, Caps};

use vertigl_codegen::Kernel;
use vertigl_glsl::compile;
use vertigl_glsl::link::{Bindings, LinkOptions, link};
use vertigl_glsl::standalone::Standalone;
use vertigl_ir::shader::{Inlining, Stage};

const VERTEX: &str = "#version 330
layout(location = 0) in vec3 position;
layout(location = 1) in vec3 direction;
uniform mat4 model, camera;
out vec3 place, normal;
void main() {
    place = (model * vec4(position, 1.0)).xyz;
    normal = mat3(model) * direction;
    gl_Position = camera * vec4(place, 1.0);
}";

/// A fragment shader of about ten lines for each light.
fn lit(lights: usize) -> String {
    let function = |n| {
        format!(
            "vec3 light{n}(vec3 n, vec3 albedo) {{
    vec3 to_light = lights[{}].xyz * {n}.5 - place;
    float reach = length(to_light);
    if (reach > 40.0) return vec3(0.0);
    vec3 l = to_light / reach, h = normalize(l + normalize(eye - place));
    float shade = 0.0;
    for (int tap = 0; tap < taps; tap++)
        shade += texture(image, l.xy + float(tap) * 0.01).r;
    return shade * (albedo * max(dot(n, l), 0.0) + pow(max(dot(n, h), 0.0), 32.0)) / (reach * reach);
}}\n",
            n % 8
        )
    };
    let functions: String = (0..lights).map(function).collect();
    let calls: String =
        (0..lights).map(|n| format!("    color.rgb += light{n}(normalize(normal), albedo);\n")).collect();
    format!(
        "#version 330
uniform vec4 lights[8];
uniform vec3 eye;
uniform int taps;
uniform sampler2D image;
in vec3 place, normal;
out vec4 color;
{functions}void main() {{
    vec3 albedo = texture(image, place.xz).rgb;
    color = vec4(0.1 * albedo, 1.0);
{calls}}}"
    )
}

fn cpu_time() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: it writes only `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// The least CPU time of several runs, which is that of the one least disturbed.
fn timed<T>(runs: usize, work: impl Fn() -> T) -> (Duration, T) {
    let run = |_| {
        let start = cpu_time();
        let result = work();
        (cpu_time() - start, result)
    };
    (0..runs).map(run).min_by_key(|run| run.0).expect("there is a run")
}

fn main() {
    let caps = Caps::complete(Api::Compat);
    let link_options = LinkOptions { caps: &caps, bindings: &Bindings::default() };
    println!("{:>7} {:>17} {:>10} {:>13}", "lines", "compile and link", "to IR", "machine code");
    for (lights, runs) in [(1, 200), (100, 20), (1000, 5)] {
        let source = lit(lights);
        let (front, program) = timed(runs, || {
            let shaders = [(Stage::Vertex, VERTEX), (Stage::Fragment, &source[..])];
            let modules = shaders
                .map(|(stage, source)| compile(stage, source.as_bytes(), &caps).module.expect("it compiles"));
            link(&modules, &link_options).expect("it links")
        });
        let shader = &program.stages[Stage::Fragment].as_ref().expect("it has the stage").shader;
        let (lower, standalone) = timed(runs, || Standalone::with_inlining(&**shader, Inlining::default()));
        let (generate, _) = timed(runs, || Kernel::compile(standalone.function.clone()));
        let lines = source.lines().count() + VERTEX.lines().count();
        println!("{lines:>7} {front:>17.2?} {lower:>10.2?} {generate:>13.2?}");
    }
}
