//! The source lines that a diagnostic shows.

use super::words::printable;
use crate::syntax::{Source, Span};
use std::ops::Range;

/// A longer line is cut down to the surroundings of the mark.
const MOST_CHARACTERS: usize = 140;
/// How much of such a line stays before the mark.
const LEAD_CHARACTERS: usize = 50;
const CUT: &str = "...";

/// Labels are shown only if they lie within this many lines.
const MOST_LINES: usize = 200;

/// The lines where a span and its labels start, safe to print and of bounded length.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    pub text: String,
    pub first_line: usize,
    /// The bytes of `text` that the span covers.
    pub marked: Range<usize>,
    pub labels: Vec<(Range<usize>, &'static str)>,
}

impl Excerpt {
    pub fn new(source: &Source, span: Span, labels: &[(Span, &'static str)]) -> Self {
        Self::labelled(source, span, labels).unwrap_or_else(|| Self::one_line(source, span))
    }

    /// Whole lines, unless they are too many or too long, or cannot be printed as they are.
    fn labelled(source: &Source, span: Span, labels: &[(Span, &'static str)]) -> Option<Self> {
        let starts = || labels.iter().map(|label| label.0.start).chain([span.start]);
        let (first, last) = (starts().min()?, starts().max()?);
        let start = source.line_bytes(first).start;
        let text = &source.text[start..source.line_bytes(last).end];
        let is_plain =
            |line: &str| line.chars().nth(MOST_CHARACTERS).is_none() && printable(line) == line;
        // The length comes first, so that no long line is read for each of its faults.
        let fits = || {
            text.len() <= MOST_LINES * (MOST_CHARACTERS + 1) * size_of::<char>()
                && text.lines().nth(MOST_LINES).is_none()
                && text.lines().all(is_plain)
        };
        if labels.is_empty() || !fits() || labels.iter().any(|label| label.0.file != span.file) {
            return None;
        }
        let within = |span: Span| {
            let end = source.line_bytes(span.start).end.min(span.end as usize);
            span.start as usize - start..end - start
        };
        Some(Self {
            text: text.to_owned(),
            first_line: source.line(first),
            marked: within(span),
            labels: labels.iter().map(|&(span, label)| (within(span), label)).collect(),
        })
    }

    fn one_line(source: &Source, span: Span) -> Self {
        let bytes = source.line_bytes(span.start);
        let text = &source.text[bytes.clone()];
        let (mut before, rest) =
            text.split_at(text.floor_char_boundary(span.start as usize - bytes.start));

        let mut line = String::new();
        if before.chars().chain(rest.chars()).nth(MOST_CHARACTERS).is_some()
            && let Some((cut, last)) = before.char_indices().nth_back(LEAD_CHARACTERS)
        {
            before = &before[cut + last.len_utf8()..];
            line.push_str(CUT);
        }
        let room = MOST_CHARACTERS.saturating_sub(before.chars().count());
        let kept = rest.char_indices().nth(room).map_or(rest, |(end, _)| &rest[..end]);
        let length = span.end.saturating_sub(span.start) as usize;
        let (marked, after) = kept.split_at(kept.floor_char_boundary(length));

        line += &printable(before);
        let start = line.len();
        line += &printable(marked);
        let marked = start..line.len();
        line += &printable(after);
        if kept.len() < rest.len() {
            line.push_str(CUT);
        }
        Self { text: line, first_line: source.line(span.start), marked, labels: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::FileId;

    fn excerpt(text: &str, mark: &str) -> (String, String) {
        let start = text.find(mark).unwrap() as u32;
        let span = Span { file: FileId(0), start, end: start + mark.len() as u32 };
        let source = Source::new("a".into(), text.into());
        let Excerpt { text, marked, .. } = Excerpt::new(&source, span, &[]);
        (text[marked].to_owned(), text)
    }

    #[test]
    fn shows_the_first_line_of_the_span() {
        assert_eq!(excerpt("one\nα two\nthree\n", "two\nthr"), ("two".into(), "α two".into()));
    }

    #[test]
    fn cuts_a_long_line_on_both_sides() {
        let (marked, line) = excerpt(&format!("{0}here{0}", "é".repeat(5000)), "here");
        assert_eq!(marked, "here");
        assert_eq!(line, format!("...{}here{}...", "é".repeat(50), "é".repeat(86)));
    }

    #[test]
    fn replaces_control_characters() {
        assert_eq!(excerpt("\x1b[2J\u{9b}x\u{202e}", "x"), ("x".into(), "␛[2J�x�".into()));
    }
}
