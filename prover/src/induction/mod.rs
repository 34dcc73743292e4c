//! Induction that finds its way: it chooses the metric, and conjectures the lemmas that it needs.
//!
//! | File | Job |
//! |---|---|
//! | `testing` | What is asked of an evaluator, which this crate does not have |
//! | `conjecture`, `evaluation` | Formulas that may be true, and symbolic evaluation to guess them by |
//! | `metrics` | What to do induction on |
//! | `generalisation` | Conjectures from the goal and from the cases in which it gets stuck |
//! | `signature`, `exploration`, `interpolation` | Conjectures about the functions in the goal |
//! | `waterfall` | The order in which all this is tried |
//!
//! Samples only choose what to try. Every lemma is proved, and the kernel checks each induction.

mod conjecture;
mod evaluation;
mod exploration;
mod generalisation;
mod interpolation;
mod metrics;
mod signature;
mod testing;
mod waterfall;

pub use testing::{Evidence, Observation, Tester, test};
pub use waterfall::prove_by_induction;
