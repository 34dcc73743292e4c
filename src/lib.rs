//! Proves what a randomised algorithm costs on average.
#![forbid(unsafe_code)]

mod diagnostic;
mod elaborate;
mod evaluate;
mod prove;
mod syntax;
