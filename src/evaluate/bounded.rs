//! Numbers that are neither rational nor sums of logarithms. Each keeps the operation that made it,
//! so that its bounds can be worked out again with more digits, and its normal form while that is small.

use super::closed::Closed;
use super::functions::Function;
use super::interval::{Interval, Rounding};
use super::logs::Logs;
use super::machine::Machine;
use super::real::{Irrational, too_close};
use super::stop::{Cause, Eval, Limit};
use super::value::{Shape, Value};
use crate::elaborate::tree::BinaryOp;
use excert_kernel::Rational;
use rustc_hash::FxHashMap;
use std::cmp::Ordering;
use std::rc::Rc;

/// The factor by which the digits grow while bounds leave a question open.
const GROWTH: i64 = 4;
/// They stop growing once they are so many times those of the largest number involved.
const DIGITS_PER_DIGIT: i64 = 4;
/// Nor do they pass this, unless as many were asked for.
const MOST_DIGITS: i64 = 1 << 14;

pub(super) struct Bounded {
    /// A node with the operation and its operands.
    pub formula: Value,
    pub closed: Option<Closed>,
    bounds: Interval,
    /// The most binary digits, before or after the point, of any number that went into it.
    scale: i64,
}

pub(super) fn as_bounded(value: &Value) -> Option<&Bounded> {
    let Value::Irrational(real) = value else { return None };
    if let Irrational::Bounded(bounded) = &**real { Some(bounded) } else { None }
}

fn scale(value: &Value) -> i64 {
    match value {
        Value::Irrational(real) => match &**real {
            Irrational::Bounded(bounded) => bounded.scale,
            Irrational::Logs(Logs { constant, terms }) => {
                let numbers = terms.iter().flat_map(|(base, times)| [base, times]);
                numbers.map(Rational::bits).fold(constant.bits(), u64::max) as i64
            }
        },
        _ => value.rational().map_or(0, |number| number.bits() as i64),
    }
}

/// A form that has grown too large is given up, and the bounds go on without it.
pub(super) fn unless_too_large<T>(result: Eval<Option<T>>) -> Eval<Option<T>> {
    match result {
        Err(stop) if matches!(stop.cause, Cause::Limit(Limit::NumberSize)) => Ok(None),
        result => result,
    }
}

