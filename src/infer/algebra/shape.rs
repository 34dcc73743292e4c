//! One way of writing a form, and its text.

use super::multivariate::Monomial;
use super::roots::factors;
use super::{Fraction, Function, MOST_SYMBOLS, Multivariate, Polynomial, Q, Scalar};
use num_traits::{One, Signed, Zero};

/// What the variable, the further parameters and the functions are called in a text.
#[derive(Clone, Debug)]
pub(crate) struct Names {
    pub(crate) variable: String,
    pub(crate) symbols: Vec<String>,
    /// In the order of [`Function`]'s variants.
    pub(crate) functions: [String; 3],
    pub(crate) sqrt: String,
}

impl Names {
    pub(super) fn short(variable: &str) -> Self {
        let (symbols, functions) =
            (vec!["p".into(); MOST_SYMBOLS], ["F", "H", "G"].map(String::from));
        Self { variable: variable.into(), symbols, functions, sqrt: "R".into() }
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
    pub(super) coefficient: Scalar,
    /// Each with its exponent, which is negative for a divisor.
    pub(super) factors: Vec<(Factor, i32)>,
}

/// Each `i64` is added to the variable.
#[derive(Clone, Debug)]
pub(super) enum Factor {
    Polynomial(Polynomial),
    Power(Scalar, i64),
    /// At a multiple of the variable, which comes first.
    Call(Function, i64, i64),
    Group(Sum),
}

/// The text of a summand, apart from its sign.
struct Piece {
    negative: bool,
    text: String,
}

impl Scalar {
    pub(crate) fn text(&self, names: &Names) -> String {
        joined(self.pieces(names))
    }

    /// With a sum spelt out where that saves a bracket or a minus.
    fn pieces(&self, names: &Names) -> Vec<Piece> {
        let (ratio, below) = (self.ratio(), self.denominator());
        if let Some(above) =
            ratio.above.get(&1).filter(|above| !self.has_root() && above.factors().len() == 1)
        {
            let pieces = above.scaled(&below.content()).pieces(names, 1);
            if below.is_one() {
                return pieces;
            }
            if self.has_minus() && pieces.iter().any(|piece| !piece.negative) {
                let text = quotient(&below.recip(), names, vec![operand(pieces)], Vec::new());
                return vec![Piece { negative: false, text }];
            }
        }
        vec![Piece {
            negative: self.has_minus(),
            text: quotient(self, names, Vec::new(), Vec::new()),
        }]
    }

    /// As it stands before `^`.
    pub(crate) fn base_text(&self, names: &Names) -> String {
        match self.as_rational() {
            Some(base) if !base.is_integer() => format!("({base})"),
            _ => operand(self.pieces(names)),
        }
    }

    /// The factors above and below the line, without the rational one.
    fn factor_texts(&self, names: &Names) -> [Vec<String>; 2] {
        let Self::Symbolic(ratio) = self else { return Default::default() };
        let powers = |whole: &Multivariate| -> Vec<String> {
            let power = |run: &[Multivariate]| raised(operand(run[0].pieces(names, 1)), run.len());
            whole.factors().chunk_by(|a, b| a == b).map(power).collect()
        };
        let common = ratio.above.values().fold(Multivariate::default(), |all, part| all.gcd(part));
        let mut above = powers(&common);
        let common = common.scaled(&self.content());
        let roots =
            ratio.above.iter().flat_map(|(&r, part)| part.quotient(&common).pieces(names, r));
        above.extend(Some(operand(roots.collect())).filter(|text| text != "1"));
        [above, powers(&ratio.below)]
    }
}

impl Multivariate {
    /// Its terms, each times the root of a number.
    fn pieces(&self, names: &Names, radicand: u64) -> Vec<Piece> {
        let piece = |(monomial, number): (&Monomial, &Q)| {
            let powers = names.symbols.iter().zip(monomial).filter(|(_, power)| **power > 0);
            let powers = powers.map(|(name, &power)| raised(name.clone(), power as usize));
            let root = (radicand > 1).then(|| format!("{}({radicand})", names.sqrt));
            let above = root.into_iter().chain(powers).collect();
            let text = quotient(&number.clone().into(), names, above, Vec::new());
            Piece { negative: number.is_negative(), text }
        };
        self.terms.iter().rev().map(piece).collect()
    }

