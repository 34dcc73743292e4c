//! `exp`, `ln`, `sqrt` and `pow`, by incremental linearisation: each call is an unknown of the
//! simplex, and this theory picks instances of the laws of `reals` that tie those unknowns together.
//!
//! Marked laws give order where it is linear, and undo one function by another. `logarithms.rs`
//! treats `ln` as it treats `log2`. The rest comes here in stages, since each makes the arithmetic
//! harder: tangents and factors first, then secants, the logarithms of both sides of a comparison,
//! and bounds of the second order. All of it is for `auto` alone.

use super::logarithms::{Way, by_logarithms, factorings};
use crate::arithmetic::{Fact, algebra};
use crate::branch::{Branch, Split};
use crate::budget::price::{GUESS, HINT, LAW};
use crate::budget::{LARGEST_EXPONENT, MOST_ORDERED_REAL_CALLS, MOST_REAL_CALLS};
use crate::fuel::Flow;
use crate::library::Law;
use excert_kernel::{Op, Polynomial, Rational, Sign, Term, Type};

/// Each function is known by a law that mentions no other.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Function {
    Exp,
    Ln,
    Sqrt,
    Pow,
}

use Function::{Exp, Ln, Pow, Sqrt};

impl Function {
    fn op(self, branch: &Branch<'_>) -> Option<Op> {
        branch.task.subject_of(match self {
            Exp => Law::ExpZero,
            Ln => Law::LnOne,
            Sqrt => Law::SqrtProduct,
            Pow => Law::PowOfOne,
        })
    }

    /// Its calls that the goal and the facts are about. Most that this theory brings in are dearer.
    fn calls(self, branch: &Branch<'_>) -> Vec<Call> {
        self.calls_below(branch, HINT)
    }

    fn calls_below(self, branch: &Branch<'_>, limit: usize) -> Vec<Call> {
        let is_left = matches!(self, Exp | Pow) && by_logarithms(branch);
        self.op(branch).filter(|_| !is_left).map_or_else(Vec::new, |op| calls_of(branch, op, limit))
    }
}

#[derive(Clone, Copy)]
struct Call {
    /// The first argument, and the last: a base and its exponent.
    x: Term,
    y: Term,
    cost: usize,
}

/// The cheapest calls that cost less than `limit` within their level.
fn calls_of(branch: &Branch<'_>, op: Op, limit: usize) -> Vec<Call> {
    let nodes = branch.graph.ids().map(|id| &branch.graph[id]).filter(|node| {
        node.op == op
            && !node.duplicate
            && node.nesting == branch.nesting
            && node.cost % GUESS < limit
            && branch.admits(node.cost)
    });
    let calls = nodes.filter_map(|node| {
        let arguments = branch.logic.arguments(node.term);
        Some(Call { x: *arguments.first()?, y: *arguments.last()?, cost: node.cost })
    });
    let mut calls: Vec<_> = calls.collect();
    calls.sort_by_key(|call| call.cost);
    calls.truncate(MOST_REAL_CALLS);
    calls
}

/// Each two calls once, with the higher of their costs.
fn pairs(calls: &[Call]) -> impl Iterator<Item = (Call, Call, usize)> + '_ {
    let with_earlier =
        move |(place, &b): (usize, &Call)| calls[..place].iter().map(move |&a| (a, b));
    calls.iter().enumerate().flat_map(with_earlier).map(|(a, b)| (a, b, a.cost.max(b.cost)))
}

fn real(branch: &Branch<'_>, polynomial: &Polynomial) -> Flow<Term> {
    Ok(branch.logic.polynomial_term(polynomial, Type::REAL)?)
}

fn is_at_most(branch: &Branch<'_>, a: Term, b: Term) -> Flow<bool> {
    let logic = branch.logic;
    branch.entails(logic.normal_form(logic.build(Op::AtMost, &[a, b])?)?, true)
}

/// The logarithms that no law takes apart, and those that are written.
fn plain_logarithms(branch: &Branch<'_>) -> Flow<Vec<Call>> {
    let (logic, mut plain) = (branch.logic, Vec::new());
    let undone = [Exp.op(branch), Pow.op(branch), Some(Op::Power), Some(Op::Divide)];
    for call in Ln.calls(branch) {
        let is_plain = match logic.polynomial(call.x)?.parts() {
            [(factors, weight)] => match factors[..] {
                [] => *weight != Rational::ONE,
                [x] => *weight == Rational::ONE && !undone.contains(&Some(logic.op(x))),
                _ => false,
            },
            _ => true,
        };
        plain.extend((is_plain || call.cost % GUESS == 0).then_some(call));
    }
    Ok(plain)
}

