//! Premise selection: leaves out the facts that have nothing to do with a goal.
//!
//! Two formulas are related if they share a variable. Unrelated facts cannot help unless they
//! contradict one another, and they can use up the search's limits. A fact with no variable is kept.

use crate::hints::Known;
use crate::logic::Logic;
use excert_kernel::{Result, Term};
use rustc_hash::FxHashSet;

/// The conjuncts of the facts, by how they are related to the goal.
pub struct Relevance {
    /// Those that a chain of shared variables links to the goal.
    pub connected: Vec<Known>,
    /// Those among them that have only the goal's own variables.
    pub closest: Vec<Known>,
    /// How many there are in all.
    pub total: usize,
}

impl Relevance {
    pub fn of(logic: &Logic, known: &[Known], goal: Term) -> Result<Self> {
        let mut facts = Vec::new();
        for &Known { theorem, prominent } in known {
            for part in logic.conjuncts(logic.claim(theorem)) {
                let theorem = logic.propagate(&[theorem], part)?;
                facts.push((Known { theorem, prominent }, logic.free_variables(part)));
            }
        }
        let mut reached: FxHashSet<_> = logic.free_variables(goal).into_iter().collect();
        let within = |reached: &FxHashSet<Term>| {
            let kept =
                facts.iter().filter(|(_, variables)| variables.iter().all(|x| reached.contains(x)));
            kept.map(|(fact, _)| *fact).collect()
        };
        let (closest, mut count) = (within(&reached), 0);
        while reached.len() > count {
            count = reached.len();
            for (_, variables) in &facts {
                if variables.iter().any(|x| reached.contains(x)) {
                    reached.extend(variables);
                }
            }
        }
        // A goal such as `false` says nothing about which facts matter.
        if reached.is_empty() {
            let all: Vec<_> = facts.iter().map(|(fact, _)| *fact).collect();
            return Ok(Self { connected: all, closest, total: facts.len() });
        }
        Ok(Self { connected: within(&reached), closest, total: facts.len() })
    }
}
