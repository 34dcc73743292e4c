//! Operations on polynomials beyond the kernel's: coefficients, contents and exact division.

use crate::budget::{LARGEST_FACTOR, LARGEST_QUOTIENT, steps};
use excert_kernel::{Monomial, Polynomial, Rational, Result, Term};
use smallvec::SmallVec;

pub fn constant(value: Rational) -> Polynomial {
    Polynomial::monomial(value, &[])
}

pub fn unknown(term: Term) -> Polynomial {
    Polynomial::monomial(Rational::ONE, &[term])
}

pub fn scale(weight: Rational, polynomial: &Polynomial) -> Result<Polynomial> {
    Polynomial::combine([(weight, polynomial)])
}

pub fn negate(polynomial: &Polynomial) -> Result<Polynomial> {
    scale((-1).into(), polynomial)
}

pub fn add(left: &Polynomial, right: &Polynomial) -> Result<Polynomial> {
    Polynomial::combine([(Rational::ONE, left), (Rational::ONE, right)])
}

pub fn subtract(left: &Polynomial, right: &Polynomial) -> Result<Polynomial> {
    Polynomial::combine([(Rational::ONE, left), ((-1).into(), right)])
}

pub fn sum(summands: &[Polynomial]) -> Result<Polynomial> {
    Polynomial::combine(summands.iter().map(|summand| (Rational::ONE, summand)))
}

/// `top / bottom`, and 0 when `bottom` is.
pub fn ratio(top: &Rational, bottom: &Rational) -> Rational {
    bottom.inverse().map_or(Rational::ZERO, |inverse| top * &inverse)
}

pub fn magnitude(number: &Rational) -> Rational {
    if number.sign().is_lt() { -number } else { number.clone() }
}

/// The greatest number of which every coefficient given is a whole multiple.
pub fn content<'a>(coefficients: impl Iterator<Item = &'a Rational>) -> Rational {
    coefficients.fold(Rational::ZERO, |mut common, next| {
        let mut next = magnitude(next);
        while !next.is_zero() && next != common {
            let rest = &common - &(&ratio(&common, &next).floor() * &next);
            (common, next) = (next, rest);
        }
        common
    })
}

/// The steps that one operation on a number counts as.
pub fn effort(number: &Rational) -> usize {
    steps::number(number.bits() as usize / 64)
}

/// The steps that one pass over a polynomial counts as.
pub fn bulk(polynomial: &Polynomial) -> usize {
    let parts = polynomial.parts();
    steps::literals(parts.len()) + parts.iter().map(|(_, weight)| effort(weight)).sum::<usize>()
}

/// The unknowns, each once.
pub fn unknowns(polynomial: &Polynomial) -> Vec<Term> {
    let mut all: Vec<_> =
        polynomial.parts().iter().flat_map(|part| part.0.iter().copied()).collect();
    all.sort_unstable();
    all.dedup();
    all
}

pub fn degree(polynomial: &Polynomial) -> usize {
    polynomial.parts().iter().map(|(factors, _)| factors.len()).max().unwrap_or(0)
}

pub fn degree_in(polynomial: &Polynomial, unknown: Term) -> usize {
    let power = |factors: &Monomial| factors.iter().filter(|&&factor| factor == unknown).count();
    polynomial.parts().iter().map(|(factors, _)| power(factors)).max().unwrap_or(0)
}

/// The polynomial that multiplies that power of the unknown.
pub fn coefficient(polynomial: &Polynomial, unknown: Term, power: usize) -> Result<Polynomial> {
    let is_other = |factor: &Term| *factor != unknown;
    let parts = polynomial.parts().iter().filter_map(|(factors, weight)| {
        let others: Monomial = factors.iter().copied().filter(is_other).collect();
        (others.len() + power == factors.len())
            .then(|| Polynomial::monomial(weight.clone(), &others))
    });
    let mut parts: SmallVec<[_; 4]> = parts.collect();
    if parts.len() == 1 { Ok(parts.remove(0)) } else { sum(&parts) }
}

