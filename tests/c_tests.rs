//! Builds every file in c_tests/ and runs it, through the exported ABI, on both back ends.

use std::path::Path;
use std::process::Command;

#[test]
fn c_tests() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    // Cargo builds the shared library beside this test.
    let library = std::env::current_exe().unwrap().with_file_name("libvertigl.so");
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("lib");
    assert!(
        Command::new(root.join("packaging/lay-out-library"))
            .arg(library)
            .arg(&folder)
            .status()
            .unwrap()
            .success()
    );

    let mut sources: Vec<_> =
        root.join("c_tests").read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    sources.sort();
    assert!(!sources.is_empty());

    sources.retain(|source| {
        let output = Command::new(root.join("c_tests/run"))
            .arg(source)
            .env("VERTIGL_LIB_DIR", &folder)
            .output()
            .unwrap();
        let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        println!("{}\n{stdout}{stderr}", source.display());
        !output.status.success()
    });
    assert!(sources.is_empty(), "failed: {sources:#?}");
}
