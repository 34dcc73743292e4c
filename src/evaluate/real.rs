//! Arithmetic on every number: exact on rationals and on sums of their logarithms, and by
//! rigorous bounds elsewhere.

use super::logs::{Logs, log2_steps, power_of_two, scaled_log2};
use super::machine::Machine;
use super::stop::{Cause, Doubt, Eval, Stop};
use super::value::{Shape, Value};
use crate::elaborate::tree::{BinaryOp, UnaryOp};
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;

/// The binary digits after the point that bounds keep, unless more are asked for.
pub(super) const PRECISION: u32 = 96;
/// Those that are tried in turn for the sign of a sum of logarithms.
const SIGN_PRECISIONS: [u32; 4] = [24, PRECISION, 512, 4096];

pub(super) enum Irrational {
    /// With at least one term.
    Logs(Logs),
    /// The value of `formula`, of which only the bounds are known.
    Bounded { low: Rational, high: Rational, formula: Value },
}

fn as_logs(value: &Value) -> Option<Cow<'_, Logs>> {
    match value {
        Value::Number(number) => Some(Cow::Owned(Logs::constant(number.clone()))),
        Value::Irrational(real) => match &**real {
            Irrational::Logs(logs) => Some(Cow::Borrowed(logs)),
            Irrational::Bounded { .. } => None,
        },
        _ => None,
    }
}

fn from_logs(logs: Logs) -> Value {
    if logs.terms.is_empty() {
        return Value::Number(logs.constant);
    }
    Value::Irrational(Rc::new(Irrational::Logs(logs)))
}

fn too_close<T>() -> Eval<T> {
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
            UnaryOp::Log2 => self.log2(a),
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
        if let Value::Number(difference) = &difference {
            return Ok(Some(difference.sign()));
        }
        let sign = |(low, high): (Rational, Rational)| {
            [low.sign(), high.sign()].into_iter().find(|s| s.is_ne() && low.sign() == high.sign())
        };
        let Some(logs) = as_logs(&difference) else {
            let sign = sign(self.bounds(&difference)?);
            let same = sign.is_none() && self.same_formula(a, b)?;
            return Ok(if same { Some(Ordering::Equal) } else { sign });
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
            let Value::Irrational(real) = value else { return None };
            let Irrational::Bounded { formula: Value::Node(node), .. } = &**real else {
                return None;
            };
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

    /// Rationals between which a number lies.
    pub fn bounds(&mut self, value: &Value) -> Eval<(Rational, Rational)> {
        let real = match value {
            Value::Number(number) => return Ok((number.clone(), number.clone())),
            Value::Irrational(real) => real,
            _ => return too_close(),
        };
        match &**real {
            Irrational::Bounded { low, high, .. } => Ok((low.clone(), high.clone())),
            Irrational::Logs(logs) => {
                let (low, high) =
                    logs.bounds(self.precision, &mut self.known_logs, &mut self.meter)?;
                let unit = power_of_two(self.precision);
                Ok((self.meter.divide(&low, &unit)?, self.meter.divide(&high, &unit)?))
            }
        }
    }

    fn irrational_arithmetic(&mut self, op: BinaryOp, a: &Value, b: &Value) -> Eval<Value> {
        if let Some(exact) = self.exact_arithmetic(op, a, b)? {
            return Ok(exact);
        }
        let ((a_low, a_high), (b_low, b_high)) = (self.bounds(a)?, self.bounds(b)?);
        if op == BinaryOp::Divide && b_low.sign() != b_high.sign() {
            return too_close();
        }
        // Each operator is monotone in each operand, but for an even power across 0.
        let mut corners = Vec::new();
        if op == BinaryOp::Power && a_low.sign() != a_high.sign() {
            corners.push(Rational::ZERO);
        }
        for (a, b) in [(&a_low, &b_low), (&a_low, &b_high), (&a_high, &b_low), (&a_high, &b_high)] {
            let (a, b) = (Value::Number(a.clone()), Value::Number(b.clone()));
            corners.extend(self.arithmetic(op, &a, &b)?.rational().cloned());
        }
        self.enclose(&corners, Shape::Binary(op), &[a.clone(), b.clone()])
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

    /// The result of an operation that lies between the least and the greatest of `corners`.
    fn enclose(&mut self, corners: &[Rational], shape: Shape, operands: &[Value]) -> Eval<Value> {
        let unit = power_of_two(self.precision);
        let mut scaled = Vec::new();
        for corner in corners {
            scaled.push(self.meter.multiply(corner, &unit)?.floor());
        }
        let (Some(low), Some(high)) = (scaled.iter().min(), scaled.iter().max()) else {
            return too_close();
        };
        let high = self.meter.add(high, &Rational::ONE)?;
        let (low, high) = (self.meter.divide(low, &unit)?, self.meter.divide(&high, &unit)?);
        let formula = Value::node(shape, operands.into());
        Ok(Value::Irrational(Rc::new(Irrational::Bounded { low, high, formula })))
    }

    fn log2(&mut self, a: &Value) -> Eval<Value> {
        match self.compare(a, &Value::ZERO)? {
            Some(Ordering::Greater) => {}
            Some(_) => {
                return Err(Cause::undefined("`log2` of a number that is not positive").stop());
            }
            None => return too_close(),
        }
        if let Value::Number(number) = a {
            return Logs::of(number, &mut self.meter).map(from_logs);
        }
        let (low, high) = self.bounds(a)?;
        if low.sign().is_le() {
            return too_close();
        }
        let mut corners = Vec::new();
        for (bound, slack) in [(low, -2), (high, 2)] {
            self.meter.spend(2 * log2_steps(self.precision) + bound.bits() / 16)?;
            let (top, bottom) = bound.to_big().into_raw();
            let scaled =
                scaled_log2(&top, self.precision) - scaled_log2(&bottom, self.precision) + slack;
            corners
                .push(self.meter.divide(&Rational::from(scaled), &power_of_two(self.precision))?);
        }
        self.enclose(&corners, Shape::Unary(UnaryOp::Log2), std::slice::from_ref(a))
    }
}
