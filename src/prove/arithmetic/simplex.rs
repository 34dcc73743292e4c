//! An exact simplex whose variables are monomials. A conflict comes back as an absurd [`Fact`].

use super::{Fact, Source, algebra};
use crate::prove::fuel::{Flow, Fuel};
use crate::prove::logic::Logic;
use excert_kernel::{Constraint, Monomial, Op, Polynomial, Rational, Sign, Term, Type};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// A number plus a multiple of an infinitesimal, which stands in for strictness.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Value(pub Rational, pub Rational);

impl Value {
    pub const ZERO: Self = Self(Rational::ZERO, Rational::ZERO);

    pub fn plus(&self, weight: &Rational, other: &Self) -> Self {
        let tiny = if other.1.is_zero() { self.1.clone() } else { &self.1 + &(weight * &other.1) };
        Self(&self.0 + &(weight * &other.0), tiny)
    }

    fn minus(&self, other: &Self) -> Self {
        Self(&self.0 - &other.0, &self.1 - &other.1)
    }
}

/// `weight * fact` is the variable's distance from the bound, inwards.
struct Bound {
    value: Value,
    weight: Rational,
    fact: Fact,
}

type Row = Rc<Vec<(usize, Rational)>>;

#[derive(Clone)]
struct Variable {
    /// What it stands for: a monomial, or a sum with coprime whole coefficients.
    form: Rc<Polynomial>,
    integer: bool,
    value: Value,
    /// The lower bound and the upper one.
    bounds: [Option<Rc<Bound>>; 2],
    /// If it is basic, its value in terms of the others.
    row: Option<Row>,
}

const LOWER: usize = 0;
const UPPER: usize = 1;

#[derive(Clone)]
pub(crate) struct Simplex<'a> {
    logic: &'a Logic,
    fuel: &'a Fuel,
    variables: Vec<Variable>,
    monomials: Rc<FxHashMap<Monomial, usize>>,
    sums: Rc<FxHashMap<Rc<Polynomial>, usize>>,
    /// Values that variables do not take.
    excluded: Vec<(usize, Rc<Bound>)>,
    /// Counts the changes to what is known.
    pub version: usize,
}

impl<'a> Simplex<'a> {
    pub fn new(logic: &'a Logic, fuel: &'a Fuel) -> Self {
        let (sums, excluded) = Default::default();
        let monomials = Rc::new(FxHashMap::with_capacity_and_hasher(14, FxBuildHasher));
        Self {
            logic,
            fuel,
            variables: Vec::with_capacity(16),
            monomials,
            sums,
            excluded,
            version: 0,
        }
    }

    /// Unconstrained monomials start apart, so that equal values hint at a real equality.
    fn starting_value(&self, factors: &[Term]) -> Value {
        let key =
            factors.iter().fold(0u64, |key, &x| key.wrapping_add(self.logic.sort_key(x) >> 7));
        Value((12 * (key % 997 + 10) as i64).into(), Rational::ZERO)
    }

    /// The polynomial's value in the current solution.
    pub fn value(&self, polynomial: &Polynomial) -> Value {
        polynomial.parts().iter().fold(Value::ZERO, |sum, (factors, weight)| {
            match self.monomials.get(factors) {
                _ if factors.is_empty() => Value(&sum.0 + weight, sum.1),
                Some(&variable) => sum.plus(weight, &self.variables[variable].value),
                None => sum.plus(weight, &self.starting_value(factors)),
            }
        })
    }

    /// Whether the current solution meets the constraint.
    pub fn meets(&self, constraint: &Constraint) -> bool {
        let order = self.value(&constraint.polynomial).cmp(&Value::ZERO);
        match constraint.sign {
            Sign::Zero => order.is_eq(),
            Sign::Positive => order.is_gt(),
            Sign::NonNegative => order.is_ge(),
            Sign::NonZero => order.is_ne(),
            Sign::Any => true,
        }
    }

    fn push(&mut self, form: Rc<Polynomial>, row: Option<Row>) -> usize {
        let (integer, value) = (self.logic.is_integral(&form), self.value(&form));
        self.variables.push(Variable { form, integer, value, bounds: [None, None], row });
        self.variables.len() - 1
    }

