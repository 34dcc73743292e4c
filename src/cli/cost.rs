//! `excert cost`

use super::answer::answer;
use super::{Ending, Trouble};
use crate::infer::cost;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert cost walk.xcert walk
  excert cost walk.xcert walk >> walk.xcert";

/// Find a program's expected cost, or a bound on it, and print its certificate
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file that has the program, or - for standard input
    file: PathBuf,
    /// A definition that gives a distribution or a run
    name: String,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        answer(&self.file, |input| cost(input, &self.name))
    }
}
