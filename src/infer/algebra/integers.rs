//! Arithmetic on lists of integer coefficients, lowest degree first. Polynomials do their loops
//! here, because each operation on rationals pays for a gcd.

use super::Q;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

/// Euclid's algorithm, which beats the library's binary one when the sizes differ or the gcd is
/// large, as they mostly are here.
pub(super) fn gcd(a: &BigInt, b: &BigInt) -> BigInt {
    let (mut a, mut b) = (a.abs(), b.abs());
    while !b.is_zero() {
        if let (Some(a), Some(b)) = (a.to_u128(), b.to_u128()) {
            return a.gcd(&b).into();
        }
        a %= &b;
        std::mem::swap(&mut a, &mut b);
    }
    a
}

pub(super) fn lcm(a: BigInt, b: &BigInt) -> BigInt {
    b / gcd(&a, b) * a
}

pub(super) fn without_common_factor(numbers: Vec<BigInt>) -> Vec<BigInt> {
    let mut common = BigInt::zero();
    for number in numbers.iter().rev() {
        common = gcd(number, &common);
        if common.is_one() {
            return numbers;
        }
    }
    numbers.into_iter().map(|number| number / &common).collect()
}

/// Quotient and remainder of a multiple of the dividend, and that multiple.
pub(super) fn pseudo_division(
    mut remainder: Vec<BigInt>,
    divisor: &[BigInt],
) -> (Vec<BigInt>, Vec<BigInt>, BigInt) {
    let (mut quotient, mut multiple) = (Vec::new(), BigInt::one());
    while let Some((leading, lower)) = divisor.split_last()
        && remainder.len() > lower.len()
        && let Some(top) = remainder.pop()
    {
        let shared = gcd(&top, leading);
        let (digit, scale) = (top / &shared, leading / &shared);
        if !scale.is_one() {
            remainder.iter_mut().chain(&mut quotient).for_each(|c| *c *= &scale);
            multiple *= scale;
        }
        for (target, c) in remainder.iter_mut().rev().zip(lower.iter().rev()) {
            *target -= c * &digit;
        }
        quotient.push(digit);
    }
    quotient.reverse();
    while remainder.last().is_some_and(BigInt::is_zero) {
        remainder.pop();
    }
    (quotient, remainder, multiple)
}

/// The gcd of two polynomials, up to a constant factor.
pub(super) fn polynomial_gcd(mut a: Vec<BigInt>, mut b: Vec<BigInt>) -> Vec<BigInt> {
    if surely_coprime(&a, &b) {
        return vec![BigInt::one()];
    }
    while !b.is_empty() {
        let remainder = without_common_factor(pseudo_division(a, &b).1);
        (a, b) = (b, remainder);
    }
    a
}

/// Coprime polynomials make the longest remainders, but are easily told modulo a prime.
fn surely_coprime(a: &[BigInt], b: &[BigInt]) -> bool {
    const PRIME: u64 = (1 << 31) - 1;
    let reduced = |numbers: &[BigInt]| {
        residues(numbers, PRIME).filter(|residues| residues.last().is_some_and(|&top| top != 0))
    };
    let (Some(mut a), Some(mut b)) = (reduced(a), reduced(b)) else { return false };
    while let Some((leading, lower)) = b.split_last() {
        while a.len() > lower.len()
            && let Some(top) = a.pop()
        {
            a.iter_mut().for_each(|c| *c = *c * leading % PRIME);
            for (target, c) in a.iter_mut().rev().zip(lower.iter().rev()) {
                *target = (*target + (PRIME - top) * c) % PRIME;
            }
        }
        while a.pop_if(|top| *top == 0).is_some() {}
        std::mem::swap(&mut a, &mut b);
    }
    a.len() == 1
}

pub(super) fn residues(numbers: &[BigInt], modulus: u64) -> Option<Vec<u64>> {
    let modulus = BigInt::from(modulus);
    numbers.iter().map(|number| number.mod_floor(&modulus).to_u64()).collect()
}

pub(super) fn reduced(numerator: BigInt, denominator: &BigInt) -> Q {
    if denominator.is_one() {
        return Q::from_integer(numerator);
    }
    let common = gcd(&numerator, denominator) * denominator.signum();
    Q::new_raw(numerator / &common, denominator / common)
}

/// The greatest rational of which all the numbers are whole multiples.
pub(super) fn common_measure<'a>(numbers: impl IntoIterator<Item = &'a Q>) -> Q {
    let both = |(above, below), c: &Q| (gcd(c.numer(), &above), lcm(below, c.denom()));
    let (above, below) = numbers.into_iter().fold((BigInt::zero(), BigInt::one()), both);
    Q::new(above, below)
}
