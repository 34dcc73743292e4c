//! The wider search, for a theorem that is not certified. False bounds mostly fail late, so it tries
//! many more small samples, then numbers at edges, then a ladder of sizes, and last it follows the
//! gap between the two sides. Each part has its own share of the steps.

use super::far::Far;
use super::judge::Verdict;
use super::{SAMPLE_STEPS, Trial, USUAL_LEVEL};
use crate::elaborate::tree::Theorem;
use crate::evaluate::random::pick;

/// The steps for one theorem, and for all those of a file if it has many.
const THEOREM_STEPS: u64 = 24_000_000;
const FILE_STEPS: u64 = 60_000_000;
/// What a draw is charged besides its evaluation. It bounds the number of cheap samples.
const DRAW_STEPS: u64 = 1_000;
/// The steps for a sample with edges. Recursion on a large number would use up any budget.
const EDGE_STEPS: u64 = 30_000;
/// The binary digits of round numbers, which just pass a machine word.
pub(super) const EDGE_BITS: u32 = 66;
/// The draws on a rung of the ladder, unless they take more than the steps.
const RUNG_DRAWS: u32 = 40;
const RUNG_STEPS: u64 = 300_000;

/// The steps for each of so many `theorems` of one file.
pub(super) fn budget(theorems: usize) -> u64 {
    THEOREM_STEPS.min(FILE_STEPS / theorems.max(1) as u64)
}

/// 8, 12, 16, 24 and so on to 256, and then doubling.
fn rungs() -> impl Iterator<Item = u32> {
    (3..8).flat_map(|power| [1 << power, 3 << (power - 1)]).chain((8..=16).map(|power| 1 << power))
}

impl Trial<'_, '_> {
    pub fn search_wider(&mut self, theorem: &Theorem, steps: u64) {
        if self.plan.domain.params.is_empty() && !self.plan.has_inner_params {
            return;
        }
        self.find_landmarks(theorem);
        self.was_refuted = self.statement.counterexample.is_some();
        self.scatter(steps / 8, false);
        self.scatter(steps / 16, true);
        self.climb_ladder(steps * 5 / 8);
        self.follow_gaps(steps / 16);
        self.far = None;
        // What was found high on the ladder keeps its larger allowance while it is shrunk.
        self.sample_steps = self.sample_steps.max(SAMPLE_STEPS);
    }

    /// Whether a part of the search, which ends at this reading of the meter, should go on.
    pub fn goes_on(&self, end: u64) -> bool {
        self.machine.meter.used < end
            && (self.was_refuted || self.statement.counterexample.is_none())
    }

    /// Draws samples of the usual sizes: with patterns, or else `at_edges`.
    fn scatter(&mut self, steps: u64, at_edges: bool) {
        // The edges widen slowly, so that the first counterexample is no larger than it need be.
        let (end, mut quarter_bits) = (self.machine.meter.used + steps, 0);
        while self.goes_on(end) {
            let bits = (quarter_bits / 4).clamp(6, EDGE_BITS);
            self.far = Some(if at_edges { Far::Edges(bits) } else { Far::Patterns });
            self.sample_steps = if at_edges { EDGE_STEPS } else { SAMPLE_STEPS };
            let began = self.machine.meter.used;
            self.try_one();
            let was_dear = self.machine.meter.used - began > EDGE_STEPS;
            quarter_bits = if was_dear { bits * 3 } else { quarter_bits + 1 };
        }
    }

    /// Tries ever larger samples, until they are too dear.
    fn climb_ladder(&mut self, steps: u64) {
        let (end, mut too_dear) = (self.machine.meter.used + steps, 0);
        for size in rungs() {
            let rung_end = end.min(self.machine.meter.used + RUNG_STEPS);
            for _ in 0..RUNG_DRAWS {
                if too_dear < 2 && self.goes_on(rung_end) {
                    (self.far, self.sample_steps) = (Some(Far::Rung(size)), steps / 2);
                    too_dear +=
                        u32::from(self.try_one().is_some_and(|verdict| verdict.is_too_dear()));
                }
            }
        }
    }

    /// Draws a sample and tests it. Gives the verdict on the statement, if there is a new one.
    fn try_one(&mut self) -> Option<Verdict> {
        let domain = &self.plan.domain;
        let level = self.rng.u32(2..=USUAL_LEVEL);
        // Half of the samples are led to some step, and the others to the statement's premises.
        let check = pick(&mut self.rng, &self.plan.checks).filter(|_| self.rng.bool());
        let wishes = check.map_or(&domain.wishes, |check| &check.wishes);
        self.machine.meter.used += DRAW_STEPS;
        self.machine.meter.allow(self.sample_steps.min(SAMPLE_STEPS));
        if !self.draw(domain, wishes, level) {
            return None;
        }
        if !domain.params.is_empty() && self.is_new() {
            return self.take(true);
        }
        self.machine.meter.allow(self.sample_steps);
        if self.plan.has_inner_params && matches!(self.machine.meets(&domain.requires), Ok(true)) {
            // Only the parameters of a `have` can be new.
            let findings = self.walk_within_budget(&(Verdict::Unrefuted, true), None);
            let outer = domain.params.len();
            self.record(findings.into_iter().filter(|finding| finding.sample.len() > outer));
        }
        None
    }
}
