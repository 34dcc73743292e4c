//! `excert solve`

use super::{Ending, Trouble, output, progress, read_file};
use crate::report::words::printable;
use crate::report::{Severity, text};
use crate::solve::{Failure, solve};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert solve hanoi.xcert moves
  excert solve hanoi.xcert moves >> hanoi.xcert";

/// Find the closed form of a recurrence, and print its certificate
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file that has the definition, or - for standard input
    file: PathBuf,
    /// A definition that takes one Nat and gives a number
    name: String,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let input = read_file(&self.file)?;
        match progress::shown(|| solve(input, &self.name)) {
            Ok(certificate) => output::print(&certificate).map(|()| Ending::Accepted),
            Err(Failure { diagnostics, message, notes }) => {
                let mut said = text::diagnostics(&diagnostics);
                said += &text::complaint(Severity::Error, &message);
                said.extend(notes.iter().map(|note| format!("  = {}\n", printable(note))));
                output::complain(&said);
                Ok(Ending::Refused)
            }
        }
    }
}
