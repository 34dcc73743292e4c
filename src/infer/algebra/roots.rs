//! Rational roots, found modulo a small prime and lifted by Newton's method, so that no number
//! has to be factored.

use super::integers::residues;
use super::{Polynomial, Q};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

impl Polynomial {
    /// Each root with its multiplicity, in increasing order. Zero is given none.
    pub(crate) fn rational_roots(&self) -> Vec<(Q, usize)> {
        self.split_roots().0
    }

    /// The rational roots, and what is left when their monic factors are divided out.
    pub(super) fn split_roots(&self) -> (Vec<(Q, usize)>, Polynomial) {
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
        let end = |root: &Q| if root.is_negative() { i64::MIN } else { i64::MAX };
        let roots = self.rational_roots().into_iter().filter(|(root, _)| root.is_integer());
        roots.map(|(root, _)| root.to_i64().unwrap_or_else(|| end(&root))).collect()
    }

    /// The least natural number that is greater than every integer root.
    pub(crate) fn nonzero_from(&self) -> i64 {
        if !self.coefficients().iter().any(Q::is_negative) {
            return self.coefficients().first().is_some_and(Q::is_zero).into();
        }
        self.integer_roots().last().map_or(0, |root| root.saturating_add(1).max(0))
    }

    fn root_candidates(&self) -> Vec<Q> {
        match self.coefficients() {
            [] | [_] => Vec::new(),
            [constant, slope] => vec![-constant / slope],
            _ => lifted_roots(&self.quotient(&self.gcd(&self.derivative())).primitive()),
        }
    }
}

/// Includes every rational root of a polynomial that has no repeated factor.
fn lifted_roots(coefficients: &[BigInt]) -> Vec<Q> {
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
    roots.into_iter().map(lift).collect()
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
pub(super) fn factors(polynomial: &Polynomial) -> (Q, Vec<(Polynomial, usize)>) {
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
        *factor = factor.scaled(&(Q::one() / factor.content()));
    }
    factors.sort_by_cached_key(|(p, _)| (p.degree(), p.leading(), p.at(0).abs(), p.at(0)));
    (polynomial.content(), factors)
}
