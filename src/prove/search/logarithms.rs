//! Which laws of `log2` to use where. The simplex then picks among their instances.

use super::branch::Branch;
use super::graph::Id;
use super::instances::{GUESS, LAW};
use super::powers::literal_factors;
use super::strategy::Split;
use crate::prove::arithmetic::{Fact, Simplex, algebra};
use crate::prove::fuel::Flow;
use excert_kernel::{Op, Polynomial, Rational, Sign, Term, Type};
use std::rc::Rc;

/// The most logarithms that are compared with one another.
const MOST_LOGARITHMS: usize = 24;
/// The cost of logarithms that serve one argument, and that nothing else should look at.
const PRIVATE: usize = 10 * GUESS;

/// The argument of a logarithm.
struct Argument {
    term: Term,
    polynomial: Rc<Polynomial>,
    cost: usize,
}

impl<'a> Branch<'a> {
    fn logarithms(&self) -> Vec<Id> {
        let wanted = |&id: &Id| {
            let node = &self.graph[id];
            node.op == Op::Log2
                && !node.duplicate
                && node.nesting == self.nesting
                && self.allows(node.cost)
        };
        self.graph.ids().filter(|_| self.task.hints.auto).filter(wanted).collect()
    }

    fn arguments(&self) -> Flow<Vec<Argument>> {
        let arguments = self.logarithms().into_iter().map(|id| {
            let term = self.logic.argument(self.term(id), 0);
            Ok(Argument {
                term,
                polynomial: self.logic.polynomial(term)?,
                cost: self.graph[id].cost + LAW,
            })
        });
        let mut arguments = arguments.collect::<Flow<Vec<_>>>()?;
        arguments.sort_by_key(|argument| argument.cost);
        arguments.truncate(MOST_LOGARITHMS);
        Ok(arguments)
    }

    /// Takes the logarithms of products apart.
    pub fn factor_logarithms(&mut self) -> Flow<bool> {
        let (logic, arguments, mut gained) = (self.logic, self.arguments()?, false);
        if !arguments.is_empty() {
            gained |= self.add_named("log2_one", &[], 0)? | self.add_named("log2_base", &[], 0)?;
        }
        for Argument { term, polynomial, cost } in &arguments {
            let mut cost = *cost;
            let mut pairs = factorings(polynomial, &arguments)?;
            let rewritten = self
                .graph
                .find(*term)
                .map(|id| self.rewrite(id, None, &mut Vec::new()))
                .transpose()?;
            if let Some(other) = rewritten
                .map(|(other, _)| logic.polynomial(other))
                .transpose()?
                .filter(|other| other != polynomial)
            {
                pairs.extend(factorings(&other, &arguments)?);
                cost = cost.max(self.progress.level * GUESS);
            }
            // A sum with a quotient in it is better known once that is multiplied out.
            let quotients = algebra::unknowns(polynomial)
                .into_iter()
                .filter_map(|part| logic.operands(Op::Divide, part));
            for (_, divisor) in quotients.filter(|_| {
                polynomial.parts().len() > 1
                    && cost <= GUESS + 2 * LAW
                    && algebra::degree(polynomial) == 1
            }) {
                pairs.push([(**polynomial).clone(), (*logic.polynomial(divisor)?).clone()]);
            }
            for [x, y] in pairs {
                let factors = [
                    logic.polynomial_term(&x, Type::REAL)?,
                    logic.polynomial_term(&y, Type::REAL)?,
                ];
                gained |= self.add_named("log2_product", &factors, cost)?;
            }
        }
        Ok(gained)
    }

    /// Whether linear arithmetic shows the polynomial to have the sign. Each solution that shows it
    /// does not is kept, to answer later questions cheaply.
    fn must_be(
        &self,
        polynomial: &Polynomial,
        sign: Sign,
        solutions: &mut Vec<Simplex<'a>>,
    ) -> Flow<bool> {
        self.task.fuel.burn(1 + solutions.len() / 4)?;
        let constraint = excert_kernel::Constraint { polynomial: polynomial.clone(), sign };
        if !solutions.iter().chain([&self.simplex]).all(|solution| solution.meets(&constraint)) {
            return Ok(false);
        }
        let sides =
            [self.logic.real(Rational::ZERO)?, self.logic.polynomial_term(polynomial, Type::REAL)?];
        let claim =
            self.logic.build(if sign == Sign::Positive { Op::Less } else { Op::AtMost }, &sides)?;
        Ok(self.simplex.refute(claim, false)?.map(|solution| solutions.extend(solution)).is_err())
    }

