//! Monotonicity: proves an inequality between sums over one range, or expectations over one
//! distribution, one point at a time.
//!
//! The negated goal `p > 0` is linear in calls `F(f1), F(f2), ...` over one domain. Its other terms
//! are shared out among the points, and a side proof shows that the resulting function is at most 0
//! everywhere. A multiple of a hypothesis may first be added, to cancel a term about the domain that
//! is no such call, such as `expectCost(d)`. That is how the change of a potential is found.
//!
//! The thorough search shows an equation in the same way, and finds the sign of each call.

use super::linearity::expansion;
use crate::arithmetic::algebra;
use crate::branch::{Branch, simplest_form};
use crate::budget::price::{GUESS, HINT, LAW};
use crate::budget::{Effort, MOST_COMBINATIONS, MOST_COMPARED_CALLS, MOST_PAIRS};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::Role;
use excert_kernel::{Deduction, Op, Polynomial, Rational, Rule, Sign, Term, Type};
use rustc_hash::{FxHashMap, FxHashSet};

/// The weighted functions that have had a side proof, each with half of the level, so that they are
/// tried again two levels on.
#[derive(Clone, Default)]
struct Tried(FxHashSet<(Weighted, usize, Relation)>);

/// Functions, each after its weight.
type Weighted = Vec<(Term, Term)>;

/// The calls whose sign has been sought.
#[derive(Clone, Default)]
struct Signed(FxHashSet<Id>);

/// How a weighted sum of calls is to compare with 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Relation {
    AtMost,
    Equal,
}

/// A comparison that holds here, as `polynomial > 0`, `>= 0`, `= 0` or `!= 0` after rewriting.
struct Comparison {
    id: Id,
    polynomial: Polynomial,
    sign: Sign,
}

pub(crate) fn compare(branch: &mut Branch<'_>) -> Flow<bool> {
    refute_goals(branch, Relation::AtMost)
}

pub(crate) fn equate(branch: &mut Branch<'_>) -> Flow<bool> {
    refute_goals(branch, Relation::Equal)
}

/// Shows of each call, where its function allows, that it is not negative, or not positive.
pub(crate) fn find_signs(branch: &mut Branch<'_>) -> Flow<bool> {
    let mut gained = false;
    for (call, function) in domains(branch).into_iter().flatten() {
        let is_new = branch.states.get_mut::<Signed>().0.insert(call);
        for weight in [-1, 1].into_iter().filter(|_| is_new) {
            let parts = [(branch.logic.real(Rational::from(weight))?, function)];
            let cost = branch.graph[call].cost + LAW;
            if compare_with_zero(branch, call, &parts, Relation::AtMost, Effort::LIGHT, cost)? {
                gained = true;
                break;
            }
        }
    }
    Ok(gained)
}

/// Where a domain has few calls, compares each with every sum of the others. That links a goal to
/// hypotheses with which it has no call in common.
pub(crate) fn compare_calls(branch: &mut Branch<'_>) -> Flow<bool> {
    let (logic, mut gained) = (branch.logic, false);
    let units = [logic.real(Rational::ONE)?, logic.real(Rational::from(-1))?];
    for mut calls in domains(branch) {
        calls.retain(|&(id, _)| branch.graph[id].cost < HINT);
        let count = if calls.len() <= MOST_COMPARED_CALLS { calls.len() } else { 0 };
        for (place, chosen) in
            (0..count).flat_map(|place| (1..1_usize << count).map(move |chosen| (place, chosen)))
        {
            // A pair is met from its first call alone.
            if chosen >> place & 1 == 1 || chosen.is_power_of_two() && chosen < 1 << place {
                continue;
            }
            let (call, function) = calls[place];
            for [own, other] in [units, [units[1], units[0]]] {
                let others =
                    (0..count).filter(|at| chosen >> at & 1 == 1).map(|at| (other, calls[at].1));
                let parts: Weighted = std::iter::once((own, function)).chain(others).collect();
                gained |=
                    branch.states.get_mut::<Tried>().0.insert((parts.clone(), 0, Relation::AtMost))
                        && compare_with_zero(
                            branch,
                            call,
                            &parts,
                            Relation::AtMost,
                            Effort::BRIEF,
                            HINT,
                        )?;
            }
        }
    }
    Ok(gained)
}

