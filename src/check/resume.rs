//! A run in two halves, for a reader who wants the prover's result before the rest.

use super::{Options, Run, advice};
use crate::elaborate::Elaborated;
use crate::evaluate::Sampler;
use crate::prove;
use std::mem::take;

/// A run with no samples and no advice yet. Call its functions on a deep stack.
pub(crate) struct HalfRun {
    pub run: Run,
    /// Its program is lent to `run`.
    elaborated: Elaborated,
    options: Options,
}

impl HalfRun {
    pub fn new(mut elaborated: Elaborated, options: &Options) -> Self {
        let run = Run {
            outcome: prove::prove(&elaborated.program, prove::Options::default()),
            program: take(&mut elaborated.program),
            roots: elaborated.roots.clone(),
            problems: elaborated.problems.clone(),
            tests: Default::default(),
            options: Options { samples: 0, ..options.clone() },
        };
        Self { run, elaborated, options: options.clone() }
    }

    /// What [`Run::new`] gives, on this thread alone. It gives up between theorems once it is not
    /// `wanted`.
    pub fn finish(self, wanted: impl Fn() -> bool) -> Option<Run> {
        let Self { mut run, mut elaborated, options } = self;
        if let Some(settings) = options.sampling() {
            let mut sampler = Sampler::new(&run.program, settings);
            let theorems = run.roots.iter().flat_map(|&root| run.program.theorems_of(root));
            let tests = theorems.map(|theorem| wanted().then(|| (theorem, sampler.test(theorem))));
            run.tests = tests.collect::<Option<_>>()?;
        }
        wanted().then(|| {
            elaborated.program = run.program;
            advice::add(&mut elaborated, &mut run.outcome.findings, &run.tests);
            Run { program: elaborated.program, options, ..run }
        })
    }
}
