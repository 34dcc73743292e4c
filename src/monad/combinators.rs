//! The combinators of `lemmas/monad.xcert`, over any [`Arithmetic`].
//!
//! Each adds the outcomes of its result to a [`List`], and nearly all do so by [`extend`]: they
//! go on with a distribution after some cost, with some probability. None checks its arguments,
//! and none needs probabilities to add up to 1.
//!
//! The evaluator counts each operation as a step, so to change one here changes its samples. Its
//! programs recurse through the combinators that take a function. To save stack, those share their
//! caller's frame, and [`extend`] never does.

use super::arithmetic::{Arithmetic, Done};
use std::borrow::Borrow;

/// One way in which a computation can end, with numbers of type `N`.
#[derive(Clone)]
pub(crate) struct Outcome<N, T> {
    pub cost: N,
    pub value: T,
    pub probability: N,
}

impl<N, T> Outcome<N, T> {
    pub fn as_ref(&self) -> Outcome<&N, &T> {
        Outcome { cost: &self.cost, value: &self.value, probability: &self.probability }
    }
}

/// The outcomes of a result, while they are collected.
pub(crate) trait List<A: Arithmetic> {
    type Value;
    /// A finished distribution of such values.
    type Dist;

    fn push(&mut self, numbers: &mut A, outcome: Outcome<A::Number, Self::Value>) -> Done<A>;

    /// Pushes each outcome of `dist`, with the cost and probability that `reweigh` makes of its own.
    fn push_all(
        &mut self,
        numbers: &mut A,
        dist: Self::Dist,
        reweigh: impl Fn(&mut A, &A::Number, &A::Number) -> Done<A, (A::Number, A::Number)>,
    ) -> Done<A>;
}

/// Adds `dist` as it continues an outcome of this cost and probability.
#[inline(never)]
fn extend<A: Arithmetic, L: List<A>>(
    numbers: &mut A,
    out: &mut L,
    cost: &A::Number,
    probability: &A::Number,
    dist: L::Dist,
) -> Done<A> {
    out.push_all(numbers, dist, |numbers, next_cost, next_probability| {
        Ok((numbers.add(cost, next_cost)?, numbers.multiply(probability, next_probability)?))
    })
}

pub(crate) fn unit<A: Arithmetic, L: List<A>>(
    numbers: &mut A,
    out: &mut L,
    value: L::Value,
) -> Done<A> {
    out.push(numbers, Outcome { cost: A::zero(), value, probability: A::one() })
}

pub(crate) fn tick<A: Arithmetic, L: List<A>>(
    numbers: &mut A,
    out: &mut L,
    cost: &A::Number,
    dist: L::Dist,
) -> Done<A> {
    extend(numbers, out, cost, &A::one(), dist)
}

pub(crate) fn p_map<A: Arithmetic, L: List<A>>(
    numbers: &mut A,
    out: &mut L,
    factor: &A::Number,
    dist: L::Dist,
) -> Done<A> {
    extend(numbers, out, &A::zero(), factor, dist)
}

/// Puts the outcomes of `dist` after those that `out` has.
pub(crate) fn append<A: Arithmetic, L: List<A>>(
    numbers: &mut A,
    out: &mut L,
    dist: L::Dist,
) -> Done<A> {
    p_map(numbers, out, &A::one(), dist)
}

/// A side that has no chance gives no outcomes.
pub(crate) fn coin<A: Arithmetic, L: List<A>>(
    numbers: &mut A,
    out: &mut L,
    p: &A::Number,
    success: L::Dist,
    failure: L::Dist,
) -> Done<A> {
    let rest = numbers.subtract(&A::one(), p)?;
    for (probability, side) in [(p, success), (&rest, failure)] {
        if !numbers.is_zero(probability)? {
            p_map(numbers, out, probability, side)?;
        }
    }
    Ok(())
}

/// Goes on as `next` says from each of the `count` choices, with the same probability.
#[inline(always)]
pub(crate) fn uniform<A: Arithmetic, L: List<A>, T>(
    numbers: &mut A,
    out: &mut L,
    count: &A::Number,
    choices: impl Iterator<Item = T>,
    mut next: impl FnMut(&mut A, T) -> Done<A, L::Dist>,
) -> Done<A> {
    let share = numbers.divide(&A::one(), count)?;
    for choice in choices {
        let dist = next(numbers, choice)?;
        p_map(numbers, out, &share, dist)?;
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn bind<A: Arithmetic, L: List<A>, T>(
    numbers: &mut A,
    out: &mut L,
    first: impl Iterator<Item = Outcome<impl Borrow<A::Number>, T>>,
    mut next: impl FnMut(&mut A, T) -> Done<A, L::Dist>,
) -> Done<A> {
    for Outcome { cost, value, probability } in first {
        let dist = next(numbers, value)?;
        extend(numbers, out, cost.borrow(), probability.borrow(), dist)?;
    }
    Ok(())
}

#[inline(always)]
pub(crate) fn f_map<A: Arithmetic, L: List<A>, T>(
    numbers: &mut A,
    out: &mut L,
    outcomes: impl Iterator<Item = Outcome<A::Number, T>>,
    mut f: impl FnMut(&mut A, T) -> Done<A, L::Value>,
) -> Done<A> {
    for Outcome { cost, value, probability } in outcomes {
        let value = f(numbers, value)?;
        out.push(numbers, Outcome { cost, value, probability })?;
    }
    Ok(())
}

pub(crate) fn cost_of<A: Arithmetic, L: List<A, Value = A::Number>, T>(
    numbers: &mut A,
    out: &mut L,
    outcomes: impl Iterator<Item = Outcome<A::Number, T>>,
) -> Done<A> {
    for Outcome { cost, probability, .. } in outcomes {
        out.push(numbers, Outcome { value: cost.clone(), cost, probability })?;
    }
    Ok(())
}

pub(crate) fn prob_mass<'d, A: Arithmetic<Number: 'd>, T>(
    numbers: &mut A,
    outcomes: impl Iterator<Item = Outcome<&'d A::Number, T>>,
) -> Done<A, A::Number> {
    expectation(numbers, outcomes, |_, _, _| Ok(A::one()))
}

pub(crate) fn expect_cost<'d, A: Arithmetic<Number: 'd>, T>(
    numbers: &mut A,
    outcomes: impl Iterator<Item = Outcome<&'d A::Number, T>>,
) -> Done<A, A::Number> {
    expectation(numbers, outcomes, |_, cost, _| Ok(cost.clone()))
}

#[inline(always)]
pub(crate) fn expect_val<'d, A: Arithmetic<Number: 'd>, T>(
    numbers: &mut A,
    outcomes: impl Iterator<Item = Outcome<&'d A::Number, T>>,
    mut measure: impl FnMut(&mut A, T) -> Done<A, A::Number>,
) -> Done<A, A::Number> {
    expectation(numbers, outcomes, |numbers, _, value| measure(numbers, value))
}

/// The sum, over the outcomes, of `measure` of the cost and the value times the probability.
#[inline(always)]
fn expectation<'d, A: Arithmetic<Number: 'd>, T>(
    numbers: &mut A,
    outcomes: impl Iterator<Item = Outcome<&'d A::Number, T>>,
    mut measure: impl FnMut(&mut A, &A::Number, T) -> Done<A, A::Number>,
) -> Done<A, A::Number> {
    let mut total = A::zero();
    for Outcome { cost, value, probability } in outcomes {
        let measured = measure(numbers, cost, value)?;
        let term = numbers.multiply(&measured, probability)?;
        total = numbers.add(&total, &term)?;
    }
    Ok(total)
}
