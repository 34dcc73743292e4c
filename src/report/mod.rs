//! Results as data, and their rendering as text and JSON.

pub(crate) mod distribution;
mod excerpt;
pub(crate) mod html;
pub(crate) mod replay;
pub(crate) mod text;
pub(crate) mod trace;
pub(crate) mod words;

use crate::diagnostic::{Code, Fix, Problem};
use crate::elaborate::tree::Program;
use crate::syntax::{Source, Span};
use crate::translate::Status;
use excerpt::Excerpt;
use serde::{Serialize, Serializer};
use std::fmt;

/// What [`check`](crate::check) found. It serialises to the object that `excert check --json`
/// prints, and displays as the text that `excert check` prints, without colour.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Whether there is no error, and so every theorem is certified, or assumed if that is allowed.
    pub ok: bool,
    /// The theorems and lemmas of the inputs, in the order of the text.
    pub theorems: Vec<Theorem>,
    /// Errors and warnings, sorted by file and place. Those of imported files are included.
    pub diagnostics: Vec<Diagnostic>,
    #[serde(skip)]
    pub(crate) files: usize,
    #[serde(skip)]
    pub(crate) sampled: bool,
}

/// The verdict on one theorem or lemma.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Theorem {
    /// Its name, unqualified.
    pub name: String,
    /// The file that declares it.
    pub file: String,
    /// The line of its keyword, from 1.
    pub line: usize,
    /// How far it is proved.
    pub status: Status,
    /// The names of the axioms that it rests on.
    pub axioms: Vec<String>,
    /// The names of the open or failed declarations that it uses.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub waits_on: Vec<String>,
    /// How many instances met its `requires` and were evaluated.
    pub samples: usize,
    /// How many more were too dear to evaluate, or could not be decided.
    pub skipped: usize,
    /// If it is false, the name and value of each parameter in the smallest refutation found.
    #[serde(serialize_with = "as_object")]
    pub counterexample: Option<Vec<(String, String)>>,
}

fn as_object<S: Serializer>(
    pairs: &Option<Vec<(String, String)>>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match pairs {
        Some(pairs) => serializer.collect_map(pairs.iter().map(|(name, value)| (name, value))),
        None => serializer.serialize_none(),
    }
}

/// Whether a diagnostic makes the run fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// An error or a warning. Lines and columns count from 1, and a column is one character wide.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it makes the run fail.
    pub severity: Severity,
    /// Its kind.
    pub code: Code,
    /// All that there is to say: a headline, and then each note on a line of its own.
    pub message: String,
    /// The file that it is about.
    pub file: String,
    /// The line where it starts.
    pub line: usize,
    /// The column where it starts.
    pub column: usize,
    /// The line where it ends.
    pub end_line: usize,
    /// The column just past its end.
    pub end_column: usize,
    /// The parts of the message that follow the headline.
    pub notes: Vec<String>,
    #[serde(skip)]
    headline: String,
    #[serde(skip)]
    excerpt: Excerpt,
    #[serde(skip)]
    pub(crate) span: Span,
    /// What would mend it, if all are made together.
    #[serde(skip)]
    pub(crate) edits: Vec<Fix>,
}

impl Diagnostic {
    pub(crate) fn new(program: &Program, problem: &Problem) -> Self {
        Self::in_source(program.source(problem.span.file), problem)
    }

    pub(crate) fn in_source(source: &Source, problem: &Problem) -> Self {
        let (line, column) = source.position(problem.span.start);
        let (end_line, end_column) = source.position(problem.span.end);
        let mut notes = [&problem.notes[..], &problem.guidance.help].concat();
        if let Some(fix) = problem.fix.as_ref().filter(|_| problem.guidance.help.is_empty()) {
            let (old, new) = (source.slice(fix.span), &fix.replacement);
            if !notes.iter().chain([&problem.message]).any(|line| line.contains(new.trim())) {
                notes.push(match old {
                    "" => format!("try adding `{}`", new.trim()),
                    _ => format!("try `{new}` in place of `{old}`"),
                });
            }
        }
        Self {
            severity: if problem.code.is_warning() { Severity::Warning } else { Severity::Error },
            code: problem.code,
            message: notes.iter().fold(problem.message.clone(), |all, note| all + "\n" + note),
            file: source.name.clone(),
            line,
            column,
            end_line,
            end_column,
            notes,
            headline: problem.message.clone(),
            excerpt: Excerpt::new(source, problem.span, &problem.guidance.labels),
            span: problem.span,
            edits: problem.guidance.further_fix.iter().chain(&problem.fix).cloned().collect(),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", anstream::adapter::strip_str(&text::report(self)))
    }
}

/// Indented, and safe to show on a terminal.
pub(crate) fn json(report: &impl Serialize) -> String {
    let json = serde_json::to_string_pretty(report).expect("every key of a report is a string");
    let mut safe = String::with_capacity(json.len() + 1);
    for character in json.chars().chain(['\n']) {
        if character != '\n' && words::is_unprintable(character) {
            // Only a string can hold one, and all of them lie in the basic plane.
            safe += &format!("\\u{:04x}", u32::from(character));
        } else {
            safe.push(character);
        }
    }
    safe
}
