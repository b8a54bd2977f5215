//! `glGetString` and `glGetStringi`.

use std::ffi::{CStr, CString};

use vertigl_caps::{Api, Caps, Feature};
use vertigl_gl::{self as gl, GLenum, GLuint};
use vertigl_guest::Global;

use crate::{GlError, Result, invalid_value};

const RELEASE: &str = concat!("vertigl ", env!("CARGO_PKG_VERSION"));

/// Programs keep these strings beyond the life of the context, so each is made once and never freed.
fn intern(text: &str) -> &'static CStr {
    static STRINGS: Global<Vec<&CStr>> = Global::new(Vec::new());
    let mut strings = STRINGS.lock();
    strings.iter().copied().find(|known| known.to_bytes() == text.as_bytes()).unwrap_or_else(|| {
        let string = &*Box::leak(CString::new(text).unwrap_or_default().into_boxed_c_str());
        strings.push(string);
        string
    })
}

pub fn string(caps: &Caps, name: GLenum) -> Result<&'static CStr> {
    let version = caps.reported_version();
    Ok(intern(&match (name, caps.api()) {
        (gl::VENDOR, _) => "vertigl".to_owned(),
        (gl::RENDERER, _) => format!("vertigl ({})", vertigl_pipeline::backend_name()),
        (gl::VERSION, Api::Es1) => format!("OpenGL ES-CM 1.1 {RELEASE}"),
        (gl::VERSION, Api::Compat) => format!("{version} (Compatibility Profile) {RELEASE}"),
        (gl::VERSION, Api::Core) => format!("{version} (Core Profile) {RELEASE}"),
        (gl::VERSION, Api::Es) => format!("OpenGL ES {version} {RELEASE}"),
        (gl::SHADING_LANGUAGE_VERSION, Api::Es) => format!("OpenGL ES GLSL ES {version}0"),
        (gl::SHADING_LANGUAGE_VERSION, _) => format!("{}0", caps.version()),
        // Old programs look for a name with the space that follows it.
        (gl::EXTENSIONS, Api::Compat | Api::Es | Api::Es1) => {
            caps.extensions().into_iter().flat_map(|name| [name, " "]).collect()
        }
        _ => return Err(GlError::bad_enum("string to query", name)),
    }))
}

pub fn indexed_string(caps: &Caps, name: GLenum, index: GLuint) -> Result<&'static CStr> {
    let string = match name {
        gl::EXTENSIONS => caps.extensions().get(index as usize).copied().map(intern),
        gl::SHADING_LANGUAGE_VERSION if caps.has(Feature::ShadingLanguageList) => {
            let version = caps.shading_language_versions().nth(index as usize);
            version.map(|(number, is_es)| {
                intern(&format!("{number}{}", if is_es && number > 100 { " es" } else { "" }))
            })
        }
        gl::SPIR_V_EXTENSIONS if caps.has(Feature::Spirv) => {
            vertigl_spirv::EXTENSIONS.get(index as usize).copied().map(intern)
        }
        _ => return Err(GlError::bad_enum("indexed string to query", name)),
    };
    string.ok_or_else(|| invalid_value!("{} has no string {index}", gl::name(name)))
}
