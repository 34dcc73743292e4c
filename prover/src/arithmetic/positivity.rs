//! Positivstellensatz certificates by linear programming, for when products of two facts fail.
//!
//! It hands the simplex every product of inequalities and simple squares up to the problem's own
//! degree (Handelman, 1988), with the equations multiplied by monomials. It also adds the squares of
//! two-term sums of monomials, whose combinations are the diagonally dominant sums of squares (Ahmadi
//! and Majumdar, 2019). A conflict is the certificate.

use super::algebra;
use super::fact::Fact;
use super::linear::Linear;
use crate::budget::{HIGHEST_PRODUCT_DEGREE, MOST_GENERATORS, MOST_HIGH_PRODUCTS, steps};
use crate::fuel::{Flow, Fuel};
use crate::logic::Logic;
use excert_kernel::{Polynomial, Rational, Sign, Term};
use std::collections::BTreeSet;

/// An absurd fact that follows from these, if one is found.
pub(super) fn refute(logic: &Logic, fuel: &Fuel, facts: &[Fact]) -> Flow<Option<Fact>> {
    let monomials = || facts.iter().flat_map(|fact| fact.polynomial.parts()).map(|part| &part.0);
    let multiplied: BTreeSet<Term> =
        monomials().filter(|m| m.len() > 1).flat_map(|m| m.iter().copied()).collect();
    let degree = monomials().map(|m| m.len()).max().unwrap_or(0);
    if !(2..=HIGHEST_PRODUCT_DEGREE).contains(&degree) {
        return Ok(None);
    }
    let mut linear = Linear::new(logic, fuel);
    let mut conflict_after = |more: Vec<Fact>| {
        for fact in more {
            fuel.burn(steps::product(algebra::bulk(&fact.polynomial)))?;
            if let Some(absurd) = linear.assert(&fact)? {
                return Ok(Some(absurd));
            }
        }
        linear.check()
    };
    let squares = binomial_squares(facts, &multiplied, degree / 2)?;
    if let Some(absurd) = conflict_after([facts, &squares].concat())? {
        return Ok(Some(absurd));
    }
    let generators = generators(facts, &multiplied)?;
    for degrees in [2..=degree, degree + 1..=degree + 1] {
        let products = products(fuel, &generators, facts, &multiplied, *degrees.end())?;
        let wanted = |fact: &Fact| degrees.contains(&algebra::degree(&fact.polynomial));
        if let Some(absurd) = conflict_after(products.into_iter().filter(wanted).collect())? {
            return Ok(Some(absurd));
        }
    }
    Ok(None)
}

/// The inequalities about what is multiplied, and the squares of those unknowns and of their sums.
fn generators(facts: &[Fact], multiplied: &BTreeSet<Term>) -> Flow<Vec<Fact>> {
    let mentions =
        |fact: &Fact| algebra::unknowns(&fact.polynomial).iter().any(|x| multiplied.contains(x));
    let mut found: Vec<_> =
        facts.iter().filter(|fact| fact.is_inequality() && mentions(fact)).cloned().collect();
    found.sort_by_key(|fact| fact.polynomial.parts().len());
    found.truncate(MOST_GENERATORS);
    let unknowns: Vec<_> = multiplied.iter().map(|&x| algebra::unknown(x)).collect();
    let has_sign = |x: &Polynomial| {
        found.iter().any(|fact| {
            algebra::degree(&fact.polynomial) == 1
                && algebra::unknowns(&fact.polynomial) == algebra::unknowns(x)
        })
    };
    let mut bases: Vec<_> = unknowns.iter().filter(|x| !has_sign(x)).cloned().collect();
    for (place, x) in unknowns.iter().enumerate() {
        for y in unknowns[..place].iter().chain([&algebra::constant(Rational::ONE)]) {
            bases.push(algebra::subtract(x, y)?);
            bases.extend((!has_sign(x)).then_some(algebra::add(x, y)?));
        }
    }
    for base in bases.into_iter().take(MOST_GENERATORS) {
        found.push(Fact::number(base).squared()?);
    }
    found.extend(
        facts
            .iter()
            .filter(|fact| fact.sign == Sign::NonZero && mentions(fact))
            .map(Fact::squared)
            .collect::<Result<Vec<_>, _>>()?,
    );
    Ok(found)
}

