//! A definition's values at numbers, as constants that may have parameters and roots in them.

use super::algebra::Scalar;
use super::names::LEVELS;
use super::term::{Operator, Term};
use super::{Solver, branch};
use crate::elaborate::tree::DefId;
use num_traits::Zero;

/// The largest argument, exponent and number of terms in a sum.
const LARGEST: i64 = 200;
/// How many subterms may be evaluated in all, and how large a value may grow.
const MOST_EVALUATIONS: usize = 100_000;
const MOST_BITS: u64 = 4_000;

impl Solver<'_> {
    pub(super) fn value(&self, def: DefId, n: i64) -> Option<Scalar> {
        if let Some(known) = self.values.borrow().get(&(def, n)) {
            return known.clone();
        }
        self.values.borrow_mut().insert((def, n), None);
        let rational = self.printed_value(def, n).and_then(|text| text.parse().ok());
        let value = rational.map(Scalar::Rational).or_else(|| {
            let term = (n.abs() <= LARGEST).then(|| branch::at(&self.words, def, n))?;
            self.constant(&term.ok()?)
        });
        self.values.borrow_mut().insert((def, n), value.clone());
        value
    }

    /// The value of a term that does not mention the recursion's own parameter.
    pub(super) fn constant(&self, term: &Term) -> Option<Scalar> {
        self.evaluated(term, [None; LEVELS])
    }

    fn evaluated(&self, term: &Term, indices: [Option<i64>; LEVELS]) -> Option<Scalar> {
        self.evaluations.set(Some(self.evaluations.get() + 1).filter(|&n| n <= MOST_EVALUATIONS)?);
        let part = |term: &Term| self.evaluated(term, indices);
        let small = |value: Scalar| value.as_integer().filter(|n| (-LARGEST..=LARGEST).contains(n));
        let value = match term {
            Term::Number(number) => number.clone().into(),
            Term::Variable(level) => indices[*level]?.into(),
            Term::Symbol(symbol) => self.symbols.get(*symbol)?.clone(),
            Term::Negate(inner) => -part(inner)?,
            Term::Call(def, argument) if self.words.is_library(*def, "sqrt") => {
                Some(part(argument)?)
                    .filter(|square| square.as_rational().is_some())?
                    .square_root()?
            }
            Term::Call(def, argument) => self.value(*def, small(part(argument)?)?)?,
            Term::Sum(sum) => {
                let at = |index| {
                    let mut indices = indices;
                    indices[sum.index] = Some(index);
                    self.evaluated(&sum.body, indices)
                };
                (small(part(&sum.low)?)?..=small(part(&sum.high)?)?).map(at).sum::<Option<_>>()?
            }
            Term::Binary(operator, left, right) => {
                let (left, right) = (part(left)?, part(right)?);
                match operator {
                    Operator::Add => left + right,
                    Operator::Subtract => left - right,
                    Operator::Multiply => left * right,
                    Operator::Divide => left / Some(right).filter(|divisor| !divisor.is_zero())?,
                    Operator::Power => left.power(small(right).filter(|&exponent| exponent >= 0)?),
                    Operator::Choose => {
                        let below = small(right)?;
                        let next = |all: Scalar, k: i64| {
                            all * (&left - Scalar::from(k)) / Scalar::from(k + 1)
                        };
                        (0..below).fold(i64::from(below >= 0).into(), next)
                    }
                }
            }
        };
        (value.bits() <= MOST_BITS).then_some(value)
    }
}
