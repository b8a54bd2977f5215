//! Prints vertigl.h. Run it in the project's root, with the library's `OUT_DIR` as its argument.

use std::collections::BTreeSet;
use std::error::Error;
use std::path::{Path, PathBuf};

use cbindgen::{Builder, Config, ItemType};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TYPES: &str = "crates/gl/src/types.rs";

fn main() -> Result<()> {
    let out_dir = PathBuf::from(std::env::args_os().nth(1).ok_or("give the library's OUT_DIR")?);
    let config = Config::from_file("cbindgen.toml")?;
    let types = std::fs::read_to_string(TYPES)?;
    let types: Vec<_> = types
        .lines()
        .filter_map(|line| Some(line.strip_prefix("pub type ")?.split(' ').next()?.to_owned()))
        .collect();

    let mut opengl = config.clone();
    opengl.export.include.clone_from(&types);
    opengl.export.item_types = vec![ItemType::Typedefs, ItemType::Functions];
    // cbindgen follows `mod` declarations but expands no macros, so the families come from the build.
    let opengl =
        declarations(opengl, &[Path::new(TYPES), Path::new("src/api/mod.rs"), &out_dir.join("families.rs")])?;

    let mut vertigl = config;
    vertigl.export.exclude = types;
    let vertigl = declarations(vertigl, &[Path::new("src/platform/headless.rs")])?;

    let header = include_str!("template.h")
        .replace("@ENUMERANTS@", &enumerants()?)
        .replace("@OPENGL@", &opengl)
        .replace("@VERTIGL@", &vertigl);
    print!("{header}");
    Ok(())
}

fn declarations(config: Config, sources: &[&Path]) -> Result<String> {
    let builder = sources.iter().fold(Builder::new().with_config(config), Builder::with_src);
    let mut text = Vec::new();
    builder.generate()?.write(&mut text);
    Ok(String::from_utf8(text)?.trim().to_owned())
}

/// Those of every version of OpenGL and OpenGL ES, and of the extensions on offer.
fn enumerants() -> Result<String> {
    let offered = std::fs::read_to_string("conformance/extensions.txt")?;
    let offered: BTreeSet<_> = offered.split_whitespace().collect();
    let registry = roxmltree::Document::parse(std::str::from_utf8(khronos_api::GL_XML)?)?;
    let is_wanted = |node: &roxmltree::Node| match node.tag_name().name() {
        "feature" => matches!(node.attribute("api"), Some("gl" | "gles2")),
        "extension" => node.attribute("name").is_some_and(|name| offered.contains(name)),
        _ => false,
    };
    let sections = registry.descendants().filter(is_wanted);
    let mut wanted: BTreeSet<_> =
        sections.flat_map(|node| node.descendants()).filter_map(|node| node.attribute("name")).collect();

    let mut lines = Vec::new();
    for node in registry.descendants().filter(|node| node.has_tag_name("enum")) {
        if let (Some(name), Some(value)) = (node.attribute("name"), node.attribute("value"))
            && node.attribute("api").is_none_or(|api| api == "gl")
            && wanted.remove(name)
        {
            lines.push(format!("#define {name} {value}{}", node.attribute("type").unwrap_or("")));
        }
    }
    Ok(lines.join("\n"))
}
