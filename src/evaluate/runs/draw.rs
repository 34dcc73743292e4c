//! Runs as samples: trees of `tick` and `coin` whose paths end, never end, or pay for ever. Every finite
//! chain answers all questions as one of these does.

use super::{Kind, Run};
use crate::elaborate::tree::Type;
use crate::evaluate::machine::Machine;
use crate::evaluate::random::ratio;
use crate::evaluate::small::size_of;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::Value;
use fastrand::Rng;

/// The most `tick`s and `coin`s in a random run, and the largest size of a listed one.
const MOST_FORKS: u32 = 5;
const LARGEST_LISTED: u64 = 8;
/// How many runs of each size go into larger ones.
const PARTS_LISTED: usize = 4;

impl Run {
    /// What "smallest" means for a sampled run.
    pub fn size(&self) -> u64 {
        let own = match self.kind {
            Kind::NeverEnds => 1,
            Kind::Endless => 3,
            _ => 0,
        };
        self.parts.iter().map(size_of).fold(own, u64::saturating_add)
    }
}

impl Kind {
    /// A random run of about this `size`, with each `value` drawn by the caller.
    pub fn draw(
        rng: &mut Rng,
        size: u32,
        value: &mut impl FnMut(&mut Rng) -> Eval<Value>,
    ) -> Eval<Value> {
        let Some(below) = size.min(MOST_FORKS).checked_sub(1) else {
            return Ok(match rng.u32(0..16) {
                0 => Self::Endless.value([]),
                1 | 2 => Self::NeverEnds.value([]),
                _ => Self::Unit.value([value(rng)?]),
            });
        };
        if rng.u32(0..5) < 2 {
            let cost = ratio(rng.i64(1..=4), rng.i64(1..=2));
            return Ok(Self::Tick.value([cost.into(), Self::draw(rng, below, value)?]));
        }
        let (bottom, left) = (rng.i64(2..=5), rng.u32(0..=below));
        let chance = ratio(rng.i64(1..bottom), bottom).into();
        Ok(Self::Coin.value([
            chance,
            Self::draw(rng, left, value)?,
            Self::draw(rng, below - left, value)?,
        ]))
    }
}

impl Machine<'_> {
    /// Runs of the type `run` that have exactly this size, with values of the type `of`.
    pub fn runs_of_size(&mut self, run: &Type, of: &Type, size: u64) -> Vec<Value> {
        if size > LARGEST_LISTED {
            return Vec::new();
        }
        let values = self.values_of_size(of, size);
        let mut found: Vec<_> =
            values.iter().map(|value| Kind::Unit.value([value.clone()])).collect();
        found.extend((size == 1).then(|| Kind::NeverEnds.value([])));
        found.extend((size == 3).then(|| Kind::Endless.value([])));
        let mut some = |size: Option<u64>| -> Vec<_> {
            let runs = size.map(|size| self.values_of_size(run, size)).unwrap_or_default();
            runs.iter().rev().take(PARTS_LISTED).cloned().collect()
        };
        found.extend(
            some(size.checked_sub(1)).into_iter().map(|run| Kind::Tick.value([Value::ONE, run])),
        );
        for left in 0..size.saturating_sub(1) {
            let seconds = some(Some(size - 2 - left));
            for first in some(Some(left)) {
                let coin = |second: &Value| {
                    Kind::Coin.value([ratio(1, 2).into(), first.clone(), second.clone()])
                };
                found.extend(seconds.iter().map(coin));
            }
        }
        found
    }
}