/// Products of generators, and multiples of equations, of at most this degree, the shortest first.
fn products(
    fuel: &Fuel,
    generators: &[Fact],
    facts: &[Fact],
    multiplied: &BTreeSet<Term>,
    degree: usize,
) -> Flow<Vec<Fact>> {
    let unknowns: Vec<_> = multiplied.iter().map(|&x| Fact::number(algebra::unknown(x))).collect();
    // Each product with the first factor that it may still take, so that it is made only once.
    let equations =
        facts.iter().filter(|fact| fact.sign == Sign::Zero).map(|fact| (fact.clone(), 0));
    let mut found: Vec<_> = equations.chain(generators.iter().cloned().zip(0..)).collect();
    let mut next = 0;
    while let Some((product, first)) =
        found.get(next).cloned().filter(|_| found.len() < MOST_HIGH_PRODUCTS)
    {
        let factors = if product.sign == Sign::Zero { &unknowns } else { generators };
        let room = degree.saturating_sub(algebra::degree(&product.polynomial));
        for (place, factor) in factors.iter().enumerate().skip(first) {
            if algebra::degree(&factor.polynomial) <= room {
                fuel.burn(product.polynomial.parts().len() * factor.polynomial.parts().len())?;
                found.push((product.times(factor)?, place));
            }
        }
        next += 1;
    }
    Ok(found.into_iter().map(|(product, _)| product).collect())
}

/// `(m + k * n)^2` for monomials `m` and `n` whose product occurs: with `k` = 1 or -1, and with
/// the `k` that completes the square in a fact.
fn binomial_squares(facts: &[Fact], multiplied: &BTreeSet<Term>, degree: usize) -> Flow<Vec<Fact>> {
    let weight = |fact: &Fact, a: &[Term], b: &[Term]| {
        let mut factors = [a, b].concat();
        factors.sort_unstable();
        fact.polynomial
            .parts()
            .iter()
            .find(|part| *part.0 == factors[..])
            .map(|part| part.1.clone())
    };
    let highest = |x: Term| {
        facts.iter().map(|fact| algebra::degree_in(&fact.polynomial, x)).max().unwrap_or(0)
    };
    let mut halves = vec![Vec::new()];
    for &x in multiplied {
        let extend = |start: &Vec<Term>| {
            let powers = 0..=(highest(x) / 2).min(degree - start.len());
            powers.map(|power| [start.clone(), vec![x; power]].concat()).collect::<Vec<_>>()
        };
        halves = halves.iter().flat_map(extend).take(2 * MOST_GENERATORS).collect();
    }
    let (mut bases, monomial) = (Vec::new(), |k: Rational, m: &[Term]| Polynomial::monomial(k, m));
    for (place, m) in halves.iter().enumerate() {
        bases.push(monomial(Rational::ONE, m));
        for n in &halves[..place] {
            let mut ratios = BTreeSet::new();
            let is_square = m.len() == n.len()
                && facts.iter().any(|fact| weight(fact, m, m).and(weight(fact, n, n)).is_some());
            for fact in facts {
                let Some(mixed) = weight(fact, m, n) else { continue };
                ratios.extend([Rational::ONE, (-1).into()]);
                ratios.extend(weight(fact, m, m).map(|own| algebra::ratio(&mixed, &(&own + &own))));
                ratios.extend(weight(fact, n, n).map(|own| algebra::ratio(&(&own + &own), &mixed)));
            }
            // Such a square may bring in the very monomial that another one needs.
            ratios.extend(is_square.then_some((-1).into()));
            for k in ratios {
                bases.push(algebra::add(&monomial(Rational::ONE, m), &monomial(k, n))?);
            }
        }
    }
    Ok(bases
        .into_iter()
        .take(MOST_HIGH_PRODUCTS)
        .map(|base| Fact::number(base).squared())
        .collect::<Result<_, _>>()?)
}
