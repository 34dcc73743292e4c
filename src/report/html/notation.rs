//! The notation that a page may use, and the legend that explains it.

use super::formula::{Formula, Level};
use crate::elaborate::tree::{DefId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Notation {
    Naturals,
    Sum,
    Product,
    Harmonic,
    Harmonic2,
    Factorial,
    Binomial,
    Root,
    Exponential,
    Logarithm,
    Power,
    Length,
    ExpectedCost,
    Expectation,
    Probability,
    Indicator,
    Floor,
    Ceiling,
    Function,
    Cons,
    Concatenation,
}

impl Notation {
    /// Only a definition that is built into the program has one, whatever another is called.
    pub fn of(program: &Program, id: DefId) -> Option<Self> {
        let header = &program.defs[id.0].header;
        let module = Some(program.module_at(header.keyword.file)).filter(|home| home.shipped)?;
        Some(match (&*module.name, &*header.name) {
            ("sums", "finSum") => Self::Sum,
            ("sums", "harmonic") => Self::Harmonic,
            ("sums", "factorial") => Self::Factorial,
            ("combinatorics", "finProd") => Self::Product,
            ("harmonics", "harmonic2") => Self::Harmonic2,
            ("combinatorics", "choose") => Self::Binomial,
            ("real_functions", "floor") => Self::Floor,
            ("real_functions", "ceil") => Self::Ceiling,
            ("real_functions", "sqrt") => Self::Root,
            ("real_functions", "exp") => Self::Exponential,
            ("real_functions", "ln") => Self::Logarithm,
            ("real_functions", "pow") => Self::Power,
            ("lists", "length") => Self::Length,
            ("monad", "expectCost") | ("runs", "runCost") => Self::ExpectedCost,
            ("monad", "expectVal") | ("runs", "runMean") => Self::Expectation,
            ("events", "evProb") | ("runs", "runEvProb") => Self::Probability,
            _ => return None,
        })
    }

    /// It takes as many parts as its [example](Self::legend) has.
    pub fn write(self, parts: impl IntoIterator<Item = Formula>) -> Formula {
        let mut parts = parts.into_iter();
        let mut next = || parts.next().unwrap_or_else(|| Formula::name("_"));
        match self {
            Self::Naturals => Formula::name("ℕ"),
            Self::Sum => Formula::big('∑', next(), next(), next(), next()),
            Self::Product => Formula::big('∏', next(), next(), next(), next()),
            Self::Harmonic2 => Formula::name("H").scripts(next(), Formula::number("2").bracketed()),
            Self::Binomial => next().choose(next()),
            Self::Root => next().root(),
            Self::Exponential => {
                // Upright, so that it is no variable `e`.
                let e = Formula::atom("<mi mathvariant=\"normal\">e</mi>".into(), 1);
                let exponent = next();
                if exponent == Formula::number("1") { e } else { e.power(exponent) }
            }
            Self::Logarithm => Formula::name("ln").applied_to([next()]).at(Level::Factor),
            Self::Power => next().power(next()),
            Self::Ceiling => next().fenced('⌈', '⌉'),
            Self::Harmonic => Formula::name("H").subscript(next()),
            Self::Factorial => {
                next().within(Level::Atom).then(Formula::sign("!")).at(Level::Factor)
            }
            Self::Length => next().fenced('|', '|'),
            Self::ExpectedCost => {
                Formula::name("𝔼").subscript(Formula::words("cost")).then(next().fenced('[', ']'))
            }
            Self::Expectation | Self::Probability => {
                let sign = Formula::name(if self == Self::Expectation { "𝔼" } else { "Pr" });
                let drawn = next().infix("∼", next().within(Level::List), Level::Comparison);
                sign.subscript(drawn).then_fenced(next().fenced('[', ']'))
            }
            Self::Indicator => Formula::name("𝟙").then(next().fenced('[', ']')),
            Self::Floor => next().fenced('⌊', '⌋'),
            Self::Function => next().infix("↦", next(), Level::Open),
            Self::Cons | Self::Concatenation => {
                let sign = if self == Self::Cons { "::" } else { "++" };
                next().within(Level::Sum).infix(sign, next().within(Level::List), Level::List)
            }
        }
    }

    /// An example, and what it means.
    pub fn legend(self) -> (Formula, &'static str) {
        let (parts, meaning) = match self {
            Self::Naturals => ("", "the integers from 0 up"),
            Self::Sum => (
                "kabt",
                "the sum of t for k from a to b, and 0 if b < a; it reaches to the next + or −",
            ),
            Self::Product => (
                "kabt",
                "the product of t for k from a to b, and 1 if b < a; it reaches to the next + or −",
            ),
            Self::Harmonic2 => ("n", "the sum 1 + 1/4 + … + 1/n²"),
            Self::Binomial => ("nk", "the number of ways to choose k things out of n"),
            Self::Root => ("x", "the square root of x, for x ≥ 0"),
            Self::Exponential => ("x", "the exponential function at x, where e = 2.718…"),
            Self::Logarithm => ("x", "the logarithm of x to base e, for x > 0"),
            Self::Power => ("xy", "x to the power y, for x > 0 where y is a real number"),
            Self::Ceiling => ("x", "x rounded up"),
            Self::Harmonic => ("n", "the harmonic number 1 + 1/2 + … + 1/n"),
            Self::Factorial => ("n", "the product 1 · 2 · … · n"),
            Self::Length => ("l", "the length of the list l"),
            Self::ExpectedCost => ("d", "the expected cost of the random computation d"),
            Self::Expectation => ("xde", "the expected value of e when x is the result of d"),
            Self::Probability => ("xdP", "the probability of P when x is the result of d"),
            Self::Indicator => ("P", "1 if P holds, and otherwise 0"),
            Self::Floor => ("x", "x rounded down"),
            Self::Function => ("xe", "the function that takes x to e"),
            Self::Cons => ("xl", "the list l with x in front"),
            Self::Concatenation => ("lm", "the list l followed by the list m"),
        };
        (self.write(parts.chars().map(|part| Formula::name(&part.to_string()))), meaning)
    }
}
