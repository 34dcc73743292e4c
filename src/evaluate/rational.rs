//! Arithmetic on rationals that pays for large numbers before it computes them.

use super::stop::{Cause, Eval, Limit, Meter};
use crate::limits::MAX_COMPUTED_BITS;
use excert_kernel::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::cmp::Ordering;

/// The steps for an operation on fractions of one word, and for one that has to allocate.
const FRACTION_STEPS: u64 = 3;
const ALLOCATING_STEPS: u64 = 40;

fn is_small(number: &Rational) -> bool {
    number.bits() <= 64
}

/// Whether the sum and the product are sure to be worked out in machine words.
fn stay_small(a: &Rational, b: &Rational) -> bool {
    let width = |number: &Rational| {
        let (top, bottom) = number.to_big().into_raw();
        top.bits().max(bottom.bits())
    };
    is_small(a) && is_small(b) && width(a) + width(b) <= 62
}

fn words(number: &BigInt) -> u64 {
    number.bits() / 64 + 1
}

fn fraction(top: BigInt, bottom: BigInt) -> Eval<Rational> {
    if top.bits().max(bottom.bits()) > MAX_COMPUTED_BITS as u64 {
        return Err(Limit::NumberSize.stop());
    }
    Ok(BigRational::new_raw(top, bottom).into())
}

