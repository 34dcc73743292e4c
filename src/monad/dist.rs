//! The monad for Rust programs: it checks arguments, and runs the combinators on [`Exact`] numbers.

use super::arithmetic::{Done, Exact};
use super::combinators::{self, List};
use num_rational::BigRational;
use num_traits::{One, Signed};
use std::fmt;

/// One way in which a computation can end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome<T> {
    /// What it cost to get here.
    pub cost: BigRational,
    /// The result.
    pub value: T,
    /// How likely it is.
    pub probability: BigRational,
}

/// A finite distribution whose outcomes carry a cost.
///
/// No cost is negative and every probability is positive. Equal outcomes are kept apart, and the
/// probabilities need not add up to 1: see [`Dist::is_proper`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dist<T> {
    outcomes: Vec<Outcome<T>>,
}

/// An argument that a combinator refuses.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A cost is below 0.
    NegativeCost(BigRational),
    /// An outcome's probability, or a factor for it, is not above 0.
    NotPositive(BigRational),
    /// A coin's bias is not from 0 to 1.
    NotAProbability(BigRational),
    /// There is nothing to choose from, as the first number is above the second.
    EmptyRange(i64, i64),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NegativeCost(cost) => write!(out, "the cost {cost} is negative"),
            Self::NotPositive(p) => write!(out, "the probability {p} is not positive"),
            Self::NotAProbability(p) => write!(out, "the bias {p} is not from 0 to 1"),
            Self::EmptyRange(lo, hi) => write!(out, "the range {lo}..{hi} is empty"),
        }
    }
}

impl std::error::Error for Error {}

fn check_cost(cost: &BigRational) -> Result<(), Error> {
    if cost.is_negative() { Err(Error::NegativeCost(cost.clone())) } else { Ok(()) }
}

fn check_positive(p: &BigRational) -> Result<(), Error> {
    if p.is_positive() { Ok(()) } else { Err(Error::NotPositive(p.clone())) }
}

impl<T> Dist<T> {
    /// The distribution with these outcomes.
    ///
    /// # Errors
    /// If a cost is negative, or a probability is not positive.
    pub fn new(outcomes: Vec<Outcome<T>>) -> Result<Self, Error> {
        for outcome in &outcomes {
            check_cost(&outcome.cost)?;
            check_positive(&outcome.probability)?;
        }
        Ok(Self { outcomes })
    }

    /// `DEmpty`: no outcomes.
    pub fn empty() -> Self {
        Self { outcomes: Vec::new() }
    }

    /// `dunit`: the value for certain, at no cost.
    pub fn unit(value: T) -> Self {
        Self::built(|out| combinators::unit(&mut Exact, out, value))
    }

    /// `coin`: `success` with probability `p`, and otherwise `failure`.
    ///
    /// # Errors
    /// If `p` is not from 0 to 1.
    pub fn coin(p: &BigRational, success: Self, failure: Self) -> Result<Self, Error> {
        if p.is_negative() || *p > BigRational::one() {
            return Err(Error::NotAProbability(p.clone()));
        }
        Ok(Self::built(|out| combinators::coin(&mut Exact, out, p, success, failure)))
    }

    /// `uniform`: `choice(k)`, for each `k` from `lo` to `hi` with the same probability.
    ///
    /// # Errors
    /// If `hi` is below `lo`.
    pub fn uniform(lo: i64, hi: i64, mut choice: impl FnMut(i64) -> Self) -> Result<Self, Error> {
        if hi < lo {
            return Err(Error::EmptyRange(lo, hi));
        }
        let count = BigRational::from_integer((i128::from(hi) - i128::from(lo) + 1).into());
        Ok(Self::built(|out| {
            combinators::uniform(&mut Exact, out, &count, lo..=hi, |_, k| Ok(choice(k)))
        }))
    }

    /// `tick`: every outcome costs `cost` more.
    ///
    /// # Errors
    /// If `cost` is negative.
    pub fn tick(self, cost: &BigRational) -> Result<Self, Error> {
        check_cost(cost)?;
        Ok(Self::built(|out| combinators::tick(&mut Exact, out, cost, self)))
    }

    /// `pMap`: every probability is multiplied by `factor`.
    ///
    /// # Errors
    /// If `factor` is not positive.
    pub fn p_map(self, factor: &BigRational) -> Result<Self, Error> {
        check_positive(factor)?;
        Ok(Self::built(|out| combinators::p_map(&mut Exact, out, factor, self)))
    }

    /// `fMap`: `f` is applied to every value.
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Dist<U> {
        Dist::built(|out| combinators::f_map(&mut Exact, out, self.into_each(), |_, x| Ok(f(x))))
    }

