//! Arithmetic on every number: exact on rationals and on sums of their logarithms, and by
//! rigorous bounds elsewhere.

use super::bounded::{Bounded, as_bounded};
use super::functions::Function;
use super::interval::Interval;
use super::logs::Logs;
use super::machine::Machine;
use super::range::{Range, any_is_range};
use super::stop::{Cause, Doubt, Eval, Stop};
use super::value::{Shape, Value};
use crate::elaborate::tree::{BinaryOp, UnaryOp};
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;

/// The binary digits that bounds keep, unless more are needed or asked for.
pub(super) const PRECISION: u32 = 96;
/// Those that are tried in turn for the sign of a sum of logarithms.
const SIGN_PRECISIONS: [u32; 4] = [24, PRECISION, 512, 4096];

/// Of a number below 2 to minus this power, [`Machine::bounds`] shows only that it is so small.
const SMALLEST_PLACE: i64 = 4096;

pub(super) enum Irrational {
    /// With at least one term.
    Logs(Logs),
    Bounded(Bounded),
}

fn as_logs(value: &Value) -> Option<Cow<'_, Logs>> {
    match value {
        Value::Number(number) => Some(Cow::Owned(Logs::constant(number.clone()))),
        Value::Irrational(real) => match &**real {
            Irrational::Logs(logs) => Some(Cow::Borrowed(logs)),
            Irrational::Bounded(_) => None,
        },
        _ => None,
    }
}

pub(super) fn from_logs(logs: Logs) -> Value {
    if logs.terms.is_empty() {
        return Value::Number(logs.constant);
    }
    Value::Irrational(Rc::new(Irrational::Logs(logs)))
}

pub(super) fn too_close<T>() -> Eval<T> {
    Err(Cause::CannotTell(Doubt::Closeness).stop())
}

impl Arithmetic for Machine<'_> {
    type Number = Value;
    type Stop = Box<Stop>;

    #[inline]
    fn zero() -> Value {
        Value::ZERO
    }

    #[inline]
    fn one() -> Value {
        Value::ONE
    }

    fn is_zero(&mut self, a: &Value) -> Eval<bool> {
        Ok(self.sign(a)?.is_eq())
    }

    #[inline]
    fn add(&mut self, a: &Value, b: &Value) -> Eval<Value> {
        self.arithmetic(BinaryOp::Add, a, b)
    }

    #[inline]
    fn subtract(&mut self, a: &Value, b: &Value) -> Eval<Value> {
        self.arithmetic(BinaryOp::Subtract, a, b)
    }

    #[inline]
    fn multiply(&mut self, a: &Value, b: &Value) -> Eval<Value> {
        self.arithmetic(BinaryOp::Multiply, a, b)
    }

    #[inline]
    fn divide(&mut self, a: &Value, b: &Value) -> Eval<Value> {
        self.arithmetic(BinaryOp::Divide, a, b)
    }
}

