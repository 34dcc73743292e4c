//! What the prover found, as plain data.

use crate::diagnostic::Problem;
use crate::elaborate::tree::{DefId, TheoremId};
use crate::syntax::Span;
use serde::Serialize;
use std::collections::BTreeMap;

/// How far a theorem is proved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The kernel accepted every inference, from at most the three laws of `log2`.
    Certified,
    /// It rests on some other axiom.
    Assumed,
    /// It rests on a `todo`.
    Open,
    /// Its proof, or something that it rests on, has a fault.
    Failed,
}

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub theorems: BTreeMap<TheoremId, Verdict>,
    /// The obligations of each definition.
    pub defs: BTreeMap<DefId, Vec<StepRecord>>,
    pub findings: Vec<Finding>,
}

#[derive(Debug)]
pub(crate) struct Verdict {
    pub status: Status,
    /// The axioms that the kernel recorded under it. An axiom rests on itself.
    pub axioms: Vec<TheoremId>,
    /// In the order of the text. Kept only when [`Options::record`] is set.
    pub steps: Vec<StepRecord>,
}

#[derive(Debug)]
pub(crate) struct Finding {
    /// Its notes already give the goal or the two sides, and what was cited.
    pub problem: Problem,
    /// The theorem whose proof it is in. When the problem is about a step, its span is that step's
    /// place, as in [`StepRecord::place`].
    pub theorem: Option<TheoremId>,
}

/// One goal that was given to the step prover.
#[derive(Debug)]
pub(crate) struct StepRecord {
    /// The relation of a `calc` link that is proved by hints; otherwise the span of the `by`, or
    /// the `end` of a block that closes without one.
    pub place: Span,
    pub goal: String,
    pub proved: bool,
    /// The cases that the proof told apart.
    pub cases: Vec<String>,
    pub instances: Vec<InstanceRecord>,
}

/// An instance of a theorem, of a `have` or of a definition's equation that a step used.
#[derive(Debug)]
pub(crate) struct InstanceRecord {
    /// As it could be cited: `sum_last(1, n, k => k)`.
    pub citation: String,
    pub statement: String,
    pub side_conditions: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Whether to keep a [`StepRecord`] of each step.
    pub record: bool,
    /// Whether the process ends after this run, which is the quickest way to free its memory.
    pub ends_process: bool,
}

impl Options {
    pub const LAST_RUN: Self = Self { record: false, ends_process: true };
    pub const RECORDING: Self = Self { record: true, ends_process: false };
}
