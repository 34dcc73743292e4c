//! Rational functions in one variable.

use super::{Polynomial, Scalar};
use num_traits::{One, Zero};
use std::ops::{Add, Mul, Neg, Sub};

/// In lowest terms, with a monic denominator.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fraction {
    numerator: Polynomial,
    denominator: Polynomial,
}

impl From<Polynomial> for Fraction {
    fn from(numerator: Polynomial) -> Self {
        Self { numerator, denominator: Polynomial::one() }
    }
}

impl Fraction {
    /// The denominator must not be zero.
    pub(super) fn new(numerator: &Polynomial, denominator: &Polynomial) -> Self {
        let (numerator, denominator) = cancelled(numerator, denominator);
        Self::of_coprime(&numerator, &denominator)
    }

    fn of_coprime(numerator: &Polynomial, denominator: &Polynomial) -> Self {
        let scale = denominator.leading().recip();
        Self { numerator: numerator.scaled(&scale), denominator: denominator.scaled(&scale) }
    }

    pub(crate) fn constant(value: Scalar) -> Self {
        Polynomial::constant(value).into()
    }

    pub(crate) fn one() -> Self {
        Self::constant(Scalar::one())
    }

    pub(crate) fn numerator(&self) -> &Polynomial {
        &self.numerator
    }

    pub(crate) fn denominator(&self) -> &Polynomial {
        &self.denominator
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// The power of the variable that the function grows like.
    pub(super) fn degree(&self) -> i64 {
        self.numerator.degree() as i64 - self.denominator.degree() as i64
    }

    pub(crate) fn at(&self, n: i64) -> Option<Scalar> {
        let divisor = self.denominator.at(n);
        (!divisor.is_zero()).then(|| self.numerator.at(n) / divisor)
    }

    /// The function at `n + by`.
    pub(crate) fn shifted(&self, by: i64) -> Self {
        Self { numerator: self.numerator.shifted(by), denominator: self.denominator.shifted(by) }
    }

    pub(crate) fn scaled(&self, factor: &Scalar) -> Self {
        if factor.is_zero() {
            return Self::constant(Scalar::zero());
        }
        Self { numerator: self.numerator.scaled(factor), denominator: self.denominator.clone() }
    }

    pub(crate) fn recip(&self) -> Option<Self> {
        (!self.is_zero()).then(|| Self::of_coprime(&self.denominator, &self.numerator))
    }

    /// Zero must not be given a negative exponent.
    pub(super) fn power(&self, exponent: i32) -> Self {
        let raised =
            |p: &Polynomial| (0..exponent.abs()).fold(Polynomial::one(), |all, _| &all * p);
        let (above, below) = (raised(&self.numerator), raised(&self.denominator));
        if exponent < 0 {
            Self::of_coprime(&below, &above)
        } else {
            Self::of_coprime(&above, &below)
        }
    }

    pub(crate) fn as_constant(&self) -> Option<Scalar> {
        (self.numerator.degree() == 0 && self.denominator.degree() == 0)
            .then(|| self.numerator.leading())
    }
}

fn cancelled(a: &Polynomial, b: &Polynomial) -> (Polynomial, Polynomial) {
    let common = if b.degree() == 0 { Polynomial::one() } else { a.gcd(b) };
    if common.degree() == 0 {
        return (a.clone(), b.clone());
    }
    (a.quotient(&common), b.quotient(&common))
}

impl Add for &Fraction {
    type Output = Fraction;

    fn add(self, other: Self) -> Fraction {
        let (only_mine, only_theirs) = cancelled(&self.denominator, &other.denominator);
        let numerator = &(&self.numerator * &only_theirs) + &(&other.numerator * &only_mine);
        Fraction::new(&numerator, &(&self.denominator * &only_theirs))
    }
}

impl Neg for &Fraction {
    type Output = Fraction;

    fn neg(self) -> Fraction {
        Fraction { numerator: -&self.numerator, denominator: self.denominator.clone() }
    }
}

impl Sub for &Fraction {
    type Output = Fraction;

    fn sub(self, other: Self) -> Fraction {
        self + &-other
    }
}

impl Mul for &Fraction {
    type Output = Fraction;

    fn mul(self, other: Self) -> Fraction {
        let (a, d) = cancelled(&self.numerator, &other.denominator);
        let (c, b) = cancelled(&other.numerator, &self.denominator);
        Fraction { numerator: &a * &c, denominator: &b * &d }
    }
}
