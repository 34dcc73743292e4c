//! The simplex of Dutertre and de Moura ("A Fast Linear-Arithmetic Solver for DPLL(T)", 2006), over
//! exact rationals, with the primal method for a least value.
//!
//! A problem is a set of variables, some of them sums of others, and bounds on them. Strict bounds
//! use an infinitesimal. It knows nothing of terms: each bound carries a reason of the caller's
//! choosing, and a conflict gives those back with the multipliers of Farkas' lemma.
//!
//! Invariants:
//! - Each basic variable has a row, sorted, over variables that are not basic, and its value is
//!   that of its row.
//! - Each variable that is not basic is within its bounds. Only [`Simplex::check`] makes the basic
//!   ones so.

use super::algebra::{effort, magnitude, ratio};
use crate::budget::{QUICK_PIVOTS, steps};
use crate::fuel::{Flow, Fuel};
use excert_kernel::Rational;
use std::rc::Rc;

/// A number plus a multiple of a positive infinitesimal: `x > 3` is `x >= Value(3, 1)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Value(pub Rational, pub Rational);

impl Value {
    pub const ZERO: Self = Self(Rational::ZERO, Rational::ZERO);

    pub fn exactly(number: Rational) -> Self {
        Self(number, Rational::ZERO)
    }

    /// `self + weight * other`
    #[inline]
    pub fn plus(&self, weight: &Rational, other: &Self) -> Self {
        let tiny = if other.1.is_zero() { self.1.clone() } else { &self.1 + &(weight * &other.1) };
        Self(&self.0 + &(weight * &other.0), tiny)
    }

    fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0, &self.1 - &other.1)
    }

    /// The greatest integer that is not above it.
    pub fn floor(&self) -> Rational {
        if self.0.is_integer() && self.1.sign().is_lt() {
            &self.0 - &Rational::ONE
        } else {
            self.0.floor()
        }
    }

    pub fn is_whole(&self) -> bool {
        self.0.is_integer() && self.1.is_zero()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// The direction from a bound on this side towards the values that it allows.
    pub fn inwards(self) -> Rational {
        if self == Self::Lower { Rational::ONE } else { (-1).into() }
    }

    /// Whether `a` is a tighter bound than `b` on this side.
    pub fn is_tighter(self, a: &Value, b: &Value) -> bool {
        if self == Self::Lower { a > b } else { a < b }
    }
}

pub struct Bound<Reason> {
    pub value: Value,
    pub reason: Reason,
}

/// Bounds with positive multipliers. Read each as "the distance from the bound, inwards, is at
/// least 0": in the weighted sum the variables cancel, and a negative number is left.
pub type Conflict<Reason> = Vec<(Rational, Rc<Bound<Reason>>)>;

type Row = Rc<Vec<(usize, Rational)>>;

struct Variable<Reason> {
    value: Value,
    /// By [`Side`].
    bounds: [Option<Rc<Bound<Reason>>>; 2],
    /// If it is basic.
    row: Option<Row>,
}

impl<Reason> Clone for Variable<Reason> {
    fn clone(&self) -> Self {
        Self { value: self.value.clone(), bounds: self.bounds.clone(), row: self.row.clone() }
    }
}

/// A tableau. Variables are numbered from 0 as they are added. A copy shares rows until they change,
/// so a caller backtracks by keeping one.
pub struct Simplex<Reason> {
    variables: Vec<Variable<Reason>>,
}

impl<Reason> Clone for Simplex<Reason> {
    fn clone(&self) -> Self {
        // A copy is made to take a further fact, which most often brings a variable or two.
        let mut variables = Vec::with_capacity(self.variables.len() + 3);
        variables.extend_from_slice(&self.variables);
        Self { variables }
    }
}

impl<Reason> Default for Simplex<Reason> {
    fn default() -> Self {
        Self { variables: Vec::with_capacity(16) }
    }
}

impl<Reason> Simplex<Reason> {
    pub fn variable_count(&self) -> usize {
        self.variables.len()
    }

    /// A new variable with no bound, which starts at this value.
    pub fn add_variable(&mut self, value: Value) -> usize {
        self.variables.push(Variable { value, bounds: [None, None], row: None });
        self.variables.len() - 1
    }

    /// A new variable that equals a weighted sum of others.
    pub fn add_sum<'w>(
        &mut self,
        parts: impl IntoIterator<Item = (usize, &'w Rational)>,
        fuel: &Fuel,
    ) -> Flow<usize> {
        let parts = parts.into_iter();
        let (mut row, mut value) = (Vec::with_capacity(parts.size_hint().0), Value::ZERO);
        for (variable, weight) in parts.filter(|(_, weight)| !weight.is_zero()) {
            match &self.variables[variable].row {
                Some(inner) => row = add_rows(&row, weight, inner),
                None => add_entry(&mut row, variable, weight),
            }
            value = value.plus(weight, &self.variables[variable].value);
            fuel.burn(1 + steps::visits(row.len()))?;
        }
        self.variables.push(Variable { value, bounds: [None, None], row: Some(Rc::new(row)) });
        Ok(self.variables.len() - 1)
    }

