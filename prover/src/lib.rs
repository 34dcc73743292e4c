//! The proof search of excert: one goal in, and a kernel theorem or an open case out.
//!
//! It is a small proof-producing SMT solver. It asserts the negated goal and the known facts, and
//! looks for a contradiction by congruence closure, the simplex, E-matching and case splits.
//! Nothing here is trusted: a fault can lose a proof, but only the kernel makes theorems.
//!
//! Each module uses only those above it in this table.
//!
//! | Module | Job |
//! |---|---|
//! | `budget`, `fuel` | Every limit and price, and the counter of steps |
//! | `logic`, `trace` | Rules derived from the kernel's, and the record of a search |
//! | `library`, `hints` | Lemmas prepared for matching, and what one goal may use |
//! | `arithmetic` | The simplex, and nonlinear arithmetic over it |
//! | `egraph` | Congruence closure with explanations |
//! | `matching` | E-matching up to arithmetic, and under binders |
//! | `branch` | One case of a search, which is all that a theory sees |
//! | `theories` | The moves, one file for each theory |
//! | `search` | The order of the moves, and the case splits |
//! | `relevance`, `induction` | Which facts a search is given, and which induction and lemmas |
//!
//! A search is deterministic. It counts steps and never time, orders terms by the kernel's 64-bit
//! keys, and compares every key of a table in full, so it does the same on every machine.
#![forbid(unsafe_code)]

mod arithmetic;
mod branch;
pub mod budget;
mod egraph;
mod fuel;
mod hints;
mod induction;
mod library;
mod logic;
mod matching;
mod relevance;
mod search;
#[cfg(test)]
mod testing;
mod theories;
pub mod trace;

pub use arithmetic::{algebra, simplex};
pub use branch::Instance;
pub use fuel::{Flow, Fuel, Stop};
pub use hints::{Hints, Known};
pub use induction::{Evidence, Observation, Tester, prove_by_induction, test};
pub use library::{
    Bindings, Constants, Cues, Definition, Law, Lemma, Library, Module, Operator, Role, Schema,
    Scope, Use,
};
pub use logic::Logic;
pub use relevance::Relevance;
pub use search::{Discovery, Failure, Limit, OpenCase, Outcome, Problem, Success};
