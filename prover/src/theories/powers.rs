//! Powers with an exponent that is not a literal. To the simplex each is an unknown, so instances of
//! the prelude's laws relate it to simpler ones: its exponent and its base are taken apart, and two
//! powers of one base are linked where their exponents differ by a known amount.
//!
//! The prelude's `@bound` laws give signs, and order where their conditions are known. The thorough
//! search also compares a power with others that it brings in: those at the bounds of its exponent
//! and of its base, and those next to its own bounds.

use super::arithmetic::fix_values;
use crate::arithmetic::algebra::{self, literal_factors};
use crate::branch::{Branch, simplest_form};
use crate::budget::price::{GUESS, HINT, LAW};
use crate::budget::{
    LARGEST_EXPONENT, LARGEST_LITERAL_POWER, LARGEST_SYMBOLIC_POWER, MOST_INSTANCES, MOST_POWERS,
};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::Law;
use excert_kernel::{Op, Polynomial, Rational, Term, Type};
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
struct Powers {
    taken_apart: FxHashSet<Id>,
    paired: FxHashSet<(Id, Id)>,
    /// Those compared with literals. Each comparison moves a bound, so doing it again would never end.
    bounded: FxHashSet<Id>,
}

pub(crate) fn relate(branch: &mut Branch<'_>) -> Flow<bool> {
    let is_power =
        |&id: &Id| branch.graph[id].op == Op::Power && branch.admits(branch.graph[id].cost + LAW);
    let powers: Vec<_> = branch.graph.ids().filter(is_power).collect();
    if powers.is_empty() || branch.instances >= MOST_INSTANCES {
        return Ok(false);
    }
    let mut gained = fix_values(branch, Op::Power)?;
    for &power in &powers {
        if branch.states.get_mut::<Powers>().taken_apart.insert(power) {
            let cost = branch.graph[power].cost + LAW;
            let [base, exponent] =
                [0, 1].map(|place| branch.logic.argument(branch.term(power), place));
            for (law, values) in simpler_powers(branch, base, exponent)? {
                gained |= branch.apply_law(law, &values, cost)?;
            }
        }
        gained |= spell_out_exponent(branch, power)?;
        for &lower in &powers {
            gained |= relate_pair(branch, power, lower)?
                || relate_by_arithmetic(branch, power, lower, &powers)?;
        }
    }
    Ok(gained)
}

/// Brings in the same power with its exponent as the laws have rewritten it.
fn spell_out_exponent(branch: &mut Branch<'_>, power: Id) -> Flow<bool> {
    let [base, exponent] = operands_of(branch, power);
    let exponent = simplest_form(branch, exponent, None)?.0;
    let before = branch.graph.ids().len();
    let cost = (branch.graph[power].cost + LAW).max(branch.level * GUESS);
    branch.add(branch.logic.build(Op::Power, &[branch.term(base), exponent])?, cost)?;
    Ok(branch.graph.ids().len() > before)
}

/// Relates two powers of one base whose exponents differ by a number.
fn relate_pair(branch: &mut Branch<'_>, higher: Id, lower: Id) -> Flow<bool> {
    let logic = branch.logic;
    let ([base, high], [other, low]) = (operands_of(branch, higher), operands_of(branch, lower));
    branch.task.fuel.burn(1)?;
    if !branch.graph.same(base, other)
        || !branch.states.get_mut::<Powers>().paired.insert((higher, lower))
    {
        return Ok(false);
    }
    let gap =
        logic.normal_form(logic.build(Op::Subtract, &[branch.term(high), branch.term(low)])?)?;
    let cost = branch.graph[higher].cost.max(branch.graph[lower].cost);
    match logic.value(gap).and_then(|gap| gap.to_i64()) {
        Some(1) => branch.assert(logic.meaning(branch.term(higher))?, cost).map(|_| true),
        Some(2..=LARGEST_EXPONENT) => {
            branch.apply_law(Law::PowerSum, &[branch.term(base), branch.term(low), gap], cost)
        }
        _ => Ok(false),
    }
}

