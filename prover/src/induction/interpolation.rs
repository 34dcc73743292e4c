//! Guesses a closed form of a number, such as the cost of an inner program, from its samples.
//!
//! The form is a linear combination of a basis: products of the term's numeric variables and of
//! the measures of its other ones, such as `length(l)`. Its coefficients come from Gaussian
//! elimination. Bases are tried from the smallest up, and a fit counts only if samples are left over
//! to confirm it.

use super::testing::{Observation, Tester};
use crate::arithmetic::algebra;
use crate::budget::induction::{FIT_ROUNDS, HIGHEST_FITTED_DEGREE, LARGEST_BASIS, SPARE_SAMPLES};
use crate::logic::Logic;
use excert_kernel::{Op, Polynomial, Rational, Result, Term, Type};
use rustc_hash::FxHashSet;

pub(super) struct Interpolator<'i> {
    logic: &'i Logic,
    tester: &'i dyn Tester,
    /// Calls on variables that have no closed form themselves.
    measures: Vec<Term>,
    /// Each term so far, as a function of its variables.
    seen: FxHashSet<Term>,
}

impl<'i> Interpolator<'i> {
    pub fn new(logic: &'i Logic, tester: &'i dyn Tester) -> Self {
        Self { logic, tester, measures: Vec::new(), seen: FxHashSet::default() }
    }

    pub fn add_measure(&mut self, call: Term) {
        self.measures.push(call);
    }

    /// Whether a term that differs only in its variables was asked about before.
    pub fn has_seen_a_variant_of(&mut self, term: Term) -> Result<bool> {
        Ok(!self.seen.insert(self.logic.lambda(&self.logic.free_variables(term), term)?))
    }

    /// Each measure at each choice of the variables.
    fn measures_of(&self, variables: &[Term]) -> Result<Vec<Term>> {
        let (logic, mut found) = (self.logic, Vec::new());
        for &measure in &self.measures {
            let mut choices = vec![Vec::new()];
            for &parameter in logic.arguments(measure).iter() {
                let fits =
                    variables.iter().filter(|&&x| logic.type_of(x) == logic.type_of(parameter));
                let longer = |start: &Vec<Term>| {
                    let unused = fits.clone().filter(|x| !start.contains(x));
                    unused.map(|&x| [&start[..], &[x]].concat()).collect::<Vec<_>>()
                };
                choices = choices.iter().flat_map(longer).take(LARGEST_BASIS).collect();
            }
            for arguments in choices {
                found.push(logic.make(logic.op(measure), &arguments, logic.type_of(measure))?);
            }
        }
        Ok(found)
    }

    /// Equations between the term and the closed forms that fit it.
    pub fn equations(&self, term: Term) -> Result<Vec<Term>> {
        let (logic, variables) = (self.logic, self.logic.free_variables(term));
        let numbers = variables.iter().copied().filter(|&x| logic.type_of(x).is_number());
        let atoms: Vec<_> = numbers.chain(self.measures_of(&variables)?).collect();
        // Tests of equality, as in a count, and what a loop that may not start at all comes to.
        let (zero, one, mut pieces) = (logic.int(0)?, logic.int(1)?, Vec::new());
        for (place, &x) in variables.iter().enumerate().filter(|(_, x)| logic.domain(**x).is_none())
        {
            let is_integer = logic.type_of(x) == Type::INT;
            pieces.extend(is_integer.then_some(logic.build(Op::Max, &[x, zero])).transpose()?);
            for &y in variables[..place].iter().filter(|&&y| logic.type_of(y) == logic.type_of(x)) {
                pieces.push(logic.build(Op::If, &[logic.equal(x, y)?, one, zero])?);
                if is_integer {
                    pieces
                        .push(logic.build(Op::Max, &[logic.build(Op::Subtract, &[x, y])?, zero])?);
                }
            }
        }
        let mut powers = Vec::new();
        for &exponent in atoms.iter().filter(|&&x| logic.type_of(x) == Type::INT) {
            powers.push(logic.build(Op::Power, &[logic.int(2)?, exponent])?);
        }
        let mut bases = vec![
            (atoms.clone(), 1),
            ([&atoms[..], &pieces].concat(), 1),
            ([&atoms[..], &powers].concat(), 1),
        ];
        bases.extend((2..=HIGHEST_FITTED_DEGREE).map(|degree| (atoms.clone(), degree)));
        bases.push(([&atoms[..], &pieces].concat(), 2));
        bases.dedup();
        let mut found = Vec::new();
        for (atoms, degree) in bases {
            let Some(form) = self.fit(term, &atoms, degree)? else { continue };
            let whole = logic.type_of(term) == Type::INT && logic.is_integral(&form);
            let (left, ty) =
                if whole { (term, Type::INT) } else { (logic.widen(term)?, Type::REAL) };
            found.push(logic.equal(left, logic.polynomial_term(&form, ty)?)?);
            break;
        }
        Ok(found)
    }

