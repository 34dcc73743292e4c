//! The trusted kernel of excert.
#![forbid(unsafe_code)]

mod number;

pub use number::Rational;
