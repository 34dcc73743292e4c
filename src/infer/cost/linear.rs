//! The linear program for a template's coefficients, solved exactly by the prover's simplex.
//!
//! Few of the constraints matter, so they are added only when the solution breaks them (cutting planes).
//! A coefficient that only creeps up on a simple fraction, as larger states come in, is raised to it.

use excert_kernel::Rational;
use excert_prover::simplex::{Bound, Side, Simplex, Value};
use excert_prover::{Flow, Fuel, algebra};
use std::collections::BTreeMap;
use std::ops::Range;

/// How many terms of a bound it is tried to do without.
const MOST_OMISSIONS: usize = 6;
/// A fraction with a larger denominator is not simple.
const SIMPLE: i64 = 400;

/// A number plus multiples of the unknowns.
#[derive(Clone, Default)]
pub(super) struct Form {
    pub constant: Option<Rational>,
    pub weights: BTreeMap<usize, Rational>,
}

impl Form {
    pub fn add_number(&mut self, number: &Rational) {
        self.constant = Some(self.constant.as_ref().map_or(number.clone(), |own| own + number));
    }

    pub fn add(&mut self, unknown: usize, weight: &Rational) {
        if !weight.is_zero() {
            let own = self.weights.entry(unknown).or_insert(Rational::ZERO);
            *own = &*own + weight;
        }
    }

    pub fn value(&self, solution: &[Rational]) -> Rational {
        let used = self.weights.iter().filter(|(at, _)| !solution[**at].is_zero());
        used.fold(self.constant.clone().unwrap_or(Rational::ZERO), |sum, (&at, weight)| {
            &sum + &(weight * &solution[at])
        })
    }
}

/// Constraints on unknowns that are not negative.
pub(super) struct Problem<'f> {
    /// None is positive.
    pub constraints: Vec<Form>,
    /// Where the constraints of each scale end, from the smallest scale up.
    pub ends: Vec<usize>,

    /// The first unknown that is a coefficient of the bound itself.
    pub first: usize,
    pub fuel: &'f Fuel,
}

impl Problem<'_> {
    /// The least solution for these weights, unless it grows with the scale of the states. Such a
    /// solution only stands in for one of a higher degree, or for none.
    fn stable(&self, weights: &[Rational]) -> Flow<Option<Program<'_>>> {
        let (mut program, mut least) = (Program::new(weights, self.fuel)?, Vec::new());
        let mut last = Vec::new();
        for &end in &self.ends {
            program.constraints = &self.constraints[..end];
            let Some(value) = program.solve()? else { return Ok(None) };
            least.push(value);
            program.earlier = std::mem::replace(&mut last, program.solution());
        }
        let grows =
            matches!(&least[..], [.., before, last] if last * &4.into() > before * &5.into());
        Ok((!grows).then_some(program))
    }

    /// Each objective weighs the unknowns at one scale. The largest is wanted, since it minds the highest
    /// degree first. The smallest shows best whether there is a solution for all states.
    pub fn solve(&self, objectives: &[Vec<Rational>]) -> Flow<Option<Vec<Rational>>> {
        let Some(program) = self.stable(&objectives[0])? else { return Ok(None) };
        let (mut program, mut weights) = (program, &objectives[0]);
        for larger in objectives[1..].iter().rev() {
            if let Some(better) = self.stable(larger)? {
                (program, weights) = (better, larger);
                break;
            }
        }
        program.extrapolate(self.first..weights.len(), weights)?;
        program.thin_out(self.first..weights.len(), weights, &objectives[0])?;
        if !program.simplify(self.first..weights.len())? {
            return Ok(None);
        }
        // The templates of the calls can stand in hints, so they are made simple too where that is free.
        let solution = program.solution();

        for (at, value) in solution.iter().enumerate().skip(self.first) {
            program.bound(at, Side::Lower, value.clone())?;
            program.bound(at, Side::Upper, value.clone())?;
        }
        Ok(Some(if program.simplify(0..self.first)? { program.solution() } else { solution }))
    }
}

struct Program<'f> {
    fuel: &'f Fuel,
    simplex: Simplex<()>,
    unknowns: usize,
    objective: usize,
    /// The solution without the states of the largest scale.
    earlier: Vec<Rational>,
    constraints: &'f [Form],
}

impl<'f> Program<'f> {
    /// Minimises the weighted sum of unknowns that are not negative.
    fn new(weights: &[Rational], fuel: &'f Fuel) -> Flow<Self> {
        let mut simplex = Simplex::default();
        for unknown in 0..weights.len() {
            simplex.add_variable(Value::ZERO);
            simplex.assert_bound(
                unknown,
                Side::Lower,
                Bound { value: Value::ZERO, reason: () },
                fuel,
            )?;
        }
        let objective = simplex.add_sum(weights.iter().enumerate(), fuel)?;
        Ok(Self {
            fuel,
            simplex,
            unknowns: weights.len(),
            objective,
            earlier: Vec::new(),
            constraints: &[],
        })
    }

    fn solution(&self) -> Vec<Rational> {
        (0..self.unknowns).map(|unknown| self.simplex.value(unknown).0.clone()).collect()
    }

    /// Whether the bound can be met.
    fn bound(&mut self, variable: usize, side: Side, limit: Rational) -> Flow<bool> {
        let bound = Bound { value: Value::exactly(limit), reason: () };
        Ok(self.simplex.assert_bound(variable, side, bound, self.fuel)?.is_none())
    }

