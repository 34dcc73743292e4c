//! Fast paths for the definitions of the shipped monad: each runs its namesake in [`crate::monad`]
//! on the machine's values, and then merges the outcomes.

use super::machine::{Machine, NODE_STEPS};
use super::outcomes::{Outcome, Outcomes};
use super::stop::Eval;
use super::value::Value;
use crate::monad::combinators;
use crate::monad::merging::Merging;
use std::rc::Rc;

/// Fewer outcomes than this are left as they are, so that small examples never run twice.
const WORTH_MERGING: usize = 12;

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

// Programs recurse through the functions that they pass to combinators. So whatever applies one has
// a frame of its own, and does not make the others larger.
impl Machine<'_> {
    /// `a`, `b` and `c` are its arguments, as far as it has any.
    #[inline(never)]
    pub fn combinator(
        &mut self,
        which: Combinator,
        a: &Value,
        b: &Value,
        c: &Value,
    ) -> Eval<Value> {
        use Combinator::{Append, Bind, Coin, CostOf, FMap, PMap, Tick, Uniform, Unit};
        let mut out = Outcomes::empty();
        self.depth += 2;
        let built = match which {
            Unit | Tick | PMap | Append | Coin | CostOf => self.rearrange(&mut out, which, a, b, c),
            Uniform => self.uniform(&mut out, a, b, c),
            FMap => self.f_map(&mut out, a, b),
            Bind => self.bind(&mut out, a, b),
            _ => {
                let observed = self.observe(which, a, b);
                self.depth -= 2;
                return observed;
            }
        };
        self.depth -= 2;
        built?;
        let may_repeat = !matches!(which, Tick | PMap);
        let fewest = if self.merging == Merging::All { 2 } else { WORTH_MERGING };
        if may_repeat && out.list.len() >= fewest && self.merging != Merging::Never {
            out.merge(self, self.merging)?;
        }
        self.meter.used += NODE_STEPS;
        Ok(Value::Outcomes(Rc::new(out)))
    }

    /// The combinators that apply no function.
    #[inline(never)]
    fn rearrange(
        &mut self,
        out: &mut Outcomes,
        which: Combinator,
        a: &Value,
        b: &Value,
        c: &Value,
    ) -> Eval<()> {
        match which {
            Combinator::Unit => combinators::unit(self, out, a.clone()),
            Combinator::Tick => combinators::tick(self, out, a, b.clone()),
            Combinator::PMap => combinators::p_map(self, out, a, b.clone()),
            Combinator::Coin => combinators::coin(self, out, a, b.clone(), c.clone()),
            Combinator::Append => {
                combinators::append(self, out, a.clone())?;
                combinators::append(self, out, b.clone())
            }
            _ => {
                let outcomes = out.draw_on(self, a)?;
                out.need(Merging::ByOutcome)?;
                combinators::cost_of(self, out, outcomes.list.iter().cloned())
            }
        }
    }

    #[inline(never)]
    fn uniform(&mut self, out: &mut Outcomes, lo: &Value, hi: &Value, f: &Value) -> Eval<()> {
        let range = self.range(lo, hi)?;
        let count = Value::int(range.len() as i64);
        combinators::uniform(self, out, &count, range, |machine, index| machine.apply(f, index))
    }

    #[inline(never)]
    fn f_map(&mut self, out: &mut Outcomes, dist: &Value, f: &Value) -> Eval<()> {
        let outcomes = out.draw_on(self, dist)?;
        outcomes.need(Merging::ByValue)?;
        let each = outcomes.list.iter().cloned();
        combinators::f_map(self, out, each, |machine, value| machine.apply(f, value))
    }

    #[inline(never)]
    fn bind(&mut self, out: &mut Outcomes, dist: &Value, f: &Value) -> Eval<()> {
        let outcomes = out.draw_on(self, dist)?;
        outcomes.need(Merging::ByValue)?;
        let each = outcomes.list.iter().map(Outcome::as_ref);
        combinators::bind(self, out, each, |machine, value| machine.apply(f, value.clone()))
    }

    /// The combinators whose result is no distribution.
    #[inline(never)]
    fn observe(&mut self, which: Combinator, dist: &Value, f: &Value) -> Eval<Value> {
        let outcomes = self.outcomes(dist)?;
        if matches!(which, Combinator::Always | Combinator::ExpectVal) {
            outcomes.need(Merging::ByValue)?;
        }
        let each = outcomes.list.iter().map(Outcome::as_ref);
        match which {
            Combinator::Always => self.all(each.map(|outcome| outcome.value), f),
            Combinator::WellFormed => self.well_formed(&outcomes),
            Combinator::ProbMass => combinators::prob_mass(self, each),
            Combinator::ExpectCost => combinators::expect_cost(self, each),
            _ => combinators::expect_val(self, each, |machine, value| {
                machine.apply(f, value.clone())
            }),
        }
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
}
