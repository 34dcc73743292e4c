//! Extraction: reads a number's simplest form off the e-graph, with a proof.
//!
//! It follows the direction in which laws and definitions were applied, which each node keeps as its
//! `replacement`, and goes down through ring operations. Under a binder, the bound variable is a
//! fresh variable, the point, and the aim is a form in which as little as possible depends on that.

use super::state::Branch;
use crate::budget::{LONGEST_REWRITE, price::GUESS, steps};
use crate::egraph::Id;
use crate::fuel::Flow;
use excert_kernel::{Deduction, Op, Rational, Rule, Term, Theorem};

/// A number as the equations used so far rewrite it, with the proof that the two are equal. Given a
/// point, it leaves alone what does not depend on that.
pub(crate) fn simplest_form(
    branch: &Branch<'_>,
    id: Id,
    point: Option<Term>,
) -> Flow<(Term, Theorem)> {
    rewrite(branch, id, point, &mut Vec::new())
}

/// `path` has the nodes that are being rewritten, to which it must not come back.
fn rewrite(
    branch: &Branch<'_>,
    id: Id,
    point: Option<Term>,
    path: &mut Vec<Id>,
) -> Flow<(Term, Theorem)> {
    let (logic, graph, term) = (branch.logic, &branch.graph, branch.term(id));
    branch.task.fuel.burn(steps::SUBSTITUTION)?;
    let varies = |id: Id| point.is_none_or(|point| logic.occurs(point, graph[id].term));
    let unchanged = || Ok((term, logic.chain(&[], term, term)?));
    if !varies(id) || path.contains(&id) || path.len() > LONGEST_REWRITE || Some(term) == point {
        return unchanged();
    }
    // Unfolding a recursive call simplifies nothing until its case is known.
    let recursive = branch.task.library.definition(graph[id].op).is_some_and(|d| d.may_repeat);
    let stuck = |next: Id| {
        let last = std::iter::successors(Some(next), |&at| {
            graph.rewritten(at).filter(|_| graph[at].op == Op::If)
        });
        recursive
            && last.take(LONGEST_REWRITE).last().is_some_and(|at| {
                graph[at].op == Op::If && graph[next].cost >= graph[id].cost + GUESS
            })
    };
    let by_law =
        || graph.rewritten(id).filter(|&next| !path.contains(&next) && next != id && !stuck(next));
    let constant = || {
        graph.members(id).filter(|&member| !varies(member)).min_by_key(|&member| graph[member].cost)
    };
    let is_ring = matches!(graph[id].op, Op::Add | Op::Multiply | Op::ToReal);
    let next = graph
        .value(id)
        .filter(|&value| value != id)
        .or_else(constant)
        .or_else(|| by_law().filter(|_| !is_ring));
    path.push(id);
    let result = match next {
        Some(next) => {
            let (result, rest) = rewrite(branch, next, point, path)?;
            Ok((result, logic.chain(&[branch.explainer().equal(id, next)?, rest], term, result)?))
        }
        None if is_ring => {
            let parts = graph.children(id).iter().map(|&child| rewrite(branch, child, point, path));
            let (parts, equations): (Vec<_>, Vec<_>) =
                parts.collect::<Flow<Vec<_>>>()?.into_iter().unzip();
            let result = logic.build(graph[id].op, &parts)?;
            Ok((result, logic.congruence(&equations, term, result)?))
        }
        None if graph[id].op == Op::Divide && is_multiple(branch, id, point) => {
            let (numerator, equation) = rewrite(branch, graph.children(id)[0], point, path)?;
            as_product(branch, term, numerator, equation)?.map_or_else(unchanged, Ok)
        }
        None => unchanged(),
    };
    path.pop();
    result
}

/// Whether a quotient is better seen as a multiple of its numerator.
fn is_multiple(branch: &Branch<'_>, quotient: Id, point: Option<Term>) -> bool {
    let [numerator, divisor] =
        [0, 1].map(|place| branch.logic.argument(branch.term(quotient), place));
    let is_call = |part: &Term| branch.task.linearity(branch.logic.op(*part)).is_some();
    match point {
        Some(point) => {
            let is_factor = !branch.logic.occurs(point, numerator)
                && branch.logic.value(numerator) != Some(Rational::ONE);
            !branch.logic.occurs(point, divisor)
                || is_factor
                || branch.task.counts_down(numerator)
                || branch.task.has_binomial(numerator)
        }
        None => branch.logic.subterms(numerator, |_| true).iter().any(is_call),
    }
}

/// `a / b = numerator * (1 / b)`, from `a = numerator`, if `b` is known not to be 0.
fn as_product(
    branch: &Branch<'_>,
    quotient: Term,
    numerator: Term,
    equation: Theorem,
) -> Flow<Option<(Term, Theorem)>> {
    let (logic, divisor) = (branch.logic, branch.logic.argument(quotient, 1));
    let inverse = logic.build(Op::Divide, &[logic.real(Rational::ONE)?, divisor])?;
    let meanings = [logic.meaning(quotient)?, logic.meaning(inverse)?];
    let condition = logic.argument(logic.claim(meanings[0]), 0);
    let zero = branch.graph.find(logic.normal_form(logic.argument(condition, 0))?);
    let Some(zero) = zero.filter(|&zero| branch.graph.truth(zero) == Some(false)) else {
        return Ok(None);
    };
    let non_zero = logic.restate(branch.explainer().holds(zero, false)?, condition)?;
    let product = logic.build(Op::Multiply, &[numerator, inverse])?;
    // b * (a/b - n * (1/b)) = (b * (a/b) - a) - n * (b * (1/b) - 1) + (a - n)
    let premises = vec![
        non_zero,
        logic.detach(meanings[0], non_zero)?,
        logic.detach(meanings[1], non_zero)?,
        equation,
    ];
    let (one, minus_one) = (logic.int(1)?, logic.int(-1)?);
    let steps = vec![
        Deduction::Product(0, 1),
        Deduction::Number(numerator),
        Deduction::Product(6, 3),
        Deduction::Sum(vec![(one, 5), (minus_one, 2), (one, 7), (minus_one, 4)]),
    ];
    Ok(Some((
        product,
        logic.infer(Rule::Arithmetic(premises, logic.equal(quotient, product)?, steps))?,
    )))
}
