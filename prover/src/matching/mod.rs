//! E-matching: one pattern against one node, and a lemma's triggers against a whole e-graph.

mod matcher;
#[cfg(test)]
mod tests;
mod triggers;

pub(crate) use matcher::{Match, Matcher};
pub(crate) use triggers::Round;
