//! Walks definitions and proofs, and hands each goal to the prover. It is not trusted: statements
//! come from `translate`, which also reads each status off the kernel.

mod agreement;
mod definitions;
mod explainer;
mod jobs;
mod loops;
mod marks;
mod mentions;
mod metrics;
mod obligations;
mod outcome;
mod portfolio;
mod reach;
mod run;
mod runs;
mod script;
mod selection;
mod step;
mod stored;
mod tester;
mod theorems;
mod theory;
mod unused;

pub(crate) use explainer::{Explainer, Inquiry, Tried};
pub(crate) use mentions::Visitor;

pub(crate) use outcome::{
    Detail, Finding, InstanceRecord, Options, Outcome, SearchRecord, StepRecord, Verdict,
};
pub(crate) use reach::is_measure;
pub(crate) use run::{
    glance, inquire, inspect, prove, prove_and_keep, prove_selected, searched_files, store,
};
pub(crate) use runs::{Obstacle, Purpose, Session, Word};
pub(crate) use script::{Goal, Hypothesis, Script, Wording};
pub(crate) use selection::{Selection, Treatment};
pub(crate) use tester::Samples;
pub(crate) use theory::{Theory, module};
