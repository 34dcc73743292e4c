//! A document as the editor has it and as the stages see it, and places in both.

use super::protocol::{Change, Encoding, Position, Range};
use super::surrogates;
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
        let plain =
            if plain.is_ascii() { plain } else { plain.chars().map(surrogates::seen).collect() };
        let breaks = plain.match_indices('\n').map(|(at, _)| at + 1);
        Self {
            line_starts: std::iter::once(0).chain(breaks).collect(),
            plain,
            has_mark: unmarked.is_some(),
            line_ending: ["\r\n", "\n", "\r"]
                .into_iter()
                .find(|&it| raw.contains(it))
                .unwrap_or("\n"),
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
        start + bytes_along(&self.plain[start..], units, self.encoding).0
    }

    pub fn extent(&self, range: Range) -> Extent {
        let (start, end) = (self.offset(range.start), self.offset(range.end));
        Extent { start: start.min(end), end: start.max(end) }
    }

    /// Counts on from an earlier place, if that is on the same line.
    fn position(&self, offset: usize, earlier: Option<(usize, Position)>) -> Position {
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        let (start, passed) = match earlier {
            Some((at, it)) if it.line == line as u64 && at <= offset => (at, it.character),
            _ => (self.line_starts[line], self.margin(line)),
        };
        let between = self.slice(Extent { start, end: offset });
        let units: u64 = between.chars().map(|character| self.encoding.width(character)).sum();
        Position { line: line as u64, character: passed + units }
    }

    pub fn range(&self, extent: Extent) -> Range {
        self.ranges()(extent)
    }

    /// As [`Self::range`], but for extents in rising order it reads a long line only once.
    pub fn ranges(&self) -> impl FnMut(Extent) -> Range {
        let mut last = None;
        move |extent| {
            let [start, end] = [extent.start, extent.end].map(|offset| {
                let position = self.position(offset, last);
                last = Some((offset, position));
                position
            });
            Range { start, end }
        }
    }
}

/// The bytes in the first `units` of a line, and the character in which the units end, if any. It
/// stops at the line's end.
fn bytes_along(line: &str, mut units: u64, encoding: Encoding) -> (usize, Option<char>) {
    for (at, character) in line.char_indices() {
        if units == 0 || matches!(character, '\r' | '\n') {
            return (at, None);
        }
        match units.checked_sub(encoding.width(surrogates::seen(character))) {
            Some(rest) => units = rest,
            None => return (at, Some(character)),
        }
    }
    (line.len(), None)
}

/// Makes one of the editor's changes to the text as the editor has it.
pub(super) fn apply(raw: &mut String, change: &Change, encoding: Encoding) {
    let Some(Range { start, end }) = change.range else { return raw.clone_from(&change.text) };
    let place = |raw: &str, position: Position| {
        let ends = raw.match_indices(['\r', '\n']).map(|(at, _)| at);
        let starts = ends.filter(|&at| !raw[at..].starts_with("\r\n")).map(|at| at + 1);
        let line = usize::try_from(position.line).unwrap_or(usize::MAX);
        let start = std::iter::once(0).chain(starts).nth(line).unwrap_or(raw.len());
        let (bytes, cut) = bytes_along(&raw[start..], position.character, encoding);
        (start + bytes, cut)
    };
    let has_pairs = matches!(encoding, Encoding::Utf16);
    for position in [start, end] {
        if has_pairs && let (at, Some(pair)) = place(raw, position) {
            raw.replace_range(at..at + pair.len_utf8(), &surrogates::split(pair));
        }
    }
    let (start, end) = (place(raw, start).0, place(raw, end).0);
    raw.replace_range(start.min(end)..start.max(end), &change.text);
    if has_pairs {
        surrogates::join(raw);
    }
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
    fn changes_that_cut_and_join_pairs_leave_the_text_that_the_editor_has() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut units, mut raw) = (Vec::<u16>::new(), String::new());
        for _ in 0..2000 {
            let start = random.usize(..=units.len());
            let end = random.usize(start..=units.len().min(start + 3));
            let choices = [0x5C, 0x75, 0xE9, 0xD835, 0xD83D, 0xDD3C, 0xDE00];
            let new: Vec<_> = (0..random.usize(..4)).map(|_| choices[random.usize(..7)]).collect();
            let escaped: String = new.iter().map(|unit| format!("\\u{unit:04x}")).collect();
            let json = surrogates::readable(format!("\"{escaped}\"").as_bytes());
            let [from, to] = [start, end].map(|at| Position { line: 0, character: at as u64 });
            let range = Some(Range { start: from, end: to });
            apply(
                &mut raw,
                &Change { range, text: serde_json::from_str(&json).unwrap() },
                Encoding::Utf16,
            );
            units.splice(start..end, new);
            assert_eq!(Text::new(&raw, Encoding::Utf16).plain, String::from_utf16_lossy(&units));
        }
        let read = surrogates::readable(b"\\\\ud800 \xED\xA0\xB5 \xED\xA0\xB5\xED\xB4\xBC");
        assert_eq!(Text::new(&read, Encoding::Utf8).plain, "\\\\ud800 \u{FFFD} 𝔼");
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
