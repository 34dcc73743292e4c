//! Works out the calls of plain definitions on known values, in a loop's tests and arguments. A state
//! such as `step(next(3))` is then seen to be `step(4)`.

use super::session::{Purpose, Session};
use excert_kernel::{Op, Result, Term, Theorem};

/// How many calls are unfolded for one value.
const MOST_UNFOLDINGS: usize = 200;

impl Session<'_, '_> {
    /// The value of a term without variables, as far as it can be had.
    fn value(&self, term: Term, unfoldings: &mut usize) -> Result<Term> {
        let (logic, parts) = (self.logic, self.logic.arguments(term));
        let is_lazy = matches!(logic.op(term), Op::If | Op::And | Op::Or | Op::Implies);
        if parts.is_empty() || logic.op(term) == Op::Lambda || *unfoldings > MOST_UNFOLDINGS {
            return Ok(term);
        }
        if is_lazy {
            let first = self.value(parts[0], unfoldings)?;
            return match (logic.op(term), first) {
                (Op::And, Term::FALSE) | (Op::Or, Term::TRUE) => Ok(first),
                (Op::Implies, Term::FALSE) => Ok(Term::TRUE),
                (_, Term::TRUE | Term::FALSE) => {
                    match logic.normal_form(logic.with_argument(term, 0, first)?)? {
                        same if same == term => Ok(term),
                        rest => self.value(rest, unfoldings),
                    }
                }
                _ => Ok(term),
            };
        }
        let values =
            parts.iter().map(|&part| self.value(part, unfoldings)).collect::<Result<Vec<_>>>()?;
        let whole =
            logic.normal_form(logic.make(logic.op(term), &values, logic.type_of(term))?)?;
        match self.script.theory.library.definition(logic.op(whole)) {
            Some(definition) if !definition.chooses => {
                *unfoldings += 1;
                self.value(self.body(whole)?.0, unfoldings)
            }
            _ => Ok(whole),
        }
    }

    /// The calls at the head of a run that have a plain value, with that value.
    fn known_calls(&self, run: Term) -> Result<Vec<(Term, Term)>> {
        let (logic, mut found) = (self.logic, Vec::new());
        let mut pending = match logic.op(run) {
            Op::If => vec![logic.argument(run, 0)],
            _ if self.words.word(run).is_none() => logic.arguments(run).to_vec(),
            _ => Vec::new(),
        };
        let is_plain = |term: Term| {
            let mut parts = logic.subterms(term, |_| true).into_iter();
            parts.all(|part| {
                matches!(logic.op(part), Op::Number(_) | Op::Truth(_) | Op::Construct(_))
            })
        };
        while let Some(part) = pending.pop() {
            let is_call =
                matches!(logic.op(part), Op::Defined(_)) && logic.free_variables(part).is_empty();
            match is_call.then(|| self.value(part, &mut 0)).transpose()? {
                Some(value) if is_plain(value) => found.push((part, value)),
                _ if logic.op(part) == Op::Lambda => {}
                _ => pending.extend(logic.arguments(part).iter()),
            }
        }
        Ok(found)
    }

    /// The run with those values put in.
    pub(super) fn evaluated(&self, run: Term) -> Result<Term> {
        let (logic, calls) = (self.logic, self.known_calls(run)?);
        logic.normal_form(
            calls
                .into_iter()
                .try_fold(run, |run, (call, value)| logic.replace(run, call, value))?,
        )
    }

    /// `run = evaluated(run)`, unless there is nothing to put in.
    pub(super) fn evaluation(&mut self, run: Term) -> Result<Option<Theorem>> {
        let (logic, mut result, mut equations) = (self.logic, run, Vec::new());
        for (call, value) in self.known_calls(run)? {
            let known = self.prove(Purpose::Condition, logic.equal(call, value)?)?;
            let next = logic.replace(result, call, value)?;
            equations.push(logic.congruence(&[known], result, next)?);
            result = next;
        }
        (result != run).then(|| logic.chain(&equations, run, result)).transpose()
    }
}
