//! The `vertigl` command, which starts programs on the library.

mod check;
mod info;
mod library;
mod run;

use std::process::ExitCode;

use clap::Command;

/// What stopped a subcommand. The statuses are those of `env`, so they stand apart from a program's own.
pub struct Failure {
    status: u8,
    message: String,
}

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self { status: 125, message }
    }
}

fn main() -> ExitCode {
    let command = Command::new("vertigl")
        .about("OpenGL on the CPU")
        .version(env!("CARGO_PKG_VERSION"))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([run::command(), check::command(), info::command()]);
    let outcome = match command.get_matches().subcommand() {
        Some(("run", matches)) => run::execute(matches),
        Some(("check", matches)) => check::execute(matches),
        Some(("info", _)) => info::execute(),
        _ => unreachable!("clap accepts only the subcommands above"),
    };
    outcome.unwrap_or_else(|Failure { status, message }| {
        eprintln!("vertigl: {message}");
        status.into()
    })
}