    fn monomial(&mut self, factors: &Monomial) -> usize {
        self.monomials.get(factors).copied().unwrap_or_else(|| {
            let variable = self.push(Rc::new(Polynomial::monomial(Rational::ONE, factors)), None);
            Rc::make_mut(&mut self.monomials).insert(factors.clone(), variable);
            variable
        })
    }

    /// The variable `v` and the factor `s` with which the polynomial is `s * v` plus a constant.
    fn variable_for(&mut self, polynomial: &Polynomial) -> Flow<(usize, Rational)> {
        let parts = polynomial.parts();
        let parts = &parts[usize::from(parts[0].0.is_empty())..];
        if let [(factors, weight)] = parts {
            return Ok((self.monomial(factors), weight.clone()));
        }
        let content = algebra::content(parts.iter().map(|(_, weight)| weight));
        let factor = if parts[0].1.sign().is_lt() { -&content } else { content };
        let inverse = algebra::ratio(&Rational::ONE, &factor);
        let form = if inverse == Rational::ONE && parts.len() == polynomial.parts().len() {
            polynomial.clone()
        } else {
            let constant = algebra::constant(polynomial.constant_part());
            Polynomial::combine([(inverse.clone(), polynomial), (-&inverse, &constant)])?
        };
        if let Some(&known) = self.sums.get(&form) {
            return Ok((known, factor));
        }
        let mut row = Vec::with_capacity(form.parts().len());
        for (factors, weight) in form.parts() {
            let variable = self.monomial(factors);
            match &self.variables[variable].row {
                Some(inner) => row = add_rows(&row, weight, inner),
                None => add_entry(&mut row, variable, weight),
            }
            self.fuel.burn(1 + row.len() / 8)?;
        }
        let form = Rc::new(form);
        let variable = self.push(form.clone(), Some(Rc::new(row)));
        Rc::make_mut(&mut self.sums).insert(form, variable);
        Ok((variable, factor))
    }

    /// Adds a fact, and gives the conflict if one shows at once. Bounds on integers are rounded.
    pub fn add(&mut self, fact: &Fact) -> Flow<Option<Fact>> {
        self.add_as(fact, true)
    }

    /// Without `round`, the fact is not strengthened, and so stands in a conflict as itself.
    fn add_as(&mut self, fact: &Fact, round: bool) -> Flow<Option<Fact>> {
        self.fuel.burn(algebra::bulk(&fact.polynomial))?;
        if fact.polynomial.as_constant().is_some() || fact.sign == Sign::Any {
            return Ok(fact.is_absurd().then(|| fact.clone()));
        }
        let (variable, factor) = self.variable_for(&fact.polynomial)?;
        let inverse = algebra::ratio(&Rational::ONE, &factor);
        let at = -&(&fact.polynomial.constant_part() * &inverse);
        if fact.sign == Sign::NonZero {
            let hole =
                Bound { value: Value(at, Rational::ZERO), weight: inverse, fact: fact.clone() };
            self.excluded.push((variable, Rc::new(hole)));
            self.version += 1;
            return self.step_over_holes(variable);
        }
        for (side, direction) in [(LOWER, Rational::ONE), (UPPER, (-1).into())] {
            let weight = &inverse * &direction;
            if fact.sign == Sign::Zero || weight.sign().is_gt() {
                let tiny = if fact.sign == Sign::Positive { direction } else { Rational::ZERO };
                let bound = Bound { value: Value(at.clone(), tiny), weight, fact: fact.clone() };
                if let Some(conflict) = self.tighten(variable, side, bound, round)? {
                    return Ok(Some(conflict));
                }
            }
        }
        if round { self.step_over_holes(variable) } else { Ok(None) }
    }

