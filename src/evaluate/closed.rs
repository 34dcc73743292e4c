//! A normal form for numbers that are made with `exp` and `ln`. It shows what no bounds can: that
//! two numbers are equal, or that one is rational.
//!
//! A form is a rational combination of products `exp(E) * ln(B1)^k1 * ln(B2)^k2 * ...`, where `E`
//! and each `B` are forms again. Roots, powers, quotients and `log2` are all written so. Only laws
//! of `exp` and `ln` are applied, so equal forms are equal numbers. Different forms show nothing.

use super::logs::Logs;
use super::stop::{Eval, Limit, Meter};
use excert_kernel::Rational;
use num_traits::Signed;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The products in a form, with those inside them. A larger form stops as too large a number.
const MOST_PRODUCTS: usize = 96;
/// The same for the binary digits of a power that leaves an exponent.
const MOST_POWER_BITS: u64 = 1 << 15;
/// The highest power of a sum that leaves an exponent, to be multiplied out.
const MOST_EXPANDED: i64 = 16;
const PRODUCT_STEPS: u64 = 8;

/// Each product with its coefficient, which is not 0.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Closed(BTreeMap<Product, Rational>);

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Product {
    exponent: Closed,
    /// Positive numbers, each with the power of its logarithm, which is not 0.
    logarithms: BTreeMap<Rc<Closed>, i64>,
}

impl Product {
    fn logarithm(of: Closed) -> Self {
        Self { exponent: Closed::default(), logarithms: [(Rc::new(of), 1)].into() }
    }

    /// `B`, if it is just `ln(B)`.
    fn base(&self) -> Option<&Closed> {
        let (base, power) = self.logarithms.first_key_value()?;
        (*power == 1 && self.logarithms.len() == 1 && self.exponent.0.is_empty()).then_some(base)
    }

    fn size(&self) -> usize {
        1 + self.exponent.size() + self.logarithms.keys().map(|base| base.size()).sum::<usize>()
    }
}

fn too_large<T>() -> Eval<T> {
    Err(Limit::NumberSize.stop())
}

impl Closed {
    pub fn number(number: Rational) -> Self {
        Self::term(Product::default(), number)
    }

    fn term(product: Product, coefficient: Rational) -> Self {
        Self((!coefficient.is_zero()).then_some((product, coefficient)).into_iter().collect())
    }

    fn single(&self) -> Option<(&Product, &Rational)> {
        self.0.first_key_value().filter(|_| self.0.len() == 1)
    }

    pub fn rational(&self) -> Option<Rational> {
        match self.single() {
            Some((product, number)) if *product == Product::default() => Some(number.clone()),
            _ => self.0.is_empty().then_some(Rational::ZERO),
        }
    }

    fn size(&self) -> usize {
        self.0.keys().map(Product::size).sum()
    }

    /// `ln(2)` times a sum of logarithms to base 2.
    fn natural(logs: &Logs) -> Self {
        let two = (2.into(), logs.constant.clone());
        let terms = logs.terms.iter().cloned().chain([two]).filter(|(_, times)| !times.is_zero());
        Self(terms.map(|(base, times)| (Product::logarithm(Self::number(base)), times)).collect())
    }

    pub fn from_logs(logs: &Logs, meter: &mut Meter) -> Eval<Self> {
        Self::natural(logs).over_ln2(meter)
    }

    pub fn over_ln2(&self, meter: &mut Meter) -> Eval<Self> {
        let logarithms = [(Rc::new(Self::number(2.into())), -1)].into();
        self.times(&Self::term(Product { logarithms, ..Product::default() }, Rational::ONE), meter)
    }

    pub fn plus(mut self, other: &Self, meter: &mut Meter) -> Eval<Self> {
        for (product, coefficient) in &other.0 {
            let known = self.0.remove(product).unwrap_or(Rational::ZERO);
            let sum = meter.add(&known, coefficient)?;
            self.0.extend((!sum.is_zero()).then(|| (product.clone(), sum)));
        }
        let size = self.size();
        meter.spend(2 * size as u64)?;
        if size > MOST_PRODUCTS { too_large() } else { Ok(self) }
    }

