//! The values of the kernel's terms in one state. They only feed the linear program, so a logarithm is
//! rounded, and whatever is unusual has no value.

use crate::certify::Theory;
use excert_kernel::{Op, Rational, Term};
use std::cell::Cell;
use std::rc::Rc;

/// The steps for one term.
const STEPS: usize = 20_000;
/// The binary places of a logarithm.
const PLACES: u32 = 36;

#[derive(Clone, PartialEq)]
pub(super) enum Value {
    Truth(bool),
    Number(Rational),
    Data(u32, Rc<[Value]>),
    /// A lambda's body, with the state and the binders round it.
    Closure(Term, Rc<(State, Vec<Value>)>),
}

/// The later entry for a variable counts.
pub(super) type State = Vec<(Term, Value)>;

pub(super) struct Values<'t> {
    theory: &'t Theory<'t>,
    left: Cell<usize>,
    /// By all terms so far.
    pub steps: Cell<usize>,
}

/// By repeated squaring, for a positive number whose parts have at most 63 bits.
fn log2(number: &Rational) -> Option<Rational> {
    let scaled = |whole: i64| {
        let (bits, mut places) = (whole.checked_ilog2()?, 0);
        let mut rest = u128::try_from(whole).ok()? << (62 - bits);
        for _ in 0..PLACES {
            rest = (rest * rest) >> 62;
            let carry = (rest >> 63) as u32;
            (rest, places) = (rest >> carry, 2 * places + i64::from(carry));
        }
        Some((i64::from(bits) << PLACES) + places)
    };
    let (top, bottom) = number.to_big().into_raw();
    let gap = scaled(top.try_into().ok()?)? - scaled(bottom.try_into().ok()?)?;
    Some(&Rational::from(gap) * &Rational::from(1_i64 << PLACES).inverse()?)
}

impl<'t> Values<'t> {
    pub fn new(theory: &'t Theory<'t>) -> Self {
        Self { theory, left: Cell::new(0), steps: Cell::new(0) }
    }

    pub fn of(&self, term: Term, state: &State) -> Option<Value> {
        self.left.set(STEPS);
        let value = self.value(term, state, &[]);
        self.steps.set(self.steps.get() + STEPS - self.left.get());
        value
    }

    pub fn number(&self, term: Term, state: &State) -> Option<Rational> {
        if let Value::Number(number) = self.of(term, state)? { Some(number) } else { None }
    }

    pub fn holds(&self, formula: Term, state: &State) -> Option<bool> {
        if let Value::Truth(truth) = self.of(formula, state)? { Some(truth) } else { None }
    }

    fn value(&self, term: Term, state: &State, bound: &[Value]) -> Option<Value> {
        self.left.set(self.left.get().checked_sub(1)?);
        let logic = &self.theory.logic;
        let (op, parts) = (logic.op(term), logic.arguments(term));
        let part = |place: usize| self.value(parts[place], state, bound);
        let truth = |place: usize| Some(part(place)? == Value::Truth(true));
        let number =
            |place: usize| if let Value::Number(it) = part(place)? { Some(it) } else { None };
        let all = || (0..parts.len()).map(part);
        Some(match op {
            Op::Variable(_) => state.iter().rfind(|entry| entry.0 == term)?.1.clone(),
            Op::Bound(index) => bound.iter().rev().nth(index as usize)?.clone(),
            Op::Lambda => Value::Closure(parts[0], Rc::new((state.clone(), bound.to_vec()))),
            Op::Apply => {
                let Value::Closure(body, around) = part(0)? else { return None };
                self.value(body, &around.0, &[&around.1[..], &[part(1)?]].concat())?
            }
            Op::Defined(_) => {
                let definition = self.theory.library.definition(op)?;
                let state =
                    definition.parameters.iter().zip(all()).map(|(&x, value)| Some((x, value?)));
                self.value(definition.body, &state.collect::<Option<_>>()?, &[])?
            }
            Op::Truth(value) => Value::Truth(value),
            Op::Not => Value::Truth(!truth(0)?),
            Op::Implies => Value::Truth(!truth(0)? || truth(1)?),
            Op::And | Op::Or => {
                let decisive = op == Op::Or;
                let first = (0..parts.len()).map(truth).find(|&it| it != Some(!decisive));
                Value::Truth(first.unwrap_or(Some(!decisive))?)
            }
            Op::If => part(if truth(0)? { 1 } else { 2 })?,
            Op::Equal => Value::Truth(part(0)? == part(1)?),
            Op::Less => Value::Truth(number(0)? < number(1)?),
            Op::AtMost => Value::Truth(number(0)? <= number(1)?),
            Op::Construct(made) => Value::Data(made, all().collect::<Option<_>>()?),
            Op::Is(asked) => {
                Value::Truth(matches!(part(0)?, Value::Data(made, _) if made == asked))
            }
            Op::Field(asked, field) => match part(0)? {
                Value::Data(made, fields) if made == asked => fields[field as usize].clone(),
                _ => return None,
            },
            Op::Size => Value::Number(size(&part(0)?).into()),
            Op::Number(_) => Value::Number(logic.value(term)?),
            Op::ToReal => part(0)?,
            Op::Add => Value::Number(
                (0..parts.len()).try_fold(Rational::ZERO, |sum, at| Some(&sum + &number(at)?))?,
            ),
            Op::Multiply => Value::Number(
                (0..parts.len()).try_fold(Rational::ONE, |all, at| Some(&all * &number(at)?))?,
            ),
            Op::Negate => Value::Number(-&number(0)?),
            Op::Abs => Value::Number(excert_prover::algebra::magnitude(&number(0)?)),
            Op::Log2 => Value::Number(log2(&number(0)?)?),
            Op::Forall | Op::Counterexample => return None,
            _ => Value::Number(binary(op, number(0)?, number(1)?).filter(|it| it.bits() < 2_000)?),
        })
    }
}

fn binary(op: Op, a: Rational, b: Rational) -> Option<Rational> {
    let quotient = || Some(&a * &b.inverse()?);
    match op {
        Op::Subtract => Some(&a - &b),
        Op::Divide => quotient(),
        Op::Quotient => Some(quotient()?.floor()),
        Op::Remainder => Some(&a - &(&b * &quotient()?.floor())),
        Op::Min => Some(a.min(b)),
        Op::Max => Some(a.max(b)),
        Op::Power => {
            let exponent = b.to_i64().filter(|n| (0..=64).contains(n) && a.bits() < 200)?;
            Some((0..exponent).fold(Rational::ONE, |power, _| &power * &a))
        }
        _ => None,
    }
}

fn size(value: &Value) -> i64 {
    if let Value::Data(_, fields) = value { 1 + fields.iter().map(size).sum::<i64>() } else { 0 }
}
