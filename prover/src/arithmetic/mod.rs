//! Finds the witnesses that the kernel's arithmetic rule checks.
//!
//! `simplex` knows only rows and bounds. `linear` runs it on polynomial facts, with each monomial
//! as a variable. `products`, `positivity` and `eliminate` add what that leaves out:
//! that monomials are products.

pub mod algebra;
mod eliminate;
mod fact;
mod linear;
mod positivity;
mod products;
pub mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use eliminate::{Finding, Nonlinear};
pub(crate) use fact::{Fact, Source};
pub(crate) use linear::{Linear, consequence};
