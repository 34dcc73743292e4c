//! Proves what a randomised algorithm costs on average.
//!
//! A certificate is a program in a cost-aware probability monad, a claim, and a proof in steps.
//! [`check`] puts each step through a small trusted kernel, tests each claim on exact samples, and
//! returns a [`Report`]. [`monad`] is the same monad for Rust programs.
//!
//! # Checking a certificate
//!
//! The shipped lemmas and case studies are built in, so an import needs no file.
//!
//! ```
//! use excert::{Input, Options, Status, check};
//!
//! let text = "
//!     import monad
//!
//!     def toss: ProperDist<Bool> := coin(1/2, tick(3, dunit(true)), dunit(false))
//!
//!     theorem toss_cost shows expectCost(toss) = 3/2 by auto
//! ";
//! let report = check([Input::text("toss.xcert", text)], &Options::default());
//!
//! assert!(report.ok, "{report}");
//! assert_eq!(report.theorems[0].name, "toss_cost");
//! assert_eq!(report.theorems[0].status, Status::Certified);
//! ```
//!
//! # Running the monad
//!
//! The same program in Rust, on exact numbers:
//!
//! ```
//! use excert::monad::{BigRational, Dist};
//!
//! let number = |top: i64, bottom: i64| BigRational::new(top.into(), bottom.into());
//! let heads = Dist::unit(true).tick(&number(3, 1))?;
//! let toss = Dist::coin(&number(1, 2), heads, Dist::unit(false))?;
//!
//! assert_eq!(toss.expect_cost(), number(3, 2));
//! assert_eq!(toss.prob_of(&true), number(1, 2));
//! # Ok::<(), excert::monad::Error>(())
//! ```
//!
//! # Features
//!
//! The default feature `cli` builds the `excert` program. Everything here works without it, and
//! then needs no C compiler.
#![forbid(unsafe_code)]
#![warn(missing_docs)]
// Formatting, lookup, inference and the like build without the front ends, but only those call them.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "embedded")]
mod atomic;
mod certify;
mod check;
#[cfg(feature = "cli")]
mod cli;
mod diagnostic;
mod elaborate;
#[cfg(feature = "embedded")]
#[doc(hidden)]
pub mod embedded;
mod evaluate;
mod explain;
#[cfg(any(fuzzing, clippy))]
#[doc(hidden)]
pub mod fuzzing;
mod infer;
mod limits;
mod lookup;
#[cfg(feature = "embedded")]
mod lsp;
pub mod monad;
mod object;
mod progress;
mod report;
mod source;
mod syntax;
#[cfg(test)]
mod testing;
mod threads;
mod translate;

pub use check::{Input, Options, ReadError, check};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::command_line;
pub use diagnostic::Code;
pub use report::{Diagnostic, Report, Severity, Theorem};
pub use translate::Status;
