//! The small steps that every method here takes: applying a rule, and handing a side goal to the
//! search.

use super::family::Family;
use super::park::Entry;
use super::vocabulary::{Rule, Vocabulary, Word};
use crate::certify::script::Script;
use crate::certify::theory::Loop;
use crate::translate::MISSING;
use excert_kernel::{Error, Op, Rational, Result, Term, Theorem, Type};
use excert_prover::budget::{QUICK_STEPS, SEARCH_STEPS};
use excert_prover::{Bindings, Discovery, Hints, Logic, Schema, Success};
use std::rc::Rc;

/// How a method ends when it does not apply, or a side goal is not proved.
pub(super) const STUCK: Error = Error::Refused("a method for runs does not apply");

/// The steps of all the searches for one goal's runs.
const STEPS: usize = 4 * SEARCH_STEPS;

/// What a side goal was for, in terms that a report can use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// One round of the loop keeps the bound.
    Round,
    /// The bound is at least 0.
    Sign,
    /// One round of the loop keeps what should always hold.
    Invariant,
    /// What is averaged is not negative.
    Reward,
    /// The states that the claim covers lead only to such states.
    Closure,
    /// Nothing bounds a call of another loop, or its result.
    Call,
    Finiteness,
    Termination,
    /// The claim meets the loop's equation, but the remainder is not known to vanish.
    Remainder,
    /// Any other condition of a rule.
    Condition,
}

/// Why a claim about a run was not proved.
#[derive(Clone)]
pub(crate) struct Obstacle {
    pub purpose: Purpose,
    /// The run at fault, and what was not proved of it.
    pub run: Term,
    pub formula: Term,
    pub assumptions: Vec<Term>,
}

pub(crate) struct Session<'s, 't> {
    pub script: &'s mut Script<'t>,
    pub logic: &'t Logic,
    pub words: Rc<Vocabulary<'t>>,
    pub hints: Hints,
    /// The rules that the step cites, with what it gives them.
    pub(super) citations: Vec<(Rule, Bindings)>,
    /// The calls whose cost has been bounded, each with its family, the bound and the price.
    pub(super) bounded: Vec<(Term, Family, Entry, Term)>,
    /// Conditions that several rules share, and that have been proved.
    pub lemmas: Vec<Theorem>,
    /// What has been shown of all states, for `replay`.
    pub found: Vec<Discovery>,
    /// The first obstacle to a method that was not a guess.
    pub obstacle: Option<Obstacle>,
    /// The run whose rounds are being looked at.
    pub subject: Term,
    /// Whether the method under way is a guess, whose side goals get few steps and no report.
    pub is_guess: bool,
    /// Whether a side goal gets the equation of each loop that it calls outside a lambda.
    pub unfolds_once: bool,
    /// How many loops are being studied, one inside another.
    pub nesting: usize,
    last_step: usize,
}

/// A method's result, if it got one. Only a fault is an error.
pub(super) fn tried<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(STUCK | Error::Limit(_)) => Ok(None),
        other => other.map(Some),
    }
}

impl<'s, 't> Session<'s, 't> {
    pub fn new(script: &'s mut Script<'t>, words: Vocabulary<'t>, hints: &Hints) -> Self {
        let mut hints = Hints { auto: true, ..hints.clone() };
        // A rule that is cited without the loop's moves is applied here, and not by a search.
        let rules = [Rule::ParkInduction, Rule::RankingFunction, Rule::Variant];
        let mut citations = Vec::new();
        for rule in rules.into_iter().chain([Rule::InfiniteCost, Rule::OptionalStopping]) {
            let is_cited = |schema: &mut Rc<Schema>| {
                words.rule(rule).is_ok_and(|lemma| Rc::ptr_eq(lemma, &schema.lemma))
                    && schema.given.values[0].is_none()
            };
            citations
                .extend(hints.schemas.extract_if(.., is_cited).map(|it| (rule, it.given.clone())));
        }
        // Nor are loops unfolded at will.
        let (library, loops) = (&script.theory.library, &script.theory.loops);
        let equations = Vec::from_iter(loops.keys().filter_map(|&op| library.definition(op)));
        hints.unfold.retain(|op| !loops.contains_key(op));
        hints
            .schemas
            .retain(|it| !equations.iter().any(|known| Rc::ptr_eq(&known.equation, &it.lemma)));
        let (logic, last_step) = (script.logic, script.steps_taken.get() + STEPS);
        let (words, subject) = (Rc::new(words), Term::TRUE);
        Self {
            script,
            logic,
            words,
            hints,
            citations,
            bounded: Vec::new(),
            lemmas: Vec::new(),
            found: Vec::new(),
            obstacle: None,
            subject,
            is_guess: false,
            unfolds_once: false,
            nesting: 0,
            last_step,
        }
    }

