//! A branch: the terms in play in one case and what is known of them, with the few operations by
//! which a theory adds to that.
//!
//! Invariants:
//! - Every node's term is closed and in the kernel's normal form.
//! - Every merge and every bound has a justification from which the kernel can prove it.
//! - A branch only grows. A case or a side proof works on a copy, so nothing is ever undone.

use super::states::States;
use super::task::Task;
use crate::arithmetic::{Fact, Linear, algebra};
use crate::budget::price::{GUESS, LAW};
use crate::budget::{DEEPEST_NESTING, Effort, LAST_LEVEL, steps};
use crate::egraph::{Clause, EGraph, Explainer, Id, TRUE, Why};
use crate::fuel::{Flow, Stop};
use crate::library::{Bindings, Law, Operator};
use crate::logic::Logic;
use crate::trace::Event;
use excert_kernel::{List, Op, Polynomial, Term, Theorem, Type};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A formula to split on, with the truth value to try first.
pub(crate) type Split = (Term, bool);

/// How a branch calls back into the search, which knows the theories.
pub(crate) trait Strategy {
    /// A term has been added.
    fn on_term(&self, branch: &mut Branch<'_>, id: Id) -> Flow<()>;
    /// A node has come to equal a truth value, a number or a constructor.
    fn on_value(&self, branch: &mut Branch<'_>, id: Id) -> Flow<()>;
    /// Applies every law that needs no case split.
    fn simplify(&self, branch: &mut Branch<'_>) -> Flow<()>;
    /// Searches until the branch closes, which is [`Stop::Closed`], or gives a case that stays open.
    fn refute<'a>(&self, branch: Branch<'a>) -> Flow<Branch<'a>>;
}

#[derive(Clone)]
pub(crate) struct Branch<'a> {
    pub task: &'a Task<'a>,
    pub logic: &'a Logic,
    pub strategy: &'a dyn Strategy,
    pub graph: EGraph,
    pub linear: Linear<'a>,
    /// What each theory remembers.
    pub states: States,
    /// The clauses of formulas that have a truth value, while they may need a case split.
    pub clauses: Vec<Clause>,
    /// The `if`s whose condition is not decided.
    pub choices: Vec<Id>,
    /// The `<` and `<=` between values that are not numbers.
    pub comparisons: Vec<Id>,
    /// The types of those values, other than `Bool`. The simplex knows them as it knows numbers.
    pub(super) keys: Vec<Type>,
    /// The case splits that lead here.
    pub decisions: Vec<Split>,
    /// How many guesses are admitted now, and at most.
    pub level: usize,
    pub last_level: usize,
    /// How many side proofs deep this branch is.
    pub nesting: usize,
    /// How many instances it holds.
    pub instances: usize,
    /// How many levels have been started on the way here, in side proofs too.
    levels_started: usize,
    /// The first node that [`super::propagate`] has not yet introduced.
    pub(super) introduced: Id,
}

/// The instances of named laws that a branch has.
#[derive(Clone, Default)]
struct Applied(FxHashSet<(Law, List<Term>)>);

/// Counts something that each level may do only so often.
#[derive(Clone, Copy, Default)]
pub(crate) struct Quota {
    level: usize,
    used: usize,
}

impl Quota {
    pub fn used(self, branch: &Branch<'_>) -> usize {
        if self.level == branch.levels_started { self.used } else { 0 }
    }

    pub fn plus(self, more: usize, branch: &Branch<'_>) -> Self {
        Self { level: branch.levels_started, used: self.used(branch) + more }
    }
}

impl<'a> Branch<'a> {
    pub fn new(task: &'a Task<'a>, strategy: &'a dyn Strategy) -> Flow<Self> {
        let mut branch = Self {
            task,
            logic: task.logic,
            strategy,
            graph: EGraph::new(),
            linear: Linear::new(task.logic, task.fuel),
            states: States::default(),
            clauses: Vec::new(),
            choices: Vec::new(),
            comparisons: Vec::new(),
            keys: Vec::new(),
            decisions: Vec::new(),
            level: 0,
            last_level: LAST_LEVEL,
            nesting: 0,
            instances: 0,
            levels_started: 0,
            introduced: 0,
        };
        branch.add_normal(Term::TRUE, 0)?;
        branch.add_normal(Term::FALSE, 0)?;
        Ok(branch)
    }

    pub fn term(&self, id: Id) -> Term {
        self.graph[id].term
    }

    pub fn explainer(&self) -> Explainer<'_> {
        Explainer::new(self.logic, &self.graph)
    }

