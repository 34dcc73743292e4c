//! Finds the instances of lemmas that a branch calls for.

use super::branch::Branch;
use super::calls::Calls;
use super::graph::Id;
use super::instances::{GUESS, KNOWN_FACT};
use super::matching::{Attempt, Matcher};
use crate::prove::fuel::Flow;
use crate::prove::lemma::{Lemma, Schema, Use, pattern_slot, slot_bit};
use excert_kernel::{Op, Term, Type};

use std::rc::Rc;

/// The most matches that one lemma gets in one round.
const MOST_MATCHES: usize = 200;

impl Branch<'_> {
    pub fn add_schema(&mut self, schema: Rc<Schema>) {
        self.instances.schemas.push((schema, 0));
    }

    /// Makes a `forall` that has become true available for matching.
    pub fn on_quantifier(&mut self, id: Id) -> Flow<()> {
        let logic = self.logic;
        let known = self.explainer().holds(id, true)?;
        // Bring nested quantifiers to the front, so that one pattern can bind them all.
        let (mut theorem, mut variables, mut guards) = (known, Vec::new(), Vec::new());
        while let Some(ty) = logic.quantified_type(logic.claim(theorem)) {
            variables.push(logic.fresh(ty)?);
            theorem = logic.specialise(theorem, &variables[variables.len() - 1..])?;
            let (premises, conclusion) = logic.premises_and_conclusion(logic.claim(theorem));
            for premise in premises.into_iter().filter(|_| logic.op(conclusion) == Op::Forall) {
                theorem = logic.detach(theorem, logic.assume(premise)?)?;
                guards.push(premise);
            }
        }
        theorem =
            guards.iter().rev().try_fold(theorem, |proof, &guard| logic.discharge(guard, proof))?;
        let theorem =
            if guards.is_empty() { known } else { logic.generalise(&variables, theorem)? };
        let lemma = Lemma::new(logic, None, theorem, variables.len())?;
        let mut triggers = lemma.triggers(logic, 0);
        triggers.extend(triggers.is_empty().then(Vec::new));
        // A fact about the members of something waits for a member, if its guard has a call.
        let guards = logic.premises_and_conclusion(lemma.statement).0;
        let in_guard = |trigger: &Vec<Term>| {
            trigger.iter().any(|&call| guards.iter().any(|&guard| logic.occurs(call, guard)))
        };
        let guarded = triggers.iter().any(in_guard);
        let (eager, others) = triggers.into_iter().partition(|trigger| {
            !guarded || in_guard(trigger) || trigger.iter().all(|&call| logic.op(call) == Op::Apply)
        });
        self.instances.origins.insert(lemma.statement, id);
        // A quotient or a power can be made to match almost anything.
        let loose = |call: &Term| {
            matches!(logic.op(*call), Op::Divide | Op::Power | Op::Quotient | Op::Remainder)
        };
        let eager: Vec<Vec<Term>> = eager;
        let least = usize::from(eager.iter().flatten().any(loose));
        for (triggers, reluctance) in [(eager, least), (others, 2)] {
            let schema =
                Schema { reluctance, ..Schema::new(&lemma, Use::Known, lemma.unbound(), triggers) };
            if !schema.triggers.is_empty() {
                self.add_schema(Rc::new(schema));
            }
        }
        Ok(())
    }

    /// Offers a structural induction's hypothesis at the fields of a value whose case is now known,
    /// whether or not its calls occur.
    pub fn offer_fields(&mut self, subject: Id) -> Flow<()> {
        let (hints, logic) = (self.task.hints, self.logic);
        let Some((schema, value)) = hints
            .own_hypothesis
            .as_ref()
            .zip(self.graph.value(subject))
            .filter(|_| hints.is_structural(logic))
        else {
            return Ok(());
        };
        for field in self.graph.children(value).to_vec() {
            let at = |&x: &Term| Some(if x == self.term(subject) { self.term(field) } else { x });
            let values: Vec<_> = hints.parameters.iter().map(at).collect();
            if let Some(bindings) = schema.lemma.bound_to(logic, &values)? {
                self.propose(schema, Attempt::new(bindings), vec![value])?;
            }
        }
        Ok(())
    }

    fn matcher(&self, usage: Use) -> Matcher<'_> {
        Matcher { logic: self.logic, graph: &self.graph, fuel: self.task.fuel, usage }
    }

    /// Matches every lemma against the nodes that have changed since it last looked.
    pub fn find_instances(&mut self) -> Flow<()> {
        let since = self.instances.laws_seen;
        let calls = Calls::of(&self.graph, since);
        self.task.fuel.burn(1 + self.graph.ids().len() / 16)?;
        let mut schemas = self.instances.schemas.clone();
        for &head in &calls.changed {
            for law in self.task.library.laws_among(self.task.scope_of_laws(), head, &calls.defined)
            {
                let repeated = schemas.iter().any(|(schema, _)| Rc::ptr_eq(schema, law));
                schemas.extend((!repeated).then(|| (law.clone(), since)));
            }
        }
        self.graph.clock += 1;
        self.instances.laws_seen = self.graph.clock;
        self.instances.schemas.iter_mut().for_each(|(_, seen)| *seen = self.graph.clock);
        for (schema, since) in schemas {
            if since > 0 && !self.may_match_anew(&schema, since, &calls) {
                continue;
            }
            let mut search =
                Search { branch: self, schema: &schema, calls: &calls, since, found: Vec::new() };
            for trigger in &schema.triggers {
                search.extend(
                    &Attempt::new(schema.given.clone()),
                    trigger,
                    &mut Vec::new(),
                    since == 0,
                )?;
            }
            search.found.sort_by_key(|(_, sources)| sources.len());
            for (attempt, sources) in search.found {
                self.propose(&schema, attempt, sources)?;
            }
        }
        Ok(())
    }

    /// Whether a call that a pattern could match has changed, or some variable is in no pattern.
    fn may_match_anew(&self, schema: &Schema, since: usize, calls: &Calls) -> bool {
        let (logic, matcher) = (self.logic, self.matcher(schema.usage));
        let mut covered = 0;
        for &pattern in schema.triggers.iter().flatten() {
            if calls.last_change(&self.graph, logic.op(logic.bare(pattern))) >= since {
                return true;
            }
            covered |= matcher.mask(pattern);
        }
        let mut values = schema.given.values.iter().enumerate();
        values.any(|(slot, value)| value.is_none() && covered & slot_bit(slot) == 0)
    }

    /// Matches a hint's arithmetic and calls with the goal as the user wrote it.
    pub fn match_as_written(&mut self, schema: &Rc<Schema>) -> Flow<()> {
        let logic = self.logic;
        let compound = |&term: &Term| logic.is_closed(term) && !logic.arguments(term).is_empty();
        let patterns = logic.subterms(schema.lemma.conclusion(logic), |_| true);
        let start = Attempt::new(schema.given.clone());
        for pattern in
            patterns.into_iter().filter(compound).filter(|_| !start.bindings.is_complete())
        {
            let (op, matcher) = (logic.op(pattern), self.matcher(Use::Cited));
            let covers = (matcher.mask(pattern) | start.bound_slots()).count_ones() as usize;
            let arithmetic = !matches!(op, Op::Defined(_) | Op::Log2);
            if covers < schema.lemma.variables.len() || arithmetic && !schema.triggers[0].is_empty()
            {
                continue;
            }
            let mut found = Vec::new();
            for &term in self.task.written.iter().filter(|&&term| logic.op(term) == op) {
                found.extend(matcher.at(&start, pattern, term)?);
            }
            for attempt in found.into_iter().filter(|a| a.bindings.is_complete()).take(MOST_MATCHES)
            {
                self.propose(schema, attempt, Vec::new())?;
            }
        }
        Ok(())
    }
}