/// The calls whose first argument is no literal.
fn varying(branch: &Branch<'_>, function: Function) -> Vec<Call> {
    let mut calls = function.calls(branch);
    calls.retain(|call| branch.logic.value(call.x).is_none());
    calls
}

/// What is worth knowing of every call: its neighbours at 0 and 1, its tangent and its factors.
pub(crate) fn relate(branch: &mut Branch<'_>) -> Flow<bool> {
    let (exps, lns) = (Exp.calls(branch), plain_logarithms(branch)?);
    Ok(relate_exponentials(branch, &exps, &lns)?
        | relate_logarithms(branch, &lns)?
        | relate_roots(branch)?
        | relate_powers(branch)?)
}

fn relate_exponentials(branch: &mut Branch<'_>, exps: &[Call], lns: &[Call]) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    for &Call { x, cost, .. } in exps {
        gained |= branch.apply_law(Law::ExpZero, &[], HINT)?
            | branch.apply_law(Law::ExpTangent, &[x], cost + LAW)?;
        if logic.value(x).is_some() {
            gained |= branch.apply_law(Law::EDigits, &[], cost + HINT)?;
        }
    }
    // Two exponentials whose product is a third, or 1.
    let squares = exps.iter().map(|&a| (a, a, a.cost));
    for (a, b, cost) in pairs(exps).chain(squares) {
        let sum = logic.normal_form(logic.build(Op::Add, &[a.x, b.x])?)?;
        let is_known = logic.value(sum).is_some_and(|sum| sum.is_zero())
            || exps.iter().any(|other| other.x == sum);
        if is_known && a.x != sum && b.x != sum {
            gained |= branch.apply_law(Law::ExpSum, &[a.x, b.x], cost + LAW)?;
        }
    }
    if exps.is_empty() {
        return Ok(gained);
    }
    for &Call { x, cost, .. } in lns {
        if logic.value(x).is_some() && cost % GUESS > LAW {
            continue;
        }
        gained |= branch.apply_law(Law::ExpLn, &[x], cost + HINT)?;
    }
    Ok(gained)
}

fn relate_logarithms(branch: &mut Branch<'_>, lns: &[Call]) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    if Ln.calls(branch).is_empty() {
        return Ok(false);
    }
    for &Call { x, cost, .. } in lns {
        gained |= branch.apply_law(Law::LnTangent, &[x], cost + LAW)?;
        if logic.value(x) == Some(2.into()) {
            gained |= branch.apply_law(Law::LnTwoDigits, &[], cost + LAW)?;
        }
    }
    let mut binary = calls_of(branch, Op::Log2, HINT);
    binary.retain(|call| logic.value(call.x).is_none_or(|number| number > 2.into()));
    for Call { x, cost, .. } in binary {
        gained |= branch.apply_law(Law::LnAsLog2, &[x], cost + LAW)?;
    }
    Ok(gained)
}

/// The ways to write a call's first argument as a product.
fn factors(branch: &Branch<'_>, call: Call, others: &[Call]) -> Flow<Vec<[Term; 2]>> {
    let others = others.iter().map(|other| branch.logic.polynomial(other.x));
    let others = others.collect::<Result<Vec<_>, _>>()?;
    let found = factorings(&*branch.logic.polynomial(call.x)?, others.iter().map(|it| &**it))?;
    found.iter().map(|[x, y]| Ok([real(branch, x)?, real(branch, y)?])).collect()
}

fn relate_roots(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, roots, mut gained) = (branch.logic, Sqrt.calls(branch), false);
    for &call in &roots {
        // A factor whose root occurs nowhere else only brings a further unknown.
        for [x, y] in factors(branch, call, &roots)? {
            let [x, y] = [logic.normal_form(x)?, logic.normal_form(y)?];
            if roots.iter().any(|other| other.x == x || other.x == y) {
                gained |= branch.apply_law(Law::SqrtProduct, &[x, y], call.cost + LAW)?;
            }
        }
    }
    Ok(gained)
}

