//! Any bytes, as a proof object.
#![no_main]

/// The first line of an object. Its length and its checksum follow.
const FIRST_LINE: &[u8] = b"excert proof 1\n";

/// The object with a true length and checksum, or hardly a change would get past them.
fn repaired(bytes: &[u8]) -> Option<Vec<u8>> {
    let entries = bytes.strip_prefix(FIRST_LINE)?.get(size_of::<u64>() + size_of::<u32>()..)?;
    let (length, checksum) = (entries.len() as u64, crc32fast::hash(entries));
    Some([FIRST_LINE, &length.to_le_bytes(), &checksum.to_le_bytes(), entries].concat())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    excert::fuzzing::proof(repaired(bytes).as_deref().unwrap_or(bytes));
});
