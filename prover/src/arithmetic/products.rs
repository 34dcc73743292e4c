//! Linearisation, in the manner of Handelman's theorem: products and squares of known facts are
//! handed to the simplex, for which each monomial is a variable. A conflict is then a
//! Positivstellensatz certificate of low degree.
//!
//! Products are added in stages, the cheapest first, and as far as possible only if all their
//! monomials occur already or divide one that does.

use super::{algebra, fact::Fact, linear::Linear};
use crate::budget::{
    LARGEST_BASE, LARGEST_SQUARED, MOST_BOUND_PRODUCTS, MOST_PRODUCTS, MOST_SQUARES, steps,
};
use crate::fuel::{Flow, Fuel};
use crate::logic::Logic;
use excert_kernel::{Polynomial, Rational, Sign, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

pub(crate) struct Products<'a> {
    fuel: &'a Fuel,
    linear: Linear<'a>,
    facts: Vec<Fact>,
    /// The monomials of interest, and their divisors.
    monomials: BTreeSet<Vec<Term>>,
    /// For an unknown, the facts that bound it from one side or the other.
    bounds: FxHashMap<Term, Vec<Fact>>,
    added: FxHashSet<(Polynomial, Sign)>,
    pub conflict: Option<Fact>,
}

impl<'a> Products<'a> {
    pub fn new(logic: &'a Logic, fuel: &'a Fuel, facts: &[Fact]) -> Flow<Self> {
        let (monomials, bounds, added) = Default::default();
        let linear = Linear::new(logic, fuel);
        let mut products =
            Self { fuel, linear, facts: facts.to_vec(), monomials, bounds, added, conflict: None };
        facts.iter().try_for_each(|fact| products.add(fact.clone()))?;
        products.solve()?;
        Ok(products)
    }

    fn add(&mut self, fact: Fact) -> Flow<()> {
        self.fuel.burn(steps::product(algebra::bulk(&fact.polynomial)))?;
        if self.conflict.is_none() && self.added.insert((fact.polynomial.clone(), fact.sign)) {
            self.conflict = self.linear.assert(&fact)?;
        }
        Ok(())
    }

    /// Whether there is a conflict by now.
    fn solve(&mut self) -> Flow<bool> {
        if self.conflict.is_none() {
            self.conflict = self.linear.check()?;
        }
        Ok(self.conflict.is_some())
    }

    fn bounds_of(&mut self, unknown: Term) -> Flow<Vec<Fact>> {
        if let Some(known) = self.bounds.get(&unknown) {
            return Ok(known.clone());
        }
        let mut bounds = Vec::new();
        for direction in [Rational::ONE, (-1).into()] {
            let signed = Polynomial::monomial(direction.clone(), &[unknown]);
            // The best of the bounds that are stated, and of the usual ones that follow.
            let mut offsets = vec![(-1).into(), Rational::ZERO];
            for fact in self.facts.iter().filter(|fact| fact.is_inequality()) {
                if let [(none, offset), (factors, weight)] = fact.polynomial.parts()
                    && none.is_empty()
                    && **factors == [unknown]
                {
                    offsets.push(algebra::ratio(offset, &(weight * &direction)));
                }
            }
            offsets.sort();
            offsets.dedup();
            for offset in offsets {
                let shifted = algebra::add(&signed, &algebra::constant(offset))?;
                if let Some(bound) = self.linear_sign(&shifted)? {
                    bounds.push(bound);
                    break;
                }
            }
        }
        self.bounds.insert(unknown, bounds.clone());
        Ok(bounds)
    }

    /// The fact that a polynomial is positive, or at least not negative, by the products so far.
    fn linear_sign(&self, polynomial: &Polynomial) -> Flow<Option<Fact>> {
        match self.linear.derive(polynomial, Sign::NonNegative)? {
            Some(weak) if weak.sign == Sign::NonNegative => {
                Ok(Some(self.linear.derive(polynomial, Sign::Positive)?.unwrap_or(weak)))
            }
            other => Ok(other),
        }
    }

