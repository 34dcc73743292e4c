//! `excert solve`

use super::answer::answer;
use super::{Ending, Trouble};
use crate::infer::solve;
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
        answer(&self.file, |input| solve(input, &self.name))
    }
}
