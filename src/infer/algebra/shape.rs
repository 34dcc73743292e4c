//! One way of writing a form, and its text.

use super::roots::factors;
use super::{Fraction, Polynomial, Q, integer};
use num_traits::{One, Signed, Zero};

/// What the variable and the two functions are called in a text.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    pub(crate) variable: String,
    pub(crate) harmonic: String,
    pub(crate) factorial: String,
}

impl Names {
    fn short(variable: &str) -> Self {
        Self { variable: variable.into(), harmonic: "H".into(), factorial: "F".into() }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Sum(pub(super) Vec<Summand>);

#[derive(Clone, Debug)]
pub(super) enum Summand {
    /// Written power by power.
    Expanded(Polynomial),
    Product(Product),
}

#[derive(Clone, Debug)]
pub(super) struct Product {
    pub(super) coefficient: Q,
    /// Each with its exponent, which is negative for a divisor.
    pub(super) factors: Vec<(Factor, i32)>,
}

/// Each `i64` is added to the variable.
#[derive(Clone, Debug)]
pub(super) enum Factor {
    Polynomial(Polynomial),
    Power(Q, i64),
    Factorial(i64),
    Harmonic(i64),
    Group(Sum),
}

/// The text of a summand, apart from its sign.
struct Piece {
    negative: bool,
    text: String,
}

impl Polynomial {
    /// Factored, as far as rational roots and repeated factors go.
    pub(crate) fn text(&self, variable: &str) -> String {
        Fraction::from(self.clone()).text(variable)
    }
}

impl Fraction {
    pub(crate) fn text(&self, variable: &str) -> String {
        Sum::from(Product::factored(self)).text(&Names::short(variable), 0)
    }
}

impl From<Product> for Sum {
    fn from(product: Product) -> Self {
        match product.factors.as_slice() {
            [(Factor::Polynomial(p), 1)] if product.coefficient.abs().is_one() => {
                p.scaled(&product.coefficient).into()
            }
            [] => Polynomial::constant(product.coefficient).into(),
            _ => Self(vec![Summand::Product(product)]),
        }
    }
}

impl From<Polynomial> for Sum {
    fn from(polynomial: Polynomial) -> Self {
        Self(vec![Summand::Expanded(polynomial)])
    }
}

impl Sum {
    /// The text with the variable moved by `shift`.
    pub(super) fn text(&self, names: &Names, shift: i64) -> String {
        joined(self.pieces(names, shift))
    }

    /// How many symbols it takes to write, without the sign in front.
    pub(super) fn length(&self) -> usize {
        let pieces = self.pieces(&Names::short("n"), 0);
        let symbols = |piece: &Piece| piece.text.chars().filter(|c| !"() ".contains(*c)).count();
        pieces.iter().map(|piece| symbols(piece) + 1).sum()
    }

    /// What a leading minus and parentheses within parentheses count for, in symbols.
    pub(super) fn awkwardness(&self) -> usize {
        let is_sum = |(factor, _): &(Factor, i32)| matches!(factor, Factor::Polynomial(p) if *p != Polynomial::variable());
        let nests = |(factor, _): &(Factor, i32)| matches!(factor, Factor::Group(inner) if inner.factors().any(is_sum));
        let leading_minus = self.text(&Names::short("n"), 0).starts_with('-');
        3 * usize::from(leading_minus) + 6 * self.factors().filter(|factor| nests(factor)).count()
    }

    fn factors(&self) -> impl Iterator<Item = &(Factor, i32)> {
        self.0.iter().flat_map(|summand| match summand {
            Summand::Expanded(_) => &[],
            Summand::Product(product) => product.factors.as_slice(),
        })
    }

    /// The least natural number from which on no exponent or argument is negative.
    pub(super) fn arguments_from(&self) -> i64 {
        let from = self.factors().map(|(factor, _)| match factor {
            Factor::Polynomial(_) => 0,
            Factor::Power(_, by) | Factor::Factorial(by) | Factor::Harmonic(by) => -by,
            Factor::Group(sum) => sum.arguments_from(),
        });
        from.fold(0, i64::max)
    }

    fn pieces(&self, names: &Names, shift: i64) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for summand in &self.0 {
            match summand {
                Summand::Expanded(p) => pieces.extend(monomials(&p.shifted(shift), names)),
                Summand::Product(product) => pieces.push(product.piece(names, shift, false)),
            }
        }
        if let Some(Summand::Product(first)) = self.0.first()
            && pieces.iter().all(|piece| piece.negative)
        {
            pieces[0] = first.piece(names, shift, true);
        }
        pieces
    }
}

impl Product {
    pub(super) fn factored(fraction: &Fraction) -> Self {
        let (above, numerator) = factors(fraction.numerator());
        let (below, denominator) = factors(fraction.denominator());
        let raised = |factors: Vec<(Polynomial, usize)>, sign: i32| {
            factors.into_iter().map(move |(p, times)| (Factor::Polynomial(p), sign * times as i32))
        };
        let factors = raised(numerator, 1).chain(raised(denominator, -1)).collect();
        Self { coefficient: above / below, factors }
    }

