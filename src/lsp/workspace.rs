//! The open documents, what is known of each, and which to check next.

use super::files::{Buffer, Snapshot, identity, path_of};
use super::findings::{self, Finding};
use super::index::Index;
use super::protocol::{Changed, Client, Item};
use super::text::{self, Difference, Extent, Text};
use super::workers::{Job, News, Progress, Proved, Revision, Workers};
use crate::check::{Options, Run};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The goal at a `todo`, which outlives the check that found it.
pub(super) struct Goal {
    pub extent: Extent,
    pub description: String,
    pub is_current: bool,
}

pub(super) struct Document {
    pub buffer: Buffer,
    /// Of the current revision, and so empty until that is checked.
    pub findings: Vec<Finding>,
    pub goals: Vec<Goal>,
    /// Just as the editor has it.
    raw: String,
    pub version: i64,
    revision: Revision,
    /// Of this revision or an earlier one.
    index: Option<Index>,
    /// The latest revision that had no fault. It is indexed only if a fault comes to hide something.
    faultless: Option<(u64, Snapshot)>,
    /// `None` while it is not known which files it reads.
    reads: Option<Vec<PathBuf>>,
    /// Whether the editor was last told of a fault of syntax, names or types.
    shows_faults: bool,
    /// Whether its findings were sent before all proofs were done.
    is_ahead: bool,
    awaits_prover: bool,
    awaits_sampler: Option<Box<Proved>>,
}

impl Document {
    fn revise(&mut self, number: u64) {
        self.revision.retire();
        self.revision = Revision::new(number);
        self.findings.clear();
        self.is_ahead = false;
        self.goals.iter_mut().for_each(|goal| goal.is_current = false);
        (self.reads, self.awaits_prover, self.awaits_sampler) = (None, true, None);
    }

    /// Keeps the later index, with what only the earlier one knows.
    fn learn(&mut self, mut index: Index, has_faults: bool) {
        if let Some((revision, snapshot)) = self.faultless.take_if(|it| it.0 <= index.revision)
            && has_faults
            && self.index.as_ref().is_none_or(|known| known.revision < revision)
        {
            let read = snapshot.elaborate();
            self.index = Some(Index::new(&snapshot, revision, &read.program, &read.roots));
        }
        if let Some(mut other) = self.index.take() {
            if other.revision >= index.revision {
                std::mem::swap(&mut index, &mut other);
            }
            index.inherit(&other);
        }
        self.index = Some(index);
    }

    /// Gives the message for the editor, unless that was sent ahead already.
    fn publish(&mut self, findings: Vec<Finding>, is_ahead: bool) -> Option<Value> {
        let is_sent = self.is_ahead
            && findings
                .iter()
                .map(|it| &it.diagnostic)
                .eq(self.findings.iter().map(|it| &it.diagnostic));
        self.is_ahead = is_ahead;
        let goal = |finding: &Finding| {
            let description = finding.goal.clone()?;
            Some(Goal { extent: finding.extent, description, is_current: true })
        };
        let mut goals: Vec<_> = findings.iter().filter_map(goal).collect();
        self.goals.retain(|old| !goals.iter().any(|new| new.extent.meets(old.extent)));
        goals.append(&mut self.goals);
        self.shows_faults = findings.iter().any(Finding::is_fault_of_text);
        (self.findings, self.goals) = (findings, goals);
        let diagnostics: Vec<_> = self.findings.iter().map(|it| &it.diagnostic).collect();
        let params =
            json!({"uri": self.buffer.uri, "version": self.version, "diagnostics": diagnostics});
        (!is_sent).then(|| publication(params))
    }
}

fn publication(params: Value) -> Value {
    json!({"method": "textDocument/publishDiagnostics", "params": params})
}

pub(super) struct Workspace {
    pub client: Client,
    documents: BTreeMap<String, Document>,
    workers: Workers,
    revisions: u64,
}

impl Workspace {
    pub fn new(workers: Workers) -> Self {
        Self { client: Client::default(), documents: BTreeMap::new(), workers, revisions: 0 }
    }

    pub fn open(&mut self, Item { uri, version, text: raw }: Item) {
        let text = Text::new(&raw, self.client.encoding).into();
        let document = Document {
            buffer: Buffer { uri: uri.clone(), path: path_of(&uri), text },
            findings: Vec::new(),
            goals: Vec::new(),
            raw,
            version,
            revision: Revision::new(0),
            index: None,
            faultless: None,
            reads: None,
            shows_faults: false,
            is_ahead: false,
            awaits_prover: true,
            awaits_sampler: None,
        };
        if let Some(replaced) = self.documents.insert(uri.clone(), document) {
            replaced.revision.retire();
        }
        self.touch(&uri);
        // So that there is something to fall back on, however soon the text is broken.
        self.indexed(&uri);
    }

