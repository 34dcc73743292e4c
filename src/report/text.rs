//! Reports for a terminal. The text carries colour codes, which the stream strips where it must.

use super::words::{counted, printable, printable_lines, word};
use super::{Diagnostic, Report, Severity};
use crate::translate::Status;
use annotate_snippets::renderer::AnsiColor;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use std::fmt::Write;

/// Wider than any excerpt, which is already cut to length.
const RENDERER: Renderer = Renderer::styled().term_width(1000);
/// Past this, a line of a message loses its middle. The JSON report keeps all of it.
const MOST_MESSAGE_CHARACTERS: usize = 1000;

/// The diagnostics, the theorems that are not certified, and a summary.
pub(crate) fn report(report: &Report) -> String {
    let mut text = diagnostics(&report.diagnostics);
    for theorem in report.theorems.iter().filter(|theorem| theorem.status != Status::Certified) {
        let (status, name) = (word(theorem.status), printable(&theorem.name));
        let _ = write!(text, "{status:<7} {name} ({}:{})", printable(&theorem.file), theorem.line);
        if !theorem.waits_on.is_empty() {
            let _ = write!(text, ", waiting on `{}`", printable(&theorem.waits_on.join("`, `")));
        }
        text.push('\n');
    }
    text + &summary(report)
}

/// Each is followed by an empty line.
pub(crate) fn diagnostics(diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| render(diagnostic) + "\n\n").collect()
}

/// A fault that has no place in a file.
pub(crate) fn complaint(severity: Severity, message: &str) -> String {
    RENDERER.render(&[Group::with_title(level(severity).primary_title(shown(message)))]) + "\n"
}

fn level(severity: Severity) -> Level<'static> {
    match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
    }
}

fn render(diagnostic: &Diagnostic) -> String {
    let Diagnostic { severity, code, headline, file, line, column, excerpt, notes, .. } =
        diagnostic;
    let file = printable(file);
    let mark = AnnotationKind::Primary.span(excerpt.marked.clone());
    let labels = excerpt.labels.iter().map(|(bytes, label)| {
        AnnotationKind::Context.span(bytes.clone()).label(Some(*label).filter(|l| !l.is_empty()))
    });
    let snippet = Snippet::source(&excerpt.text).path(&file).line_start(excerpt.first_line);
    let group = level(*severity)
        .primary_title(shown(headline))
        .id(word(code))
        .element(snippet.annotation(mark).annotations(labels))
        .elements(notes.iter().map(|note| Level::NOTE.no_name().message(shown(note))));
    // The renderer counts columns in the excerpt, which may have lost the start of its line.
    let before = excerpt.text[..excerpt.marked.start].chars().rev();
    let counted_column = before.take_while(|&character| character != '\n').count() + 1;
    let place = |column: usize| format!("{file}:{line}:{column}");
    RENDERER.render(&[group]).replacen(&place(counted_column), &place(*column), 1)
}

fn shown(message: &str) -> String {
    let shortened = |line: &str| {
        let half = MOST_MESSAGE_CHARACTERS / 2;
        match (line.char_indices().nth(half), line.char_indices().nth_back(half)) {
            (Some((head, _)), Some((tail, _))) if head < tail => {
                format!("{} ... {}", &line[..head], &line[tail..])
            }
            _ => line.to_owned(),
        }
    };
    printable_lines(&message.split('\n').map(shortened).collect::<Vec<_>>().join("\n"))
}

/// `ok: 3 of 3 theorems certified in 1 file; 300 samples`
pub(crate) fn summary(report: &Report) -> String {
    let with = |status| report.theorems.iter().filter(|theorem| theorem.status == status).count();
    let (verdict, colour) =
        if report.ok { ("ok", AnsiColor::Green) } else { ("not ok", AnsiColor::Red) };
    let style = colour.on_default().bold();
    let mut line = format!(
        "{style}{verdict}{style:#}: {} of {} certified in {}",
        with(Status::Certified),
        counted(report.theorems.len(), "theorem"),
        counted(report.files, "file"),
    );
    for status in [Status::Assumed, Status::Open, Status::Failed] {
        if with(status) > 0 {
            let _ = write!(line, ", {} {}", with(status), word(status));
        }
    }
    for severity in [Severity::Error, Severity::Warning] {
        let count = report.diagnostics.iter().filter(|found| found.severity == severity).count();
        if count > 0 {
            let _ = write!(line, "; {}", counted(count, &word(severity)));
        }
    }
    let samples = report.theorems.iter().map(|theorem| theorem.samples).sum();
    let skipped: usize = report.theorems.iter().map(|theorem| theorem.skipped).sum();
    let _ = match (report.sampled, skipped) {
        (false, _) => writeln!(line, "; not sampled"),
        (true, 0) => writeln!(line, "; {}", counted(samples, "sample")),
        (true, _) => writeln!(line, "; {}, {skipped} more skipped", counted(samples, "sample")),
    };
    line
}
