//! Sampling as a second step, for a reader who wants the prover's result first.

use super::{Options, Run};
use crate::evaluate::Sampler;

impl Run {
    /// Turns a run without samples into what it would have been with `options`, on this thread
    /// alone. Gives up between theorems once it is not `wanted`. Call this on a deep stack.
    pub fn sampled(mut self, options: &Options, wanted: impl Fn() -> bool) -> Option<Self> {
        if let Some(settings) = options.sampling() {
            let mut sampler = Sampler::new(&self.program, settings);
            let theorems = self.roots.iter().flat_map(|&root| self.program.theorems_of(root));
            let tests = theorems.map(|theorem| wanted().then(|| (theorem, sampler.test(theorem))));
            self.tests = tests.collect::<Option<_>>()?;
        }
        Some(Self { options: options.clone(), ..self })
    }
}
