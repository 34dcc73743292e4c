//! Numbers, sums and products, with their parts in a readable order.

use super::{Printer, Text};
use crate::syntax::level::{ATOM, NEGATE, POWER, PRODUCT, SUM};
use excert_kernel::{Op, Rational, Term};

impl Printer<'_> {
    /// A summand's numeric factor and its other factors.
    fn weight_and_factors(&self, term: Term) -> (Rational, Vec<Term>) {
        let logic = self.logic;
        let mut factors = if logic.op(term) == Op::Multiply {
            logic.arguments(term).to_vec()
        } else {
            vec![term]
        };
        let literal = factors.iter().position(|&factor| logic.value(factor).is_some());
        let weight = literal.and_then(|place| logic.value(factors.remove(place)));
        (weight.unwrap_or(Rational::ONE), factors)
    }

    /// Normal forms keep summands in no readable order: constants and negative parts go last.
    pub(super) fn sum(&mut self, summands: &[Term]) -> Text {
        let mut parts: Vec<_> =
            summands.iter().map(|&term| self.weight_and_factors(term)).collect();
        let all_else_negative =
            parts.iter().all(|(weight, factors)| factors.is_empty() || weight.sign().is_lt());
        parts.sort_by_key(|(weight, factors)| {
            (factors.is_empty() && !all_else_negative, weight.sign().is_lt(), factors.is_empty())
        });
        let mut text = String::new();
        for (weight, factors) in parts {
            let (symbol, weight) = match (text.is_empty(), weight.sign().is_lt()) {
                (true, _) => ("", weight),
                (false, true) => (" - ", -&weight),
                (false, false) => (" + ", weight),
            };
            let (part, level) = self.product(weight, &factors);
            let bare = level > SUM || level == SUM && symbol != " - ";
            text += &if bare { format!("{symbol}{part}") } else { format!("{symbol}({part})") };
        }
        (text, SUM)
    }

    pub(super) fn product(&mut self, mut weight: Rational, factors: &[Term]) -> Text {
        let logic = self.logic;
        let (literals, factors): (Vec<_>, Vec<_>) =
            factors.iter().partition(|&&x| logic.value(x).is_some());
        weight = literals
            .into_iter()
            .filter_map(|literal| logic.value(literal))
            .fold(weight, |a, b| &a * &b);
        match factors[..] {
            [] => return number(&weight),
            [only] if weight == Rational::ONE => return self.text(only),
            _ => {}
        }
        let mut texts = Vec::new();
        for run in factors.chunk_by(|a, b| a == b) {
            let needed = match weight.to_i64() {
                Some(1) if texts.is_empty() => PRODUCT,
                // Two minus signs that touch would start a comment.
                Some(-1) if texts.is_empty() => POWER,
                _ => NEGATE,
            };
            texts.push(match run.len() {
                1 => self.at(run[0], needed),
                times => format!("{}^{times}", self.at(run[0], ATOM)),
            });
        }
        let prefix = match weight.to_i64() {
            Some(1) => String::new(),
            Some(-1) => "-".into(),
            _ => format!("{weight} * "),
        };
        (prefix + &texts.join(" * "), PRODUCT)
    }
}

pub(super) fn number(value: &Rational) -> Text {
    let level = if !value.is_integer() {
        PRODUCT
    } else if value.sign().is_lt() {
        NEGATE
    } else {
        ATOM
    };
    (value.to_string(), level)
}
