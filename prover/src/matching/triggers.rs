//! One round of matching a lemma's triggers against an e-graph.
//!
//! It is incremental, by the mod-time optimisation of Simplify: each node knows when a pattern might
//! last have come to match there, and a match counts only if it goes through a node that has changed
//! since the lemma's last round.

use super::matcher::{Match, Matcher};
use crate::budget::price::{GUESS, KNOWN_FACT};
use crate::budget::{MOST_ENUMERATED, MOST_MATCHES};
use crate::egraph::{Calls, Id};
use crate::fuel::Flow;
use crate::library::{Schema, Use, pattern_slot, slot_bit};
use excert_kernel::{Op, Term, Type};

/// A complete match, with the nodes at which the patterns matched.
type Found = (Match, Vec<Id>);

pub(crate) struct Round<'r> {
    matcher: Matcher<'r>,
    schema: &'r Schema,
    calls: &'r Calls,
    since: usize,
    found: Vec<Found>,
}

impl<'r> Round<'r> {
    /// The matches that are new since that time of the graph's clock, those of one pattern first.
    pub fn run(
        matcher: Matcher<'r>,
        schema: &'r Schema,
        calls: &'r Calls,
        since: usize,
    ) -> Flow<Vec<Found>> {
        let mut round = Self { matcher, schema, calls, since, found: Vec::new() };
        if since == 0 || round.may_match_anew() {
            for trigger in &schema.triggers {
                round.extend(
                    &Match::new(schema.given.clone()),
                    trigger,
                    &mut Vec::new(),
                    since == 0,
                )?;
            }
        }
        round.found.sort_by_key(|(_, sources)| sources.len());
        Ok(round.found)
    }

    /// Whether a call that a pattern could match has changed, or some variable is in no pattern.
    fn may_match_anew(&self) -> bool {
        let Self { matcher, schema, calls, since, .. } = *self;
        let logic = matcher.logic;
        let mut covered = 0;
        for &pattern in schema.triggers.iter().flatten() {
            if calls.last_change(matcher.graph, logic.op(logic.bare(pattern))) >= since {
                return true;
            }
            covered |= matcher.mask(pattern);
        }
        let mut values = schema.given.values.iter().enumerate();
        values.any(|(slot, value)| value.is_none() && covered & slot_bit(slot) == 0)
    }

    /// Matches the patterns one after another. A match counts only if it is `new` in some part.
    fn extend(
        &mut self,
        partial: &Match,
        patterns: &[Term],
        sources: &mut Vec<Id>,
        new: bool,
    ) -> Flow<()> {
        let (logic, graph) = (self.matcher.logic, self.matcher.graph);
        let (matcher, cited) = (self.matcher, self.schema.usage == Use::Cited);
        let Some((&pattern, rest)) =
            patterns.split_first().filter(|_| !(cited && partial.bindings.is_complete()))
        else {
            return self.finish(partial, sources, new);
        };
        let pattern = logic.bare(pattern);
        let binds = matcher.mask(pattern) & !partial.bound_slots() != 0;
        for id in self.calls.with(graph, logic.op(pattern)).take_while(|_| binds || !cited) {
            let new = new || graph[id].touched >= self.since;
            if self.found.len() < MOST_MATCHES
                && (new || !rest.is_empty())
                && matcher.may_match(pattern, id)
            {
                sources.push(id);
                for next in matcher.at(partial, pattern, graph[id].term)? {
                    self.extend(&next, rest, sources, new)?;
                }
                sources.pop();
            }
        }
        if cited { self.extend(partial, rest, sources, new) } else { Ok(()) }
    }

    /// Keeps a match. A variable that is in no pattern takes each likely value of its type.
    fn finish(&mut self, partial: &Match, sources: &[Id], new: bool) -> Flow<()> {
        let (logic, graph) = (self.matcher.logic, self.matcher.graph);
        let unbound = partial.bindings.values.iter().position(Option::is_none);
        let Some(variable) = unbound.map(|slot| self.schema.lemma.variables[slot]) else {
            self.found.extend(new.then(|| (partial.clone(), sources.to_vec())));
            return Ok(());
        };
        if self.schema.triggers.iter().flatten().any(|&pattern| logic.occurs(variable, pattern)) {
            return Ok(());
        }
        let likely = |&id: &Id| {
            let simple = !matches!(
                graph[id].op,
                Op::Add | Op::Multiply | Op::Number(_) | Op::ToReal | Op::If
            );
            let is_argument = || {
                graph
                    .parents(id)
                    .any(|parent| matches!(graph[parent].op, Op::Defined(_) | Op::Apply))
            };
            graph[id].cost < GUESS + KNOWN_FACT
                && graph[id].ty != Type::BOOL
                && (simple || is_argument())
        };
        let bound = partial
            .bindings
            .values
            .iter()
            .flatten()
            .filter(|&&value| logic.domain(value).is_some());
        let nodes = graph.ids().filter(likely).map(|id| (graph[id].term, Some(id)));
        for (value, id) in bound.map(|&value| (value, None)).chain(nodes) {
            let mut next = partial.clone();
            self.matcher.fuel.burn(1)?;
            if self.found.len() < MOST_ENUMERATED
                && pattern_slot(logic.op(value)).is_none()
                && next.bindings.bind(logic, variable, value)?
            {
                next.mismatches = 1;
                let new = new || id.is_some_and(|id| graph[id].touched >= self.since);
                self.finish(&next, &[sources, id.as_slice()].concat(), new)?;
            }
        }
        Ok(())
    }
}
