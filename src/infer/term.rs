//! Arithmetic expressions in the shape that the user gave them, without `let`, `if` or helpers.

use super::names::Vocabulary;
use super::{Q, integer};
use crate::elaborate::tree::DefId;
use crate::syntax::level::{ATOM, NEGATE, POWER, PRODUCT, SUM};
use num_traits::{One, Signed, ToPrimitive, Zero};
use std::collections::BTreeMap;
use std::rc::Rc;

/// How many sums enclose a variable's binder.
pub(super) type Level = usize;
/// The level of the definition's parameter.
pub(super) const PARAMETER: Level = 0;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Term {
    Number(Q),
    Variable(Level),
    /// A further parameter, by its place among those.
    Symbol(usize),
    Binary(Operator, Rc<Term>, Rc<Term>),
    Negate(Rc<Term>),
    Call(DefId, Rc<Term>),
    Sum(Rc<Sum>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Choose,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Sum {
    pub index: Level,
    pub low: Term,
    pub high: Term,
    pub body: Term,
}

/// Whole multiples of variables, and a whole number.
#[derive(Clone, Default)]
pub(super) struct Affine {
    pub slopes: BTreeMap<Level, i64>,
    pub constant: i64,
}

impl Affine {
    fn plus(mut self, factor: i64, other: &Self) -> Option<Self> {
        // Small enough that no later arithmetic on these numbers overflows.
        let add = |to: i64, more: i64| {
            to.checked_add(factor.checked_mul(more)?).filter(|sum| sum.unsigned_abs() < 1 << 30)
        };
        self.constant = add(self.constant, other.constant)?;
        for (&level, &slope) in &other.slopes {
            self.slopes.insert(level, add(self.slope(level), slope)?);
        }
        self.slopes.retain(|_, slope| *slope != 0);
        Some(self)
    }

    pub fn slope(&self, level: Level) -> i64 {
        self.slopes.get(&level).copied().unwrap_or(0)
    }

    fn term(&self) -> Term {
        let multiples = self.slopes.iter().map(|(&level, &slope)| {
            let size = Term::Variable(level);
            (slope < 0, if slope.abs() == 1 { size } else { Term::int(slope.abs()).times(size) })
        });
        let constant = (self.constant < 0, Term::int(self.constant.abs()));
        let mut parts: Vec<_> = multiples.chain((self.constant != 0).then_some(constant)).collect();
        if let Some(positive) = parts.iter().position(|(negative, _)| !negative) {
            parts[..=positive].rotate_right(1);
        }
        Term::signed_sum(parts)
    }
}

impl Term {
    pub fn int(value: i64) -> Self {
        Self::Number(integer(value))
    }

    /// The parameter plus a number.
    pub fn parameter(shift: i64) -> Self {
        Self::linear(1, shift)
    }

    /// A multiple of the parameter, plus a number.
    pub fn linear(slope: i64, constant: i64) -> Self {
        Affine {
            slopes: [(PARAMETER, slope)].into_iter().filter(|_| slope != 0).collect(),
            constant,
        }
        .term()
    }

    pub fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Rc::new(left), Rc::new(right))
    }

    pub fn times(self, other: Self) -> Self {
        Self::binary(Operator::Multiply, self, other)
    }

    /// Subtracts the parts that are marked, and adds the others.
    pub fn signed_sum(parts: impl IntoIterator<Item = (bool, Self)>) -> Self {
        let total = parts.into_iter().fold(None, |total, (negative, part)| {
            Some(match (total, negative) {
                (None, false) => part,
                (None, true) => Self::Negate(Rc::new(part)),
                (Some(total), false) => Self::binary(Operator::Add, total, part),
                (Some(total), true) => Self::binary(Operator::Subtract, total, part),
            })
        });
        total.unwrap_or(Self::int(0))
    }

    pub fn mentions(&self, level: Level) -> bool {
        match self {
            Self::Number(_) | Self::Symbol(_) => false,
            Self::Variable(own) => *own == level,
            Self::Binary(_, left, right) => left.mentions(level) || right.mentions(level),
            Self::Negate(inner) | Self::Call(_, inner) => inner.mentions(level),
            Self::Sum(sum) => {
                sum.low.mentions(level)
                    || sum.high.mentions(level)
                    || (sum.index != level && sum.body.mentions(level))
            }
        }
    }

    /// How many sums stand inside one another.
    pub fn nesting(&self) -> usize {
        match self {
            Self::Number(_) | Self::Variable(_) | Self::Symbol(_) => 0,
            Self::Binary(_, left, right) => left.nesting().max(right.nesting()),
            Self::Negate(inner) | Self::Call(_, inner) => inner.nesting(),
            Self::Sum(sum) => 1 + sum.body.nesting(),
        }
    }

    pub fn is_polynomial(&self) -> bool {
        match self {
            Self::Number(_) | Self::Variable(_) | Self::Symbol(_) => true,
            Self::Binary(Operator::Divide | Operator::Power, left, right) => {
                left.is_polynomial() && matches!(**right, Self::Number(_))
            }
            Self::Binary(Operator::Choose, ..) => false,
            Self::Binary(_, left, right) => left.is_polynomial() && right.is_polynomial(),
            Self::Negate(inner) => inner.is_polynomial(),
            Self::Call(..) | Self::Sum(_) => false,
        }
    }

    pub fn size(&self) -> usize {
        1 + match self {
            Self::Number(_) | Self::Variable(_) | Self::Symbol(_) => 0,
            Self::Binary(_, left, right) => left.size() + right.size(),
            Self::Negate(inner) | Self::Call(_, inner) => inner.size(),
            Self::Sum(sum) => sum.low.size() + sum.high.size() + sum.body.size(),
        }
    }

    pub fn affine(&self) -> Option<Affine> {
        let zero = Affine::default();
        match self {
            Self::Number(value) if value.is_integer() => {
                zero.plus(value.to_i64()?, &Affine { constant: 1, ..Affine::default() })
            }
            Self::Variable(level) => Some(Affine { slopes: [(*level, 1)].into(), constant: 0 }),
            Self::Negate(inner) => zero.plus(-1, &inner.affine()?),
            Self::Binary(operator, left, right) => {
                let (left, right) = (left.affine()?, right.affine()?);
                match operator {
                    Operator::Add => left.plus(1, &right),
                    Operator::Subtract => left.plus(-1, &right),
                    Operator::Multiply if left.slopes.is_empty() => {
                        zero.plus(left.constant, &right)
                    }
                    Operator::Multiply if right.slopes.is_empty() => {
                        zero.plus(right.constant, &left)
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// Puts a value for a variable, and collects the linear expressions that it lands in.
    pub fn with(&self, level: Level, value: &Self) -> Self {
        let inside = |term: &Self| term.with(level, value);
        let replaced = match self {
            _ if !self.mentions(level) => return self.clone(),
            Self::Number(_) | Self::Variable(_) | Self::Symbol(_) => value.clone(),
            Self::Binary(operator, a, b) => Self::binary(*operator, inside(a), inside(b)),
            Self::Negate(inner) => Self::Negate(Rc::new(inside(inner))),
            Self::Call(def, argument) => Self::Call(*def, Rc::new(inside(argument))),
            Self::Sum(sum) => Self::Sum(Rc::new(Sum {
                index: sum.index,
                low: inside(&sum.low),
                high: inside(&sum.high),
                body: if sum.index == level { sum.body.clone() } else { inside(&sum.body) },
            })),
        };
        replaced.affine().map_or(replaced, |affine| affine.term())
    }

    pub fn text(&self, words: &Vocabulary) -> String {
        self.text_within(SUM, words)
    }

    fn text_within(&self, place: u8, words: &Vocabulary) -> String {
        let (binding, text) = match self {
            Self::Number(value) if !value.denom().is_one() => (PRODUCT, value.to_string()),
            Self::Number(value) if value.is_negative() => (NEGATE, value.to_string()),
            Self::Number(value) => (ATOM, value.to_string()),
            Self::Variable(level) => (ATOM, words.variable(*level).to_owned()),
            Self::Symbol(symbol) => (ATOM, words.further.names[*symbol].clone()),
            Self::Negate(inner) => (NEGATE, format!("-{}", inner.text_within(POWER, words))),
            Self::Call(def, at) => (ATOM, words.call(*def, &at.text(words))),
            Self::Sum(sum) => (ATOM, sum.text(words)),
            Self::Binary(operator, left, right) => {
                let (own, sign, sides) = match operator {
                    Operator::Add => (SUM, " + ", [SUM, PRODUCT]),
                    Operator::Subtract => (SUM, " - ", [SUM, PRODUCT]),
                    Operator::Multiply => (PRODUCT, " * ", [PRODUCT, POWER]),
                    Operator::Divide => (PRODUCT, " / ", [PRODUCT, POWER]),
                    Operator::Power => (POWER, "^", [ATOM, ATOM]),
                    Operator::Choose => {
                        let (above, below) = (left.text(words), right.text(words));
                        return format!("{}({above}, {below})", words.library("choose"));
                    }
                };
                let left = left.text_within(sides[0], words);
                (own, left + sign + &right.text_within(sides[1], words))
            }
        };
        if binding < place { format!("({text})") } else { text }
    }

    pub fn is_zero(&self) -> bool {
        matches!(self, Self::Number(value) if value.is_zero())
    }
}

impl Sum {
    /// The same range with another term.
    pub fn of(&self, body: Term) -> Self {
        Self { body, ..self.clone() }
    }

    pub fn term(&self) -> Term {
        Term::Sum(Rc::new(self.clone()))
    }

    pub fn range(&self, words: &Vocabulary) -> String {
        format!("{}, {}", self.low.text(words), self.high.text(words))
    }

    pub fn function(&self, words: &Vocabulary) -> String {
        format!("{} => {}", words.variable(self.index), self.body.text(words))
    }

    /// As `finSum` and most of its laws take them.
    pub fn arguments(&self, words: &Vocabulary) -> String {
        format!("{}, {}", self.range(words), self.function(words))
    }

    pub fn text(&self, words: &Vocabulary) -> String {
        format!("{}({})", words.library("finSum"), self.arguments(words))
    }
}
