//! Turns the enumerants of the Khronos XML into constants, and into a table of their names.

use std::collections::{BTreeMap, HashSet};
use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=build.rs");
    let registry = roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML)?)?;
    let sections = |tag| registry.root_element().children().filter(move |node| node.has_tag_name(tag));
    let in_a_version: HashSet<_> = sections("feature")
        .flat_map(|feature| feature.descendants())
        .filter_map(|node| node.attribute("name"))
        .collect();

    let mut code = String::new();
    let mut names = BTreeMap::<u32, &str>::new();
    for group in sections("enums") {
        for node in group.children().filter(|node| node.attribute("api").is_none_or(|api| api == "gl")) {
            let (Some(name), Some(value)) = (node.attribute("name"), node.attribute("value")) else {
                continue;
            };
            let short = name.trim_start_matches("GL_");
            let rust_type = match (short, node.attribute("type")) {
                ("TRUE" | "FALSE", _) => "GLboolean",
                (_, Some("ull")) => "GLuint64",
                _ if value.starts_with('-') => "GLint",
                _ => "GLenum",
            };
            let guard = if short.starts_with(|c: char| c.is_ascii_digit()) { "_" } else { "" };
            writeln!(code, "pub const {guard}{short}: {rust_type} = {value};")?;

            // Only the groups with a range share one number space; the rest are bits and the like.
            let number = value.strip_prefix("0x").and_then(|hex| u32::from_str_radix(hex, 16).ok());
            let worth_naming = in_a_version.contains(name) || name.ends_with("ARB") || name.ends_with("EXT");
            if let Some(number) = number.filter(|_| worth_naming && group.has_attribute("start")) {
                let known = names.entry(number).or_insert(name);
                if !in_a_version.contains(known) && in_a_version.contains(name) {
                    *known = name;
                }
            }
        }
    }

    // One string and offsets into it, because a table of `&str` would need relocating at start-up.
    let mut text = String::new();
    let mut starts = Vec::new();
    for (number, name) in names {
        starts.push((number, text.len()));
        write!(text, "{} ", name.trim_start_matches("GL_"))?;
    }
    writeln!(code, "pub(crate) static NAME_TEXT: &str = {text:?};")?;
    writeln!(code, "pub(crate) static NAME_STARTS: [(GLenum, u32); {}] = {starts:?};", starts.len())?;
    std::fs::write(PathBuf::from(std::env::var("OUT_DIR")?).join("enums.rs"), code)?;
    Ok(())
}
