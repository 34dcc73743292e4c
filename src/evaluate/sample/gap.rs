//! Follows the direction in which the two sides of a bound come closer, by pattern search: a number
//! moves by a stride that doubles while the gap closes and halves when it does not, and a list
//! doubles. A move out of the `requires` counts as a failure, so the search also finds their edge.

use super::far::Far;
use super::judge::Verdict;
use super::plan::Test;
use super::wider::EDGE_BITS;
use super::{SAMPLE_STEPS, Trial, USUAL_LEVEL};
use crate::elaborate::tree::{LIST, LocalId, Type};
use crate::evaluate::machine::NODE_STEPS;
use crate::evaluate::random::ratio;
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;

/// The samples from which the search starts, and the moves from each.
const STARTS: usize = 12;
const MOVES: usize = 160;
/// A gap may close for ever, so numbers and lists end here.
const WIDEST_NUMBER: u64 = EDGE_BITS as u64;
const LONGEST_LIST: u32 = 2048;

impl Trial<'_, '_> {
    pub fn follow_gaps(&mut self, steps: u64) {
        let (domain, end) = (&self.plan.domain, self.machine.meter.used + steps);
        for bound in self.plan.claim.bounds.iter().cycle().take(STARTS) {
            if domain.params.is_empty() || self.was_refuted || !self.goes_on(end) {
                break;
            }
            (self.far, self.sample_steps) = (Some(Far::Patterns), SAMPLE_STEPS);
            self.machine.meter.allow(SAMPLE_STEPS / 4);
            let level = self.rng.u32(2..=USUAL_LEVEL);
            if self.draw(domain, &domain.wishes, level) {
                self.close_gap(bound, end);
            }
        }
    }

    /// Searches from the sample at hand.
    fn close_gap(&mut self, bound: &Test, end: u64) {
        let params = &self.plan.domain.params;
        let Some(mut least) = self.width_of(bound) else { return };
        let (mut best, mut strides) = (self.values_of(params), vec![Rational::ONE; params.len()]);
        for index in (0..params.len()).cycle().take(MOVES) {
            let (param, stride) = (params[index], strides[index].clone());
            let mut next = &stride * &ratio(1, 2);
            for stride in [stride.clone(), -&stride] {
                if !self.goes_on(end) {
                    return;
                }
                self.assign(params, &best);
                if self.shift(param, &stride)
                    && let Some(width) = self.width_of(bound)
                    && self.machine.meter.compare(&width, &least).is_ok_and(|order| order.is_lt())
                {
                    (least, best, next) = (width, self.values_of(params), &stride + &stride);
                    break;
                }
            }
            if next.is_integer() || *self.type_of(param) == Type::Real {
                strides[index] = next;
            }
        }
    }

    /// Moves one parameter, and the others as the equations demand. Says whether it could.
    fn shift(&mut self, param: LocalId, stride: &Rational) -> bool {
        let (ty, value) = (self.type_of(param), self.machine.stack[param.0].clone());
        let moved = match (ty, &value) {
            (Type::Int | Type::Real, Value::Number(number)) => Value::Number(number + stride),
            (Type::Data(LIST, _), Value::Node(list))
                if stride.sign().is_gt() && list.spine <= LONGEST_LIST / 2 =>
            {
                self.machine.meter.used += NODE_STEPS * u64::from(list.spine);
                let items: Vec<_> = value.items().cloned().collect();
                Value::list(items.into_iter(), value.clone())
            }
            (_, Value::Node(_)) => self.with_edge(ty, &value, 8),
            _ => return false,
        };
        if moved.rational().is_some_and(|number| number.bits() > WIDEST_NUMBER) {
            return false;
        }
        self.machine.stack[param.0] = moved;
        self.machine.meter.allow(SAMPLE_STEPS / 4);
        let domain = &self.plan.domain;
        let others: Vec<_> = domain.params.iter().copied().filter(|p| *p != param).collect();
        let conditions: Vec<_> = domain.requires.iter().chain(&domain.wishes).collect();
        self.solve_equations(&conditions, &others, None).is_ok()
    }

    /// Tests the sample at hand, and gives the distance between the sides of a bound that holds.
    fn width_of(&mut self, bound: &Test) -> Option<Rational> {
        let verdict = if self.is_new() { self.take(true)? } else { self.judge_statement()?.0 };
        let (Verdict::Holds(_), Test::Compare(_, [a, b], _)) = (verdict, bound) else {
            return None;
        };
        self.machine.meter.allow(SAMPLE_STEPS);
        let (a, b) = (self.machine.run(a).ok()?, self.machine.run(b).ok()?);
        let gap = self.machine.subtract(&a, &b).ok()?;
        let (gap, _) = self.machine.bounds(&gap).ok()?;
        if gap.sign().is_lt() { self.machine.meter.negate(&gap).ok() } else { Some(gap) }
    }
}
