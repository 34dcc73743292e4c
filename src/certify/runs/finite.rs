//! Loops that reach finitely many states, which may have parameters in them.
//!
//! Gaussian elimination gives the least solution of their equations. Park induction shows that it is
//! an upper bound, and so that the values are finite. Only then do they meet the equations, which
//! leave no other solution once the states that are worth 0 are set apart.

use super::claims::Claim;
use super::park::Entry;
use super::paths::{Event, Path};
use super::session::{Purpose, STUCK, Session};
use super::vocabulary::Word;
use excert_kernel::{Op, Result, Term, Theorem};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

const MOST_STATES: usize = 250;
/// If they have variables in them.
const MOST_SYMBOLIC_STATES: usize = 12;

/// A state's value is `own`, and the sum of each other state's value times its weight.
#[derive(Clone)]
struct Equation {
    own: Term,
    weights: BTreeMap<usize, Term>,
}

pub(super) struct Chain {
    /// Each is reached from an earlier one.
    states: Vec<Term>,
    equations: Vec<Equation>,
}

impl Session<'_, '_> {
    /// The states that the claim's call leads to, with their equations for what the claim asks.
    pub(super) fn chain(&self, claim: &Claim) -> Result<Chain> {
        let (logic, theory) = (self.logic, self.script.theory);
        let parameters = logic.free_variables(claim.run);
        let (mut states, mut places) = (vec![claim.run], FxHashMap::from_iter([(claim.run, 0)]));
        let (mut equations, mut most) = (Vec::new(), MOST_STATES);
        while let Some(&state) = states.get(equations.len()) {
            let paths = self.paths(self.body(state)?.0, None)?;
            let mut weights = BTreeMap::new();
            for Path { event, .. } in &paths {
                let Event::Call(next, is_last) = *event else { continue };
                let free = logic.free_variables(next);
                if !theory.in_one_loop_group(logic.op(state), logic.op(next))
                    || !free.iter().all(|variable| parameters.contains(variable))
                    || !is_last && claim.question.is_some()
                {
                    return Err(STUCK);
                }
                let place = *places.entry(next).or_insert(states.len());
                states.extend((place == states.len()).then_some(next));
                let is_next = |event| matches!(event, Event::Call(call, _) if call == next);
                let weight =
                    self.mean(&paths, |event| is_next(event).then(|| self.real(1)).transpose())?;
                most = if logic.value(weight).is_some() { most } else { MOST_SYMBOLIC_STATES };
                weights.insert(place, weight);
            }
            if states.len() > most {
                return Err(STUCK);
            }
            let own = self.mean(&paths, |event| match event {
                Event::Cost(cost) => self.compute(Op::Multiply, &[claim.price, cost]).map(Some),
                Event::End(value) => self.at(claim.reward, value).map(Some),
                Event::Call(..) => Ok(None),
            })?;
            equations.push(Equation { own, weights });
        }
        Ok(Chain { states, equations })
    }

    /// The least solution. The last states go first, which keeps the equations of a walk short.
    pub(super) fn solve(&self, chain: &Chain) -> Result<Vec<Term>> {
        let (mut equations, zero) = (chain.equations.clone(), self.real(0)?);
        let plus = |sum: Term, weight: Term, part: Term| {
            self.total(&[sum, self.compute(Op::Multiply, &[weight, part])?])
        };
        for place in (0..equations.len()).rev() {
            let (earlier, rest) = equations.split_at_mut(place);
            let Equation { own, weights } = &mut rest[0];
            let stays = weights.remove(&place).unwrap_or(zero);
            let leaves = self.compute(Op::Subtract, &[self.real(1)?, stays])?;
            if self.logic.value(leaves).is_some_and(|chance| chance.sign().is_le()) {
                // A state that is never left is worth nothing, unless it is worth infinitely much.
                if !self.is_zero(*own) {
                    return Err(STUCK);
                }
                weights.clear();
            } else {
                for part in weights.values_mut().chain([&mut *own]) {
                    *part = self.compute(Op::Divide, &[*part, leaves])?;
                }
            }
            for equation in earlier {
                let Some(weight) = equation.weights.remove(&place) else { continue };
                equation.own = plus(equation.own, weight, *own)?;
                for (&next, &part) in &*weights {
                    let sum = equation.weights.entry(next).or_insert(zero);
                    *sum = plus(*sum, weight, part)?;
                }
            }
        }
        let mut values: Vec<Term> = Vec::new();
        for Equation { own, weights } in equations {
            values.push(
                weights
                    .iter()
                    .try_fold(own, |sum, (&next, &weight)| plus(sum, weight, values[next]))?,
            );
        }
        Ok(values)
    }