    pub fn scaled(&self, factor: &Rational, meter: &mut Meter) -> Eval<Self> {
        meter.spend(2 * self.size() as u64)?;
        let mut scaled = Self::default();
        for (product, coefficient) in self.0.iter().filter(|_| !factor.is_zero()) {
            scaled.0.insert(product.clone(), meter.multiply(coefficient, factor)?);
        }
        Ok(scaled)
    }

    pub fn times(&self, other: &Self, meter: &mut Meter) -> Eval<Self> {
        let mut sum = Self::default();
        for (a, first) in &self.0 {
            for (b, second) in &other.0 {
                meter.spend(PRODUCT_STEPS)?;
                let mut product = a.clone();
                for (base, power) in &b.logarithms {
                    *product.logarithms.entry(base.clone()).or_default() += power;
                }
                product.logarithms.retain(|_, power| *power != 0);
                if product.logarithms.values().any(|power| power.abs() > MOST_POWER_BITS as i64) {
                    return too_large();
                }
                product.exponent = product.exponent.plus(&b.exponent, meter)?;
                let term = Self::reduced(product, meter.multiply(first, second)?, meter)?;
                sum = sum.plus(&term, meter)?;
            }
        }
        Ok(sum)
    }

    /// A term, with the whole powers taken out of its exponent: `exp(3/2 * ln(B))` is
    /// `B * exp(1/2 * ln(B))`. A negative or high power stays unless `B` is rational.
    fn reduced(mut product: Product, mut coefficient: Rational, meter: &mut Meter) -> Eval<Self> {
        let mut factors = Vec::new();
        for (part, mut times) in std::mem::take(&mut product.exponent.0) {
            if let Some(base) = part.base() {
                let whole = times.floor();
                if let Some(base) = base.rational() {
                    let (power, rest) = rational_power(&base, &times, meter)?;
                    (coefficient, times) = (meter.multiply(&coefficient, &power)?, rest);
                } else if matches!(whole.to_i64(), Some(1..=MOST_EXPANDED)) {
                    factors.push(base.power(&whole, meter)?);
                    times = meter.subtract(&times, &whole)?;
                }
            }
            product.exponent.0.extend((!times.is_zero()).then_some((part, times)));
        }
        let term = Self::term(product, coefficient);
        factors.iter().try_fold(term, |term, factor| term.times(factor, meter))
    }

    /// To a whole exponent that is not negative.
    pub fn power(&self, exponent: &Rational, meter: &mut Meter) -> Eval<Self> {
        let exponent = exponent.to_i64().filter(|&exponent| exponent as u64 <= MOST_POWER_BITS);
        let Some(exponent) = exponent else { return too_large() };
        let mut power = Self::number(Rational::ONE);
        for place in (0..i64::BITS - exponent.leading_zeros()).rev() {
            if power.0.values().any(|coefficient| coefficient.bits() > MOST_POWER_BITS) {
                return too_large();
            }
            power = power.times(&power, meter)?;
            if exponent >> place & 1 == 1 {
                power = power.times(self, meter)?;
            }
        }
        Ok(power)
    }

    /// The quotient by a number that is not 0.
    pub fn over(&self, divisor: &Self, is_negative: bool, meter: &mut Meter) -> Eval<Self> {
        let minus_one = Rational::from(-1);
        if let Some((Product { exponent, logarithms }, coefficient)) = divisor.single() {
            let logarithms =
                logarithms.iter().map(|(base, power)| (base.clone(), -power)).collect();
            let inverse = Product { exponent: exponent.scaled(&minus_one, meter)?, logarithms };
            let inverse = Self::term(inverse, meter.divide(&Rational::ONE, coefficient)?);
            return self.times(&inverse, meter);
        }
        if let Some((top, bottom)) = self.0.values().zip(divisor.0.values()).next() {
            let ratio = meter.divide(top, bottom)?;
            if divisor.scaled(&ratio, meter)? == *self {
                return Ok(Self::number(ratio));
            }
        }
        let sign = if is_negative { minus_one.clone() } else { Rational::ONE };
        let logarithm = divisor.scaled(&sign, meter)?.ln(meter)?;
        let inverse = logarithm.scaled(&minus_one, meter)?.exp(meter)?;
        self.times(&inverse.scaled(&sign, meter)?, meter)
    }