/// The polynomial as a sum of products `outer * inner`, where each `inner` is a different product
/// of the unknowns that `is_inner` picks, and no `outer` has one of those.
pub fn separate(
    polynomial: &Polynomial,
    is_inner: impl Fn(Term) -> bool,
) -> Result<Vec<(Polynomial, Vec<Term>)>> {
    let mut groups: Vec<(Polynomial, Vec<Term>)> = Vec::new();
    for (factors, weight) in polynomial.parts() {
        let (inner, outer): (Vec<_>, Vec<_>) =
            factors.iter().partition(|&&factor| is_inner(factor));
        let outer = Polynomial::monomial(weight.clone(), &outer);
        match groups.iter_mut().find(|group| group.1 == inner) {
            Some(group) => group.0 = add(&group.0, &outer)?,
            None => groups.push((outer, inner)),
        }
    }
    Ok(groups)
}

/// What is left of a product without the given factors, if it has them.
pub fn without(product: &[Term], factors: &[Term]) -> Option<Vec<Term>> {
    let mut rest = product.to_vec();
    for factor in factors {
        rest.remove(rest.iter().position(|other| other == factor)?);
    }
    Some(rest)
}

/// The greatest part in the order by degree and then by factors, which products preserve.
pub fn leading(polynomial: &Polynomial) -> Option<&(Monomial, Rational)> {
    polynomial.parts().iter().max_by_key(|(factors, _)| (factors.len(), factors))
}

/// The quotient, if the division leaves nothing.
pub fn divide(dividend: &Polynomial, divisor: &Polynomial) -> Result<Option<Polynomial>> {
    let Some((divisor_factors, divisor_weight)) = leading(divisor) else { return Ok(None) };
    if divisor_factors.is_empty() {
        return scale(ratio(&Rational::ONE, divisor_weight), dividend).map(Some);
    }
    let (mut rest, mut quotient) = (dividend.clone(), Vec::new());
    while let Some((factors, weight)) = leading(&rest) {
        let Some(left) =
            without(factors, divisor_factors).filter(|_| quotient.len() < LARGEST_QUOTIENT)
        else {
            return Ok(None);
        };
        let part = Polynomial::monomial(ratio(weight, divisor_weight), &left);
        rest = subtract(&rest, &part.times(divisor)?)?;
        quotient.push(part);
    }
    sum(&quotient).map(Some)
}

/// Two factors of a number, or for a fraction, itself and its denominator.
pub(crate) fn literal_factors(number: &Rational) -> Option<(Rational, Rational)> {
    let minus_one = Rational::from(-1);
    if *number == minus_one {
        return Some((minus_one.clone(), minus_one));
    }
    if number.sign().is_lt() {
        return Some((minus_one, -number));
    }
    if !number.is_integer() {
        return Some((number.clone(), number.to_big().denom().clone().into()));
    }
    let whole = number.to_i64()?;
    let factor = (2..whole.min(LARGEST_FACTOR)).find(|factor| whole % factor == 0)?;
    Some((factor.into(), (whole / factor).into()))
}

/// Long division with whole coefficients: `(q, r)` with `dividend = q * divisor + r`, where no part
/// of `r` is a whole multiple of the divisor's leading part.
pub(crate) fn divide_with_remainder(
    dividend: &Polynomial,
    divisor: &Polynomial,
) -> Result<(Polynomial, Polynomial)> {
    let (mut rest, mut quotient) = (dividend.clone(), Vec::new());
    while let Some((divisor_factors, divisor_weight)) =
        leading(divisor).filter(|_| quotient.len() < LARGEST_QUOTIENT)
    {
        let multiples = rest.parts().iter().filter_map(|(factors, weight)| {
            let times = Some(ratio(weight, divisor_weight)).filter(Rational::is_integer)?;
            Some(Polynomial::monomial(times, &without(factors, divisor_factors)?))
        });
        let Some(part) = multiples.max_by_key(degree) else { break };
        rest = subtract(&rest, &part.times(divisor)?)?;
        quotient.push(part);
    }
    Ok((sum(&quotient)?, rest))
}
