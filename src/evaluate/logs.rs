//! Rational combinations of logarithms, which have an exact test for equality, and their bounds.

use super::stop::{Eval, Meter};
use excert_kernel::Rational;
use num_bigint::BigInt;
use num_traits::{One, ToPrimitive, Zero};
use rustc_hash::FxHashMap;

/// Factors below this are found by trial division.
const TRIAL_BOUND: i64 = 1024;

/// `constant + c1 * log2(b1) + c2 * log2(b2) + ...`
///
/// The bases are odd, above 1, ascending and pairwise coprime, and no coefficient is 0. By unique
/// factorisation, such a sum is irrational as soon as it has a term.
#[derive(Clone)]
pub(super) struct Logs {
    pub constant: Rational,
    /// Each base with its coefficient.
    pub terms: Vec<(Rational, Rational)>,
}

/// For a base and a precision `p`, an integer `l` with `l <= 2^p * log2(base) < l + 2`.
pub(super) type KnownLogs = FxHashMap<(BigInt, u32), Rational>;

pub(super) fn power_of_two(exponent: u32) -> Rational {
    if exponent < 63 { (1i64 << exponent).into() } else { (BigInt::one() << exponent).into() }
}

fn whole(number: &Rational) -> BigInt {
    number.to_big().into_raw().0
}

impl Logs {
    pub fn constant(constant: Rational) -> Self {
        Self { constant, terms: Vec::new() }
    }

    /// The logarithm of a positive number.
    pub fn of(number: &Rational, meter: &mut Meter) -> Eval<Self> {
        let (top, bottom) = number.to_big().into_raw();
        let top = Self::of_whole(top, meter)?;
        if bottom.is_one() {
            return Ok(top);
        }
        let bottom = Self::of_whole(bottom, meter)?.scaled(&(-1).into(), meter)?;
        top.plus(&bottom, meter)
    }

    fn of_whole(mut rest: BigInt, meter: &mut Meter) -> Eval<Self> {
        let twos = rest.trailing_zeros().unwrap_or(0);
        rest >>= twos;
        let mut logs = Self::constant((twos as i64).into());
        meter.spend(10)?;
        for factor in (3..TRIAL_BOUND).step_by(2) {
            if rest.to_i64().is_some_and(|rest| rest < factor * factor) {
                break;
            }
            let mut times = 0;
            loop {
                meter.spend(2 + rest.bits() / 64)?;
                if !(&rest % factor).is_zero() {
                    break;
                }
                rest /= factor;
                times += 1;
            }
            if times > 0 {
                logs.terms.push((factor.into(), times.into()));
            }
        }
        if !rest.is_one() {
            logs.terms.push((rest.into(), Rational::ONE));
        }
        Ok(logs)
    }

    pub fn scaled(&self, factor: &Rational, meter: &mut Meter) -> Eval<Self> {
        if factor.is_zero() {
            return Ok(Self::constant(Rational::ZERO));
        }
        meter.spend(6 + 3 * self.terms.len() as u64)?;
        let mut scaled = self.clone();
        for (_, coefficient) in &mut scaled.terms {
            *coefficient = meter.multiply(coefficient, factor)?;
        }
        scaled.constant = meter.multiply(&self.constant, factor)?;
        Ok(scaled)
    }

    pub fn plus(&self, other: &Self, meter: &mut Meter) -> Eval<Self> {
        meter.spend(6 + 3 * (self.terms.len() + other.terms.len()) as u64)?;
        let mut sum = self.clone();
        sum.constant = meter.add(&self.constant, &other.constant)?;
        let mut pending = other.terms.clone();
        while let Some((base, coefficient)) = pending.pop() {
            sum.insert(base, coefficient, &mut pending, meter)?;
        }
        Ok(sum)
    }

    /// Adds a term, or splits it and a term that it shares a factor with into `pending` ones.
    fn insert(
        &mut self,
        base: Rational,
        coefficient: Rational,
        pending: &mut Vec<(Rational, Rational)>,
        meter: &mut Meter,
    ) -> Eval<()> {
        let place = match self.terms.binary_search_by(|(known, _)| known.cmp(&base)) {
            Err(place) => place,
            Ok(place) => {
                self.terms[place].1 = meter.add(&self.terms[place].1, &coefficient)?;
                if self.terms[place].1.is_zero() {
                    self.terms.remove(place);
                }
                return Ok(());
            }
        };
        let is_prime = |base: &Rational| base.to_i64().is_some_and(|b| b < TRIAL_BOUND.pow(2));
        for index in (0..self.terms.len()).rev() {
            if is_prime(&base) && is_prime(&self.terms[index].0) {
                break;
            }
            meter.spend(10)?;
            let common = meter.gcd(&whole(&base), &whole(&self.terms[index].0))?;
            if !common.is_one() {
                for (base, coefficient) in [self.terms.remove(index), (base, coefficient)] {
                    let rest = whole(&base) / &common;
                    if !rest.is_one() {
                        pending.push((rest.into(), coefficient.clone()));
                    }
                    pending.push((common.clone().into(), coefficient));
                }
                return Ok(());
            }
        }
        self.terms.insert(place, (base, coefficient));
        Ok(())
    }

    /// Integers between which `2^precision` times the sum lies.
    pub fn bounds(
        &self,
        precision: u32,
        known: &mut KnownLogs,
        meter: &mut Meter,
    ) -> Eval<(Rational, Rational)> {
        let mut low = meter.multiply(&self.constant, &power_of_two(precision))?.floor();
        let mut width = Rational::ONE;
        for (base, coefficient) in &self.terms {
            meter.spend(12 + base.bits() / 64)?;
            let key = (whole(base), precision);
            if !known.contains_key(&key) {
                meter.spend(log2_steps(precision))?;
                known.insert(key.clone(), scaled_log2(&key.0, precision).into());
            }
            // The term lies between `near` and `near + 2 * coefficient`, in either order.
            let near = meter.multiply(coefficient, &known[&key])?;
            let mut reach = meter.add(coefficient, coefficient)?;
            let mut least = near;
            if reach.sign().is_lt() {
                least = meter.add(&least, &reach)?;
                reach = meter.negate(&reach)?;
            }
            low = meter.add(&low, &least.floor())?;
            width = meter.add(&width, &(&reach.floor() + &2.into()))?;
        }
        let high = meter.add(&low, &width)?;
        Ok((low, high))
    }
}

/// The steps for one [`scaled_log2`].
fn log2_steps(precision: u32) -> u64 {
    u64::from(precision) * (8 + u64::from(precision).pow(2) / 20_000)
}

/// An integer `l` with `l <= 2^precision * log2(number) < l + 2`, for a number of at least 1.
///
/// Squaring a number in `[1, 2)` doubles its logarithm, and so shows the next binary digit. Each
/// rounding is downwards, and with 8 spare digits they lose less than `2^-precision` together.
pub(super) fn scaled_log2(number: &BigInt, precision: u32) -> BigInt {
    let point = u64::from(precision) + 8;
    let whole_part = number.bits() - 1;
    let mut rest = (number << point) >> whole_part;
    let mut digits = BigInt::from(whole_part);
    for _ in 0..precision {
        rest = (&rest * &rest) >> point;
        digits <<= 1;
        if rest.bits() > point + 1 {
            rest >>= 1;
            digits += 1;
        }
    }
    digits
}
