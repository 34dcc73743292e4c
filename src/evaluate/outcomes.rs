//! Fast paths for the shipped monad, which merge outcomes for as long as no program could tell.
//!
//! A merged distribution remembers that it is one. Whatever would notice the difference stops with
//! [`Cause::NeedsDetail`], and the whole evaluation runs again with less merging.

use super::library::shipped_name;
use super::machine::{Machine, NODE_STEPS, hashing_steps};
use super::stop::{Cause, Doubt, Eval, Limit};
use super::value::{Fields, Shape, Value, mix};
use crate::elaborate::tree::{BinaryOp, DataId, Program};
use crate::limits::MAX_OUTCOMES;
use rustc_hash::FxHashMap;
use smallvec::smallvec;
use std::cell::OnceCell;
use std::rc::Rc;

/// Fewer outcomes than this are left as they are, so that small examples never run twice.
const WORTH_MERGING: usize = 12;
/// The steps for making one outcome, besides its arithmetic.
const OUTCOME_STEPS: u64 = 8;

/// From the most merging to none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Merging {
    /// Outcomes with one value become one, with their mean cost.
    ByValue,
    /// Outcomes with one value and one cost become one.
    ByOutcome,
    Never,
}

#[derive(Clone)]
pub(super) struct Outcome {
    pub cost: Value,
    pub value: Value,
    pub probability: Value,
}

pub(super) struct Outcomes {
    pub list: Vec<Outcome>,
    /// The most merging that went into the list.
    merged: Merging,
    /// The same distribution, built of `DSome` and `Outcome`.
    written: OnceCell<Value>,
}

/// The shipped data types `Outcome` and `Dist`.
#[derive(Clone, Copy)]
pub(super) struct Monad {
    outcome: DataId,
    pub dist: DataId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Combinator {
    ProbMass,
    WellFormed,
    ExpectCost,
    ExpectVal,
    Always,
    CostOf,
    Unit,
    Tick,
    PMap,
    FMap,
    Append,
    Bind,
    Coin,
    Uniform,
}

impl Combinator {
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "probMass" => Self::ProbMass,
            "wellFormed" => Self::WellFormed,
            "expectCost" => Self::ExpectCost,
            "expectVal" => Self::ExpectVal,
            "always" => Self::Always,
            "costOf" => Self::CostOf,
            "dunit" => Self::Unit,
            "tick" => Self::Tick,
            "pMap" => Self::PMap,
            "fMap" => Self::FMap,
            "append" => Self::Append,
            "bind" => Self::Bind,
            "coin" => Self::Coin,
            "uniform" => Self::Uniform,
            _ => return None,
        })
    }
}

impl Monad {
    pub fn find(program: &Program) -> Option<Self> {
        let named = |name| {
            let mut names = program.datas.iter().map(|data| shipped_name(program, &data.header));
            names.position(|found| found == Some(["monad", name])).map(DataId)
        };
        Some(Self { outcome: named("Outcome")?, dist: named("Dist")? })
    }
}

impl Outcomes {
    fn empty() -> Self {
        Self { list: Vec::new(), merged: Merging::Never, written: OnceCell::new() }
    }

    pub fn give_up_parts(&mut self, pending: &mut Fields) {
        let values = self.list.drain(..).map(|outcome| outcome.value).chain(self.written.take());
        pending.extend(values);
    }

    /// Stops if more merging went into the list than its reader can bear.
    pub fn need(&self, detail: Merging) -> Eval<()> {
        if self.merged < detail { Err(Cause::NeedsDetail(detail).stop()) } else { Ok(()) }
    }
}

