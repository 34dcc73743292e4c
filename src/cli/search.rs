//! `excert search`

use super::{Ending, Trouble, output, read_file};
use crate::lookup::{Listing, search};
use crate::report::words::{counted, printable};
use crate::report::{Severity, text};
use annotate_snippets::renderer::Style;
use std::path::PathBuf;

const EXAMPLES: &str = "\
Examples:
  excert search harmonic log
  excert search 'finSum(_, _, _ => _ + _)'
  excert search 'log2(x) + log2(y)'
  excert search 'finSum(1, _, _)' --in gauss.xcert";

/// List the theorems that match some words, or a term with _ holes
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// Words that must all match, or a term. Put -- before one that starts with a minus
    #[arg(value_name = "PATTERN", required = true, value_hint = clap::ValueHint::Other)]
    pattern: Vec<String>,
    /// Search this file and its imports, in place of all shipped files; - is standard input
    #[arg(long = "in", value_name = "FILE")]
    scope: Option<PathBuf>,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let pattern = self.pattern.join(" ");
        let answer = match search(&pattern, self.scope.as_deref().map(read_file).transpose()?) {
            Ok(answer) => answer,
            Err(faults) => {
                output::complain(&(text::diagnostics(&faults).trim_end().to_owned() + "\n"));
                return Ok(Ending::Malformed);
            }
        };
        for warning in &answer.warnings {
            output::complain(&text::complaint(Severity::Warning, warning));
        }
        output::complain(&text::diagnostics(&answer.misuses));
        let mut printed: String = answer.hits.iter().map(listing).collect();
        printed += &match answer.hits.len() {
            0 => format!("no theorem matches `{}`\n", printable(&pattern)),
            count => format!("{} found\n", counted(count, "theorem")),
        };
        printed.extend(answer.advice.iter().map(|line| format!("  = {}\n", printable(line))));
        output::print(&printed)?;
        Ok(Ending::of(!answer.hits.is_empty()))
    }
}

fn listing(Listing { name, origin, comment, statement }: &Listing) -> String {
    let bold = Style::new().bold();
    let heading = format!("{bold}{}{bold:#} ({})\n", printable(name), printable(origin));
    let comment = comment.lines().map(|line| format!("-- {line}"));
    let lines = comment.chain(statement.lines().map(str::to_owned));
    lines.fold(heading, |text, line| text + "  " + printable(&line).trim_end() + "\n") + "\n"
}
