//! Shorthands for making terms, and rules derived from the kernel's.

use excert_kernel::{
    Constraint, Head, Kernel, List, Op, Rational, Result, Rule, Term, Theorem, Type,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::cell::{Cell, RefCell};
use std::collections::hash_map::Entry;
use std::hash::Hash;
use std::rc::Rc;

/// How many entries a table can hold and still be quick to search and to clear.
const SMALL_TABLE: usize = 1_500;

/// Keeps the table's room for the next declaration, unless it has grown large.
fn empty<Key: Eq + Hash, Value>(table: &RefCell<FxHashMap<Key, Value>>) {
    let mut table = table.borrow_mut();
    table.clear();
    table.shrink_to(SMALL_TABLE);
}

/// Values for some of a lemma's variables and type variables.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Bindings {
    pub values: SmallVec<[Option<Term>; 5]>,
    pub types: Vec<(u32, Type)>,
}

impl Clone for Bindings {
    fn clone(&self) -> Self {
        Self { values: SmallVec::from_slice(&self.values), types: self.types.clone() }
    }
}

/// Stands for one value of [`Bindings`] throughout a declaration, as a key that is quick to compare.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Substitution(usize);

/// A piece of work on terms that searches do again and again.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Query {
    /// A pattern with bindings put in.
    Instance(Term, Substitution),
    /// A function at a variable.
    Body(Term, Term),
    /// The normal form of a term with numbers for some variables.
    Evaluation(Term, Box<[(Term, Term)]>),
}

/// The kernel, with a supply of variables and caches that last for one declaration.
#[derive(Default)]
pub struct Logic {
    kernel: Kernel,
    variables_made: Cell<u32>,
    answers: RefCell<FxHashMap<Query, Term>>,
    substitutions: RefCell<FxHashMap<Bindings, Substitution>>,
    constraints: RefCell<FxHashMap<(Term, bool), Rc<Constraint>>>,
    /// For each term, the pattern variables in it.
    pub(crate) masks: RefCell<FxHashMap<Term, u64>>,
}

impl std::ops::Deref for Logic {
    type Target = Kernel;
    fn deref(&self) -> &Kernel {
        &self.kernel
    }
}

impl Logic {
    pub fn into_kernel(self) -> Kernel {
        self.kernel
    }

    pub fn fresh(&self, ty: Type) -> Result<Term> {
        self.variable(self.variables_made.replace(self.variables_made.get() + 1), ty)
    }

    /// Numbers variables from 0 again, so that a declaration's proof does not depend on how many
    /// came before it.
    pub fn restart_variables(&self) {
        self.variables_made.set(0);
        empty(&self.answers);
        empty(&self.substitutions);
        empty(&self.constraints);
        if self.masks.borrow().len() > SMALL_TABLE {
            empty(&self.masks);
        }
    }

    /// The number of the next variable. Whoever else makes variables in this kernel moves it on.
    pub fn variable_supply(&self) -> &Cell<u32> {
        &self.variables_made
    }

    pub(crate) fn substitution(&self, bindings: &Bindings) -> Substitution {
        let mut known = self.substitutions.borrow_mut();
        known.get(bindings).copied().unwrap_or_else(|| {
            let next = Substitution(known.len());
            known.insert(bindings.clone(), next);
            next
        })
    }

    pub(crate) fn cached(&self, query: Query, work: impl FnOnce() -> Result<Term>) -> Result<Term> {
        if let Some(&known) = self.answers.borrow().get(&query) {
            return Ok(known);
        }
        let term = work()?;
        self.answers.borrow_mut().insert(query, term);
        Ok(term)
    }

    /// What a comparison says when it has this truth value. A search asks again in every round.
    pub fn constraint(&self, comparison: Term, holds: bool) -> Result<Rc<Constraint>> {
        Ok(match self.constraints.borrow_mut().entry((comparison, holds)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(new) => {
                new.insert(Rc::new(self.kernel.constraint(comparison, holds)?)).clone()
            }
        })
    }

    pub fn argument(&self, term: Term, place: usize) -> Term {
        self.arguments(term).get(place).copied().unwrap_or(term)
    }

    /// The call with another argument at one place.
    pub fn with_argument(&self, call: Term, place: usize, argument: Term) -> Result<Term> {
        let old = self.arguments(call);
        let new = old.iter().enumerate().map(|(at, &old)| if at == place { argument } else { old });
        self.make(self.op(call), &new.collect::<List<_>>(), self.type_of(call))
    }

