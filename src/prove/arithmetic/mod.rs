//! Finds the witnesses that the kernel's arithmetic rule checks.

pub(crate) mod algebra;
mod eliminate;
mod fact;
mod products;
mod simplex;

pub(crate) use eliminate::{Finding, Nonlinear};
pub(crate) use fact::{Fact, Source};
pub(crate) use simplex::Simplex;
