//! Runs each case in c_tests/*.c through the exported ABI, as a test called `FILE::CASE::BACK_END`.
//!
//! Cases are listed from the text of their files, so that a file is compiled only when a chosen test
//! needs it. Each runs in a process of its own: what it limits or measures there is its own affair.
//! cargo-nextest also starts this harness once for each test, so builds are shared through files and
//! file locks, not through memory.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Output};
use std::sync::LazyLock;
use std::time::SystemTime;

use libtest_mimic::{Arguments, Completion, Failed, Trial};

/// The last part of a test's name, and the value of `VERTIGL_BACKEND`. An empty one selects the CPU's fastest.
const BACK_ENDS: [(&str, &str); 2] = [("native", ""), ("portable", "portable")];
const DEFAULT_TIMEOUT_SECONDS: &str = "300";
/// As in c_tests/check.h.
const EXIT_SKIPPED: i32 = 77;

fn main() -> ExitCode {
    let mut sources: Vec<_> = entries(&in_project("c_tests")).collect();
    sources.retain(|path| path.extension().is_some_and(|extension| extension == "c"));
    sources.sort();

    let mut trials = Vec::new();
    for source in sources {
        let cases = cases_in(&source);
        assert!(!cases.is_empty(), "{} has no cases", source.display());
        for case in cases {
            for (back_end, setting) in BACK_ENDS {
                let name = format!("{}::{case}::{back_end}", source.file_stem().unwrap().display());
                let (source, case) = (source.clone(), case.clone());
                trials.push(Trial::ignorable_test(name, move || run_case(&source, &case, setting)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

fn cases_in(source: &Path) -> Vec<String> {
    let case_on = |line: &str| {
        let (word, arguments) = line.split_once('(')?;
        let is_macro = word.chars().all(|letter| letter.is_ascii_uppercase() || letter == '_');
        let defines_a_case = is_macro && (word.ends_with("TEST") || word.ends_with("TEST_IN"));
        defines_a_case.then_some(arguments.split_once([',', ')'])?.0.to_owned())
    };
    fs::read_to_string(source).unwrap().lines().filter_map(case_on).collect()
}

fn run_case(source: &Path, case: &str, back_end: &str) -> Result<Completion, Failed> {
    let seconds = std::env::var("TIMEOUT").unwrap_or(DEFAULT_TIMEOUT_SECONDS.to_owned());
    let runner = std::env::var("RUNNER").unwrap_or_default();
    // This ends the case's children too. They may have blocked every other signal.
    let output = Command::new("timeout")
        .args(["--verbose", "--signal=KILL", &seconds])
        .args(runner.split_whitespace())
        .arg(built(source)?)
        .args(["--exact", case])
        .env("VERTIGL_BACKEND", back_end)
        .env("LD_LIBRARY_PATH", &*LIBRARY_FOLDER)
        .output()?;
    match output.status.code() {
        Some(EXIT_SKIPPED) => Ok(Completion::ignored()),
        _ => succeeded(output).map(|_| Completion::Completed),
    }
}

static LIBRARY_FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    // Cargo builds the shared library beside this test.
    let library = std::env::current_exe().unwrap().with_file_name("libvertigl.so");
    let folder = in_scratch("lib");
    let _lock = lock(&folder);
    let output = Command::new(in_project("packaging/lay-out-library")).arg(library).arg(&folder).output();
    succeeded(output.unwrap()).unwrap();
    folder
});

/// The program of a file of cases, which is compiled if any source of the tests is newer.
fn built(source: &Path) -> Result<PathBuf, Failed> {
    static LAST_EDIT: LazyLock<SystemTime> =
        LazyLock::new(|| last_edit(&in_project("c_tests")).max(last_edit(&in_project("include"))));

    let program = in_scratch(source.file_stem().unwrap());
    let _lock = lock(&program);
    if !program.exists() || last_edit(&program) <= *LAST_EDIT {
        let mut build = Command::new(in_project("c_tests/build"));
        succeeded(build.arg(source).arg(&*LIBRARY_FOLDER).arg(&program).output()?)?;
    }
    // A case that `cases_in` missed would silently never run.
    let mut list = Command::new(&program);
    let listed = succeeded(list.arg("--list").env("LD_LIBRARY_PATH", &*LIBRARY_FOLDER).output()?)?;
    let found = cases_in(source);
    match listed.lines().find(|case| !found.iter().any(|name| name == case)) {
        Some(case) => Err(format!("{case} is not defined in the way that c_tests/check.h describes").into()),
        None => Ok(program),
    }
}

/// What a command wrote to stdout, or a failure with all that it wrote.
fn succeeded(output: Output) -> Result<String, Failed> {
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    match output.status.success() {
        true => Ok(stdout.into_owned()),
        false => Err(format!("{stderr}{stdout}{}", output.status).into()),
    }
}

/// Excludes other threads and processes until it is dropped.
fn lock(path: &Path) -> File {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    let file = File::create(path.with_extension("lock")).unwrap();
    file.lock().unwrap();
    file
}

fn last_edit(path: &Path) -> SystemTime {
    let own = path.metadata().unwrap().modified().unwrap();
    match path.is_dir() {
        true => entries(path).map(|entry| last_edit(&entry)).fold(own, Ord::max),
        false => own,
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    folder.read_dir().unwrap().map(|entry| entry.unwrap().path())
}

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Each of Cargo's profiles has its own library, and so its own folder.
fn in_scratch(name: impl AsRef<Path>) -> PathBuf {
    let harness = std::env::current_exe().unwrap();
    let profile = harness.ancestors().nth(2).and_then(Path::file_name).unwrap();
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("c_tests").join(profile).join(name)
}
