//! Wording that the reports share.

use crate::elaborate::Elaborated;
use crate::evaluate::Witness;
use serde::Serialize;

/// `1 sample`, `2 samples`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// ` at n = 1, l = [2]`, or nothing for a claim without parameters.
pub(crate) fn at_sample(witness: &Witness) -> String {
    let values = witness.values.iter().map(|(name, value)| format!("{name} = {value}"));
    match values.collect::<Vec<_>>().join(", ") {
        values if values.is_empty() => values,
        values => format!(" at {values}"),
    }
}

/// The warning of a command that reads a file, and does its work in spite of the file's errors.
pub(crate) fn unshown_errors(elaborated: &Elaborated) -> Option<String> {
    let (file, count) =
        (elaborated.program.source(elaborated.roots[0]), elaborated.errors().count());
    let errors = counted(count, "error");
    (count > 0).then(|| format!("`{}` has {errors}, which `excert check` shows", file.name))
}

/// The word that stands for a code or a status in JSON, so that text uses the same one.
pub(crate) fn word(variant: impl Serialize) -> String {
    let json = serde_json::to_value(variant).unwrap_or_default();
    json.as_str().unwrap_or_default().to_owned()
}

/// Whether a character could command a terminal, or reorder or break the text around it.
pub(crate) fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        )
}

/// One line of users' text, with a visible stand-in for each unprintable character but the tab.
pub(crate) fn printable(line: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let stand_in = |character| match character {
        '\t' => character,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + u32::from(character)).unwrap_or(' '),
        _ if is_unprintable(character) => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    line.chars().map(stand_in).collect()
}

/// As [`printable`], but keeps line breaks.
pub(crate) fn printable_lines(text: &str) -> String {
    text.split('\n').map(printable).collect::<Vec<_>>().join("\n")
}
