//! The plots of a run's page.

use super::Run;
use crate::elaborate::Declaration;
use crate::elaborate::tree::TheoremId;
use crate::evaluate::{Sampler, Sweep};
use std::collections::BTreeMap;

impl Run {
    /// What to plot. A lemma is only a stage on the way, unless it is all that the page shows.
    pub fn sweeps(&self, chosen: &[Declaration]) -> BTreeMap<TheoremId, Sweep> {
        let Some(settings) = self.options.sampling() else { return BTreeMap::new() };
        let mut sampler = Sampler::new(&self.program, settings);
        let sweep = |declaration: &Declaration| {
            let is_lemma = self.program.text(declaration.header(&self.program).keyword) == "lemma";
            match *declaration {
                Declaration::Theorem(id) if !is_lemma || chosen.len() == 1 => {
                    Some((id, sampler.sweep(id)?))
                }
                _ => None,
            }
        };
        chosen.iter().filter_map(sweep).collect()
    }
}