    /// Makes a bound strict when the variable is known not to take its value.
    fn step_over_holes(&mut self, variable: usize) -> Flow<Option<Fact>> {
        self.fuel.burn(self.excluded.len() / 16)?;
        for (side, direction) in [(LOWER, Rational::ONE), (UPPER, (-1).into())] {
            let Some(bound) = &self.variables[variable].bounds[side] else { continue };
            let mut holes = self.excluded.iter().filter(|(other, _)| *other == variable);
            let Some((_, hole)) = holes.find(|(_, hole)| hole.value == bound.value) else {
                continue;
            };
            let non_zero = hole.fact.scaled(&hole.weight * &direction)?;
            let distance = bound.fact.scaled(bound.weight.clone())?;
            return match distance.sign {
                Sign::Zero => {
                    Ok(Some(Fact::sum(vec![(Rational::ONE, non_zero), ((-1).into(), distance)])?))
                }
                _ => self.add(&distance.sharpened(non_zero)),
            };
        }
        Ok(None)
    }

    fn tighten(
        &mut self,
        index: usize,
        side: usize,
        mut bound: Bound,
        round: bool,
    ) -> Flow<Option<Fact>> {
        let variable = &self.variables[index];
        if round && variable.integer && !(bound.value.0.is_integer() && bound.value.1.is_zero()) {
            let fact = bound.fact.scaled(bound.weight)?.rounded()?;
            let constant = fact.polynomial.constant_part();
            let value = Value(if side == LOWER { -&constant } else { constant }, Rational::ZERO);
            bound = Bound { value, weight: Rational::ONE, fact };
        }
        let inside = |a: &Value, b: &Value| if side == LOWER { a > b } else { a < b };
        if let Some(old) = &variable.bounds[side] {
            let newly_exact = bound.fact.sign == Sign::Zero && old.fact.sign != Sign::Zero;
            if !(inside(&bound.value, &old.value) || bound.value == old.value && newly_exact) {
                return Ok(None);
            }
        }
        if let Some(other) =
            variable.bounds[1 - side].as_ref().filter(|b| inside(&bound.value, &b.value))
        {
            let parts =
                vec![(bound.weight, bound.fact), (other.weight.clone(), other.fact.clone())];
            return Ok(Some(Fact::sum(parts)?));
        }
        if variable.row.is_none() && inside(&bound.value, &variable.value) {
            self.shift(index, &bound.value.minus(&variable.value))?;
        }
        self.variables[index].bounds[side] = Some(Rc::new(bound));
        self.version += 1;
        Ok(None)
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, moved: usize, change: &Value) -> Flow<()> {
        let mut work = self.variables.len() / 32;
        for (index, variable) in self.variables.iter_mut().enumerate() {
            let weight = variable.row.as_ref().and_then(|row| entry(row, moved));
            if let Some(weight) = weight.or((index == moved).then_some(&Rational::ONE)) {
                variable.value = variable.value.plus(weight, change);
                work += algebra::effort(&variable.value.0);
            }
        }
        self.fuel.burn(work)
    }

    /// Finds a solution, or gives the conflict that shows there is none.
    pub fn solve(&mut self) -> Flow<Option<Fact>> {
        let mut pivots = 0;
        while let Some((basic, side, row, bound)) = self.broken_bound() {
            // The side at which each variable of the row would block the repair.
            let blocking = |(other, weight): &(usize, Rational)| {
                let variable = &self.variables[*other];
                let side = if weight.sign().is_gt() { 1 - side } else { side };
                variable.bounds[side].as_ref().filter(|bound| bound.value == variable.value)
            };
            let mut free = row.iter().filter(|part| blocking(part).is_none());
            // Unbounded variables never need repair. Bland's rule takes over, so that this ends.
            let bounds =
                |part: &&(usize, Rational)| self.variables[part.0].bounds.iter().flatten().count();
            let chosen = if pivots < 50 { free.min_by_key(bounds) } else { free.next() };
            let Some((entering, weight)) = chosen else {
                let blocks = row.iter().filter_map(|part| Some((&part.1, blocking(part)?)));
                let blocks =
                    blocks.map(|(w, b)| (&algebra::magnitude(w) * &b.weight, b.fact.clone()));
                let parts = blocks.chain([(bound.weight.clone(), bound.fact.clone())]);
                return Ok(Some(Fact::sum(parts.collect())?));
            };
            let inverse = algebra::ratio(&Rational::ONE, weight);
            let change =
                Value::ZERO.plus(&inverse, &bound.value.minus(&self.variables[basic].value));
            self.shift(*entering, &change)?;
            self.pivot(basic, &row, *entering, &inverse)?;
            pivots += 1;
        }
        Ok(None)
    }

