//! `vertigl check`: runs a program under the vertex checker, and sums up what that found.

use std::ffi::{OsString, c_int, c_void};
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::path::PathBuf;
use std::process::{Child, ExitCode, ExitStatus};
use std::sync::atomic::{AtomicI32, Ordering};

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use vertigl_check::Kind;
use vertigl_check::journal::{Frame, Journal};
use vertigl_check::report::Report;
use vertigl_check::settings::{ALLOW_VARIABLE, CHECK, JOURNAL_VARIABLE};

use crate::{Failure, run};

pub fn command() -> Command {
    let names = || Kind::ALL.iter().map(|kind| kind.name());
    let file = |flag| Arg::new(flag).long(flag).value_name("FILE").value_parser(value_parser!(PathBuf));
    let deny = Arg::new("deny-warnings").long("deny-warnings").action(ArgAction::SetTrue);
    let allow = Arg::new("allow")
        .long("allow")
        .value_name("NAME")
        .action(ArgAction::Append)
        .value_delimiter(',')
        .value_parser(PossibleValuesParser::new(names()))
        .hide_possible_values(true);
    let rows: Vec<String> = names().collect::<Vec<_>>().chunks(5).map(|row| row.join(", ")).collect();
    Command::new("check")
        .about("Run a program, and report the mistakes in its vertex set-up")
        .arg(deny.help("fail on warnings too, and if nothing was checked"))
        .arg(allow.help(format!("keep quiet about this finding; may be repeated [{ALLOW_VARIABLE}]")))
        .arg(file("json").help("write the findings as JSON; - is stdout"))
        .arg(file("report").help("write a web page with the findings, the layouts and the last frame"))
        .args(run::arguments())
        .after_help(format!(
            "Findings:\n  {}\n\nThe exit status is the program's, or 1 if it succeeded but had an error.",
            rows.join(",\n  ")
        ))
}

pub fn execute(matches: &ArgMatches) -> Result<ExitCode, Failure> {
    let mut program = run::program(matches)?;
    // Opened first, so that a wrong path does not cost a whole run.
    let (json, page) = (Output::open(matches, "json")?, Output::open(matches, "report")?);
    let (journal, folder) = Journal::create(page.is_some())
        .map_err(|error| format!("cannot make a temporary folder: {error}"))?;
    let inherited = std::env::var(ALLOW_VARIABLE).ok();
    let allowed = matches.get_many::<String>("allow").into_iter().flatten().cloned().chain(inherited);
    program.env(CHECK.variable, "1").env(JOURNAL_VARIABLE, folder.path());
    program.env(ALLOW_VARIABLE, allowed.collect::<Vec<_>>().join(","));

    let child = program.spawn().map_err(|error| run::cannot_start(&program, &error))?;
    let ending = wait(child).map_err(|error| format!("lost the program: {error}"))?;
    let status = ending.code().or(ending.signal().map(|signal| 128 + signal)).unwrap_or(1) as u8;

    let words = matches.get_many::<OsString>("program").into_iter().flatten();
    let report =
        Report::new(words.map(|word| word.to_string_lossy().into()).collect(), status, journal.records());
    let outcome = if status == 0 { String::new() } else { format!("; the program ended with {ending}") };
    let _ = writeln!(io::stderr(), "vertigl: {}{outcome}", report.summary());
    if let Some(json) = json {
        json.write(&report.json())?;
    }
    if let Some(page) = page {
        page.write(&report.html(journal.frame().and_then(|frame| encode(&frame)).as_deref()))?;
    }
    let is_suspect = report.warnings > 0 || report.contexts == 0;
    let fails = report.errors > 0 || is_suspect && matches.get_flag("deny-warnings");
    Ok(if status == 0 { u8::from(fails) } else { status }.into())
}

struct Output {
    path: PathBuf,
    file: Box<dyn Write>,
}

impl Output {
    fn open(matches: &ArgMatches, flag: &str) -> Result<Option<Self>, String> {
        let Some(path) = matches.get_one::<PathBuf>(flag).cloned() else { return Ok(None) };
        let file: Box<dyn Write> = match path.as_os_str() == "-" {
            true => Box::new(io::stdout()),
            false => Box::new(
                File::create(&path).map_err(|error| format!("cannot write {}: {error}", path.display()))?,
            ),
        };
        Ok(Some(Self { path, file }))
    }

    fn write(mut self, text: &str) -> Result<(), String> {
        (self.file.write_all(text.as_bytes()))
            .map_err(|error| format!("cannot write {}: {error}", self.path.display()))
    }
}

fn encode(frame: &Frame) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, frame.width, frame.height);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().ok()?;
    writer.write_image_data(&frame.pixels).ok()?;
    writer.finish().ok()?;
    Some(bytes)
}

/// Many programs end only by Ctrl-C or `timeout`. Those signals end the program, and we stay to report.
fn wait(mut child: Child) -> io::Result<ExitStatus> {
    static CHILD: AtomicI32 = AtomicI32::new(0);
    extern "C" fn relay(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
        let child = CHILD.load(Ordering::Relaxed);
        // SAFETY: the kernel passes a valid `info`, and `kill` is safe in a handler.
        unsafe {
            // What the terminal sends has reached the program already.
            if (*info).si_code != libc::SI_KERNEL && child != 0 {
                libc::kill(child, signal);
            }
        }
    }
    CHILD.store(child.id() as i32, Ordering::Relaxed);
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGQUIT, libc::SIGHUP] {
        // SAFETY: zeros are a valid `sigaction`, and `relay` has the signature that SA_SIGINFO asks for.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = relay as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
    let ending = child.wait();
    CHILD.store(0, Ordering::Relaxed);
    ending
}
