//! `excert export`

use super::options::CheckFlags;
use super::{Ending, Trouble, output, progress, read_file};
use crate::check::{Run, read_program};
use crate::report::words::{counted, printable};
use crate::report::{Severity, text};
use crate::{proof, prove};
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  excert export gauss.xcert -o gauss.xproof
  excert verify gauss.xproof --against gauss.xcert";

/// Check a file, and write a proof object that holds every inference
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Arguments {
    /// The file to export, or - for standard input
    file: PathBuf,
    /// Where to write the proof object
    #[arg(short, long, value_name = "PROOF")]
    output: PathBuf,
    #[command(flatten)]
    flags: CheckFlags,
}

impl Arguments {
    pub fn run(self) -> Result<Ending, Trouble> {
        let place = self.output.display();
        // A link stays a link, and its target is replaced.
        let target = fs::canonicalize(&self.output).unwrap_or_else(|_| self.output.clone());
        let is_source = target.extension().is_some_and(|end| end == "xcert")
            || fs::canonicalize(&self.file).is_ok_and(|file| file == target);
        if is_source {
            return Err(Trouble(format!("`{place}` names a certificate, not a proof object")));
        }
        if target.exists() && !target.is_file() {
            return Err(Trouble(format!("cannot write `{place}`: it is not an ordinary file")));
        }

        let elaborated = read_program(vec![read_file(&self.file)?]);
        let root = elaborated.roots[0];
        let (run, development) = progress::shown(|| {
            Run::with_prover(elaborated, &self.flags.options(), |program| {
                prove::prove_and_keep(program, root)
            })
        });
        let report = run.report();
        output::print(&text::report(&report))?;
        if !report.ok {
            return Ok(Ending::Refused);
        }
        let bytes = match development.map_err(Into::into).and_then(|kept| proof::write(&kept)) {
            Ok(bytes) => bytes,
            Err(fault) => {
                output::print(&text::complaint(Severity::Error, &fault.to_string()))?;
                return Ok(Ending::Refused);
            }
        };
        write_atomically(&target, &bytes)
            .map_err(|cause| Trouble(format!("cannot write `{place}`: {cause}")))?;
        let size = counted(bytes.len(), "byte");
        output::print(&format!("wrote {} ({size})\n", printable(&place.to_string())))?;
        Ok(Ending::Accepted)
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