    fn broken_bound(&self) -> Option<(usize, usize, Row, Rc<Bound>)> {
        self.variables.iter().enumerate().find_map(|(index, variable)| {
            let row = variable.row.as_ref()?;
            let (side, bound) = match &variable.bounds {
                [Some(lower), _] if variable.value < lower.value => (LOWER, lower),
                [_, Some(upper)] if variable.value > upper.value => (UPPER, upper),
                _ => return None,
            };
            Some((index, side, row.clone(), bound.clone()))
        })
    }

    fn pivot(
        &mut self,
        leaving: usize,
        row: &Row,
        entering: usize,
        inverse: &Rational,
    ) -> Flow<()> {
        // A sum that is 0, with the coefficient -1 on the entering variable.
        let zero = add_rows(&[(leaving, inverse.clone())], &-inverse, row);
        self.variables[leaving].row = None;
        self.variables[entering].row = Some(Rc::new(vec![(entering, Rational::ONE)]));
        let mut work = self.variables.len() / 8;
        let effort: usize = zero.iter().map(|(_, weight)| algebra::effort(weight)).sum();
        for row in self.variables.iter_mut().filter_map(|variable| variable.row.as_mut()) {
            if let Some(weight) = entry(row, entering) {
                let sum = add_rows(row, weight, &zero);
                match Rc::get_mut(row) {
                    Some(own) => *own = sum,
                    None => *row = Rc::new(sum),
                }
                work += 1 + row.len() / 4 + effort;
            }
        }
        self.fuel.burn(work)
    }

    /// The conflict that the fact would cause, or else the solver with a solution that meets it.
    pub fn suppose(&self, fact: &Fact) -> Flow<Result<Self, Fact>> {
        self.suppose_as(fact, true)
    }

    fn suppose_as(&self, fact: &Fact, round: bool) -> Flow<Result<Self, Fact>> {
        self.fuel.burn(2 + self.variables.len() / 16)?;
        // A fact most often brings a variable or two.
        let mut variables = Vec::with_capacity(self.variables.len() + 3);
        variables.extend_from_slice(&self.variables);
        let (monomials, sums) = (self.monomials.clone(), self.sums.clone());
        let mut trial =
            Self { variables, monomials, sums, excluded: self.excluded.clone(), ..*self };
        let conflict = trial.add_as(fact, round)?.map_or_else(|| trial.solve(), |c| Ok(Some(c)))?;
        Ok(conflict.map_or(Ok(trial), Err))
    }

    /// If a comparison must have this truth value, the absurd fact that follows from the other.
    pub fn forces(&self, comparison: Term, holds: bool) -> Flow<Option<Fact>> {
        Ok(self.refute(comparison, !holds)?.err())
    }

    /// The absurd fact that follows from giving a comparison this truth value, or else the solver
    /// with a solution in which it has it, if the current one does not.
    pub fn refute(&self, comparison: Term, holds: bool) -> Flow<Result<Option<Self>, Fact>> {
        let logic = self.logic;
        let constraint = logic.constraint(comparison, holds)?;
        self.fuel.burn(algebra::bulk(&constraint.polynomial))?;
        if self.meets(&constraint) {
            return Ok(Ok(None));
        }
        let supposed = Fact::supposed(logic, comparison, holds)?;
        let mut trial = match self.suppose(&supposed)? {
            Ok(trial) if supposed.sign == Sign::NonZero => trial,
            other => return Ok(other.map(Some)),
        };
        let less = logic.build(Op::Less, &logic.arguments(comparison))?;
        let absurd = match trial.suppose(&Fact::supposed(logic, less, true)?)? {
            Ok(solved) => return Ok(Ok(Some(solved))),
            Err(absurd) => absurd,
        };
        let conflict = trial.add(&Fact::forced(logic, less, false, absurd)?)?;
        Ok(conflict.map_or_else(|| trial.solve(), |c| Ok(Some(c)))?.map_or(Ok(Some(trial)), Err))
    }

