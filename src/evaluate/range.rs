//! Numbers of which only bounds are known, because a run was cut off. Arithmetic carries the bounds
//! along, and a comparison is decided if all numbers between them give one answer.

use super::functions::Function;
use super::machine::Machine;
use super::stop::{Cause, Doubt, Eval};
use super::value::Value;
use crate::elaborate::tree::BinaryOp;
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;
use std::cmp::Ordering;
use std::rc::Rc;

/// A bound with more binary digits than this is shown as a decimal, with so many places.
const SHORT_BITS: u64 = 20;
const PLACES: u32 = 6;

/// Both ends are included, and neither is a range itself. A missing one is infinite.
#[derive(Clone)]
pub(super) struct Range {
    pub low: Option<Value>,
    pub high: Option<Value>,
    /// Whether enough of the run was seen for the bounds to be a test of anything.
    pub is_telling: bool,
}

impl Range {
    pub fn of(number: &Value) -> Self {
        match number {
            Value::Range(range) => (**range).clone(),
            _ => Self { low: Some(number.clone()), high: Some(number.clone()), is_telling: true },
        }
    }

    pub fn value(self) -> Value {
        match (&self.low, &self.high) {
            (Some(Value::Number(low)), Some(Value::Number(high))) if low == high => {
                low.clone().into()
            }
            _ => Value::Range(Rc::new(self)),
        }
    }
}

pub(super) fn any_is_range(a: &Value, b: &Value) -> bool {
    matches!(a, Value::Range(_)) || matches!(b, Value::Range(_))
}

fn cannot_tell<T>() -> Eval<T> {
    Err(Cause::CannotTell(Doubt::CUT_OFF).stop())
}

