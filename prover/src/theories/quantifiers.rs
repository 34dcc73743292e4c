//! Quantifier instantiation by triggers, for laws, hints, known `forall`s and induction hypotheses.
//!
//! Matching proposes candidates. Each has a price: the cost of the terms that it matched, plus a
//! weight that says how likely it is to lead astray. A candidate is asserted once the level admits
//! its price, and the terms that it brings in get that cost, so a matching loop soon prices itself
//! out. No instance is asserted twice on a branch, nor proposed twice up to known equalities.

use crate::branch::{Branch, Quota};
use crate::budget::price::{GUESS, HINT, KNOWN_FACT, LAST_RESORT, LAW, LAW_AGAIN, LONG_SHOT};
use crate::budget::{MOST_CITED, MOST_INSTANCES, MOST_MATCHES, steps};
use crate::egraph::{Calls, Id};
use crate::fuel::Flow;
use crate::library::{Bindings, Lemma, Schema, Use, pattern_slot, triggers};
use crate::logic::Substitution;
use crate::matching::{Match, Matcher, Round};
use excert_kernel::{Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Clone, Default)]
struct Quantifiers {
    /// Hints and quantified facts, each with the time before which it has seen every node.
    schemas: Vec<(Rc<Schema>, usize)>,
    /// The same time for the library's laws.
    laws_seen: usize,
    /// The formula that each quantified fact came from.
    origins: FxHashMap<Term, Id>,
    pending: Vec<Rc<Candidate>>,
    seen: FxHashSet<(Term, Stage, Substitution)>,
    /// The instances of hints that brought in new calls.
    speculative: Quota,
}

/// How far a lemma has got with some bindings.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Stage {
    /// With what affects the price: a match that may be cheaper is worth proposing again.
    Matched([bool; 3]),
    /// The same, with each value standing for its e-class.
    Proposed([bool; 3]),
    Asserted,
}

fn state<'b>(branch: &'b mut Branch<'_>) -> &'b mut Quantifiers {
    branch.states.get_mut()
}

fn matcher<'b>(branch: &'b Branch<'_>, usage: Use) -> Matcher<'b> {
    Matcher { logic: branch.logic, graph: &branch.graph, fuel: branch.task.fuel, usage }
}

pub(crate) fn add_hint(branch: &mut Branch<'_>, schema: &Rc<Schema>) -> Flow<()> {
    state(branch).schemas.push((schema.clone(), 0));
    if schema.usage == Use::Cited { match_as_written(branch, schema) } else { Ok(()) }
}

/// Matches a hint's arithmetic and calls with the goal as the user wrote it.
fn match_as_written(branch: &mut Branch<'_>, schema: &Rc<Schema>) -> Flow<()> {
    let logic = branch.logic;
    let compound = |&term: &Term| logic.is_closed(term) && !logic.arguments(term).is_empty();
    let patterns = logic.subterms(schema.lemma.conclusion(logic), |_| true);
    let start = Match::new(schema.given.clone());
    for pattern in patterns.into_iter().filter(compound).filter(|_| !start.bindings.is_complete()) {
        let (op, matcher) = (logic.op(pattern), matcher(branch, Use::Cited));
        let covers = (matcher.mask(pattern) | start.bound_slots()).count_ones() as usize;
        let arithmetic = !matches!(op, Op::Defined(_) | Op::Log2);
        if covers < schema.lemma.variables.len() || arithmetic && !schema.triggers[0].is_empty() {
            continue;
        }
        let mut found = Vec::new();
        for &term in branch.task.written.iter().filter(|&&term| logic.op(term) == op) {
            found.extend(matcher.at(&start, pattern, term)?);
        }
        for found in found.into_iter().filter(|a| a.bindings.is_complete()).take(MOST_MATCHES) {
            propose(branch, schema, found, Vec::new())?;
        }
    }
    Ok(())
}