    /// The variable's value in the current assignment, which is a solution after [`Self::check`].
    pub fn value(&self, variable: usize) -> &Value {
        &self.variables[variable].value
    }

    pub fn bound(&self, variable: usize, side: Side) -> Option<&Rc<Bound<Reason>>> {
        self.variables[variable].bounds[side as usize].as_ref()
    }

    /// On how many sides the variable is bounded.
    pub fn bound_count(&self, variable: usize) -> usize {
        self.variables[variable].bounds.iter().flatten().count()
    }

    /// A basic variable in terms of the others. It is empty for any other variable.
    pub fn row(&self, variable: usize) -> &[(usize, Rational)] {
        self.variables[variable].row.as_ref().map_or(&[], |row| row)
    }

    /// Sets a bound, unless the variable has a tighter one. Gives the conflict if it crosses the
    /// variable's other bound.
    pub fn assert_bound(
        &mut self,
        variable: usize,
        side: Side,
        bound: Bound<Reason>,
        fuel: &Fuel,
    ) -> Flow<Option<Conflict<Reason>>> {
        if self.bound(variable, side).is_some_and(|old| side.is_tighter(&old.value, &bound.value)) {
            return Ok(None);
        }
        let bound = Rc::new(bound);
        if let Some(other) = self.bound(variable, side.opposite())
            && side.is_tighter(&bound.value, &other.value)
        {
            return Ok(Some(vec![(Rational::ONE, bound), (Rational::ONE, other.clone())]));
        }
        let Variable { value, row, .. } = &self.variables[variable];
        if row.is_none() && side.is_tighter(&bound.value, value) {
            self.shift(variable, &bound.value.minus(value), fuel)?;
        }
        self.variables[variable].bounds[side as usize] = Some(bound);
        Ok(None)
    }

    /// Finds a solution, or gives the conflict that shows there is none.
    pub fn check(&mut self, fuel: &Fuel) -> Flow<Option<Conflict<Reason>>> {
        let mut pivots = 0;
        while let Some((basic, side, row, bound)) = self.violated_bound() {
            let mut free = row.iter().filter(|part| self.blocking(part, side).is_none());
            // A variable with no bound never needs repair, so it is best made basic.
            let chosen = match pivots < QUICK_PIVOTS {
                true => free.min_by_key(|part| self.bound_count(part.0)),
                false => free.next(),
            };
            let Some((entering, _)) = chosen else {
                let block = |part| Some((self.blocking(part, side)?, part));
                let blocks = row.iter().filter_map(block);
                let blocks = blocks.map(|(block, part)| (magnitude(&part.1), block.clone()));
                return Ok(Some(blocks.chain([(Rational::ONE, bound)]).collect()));
            };
            self.pivot(basic, &row, *entering, &bound.value, fuel)?;
            pivots += 1;
        }
        Ok(None)
    }

    /// Moves to a solution in which the variable is least, and gives that value, or `None` if there
    /// is no least. The assignment must be a solution. Bland's rule picks the pivots.
    pub fn minimise(&mut self, objective: usize, fuel: &Fuel) -> Flow<Option<Value>> {
        loop {
            let own = [(objective, Rational::ONE)];
            let row = self.variables[objective].row.as_ref().map_or(&own[..], |row| row);
            let helps = |part: &&(usize, Rational)| self.blocking(part, Side::Upper).is_none();
            let Some((entering, weight)) = row.iter().find(helps) else {
                return Ok(Some(self.value(objective).clone()));
            };
            let (entering, direction) =
                (*entering, Rational::from(if weight.sign().is_gt() { -1 } else { 1 }));
            fuel.burn(1 + steps::visits(self.variables.len()))?;
            // The ratio test: which variable meets a bound first as the entering one moves.
            let limits = self.variables.iter().enumerate().filter_map(|(index, variable)| {
                let rate = &direction * variable.rate(index, entering)?;
                let side = if rate.sign().is_gt() { Side::Upper } else { Side::Lower };
                let bound = &self.bound(index, side)?.value;
                let gap = bound.minus(&variable.value);
                Some((Value::ZERO.plus(&ratio(&Rational::ONE, &rate), &gap), index, bound.clone()))
            });
            let Some((_, leaving, target)) = limits.min() else { return Ok(None) };
            match self.variables[leaving].row.clone() {
                Some(row) => self.pivot(leaving, &row, entering, &target, fuel)?,
                None => self.shift(entering, &target.minus(self.value(entering)), fuel)?,
            }
        }
    }

