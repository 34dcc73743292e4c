//! The search for one goal: which move comes when, the case splits, and the result.

mod deepening;
mod moves;
mod open_case;
mod problem;
mod splitting;
mod success;

pub use open_case::{Limit, OpenCase};
pub use problem::{Failure, Outcome, Problem};
pub use success::{Discovery, Success};
