//! Polynomials in one variable over the rationals.

use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Q, integer};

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
        Q::new(numerators.iter().rev().fold(BigInt::zero(), |sum, c| sum * n + c), denominator)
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
        Self::new(self.coefficients.iter().map(|c| c * factor).collect())
    }

    /// Quotient and remainder. Division by zero leaves everything as the remainder.
    pub(crate) fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let Some((leading, lower)) = divisor.coefficients.split_last() else {
            return (Self::default(), self.clone());
        };
        let mut remainder = self.coefficients.clone();
        let mut quotient = Vec::new();
        while remainder.len() > lower.len()
            && let Some(top) = remainder.pop()
        {
            let digit = if leading.is_one() { top } else { top / leading };
            if !digit.is_zero() {
                for (target, c) in remainder.iter_mut().rev().zip(lower.iter().rev()) {
                    *target -= c * &digit;
                }
            }
            quotient.push(digit);
        }
        quotient.reverse();
        (Self::new(quotient), Self::new(remainder))
    }

    pub(super) fn quotient(&self, divisor: &Self) -> Self {
        self.div_rem(divisor).0
    }

    /// Monic, unless both are zero.
    pub(crate) fn gcd(&self, other: &Self) -> Self {
        let (mut a, mut b) = (self.primitive(), other.primitive());
        while !b.is_empty() {
            if b.len() == 1 {
                return Self::one();
            }
            let remainder = pseudo_remainder(a, &b);
            (a, b) = (b, remainder);
        }
        let leading = a.last().cloned().unwrap_or_else(BigInt::one);
        Self::over(a, &leading)
    }

    pub(crate) fn lcm(&self, other: &Self) -> Self {
        self * &other.quotient(&self.gcd(other))
    }

    pub(super) fn derivative(&self) -> Self {
        Self::new(self.coefficients.iter().zip(0..).skip(1).map(|(c, k)| c * integer(k)).collect())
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

    // Loops run on integers, because each operation on rationals pays for a gcd.
    fn over_common_denominator(&self) -> (Vec<BigInt>, BigInt) {
        let fractional = self.coefficients.iter().filter(|c| !c.is_integer());
        let denominator = fractional.fold(BigInt::one(), |all, c| all.lcm(c.denom()));
        let numerators = self.coefficients.iter().map(|c| c.numer() * (&denominator / c.denom()));
        (numerators.collect(), denominator)
    }

    fn over(numerators: Vec<BigInt>, denominator: &BigInt) -> Self {
        let divided = |c| match denominator.is_one() {
            true => Q::from_integer(c),
            false => Q::new(c, denominator.clone()),
        };
        Self::new(numerators.into_iter().map(divided).collect())
    }
}

/// The greatest rational of which all the numbers are whole multiples.
pub(super) fn common_measure(numbers: &[Q]) -> Q {
    let numerator = numbers.iter().fold(BigInt::zero(), |all, c| all.gcd(c.numer()));
    Q::new(numerator, numbers.iter().fold(BigInt::one(), |all, c| all.lcm(c.denom())))
}

fn without_common_factor(numbers: Vec<BigInt>) -> Vec<BigInt> {
    let mut common = BigInt::zero();
    for number in numbers.iter().rev() {
        common = if common.is_zero() { number.abs() } else { common.gcd(&(number % &common)) };
        if common.is_one() {
            return numbers;
        }
    }
    numbers.into_iter().map(|number| number / &common).collect()
}

/// The remainder, up to a constant factor.
fn pseudo_remainder(mut dividend: Vec<BigInt>, divisor: &[BigInt]) -> Vec<BigInt> {
    let Some((leading, lower)) = divisor.split_last() else { return dividend };
    while dividend.len() > lower.len()
        && let Some(top) = dividend.pop()
    {
        dividend.iter_mut().for_each(|c| *c *= leading);
        for (target, c) in dividend.iter_mut().rev().zip(lower.iter().rev()) {
            *target -= c * &top;
        }
    }
    while dividend.last().is_some_and(BigInt::is_zero) {
        dividend.pop();
    }
    without_common_factor(dividend)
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
            *target += c;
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
