//! What all the branches and side proofs of one search share: its input, its caches and its
//! counters. None of it depends on the case.

use crate::budget::MOST_WRITTEN_PRODUCTS;
use crate::fuel::{Flow, Fuel, Stop};
use crate::hints::{Hints, Known};
use crate::library::{Bindings, Law, Lemma, Library, Module, Operator, Role, Scope};
use crate::logic::{Logic, Substitution};
use crate::trace::{Begun, Counters, Event, Trace};
use excert_kernel::{Op, Result, Term, Theorem};
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

/// An instance of a named lemma.
#[derive(Clone)]
pub struct Instance {
    pub lemma: Rc<Lemma>,
    pub values: Vec<Term>,
    pub theorem: Theorem,
}

/// What a search has made, in that order, whether or not its proof comes to use it.
#[derive(Default)]
pub(crate) struct Log {
    /// The stored theorems that were first needed here, and so are newer than the goal.
    pub replayed: Vec<Theorem>,
    pub instances: Vec<Instance>,
    /// The theorem that gave each split's second case, and the formula that was split on.
    pub splits: Vec<(Theorem, Term)>,
}

/// The theorems that make a definition linear in the function that it takes.
pub(crate) struct Linearity {
    pub additive: Rc<Operator>,
    pub scaling: Rc<Operator>,
    /// Which argument is the function.
    pub place: usize,
}

pub(crate) struct Task<'a> {
    pub logic: &'a Logic,
    pub library: &'a Library,
    pub scope: Scope<'a>,
    pub hints: &'a Hints,
    pub fuel: &'a Fuel,
    pub goal: Term,
    /// The goal's closed subterms as the user wrote them, before normalising.
    pub written: Vec<Term>,
    /// The products of sums among those and among the facts. Their signs are lost by expanding them.
    pub written_products: Vec<Term>,
    /// The prominent facts as they were written, the oldest first.
    pub written_facts: Vec<Term>,
    pub log: RefCell<Log>,
    /// The instances made so far, which other branches may need again.
    made: RefCell<FxHashMap<(Theorem, Substitution), Theorem>>,
    splits: Cell<usize>,
    instances: Cell<usize>,
    trace: Option<RefCell<Trace>>,
}

impl<'a> Task<'a> {
    pub fn new(
        logic: &'a Logic,
        (library, scope): (&'a Library, Scope<'a>),
        hints: &'a Hints,
        fuel: &'a Fuel,
        (known, goal): (&[Known], Term),
        traced: bool,
    ) -> Self {
        let closed_parts = |formula: Term| {
            logic.subterms(formula, |_| true).into_iter().filter(move |&term| logic.is_closed(term))
        };
        let written: Vec<_> = closed_parts(goal).collect();
        let facts = known.iter().filter(|fact| fact.prominent);
        let facts = facts.flat_map(|fact| closed_parts(logic.claim(fact.theorem)));
        let products =
            written.iter().copied().chain(facts).filter(|&x| is_product_of_sums(logic, x));
        Self {
            logic,
            library,
            scope,
            hints,
            fuel,
            goal,
            written_facts: known
                .iter()
                .filter(|fact| fact.prominent)
                .map(|fact| logic.claim(fact.theorem))
                .collect(),
            written_products: products.take(MOST_WRITTEN_PRODUCTS).collect(),
            written,
            log: RefCell::default(),
            made: RefCell::default(),
            splits: Cell::new(0),
            instances: Cell::new(0),
            trace: traced.then(|| RefCell::new(Trace::new())),
        }
    }