    /// Whether the present level admits something of this cost.
    pub fn admits(&self, cost: usize) -> bool {
        cost / GUESS <= self.level
    }

    pub fn start_level(&mut self, level: usize) {
        (self.level, self.levels_started) = (level, self.levels_started + 1);
    }

    pub fn is_undecided(&self, id: Id) -> bool {
        self.graph[id].ty == Type::BOOL && self.graph.truth(id).is_none()
    }

    /// Whether the simplex knows the values of this type: numbers, and keys that are compared.
    pub fn is_ordered(&self, ty: Type) -> bool {
        ty.is_number() || self.keys.contains(&ty)
    }

    /// Whether the simplex can speak of the formula.
    pub fn is_comparison(&self, formula: Term) -> bool {
        match self.logic.op(formula) {
            Op::Less | Op::AtMost => true,
            Op::Equal => self.is_ordered(self.logic.type_of(self.logic.argument(formula, 0))),
            _ => false,
        }
    }

    /// What stands for a node of an ordered type in the simplex. A key is an unknown of its own.
    pub fn position(&self, id: Id) -> excert_kernel::Result<Rc<Polynomial>> {
        match self.graph[id].ty.is_number() {
            true => self.logic.polynomial(self.term(id)),
            false => Ok(Rc::new(algebra::unknown(self.term(id)))),
        }
    }

    /// Whether a formula in normal form has this truth value here, or must by linear arithmetic.
    pub fn entails(&self, formula: Term, holds: bool) -> Flow<bool> {
        let (logic, parts) = (self.logic, self.logic.arguments(formula));
        let each = || parts.iter().map(|&part| self.entails(part, holds)).collect::<Flow<Vec<_>>>();
        let value = self.graph.find(formula).and_then(|id| self.graph.truth(id));
        Ok(match (value, logic.op(formula), holds) {
            (Some(value), ..) => value == holds,
            (_, Op::Not, _) => self.entails(parts[0], !holds)?,
            (_, Op::And, true) | (_, Op::Or, false) => !each()?.contains(&false),
            (_, Op::And | Op::Or, _) => each()?.contains(&true),
            _ => self.is_comparison(formula) && self.linear.forces(formula, holds)?.is_some(),
        })
    }

    /// The node of a term's normal form, which is added if it is new.
    pub fn add(&mut self, term: Term, cost: usize) -> Flow<Id> {
        self.add_normal(self.logic.normal_form(term)?, cost)
    }

    pub(super) fn add_normal(&mut self, term: Term, cost: usize) -> Flow<Id> {
        let (first, tags) = (self.graph.ids().end, (cost, self.nesting));
        let id = self.graph.add(self.logic, self.task.fuel, term, tags)?;
        let graph = &self.graph;
        self.choices.extend((first..graph.ids().end).filter(|&id| graph[id].op == Op::If));
        Ok(id)
    }

    /// Makes a theorem known, and gives the node of its formula.
    pub fn assert(&mut self, theorem: Theorem, cost: usize) -> Flow<Id> {
        let formula = self.add(self.logic.claim(theorem), cost)?;
        self.graph.union(formula, TRUE, Why::Theorem(theorem, formula));
        Ok(formula)
    }

    /// Gives a fact to the simplex alone.
    pub fn assert_fact(&mut self, fact: &Fact) -> Flow<()> {
        let conflict = self.linear.assert(fact)?;
        conflict.map_or(Ok(()), |absurd| self.close(&absurd))
    }

    /// Ends the branch by a false fact about a constant.
    pub fn close<T>(&self, absurd: &Fact) -> Flow<T> {
        self.task.fuel.burn(steps::conflict(self.graph.ids().len(), absurd.summands().len()))?;
        Err(Stop::Closed(self.explainer().absurd(absurd)?))
    }

    /// Asserts and counts an instance. An `oriented` equation rewrites its left side.
    pub fn assert_instance(&mut self, theorem: Theorem, cost: usize, oriented: bool) -> Flow<Id> {
        self.task.fuel.burn(steps::INSTANCE)?;
        self.task.count_instance(theorem);
        self.instances += 1;
        let formula = self.assert(theorem, cost)?;
        if let Some((left, right)) = self.graph.equation_in(formula)
            && oriented
            && self.graph.rewritten(left).is_none()
        {
            self.graph[left].replacement = Some(right);
        }
        Ok(formula)
    }

