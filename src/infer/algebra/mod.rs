//! Exact computer algebra for linear recurrences. Nothing here is trusted: it only proposes
//! answers, which the kernel then checks.

mod closed_form;
mod effort;
mod form;
mod fraction;
mod integers;
mod linear;
mod multivariate;
mod polynomial;
mod rational_solutions;
mod roots;
mod scalar;
mod shape;
#[cfg(test)]
mod tests;
mod tidy;

pub(crate) use closed_form::{Answer, Recurrence, closed_form};
pub(crate) use effort::{TOO_LARGE, within_budget};
pub(crate) use form::{Form, Function, Kind};
pub(crate) use fraction::Fraction;
pub(crate) use multivariate::{MOST_SYMBOLS, Multivariate};
pub(crate) use polynomial::Polynomial;
pub(crate) use scalar::Scalar;
pub(crate) use shape::Names;
pub(crate) use tidy::Tidy;

pub(crate) type Q = num_rational::BigRational;

pub(super) fn integer(value: i64) -> Q {
    Q::from_integer(value.into())
}
