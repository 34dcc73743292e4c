//! Polynomials in one variable over the rationals.

use super::Q;
use super::integers::{gcd, lcm, polynomial_gcd, pseudo_division, without_common_factor};
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polynomial {
    /// Lowest degree first; the last is never zero.
    coefficients: Vec<Q>,
}

impl Polynomial {
    pub(crate) fn new(mut coefficients: Vec<Q>) -> Self {
        while coefficients.last().is_some_and(Q::is_zero) {
            coefficients.pop();
        }
        Self { coefficients }
    }

    pub(crate) fn constant(value: Q) -> Self {
        Self::new(vec![value])
    }

    pub(crate) fn one() -> Self {
        Self::constant(Q::one())
    }

    pub(crate) fn variable() -> Self {
        Self::variable_plus(Q::zero())
    }

    pub(super) fn variable_plus(offset: Q) -> Self {
        Self::new(vec![offset, Q::one()])
    }

    /// Lowest degree first, and empty for zero.
    pub(crate) fn coefficients(&self) -> &[Q] {
        &self.coefficients
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// Every constant, zero too, has degree 0.
    pub(crate) fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    pub(crate) fn leading(&self) -> Q {
        self.coefficients.last().cloned().unwrap_or_else(Q::zero)
    }

    pub(crate) fn at(&self, n: i64) -> Q {
        let (numerators, denominator) = self.over_common_denominator();
        reduced(numerators.iter().rev().fold(BigInt::zero(), |sum, c| sum * n + c), &denominator)
    }

    /// The polynomial at `n + by`.
    pub(crate) fn shifted(&self, by: i64) -> Self {
        if by == 0 || self.degree() == 0 {
            return self.clone();
        }
        let (mut numerators, denominator) = self.over_common_denominator();
        for lowest in 0..self.degree() {
            for index in (lowest..self.degree()).rev() {
                let carried = &numerators[index + 1] * by;
                numerators[index] += carried;
            }
        }
        Self::over(numerators, &denominator)
    }

    pub(crate) fn scaled(&self, factor: &Q) -> Self {
        if factor.is_one() {
            return self.clone();
        }
        let scaled = |c: &Q| reduced(c.numer() * factor.numer(), &(c.denom() * factor.denom()));
        Self::new(self.coefficients.iter().map(scaled).collect())
    }

    /// Quotient and remainder. Division by zero leaves everything as the remainder.
    pub(crate) fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let (above, above_denominator) = self.over_common_denominator();
        let (below, below_denominator) = divisor.over_common_denominator();
        let (mut quotient, remainder, multiple) = pseudo_division(above, &below);
        quotient.iter_mut().for_each(|c| *c *= &below_denominator);
        let denominator = multiple * above_denominator;
        (Self::over(quotient, &denominator), Self::over(remainder, &denominator))
    }

    pub(super) fn quotient(&self, divisor: &Self) -> Self {
        self.div_rem(divisor).0
    }

    /// Monic, unless both are zero.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        let common = polynomial_gcd(self.primitive(), other.primitive());
        let leading = common.last().cloned().unwrap_or_else(BigInt::one);
        Self::over(common, &leading)
    }

    pub(crate) fn lcm(&self, other: &Self) -> Self {
        self * &other.quotient(&self.gcd(other))
    }

    pub(super) fn derivative(&self) -> Self {
        let terms = self.coefficients.iter().zip(0u32..).skip(1);
        Self::new(terms.map(|(c, k)| reduced(c.numer() * k, c.denom())).collect())
    }

    /// The number whose removal leaves coprime integers, of which the leading one is positive.
    pub(super) fn content(&self) -> Q {
        let size = common_measure(&self.coefficients);
        if self.leading().is_negative() { -size } else { size }
    }

    /// Coprime integers in proportion to the coefficients.
    pub(super) fn primitive(&self) -> Vec<BigInt> {
        without_common_factor(self.over_common_denominator().0)
    }

    fn over_common_denominator(&self) -> (Vec<BigInt>, BigInt) {
        let fractional = self.coefficients.iter().filter(|c| !c.is_integer());
        let denominator = fractional.fold(BigInt::one(), |all, c| lcm(all, c.denom()));
        let numerators = self.coefficients.iter().map(|c| c.numer() * (&denominator / c.denom()));
        (numerators.collect(), denominator)
    }

    fn over(numerators: Vec<BigInt>, denominator: &BigInt) -> Self {
        Self::new(numerators.into_iter().map(|c| reduced(c, denominator)).collect())
    }
}

fn reduced(numerator: BigInt, denominator: &BigInt) -> Q {
    if denominator.is_one() {
        return Q::from_integer(numerator);
    }
    let common = gcd(&numerator, denominator) * denominator.signum();
    Q::new_raw(numerator / &common, denominator / common)
}

/// The greatest rational of which all the numbers are whole multiples.
pub(super) fn common_measure(numbers: &[Q]) -> Q {
    let numerator = numbers.iter().fold(BigInt::zero(), |all, c| gcd(c.numer(), &all));
    Q::new(numerator, numbers.iter().fold(BigInt::one(), |all, c| lcm(all, c.denom())))
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let (long, short) = if self.coefficients.len() < other.coefficients.len() {
            (other, self)
        } else {
            (self, other)
        };
        let mut sum = long.coefficients.clone();
        for (target, c) in sum.iter_mut().zip(&short.coefficients) {
            let numerator = target.numer() * c.denom() + c.numer() * target.denom();
            *target = reduced(numerator, &(target.denom() * c.denom()));
        }
        Polynomial::new(sum)
    }
}

impl Neg for &Polynomial {
    type Output = Polynomial;

    fn neg(self) -> Polynomial {
        Polynomial::new(self.coefficients.iter().map(Neg::neg).collect())
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self + &-other
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let (left, left_denominator) = self.over_common_denominator();
        let (right, right_denominator) = other.over_common_denominator();
        let mut product = vec![BigInt::zero(); self.degree() + other.degree() + 1];
        for (i, a) in left.iter().enumerate() {
            for (j, b) in right.iter().enumerate() {
                product[i + j] += a * b;
            }
        }
        Polynomial::over(product, &(left_denominator * right_denominator))
    }
}
