//! `vertigl run`, and its parts for other subcommands that start a program.

use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::os::unix::process::CommandExt;
use std::process::{self, ExitCode};

use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use vertigl_options::{RUN, Setting, Values};

use crate::Failure;
use crate::library::Library;

pub fn command() -> Command {
    Command::new("run").about("Run a program with vertigl as its OpenGL").args(arguments())
}

/// The program takes over this process, so signals and the exit status need no relay.
pub fn execute(matches: &ArgMatches) -> Result<ExitCode, Failure> {
    let mut program = program(matches)?;
    let error = program.exec();
    Err(cannot_start(&program, &error))
}

/// The options, and after them the program with its own arguments.
pub fn arguments() -> impl Iterator<Item = Arg> {
    let program = Arg::new("program")
        .value_name("PROGRAM")
        .help("the program, and its arguments")
        .value_parser(value_parser!(OsString))
        .required(true)
        .num_args(1..)
        .trailing_var_arg(true);
    RUN.iter().map(flag).chain([program])
}

fn flag(setting: &Setting) -> Arg {
    let flag = Arg::new(setting.flag)
        .long(setting.flag)
        .value_parser(value_parser!(OsString))
        .action(ArgAction::Set)
        .overrides_with(setting.flag);
    let help = |detail: &str| format!("{}{detail} [{}]", setting.help, setting.variable);
    match setting.values {
        Values::Switch => flag.num_args(0).default_missing_value("1").help(help("")),
        Values::Count(_) => flag.value_name("N").allow_negative_numbers(true).help(help("")),
        Values::OneOf(names) => flag.value_name("NAME").help(help(&format!(": {}", names.join(", ")))),
        Values::Path => flag.value_name("FOLDER").help(help("")),
    }
}

/// The program of [`arguments`], with the library and the options in its environment.
pub fn program(matches: &ArgMatches) -> Result<process::Command, Failure> {
    let mut words = matches.get_many::<OsString>("program").into_iter().flatten();
    let mut program = process::Command::new(words.next().map_or(OsStr::new(""), OsString::as_os_str));
    program.args(words);
    Library::find()?.inject(&mut program)?;
    for setting in RUN {
        let value = match matches.get_one::<OsString>(setting.flag) {
            Some(value) if setting.values.allows(value) => value.clone(),
            Some(value) => return Err(setting.refusal(&format!("--{}", setting.flag), value).into()),
            None => match setting.read()? {
                Some(value) => value,
                None => continue,
            },
        };
        // The program may change its directory before it uses a path.
        let absolute = (setting.values == Values::Path).then(|| std::path::absolute(&value).ok()).flatten();
        program.env(setting.variable, absolute.map_or(value, OsString::from));
    }
    Ok(program)
}

/// With the status that a shell would give.
pub fn cannot_start(program: &process::Command, error: &io::Error) -> Failure {
    Failure {
        status: if error.kind() == ErrorKind::NotFound { 127 } else { 126 },
        message: format!("cannot run {}: {error}", program.get_program().display()),
    }
}