    /// The fact that the polynomial is positive, or with `NonNegative` at least 0, if that follows.
    pub fn derive(&self, polynomial: &Polynomial, sign: Sign) -> Flow<Option<Fact>> {
        let denial = if sign == Sign::Positive { Sign::NonNegative } else { Sign::Positive };
        let denial = Constraint { polynomial: algebra::negate(polynomial)?, sign: denial };
        if self.meets(&denial) {
            return Ok(None);
        }
        let denial = Fact::given(denial, Source::Supposed(Term::TRUE, true));
        let Err(absurd) = self.suppose_as(&denial, false)? else { return Ok(None) };
        // The conflict is `weight * denial + others = -gap`, so `others + gap = weight * polynomial`.
        let (own, mut others): (Vec<_>, Vec<_>) =
            absurd.summands().into_iter().partition(|(_, fact)| fact.is(&denial));
        let [(weight, _)] = &own[..] else { return Ok(None) };
        others.push((Rational::ONE, Fact::number(algebra::negate(&absurd.polynomial)?)));
        let fact = Fact::sum(others)?.scaled(algebra::ratio(&Rational::ONE, weight))?;
        Ok(Some(fact).filter(|fact| fact.sign != Sign::Any))
    }

    /// The tightest facts known, with two bounds that meet as one equation.
    pub fn facts(&self) -> Flow<Vec<Fact>> {
        let mut facts = Vec::new();
        for variable in &self.variables {
            match &variable.bounds {
                [Some(lower), Some(upper)] if lower.value == upper.value => {
                    facts.push(
                        match [lower, upper].iter().find(|bound| bound.fact.sign == Sign::Zero) {
                            Some(exact) => exact.fact.clone(),
                            None => {
                                let form =
                                    self.logic.polynomial_term(&variable.form, Type::REAL)?;
                                let equation = self
                                    .logic
                                    .equal(form, self.logic.real(lower.value.0.clone())?)?;
                                let Some(absurd) = self.forces(equation, true)? else { continue };
                                Fact::forced(self.logic, equation, true, absurd)?
                            }
                        },
                    );
                }
                bounds => facts.extend(bounds.iter().flatten().map(|bound| bound.fact.clone())),
            }
        }
        facts.extend(self.excluded.iter().map(|(_, hole)| hole.fact.clone()));
        Ok(facts)
    }

    /// Whether some monomial is a product.
    pub fn is_nonlinear(&self) -> bool {
        self.monomials.keys().any(|factors| factors.len() > 1)
    }

    /// The facts `p != 0`.
    pub fn disequations(&self) -> impl Iterator<Item = &Fact> {
        self.excluded.iter().map(|(_, hole)| &hole.fact)
    }

    /// An integer that the solution gives a fractional value, with that value rounded down.
    /// Taking whole multiples of its row away makes branching on it end for unbounded problems too.
    pub fn fractional(&self) -> Flow<Option<(Polynomial, Rational)>> {
        let whole = |value: &Value| value.0.is_integer() && value.1.is_zero();
        let broken = self.variables.iter().filter(|v| v.integer && !whole(&v.value));
        let Some(variable) = broken.min_by_key(|v| v.bounds.iter().filter(|b| b.is_none()).count())
        else {
            return Ok(None);
        };
        let mut form = (*variable.form).clone();
        for (other, weight) in variable.row.iter().flat_map(|row| row.iter()) {
            let other = &self.variables[*other];
            if other.integer && whole(&other.value) && weight.is_integer() {
                form = Polynomial::combine([(Rational::ONE, &form), (-weight, &other.form)])?;
            }
        }
        let Value(value, tiny) = self.value(&form);
        let below =
            if value.is_integer() && tiny.sign().is_lt() { &value - &Rational::ONE } else { value };
        Ok(Some((form, below.floor())))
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