    pub fn exp(&self, meter: &mut Meter) -> Eval<Self> {
        if self.size() >= MOST_PRODUCTS {
            return too_large();
        }
        let product = Product { exponent: self.clone(), logarithms: BTreeMap::new() };
        Self::reduced(product, Rational::ONE, meter)
    }

    /// Of a positive number. The size of its first coefficient comes out as a factor, and so does
    /// the exponential of a lone product.
    pub fn ln(&self, meter: &mut Meter) -> Eval<Self> {
        let Some(first) = self.0.values().next() else { return too_large() };
        let factor = Rational::from(first.to_big().abs());
        let mut sum = Self::natural(&Logs::of(&factor, meter)?);
        let mut rest = self.scaled(&meter.divide(&Rational::ONE, &factor)?, meter)?;
        if let Some((Product { exponent, logarithms }, sign)) = rest.single() {
            sum = sum.plus(exponent, meter)?;
            let product = Product { logarithms: logarithms.clone(), ..Product::default() };
            rest = Self::term(product, sign.clone());
        }
        match rest.rational() {
            Some(_) => Ok(sum),
            None => sum.plus(&Self::term(Product::logarithm(rest), Rational::ONE), meter),
        }
    }

    /// The rational that it is seen to be once its denominators are cleared, if any.
    pub fn cleared(&self, meter: &mut Meter) -> Eval<Option<Rational>> {
        let mut denominator = Closed::default();
        for (part, times) in self.0.keys().flat_map(|product| &product.exponent.0) {
            if part.base().is_some() && times.sign().is_lt() {
                let needed = meter.negate(&times.floor())?;
                let known = denominator.0.entry(part.clone()).or_insert(Rational::ZERO);
                *known = needed.max(known.clone());
            }
        }
        if denominator.0.is_empty() {
            return Ok(self.rational());
        }
        // It is left unreduced, so that its exponent cancels theirs.
        let factor = Product { exponent: denominator.clone(), logarithms: BTreeMap::new() };
        let top = self.times(&Self::term(factor, Rational::ONE), meter)?;
        let bottom = denominator.exp(meter)?;
        let Some((first, second)) = top.0.values().zip(bottom.0.values()).next() else {
            return Ok(top.0.is_empty().then_some(Rational::ZERO));
        };
        let ratio = meter.divide(first, second)?;
        Ok((bottom.scaled(&ratio, meter)? == top).then_some(ratio))
    }
}

/// A whole `base` to the power `times`, as a rational and an exponent in `[0, 1)` that is left.
fn rational_power(
    base: &Rational,
    times: &Rational,
    meter: &mut Meter,
) -> Eval<(Rational, Rational)> {
    let (mut base, mut whole) = (base.clone(), times.floor());
    let mut rest = meter.subtract(times, &whole)?;
    let (top, bottom) = times.to_big().into_raw();
    // Small factors have been split off, so only a large base can be a perfect power.
    if let Some(degree) =
        u32::try_from(bottom).ok().filter(|&n| n > 1 && u64::from(n) * 10 < base.bits())
    {
        let number = base.to_big().into_raw().0;
        meter.spend(40 + (number.bits() / 64).pow(2))?;
        let root = number.nth_root(degree);
        if root.pow(degree) == number {
            (base, whole, rest) = (root.into(), top.into(), Rational::ZERO);
        }
    }
    let digits = base.to_big().numer().bits();
    let size =
        whole.to_i64().map(i64::unsigned_abs).filter(|&size| size <= MOST_POWER_BITS / digits);
    let Some(size) = size else { return too_large() };
    let power = meter.power(&base, &(size as i64).into())?;
    let power = if whole.sign().is_lt() { meter.divide(&Rational::ONE, &power)? } else { power };
    Ok((power, rest))
}
