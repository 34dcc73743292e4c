//! Distributions as the machine holds them: lists of outcomes, merged for as long as no program
//! could tell.
//!
//! A merged distribution remembers that it is one. Whatever would notice the difference stops with
//! [`Cause::NeedsDetail`], and the whole evaluation runs again with less merging.

use super::library::shipped_name;
use super::machine::{Machine, NODE_STEPS, hashing_steps};
use super::stop::{Cause, Eval, Limit};
use super::value::{Fields, Shape, Value};
use crate::elaborate::tree::{DataId, Program};
use crate::limits::MAX_OUTCOMES;
use crate::monad::arithmetic::Arithmetic;
use crate::monad::combinators::{self, List};
use crate::monad::merging::{self, Likeness, Merging};
use smallvec::smallvec;
use std::cell::OnceCell;
use std::rc::Rc;

/// The steps for making one outcome, besides its arithmetic.
const OUTCOME_STEPS: u64 = 8;

pub(super) type Outcome = combinators::Outcome<Value, Value>;

pub(super) struct Outcomes {
    pub list: Vec<Outcome>,
    /// The most merging that went into the list.
    pub merged: Merging,
    /// The same distribution, built of `DSome` and `Outcome`.
    written: OnceCell<Value>,
}

/// The shipped data types `Outcome` and `Dist`.
#[derive(Clone, Copy)]
pub(super) struct Monad {
    outcome: DataId,
    pub dist: DataId,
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
    pub fn empty() -> Self {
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

    /// The outcomes of a distribution that goes into this list, which so inherits its merging.
    #[inline]
    pub fn draw_on(&mut self, machine: &mut Machine, dist: &Value) -> Eval<Rc<Self>> {
        let outcomes = machine.outcomes(dist)?;
        self.merged = self.merged.min(outcomes.merged);
        Ok(outcomes)
    }

    pub fn merge(&mut self, machine: &mut Machine, how: Merging) -> Eval<()> {
        if how == Merging::All {
            return self.collapse(machine);
        }
        self.merged = self.merged.min(merging::merge(machine, &mut self.list, how)?);
        Ok(())
    }

    /// Keeps only the mass and the expected cost.
    #[inline(never)]
    fn collapse(&mut self, machine: &mut Machine) -> Eval<()> {
        let each = || self.list.iter().map(Outcome::as_ref);
        if !each()
            .all(|o| Machine::is_surely_positive(o.probability) && o.cost.rational().is_some())
        {
            return Err(Cause::NeedsDetail(Merging::ByValue).stop());
        }
        let probability = combinators::prob_mass(machine, each())?;
        let total = combinators::expect_cost(machine, each())?;
        let cost = machine.divide(&total, &probability)?;
        self.list = vec![Outcome { cost, value: Value::ZERO, probability }];
        self.merged = Merging::All;
        Ok(())
    }
}

impl<'p> List<Machine<'p>> for Outcomes {
    type Value = Value;
    type Dist = Value;

    #[inline]
    fn push(&mut self, machine: &mut Machine<'p>, outcome: Outcome) -> Eval<()> {
        if self.list.len() >= MAX_OUTCOMES {
            return Err(Limit::Outcomes.stop());
        }
        self.list.push(outcome);
        machine.meter.spend(OUTCOME_STEPS)
    }

    #[inline]
    fn push_all(
        &mut self,
        machine: &mut Machine<'p>,
        dist: Value,
        reweigh: impl Fn(&mut Machine<'p>, &Value, &Value) -> Eval<(Value, Value)>,
    ) -> Eval<()> {
        let outcomes = self.draw_on(machine, &dist)?;
        self.list.reserve(outcomes.list.len());
        for next in &outcomes.list {
            let (cost, probability) = reweigh(machine, &next.cost, &next.probability)?;
            self.push(machine, Outcome { cost, value: next.value.clone(), probability })?;
        }
        Ok(())
    }
}

impl Likeness<Value> for Machine<'_> {
    fn hash_value(&mut self, value: &Value) -> Eval<Option<u64>> {
        self.meter.spend(3 + hashing_steps(std::slice::from_ref(value)))?;
        Ok(value.fingerprint())
    }

    fn hash_cost(cost: &Value) -> Option<u64> {
        cost.fingerprint()
    }

    fn same_value(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        self.meter.identical(a, b)
    }

    fn same_cost(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        self.meter.identical(a, b)
    }

    fn is_surely_positive(number: &Value) -> bool {
        number.rational().is_some_and(|number| number.sign().is_gt())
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
    #[inline(never)]
    pub fn outcomes(&mut self, dist: &Value) -> Eval<Rc<Outcomes>> {
        if let Value::Outcomes(outcomes) = dist {
            self.meter.spend(outcomes.list.len() as u64)?;
            return Ok(outcomes.clone());
        }
        let (mut read, mut rest) = (Outcomes::empty(), dist);
        while let [first, tail] = rest.fields() {
            if let [cost, value, probability] = first.fields() {
                let [cost, value, probability] = [cost, value, probability].map(Value::clone);
                read.push(self, Outcome { cost, value, probability })?;
            }
            rest = tail;
        }
        if let Value::Outcomes(_) = rest {
            combinators::append(self, &mut read, rest.clone())?;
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

    /// The outcomes as a table shows them, with equal ones on one row.
    pub fn rows(&mut self, dist: &Value) -> Eval<Vec<Outcome>> {
        let mut out = Outcomes::empty();
        combinators::append(self, &mut out, dist.clone())?;
        out.need(Merging::ByOutcome)?;
        out.merge(self, Merging::ByOutcome)?;
        Ok(out.list)
    }
}
