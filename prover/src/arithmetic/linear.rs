//! Linear arithmetic on polynomial facts, with each monomial as a variable of the simplex.
//!
//! A fact becomes a bound on a monomial, or on a sum with coprime whole coefficients, so that facts
//! about multiples of one sum share a variable. A bound on an integer is rounded inwards. A
//! disequation is kept aside, and makes a bound at its value strict. A conflict comes back as an
//! absurd [`Fact`]: the sum of the bounds' facts with Farkas' multipliers.

use super::algebra;
use super::fact::{Fact, Source};
use super::simplex::{Bound, Conflict, Side, Simplex, Value};
use crate::budget::steps;
use crate::fuel::{Flow, Fuel};
use crate::logic::Logic;
use excert_kernel::{Constraint, Monomial, Op, Polynomial, Rational, Sign, Term, Theorem, Type};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;
use std::rc::Rc;

/// `weight * fact` is a variable's distance from its bound, inwards.
struct Distance {
    weight: Rational,
    fact: Fact,
}

/// What a variable of the simplex stands for.
struct Form {
    polynomial: Rc<Polynomial>,
    integer: bool,
    /// The variable before it. Copies of a solver share this list, as it only grows.
    previous: Option<Rc<Form>>,
}

#[derive(Clone)]
pub(crate) struct Linear<'a> {
    logic: &'a Logic,
    fuel: &'a Fuel,
    simplex: Simplex<Distance>,
    last_form: Option<Rc<Form>>,
    monomials: Rc<FxHashMap<Monomial, Variable>>,
    sums: Rc<FxHashMap<Rc<Polynomial>, Variable>>,
    /// Values that variables do not take.
    excluded: Vec<(usize, Rc<Bound<Distance>>)>,
    /// Counts the changes to what is known.
    pub version: usize,
}

#[derive(Clone, Copy)]
struct Variable {
    index: usize,
    integer: bool,
}

fn absurdity(conflict: Option<Conflict<Distance>>) -> Flow<Option<Fact>> {
    let part = |(multiplier, bound): (Rational, Rc<Bound<Distance>>)| {
        (&multiplier * &bound.reason.weight, bound.reason.fact.clone())
    };
    Ok(conflict.map(|bounds| Fact::sum(bounds.into_iter().map(part).collect())).transpose()?)
}

impl<'a> Linear<'a> {
    pub fn new(logic: &'a Logic, fuel: &'a Fuel) -> Self {
        let (simplex, last_form, sums, excluded) = Default::default();
        let monomials = Rc::new(FxHashMap::with_capacity_and_hasher(14, FxBuildHasher));
        Self { logic, fuel, simplex, last_form, monomials, sums, excluded, version: 0 }
    }

    /// Monomials start at scattered values, so that two with one value are probably forced to be
    /// equal. The values are multiples of 12, so that small quotients of them stay whole.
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
                Some(variable) => sum.plus(weight, self.simplex.value(variable.index)),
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

    fn name(&mut self, index: usize, polynomial: Rc<Polynomial>) -> Variable {
        let (integer, previous) = (self.logic.is_integral(&polynomial), self.last_form.take());
        self.last_form = Some(Rc::new(Form { polynomial, integer, previous }));
        Variable { index, integer }
    }

    /// By the number of the variable.
    fn forms(&self) -> Vec<&Form> {
        let newest_first =
            std::iter::successors(self.last_form.as_deref(), |form| form.previous.as_deref());
        let mut forms: Vec<_> = newest_first.collect();
        forms.reverse();
        forms
    }

    fn monomial(&mut self, factors: &Monomial) -> Variable {
        self.monomials.get(factors).copied().unwrap_or_else(|| {
            let index = self.simplex.add_variable(self.starting_value(factors));
            let variable = self.name(index, Rc::new(Polynomial::monomial(Rational::ONE, factors)));
            Rc::make_mut(&mut self.monomials).insert(factors.clone(), variable);
            variable
        })
    }

    /// The variable `v` and the factor `s` with which the polynomial is `s * v` plus a constant.
    fn variable_for(&mut self, polynomial: &Polynomial) -> Flow<(Variable, Rational)> {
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
        let monomials: SmallVec<[_; 8]> =
            form.parts().iter().map(|(factors, _)| self.monomial(factors).index).collect();
        let weights = form.parts().iter().map(|(_, weight)| weight);
        let index = self.simplex.add_sum(monomials.into_iter().zip(weights), self.fuel)?;
        let form = Rc::new(form);
        let variable = self.name(index, form.clone());
        Rc::make_mut(&mut self.sums).insert(form, variable);
        Ok((variable, factor))
    }

    /// Adds a fact, and gives the conflict if one shows at once.
    pub fn assert(&mut self, fact: &Fact) -> Flow<Option<Fact>> {
        self.assert_as(fact, true)
    }

