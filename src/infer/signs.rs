//! From where on a polynomial is plainly not 0.

use super::algebra::Polynomial;
use num_traits::{Signed, Zero};

/// No argument beyond this is treated as a case of its own.
pub(super) const LATEST_START: i64 = 64;

/// The least `m >= from` at which the polynomial, in powers of `n - m`, has coefficients of one sign
/// and a constant term. That is how the prover sees that it keeps its sign for `n >= m`.
pub(super) fn sign_settles(polynomial: &Polynomial, from: i64) -> Option<i64> {
    (from..=LATEST_START).find(|&start| {
        let shifted = polynomial.shifted(start);
        shifted.coefficients().first().is_none_or(|first| {
            let agrees =
                |other: &_| Zero::is_zero(other) || Signed::signum(other) == first.signum();
            !first.is_zero() && shifted.coefficients().iter().all(agrees)
        })
    })
}
