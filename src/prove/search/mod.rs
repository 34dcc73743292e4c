//! Proves one goal from what is known and what is cited, by refuting its negation: congruence
//! closure, a simplex, instances of lemmas and case splits.

mod binders;
mod branch;
mod calls;
mod discovery;
mod explain;
mod graph;
mod instances;
mod linear;
mod logarithms;
mod matching;
mod numbers;
mod pointwise;
mod powers;
mod reindex;
mod remainder;
mod rewrite;
mod strategy;
mod success;
mod unfold;

use super::fuel::{Flow, Fuel, Stop};
use super::lemma::{Bindings, Lemma, Schema, Use};
use super::library::{Library, Scope};
use super::logic::Logic;
use super::operator::{Operator, Role};
use branch::Branch;
use excert_kernel::{Error, Op, Result, Term, Theorem};
pub(crate) use remainder::Remainder;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use success::Log;
pub(crate) use success::Success;

/// The steps that the search for one goal may take.
pub(crate) const SEARCH_STEPS: usize = 1_000_000;

/// What a step may use beyond what it knows.
#[derive(Clone, Default)]
pub(crate) struct Hints {
    pub auto: bool,
    /// Whether `auto` leaves recursive programs folded, but for those run on the induction's subject.
    pub patient: bool,
    /// The definitions whose equation is cited for every call.
    pub unfold: Vec<Op>,
    pub schemas: Vec<Rc<Schema>>,
    /// The cited theorems that have the shape of a congruence.
    pub congruences: Vec<(Op, Rc<Operator>)>,
    /// The variables that the induction is on.
    pub subjects: Vec<Term>,
    /// All the parameters of the theorem being proved by induction.
    pub parameters: Vec<Term>,
    pub metric: Vec<Term>,
    /// The theorem being proved, at smaller arguments.
    pub own_hypothesis: Option<Rc<Schema>>,
}

impl Hints {
    /// Whether the induction follows the structure of a value.
    pub fn is_structural(&self, logic: &Logic) -> bool {
        self.metric.iter().any(|&entry| logic.op(entry) == Op::Size)
    }
    /// Whether a theorem or a definition is cited.
    fn cite(&self) -> bool {
        !self.unfold.is_empty() || self.schemas.iter().any(|schema| schema.usage == Use::Cited)
    }
    /// A theorem in a role: one that is cited, or else one that is marked.
    pub fn operator(
        &self,
        library: &Library,
        scope: Scope<'_>,
        op: Op,
        role: Role,
    ) -> Option<Rc<Operator>> {
        let cited =
            self.congruences.iter().find(|(other, _)| *other == op && role == Role::Congruence);
        cited.map(|(_, operator)| operator.clone()).or_else(|| library.operator(scope, op, role))
    }
}

/// Something that a step knows.
#[derive(Clone, Copy)]
pub(crate) struct Known {
    pub theorem: Theorem,
    /// Whether its terms are as promising as the goal's own.
    pub prominent: bool,
}

/// An instance of a named lemma.
#[derive(Clone)]
pub(crate) struct Instance {
    pub lemma: Rc<Lemma>,
    pub values: Vec<Term>,
    pub theorem: Theorem,
}

pub(crate) enum Failure {
    Open(OpenCase),
    Kernel(Error),
}

/// A budget of the search.
#[derive(Clone, Copy)]
pub(crate) enum Budget {
    Steps,
    Guesses,
    Instances,
    Splits,
}

impl std::fmt::Display for Budget {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Steps => write!(out, "{SEARCH_STEPS} steps"),
            Self::Guesses => write!(out, "{} guesses in a row", strategy::LAST_LEVEL),
            Self::Instances => write!(out, "{} instances in one case", instances::MOST_INSTANCES),
            Self::Splits => write!(out, "{} case splits in a row", strategy::MOST_DECISIONS),
        }
    }
}

