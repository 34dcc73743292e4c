//! Polynomials in a definition's further parameters, over the rationals.

use super::integers::common_measure;
use super::roots::factors;
use super::{Polynomial, Q, Scalar, effort};
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

pub(crate) const MOST_SYMBOLS: usize = 8;

/// The exponent of each parameter.
pub(super) type Monomial = [u32; MOST_SYMBOLS];
const UNIT: Monomial = [0; MOST_SYMBOLS];

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Multivariate {
    /// No coefficient is zero.
    pub(super) terms: BTreeMap<Monomial, Q>,
}

impl FromIterator<(Monomial, Q)> for Multivariate {
    fn from_iter<I: IntoIterator<Item = (Monomial, Q)>>(summands: I) -> Self {
        let mut terms = BTreeMap::<Monomial, Q>::new();
        for (monomial, number) in summands {
            effort::spend(1 + (number.numer().bits() + number.denom().bits()).pow(2) / 4096);
            terms.entry(monomial).and_modify(|sum| *sum += &number).or_insert(number);
        }
        terms.retain(|_, number| !number.is_zero());
        Self { terms }
    }
}

impl From<Q> for Multivariate {
    fn from(number: Q) -> Self {
        Self::from_iter([(UNIT, number)])
    }
}

impl Multivariate {
    pub(super) fn one() -> Self {
        Q::one().into()
    }

    pub(super) fn power(symbol: usize, exponent: u32) -> Self {
        let mut monomial = UNIT;
        monomial[symbol] = exponent;
        Self::from_iter([(monomial, Q::one())])
    }

    pub(super) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub(super) fn as_constant(&self) -> Option<Q> {
        (self.degree() == 0).then(|| self.terms.get(&UNIT).cloned().unwrap_or_else(Q::zero))
    }

    pub(super) fn degree(&self) -> u32 {
        self.terms.keys().map(|monomial| monomial.iter().sum()).max().unwrap_or(0)
    }

    pub(super) fn symbols(&self) -> impl DoubleEndedIterator<Item = usize> {
        (0..MOST_SYMBOLS).filter(|&symbol| self.degree_in(symbol) > 0)
    }

    pub(super) fn degree_in(&self, symbol: usize) -> u32 {
        self.terms.keys().map(|monomial| monomial[symbol]).max().unwrap_or(0)
    }

    pub(super) fn coefficient(&self, symbol: usize, exponent: u32) -> Self {
        let terms = self.terms.iter().filter(|(monomial, _)| monomial[symbol] == exponent);
        let without = |(&(mut monomial), number): (&Monomial, &Q)| {
            monomial[symbol] = 0;
            (monomial, number.clone())
        };
        terms.map(without).collect()
    }

    pub(super) fn scaled(&self, factor: &Q) -> Self {
        self.terms.iter().map(|(monomial, number)| (*monomial, number * factor)).collect()
    }

    /// Its removal leaves coprime integers and a positive first term, as in `1 - p` and `a - b`.
    pub(super) fn content(&self) -> Q {
        let size = common_measure(self.terms.values());
        // The first term of a product must be the product of the first terms.
        let first =
            self.terms.iter().rev().min_by_key(|(monomial, _)| monomial.iter().sum::<u32>());
        if first.is_some_and(|(_, number)| number.is_negative()) { -size } else { size }
    }

    fn primitive(&self) -> Self {
        if self.is_zero() { self.clone() } else { self.scaled(&self.content().recip()) }
    }

    /// The divisor must divide it.
    pub(super) fn quotient(&self, divisor: &Self) -> Self {
        if let Some(number) = divisor.as_constant() {
            return self.scaled(&number.recip());
        }
        let (mut rest, mut quotient) = (self.clone(), Vec::new());
        while let Some(((top, a), (lead, b))) =
            rest.terms.last_key_value().zip(divisor.terms.last_key_value())
            && top.iter().zip(lead).all(|(top, lead)| top >= lead)
        {
            let term = (std::array::from_fn(|symbol| top[symbol] - lead[symbol]), a / b);
            rest = &rest - &(divisor * &Self::from_iter([term.clone()]));
            quotient.push(term);
        }
        quotient.into_iter().collect()
    }

