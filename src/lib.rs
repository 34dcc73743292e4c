//! Proves what a randomised algorithm costs on average.
//!
//! A certificate is a program in a cost-aware probability monad, a claim, and a proof in steps.
//! [`check`] puts each step through a small trusted kernel, tests each claim on exact samples, and
//! returns a [`Report`]. [`monad`] is the same monad for Rust programs.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod atomic;
mod check;
mod cli;
mod diagnostic;
mod elaborate;
mod evaluate;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
mod limits;
mod lsp;
pub mod monad;
mod progress;
mod proof;
mod prove;
mod report;
mod search;
mod solve;
mod syntax;
#[cfg(test)]
mod testing;

pub use check::{Input, Options, ReadError, check};
#[doc(hidden)]
pub use cli::command_line;
pub use diagnostic::Code;
pub use prove::Status;
pub use report::{Diagnostic, Report, Severity, Theorem};