    /// The sides of an equation that holds just where it is 0, as `p` and `1/2`.
    pub(crate) fn sides(&self, names: &Names) -> [String; 2] {
        if let Some((symbol, Scalar::Rational(root))) = Scalar::from(self.clone()).solved() {
            return [names.symbols[symbol].clone(), root.to_string()];
        }
        let (minus, plus): (Vec<_>, _) =
            self.pieces(names, 1).into_iter().partition(|p| p.negative);
        let minus = minus.into_iter().map(|piece| Piece { negative: false, ..piece }).collect();
        let mut sides = [joined(plus), joined(minus)];
        sides.sort_by_key(|side| side.chars().all(|character| character.is_ascii_digit()));
        sides
    }
}

impl From<Product> for Sum {
    fn from(product: Product) -> Self {
        match product.factors.as_slice() {
            [(Factor::Polynomial(p), 1)] if product.coefficient.without_minus().is_one() => {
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
            Factor::Power(_, by) => -by,
            Factor::Call(_, stride, by) => -by.div_euclid(*stride),
            Factor::Group(sum) => sum.arguments_from(),
        });
        from.fold(0, i64::max)
    }

    /// The constants that are written in it, and the inverses of the bases that it divides by.
    pub(super) fn constants(&self) -> Vec<Scalar> {
        let own = self.0.iter().flat_map(|summand| match summand {
            Summand::Expanded(p) => p.coefficients(),
            Summand::Product(product) => std::slice::from_ref(&product.coefficient),
        });
        let inner = self.factors().flat_map(|(factor, exponent)| match factor {
            Factor::Power(base, _) => vec![base.power((*exponent).into())],
            Factor::Group(sum) => sum.constants(),
            Factor::Polynomial(_) | Factor::Call(..) => Vec::new(),
        });
        own.cloned().chain(inner).collect()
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
        let mut negative = self.coefficient.has_minus();
        let (mut above, mut below) = (Vec::new(), Vec::new());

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
                Factor::Call(function, stride, by) => {
                    let argument =
                        Polynomial::new(vec![(stride * shift + by).into(), (*stride).into()]);
                    format!(
                        "{}({})",
                        names.functions[*function as usize],
                        joined(monomials(&argument, names))
                    )
                }
                Factor::Power(base, by) => {
                    let exponent = operand(argument(names, shift + by));
                    format!("{}^{exponent}", base.base_text(names))
                }
            };
            let side = if *exponent > 0 { &mut above } else { &mut below };
            side.push(raised(text, exponent.unsigned_abs() as usize));
        }
        Piece { negative, text: quotient(&self.coefficient, names, above, below) }
    }
}

fn argument(names: &Names, offset: i64) -> Vec<Piece> {
    monomials(&Polynomial::variable_plus(Scalar::from(offset)), names)
}

fn monomials(polynomial: &Polynomial, names: &Names) -> Vec<Piece> {
    let monomial = |(power, coefficient): (usize, &Scalar)| {
        if power == 0 {
            return coefficient.pieces(names);
        }
        let text =
            quotient(coefficient, names, vec![raised(names.variable.clone(), power)], Vec::new());
        vec![Piece { negative: coefficient.has_minus(), text }]
    };
    let powers = polynomial.coefficients().iter().enumerate().rev();
    powers.filter(|(_, c)| !c.is_zero()).flat_map(monomial).collect()
}

fn raised(text: String, exponent: usize) -> String {
    if exponent == 1 { text } else { format!("{text}^{exponent}") }
}

/// Leaves out the coefficient's sign.
fn quotient(coefficient: &Scalar, names: &Names, above: Vec<String>, below: Vec<String>) -> String {
    let [over, under] = coefficient.factor_texts(names);
    let (mut above, mut below) = ([over, above].concat(), [under, below].concat());
    let coefficient = coefficient.content();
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
    if text.contains([' ', '-', '^']) && !is_bracketed(&text) { format!("({text})") } else { text }
}

fn is_bracketed(text: &str) -> bool {
    let mut depth = 0;
    text.chars().all(|character| {
        depth += i32::from(character == '(');
        let is_inside = depth > 0;
        depth -= i32::from(character == ')');
        is_inside
    })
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
