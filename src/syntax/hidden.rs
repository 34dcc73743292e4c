//! Characters that could make a file look like something other than what it says.

use super::Span;
use super::lexer::Lexed;
use crate::diagnostic::{Code, Fix, Problem};

/// A file that is not text at all would otherwise get an error for most of its bytes.
const MOST_REPORTED: usize = 10;

pub(super) fn find(lexed: &Lexed) -> Vec<Problem> {
    if lexed.text.bytes().fold(true, |plain, byte| plain & matches!(byte, b' '..=b'~' | b'\n')) {
        return Vec::new();
    }
    let in_comment = |at: u32| {
        let next = lexed.comments.partition_point(|comment| comment.end <= at);
        lexed.comments.get(next).is_some_and(|comment| comment.start <= at)
    };
    let refusal = |(at, c): (usize, char)| {
        let name = name(c)?;
        let span = Span { file: lexed.file, start: at as u32, end: (at + c.len_utf8()) as u32 };
        let harmless = if in_comment(span.start) { belongs_in_prose(c) } else { c == '\u{C}' };
        (!harmless).then(|| {
            let message = format!("the character U+{:04X} ({name}) is not allowed", u32::from(c));
            let note = match c {
                '\u{FFFD}' => "it stands for bytes that are not valid in the file's encoding",
                _ => "it is invisible or moves the text round it, so it could disguise a statement",
            };
            let fix = Some(Fix { span, replacement: String::new() });
            Problem { fix, ..Problem::new(Code::Syntax, span, message).note(note) }
        })
    };
    lexed.text.char_indices().filter_map(refusal).take(MOST_REPORTED).collect()
}

/// Some scripts and emoji need these, and in a comment they can hide nothing.
fn belongs_in_prose(c: char) -> bool {
    matches!(c, '\u{AD}' | '\u{200C}' | '\u{200D}' | '\u{FE00}'..='\u{FE0F}' | '\u{FFFD}')
}

pub(super) fn name(c: char) -> Option<&'static str> {
    Some(match c {
        ' '..='~' | '\n' | '\t' => return None,
        '\0' => "null",
        '\u{8}' => "backspace",
        '\u{B}' => "vertical tab",
        '\u{C}' => "form feed",
        '\u{1B}' => "escape",
        '\u{85}' => "next line",
        '\u{AD}' => "soft hyphen",
        '\u{34F}' => "combining grapheme joiner",
        '\u{61C}' => "Arabic letter mark",
        '\u{115F}' | '\u{1160}' | '\u{3164}' | '\u{FFA0}' => "Hangul filler",
        '\u{17B4}' | '\u{17B5}' => "Khmer inherent vowel",
        '\u{180E}' => "Mongolian vowel separator",
        '\u{200B}' => "zero width space",
        '\u{200C}' => "zero width non-joiner",
        '\u{200D}' => "zero width joiner",
        '\u{200E}' => "left-to-right mark",
        '\u{200F}' => "right-to-left mark",
        '\u{2028}' => "line separator",
        '\u{2029}' => "paragraph separator",
        '\u{202A}' => "left-to-right embedding",
        '\u{202B}' => "right-to-left embedding",
        '\u{202C}' => "pop directional formatting",
        '\u{202D}' => "left-to-right override",
        '\u{202E}' => "right-to-left override",
        '\u{2060}' => "word joiner",
        '\u{2061}'..='\u{2064}' => "invisible operator",
        '\u{2066}' => "left-to-right isolate",
        '\u{2067}' => "right-to-left isolate",
        '\u{2068}' => "first strong isolate",
        '\u{2069}' => "pop directional isolate",
        '\u{2800}' => "blank Braille pattern",
        '\u{FEFF}' => "zero width no-break space",
        '\u{FFFD}' => "replacement character",
        '\u{180B}'..='\u{180F}' | '\u{FE00}'..='\u{FE0F}' | '\u{E0100}'..='\u{E01EF}' => {
            "variation selector"
        }
        '\u{E0000}'..='\u{E007F}' => "tag",
        '\u{206A}'..='\u{206F}'
        | '\u{FFF9}'..='\u{FFFB}'
        | '\u{1BCA0}'..='\u{1BCA3}'
        | '\u{1D173}'..='\u{1D17A}' => "format control",
        _ if c.is_control() => "control character",
        _ => return None,
    })
}
