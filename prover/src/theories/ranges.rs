//! Ranges of integers: a sum is cut where its term changes form or where another sum ends, and a
//! known `forall` over a range is used at the range's ends, or all through a short one.

use crate::arithmetic::algebra;
use crate::branch::Branch;
use crate::budget::price::{HINT, KNOWN_FACT, LAW};
use crate::budget::{Effort, MOST_JOINED_SUMS, SHORT_SUM};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::{Law, Role};
use excert_kernel::{Op, Rational, Sign, Term, Type};
use rustc_hash::FxHashSet;

/// The sums that have been cut, and the quantifiers that have been used.
#[derive(Clone, Default)]
struct Done(FxHashSet<Id>);

/// This proof's own sums, each with its bounds and its term.
fn sums(branch: &Branch<'_>) -> Vec<(Id, [Term; 3])> {
    let graph = &branch.graph;
    let is_sum = |&id: &Id| {
        let node = &graph[id];
        matches!(node.op, Op::Defined(_))
            && !node.duplicate
            && node.nesting == branch.nesting
            && branch.admits(node.cost)
            && branch.task.operator(node.op, Role::Telescoping).is_some()
    };
    let parts =
        |id: Id| Some((id, <[Term; 3]>::try_from(&*branch.logic.arguments(graph[id].term)).ok()?));
    graph.ids().filter(|_| branch.task.hints.auto).filter(is_sum).filter_map(parts).collect()
}

/// Cuts a sum at a test of its index, wherever that stands in the term.
pub(crate) fn cut_at_tests(branch: &mut Branch<'_>) -> Flow<bool> {
    let logic = branch.logic;
    for (id, [low, high, term]) in sums(branch) {
        if logic.op(term) != Op::Lambda
            || branch.graph.rewritten(id).is_some()
            || !branch.states.get_mut::<Done>().0.insert(id)
        {
            continue;
        }
        let index = logic.fresh(Type::INT)?;
        let body = logic.normal_form(logic.apply(term, &[index])?)?;
        let tests = logic.subterms(body, |part| logic.occurs(index, part));
        for test in
            tests.into_iter().filter(|&part| logic.is_closed(part) && logic.is_comparison(part))
        {
            let constraint = logic.constraint(test, true)?;
            let slope = algebra::coefficient(&constraint.polynomial, index, 1)?.as_constant();
            let Some(slope) = slope.filter(|slope| !slope.is_zero()) else { continue };
            let rest = algebra::subtract(
                &constraint.polynomial,
                &algebra::scale(slope.clone(), &algebra::unknown(index))?,
            )?;
            let root = algebra::scale(algebra::ratio(&(-1).into(), &slope), &rest)?;
            if !logic.is_integral(&root)
                || algebra::unknowns(&root).iter().any(|&x| logic.occurs(index, x))
            {
                continue;
            }
            let given = |holds: bool| {
                logic.normal_form(
                    logic.lambda(&[index], logic.replace(body, test, Term::truth(holds))?)?,
                )
            };
            let rises = slope.sign().is_gt();
            // The last index of the lower part is the root, unless that goes with the upper part.
            let goes_up =
                rises != (constraint.sign == Sign::Positive) && constraint.sign != Sign::Zero;
            let at = algebra::subtract(&root, &algebra::constant(i64::from(goes_up).into()))?;
            let at = logic.polynomial_term(&at, Type::INT)?;
            let (law, values) = match constraint.sign {
                Sign::Zero => (Law::SumExcept, vec![low, high, at, term, given(false)?]),
                _ => (Law::SumThreshold, vec![low, high, at, term, given(!rises)?, given(rises)?]),
            };
            if let Some(equation) = branch.prove_law(law, &values, Effort::LIGHT)? {
                return branch
                    .assert_rewrite(id, equation, branch.graph[id].cost + LAW)
                    .map(|()| true);
            }
        }
    }
    Ok(false)
}

/// Relates two sums of one term that share an end, or of which one starts after the other.
pub(crate) fn join_adjacent(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, mut sums, mut gained) = (branch.logic, sums(branch), false);
    // The sums that this move brings in are dearer than these, so it does not feed itself.
    let cheapest = sums.iter().map(|&(id, _)| branch.graph[id].cost).min().unwrap_or(0);
    sums.retain(|&(id, _)| branch.graph[id].cost < cheapest + HINT);
    sums.truncate(MOST_JOINED_SUMS);
    let pairs = sums.iter().flat_map(|a| sums.iter().map(move |b| (a, b)));
    for (&(a, [low, high, term]), &(b, [other_low, other_high, _])) in pairs {
        let graph = &branch.graph;
        if graph.same(a, b) || !graph.same(graph.children(a)[2], graph.children(b)[2]) {
            continue;
        }
        let before = logic.normal_form(logic.build(Op::Subtract, &[other_low, logic.int(1)?])?)?;
        let holds = |op: Op, sides: [Term; 2], holds: bool| {
            branch.entails(logic.normal_form(logic.build(op, &sides)?)?, holds)
        };
        let cut = if holds(Op::Equal, [low, other_low], true)?
            && !holds(Op::AtMost, [high, other_high], false)?
        {
            [low, high, other_high]
        } else if holds(Op::Equal, [high, other_high], true)?
            && !holds(Op::AtMost, [low, other_low], false)?
        {
            [low, before, high]
        } else if holds(Op::Equal, [high, before], true)? {
            [low, high, other_high]
        } else {
            continue;
        };
        gained |=
            branch.apply_law(Law::SumAdjacent, &[cut[0], cut[1], cut[2], term], cheapest + HINT)?;
    }
    Ok(gained)
}

/// Uses each known `forall k in lo..hi` at its ends, and at every value if there are few.
pub(crate) fn instantiate(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, before) = (branch.logic, branch.instances);
    for id in branch.graph.ids() {
        let (node, cost) = (&branch.graph[id], branch.graph[id].cost + KNOWN_FACT);
        let is_due =
            node.op == Op::Forall && branch.graph.truth(id) == Some(true) && branch.admits(cost);
        let Some((low, high, _)) = logic.range_of(node.term).filter(|_| is_due) else { continue };
        if !branch.states.get_mut::<Done>().0.insert(id) {
            continue;
        }
        let width = logic.value(logic.normal_form(logic.build(Op::Subtract, &[high, low])?)?);
        let inside = 1..width
            .as_ref()
            .and_then(Rational::to_i64)
            .filter(|&width| width < SHORT_SUM)
            .unwrap_or(0);
        let inside = inside.map(|offset| logic.build(Op::Add, &[low, logic.int(offset)?]));
        let known = branch.explainer().holds(id, true)?;
        for value in [Ok(low), Ok(high)].into_iter().chain(inside) {
            branch.assert_instance(logic.specialise(known, &[value?])?, cost, false)?;
        }
    }
    Ok(branch.instances > before)
}
