//! Threads with deep stacks. No result depends on which thread computes it.

use crate::limits::THREAD_STACK_BYTES;
use std::panic::resume_unwind;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder, ScopedJoinHandle};

/// Each worker has tables of its own, so more would cost more memory than they save time.
const MOST_THREADS: usize = 8;

static THREADS: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, usize::from).min(MOST_THREADS));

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

/// Runs `first` on this thread while others start on the tasks, and then helps them. Each thread
/// makes its own worker. The results are in the order of the tasks.
pub(crate) fn share_out<T, Task: Sync, Done: Send, Worker: FnMut(&Task) -> Done>(
    first: Option<impl FnOnce() -> T>,
    tasks: &[Task],
    new_worker: impl Fn() -> Worker + Sync,
) -> (Option<T>, Vec<Done>) {
    let next = AtomicUsize::new(0);
    let work = || {
        let (mut worker, mut done) = (None, Vec::new());
        loop {
            let place = next.fetch_add(1, Ordering::Relaxed);
            let Some(task) = tasks.get(place) else { return done };
            done.push((place, worker.get_or_insert_with(&new_worker)(task)));
        }
    };
    let spare_tasks = tasks.len().saturating_sub(usize::from(first.is_none()));

    let helpers = if spare_tasks == 0 { 0 } else { spare_tasks.min(*THREADS - 1) };
    thread::scope(|scope| {
        let spawn = |_| deep_thread().spawn_scoped(scope, work).ok();
        let others: Vec<_> = (0..helpers).filter_map(spawn).collect();
        let result = first.map(|first| first());
        let mut done = work();
        done.extend(others.into_iter().flat_map(join));
        done.sort_by_key(|(place, _)| *place);
        (result, done.into_iter().map(|(_, done)| done).collect())
    })
}