/// A branch that the search did not close.
pub(crate) struct OpenCase {
    pub remainder: Remainder,
    /// Instances of hints, each with a condition that is not known in this case.
    pub blocked: Vec<Instance>,
    /// The budget that ran out, if one did.
    pub spent: Option<Budget>,
}

/// What all the branches of one search share.
pub(crate) struct Task<'a> {
    logic: &'a Logic,
    library: &'a Library,
    scope: Scope<'a>,
    hints: &'a Hints,
    fuel: &'a Fuel,
    goal: Term,
    /// The innermost branch on which the search gave up.
    given_up: RefCell<Option<OpenCase>>,
    /// The goal's subterms as the user wrote them.
    written: Vec<Term>,
    /// The products and squares among those, and among what is known.
    written_products: Vec<Term>,
    /// The instances made so far, which every branch may need again, by a hash of their values.
    made: RefCell<FxHashMap<u64, Theorem>>,
    log: RefCell<Log>,
}

impl<'a> Task<'a> {
    pub fn new(
        logic: &'a Logic,
        library: &'a Library,
        scope: Scope<'a>,
        hints: &'a Hints,
        fuel: &'a Fuel,
    ) -> Self {
        let (written, written_products) = Default::default();

        Self {
            logic,
            library,
            scope,
            hints,
            fuel,
            goal: Term::TRUE,
            given_up: RefCell::default(),
            made: RefCell::default(),
            log: RefCell::default(),
            written,
            written_products,
        }
    }

    pub fn prove(mut self, known: &[Known], goal: Term) -> std::result::Result<Success, Failure> {
        let logic = self.logic;
        let denial =
            logic.not(goal).and_then(|denial| logic.assume(denial)).map_err(Failure::Kernel)?;
        self.read(known, goal);
        let end = self.start(known, denial).and_then(Branch::run);
        let absurd = match end {
            Ok(open) => return Err(Failure::Open(self.describe(&open, open.exhausted()))),
            Err(Stop::Spent) => {
                let remainder = Remainder { decisions: Vec::new(), goal };
                let unstarted =
                    OpenCase { remainder, blocked: Vec::new(), spent: Some(Budget::Steps) };
                return Err(Failure::Open(self.given_up.take().unwrap_or(unstarted)));
            }
            Err(Stop::Kernel(error)) => return Err(Failure::Kernel(error)),
            Err(Stop::Closed(absurd)) => absurd,
        };
        let theorem = logic.by_contradiction(logic.claim(denial), absurd, goal);
        Ok(Success::new(theorem.map_err(Failure::Kernel)?, denial, self.log.take()))
    }

    fn read(&mut self, known: &[Known], goal: Term) {
        let logic = self.logic;
        let closed_parts = |formula: Term| {
            logic.subterms(formula, |_| true).into_iter().filter(move |&term| logic.is_closed(term))
        };
        (self.goal, self.written) = (goal, closed_parts(goal).collect());
        let compound = |term: Term| {
            matches!(logic.op(logic.bare(term)), Op::Add | Op::Subtract | Op::Multiply)
        };
        let is_product = |&term: &Term| match (logic.op(term), &*logic.arguments(term)) {
            (Op::Multiply, &[a, b]) => {
                logic.value(a).or(logic.value(b)).is_none() && (compound(a) || compound(b))
            }
            (Op::Power, &[base, exponent]) => logic.value(exponent).is_some() && compound(base),
            _ => false,
        };
        let facts = known
            .iter()
            .filter(|fact| fact.prominent)
            .flat_map(|fact| closed_parts(logic.claim(fact.theorem)));
        self.written_products =
            self.written.iter().copied().chain(facts).filter(is_product).take(12).collect();
    }