/// This proof's calls that nothing rewrites, each with its function, grouped by domain.
pub(super) fn domains(branch: &Branch<'_>) -> Vec<Vec<(Id, Term)>> {
    let (graph, mut groups) = (&branch.graph, Vec::<Vec<(Id, Term)>>::new());
    let is_own = |&id: &Id| {
        branch.task.hints.auto
            && branch.task.is_monotone(graph[id].op)
            && graph[id].nesting == branch.nesting
            && !graph[id].duplicate
            && !graph.is_superseded(id)
            && branch.admits(graph[id].cost)
            && graph[id].cost % GUESS < 2 * HINT
    };
    for id in graph.ids().filter(is_own).take(MOST_PAIRS) {
        let Some(linear) = branch.task.linearity(graph[id].op) else { continue };
        let entry = (id, branch.logic.argument(graph[id].term, linear.place));
        match groups.iter_mut().find(|group| same_domain(branch, group[0].0, id)) {
            Some(group) => group.push(entry),
            None => groups.push(vec![entry]),
        }
    }
    groups
}

/// The function that is 1 everywhere. Its call is brought in, for the laws to say what it is.
pub(super) fn constant_one(branch: &mut Branch<'_>, call: Id, like: Term) -> Flow<Term> {
    let (logic, term) = (branch.logic, branch.term(call));
    let Some((linear, from)) = branch.task.linearity(logic.op(term)).zip(logic.domain(like)) else {
        return Ok(like);
    };
    let one = logic.lambda(&[logic.fresh(from)?], logic.real(Rational::ONE)?)?;
    branch.add(logic.with_argument(term, linear.place, one)?, branch.graph[call].cost)?;
    Ok(one)
}

