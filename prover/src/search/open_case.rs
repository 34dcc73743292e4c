//! What a failed search has to say: the case that stayed open, and what is left to show in it.

use crate::branch::{Branch, Instance, simplest_form};
use crate::budget::{
    LAST_LEVEL, LONGEST_TRAIL, MOST_DECISIONS, MOST_INSTANCES, REPORTING_STEPS, SEARCH_STEPS,
};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::Use;
use excert_kernel::{Op, Result, Term};
use rustc_hash::FxHashMap;
use std::fmt;
use std::rc::Rc;

/// A limit at which a search can stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Limit {
    Steps,
    Guesses,
    Instances,
    Splits,
}

impl fmt::Display for Limit {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Steps => write!(out, "{SEARCH_STEPS} steps"),
            Self::Guesses => write!(out, "{LAST_LEVEL} guesses in a row"),
            Self::Instances => write!(out, "{MOST_INSTANCES} instances in one case"),
            Self::Splits => write!(out, "{MOST_DECISIONS} case splits in a row"),
        }
    }
}

/// A branch that the search did not close.
pub struct OpenCase {
    pub remainder: Remainder,
    /// Instances of hints, each with a condition that is not known in this case.
    pub blocked: Vec<Instance>,
    /// What the instances of the induction hypothesis conclude.
    pub hypotheses: Vec<Term>,
    /// The limit that was reached, if one was.
    pub spent: Option<Limit>,
}

impl OpenCase {
    /// For a search that stopped before it had a case.
    pub(super) fn whole(goal: Term, limit: Limit) -> Self {
        let remainder = Remainder { decisions: Vec::new(), goal };
        Self { remainder, blocked: Vec::new(), hypotheses: Vec::new(), spent: Some(limit) }
    }

    pub(super) fn new(branch: &Branch<'_>, remainder: Remainder, spent: Option<Limit>) -> Self {
        let (logic, graph, task) = (branch.logic, &branch.graph, branch.task);
        let fails = |condition: Term| {
            let node = logic.normal_form(condition).ok().and_then(|normal| graph.find(normal));
            node.is_some_and(|id| graph.truth(id) != Some(true))
        };
        let is_blocked = |instance: &&Instance| {
            let mut cited = task.hints.schemas.iter().filter(|schema| schema.usage == Use::Cited);
            let premises = || logic.premises_and_conclusion(logic.claim(instance.theorem)).0;
            cited.any(|schema| Rc::ptr_eq(&schema.lemma, &instance.lemma))
                && premises().into_iter().flat_map(|premise| logic.conjuncts(premise)).any(fails)
        };
        let blocked = task.log.borrow().instances.iter().filter(is_blocked).cloned().collect();
        let is_own = |instance: &&Instance| {
            task.hints
                .own_hypothesis
                .as_ref()
                .is_some_and(|own| Rc::ptr_eq(&own.lemma, &instance.lemma))
        };
        let conclusion =
            |instance: &Instance| logic.premises_and_conclusion(logic.claim(instance.theorem)).1;
        let hypotheses =
            task.log.borrow().instances.iter().filter(is_own).map(conclusion).collect();
        Self { remainder, blocked, hypotheses, spent }
    }
}

/// The formulas that were split on only to try values out.
#[derive(Clone, Default)]
pub(super) struct Probes(pub Vec<Term>);

/// A case, and the goal as it stands there.
#[derive(Clone)]
pub struct Remainder {
    pub decisions: Vec<(Term, bool)>,
    pub goal: Term,
}

pub(crate) fn remainder(branch: &Branch<'_>) -> Remainder {
    let reduced = branch.task.fuel.aside(REPORTING_STEPS, || reduced_goal(branch));
    let mut seen = FxHashMap::default();
    let mut plain = |term: Term| with_choices_made(branch, term, &mut seen).unwrap_or(term);
    let mut decisions = Vec::new();
    // A split on a law's side condition is no case of the user's, nor is one that arithmetic chose.
    let probes = branch.states.get::<Probes>().map_or(&[][..], |probes| &probes.0);
    let is_plain = |&&(formula, _): &&(Term, bool)| {
        let parts = branch.logic.subterms(formula, |_| true);
        !probes.contains(&formula) && parts.iter().all(|&part| branch.logic.op(part) != Op::Lambda)
    };
    for &(formula, holds) in branch.decisions.iter().filter(is_plain) {
        let decision = (plain(formula), holds);
        decisions.extend((!decisions.contains(&decision)).then_some(decision));
    }
    Remainder { decisions, goal: plain(reduced.unwrap_or(branch.task.goal)) }
}

/// The term with each `if` whose condition is decided here replaced by its branch.
fn with_choices_made(
    branch: &Branch<'_>,
    term: Term,
    seen: &mut FxHashMap<Term, Term>,
) -> Result<Term> {
    let (logic, parts) = (branch.logic, branch.logic.arguments(term));
    if let Some(&known) = seen.get(&term) {
        return Ok(known);
    }
    let condition = parts.first().filter(|_| logic.op(term) == Op::If);
    let result = match condition.and_then(|&c| branch.graph.truth(branch.graph.find(c)?)) {
        Some(holds) => with_choices_made(branch, parts[if holds { 1 } else { 2 }], seen)?,
        None if parts.is_empty() => term,
        None => {
            let parts = parts.iter().map(|&part| with_choices_made(branch, part, seen));
            logic.make(logic.op(term), &parts.collect::<Result<Vec<_>>>()?, logic.type_of(term))?
        }
    };
    seen.insert(term, result);
    Ok(result)
}

fn reduced_goal(branch: &Branch<'_>) -> Flow<Term> {
    let (logic, graph) = (branch.logic, &branch.graph);
    let Some(goal) = graph.find(logic.normal_form(branch.task.goal)?) else {
        return Ok(branch.task.goal);
    };
    let trail = std::iter::successors(Some(goal), |&id| failing_part(branch, id));
    let last = trail.take(LONGEST_TRAIL).last().unwrap_or(goal);
    let (true, &[left, right]) = (logic.is_comparison(branch.term(last)), graph.children(last))
    else {
        return Ok(branch.term(last));
    };
    let sides = [simplest_form(branch, left, None)?.0, simplest_form(branch, right, None)?.0];
    Ok(logic
        .build(graph[last].op, &[logic.normal_form(sides[0])?, logic.normal_form(sides[1])?])?)
}

/// A false formula that makes this one false.
fn failing_part(branch: &Branch<'_>, id: Id) -> Option<Id> {
    let (logic, graph) = (branch.logic, &branch.graph);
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
