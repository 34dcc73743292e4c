//! `excert store`, for those who change the shipped files. It is no part of the command line's contract.

use super::destination::Destination;
use super::{Ending, Trouble};
use crate::certify;
use crate::elaborate::elaborate;
use crate::explain::Plain;
use std::path::{Path, PathBuf};

/// Prove the files that are built in, and write the archive of their proofs
#[derive(clap::Args)]
pub(super) struct Arguments {
    archive: PathBuf,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let destination = Destination::new(&self.archive, Path::new(""), "an archive")?;
        let mut library = elaborate(Vec::new());
        library.load_library();
        if let Some(problem) = library.errors().next() {
            let file = &library.program.source(problem.span.file).name;
            return Err(Trouble(format!("{file} has a fault: {}", problem.message)));
        }
        // While the archive is current, only a named file's theorems are read with their proofs.
        library.program.modules.iter_mut().for_each(|module| module.is_named = true);
        let bytes =
            certify::store(&library.program, &Plain).map_err(|error| Trouble(error.to_string()))?;
        destination.write(&bytes).map(|()| Ending::Accepted)
    }
}