impl Machine<'_> {
    /// The result of an operation on numbers that are known to lie in its domain.
    pub fn bounded(&mut self, shape: Shape, operands: &[Value]) -> Eval<Value> {
        let closed = unless_too_large(self.closed_form(shape, operands))?;
        if let Some(closed) = &closed
            && let Some(number) = unless_too_large(closed.cleared(&mut self.meter))?
        {
            return Ok(Value::Number(number));
        }
        let scale = operands.iter().map(scale).max().unwrap_or(0);
        for digits in self.digits_to_try(scale) {
            let mut parts = Vec::new();
            for operand in operands {
                parts.push(self.interval(operand, digits)?);
            }
            if let Some(bounds) = self.operation(shape, operands, parts, digits)? {
                let scale = scale.max(bounds.magnitude().abs());
                let formula = Value::node(shape, operands.into());
                let bounded = Bounded { formula, closed, bounds, scale };
                return Ok(Value::Irrational(Rc::new(Irrational::Bounded(bounded))));
            }
        }
        too_close()
    }

    fn closed_form(&mut self, shape: Shape, operands: &[Value]) -> Eval<Option<Closed>> {
        let mut forms = Vec::new();
        for operand in operands {
            forms.extend(match operand {
                Value::Irrational(real) => match &**real {
                    Irrational::Bounded(bounded) => bounded.closed.clone(),
                    Irrational::Logs(logs) => Some(Closed::from_logs(logs, &mut self.meter)?),
                },
                _ => operand.rational().cloned().map(Closed::number),
            });
        }
        if forms.len() < operands.len() {
            return Ok(None);
        }
        let last = &operands[operands.len() - 1];
        let is_negative = shape == Shape::Binary(BinaryOp::Divide)
            && match self.sign(last)? {
                Ordering::Equal => return Err(Cause::undefined("division by 0").stop()),
                sign => sign.is_lt(),
            };
        let (a, b, meter) = (&forms[0], &forms[forms.len() - 1], &mut self.meter);
        Ok(Some(match (shape, last.rational()) {
            (Shape::Binary(BinaryOp::Add), _) => a.clone().plus(b, meter)?,
            (Shape::Binary(BinaryOp::Subtract), _) => {
                b.scaled(&(-1).into(), meter)?.plus(a, meter)?
            }
            (Shape::Binary(BinaryOp::Multiply), _) => a.times(b, meter)?,
            (Shape::Binary(BinaryOp::Divide), _) => a.over(b, is_negative, meter)?,
            (Shape::Binary(BinaryOp::Power), Some(exponent)) => a.power(exponent, meter)?,
            (Shape::Function(Function::Exp), _) => a.exp(meter)?,
            (Shape::Function(Function::Ln), _) => a.ln(meter)?,
            (Shape::Function(Function::Log2), _) => a.ln(meter)?.over_ln2(meter)?,
            (Shape::Function(Function::Pow), _) => a.ln(meter)?.times(b, meter)?.exp(meter)?,
            (Shape::Function(Function::Sqrt), _) => {
                let half = meter.divide(&Rational::ONE, &2.into())?;
                a.ln(meter)?.scaled(&half, meter)?.exp(meter)?
            }
            _ => return Ok(None),
        }))
    }

    /// The bounds of an operation, unless those of its operands are too wide to give any.
    fn operation(
        &mut self,
        shape: Shape,
        operands: &[Value],
        parts: Vec<Option<Interval>>,
        digits: i64,
    ) -> Eval<Option<Interval>> {
        let Some(parts) = parts.into_iter().collect::<Option<Vec<_>>>() else { return Ok(None) };
        let (a, b) = (&parts[0], &parts[parts.len() - 1]);
        let mut rounding = Rounding { digits, meter: &mut self.meter };
        Ok(Some(match (shape, operands[operands.len() - 1].rational()) {
            (Shape::Binary(BinaryOp::Add), _) => rounding.add(a, b)?,
            (Shape::Binary(BinaryOp::Subtract), _) => rounding.add(a, &b.negated())?,
            (Shape::Binary(BinaryOp::Multiply), _) => rounding.multiply(a, b)?,
            (Shape::Binary(BinaryOp::Divide), _) => return rounding.divide(a, b),
            (Shape::Binary(BinaryOp::Min), _) => rounding.min(a, b)?,
            (Shape::Binary(BinaryOp::Max), _) => {
                rounding.min(&a.negated(), &b.negated())?.negated()
            }
            (Shape::Binary(BinaryOp::Power), Some(n)) => rounding.power(a, n.to_big().numer())?,
            (Shape::Function(Function::Sqrt), _) => rounding.sqrt(a)?,
            (Shape::Function(Function::Exp), _) => return rounding.exp(a),
            (Shape::Function(Function::Ln), _) => return rounding.ln(a),
            (Shape::Function(Function::Log2), _) => return log2(a, &mut rounding),
            (Shape::Function(Function::Pow), _) => {
                let Some(logarithm) = rounding.ln(a)? else { return Ok(None) };
                let exponent = rounding.multiply(&logarithm, b)?;
                return rounding.exp(&exponent);
            }
            _ => return Ok(None),
        }))
    }

    fn digits_to_try(&self, scale: i64) -> impl Iterator<Item = i64> + use<> {
        let usual = i64::from(self.precision);
        let most = (DIGITS_PER_DIGIT * scale).min(MOST_DIGITS).max(GROWTH * usual);
        let next = move |&digits: &i64| (digits < most).then(|| (GROWTH * digits).min(most));
        std::iter::successors(Some(usual), next)
    }

    /// The first bounds of a number that are `enough`, or else the last that could be had.
    pub fn narrowed(
        &mut self,
        value: &Value,
        enough: impl Fn(&Interval) -> bool,
    ) -> Eval<Interval> {
        let mut bounds = None;
        for digits in self.digits_to_try(scale(value)) {
            bounds = self.interval(value, digits)?.or(bounds);
            if bounds.as_ref().is_some_and(&enough) {
                break;
            }
        }
        bounds.map_or_else(too_close, Ok)
    }

    /// A formula may be deep and share its parts, so it is walked in a loop and each part once.
    fn interval(&mut self, value: &Value, digits: i64) -> Eval<Option<Interval>> {
        let Some(whole) = as_bounded(value) else { return self.exact_interval(value, digits) };
        if digits == i64::from(self.precision) {
            return Ok(Some(whole.bounds.clone()));
        }
        let mut known = FxHashMap::<*const Bounded, Option<Interval>>::default();
        let mut pending = vec![whole];
        while let Some(&next) = pending.last() {
            self.meter.spend(4)?;
            let Value::Node(node) = &next.formula else { return Ok(None) };
            let mut inner = node.fields.iter().filter_map(as_bounded);
            if let Some(part) = inner.find(|&part| !known.contains_key(&std::ptr::from_ref(part))) {
                pending.push(part);
                continue;
            }
            let mut parts = Vec::new();
            for operand in &node.fields {
                parts.push(match as_bounded(operand) {
                    Some(part) => known[&std::ptr::from_ref(part)].clone(),
                    None => self.exact_interval(operand, digits)?,
                });
            }
            known.insert(next, self.operation(node.shape, &node.fields, parts, digits)?);
            pending.pop();
        }
        Ok(known.remove(&std::ptr::from_ref(whole)).flatten())
    }

    /// The bounds of a rational or of a sum of logarithms.
    fn exact_interval(&mut self, value: &Value, digits: i64) -> Eval<Option<Interval>> {
        let mut rounding = Rounding { digits, meter: &mut self.meter };
        let Value::Irrational(real) = value else {
            return value.rational().map(|number| rounding.rational(number)).transpose();
        };
        let Irrational::Logs(logs) = &**real else { return Ok(None) };
        if digits == i64::from(self.precision) {
            let (low, high) = logs.bounds(self.precision, &mut self.known_logs, rounding.meter)?;
            let [low, high] = [low, high].map(|end| end.to_big().into_raw().0);
            return Ok(Some(Interval::between(low, high, -digits)));
        }
        let mut sum = rounding.rational(&logs.constant)?;
        for (base, times) in &logs.terms {
            let (base, times) = (rounding.rational(base)?, rounding.rational(times)?);
            let Some(logarithm) = log2(&base, &mut rounding)? else { return Ok(None) };
            let term = rounding.multiply(&logarithm, &times)?;
            sum = rounding.add(&sum, &term)?;
        }
        Ok(Some(sum))
    }
}

fn log2(a: &Interval, rounding: &mut Rounding<'_>) -> Eval<Option<Interval>> {
    let Some((top, bottom)) = rounding.ln(a)?.zip(rounding.ln(&Interval::whole(2))?) else {
        return Ok(None);
    };
    rounding.divide(&top, &bottom)
}