    /// The bound that keeps an entry of a row from moving the row's value inwards from `side`.
    fn blocking(&self, part: &(usize, Rational), side: Side) -> Option<&Rc<Bound<Reason>>> {
        let side = if part.1.sign().is_gt() { side.opposite() } else { side };
        self.bound(part.0, side).filter(|bound| bound.value == *self.value(part.0))
    }

    /// The first basic variable that is out of bounds.
    fn violated_bound(&self) -> Option<(usize, Side, Row, Rc<Bound<Reason>>)> {
        self.variables.iter().enumerate().find_map(|(index, variable)| {
            let row = variable.row.as_ref()?;
            let (side, bound) = match &variable.bounds {
                [Some(lower), _] if variable.value < lower.value => (Side::Lower, lower),
                [_, Some(upper)] if variable.value > upper.value => (Side::Upper, upper),
                _ => return None,
            };
            Some((index, side, row.clone(), bound.clone()))
        })
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, moved: usize, change: &Value, fuel: &Fuel) -> Flow<()> {
        let mut work = steps::skim(self.variables.len());
        for (index, variable) in self.variables.iter_mut().enumerate() {
            if let Some(rate) = variable.rate(index, moved) {
                variable.value = variable.value.plus(rate, change);
                work += effort(&variable.value.0);
            }
        }
        fuel.burn(work)
    }

    /// Brings a basic variable to `target` by moving one of its row, and swaps their roles.
    fn pivot(
        &mut self,
        leaving: usize,
        row: &Row,
        entering: usize,
        target: &Value,
        fuel: &Fuel,
    ) -> Flow<()> {
        let inverse = ratio(&Rational::ONE, entry(row, entering).unwrap_or(&Rational::ONE));
        let change = Value::ZERO.plus(&inverse, &target.minus(self.value(leaving)));
        self.shift(entering, &change, fuel)?;
        // A sum that is 0, with the coefficient -1 on the entering variable.
        let zero = add_rows(&[(leaving, inverse.clone())], &-&inverse, row);
        self.variables[leaving].row = None;
        self.variables[entering].row = Some(Rc::new(vec![(entering, Rational::ONE)]));
        let mut work = steps::visits(self.variables.len());
        let digits: usize = zero.iter().map(|(_, weight)| effort(weight)).sum();
        for row in self.variables.iter_mut().filter_map(|variable| variable.row.as_mut()) {
            if let Some(weight) = entry(row, entering) {
                let sum = add_rows(row, weight, &zero);
                match Rc::get_mut(row) {
                    Some(own) => *own = sum,
                    None => *row = Rc::new(sum),
                }
                work += 1 + steps::entries(row.len()) + digits;
            }
        }
        fuel.burn(work)
    }
}

impl<Reason> Variable<Reason> {
    /// How fast this variable, whose number is `own`, changes with one that is not basic.
    fn rate(&self, own: usize, moved: usize) -> Option<&Rational> {
        match &self.row {
            Some(row) => entry(row, moved),
            None => (own == moved).then_some(&Rational::ONE),
        }
    }
}

fn entry(row: &[(usize, Rational)], variable: usize) -> Option<&Rational> {
    // Most rows are short, and most are without the variable.
    let place = match row.len() {
        ..8 => row.iter().position(|part| part.0 == variable),
        _ => row.binary_search_by_key(&variable, |part| part.0).ok(),
    };
    place.map(|place| &row[place].1)
}

/// Adds `weight * variable` to a row.
fn add_entry(row: &mut Vec<(usize, Rational)>, variable: usize, weight: &Rational) {
    match row.binary_search_by_key(&variable, |part| part.0) {
        Err(place) => row.insert(place, (variable, weight.clone())),
        Ok(place) => {
            row[place].1 = &row[place].1 + weight;
            if row[place].1.is_zero() {
                row.remove(place);
            }
        }
    }
}

/// `left + weight * right`
fn add_rows(
    left: &[(usize, Rational)],
    weight: &Rational,
    right: &[(usize, Rational)],
) -> Vec<(usize, Rational)> {
    let mut sum = Vec::with_capacity(left.len() + right.len());
    let mut rest = left;
    for (variable, coefficient) in right {
        while let [part, later @ ..] = rest
            && part.0 < *variable
        {
            sum.push(part.clone());
            rest = later;
        }
        let mut total = weight * coefficient;
        if let [(other, same), later @ ..] = rest
            && other == variable
        {
            (total, rest) = (&total + same, later);
        }
        if !total.is_zero() {
            sum.push((*variable, total));
        }
    }
    sum.extend_from_slice(rest);
    sum
}
