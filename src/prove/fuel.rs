//! The budget of a search, and the ways in which a piece of it can end early.

use excert_kernel::{Error, Theorem};
use std::cell::Cell;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Stop {
    /// The branch is contradictory: a proof of `false`.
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

pub(crate) type Flow<T> = Result<T, Stop>;

/// The steps that a search may still take.
pub(crate) struct Fuel(Cell<usize>);

impl Fuel {
    pub fn new(steps: usize) -> Self {
        Self(Cell::new(steps))
    }

    pub fn burn(&self, steps: usize) -> Flow<()> {
        self.0.set(self.0.get().saturating_sub(steps));
        if self.0.get() == 0 { Err(Stop::Spent) } else { Ok(()) }
    }

    pub fn left(&self) -> usize {
        self.0.get()
    }

    /// Runs something that is no part of the search on steps of its own.
    pub fn aside<T>(&self, steps: usize, work: impl FnOnce() -> T) -> T {
        let left = self.0.replace(steps);
        let result = work();
        self.0.set(left);
        result
    }

    /// Runs a side attempt on at most `steps` steps. If it runs out of them or passes one of the
    /// kernel's limits, the answer is `None` and the search goes on.
    pub fn ration<T>(&self, steps: usize, attempt: impl FnOnce() -> Flow<T>) -> Flow<Option<T>> {
        let held_back = self.left().saturating_sub(steps);
        self.0.set(self.left() - held_back);
        let result = attempt();
        self.0.set(self.left() + held_back);
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Spent) if held_back > 0 => Ok(None),
            Err(Stop::Kernel(Error::Limit(_))) => self.burn(steps / 4).map(|()| None),
            Err(stop) => Err(stop),
        }
    }
}
