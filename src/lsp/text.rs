//! A document as the editor has it and as the stages see it, and places in both.

use super::protocol::{Change, Encoding, Position, Range};
use crate::syntax::Span;

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// A range of bytes in [`Text::plain`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Extent {
    pub start: usize,
    pub end: usize,
}

impl From<Span> for Extent {
    fn from(span: Span) -> Self {
        Self { start: span.start as usize, end: span.end as usize }
    }
}

impl Extent {
    /// A cursor at either end counts.
    pub fn touches(self, offset: usize) -> bool {
        (self.start..=self.end).contains(&offset)
    }

    pub fn meets(self, other: Self) -> bool {
        self.start <= other.end && other.start <= self.end
    }
}

pub(super) struct Text {
    /// What `syntax::decode` yields: no byte order mark, and `\n` for every line ending.
    pub plain: String,
    line_starts: Vec<usize>,
    has_mark: bool,
    line_ending: &'static str,
    encoding: Encoding,
}

impl Text {
    pub fn new(raw: &str, encoding: Encoding) -> Self {
        let unmarked = raw.strip_prefix(BYTE_ORDER_MARK);
        let plain = unmarked.unwrap_or(raw).replace("\r\n", "\n").replace('\r', "\n");
        let breaks = plain.match_indices('\n').map(|(at, _)| at + 1);
        Self {
            line_starts: std::iter::once(0).chain(breaks).collect(),
            plain,
            has_mark: unmarked.is_some(),
            line_ending: if raw.contains("\r\n") { "\r\n" } else { "\n" },
            encoding,
        }
    }

    /// With a byte order mark, so that decoding never guesses at another encoding.
    pub fn bytes(&self) -> Vec<u8> {
        format!("{BYTE_ORDER_MARK}{}", self.plain).into_bytes()
    }

    pub fn slice(&self, extent: Extent) -> &str {
        self.plain.get(extent.start..extent.end).unwrap_or_default()
    }

    /// New text for this document, with the line endings that it has.
    pub fn spelt(&self, plain: &str) -> String {
        plain.replace('\n', self.line_ending)
    }

    fn margin(&self, line: usize) -> u64 {
        if line == 0 && self.has_mark { self.encoding.width(BYTE_ORDER_MARK) } else { 0 }
    }

    pub fn offset(&self, position: Position) -> usize {
        let line = usize::try_from(position.line).unwrap_or(usize::MAX);
        let Some(&start) = self.line_starts.get(line) else { return self.plain.len() };
        let units = position.character.saturating_sub(self.margin(line));
        start + bytes_along(&self.plain[start..], units, self.encoding)
    }

    pub fn extent(&self, range: Range) -> Extent {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Extent { start: start.min(end), end: start.max(end) }
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let before = self.slice(Extent { start: self.line_starts[line], end: offset });
        let units: u64 = before.chars().map(|character| self.encoding.width(character)).sum();
        Position { line: line as u64, character: self.margin(line) + units }
    }

    pub fn range(&self, extent: Extent) -> Range {
        Range { start: self.position(extent.start), end: self.position(extent.end) }
    }
}

/// The bytes in the first `units` of a line. It stops at the line's end, and splits no character.
fn bytes_along(line: &str, units: u64, encoding: Encoding) -> usize {
    let mut passed = 0;
    let is_past = |character| {
        passed += encoding.width(character);
        passed > units || matches!(character, '\r' | '\n')
    };
    line.find(is_past).unwrap_or(line.len())
}

/// Makes one of the editor's changes to the text as the editor has it.
pub(super) fn apply(raw: &mut String, change: &Change, encoding: Encoding) {
    let offset = |position: Position| {
        let ends = raw.match_indices(['\r', '\n']).map(|(at, _)| at);
        let starts = ends.filter(|&at| !raw[at..].starts_with("\r\n")).map(|at| at + 1);
        let line = usize::try_from(position.line).unwrap_or(usize::MAX);
        let start = std::iter::once(0).chain(starts).nth(line).unwrap_or(raw.len());
        start + bytes_along(&raw[start..], position.character, encoding)
    };
    let (start, end) =
        change.range.map_or((0, raw.len()), |range| (offset(range.start), offset(range.end)));
    raw.replace_range(start.min(end)..start.max(end), &change.text);
}

