//! Reads from the text of a function that it is a polynomial, or that it only wraps its argument. That then
//! holds of the values that were never reached too.

use crate::elaborate::tree::{BinaryOp, UnaryOp};
use crate::evaluate::code::Code;
use crate::evaluate::machine::Machine;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;

const HIGHEST_DEGREE: usize = 8;

/// A lambda of which one argument is not known.
struct Text<'v> {
    body: &'v Code,
    unknown: usize,
    known: Vec<(usize, &'v Value)>,
}

impl<'v> Text<'v> {
    /// Of a function, or of a pair of a function and its first argument.
    fn of(map: &'v Value) -> Option<Self> {
        let (function, first) =
            if let [f, first] = map.fields() { (f, Some(first)) } else { (map, None) };
        let Value::Closure(closure) = function else { return None };
        let captured = closure.lambda.captures.iter().map(|c| c.slot).zip(&closure.captured);
        let known = captured.chain(first.map(|first| (0, first))).collect();
        Some(Self { body: &closure.lambda.body, unknown: usize::from(first.is_some()), known })
    }
}

fn constant<'v>(code: &'v Code, known: &[(usize, &'v Value)]) -> Option<&'v Rational> {
    match code {
        Code::Constant(value) => value.rational(),
        Code::Slot(slot) => known.iter().find(|(own, _)| own == slot)?.1.rational(),
        _ => None,
    }
}

impl Machine<'_> {
    /// Its coefficients from the constant on, if a function is written as a polynomial.
    pub(super) fn polynomial(&mut self, map: &Value) -> Eval<Option<Vec<Value>>> {
        Text::of(map).map_or(Ok(None), |text| self.polynomial_in(text.body, &text))
    }

    fn polynomial_in(&mut self, code: &Code, text: &Text) -> Eval<Option<Vec<Value>>> {
        self.meter.spend(4)?;
        let (op, operands) = match code {
            Code::Slot(slot) if *slot == text.unknown => {
                return Ok(Some(vec![Value::ZERO, Value::ONE]));
            }
            Code::Unary(UnaryOp::Negate, operand, _) => {
                let Some(operand) = self.polynomial_in(operand, text)? else { return Ok(None) };
                return self.polynomial_product(&operand, &[Value::int(-1)]).map(Some);
            }
            Code::Binary(op, operands, _) => (*op, operands),
            _ => return Ok(constant(code, &text.known).map(|number| vec![number.clone().into()])),
        };
        let Some(mut a) = self.polynomial_in(&operands[0], text)? else { return Ok(None) };
        let Some(b) = self.polynomial_in(&operands[1], text)? else { return Ok(None) };
        let result = match (op, &b[..]) {
            (BinaryOp::Add | BinaryOp::Subtract, _) => {
                a.resize(a.len().max(b.len()), Value::ZERO);
                for (a, b) in a.iter_mut().zip(&b) {
                    *a = self.arithmetic(op, a, b)?;
                }
                a
            }
            (BinaryOp::Multiply, _) => self.polynomial_product(&a, &b)?,
            (BinaryOp::Divide, [divisor]) => {
                let inverse = self.divide(&Value::ONE, divisor)?;
                self.polynomial_product(&a, &[inverse])?
            }
            (BinaryOp::Power, [exponent]) => {
                let exponent =
                    exponent.to_i64().filter(|n| (0..=HIGHEST_DEGREE as i64).contains(n));
                let Some(exponent) = exponent else { return Ok(None) };
                (0..exponent)
                    .try_fold(vec![Value::ONE], |power, _| self.polynomial_product(&power, &a))?
            }
            _ => return Ok(None),
        };
        Ok((result.len() <= HIGHEST_DEGREE + 1).then_some(result))
    }

    pub(super) fn polynomial_product(&mut self, a: &[Value], b: &[Value]) -> Eval<Vec<Value>> {
        self.meter.spend(2 * (a.len() * b.len()) as u64)?;
        let mut product = vec![Value::ZERO; a.len() + b.len() - 1];
        for (degree, a) in a.iter().enumerate() {
            for (sum, b) in product[degree..].iter_mut().zip(b) {
                let term = self.multiply(a, b)?;
                *sum = self.add(sum, &term)?;
            }
        }
        Ok(product)
    }

    /// Whether a function only puts constructors round its argument.
    pub(super) fn wraps(&mut self, map: &Value) -> Eval<bool> {
        let Some(text) = Text::of(map) else { return Ok(false) };
        let mut pending = vec![text.body];
        while let Some(code) = pending.pop() {
            self.meter.spend(2)?;
            match code {
                Code::Slot(slot) if *slot == text.unknown => return Ok(true),
                Code::Build(_, parts) | Code::List(parts) => pending.extend(parts),
                _ => {}
            }
        }
        Ok(false)
    }
}
