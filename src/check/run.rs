//! The stages of a run: proving, sampling and advice. Call all of this on a deep stack.

use super::{Options, advice};
use crate::certify::{self, Outcome};
use crate::elaborate::Elaborated;
use crate::elaborate::tree::{Program, TheoremId};
use crate::evaluate::{Sampler, Settings, TheoremTest};
use crate::explain::Plain;
use crate::threads::share_out;
use crate::translate::Status;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Deref;

/// What was read, and what each stage found in it, before that is merged.
pub(crate) struct Run {
    pub elaborated: Elaborated,
    pub outcome: Outcome,
    /// Of the roots' theorems. Empty when nothing was sampled.
    pub tests: BTreeMap<TheoremId, TheoremTest>,
    pub options: Options,
}

impl Deref for Run {
    type Target = Elaborated;

    fn deref(&self) -> &Elaborated {
        &self.elaborated
    }
}

impl Run {
    pub fn new(elaborated: Elaborated, options: &Options, proving: certify::Options) -> Self {
        let prover = |program: &Program| (certify::prove(program, proving, &Plain), ());
        Self::with_prover(elaborated, options, prover).0.advised()
    }

    /// What was read, with nothing proved yet.
    pub fn unproved(elaborated: Elaborated, options: &Options) -> Self {
        let (outcome, tests) = Default::default();
        Self { elaborated, outcome, tests, options: Options { samples: 0, ..options.clone() } }
    }

    /// The prover's result alone, with no samples and no advice.
    pub fn proved(elaborated: Elaborated, options: &Options) -> Self {
        let prover =
            |program: &Program| (certify::prove(program, certify::Options::default(), &Plain), ());
        Self::with_prover(elaborated, &Options { samples: 0, ..options.clone() }, prover).0
    }

    /// Proves and samples, and hands back what else the prover returns.
    pub fn with_prover<T>(
        elaborated: Elaborated,
        options: &Options,
        prover: impl FnOnce(&Program) -> (Outcome, T),
    ) -> (Self, T) {
        let program = &elaborated.program;
        let ((outcome, more), tests) = match options.sampling() {
            None => (prover(program), BTreeMap::new()),
            Some(settings) => sample_beside(&elaborated, settings, || prover(program)),
        };
        let mut run = Self { elaborated, outcome, tests, options: options.clone() };
        if let Some(settings) = options.sampling() {
            let (program, doubtful) = (&run.elaborated.program, run.doubtful());
            let new_sampler = || {
                let (mut sampler, total) = (Sampler::new(program, settings), doubtful.len());
                move |&(theorem, among): &(TheoremId, usize)| {
                    let _under_way = crate::progress::sampling(program, theorem, total);
                    (theorem, sampler.test_widely(theorem, among))
                }
            };
            run.tests.extend(share_out(None::<fn()>, &doubtful, new_sampler).1);
        }
        (run, more)
    }

    /// The theorems that are worth a wider search, each with the number of such in its file: those
    /// with a claim that is neither certified nor refuted, and those that no sample has met.
    pub(super) fn doubtful(&self) -> Vec<(TheoremId, usize)> {
        let faulted: BTreeSet<_> = self.outcome.findings.iter().map(|f| f.problem.span).collect();
        let is_doubtful = |id: &TheoremId| {
            let (Some(test), Some(verdict)) = (self.tests.get(id), self.outcome.theorems.get(id))
            else {
                return false;
            };
            if verdict.status == Status::Certified {
                return test.statement.samples + test.statement.skipped == 0;
            }
            let unproved = test.steps.iter().filter(|(place, _)| faulted.contains(place));
            let mut claims = unproved.map(|(_, step)| step).chain([&test.statement]);
            claims.any(|claim| claim.counterexample.is_none())
        };
        let of_file = |&root| {
            let theorems = self.program.theorems_of(root);
            let theorems: Vec<_> = theorems.filter(is_doubtful).collect();
            let among = theorems.len();
            theorems.into_iter().map(move |theorem| (theorem, among))
        };
        self.roots.iter().flat_map(of_file).collect()
    }

    /// Adds advice on the steps that failed.
    pub fn advised(mut self) -> Self {
        advice::add(&mut self.elaborated, &mut self.outcome, &self.tests);
        self
    }
}

/// Runs `prove` on this thread while others test the theorems, and then helps them.
fn sample_beside<T>(
    elaborated: &Elaborated,
    settings: Settings,
    prove: impl FnOnce() -> T,
) -> (T, BTreeMap<TheoremId, TheoremTest>) {
    let (program, theorems) = (&elaborated.program, sampled(elaborated));
    let total = theorems.len();
    let new_sampler = || {
        let mut sampler = Sampler::new(program, settings);
        move |&theorem: &TheoremId| {
            let _under_way = crate::progress::sampling(program, theorem, total);
            (theorem, sampler.test(theorem))
        }
    };
    let (proved, tests) = share_out(Some(prove), &theorems, new_sampler);
    (proved.expect("what is given first is run"), tests.into_iter().collect())
}

pub(super) fn sampled(Elaborated { program, roots, .. }: &Elaborated) -> Vec<TheoremId> {
    roots.iter().flat_map(|&root| program.theorems_of(root)).collect()
}
