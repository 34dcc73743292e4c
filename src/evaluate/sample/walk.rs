//! Follows one sample through a proof, and judges each step that it reaches.

use super::Trial;
use super::judge::{Judged, Verdict};
use super::plan::{Action, Claim, Domain, Part, Test};
use crate::elaborate::tree::{BinaryOp, LocalId};
use crate::evaluate::code::Code;
use crate::evaluate::stop::{Cause, Eval, Stop};
use crate::evaluate::value::Value;
use crate::syntax::Span;

/// For each sample of the theorem, a `have` with parameters gets this many of its own.
const HAVE_SAMPLES: usize = 2;
/// While one step is being examined, it gets this many small ones first.
const FOCUSED_HAVE_SAMPLES: usize = 24;
const HAVE_LEVEL: u32 = 5;

pub(super) struct Finding {
    pub check: usize,
    pub verdict: Verdict,
    /// The parameters of the theorem and of each enclosing `have`.
    pub sample: Vec<(LocalId, Value)>,
}

struct Walk {
    /// The only check that matters, if there is one.
    focus: Option<usize>,
    findings: Vec<Finding>,
}

impl Walk {
    fn cares_for(&self, part: &Part) -> bool {
        self.focus.is_none_or(|check| part.checks.contains(&check))
    }
}

/// The answer, if there is one. Only a stop that asks for another run is passed on.
fn answer(result: Eval<bool>) -> Eval<Option<bool>> {
    match result {
        Err(stop) if asks_for_rerun(&stop) => Err(stop),
        result => Ok(result.ok()),
    }
}

fn asks_for_rerun(stop: &Stop) -> bool {
    matches!(stop.cause, Cause::NeedsDetail(_))
}

impl Trial<'_, '_> {
    /// What the sample at hand says of each step, or only of `focus`.
    pub fn walk(&mut self, statement: &Judged, focus: Option<usize>) -> Vec<Finding> {
        let plan = self.plan;
        std::mem::swap(&mut self.machine.merging, &mut self.proof_merging);
        let findings = loop {
            let mut walk = Walk { focus, findings: Vec::new() };
            self.known.clone_from(&plan.domain.params);
            match self.prove(&mut walk, &plan.proof, statement) {
                Err(stop) if self.machine.adapt_to(&stop.cause) => {}
                _ => break walk.findings,
            }
        };
        self.known.clear();
        std::mem::swap(&mut self.machine.merging, &mut self.proof_merging);
        findings
    }

    /// Inside its proof, the premises of a `have` are assumed. So where they fail, only a proof in
    /// one step has anything to test.
    fn prove(&mut self, walk: &mut Walk, actions: &[Action], goal: &Judged) -> Eval<()> {
        match goal {
            (Verdict::Stopped(stop), _) if asks_for_rerun(stop) => Err(stop.clone()),
            (_, false) if !matches!(actions, [Action::Close(_)]) => Ok(()),
            (verdict, _) => self.follow(walk, actions, verdict),
        }
    }

    fn note(&mut self, walk: &mut Walk, check: usize, verdict: &Verdict) {
        if walk.focus.is_none_or(|focus| focus == check) {
            self.machine.meter.used += 2 + self.known.len() as u64;
            let value = |local: &LocalId| (*local, self.machine.stack[local.0].clone());
            let sample = self.known.iter().map(value).collect();
            walk.findings.push(Finding { check, verdict: verdict.clone(), sample });
        }
    }

    fn follow(&mut self, walk: &mut Walk, actions: &[Action], goal: &Verdict) -> Eval<()> {
        for action in actions {
            self.machine.meter.used += 1;
            match action {
                Action::Close(check) => self.note(walk, *check, goal),
                Action::Let(binding) if answer(self.machine.passes(binding))? != Some(true) => {
                    break;
                }
                Action::Let(_) => {}
                Action::Have(have) => self.have(walk, have)?,
                Action::Calc(first, links) => self.calc(walk, first, links)?,
                Action::Cases(cases) => self.cases(walk, cases, goal)?,
            }
        }
        Ok(())
    }

    fn calc(
        &mut self,
        walk: &mut Walk,
        first: &Code,
        links: &[(BinaryOp, Span, Code, Part)],
    ) -> Eval<()> {
        let terms = std::iter::once(first).chain(links.iter().map(|(_, _, term, _)| term));
        let mut latest = None;
        for (left, (relation, span, right, proof)) in terms.zip(links) {
            let known = latest.take();
            if !walk.cares_for(proof) {
                continue;
            }
            let left = known.unwrap_or_else(|| self.machine.run(left));
            let right = latest.insert(self.machine.run(right)).clone();
            let verdict =
                left.and_then(|left| self.machine.relate(*relation, [left, right?], span));
            let verdict = verdict.unwrap_or_else(|stop| Verdict::Stopped(stop.at(*span)));
            self.prove(walk, &proof.actions, &(verdict, true))?;
        }
        Ok(())
    }

    fn cases(&mut self, walk: &mut Walk, cases: &[(Vec<Test>, Part)], goal: &Verdict) -> Eval<()> {
        for (guards, arm) in cases {
            match answer(self.machine.pass_all(guards))? {
                Some(false) => {}
                Some(true) if walk.cares_for(arm) => return self.follow(walk, &arm.actions, goal),
                _ => break,
            }
        }
        Ok(())
    }

    fn have(
        &mut self,
        walk: &mut Walk,
        (domain, claim, proof): &(Domain, Claim, Part),
    ) -> Eval<()> {
        if !walk.cares_for(proof) {
            return Ok(());
        }
        if domain.params.is_empty() {
            let goal = self.machine.judge(claim);
            return self.prove(walk, &proof.actions, &goal);
        }
        // Without parameters, the theorem itself has only one sample.
        let thorough = walk.focus.is_some() || self.known.is_empty();
        let small = if thorough {
            let conditions = [&domain.requires[..], &domain.wishes].concat();
            self.smallest(&domain.params, &conditions, FOCUSED_HAVE_SAMPLES, u64::MAX)
        } else {
            Vec::new()
        };
        for round in 0..small.len() + HAVE_SAMPLES {
            let level = self.rng.u32(1..=HAVE_LEVEL);
            match small.get(round) {
                _ if self.machine.meter.spend(1).is_err() => break,
                Some(values) => self.assign(&domain.params, values),
                None if self.draw(domain, &domain.wishes, level) => {}
                None => break,
            }
            if answer(self.machine.meets(&domain.requires))? == Some(true) {
                let (outer, goal) = (self.known.len(), self.machine.judge(claim));
                self.known.extend(&domain.params);
                self.prove(walk, &proof.actions, &goal)?;
                self.known.truncate(outer);
            }
        }
        Ok(())
    }
}
