//! Takes `always` through one round of a loop, down to what must hold of each value.

use super::park::Hypothesis;
use super::session::{Purpose, Session};
use super::vocabulary::Word;
use excert_kernel::{Op, Result, Term, Theorem, Type};

/// How many partners of a loop are entered one inside another.
const DEEPEST_UNFOLDING: usize = 8;

impl Session<'_, '_> {
    /// Proves a formula that is made of `always`, with the hypothesis at the loop's own calls.
    pub(super) fn keeps(
        &mut self,
        hypothesis: &Hypothesis,
        formula: Term,
        unfolded: usize,
    ) -> Result<Theorem> {
        let (logic, goal) = (self.logic, self.logic.normal_form(formula)?);
        if !logic
            .subterms(goal, |_| true)
            .into_iter()
            .any(|part| self.words.word(part) == Some(Word::Always))
        {
            return self.prove(Purpose::Invariant, formula);
        }
        let proof = self.split(goal, &mut |session, part| {
            if session.words.word(part) != Some(Word::Always) {
                return session.prove(Purpose::Invariant, part);
            }
            let (run, property) = (logic.argument(part, 0), logic.argument(part, 1));
            session.assuming(&[], |session| {
                if let Some(equation) = session.evaluation(run)? {
                    let plainer =
                        logic.with_argument(part, 0, logic.argument(logic.claim(equation), 1))?;
                    let proof = session.keeps(hypothesis, plainer, unfolded)?;
                    return session.transport(equation, proof);
                }
                if let Some(known) = session.by_hypothesis(hypothesis, run)? {
                    session.know(known);
                } else if hypothesis.is_about(session, run) && unfolded < DEEPEST_UNFOLDING {
                    let equation = session.unfold(run)?;
                    let body =
                        logic.with_argument(part, 0, logic.argument(logic.claim(equation), 1))?;
                    let proof = session.keeps(hypothesis, body, unfolded + 1)?;
                    return session.transport(equation, proof);
                }
                if let Some(enough) = session.enough(hypothesis, run, property)? {
                    let proof = session.keeps(hypothesis, enough, unfolded)?;
                    session.know(proof);
                }
                session.prove(Purpose::Invariant, part)
            })
        })?;
        logic.restate(proof, formula)
    }

    /// What the laws make of `always` for the outermost part of a run, unless the search does as well.
    fn enough(
        &mut self,
        hypothesis: &Hypothesis,
        run: Term,
        property: Term,
    ) -> Result<Option<Term>> {
        let logic = self.logic;
        let always = |run: Term, property: Term| self.words.formula(Word::Always, &[run, property]);
        let given =
            |guard: Term, run: Term| logic.build(Op::Implies, &[guard, always(run, property)?]);
        let differs = |p: Term, end: i64| logic.not(logic.equal(p, self.real(end)?)?);
        // The states of a finite chain are known only one by one.
        let listed = |values: Option<Vec<Term>>, next: Term| {
            let each = values.filter(|_| hypothesis.is_finite())?.into_iter();
            let each = each.map(|value| always(self.at(next, value)?, property));
            Some(each.collect::<Result<Vec<_>>>().and_then(|all| logic.and(&all)))
        };
        Ok(Some(match (self.words.word(run), logic.op(run), &*logic.arguments(run)) {
            (Some(Word::Tick | Word::AfterCall), _, &[.., rest]) => always(rest, property)?,
            (None, Op::If, &[test, a, b]) => {
                logic.and(&[given(test, a)?, given(logic.not(test)?, b)?])?
            }
            (Some(Word::Coin), _, &[p, a, b]) => {
                logic.and(&[given(differs(p, 0)?, a)?, given(differs(p, 1)?, b)?])?
            }
            (Some(Word::Uniform), _, &[lo, hi, next]) => {
                let index = logic.fresh(Type::INT)?;
                let each = logic
                    .forall(&[index], given(self.range(index, lo, hi)?, self.at(next, index)?)?);
                listed(self.indices(lo, hi)?, next).unwrap_or(each)?
            }
            (Some(word @ (Word::Bind | Word::Map)), _, &[first, next]) => {
                let value = logic.fresh(self.words.value_type(first))?;
                let then = self.at(next, value)?;
                let then = if word == Word::Map {
                    self.at(property, then)?
                } else {
                    always(then, property)?
                };
                let each = always(first, logic.lambda(&[value], then)?);
                listed(self.values_of(first)?.filter(|_| word == Word::Bind), next)
                    .unwrap_or(each)?
            }
            (Some(Word::AsRun), _, &[d]) if self.words.word(d) == Some(Word::Unit) => {
                self.at(property, logic.argument(d, 0))?
            }
            (Some(Word::Combine), _, &[first, second, join]) => {
                let [x, y] = [first, second].map(|part| logic.fresh(self.words.value_type(part)));
                let joined = logic.apply(property, &[logic.apply(join, &[x?, y?])?])?;
                always(first, logic.lambda(&[x?], always(second, logic.lambda(&[y?], joined)?)?)?)?
            }
            (Some(Word::NeverEnds), ..) => return Ok(None),
            _ => {
                let value = logic.fresh(self.words.value_type(run))?;
                let possible = self.words.formula(Word::CanEnd, &[run, value])?;
                logic.forall(
                    &[value],
                    logic.build(Op::Implies, &[possible, self.at(property, value)?])?,
                )?
            }
        }))
    }
}
