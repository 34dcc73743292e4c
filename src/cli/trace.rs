//! `excert trace`

use super::replay::chosen;
use super::{Ending, Trouble, output, progress, read_file};
use crate::certify::{self, Detail};
use crate::check::{Options, Run, read_program};
use crate::report::{text, trace};
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert trace gauss.xcert gauss
  excert trace --counters gauss.xcert";

/// Show the moves of each search, and the steps, splits and instances that they took
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file to prove, or - for standard input
    file: PathBuf,
    /// Show only this theorem or definition, of the file or of its imports
    theorem: Option<String>,
    /// Leave the moves out, and show only the counters
    #[arg(long)]
    counters: bool,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let mut elaborated = read_program(vec![read_file(&self.file)?]);
        let chosen = chosen(&mut elaborated, self.theorem.as_deref())?;
        let trace = Some(if self.counters { Detail::Counters } else { Detail::Moves });
        let options = Options { samples: 0, ..Options::default() };
        let proving = certify::Options { trace, ..certify::Options::default() };
        let run = progress::shown(|| Run::new(elaborated, &options, proving));
        let names: Vec<_> = chosen.iter().map(|one| one.header(&run.program).name_span).collect();
        let mut searches: Vec<_> = run.outcome.searches.iter().collect();
        searches.retain(|search| names.contains(&search.declaration));
        let report = run.report();
        output::print(&(trace::render(&run.program, &searches) + "\n" + &text::report(&report)))?;
        Ok(Ending::of(report.ok))
    }
}