/// Relates two powers of one base whose exponents arithmetic shows to differ by 1, or by the
/// exponent of a third.
fn relate_by_arithmetic(
    branch: &mut Branch<'_>,
    higher: Id,
    lower: Id,
    powers: &[Id],
) -> Flow<bool> {
    let logic = branch.logic;
    let ([base, high], [other, low]) = (operands_of(branch, higher), operands_of(branch, lower));
    if higher == lower || !branch.graph.same(base, other) || powers.len() > MOST_POWERS {
        return Ok(false);
    }
    let alike = powers
        .iter()
        .map(|&power| operands_of(branch, power))
        .filter(|&[x, _]| branch.graph.same(x, base));
    let gaps: Vec<_> =
        alike.map(|[_, exponent]| branch.term(exponent)).chain([logic.int(1)?]).collect();
    for gap in gaps {
        let sum = logic.normal_form(logic.build(Op::Add, &[branch.term(low), gap])?)?;
        if sum != branch.term(high)
            && branch.linear.forces(logic.equal(branch.term(high), sum)?, true)?.is_some()
        {
            let cost = branch.graph[higher].cost.max(branch.graph[lower].cost) + LAW;
            return branch.apply_law(
                Law::PowerSum,
                &[branch.term(base), branch.term(low), gap],
                cost,
            );
        }
    }
    Ok(false)
}

/// The powers that the goal and the facts are about. Those that this theory brings in are dearer.
fn stated_powers(branch: &Branch<'_>) -> Vec<Id> {
    let graph = &branch.graph;
    let is_stated = |&id: &Id| {
        graph[id].op == Op::Power
            && !graph[id].duplicate
            && graph[id].cost % GUESS < HINT
            && branch.admits(graph[id].cost)
    };
    graph.ids().filter(is_stated).take(MOST_POWERS).collect()
}

/// Monotonicity in the exponent and in the base, against literals and between pairs.
pub(crate) fn order(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, powers, mut gained) = (branch.logic, stated_powers(branch), false);
    for &power in &powers {
        let cost = branch.graph[power].cost + HINT;
        let [base, exponent] = operands_of(branch, power).map(|id| branch.term(id));
        if branch.states.get_mut::<Powers>().bounded.insert(power) {
            for (law, values) in literal_comparisons(branch, power)? {
                gained |= branch.apply_law(law, &values, cost)?;
            }
        }
        for &other in powers.iter().filter(|&&other| other != power) {
            let [other_base, other_exponent] = operands_of(branch, other).map(|id| branch.term(id));
            let may_be_at_most = |a: Term, b: Term| {
                let comparison = logic.build(Op::AtMost, &[logic.widen(a)?, logic.widen(b)?])?;
                branch.entails(logic.normal_form(comparison)?, false).map(|refuted| !refuted)
            };
            let (lower_base, lower_exponent) =
                (may_be_at_most(base, other_base)?, may_be_at_most(exponent, other_exponent)?);
            if lower_base && base != other_base {
                gained |=
                    branch.apply_law(Law::PowerOrdered, &[base, other_base, exponent], cost)?;
            }
            if lower_exponent && exponent != other_exponent {
                gained |= branch.apply_law(
                    Law::PowerExponents,
                    &[other_base, exponent, other_exponent],
                    cost,
                )?;
            }
        }
    }
    Ok(gained)
}