    /// That the term is at least 0, and at most or at least each measure of its variables.
    pub fn bounds(&self, term: Term) -> Result<Vec<Term>> {
        let (logic, real) = (self.logic, self.logic.widen(term)?);
        let mut bounds = vec![logic.build(Op::AtMost, &[logic.real(Rational::ZERO)?, real])?];
        for measure in self.measures_of(&logic.free_variables(term))? {
            let measure = logic.widen(measure)?;
            bounds.extend([
                logic.build(Op::AtMost, &[real, measure])?,
                logic.build(Op::AtMost, &[measure, real])?,
            ]);
        }
        Ok(bounds)
    }

    /// The polynomial in the atoms, of at most this degree, that has the term's value on each sample.
    fn fit(&self, term: Term, atoms: &[Term], degree: usize) -> Result<Option<Polynomial>> {
        let mut basis: Vec<Vec<usize>> = vec![Vec::new()];
        let mut next = 0;
        while let Some(start) = basis.get(next).filter(|start| start.len() < degree).cloned() {
            let least = start.last().copied().unwrap_or(0);
            basis.extend((least..atoms.len()).map(|atom| [&start[..], &[atom]].concat()));
            if basis.len() > LARGEST_BASIS {
                return Ok(None);
            }
            next += 1;
        }
        let (mut system, mut points) = (Echelon::default(), FxHashSet::default());
        for round in 0..FIT_ROUNDS {
            let columns: Vec<_> =
                atoms.iter().chain([&term]).map(|&x| self.tester.observe(x, round)).collect();
            for sample in 0..columns[0].len() {
                let number = |column: &std::rc::Rc<[Observation]>| match &column[sample] {
                    Observation::Number(number) => Some(number.clone()),
                    _ => None,
                };
                let Some(point) = columns.iter().map(number).collect::<Option<Vec<_>>>() else {
                    continue;
                };
                let product = |factors: &Vec<usize>| {
                    factors.iter().fold(Rational::ONE, |all, &atom| &all * &point[atom])
                };
                let row = basis.iter().map(product).chain(point.last().cloned());
                if !points.contains(&point) && !system.add(row.collect()) {
                    return Ok(None);
                }
                points.insert(point);
            }
        }
        // A constant has only one point, and the test of the conjecture is what confirms it.
        if points.is_empty()
            || system.rows.len() > 1 && points.len() < system.rows.len() + SPARE_SAMPLES
        {
            return Ok(None);
        }
        let mut parts = Vec::new();
        for (pivot, row) in &system.rows {
            let mut part = algebra::constant(row[basis.len()].clone());
            for &atom in &basis[*pivot] {
                part = part.times(&*self.logic.polynomial(atoms[atom])?)?;
            }
            parts.push(part);
        }
        algebra::sum(&parts).map(Some)
    }
}

/// Linear equations in reduced row echelon form. The last entry of a row is its right side.
#[derive(Default)]
struct Echelon {
    /// Each with the column of its leading 1.
    rows: Vec<(usize, Vec<Rational>)>,
}

impl Echelon {
    /// Adds an equation, and says whether the system still has a solution.
    fn add(&mut self, mut row: Vec<Rational>) -> bool {
        let eliminate = |row: &mut Vec<Rational>, pivot: usize, by: &[Rational]| {
            let factor = row[pivot].clone();
            if !factor.is_zero() {
                row.iter_mut()
                    .zip(by)
                    .for_each(|(entry, other)| *entry = &*entry - &(&factor * other));
            }
        };
        self.rows.iter().for_each(|(pivot, other)| eliminate(&mut row, *pivot, other));
        let Some(pivot) = row.iter().position(|entry| !entry.is_zero()) else { return true };
        if pivot + 1 == row.len() {
            return false;
        }
        let leading = row[pivot].clone();
        row.iter_mut().for_each(|entry| *entry = algebra::ratio(entry, &leading));
        self.rows.iter_mut().for_each(|(_, other)| eliminate(other, pivot, &row));
        self.rows.push((pivot, row));
        true
    }
}
