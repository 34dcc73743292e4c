//! `excert fmt`

use super::{Ending, Trouble, output, read_paths};
use crate::atomic;
use crate::check::Input;
use crate::diagnostic::{Code, Problem};
use crate::limits::{MAX_FAULTS_PER_FILE, MAX_FILE_BYTES};
use crate::report::words::printable;
use crate::report::{Diagnostic, text};
use crate::syntax::{FileId, Source, Span, decode, encode_like, format};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert fmt gauss.xcert
  excert fmt --check proofs/
  excert fmt - < gauss.xcert";

/// Lay files out in place, 100 columns wide
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Files, folders to search for .xcert files, or - from standard input to standard output
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Write nothing, name the files that would change, and exit with 1 if there are any
    #[arg(long)]
    check: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        // All is read first, so that a wrong path changes no file.
        let inputs = read_paths(&self.paths)?;
        let mut ok = true;
        for Input(input) in inputs {
            match (lay_out(&input.name, &input.bytes), &input.path) {
                (Err(diagnostics), _) => {
                    output::complain(&text::diagnostics(&diagnostics));
                    ok = false;
                }
                (Ok(bytes), _) if self.check => {
                    if bytes != input.bytes {
                        output::print(&format!("would change {}\n", printable(&input.name)))?;
                        ok = false;
                    }
                }
                (Ok(bytes), None) => output::print_bytes(&bytes)?,
                (Ok(bytes), Some(_)) if bytes == input.bytes => {}
                (Ok(bytes), Some(path)) => atomic::write(path, &bytes)
                    .map_err(|cause| Trouble(format!("cannot write `{}`: {cause}", input.name)))?,
            }
        }
        Ok(Ending::of(ok))
    }
}

/// The file laid out, in the encoding and with the line endings that it has.
fn lay_out(name: &str, bytes: &[u8]) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let file = FileId(0);
    let explain = |text: &str, problems: Vec<Problem>| -> Vec<_> {
        let source = Source::new(name.to_owned(), text.to_owned());
        problems
            .iter()
            .take(MAX_FAULTS_PER_FILE)
            .map(|p| Diagnostic::in_source(&source, p))
            .collect()
    };
    let text = decode(file, bytes).map_err(|problem| explain("", vec![problem]))?;
    let laid_out = format(&text).map_err(|problems| explain(&text, problems))?;
    if laid_out == text {
        return Ok(bytes.to_vec());
    }
    let refuse = |code, at: usize, message: &str| {
        let span = Span { file, start: at as u32, end: at as u32 };
        Err(explain(&text, vec![Problem::new(code, span, message)]))
    };
    match encode_like(bytes, &laid_out) {
        Some(bytes) if bytes.len() <= MAX_FILE_BYTES => Ok(bytes),
        Some(_) => refuse(Code::Limit, 0, "laid out, the file would pass the limit on its size"),
        None => refuse(
            Code::Syntax,
            text.find('\u{FFFD}').unwrap_or(0),
            "the file's encoding is unclear, so writing it could lose characters; save it as UTF-8",
        ),
    }
}
