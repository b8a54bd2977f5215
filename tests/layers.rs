//! Imports point only down the table of layers in docs/architecture.md.

use std::fs;
use std::path::{Path, PathBuf};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The folders in the table, from the top.
fn layers() -> Vec<String> {
    let page = fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split_once("/` |"));
    cells.map(|(folder, _)| folder.to_owned()).collect()
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path())
}

fn sources(path: PathBuf) -> Vec<PathBuf> {
    match path.is_dir() {
        true => entries(&path).flat_map(sources).collect(),
        false => {
            Vec::from_iter(path.extension().is_some_and(|end| end == "rs" || end == "toml").then_some(path))
        }
    }
}

/// The ways in which code can name a layer.
fn spellings(layer: &str) -> Vec<String> {
    match layer.split_once('/').unwrap() {
        ("crates", name) => {
            vec![format!("vertigl_{name}::"), format!("vertigl-{name}."), format!("vertigl-{name} =")]
        }
        (_, module) => vec![format!("{module}::"), format!("::{module}")],
    }
}

fn mentions(code: &str, spelling: &str) -> bool {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let joins = |own: Option<char>, next: Option<char>| own.is_some_and(is_word) && next.is_some_and(is_word);
    code.match_indices(spelling).any(|(at, _)| {
        !joins(spelling.chars().next(), code[..at].chars().next_back())
            && !joins(spelling.chars().next_back(), code[at + spelling.len()..].chars().next())
    })
}

#[test]
fn every_folder_is_a_layer() {
    let folders = ["src", "crates"].into_iter().flat_map(|parent| entries(&root().join(parent)));
    let mut folders = Vec::from_iter(folders.filter(|folder| folder.is_dir()));
    let mut listed = Vec::from_iter(layers().iter().map(|layer| root().join(layer)));
    folders.sort();
    listed.sort();
    assert_eq!(folders, listed);
}

#[test]
fn no_layer_names_one_above_it() {
    let layers = layers();
    let mut faults = Vec::new();
    for (position, layer) in layers.iter().enumerate() {
        // Crates cannot reach the modules of the library, and may have their own of the same names.
        let reachable = layers[..position]
            .iter()
            .filter(|above| layer.starts_with("src/") || above.starts_with("crates/"));
        let forbidden = Vec::from_iter(reachable.flat_map(|above| spellings(above)));
        for path in sources(root().join(layer)) {
            let text = fs::read_to_string(&path).unwrap();
            for line in text.lines().filter(|line| !line.trim_start().starts_with("//")) {
                if forbidden.iter().any(|spelling| mentions(line, spelling)) {
                    faults.push(format!("{}: {}", path.display(), line.trim()));
                }
            }
        }
    }
    assert!(faults.is_empty(), "these point upwards: {faults:#?}");
}

#[test]
fn the_layers_that_handle_programs_input_forbid_unsafe_code() {
    for name in ["state", "check", "glsl", "ir", "format"] {
        let source = fs::read_to_string(root().join(format!("crates/{name}/src/lib.rs"))).unwrap();
        assert!(source.contains("#![forbid(unsafe_code)]"), "{name} does not");
    }
}
