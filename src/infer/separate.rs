//! Takes a sum's term apart into products of a function of the parameter and one of the index.

use super::term::{Level, Operator, PARAMETER, Sum, Term};
use super::{Q, integer};
use num_traits::{One, Signed, Zero};

const MOST_PRODUCTS: usize = 200;
/// The highest power of a sum that is multiplied out, and the largest number in an exponent.
const HIGHEST_POWER: i64 = 12;

/// A sum as multiples of sums whose terms are free of the parameter.
pub(super) struct Separation {
    /// The part of the term that is taken in the order given.
    pub forward: Term,
    /// The part that is taken from last to first, and what it then becomes.
    pub mirrored: Option<(Term, Term)>,
    pub multiples: Vec<Multiple>,
}

pub(super) struct Multiple {
    /// Free of the index.
    pub factor: Product,
    /// Free of the parameter.
    pub body: Term,
}

#[derive(Clone)]
pub(super) struct Product {
    number: Q,
    above: Vec<Term>,
    below: Vec<Term>,
}

impl Product {
    fn number(number: Q) -> Self {
        Self { number, above: Vec::new(), below: Vec::new() }
    }

    fn of(factor: Term) -> Self {
        Self { above: vec![factor], ..Self::number(Q::one()) }
    }

    fn times(&self, other: &Self) -> Self {
        let merged = |a: &[Term], b: &[Term]| {
            let mut factors = [a, b].concat();
            factors.sort();
            factors
        };
        Self {
            number: &self.number * &other.number,
            above: merged(&self.above, &other.above),
            below: merged(&self.below, &other.below),
        }
    }

    fn inverse(&self) -> Option<Self> {
        let number = (!self.number.is_zero()).then(|| self.number.recip())?;
        Some(Self { number, above: self.below.clone(), below: self.above.clone() })
    }

    fn factors(&self) -> impl Iterator<Item = &Term> {
        self.above.iter().chain(&self.below)
    }

    fn is_like(&self, other: &Self) -> bool {
        self.above == other.above && self.below == other.below
    }

    /// The factors that pass a test, without the number.
    fn only(&self, wanted: impl Fn(&&Term) -> bool) -> Self {
        let kept = |factors: &[Term]| factors.iter().filter(&wanted).cloned().collect();
        Self { number: Q::one(), above: kept(&self.above), below: kept(&self.below) }
    }

    /// Whether it is negative, and its size times a last factor.
    pub fn signed(&self, last: Option<Term>) -> (bool, Term) {
        let side = |number: Q, factors: &[Term]| {
            let powers = factors.chunk_by(|a, b| a == b).map(|run| match run {
                [only] => only.clone(),
                _ => Term::binary(Operator::Power, run[0].clone(), Term::int(run.len() as i64)),
            });
            let number = (!number.is_one()).then_some(Term::Number(number));
            number.into_iter().chain(powers).reduce(Term::times)
        };
        let above = side(self.number.numer().abs().into(), &self.above);
        let size = match side(self.number.denom().clone().into(), &self.below) {
            Some(below) => {
                Some(Term::binary(Operator::Divide, above.unwrap_or(Term::int(1)), below))
            }
            None => above,
        };
        let size = size.into_iter().chain(last).reduce(Term::times);
        (self.number.is_negative(), size.unwrap_or(Term::int(1)))
    }

    pub fn term(&self) -> Term {
        total(std::slice::from_ref(self))
    }
}

fn total(products: &[Product]) -> Term {
    Term::signed_sum(products.iter().map(|product| product.signed(None)))
}

pub(super) fn separate(sum: &Sum) -> Option<Separation> {
    let index = sum.index;
    let is_mixed =
        |term: &Term| term.mentions(index) && (PARAMETER..index).any(|at| term.mentions(at));
    let is_separate = |product: &Product| !product.factors().any(is_mixed);
    let pieces = |term: &Term| {
        expand(term, index, &|part| !is_mixed(part)).filter(|all| all.iter().all(is_separate))
    };
    let mirror =
        [(false, sum.low.clone()), (false, sum.high.clone()), (true, Term::Variable(index))];
    let mirror = |term: &Term| term.with(index, &Term::signed_sum(mirror.clone()));

    let (forward, mirrored) = if pieces(&sum.body).is_some() {
        (sum.body.clone(), None)
    } else if pieces(&mirror(&sum.body)).is_some() {
        (Term::int(0), Some(sum.body.clone()))
    } else {
        let parts = expand(&sum.body, index, &|part| part.is_polynomial() || !is_mixed(part))?;
        let (forward, mirrored): (Vec<_>, Vec<_>) = parts
            .into_iter()
            .flat_map(|part| partial_fractions(part, index))
            .partition(|part| pieces(&part.term()).is_some());
        (total(&forward), Some(total(&mirrored)))
    };
    let mirrored = mirrored.map(|part| (part.clone(), mirror(&part)));
    let mut products = pieces(&forward)?;
    if let Some((_, reversed)) = &mirrored {
        products.extend(pieces(reversed)?);
    }
    Some(Separation { forward, mirrored, multiples: gather(products, index) })
}

