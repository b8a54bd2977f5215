//! Reads the enumerants of GLX and EGL from the Khronos XML.

use std::collections::BTreeMap;
use std::error::Error;
use std::path::PathBuf;

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    std::fs::write(out.join("glx.rs"), constants(khronos_api::GLX_XML, "GLX_")?)?;
    std::fs::write(out.join("egl.rs"), constants(khronos_api::EGL_XML, "EGL_")?)?;
    println!("cargo:rerun-if-changed=build.rs");
    Ok(())
}

fn constants(xml: &[u8], prefix: &str) -> Result<String, Box<dyn Error>> {
    let document = roxmltree::Document::parse(std::str::from_utf8(xml)?.trim_start_matches('\u{feff}'))?;
    let mut values = BTreeMap::new();
    for node in document.descendants().filter(|node| node.has_tag_name("enum")) {
        let name = node.attribute("name").and_then(|name| name.strip_prefix(prefix));
        if let (Some(name), Some(value)) = (name, node.attribute("value").and_then(integer))
            && name.starts_with(char::is_alphabetic)
        {
            values.insert(name, value);
        }
    }
    Ok(values.iter().map(|(name, value)| format!("pub const {name}: i32 = {value};\n")).collect())
}

/// `None` for strings, null handles and 64-bit values, which attribute lists never hold.
fn integer(text: &str) -> Option<i32> {
    let text = text.strip_prefix("EGL_CAST(EGLint,").and_then(|rest| rest.strip_suffix(')')).unwrap_or(text);
    match text.strip_prefix("0x") {
        Some(hex) => u32::from_str_radix(hex, 16).ok().map(u32::cast_signed),
        None => text.parse().ok(),
    }
}
