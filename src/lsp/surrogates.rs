//! Halves of UTF-16 pairs, which an editor's text may hold and a `String` may not.
//!
//! Each lone half is kept as a stand-in from an unassigned plane. So places still count as they do
//! in the editor, and two halves that an edit brings together are a character again.

const PLANE: u32 = 0xD_0000;

fn stand_in(half: u16) -> char {
    char::from_u32(PLANE + u32::from(half)).unwrap_or(char::REPLACEMENT_CHARACTER)
}

fn half_of(character: char) -> Option<u16> {
    u16::try_from(u32::from(character).checked_sub(PLANE)?).ok().filter(is_half)
}

fn is_half(unit: &u16) -> bool {
    (0xD800..=0xDFFF).contains(unit)
}

/// What the stages see of a character. It is as wide as a half in every encoding.
pub(super) fn seen(character: char) -> char {
    half_of(character).map_or(character, |_| char::REPLACEMENT_CHARACTER)
}

/// The stand-ins for the halves of a character that takes two units.
pub(super) fn split(character: char) -> String {
    character.encode_utf16(&mut [0; 2]).iter().copied().map(stand_in).collect()
}

/// Makes a character of each pair of halves.
pub(super) fn join(text: &mut String) {
    if text.is_ascii() {
        return;
    }
    let mut units = Vec::with_capacity(text.len());
    for character in text.chars() {
        match half_of(character) {
            Some(half) => units.push(half),
            None => units.extend_from_slice(character.encode_utf16(&mut [0; 2])),
        }
    }
    let decoded = char::decode_utf16(units);
    *text =
        decoded.map(|it| it.unwrap_or_else(|lone| stand_in(lone.unpaired_surrogate()))).collect();
}

/// A message as text that a JSON parser takes, whether its halves came escaped or as three bytes.
pub(super) fn readable(mut json: &[u8]) -> String {
    let escaped =
        |digits: &[u8]| u16::from_str_radix(str::from_utf8(digits.get(..4)?).ok()?, 16).ok();
    let mut bytes = Vec::with_capacity(json.len());
    while !json.is_empty() {
        let (length, half) = match json {
            [b'\\', b'\\', ..] => (2, None),
            [b'\\', b'u', digits @ ..] => {
                escaped(digits).filter(is_half).map_or((2, None), |it| (6, Some(it)))
            }
            &[0xED, high @ 0xA0..=0xBF, low @ 0x80..=0xBF, ..] => {
                (3, Some(0xD000 | u16::from(high & 0x3F) << 6 | u16::from(low & 0x3F)))
            }
            _ => (1, None),
        };
        match half {
            Some(half) => bytes.extend(stand_in(half).encode_utf8(&mut [0; 4]).bytes()),
            None => bytes.extend_from_slice(&json[..length]),
        }
        json = &json[length..];
    }
    let mut text = String::from_utf8_lossy(&bytes).into_owned();
    join(&mut text);
    text
}
