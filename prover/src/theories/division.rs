//! `div` and `mod` by a number that is not a literal, and of products.
//!
//! The kernel gives `x = y * (x div y) + x mod y`, in which the simplex cannot see through the
//! product. Two laws of the prelude do the rest. For `y > 0`, `k <= x div y` just when `k * y <= x`,
//! which is used at likely values `k`. And a multiple of `y` can be taken out of `x`, which is used
//! after writing each inner remainder by its quotient: that is arithmetic modulo `y`.

use crate::arithmetic::algebra;
use crate::branch::Branch;
use crate::budget::price::{HINT, LAW};
use crate::budget::{LARGEST_EXPONENT, LARGEST_MODULUS, MOST_QUOTIENTS};
use crate::fuel::Flow;
use crate::library::Law;
use excert_kernel::{Op, Rational, Term, Type};
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
struct Reduced(FxHashSet<Term>);

struct Quotient {
    term: Term,
    dividend: Term,
    divisor: Term,
    /// Of what is said about it.
    cost: usize,
}

/// Each remainder has its quotient in the graph, so these stand for both.
fn quotients(branch: &Branch<'_>) -> Vec<Quotient> {
    let (logic, graph) = (branch.logic, &branch.graph);
    let wanted = graph.ids().filter(|&id| {
        graph[id].op == Op::Quotient && !graph[id].duplicate && branch.admits(graph[id].cost + HINT)
    });
    let quotient = |id| {
        let (term, cost) = (branch.term(id), graph[id].cost + HINT);
        Quotient { term, dividend: logic.argument(term, 0), divisor: logic.argument(term, 1), cost }
    };
    let mut found: Vec<_> = wanted.map(quotient).collect();
    found.sort_by_key(|quotient| quotient.cost);
    found.truncate(MOST_QUOTIENTS);
    found
}

/// Takes multiples of the divisor out, and bounds each quotient where that needs no case split.
pub(crate) fn reduce(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, quotients, mut gained) = (branch.logic, quotients(branch), false);
    for quotient @ &Quotient { term, dividend, divisor, cost } in &quotients {
        if branch.states.get_mut::<Reduced>().0.insert(term) {
            gained |= take_out_multiples(branch, quotient)?;
        }
        let sign = |sides: [Term; 2]| logic.normal_form(logic.build(Op::Less, &sides)?);
        if branch.entails(sign([divisor, logic.int(0)?])?, true)? {
            gained |= branch.apply_law(Law::QuotientNegated, &[dividend, divisor], cost)?;
            continue;
        }
        for k in likely_values(branch, quotient, &quotients)? {
            let sides = [[logic.build(Op::Multiply, &[k, divisor])?, dividend], [k, term]];
            let mut is_decided = false;
            for (sides, holds) in sides.iter().flat_map(|sides| [(sides, true), (sides, false)]) {
                is_decided = is_decided
                    || branch
                        .entails(logic.normal_form(logic.build(Op::AtMost, sides)?)?, holds)?;
            }
            gained |= is_decided
                && branch.apply_law(Law::QuotientAtLeast, &[dividend, divisor, k], cost)?;
        }
    }
    Ok(gained)
}

