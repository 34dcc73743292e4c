//! What the prover found, as plain data.

use crate::diagnostic::Problem;
use crate::elaborate::tree::{DefId, Item, TheoremId};
use crate::syntax::Span;
use crate::translate::Judgement;
use excert_prover::trace::{Counters, Tally};
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    pub theorems: BTreeMap<TheoremId, Verdict>,
    /// The obligations of each definition.
    pub defs: BTreeMap<DefId, Vec<StepRecord>>,
    pub findings: Vec<Finding>,
    /// Kept only when [`Options::trace`] asks.
    pub searches: Vec<SearchRecord>,
    /// Under a selection, the findings are here, with each item that was proved.
    pub by_item: Vec<(Item, Vec<Finding>)>,
}

#[derive(Debug)]
pub(crate) struct Verdict {
    pub judgement: Judgement,
    /// In the order of the text. Kept only when [`Options::record`] is set.
    pub steps: Vec<StepRecord>,
    /// The names, as declared, of what it uses that is open or failed.
    pub waits_on: Vec<Span>,
}

impl std::ops::Deref for Verdict {
    type Target = Judgement;

    fn deref(&self) -> &Judgement {
        &self.judgement
    }
}

#[derive(Clone, Debug)]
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
    /// The `decreases` that the prover chose, if it chose one.
    pub metric: Option<String>,
    /// The lemmas that it found, each with its own `decreases`.
    pub lemmas: Vec<(String, Option<String>)>,
}

/// An instance of a theorem, of a `have` or of a definition's equation that a step used.
#[derive(Debug)]
pub(crate) struct InstanceRecord {
    /// As it could be cited: `sum_last(1, n, k => k)`.
    pub citation: String,
    pub statement: String,
    pub side_conditions: Vec<String>,
}

/// One search. A step may take several, and the explanation of its failure some more.
#[derive(Debug)]
pub(crate) struct SearchRecord {
    /// The name of the declaration that it is for.
    pub declaration: Span,
    pub place: Span,
    pub goal: String,
    /// `proved`, or why not.
    pub result: String,
    pub work: Counters,
    pub moves: Vec<(&'static str, Tally)>,
    /// What it did, each line with its depth.
    pub lines: Vec<(usize, String)>,
}

/// How much a [`SearchRecord`] holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    Counters,
    Moves,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options {
    /// Whether to keep a [`SearchRecord`] of each search.
    pub trace: Option<Detail>,
    /// Whether to keep a [`StepRecord`] of each step.
    pub record: bool,
    /// Whether the process ends after this run, which is the quickest way to free its memory.
    pub ends_process: bool,
    /// A text that is only a guess, with the steps that each of its proofs may take. Its failures are
    /// not explained. What is proved within these steps is proved in the same way without them.
    pub trial: Option<(Span, usize)>,
}

impl Options {
    pub const LAST_RUN: Self = Self { trace: None, record: false, ends_process: true, trial: None };
    pub const RECORDING: Self =
        Self { trace: None, record: true, ends_process: false, trial: None };
}
