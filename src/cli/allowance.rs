//! A limit on the whole time and memory of some work.
//!
//! One inference can take the kernel hours within its limits on size, and counting all that it does
//! would make it much longer to audit. So a second thread watches the process from outside.

use crate::report::words::counted;
use std::convert::Infallible;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

pub(super) struct Allowance {
    /// Of the processor, so that a busy machine refuses nothing more.
    pub seconds: u64,
    pub mib: usize,
}

impl Allowance {
    /// Runs `work`. If it takes too much, `give_up` is told of which limit and ends the process.
    pub fn watch<T>(
        &self,
        work: impl FnOnce() -> T,
        give_up: impl FnOnce(String) -> Infallible + Send,
    ) -> io::Result<T> {
        thread::scope(|scope| {
            let (_working, ended) = mpsc::channel::<Infallible>();
            let used = stopwatch();
            thread::Builder::new().spawn_scoped(scope, move || {
                while ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
                    if let Some(limit) = self.passed(used()) {
                        match give_up(limit) {}
                    }
                }
            })?;
            Ok(work())
        })
    }

    fn passed(&self, time: Duration) -> Option<String> {
        if time.as_secs() >= self.seconds {
            let limit = counted(self.seconds as usize, "second");
            return Some(format!("{limit} of work; `--seconds` sets another"));
        }
        let held = memory_stats::memory_stats()?.physical_mem >> 20;
        (held > self.mib).then(|| format!("{} MiB of memory", self.mib))
    }
}

#[cfg(unix)]
fn stopwatch() -> impl Fn() -> Duration {
    use rustix::time::{ClockId, clock_gettime};
    let now = || Duration::try_from(clock_gettime(ClockId::ProcessCPUTime)).unwrap_or_default();
    let start = now();
    move || now().saturating_sub(start)
}

#[cfg(not(unix))]
fn stopwatch() -> impl Fn() -> Duration {
    let start = std::time::Instant::now();
    move || start.elapsed()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_that_was_passed_is_named() {
        let passed = |mib, used| Allowance { seconds: 2, mib }.passed(Duration::from_secs(used));
        assert_eq!(passed(usize::MAX, 1), None);
        assert!(passed(usize::MAX, 2).unwrap().starts_with("2 seconds of work"));
        assert_eq!(passed(0, 1).unwrap(), "0 MiB of memory");
    }
}
