//! The record of a search: what it did in order, and what each move took. Keeping one changes
//! nothing that the search does.

use excert_kernel::{Term, Theorem};
use rustc_hash::FxHashMap;
use std::ops::{AddAssign, Sub};
use std::sync::Arc;

/// An amount of work.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters {
    pub steps: usize,
    pub splits: usize,
    /// Of lemmas, of quantified facts and of the equations of definitions.
    pub instances: usize,
}

impl AddAssign for Counters {
    fn add_assign(&mut self, more: Self) {
        self.steps += more.steps;
        self.splits += more.splits;
        self.instances += more.instances;
    }
}

impl Sub for Counters {
    type Output = Self;

    fn sub(self, earlier: Self) -> Self {
        Self {
            steps: self.steps - earlier.steps,
            splits: self.splits - earlier.splits,
            instances: self.instances - earlier.instances,
        }
    }
}

/// What one move came to over a whole search.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    pub tries: usize,
    /// The tries that found something.
    pub gains: usize,
    /// Its own work, without that of the moves of its side proofs.
    pub work: Counters,
}

impl AddAssign for Tally {
    fn add_assign(&mut self, more: Self) {
        self.tries += more.tries;
        self.gains += more.gains;
        self.work += more.work;
    }
}

#[derive(Clone, Debug)]
pub enum Event {
    /// A move that found something or started a side proof. What it did follows.
    Move(&'static str),
    /// A formula was asserted, as an instance of the lemma of that name if it has one.
    Instance(Option<Arc<str>>, Term),
    /// The first case of a split begins.
    Case(Term, bool),
    /// The first case is closed, and the branch goes on with the second.
    Otherwise(Term, bool),
    /// A side proof of this formula begins.
    SideProof(Term),
    /// The simplification of this term, under a binder, begins.
    Simplification(Term),
    /// A case or a side proof has ended: with a contradiction, or not.
    End { closed: bool },
}

/// The work outside any move: asserting the facts, and copying branches.
pub const SETUP: &str = "setup";

#[derive(Debug)]
pub struct Trace {
    /// Each with the number of cases and side proofs that it is inside.
    pub events: Vec<(usize, Event)>,
    /// In the order of their first try.
    pub moves: Vec<(&'static str, Tally)>,
    depth: usize,
    /// The place in `moves` of the one under way, and the counters when it was last charged.
    current: (usize, Counters),
    names: FxHashMap<Theorem, Arc<str>>,
}

/// What is needed to end a move that has begun.
pub(crate) struct Begun {
    outer: usize,
    event: usize,
}

impl Trace {
    pub(crate) fn new() -> Self {
        let (events, depth, current, names) = Default::default();
        Self { events, moves: vec![(SETUP, Tally::default())], depth, current, names }
    }

    /// Charges the work since the last call to the move under way.
    pub(crate) fn charge(&mut self, now: Counters) {
        self.moves[self.current.0].1.work += now - self.current.1;
        self.current.1 = now;
    }

    pub(crate) fn begin(&mut self, name: &'static str, now: Counters) -> Begun {
        self.charge(now);
        let place = self.moves.iter().position(|(other, _)| *other == name).unwrap_or_else(|| {
            self.moves.push((name, Tally::default()));
            self.moves.len() - 1
        });
        self.note(Event::Move(name));
        Begun { outer: std::mem::replace(&mut self.current.0, place), event: self.events.len() - 1 }
    }

    pub(crate) fn end(&mut self, begun: Begun, gained: bool, now: Counters) {
        self.charge(now);
        let tally = &mut self.moves[std::mem::replace(&mut self.current.0, begun.outer)].1;
        tally.tries += 1;
        tally.gains += usize::from(gained);
        if !gained && self.events.len() == begun.event + 1 {
            self.events.pop();
        }
    }

    pub(crate) fn note(&mut self, event: Event) {
        let depth = self.depth;
        match event {
            Event::Case(..) | Event::SideProof(_) | Event::Simplification(_) => self.depth += 1,
            Event::End { .. } => self.depth -= 1,
            _ => {}
        }
        self.events.push((depth, event));
    }

    pub(crate) fn name_instance(&mut self, instance: Theorem, name: &Arc<str>) {
        self.names.insert(instance, name.clone());
    }

    pub(crate) fn note_instance(&mut self, instance: Theorem, formula: Term) {
        self.note(Event::Instance(self.names.get(&instance).cloned(), formula));
    }
}
