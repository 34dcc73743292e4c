//! The counter that makes every search end, and the ways in which a piece of one can stop.

use excert_kernel::{Error, Theorem};
use std::cell::Cell;

/// Why a piece of the search did not run to its end.
#[derive(Clone, Copy, Debug)]
pub enum Stop {
    /// The branch is contradictory: a proof of `false`. It travels as an error, so that `?` ends
    /// all work on the branch at once.
    Closed(Theorem),
    /// The steps ran out.
    Spent,
    Kernel(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Kernel(error)
    }
}

pub type Flow<T> = Result<T, Stop>;

/// The steps that a search may still take.
pub struct Fuel {
    left: Cell<usize>,
    /// What `left` would be now if nothing had been burnt.
    granted: Cell<usize>,
}

impl Fuel {
    pub fn new(steps: usize) -> Self {
        Self { left: Cell::new(steps), granted: Cell::new(steps) }
    }

    #[inline]
    pub fn burn(&self, steps: usize) -> Flow<()> {
        self.left.set(self.left.get().saturating_sub(steps));
        if self.left.get() == 0 { Err(Stop::Spent) } else { Ok(()) }
    }

    pub fn left(&self) -> usize {
        self.left.get()
    }

    /// The steps taken so far.
    pub fn used(&self) -> usize {
        self.granted.get() - self.left.get()
    }

    /// Runs something that is no part of the search, on steps that are not counted.
    pub(crate) fn aside<T>(&self, steps: usize, work: impl FnOnce() -> T) -> T {
        let (left, granted) = (self.left.replace(steps), self.granted.replace(steps));
        let result = work();
        self.left.set(left);
        self.granted.set(granted);
        result
    }

    /// Runs a side attempt on at most `steps` steps. If it runs out of them or passes one of the
    /// kernel's limits, the answer is `None` and the search goes on.
    pub(crate) fn ration<T>(
        &self,
        steps: usize,
        attempt: impl FnOnce() -> Flow<T>,
    ) -> Flow<Option<T>> {
        let held_back = self.left().saturating_sub(steps);
        let counters = [&self.left, &self.granted];
        counters.iter().for_each(|counter| counter.set(counter.get() - held_back));
        let result = attempt();
        counters.iter().for_each(|counter| counter.set(counter.get() + held_back));
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Spent) if held_back > 0 => Ok(None),
            // Reaching a limit of the kernel is slow, and the kernel's own work is not counted.
            Err(Stop::Kernel(Error::Limit(_))) => self.burn(steps / 4).map(|()| None),
            Err(stop) => Err(stop),
        }
    }
}