    /// Runs a part under assumptions, and then forgets them and all that it came to know.
    pub fn assuming<T>(
        &mut self,
        assumptions: &[Term],
        part: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mark = self.script.knowledge.mark();
        for &assumption in assumptions.iter().filter(|&&assumption| assumption != Term::TRUE) {
            self.script.knowledge.assumptions.push(self.logic.assume(assumption)?);
        }
        let result = part(self);
        self.script.knowledge.forget(mark);
        result
    }

    /// Runs a method that is only a guess.
    pub fn guessing<T>(
        &mut self,
        method: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let outer = std::mem::replace(&mut self.is_guess, true);
        let outcome = method(self);
        self.is_guess = outer;
        tried(outcome)
    }

    pub fn know(&mut self, fact: Theorem) {
        self.script.knowledge.results.push(fact);
    }

    /// Notes an obstacle, and gives the error that ends the method.
    pub fn stuck(&mut self, purpose: Purpose, run: Term, formula: Term) -> Error {
        if !self.is_guess && self.obstacle.is_none() {
            let assumptions = self.script.knowledge.assumed(self.logic);
            self.obstacle = Some(Obstacle { purpose, run, formula, assumptions });
        }
        STUCK
    }

    /// A proof of the formula, if the first search soon finds it.
    pub fn evident(&mut self, formula: Term) -> Result<Option<Theorem>> {
        Ok(self
            .script
            .attempt(&self.hints, formula, QUICK_STEPS)
            .ok()
            .map(|success| success.theorem))
    }

    pub fn is_evident(&mut self, formula: Term) -> Result<bool> {
        Ok(self.logic.normal_form(formula)? == Term::TRUE || self.evident(formula)?.is_some())
    }

    /// A proof of the formula, if a short search finds one.
    pub fn plain(&mut self, formula: Term) -> Result<Option<Theorem>> {
        self.guessing(|session| session.prove(Purpose::Condition, formula))
    }

    /// Proves a formula part by part, through `forall`, `==>` and `&&`.
    pub fn split(
        &mut self,
        formula: Term,
        prove: &mut dyn FnMut(&mut Self, Term) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let logic = self.logic;
        match (logic.op(formula), &*logic.arguments(formula), logic.quantified_type(formula)) {
            _ if logic.normal_form(formula)? == Term::TRUE => {
                logic.infer(excert_kernel::Rule::Compute(None, formula))
            }
            (_, &[predicate], Some(ty)) => {
                let point = [logic.fresh(ty)?];
                logic.generalise(&point, self.split(logic.apply(predicate, &point)?, prove)?)
            }
            (Op::Implies, &[Term::FALSE, _], _) => logic.propagate(&[], formula),
            (Op::Implies, &[premise, rest], _) => {
                let proof = self.assuming(&[premise], |session| {
                    session.know_equations(premise)?;
                    session.split(rest, prove)
                })?;
                logic.discharge(premise, proof)
            }
            (Op::And, parts, _) => {
                let proofs = parts.iter().map(|&part| self.split(part, prove));
                logic.propagate(&proofs.collect::<Result<Vec<_>>>()?, formula)
            }
            _ => self.assuming(&[], |session| prove(session, formula)),
        }
    }

    /// Proves a side goal by `auto` and the step's hints.
    pub fn prove(&mut self, purpose: Purpose, formula: Term) -> Result<Theorem> {
        self.split(formula, &mut |session, formula| session.search(purpose, formula))
    }

    fn search(&mut self, purpose: Purpose, formula: Term) -> Result<Theorem> {
        self.know_equations(formula)?;
        let left = self.last_step.saturating_sub(self.script.steps_taken.get());
        let steps = if self.is_guess { 3 * QUICK_STEPS } else { SEARCH_STEPS / 2 };
        let found = self.script.attempt_thoroughly(&self.hints, formula, steps.min(left));
        found
            .map(|success| success.theorem)
            .ok_or_else(|| self.stuck(purpose, self.subject, formula))
    }

