//! The stored format: what it keeps, that a released version still loads, and what it refuses.

use vertigl_binary::{LoadError, ProgramSource, ShaderSource, seal};
use vertigl_caps::{Api, Caps, Version};
use vertigl_glsl::link::Bindings;
use vertigl_ir::shader::Stage;
use vertigl_spirv::Specialization;

/// Programs have stored binaries such as these. Never write them again.
const GLSL_VERSION_1: &[u8] = include_bytes!("glsl-version-1.bin");
const SPIRV_VERSION_1: &[u8] = include_bytes!("spirv-version-1.bin");

const HEADER_BYTES: usize = 20;

fn glsl_program() -> ProgramSource {
    let shader =
        |stage, text: &str| ShaderSource { stage, code: text.as_bytes().into(), specialization: None };
    let vertex = "#version 330\nin vec4 at; out vec2 uv; void main() { gl_Position = at; uv = at.xy; }";
    let fragment = "#version 330\nin vec2 uv; out vec4 a, b; void main() { a = uv.xyxy; b = uv.yxyx; }";
    ProgramSource {
        shaders: vec![shader(Stage::Vertex, vertex), shader(Stage::Fragment, fragment)],
        bindings: Bindings {
            attributes: [("at".into(), 5)].into(),
            outputs: [("a".into(), (0, 1)), ("b".into(), (0, 0))].into(),
            captured: vec!["uv".into(), "gl_Position".into()],
            separate_buffers: true,
            separable: false,
        },
    }
}

#[test]
fn a_glsl_binary_of_version_1_loads_with_its_bindings() {
    let source = ProgramSource::from_binary(GLSL_VERSION_1).unwrap();
    assert_eq!(source.shaders, glsl_program().shaders);
    let reflection = source.build(&Caps::complete(Api::Core)).unwrap().reflection;
    assert_eq!(reflection.attributes[0].location, Some(5));
    let outputs = reflection.outputs.iter().map(|output| (&output.resource.name[..], output.index));
    assert_eq!(Vec::from_iter(outputs), [("b", 0), ("a", 1)]);
    assert_eq!(Vec::from_iter(reflection.capture.buffers.iter().map(|buffer| buffer.words.len())), [2, 4]);
}

#[test]
fn a_spirv_binary_of_version_1_loads_with_its_specialization() {
    let source = ProgramSource::from_binary(SPIRV_VERSION_1).unwrap();
    let specialization = Specialization { entry_point: b"main".into(), constants: vec![(7, 24)] };
    assert_eq!(source.shaders[0].specialization, Some(specialization));
    assert!(source.bindings.separable);
    let program = source.build(&Caps::complete(Api::Core)).unwrap();
    let compute = program.stages[Stage::Compute].as_ref().unwrap().shader.interface().compute.unwrap();
    assert_eq!(compute.group_size, [24, 1, 1]);

    let log = source.build(&Caps::new(Api::Es, Version(3, 0))).err().unwrap();
    assert!(log.contains("compute shader is of a kind that this context lacks"), "{log}");
}

#[test]
fn what_is_loaded_is_stored_as_it_was() {
    assert_eq!(glsl_program().to_binary(), GLSL_VERSION_1);
    assert_eq!(ProgramSource::from_binary(SPIRV_VERSION_1).unwrap().to_binary(), SPIRV_VERSION_1);
}

#[test]
fn any_changed_byte_or_length_is_refused() {
    for at in 0..GLSL_VERSION_1.len() {
        let mut damaged = GLSL_VERSION_1.to_vec();
        damaged[at] ^= 2;
        match (at, ProgramSource::from_binary(&damaged).unwrap_err()) {
            (..8, LoadError::Foreign) | (8..12, LoadError::Version(_)) => {}
            (12..16, LoadError::Length { .. }) | (16.., LoadError::Checksum) => {}
            (_, error) => panic!("byte {at}: {error}"),
        }
        assert!(ProgramSource::from_binary(&GLSL_VERSION_1[..at]).is_err());
    }
}

#[test]
fn a_right_checksum_excuses_nothing() {
    let fault = |binary: &[u8]| ProgramSource::from_binary(binary).unwrap_err().to_string();
    let body = &GLSL_VERSION_1[HEADER_BYTES..];
    for length in 0..body.len() {
        assert!(fault(&seal(&body[..length])).ends_with("it ends inside a field"));
    }
    assert!(fault(&seal(&[body, &[0]].concat())).ends_with("bytes follow its last field"));
    assert!(fault(&seal(&[0xff; 16])).ends_with("a shader's stage is unknown"));

    let with = |change: fn(&mut Bindings)| {
        let mut source = glsl_program();
        change(&mut source.bindings);
        fault(&source.to_binary())
    };
    assert!(
        with(|b| b.attributes = [("at".into(), 32)].into()).ends_with("an attribute's location is too high")
    );
    assert!(
        with(|b| b.outputs = [("a".into(), (1, 1))].into()).ends_with("an output's location is too high")
    );
    assert!(with(|b| b.captured = vec!["uv".into(); 5]).ends_with("recorded separately"));
}
