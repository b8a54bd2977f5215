//! Finds what the files of `src/api` implement. They are formatted by rustfmt, so text is enough.

use std::path::{Path, PathBuf};

use crate::Result;
use crate::registry::Function;

pub struct Source {
    pub path: PathBuf,
    text: String,
}

/// Every Rust file under a folder, in a fixed order.
pub fn read(folder: &Path) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for entry in std::fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() {
            sources.extend(read(&path)?);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.push(Source { text: std::fs::read_to_string(&path)?, path });
        }
    }
    sources.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(sources)
}

impl Source {
    /// The entry points that are written out in full.
    pub fn functions(&self) -> impl Iterator<Item = Function> {
        let definitions = self.text.split("extern \"C\" fn ").skip(1);
        definitions.filter(|text| text.starts_with("gl")).filter_map(Function::parse)
    }

    /// The text inside the file's `families! { .. }`.
    pub fn families(&self) -> Option<&str> {
        Some(self.text.split_once("\nfamilies! {")?.1.split_once("\n}")?.0)
    }

    /// What `module_path!()` gives in this file.
    pub fn module_path(&self) -> String {
        let path = self.path.with_extension("").to_string_lossy().into_owned();
        path.trim_end_matches("/mod").replacen("src", "vertigl", 1).replace('/', "::")
    }
}
