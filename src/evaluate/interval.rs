//! Rigorous bounds of a real number, in binary floating point of any precision.
//!
//! Each operation rounds its lower end down and its upper end up, and each series adds a bound of
//! its tail. So the number always lies inside, and the precision only decides how narrowly.
//!
//! This is written over `num-bigint`, and not taken from a crate of floats, because the evaluator
//! must pay in counted steps before it works. A call of a library's `exp` can be neither metered
//! nor stopped, and would still need the intervals and the tails around it.

use super::stop::{Eval, Limit, Meter};
use crate::limits::MAX_COMPUTED_BITS;
use excert_kernel::Rational;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed};
use std::cmp::Ordering;

/// No binary exponent is further from 0 than 2 to this power.
const EXPONENT_BITS: i64 = 50;
/// What a function works with beyond the digits that it is asked for.
const SPARE_DIGITS: i64 = 16;

/// From `low * 2^exponent` to `high * 2^exponent`.
#[derive(Clone, Debug)]
pub(super) struct Interval {
    low: BigInt,
    high: BigInt,
    exponent: i64,
}

impl Interval {
    pub fn whole(number: impl Into<BigInt>) -> Self {
        let low = number.into();
        Self { high: low.clone(), low, exponent: 0 }
    }

    pub fn between(low: BigInt, high: BigInt, exponent: i64) -> Self {
        Self { low, high, exponent }
    }

    /// The sign of all that lies inside, if that is one.
    pub fn sign(&self) -> Option<Ordering> {
        (self.low.sign() == self.high.sign()).then(|| self.low.cmp(&BigInt::ZERO))
    }

    fn digits(&self) -> i64 {
        self.low.bits().max(self.high.bits()) as i64
    }

    fn is_zero(&self) -> bool {
        self.digits() == 0
    }

    /// All that lies inside is smaller in size than 2 to this power.
    pub fn magnitude(&self) -> i64 {
        self.exponent + self.digits()
    }

    /// Whether the ends are less than `2^-places` apart.
    pub fn is_within(&self, places: i64) -> bool {
        self.low == self.high || (&self.high - &self.low).bits() as i64 + self.exponent <= -places
    }

    /// The same interval, or a wider one, with another exponent.
    fn at(&self, exponent: i64) -> Self {
        let shift = self.exponent.abs_diff(exponent);
        match exponent <= self.exponent {
            true => Self { low: &self.low << shift, high: &self.high << shift, exponent },
            false => Self { low: &self.low >> shift, high: -(-&self.high >> shift), exponent },
        }
    }

    fn times_power_of_two(self, power: i64) -> Self {
        Self { exponent: self.exponent + power, ..self }
    }

    pub fn negated(&self) -> Self {
        Self { low: -&self.high, high: -&self.low, exponent: self.exponent }
    }

    /// The ends, with at most so many binary places.
    pub fn ends(&self, places: i64, meter: &mut Meter) -> Eval<(Rational, Rational)> {
        if self.magnitude() > MAX_COMPUTED_BITS as i64 {
            return Err(Limit::NumberSize.stop());
        }
        let Self { low, high, exponent } = self.at(self.exponent.clamp(-places, 0));
        meter.spend(10 + (low.bits() + exponent.unsigned_abs()) / 16)?;
        let fraction = |top: BigInt| {
            let twos = top.trailing_zeros().unwrap_or(u64::MAX).min(exponent.unsigned_abs());
            BigRational::new_raw(top >> twos, BigInt::one() << (exponent.unsigned_abs() - twos))
        };
        Ok((fraction(low).into(), fraction(high).into()))
    }
}

/// Arithmetic that keeps so many significant binary digits.
pub(super) struct Rounding<'m> {
    pub digits: i64,
    pub meter: &'m mut Meter,
}