/// Makes a `forall` that has become true available for matching.
pub(crate) fn on_quantifier(branch: &mut Branch<'_>, id: Id) -> Flow<()> {
    let logic = branch.logic;
    let known = branch.explainer().holds(id, true)?;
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
    let theorem = if guards.is_empty() { known } else { logic.generalise(&variables, theorem)? };
    let lemma = Lemma::new(logic, None, theorem, variables.len())?;
    let mut triggers = triggers(&lemma, logic, 0);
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
    state(branch).origins.insert(lemma.statement, id);
    // A quotient or a power can be made to match almost anything.
    let loose = |call: &Term| {
        matches!(logic.op(*call), Op::Divide | Op::Power | Op::Quotient | Op::Remainder)
    };
    let eager: Vec<Vec<Term>> = eager;
    let least = usize::from(eager.iter().flatten().any(loose));
    for (triggers, first_level) in [(eager, least), (others, 2)] {
        let schema =
            Schema { first_level, ..Schema::new(&lemma, Use::Known, lemma.unbound(), triggers) };
        if !schema.triggers.is_empty() {
            state(branch).schemas.push((Rc::new(schema), 0));
        }
    }
    Ok(())
}

/// Offers a structural induction's hypothesis at the fields of a value whose case is now known,
/// whether or not its calls occur.
pub(crate) fn offer_fields(branch: &mut Branch<'_>, subject: Id) -> Flow<()> {
    let (hints, logic) = (branch.task.hints, branch.logic);
    let Some((schema, value)) =
        hints.own_hypothesis.as_ref().zip(branch.graph.value(subject)).filter(|_| {
            hints.subjects.contains(&branch.term(subject)) && hints.is_structural(logic)
        })
    else {
        return Ok(());
    };
    for field in branch.graph.children(value).to_vec() {
        let at = |&x: &Term| Some(if x == branch.term(subject) { branch.term(field) } else { x });
        let values: Vec<_> = hints.parameters.iter().map(at).collect();
        if let Some(bindings) = schema.lemma.bound_to(logic, &values)? {
            propose(branch, schema, Match::new(bindings), vec![value])?;
        }
    }
    Ok(())
}

/// Matches every lemma against the nodes that have changed since it last looked.
pub(crate) fn find_instances(branch: &mut Branch<'_>) -> Flow<()> {
    let (task, since) = (branch.task, state(branch).laws_seen);
    let calls = Calls::of(&branch.graph, since);
    task.fuel.burn(1 + steps::scan(branch.graph.ids().len()))?;
    let mut schemas = state(branch).schemas.clone();
    for &head in &calls.changed {
        for law in task.library.laws_among(task.scope_of_laws(), head, &calls.defined) {
            let is_due = !law.thorough || task.hints.thorough;
            let repeated = schemas.iter().any(|(schema, _)| Rc::ptr_eq(schema, law));
            schemas.extend((is_due && !repeated).then(|| (law.clone(), since)));
        }
    }
    branch.graph.clock += 1;
    let (now, state) = (branch.graph.clock, state(branch));
    state.laws_seen = now;
    state.schemas.iter_mut().for_each(|(_, seen)| *seen = now);
    for (schema, since) in schemas {
        for (found, sources) in Round::run(matcher(branch, schema.usage), &schema, &calls, since)? {
            propose(branch, &schema, found, sources)?;
        }
    }
    Ok(())
}

struct Candidate {
    schema: Rc<Schema>,
    bindings: Bindings,
    /// The nodes that were matched.
    sources: Vec<Id>,
    /// The highest cost of the other nodes that the match went through.
    inner_cost: usize,
    weight: usize,
    /// Its mismatches and new calls, which order the candidates of one level.
    remoteness: usize,
}