    /// Asserts an equation that rewrites the node, in place of any that did before.
    pub fn assert_rewrite(&mut self, id: Id, equation: Theorem, cost: usize) -> Flow<()> {
        let formula = self.assert_instance(equation, cost, false)?;
        self.graph[id].replacement = self.graph.equation_in(formula).map(|(_, right)| right);
        Ok(())
    }

    /// Asserts a named law at these values, and says whether that is new. A law that is not in
    /// scope does nothing.
    pub fn apply_law(&mut self, law: Law, values: &[Term], cost: usize) -> Flow<bool> {
        let key = (law, List::from(values));
        if self.states.get::<Applied>().is_some_and(|applied| applied.0.contains(&key)) {
            return Ok(false);
        }
        let Some(instance) = self.law_at(law, values)? else { return Ok(false) };
        self.states.get_mut::<Applied>().0.insert(key);
        self.assert_instance(instance, cost, false).map(|_| true)
    }

    /// Forgets the choices that have been made and the clauses that are met.
    pub fn drop_settled(&mut self) {
        let graph = &self.graph;
        self.choices.retain(|&choice| graph.truth(graph.children(choice)[0]).is_none());
        self.clauses
            .retain(|clause| !clause.iter().any(|&(id, value)| graph.truth(id) == Some(value)));
    }

    /// A copy for a side proof, whose moves attend only to the terms that it mentions itself.
    pub fn nested(&self) -> Option<Self> {
        let mut side = (self.nesting < DEEPEST_NESTING).then(|| self.clone())?;
        side.nesting += 1;
        // A side proof starts at level 0, so terms that the outer search has admitted get the
        // lowest cost.
        for id in self.graph.ids().filter(|&id| self.admits(self.graph[id].cost)) {
            side.graph[id].cost = LAW;
        }
        side.start_level(0);
        Some(side)
    }

    /// Tries to prove a formula from what is known here, by a search of its own.
    pub fn prove(&self, goal: Term, effort: Effort) -> Flow<Option<Theorem>> {
        let (logic, fuel) = (self.logic, self.task.fuel);
        let Some(mut side) = self.nested() else { return Ok(None) };
        fuel.burn(steps::copy(self.graph.ids().len()))?;
        // What is cited may be a guess, and must get its turn.
        side.last_level = effort.last_level.max(self.task.hints.cites().into());
        let denial = logic.not(goal)?;
        let search = || {
            side.assert(logic.assume(denial)?, 0)?;
            self.strategy.refute(side)
        };
        let search = || self.task.enter(Event::SideProof(goal), search);
        match fuel.ration(effort.steps.min(fuel.left() / 2), search) {
            Err(Stop::Closed(absurd)) => Ok(Some(logic.by_contradiction(denial, absurd, goal)?)),
            other => other.map(|_| None),
        }
    }

    /// The conclusion of a theorem about a call and some operands, if its conditions can be proved.
    pub fn prove_by(
        &self,
        operator: &Operator,
        call: Term,
        operands: &[Term],
        effort: Effort,
    ) -> Flow<Option<Theorem>> {
        let logic = self.logic;
        let Some(bindings) = operator.bindings(logic, call, operands)? else { return Ok(None) };
        self.prove_premises(self.task.instance(&operator.lemma, &bindings)?, effort)
    }

    /// The conclusion of a named law at these values, if its conditions can be proved.
    pub fn prove_law(&self, law: Law, values: &[Term], effort: Effort) -> Flow<Option<Theorem>> {
        self.law_at(law, values)?.map_or(Ok(None), |instance| self.prove_premises(instance, effort))
    }

    fn law_at(&self, law: Law, values: &[Term]) -> Flow<Option<Theorem>> {
        debug_assert_eq!(values.len(), law.parameters().len(), "{law:?}");
        let Some(lemma) = self.task.library.named(self.task.scope, law) else { return Ok(None) };
        let given: Vec<_> = values.iter().copied().map(Some).collect();
        let bindings = lemma.bound_to(self.logic, &given)?.filter(Bindings::is_complete);
        Ok(bindings.map(|bindings| self.task.instance(lemma, &bindings)).transpose()?)
    }

    fn prove_premises(&self, mut theorem: Theorem, effort: Effort) -> Flow<Option<Theorem>> {
        let logic = self.logic;
        for premise in logic.premises_and_conclusion(logic.claim(theorem)).0 {
            let Some(proof) = self.prove(premise, effort)? else { return Ok(None) };
            theorem = logic.detach(theorem, proof)?;
        }
        Ok(Some(theorem))
    }
}
