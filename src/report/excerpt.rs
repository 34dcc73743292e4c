//! The source line that a diagnostic shows.

use super::words::printable;
use crate::syntax::{Source, Span};
use std::ops::Range;

/// A longer line is cut down to the surroundings of the mark.
const MOST_CHARACTERS: usize = 140;
/// How much of such a line stays before the mark.
const LEAD_CHARACTERS: usize = 50;
const CUT: &str = "...";

/// The line where a span starts, safe to print and of bounded length.
#[derive(Clone, Debug)]
pub(super) struct Excerpt {
    pub line: String,
    /// The bytes of `line` that the span covers.
    pub marked: Range<usize>,
}

impl Excerpt {
    pub fn new(source: &Source, span: Span) -> Self {
        let text = source.text.as_str();
        let (before, rest) = text.split_at(text.floor_char_boundary(span.start as usize));
        let mut before = before.rsplit('\n').next().unwrap_or_default();
        let rest = rest.split('\n').next().unwrap_or_default();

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
        Self { line, marked }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::FileId;

    fn excerpt(text: &str, mark: &str) -> (String, String) {
        let start = text.find(mark).unwrap() as u32;
        let span = Span { file: FileId(0), start, end: start + mark.len() as u32 };
        let Excerpt { line, marked } = Excerpt::new(&Source::new("a".into(), text.into()), span);
        (line[marked].to_owned(), line)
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
