//! Witnesses. An `exists` that is supposed false is a known `forall`, which often has no call to
//! match. So it is used at likely values: where a comparison in it changes its truth, at the terms
//! of the latest facts and of the goal, at sums and products of other witnesses, and at small constants.
//!
//! The value whose instance is nearest to what is known goes first. A user who has shown the claim
//! for one value thus has that value tried at once.

use crate::arithmetic::algebra;
use crate::branch::Branch;
use crate::budget::price::KNOWN_FACT;
use crate::budget::{MOST_CANDIDATES, MOST_WITNESSES, WITNESS_LOOKAHEAD, steps};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::logic::Logic;
use excert_kernel::{Op, Rational, Term, Type};
use rustc_hash::FxHashMap;

#[derive(Clone, Default)]
struct Witnesses {
    /// For each quantifier, the values that are left with their remoteness, the best last.
    waiting: FxHashMap<Id, Vec<(usize, Term)>>,
    tried: usize,
}

/// Uses one known `forall` at its best value that is left, if the goal has to do with an `exists`.
pub(crate) fn try_next(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, graph) = (branch.logic, &branch.graph);
    let is_known = |&id: &Id| {
        graph[id].op == Op::Forall
            && graph.truth(id) == Some(true)
            && graph[id].nesting == branch.nesting
            && branch.admits(graph[id].cost)
    };
    let known: Vec<_> = graph.ids().filter(is_known).collect();
    if known.is_empty() || !seeks_witness(branch) {
        return Ok(false);
    }
    for &id in &known {
        if !branch.states.get_mut::<Witnesses>().waiting.contains_key(&id) {
            let mut ranked = ranked(branch, branch.term(id), WITNESS_LOOKAHEAD)?;
            ranked.reverse();
            branch.states.get_mut::<Witnesses>().waiting.insert(id, ranked);
        }
    }
    let state = branch.states.get_mut::<Witnesses>();
    // Among equals the latest goes first, as it lies inside the witness that was tried last.
    let offers = known.iter().rev().filter_map(|id| Some((state.waiting.get(id)?.last()?.0, *id)));
    let best = offers.min_by_key(|offer| offer.0).filter(|_| state.tried < MOST_WITNESSES);
    let Some((id, (_, value))) =
        best.and_then(|(_, id)| Some((id, state.waiting.get_mut(&id)?.pop()?)))
    else {
        return Ok(false);
    };
    state.tried += 1;
    let instance = logic.specialise(branch.explainer().holds(id, true)?, &[value])?;
    branch.assert_instance(instance, branch.graph[id].cost + KNOWN_FACT / 2, false)?;
    Ok(true)
}

fn seeks_witness(branch: &Branch<'_>) -> bool {
    let (logic, graph) = (branch.logic, &branch.graph);
    let is_exists =
        |term| logic.op(term) == Op::Not && logic.op(logic.argument(term, 0)) == Op::Forall;
    graph.ids().any(|id| is_exists(graph[id].term))
        || logic.subterms(branch.task.goal, |_| true).into_iter().any(is_exists)
}

/// The values for a quantifier, the best first, each with how many statements of its instance are new.
fn ranked(branch: &Branch<'_>, forall: Term, lookahead: usize) -> Flow<Vec<(usize, Term)>> {
    let (logic, mut ranked) = (branch.logic, Vec::new());
    for value in candidates(branch, forall)? {
        branch.task.fuel.burn(steps::SUBSTITUTION)?;
        let instance = logic.normal_form(logic.apply(logic.argument(forall, 0), &[value])?)?;
        if instance != Term::TRUE {
            ranked.push((remoteness(branch, instance, false, lookahead)?, value));
        }
    }
    ranked.sort_by_key(|(remoteness, _)| *remoteness);
    Ok(ranked)
}

/// How much is still to be shown for a formula to have this truth value. What is known not to
/// have it counts several times.
fn remoteness(branch: &Branch<'_>, formula: Term, wanted: bool, lookahead: usize) -> Flow<usize> {
    let (logic, op) = (branch.logic, branch.logic.op(formula));
    match op {
        Op::Not => remoteness(branch, logic.argument(formula, 0), !wanted, lookahead),
        Op::And | Op::Or | Op::Implies => {
            let mut parts = Vec::new();
            for (place, &part) in logic.arguments(formula).iter().enumerate() {
                let is_premise = op == Op::Implies && place == 0;
                parts.push(remoteness(branch, part, wanted != is_premise, lookahead)?);
            }
            let needs_all = (op == Op::And) == wanted;
            Ok(if needs_all { parts.iter().sum() } else { parts.into_iter().min().unwrap_or(0) })
        }
        Op::Forall if !wanted && lookahead > 0 => {
            Ok(ranked(branch, formula, lookahead - 1)?.first().map_or(3, |best| best.0))
        }
        _ if branch.entails(formula, wanted)? => Ok(0),
        _ => Ok(if branch.entails(formula, !wanted)? { 3 } else { 1 }),
    }
}

