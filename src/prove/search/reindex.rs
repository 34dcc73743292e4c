//! Rearranges a sum that depends on the induction's integer in more than its upper bound.

use super::branch::Branch;
use super::instances::{GUESS, LAW};
use crate::prove::fuel::Flow;
use crate::prove::library::Role;
use excert_kernel::{Op, Term};

impl Branch<'_> {
    /// Reverses or shifts a sum if that frees its term of the integer, and takes the first term out
    /// of one whose lower bound moves with it.
    pub fn reindex_sums(&mut self) -> Flow<bool> {
        let (logic, mut gained) = (self.logic, false);
        let wanted = self.task.hints.auto && self.nesting == 0;
        for id in self.graph.ids().filter(|_| wanted) {
            let (node, cost) = (&self.graph[id], self.graph[id].cost + LAW);
            let is_sum = self.task.operator(node.op, Role::Telescoping).is_some();
            let (true, &[low, high, term]) =
                (is_sum && !node.duplicate, &*logic.arguments(node.term))
            else {
                continue;
            };
            if self.counts_down(low) && self.allows(cost + GUESS) {
                gained |= self.add_named("sum_first", &[low, high, term], cost + GUESS)?;
            }
            if !self.counts_down(term) || !self.allows(cost) || !self.first_time((id, "reindex")) {
                continue;
            }
            let index = logic.fresh(logic.type_of(low))?;
            let at = |place: Term| {
                logic.normal_form(logic.lambda(&[index], logic.apply(term, &[place])?)?)
            };
            let mirrored =
                logic.build(Op::Subtract, &[logic.build(Op::Add, &[low, high])?, index])?;
            if !self.counts_down(at(mirrored)?) {
                gained |= self.add_named("sum_reverse", &[low, high, term], cost)?;
            }
            for &offset in
                self.task.hints.subjects.iter().filter(|&&x| logic.type_of(x) == logic.type_of(low))
            {
                let shifted = at(logic.build(Op::Subtract, &[index, offset])?)?;
                if !self.counts_down(shifted) {
                    gained |= self.add_named("sum_shift", &[low, high, offset, shifted], cost)?;
                }
            }
        }
        Ok(gained)
    }
}