    fn start(&'a self, known: &[Known], denial: Theorem) -> Flow<Branch<'a>> {
        let logic = self.logic;
        let mut branch = Branch::new(self)?;
        branch.learn(denial, 0)?;
        // Facts enter one conjunct at a time and in an order of their own, so that the order in which
        // they were written has no effect.
        let mut facts = Vec::new();
        for fact in known {
            let cost = if fact.prominent && self.hints.auto { 0 } else { instances::GUESS / 2 };
            for part in logic.conjuncts(logic.claim(fact.theorem)) {
                facts.push((cost, logic.sort_key(logic.normal_form(part)?), fact.theorem, part));
            }
        }
        facts.sort();
        for (cost, _, theorem, part) in facts {
            branch.learn(logic.propagate(&[theorem], part)?, cost)?;
        }
        self.hints.metric.iter().try_for_each(|&entry| branch.include(entry, 0).map(drop))?;
        branch.propagate()?;
        for schema in &self.hints.schemas {
            branch.add_schema(schema.clone());
            if schema.usage == Use::Cited {
                branch.match_as_written(schema)?;
            }
        }
        Ok(branch)
    }

    fn has_laws(&self, head: Op) -> bool {
        self.library.has_laws(self.scope_of_laws(), head)
    }

    /// The laws that apply: with `auto` all that are in scope, and otherwise the prelude's.
    fn scope_of_laws(&self) -> Scope<'a> {
        let prelude = Scope { module: crate::elaborate::tree::PRELUDE, imports: &[] };
        if self.hints.auto { self.scope } else { prelude }
    }

    fn operator(&self, op: Op, role: Role) -> Option<Rc<Operator>> {
        self.hints.operator(self.library, self.scope, op, role)
    }

    fn instance(&self, lemma: &Rc<Lemma>, bindings: &Bindings) -> Result<Theorem> {
        if lemma.proved().is_none() {
            self.log.borrow_mut().replayed.push(lemma.theorem(self.logic)?);
        }
        let key = FxBuildHasher.hash_one((lemma.proved(), bindings));
        if let Some(&made) = self.made.borrow().get(&key) {
            return Ok(made);
        }
        let theorem = lemma.instance(self.logic, bindings)?;
        self.made.borrow_mut().insert(key, theorem);
        if lemma.name.is_some() {
            let values = bindings.values.iter().flatten().copied().collect();
            self.log.borrow_mut().instances.push(Instance {
                lemma: lemma.clone(),
                values,
                theorem,
            });
        }
        Ok(theorem)
    }

    fn note_split(&self, theorem: Theorem, formula: Term) {
        self.log.borrow_mut().splits.push((theorem, formula));
    }

    fn give_up(&self, branch: &Branch<'_>, budget: Budget) -> Stop {
        if branch.nesting == 0 {
            self.given_up.replace(Some(self.describe(branch, Some(budget))));
        }
        Stop::Spent
    }

    fn describe(&self, open: &Branch<'_>, spent: Option<Budget>) -> OpenCase {
        let logic = self.logic;
        let fails = |&condition: &Term| {
            let node = logic.normal_form(condition).ok().and_then(|normal| open.graph.find(normal));
            node.is_some_and(|id| open.graph.truth(id) != Some(true))
        };
        let is_cited = |instance: &&Instance| {
            let mut cited = self.hints.schemas.iter().filter(|schema| schema.usage == Use::Cited);
            cited.any(|schema| Rc::ptr_eq(&schema.lemma, &instance.lemma))
        };
        let is_blocked = |instance: &&Instance| {
            let premises = logic.premises_and_conclusion(logic.claim(instance.theorem)).0;
            premises.into_iter().flat_map(|premise| logic.conjuncts(premise)).any(|c| fails(&c))
        };
        let blocked = self
            .log
            .borrow()
            .instances
            .iter()
            .filter(is_cited)
            .filter(is_blocked)
            .cloned()
            .collect();
        let remainder =
            open.progress.first_remainder.as_deref().cloned().unwrap_or_else(|| open.remainder());
        OpenCase { remainder, blocked, spent }
    }
}