    /// Where marked laws come from: with `auto` all that is in scope, and otherwise the prelude.
    pub fn scope_of_laws(&self) -> Scope<'a> {
        if self.hints.auto { self.scope } else { Scope { module: Module::PRELUDE, imports: &[] } }
    }

    /// With `auto`, the definition that a named law is about, if that law is in scope.
    pub fn subject_of(&self, law: Law) -> Option<Op> {
        if self.hints.auto { self.library.subject_of(self.scope, law) } else { None }
    }

    pub fn has_laws(&self, head: Op) -> bool {
        self.library.has_laws(self.scope_of_laws(), head)
    }

    pub fn operator(&self, op: Op, role: Role) -> Option<Rc<Operator>> {
        self.hints.operator(self.library, self.scope, op, role)
    }

    pub fn linearity(&self, op: Op) -> Option<Linearity> {
        let (additive, scaling) =
            (self.operator(op, Role::Additive)?, self.operator(op, Role::Scaling)?);
        Some(Linearity { place: additive.place, additive, scaling })
    }

    /// Whether the call is linear in its function and keeps order, as sums and expectations do.
    pub fn is_monotone(&self, op: Op) -> bool {
        self.operator(op, Role::Monotone).is_some() && self.linearity(op).is_some()
    }

    /// Whether the term mentions an integer that the induction is on.
    pub fn counts_down(&self, term: Term) -> bool {
        let is_integer = |x: Term| self.logic.type_of(x) == excert_kernel::Type::INT;
        self.hints.subjects.iter().any(|&x| is_integer(x) && self.logic.occurs(x, term))
    }

    /// With `auto`, whether a term has a binomial coefficient in it.
    pub fn has_binomial(&self, term: Term) -> bool {
        self.subject_of(Law::ChoosePascal).is_some_and(|choose| {
            self.logic.subterms(term, |_| true).iter().any(|&part| self.logic.op(part) == choose)
        })
    }

    /// The lemma at complete bindings, as a theorem.
    pub fn instance(&self, lemma: &Rc<Lemma>, bindings: &Bindings) -> Result<Theorem> {
        if lemma.proved().is_none() {
            self.log.borrow_mut().replayed.push(lemma.theorem(self.logic)?);
        }
        let key = (lemma.theorem(self.logic)?, bindings.key(self.logic));
        if let Some(&made) = self.made.borrow().get(&key) {
            return Ok(made);
        }
        let theorem = lemma.instance(self.logic, bindings)?;
        self.made.borrow_mut().insert(key, theorem);
        if let Some(name) = &lemma.name {
            self.trace(|trace| trace.name_instance(theorem, name));
            let (lemma, values) = (lemma.clone(), bindings.values.iter().flatten().copied());
            let instance = Instance { lemma, values: values.collect(), theorem };
            self.log.borrow_mut().instances.push(instance);
        }
        Ok(theorem)
    }

    fn trace<T>(&self, write: impl FnOnce(&mut Trace) -> T) -> Option<T> {
        self.trace.as_ref().map(|trace| write(&mut trace.borrow_mut()))
    }

    pub fn counters(&self) -> Counters {
        let (splits, instances) = (self.splits.get(), self.instances.get());
        Counters { steps: self.fuel.used(), splits, instances }
    }

    pub fn count_split(&self) {
        self.splits.set(self.splits.get() + 1);
    }

    pub fn count_instance(&self, theorem: Theorem) {
        self.instances.set(self.instances.get() + 1);
        self.trace(|trace| trace.note_instance(theorem, self.logic.claim(theorem)));
    }

    /// Notes that a split's first case has closed, so that `theorem` gives the formula this value.
    pub fn note_otherwise(&self, theorem: Theorem, formula: Term, holds: bool) {
        self.log.borrow_mut().splits.push((theorem, formula));
        self.trace(|trace| trace.note(Event::Otherwise(formula, holds)));
    }

    /// Runs a case or a side proof, which the trace shows one level further in.
    pub fn enter<T>(&self, event: Event, work: impl FnOnce() -> Flow<T>) -> Flow<T> {
        self.trace(|trace| trace.note(event));
        let result = work();
        let closed = matches!(result, Err(Stop::Closed(_)));
        self.trace(|trace| trace.note(Event::End { closed }));
        result
    }

    pub fn begin_move(&self, name: &'static str) -> Option<Begun> {
        self.trace(|trace| trace.begin(name, self.counters()))
    }

    pub fn end_move(&self, begun: Option<Begun>, gained: bool) {
        if let Some(begun) = begun {
            self.trace(|trace| trace.end(begun, gained, self.counters()));
        }
    }

    pub fn into_trace(self) -> Option<Trace> {
        self.trace(|trace| trace.charge(self.counters()));
        self.trace.map(RefCell::into_inner)
    }
}

fn is_product_of_sums(logic: &Logic, term: Term) -> bool {
    let compound =
        |term: Term| matches!(logic.op(logic.bare(term)), Op::Add | Op::Subtract | Op::Multiply);
    match (logic.op(term), &*logic.arguments(term)) {
        (Op::Multiply, &[a, b]) => {
            logic.value(a).or(logic.value(b)).is_none() && (compound(a) || compound(b))
        }
        (Op::Power, &[base, exponent]) => logic.value(exponent).is_some() && compound(base),
        _ => false,
    }
}
