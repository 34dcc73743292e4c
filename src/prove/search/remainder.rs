//! What is left to show on a branch that stays open.

use super::branch::Branch;
use super::graph::Id;
use crate::prove::fuel::Flow;
use excert_kernel::{Op, Term};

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
        Remainder { decisions: self.decisions.clone(), goal: reduced.unwrap_or(self.task.goal) }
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