/// Queues an instance, unless it has been seen.
fn propose(
    branch: &mut Branch<'_>,
    schema: &Rc<Schema>,
    found: Match,
    sources: Vec<Id>,
) -> Flow<()> {
    let (logic, bindings) = (branch.logic, found.bindings);
    let statement = schema.lemma.statement;
    let kind = [
        schema.usage == Use::Cited,
        found.mismatches > 0 || schema.first_level > 0,
        sources.len() > 1,
    ];
    if !state(branch).seen.insert((statement, Stage::Matched(kind), bindings.key(logic))) {
        return Ok(());
    }
    // The values fix the types, which two matches may list in different orders.
    let mut classes = bindings.clone();
    classes.types.retain(|_| bindings.values.is_empty());
    for value in classes.values.iter_mut().flatten() {
        let normal = logic.normal_form(*value)?;
        *value = branch.graph.find(normal).map_or(normal, |id| branch.term(branch.graph.root(id)));
    }
    if !state(branch).seen.insert((statement, Stage::Proposed(kind), classes.key(logic))) {
        return Ok(());
    }
    let mut remoteness = found.mismatches;
    let weight = match schema.usage {
        Use::Law | Use::Fallback | Use::Bound => LAW,
        _ if schema.first_level > 0 => schema.first_level * GUESS,

        Use::Induction => {
            let pairs = bindings.values.iter().flatten().zip(&branch.task.hints.parameters);
            let mut changed =
                pairs.filter(|(value, x)| value != x && !branch.task.hints.subjects.contains(x));
            // A hypothesis at another function, or pieced together from several calls, is a guess.
            let pieced =
                changed.any(|(&value, _)| logic.domain(value).is_some() || sources.len() > 1);
            let far = schema.first_level == 0 && is_far_from_subject(branch, &sources);
            KNOWN_FACT + GUESS * usize::from(pieced || far)
        }
        Use::Known if found.mismatches > 0 && !schema.triggers[0].is_empty() => LONG_SHOT,
        Use::Known => KNOWN_FACT + GUESS * found.mismatches,
        Use::Cited if schema.given.is_complete() => 0,
        Use::Cited => {
            let (novelty, weight) = weigh_hint(branch, schema, &bindings, &sources)?;
            remoteness += novelty;
            if found.mismatches > 0 { weight.max(GUESS) } else { weight }
        }
    };

    let chooses = |&value: &Term| logic.op(value) == Op::If;
    if schema.usage == Use::Induction && bindings.values.iter().flatten().any(chooses) {
        // Arithmetic sees the metric of a chosen argument fall only once it is in the graph.
        let falls = bindings.apply(logic, logic.argument(schema.lemma.statement, 0))?;
        branch.add(falls, found.cost + weight)?;
    }
    let candidate = Candidate {
        schema: schema.clone(),
        bindings,
        sources,
        inner_cost: found.cost,
        weight,
        remoteness,
    };
    state(branch).pending.push(Rc::new(candidate));
    Ok(())
}

/// Whether the calls are another file's, at a part of a part. Such a call, as `length` of a
/// list's second tail, comes up without any recursion of the program.
fn is_far_from_subject(branch: &Branch<'_>, sources: &[Id]) -> bool {
    let (logic, graph) = (branch.logic, &branch.graph);
    let is_field = |term: Term| matches!(logic.op(term), Op::Field(..));
    let is_deep = |&id: &Id| {
        logic.constructor_count(graph[id].ty) > 0
            && is_field(graph[id].term)
            && is_field(logic.argument(graph[id].term, 0))
    };
    sources.iter().any(|&id| {
        let definition = branch.task.library.definition(graph[id].op);
        definition.is_some_and(|d| d.module != branch.task.scope.module)
            && graph.children(id).iter().any(is_deep)
    })
}

/// How many calls an instance of a hint would bring in, and what it costs. It is a guess if it
/// could feed itself, or if it builds up the call that its law is meant to take apart.
fn weigh_hint(
    branch: &Branch<'_>,
    schema: &Schema,
    bindings: &Bindings,
    sources: &[Id],
) -> Flow<(usize, usize)> {
    let logic = branch.logic;
    let is_specific =
        |call: &Term| logic.arguments(*call).iter().any(|&x| pattern_slot(logic.op(x)).is_none());
    let left =
        logic.operands(Op::Equal, schema.lemma.conclusion(logic)).map(|(left, _)| logic.bare(left));
    let redex = left.filter(|left| schema.triggers[0].contains(left)).filter(is_specific);
    let mut novel = Vec::new();
    for &call in &schema.triggers[0] {
        branch.task.fuel.burn(steps::SUBSTITUTION)?;
        let instance = logic.bare(logic.normal_form(bindings.apply(logic, call)?)?);
        novel.extend(branch.graph.find(instance).is_none().then_some(call));
    }
    let feeds = |&source: &Id| novel.iter().any(|&call| logic.op(call) == branch.graph[source].op);
    Ok((
        novel.len(),
        match redex.map(|redex| novel.contains(&redex)) {
            _ if novel.is_empty() => KNOWN_FACT,
            Some(false) => HINT,
            Some(true) if sources.len() > 1 => LONG_SHOT,
            None if sources.len() == 1 && !sources.iter().any(feeds) => HINT,
            _ => GUESS,
        },
    ))
}