    /// Makes it known that each question in the formula about a loop has the answer that it has for the
    /// loop's body. The equation itself would let the laws go round and round a call under `fMap`.
    pub fn know_rounds(&mut self, formula: Term) -> Result<()> {
        let (logic, words) = (self.logic, self.words.clone());
        let outer = std::mem::replace(&mut self.unfolds_once, false);
        let parts =
            logic.subterms(logic.normal_form(formula)?, |part| logic.op(part) != Op::Lambda);
        for question in parts {
            let place = usize::from(words.word(question) == Some(Word::ProbOf));
            let call = logic.argument(question, place);
            if words.word(question).is_none()
                || words.is_run(question)
                || self.loop_of(call).is_none()
            {
                continue;
            }
            let Some(equation) = self.guessing(|session| session.unfold(call))? else { continue };
            let finite = match words.word(question) {
                Some(Word::Cost) => Some(words.formula(Word::FiniteCost, &[call])?),
                Some(Word::Mean) => {
                    Some(words.formula(Word::FiniteMean, &logic.arguments(question))?)
                }
                _ => None,
            };
            for asked in finite.into_iter().chain([question]) {
                let unfolded =
                    logic.with_argument(asked, place, logic.argument(logic.claim(equation), 1))?;
                self.know(logic.congruence(&[equation], asked, unfolded)?);
            }
        }
        self.unfolds_once = outer;
        Ok(())
    }

    fn know_equations(&mut self, formula: Term) -> Result<()> {
        if self.unfolds_once { self.know_rounds(formula) } else { Ok(()) }
    }

    /// Proves a goal from one round of its loops, and else with as many as the search cares to unfold.
    pub fn by_unfolding(&mut self, goal: Term, steps: usize) -> Result<Option<Success>> {
        let search =
            |session: &mut Self| session.script.attempt_thoroughly(&session.hints, goal, steps);
        let once =
            self.assuming(&[], |session| session.know_rounds(goal).map(|()| search(session)))?;
        Ok(once.or_else(|| self.unfolding(self.script.theory.loops_in(goal), search)))
    }

    /// Runs a method whose searches may unfold these definitions. A loop is otherwise left folded.
    pub fn unfolding<T>(&mut self, ops: Vec<Op>, method: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.hints.unfold.len();
        self.hints.unfold.extend(ops);
        let result = method(self);
        self.hints.unfold.truncate(outer);
        result
    }

    /// The conclusion of a rule at these values. Each of its conditions is one of `given`, up to
    /// normal form, or else is a side goal.
    pub(super) fn apply(
        &mut self,
        purpose: Purpose,
        rule: Rule,
        values: &[Term],
        given: &[Theorem],
    ) -> Result<Theorem> {
        let (logic, lemma) = (self.logic, self.words.rule(rule)?.clone());
        let values: Vec<_> = values.iter().copied().map(Some).collect();
        let bindings = lemma.bound_to(logic, &values)?.ok_or(MISSING)?;
        let instance = lemma.instance(logic, &bindings)?;
        self.detach(purpose, instance, given)
    }

    /// What follows the first arrow of a theorem, as [`Self::apply`] gets it.
    pub fn detach(
        &mut self,
        purpose: Purpose,
        rule: Theorem,
        given: &[Theorem],
    ) -> Result<Theorem> {
        let logic = self.logic;
        let Some((premise, _)) = logic.operands(Op::Implies, logic.claim(rule)) else {
            return Ok(rule);
        };
        logic.detach(rule, self.condition(purpose, premise, given)?)
    }

    fn condition(&mut self, purpose: Purpose, formula: Term, given: &[Theorem]) -> Result<Theorem> {
        let (logic, wanted) = (self.logic, self.logic.normal_form(formula)?);
        let fits = |&&fact: &&Theorem| logic.normal_form(logic.claim(fact)) == Ok(wanted);
        match given.iter().chain(&self.lemmas).find(fits) {
            Some(&fact) => logic.restate(fact, formula),
            None if logic.op(formula) == Op::And => {
                let parts = logic.arguments(formula);
                let proofs = parts.iter().map(|&part| self.condition(purpose, part, given));
                logic.propagate(&proofs.collect::<Result<Vec<_>>>()?, formula)
            }
            None => self.prove(purpose, formula),
        }
    }