    /// Without `round`, the fact is not strengthened, and so stands in a conflict as itself.
    fn assert_as(&mut self, fact: &Fact, round: bool) -> Flow<Option<Fact>> {
        self.fuel.burn(algebra::bulk(&fact.polynomial))?;
        if fact.polynomial.as_constant().is_some() || fact.sign == Sign::Any {
            return Ok(fact.is_absurd().then(|| fact.clone()));
        }
        let (Variable { index, integer }, factor) = self.variable_for(&fact.polynomial)?;
        let inverse = algebra::ratio(&Rational::ONE, &factor);
        let at = -&(&fact.polynomial.constant_part() * &inverse);
        if fact.sign == Sign::NonZero {
            let reason = Distance { weight: inverse, fact: fact.clone() };
            self.excluded.push((index, Rc::new(Bound { value: Value::exactly(at), reason })));
            self.version += 1;
            return self.step_over_excluded(index);
        }
        for side in [Side::Lower, Side::Upper] {
            let weight = &inverse * &side.inwards();
            if fact.sign == Sign::Zero || weight.sign().is_gt() {
                let tiny =
                    if fact.sign == Sign::Positive { side.inwards() } else { Rational::ZERO };
                let (value, reason) =
                    (Value(at.clone(), tiny), Distance { weight, fact: fact.clone() });
                if let Some(conflict) =
                    self.tighten(index, side, Bound { value, reason }, round && integer)?
                {
                    return Ok(Some(conflict));
                }
            }
        }
        if round { self.step_over_excluded(index) } else { Ok(None) }
    }

    /// Makes a bound strict when the variable is known not to take its value.
    fn step_over_excluded(&mut self, variable: usize) -> Flow<Option<Fact>> {
        self.fuel.burn(steps::scan(self.excluded.len()))?;
        for side in [Side::Lower, Side::Upper] {
            let Some(bound) = self.simplex.bound(variable, side) else { continue };
            let mut holes = self.excluded.iter().filter(|(other, _)| *other == variable);
            let Some((_, hole)) = holes.find(|(_, hole)| hole.value == bound.value) else {
                continue;
            };
            let non_zero = hole.reason.fact.scaled(&hole.reason.weight * &side.inwards())?;
            let distance = bound.reason.fact.scaled(bound.reason.weight.clone())?;
            return match distance.sign {
                Sign::Zero => {
                    Ok(Some(Fact::sum(vec![(Rational::ONE, non_zero), ((-1).into(), distance)])?))
                }
                _ => self.assert(&distance.sharpened(non_zero)),
            };
        }
        Ok(None)
    }

    fn tighten(
        &mut self,
        variable: usize,
        side: Side,
        mut bound: Bound<Distance>,
        round: bool,
    ) -> Flow<Option<Fact>> {
        if round && !bound.value.is_whole() {
            let fact = bound.reason.fact.scaled(bound.reason.weight)?.rounded()?;
            let value = Value::exactly(&-&fact.polynomial.constant_part() * &side.inwards());
            bound = Bound { value, reason: Distance { weight: Rational::ONE, fact } };
        }
        if let Some(old) = self.simplex.bound(variable, side) {
            // Of two equal bounds an equation is kept, since nonlinear arithmetic can do more with it.
            let newly_exact =
                bound.reason.fact.sign == Sign::Zero && old.reason.fact.sign != Sign::Zero;
            if !(side.is_tighter(&bound.value, &old.value)
                || bound.value == old.value && newly_exact)
            {
                return Ok(None);
            }
        }
        let conflict = self.simplex.assert_bound(variable, side, bound, self.fuel)?;
        self.version += usize::from(conflict.is_none());
        absurdity(conflict)
    }

    /// Finds a solution over the rationals, or gives the conflict that shows there is none.
    pub fn check(&mut self) -> Flow<Option<Fact>> {
        absurdity(self.simplex.check(self.fuel)?)
    }

    /// The conflict that the fact would cause, or else the solver with a solution that meets it.
    pub fn suppose(&self, fact: &Fact) -> Flow<Result<Self, Fact>> {
        self.suppose_as(fact, true)
    }