/// What a candidate costs, or `None` if it belongs to an outer proof.
fn price(branch: &Branch<'_>, candidate: &Candidate) -> Option<usize> {
    let sources = || candidate.sources.iter().map(|&id| &branch.graph[id]);
    let origins = &branch.states.get::<Quantifiers>()?.origins;
    let origin = origins.get(&candidate.schema.lemma.statement).map(|&id| &branch.graph[id]);
    let rewritten = candidate.schema.usage == Use::Fallback
        && candidate.sources.iter().any(|&id| branch.graph.is_superseded(id));
    let base = sources().chain(origin).map(|node| node.cost).fold(candidate.inner_cost, usize::max);
    let here =
        branch.nesting == 0 || sources().chain(origin).any(|node| node.nesting == branch.nesting);
    let circular = sources().any(|node| node.origin == Some(candidate.schema.lemma.statement));
    let least = match candidate.schema.usage {
        _ if rewritten => LONG_SHOT,
        Use::Law | Use::Fallback if repeats_ensures(branch, candidate) => LAST_RESORT,
        Use::Law | Use::Fallback | Use::Bound if circular => LAW_AGAIN,
        _ if circular => GUESS,
        _ => 0,
    };
    here.then_some(base + candidate.weight.max(least))
}

/// Whether a law would only work out, from a program's body, what its `ensures` has already said.
fn repeats_ensures(branch: &Branch<'_>, candidate: &Candidate) -> bool {
    let (graph, library) = (&branch.graph, branch.task.library);
    let &[source] = &candidate.sources[..] else { return false };
    let &[argument] = graph.children(source) else { return false };
    let promises = |id: Id| library.definition(graph[id].op).is_some_and(|d| d.ensures.is_some());
    let conclusion = branch.logic.op(candidate.schema.lemma.conclusion(branch.logic));
    let settled = match graph.truth(source) {
        Some(holds) => holds && conclusion == graph[source].op,
        None => graph.value(source).is_some() && conclusion == Op::Equal,
    };
    settled && graph.members(argument).any(promises)
}

/// The lowest cost at which an instance waits.
pub(crate) fn cheapest_waiting(branch: &Branch<'_>) -> Option<usize> {
    let pending = branch.states.get::<Quantifiers>()?.pending.iter();
    let waiting = pending.filter(|candidate| candidate.schema.usage != Use::Bound);
    waiting.filter_map(|candidate| price(branch, candidate)).min()
}

/// Asserts the instances that this level admits, but for bounds and fallbacks.
pub(crate) fn instantiate(branch: &mut Branch<'_>) -> Flow<bool> {
    assert_due(branch, Turn::Early)
}

/// Asserts bounds and fallbacks, which wait until the `if`s are decided.
pub(crate) fn instantiate_late(branch: &mut Branch<'_>) -> Flow<bool> {
    assert_due(branch, Turn::Late)
}

/// Asserts the bounds whose conditions are not known either way, for the search to prove those.
pub(crate) fn instantiate_bounds(branch: &mut Branch<'_>) -> Flow<bool> {
    assert_due(branch, Turn::Last)
}

/// Uses each fact about one variable at the points that this proof has supposed to exist, whether or
/// not its calls occur there: they may be spelt in another way.
pub(crate) fn instantiate_at_points(branch: &mut Branch<'_>) -> Flow<bool> {
    let graph = &branch.graph;
    let is_point = |&id: &Id| {
        graph[id].op == Op::Counterexample
            && graph[id].nesting == branch.nesting
            && graph[id].cost < KNOWN_FACT
    };
    let points: Vec<_> = graph.ids().filter(is_point).collect();
    let (schemas, before) = (state(branch).schemas.clone(), state(branch).pending.len());
    let is_fact = |schema: &Schema| schema.usage == Use::Known && schema.lemma.variables.len() == 1;
    for (schema, _) in schemas.iter().filter(|(schema, _)| is_fact(schema)) {
        for &point in &points {
            if let Some(bindings) =
                schema.lemma.bound_to(branch.logic, &[Some(branch.term(point))])?
            {
                propose(branch, schema, Match::new(bindings), vec![point])?;
            }
        }
    }
    Ok(state(branch).pending.len() > before)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Early,
    Late,
    Last,
}