    /// The greatest divisor that is free of a parameter.
    fn content_in(&self, symbol: usize) -> Self {
        let coefficients = (0..=self.degree_in(symbol)).map(|k| self.coefficient(symbol, k));
        coefficients.fold(Self::default(), |all, next| all.gcd(&next))
    }

    /// By Euclid's algorithm in one parameter, with the divisors that are free of it taken out.
    pub(super) fn gcd(&self, other: &Self) -> Self {
        if self.is_zero() || other.is_zero() {
            return (self + other).primitive();
        }
        if self.terms.len() == 1 || other.terms.len() == 1 {
            let all = || self.terms.keys().chain(other.terms.keys());
            let least = std::array::from_fn(|at| all().map(|m| m[at]).min().unwrap_or(0));
            return Self::from_iter([(least, Q::one())]);
        }
        let lower_degree = |&symbol: &usize| self.degree_in(symbol).min(other.degree_in(symbol));
        let symbol = self.symbols().chain(other.symbols()).min_by_key(lower_degree).unwrap_or(0);
        let (mine, theirs) = (self.content_in(symbol), other.content_in(symbol));
        let (mut a, mut b) = (self.quotient(&mine), other.quotient(&theirs));
        while let degree @ 1.. = b.degree_in(symbol) {
            let leading = b.coefficient(symbol, degree);
            while let Some(excess) = a.degree_in(symbol).checked_sub(degree) {
                let top = &a.coefficient(symbol, degree + excess) * &Self::power(symbol, excess);
                a = &(&a * &leading) - &(&top * &b);
            }
            if a.is_zero() {
                return (&b * &mine.gcd(&theirs)).primitive();
            }
            let remainder = a.quotient(&a.content_in(symbol)).primitive();
            (a, b) = (b, remainder);
        }
        mine.gcd(&theirs)
    }

    /// Primitive factors, as far as contents, repetitions and rational roots show them.
    pub(super) fn factors(&self) -> Vec<Self> {
        let mut all = match self.proper_divisor() {
            Some(divisor) => [divisor.factors(), self.quotient(&divisor).factors()].concat(),
            None => Vec::from_iter((self.degree() > 0).then(|| self.primitive())),
        };
        all.sort_by_cached_key(|f| (f.terms.len(), f.symbols().collect::<Vec<_>>(), f.clone()));
        all
    }

    fn proper_divisor(&self) -> Option<Self> {
        let repeated = |symbol: usize| {
            let slope = (1..=self.degree_in(symbol)).fold(Self::default(), |sum, k| {
                let term = &self.coefficient(symbol, k) * &Self::power(symbol, k - 1);
                &sum + &term.scaled(&Q::from_integer(k.into()))
            });
            self.gcd(&slope)
        };
        let linear = |symbol: usize| {
            let numbers = (0..=self.degree_in(symbol))
                .map(|k| self.coefficient(symbol, k).as_constant().map(Scalar::from));
            let (_, found) = factors(&Polynomial::new(numbers.collect::<Option<_>>()?));
            let mut terms = found.first()?.0.coefficients().iter().zip(0..);
            terms.try_fold(Self::default(), |sum, (number, k)| {
                Some(&sum + &Self::power(symbol, k).scaled(number.as_rational()?))
            })
        };
        (self.symbols().map(|symbol| self.content_in(symbol)))
            .chain(self.symbols().map(repeated))
            .chain(self.symbols().filter_map(linear))
            .find(|divisor| (1..self.degree()).contains(&divisor.degree()))
    }
}

impl Add for &Multivariate {
    type Output = Multivariate;

    fn add(self, other: Self) -> Multivariate {
        self.terms.iter().chain(&other.terms).map(|(m, number)| (*m, number.clone())).collect()
    }
}

impl Sub for &Multivariate {
    type Output = Multivariate;

    fn sub(self, other: Self) -> Multivariate {
        let negated = other.terms.iter().map(|(monomial, number)| (*monomial, -number));
        self.terms.clone().into_iter().chain(negated).collect()
    }
}

impl Mul for &Multivariate {
    type Output = Multivariate;

    fn mul(self, other: Self) -> Multivariate {
        let pairs = self.terms.iter().flat_map(|a| other.terms.iter().map(move |b| (a, b)));
        pairs.map(|(a, b)| (std::array::from_fn(|at| a.0[at] + b.0[at]), a.1 * b.1)).collect()
    }
}
