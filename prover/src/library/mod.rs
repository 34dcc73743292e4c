//! What a search may draw on: definitions and lemmas, prepared for matching and indexed.

mod index;
mod law;
mod lemma;
mod operator;
mod pattern;
mod schema;

pub use index::{Constants, Cues, Definition, Library, Module, Scope};
pub use law::Law;
pub use lemma::Lemma;
pub use operator::{Operator, Role};
pub use pattern::Bindings;
pub(crate) use pattern::{FIRST_LOCAL, LOCAL, match_type, pattern_slot, slot_bit, variable_mask};
pub use schema::{Schema, Use};
pub(crate) use schema::{calls, triggers};