    /// `append`: these outcomes, and then those of `other`.
    #[must_use]
    pub fn append(mut self, other: Self) -> Self {
        let Ok(()) = combinators::append(&mut Exact, &mut self, other);
        self
    }

    /// `bind`: each outcome goes on as `next` says. Costs add, and probabilities multiply.
    pub fn bind<U>(self, mut next: impl FnMut(T) -> Dist<U>) -> Dist<U> {
        Dist::built(|out| combinators::bind(&mut Exact, out, self.into_each(), |_, x| Ok(next(x))))
    }

    /// `combine`: both computations run independently, and `f` joins their values.
    pub fn combine<U, V>(&self, other: &Dist<U>, mut f: impl FnMut(&T, &U) -> V) -> Dist<V> {
        self.by_reference().bind(|first| other.by_reference().map(|second| f(first, second)))
    }

    /// `costOf`: each outcome has its cost as its value.
    pub fn cost_of(&self) -> Dist<BigRational> {
        Dist::built(|out| combinators::cost_of(&mut Exact, out, self.by_reference().into_each()))
    }

    /// The outcomes, in order.
    pub fn outcomes(&self) -> &[Outcome<T>] {
        &self.outcomes
    }

    /// `support`: the value of each outcome, in order and with repeats.
    pub fn support(&self) -> impl Iterator<Item = &T> {
        self.outcomes.iter().map(|outcome| &outcome.value)
    }

    /// `always`: whether every outcome's value satisfies `predicate`.
    pub fn always(&self, predicate: impl FnMut(&T) -> bool) -> bool {
        self.support().all(predicate)
    }

    /// `probMass`: the sum of the probabilities.
    pub fn prob_mass(&self) -> BigRational {
        let Ok(mass) = combinators::prob_mass(&mut Exact, self.each());
        mass
    }

    /// `proper`: whether the probabilities add up to 1.
    pub fn is_proper(&self) -> bool {
        self.prob_mass().is_one()
    }

    /// `expectCost`: the sum of each cost times its probability.
    pub fn expect_cost(&self) -> BigRational {
        let Ok(cost) = combinators::expect_cost(&mut Exact, self.each());
        cost
    }

    /// `expectVal`: the sum of `measure` of each value times its probability.
    pub fn expect_val(&self, mut measure: impl FnMut(&T) -> BigRational) -> BigRational {
        let Ok(mean) = combinators::expect_val(&mut Exact, self.each(), |_, x| Ok(measure(x)));
        mean
    }

    /// `probOf`: the probability of one value.
    pub fn prob_of(&self, value: &T) -> BigRational
    where
        T: PartialEq,
    {
        self.expect_val(|other| BigRational::from_integer(u8::from(other == value).into()))
    }

    fn built(combinator: impl FnOnce(&mut Self) -> Done<Exact>) -> Self {
        let mut out = Self::empty();
        let Ok(()) = combinator(&mut out);
        out
    }

    fn each(&self) -> impl Iterator<Item = combinators::Outcome<&BigRational, &T>> {
        let outcomes = self.outcomes.iter();
        outcomes.map(|Outcome { cost, value, probability }| combinators::Outcome {
            cost,
            value,
            probability,
        })
    }

    fn into_each(self) -> impl Iterator<Item = combinators::Outcome<BigRational, T>> {
        let outcomes = self.outcomes.into_iter();
        outcomes.map(|Outcome { cost, value, probability }| combinators::Outcome {
            cost,
            value,
            probability,
        })
    }

    fn by_reference(&self) -> Dist<&T> {
        let outcomes = self.outcomes.iter().map(|Outcome { cost, value, probability }| Outcome {
            cost: cost.clone(),
            value,
            probability: probability.clone(),
        });
        Dist { outcomes: outcomes.collect() }
    }
}

impl<T> List<Exact> for Dist<T> {
    type Value = T;
    type Dist = Self;

    fn push(
        &mut self,
        _: &mut Exact,
        outcome: combinators::Outcome<BigRational, T>,
    ) -> Done<Exact> {
        let combinators::Outcome { cost, value, probability } = outcome;
        self.outcomes.push(Outcome { cost, value, probability });
        Ok(())
    }

    fn push_all(
        &mut self,
        numbers: &mut Exact,
        dist: Self,
        reweigh: impl Fn(
            &mut Exact,
            &BigRational,
            &BigRational,
        ) -> Done<Exact, (BigRational, BigRational)>,
    ) -> Done<Exact> {
        self.outcomes.extend(dist.outcomes.into_iter().map(|next| {
            let Ok((cost, probability)) = reweigh(numbers, &next.cost, &next.probability);
            Outcome { cost, value: next.value, probability }
        }));
        Ok(())
    }
}