impl Rounding<'_> {
    fn with_spare(&mut self, digits: i64) -> Rounding<'_> {
        Rounding { digits: self.digits + digits + SPARE_DIGITS, meter: self.meter }
    }

    /// Pays for an operation with so many long multiplications.
    fn pay(&mut self, products: u64) -> Eval<()> {
        let words = self.digits as u64 / 64 + 1;
        self.meter.spend(6 + words + products * (2 + words * words / 32))
    }

    fn rounded(&self, exact: Interval) -> Eval<Interval> {
        let excess = exact.digits() - self.digits;
        if exact.is_zero() {
            Ok(Interval::whole(0))
        } else if exact.magnitude().abs() > 1 << EXPONENT_BITS {
            Err(Limit::NumberSize.stop())
        } else {
            Ok(if excess > 0 { exact.at(exact.exponent + excess) } else { exact })
        }
    }

    pub fn rational(&mut self, number: &Rational) -> Eval<Interval> {
        self.meter.spend(2 + number.bits() / 64)?;
        let (top, bottom) = number.to_big().into_raw();
        let top = self.rounded(Interval::whole(top))?;
        if bottom.is_one() {
            return Ok(top);
        }
        let bottom = self.rounded(Interval::whole(bottom))?;
        self.divide_by_positive(&top, &bottom)
    }

    pub fn add(&mut self, a: &Interval, b: &Interval) -> Eval<Interval> {
        self.pay(0)?;
        if a.is_zero() || b.is_zero() {
            return Ok(if a.is_zero() { b } else { a }.clone());
        }
        let last_digit = a.magnitude().max(b.magnitude()) - self.digits - 2;
        let exponent = a.exponent.min(b.exponent).max(last_digit);
        let (a, b) = (a.at(exponent), b.at(exponent));
        self.rounded(Interval { low: a.low + b.low, high: a.high + b.high, exponent })
    }

    pub fn multiply(&mut self, a: &Interval, b: &Interval) -> Eval<Interval> {
        self.pay(2)?;
        let (mut low, mut high) = (&a.low * &b.low, &a.high * &b.high);
        if a.low.is_negative() || b.low.is_negative() {
            let mut corners = [low, high, &a.low * &b.high, &a.high * &b.low];
            corners.sort_unstable();
            [low, _, _, high] = corners;
        }
        self.rounded(Interval { low, high, exponent: a.exponent + b.exponent })
    }

    /// `None` if the divisor may be 0.
    pub fn divide(&mut self, a: &Interval, b: &Interval) -> Eval<Option<Interval>> {
        match b.sign() {
            Some(Ordering::Greater) => self.divide_by_positive(a, b).map(Some),
            Some(Ordering::Less) => self.divide_by_positive(&a.negated(), &b.negated()).map(Some),
            _ => Ok(None),
        }
    }

    fn divide_by_positive(&mut self, a: &Interval, b: &Interval) -> Eval<Interval> {
        self.pay(if b.digits() > 64 { 4 } else { 0 })?;
        let a = a.at(a.exponent - (self.digits + b.digits() - a.digits() + 2).max(0));
        let low = a.low.div_floor(if a.low.is_negative() { &b.low } else { &b.high });
        let high = a.high.div_ceil(if a.high.is_negative() { &b.high } else { &b.low });
        self.rounded(Interval { low, high, exponent: a.exponent - b.exponent })
    }

    /// The lesser of two numbers.
    pub fn min(&mut self, a: &Interval, b: &Interval) -> Eval<Interval> {
        let gap = self.add(b, &a.negated())?;
        let (low, high) = (gap.low.min(BigInt::ZERO), gap.high.min(BigInt::ZERO));
        self.add(a, &Interval { low, high, ..gap })
    }

    pub fn power(&mut self, base: &Interval, exponent: &BigInt) -> Eval<Interval> {
        let mut power = Interval::whole(1);
        for place in (0..exponent.bits()).rev() {
            power = self.multiply(&power, &power)?;
            power.low = power.low.max(BigInt::ZERO);
            if exponent.bit(place) {
                power = self.multiply(&power, base)?;
            }
        }
        Ok(power)
    }

    /// Of a number that is known not to be negative.
    pub fn sqrt(&mut self, a: &Interval) -> Eval<Interval> {
        self.pay(8 + 2 * u64::from((self.digits as u64).ilog2()))?;
        let half = (a.magnitude() - 2 * self.digits).div_euclid(2);
        let Interval { low, high, .. } = a.at(2 * half);
        let (low, high) = (low.max(BigInt::ZERO).sqrt(), high.max(BigInt::ZERO).sqrt() + 1);
        self.rounded(Interval { low, high, exponent: half })
    }

    /// A series starts from an argument below 2 to minus this power.
    fn smallness(&self) -> i64 {
        self.digits.isqrt() / 2 + 2
    }

    /// Halves the argument until Taylor's series is short, and squares the sum as often. `None` if
    /// the bounds are too far apart.
    pub fn exp(&mut self, a: &Interval) -> Eval<Option<Interval>> {
        if !a.is_within(0) && (a.sign().is_none() || a.magnitude() < EXPONENT_BITS) {
            return Ok(None);
        }
        if a.magnitude() >= EXPONENT_BITS {
            return Err(Limit::NumberSize.stop());
        }
        let halvings = (a.magnitude() + self.smallness()).max(0);
        let mut fine = self.with_spare(halvings);
        let small = a.clone().times_power_of_two(-halvings);
        let mut index = 0;
        let mut sum = fine.series(Interval::whole(1), |fine, term| {
            index += 1;
            let product = fine.multiply(term, &small)?;
            fine.divide_by_positive(&product, &Interval::whole(index))
        })?;
        for _ in 0..halvings {
            sum = fine.multiply(&sum, &sum)?;
        }
        self.rounded(sum).map(Some)
    }

    /// Takes roots until the argument `x` is near 1, where its logarithm is twice the sum of
    /// `z^k / k` over the odd `k`, for `z = (x - 1) / (x + 1)`. `None` if it may not be positive.
    pub fn ln(&mut self, a: &Interval) -> Eval<Option<Interval>> {
        if !a.low.is_positive() || a.low.bits() + 1 < a.high.bits() {
            return Ok(None);
        }
        let (smallness, one) = (self.smallness() / 4 + 2, Interval::whole(1));
        let mut fine = self.with_spare(smallness);
        let (mut root, mut roots) = (a.clone(), 0);
        let excess = loop {
            let excess = fine.add(&root, &one.negated())?;
            if excess.is_zero() || excess.magnitude() <= -smallness {
                break excess;
            }
            (root, roots) = (fine.sqrt(&root)?, roots + 1);
        };
        let next = fine.add(&root, &one)?;
        let z = fine.divide_by_positive(&excess, &next)?;
        let (square, mut power, mut index) = (fine.multiply(&z, &z)?, z.clone(), 1);
        let sum = fine.series(z, |fine, _| {
            (power, index) = (fine.multiply(&power, &square)?, index + 2);
            fine.divide_by_positive(&power, &Interval::whole(index))
        })?;
        self.rounded(sum.times_power_of_two(roots + 1)).map(Some)
    }

    /// The sum of terms of which each is at most half the one before in size. All from one term on
    /// then add up to at most twice its size.
    fn series(
        &mut self,
        first: Interval,
        mut next: impl FnMut(&mut Self, &Interval) -> Eval<Interval>,
    ) -> Eval<Interval> {
        let (mut sum, mut term) = (first.clone(), first);
        loop {
            term = next(self, &term)?;
            if term.is_zero() {
                return Ok(sum);
            }
            if term.magnitude() < sum.magnitude() - self.digits {
                let tail = Interval::between((-1).into(), 1.into(), term.magnitude() + 1);
                return self.add(&sum, &tail);
            }
            sum = self.add(&sum, &term)?;
        }
    }
}
