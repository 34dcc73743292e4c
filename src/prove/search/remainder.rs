//! What is left to show on a branch that stays open.

use super::branch::Branch;
use super::graph::Id;
use crate::prove::fuel::Flow;
use excert_kernel::{Op, Result, Term};
use rustc_hash::FxHashMap;

/// How many times the goal is followed to the part of it that fails.
const LONGEST_TRAIL: usize = 40;

/// A case, and the goal as it stands there.
#[derive(Clone)]
pub(crate) struct Remainder {
    pub decisions: Vec<(Term, bool)>,
    pub goal: Term,
}

impl Branch<'_> {
    pub fn remainder(&self) -> Remainder {
        let reduced = self.task.fuel.aside(20_000, || self.reduced_goal());
        let mut seen = FxHashMap::default();
        let mut plain = |term: Term| self.with_choices_made(term, &mut seen).unwrap_or(term);
        let mut decisions = Vec::new();
        // A split on a law's side condition is no case of the user's.
        let is_plain = |&&(formula, _): &&(Term, bool)| {
            let parts = self.logic.subterms(formula, |_| true);
            parts.iter().all(|&part| self.logic.op(part) != Op::Lambda)
        };
        for &(formula, holds) in self.decisions.iter().filter(is_plain) {
            let decision = (plain(formula), holds);
            decisions.extend((!decisions.contains(&decision)).then_some(decision));
        }
        Remainder { decisions, goal: plain(reduced.unwrap_or(self.task.goal)) }
    }

    /// The term with each `if` whose condition is decided here replaced by its branch.
    fn with_choices_made(&self, term: Term, seen: &mut FxHashMap<Term, Term>) -> Result<Term> {
        let (logic, parts) = (self.logic, self.logic.arguments(term));
        if let Some(&known) = seen.get(&term) {
            return Ok(known);
        }
        let condition = parts.first().filter(|_| logic.op(term) == Op::If);
        let result = match condition.and_then(|&c| self.graph.truth(self.graph.find(c)?)) {
            Some(holds) => self.with_choices_made(parts[if holds { 1 } else { 2 }], seen)?,
            None if parts.is_empty() => term,
            None => {
                let parts = parts.iter().map(|&part| self.with_choices_made(part, seen));
                logic.make(
                    logic.op(term),
                    &parts.collect::<Result<Vec<_>>>()?,
                    logic.type_of(term),
                )?
            }
        };
        seen.insert(term, result);
        Ok(result)
    }

    fn reduced_goal(&self) -> Flow<Term> {
        let (logic, graph) = (self.logic, &self.graph);
        let Some(goal) = graph.find(logic.normal_form(self.task.goal)?) else {
            return Ok(self.task.goal);
        };
        let trail = std::iter::successors(Some(goal), |&id| self.failing_part(id));
        let last = trail.take(LONGEST_TRAIL).last().unwrap_or(goal);
        let (true, &[left, right]) = (logic.is_comparison(self.term(last)), graph.children(last))
        else {
            return Ok(self.term(last));
        };
        let sides = [
            self.rewrite(left, None, &mut Vec::new())?.0,
            self.rewrite(right, None, &mut Vec::new())?.0,
        ];
        Ok(logic
            .build(graph[last].op, &[logic.normal_form(sides[0])?, logic.normal_form(sides[1])?])?)
    }

    /// A false formula that makes this one false.
    fn failing_part(&self, id: Id) -> Option<Id> {
        let (logic, graph) = (self.logic, &self.graph);
        let is_false = |id: &Id| graph.truth(*id) == Some(false);
        match graph[id].op {
            Op::And => graph.children(id).iter().copied().find(is_false),
            Op::Implies => graph.children(id).last().copied(),
            Op::Forall => {
                let instance = logic.argument(logic.claim(logic.meaning(graph[id].term).ok()?), 0);
                graph.find(logic.normal_form(instance).ok()?)
            }
            _ => graph.rewritten(id).filter(|&next| graph[next].term != Term::FALSE),
        }
    }
}
