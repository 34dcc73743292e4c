//! The questions about a run, answered from its law: exactly, by bounds, or with a doubt.

use super::Kind;
use super::chain::Law;
use super::mapped::Limit;
use super::signs::Results;
use crate::elaborate::tree::DefId;
use crate::evaluate::machine::{Machine, truth};
use crate::evaluate::random::ratio;
use crate::evaluate::range::Range;
use crate::evaluate::stop::{Cause, Doubt, Eval};
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use crate::syntax::Span;
use excert_kernel::Rational;
use std::cmp::Ordering;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::evaluate) enum Question {
    Cost,
    FiniteCost,
    Mass,
    Terminates,
    Mean,
    FiniteMean,
    EvProb,
    ProbOf,
    Always,
    CanEnd,
    Payoff,
    FinitePayoff,
}

impl Question {
    /// The question of the shipped module `runs` that has this name.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "runCost" => Self::Cost,
            "finiteCost" => Self::FiniteCost,
            "runMass" => Self::Mass,
            "terminates" => Self::Terminates,
            "runMean" => Self::Mean,
            "finiteMean" => Self::FiniteMean,
            "runEvProb" => Self::EvProb,
            "runProbOf" => Self::ProbOf,
            "runAlways" => Self::Always,
            "canEnd" => Self::CanEnd,
            "limitPayoff" => Self::Payoff,
            "finitePayoff" => Self::FinitePayoff,
            _ => return None,
        })
    }
}

fn is_zero(number: &Value) -> bool {
    number.to_i64() == Some(0)
}

