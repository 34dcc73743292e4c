//! Solves the equations among a sample's conditions together, since mending one breaks another.
//! Each slope is measured by moving a parameter by 1, and Gaussian elimination then gives the moves.
//! That is exact for linear equations, and for others it is a guess that evaluation checks.

use super::Trial;
use super::plan::{Condition, Test};
use crate::elaborate::tree::{BinaryOp, LocalId, Type};
use crate::evaluate::code::Code;
use crate::evaluate::random::shuffle;
use crate::evaluate::stop::{Eval, Meter};
use crate::evaluate::value::Value;
use crate::monad::arithmetic::Arithmetic;
use excert_kernel::Rational;
use std::rc::Rc;

/// The binary digits of a number that solving may put into a sample.
pub(super) const SOLUTION_BITS: u64 = 256;

impl Condition {
    pub fn equation(&self) -> Option<&[Code; 2]> {
        if let Test::Compare(BinaryOp::Equal, sides, _) = &self.test { Some(sides) } else { None }
    }
}

impl Trial<'_, '_> {
    /// Moves the numbers among `params`, and `spared` only if it must. Says whether more equations
    /// hold than before, and otherwise changes nothing.
    pub fn solve_equations(
        &mut self,
        conditions: &[&Rc<Condition>],
        params: &[LocalId],
        spared: Option<LocalId>,
    ) -> Eval<bool> {
        let (mut equations, mut gaps, mut unknowns) = (Vec::new(), Vec::new(), Vec::new());
        for condition in conditions {
            if let Some(sides) = condition.equation()
                && let Ok(Some(gap)) = self.gap(sides)
            {
                equations.push(sides);
                gaps.push(gap);
                unknowns.extend(params.iter().filter(|param| condition.reads.contains(param)));
            }
        }
        let met = gaps.iter().filter(|gap| gap.is_zero()).count();
        if met == gaps.len() {
            return Ok(false);
        }
        unknowns.retain(|param| matches!(self.type_of(*param), Type::Int | Type::Real));
        unknowns.sort_by_key(|param| param.0);
        unknowns.dedup();
        shuffle(&mut self.rng, &mut unknowns);
        // The first ones move, and a real can take any value that comes out.
        unknowns.sort_by_key(|param| (Some(*param) == spared, *self.type_of(*param) == Type::Int));

        let before = self.values_of(&unknowns);
        let mut rows = vec![Vec::new(); equations.len()];
        for (param, value) in unknowns.iter().zip(&before) {
            self.machine.stack[param.0] = self.machine.add(value, &Value::ONE)?;
            let moved: Vec<_> = equations.iter().map(|sides| self.gap(sides)).collect();
            self.machine.stack[param.0] = value.clone();
            for ((row, gap), moved) in rows.iter_mut().zip(&gaps).zip(moved) {
                let moved = moved.ok().flatten().unwrap_or_else(|| gap.clone());
                row.push(self.machine.meter.subtract(&moved, gap)?);
            }
        }
        rows.iter_mut().zip(gaps).for_each(|(row, gap)| row.push(gap));

        let mut after = before.clone();
        for (column, excess) in eliminate(&mut self.machine.meter, rows, unknowns.len())? {
            after[column] = self.machine.subtract(&before[column], &excess.into())?;
            let is_real = *self.type_of(unknowns[column]) == Type::Real;
            let fits = |n: &Rational| n.bits() <= SOLUTION_BITS && (is_real || n.is_integer());
            if !after[column].rational().is_some_and(fits) {
                return Ok(false);
            }
        }
        self.assign(&unknowns, &after);
        let holds = |sides: &&&[Code; 2]| matches!(self.gap(sides), Ok(Some(gap)) if gap.is_zero());
        let is_better = equations.iter().filter(holds).count() > met;
        if !is_better {
            self.assign(&unknowns, &before);
        }
        Ok(is_better)
    }
}

/// Solves rows of `width` coefficients and a right side, with 0 for each free unknown. Gives the
/// other unknowns by their columns. A row that contradicts earlier ones is ignored.
fn eliminate(
    meter: &mut Meter,
    mut rows: Vec<Vec<Rational>>,
    width: usize,
) -> Eval<Vec<(usize, Rational)>> {
    let mut pivots = Vec::new();
    for at in 0..rows.len() {
        let Some(column) = rows[at][..width].iter().position(|c| !c.is_zero()) else { continue };
        let pivot = rows[at].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(other, _)| *other != at) {
            meter.spend(width as u64)?;
            let factor = meter.divide(&row[column], &pivot[column])?;
            for (entry, above) in row.iter_mut().zip(&pivot) {
                let part = meter.multiply(&factor, above)?;
                *entry = meter.subtract(entry, &part)?;
            }
        }
        pivots.push((at, column));
    }
    let solved = |(at, column): (usize, usize)| {
        Ok((column, meter.divide(&rows[at][width], &rows[at][column])?))
    };
    pivots.into_iter().map(solved).collect()
}
