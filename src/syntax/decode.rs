//! Bytes to text, whichever way an editor saved them.

use super::{FileId, Span};
use crate::diagnostic::{Code, Problem};
use crate::limits::MAX_FILE_BYTES;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file, with `\n` for every line ending. Bytes that their encoding does not allow
/// become U+FFFD, which the parser refuses.
pub(crate) fn decode(file: FileId, bytes: &[u8]) -> Result<String, Problem> {
    let refuse = |code, message| Err(Problem::new(code, Span { file, start: 0, end: 0 }, message));
    if crate::object::is_object(bytes) {
        let message = "this is a proof object, not a certificate; `excert verify` checks it";
        return refuse(Code::Syntax, message.to_owned());
    }
    if bytes.len() > MAX_FILE_BYTES {
        let limit = MAX_FILE_BYTES >> 20;
        return refuse(Code::Limit, format!("the file is larger than the limit of {limit} MiB"));
    }
    if bytes.starts_with(&[0xFF, 0xFE, 0, 0]) || bytes.starts_with(&[0, 0, 0xFE, 0xFF]) {
        return refuse(Code::Syntax, "the file is in UTF-32; save it as UTF-8".to_owned());
    }
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let (mut text, _) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if encoding == WINDOWS_1252 {
        // It has no character for five bytes, which a comment in another code page may hold.
        text = text.replace(|c| matches!(c, '\u{80}'..='\u{9F}'), "\u{FFFD}").into();
    }
    Ok(if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    })
}

/// A text saved as `original` was: in its encoding, with its byte-order mark and its first line's
/// ending. There is none if `original` has bytes that were not understood.
pub(crate) fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let (encoding, mark) = Encoding::for_bom(original).unwrap_or_else(|| (guess(original), 0));
    let (old, is_damaged) = encoding.decode_without_bom_handling(&original[mark..]);
    let is_crlf = old.split_once('\n').is_some_and(|(line, _)| line.ends_with('\r'));
    let saved = text.replace('\n', if is_crlf { "\r\n" } else { "\n" });
    let mut bytes = original[..mark].to_vec();
    if encoding == UTF_16LE {
        bytes.extend(saved.encode_utf16().flat_map(u16::to_le_bytes));
    } else if encoding == UTF_16BE {
        bytes.extend(saved.encode_utf16().flat_map(u16::to_be_bytes));
    } else {
        bytes.extend_from_slice(&encoding.encode(&saved).0);
    }
    let reads_back = decode(FileId(0), &bytes).ok().is_none_or(|again| again == text);
    (reads_back && !is_damaged).then_some(bytes)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    if bytes.is_ascii() && !bytes.contains(&0) {
        return UTF_8;
    }
    // Keywords and spaces are ASCII, so in UTF-16 one half of many pairs is zero.
    let zeros = |first| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if even.max(odd) > bytes.len() / 16 && even.max(odd) > 1 {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// One stray byte must not change every other accent of a file.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let stray = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let valid = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars());
    stray == 0 || valid.filter(|c| !c.is_ascii()).count() > stray
}
