//! Finding the library, and the environment that makes a program load it.

use std::env;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;
use std::process::Command;

/// Names the library's folder, when that is not beside the launcher's.
const FOLDER_VARIABLE: &str = "VERTIGL_LIB_DIR";
const NAME: &str = "libGL.so.1";
/// The file that describes us to glvnd. It also tells our folder from one with another libGL.
const EGL_VENDOR_FILE: &str = "egl_vendor.json";

pub struct Library {
    pub folder: PathBuf,
}

impl Library {
    pub fn find() -> Result<Self, String> {
        let candidates = match env::var_os(FOLDER_VARIABLE).filter(|folder| !folder.is_empty()) {
            Some(folder) => vec![PathBuf::from(folder)],
            None => {
                let launcher = env::current_exe().map_err(|error| format!("cannot find myself: {error}"))?;
                let prefix = launcher.ancestors().nth(2).unwrap_or("/".as_ref());
                // As installed, and as built.
                vec![prefix.join("lib/vertigl"), prefix.join("lib")]
            }
        };
        let ours = |folder: &&PathBuf| [NAME, EGL_VENDOR_FILE].iter().all(|file| folder.join(file).exists());
        let folder = candidates.iter().find(ours).and_then(|folder| folder.canonicalize().ok());
        folder.map(|folder| Self { folder }).ok_or_else(|| {
            format!(
                "the library is not in {}; {FOLDER_VARIABLE} can name its folder",
                candidates[0].display()
            )
        })
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join(NAME)
    }

    pub fn egl_vendor_file(&self) -> PathBuf {
        self.folder.join(EGL_VENDOR_FILE)
    }

    /// Makes `program` get this library, whichever way it looks for a GL.
    pub fn inject(&self, program: &mut Command) -> Result<(), String> {
        let folder = self.folder.to_string_lossy();
        if folder.contains([':', ';']) {
            return Err(format!("the loader cannot use {folder}, because of the : or ; in its name"));
        }
        // LD_PRELOAD is split at spaces too, but finds a bare name through LD_LIBRARY_PATH.
        let preload = if folder.contains(' ') { NAME.into() } else { self.path() };
        for (variable, first) in [
            ("LD_PRELOAD", preload.as_os_str()),
            ("LD_LIBRARY_PATH", self.folder.as_os_str()),
            // AddressSanitizer otherwise refuses to start after a preloaded library.
            ("ASAN_OPTIONS", "verify_asan_link_order=0".as_ref()),
        ] {
            program.env(variable, prepended(variable, first));
        }
        // A program that opens the system's GL by its full path gets glvnd, which then loads us.
        program.env("__GLX_VENDOR_LIBRARY_NAME", "vertigl");
        program.env("__EGL_VENDOR_LIBRARY_FILENAMES", self.egl_vendor_file());
        Ok(())
    }
}

/// The list in `variable`, with `first` before it.
fn prepended(variable: &str, first: &OsStr) -> OsString {
    match env::var_os(variable).filter(|rest| !rest.is_empty()) {
        Some(rest) => [first, &rest].join(":".as_ref()),
        None => first.into(),
    }
}