fn refute_goals(branch: &mut Branch<'_>, relation: Relation) -> Flow<bool> {
    let denied = if relation == Relation::Equal { Sign::NonZero } else { Sign::Positive };
    let is_own_call = |id: Id| {
        branch.graph[id].nesting == branch.nesting
            && monotone_call(branch, branch.term(id)).is_some()
    };
    if !branch.task.hints.auto || !branch.graph.ids().any(is_own_call) {
        return Ok(false);
    }
    let comparisons = comparisons(branch, denied)?;
    let mut goals: Vec<_> = comparisons
        .iter()
        .filter(|goal| goal.sign == denied && branch.graph[goal.id].nesting == branch.nesting)
        .collect();
    goals.sort_by_key(|goal| branch.graph[goal.id].cost);
    let mut sums = Vec::new();
    for goal in goals {
        let calls = algebra::unknowns(&goal.polynomial)
            .into_iter()
            .filter_map(|x| monotone_call(branch, x));
        let mut domains: Vec<Id> = Vec::new();
        for call in calls {
            if !domains.iter().any(|&other| same_domain(branch, call, other)) {
                domains.push(call);
                sums.extend(
                    combinations(branch, goal, &comparisons, call)?
                        .into_iter()
                        .map(|sum| (call, sum)),
                );
            }
        }
    }
    for (call, sum) in sums.into_iter().take(MOST_COMBINATIONS) {
        if refute_pointwise(branch, call, &sum, relation)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The node of an unknown, if it is a linear call that keeps order.
fn monotone_call(branch: &Branch<'_>, unknown: Term) -> Option<Id> {
    if branch.task.is_monotone(branch.logic.op(unknown)) {
        branch.graph.find(unknown)
    } else {
        None
    }
}

/// Whether two linear calls differ in nothing but their function.
fn same_domain(branch: &Branch<'_>, a: Id, b: Id) -> bool {
    let mut pairs = branch.graph.children(a).iter().zip(branch.graph.children(b));
    branch.graph.alike(a, b)
        && pairs.all(|(&x, &y)| {
            branch.graph.same(x, y) || branch.logic.domain(branch.term(x)).is_some()
        })
}

/// The comparisons that no law has used to rewrite, with one term for each class of unknowns.
fn comparisons(branch: &Branch<'_>, denied: Sign) -> Flow<Vec<Comparison>> {
    let (logic, graph) = (branch.logic, &branch.graph);
    let (mut found, mut chosen) = (Vec::new(), FxHashMap::default());
    let is_call = |&term: &Term| matches!(logic.op(term), Op::Defined(_));
    for id in graph.ids().filter(|&id| logic.is_comparison(graph[id].term) && !graph[id].duplicate)
    {
        let Some(holds) = graph.truth(id) else { continue };
        let (constraint, sides) = (logic.constraint(graph[id].term, holds)?, graph.children(id));
        let rewrites = constraint.sign == Sign::Zero && graph.is_superseded(sides[0]);
        if rewrites
            || (constraint.sign == Sign::NonZero) != (denied == Sign::NonZero)
                && constraint.sign != Sign::Zero
            || !logic.subterms(graph[id].term, |_| true).iter().any(is_call)
        {
            continue;
        }
        let sides =
            [simplest_form(branch, sides[0], None)?.0, simplest_form(branch, sides[1], None)?.0];
        let rewritten = logic.constraint(logic.build(graph[id].op, &sides)?, holds)?;
        let mut representative =
            |x: Term| graph.find(x).map_or(x, |id| *chosen.entry(graph.root(id)).or_insert(x));
        let parts = rewritten.polynomial.parts().iter().map(|(factors, weight)| {
            Polynomial::monomial(
                weight.clone(),
                &factors.iter().map(|&x| representative(x)).collect::<Vec<_>>(),
            )
        });
        found.push(Comparison {
            id,
            polynomial: algebra::sum(&parts.collect::<Vec<_>>())?,
            sign: constraint.sign,
        });
    }
    Ok(found)
}

/// The goal, and its sums with a multiple of a hypothesis that cancel something about the domain.
fn combinations(
    branch: &Branch<'_>,
    goal: &Comparison,
    hypotheses: &[Comparison],
    call: Id,
) -> Flow<Vec<Polynomial>> {
    let graph = &branch.graph;
    let in_domain =
        |x: Term| monotone_call(branch, x).is_some_and(|other| same_domain(branch, call, other));
    let is_subject = |&id: &Id| {
        !graph[id].ty.is_number() && graph.children(call).iter().any(|&own| graph.same(id, own))
    };
    let observes =
        |x: Term| graph.find(x).is_some_and(|id| graph.children(id).iter().any(is_subject));
    let (mut first, mut last) = (Vec::new(), Vec::new());
    for hypothesis in
        hypotheses.iter().filter(|other| other.id != goal.id && other.sign != Sign::NonZero)
    {
        let mut shared = algebra::unknowns(&hypothesis.polynomial);
        shared.retain(|&x| {
            (observes(x) || in_domain(x)) && algebra::degree_in(&goal.polynomial, x) == 1
        });
        let Some(&cancelled) = shared.iter().min_by_key(|&&x| in_domain(x)) else { continue };
        let ours = algebra::coefficient(&goal.polynomial, cancelled, 1)?;
        let Some(weight) =
            algebra::divide(&ours, &algebra::coefficient(&hypothesis.polynomial, cancelled, 1)?)?
        else {
            continue;
        };
        if hypothesis.sign == Sign::Zero
            || weight.as_constant().is_none_or(|weight| weight.sign().is_lt())
        {
            let sum = algebra::subtract(&goal.polynomial, &weight.times(&hypothesis.polynomial)?)?;
            let list = if in_domain(cancelled) { &mut last } else { &mut first };
            list.push((hypothesis.polynomial.parts().len(), sum));
        }
    }
    // A hypothesis that says more is the likelier one.
    first.sort_by_key(|(size, _)| std::cmp::Reverse(*size));
    let alone = std::iter::once((0, goal.polynomial.clone()));
    Ok(first.into_iter().chain(alone).chain(last).map(|(_, sum)| sum).collect())
}

/// Shows that a polynomial in the calls over one domain compares so with 0, or that its calls' part does.
fn refute_pointwise(
    branch: &mut Branch<'_>,
    call: Id,
    sum: &Polynomial,
    relation: Relation,
) -> Flow<bool> {
    let (logic, term) = (branch.logic, branch.term(call));
    let Some(linear) = branch.task.linearity(branch.graph[call].op) else { return Ok(false) };
    let Some(from) = logic.domain(logic.argument(term, linear.place)) else { return Ok(false) };
    let one = logic.lambda(&[logic.fresh(from)?], logic.real(Rational::ONE)?)?;
    let mass = logic.normal_form(branch.logic.with_argument(term, linear.place, one)?)?;
    let Some(mass) = branch.graph.find(mass) else {
        return branch.add(mass, branch.graph[call].cost).map(|_| true);
    };
    let mass = logic.polynomial(simplest_form(branch, mass, None)?.0)?;
    let in_domain =
        |x: Term| monotone_call(branch, x).is_some_and(|other| same_domain(branch, call, other));
    let (mut parts, mut rest) = (Vec::new(), Polynomial::default());
    for (outer, inner) in algebra::separate(sum, in_domain)? {
        match inner[..] {
            [] => rest = outer,
            [only] => parts.push((outer, logic.argument(only, linear.place))),
            _ => return Ok(false),
        }
    }
    // The rest is shared out among the points: exactly, or by scaling the others, or not at all.
    let mut ways = vec![match algebra::divide(&rest, &mass)? {
        Some(share) => (algebra::constant(Rational::ONE), share),
        None => ((*mass).clone(), rest.clone()),
    }];
    ways.extend(
        (ways[0].0.as_constant().is_none())
            .then(|| (algebra::constant(Rational::ONE), Polynomial::default())),
    );
    for (scale, share) in ways.into_iter().filter(|_| !parts.is_empty()) {
        let scaled = parts.iter().map(|(weight, function)| Ok((weight.times(&scale)?, *function)));
        let all = scaled.chain([Ok((share, one))]).map(|part: Flow<_>| {
            part.and_then(|(weight, function)| {
                Ok((logic.polynomial_term(&weight, Type::REAL)?, function))
            })
        });
        let all = all.collect::<Flow<Vec<_>>>()?;
        let cost = branch.graph[call].cost + LAW;
        if branch.states.get_mut::<Tried>().0.insert((all.clone(), branch.level / 2, relation))
            && compare_with_zero(branch, call, &all, relation, Effort::FULL, cost)?
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Tries `c1 * F(f1) + c2 * F(f2) + ... <= 0` by `c1 * f1(x) + c2 * f2(x) + ... <= 0`, or the
/// same with `=`.
pub(super) fn compare_with_zero(
    branch: &mut Branch<'_>,
    call: Id,
    parts: &[(Term, Term)],
    relation: Relation,
    effort: Effort,
    cost: usize,
) -> Flow<bool> {
    let (logic, term, op) = (branch.logic, branch.term(call), branch.graph[call].op);
    let (role, comparison) = match relation {
        Relation::AtMost => (Role::Monotone, Op::AtMost),
        Relation::Equal => (Role::Congruence, Op::Equal),
    };
    let (Some(linear), Some(operator), Some(from)) =
        (branch.task.linearity(op), branch.task.operator(op, role), logic.domain(parts[0].1))
    else {
        return Ok(false);
    };
    let (point, zero) = ([logic.fresh(from)?], logic.real(Rational::ZERO)?);
    let one = logic.lambda(&point, logic.real(Rational::ONE)?)?;
    let summands = parts
        .iter()
        .map(|&(weight, f)| logic.build(Op::Multiply, &[weight, logic.apply(f, &point)?]));
    let body = logic.build(Op::Add, &summands.collect::<Result<Vec<_>, _>>()?)?;
    let functions = [logic.normal_form(logic.lambda(&point, body)?)?, logic.lambda(&point, zero)?];
    let Some(bound) = branch.prove_by(&operator, term, &functions, effort)? else {
        return Ok(false);
    };
    let mut premises = vec![bound];
    let (Some(_), Some(total)) = (
        expansion(branch, term, &linear, &[(zero, one)], &mut premises)?,
        expansion(branch, term, &linear, parts, &mut premises)?,
    ) else {
        return Ok(false);
    };
    // The denied goal, the bound and the expansions add up to 0 > 0; that of the 0 is taken away.
    // An equation is read from left to right and an inequality from right to left.
    let is_taken_away = |place: usize| place == 2 || place == 1 && relation == Relation::Equal;
    let weight = |place: usize| Ok((logic.int(if is_taken_away(place) { -1 } else { 1 })?, place));
    let sum = Deduction::Sum((0..=premises.len()).map(weight).collect::<Flow<_>>()?);
    let theorem = logic.infer(Rule::Arithmetic(
        premises,
        logic.build(comparison, &[total, zero])?,
        vec![sum],
    ))?;
    branch.assert(theorem, cost).map(|_| true)
}
