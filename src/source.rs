//! The text of a file, and places in it.

use std::ops::Range;
use std::sync::OnceLock;

/// The index of a source, which is also that of its module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct FileId(pub u32);

/// A range of bytes in [`Source::text`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

/// A decoded file, whose lines end in `\n`.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    /// The path as the user gave it, as reports show it.
    pub name: String,
    pub text: String,
    line_starts: Vec<u32>,
    /// How many characters come before each block. It is counted once a long line needs it.
    block_starts: OnceLock<Vec<u32>>,
}

/// The bytes of a block, and so the most that finding a column has to count.
const BLOCK: usize = 512;

fn characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

impl Source {
    pub fn new(name: String, text: String) -> Self {
        let breaks = text.match_indices('\n').map(|(at, _)| at as u32 + 1);
        let line_starts = std::iter::once(0).chain(breaks).collect();
        Self { name, line_starts, text, block_starts: OnceLock::new() }
    }

    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The line of a byte offset, counting from 1.
    pub fn line(&self, offset: u32) -> usize {
        self.line_starts.partition_point(|&start| start <= offset)
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let line = self.line(offset);
        let (start, end) = (self.line_starts[line - 1] as usize, offset as usize);
        let before = match self.text.get(start..end) {
            Some(before) if before.len() > BLOCK => {
                self.characters_before(end) - self.characters_before(start)
            }
            before => before.unwrap_or_default().chars().count(),
        };
        (line, before + 1)
    }

    fn characters_before(&self, offset: usize) -> usize {
        let bytes = self.text.as_bytes();
        let starts = self.block_starts.get_or_init(|| {
            let totals = bytes.chunks(BLOCK).scan(0, |total, block| {
                *total += characters(block) as u32;
                Some(*total)
            });
            std::iter::once(0).chain(totals).collect()
        });
        starts[offset / BLOCK] as usize + characters(&bytes[offset - offset % BLOCK..offset])
    }

    /// The bytes of the line that holds an offset, without its line break.
    pub fn line_bytes(&self, offset: u32) -> Range<usize> {
        let line = self.line(offset);
        let end = self.line_starts.get(line).map_or(self.text.len(), |&next| next as usize - 1);
        self.line_starts[line - 1] as usize..end
    }
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_on_long_lines_count_characters() {
        let text = format!("{0}\n\n{0}{0}", "aé∀𝔸 ".repeat(BLOCK));
        let (source, mut place) = (Source::new(String::new(), text.clone()), (1, 1));
        for (at, character) in text.char_indices().chain([(text.len(), ' ')]) {
            assert_eq!(source.position(at as u32), place);
            place = if character == '\n' { (place.0 + 1, 1) } else { (place.0, place.1 + 1) };
        }
    }
}
