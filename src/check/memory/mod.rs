//! Checks a text again after an edit, and proves only what the edit can affect.
//!
//! Each item has a key: a `digest` of what it says and of all that it depends on in the `graph`. What was
//! found under a key is kept, and moved to the item's present place by the `layout`. A theorem passes on
//! only its statement and its standing, so a new proof of the same statement affects nothing else. That is
//! a build system's early cut-off (Mokhov, Mitchell and Peyton Jones, 2018).
//!
//! Only the editors, the playground and `--watch` remember. `check`, `export` and `verify` start from nothing.

mod digest;
mod graph;
mod layout;
mod rounds;
#[cfg(test)]
mod tests;

use super::run::sampled;
use super::{Options, Run};
use crate::certify;
use crate::elaborate::Elaborated;
use crate::elaborate::tree::TheoremId;
use crate::evaluate::{Sampler, TheoremTest};
use crate::explain::Plain;
use crate::progress::Stage;
use crate::threads::share_out;
use layout::{Layout, Move};
use rounds::{Found, Rounds};
use rustc_hash::FxHashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How many results of each kind are kept, besides those of the latest check.
const MOST_KEPT: usize = 20_000;

/// Hears how a check goes, and can end it.
pub(crate) trait Watcher: Sync {
    /// Asked before each proof and each theorem's samples.
    fn is_wanted(&self) -> bool {
        true
    }

    /// The work on one declaration starts. It is the `number`th of `total`.
    fn starts(&self, _stage: Stage, _name: &str, _number: usize, _total: usize) {}

    /// What is known when some proofs are still to come. Their theorems have no verdict yet.
    fn so_far(&self, _run: &Run) {}
}

/// Nobody watches.
impl Watcher for () {}

/// Results by key, each with the layout that its places refer to and the time of its last use.
struct Shelf<Key, T> {
    entries: FxHashMap<Key, (T, Arc<Layout>, usize)>,
    clock: usize,
}

impl<Key, T> Default for Shelf<Key, T> {
    fn default() -> Self {
        Self { entries: FxHashMap::default(), clock: 0 }
    }
}

impl<Key: Hash + Eq, T> Shelf<Key, T> {
    fn get<'s>(&'s mut self, key: &Key, to: &'s Layout) -> Option<(&'s T, Move<'s>)> {
        let (value, from, used) = self.entries.get_mut(key)?;
        *used = self.clock;
        Some((value, Move { from, to }))
    }

    fn put(&mut self, key: Key, value: T, layout: &Arc<Layout>) {
        self.entries.insert(key, (value, layout.clone(), self.clock));
    }

    /// Starts a check, and forgets the older half if there is too much.
    fn tick(&mut self) {
        let mut times = Vec::from_iter(self.entries.values().map(|entry| entry.2));
        if times.len() > MOST_KEPT {
            let middle = *times.select_nth_unstable(self.entries.len() / 2).1;
            self.entries.retain(|_, entry| entry.2 >= middle);
        }
        self.clock += 1;
    }
}

/// What earlier checks found. Use one only with one set of options.
#[derive(Default)]
pub(crate) struct Memory {
    proofs: Mutex<Shelf<u64, Found>>,
    /// The standing that each statement had last, which is the best guess at its next.
    standings: Mutex<Shelf<u64, u64>>,
    /// Those of a wider search also depend on how many theorems share its budget.
    tests: Mutex<Shelf<(u64, Option<usize>), TheoremTest>>,
}

fn locked<T>(shelf: &Mutex<T>) -> MutexGuard<'_, T> {
    shelf.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A run that is proved, and waits for its samples and advice.
pub(crate) struct Recheck {
    pub run: Run,
    keys: FxHashMap<TheoremId, u64>,
    layout: Arc<Layout>,
}

impl Memory {
    /// As [`Run::proved`]. What is proved before the watcher ends the check is kept for the next.
    pub fn prove(
        &self,
        elaborated: Elaborated,
        options: &Options,
        watcher: &dyn Watcher,
    ) -> Option<Recheck> {
        locked(&self.proofs).tick();
        locked(&self.standings).tick();
        let mut run = Run::unproved(elaborated, options);
        let mut rounds = Rounds::new(self, &run.elaborated.program);
        for round in 0.. {
            let is_done = rounds.plan();
            run.outcome = rounds.outcome();
            if is_done {
                break;
            }
            if round == 2 {
                // Two rounds prove everything, so some result has a place that cannot be moved.
                run.outcome = certify::prove(&run.elaborated.program, Default::default(), &Plain);
                break;
            }
            watcher.so_far(&run);
            rounds.prove(watcher);
            watcher.is_wanted().then_some(())?;
        }
        let (keys, layout) = rounds.into_keys();
        Some(Recheck { run, keys, layout })
    }

    /// Adds samples and advice. Unless `is_alone`, other threads help.
    pub fn finish(
        &self,
        recheck: Recheck,
        options: &Options,
        watcher: &dyn Watcher,
        is_alone: bool,
    ) -> Option<Run> {
        let Recheck { mut run, keys, layout } = recheck;
        locked(&self.tests).tick();
        for is_wide in [false, true] {
            let Some(settings) = options.sampling() else { break };
            let asked: Vec<_> = match is_wide {
                false => sampled(&run).into_iter().map(|theorem| (theorem, None)).collect(),
                true => run
                    .doubtful()
                    .into_iter()
                    .map(|(theorem, among)| (theorem, Some(among)))
                    .collect(),
            };
            let (program, mut missing) = (&run.elaborated.program, Vec::new());
            for (theorem, among) in asked {
                let key = (*keys.get(&theorem)?, among);
                match locked(&self.tests)
                    .get(&key, &layout)
                    .and_then(|(test, moved)| moved.test(test))
                {
                    Some(test) => drop(run.tests.insert(theorem, test)),
                    None => missing.push((theorem, key, missing.len() + 1)),
                }
            }
            let new_sampler = || {
                let (mut sampler, layout, total) =
                    (Sampler::new(program, settings), &layout, missing.len());
                move |&(theorem, key, number): &(TheoremId, (u64, Option<usize>), usize)| {
                    watcher.is_wanted().then_some(())?;
                    watcher.starts(
                        Stage::Sampling,
                        &program.statement(theorem).header.name,
                        number,
                        total,
                    );
                    let _under_way = crate::progress::sampling(program, theorem, total);
                    let test = match key.1 {
                        Some(among) => sampler.test_widely(theorem, among),
                        None => sampler.test(theorem),
                    };
                    locked(&self.tests).put(key, test.clone(), layout);
                    Some((theorem, test))
                }
            };
            let tests: Option<Vec<_>> = match is_alone {
                true => missing.iter().map(new_sampler()).collect(),
                false => share_out(None::<fn()>, &missing, new_sampler).1.into_iter().collect(),
            };
            run.tests.extend(tests?);
        }
        run.options = options.clone();
        watcher.is_wanted().then(|| run.advised())
    }

    /// All of [`Run::new`], with every thread.
    pub fn check(
        &self,
        elaborated: Elaborated,
        options: &Options,
        watcher: &dyn Watcher,
    ) -> Option<Run> {
        self.finish(self.prove(elaborated, options, watcher)?, options, watcher, false)
    }
}
