//! Congruence under binders: two calls are equal if their functions agree where it matters.

use super::branch::Branch;
use super::graph::Id;
use super::instances::GUESS;
use super::strategy::Effort;
use crate::prove::fuel::Flow;
use crate::prove::operator::{Operator, Role};
use excert_kernel::{Op, Term, Theorem, Type};

/// How many pairs of calls one round compares.
const MOST_PAIRS: usize = 16;

impl Branch<'_> {
    /// The places at which two calls of one definition differ, if only in functions.
    fn differing_functions(&self, a: Id, b: Id) -> Option<Vec<usize>> {
        let (left, right) = (self.graph.children(a), self.graph.children(b));
        let places: Vec<_> =
            (0..left.len()).filter(|&at| !self.graph.same(left[at], right[at])).collect();
        let is_function = |&at: &usize| {
            self.logic.domain(self.term(left[at])).is_some()
                && self.graph[left[at]].ty == self.graph[right[at]].ty
        };
        places.iter().all(is_function).then_some(places)
    }

    /// Compares calls that cost at most `dearest`.
    pub fn equate_under_binders(&mut self, dearest: usize) -> Flow<bool> {
        let graph = &self.graph;
        let takes_function = |&id: &Id| {
            matches!(graph[id].op, Op::Defined(_) | Op::Apply | Op::Construct(_))
                && !graph[id].duplicate
                && graph[id].cost <= dearest
                && !self.progress.compared.contains(&id)
                && graph.children(id).iter().any(|&child| {
                    graph[child].op == Op::Lambda
                        || graph[id].op != Op::Apply
                            && self.logic.domain(graph[child].term).is_some()
                })
        };
        let calls: Vec<_> = graph.ids().filter(takes_function).collect();
        self.task.fuel.burn(calls.len() * calls.len() / 16)?;
        let mut pairs = Vec::new();
        for (place, &a) in calls.iter().enumerate() {
            for &b in calls[..place].iter().filter(|&&b| graph.alike(a, b) && !graph.same(a, b)) {
                let here = graph[a].nesting.max(graph[b].nesting) == self.nesting;
                // `auto` takes a predicate with laws apart, which does more than comparing it.
                let undecided = graph[a].ty == Type::BOOL
                    && (graph.truth(a).zip(graph.truth(b)).is_none()
                        || self.task.has_laws(graph[a].op));
                let rewritten = [a, b].iter().filter(|&&id| graph.rewritten(id).is_some()).count();
                if let Some(places) = self.differing_functions(a, b).filter(|_| {
                    here && !undecided
                        && !(self.task.hints.auto && rewritten > 0 && self.is_over_data(a))
                }) {
                    let cost =
                        graph[a].cost.min(graph[b].cost) * 2 + graph[a].cost.max(graph[b].cost);
                    pairs.push((cost + rewritten * GUESS / 2, a, b, places));
                }
            }
        }
        pairs.sort();
        let few = pairs.len() <= 2;
        for (cost, a, b, places) in pairs.into_iter().take(MOST_PAIRS) {
            let effort = if cost == 0 || few && !self.task.hints.auto {
                Effort::FULL
            } else {
                Effort::LIGHT
            };
            if self.first_time((a, b, self.progress.level / 2, self.nesting, "binders")) {
                let outer = self.progress.compared.len();
                self.progress.compared.extend([a, b]);
                let equated = self.equate(a, b, &places, effort)?;
                self.progress.compared.truncate(outer);
                if equated {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn equate(&mut self, a: Id, b: Id, places: &[usize], effort: Effort) -> Flow<bool> {
        let (logic, cost) = (self.logic, self.graph[a].cost.min(self.graph[b].cost));
        let (left, right) = (self.term(a), self.term(b));
        let functions = |place: usize| [logic.argument(left, place), logic.argument(right, place)];
        let operator = self.task.operator(self.graph[a].op, Role::Congruence);
        let proofs = match operator.filter(|operator| places == [operator.place]) {
            Some(operator) => {
                vec![self.apply_operator(&operator, left, &functions(operator.place), effort)?]
            }
            None => {
                let agree = |&place: &usize| {
                    self.attempt(logic.build(Op::Equal, &functions(place))?, effort)
                };
                places.iter().map(agree).collect::<Flow<_>>()?
            }
        };
        let Some(proofs) = proofs.into_iter().collect::<Option<Vec<_>>>() else { return Ok(false) };
        proofs.iter().try_for_each(|&proof| self.learn(proof, cost).map(drop))?;
        Ok(!proofs.is_empty())
    }

    /// The conclusion of a theorem about a call and some operands, if its conditions can be proved.
    pub fn apply_operator(
        &self,
        operator: &Operator,
        call: Term,
        operands: &[Term],
        effort: Effort,
    ) -> Flow<Option<Theorem>> {
        let logic = self.logic;
        let Some(bindings) = operator.bindings(logic, call, operands)? else { return Ok(None) };
        let mut theorem = self.task.instance(&operator.lemma, &bindings)?;
        for premise in logic.premises_and_conclusion(logic.claim(theorem)).0 {
            let Some(proof) = self.attempt(premise, effort)? else { return Ok(None) };
            theorem = logic.detach(theorem, proof)?;
        }
        Ok(Some(theorem))
    }
}