    /// The least value of the objective, if the constraints can be met.
    fn solve(&mut self) -> Flow<Option<Rational>> {
        loop {
            if self.simplex.check(self.fuel)?.is_some() {
                return Ok(None);
            }
            let least = self.simplex.minimise(self.objective, self.fuel)?.map(|value| value.0);
            let solution = self.solution();
            self.fuel.burn(self.constraints.len())?;
            let excesses = self.constraints.iter().map(|form| (form.value(&solution), form));
            let mut broken = Vec::from_iter(excesses.filter(|it| it.0.sign().is_gt()));
            // The first has the smallest numbers, which keeps the fractions short. The worst saves
            // creeping through all the others.
            let worst = broken.iter().skip(1).max_by_key(|it| &it.0).cloned();
            broken.truncate(1);
            let broken = Vec::from_iter(worst.into_iter().chain(broken).map(|it| it.1.clone()));
            if broken.is_empty() {
                return Ok(least);
            }
            for Form { constant, weights } in broken {
                let sum = self
                    .simplex
                    .add_sum(weights.iter().map(|(&at, weight)| (at, weight)), self.fuel)?;
                if !self.bound(sum, Side::Upper, -&constant.unwrap_or(Rational::ZERO))? {
                    return Ok(None);
                }
            }
        }
    }

    /// The weightiest unknown may still be creeping up on its limit. It is then raised to the simplest
    /// fraction within as much again as it last rose.
    fn extrapolate(&mut self, unknowns: Range<usize>, weights: &[Rational]) -> Flow<()> {
        let solution = self.solution();
        let Some(at) = unknowns.max_by_key(|&at| &solution[at] * &weights[at]) else {
            return Ok(());
        };
        let (value, rise) = (&solution[at], &solution[at] - &self.earlier[at]);
        let is_creeping = rise.sign().is_gt() && &rise * &4.into() < *value;
        let limit = (1..=SIMPLE).map(|parts| above(value, parts)).find(|it| *it <= value + &rise);
        if let Some(limit) = limit.filter(|_| is_creeping) {
            let before = self.simplex.clone();
            if !self.bound(at, Side::Lower, limit)? || self.solve()?.is_none() {
                self.simplex = before;
            }
        }
        Ok(())
    }

    /// Leaves out each of some unknowns that is worth less than a hundredth of the objective, so that
    /// the bound has few terms. It must not matter much by the `small` weights either.
    fn thin_out(
        &mut self,
        unknowns: Range<usize>,
        weights: &[Rational],
        small: &[Rational],
    ) -> Flow<()> {
        let in_the_small =
            Form { constant: None, weights: small.iter().cloned().enumerate().collect() };
        let small_most =
            &in_the_small.value(&self.solution()) * &algebra::ratio(&5.into(), &4.into());
        let least = self.simplex.value(self.objective).0.clone();
        let (most, mut tried) = (&least * &algebra::ratio(&101.into(), &100.into()), Vec::new());
        for _ in 0..MOST_OMISSIONS {
            let solution = self.solution();
            let used = Vec::from_iter(unknowns.clone().filter(|&at| !solution[at].is_zero()));
            let untried = used.iter().filter(|at| used.len() > 2 && !tried.contains(*at));
            let Some(&unknown) = untried.min_by_key(|&&at| &solution[at] * &weights[at]) else {
                break;
            };
            tried.push(unknown);
            let before = self.simplex.clone();
            // Only what is in use may take its place.
            let mut others = unknowns.clone().filter(|at| *at == unknown || !used.contains(at));
            let is_possible = others.try_fold(true, |all, at| {
                Flow::Ok(all && self.bound(at, Side::Upper, Rational::ZERO)?)
            })?;
            if !is_possible
                || self.solve()?.is_none_or(|value| value > most)
                || in_the_small.value(&self.solution()) > small_most
            {
                self.simplex = before;
            }
        }
        Ok(())
    }

    /// Makes some of the unknowns simple fractions, the last of them first, and says if it could.
    fn simplify(&mut self, unknowns: Range<usize>) -> Flow<bool> {
        for _ in 0..12 {
            let solution = self.solution();
            let mut raised = unknowns.clone().rev().map(|at| (at, simple_above(&solution[at])));
            let Some((unknown, value)) = raised.find(|(at, value)| *value != solution[*at]) else {
                return Ok(true);
            };
            // What is all but 0 is left out if it can be.
            if &solution[unknown] * &(SIMPLE * SIMPLE).into() < Rational::ONE {
                let before = self.simplex.clone();
                if self.bound(unknown, Side::Upper, Rational::ZERO)? && self.solve()?.is_some() {
                    continue;
                }
                self.simplex = before;
            }
            if !self.bound(unknown, Side::Lower, value)? || self.solve()?.is_none() {
                return Ok(false);
            }
        }
        Ok(false)
    }
}

/// The least multiple of `1 / parts` that is at least the number.
fn above(number: &Rational, parts: i64) -> Rational {
    algebra::ratio(&-&(-&(number * &parts.into())).floor(), &parts.into())
}

/// The number if it is simple, and otherwise the simplest that is a little larger.
fn simple_above(number: &Rational) -> Rational {
    let above = |parts: i64| above(number, parts);
    let is_near = |near: &Rational| {
        &(near - number) * &SIMPLE.into()
            <= number.clone().max(algebra::ratio(&Rational::ONE, &10.into()))
    };
    let mut all = (1..=SIMPLE).map(above);
    all.clone()
        .find(|it| it == number)
        .or_else(|| all.find(is_near))
        .unwrap_or_else(|| above(SIMPLE))
}
