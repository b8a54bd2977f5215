//! What `VERTIGL_DUMP` asks to see of each kernel. It is a list of these, separated by commas:
//!
//! - `ir`: the optimized IR, on stderr.
//! - `asm`: the machine code, on stderr. It needs `objdump`.
//! - `perf`: a line in `/tmp/perf-PID.map`, where `perf report` finds the names of generated code.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::{self, Command};
use std::sync::LazyLock;

use vertigl_guest::warn;
use vertigl_ir::Function;

fn wanted(kind: &str) -> bool {
    static KINDS: LazyLock<String> = LazyLock::new(|| std::env::var("VERTIGL_DUMP").unwrap_or_default());
    KINDS.split(',').any(|listed| listed.trim() == kind)
}

pub fn kernel(function: &Function, code: Option<&[u8]>) {
    let name = &function.name;
    if wanted("ir") {
        warn(format_args!("IR of {name}:\n{function}"));
    }
    let Some(code) = code else { return };
    if wanted("asm") {
        let listing = disassemble(code).unwrap_or_else(|error| format!("objdump failed: {error}"));
        warn(format_args!("machine code of {name}, {} bytes:\n{listing}", code.len()));
    }
    if wanted("perf") {
        let line = format!("{:x} {:x} {name}\n", code.as_ptr() as usize, code.len());
        let map = File::options().create(true).append(true).open(format!("/tmp/perf-{}.map", process::id()));
        if let Err(error) = map.and_then(|mut map| map.write_all(line.as_bytes())) {
            warn(format_args!("cannot write the perf map: {error}"));
        }
    }
}

/// An instruction a line, each after its address and a tab.
pub fn disassemble(code: &[u8]) -> io::Result<String> {
    let address = code.as_ptr() as usize;
    let path = std::env::temp_dir().join(format!("vertigl-{}-{address:x}.bin", process::id()));
    File::create_new(&path)?.write_all(code)?;
    let output = Command::new("objdump")
        .args(["-D", "-b", "binary", "-m", "i386:x86-64", "-M", "intel", "--no-show-raw-insn"])
        .arg(format!("--adjust-vma={address:#x}"))
        .arg(&path)
        .env_remove("LD_PRELOAD")
        .output();
    fs::remove_file(&path)?;
    let text = String::from_utf8_lossy(&output?.stdout).into_owned();
    Ok(text.lines().filter(|line| line.contains(":\t")).flat_map(|line| [line, "\n"]).collect())
}
