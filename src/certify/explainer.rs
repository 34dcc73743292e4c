//! What the walk over a proof asks of the stage that puts things into words.

use super::outcome::{SearchRecord, StepRecord};
use super::runs::Obstacle;
use super::script::{Goal, Script};
use crate::diagnostic::Problem;
use crate::elaborate::tree::Hint;
use crate::syntax::Span;
use excert_kernel::{Result, Term};
use excert_prover::{Failure, Hints, Outcome, Success};

/// A step, as it was written and as it was handed to the prover.
pub(crate) struct Tried<'s> {
    pub place: Span,
    pub goal: &'s Goal<'s>,
    pub written: &'s [Hint],
    pub hints: &'s Hints,
    /// What stood in the way, if the goal is about runs.
    pub obstacle: Option<Obstacle>,
}

pub(crate) trait Explainer: Sync {
    /// The report of a `todo`.
    fn hole(&self, script: &Script<'_>, place: Span, goal: &Goal) -> Problem;
    fn failure(
        &self,
        script: &mut Script<'_>,
        step: &Tried<'_>,
        failure: &Failure,
    ) -> Result<Problem>;
    /// What `replay` shows of a step, if anything.
    fn step(
        &self,
        script: &Script<'_>,
        place: Span,
        goal: &Goal,
        success: Option<&Success>,
    ) -> Option<StepRecord>;
    /// What `trace` shows of a search.
    fn search(&self, script: &Script<'_>, goal: Term, outcome: &Outcome) -> SearchRecord;
}

/// A pass that looks at some steps with all that they know, and proves nothing.
pub(crate) trait Inquiry {
    /// Whether it wants to see any step of the declaration.
    fn asks_within(&self, declaration: Span) -> bool;
    fn visit(&self, script: &mut Script<'_>, place: Span, written: &[Hint], goal: &Goal);
    /// At the start of a block or a case, which is told by its `qed` or its keyword.
    fn enter(&self, _script: &Script<'_>, _block_end: Span, _goal: &Goal) {}
}