/// Compares one quotient with one more likely value, by cases.
pub(crate) fn compare(branch: &mut Branch<'_>) -> Flow<bool> {
    let quotients = quotients(branch);
    let mut tries = Vec::new();
    for quotient in &quotients {
        tries.extend(
            likely_values(branch, quotient, &quotients)?
                .into_iter()
                .enumerate()
                .map(|(rank, k)| (rank, quotient, k)),
        );
    }
    tries.sort_by_key(|(rank, ..)| *rank);
    for (_, &Quotient { dividend, divisor, cost, .. }, k) in tries {
        if branch.apply_law(Law::QuotientAtLeast, &[dividend, divisor, k], cost)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Values near which the quotient may lie, the likeliest first: what a fact compares it with, what
/// the divisor is multiplied by, the other quotients, and small numbers.
fn likely_values(branch: &Branch<'_>, quotient: &Quotient, others: &[Quotient]) -> Flow<Vec<Term>> {
    let (logic, graph, mut near) = (branch.logic, &branch.graph, Vec::new());
    if logic.value(quotient.divisor).is_some() {
        return Ok(Vec::new());
    }
    let divisor = logic.polynomial(quotient.divisor)?;
    let stated = graph
        .ids()
        .filter(|&id| graph[id].cost < quotient.cost && logic.is_comparison(graph[id].term));
    for fact in stated.map(|id| logic.constraint(graph[id].term, true)) {
        let polynomial = &fact?.polynomial;
        branch.task.fuel.burn(1 + algebra::bulk(polynomial))?;
        let weight = algebra::coefficient(polynomial, quotient.term, 1)?;
        if let Some(weight) = weight.as_constant().filter(|weight| !weight.is_zero()) {
            let rest = algebra::coefficient(polynomial, quotient.term, 0)?;
            near.push(algebra::scale(algebra::ratio(&(-1).into(), &weight), &rest)?);
        } else if weight.parts().is_empty() {
            let (multiple, _) = algebra::divide_with_remainder(polynomial, &divisor)?;
            let is_negative = algebra::leading(&multiple).is_some_and(|part| part.1.sign().is_lt());
            near.push(if is_negative { algebra::negate(&multiple)? } else { multiple });
        }
    }
    near.retain(|value| logic.is_integral(value) && value.as_constant().is_none());
    near.extend(
        others
            .iter()
            .filter(|other| other.term != quotient.term)
            .map(|other| algebra::unknown(other.term)),
    );
    near.extend([0, 1, -1].map(|small| algebra::constant(small.into())));
    let mut values = Vec::new();
    for value in near {
        for k in [algebra::add(&value, &algebra::constant(Rational::ONE))?, value] {
            let k = logic.polynomial_term(&k, Type::INT)?;
            values.extend((!values.contains(&k)).then_some(k));
        }
    }
    Ok(values)
}

/// Writes the dividend as `rest + k * divisor`, and relates the quotient to that of the rest.
fn take_out_multiples(branch: &mut Branch<'_>, quotient: &Quotient) -> Flow<bool> {
    let (logic, &Quotient { dividend, divisor, cost, .. }) = (branch.logic, quotient);
    let (whole, modulus) = (logic.polynomial(dividend)?, logic.polynomial(divisor)?);
    let small = modulus
        .as_constant()
        .and_then(|value| value.to_i64())
        .is_some_and(|value| (2..=LARGEST_MODULUS).contains(&value));
    let (mut expanded, mut gained) = (dividend, false);
    for power in algebra::unknowns(&whole) {
        if let Some(product) = factor_power(branch, power, quotient)? {
            (expanded, gained) = (logic.replace(expanded, power, product)?, true);
        }
    }
    // By a literal, linear arithmetic deals with all but products.
    if modulus.as_constant().is_some() && algebra::degree(&whole) < 2 {
        return Ok(gained);
    }
    let (mut without_remainders, mut by_residues) = (expanded, expanded);
    for part in algebra::unknowns(&whole) {
        let multiple =
            |x: Term, y: Term| logic.build(Op::Multiply, &[y, logic.build(Op::Quotient, &[x, y])?]);
        if let Some((x, y)) = logic.operands(Op::Remainder, part)
            && algebra::divide_with_remainder(&*logic.polynomial(y)?, &modulus)?
                .1
                .parts()
                .is_empty()
        {
            let same = logic.build(Op::Subtract, &[x, multiple(x, y)?])?;
            without_remainders = logic.replace(without_remainders, part, same)?;
            continue;
        }
        // A factor goes by its residue if something is said of that, or if there are few to enumerate.
        let residue = logic.build(Op::Remainder, &[part, divisor])?;
        if small || part != dividend && branch.graph.find(residue).is_some() {
            let same = logic.build(Op::Add, &[multiple(part, divisor)?, residue])?;
            by_residues = logic.replace(by_residues, part, same)?;
        }
    }
    let forms = [
        (!small).then_some(without_remainders),
        (small || by_residues != expanded).then_some(by_residues),
    ];
    for form in forms.into_iter().flatten() {
        let (multiple, rest) = algebra::divide_with_remainder(&*logic.polynomial(form)?, &modulus)?;
        if !multiple.parts().is_empty() {
            let [rest, k] = [
                logic.polynomial_term(&rest, Type::INT)?,
                logic.polynomial_term(&multiple, Type::INT)?,
            ];
            gained |= branch.apply_law(
                Law::QuotientShifted,
                &[dividend, divisor, rest, k],
                cost - HINT + LAW,
            )?;
        }
    }
    Ok(gained)
}

/// Writes a power as a product, with a first factor that the divisor may divide.
fn factor_power(branch: &mut Branch<'_>, power: Term, quotient: &Quotient) -> Flow<Option<Term>> {
    let logic = branch.logic;
    let Some((base, exponent)) = logic.operands(Op::Power, power) else { return Ok(None) };
    let [least, _] = branch.linear.whole_range(&*logic.polynomial(exponent)?)?;
    let least = least.and_then(|least| least.to_i64()).filter(|&least| least > 0);
    let first = match (logic.operands(Op::Power, quotient.divisor), least) {
        (Some((other, lower)), _) if other == base && lower != exponent => lower,
        (None, Some(least)) if logic.value(base).is_some() => {
            logic.int(least.min(LARGEST_EXPONENT))?
        }
        (None, Some(_)) => {
            let degree = algebra::degree(&*logic.polynomial(quotient.divisor)?);
            logic.int(degree.max(1) as i64)?
        }
        _ => return Ok(None),
    };
    branch.apply_law(Law::PowerApart, &[base, first, exponent], quotient.cost)?;
    let rest = logic.build(Op::Subtract, &[exponent, first])?;
    let factors = [logic.build(Op::Power, &[base, first])?, logic.build(Op::Power, &[base, rest])?];
    Ok(Some(logic.build(Op::Multiply, &factors)?))
}
