//! A number in a recurrence: a sum of orders and of calls, which is exact up to a bounded error.

use super::numbers::Order;
use crate::infer::algebra::{Q, integer};
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use std::collections::BTreeMap;

/// Bounds on every quantity, which keep the arithmetic quick.
const MOST_TERMS: usize = 24;
const MOST_BITS: u64 = 64;

/// What multiplies an order in a term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Factor {
    One,
    /// The index of the enclosing sum.
    Index,
    /// A place in the reader's list of unknowns.
    Unknown(usize),
}

#[derive(Clone, Default)]
pub(super) struct Quantity {
    pub terms: BTreeMap<(Factor, Order), Q>,
    /// The least and the most of each order that is added to the terms, as by rounding.
    pub errors: BTreeMap<Order, [Q; 2]>,
    pub text: String,
    /// How tightly the text binds, from 0 for a sum to 2 for a name or a call.
    level: u8,
}

impl Quantity {
    pub fn term(factor: Factor, order: Order, coefficient: Q) -> Self {
        let term = (!coefficient.is_zero()).then_some(((factor, order), coefficient));
        Self { terms: term.into_iter().collect(), ..Self::default() }
    }

    pub fn number(value: Q) -> Self {
        let (text, level) = (value.to_string(), if value.is_integer() { 2 } else { 1 });
        let level = if value.is_negative() { 0 } else { level };
        Self::term(Factor::One, Order::power(0), value).written(text, level)
    }

    pub fn written(self, text: String, level: u8) -> Self {
        Self { text, level, ..self }
    }

    pub fn operand(&self, level: u8) -> String {
        if self.level < level { format!("({})", self.text) } else { self.text.clone() }
    }

    pub fn uncertain(order: Order, bounds: [Q; 2]) -> Self {
        Self { errors: [(order, bounds)].into(), ..Self::default() }
    }

    fn is_exact(&self) -> bool {
        self.errors.is_empty()
    }

    pub fn coefficient(&self, factor: Factor, power: i64) -> Q {
        self.terms.get(&(factor, Order::power(power))).cloned().unwrap_or_default()
    }

    /// The slope in the parameter, and the least and the most of the rest, if that is a number.
    pub fn line(&self) -> Option<(Q, [Q; 2])> {
        if self.errors.keys().any(|order| *order != Order::power(0)) {
            return None;
        }
        let is_linear = |order: &Order| [Order::power(0), Order::power(1)].contains(order);
        self.terms.keys().all(|(factor, order)| *factor == Factor::One && is_linear(order)).then(
            || {
                let error = self.errors.get(&Order::power(0)).cloned().unwrap_or_default();
                let rest = error.map(|error| error + self.coefficient(Factor::One, 0));
                (self.coefficient(Factor::One, 1), rest)
            },
        )
    }

    pub fn constant(&self) -> Option<Q> {
        let (slope, [least, most]) = self.line()?;
        (slope.is_zero() && least == most).then_some(least)
    }

    pub fn single(&self) -> Option<(Factor, &Order, &Q)> {
        let ((factor, order), coefficient) = self.terms.first_key_value()?;
        (self.terms.len() == 1 && self.is_exact()).then_some((*factor, order, coefficient))
    }

    pub fn plus(&self, times: &Q, other: &Self) -> Self {
        let mut sum = self.clone();
        for (key, coefficient) in &other.terms {
            *sum.terms.entry(key.clone()).or_default() += times * coefficient;
        }
        sum.terms.retain(|_, coefficient| !coefficient.is_zero());
        for (order, bounds) in &other.errors {
            let mut added = bounds.clone().map(|bound| bound * times);
            added.sort();
            let total = sum.errors.entry(order.clone()).or_default();
            total.iter_mut().zip(added).for_each(|(total, added)| *total += added);
        }
        sum.errors.retain(|_, bounds| !bounds.iter().all(Q::is_zero));
        sum
    }

    pub fn times(&self, other: &Self) -> Option<Self> {
        for (a, b) in [(self, other), (other, self)] {
            if let Some(constant) = a.constant() {
                return Some(Self::default().plus(&constant, b));
            }
        }
        if !self.is_exact() {
            return other.is_exact().then(|| other.times(self))?;
        }
        let mut product = Self::default();
        for ((f, a), c) in &self.terms {
            for (b, bounds) in &other.errors {
                let order = (*f == Factor::One).then(|| a.times(b))?;
                product = product.plus(c, &Self::uncertain(order, bounds.clone()));
            }
            for ((g, b), d) in other.terms.iter() {
                let factor = (*f.min(g) == Factor::One).then_some(*f.max(g))?;
                product = product.plus(c, &Self::term(factor, a.times(b), d.clone()));
            }
        }
        product.is_modest().then_some(product)
    }

    pub fn reciprocal(&self) -> Option<Self> {
        let (Factor::One, Order { power, logs: 0 }, coefficient) = self.single()? else {
            return None;
        };
        Some(Self::term(Factor::One, Order { power: -power, logs: 0 }, coefficient.recip()))
    }

    /// Rounded down, or up. An exact line is a whole multiple of some grain, which limits the loss.
    pub fn rounded(&self, up: bool) -> Self {
        if let Some(value) = self.constant() {
            return Self::number(if up { value.ceil() } else { value.floor() });
        }
        let denominators = self.terms.values().map(|c| c.denom().clone());
        let grain = Q::from(denominators.fold(One::one(), |a: num_bigint::BigInt, b| a.lcm(&b)));
        let is_grained = self.is_exact() && self.line().is_some();
        let loss = if is_grained { Q::one() - grain.recip() } else { Q::one() };
        let error = Self::uncertain(Order::power(0), [Q::zero(), loss]);
        self.plus(&integer(if up { 1 } else { -1 }), &error)
    }

    pub fn is_modest(&self) -> bool {
        let is_small = |c: &Q| c.numer().bits().max(c.denom().bits()) <= MOST_BITS;
        self.terms.len() + self.errors.len() <= MOST_TERMS
            && self.terms.iter().all(|((_, order), c)| order.is_modest() && is_small(c))
            && self
                .errors
                .iter()
                .all(|(order, bounds)| order.is_modest() && bounds.iter().all(is_small))
    }
}
