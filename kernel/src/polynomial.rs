//! Polynomials with rational coefficients, whose unknowns are terms.

use crate::{List, Rational, Result, Term, within};

/// A product of terms, sorted, with repeats. The empty one is 1.
pub type Monomial = List<Term>;

/// A sum of distinct monomials, sorted, none with the coefficient 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Polynomial(Vec<(Monomial, Rational)>);

fn product(left: &[Term], right: &[Term]) -> Monomial {
    left.iter().chain(right).copied().collect::<Monomial>().sorted()
}

impl Polynomial {
    /// A multiple of a product of terms.
    pub fn monomial(coefficient: Rational, factors: &[Term]) -> Self {
        Self(if coefficient.is_zero() {
            Vec::new()
        } else {
            vec![(product(factors, &[]), coefficient)]
        })
    }

    /// The monomials with their coefficients. The constant one comes first.
    pub fn parts(&self) -> &[(Monomial, Rational)] {
        &self.0
    }

    /// Its value, if it has no unknown.
    pub fn as_constant(&self) -> Option<Rational> {
        self.0.last().is_none_or(|(factors, _)| factors.is_empty()).then(|| self.constant_part())
    }

    /// The coefficient of the empty monomial.
    pub fn constant_part(&self) -> Rational {
        let first = self.0.first().filter(|(factors, _)| factors.is_empty());
        first.map_or(Rational::ZERO, |(_, coefficient)| coefficient.clone())
    }

    fn collect(mut parts: Vec<(Monomial, Rational)>) -> Result<Self> {
        parts.sort_by(|a, b| a.0.cmp(&b.0));
        parts.dedup_by(|next, kept| {
            // A sum that is too large stops growing, and is refused below.
            let same = next.0 == kept.0 && kept.1.check_size().is_ok();
            if same {
                kept.1 = &kept.1 + &next.1;
            }
            same
        });
        parts.retain(|(_, coefficient)| !coefficient.is_zero());
        parts.iter().try_for_each(|(_, coefficient)| coefficient.check_size())?;
        within(parts.len() <= 10_000, "10,000 terms in a polynomial")?;
        Ok(Self(parts))
    }

    /// A sum of multiples of polynomials.
    pub fn combine<'a>(summands: impl IntoIterator<Item = (Rational, &'a Self)>) -> Result<Self> {
        let mut parts = Vec::with_capacity(4);
        for (weight, summand) in summands {
            parts.reserve(summand.0.len());
            for (factors, coefficient) in &summand.0 {
                parts.push((factors.clone(), &weight * coefficient));
            }
        }
        Self::collect(parts)
    }

    /// The product of two polynomials.
    pub fn times(&self, other: &Self) -> Result<Self> {
        let weight = |p: &Self| p.0.iter().map(|(_, c)| c.bits() / 64).sum::<u64>();
        let single = self.0.len() * other.0.len() == 1;
        within(
            single || weight(self) * weight(other) <= 300_000,
            "300,000 terms in an expanded product",
        )?;
        let mut parts = Vec::with_capacity(self.0.len() * other.0.len());
        for ((left, a), (right, b)) in
            self.0.iter().flat_map(|x| other.0.iter().map(move |y| (x, y)))
        {
            within(left.len() + right.len() <= 1_000, "1,000 on the degree of a polynomial")?;
            parts.push((product(left, right), a * b));
        }
        Self::collect(parts)
    }

    /// The polynomial to a power, by repeated squaring.
    pub fn power(&self, exponent: u64) -> Result<Self> {
        if exponent == 0 {
            return Ok(Self::monomial(Rational::ONE, &[]));
        }
        let half = self.power(exponent / 2)?;
        let square = half.times(&half)?;
        if exponent % 2 == 1 { square.times(self) } else { Ok(square) }
    }
}