    /// Relates the logarithms whose arguments linear arithmetic can compare: by order, by doubling,
    /// and by concavity. An instance that follows from the others is left out.
    pub fn compare_logarithms(&mut self) -> Flow<bool> {
        let (mut arguments, mut solutions) = (Vec::new(), Vec::new());
        for argument in self.arguments()? {
            if self.must_be(&argument.polynomial, Sign::Positive, &mut solutions)? {
                arguments.push(argument);
            }
        }
        let places = || 0..arguments.len();
        let gap = |weights: &[(i64, usize)]| {
            Polynomial::combine(
                weights.iter().map(|&(weight, at)| (weight.into(), &*arguments[at].polynomial)),
            )
        };
        let mut below = vec![vec![true; arguments.len()]; arguments.len()];
        for (x, y) in places().flat_map(|x| places().map(move |y| (x, y))).filter(|(x, y)| x != y) {
            below[x][y] =
                self.must_be(&gap(&[(1, y), (-1, x)])?, Sign::NonNegative, &mut solutions)?;
        }
        let mut wanted = Vec::new();
        for (x, y) in places().flat_map(|x| places().map(move |y| (x, y))).filter(|&(x, y)| x != y)
        {
            let between = |z: usize| below[x][z] && below[z][y] && !below[z][x] && !below[y][z];
            if below[x][y] && !places().any(between) {
                let strict =
                    self.must_be(&gap(&[(1, y), (-1, x)])?, Sign::Positive, &mut solutions)?;
                wanted.push((if strict { "log2_monotone" } else { "log2_le" }, vec![x, y]));
            }
            if !below[y][x]
                && self.must_be(&gap(&[(2, x), (-1, y)])?, Sign::NonNegative, &mut solutions)?
            {
                wanted.push(("log2_double", vec![x, y]));
            }
        }
        let mut triples = Vec::new();
        for (z, x) in places()
            .flat_map(|z| places().map(move |x| (z, x)))
            .filter(|&(z, x)| x != z && below[x][z])
        {
            for y in (0..=x).filter(|&y| y != z && below[y][z]) {
                let slack = gap(&[(1, z), (-1, x), (-1, y)])?;
                triples.push((self.simplex.value(&slack), slack, [x, y, z]));
            }
        }
        triples.sort_by(|a, b| a.0.cmp(&b.0));
        let mut kept: Vec<[usize; 3]> = Vec::new();
        for (_, slack, [x, y, z]) in triples {
            let implies = |&[a, b, c]: &[usize; 3]| {
                below[c][z] && (below[x][a] && below[y][b] || below[x][b] && below[y][a])
            };
            if !kept.iter().any(implies)
                && self.must_be(&slack, Sign::NonNegative, &mut solutions)?
            {
                kept.push([x, y, z]);
            }
        }
        wanted.extend(kept.into_iter().map(|triple| ("log2_concave", triple.to_vec())));
        let mut gained = self.add_multiples(&arguments, &mut solutions)?;
        for (name, places) in wanted {
            let values: Vec<_> = places.iter().map(|&at| arguments[at].term).collect();
            gained |= self.add_named(
                name,
                &values,
                places.iter().map(|&at| arguments[at].cost).max().unwrap_or(0),
            )?;
        }
        Ok(gained)
    }

    /// Where there are few arguments, brings in the largest multiple of one that stays below another.
    fn add_multiples(
        &mut self,
        arguments: &[Argument],
        solutions: &mut Vec<Simplex<'a>>,
    ) -> Flow<bool> {
        let (literals, varying): (Vec<_>, Vec<_>) =
            arguments.iter().partition(|x| x.polynomial.as_constant().is_some());
        let mut factors: Vec<_> = literals
            .iter()
            .map(|x| x.polynomial.constant_part())
            .chain([4, 8, 16].map(Rational::from))
            .collect();
        factors.retain(|factor| *factor > 2.into());
        factors.sort_by(|a, b| b.cmp(a));
        let before = self.graph.ids().len();
        let pairs = varying.iter().flat_map(|x| varying.iter().map(move |y| (x, y)));
        for (x, y) in pairs.filter(|(x, y)| varying.len() <= 3 && x.term != y.term) {
            for factor in &factors {
                let multiple = algebra::scale(factor.clone(), &x.polynomial)?;
                if self.must_be(
                    &algebra::subtract(&y.polynomial, &multiple)?,
                    Sign::NonNegative,
                    solutions,
                )? {
                    let multiple = self.logic.polynomial_term(&multiple, Type::REAL)?;
                    self.include(self.logic.build(Op::Log2, &[multiple])?, x.cost.max(y.cost))?;
                    break;
                }
            }
        }
        Ok(self.graph.ids().len() > before)
    }

    /// Brings in the logarithms of the sums of the goal's arguments, as stepping stones.
    pub fn add_logarithms_of_sums(&mut self) -> Flow<bool> {
        let mut arguments = self.arguments()?;
        arguments
            .retain(|argument| argument.cost <= LAW && argument.polynomial.as_constant().is_none());
        let before = self.graph.ids().len();
        if (2..=6).contains(&arguments.len()) && self.first_time("sums of logarithms") {
            for (place, x) in arguments.iter().enumerate() {
                for y in &arguments[..place] {
                    let sum = self.logic.build(Op::Add, &[x.term, y.term])?;
                    self.include(self.logic.build(Op::Log2, &[sum])?, 2 * LAW)?;
                }
            }
        }
        Ok(self.graph.ids().len() > before)
    }

