//! Rational roots, found modulo a small prime and lifted by Newton's method, so that no number
//! has to be factored, and the other roots that a constant can express.

use super::integers::residues;
use super::{Polynomial, Q, Scalar};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

impl Polynomial {
    /// Each root with its multiplicity, in increasing order. Zero is given none.
    pub(crate) fn rational_roots(&self) -> Vec<(Scalar, usize)> {
        self.split_roots().0
    }

    /// The rational roots, and what is left when their monic factors are divided out.
    pub(super) fn split_roots(&self) -> (Vec<(Scalar, usize)>, Polynomial) {
        let mut rest = self.clone();
        let mut roots = Vec::new();
        for candidate in self.root_candidates() {
            let factor = Polynomial::variable_plus(-&candidate);
            let mut multiplicity = 0;
            while let (quotient, remainder) = rest.div_rem(&factor)
                && remainder.is_zero()
            {
                rest = quotient;
                multiplicity += 1;
            }
            if multiplicity > 0 {
                roots.push((candidate, multiplicity));
            }
        }
        roots.sort();
        (roots, rest)
    }

    /// In increasing order; those beyond `i64` count as its ends.
    pub(super) fn integer_roots(&self) -> Vec<i64> {
        self.rational_roots().iter().filter_map(|(root, _)| root.as_integer()).collect()
    }

    /// The rational roots, those that are one factor of the constant term, and those of a
    /// quadratic that is then left.
    pub(super) fn roots(&self) -> Vec<Scalar> {
        let (rational, rest) = self.split_roots();
        let mut roots: Vec<_> = rational.into_iter().map(|(root, _)| root).collect();
        let mut rest = rest.quotient(&rest.gcd(&rest.derivative()));
        if rest.degree() > 2 {
            for factor in (rest.leading() / rest.at(0)).divisors().into_iter().map(Scalar::from) {
                for root in [-&factor, factor] {
                    let (quotient, remainder) = rest.div_rem(&Self::variable_plus(-&root));
                    if remainder.is_zero() {
                        rest = quotient;
                        roots.push(root);
                    }
                }
            }
        }
        match rest.coefficients() {
            [constant, slope] => roots.push(-constant / slope),
            [c, b, a] => {
                let middle = b / (a * Scalar::from(-2));
                let distance = (&middle * &middle - c / a).square_root();
                roots.extend(distance.iter().flat_map(|d| [&middle + d, &middle - d]));
            }
            _ => {}
        }
        roots
    }

    /// The least natural number that is greater than every integer root.
    pub(crate) fn nonzero_from(&self) -> i64 {
        if self.is_rational() && !self.coefficients().iter().any(Scalar::has_minus) {
            return self.coefficients().first().is_some_and(Scalar::is_zero).into();
        }
        self.integer_roots().last().map_or(0, |root| root.saturating_add(1).max(0))
    }

    fn root_candidates(&self) -> Vec<Scalar> {
        match self.coefficients() {
            [] | [_] => Vec::new(),
            _ if !self.is_rational() => self.component().root_candidates(),
            [constant, slope] => vec![-constant / slope],
            _ => {
                let simple = self.quotient(&self.gcd(&self.derivative()));
                lifted_roots(&simple.primitive().unwrap_or_default())
            }
        }
    }

    /// What one product of parameters and roots is multiplied by. It has every rational root.
    fn component(&self) -> Self {
        let whole = self.scaled(&self.content().recip());
        let leading = whole.leading().ratio();
        let mut places =
            leading.above.iter().flat_map(|(r, p)| p.terms.keys().map(move |m| (r, m)));
        let Some((radicand, monomial)) = places.next() else { return Self::default() };
        let share = |c: &Scalar| c.ratio().above.get(radicand)?.terms.get(monomial).cloned();
        Self::new(
            whole.coefficients().iter().map(|c| share(c).unwrap_or_default().into()).collect(),
        )
    }
}

/// Includes every rational root of a polynomial that has no repeated factor.
fn lifted_roots(coefficients: &[BigInt]) -> Vec<Scalar> {
    let Some(leading) = coefficients.last() else { return Vec::new() };
    let slope: Vec<BigInt> = coefficients.iter().zip(0u32..).skip(1).map(|(c, k)| c * k).collect();
    // A root times the leading coefficient is an integer, of at most half this size.
    let range: BigInt = coefficients.iter().map(BigInt::abs).sum::<BigInt>() * 2;
    // Only the finitely many divisors of the discriminant and the leading coefficient fail.
    let usable = (2u64..)
        .filter(|&p| (2..=p.isqrt()).all(|d| !p.is_multiple_of(d)) && !(leading % p).is_zero())
        .find_map(|prime| Some((prime, simple_roots(coefficients, &slope, prime)?)));
    let Some((prime, roots)) = usable else { return Vec::new() };
    let lift = |residue: u64| {
        let (mut root, mut modulus) = (BigInt::from(residue), BigInt::from(prime));
        while modulus <= range {
            let inverse = value_modulo(&slope, &root, &modulus).extended_gcd(&modulus).x;
            modulus = &modulus * &modulus;
            let error = value_modulo(coefficients, &root, &modulus);
            root = (root - error * inverse).mod_floor(&modulus);
        }
        let scaled = (root * leading).mod_floor(&modulus);
        Q::new(if &scaled * 2 > modulus { scaled - modulus } else { scaled }, leading.clone())
    };
    roots.into_iter().map(lift).map(Scalar::from).collect()
}

/// The roots modulo `prime`, unless one is repeated.
fn simple_roots(coefficients: &[BigInt], slope: &[BigInt], prime: u64) -> Option<Vec<u64>> {
    let (coefficients, slope) = (residues(coefficients, prime)?, residues(slope, prime)?);
    let vanishes = |p: &[u64], x: u64| p.iter().rev().fold(0, |sum, c| (sum * x + c) % prime) == 0;
    let roots = (0..prime).filter(|&x| vanishes(&coefficients, x));
    roots.map(|x| (!vanishes(&slope, x)).then_some(x)).collect()
}

fn value_modulo(coefficients: &[BigInt], x: &BigInt, modulus: &BigInt) -> BigInt {
    coefficients.iter().rev().fold(BigInt::zero(), |sum, c| (sum * x + c).mod_floor(modulus))
}

/// A constant, and primitive factors with their multiplicities. Factors without a rational root
/// are told apart only by their multiplicity.
pub(super) fn factors(polynomial: &Polynomial) -> (Scalar, Vec<(Polynomial, usize)>) {
    let (roots, mut rest) = polynomial.split_roots();
    let linear = roots.into_iter().map(|(root, times)| (Polynomial::variable_plus(-root), times));
    let mut factors: Vec<_> = linear.collect();
    let mut distinct = rest.quotient(&rest.gcd(&rest.derivative()));
    let mut times = 0;
    while distinct.degree() > 0 {
        times += 1;
        rest = rest.quotient(&distinct);
        let repeated = distinct.gcd(&rest);
        factors.push((distinct.quotient(&repeated), times));
        distinct = repeated;
    }
    factors.retain(|(factor, _)| factor.degree() > 0);
    for (factor, _) in &mut factors {
        *factor = factor.scaled(&(Scalar::one() / factor.content()));
    }
    factors
        .sort_by_cached_key(|(p, _)| (p.degree(), p.leading(), p.at(0).without_minus(), p.at(0)));
    let without = |rest, (p, times): &(Polynomial, usize)| rest / p.leading().power(*times as i64);
    (factors.iter().fold(polynomial.leading(), without), factors)
}