    /// Bounds each state by the least solution, and makes that known of the first.
    pub(super) fn bound_chain(&mut self, claim: &Claim, chain: &Chain) -> Result<()> {
        let entries = chain.states.iter().zip(self.solve(chain)?).map(|(&call, bound)| Entry {
            call,
            variables: Vec::new(),
            domain: Term::TRUE,
            reward: claim.reward,
            bound,
        });
        let facts = self.park(&entries.collect::<Vec<_>>(), claim.price)?;
        let first = self.detach(Purpose::Condition, facts[0], &[])?;
        self.know(first);
        Ok(())
    }

    /// Shows that a property always holds, by showing it of each state.
    pub(super) fn always_in_chain(&mut self, call: Term, property: Term) -> Result<()> {
        let claim = self.cost_claim(call, self.real(0)?)?;
        let entries = self.chain(&claim)?.states.into_iter().map(|call| Entry {
            call,
            variables: Vec::new(),
            domain: Term::TRUE,
            reward: property,
            bound: claim.bound,
        });
        let facts = self.park_always(&entries.collect::<Vec<_>>())?;
        let first = self.detach(Purpose::Condition, facts[0], &[])?;
        self.know(first);
        Ok(())
    }

    /// Proves a goal from the chain's equations, given that the first state's value is finite.
    pub(super) fn by_equations(
        &mut self,
        claim: &Claim,
        chain: &Chain,
        goal: Term,
    ) -> Result<Theorem> {
        let (logic, zero) = (self.logic, self.real(0)?);
        let question = match claim.question {
            None => self.words.number(Word::Cost, &[claim.run])?,
            Some(question) if self.is_zero(claim.price) => question,
            Some(_) => return Err(STUCK),
        };
        let place = usize::from(self.words.word(question) == Some(Word::ProbOf));
        let values = chain.states.iter().map(|&state| logic.with_argument(question, place, state));
        let values = values.collect::<Result<Vec<_>>>()?;
        let is_finite = |session: &Self, state: Term| match session.words.word(question) {
            Some(Word::Cost) => session.words.formula(Word::FiniteCost, &[state]),
            Some(Word::Mean) => session.words.formula(Word::FiniteMean, &[state, claim.reward]),
            _ => Ok(Term::TRUE),
        };
        let mut finite = FxHashMap::from_iter([(
            0,
            self.prove(Purpose::Finiteness, is_finite(self, claim.run)?)?,
        )]);
        let mut facts = Vec::new();
        for (place, Equation { own, weights }) in chain.equations.iter().enumerate() {
            self.assuming(&[], |session| {
                session.know_rounds(values[place])?;
                session.know(*finite.get(&place).ok_or(STUCK)?);
                let mut summands = vec![*own];
                for (&next, &weight) in weights {
                    summands.push(logic.build(Op::Multiply, &[weight, values[next]])?);
                    if !finite.contains_key(&next) {
                        let goal = is_finite(session, chain.states[next])?;
                        finite.extend(
                            session
                                .guessing(|it| it.prove(Purpose::Condition, goal))?
                                .map(|proof| (next, proof)),
                        );
                    }
                }
                facts.push(session.prove(
                    Purpose::Condition,
                    logic.equal(values[place], session.total(&summands)?)?,
                )?);
                let sign = logic.build(Op::AtMost, &[zero, values[place]])?;
                facts.extend(session.guessing(|session| session.prove(Purpose::Condition, sign))?);
                Ok(())
            })?;
        }
        self.assuming(&[], |session| {
            let all =
                logic.and(&facts.iter().map(|&fact| logic.claim(fact)).collect::<Vec<_>>())?;
            session.know(logic.propagate(&facts, all)?);
            let bare = excert_prover::Hints::default();
            let found =
                session.script.attempt_thoroughly(&bare, goal, excert_prover::budget::SEARCH_STEPS);
            found
                .map(|success| success.theorem)
                .map_or_else(|| session.prove(Purpose::Condition, goal), Ok)
        })
    }
}
