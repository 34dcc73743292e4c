//! Where a quoted import leads, and when two paths to one file make one module.
//!
//! An import is looked for beside the path by which its file was reached, and then beside the file
//! itself if that path is a link. So a file can have different imports by different paths. It is
//! then read once for each, and no path changes what another means.

use rustc_hash::{FxHashMap, FxHashSet};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use unicode_normalization::UnicodeNormalization;

pub(super) fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// A path with every link followed but one at its end.
pub(super) fn location(path: &Path) -> PathBuf {
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    canonical(folder).join(path.file_name().unwrap_or_default())
}

pub(super) fn beside(file: &Path, relative: &str) -> PathBuf {
    let joined = file.parent().unwrap_or(Path::new("")).join(relative);
    joined.components().filter(|part| *part != Component::CurDir).collect()
}

/// The places to look for an import, in order. There is at least one.
pub(super) fn places(importer: &Path, target: &str) -> Vec<PathBuf> {
    // A file system may keep accents composed or not, whatever the editor did.
    let spellings = [target.to_owned(), target.nfc().collect(), target.nfd().collect()];
    let real = importer.is_symlink().then(|| canonical(importer));
    let importers = [importer].into_iter().chain(real.as_deref());
    importers.flat_map(|file| spellings.iter().map(|spelling| beside(file, spelling))).collect()
}

pub(super) fn first_found(places: &[PathBuf]) -> &Path {
    places.iter().find(|path| path.exists()).unwrap_or(&places[0])
}

/// The quoted imports of each file that has been read, by its canonical path.
pub(super) type Targets = FxHashMap<PathBuf, Vec<Arc<str>>>;

/// Whether two paths lead to one file, and so do all the imports that are followed from them.
pub(super) fn read_alike(one: &Path, other: &Path, targets: &Targets) -> bool {
    let (mut pending, mut seen) = (vec![[one, other].map(location)], FxHashSet::default());
    while let Some(pair @ [one, other]) = &pending.pop() {
        if one == other || !seen.insert(pair.clone()) {
            continue;
        }
        let file = canonical(one);
        if file != canonical(other) {
            return false;
        }
        for target in targets.get(&file).into_iter().flatten() {
            pending.push([one, other].map(|path| location(first_found(&places(path, target)))));
        }
    }
    true
}
