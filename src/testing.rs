//! What the seeded tests of several stages share.

use std::path::{Path, PathBuf};
use walkdir::WalkDir;

/// How many rounds a seeded test runs: `usual`, times `EXCERT_TEST_SCALE` if that is set.
pub(crate) fn rounds(usual: usize) -> usize {
    let Ok(scale) = std::env::var("EXCERT_TEST_SCALE") else { return usual };
    let scale = scale.parse().ok().filter(|scale| *scale > 0);
    usual.saturating_mul(scale.expect("EXCERT_TEST_SCALE is a whole number above 0"))
}

/// The path and the text of each certificate under some folders of the project, in a fixed order.
pub(crate) fn certificates(folders: &[&str]) -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    (folders.iter().flat_map(|folder| WalkDir::new(root.join(folder)).sort_by_file_name()))
        .map(|entry| entry.unwrap().into_path())
        .filter(|path| path.extension().is_some_and(|end| end == "xcert"))
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect()
}
