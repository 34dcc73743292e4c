//! Tests one theorem and the steps of its proof: on the smallest samples, then on random ones,
//! and on request in a wider search.

mod draw;
mod equations;
mod extent;
mod far;
mod gap;
mod identity;
mod judge;
mod plan;
mod repair;
mod shrink;
pub(super) mod sweep;
mod tally;
mod walk;
mod wider;

use super::machine::Machine;
use super::stop::Cause;
use super::value::{Value, mix};
use super::{Settings, TheoremTest};
use crate::elaborate::tree::{Local, LocalId, Theorem, TheoremId, Type};
use crate::monad::merging::Merging;
use excert_kernel::Rational;
use far::Far;
use fastrand::Rng;
use identity::Identity;
use judge::{Judged, Verdict};
use plan::Plan;
use rustc_hash::FxHashSet;
use tally::Tally;
use walk::Finding;

/// The steps that one sample may take. One that needs more is skipped.
const SAMPLE_STEPS: u64 = 150_000;
/// The same for a theorem without parameters, which has only one sample.
const ONLY_SAMPLE_STEPS: u64 = 20_000_000;
/// Once a run that was cut off has tested a claim, it is followed further only within this part of them.
const CUT_OFF_SHARE: u64 = 6;
/// The mean steps of a sample, after which a theorem ends with fewer samples than were asked for.
const USUAL_STEPS: u64 = 1_800;
/// It goes on to this many samples all the same, unless that takes more than `STUBBORN_STEPS`.
const STUBBORN_SAMPLES: usize = 25;
const STUBBORN_STEPS: u64 = 3_000_000;
/// The values of types that have fewer are repeated up to this many samples.
const FEWEST_SAMPLES: usize = 20;
/// What each step of a proof adds to the mean steps of a sample.
const CHECK_STEPS: u64 = 100;
/// The further random samples for a step that none has reached, and the steps for all such.
const DRAWS_FOR_A_CASE: u32 = 60;
const UNREACHED_STEPS: u64 = 300_000;
/// Random samples grow to this level, and beyond it only when smaller ones run out.
const USUAL_LEVEL: u32 = 12;

/// The testing of one theorem.
struct Trial<'t, 'p> {
    machine: &'t mut Machine<'p>,
    locals: &'p [Local],
    plan: &'t Plan,
    rng: Rng,
    /// The parameters that have a value.
    known: Vec<LocalId>,
    /// A proof may look into distributions where its statement does not.
    proof_merging: Merging,
    statement: Tally,
    steps: Vec<Tally>,
    seen: FxHashSet<Identity>,
    wanted: usize,
    usual_steps: u64,
    /// The steps that went into the proof, and so not into the statement.
    proof_spent: u64,
    /// The steps that one sample may take.
    sample_steps: u64,
    /// Set during the wider search.
    far: Option<Far>,
    landmarks: Vec<Rational>,
    /// Whether the statement was refuted before the wider search, which is then for its steps.
    was_refuted: bool,
}

/// With `wider_among`, a wider search follows, on the budget of one of so many in its file.
pub(super) fn test(
    machine: &mut Machine,
    settings: Settings,
    id: TheoremId,
    wider_among: Option<usize>,
) -> TheoremTest {
    let theorem = machine.program.theorem(id);
    let plan = Plan::new(machine.program, theorem);
    let mut trial = Trial::new(machine, theorem, &plan, settings);
    if settings.samples > 0 {
        trial.run(theorem, wider_among.map(wider::budget));
    }
    let Trial { statement, steps, .. } = trial;
    let statement = statement.into_tested(machine, &theorem.locals, theorem.shows.span);
    let steps = plan.checks.iter().zip(steps).map(|(check, tally)| {
        (check.span, tally.into_tested(machine, &theorem.locals, check.span))
    });
    TheoremTest { statement, steps: steps.collect() }
}

impl<'t, 'p> Trial<'t, 'p> {
    fn new(
        machine: &'t mut Machine<'p>,
        theorem: &'p Theorem,
        plan: &'t Plan,
        settings: Settings,
    ) -> Self {
        machine.reset(theorem.header.keyword.file, theorem.locals.len());
        // Many distinct samples are larger ones.
        let scale = (settings.samples / Settings::default().samples).clamp(1, 40) as u64;
        Self {
            machine,
            locals: &theorem.locals,
            plan,
            rng: Rng::with_seed(mix(0, settings.seed)),
            known: Vec::new(),
            proof_merging: Merging::ByValue,
            statement: Tally::default(),
            steps: plan.checks.iter().map(|_| Tally::default()).collect(),
            seen: FxHashSet::default(),
            wanted: settings.samples,
            usual_steps: USUAL_STEPS * scale,
            proof_spent: 0,
            sample_steps: if theorem.params.is_empty() { ONLY_SAMPLE_STEPS } else { SAMPLE_STEPS },
            far: None,
            landmarks: Vec::new(),
            was_refuted: false,
        }
    }

