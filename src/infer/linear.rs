//! Linear combinations of a sequence's values and of running sums, near the parameter.

use super::algebra::{Form, Fraction, Polynomial};

use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Each has a shift: it is taken at the parameter plus that number. Later values come first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unknown {
    Value(Reverse<i64>),
    /// A running sum, by its number.
    Sum(usize, i64),
}

impl Unknown {
    pub const CURRENT: Self = Self::Value(Reverse(0));

    fn shifted(self, by: i64) -> Self {
        match self {
            Self::Value(Reverse(shift)) => Self::Value(Reverse(shift + by)),
            Self::Sum(number, shift) => Self::Sum(number, shift + by),
        }
    }
}

#[derive(Clone)]
pub(super) struct Linear {
    /// No coefficient is 0.
    pub multiples: BTreeMap<Unknown, Form>,
    pub free: Form,
}

pub(super) fn number(value: i64) -> Form {
    Form::constant(value.into())
}

impl From<Form> for Linear {
    fn from(free: Form) -> Self {
        Self { multiples: BTreeMap::new(), free }
    }
}

impl From<Unknown> for Linear {
    fn from(unknown: Unknown) -> Self {
        Self { multiples: [(unknown, number(1))].into(), free: number(0) }
    }
}

impl Linear {
    pub fn known(&self) -> Option<&Form> {
        self.multiples.is_empty().then_some(&self.free)
    }

    pub fn forms(&self) -> impl Iterator<Item = &Form> {
        self.multiples.values().chain([&self.free])
    }

    pub fn plus(mut self, factor: &Form, other: &Self) -> Self {
        self.free = &self.free + &(factor * &other.free);
        for (&unknown, coefficient) in &other.multiples {
            let own = self.multiples.entry(unknown).or_insert_with(|| number(0));
            *own = &*own + &(factor * coefficient);
        }
        self.multiples.retain(|_, coefficient| !coefficient.is_zero());
        self
    }

    pub fn times(&self, factor: &Form) -> Self {
        Self::from(number(0)).plus(factor, self)
    }

    pub fn shifted(&self, by: i64) -> Self {
        let shifted = |(unknown, form): (&Unknown, &Form)| (unknown.shifted(by), form.shifted(by));
        Self {
            multiples: self.multiples.iter().map(shifted).collect(),
            free: self.free.shifted(by),
        }
    }

    /// The running sums that it mentions, each with a shift.
    pub fn sums(&self) -> impl Iterator<Item = (usize, i64)> {
        self.multiples.keys().filter_map(|unknown| match *unknown {
            Unknown::Sum(number, shift) => Some((number, shift)),
            Unknown::Value(_) => None,
        })
    }

    /// The factor that leaves the coefficients with no denominator and no common divisor, and the
    /// first of them with the least whole numbers.
    pub fn clearing_factor(&self) -> Option<Fraction> {
        let fractions = self.multiples.values().flat_map(|form| form.terms()).map(|term| term.1);
        let fractions: Vec<_> = fractions.collect();
        let mut above = Polynomial::one();
        let mut below = fractions.first()?.numerator().clone();
        for fraction in &fractions {
            let denominator = fraction.denominator();
            above = &above * &denominator.div_rem(&above.gcd(denominator)).0;
            below = below.gcd(fraction.numerator());
        }
        let factor = &Fraction::from(above) * &Fraction::from(below).recip()?;
        let first = &factor * fractions[0];
        Some(factor.scaled(&first.numerator().content().recip()))
    }
}