/// Splits a product that divides by linear terms of both directions, as `1 / (k * (n - k))` does.
fn partial_fractions(product: Product, index: Level) -> Vec<Product> {
    let slope = |term: &Term| term.affine().map_or(0, |affine| affine.slope(index));
    let divisor = |mixed: bool| {
        product.below.iter().position(|term| slope(term) != 0 && term.mentions(PARAMETER) == mixed)
    };
    let (Some(a), Some(b), ..=4) = (divisor(false), divisor(true), product.below.len()) else {
        return vec![product];
    };
    // With these weights the index cancels from the sum of the two divisors.
    let weights = [(a, -slope(&product.below[b])), (b, slope(&product.below[a]))];
    let weighted =
        |(at, weight): (usize, i64)| (false, Term::int(weight).times(product.below[at].clone()));
    let common = Term::signed_sum(weights.map(weighted)).with(index, &Term::int(0));
    let halves = weights.into_iter().flat_map(|(at, weight)| {
        let mut half = product.times(&Product::number(integer(weight)));
        half.below[at] = common.clone();
        half.below.sort();
        partial_fractions(half, index)
    });
    halves.collect()
}

/// One sum for each function of the parameter.
fn gather(products: Vec<Product>, index: Level) -> Vec<Multiple> {
    let mut groups: Vec<(Product, Vec<Product>)> = Vec::new();
    for product in collect_like(products) {
        let outside = product.only(|factor| !factor.mentions(index));
        let mut inside = product.only(|factor| factor.mentions(index));
        match groups.iter_mut().find(|(factor, _)| factor.is_like(&outside)) {
            Some((factor, members)) => {
                inside.number = &product.number / &factor.number;
                members.push(inside);
            }
            None => groups.push((Product { number: product.number, ..outside }, vec![inside])),
        }
    }
    groups.into_iter().map(|(factor, members)| Multiple { factor, body: total(&members) }).collect()
}

fn collect_like(products: Vec<Product>) -> Vec<Product> {
    let mut collected: Vec<Product> = Vec::new();
    for product in products {
        match collected.iter_mut().find(|earlier| earlier.is_like(&product)) {
            Some(earlier) => earlier.number += product.number,
            None => collected.push(product),
        }
    }
    collected.retain(|product| !product.number.is_zero());
    collected
}

fn multiply(left: &[Product], right: &[Product]) -> Option<Vec<Product>> {
    let pairs = left.iter().flat_map(|a| right.iter().map(|b| a.times(b)));
    (left.len() * right.len() <= MOST_PRODUCTS).then(|| collect_like(pairs.collect()))
}

/// Multiplies the term out, except for the sums and powers that are to be kept whole.
fn expand(term: &Term, index: Level, keep: &dyn Fn(&Term) -> bool) -> Option<Vec<Product>> {
    let parts = |term: &Term| expand(term, index, keep);
    let negated = |term: &Term| multiply(&[Product::number(integer(-1))], &parts(term)?);
    let whole_term = || Some(vec![Product::of(term.clone())]);
    match term {
        Term::Number(value) => Some(vec![Product::number(value.clone())]),
        Term::Negate(inner) => negated(inner),
        Term::Binary(Operator::Multiply, a, b) => multiply(&parts(a)?, &parts(b)?),
        Term::Binary(Operator::Divide, a, b) => {
            let divisor = match &parts(b)?[..] {
                [only] => only.clone(),
                _ => Product::of((**b).clone()),
            };
            multiply(&parts(a)?, &[divisor.inverse()?])
        }
        _ if keep(term) => whole_term(),
        Term::Binary(Operator::Add, a, b) => Some([parts(a)?, parts(b)?].concat()),
        Term::Binary(Operator::Subtract, a, b) => Some([parts(a)?, negated(b)?].concat()),
        Term::Binary(Operator::Power, base, exponent) => {
            let exponent = exponent.affine()?;
            let numbers = exponent.slopes.values().chain([&exponent.constant]);
            if numbers.into_iter().any(|number| number.abs() > HIGHEST_POWER) {
                return None;
            }
            let one = vec![Product::number(Q::one())];
            if exponent.slopes.is_empty() {
                let base = parts(base)?;
                return (0..exponent.constant).try_fold(one, |power, _| multiply(&power, &base));
            }
            if (PARAMETER..=index).any(|level| base.mentions(level)) {
                return None;
            }
            let [number] = &parts(base)?[..] else { return None };
            let signed = |factor: Product, sign: i64| match sign {
                0.. => Some(factor),
                _ => factor.inverse(),
            };
            let mut product = (0..exponent.constant.abs())
                .try_fold(one[0].clone(), |power, _| {
                    Some(power.times(&signed(number.clone(), exponent.constant)?))
                })?;
            for (&level, &slope) in &exponent.slopes {
                let multiple = Term::int(slope.abs()).times(Term::Variable(level));
                let multiple = multiple.with(level, &Term::Variable(level));
                let power = Term::binary(Operator::Power, (**base).clone(), multiple);
                product = product.times(&signed(Product::of(power), slope)?);
            }
            Some(vec![product])
        }
        _ => whole_term(),
    }
}