    /// `call = body` in normal form, by an equation with the definition's parameters.
    pub fn unfold_by(&mut self, equation: &excert_prover::Lemma, call: Term) -> Result<Theorem> {
        let logic = self.logic;
        let instance = equation.instance(logic, &equation.bound_to_call(logic, call))?;
        let known = self.detach(Purpose::Closure, instance, &[])?;
        let body = logic.normal_form(logic.argument(logic.claim(known), 1))?;
        logic.restate(known, logic.equal(call, body)?)
    }

    pub fn unfold(&mut self, call: Term) -> Result<Theorem> {
        let definition = self.script.theory.library.definition(self.logic.op(call));
        self.unfold_by(&definition.ok_or(STUCK)?.equation, call)
    }

    /// What [`Self::unfold`] would give for the call, with the `requires` that it needs.
    pub fn body(&self, call: Term) -> Result<(Term, Term)> {
        let logic = self.logic;
        let equation =
            &self.script.theory.library.definition(logic.op(call)).ok_or(STUCK)?.equation;
        let instance = equation.bound_to_call(logic, call).apply(logic, equation.statement)?;
        let (premises, conclusion) = logic.premises_and_conclusion(instance);
        Ok((logic.normal_form(logic.argument(conclusion, 1))?, logic.and(&premises)?))
    }

    /// From `left = right` and a fact about `right`, which is its first argument, that about `left`.
    pub fn transport(&self, equation: Theorem, fact: Theorem) -> Result<Theorem> {
        let (logic, claim) = (self.logic, self.logic.claim(fact));
        let (left, right) = logic.operands(Op::Equal, logic.claim(equation)).ok_or(MISSING)?;
        let (old, new) =
            (logic.with_argument(claim, 0, right)?, logic.with_argument(claim, 0, left)?);
        logic.propagate(&[logic.congruence(&[equation], old, new)?, logic.restate(fact, old)?], new)
    }

    /// The `loop def` that a term calls.
    pub fn loop_of(&self, call: Term) -> Option<&'t Loop> {
        self.script.theory.loop_of(self.logic.op(call))
    }

    pub fn is_recursive_loop(&self, call: Term) -> bool {
        let definition = self.script.theory.library.definition(self.logic.op(call));
        self.loop_of(call).is_some() && definition.is_some_and(|it| !it.recursive_parts.is_empty())
    }

    /// Whether a call is of a plain definition that does not call itself.
    pub fn is_wrapper(&self, call: Term) -> bool {
        let definition = self.script.theory.library.definition(self.logic.op(call));
        self.loop_of(call).is_none()
            && self.words.word(call).is_none_or(|word| matches!(word, Word::Map | Word::Combine))
            && definition.is_some_and(|it| {
                it.recursive_parts.is_empty() && (!it.chooses || self.words.word(call).is_some())
            })
    }

    pub fn real(&self, value: i64) -> Result<Term> {
        self.logic.real(Rational::from(value))
    }

    /// An operation on reals, in normal form.
    pub fn compute(&self, op: Op, operands: &[Term]) -> Result<Term> {
        let logic = self.logic;
        let operands = operands.iter().map(|&operand| logic.widen(operand));
        logic.normal_form(logic.build(op, &operands.collect::<Result<Vec<_>>>()?)?)
    }

    pub fn total(&self, summands: &[Term]) -> Result<Term> {
        self.compute(Op::Add, &[&[self.real(0)?], summands].concat())
    }

    /// `lo <= index <= hi`
    pub fn range(&self, index: Term, lo: Term, hi: Term) -> Result<Term> {
        let logic = self.logic;
        logic.and(&[logic.build(Op::AtMost, &[lo, index])?, logic.build(Op::AtMost, &[index, hi])?])
    }

    /// The function with one value everywhere.
    pub fn constant(&self, from: Type, value: Term) -> Result<Term> {
        self.logic.lambda(&[self.logic.fresh(from)?], value)
    }

    /// A function at a point, in normal form.
    pub fn at(&self, function: Term, point: Term) -> Result<Term> {
        self.logic.normal_form(self.logic.apply(function, &[point])?)
    }

    pub fn is_zero(&self, number: Term) -> bool {
        self.logic.value(number).is_some_and(|value| value.is_zero())
    }
}
