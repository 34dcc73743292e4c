//! Where the stages run. No result depends on which thread computes it.

use crate::elaborate::tree::{Program, TheoremId};
use crate::evaluate::{Sampler, Settings, TheoremTest};
use crate::limits::THREAD_STACK_BYTES;
use std::collections::BTreeMap;
use std::panic::resume_unwind;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder, ScopedJoinHandle};

/// Each sampler has tables of its own, so more would cost more memory than they save time.
const MOST_THREADS: usize = 8;

pub(crate) fn deep_thread() -> Builder {
    Builder::new().stack_size(THREAD_STACK_BYTES)
}

fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// Runs `work` on a thread with a deep stack, or on this one if the system refuses a thread.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().expect("a thread that was refused has not run")();
    let result = thread::scope(|scope| deep_thread().spawn_scoped(scope, &mut run).map(join));
    result.unwrap_or_else(|_| run())
}

/// Runs `prove` on this thread while others test the theorems, and then helps them.
pub(super) fn sample_beside<T>(
    program: &Program,
    theorems: &[TheoremId],
    settings: Settings,
    prove: impl FnOnce() -> T,
) -> (T, BTreeMap<TheoremId, TheoremTest>) {
    let next = AtomicUsize::new(0);
    let sample = || {
        let mut sampler = None;
        let mut tests = BTreeMap::new();
        while let Some(&theorem) = theorems.get(next.fetch_add(1, Ordering::Relaxed)) {
            let _under_way = crate::progress::sampling(program, theorem, theorems.len());
            let sampler = sampler.get_or_insert_with(|| Sampler::new(program, settings));
            tests.insert(theorem, sampler.test(theorem));
        }
        tests
    };
    let threads = thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS);
    thread::scope(|scope| {
        let others: Vec<_> = (0..theorems.len().min(threads - 1))
            .filter_map(|_| deep_thread().spawn_scoped(scope, sample).ok())
            .collect();
        let proved = prove();
        let mut tests = sample();
        tests.extend(others.into_iter().flat_map(join));
        (proved, tests)
    })
}