fn relate_powers(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, powers, mut gained) = (branch.logic, Pow.calls(branch), false);
    for &call @ Call { x, y, cost } in &powers {
        let exponent = logic.polynomial(y)?;
        match *logic.arguments(x) {
            [a, b] if Some(logic.op(x)) == Pow.op(branch) => {
                gained |= branch.apply_law(Law::PowPow, &[a, b, y], cost + LAW)?
            }
            [a] if Some(logic.op(x)) == Exp.op(branch) => {
                gained |= branch.apply_law(Law::PowExp, &[a, y], cost + LAW)?
            }
            _ => {}
        }
        if let Some(whole) = logic.coerce(y, Type::INT)? {
            gained |= branch.apply_law(Law::PowWhole, &[x, whole], cost + LAW)?;
        }
        gained |= branch.apply_law(Law::PowOfOne, &[y], cost + HINT)?
            | branch.apply_law(Law::PowZeroAndOne, &[x], cost + HINT)?;
        for [a, b] in factors(branch, call, &powers)? {
            gained |= branch.apply_law(Law::PowProduct, &[a, b, y], cost + LAW)?;
        }
        if let Some([a, b]) = summands(&exponent)? {
            let values = [x, real(branch, &a)?, real(branch, &b)?];
            gained |= branch.apply_law(Law::PowSum, &values, cost + LAW)?;
        }
    }
    Ok(gained)
}

/// Two exponents whose sum says more about this one: its parts, or for a negative one, itself and
/// its negation.
fn summands(exponent: &Polynomial) -> Flow<Option<[Polynomial; 2]>> {
    let Some((factors, weight)) = exponent.parts().first() else { return Ok(None) };
    let is_multiple = weight.to_i64().is_some_and(|times| (2..=LARGEST_EXPONENT).contains(&times));
    let first = match exponent.parts().len() {
        1 if weight.sign().is_lt() => {
            return Ok(Some([exponent.clone(), algebra::negate(exponent)?]));
        }
        1 if is_multiple => Polynomial::monomial((weight * &half()).floor(), factors),
        1 if factors.is_empty() && *weight > Rational::ONE && !weight.is_integer() => {
            algebra::constant(weight.floor())
        }
        1 => return Ok(None),
        _ => Polynomial::monomial(weight.clone(), factors),
    };
    Ok(Some([algebra::subtract(exponent, &first)?, first]))
}

fn half() -> Rational {
    algebra::ratio(&Rational::ONE, &2.into())
}

/// Bounds the difference of two calls by that of their arguments, and `x^n` by an exponential.
pub(crate) fn add_secants(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    let (mut lns, roots) = (plain_logarithms(branch)?, varying(branch, Sqrt));
    lns.retain(|call| logic.value(call.x).is_none());
    if by_logarithms(branch) {
        for call in lns.iter().take(MOST_ORDERED_REAL_CALLS / 2) {
            gained |= branch.apply_law(
                Law::LnDifference,
                &[logic.real(Rational::ONE)?, call.x],
                call.cost + HINT,
            )?;
        }
    } else if !Exp.calls(branch).is_empty() {
        for Call { x, y, cost } in calls_of(branch, Op::Power, HINT) {
            let rate = logic.build(Op::Subtract, &[logic.widen(x)?, logic.real(Rational::ONE)?])?;
            if logic.value(x).is_none() {
                gained |= branch.apply_law(Law::PowerLeExp, &[rate, y], cost + LAW)?;
            }
        }
    }
    for (calls, law) in [(&lns, Law::LnDifference), (&roots, Law::SqrtMeans)] {
        for (a, b, cost) in pairs(calls).filter(|_| calls.len() <= MOST_ORDERED_REAL_CALLS) {
            let gap = logic.normal_form(logic.build(Op::Subtract, &[a.x, b.x])?)?;
            if calls.len() == 2 || logic.value(gap).is_some() {
                gained |= branch.apply_law(law, &[a.x, b.x], cost + HINT)?;
            }
        }
    }
    let exps = varying(branch, Exp);
    if let [a, b] = exps[..] {
        for values in [[a.x, b.x], [b.x, a.x]] {
            gained |= branch.apply_law(Law::ExpTangentAt, &values, a.cost.max(b.cost) + HINT)?;
        }
    }
    Ok(gained | add_multiples(branch)?)
}