    /// The term with `new` wherever it has the closed term `old`.
    pub fn replace(&self, term: Term, old: Term, new: Term) -> Result<Term> {
        let (mut parts, mut images) =
            (self.subterms(term, |_| true), FxHashMap::from_iter([(old, new)]));
        // A term is always made after its arguments.
        parts.sort_unstable();
        for part in parts.into_iter().filter(|&part| part > old) {
            let arguments = self.arguments(part);
            if arguments.iter().any(|argument| images.contains_key(argument)) {
                let arguments: List<_> =
                    arguments.iter().map(|x| *images.get(x).unwrap_or(x)).collect();
                images.insert(part, self.make(self.op(part), &arguments, self.type_of(part))?);
            }
        }
        Ok(images.get(&term).copied().unwrap_or(term))
    }

    /// The ends and the body of `forall k in lo..hi, body`, in which `k` is still bound.
    pub fn range_of(&self, formula: Term) -> Option<(Term, Term, Term)> {
        self.quantified_type(formula).filter(|&ty| ty == Type::INT)?;
        let (range, body) =
            self.operands(Op::Implies, self.argument(self.argument(formula, 0), 0))?;
        let (lower, upper) = self.operands(Op::And, range)?;
        let ((low, first), (second, high)) =
            (self.operands(Op::AtMost, lower)?, self.operands(Op::AtMost, upper)?);
        let fits = self.op(first) == Op::Bound(0)
            && first == second
            && self.is_closed(low)
            && self.is_closed(high);
        fits.then_some((low, high, body))
    }

    /// The two arguments of a term made with `op`.
    pub fn operands(&self, op: Op, term: Term) -> Option<(Term, Term)> {
        match *self.arguments(term) {
            [left, right] if self.op(term) == op => Some((left, right)),
            _ => None,
        }
    }

    /// The function and the arguments of nested applications.
    pub fn spine(&self, mut term: Term) -> (Term, Vec<Term>) {
        let mut arguments = Vec::new();
        while let Some((function, argument)) = self.operands(Op::Apply, term) {
            arguments.insert(0, argument);
            term = function;
        }
        (term, arguments)
    }

    /// The type of the variable that a `forall` binds.
    pub fn quantified_type(&self, formula: Term) -> Option<Type> {
        let predicate = (self.op(formula) == Op::Forall).then(|| self.argument(formula, 0))?;
        self.domain(predicate)
    }

    /// The type of a function's first argument.
    pub fn domain(&self, function: Term) -> Option<Type> {
        self.function_parts(self.type_of(function)).map(|(from, _)| from)
    }

    pub fn function_type(&self, from: &[Type], to: Type) -> Result<Type> {
        from.iter().rev().try_fold(to, |to, &from| self.make_type(Head::Function, &[from, to]))
    }

    /// `premises ==> conclusion` taken apart, through any number of arrows.
    pub fn premises_and_conclusion(&self, mut formula: Term) -> (Vec<Term>, Term) {
        let mut premises = Vec::new();
        while let Some((premise, rest)) = self.operands(Op::Implies, formula) {
            premises.push(premise);
            formula = rest;
        }
        (premises, formula)
    }

    pub fn conjuncts(&self, formula: Term) -> Vec<Term> {
        if self.op(formula) != Op::And {
            return Vec::from_iter((formula != Term::TRUE).then_some(formula));
        }
        let (mut found, mut pending) = (Vec::new(), vec![formula]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(next) = pending.pop() {
            match self.op(next) {
                _ if next == Term::TRUE || !seen.insert(next) => {}
                Op::And => pending.extend(self.arguments(next).iter().rev()),
                _ => found.push(next),
            }
        }
        found
    }

    pub fn not(&self, formula: Term) -> Result<Term> {
        self.build(Op::Not, &[formula])
    }

    /// The formula or its negation.
    pub fn literal(&self, formula: Term, holds: bool) -> Result<Term> {
        if holds { Ok(formula) } else { self.not(formula) }
    }

    pub fn and(&self, formulas: &[Term]) -> Result<Term> {
        match formulas {
            [] => Ok(Term::TRUE),
            [only] => Ok(*only),
            _ => self.build(Op::And, formulas),
        }
    }

    /// The implication, or just the conclusion when nothing is assumed.
    pub fn implies(&self, premise: Term, conclusion: Term) -> Result<Term> {
        match premise {
            Term::TRUE => Ok(conclusion),
            _ => self.build(Op::Implies, &[premise, conclusion]),
        }
    }

    pub fn equal(&self, left: Term, right: Term) -> Result<Term> {
        self.build(Op::Equal, &[left, right])
    }

    pub fn int(&self, value: i64) -> Result<Term> {
        self.number(value.into(), Type::INT)
    }

    pub fn real(&self, value: Rational) -> Result<Term> {
        self.number(value, Type::REAL)
    }

    /// The same value at another type, if it has one there.
    pub fn coerce(&self, term: Term, ty: Type) -> Result<Option<Term>> {
        Ok(match (self.type_of(term), ty) {
            (from, to) if from == to => Some(term),
            (Type::INT, Type::REAL) => Some(self.widen(term)?),
            (Type::REAL, Type::INT) => {
                let polynomial = self.polynomial(term)?;
                let whole = self.is_integral(&polynomial);
                whole.then(|| self.polynomial_term(&polynomial, ty)).transpose()?
            }
            _ => None,
        })
    }

    /// A number as a `Real`.
    pub fn widen(&self, term: Term) -> Result<Term> {
        match (self.type_of(term), self.value(term)) {
            (Type::INT, Some(value)) => self.real(value),
            (Type::INT, None) => self.build(Op::ToReal, &[term]),
            _ => Ok(term),
        }
    }

    /// A number without its widening.
    pub fn bare(&self, term: Term) -> Term {
        if self.op(term) == Op::ToReal { self.argument(term, 0) } else { term }
    }

    /// Whether the term compares two numbers.
    pub fn is_comparison(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Less | Op::AtMost | Op::Equal)
            && self.type_of(self.argument(term, 0)).is_number()
    }

