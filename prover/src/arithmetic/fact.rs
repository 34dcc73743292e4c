//! Arithmetic facts that remember how they were derived: a proof as a graph of the kernel's
//! deductions. Only the part under a contradiction ever reaches the kernel.
//!
//! Invariant: a fact's constraint is just what the kernel would compute from its reason.

use super::algebra;
use crate::logic::Logic;
use excert_kernel::{
    Constraint, Deduction, Polynomial, Rational, Result, Rule, Sign, Term, Theorem, Type,
};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// Where a fact comes from, if not from other facts.
#[derive(Clone)]
pub(crate) enum Source {
    /// A comparison's truth value in the search, by its node.
    Literal(usize, bool),
    /// Two nodes of the search are equal.
    Equal(usize, usize),
    /// A comparison supposed to have a truth value, in order to refute that.
    Supposed(Term, bool),
    /// A comparison has a truth value, because supposing the other led to this absurd fact.
    Forced(Term, bool, Fact),
}

enum Reason {
    Given(Source),
    Number,
    Sum(Vec<(Rational, Fact)>),
    Product(Fact, Fact),
    Sharpen(Fact, Fact),
    Round(Fact),
}

#[derive(Clone)]
pub(crate) struct Fact(Rc<(Constraint, Reason)>);

impl std::ops::Deref for Fact {
    type Target = Constraint;
    fn deref(&self) -> &Constraint {
        &self.0.0
    }
}

impl Fact {
    fn new(polynomial: Polynomial, sign: Sign, reason: Reason) -> Self {
        Self(Rc::new((Constraint { polynomial, sign }, reason)))
    }

    pub fn given(constraint: Constraint, source: Source) -> Self {
        Self(Rc::new((constraint, Reason::Given(source))))
    }

    /// What a comparison says when it has this truth value.
    pub fn stated(logic: &Logic, comparison: Term, holds: bool, source: Source) -> Result<Self> {
        Ok(Self::given(Rc::unwrap_or_clone(logic.constraint(comparison, holds)?), source))
    }

    pub fn supposed(logic: &Logic, comparison: Term, holds: bool) -> Result<Self> {
        Self::stated(logic, comparison, holds, Source::Supposed(comparison, holds))
    }

    pub fn forced(logic: &Logic, comparison: Term, holds: bool, absurd: Self) -> Result<Self> {
        Self::stated(logic, comparison, holds, Source::Forced(comparison, holds, absurd))
    }

    pub fn number(polynomial: Polynomial) -> Self {
        let sign = polynomial.as_constant().as_ref().map_or(Sign::Any, Sign::of);
        Self::new(polynomial, sign, Reason::Number)
    }

    pub fn sum(summands: Vec<(Rational, Self)>) -> Result<Self> {
        let signs = summands.iter().map(|(weight, fact)| Sign::of(weight).times(fact.sign));
        let parts = summands.iter().map(|(weight, fact)| (weight.clone(), &fact.polynomial));
        let (polynomial, sign) = (Polynomial::combine(parts)?, signs.fold(Sign::Zero, Sign::plus));
        Ok(Self::new(polynomial, sign, Reason::Sum(summands)))
    }

    pub fn scaled(&self, weight: Rational) -> Result<Self> {
        if weight == Rational::ONE {
            Ok(self.clone())
        } else {
            Self::sum(vec![(weight, self.clone())])
        }
    }

    pub fn times(&self, other: &Self) -> Result<Self> {
        let sign = match self.sign.times(other.sign) {
            Sign::NonZero if self.is(other) => Sign::Positive,
            Sign::Any if self.is(other) => Sign::NonNegative,
            sign => sign,
        };
        let polynomial = self.polynomial.times(&other.polynomial)?;
        Ok(Self::new(polynomial, sign, Reason::Product(self.clone(), other.clone())))
    }

    pub fn squared(&self) -> Result<Self> {
        self.times(self)
    }

    /// `p > 0`, from this fact `p >= 0` and the fact `p != 0`.
    pub fn sharpened(&self, non_zero: Self) -> Self {
        Self::new(self.polynomial.clone(), Sign::Positive, Reason::Sharpen(self.clone(), non_zero))
    }

    /// A bound on an integer, rounded inwards.
    pub fn rounded(&self) -> Result<Self> {
        let constant = self.polynomial.constant_part();
        let rounded = match self.sign {
            Sign::Positive => &-&(-&constant).floor() - &Rational::ONE,
            _ => constant.floor(),
        };
        let polynomial = algebra::add(&self.polynomial, &algebra::constant(&rounded - &constant))?;
        Ok(Self::new(polynomial, Sign::NonNegative, Reason::Round(self.clone())))
    }

    pub fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    pub fn is_inequality(&self) -> bool {
        matches!(self.sign, Sign::Positive | Sign::NonNegative)
    }

    /// The weighted facts of which this one is the sum.
    pub fn summands(&self) -> Vec<(Rational, Self)> {
        match &self.0.1 {
            Reason::Sum(summands) => summands.clone(),
            _ => vec![(Rational::ONE, self.clone())],
        }
    }

    fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// This fact and all that it rests on, each after its own grounds.
    fn history(&self, seen: &mut FxHashMap<usize, usize>, ordered: &mut Vec<Self>) {
        if seen.insert(self.address(), 0).is_some() {
            return;
        }
        match &self.0.1 {
            Reason::Given(_) | Reason::Number => {}
            Reason::Sum(parts) => parts.iter().for_each(|(_, part)| part.history(seen, ordered)),
            Reason::Product(a, b) | Reason::Sharpen(a, b) => {
                a.history(seen, ordered);
                b.history(seen, ordered);
            }
            Reason::Round(a) => a.history(seen, ordered),
        }
        ordered.push(self.clone());
    }

    /// Has the kernel derive `false` from this absurd fact.
    pub fn certify(
        &self,
        logic: &Logic,
        prove: &mut dyn FnMut(&Source) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let (mut places, mut ordered) =
            (FxHashMap::with_capacity_and_hasher(14, FxBuildHasher), Vec::with_capacity(16));
        self.history(&mut places, &mut ordered);
        ordered.sort_by_key(|fact| !matches!(fact.0.1, Reason::Given(_)));
        places.extend(ordered.iter().enumerate().map(|(place, fact)| (fact.address(), place)));
        let place = |fact: &Self| places[&fact.address()];
        let (mut premises, mut steps) = (Vec::new(), Vec::new());
        for fact in &ordered {
            steps.push(match &fact.0.1 {
                Reason::Given(source) => {
                    premises.push(prove(source)?);
                    continue;
                }
                Reason::Number => {
                    Deduction::Number(logic.polynomial_term(&fact.polynomial, Type::REAL)?)
                }
                Reason::Sum(parts) => {
                    let parts =
                        parts.iter().map(|(w, part)| Ok((logic.real(w.clone())?, place(part))));
                    Deduction::Sum(parts.collect::<Result<_>>()?)
                }
                Reason::Product(a, b) => Deduction::Product(place(a), place(b)),
                Reason::Sharpen(a, b) => Deduction::Sharpen(place(a), place(b)),
                Reason::Round(a) => Deduction::Round(place(a)),
            });
        }
        logic.infer(Rule::Arithmetic(premises, Term::FALSE, steps))
    }
}