    fn run(&mut self, theorem: &Theorem, wider_steps: Option<u64>) {
        if wider_steps.is_some() {
            self.steps.iter_mut().for_each(Tally::measure_extent);
        }
        if theorem.params.is_empty() {
            self.take(true);
        } else if !self.take_every() {
            self.take_smallest();
            self.take_random();
            self.seek_unreached();
        }
        if let Some(steps) = wider_steps {
            self.search_wider(theorem, steps);
        }
        if !theorem.params.is_empty() {
            self.shrink_counterexamples();
        }
    }

    fn statement_spent(&self) -> u64 {
        self.machine.meter.used - self.proof_spent
    }

    /// Whether to go on, when the samples so far may have taken one `share` of the budget.
    fn wants_more(&self, share: u64) -> bool {
        let budget = self.usual_steps.saturating_mul(self.wanted as u64);
        let is_short = self.statement.samples < STUBBORN_SAMPLES;
        let budget = if is_short { budget.max(STUBBORN_STEPS) } else { budget };
        self.statement.samples < self.wanted && self.statement_spent() < budget / share
    }

    /// Takes all samples, if the types have so few, and then repeats them up to the fewest wanted.
    fn take_every(&mut self) -> bool {
        let params = &self.plan.domain.params;
        let row = Type::Tuple(params.iter().map(|param| self.type_of(*param).clone()).collect());
        let rows = self.machine.every_value(&row);
        let Some(rows) = rows.filter(|rows| rows.len() <= self.wanted) else { return false };
        for (index, row) in rows.iter().cycle().take(FEWEST_SAMPLES * rows.len()).enumerate() {
            let Tally { samples, skipped, counterexample, .. } = &self.statement;
            let needs_repeats =
                *samples < FEWEST_SAMPLES && *skipped == 0 && counterexample.is_none();
            if !self.wants_more(1) || index >= rows.len() && !needs_repeats {
                break;
            }
            self.assign(params, row.fields());
            self.is_new();
            self.take(false);
        }
        true
    }

    fn take_smallest(&mut self) {
        let domain = &self.plan.domain;
        let is_number = |param: &LocalId| matches!(self.type_of(*param), Type::Int | Type::Real);
        let share = if domain.params.iter().all(is_number) { 2 } else { 4 };
        let count = self.wanted.div_ceil(share).min(1 << 16);
        self.machine.meter.allow(STUBBORN_STEPS / 4);
        for values in self.smallest(&domain.params, &domain.requires, count, u64::MAX) {
            if !self.wants_more(2) || self.statement.skipped >= 3 {
                break;
            }
            self.assign(&domain.params, &values);
            self.is_new();
            self.take(false);
        }
    }

    /// The level sets the size of samples. It rises while they are cheap or repeat themselves, and
    /// falls when they are dear.
    fn take_random(&mut self) {
        let domain = &self.plan.domain;
        let mut quarter_levels = 8;
        let (mut good, mut failures) = (None::<Vec<Value>>, 0);
        for round in 0..self.wanted.saturating_mul(6).saturating_add(100) {
            if !self.wants_more(1) {
                break;
            }
            let (began, level) = (self.statement_spent(), quarter_levels / 4);
            let wishes = if round % 4 == 3 { &[] } else { &domain.wishes[..] };
            self.machine.meter.allow(SAMPLE_STEPS / 4);
            let drawn = match &good {
                Some(good) if failures > 0 && round % 2 == 0 => self.draw_near(good, wishes, level),
                _ => self.draw(domain, wishes, level),
            };
            failures = if drawn { (failures - 1).max(0) } else { failures + 4 };
            if drawn && !self.is_new() {
                quarter_levels = (quarter_levels + 1 + quarter_levels / 8).min(1 << 20);
                continue;
            }
            if drawn {
                good = Some(self.values_of(&domain.params));
                self.take(false);
            }
            quarter_levels = match self.statement_spent() - began {
                spent if spent > 4 * self.usual_steps => (quarter_levels * 3 / 4).max(8),
                _ if level < USUAL_LEVEL => quarter_levels + 1,
                _ if !drawn => quarter_levels / 2,
                _ => quarter_levels,
            };
        }
    }

