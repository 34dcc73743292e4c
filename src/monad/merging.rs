//! Shortens a list of outcomes by making one of those that are alike.
//!
//! A hash finds the first outcome that another may join, and a comparison confirms it. The order
//! of first occurrences is kept, which is the order in which functions meet the values.

use super::arithmetic::{Arithmetic, Done};
use super::combinators::Outcome;
use rustc_hash::FxHashMap;

/// From the most merging to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Merging {
    /// All outcomes become one, with their mean cost and a value that means nothing.
    All,
    /// Outcomes with one value become one, with their mean cost.
    ByValue,
    /// Outcomes with one value and one cost become one.
    ByOutcome,
    Never,
}

/// What merging must know of numbers, and of values of type `T`. What has no hash never merges.
pub(crate) trait Likeness<T>: Arithmetic {
    fn hash_value(&mut self, value: &T) -> Done<Self, Option<u64>>;
    fn hash_cost(cost: &Self::Number) -> Option<u64>;
    fn same_value(&mut self, a: &T, b: &T) -> Done<Self, bool>;
    fn same_cost(&mut self, a: &Self::Number, b: &Self::Number) -> Done<Self, bool>;
    fn is_surely_positive(number: &Self::Number) -> bool;
}

/// Merges as much as `how` allows, which is not `All` or `Never`, and says how much merging that took.
#[inline(never)]
pub(crate) fn merge<A: Likeness<T>, T>(
    numbers: &mut A,
    list: &mut Vec<Outcome<A::Number, T>>,
    how: Merging,
) -> Done<A, Merging> {
    let (mut places, mut most) = (FxHashMap::default(), Merging::Never);
    for outcome in std::mem::take(list) {
        let value = numbers.hash_value(&outcome.value)?;
        let cost = if how == Merging::ByValue { Some(0) } else { A::hash_cost(&outcome.cost) };
        // Only positive probabilities merge, so that no sum is 0 and each keeps its sign when scaled.
        let key = value.zip(cost).filter(|_| A::is_surely_positive(&outcome.probability));
        let place = key.map(|key| *places.entry(key).or_insert(list.len()));
        let merged = match place.and_then(|place| list.get_mut(place)) {
            Some(first) => absorb(numbers, first, &outcome, how)?,
            None => None,
        };
        match merged {
            Some(merged) => most = most.min(merged),
            None => list.push(outcome),
        }
    }
    Ok(most)
}

/// Merges `other` into `first` if `how` allows, and says how much merging that took.
fn absorb<A: Likeness<T>, T>(
    numbers: &mut A,
    first: &mut Outcome<A::Number, T>,
    other: &Outcome<A::Number, T>,
    how: Merging,
) -> Done<A, Option<Merging>> {
    let same_cost = numbers.same_cost(&first.cost, &other.cost)?;
    if !(same_cost || how == Merging::ByValue) || !numbers.same_value(&first.value, &other.value)? {
        return Ok(None);
    }
    first.probability = numbers.add(&first.probability, &other.probability)?;
    if same_cost {
        return Ok(Some(Merging::ByOutcome));
    }
    let share = numbers.divide(&other.probability, &first.probability)?;
    let difference = numbers.subtract(&other.cost, &first.cost)?;
    let change = numbers.multiply(&share, &difference)?;
    first.cost = numbers.add(&first.cost, &change)?;
    Ok(Some(Merging::ByValue))
}