impl Machine<'_> {
    #[inline(never)]
    pub fn range_arithmetic(&mut self, op: BinaryOp, x: &Value, y: &Value) -> Eval<Value> {
        self.meter.spend(16)?;
        let (a, b) = (Range::of(x), Range::of(y));
        let is_telling = a.is_telling && b.is_telling;
        let mut both = |a: &Option<Value>, b: &Option<Value>| {
            a.as_ref().zip(b.as_ref()).map(|(a, b)| self.arithmetic(op, a, b)).transpose()
        };
        let (low, high) = match op {
            BinaryOp::Add => (both(&a.low, &b.low)?, both(&a.high, &b.high)?),
            BinaryOp::Subtract => (both(&a.low, &b.high)?, both(&a.high, &b.low)?),
            BinaryOp::Min => (both(&a.low, &b.low)?, both(&a.high, &b.high)?.or(a.high).or(b.high)),
            BinaryOp::Max => (both(&a.low, &b.low)?.or(a.low).or(b.low), both(&a.high, &b.high)?),
            BinaryOp::Multiply => self.range_product(&a, &b)?,
            BinaryOp::Divide => {
                let inverse = self.inverse(y)?;
                self.range_product(&a, &Range::of(&inverse))?
            }
            BinaryOp::Power if y.to_i64() == Some(0) => return Ok(Value::ONE),
            BinaryOp::Power => {
                let ends = (both(&a.low, &b.low)?, both(&a.high, &b.high)?);
                if self.end_signs(&a)?[0].is_some_and(Ordering::is_ge) {
                    ends
                } else {
                    (None, None)
                }
            }
            _ => return cannot_tell(),
        };
        Ok(Range { low, high, is_telling }.value())
    }

    /// The least and the greatest product of two ends. An infinite end times 0 counts as 0.
    fn range_product(&mut self, a: &Range, b: &Range) -> Eval<(Option<Value>, Option<Value>)> {
        let (mut products, mut infinite) = (Vec::new(), Vec::new());
        for (x, x_side) in [(&a.low, -1), (&a.high, 1)] {
            for (y, y_side) in [(&b.low, -1), (&b.high, 1)] {
                let mut sign = |end: &Option<Value>, side| {
                    end.as_ref().map_or(Ok(side), |end| self.sign(end).map(|s| s as i8))
                };
                match (x, y) {
                    (Some(x), Some(y)) => products.push(self.multiply(x, y)?),
                    _ => infinite.push(sign(x, x_side)? * sign(y, y_side)?),
                }
            }
        }
        products.extend(infinite.contains(&0).then_some(Value::ZERO));
        let mut extreme = |op, side| match products.split_first() {
            Some((first, rest)) if !infinite.contains(&side) => rest
                .iter()
                .try_fold(first.clone(), |best, next| self.arithmetic(op, &best, next))
                .map(Some),
            _ => Ok(None),
        };
        Ok((extreme(BinaryOp::Min, -1)?, extreme(BinaryOp::Max, 1)?))
    }

    fn inverse(&mut self, number: &Value) -> Eval<Value> {
        let Value::Range(range) = number else { return self.divide(&Value::ONE, number) };
        if self.range_sign(range)?.is_none() {
            return cannot_tell();
        }
        let mut inverse = |end: &Option<Value>| {
            end.as_ref().map_or(Ok(Value::ZERO), |end| self.divide(&Value::ONE, end))
        };
        let (low, high) = (Some(inverse(&range.high)?), Some(inverse(&range.low)?));
        Ok(Range { low, high, is_telling: range.is_telling }.value())
    }

    /// A real function of numbers of which one is a range. Those that rise take ends to ends.
    pub fn range_function(&mut self, function: Function, x: &Value) -> Eval<Value> {
        let Range { low, high, is_telling } = Range::of(x);
        let is_positive = self.compare(x, &Value::ZERO)? == Some(Ordering::Greater);
        match function {
            Function::Exp => {}
            Function::Sqrt | Function::Ln | Function::Log2 if is_positive => {}
            _ => return cannot_tell(),
        }
        let mut at =
            |end: Option<Value>| end.map(|end| self.function(function, &end, &end)).transpose();
        Ok(Range { low: at(low)?, high: at(high)?, is_telling }.value())
    }

    /// The sign of each end that is finite, as far as it can be told.
    fn end_signs(&mut self, range: &Range) -> Eval<[Option<Ordering>; 2]> {
        let mut sign = |end: &Option<Value>| {
            end.as_ref().map_or(Ok(None), |end| self.compare(end, &Value::ZERO))
        };
        Ok([sign(&range.low)?, sign(&range.high)?])
    }

    /// The sign of all numbers in a range, if they are all positive or all negative.
    pub fn range_sign(&mut self, range: &Range) -> Eval<Option<Ordering>> {
        let [low, high] = self.end_signs(range)?;
        Ok(low.filter(|sign| sign.is_gt()).or(high.filter(|sign| sign.is_lt())))
    }

    /// Whether a comparison holds, where it `accepts` some of the signs of `a - b`.
    #[inline(never)]
    pub fn range_comparison(
        &mut self,
        a: &Value,
        b: &Value,
        accepts: impl Fn(Ordering) -> bool,
    ) -> Eval<Result<bool, Doubt>> {
        let gap = Range::of(&self.subtract(a, b)?);
        let [low, high] = self.end_signs(&gap)?;
        let signs = [Ordering::Less, Ordering::Equal, Ordering::Greater];
        let possible = signs.into_iter().filter(|&sign| {
            low.is_none_or(|low| low <= sign) && high.is_none_or(|high| sign <= high)
        });
        let answers: Vec<_> = possible.map(&accepts).collect();
        if let Some(&answer) = answers.first().filter(|first| answers.iter().all(|a| a == *first)) {
            return Ok(Ok(answer));
        }
        // An end could have shown the sign on its other side.
        let might_give = |answer| {
            gap.is_telling
                && (gap.low.is_some() && accepts(Ordering::Greater) == answer
                    || gap.high.is_some() && accepts(Ordering::Less) == answer)
        };
        Ok(Err(Doubt::CutOff { might_fail: might_give(false), might_hold: might_give(true) }))
    }

    /// Rationals between which a range lies.
    pub fn range_bounds(&mut self, range: &Range) -> Eval<(Rational, Rational)> {
        let (Some(low), Some(high)) = (&range.low, &range.high) else { return cannot_tell() };
        Ok((self.bounds(low)?.0, self.bounds(high)?.1))
    }

    pub fn range_in_words(&mut self, range: &Range) -> Eval<String> {
        let mut words = Vec::new();
        for (end, is_upper, lead) in
            [(&range.low, false, "at least"), (&range.high, true, "at most")]
        {
            if let Some(end) = end {
                words.push(format!("{lead} {}", self.short_bound(end, is_upper)?));
            }
        }
        Ok(if words.is_empty() { "unknown".to_owned() } else { words.join(" and ") })
    }

    /// A bound as a short fraction, or else as a decimal that is rounded away from what it bounds.
    pub fn short_bound(&mut self, bound: &Value, is_upper: bool) -> Eval<String> {
        let (low, high) = self.bounds(bound)?;
        let (top, bottom) = low.to_big().into_raw();
        if low == high && top.bits().max(bottom.bits()) <= SHORT_BITS {
            return Ok(low.to_string());
        }
        let scaled =
            self.meter.multiply(if is_upper { &high } else { &low }, &10i64.pow(PLACES).into())?;
        let whole =
            if is_upper { scaled.to_big().ceil() } else { scaled.to_big().floor() }.to_integer();
        Ok(super::decimal::written(whole < 0.into(), &whole, PLACES as usize))
    }
}
