//! Potentials that may bound a loop of which nothing is claimed but that it is finite or that it ends.
//!
//! A loop that stops with a fixed chance in each round has a constant one. A walk has a multiple of
//! its distance from a wall, by its drift, and a fair walk of the product of two such distances.

use super::family::Family;
use super::paths::{Choice, Event, Path};
use super::session::{STUCK, Session, tried};
use excert_kernel::{Op, Rational, Result, Term, Type};
use excert_prover::algebra;

/// What a potential is to pay for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    Cost,
    Calls,
}

impl Session<'_, '_> {
    /// The state that an event leads to, if it is a call of the loop.
    pub(super) fn successor(&self, family: &Family, event: Event) -> Option<Vec<Term>> {
        if let Event::Call(call, _) = event { self.state_at(family, call) } else { None }
    }

    /// How often the loop is called in a round, on average.
    pub(super) fn calls(&self, family: &Family, paths: &[Path]) -> Result<Term> {
        self.mean(paths, |event| self.successor(family, event).map(|_| self.real(1)).transpose())
    }

    pub(super) fn cost(&self, paths: &[Path]) -> Result<Term> {
        self.mean(paths, |event| Ok(if let Event::Cost(cost) = event { Some(cost) } else { None }))
    }

    /// How much a number rises on the way to a state.
    fn rise(&self, family: &Family, number: Term, state: &[Term]) -> Result<Term> {
        let rise = self.compute(Op::Subtract, &[self.moved(family, number, state)?, number])?;
        // A divisor that is the same in all states becomes a factor, so that the rest can cancel.
        let logic = self.logic;
        let quotients = algebra::unknowns(&*logic.polynomial(rise)?).into_iter();
        let spread = quotients
            .filter_map(|it| Some((it, logic.operands(Op::Divide, it)?)))
            .try_fold(rise, |rise, (quotient, (top, bottom))| {
                let factor = self.compute(Op::Divide, &[self.real(1)?, bottom])?;
                match self.is_steady(family, bottom) {
                    true => {
                        logic.replace(rise, quotient, logic.build(Op::Multiply, &[top, factor])?)
                    }
                    false => Ok(rise),
                }
            });
        logic.normal_form(spread?)
    }

    /// A distance, with so much added that no step from where it is positive takes it below 0.
    pub(super) fn padded(&self, family: &Family, norm: Term) -> Result<Term> {
        let is_whole = self.logic.is_integral(&*self.logic.polynomial(norm)?);
        let stride = self.stride(family, norm)?;
        let spare = self.real(if is_whole && !self.is_zero(stride) { -1 } else { 0 })?;
        self.total(&[norm, stride, spare])
    }

    /// How much it falls in a round, on average.
    pub(super) fn drift(&self, family: &Family, paths: &[Path], number: Term) -> Result<Term> {
        let rise = self.mean(paths, |event| {
            self.successor(family, event).map(|state| self.rise(family, number, &state)).transpose()
        });
        self.compute(Op::Negate, &[rise?])
    }

    /// A number with the same side of each `if` in it. A `max` moves no further than its operands do.
    pub(super) fn one_side(&self, number: Term, side: usize) -> Result<Term> {
        let logic = self.logic;
        let choices = algebra::unknowns(&*logic.polynomial(number)?)
            .into_iter()
            .filter(|&it| logic.op(it) == Op::If);
        choices.into_iter().try_fold(number, |number, choice| {
            logic.replace(number, choice, logic.argument(choice, side))
        })
    }

