//! The diagnostics that a page has yet to show. Each goes to the innermost part that holds it.

use super::code::inline;
use super::escape;
use crate::report::Diagnostic;
use crate::report::words::word;
use crate::syntax::{FileId, Span};
use std::collections::BTreeMap;

pub(super) struct Faults<'r> {
    /// By where they start, and then by their order in the report.
    waiting: BTreeMap<(FileId, u32, usize), &'r Diagnostic>,
}

impl<'r> Faults<'r> {
    pub fn new(diagnostics: &'r [Diagnostic]) -> Self {
        let keyed =
            |(index, one): (usize, &'r Diagnostic)| ((one.span.file, one.span.start, index), one);
        Self { waiting: diagnostics.iter().enumerate().map(keyed).collect() }
    }

    /// Those that start in `span`.
    pub fn within(&mut self, Span { file, start, end }: Span) -> String {
        let inside =
            self.waiting.extract_if((file, start, 0)..(file, end.max(start), 0), |_, _| true);
        inside.map(|(_, diagnostic)| block(diagnostic)).collect()
    }

    pub fn rest(self) -> String {
        self.waiting.into_values().map(block).collect()
    }
}

/// The source is marked and not underlined, so that its lines can wrap.
fn block(diagnostic: &Diagnostic) -> String {
    let Diagnostic { severity, code, headline, file, line, column, excerpt, notes, .. } =
        diagnostic;
    let (before, rest) = excerpt.text.split_at(excerpt.marked.start);
    let (marked, after) = rest.split_at(excerpt.marked.len());
    // An empty label continues the one before it.
    let labels = excerpt.labels.chunk_by(|_, (_, next)| next.is_empty()).map(|alike| {
        let parts =
            alike.iter().rev().map(|(part, _)| format!("`{}`", &excerpt.text[part.clone()]));
        format!("{}: {}", parts.collect::<Vec<_>>().join(", "), alike[0].1)
    });
    let notes: String = labels
        .chain(notes.iter().cloned())
        .map(|note| format!("<li>{}</li>", inline(&note)))
        .collect();
    format!(
        "<div class=\"fault {0}\"><p><b>{0}[{1}]:</b> {2} <small>{3}:{line}:{column}</small></p>\n\
         <pre>{4}<mark>{5}</mark>{6}</pre><ul>{notes}</ul></div>\n",
        word(severity),
        word(code),
        inline(headline),
        escape(file),
        escape(before),
        escape(marked),
        escape(after),
    )
}
