//! `excert check`

use super::options::CheckFlags;
use super::{Ending, Trouble, output, progress, read_paths, watch};
use crate::certify;
use crate::check::{Run, read_program};
use crate::report::{json, text};

use std::mem::ManuallyDrop;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert check gauss.xcert
  excert check --samples 1000 --seed 7 proofs/
  excert check --watch gauss.xcert
  excert check --json - < gauss.xcert";

/// Prove every theorem through the kernel, and test it on samples
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Files, folders to search for .xcert files, or - for standard input
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    /// Print the report as one JSON object
    #[arg(long)]
    json: bool,
    /// Check again whenever a file or one of its imports changes
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    flags: CheckFlags,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        if self.watch {
            return watch::watch(&self.paths, &self.flags.options(), self.json);
        }
        let inputs = read_paths(&self.paths)?;
        let (options, proving) = (self.flags.options(), certify::Options::LAST_RUN);
        let run = progress::shown(|| Run::new(read_program(inputs), &options, proving));
        let report = ManuallyDrop::new(run).report();
        output::print(&if self.json { json(&report) } else { text::report(&report) })?;
        Ok(Ending::of(report.ok))
    }
}