    /// With `absorb_minus`, a difference among the factors is turned round to take the sign.
    fn piece(&self, names: &Names, shift: i64, absorb_minus: bool) -> Piece {
        let mut negative = self.coefficient.is_negative();
        let (mut above, mut below) = (Vec::new(), Vec::new());
        let call = |name: &str, by: i64| format!("{name}({})", joined(argument(names, shift + by)));
        for (factor, exponent) in &self.factors {
            let mut group = |mut pieces: Vec<Piece>| {
                if absorb_minus
                    && negative
                    && exponent % 2 != 0
                    && pieces.iter().any(|p| p.negative)
                {
                    pieces.iter_mut().for_each(|piece| piece.negative ^= true);
                    negative = false;
                }
                operand(pieces)
            };
            let text = match factor {
                Factor::Polynomial(p) => group(monomials(&p.shifted(shift), names)),
                Factor::Group(sum) => group(sum.pieces(names, shift)),
                Factor::Factorial(by) => call(&names.factorial, *by),
                Factor::Harmonic(by) => call(&names.harmonic, *by),
                Factor::Power(base, by) => {
                    let exponent = operand(argument(names, shift + by));
                    match base.is_integer() && base.is_positive() {
                        true => format!("{base}^{exponent}"),
                        false => format!("({base})^{exponent}"),
                    }
                }
            };
            let side = if *exponent > 0 { &mut above } else { &mut below };
            side.push(raised(text, exponent.unsigned_abs() as usize));
        }
        Piece { negative, text: quotient(&self.coefficient, above, below) }
    }
}

fn argument(names: &Names, offset: i64) -> Vec<Piece> {
    monomials(&Polynomial::variable_plus(integer(offset)), names)
}

fn monomials(polynomial: &Polynomial, names: &Names) -> Vec<Piece> {
    let monomial = |(power, coefficient): (usize, &Q)| {
        let above = Vec::from_iter((power > 0).then(|| raised(names.variable.clone(), power)));
        Piece {
            negative: coefficient.is_negative(),
            text: quotient(coefficient, above, Vec::new()),
        }
    };
    let powers = polynomial.coefficients().iter().enumerate().rev();
    powers.filter(|(_, c)| !c.is_zero()).map(monomial).collect()
}

fn raised(text: String, exponent: usize) -> String {
    if exponent == 1 { text } else { format!("{text}^{exponent}") }
}

/// Leaves out the coefficient's sign.
fn quotient(coefficient: &Q, mut above: Vec<String>, mut below: Vec<String>) -> String {
    if above.is_empty() || !coefficient.numer().magnitude().is_one() {
        above.insert(0, coefficient.numer().magnitude().to_string());
    }
    if !coefficient.is_integer() {
        below.insert(0, coefficient.denom().to_string());
    }
    let above = above.join(" * ");
    match below.as_slice() {
        [] => above,
        [divisor] => format!("{above} / {divisor}"),
        _ => format!("{above} / ({})", below.join(" * ")),
    }
}

/// In parentheses, unless it is a single name or number.
fn operand(pieces: Vec<Piece>) -> String {
    let text = joined(pieces);
    if text.contains([' ', '-', '^']) { format!("({text})") } else { text }
}

/// The first positive piece goes to the front.
fn joined(mut pieces: Vec<Piece>) -> String {
    if let Some(positive) = pieces.iter().position(|piece| !piece.negative) {
        pieces[..=positive].rotate_right(1);
    }
    let Some((first, rest)) = pieces.split_first() else { return "0".into() };
    let mut text = format!("{}{}", if first.negative { "-" } else { "" }, first.text);
    for piece in rest {
        text += if piece.negative { " - " } else { " + " };
        text += &piece.text;
    }
    text
}