/// The one stretch outside which two texts are the same.
pub(super) struct Difference {
    pub old: Extent,
    pub new: Extent,
}

impl Difference {
    pub fn between(old: &str, new: &str) -> Self {
        let same_bytes = |(a, b): (char, char)| (a == b).then(|| a.len_utf8());
        let start: usize = old.chars().zip(new.chars()).map_while(same_bytes).sum();
        let backward = old[start..].chars().rev().zip(new[start..].chars().rev());
        let tail: usize = backward.map_while(same_bytes).sum();
        Self {
            old: Extent { start, end: old.len() - tail },
            new: Extent { start, end: new.len() - tail },
        }
    }

    /// Where a piece of the old text is now, if the change left it whole.
    pub fn kept(&self, extent: Extent) -> Option<Extent> {
        if extent.end <= self.old.start {
            return Some(extent);
        }
        let moved = |offset: usize| offset - self.old.end + self.new.end;
        (extent.start >= self.old.end)
            .then(|| Extent { start: moved(extent.start), end: moved(extent.end) })
    }

    /// Where a region of the old text is now. It takes in a change that touches it.
    pub fn stretched(&self, extent: Extent) -> Extent {
        let moved = |offset: usize| offset.max(self.old.end) - self.old.end + self.new.end;
        let is_after = extent.start > self.old.end;
        Extent {
            start: if is_after { moved(extent.start) } else { extent.start.min(self.old.start) },
            end: if extent.end < self.old.start { extent.end } else { moved(extent.end) },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::{FileId, decode};

    const ENCODINGS: [Encoding; 3] = [Encoding::Utf8, Encoding::Utf16, Encoding::Utf32];

    fn random_text(random: &mut fastrand::Rng) -> String {
        let pieces = ["a", "é", "≤", "𝔼", "\n", "\r\n", "\r", "\u{FEFF}", "\0"];
        (0..random.usize(0..12)).map(|_| pieces[random.usize(0..pieces.len())]).collect()
    }

    #[test]
    fn a_place_is_the_same_in_the_editors_text_and_in_the_decoded_one() {
        let mut random = fastrand::Rng::with_seed(1);
        for encoding in ENCODINGS.into_iter().cycle().take(900) {
            let raw = random_text(&mut random);
            let text = Text::new(&raw, encoding);
            assert_eq!(decode(FileId(0), &text.bytes()).unwrap(), text.plain);
            for offset in (0..=text.plain.len()).filter(|&at| text.plain.is_char_boundary(at)) {
                let range = text.range(Extent { start: offset, end: offset });
                assert_eq!(text.offset(range.start), offset);
                let mut marked = raw.clone();
                apply(&mut marked, &Change { range: Some(range), text: "|".into() }, encoding);
                assert_eq!(Text::new(&marked, encoding).plain.find('|'), Some(offset), "{raw:?}");
            }
        }
    }

    #[test]
    fn a_difference_turns_one_text_into_the_other_and_keeps_the_rest() {
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..2000 {
            let (old, new) = (random_text(&mut random), random_text(&mut random));
            let change = Difference::between(&old, &new);
            let middle = &new[change.new.start..change.new.end];
            assert_eq!([&old[..change.old.start], middle, &old[change.old.end..]].concat(), new);
            for (start, character) in old.char_indices() {
                let end = start + character.len_utf8();
                if let Some(kept) = change.kept(Extent { start, end }) {
                    assert_eq!(new[kept.start..kept.end], old[start..end]);
                }
            }
        }
    }
}
