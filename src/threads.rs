//! Threads with deep stacks. No result depends on which thread computes it.
//!
//! Where the system caps the address space, stacks take a share of it and leave the rest to the
//! heap. Each thread records the stack that it got, for the evaluator, whose depth nothing else bounds.

use crate::limits::{LEAST_STACK_BYTES, THREAD_STACK_BYTES};
use std::cell::Cell;
use std::io;
use std::panic::resume_unwind;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread::{self, Builder, Scope, ScopedJoinHandle};

/// Each worker has tables of its own, so more would cost more memory than they save time.
const MOST_THREADS: usize = 8;
/// The address space that a thread is given, as a multiple of its stack.
const SPACE_PER_STACK: usize = 4;
/// What is left of the stack of a thread that was not started here, at a cautious guess.
const FOREIGN_STACK_BYTES: usize = 1 << 20;

static THREADS: LazyLock<usize> = LazyLock::new(|| {
    let room =
        address_space().map_or(MOST_THREADS, |all| all / SPACE_PER_STACK / THREAD_STACK_BYTES);
    thread::available_parallelism().map_or(1, usize::from).min(room.clamp(1, MOST_THREADS))
});

thread_local! {
    static STACK_BYTES: Cell<usize> = const { Cell::new(FOREIGN_STACK_BYTES) };
}

/// The bytes that the process may map, if `ulimit -v` or `ulimit -d` caps them.
pub(crate) fn address_space() -> Option<usize> {
    #[cfg(any(target_os = "linux", target_os = "android", target_os = "freebsd"))]
    {
        use rustix::process::{Resource, getrlimit};
        let caps = [Resource::As, Resource::Data].map(|resource| getrlimit(resource).current);
        caps.into_iter().flatten().min().and_then(|bytes| bytes.try_into().ok())
    }
    #[cfg(not(any(target_os = "linux", target_os = "android", target_os = "freebsd")))]
    None
}

/// The bytes of this thread's stack that a recursion may fill. The rest is for what it calls.
pub(crate) fn usable_stack() -> usize {
    let bytes = STACK_BYTES.get();
    bytes - (bytes / 2).min(16 << 20)
}

/// Says how much stack this thread has, where it was not started here.
pub(crate) fn assume_stack(bytes: usize) {
    STACK_BYTES.set(bytes);
}

/// The sizes to ask for, in turn, for one of `threads` that share the room of one.
fn stack_sizes(threads: usize) -> impl Iterator<Item = usize> {
    let share = address_space().map_or(usize::MAX, |all| all / SPACE_PER_STACK / threads);
    let first = (share >> 20 << 20).clamp(LEAST_STACK_BYTES, THREAD_STACK_BYTES);
    let halved =
        |&bytes: &usize| (bytes > LEAST_STACK_BYTES).then(|| LEAST_STACK_BYTES.max(bytes / 2));
    std::iter::successors(Some(first), halved)
}

fn spawn<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    bytes: usize,
    work: impl FnOnce() -> T + Send + 'scope,
) -> io::Result<ScopedJoinHandle<'scope, T>> {
    Builder::new().stack_size(bytes).spawn_scoped(scope, move || {
        STACK_BYTES.set(bytes);
        work()
    })
}

/// Starts one of `threads` that last as long as the process.
pub(crate) fn start_deep(threads: usize, work: impl FnOnce() + Send + 'static) -> io::Result<()> {
    let bytes = stack_sizes(threads).next().unwrap_or(LEAST_STACK_BYTES);
    let started = Builder::new().stack_size(bytes).spawn(move || {
        STACK_BYTES.set(bytes);
        work();
    });
    started.map(drop)
}

fn join<T>(thread: ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// Runs `work` on the deepest stack that can be had, or on this one if the system refuses a thread.
pub(crate) fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    on_deep_stack_among(1, work)
}

/// The same for one of `threads` that share the room of one.
pub(crate) fn on_deep_stack_among<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().expect("a thread that was refused has not run")();
    let attempt = |bytes| thread::scope(|scope| spawn(scope, bytes, &mut run).map(join).ok());
    stack_sizes(threads).find_map(attempt).unwrap_or_else(run)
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
        // With another size of stack, a helper could give another answer.
        let helper = |_| spawn(scope, STACK_BYTES.get().max(LEAST_STACK_BYTES), work).ok();
        let others: Vec<_> = (0..helpers).filter_map(helper).collect();
        let result = first.map(|first| first());
        let mut done = work();
        done.extend(others.into_iter().flat_map(join));
        done.sort_by_key(|(place, _)| *place);
        (result, done.into_iter().map(|(_, done)| done).collect())
    })
}
