//! The file after `-o`.

use super::{Trouble, is_standard_input, output};
use crate::atomic;
use crate::report::words::{counted, printable};
use same_file::is_same_file;
use std::path::{Path, PathBuf};

pub(super) struct Destination {
    /// As the user gave it.
    place: String,
    path: PathBuf,
}

impl Destination {
    /// Refuses a path that names `input` or any other certificate. `what` is to be written there.
    pub fn new(path: &Path, input: &Path, what: &str) -> Result<Self, Trouble> {
        let place = path.display().to_string();
        if is_standard_input(path) {
            return Err(Trouble(format!("`-o` takes the name of a file for {what}, not `-`")));
        }
        let target = atomic::target(path);
        // The comparison opens both, and would wait on a pipe.
        let is_source = target.extension().is_some_and(|end| end == "xcert")
            || input.is_file() && path.is_file() && is_same_file(input, path).unwrap_or(false);
        if is_source {
            return Err(Trouble(format!("`{place}` names a certificate, not {what}")));
        }
        if path.exists() && !path.is_file() {
            return Err(Trouble(format!("cannot write `{place}`: it is not an ordinary file")));
        }
        Ok(Self { place, path: path.to_owned() })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Trouble> {
        atomic::write(&self.path, bytes)
            .map_err(|cause| Trouble(format!("cannot write `{}`: {cause}", self.place)))?;
        let size = counted(bytes.len(), "byte");
        output::print(&format!("wrote {} ({size})\n", printable(&self.place)))
    }
}