/// Brings in the power of a multiple of one base, where that lies on one side of another base.
fn add_multiples(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    let (powers, bases) = (Pow.calls(branch), varying(branch, Pow));
    for (a, b, cost) in pairs(&bases).filter(|(a, b, _)| a.y == b.y) {
        let literals = powers.iter().filter(|it| it.y == a.y).filter_map(|it| logic.value(it.x));
        for factor in literals.filter(|factor| *factor > Rational::ONE).chain([2.into()]) {
            let factor = logic.real(factor)?;
            for (low, high) in [(a.x, b.x), (b.x, a.x)] {
                let multiple = logic.build(Op::Multiply, &[factor, low])?;
                if is_at_most(branch, multiple, high)?
                    || is_at_most(branch, high, multiple)? && !is_at_most(branch, high, low)?
                {
                    gained |=
                        branch.apply_law(Law::PowProduct, &[factor, low, a.y], cost + HINT)?;
                }
            }
        }
    }
    Ok(gained)
}

/// A split on the order of two arguments, where there are few. It lets nonlinear arithmetic rule
/// out one case, and the marked laws use the other.
pub(crate) fn split_on_order(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    for function in [Exp, Sqrt, Pow] {
        let calls = function.calls_below(branch, 2 * HINT);
        for (a, b, _) in pairs(&calls).take(MOST_ORDERED_REAL_CALLS * 2) {
            let (x, y) = match function {
                Pow if a.x == b.x => (a.y, b.y),
                Pow if a.y != b.y => continue,
                _ => (a.x, b.x),
            };
            if !is_at_most(branch, x, y)? && !is_at_most(branch, y, x)? {
                return Ok(Some((branch.logic.build(Op::AtMost, &[x, y])?, true)));
            }
        }
    }
    Ok(None)
}

/// The comparisons that the goal and the facts state.
fn stated(branch: &Branch<'_>) -> Flow<Vec<Fact>> {
    let (logic, graph) = (branch.logic, &branch.graph);
    let ids = graph.ids().filter(|&id| {
        graph[id].cost == 0
            && graph[id].nesting == branch.nesting
            && logic.is_comparison(graph[id].term)
    });
    let facts = ids.filter_map(|id| Some(Fact::supposed(logic, graph[id].term, graph.truth(id)?)));
    Ok(facts.collect::<Result<_, _>>()?)
}

fn mentions(branch: &Branch<'_>, factors: &[Term], op: Option<Op>) -> bool {
    let mut parts = factors.iter().flat_map(|&x| branch.logic.subterms(x, |_| true));
    parts.any(|part| Some(branch.logic.op(part)) == op)
}

/// Takes the logarithms of both sides of a comparison, if one is a product with an exponential, a
/// real power or, where there are logarithms, a whole power.
fn take_logarithms(branch: &mut Branch<'_>, fact: &Fact) -> Flow<bool> {
    let power = (!varying(branch, Ln).is_empty()).then_some(Op::Power);
    let (ops, mut gained) = ([Exp.op(branch), Pow.op(branch), power], false);
    for (factors, weight) in fact.polynomial.parts() {
        // What a quotient means is stated too, and has no need of logarithms.
        let is_meaning =
            fact.sign == Sign::Zero && factors.iter().any(|&x| branch.logic.op(x) == Op::Divide);
        if is_meaning
            || fact.polynomial.parts().len() == 1
            || !ops.iter().any(|&op| mentions(branch, factors, op))
        {
            continue;
        }
        let own = Polynomial::monomial(algebra::magnitude(weight), factors);
        let (own, rest) = match weight.sign().is_gt() {
            true => {
                (real(branch, &own)?, real(branch, &algebra::subtract(&own, &fact.polynomial)?)?)
            }
            false => (real(branch, &own)?, real(branch, &algebra::add(&own, &fact.polynomial)?)?),
        };
        let law = match fact.sign {
            Sign::Positive => Law::LnMonotone,
            Sign::NonZero => Law::LnInjective,
            _ => Law::LnLe,
        };
        let sides = if weight.sign().is_gt() { [rest, own] } else { [own, rest] };
        gained |= branch.apply_law(law, &sides, LAW)?;
    }
    Ok(gained)
}

