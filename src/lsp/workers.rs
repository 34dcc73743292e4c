//! The thread that proves and the thread that samples.

use super::files::{Snapshot, identity};
use super::findings::{self, Finding};
use super::index::Index;
use super::{DEEP_THREADS, Event};
use crate::check::{Memory, Options, Recheck, Run, Watcher};
use crate::progress::Stage;
use crate::report::Severity;
use crate::report::words::printable;
use crate::threads::start_deep;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, Sender};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

const BETWEEN_WORDS: Duration = Duration::from_millis(100);

/// One state of a document and of all that it imports.
#[derive(Clone)]
pub(super) struct Revision {
    /// A later revision, of any document, has a larger number.
    pub number: u64,
    is_stale: Arc<AtomicBool>,
}

impl Revision {
    pub fn new(number: u64) -> Self {
        Self { number, is_stale: Arc::default() }
    }

    pub fn retire(&self) {
        self.is_stale.store(true, Ordering::Relaxed);
    }

    pub fn is_current(&self) -> bool {
        !self.is_stale.load(Ordering::Relaxed)
    }
}

pub(super) struct Job {
    pub revision: Revision,
    pub snapshot: Snapshot,
    /// Whether the editor shows a fault of the text, which should go as soon as it is mended.
    pub clears_faults: bool,
}

/// A job that is proved and waits for its samples and advice.
pub(super) struct Proved(Job, Recheck);

pub(super) enum Progress {
    /// Something was learnt about the document with this URI.
    News(String, Revision, News),
    /// What a worker is at work on, in words.
    Task(String),
    ProverIsFree,
    SamplerIsFree,
}

pub(super) enum News {
    Findings(Vec<Finding>),
    /// Those that are known while some proofs are still to come.
    SoFar(Vec<Finding>),
    /// Of a text with faults.
    Index(Box<Index>),
    /// A text with no fault, whose index can wait until something needs it.
    Faultless(Snapshot),
    /// Wherever its imports, direct or not, were looked for.
    Reads(Vec<PathBuf>),
    Proved(Box<Proved>),
}

pub(super) struct Workers {
    pub prover: Worker<Job>,
    pub sampler: Worker<Proved>,
}

pub(super) struct Worker<T> {
    jobs: Sender<T>,
    pub is_busy: bool,
}

impl<T: Send + 'static> Worker<T> {
    fn start(work: impl Fn(T) + Send + 'static) -> io::Result<Self> {
        let (jobs, queue) = mpsc::channel();
        start_deep(DEEP_THREADS, move || queue.into_iter().for_each(work))?;
        Ok(Self { jobs, is_busy: false })
    }

    fn idle() -> Self {
        Self { jobs: mpsc::channel().0, is_busy: false }
    }

    pub fn give(&mut self, job: T) {
        self.is_busy = self.jobs.send(job).is_ok();
    }
}

impl Workers {
    /// Workers that take no job, and so need no thread.
    pub fn idle() -> Self {
        Self { prover: Worker::idle(), sampler: Worker::idle() }
    }

    pub fn start(options: Options, events: &Sender<Event>) -> io::Result<Self> {
        let prover = Desk { options, memory: Arc::default(), events: events.clone() };
        let sampler = prover.clone();
        Ok(Self {
            prover: Worker::start(move |job| {
                prover.prove(job);
                prover.send(Progress::ProverIsFree);
            })?,
            sampler: Worker::start(move |proved| {
                // Freeing a large run takes a while, which the editor need not wait for.
                let _run = sampler.sample(proved);
                sampler.send(Progress::SamplerIsFree);
            })?,
        })
    }
}

/// What a worker needs.
#[derive(Clone)]
struct Desk {
    options: Options,
    memory: Arc<Memory>,
    events: Sender<Event>,
}

impl Desk {
    fn send(&self, progress: Progress) {
        // Nobody listens once the server has ended.
        let _ = self.events.send(Event::Worker(progress));
    }