/// One lemma's matches in one round.
struct Search<'s, 'a> {
    branch: &'s Branch<'a>,
    schema: &'s Schema,
    calls: &'s Calls,
    since: usize,
    found: Vec<(Attempt, Vec<Id>)>,
}

impl Search<'_, '_> {
    /// Matches the patterns one after another. A match counts only if it is `new` in some part.
    fn extend(
        &mut self,
        attempt: &Attempt,
        patterns: &[Term],
        sources: &mut Vec<Id>,
        new: bool,
    ) -> Flow<()> {
        let (logic, graph) = (self.branch.logic, &self.branch.graph);
        let (matcher, cited) =
            (self.branch.matcher(self.schema.usage), self.schema.usage == Use::Cited);
        let Some((&pattern, rest)) =
            patterns.split_first().filter(|_| !(cited && attempt.bindings.is_complete()))
        else {
            return self.finish(attempt, sources, new);
        };
        let pattern = logic.bare(pattern);
        let binds = matcher.mask(pattern) & !attempt.bound_slots() != 0;
        for id in self.calls.with(graph, logic.op(pattern)).take_while(|_| binds || !cited) {
            let new = new || graph[id].touched >= self.since;
            if self.found.len() < MOST_MATCHES
                && (new || !rest.is_empty())
                && matcher.may_match(pattern, id)
            {
                sources.push(id);
                for next in matcher.at(attempt, pattern, graph[id].term)? {
                    self.extend(&next, rest, sources, new)?;
                }
                sources.pop();
            }
        }
        if cited { self.extend(attempt, rest, sources, new) } else { Ok(()) }
    }

    /// Keeps a match. A variable that is in no pattern takes each likely value of its type.
    fn finish(&mut self, attempt: &Attempt, sources: &[Id], new: bool) -> Flow<()> {
        let (logic, graph) = (self.branch.logic, &self.branch.graph);
        let unbound = attempt.bindings.values.iter().position(Option::is_none);
        let Some(variable) = unbound.map(|slot| self.schema.lemma.variables[slot]) else {
            self.found.extend(new.then(|| (attempt.clone(), sources.to_vec())));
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
        let bound = attempt
            .bindings
            .values
            .iter()
            .flatten()
            .filter(|&&value| logic.domain(value).is_some());
        let nodes = graph.ids().filter(likely).map(|id| (graph[id].term, Some(id)));
        for (value, id) in bound.map(|&value| (value, None)).chain(nodes) {
            let mut next = attempt.clone();
            self.branch.task.fuel.burn(1)?;
            if self.found.len() < MOST_MATCHES / 4
                && pattern_slot(logic.op(value)).is_none()
                && next.bindings.bind(logic, variable, value)?
            {
                next.doubts = 1;
                let new = new || id.is_some_and(|id| graph[id].touched >= self.since);
                self.finish(&next, &[sources, id.as_slice()].concat(), new)?;
            }
        }
        Ok(())
    }
}