/// Turns to logarithms at once, and for good, where the goal compares two products. That suits whole
/// powers best. The thorough search takes the way that the first one did not.
pub(crate) fn begin_with_logarithms(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, task) = (branch.logic, branch.task);
    if Ln.op(branch).is_none()
        || !logic.is_comparison(task.goal)
        || branch.nesting > 0
        || std::mem::replace(&mut branch.states.get_mut::<Way>().is_chosen, true)
    {
        return Ok(false);
    }
    let denial = Fact::supposed(logic, task.goal, false)?;
    let unknowns = algebra::unknowns(&denial.polynomial);
    let has_power = unknowns.iter().any(|&x| logic.op(x) == Op::Power);
    let by_logarithms = denial.polynomial.parts().len() == 2
        && has_power != task.hints.thorough
        && task.hints.subjects.is_empty()
        && take_logarithms(branch, &denial)?;
    branch.states.get_mut::<Way>().by_logarithms = by_logarithms;
    Ok(by_logarithms)
}

/// Applies the inverse function to both sides of each stated comparison: `ln`, or else the square
/// where one side is a root.
pub(crate) fn invert(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, sqrt, mut gained) = (branch.logic, Sqrt.op(branch), false);
    if Ln.op(branch).is_none() {
        return Ok(false);
    }
    for fact in stated(branch)? {
        gained |= take_logarithms(branch, &fact)?;
        for (factors, weight) in fact.polynomial.parts() {
            if let [root] = factors[..]
                && Some(logic.op(root)) == sqrt
            {
                let scaled =
                    algebra::scale(algebra::ratio(&Rational::ONE, weight), &fact.polynomial)?;
                let other = algebra::subtract(&algebra::unknown(root), &scaled)?;
                let values = [logic.argument(root, 0), real(branch, &other)?];
                gained |= branch.apply_law(Law::SqrtCompare, &values, HINT)?;
            }
        }
    }
    Ok(gained)
}

/// Gives every call its bounds of the second order, and a power those at whole exponents.
pub(crate) fn refine(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    for Call { x, cost, .. } in Exp.calls(branch) {
        gained |= branch.apply_law(Law::ExpSecondOrder, &[x], cost + HINT)?;
        if is_at_most(branch, x, logic.real(Rational::ONE)?)? {
            gained |= branch.apply_law(Law::ExpNearZero, &[x], cost + HINT)?;
        }
    }
    for Call { x, cost, .. } in plain_logarithms(branch)? {
        let one = logic.real(Rational::ONE)?;
        if logic.value(x) == Some(2.into()) {
            continue;
        }

        if !is_at_most(branch, one, x)? {
            gained |= branch.apply_law(Law::LnBelowOne, &[x], cost + HINT)?;
        }
        if !is_at_most(branch, x, one)? {
            gained |= branch.apply_law(Law::LnMidpoint, &[x], cost + HINT)?
                | branch.apply_law(Law::LnTrapezoid, &[x], cost + HINT)?;
        }
        // The bounds are close only near 1.
        if let Some(number) = logic.value(x).filter(|number| *number > 2.into()) {
            let factors = [logic.real(2.into())?, logic.real(&number * &half())?];
            gained |= branch.apply_law(Law::LnProduct, &factors, cost + LAW)?;
        }
    }
    for Call { x, y, cost } in varying(branch, Pow) {
        gained |= branch.apply_law(Law::PowTangent, &[x, y], cost + HINT)?;
        let argument = (logic.op(y) == Op::Log2).then(|| logic.argument(y, 0));
        let whole = argument.and_then(|x| logic.value(x)?.floor().to_i64()?.checked_ilog2());
        for exponent in whole.into_iter().flat_map(|below| [below, below + 1]) {
            let (two, exponent) = (logic.real(2.into())?, logic.int(exponent.into())?);
            gained |= branch.apply_law(Law::Log2Power, &[two, exponent], cost + HINT)?
                | branch.apply_law(Law::PowWhole, &[x, exponent], cost + HINT)?;
        }
    }
    Ok(gained)
}

/// Takes the exponentials of sums apart.
pub(crate) fn expand(branch: &mut Branch<'_>) -> Flow<bool> {
    let mut gained = false;
    for Call { x, cost, .. } in Exp.calls(branch) {
        if let Some([a, b]) = summands(&*branch.logic.polynomial(x)?)? {
            let values = [real(branch, &a)?, real(branch, &b)?];
            gained |= branch.apply_law(Law::ExpSum, &values, cost + LAW)?;
        }
    }
    Ok(gained)
}
