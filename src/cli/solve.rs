//! `excert solve`

use super::answer::answer;
use super::{Ending, Trouble};
use crate::infer::{bounds, solve};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert solve hanoi.xcert moves
  excert solve hanoi.xcert moves >> hanoi.xcert
  excert solve --bounds karatsuba.xcert work";

/// Find the closed form of a recurrence, and print its certificate
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file that has the definition, or - for standard input
    file: PathBuf,
    /// A definition that takes a Nat, and perhaps further numbers, and gives a number
    name: String,
    /// Find a lower and an upper bound of one order, for divide and conquer
    #[arg(long)]
    bounds: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let find = if self.bounds { bounds } else { solve };
        answer(&self.file, |input| find(input, &self.name))
    }
}
