//! Nonlinear integer arithmetic, by case splits that give the reasoning about reals what it lacks.
//!
//! An integer with few possible values is enumerated, by bisection. And an integer that multiplies
//! something is at most -1, or 0, or at least 1, so that its products with other facts are stronger
//! than over the reals.

use crate::arithmetic::algebra;
use crate::branch::{Branch, Quota, Split};
use crate::budget::{MOST_COFACTOR_SPLITS, WIDEST_RANGE};
use crate::egraph::{Id, Why};
use crate::fuel::Flow;
use excert_kernel::{Op, Rational, Type};

#[derive(Clone, Default)]
struct CofactorSplits(Quota);

/// The integer with the fewest possible values among those that linear arithmetic cannot see the
/// effect of, with its least value and its greatest.
fn narrowest(branch: &Branch<'_>) -> Flow<Option<(Id, Rational, Rational)>> {
    let (graph, mut best) = (&branch.graph, None::<(Id, Rational, Rational)>);
    let hides = |parent: Id| match graph[parent].op {
        Op::Multiply => {
            graph.children(parent).iter().filter(|&&x| graph.value(x).is_none()).count() > 1
        }
        op => matches!(
            op,
            Op::Defined(_) | Op::Apply | Op::Power | Op::Divide | Op::Log2 | Op::Quotient
        ),
    };
    let hidden = |id: Id| {
        graph
            .parents(id)
            .any(|p| hides(p) || graph[p].op == Op::ToReal && graph.parents(p).any(hides))
    };
    for id in graph.ids().filter(|&id| {
        graph[id].ty == Type::INT && graph.value(id).is_none() && branch.admits(graph[id].cost)
    }) {
        if !hidden(id) {
            continue;
        }
        if let [Some(low), Some(high)] =
            branch.linear.whole_range(&*branch.logic.polynomial(graph[id].term)?)?
            && &high - &low < best.as_ref().map_or(WIDEST_RANGE.into(), |(_, low, high)| high - low)
        {
            best = Some((id, low, high));
        }
    }
    Ok(best)
}

/// Gives its value to an integer that can have only one.
pub(crate) fn fix_value(branch: &mut Branch<'_>) -> Flow<bool> {
    let Some((id, value, _)) = narrowest(branch)?.filter(|(_, low, high)| low == high) else {
        return Ok(false);
    };
    let literal = branch.logic.number(value, Type::INT)?;
    let equation = branch.logic.equal(branch.term(id), literal)?;
    let Some(absurd) = branch.linear.forces(equation, true)? else { return Ok(false) };
    let literal = branch.add(literal, branch.graph[id].cost)?;
    branch.graph.union(id, literal, Why::Arithmetic(equation, true, absurd));
    Ok(true)
}

/// Halves the range of the integer that has the fewest values.
pub(crate) fn bisect(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    let logic = branch.logic;
    let Some((id, low, high)) = narrowest(branch)? else { return Ok(None) };
    let middle = logic.number(algebra::ratio(&(&low + &high), &2.into()).floor(), Type::INT)?;
    let lower_half = logic.normal_form(logic.build(Op::AtMost, &[branch.term(id), middle])?)?;
    let is_decided = branch.graph.find(lower_half).is_some_and(|id| !branch.is_undecided(id));
    Ok((!is_decided).then_some((lower_half, true)))
}

/// Splits on whether an integer that multiplies something is at least 1, or at most -1.
pub(crate) fn split_cofactor(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    let quota =
        branch.states.get::<CofactorSplits>().map_or_else(Quota::default, |splits| splits.0);
    if !branch.linear.is_nonlinear() || quota.used(branch) >= MOST_COFACTOR_SPLITS {
        return Ok(None);
    }
    let (logic, mut cofactors) = (branch.logic, Vec::new());
    for fact in branch.linear.facts()? {
        for unknown in algebra::unknowns(&fact.polynomial) {
            let cofactor = algebra::coefficient(&fact.polynomial, unknown, 1)?;
            let content = algebra::content(cofactor.parts().iter().map(|(_, weight)| weight));
            cofactors.push(algebra::scale(algebra::ratio(&Rational::ONE, &content), &cofactor)?);
            cofactors.extend(
                (algebra::degree_in(&fact.polynomial, unknown) > 1)
                    .then(|| algebra::unknown(unknown)),
            );
        }
    }
    cofactors.retain(|cofactor| algebra::degree(cofactor) == 1 && logic.is_integral(cofactor));
    // A sum says more than one unknown does.
    cofactors.sort_by_key(|cofactor| std::cmp::Reverse(cofactor.parts().len()));
    for cofactor in cofactors {
        let term = logic.polynomial_term(&cofactor, Type::INT)?;
        for sides in [[logic.int(1)?, term], [term, logic.int(-1)?]] {
            let formula = logic.normal_form(logic.build(Op::AtMost, &sides)?)?;
            if !branch.entails(formula, true)? && !branch.entails(formula, false)? {
                branch.states.get_mut::<CofactorSplits>().0 = quota.plus(1, branch);
                return Ok(Some((formula, true)));
            }
        }
    }
    Ok(None)
}
