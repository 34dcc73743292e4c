//! Weighs the instances that were found, and adds those nearest to the goal first.

use super::branch::Branch;
use super::graph::Id;
use super::matching::Attempt;
use super::unfold::Quote;
use crate::prove::fuel::Flow;
use crate::prove::lemma::{Bindings, Lemma, Schema, Use, pattern_slot};
use excert_kernel::{Op, Term, Theorem};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::hash::BuildHasher;
use std::rc::Rc;

/// A term's cost says how far the search has strayed to reach it. The search goes level by level,
/// and a guess, such as unfolding a call whose case is not known, costs a whole level.
pub(super) const GUESS: usize = 100;
pub(super) const LAW: usize = 2;
pub(super) const KNOWN_FACT: usize = 9;
const HINT: usize = 22;

/// The most instances of hints that one level adds.
const MOST_CITED: usize = 24;
/// The most instances that one branch holds.
pub(super) const MOST_INSTANCES: usize = 2_000;

struct Candidate {
    schema: Rc<Schema>,
    bindings: Bindings,
    /// The nodes that were matched.
    sources: Vec<Id>,
    /// The highest cost of the other nodes that the match went through.
    inner_cost: usize,
    weight: usize,
    /// Orders candidates of one level.
    remoteness: usize,
}

#[derive(Clone, Default)]
pub(super) struct Instances {
    /// Hints and quantified facts, each with the time before which it has seen every node.
    pub schemas: Vec<(Rc<Schema>, usize)>,
    /// The formula that each quantified fact came from.
    pub origins: FxHashMap<Term, Id>,
    pub laws_seen: usize,
    pending: Vec<Rc<Candidate>>,
    seen: FxHashSet<u64>,
    added: usize,
    pub cited_at_level: usize,
    /// Calls whose definition may be unfolded.
    pub calls: Vec<(Id, Option<Quote>)>,
}

impl Instances {
    pub fn is_full(&self) -> bool {
        self.added >= MOST_INSTANCES
    }
}

