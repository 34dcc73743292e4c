//! `excert eval`

use super::{Ending, Trouble, output, read_file};
use crate::check::{read_program, value_of};
use crate::evaluate::{Evaluated, Request};
use crate::limits::MAX_DIGITS;
use crate::report::words::{printable, unshown_errors};
use crate::report::{Severity, distribution, text};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert eval sort.xcert 'expectCost(sort([3, 1, 2]))'
  excert eval sort.xcert 'sort([3, 1, 2])'
  excert eval --digits 6 sort.xcert 'expectCost(sort([3, 1, 2]))'
  echo 'import sums' | excert eval - 'harmonic(10)'";

/// Print the exact value of an expression; a distribution as a table and a histogram
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file whose names the expression may use, or - for standard input
    file: PathBuf,
    /// The expression
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The most steps that the evaluation may take
    #[arg(long, value_name = "N", default_value_t = Request::default().steps)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    steps: u64,
    /// Print a number as a decimal, cut off N digits after the point
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=MAX_DIGITS as i64))]
    digits: Option<u32>,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let mut elaborated = read_program(vec![read_file(&self.file)?]);
        let request = Request { steps: self.steps, digits: self.digits };
        let evaluated = value_of(&mut elaborated, &self.expression, request);
        let is_exact = !matches!(&evaluated, Ok(Evaluated::Run(run)) if !run.is_exact);
        let printed = match evaluated {
            Ok(Evaluated::Value(value)) => printable(&value) + "\n",
            Ok(Evaluated::Distribution(rows)) => distribution::render(&rows),
            Ok(Evaluated::Run(run)) => distribution::render_run(&run),
            Err(faults) => {
                output::complain(&faults);
                return Ok(Ending::Refused);
            }
        };
        if let Some(warning) = unshown_errors(&elaborated) {
            output::complain(&text::complaint(Severity::Warning, &warning));
        }
        output::print(&printed)?;
        if !is_exact {
            output::complain(&text::complaint(Severity::Error, distribution::CUT_OFF));
            return Ok(Ending::Refused);
        }
        Ok(Ending::Accepted)
    }
}
