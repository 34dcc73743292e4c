//! The combinators of `lemmas/monad.xcert`, over any [`Arithmetic`].
//!
//! Each adds the outcomes of its result to a [`List`], and nearly all do so by [`extend`]: they
//! go on with a distribution after some cost, with some probability. None checks its arguments,
//! and none needs probabilities to add up to 1.
//!
//! The evaluator counts each operation as a step, so to change one here changes its samples.

use super::arithmetic::{Arithmetic, Done};

/// One way in which a computation can end, with numbers of type `N`.
#[derive(Clone)]
pub(crate) struct Outcome<N, T> {
    pub cost: N,
    pub value: T,
    pub probability: N,
}

/// The outcomes of a result, while they are collected.
pub(crate) trait List<A: Arithmetic> {
    type Value;
    /// A finished distribution of such values.
    type Dist;

    fn push(&mut self, numbers: &mut A, outcome: Outcome<A::Number, Self::Value>) -> Done<A>;

    /// The outcomes of a distribution that is about to go into this list.
    fn open(
        &mut self,
        numbers: &mut A,
        dist: Self::Dist,
    ) -> Done<A, impl Iterator<Item = Outcome<A::Number, Self::Value>> + use<A, Self>>;
}

/// Adds `dist` as it continues an outcome of this cost and probability. It is never inlined, so
/// that the frames of [`bind`] and [`uniform`], through which programs recurse, stay small.
#[inline(never)]
fn extend<A: Arithmetic, L: List<A>>(
    numbers: &mut A,
    out: &mut L,
    cost: &A::Number,
    probability: &A::Number,
    dist: L::Dist,
) -> Done<A> {
    for next in out.open(numbers, dist)? {
        let cost = numbers.add(cost, &next.cost)?;
        let probability = numbers.multiply(probability, &next.probability)?;
        out.push(numbers, Outcome { cost, value: next.value, probability })?;
    }
    Ok(())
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

pub(crate) fn bind<A: Arithmetic, L: List<A>, T>(
    numbers: &mut A,
    out: &mut L,
    first: impl Iterator<Item = Outcome<A::Number, T>>,
    mut next: impl FnMut(&mut A, T) -> Done<A, L::Dist>,
) -> Done<A> {
    for Outcome { cost, value, probability } in first {
        let dist = next(numbers, value)?;
        extend(numbers, out, &cost, &probability, dist)?;
    }
    Ok(())
}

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

pub(crate) fn expect_val<'d, A: Arithmetic<Number: 'd>, T>(
    numbers: &mut A,
    outcomes: impl Iterator<Item = Outcome<&'d A::Number, T>>,
    mut measure: impl FnMut(&mut A, T) -> Done<A, A::Number>,
) -> Done<A, A::Number> {
    expectation(numbers, outcomes, |numbers, _, value| measure(numbers, value))
}

/// The sum, over the outcomes, of `measure` of the cost and the value times the probability.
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
