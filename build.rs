//! Completes the library's list of exports from the Khronos XML, and tells the linker how to link it.

#[path = "build/exports.rs"]
mod exports;
#[path = "build/families.rs"]
mod families;
#[path = "build/registry.rs"]
mod registry;
#[path = "build/sources.rs"]
mod sources;

use std::collections::BTreeSet;
use std::error::Error;
use std::path::{Path, PathBuf};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    for input in ["build.rs", "build", "src/api"] {
        println!("cargo::rerun-if-changed={input}");
    }
    // -Bsymbolic keeps our calls to our own exports away from any other libGL in the process, and
    // nodelete keeps the code mapped under the worker threads when a program closes the library.
    for argument in ["-soname,libGL.so.1", "-Bsymbolic", "--enable-new-dtags,-rpath,$ORIGIN", "-z,nodelete"] {
        println!("cargo::rustc-cdylib-link-arg=-Wl,{argument}");
    }

    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let registry = registry::Registry::load(&out)?;
    let mut implemented = BTreeSet::new();
    let mut all_families = String::new();
    for source in sources::read(Path::new("src/api"))? {
        let report = |problem| println!("cargo::error={}: {problem}", source.path.display());
        for function in source.functions() {
            registry.check(&function).unwrap_or_else(report);
            implemented.insert(function.name);
        }
        if let Some(declarations) = source.families() {
            let code = families::expand(declarations, &registry, &mut implemented).map_err(report);
            let code = code.unwrap_or_default();
            write_if_changed(&out.join(format!("{}.rs", source.module_path())), &code)?;
            all_families += &code;
        }
    }
    // cbindgen expands no macros, so it reads the families from this file.
    write_if_changed(&out.join("families.rs"), &all_families)?;
    let exports = exports::generate(&registry, &implemented);
    write_if_changed(&out.join("exports.rs"), &exports.code)?;
    write_if_changed(&out.join("unimplemented.txt"), &exports.stubs.join("\n"))
}

fn write_if_changed(path: &Path, text: &str) -> Result<()> {
    if std::fs::read_to_string(path).ok().as_deref() != Some(text) {
        std::fs::write(path, text)?;
    }
    Ok(())
}
