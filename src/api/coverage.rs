//! Checks the exports against the Khronos XML: nothing that we advertise may be a stub.

use std::collections::{BTreeSet, HashSet};

use roxmltree::{Document, Node};
use vertigl_caps::{Api, Caps, Version};

const STUBS: &str = include_str!(concat!(env!("OUT_DIR"), "/unimplemented.txt"));

/// Commands that an extension has only together with another, which the XML does not say.
const DEPENDENT: &[(&str, &[&str])] = &[
    ("GL_ARB_separate_shader_objects", &["glCreateProgramPipelines"]),
    ("GL_ARB_shader_image_load_store", &["glBindImageTextures"]),
    (
        "GL_ARB_imaging",
        &["glGetnColorTable", "glGetnConvolution", "glGetnSeparable", "glGetnHistogram", "glGetnMinmax"],
    ),
];

/// The commands that a version or an extension adds to an API.
fn commands<'a>(node: Node<'a, '_>, api: &str) -> Vec<&'a str> {
    let requirements = node.children().filter(|child| child.has_tag_name("require"));
    let requirements = requirements.filter(|child| child.attribute("api").is_none_or(|own| own == api));
    let commands =
        requirements.flat_map(|child| child.children()).filter(|item| item.has_tag_name("command"));
    commands.filter_map(|command| command.attribute("name")).collect()
}

#[test]
fn every_promised_extension_is_advertised() {
    let advertised: HashSet<_> = Caps::complete(Api::Compat).extensions().into_iter().collect();
    let promised = include_str!("../../conformance/extensions.txt").lines();
    assert_eq!(promised.filter(|name| !advertised.contains(name)).collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn no_advertised_function_is_a_stub() {
    let registry = Document::parse(std::str::from_utf8(khronos_api::GL_XML).unwrap()).unwrap();
    let stubs: HashSet<_> = STUBS.lines().collect();
    assert!(stubs.contains("glPathStencilFuncNV"));

    let (mut checked, mut missing) = (0, BTreeSet::new());
    for (api, xml_api, version) in [
        (Api::Compat, "gl", Version::latest(Api::Compat)),
        (Api::Es1, "gles1", Version(1, 1)),
        (Api::Es, "gles2", Version::latest(Api::Es)),
    ] {
        let advertised: HashSet<_> = Caps::complete(api).extensions().into_iter().collect();
        let is_excused = |command: &str| {
            let mut absent = DEPENDENT.iter().filter(|(extension, _)| !advertised.contains(extension));
            absent.any(|(_, prefixes)| prefixes.iter().any(|prefix| command.starts_with(prefix)))
        };
        for node in registry.descendants() {
            let name = node.attribute("name").unwrap_or_default();
            let is_offered = match node.tag_name().name() {
                "feature" => {
                    node.attribute("api") == Some(xml_api)
                        && node.attribute("number") <= Some(&version.to_string())
                }
                "extension" => advertised.contains(name),
                _ => false,
            };
            for command in if is_offered { commands(node, xml_api) } else { Vec::new() } {
                checked += 1;
                if stubs.contains(command) && !is_excused(command) {
                    missing.insert(format!("{name}: {command}"));
                }
            }
        }
    }
    assert!(checked > 1000, "only {checked} commands were found in the XML");
    assert!(missing.is_empty(), "advertised, but not implemented: {missing:#?}");
}
