//! Splits on the propositional structure: a literal of a clause, or a
//! formula that is an argument. The simplex's solution says which clauses are worth a split.

use crate::branch::{Branch, Split};
use crate::egraph::Id;
use crate::fuel::{Flow, Stop};
use excert_kernel::Op;

/// Splits on a clause that the current solution does not meet.
pub(crate) fn split_violated(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    clause_split(branch, true)
}

pub(crate) fn split_any(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    clause_split(branch, false)
}

/// Splits on a formula that is given to a call, so that congruence sees it as `true` or `false`.
pub(crate) fn split_argument(branch: &mut Branch<'_>) -> Flow<Option<Split>> {
    let graph = &branch.graph;
    let is_call = |id: Id| matches!(graph[id].op, Op::Defined(_) | Op::Apply | Op::Construct(_));
    let formula = graph.ids().find(|&id| branch.is_undecided(id) && graph.parents(id).any(is_call));
    Ok(formula.map(|id| (branch.term(id), true)))
}

/// A premise is supposed false first, so that an instance which is not needed costs no case.
fn clause_split(branch: &Branch<'_>, violated: bool) -> Flow<Option<Split>> {
    let mut best: Option<(usize, Id, bool)> = None;
    for clause in &branch.clauses {
        let cost = branch.graph[clause[0].0].cost;
        let mut open = clause.iter().filter(|(id, _)| branch.graph.truth(*id).is_none());
        let Some(&(id, value)) =
            open.clone().next().filter(|_| best.is_none_or(|best| cost < best.0))
        else {
            continue;
        };
        let undecided_sides = branch.graph[clause[0].0].op == Op::Equal && !clause[0].1;
        let met = |met: bool, &(id, value): &(Id, bool)| {
            Ok::<_, Stop>(met || in_solution(branch, id)? == Some(value))
        };
        if !violated || !undecided_sides && !open.try_fold(false, met)? {
            best = Some((cost, id, value));
        }
    }
    Ok(best.map(|(_, id, value)| (branch.term(id), value)))
}

/// A formula's truth value, reading undecided comparisons off the simplex's solution.
fn in_solution(branch: &Branch<'_>, id: Id) -> Flow<Option<bool>> {
    branch.task.fuel.burn(1)?;
    let parts = || branch.graph.children(id).iter().map(|&part| in_solution(branch, part));
    Ok(match (branch.graph.truth(id), branch.graph[id].op) {
        (Some(value), _) => Some(value),
        (_, Op::Not) => in_solution(branch, branch.graph.children(id)[0])?.map(|value| !value),
        (_, op @ (Op::And | Op::Or)) => {
            let (values, decisive) = (parts().collect::<Flow<Vec<_>>>()?, op == Op::Or);
            let decided = values.contains(&Some(decisive));
            (decided || !values.contains(&None)).then_some(decided == decisive)
        }
        _ if branch.is_comparison(branch.term(id)) => {
            Some(branch.linear.meets(&*branch.logic.constraint(branch.term(id), true)?))
        }
        _ => None,
    })
}
