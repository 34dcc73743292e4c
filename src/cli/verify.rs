//! `excert verify`

use super::allowance::Allowance;
use super::{Ending, Trouble, exit, is_standard_input, output, read_file};
use crate::check::{Input, read_program};
use crate::limits::{MAX_PROOF_BYTES, MAX_VERIFY_MIB, VERIFY_SECONDS, VERIFY_SECONDS_PER_MIB};
use crate::object::{self, Development, Listing};
use crate::report::json;
use crate::report::words::{counted, printable, printable_lines};
use crate::translate;
use serde::Serialize;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  excert verify gauss.xproof
  excert verify gauss.xproof --against gauss.xcert";

/// Replay a proof object with the kernel alone, and print what it proves
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// What `excert export` wrote, or - for standard input
    proof: PathBuf,
    /// Also demand that it proves just what this file states
    #[arg(long, value_name = "FILE")]
    against: Option<PathBuf>,
    /// Accept axioms other than the three laws of log2
    #[arg(long)]
    allow_axioms: bool,
    /// Give up after so many seconds of work [default: 20, and 2 more for each MiB of the object]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    seconds: Option<u64>,
    /// Print the result as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Answer {
    ok: bool,
    #[serde(flatten)]
    listing: Listing,
    errors: Vec<String>,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        if is_standard_input(&self.proof) && self.against.as_deref().is_some_and(is_standard_input)
        {
            return Err(Trouble("only one of the two files can be standard input".into()));
        }
        let bytes = read_object(&self.proof)
            .map_err(|cause| Trouble(format!("cannot read `{}`: {cause}", self.proof.display())))?;
        let against = self.against.as_deref().map(read_file).transpose()?;
        let usual = VERIFY_SECONDS + VERIFY_SECONDS_PER_MIB * (bytes.len() as u64 >> 20);
        let allowance = Allowance { seconds: self.seconds.unwrap_or(usual), mib: MAX_VERIFY_MIB };
        let give_up = |limit| {
            let errors = vec![format!("verifying this object passes the limit of {limit}")];
            exit(self.print(&Answer { errors, ..Answer::default() }))
        };
        let answer =
            (allowance.watch(|| self.answer(&bytes, against), give_up)).map_err(|cause| {
                Trouble(format!("cannot start the thread that limits the work: {cause}"))
            })?;
        self.print(&answer)
    }

    fn answer(&self, bytes: &[u8], against: Option<Input>) -> Answer {
        let mut answer = Answer::default();
        match object::verify(bytes) {
            Err(fault) => answer.errors.push(fault.to_string()),
            Ok((object, listing)) => {
                let refused = listing.assumed.iter().filter(|_| !self.allow_axioms);
                answer.errors.extend(refused.map(|name| {
                    format!("`{name}` is assumed, not proved; `--allow-axioms` accepts it")
                }));
                answer.errors.extend(against.into_iter().flat_map(|file| compare(&object, file)));
                answer.listing = listing;
            }
        }
        answer.ok = answer.errors.is_empty();
        answer
    }

    fn print(&self, answer: &Answer) -> Result<Ending, Trouble> {
        output::print(&if self.json { json(answer) } else { self.text(answer) })?;
        Ok(Ending::of(answer.ok))
    }

    fn text(&self, Answer { ok, listing, errors }: &Answer) -> String {
        let errors = errors.iter().map(|error| format!("error: {}\n\n", printable_lines(error)));
        let shown = |path: &Path| printable(&path.display().to_string());
        let summary = if *ok {
            let theorems = counted(listing.theorems.len(), "theorem");
            let against = self.against.as_ref().map(|file| format!(" against {}", shown(file)));
            let assuming = (!listing.assumed.is_empty())
                .then(|| format!(", assuming {}", listing.assumed.join(", ")));
            let (against, assuming) = (against.unwrap_or_default(), assuming.unwrap_or_default());
            format!("ok: {theorems} verified{against}{assuming}\n")
        } else {
            format!("not ok: {} is not verified\n", shown(&self.proof))
        };
        [listing.text(), errors.collect(), summary].concat()
    }
}

/// Stops just past the limit, so that an endless stream gets the error for an object too long.
fn read_object(path: &Path) -> io::Result<Vec<u8>> {
    let source: Box<dyn Read> =
        if is_standard_input(path) { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    source.take(MAX_PROOF_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Why the object is not known to state just what the file does.
fn compare(object: &Development, file: Input) -> Vec<String> {
    let elaborated = read_program(vec![file]);
    let faults: Vec<_> = (elaborated.errors())
        .map(|problem| {
            let source = elaborated.program.source(problem.span.file);
            let (line, column) = source.position(problem.span.start);
            format!("{}:{line}:{column}: {}", source.name, problem.message)
        })
        .collect();
    if !faults.is_empty() {
        return faults;
    }
    let stated = translate::state(&elaborated.program, elaborated.roots[0]).map_err(Into::into);
    let differences = stated.and_then(|stated| object::differences(object, &stated));
    differences.unwrap_or_else(|fault| vec![format!("the file cannot be compared: {fault}")])
}
