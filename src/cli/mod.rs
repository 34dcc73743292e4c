//! The command line. Each command is a file with its `Arguments` and their `run`.

mod allowance;
mod answer;
mod check;
mod completions;
mod cost;
mod destination;
mod eval;
mod export;
mod fmt;
mod lsp;
mod memory;
mod options;
mod output;
mod progress;
mod replay;
mod search;
mod solve;
mod store;
mod trace;
mod verify;
mod watch;

use crate::check::{Input, ReadError};
use crate::report::words::{is_unprintable, printable_lines};
use crate::report::{Severity, text};
use crate::threads::on_deep_stack_among;
use clap::{Parser, Subcommand};
use std::convert::Infallible;
use std::path::{Path, PathBuf};

const AFTER_HELP: &str = "\
Examples:
  excert check proofs/
  excert eval sort.xcert 'expectCost(sort([3, 1, 2]))'
  excert replay gauss.xcert gauss
  excert search 'log2(_ * _)'

Exit status:
  0  everything is certified
  1  something is not
  2  a wrong call, or a path that cannot be read";

/// Prove what a randomised algorithm costs on average
#[derive(Parser)]
#[command(name = "excert", bin_name = "excert", version, after_help = AFTER_HELP)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Check(check::Arguments),
    Eval(eval::Arguments),
    Replay(replay::Arguments),
    Trace(trace::Arguments),
    Search(search::Arguments),
    Cost(cost::Arguments),
    Solve(solve::Arguments),
    Fmt(fmt::Arguments),
    Export(export::Arguments),
    Verify(verify::Arguments),
    #[command(hide = true)]
    Store(store::Arguments),
    Completions(completions::Arguments),
    Lsp(lsp::Arguments),
}

/// How a command that could do its work ends.
#[derive(Clone, Copy)]
enum Ending {
    Accepted,
    Refused,
    /// An argument has a fault, which has been shown.
    Malformed,
}

impl Ending {
    fn of(ok: bool) -> Self {
        if ok { Self::Accepted } else { Self::Refused }
    }
}

/// Why a command could not do its work: a wrong call, or a fault in reading or writing.
struct Trouble(String);

impl From<ReadError> for Trouble {
    fn from(fault: ReadError) -> Self {
        Self(fault.to_string())
    }
}

/// The whole of the `excert` program. It is public only so that the binary can call it.
#[doc(hidden)]
pub fn command_line() -> ! {
    memory::restart_if_capped();
    let command = match CommandLine::try_parse() {
        Ok(line) => line.command,
        Err(answer) => std::process::exit(answer_for_clap(&answer).into()),
    };
    let (threads, least) = match command {
        Command::Lsp(_) => (crate::lsp::DEEP_THREADS, memory::LEAST_MIB_TO_SERVE),
        _ => (1, memory::LEAST_MIB),
    };
    if let Err(trouble) = memory::require(least) {
        exit(Err(trouble));
    }
    // Ending from within saves taking the thread and its memory apart.
    match on_deep_stack_among(threads, || -> Infallible { exit(run(command)) }) {}
}

fn run(command: Command) -> Result<Ending, Trouble> {
    match command {
        Command::Check(arguments) => arguments.run(),
        Command::Eval(arguments) => arguments.run(),
        Command::Replay(arguments) => arguments.run(),
        Command::Completions(arguments) => arguments.run(),
        Command::Search(arguments) => arguments.run(),
        Command::Trace(arguments) => arguments.run(),
        Command::Cost(arguments) => arguments.run(),
        Command::Solve(arguments) => arguments.run(),
        Command::Fmt(arguments) => arguments.run(),
        Command::Export(arguments) => arguments.run(),
        Command::Store(arguments) => arguments.run(),
        Command::Verify(arguments) => arguments.run(),
        Command::Lsp(arguments) => arguments.run(),
    }
}

fn exit(ending: Result<Ending, Trouble>) -> ! {
    std::process::exit(match ending {
        Ok(Ending::Accepted) => 0,
        Ok(Ending::Refused) => 1,
        Ok(Ending::Malformed) => 2,
        Err(Trouble(message)) => {
            output::complain(&text::complaint(Severity::Error, &message));
            2
        }
    })
}

/// Prints help, the version or a usage error.
fn answer_for_clap(answer: &clap::Error) -> u8 {
    // clap quotes a wrong argument just as it was given.
    if std::env::args_os().any(|argument| argument.to_string_lossy().contains(is_unprintable)) {
        output::complain(&printable_lines(&answer.render().to_string()));
    } else {
        let _ = answer.print();
    }
    if answer.use_stderr() { 2 } else { 0 }
}

fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn read_file(path: &Path) -> Result<Input, Trouble> {
    if is_standard_input(path) {
        Ok(Input::standard_input()?)
    } else if path.is_dir() {
        Err(Trouble(format!("cannot read `{}`: it is a folder; name one file", path.display())))
    } else {
        Ok(Input::file(path)?)
    }
}

/// Files, the certificates under folders, and standard input at its first mention.
fn read_paths(paths: &[PathBuf]) -> Result<Vec<Input>, ReadError> {
    let (mut inputs, mut standard_input_is_read) = (Vec::new(), false);
    for path in paths {
        if !is_standard_input(path) {
            inputs.extend(Input::read(path)?);
        } else if !std::mem::replace(&mut standard_input_is_read, true) {
            inputs.push(Input::standard_input()?);
        }
    }
    Ok(inputs)
}
