//! The real functions, and the binomial coefficients. The former are defined by choice, so these
//! paths are the only way to run them; tests hold them to their proved laws and to known digits.

use super::bounded::unless_too_large;
use super::logs::Logs;
use super::machine::Machine;
use super::range::any_is_range;
use super::real::{from_logs, too_close};
use super::stop::{Cause, Eval, Limit};
use super::value::{Shape, Value};
use excert_kernel::Rational;
use std::cmp::Ordering;

/// The binary places to which a number is bounded before it is compared with a whole one.
const FLOOR_PLACES: i64 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Function {
    Floor,
    Ceil,
    Sqrt,
    Exp,
    Ln,
    Pow,
    Log2,
}

impl Function {
    /// The function of the shipped module `reals` that has this name.
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Floor, Self::Ceil, Self::Sqrt, Self::Exp, Self::Ln, Self::Pow];
        all.into_iter().find(|function| function.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Ln => "ln",
            Self::Pow => "pow",
            Self::Log2 => "log2",
        }
    }
}

impl Machine<'_> {
    /// Only `pow` looks at `y`.
    #[inline(never)]
    pub fn function(&mut self, function: Function, x: &Value, y: &Value) -> Eval<Value> {
        use Function::*;
        if any_is_range(x, y) {
            return self.range_function(function, x);
        }
        if matches!(function, Sqrt | Ln | Pow | Log2) {
            let fault = match (function, self.sign(x)?) {
                (_, Ordering::Greater) => None,
                (Sqrt, Ordering::Equal) => return Ok(Value::ZERO),
                (Sqrt, _) => Some("is negative"),
                _ => Some("is not positive"),
            };
            if let Some(fault) = fault {
                let message = format!("`{}` of a number that {fault}", function.name());
                return Err(Cause::undefined(message).stop());
            }
        }
        match (function, x.rational()) {
            (Floor, _) => self.floor(x).map(Value::Number),
            (Ceil, _) => {
                let negated = self.unary_arithmetic(crate::elaborate::tree::UnaryOp::Negate, x)?;
                let floor = self.floor(&negated)?;
                self.meter.negate(&floor).map(Value::Number)
            }
            (Log2, Some(x)) => Logs::of(x, &mut self.meter).map(from_logs),
            (Pow, _) => match unless_too_large(self.whole_power(x, y))? {
                Some(power) => Ok(Value::Number(power)),
                None => self.bounded(Shape::Function(Pow), &[x.clone(), y.clone()]),
            },
            _ => self.bounded(Shape::Function(function), std::slice::from_ref(x)),
        }
    }

    /// A rational to a whole exponent is worked out as `^` is, to any size that `^` allows.
    fn whole_power(&mut self, x: &Value, y: &Value) -> Eval<Option<Rational>> {
        let (Some(x), Some(y)) = (x.rational(), y.rational().filter(|y| y.is_integer())) else {
            return Ok(None);
        };
        if y.sign().is_ge() {
            return self.meter.power(x, y).map(Some);
        }
        let (x, y) = (self.meter.divide(&Rational::ONE, x)?, self.meter.negate(y)?);
        self.meter.power(&x, &y).map(Some)
    }

    fn floor(&mut self, x: &Value) -> Eval<Rational> {
        if let Some(x) = x.rational() {
            self.meter.spend((x.bits() / 64).pow(2) / 8)?;
            return Ok(x.floor());
        }
        let bounds = self.narrowed(x, |bounds| bounds.is_within(FLOOR_PLACES))?;
        let (low, high) = bounds.ends(FLOOR_PLACES, &mut self.meter)?;
        let (below, whole) = (low.floor(), high.floor());
        match self.meter.subtract(&whole, &below)?.to_i64() {
            Some(0) => Ok(whole),
            Some(1) => match self.compare(x, &Value::Number(whole.clone()))? {
                Some(order) => Ok(if order.is_lt() { below } else { whole }),
                None => too_close(),
            },
            _ => too_close(),
        }
    }

    /// The product of `(n - k + i) / i` for `i` up to `k`, which is whole at each step.
    #[inline(never)]
    pub fn choose(&mut self, n: &Value, k: &Value) -> Eval<Value> {
        let (Some(n), Some(k)) = (n.rational(), k.rational()) else { return too_close() };
        let others = self.meter.subtract(n, k)?;
        let (few, many) = (k.min(&others), k.max(&others));
        if few.sign().is_lt() {
            return Ok(Value::ZERO);
        }
        let mut ways = Rational::ONE;
        for index in 1..=few.to_i64().ok_or_else(|| Limit::NumberSize.stop())? {
            self.meter.spend(3)?;
            let factor = self.meter.add(many, &index.into())?;
            let product = self.meter.multiply(&ways, &factor)?;
            ways = self.meter.div_mod(&product, &index.into())?.0;
        }
        Ok(Value::Number(ways))
    }
}
