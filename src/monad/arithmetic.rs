//! The numbers that costs and probabilities are made of.

use num_rational::BigRational;
use num_traits::{One, Zero};
use std::convert::Infallible;

/// The operations of a field. Each may count its work, and may stop.
pub(crate) trait Arithmetic {
    type Number: Clone;
    type Stop;

    fn zero() -> Self::Number;
    fn one() -> Self::Number;
    fn is_zero(&mut self, a: &Self::Number) -> Done<Self, bool>;
    fn add(&mut self, a: &Self::Number, b: &Self::Number) -> Done<Self, Self::Number>;
    fn subtract(&mut self, a: &Self::Number, b: &Self::Number) -> Done<Self, Self::Number>;
    fn multiply(&mut self, a: &Self::Number, b: &Self::Number) -> Done<Self, Self::Number>;
    /// `b` is never 0.
    fn divide(&mut self, a: &Self::Number, b: &Self::Number) -> Done<Self, Self::Number>;
}

/// A result, unless the arithmetic `A` stopped.
pub(crate) type Done<A, T = ()> = Result<T, <A as Arithmetic>::Stop>;

/// Rationals of any size, with no limit on work.
pub(super) struct Exact;

// Most combinators add 0 or multiply by 1, which is not worth reducing a fraction for.
impl Arithmetic for Exact {
    type Number = BigRational;
    type Stop = Infallible;

    fn zero() -> BigRational {
        BigRational::zero()
    }

    fn one() -> BigRational {
        BigRational::one()
    }

    fn is_zero(&mut self, a: &BigRational) -> Done<Self, bool> {
        Ok(a.is_zero())
    }

    fn add(&mut self, a: &BigRational, b: &BigRational) -> Done<Self, BigRational> {
        Ok(if a.is_zero() { b.clone() } else { a + b })
    }

    fn subtract(&mut self, a: &BigRational, b: &BigRational) -> Done<Self, BigRational> {
        Ok(a - b)
    }

    fn multiply(&mut self, a: &BigRational, b: &BigRational) -> Done<Self, BigRational> {
        Ok(if a.is_one() { b.clone() } else { a * b })
    }

    fn divide(&mut self, a: &BigRational, b: &BigRational) -> Done<Self, BigRational> {
        Ok(a / b)
    }
}