    fn suppose_as(&self, fact: &Fact, round: bool) -> Flow<Result<Self, Fact>> {
        self.fuel.burn(2 + steps::scan(self.simplex.variable_count()))?;
        let mut trial = self.clone();
        let conflict =
            trial.assert_as(fact, round)?.map_or_else(|| trial.check(), |c| Ok(Some(c)))?;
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
        let conflict = trial.assert(&Fact::forced(logic, less, false, absurd)?)?;
        Ok(conflict.map_or_else(|| trial.check(), |c| Ok(Some(c)))?.map_or(Ok(Some(trial)), Err))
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

    /// The two keys `[a, b]` of which the polynomial is `a - b`, if it is not about numbers.
    pub fn keys(&self, polynomial: &Polynomial) -> Option<[Term; 2]> {
        let [(first, weight), (second, _)] = polynomial.parts() else { return None };
        let (&a, &b) = (first.first()?, second.first()?);
        let is_key = !self.logic.type_of(a).is_number();
        is_key.then_some(if weight.sign().is_gt() { [a, b] } else { [b, a] })
    }

    /// The tightest facts known about numbers, with two bounds that meet as one equation.
    pub fn facts(&self) -> Flow<Vec<Fact>> {
        let (logic, mut facts) = (self.logic, Vec::new());
        for (variable, form) in self.forms().into_iter().enumerate() {
            let bounds = [Side::Lower, Side::Upper].map(|side| self.simplex.bound(variable, side));
            let own = bounds.into_iter().flatten().map(|bound| &bound.reason.fact);
            match bounds {
                _ if self.keys(&form.polynomial).is_some() => {}
                [Some(lower), Some(upper)] if lower.value == upper.value => {
                    if let Some(exact) = own.into_iter().find(|fact| fact.sign == Sign::Zero) {
                        facts.push(exact.clone());
                        continue;
                    }
                    let form = logic.polynomial_term(&form.polynomial, Type::REAL)?;
                    let equation = logic.equal(form, logic.real(lower.value.0.clone())?)?;
                    if let Some(absurd) = self.forces(equation, true)? {
                        facts.push(Fact::forced(logic, equation, true, absurd)?);
                    }
                }
                _ => facts.extend(own.cloned()),
            }
        }
        facts.extend(self.disequations().filter(|it| self.keys(&it.polynomial).is_none()).cloned());
        Ok(facts)
    }

    /// The greatest lower bound of a polynomial over the rationals, and the least upper one.
    pub fn range(&self, polynomial: &Polynomial) -> Flow<[Option<Value>; 2]> {
        if let Some(value) = polynomial.as_constant() {
            return Ok([(); 2].map(|()| Some(Value::exactly(value.clone()))));
        }
        self.fuel.burn(2 + steps::scan(self.simplex.variable_count()))?;
        let (mut trial, mut range) = (self.clone(), [None, None]);
        let (Variable { index, .. }, factor) = trial.variable_for(polynomial)?;
        let constant = Value::exactly(polynomial.constant_part());
        for side in [Side::Lower, Side::Upper] {
            let objective =
                trial.simplex.add_sum([(index, &(&factor * &side.inwards()))], self.fuel)?;
            let least = trial.simplex.minimise(objective, self.fuel)?;
            range[side as usize] = least.map(|least| constant.plus(&side.inwards(), &least));
        }
        Ok(range)
    }

    /// The same for an integer, rounded inwards.
    pub fn whole_range(&self, polynomial: &Polynomial) -> Flow<[Option<Rational>; 2]> {
        let [low, high] = self.range(polynomial)?;
        let minus_one = Rational::from(-1);
        Ok([
            low.map(|low| -&Value::ZERO.plus(&minus_one, &low).floor()),
            high.map(|high| high.floor()),
        ])
    }

    /// Whether some monomial is a product.
    pub fn is_nonlinear(&self) -> bool {
        self.monomials.keys().any(|factors| factors.len() > 1)
    }

    /// The facts `p != 0`.
    pub fn disequations(&self) -> impl Iterator<Item = &Fact> {
        self.excluded.iter().map(|(_, hole)| &hole.reason.fact)
    }

    /// An integer that the solution gives a fractional value, with that value rounded down. Whole
    /// multiples of its row are taken away, so that branching on it ends for unbounded problems too.
    pub fn fractional(&self) -> Flow<Option<(Polynomial, Rational)>> {
        let (simplex, forms) = (&self.simplex, self.forms());
        let fractional =
            (0..forms.len()).filter(|&x| forms[x].integer && !simplex.value(x).is_whole());
        let Some(variable) = fractional.min_by_key(|&x| std::cmp::Reverse(simplex.bound_count(x)))
        else {
            return Ok(None);
        };
        let mut form = (*forms[variable].polynomial).clone();
        for (other, weight) in simplex.row(variable) {
            if forms[*other].integer && simplex.value(*other).is_whole() && weight.is_integer() {
                form = Polynomial::combine([
                    (Rational::ONE, &form),
                    (-weight, &forms[*other].polynomial),
                ])?;
            }
        }
        let below = self.value(&form).floor();
        Ok(Some((form, below)))
    }
}

/// A proof of an inequality from some comparisons, if it is a linear consequence of them.
pub(crate) fn consequence(
    logic: &Logic,
    fuel: &Fuel,
    premises: &[Theorem],
    goal: Term,
) -> Flow<Option<Theorem>> {
    fuel.burn(steps::SUBSTITUTION)?;
    let (denial, mut linear, mut conflict) = (logic.not(goal)?, Linear::new(logic, fuel), None);
    for formula in premises.iter().map(|&premise| logic.claim(premise)).chain([denial]) {
        if conflict.is_none() {
            conflict = linear.assert(&Fact::supposed(logic, formula, true)?)?;
        }
    }
    let Some(absurd) = conflict.map_or_else(|| linear.check(), |found| Ok(Some(found)))? else {
        return Ok(None);
    };
    let absurd = absurd.certify(logic, &mut |source| {
        let formula = if let Source::Supposed(formula, _) = *source { formula } else { denial };
        let given = premises.iter().find(|&&premise| logic.claim(premise) == formula);
        given.map_or_else(|| logic.assume(denial), |&premise| Ok(premise))
    })?;
    Ok(Some(logic.by_contradiction(denial, absurd, goal)?))
}