    /// What a theorem of this kernel concludes.
    pub fn claim(&self, theorem: Theorem) -> Term {
        self.conclusion(theorem).unwrap_or(Term::TRUE)
    }

    pub fn assume(&self, formula: Term) -> Result<Theorem> {
        self.infer(Rule::Assume(formula))
    }

    pub fn discharge(&self, assumption: Term, theorem: Theorem) -> Result<Theorem> {
        self.infer(Rule::Discharge(assumption, theorem))
    }

    /// Proves what [`Self::implies`] makes.
    pub fn imply(&self, premise: Term, theorem: Theorem) -> Result<Theorem> {
        if premise == Term::TRUE { Ok(theorem) } else { self.discharge(premise, theorem) }
    }

    pub fn generalise(&self, variables: &[Term], theorem: Theorem) -> Result<Theorem> {
        self.infer(Rule::Generalise(variables.to_vec(), theorem))
    }

    pub fn specialise(&self, theorem: Theorem, values: &[Term]) -> Result<Theorem> {
        self.infer(Rule::Instantiate(theorem, Vec::new(), values.to_vec()))
    }

    pub fn propagate(&self, premises: &[Theorem], goal: Term) -> Result<Theorem> {
        match premises {
            [only] if self.claim(*only) == goal => Ok(*only),
            _ => self.infer(Rule::Propagate(premises.to_vec(), goal)),
        }
    }

    /// The theorem in another form with the same normal form.
    pub fn restate(&self, theorem: Theorem, goal: Term) -> Result<Theorem> {
        if self.claim(theorem) == goal {
            return Ok(theorem);
        }
        self.infer(Rule::Compute(Some(theorem), goal))
    }

    /// `left = right`, from equations that link them in order.
    pub fn chain(&self, equations: &[Theorem], left: Term, right: Term) -> Result<Theorem> {
        match (equations, self.equal(left, right)?) {
            ([only], goal) if self.claim(*only) == goal => Ok(*only),
            (_, goal) => self.infer(Rule::Chain(equations.to_vec(), goal)),
        }
    }

    /// `left = right`, from equations between their parts.
    pub fn congruence(&self, equations: &[Theorem], left: Term, right: Term) -> Result<Theorem> {
        self.infer(Rule::Congruence(equations.to_vec(), self.equal(left, right)?))
    }

    pub fn meaning(&self, term: Term) -> Result<Theorem> {
        self.infer(Rule::Meaning(term))
    }

    /// The goal, from a proof of `false` that may assume `denial`, the goal's opposite.
    pub fn by_contradiction(&self, denial: Term, absurd: Theorem, goal: Term) -> Result<Theorem> {
        self.propagate(&[self.discharge(denial, absurd)?], goal)
    }

    /// What two theorems both conclude, one assuming the condition and the other its negation.
    pub fn by_cases(&self, condition: Term, yes: Theorem, no: Theorem) -> Result<Theorem> {
        let cases = [self.discharge(condition, yes)?, self.discharge(self.not(condition)?, no)?];
        self.propagate(&cases, self.claim(yes))
    }

    /// `(if c then a else b) = a` from `c`, or `... = b` from `not c`.
    pub fn choose(&self, choice: Term, taken: bool, condition: Theorem) -> Result<Theorem> {
        let branch = self.argument(choice, if taken { 1 } else { 2 });
        self.propagate(&[self.meaning(choice)?, condition], self.equal(choice, branch)?)
    }

    /// The conclusion of an implication, from its premise.
    pub fn detach(&self, implication: Theorem, premise: Theorem) -> Result<Theorem> {
        self.propagate(&[implication, premise], self.argument(self.claim(implication), 1))
    }

    pub fn depends_on(&self, theorem: Theorem, assumption: Term) -> bool {
        self.hypotheses(theorem).is_ok_and(|hypotheses| hypotheses.contains(&assumption))
    }
}
