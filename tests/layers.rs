//! Imports point only down the tables of layers in docs/architecture.md.
//!
//! The first table orders the crates and the library's folders. A table whose heading is a folder, such as
//! `crates/state/src/`, orders the modules in it. Modules that share a row may not import each other.

#[path = "layers/imports.rs"]
mod imports;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use imports::Crate;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// What the first column of a table has in backticks.
struct Table {
    folder: Option<String>,
    /// From the top, without any `/` or `.rs`.
    rows: Vec<Vec<String>>,
}

fn tables(page: &str) -> Vec<Table> {
    let names = |line: &str| -> Vec<String> {
        let quoted = line.split('|').nth(1).unwrap_or_default().split('`').skip(1).step_by(2);
        quoted.map(|name| name.trim_end_matches('/').trim_end_matches(".rs").to_owned()).collect()
    };
    let table = |paragraph: &str| Table {
        folder: paragraph.lines().next().and_then(|heading| names(heading).pop()),
        rows: paragraph.lines().skip(2).map(names).collect(),
    };
    page.split("\n\n").filter(|paragraph| paragraph.starts_with('|')).map(table).collect()
}

fn documented_tables() -> Vec<Table> {
    tables(&fs::read_to_string(root().join("docs/architecture.md")).unwrap())
}

/// The folders in the first table, from the top.
fn layers() -> Vec<String> {
    documented_tables().remove(0).rows.concat()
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
    for name in ["state", "check", "glsl", "ir", "format", "spirv", "binary"] {
        let source = fs::read_to_string(root().join(format!("crates/{name}/src/lib.rs"))).unwrap();
        assert!(source.contains("#![forbid(unsafe_code)]"), "{name} does not");
    }
}

/// Each import that does not point down `rows`, and each module in `parent` that they leave out or invent.
fn faults(code: &Crate, parent: &[&str], rows: &[Vec<String>]) -> Vec<String> {
    let row_of = |module: &str| rows.iter().position(|row| row.iter().any(|name| name == module));
    let child = |path: &[String]| path.get(parent.len()).filter(|_| path[..parent.len()] == *parent).cloned();
    let modules = BTreeSet::from_iter(code.files().filter_map(child));
    let listed = BTreeSet::from_iter(rows.concat());
    let mut faults = BTreeSet::new();
    faults.extend(modules.difference(&listed).map(|module| format!("{module} is not in the table")));
    faults.extend(listed.difference(&modules).map(|module| format!("{module} does not exist")));
    for (file, target) in code.imports() {
        let (Some(from), Some(to)) = (child(file), child(&target)) else { continue };
        if from != to && row_of(&from).zip(row_of(&to)).is_some_and(|(from, to)| to <= from) {
            faults.insert(format!("{} imports {}", file.join("::"), target.join("::")));
        }
    }
    faults.into_iter().collect()
}

#[test]
fn no_module_imports_one_above_it() {
    let tables = documented_tables();
    let folders = Vec::from_iter(tables.iter().filter_map(|table| Some((table.folder.as_ref()?, table))));
    assert!(folders.iter().any(|(folder, _)| *folder == "crates/state/src"), "the tables were not found");
    for (folder, table) in folders {
        let (package, inside) = folder.split_once("/src").unwrap();
        let top = root().join(package).join("src");
        let file = |path: PathBuf| {
            (path.strip_prefix(&top).unwrap().display().to_string(), fs::read_to_string(&path).unwrap())
        };
        let code = Crate::new(sources(top.clone()).into_iter().map(file));
        let faults = faults(&code, &Vec::from_iter(inside.split('/').skip(1)), &table.rows);
        assert!(faults.is_empty(), "in {folder}: {faults:#?}");
    }
}

/// The faults of a crate whose `low/deep.rs` has this code.
fn faults_with(deep: &str) -> Vec<String> {
    let page = "| `x/src/` | holds |\n| --- | --- |\n| `high` | |\n| `low/`, `peer.rs` | |\n| `base` | |\n";
    let files = [
        ("lib.rs", "pub use high::{Top, Other as Alias}; pub use high::all::*; pub use base::Base;"),
        ("high/mod.rs", "use crate::low; #[macro_export] macro_rules! shout { () => {} }"),
        ("high/all.rs", "pub struct Globbed; impl<T> crate::Base<T> { pub fn added(&self) {} }"),
        ("low/mod.rs", "pub use deep::Own;"),
        ("low/deep.rs", deep),
        ("peer.rs", ""),
        ("base.rs", "pub struct Base<T>(T);"),
    ];
    faults(&Crate::new(files.map(|(path, code)| (path.into(), code.into()))), &[], &tables(page)[0].rows)
}

#[test]
fn an_upward_import_is_caught_however_it_is_spelt() {
    for (code, target) in [
        ("use crate::high::Top;", "high::Top"),
        ("use crate::{base, high::{self}};", "high"),
        ("use crate::{\n    Base,\n    Top,\n};", "high::Top"),
        ("use super::super::high;", "high"),
        ("fn f() -> crate::Alias {}", "high::Other"),
        ("fn f() { vec![crate::Top::new::<u8>()]; }", "high::Top::new"),
        ("use crate::Globbed;", "high::all::Globbed"),
        ("use crate::shout;", "high::shout"),
        ("macro_rules! m { () => { $crate::high::f() } }", "high::f"),
        ("mod tests { use super::super::super::Top; }", "high::Top"),
        ("use crate::peer;", "peer"),
        ("fn f(base: crate::Base<u8>) { base.added() }", "high::all::added"),
    ] {
        assert_eq!(faults_with(code), [format!("low::deep imports {target}")], "{code}");
    }
    assert!(faults_with("use crate::*;").contains(&"low::deep imports high::Top".into()));
}

#[test]
fn what_points_down_or_is_no_import_passes() {
    let code = "use crate::{Base, base}; use super::Own; pub(crate) fn high() {} // crate::Top\n\
                mod tests { use super::super::high; use other::high::Top; } \"crate::high\"";
    assert_eq!(faults_with(code), [""; 0]);
}

#[test]
fn a_table_must_list_every_module() {
    let code = Crate::new([("lib.rs".into(), String::new()), ("new.rs".into(), String::new())]);
    assert_eq!(faults(&code, &[], &[vec!["old".into()]]), ["new is not in the table", "old does not exist"]);
}
