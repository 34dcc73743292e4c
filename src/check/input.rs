//! The files of a run.

use crate::elaborate;
use crate::limits::MAX_FILE_BYTES;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::{error, fmt};
use walkdir::WalkDir;

/// One file to [`check`](crate::check).
pub struct Input(pub(crate) elaborate::Input);

impl Input {
    /// A file that is not on disk. Reports call it `name`, and its quoted imports are relative to
    /// the current folder.
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(elaborate::Input { name: name.into(), path: None, bytes: text.into().into_bytes() })
    }

    /// Reads a file, or every `.xcert` file under a folder, in sorted order. Within a folder, names
    /// that start with a dot are passed over.
    ///
    /// # Errors
    ///
    /// When something cannot be read, or the folder holds no certificate.
    pub fn read(path: impl AsRef<Path>) -> Result<Vec<Self>, ReadError> {
        let path = path.as_ref();
        if path.is_dir() {
            certificates_under(path)?.iter().map(|file| Self::file(file)).collect()
        } else {
            Ok(vec![Self::file(path)?])
        }
    }

    pub(crate) fn file(path: &Path) -> Result<Self, ReadError> {
        let bytes = File::open(path).and_then(read_all).map_err(|cause| unread(path, cause))?;
        let name = path.display().to_string();
        Ok(Self(elaborate::Input { name, path: Some(path.to_owned()), bytes }))
    }

    pub(crate) fn standard_input() -> Result<Self, ReadError> {
        let name = "<stdin>";
        let bytes = read_all(io::stdin().lock()).map_err(|cause| unread(Path::new(name), cause))?;
        Ok(Self(elaborate::Input { name: name.to_owned(), path: None, bytes }))
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("Input").field("name", &self.0.name).finish_non_exhaustive()
    }
}

/// Stops just past the limit, so that an endless stream gets the error for a file that is too long.
fn read_all(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn certificates_under(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let is_certificate = |path: &Path| path.extension().is_some_and(|end| end == "xcert");
    let is_hidden = |path: &Path| {
        path != folder && path.file_name().is_some_and(|name| name.as_encoded_bytes()[0] == b'.')
    };
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    let mut found = Vec::new();
    for entry in walk.filter_entry(|entry| !is_hidden(entry.path())) {
        match entry {
            Ok(entry) if entry.file_type().is_file() && is_certificate(entry.path()) => {
                found.push(entry.into_path());
            }
            Ok(_) => {}
            Err(fault) => {
                let path = fault.path().unwrap_or(folder).to_owned();
                // A link back to a parent, or a dead link with another name, hides no certificate.
                let matters = !is_hidden(&path) && (is_certificate(&path) || !path.is_symlink());
                if let Some(cause) = fault.into_io_error().filter(|_| matters) {
                    return Err(unread(&path, cause));
                }
            }
        }
    }
    if found.is_empty() {
        let cause = io::Error::new(io::ErrorKind::NotFound, "this folder holds no .xcert file");
        return Err(unread(folder, cause));
    }
    Ok(found)
}

fn unread(path: &Path, cause: io::Error) -> ReadError {
    ReadError { path: path.to_owned(), cause }
}

/// A path that gave no [`Input`].
#[derive(Debug)]
pub struct ReadError {
    path: PathBuf,
    cause: io::Error,
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "cannot read `{}`: {}", self.path.display(), self.cause)
    }
}

impl error::Error for ReadError {}