    /// Returns any faults of the new text, if the prover is too busy to find them at once.
    pub fn change(
        &mut self,
        Changed { text_document: target, content_changes }: Changed,
    ) -> Option<Value> {
        let document = self.documents.get_mut(&target.uri)?;
        for change in &content_changes {
            text::apply(&mut document.raw, change, self.client.encoding);
        }
        let text = Text::new(&document.raw, self.client.encoding);
        let change = Difference::between(&document.buffer.text.plain, &text.plain);
        let moved = |goal: Goal| Some(Goal { extent: change.kept(goal.extent)?, ..goal });
        document.goals = document.goals.drain(..).filter_map(moved).collect();
        document.buffer.text = text.into();
        document.version = target.version.unwrap_or(document.version);
        let is_held_up = self.workers.prover.is_busy;
        self.touch(&target.uri);
        let snapshot = self.snapshot(self.documents.get(&target.uri).filter(|_| is_held_up)?);
        let run = Run::unproved(snapshot.elaborate(), &Options::default());
        run.errors().next()?;
        let findings = findings::of_run(&snapshot, &run, &run.diagnostics_so_far());
        self.documents.get_mut(&target.uri)?.publish(findings, true)
    }

    /// Whether some document's last word is still to come.
    pub fn is_busy(&self) -> bool {
        self.workers.prover.is_busy || self.workers.sampler.is_busy
    }

    /// Returns the message that clears its diagnostics.
    pub fn close(&mut self, uri: &str) -> Option<Value> {
        self.documents.remove(uri)?.revision.retire();
        self.touch(uri);
        Some(publication(json!({"uri": uri, "diagnostics": []})))
    }

    /// Checks again every document that imports a user's file, which may have changed on disk.
    pub fn reread_disk(&mut self) {
        self.revise(|document| document.reads.as_ref().is_none_or(|reads| !reads.is_empty()));
        self.give_jobs();
    }

    /// Checks a document again, and then those that read it.
    fn touch(&mut self, uri: &str) {
        if let Some(path) = path_of(uri).map(|path| identity(&path)) {
            self.revise(|document| document.reads.as_ref().is_none_or(|it| it.contains(&path)));
        }
        self.revise(|document| document.buffer.uri == uri);
        self.give_jobs();
    }

    fn revise(&mut self, is_affected: impl Fn(&Document) -> bool) {
        for document in self.documents.values_mut().filter(|document| is_affected(document)) {
            self.revisions += 1;
            document.revise(self.revisions);
        }
    }

    /// The document that changed last goes first.
    fn give_jobs(&mut self) {
        let waiting = self.documents.values().filter(|document| document.awaits_prover);
        let latest = waiting.max_by_key(|document| document.revision.number);
        if let Some(document) = latest.filter(|_| !self.workers.prover.is_busy) {
            // Where no progress is shown, an empty list could be taken for the verdict.
            let clears_faults = document.shows_faults && self.client.shows_progress;
            let job = Job {
                revision: document.revision.clone(),
                snapshot: self.snapshot(document),
                clears_faults,
            };
            let uri = job.snapshot.own.uri.clone();
            self.documents.entry(uri).and_modify(|document| document.awaits_prover = false);
            self.workers.prover.give(job);
        }
        let waiting = self.documents.values_mut().filter(|it| it.awaits_sampler.is_some());
        let latest = waiting.max_by_key(|document| document.revision.number);
        if !self.workers.sampler.is_busy
            && let Some(proved) = latest.and_then(|document| document.awaits_sampler.take())
        {
            self.workers.sampler.give(*proved);
        }
    }

    pub fn snapshot(&self, document: &Document) -> Snapshot {
        let open = self.documents.values().map(|document| document.buffer.clone());
        Snapshot {
            own: document.buffer.clone(),
            open: open.collect(),
            encoding: self.client.encoding,
            wants_links: self.client.shows_related,
        }
    }

    /// Takes in a worker's progress, and returns any diagnostics to publish.
    pub fn progress(&mut self, progress: Progress) -> Option<Value> {
        match progress {
            Progress::Task(_) => {}
            Progress::ProverIsFree => self.workers.prover.is_busy = false,
            Progress::SamplerIsFree => self.workers.sampler.is_busy = false,
            Progress::News(uri, revision, news) => {
                let document = self.documents.get_mut(&uri)?;
                match news {
                    News::Index(index) => document.learn(*index, true),
                    News::Faultless(snapshot) => {
                        document.faultless = Some((revision.number, snapshot))
                    }
                    _ if !revision.is_current() => {}
                    News::Findings(findings) => return document.publish(findings, false),
                    News::SoFar(findings) => return document.publish(findings, true),
                    News::Reads(paths) => document.reads = Some(paths),
                    News::Proved(proved) => document.awaits_sampler = Some(proved),
                }
            }
        }
        self.give_jobs();
        None
    }

    pub fn document(&self, uri: &str) -> Option<&Document> {
        self.documents.get(uri)
    }

    /// A document with the index of its current text. Making one waits for no proof.
    pub fn indexed(&mut self, uri: &str) -> Option<(&Document, &Index)> {
        let document = self.documents.get(uri)?;
        let revision = document.revision.number;
        if document.index.as_ref().is_none_or(|index| index.revision != revision) {
            let snapshot = self.snapshot(document);
            let read = snapshot.elaborate();
            let index = Index::new(&snapshot, revision, &read.program, &read.roots);
            self.documents.get_mut(uri)?.learn(index, read.errors().next().is_some());
        }
        let document = self.documents.get(uri)?;
        Some((document, document.index.as_ref()?))
    }
}
