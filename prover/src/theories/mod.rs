//! The theories, one file each.
//!
//! A theory is a set of moves, and a private type for what it remembers, which it keeps in
//! `Branch::states`. A move is a function of a `Branch`, of one of two kinds:
//!
//! - `fn(&mut Branch) -> Flow<bool>` asserts theorems or adds terms, and says whether it did.
//! - `fn(&mut Branch) -> Flow<Option<Split>>` proposes a case split.
//!
//! A move must not report the same gain twice on one branch, or the search would spin until its
//! steps ran out. `search/moves.rs` has the order in which moves are tried.

pub(crate) mod archimedes;
pub(crate) mod arithmetic;
pub(crate) mod binomials;
pub(crate) mod choices;
pub(crate) mod clauses;
pub(crate) mod conditions;
pub(crate) mod datatypes;
pub(crate) mod definitions;
pub(crate) mod division;
pub(crate) mod events;
pub(crate) mod exponentials;
pub(crate) mod extensionality;
pub(crate) mod integers;
pub(crate) mod linearity;
pub(crate) mod logarithms;
pub(crate) mod orders;
pub(crate) mod pointwise;
pub(crate) mod powers;
pub(crate) mod products;
pub(crate) mod quantifiers;
pub(crate) mod ranges;
pub(crate) mod sums;
pub(crate) mod witnesses;
