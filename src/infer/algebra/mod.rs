//! Exact computer algebra for linear recurrences. Nothing here is trusted: it only proposes
//! answers, which the kernel then checks.

mod closed_form;
mod form;
mod fraction;
mod integers;
mod linear;
mod polynomial;
mod rational_solutions;
mod roots;
mod shape;
#[cfg(test)]
mod tests;
mod tidy;

pub(crate) use closed_form::{Answer, Recurrence, closed_form};
pub(crate) use form::{Form, Kind};
pub(crate) use fraction::Fraction;
pub(crate) use polynomial::Polynomial;
pub(crate) use shape::Names;
pub(crate) use tidy::Tidy;

pub(crate) type Q = num_rational::BigRational;

pub(super) fn integer(value: i64) -> Q {
    Q::from_integer(value.into())
}