impl Meter {
    #[inline]
    pub fn add(&mut self, a: &Rational, b: &Rational) -> Eval<Rational> {
        match a.to_i64().zip(b.to_i64()).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => Ok(sum.into()),
            None => self.add_fractions(a, b),
        }
    }

    #[inline]
    pub fn subtract(&mut self, a: &Rational, b: &Rational) -> Eval<Rational> {
        match a.to_i64().zip(b.to_i64()).and_then(|(a, b)| a.checked_sub(b)) {
            Some(difference) => Ok(difference.into()),
            None => {
                let negated = self.negate(b)?;
                self.add_fractions(a, &negated)
            }
        }
    }

    #[inline]
    pub fn multiply(&mut self, a: &Rational, b: &Rational) -> Eval<Rational> {
        match a.to_i64().zip(b.to_i64()).and_then(|(a, b)| a.checked_mul(b)) {
            Some(product) => Ok(product.into()),
            None => self.multiply_fractions(a, b),
        }
    }

    pub fn negate(&mut self, a: &Rational) -> Eval<Rational> {
        if is_small(a) {
            return Ok(-a);
        }
        self.spend(a.bits() / 64 + FRACTION_STEPS)?;
        Ok((-a.to_big()).into())
    }

    pub fn divide(&mut self, a: &Rational, b: &Rational) -> Eval<Rational> {
        let inverse = b.inverse().ok_or_else(|| Cause::undefined("division by 0").stop())?;
        self.multiply(a, &inverse)
    }

    /// The quotient of two integers, rounded down, and the remainder.
    pub fn div_mod(&mut self, a: &Rational, b: &Rational) -> Eval<(Rational, Rational)> {
        if b.is_zero() {
            return Err(Cause::undefined("division by 0").stop());
        }
        if let (Some(a), Some(b)) = (a.to_i64().filter(|a| *a != i64::MIN), b.to_i64()) {
            let (quotient, remainder) = a.div_mod_floor(&b);
            return Ok((quotient.into(), remainder.into()));
        }
        let (a, b) = (a.to_big().into_raw().0, b.to_big().into_raw().0);
        self.spend(ALLOCATING_STEPS + words(&a) * (words(&b) + 4) / 4)?;
        let (quotient, remainder) = a.div_mod_floor(&b);
        Ok((quotient.into(), remainder.into()))
    }

    /// `exponent` is an integer that is at least 0.
    pub fn power(&mut self, base: &Rational, exponent: &Rational) -> Eval<Rational> {
        let exponent = match (base.to_i64(), exponent.to_i64()) {
            (_, Some(0)) => return Ok(Rational::ONE),
            (Some(0 | 1), _) | (_, Some(1)) => return Ok(base.clone()),
            (Some(-1), _) => {
                let even = self.div_mod(exponent, &2.into())?.1.is_zero();
                return Ok(if even { Rational::ONE } else { base.clone() });
            }
            (_, exponent) => exponent.and_then(|exponent| u32::try_from(exponent).ok()),
        };
        let exponent = exponent.ok_or_else(|| Limit::NumberSize.stop())?;
        if let Some(power) = base.to_i64().and_then(|base| base.checked_pow(exponent)) {
            return Ok(power.into());
        }
        let (top, bottom) = base.to_big().into_raw();
        let bits = top.bits().max(bottom.bits());
        if (bits - 1) * u64::from(exponent) > MAX_COMPUTED_BITS as u64 {
            return Err(Limit::NumberSize.stop());
        }
        let length = bits * u64::from(exponent) / 64;
        self.spend(ALLOCATING_STEPS / 2 + length * (length + 64) / 128)?;
        fraction(top.pow(exponent), bottom.pow(exponent))
    }

    #[inline]
    pub fn compare(&mut self, a: &Rational, b: &Rational) -> Eval<Ordering> {
        match (a.to_i64(), b.to_i64()) {
            (Some(a), Some(b)) => Ok(a.cmp(&b)),
            _ => self.compare_fractions(a, b),
        }
    }

    fn compare_fractions(&mut self, a: &Rational, b: &Rational) -> Eval<Ordering> {
        if is_small(a) && is_small(b) {
            return Ok(a.cmp(b));
        }
        let ((a, b), (c, d)) = (a.to_big().into_raw(), b.to_big().into_raw());
        self.spend(ALLOCATING_STEPS / 2 + words(&a) + words(&b))?;
        Ok(if b == d { a.cmp(&c) } else { self.product(&a, &d)?.cmp(&self.product(&c, &b)?) })
    }

    /// Cancels before it multiplies, so that a sum of many small fractions never takes the
    /// greatest common divisor of two large numbers, as `num-rational` would.
    fn add_fractions(&mut self, a: &Rational, b: &Rational) -> Eval<Rational> {
        if a.is_zero() || b.is_zero() {
            return Ok(if a.is_zero() { b.clone() } else { a.clone() });
        }
        if stay_small(a, b) {
            return self.spend(FRACTION_STEPS).map(|()| a + b);
        }
        self.spend(ALLOCATING_STEPS)?;
        let ((a, b), (c, d)) = (a.to_big().into_raw(), b.to_big().into_raw());
        let common = self.gcd(&b, &d)?;
        let (b, reduced_d) = (self.quotient(b, &common)?, self.quotient(d.clone(), &common)?);
        let top = self.product(&a, &reduced_d)? + self.product(&c, &b)?;
        let common = self.gcd(&top, &common)?;
        let d = self.quotient(d, &common)?;
        fraction(self.quotient(top, &common)?, self.product(&b, &d)?)
    }

    fn multiply_fractions(&mut self, a: &Rational, b: &Rational) -> Eval<Rational> {
        match (a.to_i64(), b.to_i64()) {
            (Some(0), _) | (_, Some(1)) => return Ok(a.clone()),
            (_, Some(0)) | (Some(1), _) => return Ok(b.clone()),
            _ if stay_small(a, b) => return self.spend(FRACTION_STEPS).map(|()| a * b),
            _ => self.spend(ALLOCATING_STEPS)?,
        }
        let ((a, b), (c, d)) = (a.to_big().into_raw(), b.to_big().into_raw());
        let (first, second) = (self.gcd(&a, &d)?, self.gcd(&c, &b)?);
        let (a, d) = (self.quotient(a, &first)?, self.quotient(d, &first)?);
        let (c, b) = (self.quotient(c, &second)?, self.quotient(b, &second)?);
        fraction(self.product(&a, &c)?, self.product(&b, &d)?)
    }

    fn product(&mut self, a: &BigInt, b: &BigInt) -> Eval<BigInt> {
        if a.bits() + b.bits() > 2 * MAX_COMPUTED_BITS as u64 {
            return Err(Limit::NumberSize.stop());
        }
        self.spend((words(a) + words(b)) / 2 + words(a) * words(b) / 32)?;
        Ok(a * b)
    }

    fn quotient(&mut self, a: BigInt, divisor: &BigInt) -> Eval<BigInt> {
        if divisor.is_one() {
            return Ok(a);
        }
        self.spend(words(&a) * (words(divisor) + 4) / 8)?;
        Ok(a / divisor)
    }

    pub fn gcd(&mut self, a: &BigInt, b: &BigInt) -> Eval<BigInt> {
        let (small, large) = if a.bits() <= b.bits() { (a, b) } else { (b, a) };
        if small.bits() <= 1 {
            return Ok(if small.is_zero() { large.abs() } else { BigInt::one() });
        }
        self.spend(words(large) * (words(small) + 4) / 8)?;
        let rest = large % small;
        if rest.is_zero() {
            return Ok(small.abs());
        }
        if let (Some(a), Some(b)) = (small.magnitude().to_u128(), rest.magnitude().to_u128()) {
            self.spend(small.bits() / 4)?;
            return Ok(a.gcd(&b).into());
        }
        self.spend(small.bits() * (words(small) + 20) / 12)?;
        Ok(small.gcd(&rest))
    }
}