    /// Whether the sample at hand differs from all earlier ones.
    fn is_new(&mut self) -> bool {
        let params = self.plan.domain.params.iter();
        self.seen.insert(Identity::of(params.map(|param| &self.machine.stack[param.0])))
    }

    fn sample(&self) -> Vec<(LocalId, Value)> {
        let params = self.plan.domain.params.iter();
        params.map(|param| (*param, self.machine.stack[param.0].clone())).collect()
    }

    /// The verdict on the statement, unless the sample at hand fails its `requires`.
    fn judge_statement(&mut self) -> Option<Judged> {
        self.judge_within(self.sample_steps, self.sample_steps / CUT_OFF_SHARE)
    }

    /// A run that was cut off, but has tested the claim, is followed further only while it has `patience`.
    fn judge_within(&mut self, steps: u64, patience: u64) -> Option<Judged> {
        let Plan { domain, claim, .. } = self.plan;
        let once = |machine: &mut Machine| match machine.meets(&domain.requires) {
            Ok(true) => Some(machine.judge(claim)),
            Ok(false) => None,
            Err(stop) => Some((Verdict::Stopped(stop), false)),
        };
        let is_too_dear =
            |judged: &Option<Judged>| judged.as_ref().is_some_and(|j| j.0.is_too_dear());
        loop {
            self.machine.meter.allow(steps);
            let soon = self.machine.meter.used + patience;
            let is_open = |machine: &Machine, judged: &Option<Judged>| match judged {
                Some((Verdict::CutOff { might_fail, .. }, _)) => {
                    !might_fail || machine.meter.used < soon
                }
                Some((Verdict::Stopped(stop), _)) => matches!(stop.cause, Cause::CannotTell(_)),
                judged => matches!(judged, Some((Verdict::Unrefuted, _))),
            };
            let judged = self.machine.with_enough_effort(once, is_open, is_too_dear)?;
            if !matches!(&judged.0, Verdict::Stopped(stop) if self.machine.adapt_to(&stop.cause)) {
                return Some(judged);
            }
        }
    }

    fn walk_within_budget(&mut self, goal: &Judged, focus: Option<usize>) -> Vec<Finding> {
        let began = self.machine.meter.used;
        let checks = self.plan.checks.len() as u64;
        self.machine.meter.allow(self.sample_steps + 10 * CHECK_STEPS * checks);
        let findings = self.walk(goal, focus);
        self.proof_spent += self.machine.meter.used - began;
        findings
    }

    /// Judges the statement on the sample at hand, and the steps too if they can afford it.
    fn take(&mut self, always_walk: bool) -> Option<Verdict> {
        let goal = self.judge_statement()?;
        let is_news = self.statement.would_be_news(&goal.0);
        if self.statement.samples < self.wanted || is_news {
            let room = self.room();
            self.statement.add(&goal.0, &self.sample(), room);
        }
        // The budget grows with the samples, so that large ones get their turn.
        let each = self.usual_steps / 2 + CHECK_STEPS * self.plan.checks.len() as u64;
        let budget = each * (self.statement.samples + FEWEST_SAMPLES) as u64;
        if always_walk || is_news || self.proof_spent < budget {
            let findings = self.walk_within_budget(&goal, None);
            self.record(findings);
        }
        Some(goal.0)
    }

    /// In the wider search, samples are counted only up to the number that was asked for.
    fn room(&self) -> Option<usize> {
        self.far.map(|_| self.wanted)
    }

    fn record(&mut self, findings: impl IntoIterator<Item = Finding>) {
        let room = self.room();
        for Finding { check, verdict, sample } in findings {
            self.steps[check].add(&verdict, &sample, room);
        }
    }

    /// Draws samples that meet the guards of each step that none has reached.
    fn seek_unreached(&mut self) {
        let Plan { domain, checks, .. } = self.plan;
        let end = self.machine.meter.used + UNREACHED_STEPS;
        for (index, check) in checks.iter().enumerate() {
            for round in 0..DRAWS_FOR_A_CASE {
                let is_hopeless = self.statement.samples == 0 || self.machine.meter.used > end;
                if is_hopeless || !self.steps[index].is_unreached() {
                    break;
                }
                self.machine.meter.allow(SAMPLE_STEPS / 4);
                let drawn = self.draw(domain, &check.wishes, 2 + round / 6);
                // The statement is dear, so first see whether the sample gets there at all.
                let stand_in = (Verdict::Unrefuted, true);
                if drawn && !self.walk_within_budget(&stand_in, Some(index)).is_empty() {
                    self.take(true);
                }
            }
        }
    }
}
