//! `excert export`

use super::destination::Destination;
use super::options::CheckFlags;
use super::{Ending, Trouble, output, progress, read_file};
use crate::check::{Run, read_program};
use crate::explain::Plain;
use crate::report::{Severity, text};
use crate::{certify, object};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert export gauss.xcert -o gauss.xproof
  excert verify gauss.xproof --against gauss.xcert";

/// Check a file, and write a proof object that holds every inference
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file to export, or - for standard input
    file: PathBuf,
    /// Where to write the proof object
    #[arg(short, long, value_name = "PROOF")]
    output: PathBuf,
    #[command(flatten)]
    flags: CheckFlags,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let destination = Destination::new(&self.output, &self.file, "a proof object")?;
        let elaborated = read_program(vec![read_file(&self.file)?]);
        let root = elaborated.roots[0];
        let (run, development) = progress::shown(|| {
            let (run, kept) = Run::with_prover(elaborated, &self.flags.options(), |program| {
                certify::prove_and_keep(program, root, &Plain)
            });
            (run.advised(), kept)
        });
        let report = run.report();
        output::print(&text::report(&report))?;
        if !report.ok {
            return Ok(Ending::Refused);
        }
        let bytes = match development.map_err(Into::into).and_then(|kept| object::write(&kept)) {
            Ok(bytes) => bytes,
            Err(fault) => {
                output::print(&text::complaint(Severity::Error, &fault.to_string()))?;
                return Ok(Ending::Refused);
            }
        };
        destination.write(&bytes)?;
        Ok(Ending::Accepted)
    }
}
