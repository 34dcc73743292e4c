//! The file after `-o`.

use super::{Trouble, is_standard_input, output};
use crate::atomic;
use crate::report::words::{counted, printable};
use std::fs;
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
        if is_standard_input(path) {
            return Err(Trouble(format!("`-o` takes the name of a file for {what}, not `-`")));
        }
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
        atomic::write(&self.target, bytes)
            .map_err(|cause| Trouble(format!("cannot write `{}`: {cause}", self.place)))?;
        let size = counted(bytes.len(), "byte");
        output::print(&format!("wrote {} ({size})\n", printable(&self.place)))
    }
}
