//! From where on a polynomial is plainly not 0.

use super::algebra::{Polynomial, Scalar};
use num_traits::Zero;

/// No argument beyond this is treated as a case of its own.
pub(super) const LATEST_START: i64 = 64;

/// The least `m >= from` at which the polynomial, in powers of `n - m`, has coefficients of one sign
/// and a constant term. That is how the prover sees that it keeps its sign for `n >= m`.
pub(super) fn sign_settles(polynomial: &Polynomial, from: i64) -> Option<i64> {
    // With symbols the signs are unknown, and the rational roots are all that can be avoided.
    if !polynomial.is_rational() {
        return Some(from.max(polynomial.nonzero_from())).filter(|&start| start <= LATEST_START);
    }
    (from..=LATEST_START).find(|&start| {
        let shifted = polynomial.shifted(start);
        shifted.coefficients().first().is_none_or(|first| {
            let agrees = |other: &Scalar| other.is_zero() || other.has_minus() == first.has_minus();
            !first.is_zero() && shifted.coefficients().iter().all(agrees)
        })
    })
}
