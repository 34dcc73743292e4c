//! What the text of a function shows of its results on values that were never reached.

use crate::elaborate::tree::{BinaryOp, DefId, UnaryOp};
use crate::evaluate::code::Code;
use crate::evaluate::machine::Machine;
use crate::evaluate::stop::Eval;
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;

const HIGHEST_DEGREE: usize = 8;
/// How deeply calls are read.
const DEEPEST_CALL: usize = 8;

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

/// What is known of all results.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Results {
    /// From 0 to this.
    UpTo(Rational),
    NotNegative,
    Any,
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

    pub(super) fn results(&mut self, function: &Value) -> Eval<Results> {
        let Some(text) = Text::of(function) else { return Ok(Results::Any) };
        self.results_of(text.body, &text.known, &mut Vec::new())
    }

    /// By induction, a call of one of the `callers` may be taken not to be negative.
    fn results_of(
        &mut self,
        code: &Code,
        known: &[(usize, &Value)],
        callers: &mut Vec<DefId>,
    ) -> Eval<Results> {
        use BinaryOp::{Add, Divide, Max, Min, Multiply, Power};
        use Results::{Any, NotNegative, UpTo};
        self.enter(self.stack.len(), 0)?;
        let mut read = |code| self.results_of(code, known, callers);
        Ok(match code {
            Code::If(parts) => read(&parts[1])?.max(read(&parts[2])?),
            Code::Match(_, arms, _) => {
                let join = |all: Results, (_, arm): &(_, _)| {
                    Eval::Ok(all.max(self.results_of(arm, known, callers)?))
                };
                arms.iter().try_fold(UpTo(Rational::ZERO), join)?
            }
            Code::Unary(UnaryOp::Abs | UnaryOp::Size, ..) => NotNegative,
            Code::Binary(op, operands, _) => {
                let [a, b] = &**operands;
                let second = constant(b, known);
                let is_square = match (op, a, b) {
                    (Multiply, Code::Slot(a), Code::Slot(b)) => a == b,
                    (Power, ..) => second.and_then(Rational::to_i64).is_some_and(|n| n % 2 == 0),
                    _ => false,
                };
                let (a, b) = (read(a)?, read(b)?);
                match op {
                    _ if is_square => NotNegative,
                    Min if a != Any && b != Any => a.min(b),
                    Max if a != Any || b != Any => a.max(b).min(NotNegative),
                    Add | Multiply => a.max(b).max(NotNegative),
                    Divide if second.is_some_and(|n| n.sign().is_gt()) => a.max(NotNegative),
                    Power => a.max(NotNegative),
                    _ => Any,
                }
            }
            Code::Call(id, ..) if callers.contains(id) => NotNegative,
            Code::Call(id, ..) if callers.len() < DEEPEST_CALL => {
                let definition = self.library.definition(self.program, *id);
                callers.push(*id);
                let results = self.results_of(&definition.body, &[], callers)?;
                callers.pop();
                results
            }
            _ => constant(code, known).filter(|n| n.sign().is_ge()).cloned().map_or(Any, UpTo),
        })
    }
}
