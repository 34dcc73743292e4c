//! The laws of `^`. Each power is related to simpler ones, by theorems of the prelude.

use super::branch::Branch;
use super::graph::Id;
use super::instances::{GUESS, LAW};
use crate::prove::arithmetic::algebra;
use crate::prove::fuel::Flow;
use excert_kernel::{Op, Polynomial, Rational, Term, Type};

impl Branch<'_> {
    /// Adds the instance of a theorem that the search knows by name, if it is in scope.
    pub fn add_named(&mut self, name: &str, values: &[Term], cost: usize) -> Flow<bool> {
        let task = self.task;
        task.library
            .named(task.scope, name)
            .map_or(Ok(false), |lemma| self.add_at(lemma, values, cost))
    }

    pub fn relate_powers(&mut self) -> Flow<bool> {
        let is_power =
            |&id: &Id| self.graph[id].op == Op::Power && self.allows(self.graph[id].cost + LAW);
        let powers: Vec<_> = self.graph.ids().filter(is_power).collect();
        if powers.is_empty() || self.instances.is_full() {
            return Ok(false);
        }
        let mut gained = self.fix_values(Op::Power)?;
        for &power in &powers {
            if self.first_time((power, "power")) {
                let cost = self.graph[power].cost + LAW;
                let [base, exponent] =
                    [0, 1].map(|place| self.logic.argument(self.term(power), place));
                for (name, values) in self.simpler_powers(base, exponent)? {
                    gained |= self.add_named(name, &values, cost)?;
                }
            }
            gained |= self.spell_out_exponent(power)?;
            for &lower in &powers {
                gained |= self.relate_pair(power, lower)?
                    || self.relate_by_arithmetic(power, lower, &powers)?;
            }
        }
        Ok(gained)
    }

    /// Brings in the same power with its exponent as the laws have rewritten it.
    fn spell_out_exponent(&mut self, power: Id) -> Flow<bool> {
        let [base, exponent] = self.operands_of(power);
        let exponent = self.rewrite(exponent, None, &mut Vec::new())?.0;
        let before = self.graph.ids().len();
        let cost = (self.graph[power].cost + LAW).max(self.progress.level * GUESS);
        self.include(self.logic.build(Op::Power, &[self.term(base), exponent])?, cost)?;
        Ok(self.graph.ids().len() > before)
    }

    /// Relates two powers of one base whose exponents differ by a number.
    fn relate_pair(&mut self, higher: Id, lower: Id) -> Flow<bool> {
        let logic = self.logic;
        let ([base, high], [other, low]) = (self.operands_of(higher), self.operands_of(lower));
        self.task.fuel.burn(1)?;
        if !self.graph.same(base, other) || !self.first_time((higher, lower, "powers")) {
            return Ok(false);
        }
        let gap =
            logic.normal_form(logic.build(Op::Subtract, &[self.term(high), self.term(low)])?)?;
        let cost = self.graph[higher].cost.max(self.graph[lower].cost);
        match logic.value(gap).and_then(|gap| gap.to_i64()) {
            Some(1) => self.learn(logic.meaning(self.term(higher))?, cost).map(|_| true),
            Some(2..=64) => {
                self.add_named("power_sum", &[self.term(base), self.term(low), gap], cost)
            }
            _ => Ok(false),
        }
    }

    /// Relates two powers of one base whose exponents arithmetic shows to differ by 1, or by the
    /// exponent of a third.
    fn relate_by_arithmetic(&mut self, higher: Id, lower: Id, powers: &[Id]) -> Flow<bool> {
        let logic = self.logic;
        let ([base, high], [other, low]) = (self.operands_of(higher), self.operands_of(lower));
        if higher == lower || !self.graph.same(base, other) || powers.len() > 8 {
            return Ok(false);
        }
        let alike = powers
            .iter()
            .map(|&power| self.operands_of(power))
            .filter(|&[x, _]| self.graph.same(x, base));
        let gaps: Vec<_> =
            alike.map(|[_, exponent]| self.term(exponent)).chain([logic.int(1)?]).collect();
        for gap in gaps {
            let sum = logic.normal_form(logic.build(Op::Add, &[self.term(low), gap])?)?;
            if sum != self.term(high)
                && self.simplex.forces(logic.equal(self.term(high), sum)?, true)?.is_some()
            {
                let cost = self.graph[higher].cost.max(self.graph[lower].cost) + LAW;
                return self.add_named("power_sum", &[self.term(base), self.term(low), gap], cost);
            }
        }
        Ok(false)
    }

    fn operands_of(&self, power: Id) -> [Id; 2] {
        [0, 1].map(|place| self.graph.children(power)[place])
    }

    /// The instances that take a power's exponent or base apart.
    fn simpler_powers(&self, base: Term, exponent: Term) -> Flow<Vec<(&'static str, Vec<Term>)>> {
        let logic = self.logic;
        let whole = |polynomial: &Polynomial| logic.polynomial_term(polynomial, Type::INT);
        let real = |polynomial: &Polynomial| logic.polynomial_term(polynomial, Type::REAL);
        let mut found = Vec::new();
        let power = logic.polynomial(exponent)?;
        let negative = power.parts().iter().find(|(_, weight)| weight.sign().is_lt());
        match (negative, power.parts()) {
            (_, [(none, _)]) if none.is_empty() => {}
            (Some((factors, weight)), [_, _, ..]) => {
                found.push((
                    "power_sum",
                    vec![base, exponent, whole(&Polynomial::monomial(-weight, factors))?],
                ));
            }
            (None, [(factors, weight), _, ..]) => {
                let first = Polynomial::monomial(weight.clone(), factors);
                found.push((
                    "power_sum",
                    vec![base, whole(&algebra::subtract(&power, &first)?)?, whole(&first)?],
                ));
            }
            (None, [(factors, weight)]) if *weight != Rational::ONE => {
                let rest = whole(&Polynomial::monomial(Rational::ONE, factors))?;
                found.push((
                    "power_power",
                    vec![base, rest, logic.number(weight.clone(), Type::INT)?],
                ));
            }
            _ => {}
        }
        let split = match (logic.op(logic.bare(base)), &*logic.arguments(logic.bare(base))) {
            (Op::Power, &[x, m]) => {
                found.push(("power_power", vec![x, m, exponent]));
                None
            }
            (Op::Divide, &[_, divisor]) => Some([base, divisor]),
            _ => match logic.polynomial(base)?.parts() {
                [(factors, weight)] if factors.is_empty() => match literal_factors(weight) {
                    Some((a, b)) => Some([logic.real(a)?, logic.real(b)?]),
                    None => None,
                },
                [(factors, weight)] if factors.len() > 1 || *weight != Rational::ONE => {
                    Some([real(&Polynomial::monomial(weight.clone(), &factors[1..]))?, factors[0]])
                }
                _ => None,
            },
        };
        found.extend(split.map(|[x, y]| ("power_product", vec![x, y, exponent])));
        Ok(found)
    }
}

/// Two factors of a number, or for a fraction, itself and its denominator.
pub(super) fn literal_factors(number: &Rational) -> Option<(Rational, Rational)> {
    let minus_one = Rational::from(-1);
    if *number == minus_one {
        return Some((minus_one.clone(), minus_one));
    }
    if number.sign().is_lt() {
        return Some((minus_one, -number));
    }
    if !number.is_integer() {
        return Some((number.clone(), number.to_big().denom().clone().into()));
    }
    let whole = number.to_i64()?;
    let factor = (2..whole.min(100)).find(|factor| whole % factor == 0)?;
    Some((factor.into(), (whole / factor).into()))
}
