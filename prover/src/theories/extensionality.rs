//! Extensionality: two calls that differ only in their functions are equal if the functions agree.
//!
//! Agreement is shown by a side proof at a fresh point. Where the definition has a congruence
//! theorem, the side proof knows its guard, such as that the point is in the range of the sum.

use super::linearity::is_over_data;
use crate::branch::Branch;
use crate::budget::{Effort, FEW_PAIRS, MOST_PAIRS, price::BACKGROUND, steps};
use crate::egraph::Id;
use crate::fuel::Flow;
use crate::library::Role;
use excert_kernel::{Op, Type};
use rustc_hash::FxHashSet;

#[derive(Clone, Default)]
struct Extensionality {
    /// Each pair with half of the level and with the nesting: it is tried again two levels on.
    tried: FxHashSet<(Id, Id, usize, usize)>,
    /// The calls that the enclosing side proofs are comparing.
    under_way: Vec<Id>,
}

/// Compares the calls of the goal and of the facts.
pub(crate) fn equate_in_goal(branch: &mut Branch<'_>) -> Flow<bool> {
    equate_up_to(branch, 0)
}

/// With `auto`, the calls of the goal: it has other ways with the rest. Without, all calls.
pub(crate) fn equate_likely(branch: &mut Branch<'_>) -> Flow<bool> {
    if branch.task.hints.auto { equate_in_goal(branch) } else { equate_all(branch) }
}

pub(crate) fn equate_all(branch: &mut Branch<'_>) -> Flow<bool> {
    equate_up_to(branch, usize::MAX)
}

/// Compares calls that cost at most `dearest`.
fn equate_up_to(branch: &mut Branch<'_>, dearest: usize) -> Flow<bool> {
    let graph = &branch.graph;
    let under_way = branch.states.get::<Extensionality>().map_or(&[][..], |state| &state.under_way);
    let takes_function = |&id: &Id| {
        matches!(graph[id].op, Op::Defined(_) | Op::Apply | Op::Construct(_))
            && !graph[id].duplicate
            && graph[id].cost <= dearest
            && !under_way.contains(&id)
            && graph.children(id).iter().any(|&child| {
                graph[child].op == Op::Lambda
                    || graph[id].op != Op::Apply && branch.logic.domain(graph[child].term).is_some()
            })
    };
    let calls: Vec<_> = graph.ids().filter(takes_function).collect();
    branch.task.fuel.burn(steps::scan(calls.len().saturating_mul(calls.len())))?;
    let mut pairs = Vec::new();
    for (place, &a) in calls.iter().enumerate() {
        for &b in calls[..place].iter().filter(|&&b| graph.alike(a, b) && !graph.same(a, b)) {
            let here = graph[a].nesting.max(graph[b].nesting) == branch.nesting;
            // `auto` takes a predicate with laws apart, which does more than comparing it.
            let undecided = graph[a].ty == Type::BOOL
                && (graph.truth(a).zip(graph.truth(b)).is_none()
                    || branch.task.has_laws(graph[a].op));
            let rewritten = [a, b].iter().filter(|&&id| graph.rewritten(id).is_some()).count();
            if let Some(places) = differing_functions(branch, a, b).filter(|_| {
                here && !undecided
                    && !(branch.task.hints.auto && rewritten > 0 && is_over_data(branch, a))
            }) {
                let cost = graph[a].cost.min(graph[b].cost) * 2 + graph[a].cost.max(graph[b].cost);
                pairs.push((cost + rewritten * BACKGROUND, a, b, places));
            }
        }
    }
    pairs.sort();
    let few = pairs.len() <= FEW_PAIRS;
    for (cost, a, b, places) in pairs.into_iter().take(MOST_PAIRS) {
        let effort =
            if cost == 0 || few && !branch.task.hints.auto { Effort::FULL } else { Effort::LIGHT };
        let state = branch.states.get_mut::<Extensionality>();
        if state.tried.insert((a, b, branch.level / 2, branch.nesting)) {
            let outer = state.under_way.len();
            state.under_way.extend([a, b]);
            let equated = equate(branch, a, b, &places, effort)?;
            branch.states.get_mut::<Extensionality>().under_way.truncate(outer);
            if equated {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The places at which two calls of one definition differ, if only in functions.
fn differing_functions(branch: &Branch<'_>, a: Id, b: Id) -> Option<Vec<usize>> {
    let (left, right) = (branch.graph.children(a), branch.graph.children(b));
    let places: Vec<_> =
        (0..left.len()).filter(|&at| !branch.graph.same(left[at], right[at])).collect();
    let is_function = |&at: &usize| {
        branch.logic.domain(branch.term(left[at])).is_some()
            && branch.graph[left[at]].ty == branch.graph[right[at]].ty
    };
    places.iter().all(is_function).then_some(places)
}

fn equate(branch: &mut Branch<'_>, a: Id, b: Id, places: &[usize], effort: Effort) -> Flow<bool> {
    let (logic, cost) = (branch.logic, branch.graph[a].cost.min(branch.graph[b].cost));
    let (left, right) = (branch.term(a), branch.term(b));
    let functions = |place: usize| [logic.argument(left, place), logic.argument(right, place)];
    let operator = branch.task.operator(branch.graph[a].op, Role::Congruence);
    let proofs = match operator.filter(|operator| places == [operator.place]) {
        Some(operator) => {
            vec![branch.prove_by(&operator, left, &functions(operator.place), effort)?]
        }
        None => {
            let agree =
                |&place: &usize| branch.prove(logic.build(Op::Equal, &functions(place))?, effort);
            places.iter().map(agree).collect::<Flow<_>>()?
        }
    };
    let Some(proofs) = proofs.into_iter().collect::<Option<Vec<_>>>() else { return Ok(false) };
    proofs.iter().try_for_each(|&proof| branch.assert(proof, cost).map(drop))?;
    Ok(!proofs.is_empty())
}