impl Branch<'_> {
    /// Queues an instance, unless it has been seen.
    pub fn propose(&mut self, schema: &Rc<Schema>, attempt: Attempt, sources: Vec<Id>) -> Flow<()> {
        let (logic, bindings) = (self.logic, attempt.bindings);
        let mut key = FxBuildHasher.hash_one((
            schema.lemma.statement,
            schema.usage == Use::Cited,
            attempt.doubts > 0 || schema.reluctance > 0,
            sources.len() > 1,
        ));
        if !self.first_time((key, &bindings.values, &bindings.types)) {
            return Ok(());
        }
        for &value in bindings.values.iter().flatten() {
            let value = logic.normal_form(value)?;
            let class = self.graph.find(value).map_or(value, |id| self.term(self.graph.root(id)));
            key = FxBuildHasher.hash_one((key, class));
        }
        if bindings.values.is_empty() {
            key = FxBuildHasher.hash_one((key, &bindings.types));
        }
        if self.instances.seen.contains(&key) {
            return Ok(());
        }
        let mut remoteness = attempt.doubts;
        let weight = match schema.usage {
            Use::Law | Use::Fallback | Use::Bound => LAW,
            _ if schema.reluctance > 0 => schema.reluctance * GUESS,

            Use::Induction => {
                let pairs = bindings.values.iter().flatten().zip(&self.task.hints.parameters);
                let mut changed =
                    pairs.filter(|(value, x)| value != x && !self.task.hints.subjects.contains(x));
                let bold =
                    changed.any(|(&value, _)| logic.domain(value).is_some() || sources.len() > 1);
                let far = schema.reluctance == 0 && self.is_far_from_subject(&sources);
                KNOWN_FACT + GUESS * usize::from(bold || far)
            }
            Use::Known if attempt.doubts > 0 && !schema.triggers[0].is_empty() => 2 * GUESS,
            Use::Known => KNOWN_FACT + GUESS * attempt.doubts,
            Use::Cited if schema.given.is_complete() => 0,
            Use::Cited => {
                let (novelty, weight) = self.weigh_hint(schema, &bindings, &sources)?;
                remoteness += novelty;
                if attempt.doubts > 0 { weight.max(GUESS) } else { weight }
            }
        };
        self.instances.seen.insert(key);
        let chooses = |&value: &Term| logic.op(value) == Op::If;
        if schema.usage == Use::Induction && bindings.values.iter().flatten().any(chooses) {
            // Arithmetic sees the metric of a chosen argument fall only once it is in the graph.
            let falls = bindings.apply(logic, logic.argument(schema.lemma.statement, 0))?;
            self.include(falls, attempt.cost + weight)?;
        }
        let candidate = Candidate {
            schema: schema.clone(),
            bindings,
            sources,
            inner_cost: attempt.cost,
            weight,
            remoteness,
        };
        self.instances.pending.push(Rc::new(candidate));
        Ok(())
    }

    /// Whether the calls are another file's, at a part of a part. Such a call, as `length` of a
    /// list's second tail, comes up without any recursion of the program.
    fn is_far_from_subject(&self, sources: &[Id]) -> bool {
        let (logic, graph) = (self.logic, &self.graph);
        let is_field = |term: Term| matches!(logic.op(term), Op::Field(..));
        let is_deep = |&id: &Id| {
            logic.constructor_count(graph[id].ty) > 0
                && is_field(graph[id].term)
                && is_field(logic.argument(graph[id].term, 0))
        };
        sources.iter().any(|&id| {
            let definition = self.task.library.definition(graph[id].op);
            definition.is_some_and(|d| d.module != self.task.scope.module)
                && graph.children(id).iter().any(is_deep)
        })
    }

    /// How many calls an instance of a hint would bring in, and what it costs. It is a guess if it
    /// could feed itself, or if it builds up the call that its law is meant to take apart.
    fn weigh_hint(
        &self,
        schema: &Schema,
        bindings: &Bindings,
        sources: &[Id],
    ) -> Flow<(usize, usize)> {
        let logic = self.logic;
        let is_specific = |call: &Term| {
            logic.arguments(*call).iter().any(|&x| pattern_slot(logic.op(x)).is_none())
        };
        let left = logic
            .operands(Op::Equal, schema.lemma.conclusion(logic))
            .map(|(left, _)| logic.bare(left));
        let redex = left.filter(|left| schema.triggers[0].contains(left)).filter(is_specific);
        let mut novel = Vec::new();
        for &call in &schema.triggers[0] {
            self.task.fuel.burn(5)?;
            let instance = logic.bare(logic.normal_form(bindings.apply(logic, call)?)?);
            novel.extend(self.graph.find(instance).is_none().then_some(call));
        }
        let feeds =
            |&source: &Id| novel.iter().any(|&call| logic.op(call) == self.graph[source].op);
        Ok((
            novel.len(),
            match redex.map(|redex| novel.contains(&redex)) {
                _ if novel.is_empty() => KNOWN_FACT,
                Some(false) => HINT,
                Some(true) if sources.len() > 1 => 2 * GUESS,
                None if sources.len() == 1 && !sources.iter().any(feeds) => HINT,
                _ => GUESS,
            },
        ))
    }

    /// What a candidate costs, or `None` if it belongs to an outer proof.
    fn price(&self, candidate: &Candidate) -> Option<usize> {
        let sources = || candidate.sources.iter().map(|&id| &self.graph[id]);
        let origin = self
            .instances
            .origins
            .get(&candidate.schema.lemma.statement)
            .map(|&id| &self.graph[id]);
        let rewritten = candidate.schema.usage == Use::Fallback
            && candidate.sources.iter().any(|&id| self.graph.is_superseded(id));
        let base =
            sources().chain(origin).map(|node| node.cost).fold(candidate.inner_cost, usize::max);
        let here =
            self.nesting == 0 || sources().chain(origin).any(|node| node.nesting == self.nesting);
        let circular = sources().any(|node| node.maker == Some(candidate.schema.lemma.statement));
        let least = match candidate.schema.usage {
            _ if rewritten => 2 * GUESS,
            Use::Law | Use::Fallback if self.is_promised(candidate) => 3 * GUESS,
            Use::Law | Use::Fallback | Use::Bound if circular => HINT / 2,
            _ if circular => GUESS,
            _ => 0,
        };
        here.then_some(base + candidate.weight.max(least))
    }

    /// Whether a law would only work out, from a program's body, what its `ensures` has already said.
    fn is_promised(&self, candidate: &Candidate) -> bool {
        let (graph, library) = (&self.graph, self.task.library);
        let &[source] = &candidate.sources[..] else { return false };
        let &[argument] = graph.children(source) else { return false };
        let promises =
            |id: Id| library.definition(graph[id].op).is_some_and(|d| d.ensures.is_some());
        let conclusion = self.logic.op(candidate.schema.lemma.conclusion(self.logic));
        let settled = match graph.truth(source) {
            Some(holds) => holds && conclusion == graph[source].op,
            None => graph.value(source).is_some() && conclusion == Op::Equal,
        };
        settled && graph.members(argument).any(promises)
    }

    /// The lowest cost at which an instance or an unfolding waits.
    pub fn cheapest_waiting(&self) -> Flow<Option<usize>> {
        let waiting = self.instances.pending.iter().filter(|c| c.schema.usage != Use::Bound);
        let unfoldings = self.instances.calls.iter().map(|&(call, _)| self.unfolding_price(call));
        let unfoldings =
            unfoldings.collect::<Flow<Vec<_>>>()?.into_iter().flatten().map(|(cost, _)| cost);
        Ok(waiting.filter_map(|candidate| self.price(candidate)).chain(unfoldings).min())
    }

    /// Adds the instances that this level allows. `late` ones wait until the cases are told apart.
    pub fn add_instances(&mut self, late: bool) -> Flow<bool> {
        if self.instances.is_full() {
            return Ok(false);
        }
        let (mut due, before) = (Vec::new(), self.instances.added);
        let candidates = std::mem::take(&mut self.instances.pending);
        self.instances.pending.reserve(candidates.len());
        for candidate in candidates {
            let is_late = matches!(candidate.schema.usage, Use::Fallback | Use::Bound);
            match self.price(&candidate).filter(|&cost| is_late == late && self.allows(cost)) {
                Some(cost) if self.is_ready(&candidate, cost)? => due.push((cost, candidate)),
                _ => self.instances.pending.push(candidate),
            }
        }
        due.sort_by_key(|(cost, candidate)| (cost / GUESS, candidate.remoteness, *cost));
        for (cost, candidate) in due {
            let Candidate { schema, bindings, sources, remoteness, .. } = &*candidate;
            let speculative = schema.usage == Use::Cited && *remoteness > 0;
            if speculative && self.instances.cited_at_level >= MOST_CITED {
                self.instances.pending.push(candidate);
                continue;
            }
            if !self.first_time((
                schema.lemma.statement,
                &bindings.values,
                &bindings.types,
                "added",
            )) {
                continue;
            }
            self.instances.cited_at_level += usize::from(speculative);
            let theorem = self.task.instance(&schema.lemma, bindings)?;
            self.graph.maker = Some(schema.lemma.statement);
            let formula = self.add_instance(theorem, cost, schema.usage != Use::Known)?;
            self.graph.maker = None;
            if let ([source], Some((left, _))) = (&sources[..], self.equation_in(formula))
                && self.graph[left].op == self.graph[*source].op
                && matches!(schema.usage, Use::Law | Use::Fallback)
            {
                self.graph[*source].replacement = self.graph[left].replacement;
            }
        }
        Ok(self.instances.added > before)
    }

    /// A bound waits for its conditions. An induction hypothesis waits two levels for its metric to
    /// be seen to fall, and for ever if a condition is false.
    fn is_ready(&self, candidate: &Candidate, cost: usize) -> Flow<bool> {
        let (logic, statement) = (self.logic, candidate.schema.lemma.statement);
        match candidate.schema.usage {
            Use::Bound => Ok(!self.some_condition(candidate, |c| Ok(!self.is_known(c, true)?))?),
            Use::Fallback => Ok(candidate.sources.iter().all(|&id| self.graph.truth(id).is_some())),
            Use::Induction => {
                self.task.fuel.burn(5)?;
                let falls = logic
                    .normal_form(candidate.bindings.apply(logic, logic.argument(statement, 0))?)?;
                let due = candidate.sources.is_empty()
                    || self.allows(cost + 2 * GUESS) && !self.task.hints.is_structural(logic)
                    || self.is_known(falls, true)?;
                Ok(due
                    && !self
                        .some_condition(candidate, |condition| self.is_known(condition, false))?)
            }
            _ => Ok(true),
        }
    }

    fn some_condition(
        &self,
        candidate: &Candidate,
        test: impl Fn(Term) -> Flow<bool>,
    ) -> Flow<bool> {
        let logic = self.logic;
        let premises = logic.premises_and_conclusion(candidate.schema.lemma.statement).0;
        for condition in premises.into_iter().flat_map(|premise| logic.conjuncts(premise)) {
            self.task.fuel.burn(5)?;
            if test(logic.normal_form(candidate.bindings.apply(logic, condition)?)?)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a formula in normal form has this truth value here, or must by linear arithmetic.
    pub fn is_known(&self, formula: Term, holds: bool) -> Flow<bool> {
        let logic = self.logic;
        let parts = logic.arguments(formula);
        let known =
            || parts.iter().map(|&part| self.is_known(part, holds)).collect::<Flow<Vec<_>>>();
        Ok(
            match (
                self.graph.find(formula).and_then(|id| self.graph.truth(id)),
                logic.op(formula),
                holds,
            ) {
                (Some(value), ..) => value == holds,
                (_, Op::Not, _) => self.is_known(parts[0], !holds)?,
                (_, Op::And, true) | (_, Op::Or, false) => !known()?.contains(&false),
                (_, Op::And | Op::Or, _) => known()?.contains(&true),
                _ => logic.is_comparison(formula) && self.simplex.forces(formula, holds)?.is_some(),
            },
        )
    }

    /// The sides of the equation that a formula ends in.
    pub fn equation_in(&self, mut formula: Id) -> Option<(Id, Id)> {
        while self.graph[formula].op == Op::Implies {
            formula = self.graph.children(formula)[1];
        }
        let sides = (self.graph[formula].op == Op::Equal).then(|| self.graph.children(formula))?;
        Some((sides[0], sides[1]))
    }

    /// Makes an instance known. An `oriented` equation rewrites its left side.
    pub fn add_instance(&mut self, theorem: Theorem, cost: usize, oriented: bool) -> Flow<Id> {
        self.task.fuel.burn(20)?;
        self.instances.added += 1;

        let formula = self.learn(theorem, cost)?;
        if let Some((left, right)) = self.equation_in(formula).filter(|_| oriented)
            && self.graph.rewritten(left).is_none()
        {
            self.graph[left].replacement = Some(right);
        }
        Ok(formula)
    }

    /// Adds a lemma's instance at the given values, once.
    pub fn add_at(&mut self, lemma: &Rc<Lemma>, values: &[Term], cost: usize) -> Flow<bool> {
        let key = FxBuildHasher.hash_one((lemma.statement, values, 0));
        let given: Vec<_> = values.iter().copied().map(Some).collect();
        match lemma.bound_to(self.logic, &given)?.filter(Bindings::is_complete) {
            Some(bindings) if self.instances.seen.insert(key) => {
                self.add_instance(self.task.instance(lemma, &bindings)?, cost, false).map(|_| true)
            }
            _ => Ok(false),
        }
    }

    /// Whether this is the first time that the branch meets the key.
    pub fn first_time(&mut self, key: impl std::hash::Hash) -> bool {
        self.instances.seen.insert(FxBuildHasher.hash_one(key))
    }
}
