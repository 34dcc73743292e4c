//! A finished proof, and which of the search's instances and splits it uses. That is read off the
//! kernel's own record of the inferences.

use crate::branch::{Instance, Log};
use crate::logic::Logic;
use excert_kernel::{Term, Theorem};
use rustc_hash::FxHashSet;
use std::cell::OnceCell;

pub struct Success {
    pub theorem: Theorem,
    /// The metric of the induction, if the prover chose one.
    pub metric: Vec<Term>,
    /// The lemmas that it found, each after those that its proof uses.
    pub lemmas: Vec<Discovery>,
    /// The first theorem that the search made.
    first: Theorem,
    log: Log,
    /// The proof's own theorems and those that it starts from. Most steps never ask.
    used: OnceCell<FxHashSet<Theorem>>,
}

/// A lemma that was conjectured and then proved.
pub struct Discovery {
    /// It holds for all values of its variables.
    pub statement: Term,
    pub variables: Vec<Term>,
    /// Over those variables. It is empty if the proof has no induction.
    pub metric: Vec<Term>,
}

impl Success {
    pub(crate) fn new(theorem: Theorem, first: Theorem, log: Log) -> Self {
        Self { theorem, metric: Vec::new(), lemmas: Vec::new(), first, log, used: OnceCell::new() }
    }

    /// The instances that the proof uses, in the order in which they were found.
    pub fn instances(&self, logic: &Logic) -> impl Iterator<Item = &Instance> {
        self.log.instances.iter().filter(|instance| self.uses(logic, instance.theorem))
    }

    /// The formulas on which the proof splits.
    pub fn cases(&self, logic: &Logic) -> impl Iterator<Item = Term> {
        let used = self.log.splits.iter().filter(|(proof, _)| self.uses(logic, *proof));
        used.map(|&(_, formula)| formula)
    }

    /// Whether the theorem is a step of the proof, or a fact that it starts from.
    pub fn uses(&self, logic: &Logic, theorem: Theorem) -> bool {
        self.used.get_or_init(|| self.steps(logic)).contains(&theorem)
    }

    fn steps(&self, logic: &Logic) -> FxHashSet<Theorem> {
        let (mut used, mut pending) = (FxHashSet::default(), vec![self.theorem]);
        while let Some(next) = pending.pop() {
            let is_own = next >= self.first && !self.log.replayed.contains(&next);
            if used.insert(next)
                && is_own
                && let Ok(rule) = logic.rule(next)
            {
                pending.extend(rule.premises());
            }
        }
        used
    }
}
