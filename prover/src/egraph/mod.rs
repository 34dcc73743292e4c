//! The e-graph: congruence closure, its proofs, and an index of its nodes for matching.

mod calls;
mod explain;
mod graph;
#[cfg(test)]
mod tests;

pub(crate) use calls::Calls;
pub(crate) use explain::{Explainer, with_value};
pub(crate) use graph::{Clause, EGraph, Event, Id, Ids, TRUE, Why, truth_node};
