//! The cost-aware probability monad, over exact rationals.
//!
//! A [`Dist`] is a finite list of outcomes, each a value with what it cost and how likely it is.
//! Every combinator gives the same list, in the same order, as its namesake in
//! `lemmas/monad.xcert`, where its laws are proved.
//!
//! ```
//! use excert::monad::{BigRational, Dist, Error};
//!
//! let number = |top: i64, bottom: i64| BigRational::new(top.into(), bottom.into());
//!
//! // Roll a die at the cost of 1, and roll again after a six.
//! let roll = Dist::uniform(1, 6, Dist::unit)?.tick(&number(1, 1))?;
//! let game = roll.clone().bind(|face| if face == 6 { roll.clone() } else { Dist::unit(face) });
//!
//! assert_eq!(game.expect_cost(), number(7, 6));
//! assert_eq!(game.prob_of(&6), number(1, 36));
//! assert!(game.is_proper());
//! assert_eq!(game.tick(&number(-1, 1)), Err(Error::NegativeCost(number(-1, 1))));
//! # Ok::<(), Error>(())
//! ```

pub use num_rational::BigRational;

use num_traits::{One, Signed, Zero};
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
        let only = Outcome { cost: BigRational::zero(), value, probability: BigRational::one() };
        Self { outcomes: vec![only] }
    }

    /// `coin`: `success` with probability `p`, and otherwise `failure`.
    ///
    /// # Errors
    /// If `p` is not from 0 to 1.
    pub fn coin(p: &BigRational, success: Self, failure: Self) -> Result<Self, Error> {
        match BigRational::one() - p {
            _ if p.is_zero() => Ok(failure),
            rest if rest.is_zero() => Ok(success),
            rest if p.is_negative() || rest.is_negative() => Err(Error::NotAProbability(p.clone())),
            rest => Ok(success.p_map(p)?.append(failure.p_map(&rest)?)),
        }
    }

    /// `uniform`: `choice(k)`, for each `k` from `lo` to `hi` with the same probability.
    ///
    /// # Errors
    /// If `hi` is below `lo`.
    pub fn uniform(lo: i64, hi: i64, choice: impl FnMut(i64) -> Self) -> Result<Self, Error> {
        if hi < lo {
            return Err(Error::EmptyRange(lo, hi));
        }
        let count = i128::from(hi) - i128::from(lo) + 1;
        let outcomes = (lo..=hi).map(choice).flat_map(|dist| dist.outcomes).collect();
        Self { outcomes }.p_map(&BigRational::new(1.into(), count.into()))
    }

    /// `tick`: every outcome costs `cost` more.
    ///
    /// # Errors
    /// If `cost` is negative.
    pub fn tick(self, cost: &BigRational) -> Result<Self, Error> {
        check_cost(cost)?;
        Ok(self.after(cost, &BigRational::one()))
    }

    /// `pMap`: every probability is multiplied by `factor`.
    ///
    /// # Errors
    /// If `factor` is not positive.
    pub fn p_map(self, factor: &BigRational) -> Result<Self, Error> {
        check_positive(factor)?;
        Ok(self.after(&BigRational::zero(), factor))
    }

    /// `fMap`: `f` is applied to every value.
    pub fn map<U>(self, mut f: impl FnMut(T) -> U) -> Dist<U> {
        let apply =
            |Outcome { cost, value, probability }| Outcome { cost, value: f(value), probability };
        Dist { outcomes: self.outcomes.into_iter().map(apply).collect() }
    }

    /// `append`: these outcomes, and then those of `other`.
    #[must_use]
    pub fn append(mut self, other: Self) -> Self {
        self.outcomes.extend(other.outcomes);
        self
    }

    /// `bind`: each outcome goes on as `next` says. Costs add, and probabilities multiply.
    pub fn bind<U>(self, mut next: impl FnMut(T) -> Dist<U>) -> Dist<U> {
        let go_on =
            |first: Outcome<T>| next(first.value).after(&first.cost, &first.probability).outcomes;
        Dist { outcomes: self.outcomes.into_iter().flat_map(go_on).collect() }
    }

    /// `combine`: both computations run independently, and `f` joins their values.
    pub fn combine<U, V>(&self, other: &Dist<U>, mut f: impl FnMut(&T, &U) -> V) -> Dist<V> {
        self.by_reference().bind(|first| other.by_reference().map(|second| f(first, second)))
    }

    /// `costOf`: each outcome has its cost as its value.
    pub fn cost_of(&self) -> Dist<BigRational> {
        self.with_values(|outcome| outcome.cost.clone())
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
        self.outcomes.iter().map(|outcome| &outcome.probability).sum()
    }

    /// `proper`: whether the probabilities add up to 1.
    pub fn is_proper(&self) -> bool {
        self.prob_mass().is_one()
    }

    /// `expectCost`: the sum of each cost times its probability.
    pub fn expect_cost(&self) -> BigRational {
        self.outcomes.iter().map(|outcome| &outcome.cost * &outcome.probability).sum()
    }

    /// `expectVal`: the sum of `measure` of each value times its probability.
    pub fn expect_val(&self, mut measure: impl FnMut(&T) -> BigRational) -> BigRational {
        self.outcomes.iter().map(|outcome| measure(&outcome.value) * &outcome.probability).sum()
    }

    /// `probOf`: the probability of one value.
    pub fn prob_of(&self, value: &T) -> BigRational
    where
        T: PartialEq,
    {
        self.expect_val(|other| BigRational::from_integer(u8::from(other == value).into()))
    }

    /// The distribution as it continues an outcome of this cost and probability.
    fn after(mut self, cost: &BigRational, probability: &BigRational) -> Self {
        for outcome in &mut self.outcomes {
            outcome.cost += cost;
            outcome.probability *= probability;
        }
        self
    }

    fn by_reference(&self) -> Dist<&T> {
        self.with_values(|outcome| &outcome.value)
    }

    fn with_values<'d, U>(&'d self, value: impl Fn(&'d Outcome<T>) -> U) -> Dist<U> {
        let outcomes = self.outcomes.iter().map(|outcome| Outcome {
            cost: outcome.cost.clone(),
            value: value(outcome),
            probability: outcome.probability.clone(),
        });
        Dist { outcomes: outcomes.collect() }
    }
}
