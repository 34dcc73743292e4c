//! The thread that proves and the thread that samples.

use super::files::{Snapshot, identity};
use super::findings::{self, Finding};
use super::index::Index;
use super::{DEEP_THREADS, Event};
use crate::check::{Options, Run};
use crate::threads::start_deep;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};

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
}

/// A job that is proved and waits for its samples and advice.
pub(super) struct Proved(Job, Run);

pub(super) enum Progress {
    /// Something was learnt about the document with this URI.
    News(String, Revision, News),
    ProverIsFree,
    SamplerIsFree,
}

pub(super) enum News {
    Findings(Vec<Finding>),
    Index(Box<Index>),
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
        Self { jobs: mpsc::channel().0, is_busy: true }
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
        let prover = Desk { options, events: events.clone() };
        let sampler = prover.clone();
        Ok(Self {
            prover: Worker::start(move |job| {
                prover.prove(job);
                prover.send(Progress::ProverIsFree);
            })?,
            sampler: Worker::start(move |proved| {
                sampler.sample(proved);
                sampler.send(Progress::SamplerIsFree);
            })?,
        })
    }
}

/// What a worker needs.
#[derive(Clone)]
struct Desk {
    options: Options,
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
        self.tell(job, News::Findings(findings::of_run(&job.snapshot, run)));
    }

    fn prove(&self, job: Job) {
        let Job { revision, snapshot } = &job;
        let run = self.guarded(&job, || {
            let read = snapshot.elaborate();
            self.tell(&job, News::Reads(read.import_paths.iter().map(|it| identity(it)).collect()));
            let index = Index::new(snapshot, revision.number, &read.program, &read.roots);
            self.tell(&job, News::Index(index.into()));
            let run = revision.is_current().then(|| Run::proved(read, &self.options))?;
            if self.options.samples == 0 {
                self.publish(&job, &run.finish(&self.options, || revision.is_current())?);
                return None;
            }
            self.publish(&job, &run);
            Some(run)
        });
        if let Some(run) = run.flatten() {
            let (uri, revision) = (snapshot.own.uri.clone(), revision.clone());
            self.send(Progress::News(uri, revision, News::Proved(Proved(job, run).into())));
        }
    }

    fn sample(&self, Proved(job, run): Proved) {
        self.guarded(&job, || {
            if let Some(run) = run.finish(&self.options, || job.revision.is_current()) {
                self.publish(&job, &run);
            }
        });
    }
}