/// The instances that compare a power with those at literal exponents and bases.
fn literal_comparisons(branch: &Branch<'_>, power: Id) -> Flow<Vec<(Law, Vec<Term>)>> {
    let (logic, [base, exponent]) =
        (branch.logic, operands_of(branch, power).map(|id| branch.term(id)));
    let (range, mut found) =
        (|term: Term| branch.linear.range(&*logic.polynomial(term)?), Vec::new());
    let highest =
        if logic.value(base).is_some() { LARGEST_LITERAL_POWER } else { LARGEST_SYMBOLIC_POWER };
    let ends = branch.linear.whole_range(&*logic.polynomial(exponent)?)?;

    let mut pivots: Vec<_> = ends.into_iter().flatten().filter_map(|end| end.to_i64()).collect();
    // Where the power itself is bounded, the literal powers on either side of that bound.
    if let Some(number) =
        logic.value(base).filter(|number| number.sign().is_gt() && *number != Rational::ONE)
    {
        for bound in
            range(branch.term(power))?.into_iter().flatten().filter(|bound| bound.0.sign().is_gt())
        {
            let powers = std::iter::successors(Some(Rational::ONE), |power| Some(power * &number));
            let is_past = |power: Rational| power.cmp(&bound.0) == number.cmp(&Rational::ONE);
            let past = powers.take(4 * LARGEST_EXPONENT as usize).position(is_past);
            pivots.extend(past.into_iter().flat_map(|past| (past as i64 - 2)..=past as i64));
        }
    } else {
        for bound in range(base)?.into_iter().flatten().filter(|bound| bound.0.sign().is_gt()) {
            let literal = logic.real(bound.0)?;
            found.extend(
                [[literal, base], [base, literal]]
                    .map(|[x, y]| (Law::PowerOrdered, vec![x, y, exponent])),
            );
        }
    }
    for pivot in pivots.into_iter().filter(|pivot| (1..=highest).contains(pivot)) {
        let literal = logic.int(pivot)?;
        for [m, n] in [[literal, exponent], [exponent, literal]] {
            if !branch.entails(logic.normal_form(logic.build(Op::AtMost, &[m, n])?)?, false)? {
                found.push((Law::PowerExponents, vec![base, m, n]));
            }
        }
    }
    Ok(found)
}

/// Bernoulli's inequality, which bounds a power by a polynomial.
pub(crate) fn linearise(branch: &mut Branch<'_>) -> Flow<bool> {
    let mut gained = false;
    for power in stated_powers(branch) {
        let operands = operands_of(branch, power).map(|id| branch.term(id));
        gained |=
            branch.apply_law(Law::PowerAboveTangent, &operands, branch.graph[power].cost + HINT)?;
    }
    Ok(gained)
}

fn operands_of(branch: &Branch<'_>, power: Id) -> [Id; 2] {
    [0, 1].map(|place| branch.graph.children(power)[place])
}

/// The instances that take a power's exponent or base apart.
fn simpler_powers(branch: &Branch<'_>, base: Term, exponent: Term) -> Flow<Vec<(Law, Vec<Term>)>> {
    let logic = branch.logic;
    let whole = |polynomial: &Polynomial| logic.polynomial_term(polynomial, Type::INT);
    let real = |polynomial: &Polynomial| logic.polynomial_term(polynomial, Type::REAL);
    let mut found = Vec::new();
    let power = logic.polynomial(exponent)?;
    let negative = power.parts().iter().find(|(_, weight)| weight.sign().is_lt());
    match (negative, power.parts()) {
        (_, [(none, _)]) if none.is_empty() => {}
        (Some((factors, weight)), [_, _, ..]) => {
            found.push((
                Law::PowerSum,
                vec![base, exponent, whole(&Polynomial::monomial(-weight, factors))?],
            ));
        }
        (None, [(factors, weight), _, ..]) => {
            let first = Polynomial::monomial(weight.clone(), factors);
            found.push((
                Law::PowerSum,
                vec![base, whole(&algebra::subtract(&power, &first)?)?, whole(&first)?],
            ));
        }
        (None, [(factors, weight)]) if *weight != Rational::ONE => {
            let rest = whole(&Polynomial::monomial(Rational::ONE, factors))?;
            found.push((
                Law::PowerPower,
                vec![base, rest, logic.number(weight.clone(), Type::INT)?],
            ));
        }
        _ => {}
    }
    let split = match (logic.op(logic.bare(base)), &*logic.arguments(logic.bare(base))) {
        (Op::Power, &[x, m]) => {
            found.push((Law::PowerPower, vec![x, m, exponent]));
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
    found.extend(split.map(|[x, y]| (Law::PowerProduct, vec![x, y, exponent])));
    Ok(found)
}
