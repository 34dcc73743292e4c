//! What one sample says of a condition or a claim.

use super::plan::{Claim, Condition, Test};
use crate::elaborate::tree::BinaryOp;
use crate::evaluate::machine::{Machine, truth};
use crate::evaluate::stop::{Doubt, Eval, Stop};
use crate::evaluate::value::Value;
use crate::syntax::Span;
use std::rc::Rc;

#[derive(Clone)]
pub(super) enum Verdict {
    /// With both sides, for a comparison.
    Holds(Option<[Value; 2]>),
    Fails(Option<[Value; 2]>),
    /// It was evaluated to the end, and could be neither refuted nor confirmed.
    Unrefuted,
    /// The same, because a run was cut off. It was a test only if it `might_fail` on what was seen.
    CutOff {
        might_fail: bool,
        sides: Option<[Value; 2]>,
    },
    /// It holds because a premise does not.
    Vacuous,
    Stopped(Box<Stop>),
}

/// The verdict on a claim, and whether the premises that its proof assumes are known to hold.
pub(super) type Judged = (Verdict, bool);

impl Verdict {
    pub fn is_too_dear(&self) -> bool {
        matches!(self, Self::Stopped(stop) if stop.is_limit())
    }

    fn of(truth: &Value, sides: Option<[Value; 2]>) -> Self {
        match truth {
            Value::Bool(true) => Self::Holds(sides),
            Value::Bool(false) => Self::Fails(sides),
            &Value::Unsure(Doubt::CutOff { might_fail, .. }, _) => {
                Self::CutOff { might_fail, sides }
            }
            _ => Self::Unrefuted,
        }
    }
}

impl Machine<'_> {
    /// Whether a test passes, after which its pattern's variables are bound.
    pub(super) fn passes(&mut self, test: &Test) -> Eval<bool> {
        self.meter.spend(1)?;
        match test {
            Test::Compare(op, [a, b], span) => {
                let (a, b) = (self.run(a)?, self.run(b)?);
                truth(&self.attempt(|machine| machine.operate(*op, &a, &b, span))?)
            }
            Test::Holds(code) => truth(&self.run(code)?),
            Test::Is(code, matcher) => {
                let subject = self.run(code)?;
                self.attempt(|machine| machine.matches(matcher, &subject, 0))
            }
        }
    }

    pub(super) fn pass_all<'t>(&mut self, tests: impl IntoIterator<Item = &'t Test>) -> Eval<bool> {
        for test in tests {
            if !self.passes(test)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(super) fn meets(&mut self, conditions: &[Rc<Condition>]) -> Eval<bool> {
        self.pass_all(conditions.iter().map(|condition| &condition.test))
    }

    pub(super) fn judge(&mut self, claim: &Claim) -> Judged {
        let stopped = |stop: Box<Stop>| Verdict::Stopped(stop.at(claim.span));
        for (index, premise) in claim.premises.iter().enumerate() {
            match self.passes(premise) {
                Ok(true) => {}
                Ok(false) => return (Verdict::Vacuous, index >= claim.assumed),
                Err(stop) => return (stopped(stop), index >= claim.assumed),
            }
        }
        (self.conclude(&claim.conclusion).unwrap_or_else(stopped), true)
    }

    fn conclude(&mut self, conclusion: &Test) -> Eval<Verdict> {
        match conclusion {
            Test::Compare(op, [a, b], span) => {
                let sides = [self.run(a)?, self.run(b)?];
                self.relate(*op, sides, span)
            }
            Test::Holds(code) => Ok(Verdict::of(&self.run(code)?, None)),
            Test::Is(..) => Ok(Verdict::of(&Value::Bool(self.passes(conclusion)?), None)),
        }
    }

    pub(super) fn relate(&mut self, op: BinaryOp, sides: [Value; 2], span: &Span) -> Eval<Verdict> {
        let truth = self.attempt(|machine| machine.operate(op, &sides[0], &sides[1], span))?;
        Ok(Verdict::of(&truth, Some(sides)))
    }
}