    fn tell(&self, job: &Job, news: News) {
        self.send(Progress::News(job.snapshot.own.uri.clone(), job.revision.clone(), news));
    }

    fn guarded<T>(&self, job: &Job, work: impl FnOnce() -> T) -> Option<T> {
        let crash = || News::Findings(vec![Finding::of_crash(&job.snapshot.own.text)]);
        catch_unwind(AssertUnwindSafe(work)).map_err(|_| self.tell(job, crash())).ok()
    }

    fn publish(&self, job: &Job, run: &Run) {
        self.tell(
            job,
            News::Findings(findings::of_run(&job.snapshot, run, &run.report().diagnostics)),
        );
    }

    fn watching<'d>(&'d self, job: &'d Job) -> Watching<'d> {
        Watching { desk: self, job, last_word: Mutex::new(None), rounds: AtomicUsize::new(0) }
    }

    fn prove(&self, job: Job) {
        let (Job { revision, snapshot, .. }, Self { memory, options, .. }) = (&job, self);
        let recheck = self.guarded(&job, || {
            let (read, watching) = (snapshot.elaborate(), self.watching(&job));
            self.tell(&job, News::Reads(read.import_paths.iter().map(|it| identity(it)).collect()));
            let has_faults = read.errors().next().is_some();
            if !has_faults {
                self.tell(&job, News::Faultless(snapshot.with(snapshot.own.clone())));
            }
            let recheck = memory.prove(read, options, &watching)?;
            // The index can wait for the answer, since a request that comes first makes its own.
            let publish = |run: &Run| {
                self.publish(&job, run);
                if has_faults {
                    let index = Index::new(snapshot, revision.number, &run.program, &run.roots);
                    self.tell(&job, News::Index(index.into()));
                }
            };
            if options.samples == 0 {
                publish(&memory.finish(recheck, options, &watching, true)?);
                return None;
            }
            publish(&recheck.run);
            Some(recheck)
        });
        if let Some(recheck) = recheck.flatten() {
            let (uri, revision) = (snapshot.own.uri.clone(), revision.clone());
            self.send(Progress::News(uri, revision, News::Proved(Proved(job, recheck).into())));
        }
    }

    fn sample(&self, Proved(job, recheck): Proved) -> Option<Run> {
        self.guarded(&job, || {
            let run = self.memory.finish(recheck, &self.options, &self.watching(&job), true)?;
            self.publish(&job, &run);
            Some(run)
        })?
    }
}

/// Tells the loop how one job goes.
struct Watching<'d> {
    desk: &'d Desk,
    job: &'d Job,
    /// When it last said what it is at work on.
    last_word: Mutex<Option<Instant>>,
    rounds: AtomicUsize,
}

impl Watcher for Watching<'_> {
    fn is_wanted(&self) -> bool {
        self.job.revision.is_current()
    }

    fn starts(&self, stage: Stage, name: &str, number: usize, total: usize) {
        let Ok(mut last) = self.last_word.lock() else { return };
        if last.is_none_or(|last| last.elapsed() >= BETWEEN_WORDS) {
            *last = Some(Instant::now());
            let task = format!("{} {number}/{total}: {}", stage.verb(), printable(name));
            self.desk.send(Progress::Task(task));
        }
    }

    /// Faults of the text go out before any proof, and the edit's own errors before what rests on them.
    fn so_far(&self, run: &Run) {
        let is_first = self.rounds.fetch_add(1, Ordering::Relaxed) == 0;
        let has_faults = run.errors().next().is_some();
        if is_first && !has_faults && !self.job.clears_faults {
            return;
        }
        let diagnostics = run.diagnostics_so_far();
        if is_first || diagnostics.iter().any(|it| it.severity == Severity::Error) {
            let findings = findings::of_run(&self.job.snapshot, run, &diagnostics);
            self.desk.tell(self.job, News::SoFar(findings));
        }
    }
}
