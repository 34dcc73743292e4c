//! `excert check --watch`. It polls, and knows files only by their paths, so it makes no difference
//! how an editor saves them, or whether they exist yet.

use super::{Ending, Trouble, is_standard_input, output, progress};

use crate::check::{Input, Memory, Options, certificates_under, read_program};
use crate::diagnostic::{Code, Problem};
use crate::elaborate::Elaborated;
use crate::report::{self, Report, text};
use crate::syntax::Span;
use crate::threads::on_deep_stack;
use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::path::{Path, PathBuf};
use std::thread::sleep;
use std::time::{Duration, SystemTime};

const BETWEEN_LOOKS: Duration = Duration::from_millis(150);
/// A save may take several writes, or a rename and a write.
const SETTLING: Duration = Duration::from_millis(50);
/// Files that never settle are checked all the same.
const MOST_SETTLINGS: usize = 20;
const CLEAR_SCREEN: &str = "\x1b[2J\x1b[H";

/// Ends only when nobody reads the reports any more.
pub(super) fn watch(paths: &[PathBuf], options: &Options, json: bool) -> Result<Ending, Trouble> {
    paths.iter().try_for_each(|path| watchable(path))?;
    let mut watched = Watched { paths, imports: BTreeSet::new(), memory: Memory::default() };
    loop {
        if !json && output::takes_commands(&io::stdout()) {
            output::command(io::stdout(), CLEAR_SCREEN);
        }
        let (seen, report) = progress::shown(|| on_deep_stack(|| watched.check(options)));
        let printed = if json { one_line(&report) } else { text::report(&report) };
        if !output::print_if_read(&printed)? {
            return Ok(Ending::of(report.ok));
        }
        if !json && output::takes_commands(&io::stderr()) {
            output::complain("watching for changes; Ctrl-C stops\n");
        }
        watched.wait_for_change(&seen);
    }
}

/// A path that is missing from the start is more likely a slip than a file to come.
fn watchable(path: &Path) -> Result<(), Trouble> {
    let name = path.display();
    Err(Trouble(match path.metadata() {
        _ if is_standard_input(path) => "`--watch` cannot watch standard input; name a file".into(),
        Ok(kind) if kind.is_file() || kind.is_dir() => return Ok(()),
        Ok(_) => format!("cannot watch `{name}`: it is not an ordinary file or a folder"),
        Err(cause) => format!("cannot read `{name}`: {cause}"),
    }))
}

/// No string of JSON holds a line break.
fn one_line(report: &Report) -> String {
    report::json(report).lines().map(str::trim_start).chain(["\n"]).collect()
}

/// When each file was written and a checksum of it, as times can be coarse; or why it has neither.
type Look = BTreeMap<PathBuf, Result<(Option<SystemTime>, u32), String>>;

struct Watched<'a> {
    paths: &'a [PathBuf],
    /// Wherever the last run looked for an import.
    imports: BTreeSet<PathBuf>,
    memory: Memory,
}

impl Watched<'_> {
    /// The report, and how the files looked just before they were read for it.
    fn check(&mut self, options: &Options) -> (Look, Report) {
        loop {
            let seen = self.look();
            let elaborated = self.read();
            if self.imports != elaborated.import_paths {
                // A new import had no look before it was read, and may have changed since.
                self.imports = elaborated.import_paths;
            } else if let Some(run) = self.memory.check(elaborated, options, &()) {
                return (seen, run.report());
            }
        }
    }

    /// The files that the paths stand for now. A folder that gives none stands for itself.
    fn named(&self) -> impl Iterator<Item = (PathBuf, Option<String>)> {
        self.paths.iter().flat_map(|path| match path.is_dir().then(|| certificates_under(path)) {
            None => vec![(path.clone(), None)],
            Some(Ok(files)) => files.into_iter().map(|file| (file, None)).collect(),
            Some(Err(fault)) => vec![(path.clone(), Some(fault.to_string()))],
        })
    }

    fn look(&self) -> Look {
        let all = self.imports.iter().map(|path| (path.clone(), None)).chain(self.named());
        let stamped = all.map(|(path, fault)| {
            let written = path.metadata().and_then(|file| file.modified()).ok();
            let input = fault.map_or_else(|| read_ordinary(&path), Err);
            (path, input.map(|input| (written, crc32fast::hash(&input.0.bytes))))
        });
        stamped.collect()
    }

    /// What cannot be read is an error of the report, so that the other files are still checked.
    fn read(&self) -> Elaborated {
        let mut faults = BTreeMap::new();
        let inputs = self.named().filter_map(|(path, fault)| {
            match fault.map_or_else(|| read_ordinary(&path), Err) {
                Ok(input) => Some(input),
                Err(fault) => {
                    let name = path.display().to_string();
                    faults.insert(name.clone(), fault).is_none().then(|| Input::text(name, ""))
                }
            }
        });
        let mut elaborated = read_program(inputs.collect());
        for &file in &elaborated.roots {
            if let Some(fault) = faults.remove(&elaborated.program.source(file).name) {
                let start = Span { file, start: 0, end: 0 };
                elaborated.problems.push(Problem::new(Code::Import, start, fault));
            }
        }
        elaborated
    }

    fn wait_for_change(&self, seen: &Look) {
        let mut now = self.look();
        while now == *seen {
            sleep(BETWEEN_LOOKS);
            now = self.look();
        }
        for _ in 0..MOST_SETTLINGS {
            sleep(SETTLING);
            if std::mem::replace(&mut now, self.look()) == now {
                break;
            }
        }
    }
}

/// Never waits on a pipe.
fn read_ordinary(path: &Path) -> Result<Input, String> {
    if path.metadata().is_ok_and(|kind| !kind.is_file()) {
        return Err(format!("cannot read `{}`: it is not a file", path.display()));
    }
    Input::file(path).map_err(|fault| fault.to_string())
}