fn assert_due(branch: &mut Branch<'_>, turn: Turn) -> Flow<bool> {
    if branch.instances >= MOST_INSTANCES {
        return Ok(false);
    }
    let (mut due, before) = (Vec::new(), branch.instances);
    let (candidates, mut quota) =
        (std::mem::take(&mut state(branch).pending), state(branch).speculative);
    let mut pending = Vec::with_capacity(candidates.len());
    for candidate in candidates {
        let is_late = matches!(candidate.schema.usage, Use::Fallback | Use::Bound);
        match price(branch, &candidate)
            .filter(|&cost| is_late == (turn != Turn::Early) && branch.admits(cost))
        {
            Some(cost) if is_ready(branch, &candidate, cost, turn)? => due.push((cost, candidate)),
            _ => pending.push(candidate),
        }
    }
    due.sort_by_key(|(cost, candidate)| (cost / GUESS, candidate.remoteness, *cost));
    for (cost, candidate) in due {
        let Candidate { schema, bindings, sources, remoteness, .. } = &*candidate;
        let speculative = schema.usage == Use::Cited && *remoteness > 0;
        if speculative && quota.used(branch) >= MOST_CITED {
            pending.push(candidate);
            continue;
        }
        let key = (schema.lemma.statement, Stage::Asserted, bindings.key(branch.logic));
        if !state(branch).seen.insert(key) {
            continue;
        }
        quota = quota.plus(speculative.into(), branch);
        let theorem = branch.task.instance(&schema.lemma, bindings)?;
        branch.graph.origin = Some(schema.lemma.statement);
        let formula = branch.assert_instance(theorem, cost, schema.usage != Use::Known)?;
        branch.graph.origin = None;
        if let ([source], Some((left, _))) = (&sources[..], branch.graph.equation_in(formula))
            && branch.graph[left].op == branch.graph[*source].op
            && matches!(schema.usage, Use::Law | Use::Fallback)
        {
            branch.graph[*source].replacement = branch.graph[left].replacement;
        }
    }
    let state = state(branch);
    (state.pending, state.speculative) = (pending, quota);
    Ok(branch.instances > before)
}

/// A bound waits for its conditions. An induction hypothesis waits two levels for its metric to
/// be seen to fall, and for ever if a condition is false.
fn is_ready(branch: &Branch<'_>, candidate: &Candidate, cost: usize, turn: Turn) -> Flow<bool> {
    let (logic, statement) = (branch.logic, candidate.schema.lemma.statement);
    match candidate.schema.usage {
        Use::Bound if turn == Turn::Last => Ok(cost % GUESS < HINT
            && !some_condition(branch, candidate, |c| branch.entails(c, false))?),
        Use::Bound => Ok(!some_condition(branch, candidate, |c| Ok(!branch.entails(c, true)?))?),
        Use::Fallback => Ok(candidate.sources.iter().all(|&id| branch.graph.truth(id).is_some())),
        Use::Induction => {
            branch.task.fuel.burn(steps::SUBSTITUTION)?;
            let falls = logic
                .normal_form(candidate.bindings.apply(logic, logic.argument(statement, 0))?)?;
            let due = candidate.sources.is_empty()
                || branch.admits(cost + LONG_SHOT) && !branch.task.hints.is_structural(logic)
                || branch.entails(falls, true)?;
            Ok(due
                && !some_condition(branch, candidate, |condition| {
                    branch.entails(condition, false)
                })?)
        }
        _ => Ok(true),
    }
}

fn some_condition(
    branch: &Branch<'_>,
    candidate: &Candidate,
    test: impl Fn(Term) -> Flow<bool>,
) -> Flow<bool> {
    let logic = branch.logic;
    let premises = logic.premises_and_conclusion(candidate.schema.lemma.statement).0;
    for condition in premises.into_iter().flat_map(|premise| logic.conjuncts(premise)) {
        branch.task.fuel.burn(steps::SUBSTITUTION)?;
        if test(logic.normal_form(candidate.bindings.apply(logic, condition)?)?)? {
            return Ok(true);
        }
    }
    Ok(false)
}
