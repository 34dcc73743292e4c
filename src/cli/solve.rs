//! `excert solve`

use super::{Ending, Trouble, output, progress, read_file};
use crate::infer::{Failure, solve};
use crate::report::words::printable;
use crate::report::{Severity, text};
use crate::syntax::encode_like;
use same_file::Handle;
use std::path::{Path, PathBuf};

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
        let host =
            input.0.path.as_deref().is_some_and(is_standard_output).then(|| input.0.bytes.clone());
        match progress::shown(|| solve(input, &self.name)) {
            Ok(certificate) => {
                let appendix = host.and_then(|host| appendix(&host, &certificate));
                output::print_bytes(&appendix.unwrap_or(certificate.into_bytes()))?;
                Ok(Ending::Accepted)
            }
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

/// Whether output goes to this file, as after `>> FILE`.
fn is_standard_output(path: &Path) -> bool {
    // Opening a pipe again could wait for ever.
    path.is_file()
        && matches!((Handle::from_path(path), Handle::stdout()), (Ok(file), Ok(out)) if file == out)
}

/// A text in the encoding and with the line endings of the file that it will join.
fn appendix(host: &[u8], text: &str) -> Option<Vec<u8>> {
    let mark = encode_like(host, "")?.len();
    Some(encode_like(host, text)?.split_off(mark))
}