impl Machine<'_> {
    /// `a`, `b` and `c` are the arguments of `id`, as far as it has any.
    #[inline(never)]
    pub fn ask(
        &mut self,
        question: Question,
        id: DefId,
        a: &Value,
        b: &Value,
        c: &Value,
    ) -> Eval<Value> {
        let place = self.program.defs[id.0].header.name_span;
        match question {
            Question::Cost | Question::FiniteCost | Question::Mass | Question::Terminates => {
                self.ask_without_values(question, a, place)
            }
            Question::Mean | Question::FiniteMean => self.ask_mean(question, a, b, place),
            Question::Payoff | Question::FinitePayoff => self.ask_payoff(question, a, b, c),
            Question::ProbOf => self.probability_of(a, b),
            Question::CanEnd => match self.probability_of(b, a)? {
                Value::Range(range) if range.low.as_ref().is_some_and(is_zero) => {
                    Ok(Value::Unsure(
                        Doubt::CutOff { might_fail: false, might_hold: range.is_telling },
                        place,
                    ))
                }
                chance => Ok(Value::Bool(!is_zero(&chance))),
            },
            Question::EvProb => {
                let law = self.law_of(a, true)?;
                self.probability(&law, |machine, value| truth(&machine.apply(b, value.clone())?))
            }
            Question::Always => {
                let law = self.law_of(a, true)?;
                match self.all(law.values.iter().map(|(value, _)| value), b)? {
                    Value::Bool(true) if !law.is_listed => {
                        self.note_cut(None);
                        let might_fail = !law.values.is_empty();
                        Ok(Value::Unsure(Doubt::CutOff { might_fail, might_hold: false }, place))
                    }
                    verdict => Ok(verdict),
                }
            }
        }
    }

    pub(super) fn note_cut(&mut self, bound: Option<(&'static str, Value)>) {
        (self.runs.cut_at, self.runs.latest_bound) = (self.meter.used, bound);
    }

    fn between(&mut self, name: &'static str, range: Range) -> Value {
        let value = range.value();
        self.note_cut(Some((name, value.clone())));
        value
    }

    pub(super) fn law_without_values(&mut self, run: &Value) -> Eval<Rc<Law>> {
        let effort = self.runs.effort;
        if let Some((known, its_effort, law)) = self.runs.latest_law.clone()
            && (its_effort == effort || law.is_closed)
            && self.built_alike(&known, run)?
        {
            return Ok(law);
        }
        let law = self.law_of(run, false)?;
        // A sampled function may change before the next question.
        if let Value::Run(call) = run
            && matches!(call.kind, Kind::Call(_))
            && call.parts.iter().all(|part| part.fingerprint().is_some())
        {
            self.runs.latest_law = Some((run.clone(), effort, law.clone()));
        }
        Ok(law)
    }

    fn ask_without_values(&mut self, question: Question, run: &Value, place: Span) -> Eval<Value> {
        let began = self.meter.used;
        let law = self.law_without_values(run)?;
        let (name, low, high) = match (question, &law.cost) {
            // A law about all runs may hold of such a value, whatever it is.
            (Question::Cost, None) if self.runs.endless_at > began => {
                return Err(Cause::CannotTell(Doubt::Infinite).stop());
            }
            (Question::Cost, None) => {
                let message =
                    "the expected cost of this run is infinite, so `expectCost` has no value";
                return Err(Cause::undefined(message).stop());
            }
            (Question::FiniteCost, None) => return Ok(Value::Bool(false)),
            (Question::Terminates, _) if !is_zero(&law.never) => return Ok(Value::Bool(false)),
            (Question::Cost | Question::FiniteCost, Some(cost)) => {
                ("the expected cost", cost.clone(), None)
            }
            _ => {
                let most = self.subtract(&Value::ONE, &law.never)?;
                ("the probability of ending", law.mass.clone(), Some(most))
            }
        };
        let is_number = matches!(question, Question::Cost | Question::Mass);
        if law.is_closed {
            return Ok(if is_number { low } else { Value::Bool(true) });
        }
        let is_telling = !is_zero(&low) || question == Question::Mass && !is_zero(&law.never);
        let number = self.between(name, Range { low: Some(low), high, is_telling });
        if is_number {
            return Ok(number);
        }
        // A state that cannot end would have refuted it, and nearly all paths were followed to their end.
        let might_fail = self.is_at_least(&law.mass, ratio(9, 10))?;
        Ok(Value::Unsure(Doubt::CutOff { might_fail, might_hold: false }, place))
    }

    /// Only where neither the price nor a reward is negative do the payoffs rise to their limit.
    fn ask_payoff(
        &mut self,
        question: Question,
        run: &Value,
        price: &Value,
        reward: &Value,
    ) -> Eval<Value> {
        let not_negative = |machine: &mut Self, number: Value| match machine.sign(&number)? {
            Ordering::Less => Err(Cause::CannotTell(Doubt::Choice).stop()),
            _ => Ok(number),
        };
        let price = not_negative(self, price.clone())?;
        let law = self.law_of(run, true)?;
        if !law.is_listed {
            self.note_cut(None);
            return Err(Cause::CannotTell(Doubt::CUT_OFF).stop());
        }
        let mean = self.listed_mean(&law, |machine, value| {
            machine.apply(reward, value.clone()).and_then(|reward| not_negative(machine, reward))
        })?;
        let cost = if self.is_zero(&price)? { Some(&Value::ZERO) } else { law.cost.as_ref() };
        if question == Question::FinitePayoff {
            return Ok(Value::Bool(cost.is_some()));
        }
        let paid =
            self.multiply(&price, cost.ok_or_else(|| Cause::CannotTell(Doubt::Infinite).stop())?)?;
        self.add(&paid, &mean)
    }

    /// All values that a run can end with, if they can be listed.
    pub fn ends_of(&mut self, run: &Value) -> Eval<Option<Vec<Value>>> {
        let law = self.law_of(run, true)?;
        Ok(law.is_listed.then(|| law.values.iter().map(|(value, _)| value.clone()).collect()))
    }

    fn is_at_least(&mut self, number: &Value, least: Rational) -> Eval<bool> {
        Ok(self.compare(number, &least.into())?.is_some_and(|order| order.is_ge()))
    }

    pub(super) fn probability_of(&mut self, sought: &Value, run: &Value) -> Eval<Value> {
        let chain = self.chain_of(run, true)?;
        let limit = self.limit_for(&chain, sought)?;
        let law = self.law_of_chain(&chain, &limit)?;
        self.probability(&law, |machine, value| {
            machine.equal(value, sought)?.map_err(|doubt| Cause::CannotTell(doubt).stop())
        })
    }

    fn probability(
        &mut self,
        law: &Law,
        event: impl Fn(&mut Self, &Value) -> Eval<bool>,
    ) -> Eval<Value> {
        let low =
            self.listed_mean(law, |machine, value| Ok(Value::int(event(machine, value)?.into())))?;
        if law.is_listed {
            return Ok(low);
        }
        let unseen = self.unseen(law)?;
        let (high, is_telling) = (Some(self.add(&low, &unseen)?), unseen.to_i64() != Some(1));
        Ok(self.between("the probability", Range { low: Some(low), high, is_telling }))
    }

    fn listed_mean(
        &mut self,
        law: &Law,
        f: impl Fn(&mut Self, &Value) -> Eval<Value>,
    ) -> Eval<Value> {
        law.values.iter().try_fold(Value::ZERO, |sum, (value, chance)| {
            let result = f(self, value)?;
            let share = self.multiply(&result, chance)?;
            self.add(&sum, &share)
        })
    }

    fn ask_mean(&mut self, question: Question, run: &Value, f: &Value, place: Span) -> Eval<Value> {
        let exactly = |mean| Ok(if question == Question::Mean { mean } else { Value::Bool(true) });
        let chain = self.chain_of(run, true)?;
        let law = self.law_of_chain(&chain, &Limit::None)?;
        let listed = self.listed_mean(&law, |machine, value| machine.apply(f, value.clone()))?;
        if law.is_listed {
            return exactly(listed);
        }
        if law.is_closed {
            if let Some(mean) = self.polynomial_mean(&chain, f)? {
                return exactly(mean);
            }
            if let Some([constant]) = self.polynomial(f)?.as_deref() {
                return exactly(self.multiply(constant, &law.mass)?);
            }
        }
        let unseen = self.unseen(&law)?;
        let (low, high) = match self.results(f, run)? {
            Results::UpTo(_) if question == Question::FiniteMean => return Ok(Value::Bool(true)),
            Results::UpTo(most) => (Some(Value::ZERO), Some(self.multiply(&unseen, &most.into())?)),
            Results::NotNegative => (Some(Value::ZERO), None),
            Results::Any => (None, None),
        };
        let is_telling = !self.is_at_least(&unseen, ratio(3, 4))?;
        let mean = self.add(&listed, &Range { low, high, is_telling }.value())?;
        self.note_cut(Some(("the mean", mean.clone())));
        Ok(if question == Question::Mean { mean } else { Value::Unsure(Doubt::CUT_OFF, place) })
    }
}
