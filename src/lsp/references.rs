//! Where something is mentioned, in all the user's files that could mention it.
//!
//! Those are the open documents, the files of the editor's folders and of the declaration's own
//! folder, and whatever these import. Each that spells the name is indexed afresh.

use super::files::{Buffer, Snapshot};
use super::index::{Index, Origin, Referent, Target};
use super::protocol::Position;
use super::text::Extent;
use crate::diagnostic::Problem;
use crate::syntax::canonical_name;
use serde_json::Value;
use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// The entries looked at under one folder, as an editor's folder may be a whole disk.
const MOST_ENTRIES: usize = 100_000;

/// One file, as it reads among the open ones.
pub(super) struct Reading {
    pub buffer: Buffer,
    pub index: Index,
    /// Its own faults of syntax, names and types.
    pub problems: Vec<Problem>,
}

impl Reading {
    pub fn new(snapshot: &Snapshot) -> Self {
        let mut read = snapshot.elaborate();
        let (index, root) = (Index::new(snapshot, 0, &read.program, &read.roots), read.roots[0]);
        read.problems.retain(|problem| problem.span.file == root);
        Self { buffer: snapshot.own.clone(), index, problems: read.problems }
    }

    /// The words that are spelt as a name is.
    pub fn namesakes(&self, name: &str) -> impl Iterator<Item = usize> {
        (0..self.index.words.len()).filter(move |&at| self.index.spelling(at) == name)
    }

    pub fn mentions(&self, referent: &Referent) -> Vec<Extent> {
        let refers = |&at: &usize| self.index.referent(at).as_ref() == Some(referent);
        self.namesakes(&referent.name).filter(refers).map(|at| self.index.extent(at)).collect()
    }
}

/// What the cursor is on, and the files that could mention it. The first is the cursor's.
pub(super) struct Search {
    pub word: usize,
    pub referent: Referent,
    pub readings: Vec<Reading>,
}

impl Search {
    /// Of the cursor's file alone, so far.
    pub fn at(snapshot: &Snapshot, position: Position) -> Option<Self> {
        let own = Reading::new(snapshot);
        let word = own.index.word_at(own.index.text().offset(position))?;
        Some(Self { word, referent: own.index.referent(word)?, readings: vec![own] })
    }

    /// Adds the other files that see the declaration and hold its name, or else `further`.
    pub fn widen(&mut self, snapshot: &Snapshot, folders: &[PathBuf], further: Option<&str>) {
        let own = &self.readings[0].index;
        match own.target(self.word) {
            // A hint in another file can name a parameter.
            Some(Target::Local(local)) if !local.is_parameter => return,
            Some(Target::TypeVariable(_)) => return,
            _ => {}
        }
        let home = &self.referent.origin;
        let names = [Some(&*self.referent.name), further];
        let spells = |buffer: &Buffer| {
            let text = canonical_name(&buffer.text.plain);
            names.iter().flatten().any(|name| text.contains(name))
        };
        let mut seen = BTreeSet::from([snapshot.own.uri.clone()]);
        let mut pending = snapshot.open.clone();
        pending.extend(imported(own, snapshot));
        // Any file may use a shipped name, and to read them all would keep the editor waiting.
        if let Origin::File(path) = home {
            let nearby = path.parent().into_iter().flat_map(|folder| certificates(folder, 1));
            let paths = folders.iter().flat_map(|it| certificates(it, usize::MAX)).chain(nearby);
            let buffers = paths.filter_map(|path| snapshot.buffer(&path));
            pending.extend(buffers.filter(|it| imports_a_path(&it.text.plain) && spells(it)));
        }
        while let Some(buffer) = pending.pop() {
            if !seen.insert(buffer.uri.clone()) {
                continue;
            }
            let reading = Reading::new(&snapshot.with(buffer));
            pending.extend(imported(&reading.index, snapshot));
            // One file may be open by two paths.
            let origin = &reading.index.own_module().origin;
            if self.readings.iter().all(|other| other.index.own_module().origin != *origin)
                && reading.index.modules.iter().any(|module| module.origin == *home)
                && spells(&reading.buffer)
            {
                self.readings.push(reading);
            }
        }
        self.readings[1..].sort_by(|a, b| a.buffer.uri.cmp(&b.buffer.uri));
    }
}

/// The user's files that a file imports, directly or not.
fn imported(index: &Index, snapshot: &Snapshot) -> Vec<Buffer> {
    let paths = index.modules[1..].iter().filter_map(|module| match &module.origin {
        Origin::File(path) => Some(path),
        _ => None,
    });
    paths.filter_map(|path| snapshot.buffer(path)).collect()
}

/// It may err towards yes.
fn imports_a_path(text: &str) -> bool {
    let is_no_name = |rest: &str| !rest.trim_start().starts_with(char::is_alphabetic);
    text.split("import").skip(1).any(is_no_name)
}

/// What cannot be read is passed over, and so are names that start with a dot.
fn certificates(folder: &Path, depth: usize) -> impl Iterator<Item = PathBuf> + use<> {
    let is_shown = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let entries = WalkDir::new(folder).max_depth(depth).into_iter().filter_entry(is_shown);
    let paths = entries.take(MOST_ENTRIES).flatten().map(DirEntry::into_path);
    paths.filter(|path| path.extension().is_some_and(|end| end == "xcert") && path.is_file())
}

pub(super) fn at(
    snapshot: &Snapshot,
    folders: &[PathBuf],
    position: Position,
    with_declaration: bool,
) -> io::Result<Option<Value>> {
    let Some(mut search) = Search::at(snapshot, position) else { return Ok(None) };
    search.widen(snapshot, folders, None);
    let Search { referent, readings, .. } = &search;
    let (mut locations, mut has_home) = (Vec::new(), false);
    for reading in readings {
        let module = reading.index.own_module();
        let is_home = module.origin == referent.origin;
        let mut mentions = reading.mentions(referent);
        mentions.retain(|it| with_declaration || !is_home || referent.binder != Some(it.start));
        locations.extend(mentions.into_iter().map(|extent| module.file.location(extent)));
        has_home |= is_home;
    }
    // A shipped file is not searched, but its declaration can be shown.
    let home = readings[0].index.modules.iter().find(|module| module.origin == referent.origin);
    if let (Some(home), Some(start), true) = (home, referent.binder, with_declaration && !has_home)
    {
        locations.push(home.file.location(Extent { start, end: start + referent.name.len() }));
    }
    locations.into_iter().collect::<io::Result<_>>().map(Some)
}
