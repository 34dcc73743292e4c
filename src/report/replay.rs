//! Proofs as the prover carried them out, step by step.

use super::words::{at_sample, counted, printable_lines, word};
use crate::certify::StepRecord;
use crate::elaborate::tree::{Def, Header, Program};
use crate::evaluate::{Tested, TheoremTest};
use crate::syntax::Span;
use crate::translate::Status;
use std::fmt::Write;

/// A step with more instances than this only lists them.
pub(super) const MOST_SPELT_OUT: usize = 24;

/// One declaration of a replay.
pub(crate) struct Entry<'r> {
    pub header: &'r Header,
    /// From the keyword up to the proof or the body.
    pub statement: &'r str,
    pub steps: &'r [StepRecord],
    /// `None` for a definition or an axiom.
    pub status: Option<Status>,
    pub axioms: Vec<String>,
    pub test: Option<&'r TheoremTest>,
}

/// The text of a definition without its body.
pub(crate) fn def_statement<'p>(program: &'p Program, def: &Def) -> &'p str {
    let head = program.text(Span { end: def.body.span.start, ..def.header.keyword });
    head.rsplit_once(":=").map_or(head, |(statement, _)| statement).trim_end()
}

/// Each entry is followed by an empty line.
pub(crate) fn render(program: &Program, entries: &[Entry]) -> String {
    let mut text = String::new();
    for entry in entries {
        for line in entry.header.doc.lines() {
            let _ = writeln!(text, "{}", format!("-- {}", line.trim()).trim_end());
        }
        let _ = writeln!(text, "{}", entry.statement);
        for step in entry.steps {
            let tested = entry.test.and_then(|test| test.steps.get(&step.place));
            write_step(&mut text, program, step, tested);
        }
        if let Some(status) = entry.status {
            write_verdict(&mut text, entry, status);
        }
        text.push('\n');
    }
    printable_lines(&text)
}

fn write_step(text: &mut String, program: &Program, step: &StepRecord, tested: Option<&Tested>) {
    let line = program.source(step.place.file).line(step.place.start);
    let _ = writeln!(text, "\n  line {line}: {}", step.goal);
    let mut detail = |label: &str, detail: &str| {
        let _ = writeln!(text, "{}", format!("    {label:<7}{detail}").trim_end());
    };
    if !step.proved {
        detail("NOT PROVED", "");
    } else if step.instances.is_empty() {
        detail("by", "algebra");
    }
    for (lemma, metric) in &step.lemmas {
        detail("found", lemma);
        if let Some(metric) = metric {
            detail("", &format!("  by induction on {metric}"));
        }
    }
    if let Some(metric) = &step.metric {
        detail("by", &format!("induction on {metric}"));
    }
    for case in &step.cases {
        detail("case", case);
    }
    for instance in &step.instances {
        detail("by", &instance.citation);
        if step.instances.len() > MOST_SPELT_OUT {
            continue;
        }
        detail("", &format!("  gives {}", instance.statement));
        for condition in &instance.side_conditions {
            detail("", &format!("  since {condition}"));
        }
    }
    if let Some(sample) = tested.and_then(sample) {
        detail("sample", &sample);
    }
}

fn write_verdict(text: &mut String, entry: &Entry, status: Status) {
    let _ = write!(text, "\n  {}", word(status));
    if !entry.axioms.is_empty() {
        let _ = write!(text, ", from the axioms {}", entry.axioms.join(", "));
    }
    if let Some(tested) = entry.test.map(|test| &test.statement) {
        let _ = write!(text, "; tested on {}", counted(tested.samples, "sample"));
        if let Some(sample) = sample(tested) {
            let _ = write!(text, "\n    sample {sample}");
        }
    }
    text.push('\n');
}

/// `holds at n = 2, where the sides are 3 and 4`
fn sample(tested: &Tested) -> Option<String> {
    let refuted = tested.counterexample.as_ref().map(|witness| ("FALSE", witness));
    let (verdict, witness) =
        refuted.or(tested.example.as_ref().map(|witness| ("holds", witness)))?;
    let sides = match &witness.sides {
        Some((left, right)) if left == right => format!(", where both sides are {left}"),
        Some((left, right)) => format!(", where the sides are {left} and {right}"),
        None => String::new(),
    };
    Some(format!("{verdict}{}{sides}", at_sample(witness)))
}