    /// Adds what the unknowns' bounds say about the polynomial's monomials.
    fn cover(&mut self, polynomial: &Polynomial) -> Flow<()> {
        let mut pending: Vec<_> = polynomial.parts().iter().map(|part| part.0.to_vec()).collect();
        let mut fresh = Vec::new();
        while let Some(factors) = pending.pop() {
            if fresh.len() < MOST_PRODUCTS && self.monomials.insert(factors.clone()) {
                pending.extend(
                    (0..factors.len()).map(|at| [&factors[..at], &factors[at + 1..]].concat()),
                );
                fresh.extend((factors.len() > 1).then_some(factors));
            }
        }
        if self.conflict.is_some() {
            return Ok(());
        }
        let mut products = Vec::new();
        for factors in fresh {
            let mut partial = vec![Fact::number(algebra::constant(Rational::ONE))];
            for run in factors.chunk_by(|a, b| a == b) {
                let choices = self.powers(run[0], run.len())?;
                let pairs = partial.iter().flat_map(|a| choices.iter().map(move |b| a.times(b)));
                partial = pairs.take(MOST_BOUND_PRODUCTS).collect::<Result<_, _>>()?;
            }
            products.extend(partial);
        }
        products.into_iter().try_for_each(|product| self.add(product))?;
        self.solve().map(drop)
    }

    /// Signed polynomials in one unknown, of the given degree.
    fn powers(&mut self, unknown: Term, degree: usize) -> Flow<Vec<Fact>> {
        let bounds = self.bounds_of(unknown)?;
        let power =
            |base: &Fact, times: usize| (1..times).try_fold(base.clone(), |p, _| p.times(base));
        let mut found =
            bounds.iter().map(|bound| power(bound, degree)).collect::<Result<Vec<_>, _>>()?;
        if let ([lower, upper], 2..) = (&bounds[..], degree) {
            found.push(power(lower, degree - 1)?.times(upper)?);
        }
        if degree.is_multiple_of(2) {
            let itself = algebra::unknown(unknown);
            let non_zero = |fact: &&Fact| fact.sign == Sign::NonZero && fact.polynomial == itself;
            let base = self.facts.iter().find(non_zero).cloned().unwrap_or(Fact::number(itself));
            found.push(power(&base.squared()?, degree / 2)?);
        }
        Ok(found)
    }

    /// The fact that a polynomial is positive, or at least not negative.
    pub fn sign_of(&mut self, polynomial: &Polynomial) -> Flow<Option<Fact>> {
        if let Some(value) = polynomial.as_constant() {
            return Ok(value.sign().is_ge().then(|| Fact::number(polynomial.clone())));
        }
        self.cover(polynomial)?;
        if self.conflict.is_some() { Ok(None) } else { self.linear_sign(polynomial) }
    }

    /// A fact that says that the polynomial or its negation is positive, or else that it is not 0.
    pub fn non_zero(&mut self, polynomial: &Polynomial) -> Flow<Option<Fact>> {
        for signed in [polynomial.clone(), algebra::negate(polynomial)?] {
            if let Some(fact) = self.sign_of(&signed)?.filter(|fact| fact.sign == Sign::Positive) {
                return Ok(Some(fact));
            }
        }
        let strict = |fact: &&Fact| matches!(fact.sign, Sign::NonZero | Sign::Positive);
        for known in self.facts.iter().filter(strict).cloned().collect::<Vec<_>>() {
            if known.polynomial.as_constant().is_none()
                && let Some(rest) = algebra::divide(polynomial, &known.polynomial)?
            {
                return self.non_zero(&rest)?.map(|rest| Ok(rest.times(&known)?)).transpose();
            }
        }
        Ok(None)
    }

    /// Whether it has no new monomial.
    fn is_familiar(&self, polynomial: &Polynomial) -> bool {
        polynomial.parts().iter().all(|(factors, _)| self.monomials.contains(&factors[..]))
    }

    /// Adds more and more products until there is a conflict. With `wide`, they may have new
    /// monomials.
    pub fn search(&mut self, wide: bool) -> Flow<Option<Fact>> {
        let facts = self.facts.clone();
        facts.iter().try_for_each(|fact| self.cover(&fact.polynomial))?;
        if !self.solve()? {
            self.add_squares(&facts)?;
        }
        if !self.solve()? {
            self.add_pairs(&facts, false)?;
        }
        if !self.solve()? && wide {
            self.add_pairs(&facts, true)?;
            self.solve()?;
        }
        Ok(self.conflict.clone())
    }