    /// A likely bound on how far a number moves in one round: the part of each change that is the same
    /// in all states, and at the ends of each range.
    pub(super) fn stride(&self, family: &Family, number: Term) -> Result<Term> {
        let (logic, mut longest, mut others) = (self.logic, Rational::ZERO, Vec::new());
        for path in &family.paths {
            let Some(state) = self.successor(family, path.event) else { continue };
            let sides = [1, 2].map(|side| self.rise(family, self.one_side(number, side)?, &state));
            let mut changes = sides.into_iter().collect::<Result<Vec<_>>>()?;
            for choice in &path.choices {
                if let Choice::Index(index, lo, hi) = *choice {
                    let ends = changes.iter().flat_map(|&change| [(change, lo), (change, hi)]);
                    let ends =
                        ends.map(|(change, end)| logic.substitute(change, &[], &[(index, end)]));
                    changes = ends.collect::<Result<_>>()?;
                }
            }
            for change in changes {
                let groups =
                    algebra::separate(&*logic.polynomial(change)?, |x| !self.is_steady(family, x))?;
                let steady =
                    groups.into_iter().find(|group| group.1.is_empty()).unwrap_or_default().0;
                match steady.as_constant() {
                    Some(length) => longest = longest.max(algebra::magnitude(&length)),
                    None => {
                        let change = logic.polynomial_term(&steady, Type::REAL)?;
                        others.push(self.compute(Op::Abs, &[change])?);
                    }
                }
            }
        }
        others.sort_unstable();
        others.dedup();
        self.total(&[&others[..], &[logic.real(longest)?]].concat())
    }

    /// Whether a term is the same in all states, and could be positive.
    pub(super) fn may_be_rate(&self, family: &Family, term: Term) -> bool {
        self.is_steady(family, term)
            && self.logic.value(term).is_none_or(|value| value.sign().is_gt())
    }

    pub(super) fn potentials(&self, family: &Family, measure: Measure) -> Result<Vec<Term>> {
        let zero = self.real(0)?;
        let norms = &family.norms;
        let mut shapes = vec![None];
        for (place, &norm) in norms.iter().enumerate() {
            shapes.push(Some(vec![norm]));
            shapes.extend(norms[..place].iter().map(|&other| Some(vec![norm, other])));
        }
        shapes.sort_by_key(|shape| shape.as_ref().map(Vec::len));
        let cases = self.cases(family.paths.clone())?;
        let potential = |shape: Option<Vec<Term>>| {
            let (mut plain, mut clipped) = (vec![self.real(1)?], vec![self.real(1)?]);
            for &norm in shape.iter().flatten() {
                plain.push(self.padded(family, norm)?);
                clipped.push(self.compute(Op::Max, &[zero, plain[plain.len() - 1]])?);
            }
            let (mut rates, mut endings) = (Vec::new(), Vec::new());
            for paths in &cases {
                let calls = self.calls(family, paths)?;
                let owed = if measure == Measure::Cost { self.cost(paths)? } else { calls };
                let fall = match shape {
                    _ if !self.is_steady(family, owed) => return Err(STUCK),
                    _ if self.is_zero(calls) => {
                        endings.push(owed);
                        continue;
                    }
                    None => self.compute(Op::Subtract, &[self.real(1)?, calls])?,
                    Some(_) => self.drift(family, paths, self.compute(Op::Multiply, &plain)?)?,
                };
                if !self.is_zero(owed) {
                    let rate =
                        self.may_be_rate(family, fall).then_some([owed, fall]).ok_or(STUCK)?;
                    rates.push(self.compute(Op::Divide, &rate)?);
                }
            }
            clipped.push(self.total(&rates)?);
            endings.push(self.compute(Op::Multiply, &clipped)?);
            self.total(&endings)
        };
        shapes.into_iter().filter_map(|shape| tried(potential(shape)).transpose()).collect()
    }

    /// What each call can be charged out of the cost that is paid in its round.
    pub(super) fn toll(&self, family: &Family) -> Result<Term> {
        let (logic, mut tolls) = (self.logic, Vec::new());
        for paths in self.cases(family.paths.clone())? {
            let count =
                paths.iter().filter(|path| self.successor(family, path.event).is_some()).count();
            let cost = self.cost(&paths)?;
            let sure = logic.polynomial(cost)?.constant_part();
            let cost = if sure.sign().is_gt() && !self.is_steady(family, cost) {
                logic.real(sure)?
            } else {
                cost
            };
            if count > 0 {
                // A cost that differs from state to state is often a count of something.
                let cost = if self.is_steady(family, cost) { cost } else { self.real(1)? };
                tolls.push(self.compute(Op::Divide, &[cost, self.real(count as i64)?])?);
            }
        }
        let least = tolls
            .into_iter()
            .try_fold(self.real(1)?, |least, toll| self.compute(Op::Min, &[least, toll]))?;
        if self.is_zero(least) { Err(STUCK) } else { Ok(least) }
    }
}
