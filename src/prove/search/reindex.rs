//! Rearranges a sum, to make it another one or to free its term of the induction's subject.

use super::branch::Branch;
use super::graph::Id;
use super::instances::{GUESS, LAW};
use crate::prove::fuel::Flow;
use crate::prove::operator::Role;
use excert_kernel::{Op, Term};

impl Branch<'_> {
    /// Whether a sum from 0 gives its index to a recursive call, beside a value whose first part is
    /// known. The first term is then about that part, and the others are about the rest.
    fn indexes_built_value(&self, sum: Id) -> bool {
        let (logic, graph) = (self.logic, &self.graph);
        let is_built = |&part: &Term| {
            let value = graph.find(part).and_then(|id| graph.value(id));
            value.is_some_and(|id| !graph.children(id).is_empty())
        };
        let indexes = |call: Term| {
            let arguments = logic.arguments(call);
            self.task.library.definition(logic.op(call)).is_some_and(|d| d.may_repeat)
                && arguments.iter().any(|&x| logic.op(x) == Op::Bound(0))
                && arguments.iter().any(is_built)
        };
        let [low, term] = [0, 2].map(|place| logic.argument(self.term(sum), place));
        logic.value(low).is_some_and(|low| low.is_zero())
            && logic.subterms(term, |_| true).into_iter().any(indexes)
    }
    /// Reverses or shifts a sum if that makes it another one, which is as long.
    fn align_with_others(&mut self, sum: Id) -> Flow<bool> {
        let (logic, cost, mut gained) = (self.logic, self.graph[sum].cost + LAW, false);
        let parts = |id: Id| [0, 1, 2].map(|place| logic.argument(self.term(id), place));
        let alike = (0..sum).filter(|&id| self.graph.alike(id, sum) && !self.graph.same(id, sum));
        let (others, [low, high, term]): (Vec<_>, _) = (alike.map(parts).collect(), parts(sum));
        let minus = |a: Term, b: Term| logic.normal_form(logic.build(Op::Subtract, &[a, b])?);
        for [other_low, other_high, other_term] in others {
            self.task.fuel.burn(2)?;
            let offset = minus(other_low, low)?;
            if offset != minus(other_high, high)? || other_term == term {
                continue;
            }
            let index = logic.fresh(logic.type_of(low))?;
            let is_at = |place: Term| {
                let moved = logic.lambda(&[index], logic.apply(other_term, &[place])?)?;
                logic.normal_form(moved).map(|moved| moved == term)
            };
            let shifted = logic.build(Op::Add, &[index, offset])?;
            let mirrored = minus(logic.build(Op::Add, &[other_low, high])?, index)?;
            if is_at(shifted)? {
                gained |= self.add_named("sum_shift", &[low, high, offset, other_term], cost)?;
            } else if is_at(mirrored)? {
                let between = logic.lambda(&[index], logic.apply(other_term, &[shifted])?)?;
                gained |= self.add_named("sum_shift", &[low, high, offset, other_term], cost)?
                    | self.add_named("sum_reverse", &[low, high, between], cost)?;
            }
        }
        Ok(gained)
    }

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
            if self.indexes_built_value(id) && self.allows(cost) && self.first_time((id, "index")) {
                let one = logic.int(1)?;
                let before = logic.build(Op::Subtract, &[high, one])?;
                gained |= self.add_named("sum_first", &[low, high, term], cost)?;
                gained |= self.add_named("sum_shift", &[low, before, one, term], cost)?;
            }
            gained |= self.allows(cost) && self.align_with_others(id)?;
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
