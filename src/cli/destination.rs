//! The file after `-o`.

use super::{Trouble, output};
use crate::report::words::{counted, printable};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

pub(super) struct Destination {
    /// As the user gave it.
    place: String,
    target: PathBuf,
}

impl Destination {
    /// Refuses a path that names `input` or any other certificate. `what` is to be written there.
    pub fn new(path: &Path, input: &Path, what: &str) -> Result<Self, Trouble> {
        let place = path.display().to_string();
        // A link stays a link, and its target is replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let is_source = target.extension().is_some_and(|end| end == "xcert")
            || fs::canonicalize(input).is_ok_and(|file| file == target);
        if is_source {
            return Err(Trouble(format!("`{place}` names a certificate, not {what}")));
        }
        if target.exists() && !target.is_file() {
            return Err(Trouble(format!("cannot write `{place}`: it is not an ordinary file")));
        }
        Ok(Self { place, target })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Trouble> {
        write_atomically(&self.target, bytes)
            .map_err(|cause| Trouble(format!("cannot write `{}`: {cause}", self.place)))?;
        let size = counted(bytes.len(), "byte");
        output::print(&format!("wrote {} ({size})\n", printable(&self.place)))
    }
}

/// The path holds the old bytes or the new ones, whenever the program stops.
fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Opened by hand to get the permissions of an ordinary new file.
    let mut file = tempfile::Builder::new()
        .make_in(folder.unwrap_or(Path::new(".")), |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path).map(drop).map_err(|failure| failure.error)
}
