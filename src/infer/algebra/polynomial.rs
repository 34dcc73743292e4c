//! Polynomials in one variable over the constants. Those with rational coefficients, which most
//! are, do their loops on integers.

use super::Scalar;
use super::integers::{lcm, polynomial_gcd, pseudo_division, reduced, without_common_factor};
use num_bigint::BigInt;
use num_traits::{One, Zero};
use std::ops::{Add, Mul, Neg, Sub};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Polynomial {
    /// Lowest degree first; the last is never zero.
    coefficients: Vec<Scalar>,
}

impl Polynomial {
    pub(crate) fn new(mut coefficients: Vec<Scalar>) -> Self {
        while coefficients.last().is_some_and(Scalar::is_zero) {
            coefficients.pop();
        }
        Self { coefficients }
    }

    pub(crate) fn constant(value: Scalar) -> Self {
        Self::new(vec![value])
    }

    pub(crate) fn one() -> Self {
        Self::constant(Scalar::one())
    }

    pub(crate) fn variable() -> Self {
        Self::variable_plus(Scalar::zero())
    }

    pub(super) fn variable_plus(offset: Scalar) -> Self {
        Self::new(vec![offset, Scalar::one()])
    }

    /// Lowest degree first, and empty for zero.
    pub(crate) fn coefficients(&self) -> &[Scalar] {
        &self.coefficients
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// Every constant, zero too, has degree 0.
    pub(crate) fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    pub(crate) fn leading(&self) -> Scalar {
        self.coefficients.last().cloned().unwrap_or_else(Scalar::zero)
    }

    pub(crate) fn at(&self, n: i64) -> Scalar {
        let Some((numerators, denominator)) = self.over_common_denominator() else {
            let n = Scalar::from(n);
            return self.coefficients.iter().rev().fold(Scalar::zero(), |sum, c| sum * &n + c);
        };
        let numerator = numerators.iter().rev().fold(BigInt::zero(), |sum, c| sum * n + c);
        reduced(numerator, &denominator).into()
    }

    /// The polynomial at `n + by`.
    pub(crate) fn shifted(&self, by: i64) -> Self {
        if by == 0 || self.degree() == 0 {
            return self.clone();
        }
        let Some((mut numerators, denominator)) = self.over_common_denominator() else {
            let moved = Self::variable_plus(by.into());
            let step = |sum: Self, c: &Scalar| &(&sum * &moved) + &Self::constant(c.clone());
            return self.coefficients.iter().rev().fold(Self::default(), step);
        };
        for lowest in 0..self.degree() {
            for index in (lowest..self.degree()).rev() {
                let carried = &numerators[index + 1] * by;
                numerators[index] += carried;
            }
        }
        Self::over(numerators, &denominator)
    }

    pub(crate) fn scaled(&self, factor: &Scalar) -> Self {
        if factor.is_one() {
            return self.clone();
        }

        Self::new(self.coefficients.iter().map(|c| c * factor).collect())
    }

    /// Quotient and remainder. Division by zero leaves everything as the remainder.
    pub(crate) fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let Some(((above, above_denominator), (below, below_denominator))) =
            self.over_common_denominator().zip(divisor.over_common_denominator())
        else {
            return self.long_division(divisor);
        };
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
        let Some((a, b)) = self.primitive().zip(other.primitive()) else {
            let (mut a, mut b) = (self.clone(), other.clone());
            while !b.is_zero() {
                let monic = b.scaled(&b.leading().recip());
                b = a.div_rem(&monic).1;
                a = monic;
            }
            return a.scaled(&a.leading().recip());
        };
        let common = polynomial_gcd(a, b);
        let leading = common.last().cloned().unwrap_or_else(BigInt::one);
        Self::over(common, &leading)
    }

    pub(crate) fn lcm(&self, other: &Self) -> Self {
        self * &other.quotient(&self.gcd(other))
    }

    /// The binomial coefficient with this polynomial above.
    pub(crate) fn choose(&self, count: i64) -> Self {
        let next = |all: Self, k: i64| {
            (&all * &(self - &Self::constant(k.into()))).scaled(&Scalar::from(k + 1).recip())
        };
        (0..count).fold(Self::one(), next)
    }

    pub(super) fn derivative(&self) -> Self {
        let terms = self.coefficients.iter().zip(0i64..).skip(1);
        Self::new(terms.map(|(c, k)| c * Scalar::from(k)).collect())
    }

    /// The constant whose removal leaves no common divisor, and no minus in front.
    pub(crate) fn content(&self) -> Scalar {
        let size = Scalar::common_measure(&self.coefficients);
        if self.leading().has_minus() { -size } else { size }
    }

    pub(crate) fn is_rational(&self) -> bool {
        self.coefficients.iter().all(|c| c.as_rational().is_some())
    }

    /// Coprime integers in proportion to the coefficients, if those are rational.
    pub(super) fn primitive(&self) -> Option<Vec<BigInt>> {
        Some(without_common_factor(self.over_common_denominator()?.0))
    }

    fn over_common_denominator(&self) -> Option<(Vec<BigInt>, BigInt)> {
        let all: Vec<_> =
            self.coefficients.iter().map(Scalar::as_rational).collect::<Option<_>>()?;
        let fractional = all.iter().filter(|c| !c.is_integer());
        let denominator = fractional.fold(BigInt::one(), |all, c| lcm(all, c.denom()));
        let numerators = all.iter().map(|c| c.numer() * (&denominator / c.denom()));
        Some((numerators.collect(), denominator))
    }

    fn long_division(&self, divisor: &Self) -> (Self, Self) {
        let (mut quotient, mut rest) = (Vec::new(), self.coefficients.clone());
        while let Some((leading, lower)) = divisor.coefficients.split_last()
            && rest.len() > lower.len()
            && let Some(top) = rest.pop()
        {
            let digit = top / leading;
            for (target, c) in rest.iter_mut().rev().zip(lower.iter().rev()) {
                *target = &*target - c * &digit;
            }
            quotient.insert(0, digit);
        }
        (Self::new(quotient), Self::new(rest))
    }

    fn over(numerators: Vec<BigInt>, denominator: &BigInt) -> Self {
        Self::new(numerators.into_iter().map(|c| reduced(c, denominator).into()).collect())
    }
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
            *target = &*target + c;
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
        let Some(((left, left_denominator), (right, right_denominator))) =
            self.over_common_denominator().zip(other.over_common_denominator())
        else {
            return self.coefficients.iter().rev().fold(Polynomial::default(), |mut sum, c| {
                sum.coefficients.insert(0, Scalar::zero());
                &sum + &other.scaled(c)
            });
        };
        let mut product = vec![BigInt::zero(); self.degree() + other.degree() + 1];
        for (i, a) in left.iter().enumerate() {
            for (j, b) in right.iter().enumerate() {
                product[i + j] += a * b;
            }
        }
        Polynomial::over(product, &(left_denominator * right_denominator))
    }
}