fn candidates(branch: &Branch<'_>, forall: Term) -> Flow<Vec<Term>> {
    let (logic, task, graph) = (branch.logic, branch.task, &branch.graph);
    let Some(ty) = logic.quantified_type(forall) else { return Ok(Vec::new()) };
    let mut terms = thresholds(logic, forall, ty)?;
    terms.truncate(MOST_CANDIDATES / 2);
    let parts = |formula: Term| logic.subterms(formula, |_| true);
    let mut facts = task.written_facts.iter().rev().copied();
    terms.extend(facts.next().into_iter().flat_map(parts));
    let is_point = |&term: &Term| logic.op(term) == Op::Counterexample && logic.type_of(term) == ty;
    let points: Vec<_> = graph.ids().map(|id| graph[id].term).filter(is_point).collect();
    terms.extend(&points);
    if let (&[a, b, ..], true) = (&points[..], ty.is_number()) {
        for (op, pair) in [
            (Op::Add, [a, b]),
            (Op::Multiply, [a, b]),
            (Op::Subtract, [a, b]),
            (Op::Subtract, [b, a]),
        ] {
            terms.push(logic.build(op, &pair)?);
        }
    }
    terms.extend(parts(forall).into_iter().chain(task.written.iter().copied()));
    terms.extend([logic.int(0)?, logic.int(1)?, Term::FALSE, Term::TRUE]);
    for index in 0..logic.constructor_count(ty) {
        terms.extend(logic.make(Op::Construct(index), &[], ty).ok());
    }
    terms.extend(facts.flat_map(parts));
    terms.extend(graph.ids().filter(|&id| branch.admits(graph[id].cost)).map(|id| graph[id].term));
    task.fuel.burn(steps::scan(terms.len()))?;
    let mut values = Vec::new();
    for term in terms.into_iter().filter(|&term| logic.is_closed(term)) {
        let fits =
            logic.type_of(term) == ty || (logic.type_of(term), ty) == (Type::INT, Type::REAL);
        if fits
            && values.len() < MOST_CANDIDATES
            && let Some(value) = logic.coerce(term, ty)?
        {
            let value = logic.normal_form(value)?;
            values.extend((!values.contains(&value)).then_some(value));
        }
    }
    Ok(values)
}

/// The numbers at and around which the comparisons that are linear in the variable change.
fn thresholds(logic: &Logic, forall: Term, ty: Type) -> Flow<Vec<Term>> {
    if !ty.is_number() {
        return Ok(Vec::new());
    }
    let (variable, mut roots) = (logic.fresh(ty)?, Vec::new());
    let mut body = logic.normal_form(logic.apply(logic.argument(forall, 0), &[variable])?)?;
    // The numbers that inner quantifiers bind are taken to be 0.
    for _ in 0..WITNESS_LOOKAHEAD {
        let binds_number = |&part: &Term| {
            logic.is_closed(part) && logic.quantified_type(part).is_some_and(Type::is_number)
        };
        let Some(inner) = logic.subterms(body, |_| true).into_iter().find(binds_number) else {
            break;
        };
        let zero = logic.int(0)?;
        let zero = if logic.quantified_type(inner) == Some(Type::INT) {
            zero
        } else {
            logic.widen(zero)?
        };
        let instance = logic.apply(logic.argument(inner, 0), &[zero])?;
        body = logic.normal_form(logic.replace(body, inner, instance)?)?;
    }
    for test in logic.subterms(body, |part| logic.occurs(variable, part)) {
        if !logic.is_closed(test) || !logic.is_comparison(test) {
            continue;
        }
        let polynomial = &logic.constraint(test, true)?.polynomial;
        let slope = algebra::coefficient(polynomial, variable, 1)?;
        let rest = algebra::coefficient(polynomial, variable, 0)?;
        let is_zero = slope.as_constant().is_some_and(|slope| slope.is_zero());
        let is_whole = logic.is_integral(&slope) && logic.is_integral(&rest);
        if is_zero || ty == Type::INT && !is_whole {
            continue;
        }
        let top = logic.polynomial_term(&algebra::scale((-1).into(), &rest)?, ty)?;
        let divide = if ty == Type::INT { Op::Quotient } else { Op::Divide };
        let root = logic.build(divide, &[top, logic.polynomial_term(&slope, ty)?])?;
        roots.extend((!logic.occurs(variable, root)).then_some(root));
    }
    let mut values = roots.clone();
    if let (&[first, .., last], Type::REAL) = (&roots[..], ty) {
        let sum = logic.build(Op::Add, &[first, last])?;
        values.push(logic.build(Op::Divide, &[sum, logic.real(Rational::from(2))?])?);
    }
    for offset in [1, -1] {
        let offset =
            if ty == Type::INT { logic.int(offset)? } else { logic.real(offset.into())? };
        for &root in &roots {
            values.push(logic.build(Op::Add, &[root, offset])?);
        }
    }
    Ok(values)
}