impl Machine<'_> {
    /// Any operator whose result is a number.
    pub fn arithmetic(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Eval<Value> {
        if op == BinaryOp::Power && b.rational().is_some_and(|b| b.sign().is_lt()) {
            return Err(Cause::undefined("the exponent is negative").stop());
        }
        let (Value::Number(a), Value::Number(b)) = (a, b) else {
            return self.irrational_arithmetic(op, a, b);
        };
        let meter = &mut self.meter;
        Ok(Value::Number(match op {
            BinaryOp::Add => meter.add(a, b)?,
            BinaryOp::Subtract => meter.subtract(a, b)?,
            BinaryOp::Multiply => meter.multiply(a, b)?,
            BinaryOp::Divide => meter.divide(a, b)?,
            BinaryOp::Div => meter.div_mod(a, b)?.0,
            BinaryOp::Mod => meter.div_mod(a, b)?.1,
            BinaryOp::Power => meter.power(a, b)?,
            _ if meter.compare(a, b)?.is_le() == (op == BinaryOp::Min) => a.clone(),
            _ => b.clone(),
        }))
    }

    /// Any operator on one number.
    pub fn unary_arithmetic(&mut self, op: UnaryOp, a: &Value) -> Eval<Value> {
        match op {
            UnaryOp::Log2 => self.function(Function::Log2, a, a),
            UnaryOp::Abs => {
                let negated = self.unary_arithmetic(UnaryOp::Negate, a)?;
                self.arithmetic(BinaryOp::Max, a, &negated)
            }
            _ => self.multiply(&Value::int(-1), a),
        }
    }

    /// How two numbers compare, if that can be told.
    #[inline]
    pub fn compare(&mut self, a: &Value, b: &Value) -> Eval<Option<Ordering>> {
        match (a, b) {
            (Value::Number(a), Value::Number(b)) => self.meter.compare(a, b).map(Some),
            _ => self.compare_irrationals(a, b),
        }
    }

    /// How a number compares with 0. It stops if that cannot be told.
    pub fn sign(&mut self, number: &Value) -> Eval<Ordering> {
        self.compare(number, &Value::ZERO)?.map_or_else(too_close, Ok)
    }

    fn compare_irrationals(&mut self, a: &Value, b: &Value) -> Eval<Option<Ordering>> {
        let difference = self.arithmetic(BinaryOp::Subtract, a, b)?;
        if let Value::Range(_) = difference {
            return self.range_sign(&Range::of(&difference));
        }
        if let Value::Number(difference) = &difference {
            return Ok(Some(difference.sign()));
        }
        let sign = |(low, high): (Rational, Rational)| {
            [low.sign(), high.sign()].into_iter().find(|s| s.is_ne() && low.sign() == high.sign())
        };
        let Some(logs) = as_logs(&difference) else {
            let strict = |bounds: &Interval| bounds.sign().filter(|sign| sign.is_ne());
            if let Some(sign) = strict(&self.narrowed(&difference, |_| true)?) {
                return Ok(Some(sign));
            }
            if self.same_formula(a, b)? {
                return Ok(Some(Ordering::Equal));
            }
            return Ok(self.narrowed(&difference, |bounds| bounds.sign().is_some())?.sign());
        };
        for precision in SIGN_PRECISIONS {
            let bounds = logs.bounds(precision, &mut self.known_logs, &mut self.meter)?;
            if let Some(sign) = sign(bounds) {
                return Ok(Some(sign));
            }
        }
        Ok(None)
    }

    /// Whether two numbers come from the same operations on equal numbers.
    fn same_formula(&mut self, a: &Value, b: &Value) -> Eval<bool> {
        fn formula(value: &Value) -> Option<(Shape, &[Value])> {
            let Value::Node(node) = &as_bounded(value)?.formula else { return None };
            Some((node.shape, &node.fields))
        }
        let mut pending = vec![(a, b)];
        while let Some((a, b)) = pending.pop() {
            self.meter.spend(2)?;
            match (formula(a), formula(b)) {
                (Some((s, a)), Some((t, b))) if s == t => pending.extend(a.iter().zip(b)),
                (None, None) => {
                    let difference = self.arithmetic(BinaryOp::Subtract, a, b)?;
                    if difference.to_i64() != Some(0) {
                        return Ok(false);
                    }
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Rationals between which a number lies. They agree in half the digits of the precision, both
    /// after the point and from the first, if the number can be bounded so narrowly.
    pub fn bounds(&mut self, value: &Value) -> Eval<(Rational, Rational)> {
        if let Value::Number(number) = value {
            return Ok((number.clone(), number.clone()));
        }
        if let Value::Range(range) = value {
            return self.range_bounds(range);
        }
        let digits = i64::from(self.precision);
        let places = |bounds: &Interval| digits - bounds.magnitude().clamp(-SMALLEST_PLACE, 0);
        let bounds =
            self.narrowed(value, |bounds| bounds.is_within(places(bounds) - digits / 2))?;
        bounds.ends(places(&bounds), &mut self.meter)
    }

    fn irrational_arithmetic(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Eval<Value> {
        if any_is_range(a, b) {
            return self.range_arithmetic(op, a, b);
        }
        if let Some(exact) = self.exact_arithmetic(op, a, b)? {
            return Ok(exact);
        }
        self.bounded(Shape::Binary(op), &[a.clone(), b.clone()])
    }

    fn exact_arithmetic(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Eval<Option<Value>> {
        use BinaryOp::{Add, Divide, Max, Min, Multiply, Power, Subtract};
        match (op, a.to_i64(), b.to_i64()) {
            (Min | Max, ..) => {
                let first = self.compare(a, b)?.map(|order| order.is_le() == (op == Min));
                return Ok(first.map(|first| if first { a.clone() } else { b.clone() }));
            }
            (Divide, _, Some(0)) => return Err(Cause::undefined("division by 0").stop()),
            (Power, _, Some(0)) => return Ok(Some(Value::ONE)),
            (Multiply, Some(0), _) | (Multiply, _, Some(0)) => return Ok(Some(Value::ZERO)),
            (Add, Some(0), _) | (Multiply, Some(1), _) => return Ok(Some(b.clone())),
            (Add | Subtract, _, Some(0)) | (Multiply | Divide | Power, _, Some(1)) => {
                return Ok(Some(a.clone()));
            }
            _ => {}
        }
        let (Some(a), Some(b)) = (as_logs(a), as_logs(b)) else { return Ok(None) };
        let meter = &mut self.meter;
        let minus_one = Rational::from(-1);
        let logs = match (op, a.terms.first(), b.terms.first()) {
            (Add, ..) => a.plus(&b, meter)?,
            (Subtract, ..) => a.plus(&b.scaled(&minus_one, meter)?, meter)?,
            (Multiply, None, _) => b.scaled(&a.constant, meter)?,
            (Multiply, _, None) => a.scaled(&b.constant, meter)?,
            (Divide, _, None) => a.scaled(&meter.divide(&Rational::ONE, &b.constant)?, meter)?,
            (Divide, first, Some((_, bottom))) => {
                // A quotient such as log2(9) / log2(3) is rational.
                let ratio = meter.divide(first.map_or(&Rational::ZERO, |(_, top)| top), bottom)?;
                let rest = a.plus(&b.scaled(&meter.negate(&ratio)?, meter)?, meter)?;
                if !rest.terms.is_empty() || !rest.constant.is_zero() {
                    return Ok(None);
                }
                Logs::constant(ratio)
            }
            _ => return Ok(None),
        };
        Ok(Some(from_logs(logs)))
    }
}
