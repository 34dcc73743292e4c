//! A report, as it bears on one document.

use super::files::Snapshot;
use super::text::{Extent, Text};
use crate::check::Run;
use crate::diagnostic::Code;
use crate::report::words::{counted, printable_lines};
use crate::report::{Diagnostic, Severity};
use crate::syntax::{FileId, Span};
use serde_json::{Value, json};
use std::path::Path;

/// Links from an import to the errors behind it.
const MOST_LINKS: usize = 20;

pub(super) struct Finding {
    pub extent: Extent,
    /// As the protocol has it.
    pub diagnostic: Value,
    /// What mends it, if all are made together.
    pub edits: Vec<(Extent, String)>,
    /// For a `todo`, the goal and what is known.
    pub goal: Option<String>,
}

impl Finding {
    fn new(text: &Text, extent: Extent, code: Code, message: &str) -> Self {
        let diagnostic = json!({
            "range": text.range(extent),
            "severity": if code.is_warning() { 2 } else { 1 },
            "code": code,
            "source": "excert",
            "message": printable_lines(message),
        });
        Self { extent, diagnostic, edits: Vec::new(), goal: None }
    }

    pub fn is_fault_of_text(&self) -> bool {
        [Code::Syntax, Code::Name, Code::Type]
            .iter()
            .any(|code| self.diagnostic["code"] == json!(code))
    }

    /// Stands in for the findings of a check that panicked, so the file does not look certified.
    pub fn of_crash(text: &Text) -> Self {
        let message = "checking stopped at a bug in excert; please report it with this file";
        Self::new(text, Extent { start: 0, end: 0 }, Code::Limit, message)
    }
}

pub(super) fn of_run(snapshot: &Snapshot, run: &Run, diagnostics: &[Diagnostic]) -> Vec<Finding> {
    let root = snapshot.root(&run.program, &run.roots);

    // Every file starts out empty, and its author can see that.
    let shown = diagnostics.iter().filter(|diagnostic| diagnostic.code != Code::Empty);
    let (own, foreign): (Vec<_>, Vec<_>) =
        shown.partition(|diagnostic| diagnostic.span.file == root);
    let imports = run.program.module_at(root).written_imports.iter();
    let mut findings: Vec<_> =
        imports.filter_map(|&import| behind_import(snapshot, run, import, &foreign)).collect();
    findings.extend(own.into_iter().map(|found| Finding {
        edits: found.edits.iter().map(|fix| (fix.span.into(), fix.replacement.clone())).collect(),
        goal: (found.code == Code::Open).then(|| found.notes.join("\n")),
        ..Finding::new(&snapshot.own.text, found.span.into(), found.code, &found.message)
    }));
    findings
}

/// One finding for all the errors of the files that an import brings in.
fn behind_import(
    snapshot: &Snapshot,
    run: &Run,
    (import, place): (FileId, Span),
    foreign: &[&Diagnostic],
) -> Option<Finding> {
    let mut errors = foreign.to_vec();
    errors.retain(|it| it.severity == Severity::Error && run.program.sees(import, it.span.file));
    let first = errors.first()?;
    let message = format!(
        "this import brings {}\n{}:{}: {}",
        counted(errors.len(), "error"),
        Path::new(&first.file).file_name().unwrap_or_default().display(),
        first.line,
        first.message,
    );
    let link = |error: &&Diagnostic| {
        let file = snapshot.file(&run.program, place.file, error.span.file);
        let location = file.location(error.span.into()).ok()?;
        Some(json!({"location": location, "message": printable_lines(&error.message)}))
    };
    let mut finding = Finding::new(&snapshot.own.text, place.into(), first.code, &message);
    if snapshot.wants_links {
        finding.diagnostic["relatedInformation"] =
            errors.iter().take(MOST_LINKS).filter_map(link).collect();
    }
    Some(finding)
}