    fn add_squares(&mut self, facts: &[Fact]) -> Flow<()> {
        let mut squares = Vec::new();
        for fact in facts {
            match fact.sign {
                Sign::NonZero if fact.polynomial.parts().len() <= LARGEST_SQUARED => {
                    squares.push(fact.squared()?)
                }
                Sign::NonZero | Sign::Any => {}
                _ => {
                    squares.extend(complete_squares(&algebra::negate(&fact.polynomial)?)?);
                    squares.extend(complete_squares(&fact.polynomial)?);
                }
            }
        }
        for factors in &self.monomials {
            if let [x, y] = factors[..]
                && x != y
            {
                let (x, y) = (algebra::unknown(x), algebra::unknown(y));
                for base in [algebra::subtract(&x, &y)?, algebra::add(&x, &y)?] {
                    squares.push(Fact::number(base).squared()?);
                }
            }
        }
        let squares: Vec<_> =
            squares.into_iter().filter(|s| self.is_familiar(&s.polynomial)).collect();
        squares.into_iter().take(MOST_PRODUCTS).try_for_each(|square| self.add(square))
    }

    fn add_pairs(&mut self, facts: &[Fact], allow_new: bool) -> Flow<()> {
        let mut multiplied: Vec<_> =
            self.monomials.iter().filter(|m| m.len() > 1).flatten().copied().collect();
        multiplied.sort_unstable();
        multiplied.dedup();
        let involved = |fact: &&Fact| {
            let unknowns = algebra::unknowns(&fact.polynomial);
            fact.sign != Sign::NonZero
                && unknowns.iter().any(|unknown| multiplied.contains(unknown))
        };
        let mut factors: Vec<_> = facts.iter().filter(involved).cloned().collect();
        for &unknown in &multiplied {
            factors.extend(self.bounds_of(unknown)?);
            factors.push(Fact::number(algebra::unknown(unknown)));
        }
        let mut seen = FxHashSet::default();
        factors.retain(|fact| seen.insert((fact.polynomial.clone(), fact.sign)));
        factors.sort_by_key(|fact| fact.polynomial.parts().len());
        let highest =
            self.monomials.iter().map(Vec::len).max().unwrap_or(0) + usize::from(allow_new);
        let mut products = Vec::new();
        for (place, a) in factors.iter().enumerate() {
            for b in &factors[..=place] {
                let (Some(left), Some(right)) =
                    (algebra::leading(&a.polynomial), algebra::leading(&b.polynomial))
                else {
                    continue;
                };
                let mut top = [&left.0[..], &right.0[..]].concat();
                top.sort_unstable();
                let promising =
                    if allow_new { top.len() <= highest } else { self.monomials.contains(&top) };
                if promising && a.sign.times(b.sign) != Sign::Any && products.len() < MOST_PRODUCTS
                {
                    self.fuel.burn(a.polynomial.parts().len() * b.polynomial.parts().len())?;
                    let product = a.times(b)?;
                    products.extend(
                        (allow_new || self.is_familiar(&product.polynomial)).then_some(product),
                    );
                }
            }
        }
        products.into_iter().try_for_each(|product| self.add(product))
    }
}

/// Squares that take away a polynomial's leading parts, one after another, for as long as the
/// leading part is itself a square.
fn complete_squares(polynomial: &Polynomial) -> Flow<Vec<Fact>> {
    let (mut rest, mut squares) = (polynomial.clone(), Vec::new());
    while let Some((factors, weight)) = algebra::leading(&rest).cloned() {
        let root: Vec<_> = factors.iter().step_by(2).copied().collect();
        let is_square = algebra::without(&factors, &root).is_some_and(|other| other == root);
        if !is_square || root.is_empty() || weight.sign().is_lt() || squares.len() == MOST_SQUARES {
            break;
        }
        // Grow the base, part by part, as in the extraction of a square root by hand.
        let mut base = Polynomial::monomial(Rational::ONE, &root);
        let mut left = rest.clone();
        for _ in 0..LARGEST_BASE {
            left = Polynomial::combine([(Rational::ONE, &rest), (-&weight, &base.times(&base)?)])?;
            let parts =
                left.parts().iter().filter_map(|(m, c)| Some((algebra::without(m, &root)?, c)));
            let smaller = parts.filter(|(m, _)| (m.len(), m) < (root.len(), &root));
            let Some((next, c)) = smaller.max_by_key(|(m, _)| (m.len(), m.clone())) else { break };
            let half = algebra::ratio(c, &(&weight + &weight));
            base = algebra::add(&base, &Polynomial::monomial(half, &next))?;
        }
        squares.push(Fact::number(base).squared()?);
        rest = left;
    }
    Ok(squares)
}