    /// A split on the order of two arguments, where there are few.
    pub fn order_split(&mut self) -> Flow<Option<Split>> {
        let mut arguments = self.arguments()?;
        arguments.retain(|argument| argument.polynomial.as_constant().is_none());
        for (place, x) in arguments.iter().enumerate().filter(|_| arguments.len() <= 4) {
            for y in &arguments[..place] {
                let (below, above) = (
                    self.logic.build(Op::AtMost, &[x.term, y.term])?,
                    self.logic.build(Op::AtMost, &[y.term, x.term])?,
                );
                if self.simplex.forces(below, true)?.or(self.simplex.forces(above, true)?).is_none()
                {
                    return Ok(Some((below, true)));
                }
            }
        }
        Ok(None)
    }

    /// Turns a comparison of nothing but logarithms and numbers into one of two products.
    pub fn exponentiate(&mut self) -> Flow<bool> {
        let logic = self.logic;
        for id in self.graph.ids().filter(|_| self.task.hints.auto) {
            let stated = self.graph[id].cost == 0 && logic.is_comparison(self.term(id));
            let Some(holds) = self.graph.truth(id).filter(|_| stated) else { continue };
            let fact = Fact::supposed(logic, self.term(id), holds)?;
            let is_log = |factors: &[Term]| {
                factors.iter().all(|&x| logic.op(x) == Op::Log2) && factors.len() < 2
            };
            let fits = fact.sign != Sign::Zero
                && fact.polynomial.parts().iter().all(|(factors, _)| is_log(factors));
            if fits
                && fact.polynomial.as_constant().is_none()
                && self.first_time((id, "exponentiate"))
            {
                let content =
                    algebra::content(fact.polynomial.parts().iter().map(|(_, weight)| weight));
                let scale = algebra::ratio(&Rational::ONE, &content);
                let Some(high) = self.as_one_logarithm(&fact.polynomial, &scale)? else { continue };
                let Some(low) = self.as_one_logarithm(&fact.polynomial, &-&scale)? else {
                    continue;
                };
                let name = if fact.sign == Sign::NonNegative { "log2_monotone" } else { "log2_le" };
                self.add_named(name, &[high, low], PRIVATE)?;
                if fact.sign == Sign::NonZero {
                    self.add_named(name, &[low, high], PRIVATE)?;
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A product whose logarithm is the positive part of a multiple of the sum, with the laws that
    /// say so.
    fn as_one_logarithm(&mut self, sum: &Polynomial, scale: &Rational) -> Flow<Option<Term>> {
        let logic = self.logic;
        let mut product = logic.real(Rational::ONE)?;
        for (factors, weight) in
            sum.parts().iter().filter(|(_, weight)| (weight * scale).sign().is_gt())
        {
            let base = factors.first().map_or(logic.real(2.into())?, |&log| logic.argument(log, 0));
            let highest = if logic.value(base).is_some() { 3_000 } else { 8 };
            let Some(times) = (weight * scale).to_i64().filter(|&times| times <= highest) else {
                return Ok(None);
            };
            let power = logic.build(Op::Power, &[base, logic.int(times)?])?;
            self.add_named("log2_power", &[base, logic.int(times)?], PRIVATE)?;
            self.add_named("log2_product", &[product, power], PRIVATE)?;
            product = logic.build(Op::Multiply, &[product, power])?;
        }
        Ok(Some(product))
    }
}

/// Pairs whose product, or for a fraction whose quotient, says more about a logarithm's argument.
fn factorings(argument: &Polynomial, others: &[Argument]) -> Flow<Vec<[Polynomial; 2]>> {
    if let Some(number) = argument.as_constant() {
        let factors = literal_factors(&number).filter(|_| number.sign().is_gt());
        return Ok(factors.map(|(x, y)| [x, y].map(algebra::constant)).into_iter().collect());
    }
    let content = algebra::content(argument.parts().iter().map(|(_, weight)| weight));
    let mut divisors = vec![algebra::constant(content)];
    divisors.extend(algebra::unknowns(argument).into_iter().map(algebra::unknown));
    divisors.extend(
        others
            .iter()
            .map(|other| (*other.polynomial).clone())
            .filter(|other| other.parts().len() > 1),
    );
    let is_one = |polynomial: &Polynomial| polynomial.as_constant() == Some(Rational::ONE);
    let mut found = Vec::new();
    for divisor in divisors.into_iter().filter(|divisor| !is_one(divisor)) {
        let positive = |quotient: &Polynomial| {
            quotient.as_constant().is_none_or(|number| number.sign().is_gt())
        };
        let quotient = algebra::divide(argument, &divisor)?
            .filter(|quotient| !is_one(quotient) && positive(quotient));
        found.extend(quotient.map(|quotient| [divisor, quotient]));
    }
    found.truncate(3);
    Ok(found)
}
