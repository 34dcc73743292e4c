//! The stages of a run: proving, sampling and advice. Call all of this on a deep stack.

use super::{Options, advice};
use crate::certify::{self, Outcome};
use crate::elaborate::Elaborated;
use crate::elaborate::tree::{Program, TheoremId};
use crate::evaluate::{Sampler, Settings, TheoremTest};
use crate::explain::Plain;
use crate::threads::share_out;
use std::collections::BTreeMap;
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
        (Self { elaborated, outcome, tests, options: options.clone() }, more)
    }

    /// Adds advice on the steps that failed.
    pub fn advised(mut self) -> Self {
        advice::add(&mut self.elaborated, &mut self.outcome, &self.tests);
        self
    }

    /// Adds samples and advice to a run that is only [`proved`](Self::proved), on this thread
    /// alone. It gives up between theorems once it is not `wanted`.
    pub fn finish(mut self, options: &Options, wanted: impl Fn() -> bool) -> Option<Self> {
        if let Some(settings) = options.sampling() {
            let mut sampler = Sampler::new(&self.elaborated.program, settings);
            let test = |theorem| wanted().then(|| (theorem, sampler.test(theorem)));
            self.tests = sampled(&self.elaborated).into_iter().map(test).collect::<Option<_>>()?;
        }
        self.options = options.clone();
        wanted().then(|| self.advised())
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

fn sampled(Elaborated { program, roots, .. }: &Elaborated) -> Vec<TheoremId> {
    roots.iter().flat_map(|&root| program.theorems_of(root)).collect()
}