impl Machine<'_> {
    /// Runs `work` again for as long as it asks for more detail.
    pub fn with_enough_detail<T>(&mut self, work: impl Fn(&mut Self) -> Eval<T>) -> Eval<T> {
        loop {
            match self.attempt(&work) {
                Err(stop) if self.adapt_to(&stop.cause) => {}
                result => return result,
            }
        }
    }

    /// Merges less from now on, if that is what a stop asks for and can be done.
    pub fn adapt_to(&mut self, cause: &Cause) -> bool {
        let Cause::NeedsDetail(detail) = *cause else { return false };
        let adapted = self.merging < detail;
        self.merging = self.merging.max(detail);
        adapted
    }

    /// The outcomes of a value of type `Dist`.
    pub fn outcomes(&mut self, dist: &Value) -> Eval<Rc<Outcomes>> {
        if let Value::Outcomes(outcomes) = dist {
            self.meter.spend(outcomes.list.len() as u64)?;
            return Ok(outcomes.clone());
        }
        let (mut read, mut rest) = (Outcomes::empty(), dist);
        while let [first, tail] = rest.fields() {
            if let [cost, value, probability] = first.fields() {
                let [cost, value, probability] = [cost, value, probability].map(Value::clone);
                self.push_outcome(&mut read, Outcome { cost, value, probability })?;
            }
            rest = tail;
        }
        if let Value::Outcomes(_) = rest {
            self.extend(&mut read, &Value::ZERO, &Value::ONE, rest)?;
        }
        Ok(Rc::new(read))
    }

    /// The distribution as the definitions would have built it.
    pub fn write_out(&mut self, outcomes: &Outcomes) -> Eval<Value> {
        outcomes.need(Merging::Never)?;
        let (None, Some(monad)) = (outcomes.written.get(), self.library.monad) else {
            return Ok(outcomes.written.get().cloned().unwrap_or(Value::ZERO));
        };
        let mut dist = Value::node(Shape::Constructor(monad.dist, 0), Fields::new());
        for Outcome { cost, value, probability } in outcomes.list.iter().rev().cloned() {
            let fields: Fields = smallvec![cost, value, probability];
            self.meter.spend(2 * NODE_STEPS + hashing_steps(&fields))?;
            let first = Value::node(Shape::Constructor(monad.outcome, 0), fields);
            dist = Value::node(Shape::Constructor(monad.dist, 1), smallvec![first, dist]);
        }
        Ok(outcomes.written.get_or_init(|| dist).clone())
    }

    /// `a`, `b` and `c` are its arguments, as far as it has any.
    #[inline(never)]
    pub fn combinator(
        &mut self,
        which: Combinator,
        a: &Value,
        b: &Value,
        c: &Value,
    ) -> Eval<Value> {
        let mut out = Outcomes::empty();
        self.depth += 2;
        let built = match which {
            Combinator::Unit => {
                let only = Outcome { cost: Value::ZERO, value: a.clone(), probability: Value::ONE };
                self.push_outcome(&mut out, only)
            }
            Combinator::Tick => self.extend(&mut out, a, &Value::ONE, b),
            Combinator::PMap => self.extend(&mut out, &Value::ZERO, a, b),
            Combinator::Append => self.side_by_side(&mut out, [(&Value::ONE, a), (&Value::ONE, b)]),
            Combinator::Coin => self.coin(&mut out, a, b, c),
            Combinator::Uniform => self.uniform(&mut out, a, b, c),
            Combinator::CostOf | Combinator::FMap | Combinator::Bind => {
                self.continue_each(&mut out, which, a, b)
            }
            _ => {
                let observed = self.observe(which, a, b);
                self.depth -= 2;
                return observed;
            }
        };
        self.depth -= 2;
        built?;
        let may_repeat = !matches!(which, Combinator::Tick | Combinator::PMap);
        if may_repeat && out.list.len() >= WORTH_MERGING && self.merging != Merging::Never {
            self.merge(&mut out, self.merging)?;
        }
        self.meter.used += NODE_STEPS;
        Ok(Value::Outcomes(Rc::new(out)))
    }

    #[inline(never)]
    fn observe(&mut self, which: Combinator, dist: &Value, function: &Value) -> Eval<Value> {
        let outcomes = self.outcomes(dist)?;
        match which {
            Combinator::Always => {
                return self.all(outcomes.list.iter().map(|o| &o.value), function);
            }
            Combinator::WellFormed => return self.well_formed(&outcomes),
            _ => {}
        }
        let mut total = Value::ZERO;
        for Outcome { cost, value, probability } in &outcomes.list {
            let factor = match which {
                Combinator::ExpectCost => cost.clone(),
                Combinator::ExpectVal => self.apply(function, value.clone())?,
                _ => Value::ONE,
            };
            let term = self.multiply(&factor, probability)?;
            total = self.add(&total, &term)?;
        }
        Ok(total)
    }

    fn well_formed(&mut self, outcomes: &Outcomes) -> Eval<Value> {
        // A mean can hide a negative cost.
        outcomes.need(Merging::ByOutcome)?;
        for Outcome { cost, probability, .. } in &outcomes.list {
            if self.sign(cost)?.is_lt() || self.sign(probability)?.is_le() {
                return Ok(Value::Bool(false));
            }
        }
        Ok(Value::Bool(true))
    }

    fn sign(&mut self, number: &Value) -> Eval<std::cmp::Ordering> {
        let sign = self.compare(number, &Value::ZERO)?;
        sign.ok_or_else(|| Cause::CannotTell(Doubt::Closeness).stop())
    }

    #[inline(never)]
    fn continue_each(
        &mut self,
        out: &mut Outcomes,
        which: Combinator,
        d: &Value,
        f: &Value,
    ) -> Eval<()> {
        let outcomes = self.outcomes(d)?;
        if which == Combinator::CostOf {
            outcomes.need(Merging::ByOutcome)?;
        }
        out.merged = outcomes.merged;
        for outcome in &outcomes.list {
            let value = match which {
                Combinator::CostOf => outcome.cost.clone(),
                _ => self.apply(f, outcome.value.clone())?,
            };
            let Outcome { cost, probability, .. } = outcome;
            if which == Combinator::Bind {
                self.extend(out, cost, probability, &value)?;
            } else {
                let (cost, probability) = (cost.clone(), probability.clone());
                self.push_outcome(out, Outcome { cost, value, probability })?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn coin(
        &mut self,
        out: &mut Outcomes,
        p: &Value,
        success: &Value,
        failure: &Value,
    ) -> Eval<()> {
        let q = self.arithmetic(BinaryOp::Subtract, &Value::ONE, p)?;
        for (probability, dist) in [(p, success), (&q, failure)] {
            if self.sign(probability)?.is_ne() {
                self.extend(out, &Value::ZERO, probability, dist)?;
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn side_by_side(&mut self, out: &mut Outcomes, parts: [(&Value, &Value); 2]) -> Eval<()> {
        parts.into_iter().try_for_each(|(p, dist)| self.extend(out, &Value::ZERO, p, dist))
    }

    #[inline(never)]
    fn uniform(&mut self, out: &mut Outcomes, lo: &Value, hi: &Value, f: &Value) -> Eval<()> {
        let range = self.range(lo, hi)?;
        let count = Value::int(range.len() as i64);
        let share = self.arithmetic(BinaryOp::Divide, &Value::ONE, &count)?;
        for index in range {
            let dist = self.apply(f, index)?;
            self.extend(out, &Value::ZERO, &share, &dist)?;
        }
        Ok(())
    }

    /// Adds `dist` as it continues an outcome of this cost and probability.
    #[inline(never)]
    fn extend(&mut self, out: &mut Outcomes, cost: &Value, p: &Value, dist: &Value) -> Eval<()> {
        let outcomes = self.outcomes(dist)?;
        out.merged = out.merged.min(outcomes.merged);
        out.list.reserve(outcomes.list.len());
        for next in &outcomes.list {
            let cost = self.add(cost, &next.cost)?;
            let probability = self.multiply(p, &next.probability)?;
            self.push_outcome(out, Outcome { cost, value: next.value.clone(), probability })?;
        }
        Ok(())
    }

    fn push_outcome(&mut self, out: &mut Outcomes, outcome: Outcome) -> Eval<()> {
        if out.list.len() >= MAX_OUTCOMES {
            return Err(Limit::Outcomes.stop());
        }
        out.list.push(outcome);
        self.meter.spend(OUTCOME_STEPS)
    }

    /// The outcomes as a table shows them, with equal ones on one row.
    pub fn rows(&mut self, dist: &Value) -> Eval<Vec<Outcome>> {
        let mut out = Outcomes::empty();
        self.extend(&mut out, &Value::ZERO, &Value::ONE, dist)?;
        out.need(Merging::ByOutcome)?;
        self.merge(&mut out, Merging::ByOutcome)?;
        Ok(out.list)
    }

    /// Keeps the order of first occurrences, which is the order in which functions meet the values.
    /// Only positive probabilities merge, so that no sum is 0 and each keeps its sign when scaled.
    #[inline(never)]
    fn merge(&mut self, out: &mut Outcomes, how: Merging) -> Eval<()> {
        let mut places: FxHashMap<u64, usize> = FxHashMap::default();
        for outcome in std::mem::take(&mut out.list) {
            self.meter.spend(3 + hashing_steps(std::slice::from_ref(&outcome.value)))?;
            let cost = if how == Merging::ByValue { Some(0) } else { outcome.cost.fingerprint() };
            let positive = outcome.probability.rational().is_some_and(|p| p.sign().is_gt());
            let key = outcome.value.fingerprint().zip(cost).filter(|_| positive);
            let next = out.list.len();
            let place = key.map_or(next, |(value, cost)| {
                *places.entry(mix(mix(0, value), cost)).or_insert(next)
            });
            let merged = match out.list.get_mut(place) {
                Some(first) => self.absorb(first, &outcome, how)?,
                None => None,
            };
            match merged {
                Some(merged) => out.merged = out.merged.min(merged),
                None => out.list.push(outcome),
            }
        }
        Ok(())
    }

    /// Merges `other` into `first` if `how` allows, and says how much merging that took.
    fn absorb(
        &mut self,
        first: &mut Outcome,
        other: &Outcome,
        how: Merging,
    ) -> Eval<Option<Merging>> {
        let same_cost = self.meter.identical(&first.cost, &other.cost)?;
        if !(same_cost || how == Merging::ByValue)
            || !self.meter.identical(&first.value, &other.value)?
        {
            return Ok(None);
        }
        first.probability = self.add(&first.probability, &other.probability)?;
        if same_cost {
            return Ok(Some(Merging::ByOutcome));
        }
        let share = self.arithmetic(BinaryOp::Divide, &other.probability, &first.probability)?;
        let difference = self.arithmetic(BinaryOp::Subtract, &other.cost, &first.cost)?;
        let change = self.multiply(&share, &difference)?;
        first.cost = self.add(&first.cost, &change)?;
        Ok(Some(Merging::ByValue))
    }
}
