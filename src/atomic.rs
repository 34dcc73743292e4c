//! The one way in which files are written.
//!
//! A new file takes the place of the old one, so the path holds the old bytes or the new ones
//! whenever the program stops. Where that would lose the file's owner, its group or its other names,
//! it is overwritten, and a copy of the old bytes is kept until the new ones are on disk.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::{Builder, NamedTempFile};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Where the links at `path` lead, whether or not a file is there.
pub(crate) fn target(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(link.parent()?.join(fs::read_link(link).ok()?));
    let chain = std::iter::successors(Some(path.to_owned()), follow);
    chain.take(MOST_LINKS + 1).last().unwrap_or_default()
}

/// A link stays a link, and a file keeps its permissions, owner, group and hard links.
pub(crate) fn write(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let target = target(path);
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let old = match fs::metadata(path) {
        Err(fault) if fault.kind() == ErrorKind::NotFound => {
            // Opened by hand to get the permissions of an ordinary new file.
            let new = Builder::new().make_in(folder, |path| File::create_new(path))?;
            return replace(new, &target, bytes);
        }
        old => old?,
    };
    if !old.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    if old.permissions().readonly() {
        return Err(io::Error::other("it is read-only"));
    }
    // A rename asks only for the right to write the folder.
    File::options().write(true).open(path)?;
    match successor(&old, folder) {
        Some(new) => replace(new, &target, bytes),
        None => overwrite(&target, folder, bytes),
    }
}

/// An empty file that can stand for `old` in all but its bytes, if one can be made.
fn successor(old: &Metadata, folder: &Path) -> Option<NamedTempFile> {
    let new = NamedTempFile::new_in(folder).ok()?;
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let made = new.as_file().metadata().ok()?;
        if old.nlink() > 1 {
            return None;
        }
        if (made.uid(), made.gid()) != (old.uid(), old.gid()) {
            fchown(new.as_file(), Some(old.uid()), Some(old.gid())).ok()?;
        }
    }
    new.as_file().set_permissions(old.permissions()).ok()?;
    Some(new)
}

fn replace(mut new: NamedTempFile, target: &Path, bytes: &[u8]) -> io::Result<()> {
    fill(new.as_file_mut(), bytes)?;
    new.persist(target).map(drop).map_err(|failure| failure.error)
}

fn overwrite(target: &Path, folder: &Path, bytes: &[u8]) -> io::Result<()> {
    let (old, mut file) = (fs::read(target)?, File::options().write(true).open(target)?);
    let mut named = Builder::new();
    named.prefix("excert-").suffix(".old");
    let mut copy = named.tempfile_in(folder).or_else(|_| named.tempfile())?;
    fill(copy.as_file_mut(), &old)?;
    let Err(fault) = fill(&mut file, bytes) else { return Ok(()) };
    if fill(&mut file, &old).is_ok() {
        return Err(fault);
    }
    copy.disable_cleanup(true);
    Err(io::Error::other(format!("{fault}; what it held is in `{}`", copy.path().display())))
}

/// It cuts the file last, so that a full disk still has room for the old bytes.
fn fill(file: &mut File, bytes: &[u8]) -> io::Result<()> {
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)?;
    file.sync_all()
}
