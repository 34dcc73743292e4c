//! What surrounds the entries: a line with the version, their length, and their checksum.

use super::{Fault, Result, require, within};
use crate::limits::MAX_PROOF_BYTES;

const MAGIC: &str = "excert proof ";
/// Version 2 has the layout of version 1. Its inferences may use the order on every type and the
/// completeness of the reals, which a reader of version 1 would take for faults.
const VERSION: u32 = 2;
const CUT: &str = "the proof object is cut short";

pub(super) fn seal(body: &[u8]) -> Result<Vec<u8>> {
    let line = format!("{MAGIC}{VERSION}\n");
    let (length, checksum) = (body.len() as u64, crc32fast::hash(body));
    let bytes = [line.as_bytes(), &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat();
    check_size(&bytes).map(|()| bytes)
}

/// Whether the bytes start as an object of any version does.
pub(crate) fn is_object(bytes: &[u8]) -> bool {
    bytes.strip_prefix(MAGIC.as_bytes()).and_then(<[u8]>::first).is_some_and(u8::is_ascii_digit)
}

/// The entries, if they are whole and of this version or an earlier one.
pub(super) fn open(bytes: &[u8]) -> Result<&[u8]> {
    require(!MAGIC.as_bytes().starts_with(bytes), CUT)?;
    let foreign = || Fault("this is not a proof object; `excert export` writes one".into());
    let rest = bytes.strip_prefix(MAGIC.as_bytes()).ok_or_else(foreign)?;
    let (digits, rest) = rest.split_at(rest.iter().take_while(|b| b.is_ascii_digit()).count());
    let (&end, rest) = rest.split_first().ok_or(Fault(CUT.into()))?;
    match String::from_utf8_lossy(digits).parse::<u32>() {
        Ok(1..=VERSION) if end == b'\n' => {}
        Ok(version) if version > VERSION => {
            return Err(Fault(format!(
                "the proof object has format version {version}, which is newer than this excert \
                 reads ({VERSION}); verify it with a newer release"
            )));
        }
        _ => return Err(Fault("the proof object is damaged in its first line".into())),
    }
    check_size(bytes)?;
    let (length, rest) = rest.split_first_chunk().ok_or(Fault(CUT.into()))?;
    let (checksum, body) = rest.split_first_chunk().ok_or(Fault(CUT.into()))?;
    let (length, found) = (u64::from_le_bytes(*length), body.len() as u64);
    if found != length {
        let state = if found < length { "cut short or damaged" } else { "damaged" };
        return Err(Fault(format!(
            "the proof object is {state}: it announces {length} bytes of entries and has {found}"
        )));
    }
    let intact = crc32fast::hash(body) == u32::from_le_bytes(*checksum);
    require(intact, "the proof object is damaged: its checksum does not match")?;
    Ok(body)
}

fn check_size(bytes: &[u8]) -> Result<()> {
    within(bytes.len(), MAX_PROOF_BYTES, "bytes in a proof object")
}
